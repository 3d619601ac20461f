"""What one more unit of a limit is worth to a goal, in the goal's own unit, with nobody worse off."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.analysis.held_plans import best_held
from fgpcore.analysis.sensitivity import Limit, SensitivityModel
from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.numbers import significant
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.region import Region
from fgpcore.formulas.functions import Curve
from fgpcore.solvers import Budget, Shift, Slope, ranging
from fgpcore.steps.result import Record

_MOST_STEPS = 30  # of Dinkelbach's method
_MOST_REASONS = 3
_MOST_WORK = 1_500_000  # columns times limits that are tried, for a ranking


class Price(Record):
    """The goal's slope just above and just below the limit as it stands, for each unit added to it."""

    more: float | None  # None where there is no plan that way
    less: float | None
    increase: float | None = None  # how far `more` holds; None is no end, or a slope that bends at once
    decrease: float | None = None


class Forced(Record):
    """What one unit of a decision that stands at 0 would do to a goal."""

    variable: str
    cost: float | None  # None if no plan has it, with nobody worse off
    own: float  # what it would gain the goal by itself
    reasons: list[tuple[str, float]]  # the constraints and goals that it draws on most, and how much


class GoalPrices:
    def __init__(self, model: SensitivityModel, goal: str, budget: Budget) -> None:
        """Raises InputError where the goal has no prices, and SolverError."""
        self.model, self.goal = model, goal
        self.ratio, self.sign = model.ratios[goal], model.sign_of(goal)
        self.region = model.with_goals(goal).tangent(model.x)
        self.is_ranking_sure = True  # no limit that was passed over could be worth more
        self.ranging = ranging(self.region, model.x, budget, model.is_curved)
        if not self._reaches_its_best():
            raise InputError(
                f"goal {quote(goal)} could gain here at no cost to anyone, so no limit has a price for it",
                "Solve with the exact method, or give the goal a higher best value.",
            )
        bottom = self.ratio.denominator
        self._denominators = [bottom(self.ranging.x)] * 2
        if bottom.degree and not model.is_curved:  # among ties, a ratio moves most where it is least
            self._denominators = [self.ranging.extreme_on_face(bottom, sign) for sign in (-1.0, 1.0)]

    def _reaches_its_best(self) -> bool:
        for _ in range(_MOST_STEPS):
            x = self.ranging.x
            level = self.ratio(x)
            if not self.ranging.maximize(self.ratio.excess(level).gradient(x) * self.sign):
                return False
            gain = self.sign * (self.ratio(self.ranging.x) - level)
            if self.ratio.is_linear or gain <= tolerances.SETTLED * self.ratio.magnitude(x):
                break
        return True

    def in_its_unit(self, gain: float) -> float:
        return gain / self._denominators[gain < 0]

    def is_straight(self, limit: Limit) -> bool:
        row = self.model.problem.layout.by_row[limit.name] if limit.kind == "constraint" else None
        return self.ratio.is_linear and not self.model.is_curved and not (row and row.denominator)

    def price(self, limit: Limit) -> Price:
        shift, reaches = self.model.shifts[limit], {}
        slopes = {way: self.ranging.slope(shift, way) for way in (1.0, -1.0)}
        for way, slope in slopes.items() if self.is_straight(limit) else ():
            reaches[way] = 0.0 if slope is None else self.ranging.reach(shift, way, slope)
        more, less = (self._per_unit_added(slopes[way], way) for way in slopes)
        increase, decrease = (None if reaches.get(way) == math.inf else reaches.get(way) for way in slopes)
        return Price(more=more, less=less, increase=increase, decrease=decrease)

    def _per_unit_added(self, slope: Slope | None, way: float) -> float | None:
        return None if slope is None else self.sign * way * self.in_its_unit(slope.gain) + 0.0

    def dearest(self, count: int) -> list[tuple[Limit, float]]:
        """Return the limits that gain most when they move alone, each with its direction."""
        is_balance = self.model.problem.is_balance
        limits = [own for own in self.model.shifts if not (own.kind == "constraint" and is_balance(own.name))]
        tries = max(4 * count, _MOST_WORK // self.region.size)
        return [(limit, direction) for limit, direction, _ in self.gaining(limits, count, tries)]

    def gaining(self, limits: list[Limit], count: int, tries: int) -> list[tuple[Limit, float, Slope]]:
        """The best few, each with its direction. No dual understates a gain, so most need no solve."""
        weights = self._weights(limits)
        promised = weights @ self._multipliers(self.ranging.duals)
        units = np.array([limit.unit for limit in limits])
        directions, most = np.sign(promised), abs(promised) * units
        noise, gains, slopes = tolerances.SETTLED * most.max(initial=0.0), dict[int, float](), {}
        while most.max(initial=0.0) > max(noise, _nth_largest(gains.values(), count)):
            if (tries := tries - 1) < 0:
                self.is_ranking_sure = False
                break
            at = int(most.argmax())
            most[at] = 0.0
            if slope := self.ranging.slope(self.model.shifts[limits[at]], directions[at]):
                gains[at], slopes[at] = slope.gain * units[at], slope
                most = np.minimum(most, directions * units * (weights @ self._multipliers(slope.duals)))
        ranked = sorted(
            (at for at in gains if gains[at] > noise), key=lambda at: (-significant(gains[at], 9), at)
        )
        return [(limits[at], float(directions[at]), slopes[at]) for at in ranked[:count]]

    def _multipliers(self, duals: Vector) -> Vector:
        """Of the rows, then of the lower bounds, and then of the upper ones."""
        reduced = self.ranging.reduced_costs(duals)
        return np.concatenate([duals, np.minimum(reduced, 0.0), np.maximum(reduced, 0.0)])

    def _weights(self, limits: list[Limit]) -> sparse.csr_array:
        rows, size, entries = len(self.region.row_names), self.region.size, []
        for at, limit in enumerate(limits):
            shift = self.model.shifts[limit]
            moved = {rows + size * (shift.side == "upper") + shift.column: 1.0} if shift.side else shift.rows
            entries += [(times, at, place) for place, times in moved.items()]
        values, owners, places = np.array(entries).reshape(-1, 3).T
        return sparse.csr_array(
            (values, (owners.astype(int), places.astype(int))), (len(limits), rows + 2 * size)
        )

    def zeros(self) -> list[str]:
        """The decisions that stand at 0 and could rise, the nearest to paying off first."""
        region, variables = self.region, self.model.problem.variables
        nearness = -self.ranging.reduced_costs(self.ranging.duals)
        idle = np.flatnonzero(self.model.x[: len(variables)] == 0)
        ordered = idle[np.lexsort((nearness[idle], nearness[idle] <= 0))]
        return [region.names[at] for at in ordered.tolist() if variables[region.names[at]].max > 0]

    def forced(self, variable: str) -> Forced:
        """The cost is that of a whole unit. Its reasons are given only if they hold for all of it."""
        at, ranging, region = self.region.index[variable], self.ranging, self.model.with_goals(None)
        own, cost = float(ranging.cost[at]) / self._denominators[1], None
        if region.is_curved[at]:  # its slope stands in the atoms' columns, and changes on the way
            own = self._gain_of_one(region, at)
        if self.model.problem.variables[variable].max >= 1:
            is_it = np.arange(region.size) == at
            upper = np.where(is_it & region.integer, 1.0, region.upper)
            held = replace(region, lower=np.where(is_it, 1.0, region.lower), upper=upper)
            if (x := best_held(self.model, self.goal, held, ranging.budget)) is not None:
                cost = self.sign * (self.ratio(ranging.x) - self.ratio(x))
                cost = 0.0 if abs(cost) <= tolerances.SETTLED * self.ratio.magnitude(x) else cost
        has_reasons = cost and not region.integer[at] and not region.is_curved[at]
        slope = ranging.slope(Shift(column=at, side="both"), 1.0) if has_reasons else None
        if not (
            slope and cost and math.isclose(-self.in_its_unit(slope.gain), cost, rel_tol=tolerances.SHOWN)
        ):
            return Forced(variable=variable, cost=cost, own=own, reasons=[])
        drawn = slope.duals * self.region.matrix[:, [at]].toarray().ravel() / self._denominators[1]
        drawn[[name in region.hidden_names for name in self.region.row_names]] = 0.0
        rows = [row for row in np.argsort(-drawn)[:_MOST_REASONS].tolist() if drawn[row] > tolerances.NOISE]
        reasons = [(self.region.row_names[row], float(drawn[row])) for row in rows]
        return Forced(variable=variable, cost=cost, own=own, reasons=reasons)

    def _gain_of_one(self, region: Region, at: int) -> float:
        """Return what one unit of a decision gains with all others as they are, or 0 if it has no value."""
        x = region.settled(np.where(np.arange(region.size) == at, 1.0, self.model.x))
        has_value = not region.has_no_value(self.ratio, x) and self.ratio.denominator(x) > 0
        return self.sign * (self.ratio(x) - self.ratio(self.model.x)) if has_value else 0.0

    @property
    def has_coefficient_ranges(self) -> bool:
        problem, result = self.model.problem, self.model.result
        is_alone = len(problem.goals) == 1 and not result.decisions and not result.soft_constraints
        return (
            is_alone
            and self.ratio.is_linear
            and not problem.is_nonlinear
            and not any(column.function.name == Curve().name for column in problem.layout.hidden.values())
            and not problem.goals[self.goal].is_target
        )

    def coefficient_ranges(self, variables: Iterable[str]) -> Iterator[tuple[str, float, float, float]]:
        """Each coefficient, between the ends at which another plan would be better.

        It can rise by what one more unit of its variable would cost, and fall by what one less would.
        """
        for name in variables:
            at = self.region.index[name]
            if self.region.integer[at]:
                continue
            now, ends = float(self.ranging.cost[at]), []
            for way in (-1.0, 1.0):
                slope = self.ranging.slope(Shift(column=at, side="both"), way)
                end = way * math.inf if slope is None else now - way * slope.gain
                ends.append(
                    self.sign * self.in_its_unit(0.0 if abs(end) < tolerances.TIE * abs(now) else end)
                )
            yield name, self.sign * self.in_its_unit(now) + 0.0, min(ends) + 0.0, max(ends) + 0.0


def _nth_largest(values: Iterable[float], count: int) -> float:
    """0 while there are fewer. A tie with it need not be looked into."""
    ordered = sorted(values, reverse=True)
    return ordered[count - 1] * (1 + tolerances.SETTLED) if len(ordered) >= count else 0.0
