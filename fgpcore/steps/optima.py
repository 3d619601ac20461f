"""Individual optima: each goal's best plan, and the payoff table. Each is found when first needed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.basics.memo import fingerprint
from fgpcore.crisp.functions import Vector
from fgpcore.model.alpha_cut import cut
from fgpcore.model.problem import Problem
from fgpcore.solvers import Answer, Budget, Criterion, Space, Subproblem, Ties
from fgpcore.steps.common_start import common_start, has_common_start, is_local
from fgpcore.steps.efficiency import improve
from fgpcore.steps.ranges import GoalRange, Needs, find_ranges
from fgpcore.steps.reuse import recall_even_unproven
from fgpcore.steps.side_by_side import can_share_cores, solve_each


class Optima:
    def __init__(self, problem: Problem, ranges: list[GoalRange], budget: Budget) -> None:
        self.problem, self.ranges, self.budget = problem, ranges, budget
        self.space = ranges[0].space
        self.targets = [self._target(entry) for entry in ranges]
        self.chosen: dict[int, Answer] = {}

    def point(self, at: int) -> Vector:
        """An efficient optimum of one goal."""
        if at not in self.chosen:
            self._choose(
                at, self.budget.one_of(len(self.ranges) - len(self.chosen) + len(self.problem.levels))
            )
        return self.chosen[at].x

    @property
    def points(self) -> list[Vector]:
        missing = [at for at in range(len(self.ranges)) if at not in self.chosen]
        is_shared = can_share_cores(self.space, [entry.goal for entry in self.ranges])
        solve_each(self._choose, missing, self.budget, len(self.problem.levels), is_shared)
        return [self.chosen[at].x for at in range(len(self.ranges))]

    def _choose(self, at: int, budget: Budget) -> None:
        budget.report(f"Filling the payoff table: {self.ranges[at].goal.name}")
        goals = [(entry.goal.ratio.key, _signs(entry), entry.top.value) for entry in self.ranges]
        key = fingerprint("payoff", self.space.region.key, budget.gap, self.targets, goals, at)
        self.chosen[at] = recall_even_unproven(
            self.problem, key, budget, partial(self._efficient_optimum, at, budget)
        )

    @cached_property
    def payoff(self) -> Vector:
        """[i, j] is goal j at goal i's optimum."""
        points = np.array(self.points)
        return np.column_stack([entry.goal.values(points) for entry in self.ranges])

    @cached_property
    def strict(self) -> Optima | None:
        """The optima with no soft constraint broken, if there are any such plans (Werners' limits)."""
        if not self.problem.soft_rows or Space(cut(self.problem).strict).anywhere(self.budget).point is None:
            return None
        return individual_optima(
            self.problem.preferring(constraints={}), self.budget, Needs(True, False, False)
        )

    def values_in_table(self, at: int) -> Vector:
        """One goal at every optimum."""
        return np.append(self.payoff[:, at], self.strict.payoff[:, at] if self.strict else [])

    @property
    def in_use(self) -> list[Answer]:
        """The answers that limits or plans rest on so far."""
        return [*(answer for entry in self.ranges for answer in entry.needed), *self.in_table]

    @property
    def in_table(self) -> list[Answer]:
        strict = vars(self).get("strict")  # only if it has been asked for
        return [*self.chosen.values(), *(strict.in_use if strict else ())]

    @property
    def proven(self) -> bool:
        return all(answer.proven for answer in self.in_use)

    def _target(self, entry: GoalRange) -> float:
        """The goal's optimum; where it has none, the user's best value stands in."""
        sign, ratio, top = entry.goal.sign, entry.goal.ratio, entry.top
        if entry.goal.is_target:
            value = self.problem.goal_terms(entry.goal.name).value
            ends = [end for end in (entry.best, entry.worst) if math.isfinite(end)] or [0.0]
            return sum(ends) / len(ends) if value is None else value
        stated = self.problem.goal_terms(entry.goal.name).best
        if top.ray is None or (stated is not None and not math.isfinite(top.value)):
            return entry.best if top.ray is None or stated is None else stated
        if not math.isfinite(top.value):  # only for a method that needs no finite best
            seen = max(sign * ratio(end.x) for other in self.ranges for end in (other.top, other.bottom))
            return sign * (seen + self.space.stake(ratio, top.x))
        # A value that is only approached may serve as the best, but the payoff table needs a real plan.
        nearly = top.value - tolerances.NEARLY_REACHED * entry.unit_near(top.x)
        return sign * (nearly if stated is None else min(sign * stated, nearly))

    @cached_property
    def _common_start(self) -> Any:
        goals = [entry.goal for entry in self.ranges]
        if not has_common_start(self.space, goals):
            return None
        units = [entry.unit_near(entry.top.x) for entry in self.ranges]
        x = self.ranges[-1].top.x
        return common_start(self.problem, self.space.for_a_thread(), goals, x, self.budget, units).basis

    def _efficient_optimum(self, at: int, budget: Budget, _: Answer | None) -> Answer:
        own = self.ranges[at]
        x = own.top.x
        is_at_top = own.top.ray is None and not own.goal.is_target
        if (own.top.unique and not own.goal.is_target) or (len(self.ranges) == 1 and is_at_top):
            return Answer("optimal", x)
        if budget.seconds == 0 and self.space.is_large:
            return Answer("feasible", x)
        common = self._common_start if is_local(own.goal, self.space) else None
        space = self.space.for_a_thread(common)
        units = [entry.unit_near(x) for entry in self.ranges]
        closeness = [
            Criterion(
                tuple((entry.goal.ratio - target) * (sign / unit) for sign in _signs(entry)),
                cap=0.0,
            )
            for entry, target, unit in zip(self.ranges, self.targets, units, strict=True)
        ]
        face, basis = (None, None) if own.goal.is_target else (own.top.face, own.top.basis)
        is_proven = True
        if not is_at_top:
            reached = solvers.solve(Subproblem(space, [closeness[at]], starts=[x]), budget)
            x = x if reached.point is None else reached.point
            is_proven = reached.proven or not own.goal.is_target
        # The goal itself is level on its face. With it, the sum is the one that the common start is best for.
        others = [criterion for index, criterion in enumerate(closeness) if index != at or common]
        hold = [piece - closeness[at](x) for piece in closeness[at].pieces]
        found = solvers.solve(
            Ties(Subproblem(space, others, hold, basis=basis), x, face, is_thorough=False), budget
        )
        if _are_too_coarse(units, self.ranges, found.x):
            directed = [index for index, entry in enumerate(self.ranges) if not entry.goal.is_target]
            ranges, bests = [self.ranges[i] for i in directed], [self.targets[i] for i in directed]
            targets = [criterion for index, criterion in enumerate(closeness) if index not in directed]
            found = improve(space, ranges, bests, found.x, budget, face, targets)
        return found if is_proven else replace(found, status="feasible")


def _signs(entry: GoalRange) -> tuple[float, ...]:
    return (1.0, -1.0) if entry.goal.is_target else (entry.goal.sign,)


def _are_too_coarse(units: Sequence[float], ranges: Sequence[GoalRange], x: Vector) -> bool:
    return any(
        unit > tolerances.LOOSE * entry.unit_near(x) for unit, entry in zip(units, ranges, strict=True)
    )


def individual_optima(
    problem: Problem, budget: Budget, needs: Needs | None = None, known: Sequence[Vector] = ()
) -> Optima:
    return Optima(problem, find_ranges(problem, needs or Needs(), budget, known), budget)
