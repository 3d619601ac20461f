"""Raises memberships together: by an aggregate, one priority after another, whatever their shapes."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fgpcore.basics import tolerances
from fgpcore.model.functions import Ratio, Vector
from fgpcore.solvers.lifting import Hold, lifted
from fgpcore.solvers.outcome import Budget, Outcome
from fgpcore.solvers.subproblem import Criterion, Measure, Subproblem, with_relative_weights
from fgpcore.steps.membership import Membership, Stretch

Solve = Callable[[Subproblem, Measure, Budget], Outcome]
Stretches = Mapping[Membership, Stretch]
_MEASURES: dict[str, Measure] = {"maxmin": "lowest", "sum": "total", "distance": "squares", "blend": "total"}


@dataclass(frozen=True)
class Aggregate:
    kind: str = "maxmin"
    fairness: float = 0.5

    @property
    def measure(self) -> Measure:
        return "lowest" if self.kind == "blend" and self.fairness == 1 else _MEASURES[self.kind]

    def criteria(
        self, memberships: Sequence[Membership], stretches: Stretches | None = None
    ) -> list[Criterion]:
        criteria = [m.criterion((stretches or {}).get(m)) for m in memberships if m.sides]
        if self.kind == "blend" and self.fairness == 1:
            return [replace(criterion, weight=1.0) for criterion in criteria]
        if self.kind == "blend" and criteria:
            share = (1 - self.fairness) / (sum(m.weight for m in memberships) or 1.0)
            least = Criterion(tuple(piece for c in criteria for piece in c.pieces), self.fairness, cap=0.0)
            criteria = [replace(c, weight=c.weight * share) for c in criteria] + [least] * bool(self.fairness)
        return with_relative_weights(criteria)

    def score(self, base: Subproblem, memberships: Sequence[Membership], x: Vector) -> float:
        criteria = self.criteria(memberships, {m: m.around(x) for m in memberships if not m.is_straight})
        return replace(base, criteria=criteria).score(x, self.measure)


class _Reached(NamedTuple):
    """An earlier priority, whose total must stay as high as it was."""

    memberships: Sequence[Membership]
    score: float


def by_priority(memberships: Sequence[Membership]) -> list[list[Membership]]:
    ranks = sorted({m.priority for m in memberships if m.sides}) or [1]
    return [[m for m in memberships if m.priority == rank] for rank in ranks]


def raise_in_order(
    base: Subproblem, memberships: Sequence[Membership], aggregate: Aggregate, solve: Solve, budget: Budget
) -> tuple[Outcome, list[Ratio]]:
    """The best plan for each priority in turn. Also gives conditions under which a plan is as good as it."""
    minimums = [c for m in memberships if m.at_least is not None for c in m.reaching(m.at_least)]
    base, groups = (
        replace(base, keep=[*base.keep, *minimums]),
        by_priority([replace(m, at_least=None) for m in memberships]),
    )
    reached: list[_Reached] = []
    outcomes: list[Outcome] = []
    for at, group in enumerate(groups):
        found = _Branching(base, group, reached, aggregate, solve).search(budget.one_of(len(groups) - at + 1))
        if found.point is None and not outcomes:
            return found, []
        outcomes.append(found if found.point is not None else Outcome("feasible", outcomes[-1].x))
        x = outcomes[-1].x
        score = aggregate.score(base, group, x)
        if aggregate.measure == "lowest":
            weights = [criterion.weight for criterion in aggregate.criteria(group)]
            pairs = zip((m for m in group if m.sides), weights, strict=True)
            kept = [c for m, weight in pairs if weight for c in m.reaching(min(1 + score / weight, m(x)))]
        elif _has_one_outcome(base, group, aggregate, score, x):
            kept = [c for m in group if m.weight or aggregate.kind == "blend" for c in m.reaching(m(x))]
        else:
            kept, reached = [], [*reached, _Reached(group, score)]
        base = replace(base, keep=[*base.keep, *kept], starts=[x])
    totals = [c for earlier in reached for m in earlier.memberships for c in m.reaching(m(x))]
    status = "optimal" if all(outcome.proven for outcome in outcomes) else "feasible"
    return Outcome(status, x, score, max(outcome.gap for outcome in outcomes)), [*base.keep, *totals]  # type: ignore[arg-type]


def _has_one_outcome(
    base: Subproblem, group: Sequence[Membership], aggregate: Aggregate, score: float, x: Vector
) -> bool:
    """Whether every best plan gives each membership the same satisfaction, so that each can be held alone."""
    if sum(bool(m.sides) for m in group) == 1 or score >= -tolerances.TIE:
        return True
    is_convex = all(m.is_straight and all(side.is_linear for side in m.sides) for m in group)
    is_convex &= all(condition.is_linear_ratio for condition in base.keep)
    return aggregate.measure == "squares" and is_convex and not base.space.region.integer.any()


class _Branching:
    """Branch and bound on the curves that are not concave. Where all are, it is one solve."""

    def __init__(
        self,
        base: Subproblem,
        group: Sequence[Membership],
        reached: Sequence[_Reached],
        aggregate: Aggregate,
        solve: Solve,
    ) -> None:
        self.base, self.group, self.reached, self.aggregate, self.solve = (
            base,
            group,
            reached,
            aggregate,
            solve,
        )
        everyone = [*group, *(m for earlier in reached for m in earlier.memberships)]
        self.curved = [m for m in everyone if not m.is_straight]

    def search(self, budget: Budget) -> Outcome:
        best, score, bound, is_proven = None, -math.inf, -math.inf, True
        order = itertools.count()
        waiting: list[tuple[float, int, Stretches]] = [
            (-math.inf, next(order), {m: m.whole for m in self.curved})
        ]
        while waiting and -waiting[0][0] > score + tolerances.SETTLED_LOCAL:
            if budget.seconds == 0 and next(order) > 1:
                is_proven, bound = False, max(bound, -waiting[0][0])
                break
            stretches = heapq.heappop(waiting)[2]
            found, flattered = self._relaxed(stretches, budget.share(0.5 if self.curved else 1.0))
            is_proven &= found.proven or found.status == "infeasible"
            if found.point is None:
                continue
            x, true = found.x, self.aggregate.score(self.base, self.group, found.x)
            is_kept = all(
                self.aggregate.score(self.base, earlier.memberships, x)
                >= earlier.score - tolerances.NEGLIGIBLE
                for earlier in self.reached
            )
            split = (
                None
                if is_kept and true >= flattered - tolerances.SETTLED_LOCAL
                else self._split(stretches, x)
            )
            if (is_kept or split is None) and true > score + tolerances.TIE:
                best, score = x, true
            if split is None:
                bound = max(bound, true + found.gap)
            for part in split or ():
                heapq.heappush(waiting, (-flattered - found.gap * (not found.proven), next(order), part))
        if best is None:
            return Outcome("infeasible" if is_proven else "stopped")
        return Outcome("optimal" if is_proven else "feasible", best, score, max(0.0, bound - score))

    def _relaxed(self, stretches: Stretches, budget: Budget) -> tuple[Outcome, float]:
        """The best plan on the concave curves above these stretches, and its score on them."""
        measure, size = self.aggregate.measure, self.base.space.size
        conditions = [c for m, stretch in stretches.items() for c in m.conditions(stretch)]
        criteria = self.aggregate.criteria(self.group, stretches)
        subproblem = replace(self.base, criteria=criteria, keep=[*self.base.keep, *conditions])
        holds = [
            Hold(self.aggregate.criteria(r.memberships, stretches), measure, r.score) for r in self.reached
        ]
        found = self.solve(lifted(subproblem, holds) if holds else subproblem, measure, budget)
        if found.point is None:
            return found, -math.inf
        return replace(found, point=found.x[:size]), subproblem.score(found.x[:size], measure)

    def _split(self, stretches: Stretches, x: Vector) -> list[Stretches] | None:
        """Two halves of the stretch that flatters `x` most."""
        excess = {m: 1 + m.criterion(stretches[m])(x) - m(x) for m in self.curved}
        if self.aggregate.measure == "lowest":  # only the least satisfied can hold the score down
            excess = {m: m.weight * (1 - m(x)) for m in excess if excess[m] > tolerances.TIE}
        for membership in sorted(excess, key=excess.__getitem__, reverse=True):
            first, last = stretches[membership]
            if excess[membership] > tolerances.TIE and (at := membership.bend((first, last), x)) is not None:
                return [{**stretches, membership: half} for half in ((first, at), (at, last))]
        return None
