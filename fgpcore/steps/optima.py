"""Individual optima: each goal's best plan, and the payoff table. Each is found when first needed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.memo import fingerprint
from fgpcore.model.functions import Vector
from fgpcore.model.problem import Problem
from fgpcore.solvers.outcome import Budget, Outcome
from fgpcore.solvers.search import break_ties, maximize
from fgpcore.solvers.subproblem import Criterion, Subproblem
from fgpcore.steps.efficiency import improve
from fgpcore.steps.ranges import GoalRange, Needs, find_ranges
from fgpcore.steps.reuse import recall_even_unproven

_NEARLY = 0.01


class Optima:
    def __init__(self, problem: Problem, ranges: list[GoalRange], budget: Budget) -> None:
        self.problem, self.ranges, self.budget = problem, ranges, budget
        self.space = ranges[0].space
        self.targets = [self._target(entry) for entry in ranges]
        self.chosen: dict[int, Outcome] = {}

    def point(self, at: int) -> Vector:
        """An efficient optimum of one goal."""
        if at not in self.chosen:
            self.budget.report(f"Filling the payoff table: {self.ranges[at].goal.name}")
            goals = [(entry.goal.ratio.key, entry.goal.sign, entry.top.value) for entry in self.ranges]
            key = fingerprint("payoff", self.space.region.key, self.budget.gap, self.targets, goals, at)
            share = self.budget.one_of(len(self.ranges) - len(self.chosen) + len(self.problem.levels))
            choose = partial(self._efficient_optimum, at, share)
            self.chosen[at] = recall_even_unproven(self.problem, key, share, choose)
        return self.chosen[at].x

    @property
    def points(self) -> list[Vector]:
        return [self.point(at) for at in range(len(self.ranges))]

    @property
    def payoff(self) -> Vector:
        """[i, j] is goal j at goal i's optimum."""
        points = np.array(self.points)
        return np.column_stack([entry.goal.ratio.values(points) for entry in self.ranges])

    @property
    def in_use(self) -> list[Outcome]:
        """The answers that limits or plans rest on so far."""
        return [*(outcome for entry in self.ranges for outcome in entry.needed), *self.chosen.values()]

    @property
    def proven(self) -> bool:
        return all(outcome.proven for outcome in self.in_use)

    def _target(self, entry: GoalRange) -> float:
        """The goal's optimum; where it has none, the user's best value stands in."""
        sign, ratio, top = entry.goal.sign, entry.goal.ratio, entry.top
        stated = self.problem.goal_preference(entry.goal.name).best
        if top.ray is None or (stated is not None and not math.isfinite(top.value)):
            return entry.best if top.ray is None or stated is None else stated
        if not math.isfinite(top.value):  # only for a method that needs no finite best
            seen = max(sign * ratio(end.x) for other in self.ranges for end in (other.top, other.bottom))
            return sign * (seen + self.space.stake(ratio, top.x))
        # A value that is only approached may serve as the best, but the payoff table needs a real plan.
        nearly = top.value - _NEARLY * entry.unit_near(top.x)
        return sign * (nearly if stated is None else min(sign * stated, nearly))

    def _efficient_optimum(self, at: int, budget: Budget, _: Outcome | None) -> Outcome:
        own, space = self.ranges[at], self.space
        x = own.top.x
        if own.top.unique or (len(self.ranges) == 1 and own.top.ray is None):
            return Outcome("optimal", x)
        units = [entry.unit_near(x) for entry in self.ranges]
        closeness = [
            (entry.goal.ratio - target) * (entry.goal.sign / unit)
            for entry, target, unit in zip(self.ranges, self.targets, units, strict=True)
        ]
        if own.top.ray is not None:
            reached = maximize(
                Subproblem(space, [Criterion((closeness[at],), cap=0.0)], starts=[x]), "lowest", budget
            )
            x = x if reached.point is None else reached.point
        others = [Criterion((ratio,), cap=0.0) for index, ratio in enumerate(closeness) if index != at]
        hold = closeness[at] - min(0.0, closeness[at](x))
        subproblem = Subproblem(space, others, [hold], basis=own.top.basis)
        found = break_ties(subproblem, x, budget, thorough=False, face=own.top.face)
        if _are_too_coarse(units, self.ranges, found.x):
            return improve(space, self.ranges, self.targets, found.x, budget, own.top.face)
        return found


def _are_too_coarse(units: Sequence[float], ranges: Sequence[GoalRange], x: Vector) -> bool:
    return any(
        unit > tolerances.LOOSE * entry.unit_near(x) for unit, entry in zip(units, ranges, strict=True)
    )


def individual_optima(
    problem: Problem, budget: Budget, needs: Needs | None = None, known: Sequence[Vector] = ()
) -> Optima:
    return Optima(problem, find_ranges(problem, needs or Needs(), budget, known), budget)
