"""How memberships are weighed together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fgpcore.crisp.functions import Vector
from fgpcore.solvers import Criterion, Measure, Subproblem, with_relative_weights
from fgpcore.steps.membership import Membership, Segments, SmoothMembership

InPlay = Mapping[Membership, Segments]  # of each curve
_MEASURES: dict[str, Measure] = {"maxmin": "lowest", "sum": "total", "distance": "squares", "blend": "total"}


@dataclass(frozen=True)
class Aggregate:
    kind: str = "maxmin"
    fairness: float = 0.5

    @property
    def measure(self) -> Measure:
        return "lowest" if self.kind == "blend" and self.fairness == 1 else _MEASURES[self.kind]

    def criteria(self, memberships: Sequence[Membership], in_play: InPlay | None = None) -> list[Criterion]:
        return self.weighed(
            memberships, [m.criterion((in_play or {}).get(m)) for m in memberships if m.sides]
        )

    def criteria_near(self, memberships: Sequence[Membership], in_play: InPlay, x: Vector) -> list[Criterion]:
        """Return the criteria, with each smooth shape standing still at `x`."""
        criteria = [
            m.as_it_stands(x) if isinstance(m, SmoothMembership) else m.criterion(in_play.get(m))
            for m in memberships
            if m.sides
        ]
        return self.weighed(memberships, criteria)

    def weighed(self, memberships: Sequence[Membership], criteria: list[Criterion]) -> list[Criterion]:
        """Return what the measure takes, given a criterion for each membership that has sides."""
        if self.kind == "blend" and self.fairness == 1:
            return [replace(criterion, weight=1.0) for criterion in criteria]
        if self.kind == "blend" and criteria:
            share = (1 - self.fairness) / (sum(m.weight for m in memberships) or 1.0)
            least = Criterion(tuple(piece for c in criteria for piece in c.pieces), self.fairness, cap=0.0)
            criteria = [replace(c, weight=c.weight * share) for c in criteria]
            criteria += [least] if self.fairness else []
        return with_relative_weights(criteria)

    def weight_of(self, membership: Membership) -> float:
        """How much it can hold the score down. The least satisfaction of a blend has no weights."""
        return 1.0 if self.kind == "blend" and self.fairness else membership.weight

    def score(self, base: Subproblem, memberships: Sequence[Membership], x: Vector) -> float:
        criteria = self.criteria_near(
            memberships, {m: m.around(x) for m in memberships if not m.is_straight}, x
        )
        return replace(base, criteria=criteria, measure=self.measure).score(x)


def by_priority(memberships: Sequence[Membership]) -> list[list[Membership]]:
    ranks = sorted({m.priority for m in memberships if m.sides}) or [1]
    return [[m for m in memberships if m.priority == rank] for rank in ranks]
