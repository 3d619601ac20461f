"""Raises memberships one priority after another (lexicographic goal programming), and then breaks ties."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Ratio, Vector
from fgpcore.solvers import Answer, Budget, Criterion, Efficient, Hold, Phase, Subproblem, magnified_near
from fgpcore.steps.aggregates import Aggregate, by_priority
from fgpcore.steps.branching import Branching, Reached
from fgpcore.steps.envelope_search import EnvelopeSearch
from fgpcore.steps.level_search import raise_lowest
from fgpcore.steps.membership import Membership, SmoothMembership


class Priorities:
    def __init__(self, base: Subproblem, memberships: Sequence[Membership], aggregate: Aggregate) -> None:
        self.base, self.aggregate = base, aggregate
        self.memberships = [m for m in memberships if m.sides]
        self.groups = by_priority(memberships)
        self.floors: dict[Membership, float] = {}  # the least surplus that each must keep
        self.summed: list[Sequence[Membership]] = []  # the priorities of which only the total must be kept

    @property
    def is_one_solve(self) -> bool:
        return len(self.groups) == 1 and all(m.is_straight for m in self.memberships)

    def raise_in_order(self, budget: Budget, guess: Answer | None = None) -> Answer:
        self.floors = {
            m: m.surplus_needed(1 - m.at_least) for m in self.memberships if m.at_least is not None
        }
        self.summed = []
        reached: list[Reached] = []
        answers: list[Answer] = []
        for at, group in enumerate(self.groups):
            starts = [answers[-1].x] if answers else self.base.starts
            floors = {m: self.floors[m] for m in self.floors.keys() - group}
            others = self._conditions(floors, starts[0] if answers else None)
            base = replace(self.base, keep=[*self.base.keep, *others], starts=starts, guess=guess)
            base = replace(base, has_shortfall=_has_shortfall(group))
            found = self._raise(base, group, reached, budget.one_of(len(self.groups) - at))
            if found.point is None and not answers:
                return found
            answers.append(Answer("feasible", starts[0]) if found.point is None else found)
            x = answers[-1].x
            if self.aggregate.measure == "lowest":
                self._hold_lowest(group, x)
            elif self._has_one_outcome(group, x):
                self.floors |= _floors_at(x, (m for m in group if self.aggregate.weight_of(m)))
            else:
                self.summed.append(group)
                if group is not self.groups[-1]:
                    reached.append(Reached(group, self.aggregate.score(base, group, x)))
        is_proven = all(answer.proven for answer in answers)
        return replace(
            answers[-1],
            status="optimal" if is_proven else "feasible",
            gap=max(answer.gap for answer in answers),
            settled=answers[-1].settled if self.is_one_solve else (),
        )

    def _raise(
        self, base: Subproblem, group: Sequence[Membership], reached: Sequence[Reached], budget: Budget
    ) -> Answer:
        everyone = [*group, *(m for earlier in reached for m in earlier.memberships)]
        if not any(isinstance(m, SmoothMembership) for m in everyone):
            return Branching(base, group, reached, self.aggregate).search(budget)
        if self.aggregate.measure == "lowest":
            with budget.journal.step("levels of smooth shapes"):
                return raise_lowest(base, group, self.aggregate, budget)
        with budget.journal.step("envelopes of smooth shapes"):
            return EnvelopeSearch(base, group, reached, self.aggregate).search(budget)

    def make_efficient(self, first: Answer, budget: Budget) -> Answer:
        """Return an efficient plan among those that are as good as the first for every priority."""
        x, last = first.x, set(self.groups[-1])
        is_sum = self.aggregate.measure != "lowest"
        if self.is_one_solve and is_sum and all(map(self.aggregate.weight_of, self.memberships)):
            return Answer("optimal", x)  # a sum in which everything counts leaves nothing to gain
        floors = self.floors
        if is_sum:
            floors = floors | _floors_at(x, (m for own in (*self.summed, last) for m in own))
        floors = {m: min(floor, m.surplus(x)) for m, floor in floors.items()}
        criteria = [
            Criterion(m.sides, m.weight, floors.get(m, -math.inf) if m in last else -math.inf, 0.0)
            for m in self.memberships
        ]
        keep = [condition.eased_to(x) for condition in self.base.keep]
        keep += self._conditions({m: floor for m, floor in floors.items() if m not in last}, x)
        tied = Subproblem(
            self.base.space, criteria, keep, basis=first.basis, has_shortfall=_has_shortfall(self.memberships)
        )
        return solvers.solve(Efficient(magnified_near(tied, x)[0], x, first.face), budget)

    def still_tied(self, x: Vector) -> tuple[Subproblem, list[Phase]]:
        """Return the plans as good as the efficient plan `x`, and the phases that choose among them."""
        everyone = Subproblem(
            self.base.space,
            [m.straight() for m in self.memberships],
            has_shortfall=_has_shortfall(self.memberships),
        )
        everyone, times = magnified_near(everyone, x)
        floors, keep = dict(self.floors), list(self.base.keep)
        totals = [everyone.criteria] if self.aggregate.measure == "lowest" else []
        phases = []
        for group in self.summed:
            # A smooth shape has no straight part along which a total could tie.
            smooth = [m for m in group if isinstance(m, SmoothMembership)]
            floors |= _floors_at(x, (m for m in smooth if self.aggregate.weight_of(m)))
            bent = (m for m in group if not m.is_straight and m not in smooth)
            in_play = {m: m.whole if m.is_concave else m.around(x) for m in bent}
            criteria = [criterion * times for criterion in self.aggregate.criteria_near(group, in_play, x)]
            keep += [condition for m, segments in in_play.items() for condition in m.conditions(segments)]
            if self.aggregate.measure == "total":
                totals.append(criteria)
            elif self.base.region.integer.any() and group is self.groups[-1]:
                phases.append(Phase([criterion for criterion in criteria if criterion.weight], "squares"))
            else:
                floors |= _floors_at(x, (m for m in group if m.weight))
        has_choice = self.aggregate.measure != "squares" or not all(m.weight for m in self.memberships)
        if len(self.memberships) > 1 and has_choice and any(m.falls_short(x) for m in self.memberships):
            phases.append(Phase(everyone.criteria, "squares"))
        keep += self._conditions(floors, x)
        holds = [Hold(own, sum(criterion.weight * criterion(x) for criterion in own)) for own in totals]
        return Subproblem(self.base.space, (), [c.eased_to(x) for c in keep], holds=holds), phases

    def _hold_lowest(self, group: Sequence[Membership], x: Vector) -> None:
        weights = {m: self.aggregate.weight_of(m) for m in group if m.sides}
        largest = max((weight * m.shortfall(x) for m, weight in weights.items()), default=0.0)
        for m in (m for m in weights if weights[m]):
            floor = min(m.surplus_needed(largest / weights[m]), m.surplus(x))
            self.floors[m] = max(floor, self.floors.get(m, -math.inf))

    def _has_one_outcome(self, group: Sequence[Membership], x: Vector) -> bool:
        """Whether all best plans give each membership one satisfaction, so that each can be held alone."""
        if sum(bool(m.sides) for m in group) == 1 or not any(
            m.falls_short(x) for m in group if self.aggregate.weight_of(m)
        ):
            return True
        is_convex = all(m.is_straight and all(side.is_linear for side in m.sides) for m in group)
        is_convex &= all(side.is_linear_ratio for m in self.floors for side in m.sides)
        is_convex &= self.base.space.is_linear_for(self.base.keep)
        return self.aggregate.measure == "squares" and is_convex and not self.base.region.integer.any()

    def _conditions(self, floors: Mapping[Membership, float], near: Vector | None) -> list[Ratio]:
        """Return their floors in local units, since a solver's tolerance could give a loose one away."""
        conditions = []
        for m in (m for m in self.memberships if m in floors):
            floor = floors[m]
            unit = 1.0 if near is None else min(1.0, max(m.unit_near(near), tolerances.LOOSE * abs(floor)))
            conditions += [(side - floor) * (1 / unit) for side in m.sides]
        return conditions


def _has_shortfall(memberships: Sequence[Membership]) -> Callable[[Vector], bool]:
    return lambda x: any(m.falls_short(x) for m in memberships)


def _floors_at(x: Vector, memberships: Iterable[Membership]) -> dict[Membership, float]:
    return {m: min(m.surplus_needed(m.shortfall(x)), m.surplus(x)) for m in memberships if m.sides}
