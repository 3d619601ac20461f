"""What loosening a limit is worth to a goal, and for how many units that is true."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fgpcore.analysis.held_plans import best_held, plan_of, rescored, shifted
from fgpcore.analysis.moved_limits import is_shared, moved_limit, moved_number, number_behind, value_of
from fgpcore.analysis.prices import GoalPrices
from fgpcore.analysis.sensitivity import Limit, SensitivityModel
from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import round_down
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.region import Region
from fgpcore.model.changes import Change, apply_changes
from fgpcore.model.problem import Problem
from fgpcore.solvers import Budget, Shift, SolverError
from fgpcore.steps.result import Record, Result

_REACH_SECONDS = 1.0  # for each limit in a ranking
_MOST_SOLVED_AGAIN = 10
_STEP_SHARE = 0.05  # of a limit, for a preview where its price holds without end
_SMALL_STEP_SHARE = 0.001


class WholeUnit(Record):
    """What one whole unit does, found by solving again. None where no plan leaves the others as well off."""

    gain: float | None
    loss: float | None


class Worth(Record):
    """The rates at which a goal gains as a limit is loosened, and loses as it is tightened."""

    limit: Limit
    direction: float  # 1 if a larger limit is looser, -1 if a smaller one is
    gain: float
    loss: float | None  # None if no plan leaves the others as well off
    reach: float | None = None  # how far the gain holds; None if it bends at once, or that is not known
    loss_reach: float | None = None
    whole: WholeUnit | None = None  # where the rates bend at once
    number: str = ""  # the cell of the data that is this limit
    step: float | None = None  # with no slope: `gain` is the mean over this step, and no loss was sought


class _Effect(NamedTuple):
    """What one more unit of a limit moves."""

    shift: Shift
    number: str = ""
    direct: float = 0.0  # what the goal gains by that alone, in the same plan
    is_straight: bool = True


def dearest(prices: GoalPrices, count: int) -> list[Worth]:
    """Return the limits whose loosening gains most for a unit."""
    found = (worth_of(prices, limit, direction) for limit, direction in prices.dearest(count))
    worths = [worth for worth in found if worth]
    if any(is_shared(prices.model.problem, worth.number) for worth in worths):
        worths.sort(key=lambda worth: -round_down(worth.gain * worth.limit.unit, 9))
    for at, worth in enumerate(worths[:_MOST_SOLVED_AGAIN]):
        if worth.reach is None and not prices.model.problem.is_large:
            with suppress(InputError, SolverError):  # the rate still stands, and is worded as one
                worths[at] = worth.model_copy(update={"whole": _whole_unit(prices, worth)})
    return worths


def net_gain(prices: GoalPrices, limit: Limit, direction: float) -> float:
    """Return the rate at which loosening gains. It is below 0 where the number costs more elsewhere."""
    effect = _effect(prices, limit)
    slope = prices.ranging.slope(effect.shift, direction)
    return math.nan if slope is None else prices.in_its_unit(slope.gain) + direction * effect.direct


def worth_of(prices: GoalPrices, limit: Limit, direction: float) -> Worth | None:
    """Return None if it gains nothing, once its number has moved wherever it is used."""
    effect, ranging = _effect(prices, limit), prices.ranging
    slopes = [ranging.slope(effect.shift, way) for way in (direction, -direction)]
    gain, back = (
        slope and prices.in_its_unit(slope.gain) + way * effect.direct
        for slope, way in zip(slopes, (direction, -direction), strict=True)
    )
    own = prices.model.result.goals[prices.goal]
    if gain is None or gain <= tolerances.NEGLIGIBLE * abs(effect.direct) + tolerances.NOISE * abs(
        own.best - own.worst
    ):
        return None
    is_straight = effect.is_straight and prices.is_straight(limit)
    reach, loss_reach = (
        (ranging.reach(effect.shift, way, slope, _REACH_SECONDS) or None) if slope and is_straight else None
        for slope, way in zip(slopes, (direction, -direction), strict=True)
    )
    return Worth(
        limit=limit,
        direction=direction,
        gain=gain,
        loss=None if back is None else -back,
        reach=reach,
        loss_reach=loss_reach,
        number=effect.number,
    )


def _effect(prices: GoalPrices, limit: Limit) -> _Effect:
    """A number that other formulas share is moved a little, to see what else moves with it."""
    model, alone = prices.model, _Effect(prices.model.shifts[limit])
    number = number_behind(model.problem, model.result, limit)
    if not is_shared(model.problem, number):
        return alone._replace(number=number)
    step = round_down(_SMALL_STEP_SHARE * (abs(value_of(model.problem, model.result, limit)) or 1.0), 1)
    try:
        changed = apply_changes(model.problem, moved_number(model.problem, number, step))
        moved = SensitivityModel(changed, model.result, is_moved=True)
    except InputError:
        return alone
    before, after = model.as_written.with_goals(prices.goal), moved.with_goals(prices.goal)
    if (before.row_names, before.names) != (after.row_names, after.names):
        return alone
    bounds = [
        (column, side)
        for side in ("lower", "upper")
        for column in np.flatnonzero(getattr(before, side) != getattr(after, side)).tolist()
    ]
    if bounds != ([(alone.shift.column, alone.shift.side)] if alone.shift.side else []):
        return alone
    moves = _room(after, moved.x) - _room(before, model.x)
    rows = np.flatnonzero(abs(moves) > tolerances.WRITTEN * (before.absolute @ abs(model.x) + step))
    shift = alone.shift._replace(rows=dict(zip(rows.tolist(), (moves[rows] / step).tolist(), strict=True)))
    if not (shift.rows or shift.side):
        return alone
    ratio, was = moved.ratios[prices.goal], model.ratios[prices.goal]
    tilt = ratio.numerator.gradient(moved.x) - was.numerator.gradient(model.x)
    slopes = abs(after.matrix - before.matrix).sum(axis=0) + abs(tilt)
    direct = prices.sign * (ratio(moved.x) - was(model.x)) / step
    return _Effect(shift, number, direct, not slopes[~before.integer].any())


def _room(region: Region, x: Vector) -> Vector:
    """Return how far each row's side lies above the plan's activity."""
    sides = np.where(np.isfinite(region.row_upper), region.row_upper, region.row_lower)
    return np.where(np.isfinite(sides), sides - region.matrix @ x, 0.0)


def _changes(problem: Problem, result: Result, worth: Worth, step: float) -> list[Change]:
    amount = worth.direction * step
    if worth.number:
        return moved_number(problem, worth.number, amount)
    return moved_limit(problem, result, worth.limit, amount, worth.direction)


def best_after(
    model: SensitivityModel, goal: str, worth: Worth, step: float, budget: Budget
) -> tuple[SensitivityModel, Vector | None]:
    """Return the model with the limit loosened by a step, and the goal's best plan in it."""
    problem, limit = model.problem, worth.limit
    is_ratio = limit.kind == "constraint" and problem.layout.by_row[limit.name].denominator is not None
    if is_ratio or is_shared(problem, worth.number):
        changed = apply_changes(problem, _changes(problem, model.result, worth, step))
        model = SensitivityModel(changed, model.result, is_moved=True, frees_whole=model.frees_whole)
        return model, best_held(model, goal, model.base.as_region(), budget)
    region = shifted(model.with_goals(None), model.shifts[limit], worth.direction * step)
    return model, best_held(model, goal, region, budget)


