"""Branch and bound on the curves that are not concave (Falk and Soland, 1969).

Each curve is replaced by the lowest concave one above its segments in play. Where that flatters the plan, the
segments are split in two at a bend. With only concave curves, it is one solve.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector
from fgpcore.solvers import Answer, Budget, Hold, Subproblem
from fgpcore.steps.aggregates import Aggregate, InPlay
from fgpcore.steps.membership import Membership


class Reached(NamedTuple):
    """An earlier priority, whose total must stay as high as it was."""

    memberships: Sequence[Membership]
    score: float

    def is_kept(self, score: float) -> bool:
        return score >= self.score - tolerances.NEGLIGIBLE * score_unit(self.score)


@dataclass
class Branching:
    base: Subproblem
    group: Sequence[Membership]
    reached: Sequence[Reached]
    aggregate: Aggregate

    def search(self, budget: Budget) -> Answer:
        everyone = [*self.group, *(m for earlier in self.reached for m in earlier.memberships)]
        whole = {m: m.whole for m in everyone if not m.is_straight}
        if not whole:
            return solvers.solve(self._relaxed({}), budget)
        with budget.journal.step("branching on shapes"):
            return self._branch(whole, budget)

    def _branch(self, whole: InPlay, budget: Budget) -> Answer:
        best, score = None, -math.inf
        bound, is_proven = -math.inf, True
        order = itertools.count()
        waiting = [(-math.inf, next(order), whole)]  # by minus their bounds
        while waiting and _is_clearly_above(-waiting[0][0], score):
            if budget.seconds == 0 and next(order) > 1:
                budget.journal.ran_out, is_proven = True, False
                bound = max(bound, -waiting[0][0])
                break
            parent, _, in_play = heapq.heappop(waiting)
            relaxed = self._relaxed(in_play)
            found = solvers.solve(relaxed, budget.share(0.5))
            is_proven &= found.proven
            if found.point is None:
                bound = bound if found.proven else max(bound, -parent)
                continue
            true = self.aggregate.score(self.base, self.group, found.x)
            flattered = relaxed.score(found.x)
            is_kept = self._keeps_earlier(found.x)
            halves = (
                [] if is_kept and not _is_clearly_above(flattered, true) else self._split(in_play, found.x)
            )
            if (is_kept or not halves) and true > score + tolerances.TIE * score_unit(true):
                best, score = found.x, true
            if not halves:
                bound = max(bound, true + found.gap)
            for half in halves:
                heapq.heappush(
                    waiting, (-flattered - (0.0 if found.proven else found.gap), next(order), half)
                )
        if best is None:
            return Answer("infeasible" if is_proven else "stopped")
        return Answer("optimal" if is_proven else "feasible", best, score, max(0.0, bound - score))

    def _relaxed(self, in_play: InPlay) -> Subproblem:
        conditions = [condition for m, segments in in_play.items() for condition in m.conditions(segments)]
        return replace(
            self.base,
            criteria=self.aggregate.criteria(self.group, in_play),
            keep=[*self.base.keep, *conditions],
            holds=[
                Hold(self.aggregate.criteria(own.memberships, in_play), own.score) for own in self.reached
            ],
            measure=self.aggregate.measure,
        )

    def _keeps_earlier(self, x: Vector) -> bool:
        return all(own.is_kept(self.aggregate.score(self.base, own.memberships, x)) for own in self.reached)

    def _split(self, in_play: InPlay, x: Vector) -> list[InPlay]:
        """Two halves of the segments that flatter `x` most."""
        excess = {m: m.criterion(segments)(x) + m.shortfall(x) for m, segments in in_play.items()}
        excess = {m: more for m, more in excess.items() if more > tolerances.TIE * score_unit(m.shortfall(x))}
        if self.aggregate.measure == "lowest":  # only the least satisfied can hold the score down
            excess = {m: self.aggregate.weight_of(m) * m.shortfall(x) for m in excess}
        for membership in sorted(excess, key=excess.__getitem__, reverse=True):
            first, last = in_play[membership]
            if excess[membership] and (at := membership.bend((first, last), x)) is not None:
                return [{**in_play, membership: half} for half in ((first, at), (at, last))]
        return []


def score_unit(score: float) -> float:
    """Under loose limits all scores are tiny, and are compared in proportion."""
    return min(1.0, tolerances.LOOSE * abs(score))


def _is_clearly_above(score: float, other: float) -> bool:
    return score > other + tolerances.SETTLED_LOCAL * score_unit(other)
