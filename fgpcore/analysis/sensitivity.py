"""The plans that leave nobody worse off than a given one does, and the limits that hold those in."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Quadratic, Ratio
from fgpcore.crisp.model import Model, Row
from fgpcore.crisp.polynomials import crisp_function
from fgpcore.crisp.region import Region
from fgpcore.diagnosis.ratio_rows import as_drawn
from fgpcore.model.alpha_cut import Goal, cut
from fgpcore.model.problem import Problem
from fgpcore.solvers import Shift
from fgpcore.steps.result import DecisionResult, GoalResult, Result
from fgpcore.steps.totals import total_bounds


class Limit(NamedTuple):
    kind: Literal["constraint", "bound", "tolerance"]
    name: str  # of the constraint; or of the variable, or the family, that it is set on
    key: str = ""  # as in a problem file: min, total_max, below_share, …

    @property
    def unit(self) -> float:
        """A share is counted by the percentage point."""
        return 1 / 100 if self.key.endswith("_share") else 1.0


class SensitivityModel:
    """α, the goals' limits, the proposals and the whole numbers are those of the result."""

    def __init__(
        self, problem: Problem, result: Result, is_moved: bool = False, frees_whole: bool = False
    ) -> None:
        """If a limit `is_moved` since the result, its plan need not lie within the problem.

        If it `frees_whole`, whole decisions may change, and every constraint has a shift. It has no slopes.
        """
        self.frees_whole = frees_whole
        self.problem, self.result, self.is_moved = as_drawn(problem), result, is_moved
        crisp = cut(self.problem, NONLINEAR_GOALS)
        self.x = crisp.region.point(result.variables)
        self.ratios = {goal.name: self._ratio_in_force(goal) for goal in crisp.goals}
        self.shifts: dict[Limit, Shift] = {}
        self.base = Model(
            self._bounded(self._without_big_numbers(self._softened(crisp.strict, crisp.region)))
        )
        self._constraints()
        self._totals()
        for name, decision in result.decisions.items():
            self._tolerance(name, decision)

    @cached_property
    def as_written(self) -> SensitivityModel:
        """The same, with no allowance for the plan's rounding."""
        return SensitivityModel(self.problem, self.result, is_moved=True)

    def with_goals(self, goal: str | None) -> Region:
        """Return the region with a row for each goal but this one. A curved goal's row is its tangent."""
        rows = [row for name in self.ratios if goal and name != goal for row in self._no_worse(name)]
        if goal and self.problem.goals[goal].is_target:  # nothing is gained beyond it
            beyond = self.ratios[goal].excess(self.result.goals[goal].best) * self.sign_of(goal)
            rows.append(Row(beyond.tangent(self.x) * -1.0, name=goal))
        rows = [*self.base.rows, *rows]
        region = replace(self.base, rows=rows).as_region()
        region = replace(region, row_names=(*self.base.region.row_names, *(row.name for row in rows)))
        if self.is_moved:
            return region
        activity, is_open = region.matrix @ self.x, region.row_lower < region.row_upper
        return replace(  # the plan may miss a row by its rounding
            region,
            row_lower=np.where(is_open, np.minimum(region.row_lower, activity), activity),
            row_upper=np.where(is_open, np.maximum(region.row_upper, activity), activity),
        )

    def sign_of(self, goal: str) -> float:
        """1 if more of it is better. For a target, whichever way leads there."""
        objective, own = self.problem.goals[goal], self.result.goals[goal]
        is_rising = (own.value or 0.0) < own.best if objective.is_target else objective.maximize
        return 1.0 if is_rising else -1.0

    @property
    def is_curved(self) -> bool:
        return self.problem.is_nonlinear or not all(ratio.is_linear_ratio for ratio in self.ratios.values())

    def _ratio_in_force(self, goal: Goal) -> Ratio:
        """With a positive denominator."""
        value = goal.value(self.x)
        ratio = min(goal.corners or [goal.ratio], key=lambda corner: abs(corner(self.x) - value))
        sign = math.copysign(1.0, ratio.denominator(self.x))
        return Ratio(ratio.numerator * sign, ratio.denominator * sign)

    def as_satisfying(self, goal: str) -> tuple[float, float]:
        """Return the lowest and the highest value that satisfy a goal as well as the plan does."""
        own = self.result.goals[goal]
        return _as_near(own) if self.problem.goals[goal].is_target else _as_good(own, self.sign_of(goal))

    def _no_worse(self, goal: str) -> Iterator[Row]:
        ratio = self.ratios[goal]
        for sign, end in zip((1.0, -1.0), self.as_satisfying(goal), strict=True):
            if math.isfinite(end):
                yield Row((ratio.excess(end) * (sign / ratio.denominator(self.x))).tangent(self.x), name=goal)

    def _softened(self, strict: Region, widest: Region) -> Region:
        """Each soft constraint may stay as broken as it is."""
        soft = self.result.soft_constraints
        if not soft:
            return strict
        used = np.array([1 - soft[name].satisfaction if name in soft else 0.0 for name in strict.row_names])
        moved = used * (widest.right_sides - strict.right_sides)
        matrix = strict.matrix + sparse.diags_array(used) @ (widest.matrix - strict.matrix)
        lower, upper = strict.row_lower + moved, strict.row_upper + moved
        return replace(strict, matrix=sparse.csr_array(matrix), row_lower=lower, row_upper=upper)

    def _without_big_numbers(self, region: Region) -> Region:
        """Lift the rows that a 0-1 choice switches off, since they hold only within the present bounds."""
        choices = np.zeros(0, int) if region.extrema is None else region.extrema.choices
        unchosen = [column for column in choices[choices >= 0].tolist() if self.x[column] == 0]
        is_off = (abs(region.matrix[:, unchosen]).sum(axis=1) > 0) & (region.row_lower < region.row_upper)
        return replace(region, row_upper=np.where(is_off, math.inf, region.row_upper))

    def _bounded(self, region: Region) -> Region:
        x, lower, upper = self.x, region.lower.copy(), region.upper.copy()
        hidden = slice(region.written, None)  # their bounds only follow from the others
        lower[hidden], upper[hidden] = np.where(lower[hidden] == 0, 0.0, -math.inf), math.inf
        for name, chosen in self.problem.decisions.items():
            at = region.index[name]
            lower[at] = lower[at] if chosen.min is None else max(lower[at], chosen.min)
            upper[at] = upper[at] if chosen.max is None else min(upper[at], chosen.max)
        is_free = region.integer & (np.arange(region.size) < region.written) & self.frees_whole
        lower[is_free] = np.ceil(lower[is_free] - tolerances.SETTLED_LOCAL)
        upper[is_free] = np.floor(upper[is_free] + tolerances.SETTLED_LOCAL)
        is_held = region.integer & ~is_free
        is_held[[region.index[name] for name in self.problem.pins]] = True
        is_priced = ~is_held & (np.arange(region.size) < region.written)
        for at in np.flatnonzero(is_free).tolist():  # a yes or no has no bound to loosen
            is_priced[at] &= self.problem.variables[region.names[at]].max != 1
        for key, side, bounds in (("min", "lower", lower), ("max", "upper", upper)):
            is_reached = np.isclose(x, bounds, tolerances.SETTLED_LOCAL, 0.0) & (
                (bounds != 0) | (key == "max")
            )
            for at in np.flatnonzero(is_priced & is_reached).tolist():
                self.shifts[Limit("bound", region.names[at], key)] = Shift(column=at, side=side)
        if not self.is_moved:
            lower, upper = np.minimum(lower, x), np.maximum(upper, x)
        return replace(region, lower=np.where(is_held, x, lower), upper=np.where(is_held, x, upper))

    def _constraints(self) -> None:
        """Of a range, the end that binds."""
        region, by_row = self.base.region, self.problem.layout.by_row
        slack = region.row_slack(self.x)
        rows: dict[str, list[int]] = {
            name: [] for name in (by_row if self.frees_whole else self.result.binding)
        }
        for row, name in enumerate(region.row_names):
            if name in rows:
                rows[name].append(row)
        for name, own in rows.items():
            if not own:
                continue
            if by_row[name].other_side:
                sense = region.sense(min(own, key=slack.__getitem__))
                own = [row for row in own if region.sense(row) == sense]
            bottom = by_row[name].denominator
            times = 1.0 if bottom is None else crisp_function(bottom, region.index)(self.x)
            if times:
                self.shifts[Limit("constraint", name)] = Shift(dict.fromkeys(own, times))

    def _add_row(self, body: Quadratic, limit: Limit, times: float) -> None:
        """body >= 0, where one more unit of the limit adds `times` to the body."""
        row = len(self.base.region.row_names) + len(self.base.rows)
        self.base.rows.append(Row(body, name=limit.name))
        if times:
            rows = self.shifts.setdefault(limit, Shift({})).rows
            assert isinstance(rows, dict)
            rows[row] = -times

    def _totals(self) -> None:
        for own in total_bounds(self.problem, self.base.region):
            self._add_row((own.total - own.bound) * own.sign, Limit("bound", own.name, own.key), -own.sign)

    def _tolerance(self, name: str, decision: DecisionResult) -> None:
        """It may be used as far as it is. One of 0 has no satisfaction to lose, and counts as a bound."""
        at, used = self.base.region.index[name], 1 - decision.satisfaction
        for side, room, sign in (("below", decision.below, 1.0), ("above", decision.above, -1.0)):
            if room is None:
                continue
            _, scope, key = self.problem.tolerance_path(name, side)
            limit = (
                Limit("tolerance", name, side) if key.endswith("_from") else Limit("tolerance", scope, key)
            )
            unit = abs(decision.value) if key.endswith("_share") else 1.0
            body = (Quadratic.variable(at) - decision.value) * sign + room * used
            can_move = self.frees_whole or not self.base.region.integer[at]
            self._add_row(body, limit, unit * (used if room else 1.0) * can_move)


def _as_good(goal: GoalResult, sign: float) -> tuple[float, float]:
    """The values that satisfy it as well: beyond its best, or on a flat stretch, some are lower."""
    value, met = goal.value or 0.0, goal.satisfaction or 0.0
    level = [at for at, own in goal.points or () if own > 0 and own >= met - tolerances.SETTLED]
    least = min(sign * each for each in (value, goal.best, *level))
    return (least, math.inf) if sign > 0 else (-math.inf, -least)


def _as_near(target: GoalResult) -> tuple[float, float]:
    points, missed = target.points or [], 1 - (target.satisfaction or 0.0)
    ends = [
        target.best + missed * (points[end][0] - target.best) if points[end][1] == 0 else sign * math.inf
        for end, sign in ((0, -1), (-1, 1))
    ]
    return min(ends[0], target.value or 0.0), max(ends[1], target.value or 0.0)
