"""Prices that no slope shows, as with whole numbers or at a kink: a limit moves, and all is solved again."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from fgpcore.analysis.full_limits import Squeeze, has_whole_numbers, squeezes
from fgpcore.analysis.held_plans import best_held
from fgpcore.analysis.moved_limits import number_behind
from fgpcore.analysis.prices import GoalPrices
from fgpcore.analysis.sensitivity import Limit, SensitivityModel
from fgpcore.analysis.worths import Worth, best_after
from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import significant
from fgpcore.crisp.region import Region
from fgpcore.solvers import Budget, Shift, SolverError

_MOST_LIMITS = 24
_MOST_SECONDS = 8.0
_TIME_SHARE = 0.7


class Stepped(NamedTuple):
    worths: list[Worth]
    is_complete: bool  # every full limit was tried, and each answer is proven


class _Candidate(NamedTuple):
    limit: Limit
    direction: float
    steps: list[float]  # tried in turn, until one gains


def can_slopes_miss(model: SensitivityModel) -> bool:
    """Say whether a limit with no slope may still be worth loosening."""
    return model.is_curved or bool(model.base.region.integer.any())


def stepped(prices: GoalPrices, priced: Sequence[Worth], only: Collection[str] | None = None) -> Stepped:
    """Return the worths of the full limits that are not `priced`; with `only`, of just these constraints."""
    problem, goal = prices.model.problem, prices.goal
    if not can_slopes_miss(prices.model):
        return Stepped([], True)
    if problem.is_large:
        return Stepped([], False)
    model = SensitivityModel(problem, prices.model.result, frees_whole=True)
    known = {worth.limit for worth in priced}
    waiting = [
        own
        for own in _candidates(model, prices.model, is_thorough=not priced)
        if own.limit not in known and (only is None or own.limit.name in only)
    ]
    region = model.base.region
    is_complete = len(waiting) <= _MOST_LIMITS and not region.integer[region.written :].any()
    budget, worths = prices.ranging.budget.share(_TIME_SHARE, _MOST_SECONDS), list[Worth]()
    try:
        now = _best_now(model, goal, budget) if waiting else 0.0
    except SolverError:
        return Stepped([], False)
    for candidate in waiting[:_MOST_LIMITS]:
        if budget.is_spent:
            return Stepped(worths, False)
        try:
            worths += filter(None, [_first_gain(model, goal, candidate, now, budget)])
        except (InputError, SolverError):
            is_complete = False
    return Stepped(worths, is_complete)


def _best_now(model: SensitivityModel, goal: str, budget: Budget) -> float:
    """What other whole numbers would gain as the limits stand is not owed to any limit."""
    x = best_held(model, goal, model.with_goals(None), budget) if has_whole_numbers(model.problem) else None
    return model.ratios[goal](model.x if x is None else x)


def _first_gain(
    model: SensitivityModel, goal: str, candidate: _Candidate, now: float, budget: Budget
) -> Worth | None:
    limit, direction, steps = candidate
    own, number = model.result.goals[goal], number_behind(model.problem, model.result, limit)
    noise = tolerances.NEGLIGIBLE * max(abs(own.best - own.worst), abs(now) * model.is_curved)
    worth = Worth(limit=limit, direction=direction, gain=0.0, loss=None, number=number)
    for step in steps:
        moved, x = best_after(model, goal, worth, step, budget)
        gain = 0.0 if x is None else model.sign_of(goal) * (moved.ratios[goal](x) - now)
        if gain > max(noise, tolerances.SETTLED * abs(now)):
            return worth.model_copy(update={"gain": gain / step, "step": step})
    return None


def _candidates(model: SensitivityModel, held: SensitivityModel, is_thorough: bool) -> list[_Candidate]:
    """The fullest first. Unless it `is_thorough`, only limits whose slopes are known to mislead."""
    region, ranked = model.with_goals(None), []
    tight = squeezes(region, model.x)
    for limit, shift in model.shifts.items():
        if limit.kind == "constraint" and model.problem.is_balance(limit.name):
            continue
        own = next((tight[row] for row in shift.rows if row in tight), None)
        is_met = limit in held.shifts or limit.name in model.result.binding or bool(shift.side)
        is_met |= limit.kind != "constraint"
        is_whole = bool(own and own.is_whole) or bool(shift.side and region.integer[shift.column])
        if (is_met or own) and (is_thorough or is_whole or model.is_curved):
            rank = not (own.is_full if own else shift.side or limit.kind == "constraint"), not is_met
            steps = _steps(limit, shift, own)
            ranked += [(rank, _Candidate(limit, way, steps)) for way in _looser(region, shift)]
    return [candidate for _, candidate in sorted(ranked, key=lambda item: item[0])]


def _steps(limit: Limit, shift: Shift, squeeze: Squeeze | None) -> list[float]:
    """One unit; and then as many as let the smallest whole unit in, and the largest."""
    if not (squeeze and squeeze.is_whole):
        return [limit.unit]
    per_unit = abs(next(iter(shift.rows.values()))) * limit.unit
    counts = {math.ceil(significant(squeeze.lacking[end] / per_unit, 9)) for end in (0, -1)}
    return [count * limit.unit for count in sorted({1, *counts})]


def _looser(region: Region, shift: Shift) -> list[float]:
    """An equality may gain either way."""
    if shift.side:
        return [1.0 if shift.side == "upper" else -1.0]
    ways = {
        way * math.copysign(1.0, times)
        for row, times in shift.rows.items()
        for way, sides in ((1.0, region.row_upper), (-1.0, region.row_lower))
        if math.isfinite(sides[row])
    }
    return sorted(ways, reverse=True)
