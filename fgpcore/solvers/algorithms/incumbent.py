"""The best plan so far in a nonconvex search."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Ratio, Vector
from fgpcore.crisp.model import Model, Row
from fgpcore.crisp.region import Region
from fgpcore.solvers.algorithms import ascent
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import scip
from fgpcore.solvers.engines.local import LocalSearch
from fgpcore.solvers.questions import Subproblem


def conditions_model(region: Region, conditions: Sequence[Ratio], near: Vector | None) -> Model:
    return Model(region, [Row(condition.parametric(0.0, near)) for condition in conditions], near=near)


class Incumbent:
    def __init__(self, subproblem: Subproblem, budget: Budget) -> None:
        self.subproblem = subproblem
        self.budget = budget
        self.point: Vector | None = None
        self.score = -math.inf
        self._is_local = subproblem.space.is_small and bool(subproblem.pieces)
        tolerance = tolerances.SETTLED if self._is_local else tolerances.NEGLIGIBLE
        self._take(subproblem.best_of(subproblem.starts, tolerance))
        self._first_near = self.near

    @cached_property
    def local(self) -> LocalSearch | None:
        """Made on demand, since a proof that finds no better plan needs none."""
        return LocalSearch(self.subproblem, self._first_near, self.budget) if self._is_local else None

    @property
    def x(self) -> Vector:
        assert self.point is not None
        return self.point

    @property
    def near(self) -> Vector | None:
        if self.point is not None:
            return self.point
        return next(iter((*self.subproblem.starts, *self.subproblem.space.corners)), None)

    @property
    def is_thorough(self) -> bool:
        """Whether the local search is likely to have found the optimum already."""
        return self._is_local and self.point is not None and not self.subproblem.region.integer.any()

    def _take(self, x: Vector | None, margin: float = tolerances.TIE) -> bool:
        if x is None or (score := self.subproblem.score(x)) <= self.score + margin:
            return False
        self.point, self.score = x, score
        return True

    def _explore(self) -> None:
        if self.score >= self.subproblem.ceiling - tolerances.SETTLED:
            return
        if self.local:
            self._take(self.local.explore())
        elif self.point is not None and self.subproblem.pieces and not self.subproblem.is_linear_ratio:
            self._take(ascent.climb(self.subproblem, self.point, self.budget))

    def offer(self, x: Vector, margin: float = tolerances.TIE) -> bool:
        """Takes a point from SCIP if it is still better once it meets the conditions exactly.

        Where two conditions touch, breaking one by ε gains about √ε. So a point that cannot be made
        exact must gain more than that would explain.
        """
        tries = [self.local.polish(x), self.local.onto_rows(x)] if self.local else [x]
        for tolerance, explained in tolerances.TOUCHING:
            needed = max(margin, explained if self.local else 0.0)
            if self._take(self.subproblem.best_of(tries, tolerance), needed):
                return True
        return False

    def find_first(self, explore: bool) -> Answer | None:
        """None once there is a plan; otherwise why there is none. To `explore` is to search locally too."""
        if explore:
            self._explore()
        if self.point is not None:
            return None
        model = conditions_model(self.subproblem.region, self.subproblem.conditions, self.near)
        found = scip.maximize(model, self.subproblem.space, self.budget, scip.Stops())
        if found.point is not None and self.offer(found.point):
            return None
        return Answer("infeasible" if found.status == "infeasible" else "stopped")

    def answer(self, gap: float) -> Answer:
        """It is optimal only within the gap that was asked for."""
        gap = max(0.0, min(gap, self.subproblem.ceiling - self.score))
        return Answer("optimal" if gap <= self.budget.gap else "feasible", self.point, self.score, gap)
