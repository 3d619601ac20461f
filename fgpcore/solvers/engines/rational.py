"""The simplex method in exact fractions: the last word on a small linear program."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.region import Region
from fgpcore.solvers.engines.highs import RawAnswer

_GRACE_SECONDS = 0.2
_OBJECTIVE = -1
Bound = Fraction | float  # a float only where it is infinite


class _OutOfTime(Exception):
    pass


def solve_exactly(region: Region, cost: Vector, seconds: float) -> RawAnswer:
    """The data carry rounding, so a region that is empty only by that much does not count as empty."""
    deadline = time.monotonic() + max(seconds, _GRACE_SECONDS)
    try:
        tableau = _Tableau(region, cost, deadline)
        if not tableau.find_feasible():
            rounding = tolerances.ROUNDING * (region.absolute @ abs(tableau.point()))
            wider = replace(
                region, row_lower=region.row_lower - rounding, row_upper=region.row_upper + rounding
            )
            tableau = _Tableau(wider, cost, deadline)
            if not tableau.find_feasible():
                return RawAnswer("infeasible")
        if not tableau.optimize():
            return RawAnswer("unbounded")
    except _OutOfTime:
        return RawAnswer("stopped")
    return RawAnswer("optimal", tableau.point(), tableau.duals())


class _Tableau:
    """Each basic variable as a sum of the others. A row's activity is a variable too, after the columns.

    Every choice takes the lowest index (Bland's rule), so no basis comes twice.
    """

    def __init__(self, region: Region, cost: Vector, deadline: float) -> None:
        self.size, self.deadline, self.cost = region.size, deadline, cost
        self.lower = [_exact(bound) for bound in (*region.lower, *region.row_lower)]
        self.upper = [_exact(bound) for bound in (*region.upper, *region.row_upper)]
        self.rows = {
            _OBJECTIVE if at < 0 else self.size + at: {j: Fraction(a) for j, a in enumerate(row) if a}
            for at, row in enumerate([cost.tolist(), *region.matrix.toarray().tolist()], -1)
        }
        start = np.clip(0.0, region.lower, region.upper)
        start = np.where(np.isfinite(region.lower) & (start != region.upper), region.lower, start)
        self.values = dict(enumerate(map(Fraction, start.tolist())))
        for basic, row in self.rows.items():
            self.values[basic] = sum((a * self.values[j] for j, a in row.items()), Fraction(0))

    def point(self) -> Vector:
        return np.array([float(self.values[at]) for at in range(self.size)])

    def duals(self) -> Vector:
        return np.array([float(self.rows[_OBJECTIVE].get(at, 0)) for at in range(self.size, len(self.lower))])

    def find_feasible(self) -> bool:
        if any(low > high for low, high in zip(self.lower, self.upper, strict=True)):
            return False
        while broken := [i for i in self._basic() if not self.lower[i] <= self.values[i] <= self.upper[i]]:
            basic = broken[0]
            is_low = self.values[basic] < self.lower[basic]
            row = self.rows[basic]
            entering = next((j for j in sorted(row) if self._can_move(j, (row[j] > 0) == is_low)), None)
            if entering is None:
                return False
            target = Fraction(self.lower[basic] if is_low else self.upper[basic])
            self._move(entering, (target - self.values[basic]) / row[entering])
            self._pivot(basic, entering)
        return True

    def optimize(self) -> bool:
        """False if the value has no limit."""
        while (entering := self._gainful()) is not None:
            sign = 1 if self.rows[_OBJECTIVE][entering] > 0 else -1
            rates = {i: sign * self.rows[i][entering] for i in self._basic() if entering in self.rows[i]}
            stops = [
                ((Fraction(bound) - self.values[at]) / rate, at)
                for at, rate in (rates | {entering: Fraction(sign)}).items()
                if isinstance(bound := self.upper[at] if rate > 0 else self.lower[at], Fraction)
            ]
            if not stops:
                return False
            step, leaving = min(stops)
            self._move(entering, sign * step)
            if leaving != entering:
                self._pivot(leaving, entering)
        return True

    def _gainful(self) -> int | None:
        """A variable whose move gains more than the rounding in the costs could explain."""
        for at, gain in sorted(self.rows[_OBJECTIVE].items()):
            if self._can_move(at, gain > 0):
                terms = sum(
                    abs(self.cost[i] * self.rows[i].get(at, 0)) for i in self._basic() if i < self.size
                )
                if abs(gain) > tolerances.CANCELLED * terms:
                    return at
        return None

    def _basic(self) -> list[int]:
        return sorted(self.rows)[1:]

    def _can_move(self, at: int, up: bool) -> bool:
        return self.values[at] < self.upper[at] if up else self.values[at] > self.lower[at]

    def _move(self, at: int, step: Fraction) -> None:
        if time.monotonic() > self.deadline:
            raise _OutOfTime
        self.values[at] += step
        for basic, row in self.rows.items():
            if at in row:
                self.values[basic] += row[at] * step

    def _pivot(self, leaving: int, entering: int) -> None:
        old = self.rows.pop(leaving)
        pivot = old.pop(entering)
        new = {j: -a / pivot for j, a in old.items()} | {leaving: 1 / pivot}
        for row in self.rows.values():
            if times := row.pop(entering, None):
                for j, a in new.items():
                    if total := row.get(j, 0) + times * a:
                        row[j] = total
                    else:
                        del row[j]
        self.rows[entering] = new


def _exact(bound: float) -> Bound:
    return Fraction(float(bound)) if math.isfinite(bound) else float(bound)