def _whole_unit(prices: GoalPrices, worth: Worth) -> WholeUnit:
    def gain(step: float) -> float | None:
        model, x = best_after(prices.model, prices.goal, worth, step, prices.ranging.budget)
        return (
            None
            if x is None
            else prices.sign * (model.ratios[prices.goal](x) - prices.ratio(prices.ranging.x))
        )

    back = gain(-worth.limit.unit)
    return WholeUnit(gain=gain(worth.limit.unit), loss=None if back is None else -back)


def loosening(problem: Problem, result: Result, worth: Worth) -> tuple[float, list[Change]]:
    """Return a step over which the worth holds, and its changes."""
    size = abs(value_of(problem, result, worth.limit))
    if worth.step:
        step = worth.step
    elif worth.whole and worth.whole.gain is not None:
        step = worth.limit.unit
    elif worth.reach is None:
        step = round_down(_SMALL_STEP_SHARE * (size or 1.0), 1)
    else:
        step = round_down(worth.reach if worth.reach < math.inf else _STEP_SHARE * size or 1.0, 2)
    return step, _changes(problem, result, worth, step)


def loosened_result(problem: Problem, result: Result, goal: str, worth: Worth) -> Result:
    """Return the plan that a worth describes: its step is taken, and all of the gain goes to the goal."""
    budget, (step, changes) = Budget.of(problem.preferences.time_limit), loosening(problem, result, worth)
    try:
        model = SensitivityModel(problem, result, frees_whole=worth.step is not None)
        model, x = best_after(model, goal, worth, step, budget)
    except SolverError as error:
        raise InputError(f"this preview could not be found ({error})", "Raise the time limit.") from None
    if x is None:
        raise InputError("this step leaves no plan that is as good for the others", "Try another limit.")
    return rescored(apply_changes(problem, changes), result, plan_of(model, x), budget)
