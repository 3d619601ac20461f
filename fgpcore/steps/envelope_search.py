"""Sums with smooth shapes, by branch and bound on their envelopes (Udell and Boyd's sigmoidal programming).

Where an envelope's lines flatter the plan, it gains a line there. Only where the envelope itself does is its
stretch split, so concave shapes never branch. Squares are part of the envelopes, which are then closer.
A blend also splits on its least satisfaction, which shortens every stretch at once.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.solvers import Answer, Budget, Criterion, Hold, Subproblem
from fgpcore.steps.aggregates import Aggregate
from fgpcore.steps.branching import Reached, score_unit
from fgpcore.steps.envelopes import Envelope
from fgpcore.steps.membership import Membership

_FEW = 2  # flattered memberships, which are quicker to split one by one


class Node(NamedTuple):
    envelopes: Mapping[Membership, Envelope]
    least_shortfall: float = 0.0  # of a blend's worst-off membership; plans with less belong to another node

    def with_envelopes(self, changed: Mapping[Membership, Envelope]) -> Node:
        return self._replace(envelopes={**self.envelopes, **changed})


@dataclass
class EnvelopeSearch:
    base: Subproblem
    group: Sequence[Membership]
    reached: Sequence[Reached]
    aggregate: Aggregate

    def search(self, budget: Budget) -> Answer:
        best, score, bound = None, -math.inf, -math.inf
        if self.reached:  # the earlier priority's plan keeps all that it reached
            best = self.base.starts[0]
            score = self._score(best)
        order = itertools.count()
        waiting = [(-0.0, next(order), self._root())]  # by minus their bounds
        while waiting and -waiting[0][0] > score + tolerances.TIE * score_unit(score):
            if budget.seconds == 0 and next(order) > 1:
                budget.journal.ran_out = True
                bound = max(bound, -waiting[0][0])
                break
            parent, _, node = heapq.heappop(waiting)
            relaxed = self._relaxed(node)
            found = solvers.solve(relaxed, replace(budget.share(0.5), gap=budget.gap / 2))
            if found.point is None:
                bound = bound if found.proven else max(bound, -parent)
                continue
            lost = (own for own in self.reached if not own.is_kept(self._score(found.x, own)))
            broken = [m for own in lost for m in own.memberships]
            if not broken and (true := self._score(found.x)) > score:
                best, score = found.x, true
            flattered, unit = relaxed.score(found.x), score_unit(score)
            ceiling = min(-parent, flattered + found.gap)
            # Lines are cheap, so they go on to settle the plan's digits. Splits only close the gap.
            precision = max(tolerances.SETTLED, tolerances.SHARE_OF_GAP * min(found.gap, budget.gap))
            children = []
            if flattered > score + precision * unit:
                may_split = flattered > score + unit * budget.gap / 2
                children = self._children(node, broken or self.group, found.x, may_split)
            if not children:
                bound = max(bound, ceiling)
            for child in children:
                heapq.heappush(waiting, (-ceiling, next(order), child))
        if best is None:
            return Answer("infeasible" if bound == -math.inf else "stopped")
        gap = max(0.0, bound - score)
        return Answer("optimal" if gap <= budget.gap else "feasible", best, score, gap)

    def _root(self) -> Node:
        everyone = [*self.group, *(m for earlier in self.reached for m in earlier.memberships)]
        power = 2 if self.aggregate.measure == "squares" else 1
        lows = {m: m.surplus_needed(1 - (m.at_least or 0.0)) for m in everyone if m.sides}
        return Node({m: Envelope(m, power, low) for m, low in lows.items()})

    def _score(self, x: Vector, earlier: Reached | None = None) -> float:
        return self.aggregate.score(self.base, earlier.memberships if earlier else self.group, x)

    def _relaxed(self, node: Node) -> Subproblem:
        def criteria(memberships: Sequence[Membership]) -> list[Criterion]:
            own = [node.envelopes[m].criterion for m in memberships if m.sides]
            return self.aggregate.weighed(memberships, own)

        raised = criteria(self.group)
        if node.least_shortfall:  # a blend's last criterion is its least satisfaction
            cap = Ratio.whole(Quadratic(-node.least_shortfall))
            raised[-1] = replace(raised[-1], pieces=(*raised[-1].pieces, cap))
        conditions = [condition for own in node.envelopes.values() for condition in own.conditions]
        return replace(
            self.base,
            criteria=raised,
            keep=[*self.base.keep, *conditions],
            holds=[Hold(criteria(own.memberships), own.score) for own in self.reached],
            measure="total",
        )

    def _children(self, node: Node, suspects: Sequence[Membership], x: Vector, may_split: bool) -> list[Node]:
        """Return the node with more lines at `x`, or its two halves. Nothing, if neither would help."""
        touched, of_lines, of_envelopes = {}, 0.0, {}
        for m in (m for m in suspects if m.sides and self.aggregate.weight_of(m)):
            noise = tolerances.TIE * score_unit(m.shortfall(x) ** node.envelopes[m].power)
            surplus, weight = m.surplus(x), self.aggregate.weight_of(m)
            above_envelope, above_curve = node.envelopes[m].excess(surplus)
            if (
                above_envelope > noise
                and (closer := node.envelopes[m].touching(surplus)) is not node.envelopes[m]
            ):
                touched[m] = closer
                of_lines += weight * above_envelope
            if above_curve > noise:
                of_envelopes[m] = weight * above_curve
        if of_lines > sum(of_envelopes.values()):
            return [node.with_envelopes(touched)]
        if not (of_envelopes and may_split):
            return []
        node = node.with_envelopes(touched)
        if suspects is self.group and (halves := self._split_on_least(node, x)):
            return halves
        worst = max(of_envelopes, key=of_envelopes.__getitem__)
        return [node.with_envelopes({worst: half}) for half in node.envelopes[worst].halves(worst.surplus(x))]

    def _split_on_least(self, node: Node, x: Vector) -> list[Node]:
        """Return the halves of a blend's node, if its least satisfaction is flattered more than its sum."""
        if self.aggregate.kind != "blend":
            return []
        excess = {m: node.envelopes[m].excess(m.surplus(x))[1] for m in self.group if m.sides}
        true = max(m.shortfall(x) for m in excess)
        flattered = max(node.least_shortfall, *(m.shortfall(x) - more for m, more in excess.items()))
        mean = sum(m.weight * more for m, more in excess.items()) / (sum(m.weight for m in self.group) or 1.0)
        if self.aggregate.fairness * (true - flattered) <= (1 - self.aggregate.fairness) * max(mean, 0.0):
            return []
        if sum(m.shortfall(x) > flattered for m in excess) <= _FEW:
            return []
        middle = (true + flattered) / 2
        fairer = {m: node.envelopes[m].starting_at(m.surplus_needed(middle)) for m in excess}
        halves = [node._replace(least_shortfall=middle)]
        if all(own.low <= own.high for own in fairer.values()):
            halves.append(node.with_envelopes(fairer))
        return halves
