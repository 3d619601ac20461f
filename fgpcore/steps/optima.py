"""Individual optima: each goal's best plan, and the payoff table. Each is found when first needed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.basics.memo import fingerprint
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Vector
from fgpcore.model.alpha_cut import cut
from fgpcore.model.problem import Problem
from fgpcore.solvers import Answer, Budget, Criterion, Efficient, Space, Subproblem, TieBreak, fairest
from fgpcore.steps.common_start import has_common_start
from fgpcore.steps.efficiency import improve
from fgpcore.steps.ranges import GoalRange, Needs, find_ranges
from fgpcore.steps.reuse import recall, recall_even_unproven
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
        if len(missing) > 1:
            _ = self._fairest_of_all  # once, before the threads need it
        solve_each(self._choose, missing, self.budget, len(self.problem.levels), is_shared)
        return [self.chosen[at].x for at in range(len(self.ranges))]

    def _choose(self, at: int, budget: Budget) -> None:
        budget.report(f"Filling the payoff table: {self.ranges[at].goal.name}")
        goals = [
            (entry.goal.name, entry.goal.ratio.key, _signs(entry), entry.top.value) for entry in self.ranges
        ]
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
        if not self.problem.soft_rows:
            return None
        strict = cut(self.problem, NONLINEAR_GOALS).strict
        if solvers.anywhere(Space(strict), self.budget).point is None:
            return None
        return individual_optima(
            self.problem.preferring(constraints={}), self.budget, Needs(True, False, False)
        )

    def values_in_table(self, at: int) -> Vector:
        """One goal at every optimum."""
        return np.append(self.payoff[:, at], self.strict.payoff[:, at] if self.strict else [])

    @property
    def has_table(self) -> bool:
        """Whether `values_in_table` needs no further solve."""
        return "payoff" in vars(self) and "strict" in vars(self)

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
            return sign * (seen + self.space.local_scale(ratio, top.x))
        # A value that is only approached may serve as the best, but the payoff table needs a real plan.
        nearly = top.value - tolerances.NEARLY_REACHED * entry.unit_near(top.x)
        return sign * (nearly if stated is None else min(sign * stated, nearly))

    def closeness(self, at: int) -> Criterion:
        """Return minus a goal's distance from its optimum, as a share of its range."""
        entry = self.ranges[at]
        pieces = ((entry.goal.ratio - self.targets[at]) * (sign / entry.tie_unit) for sign in _signs(entry))
        return Criterion(tuple(pieces), cap=0.0, name=entry.goal.name)

    @cached_property
    def _fairest_of_all(self) -> Answer | None:
        """The max-min plan of all goals, from which that on a local goal's optima is a few pivots away."""
        if not has_common_start(self.space, [entry.goal for entry in self.ranges]):
            return None
        tops = [entry.top.x for entry in self.ranges]
        criteria = [*map(self.closeness, range(len(tops)))]
        question = Subproblem(self.space.for_a_thread().expecting(tops), criteria, starts=tops[-1:])
        key = fingerprint("fairest", self.space.region.key, [piece.key for piece in question.pieces])
        return recall(self.problem, key, lambda: solvers.solve(question, self.budget))

    def _efficient_optimum(self, at: int, budget: Budget, _: Answer | None) -> Answer:
        """Return the optimum of one goal that is best for the others, by the tie rule."""
        own = self.ranges[at]
        x = own.top.x
        is_at_top = own.top.ray is None and not own.goal.is_target
        if (own.top.unique and not own.goal.is_target) or (len(self.ranges) == 1 and is_at_top):
            return Answer("optimal", x)
        space = self.space.for_a_thread()
        closeness = [*map(self.closeness, range(len(self.ranges)))]
        face = None if own.goal.is_target else own.top.face
        is_proven = True
        if not is_at_top:
            reached = solvers.solve(Subproblem(space, [closeness[at]], starts=[x]), budget)
            x = x if reached.point is None else reached.point
            is_proven = reached.proven or not own.goal.is_target
        if len(self.ranges) == 1:
            return Answer("optimal" if is_proven else "feasible", x)
        finer = own.tie_unit / min(own.tie_unit, own.unit_near(x))
        hold = [(piece - closeness[at](x)) * finer for piece in closeness[at].pieces]
        others = [criterion for index, criterion in enumerate(closeness) if index != at]
        guess, phases = self._fairest_of_all, fairest(others)
        if guess:  # the goal itself is level on its face, and with it the model has the rows of the guess
            phases[0] = phases[0]._replace(criteria=closeness)
            space = space.expecting([x])
        found = solvers.solve(TieBreak(Subproblem(space, (), hold, guess=guess), phases, x, face), budget)
        ties, is_proven = found.ties, is_proven and found.proven
        if not own.is_linear_ratio:  # it may have optima apart, which no tie-break reaches
            others = [replace(c, floor=c(found.x)) if c.name in ties[0].broken else c for c in others]
            found = solvers.solve(
                Efficient(Subproblem(space, others, hold), found.x, face, is_thorough=False), budget
            )
        if any(_may_hide_gains(entry, found.x) for entry in self.ranges):
            directed = [index for index, entry in enumerate(self.ranges) if not entry.goal.is_target]
            ranges, bests = [self.ranges[i] for i in directed], [self.targets[i] for i in directed]
            targets = [criterion for index, criterion in enumerate(closeness) if index not in directed]
            found = improve(space, ranges, bests, found.x, budget, face, targets)
        return Answer("optimal" if is_proven and found.proven else "feasible", found.x, ties=ties)


def _signs(entry: GoalRange) -> tuple[float, ...]:
    return (1.0, -1.0) if entry.goal.is_target else (entry.goal.sign,)


def _may_hide_gains(entry: GoalRange, x: Vector) -> bool:
    """Return whether the goal is short of its best, and its range dwarfs what it could gain near `x`."""
    is_dwarfed = entry.tie_unit > tolerances.LOOSE * entry.unit_near(x)
    return is_dwarfed and entry.goal.sign * (entry.best - entry.goal.ratio(x)) > entry.noise(x)


def individual_optima(
    problem: Problem, budget: Budget, needs: Needs | None = None, known: Sequence[Vector] = ()
) -> Optima:
    return Optima(problem, find_ranges(problem, needs or Needs(), budget, known), budget)
