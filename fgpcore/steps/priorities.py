"""Raises memberships one priority after another (lexicographic goal programming), and then breaks ties."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Ratio, Vector
from fgpcore.solvers import Answer, Budget, Criterion, Subproblem, Ties, magnified_near
from fgpcore.steps.aggregates import Aggregate, by_priority
from fgpcore.steps.branching import Branching, Reached
from fgpcore.steps.membership import Membership


class Priorities:
    def __init__(self, base: Subproblem, memberships: Sequence[Membership], aggregate: Aggregate) -> None:
        self.base, self.aggregate = base, aggregate
        self.memberships = [m for m in memberships if m.sides]
        self.groups = by_priority(memberships)
        self.floors: dict[Membership, float] = {}  # the least surplus that each must keep

    @property
    def is_one_solve(self) -> bool:
        return len(self.groups) == 1 and all(m.is_straight for m in self.memberships)

    def raise_in_order(self, budget: Budget, guess: Answer | None = None) -> Answer:
        self.floors = {
            m: m.surplus_needed(1 - m.at_least) for m in self.memberships if m.at_least is not None
        }
        reached: list[Reached] = []
        answers: list[Answer] = []
        for at, group in enumerate(self.groups):
            starts = [answers[-1].x] if answers else self.base.starts
            others = self._conditions(set(self.floors) - set(group), starts[0] if answers else None)
            base = replace(self.base, keep=[*self.base.keep, *others], starts=starts, guess=guess)
            base = replace(base, has_shortfall=_has_shortfall(group))
            found = Branching(base, group, reached, self.aggregate).search(
                budget.one_of(len(self.groups) - at)
            )
            if found.point is None and not answers:
                return found
            answers.append(Answer("feasible", starts[0]) if found.point is None else found)
            x = answers[-1].x
            if self.aggregate.measure == "lowest":
                self._hold_lowest(group, x)
            elif self._has_one_outcome(group, x):
                self._hold_each((m for m in group if self.aggregate.weight_of(m)), x)
            elif group is not self.groups[-1]:
                reached.append(Reached(group, self.aggregate.score(base, group, x)))
        if self.aggregate.measure != "lowest":
            self._hold_each(
                (m for own in (*(r.memberships for r in reached), self.groups[-1]) for m in own), x
            )
        is_proven = all(answer.proven for answer in answers)
        return replace(
            answers[-1], status="optimal" if is_proven else "feasible", gap=max(a.gap for a in answers)
        )

    def break_ties(self, first: Answer, budget: Budget) -> Answer:
        """Among the plans that are as good as the first for every priority, an efficient one."""
        x, last = first.x, set(self.groups[-1])
        if (
            self.is_one_solve
            and self.aggregate.measure != "lowest"
            and all(map(self.aggregate.weight_of, self.memberships))
        ):
            return Answer("optimal", x)  # a sum in which everything counts leaves nothing to gain
        self.floors = {m: min(floor, m.surplus(x)) for m, floor in self.floors.items()}
        criteria = [
            Criterion(m.sides, m.weight, self.floors.get(m, -math.inf) if m in last else -math.inf, 0.0)
            for m in self.memberships
        ]
        keep = [condition - min(0.0, condition(x)) for condition in self.base.keep]
        keep += self._conditions(set(self.floors) - last, x)
        tied = Subproblem(
            self.base.space, criteria, keep, basis=first.basis, has_shortfall=_has_shortfall(self.memberships)
        )
        return solvers.solve(Ties(magnified_near(tied, x)[0], x, first.face), budget)

    def _hold_lowest(self, group: Sequence[Membership], x: Vector) -> None:
        weights = {m: self.aggregate.weight_of(m) for m in group if m.sides}
        largest = max((weight * m.shortfall(x) for m, weight in weights.items()), default=0.0)
        for m in (m for m in weights if weights[m]):
            floor = min(m.surplus_needed(largest / weights[m]), m.surplus(x))
            self.floors[m] = max(floor, self.floors.get(m, -math.inf))

    def _hold_each(self, memberships: Iterable[Membership], x: Vector) -> None:
        self.floors |= {
            m: min(m.surplus_needed(m.shortfall(x)), m.surplus(x)) for m in memberships if m.sides
        }

    def _has_one_outcome(self, group: Sequence[Membership], x: Vector) -> bool:
        """Whether all best plans give each membership one satisfaction, so that each can be held alone."""
        if sum(bool(m.sides) for m in group) == 1 or not any(
            m.falls_short(x) for m in group if self.aggregate.weight_of(m)
        ):
            return True
        is_convex = all(m.is_straight and all(side.is_linear for side in m.sides) for m in group)
        is_convex &= all(side.is_linear_ratio for m in self.floors for side in m.sides)
        is_convex &= all(condition.is_linear_ratio for condition in self.base.keep)
        return self.aggregate.measure == "squares" and is_convex and not self.base.region.integer.any()

    def _conditions(self, held: set[Membership], near: Vector | None) -> list[Ratio]:
        """For their floors, in the units at stake: a solver's tolerance could give a loose one away."""
        conditions = []
        for m in (m for m in self.memberships if m in held):
            floor = self.floors[m]
            unit = 1.0 if near is None else min(1.0, max(m.unit_near(near), tolerances.LOOSE * abs(floor)))
            conditions += [(side - floor) * (1 / unit) for side in m.sides]
        return conditions


def _has_shortfall(memberships: Sequence[Membership]) -> Callable[[Vector], bool]:
    return lambda x: any(m.falls_short(x) for m in memberships)
