"""The lowest concave curve above a stretch of a membership, known by a few lines that touch it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio
from fgpcore.solvers import Criterion
from fgpcore.steps.membership import Membership, SmoothMembership, upper_hull

_HALVINGS = 50
_LEAST_PART = 0.1  # of a stretch that is split


class _Line(NamedTuple):
    at: float
    height: float
    slope: float

    def __call__(self, surplus: float) -> float:
        return self.height + self.slope * (surplus - self.at)


@dataclass(frozen=True)
class Envelope:
    """It lies above minus the shortfall to this `power`, for a surplus from `low` to `high`."""

    membership: Membership
    power: int
    low: float = -1.0
    high: float = 0.0
    touches: tuple[float, ...] = (-0.75, -0.5, -0.25)  # where it has lines, beside its ends

    @cached_property
    def criterion(self) -> Criterion:
        """The lowest of its lines, and flat beyond the stretch."""
        m = self.membership
        pieces = [(side - line.at) * line.slope - -line.height for line in self._lines for side in m.sides]
        if self.high < 0 or not pieces:
            pieces.append(Ratio.whole(Quadratic(self._true(self.high))))
        return Criterion(tuple(pieces), m.weight, cap=0.0, name=m.name)

    @property
    def conditions(self) -> list[Ratio]:
        m = self.membership
        if m.at_least is None and self.low == -1:
            return []
        return [side - self.low for side in m.sides]

    def excess(self, surplus: float) -> tuple[float, float]:
        """Return how far its lines lie above the envelope, and the envelope above the true curve."""
        surplus = self._within(surplus)
        lowest = min([self._true(self.high), *(line(surplus) for line in self._lines)])
        envelope = self._line(surplus)(surplus)
        return lowest - envelope, envelope - self._true(surplus)

    def touching(self, surplus: float) -> Envelope:
        """Return it with a line that touches there; or itself, if that line would add nothing."""
        line = self._line(self._within(surplus))
        if line in self._lines or line.slope <= tolerances.FLAT:
            return self
        return replace(self, touches=(*self.touches, self._within(surplus)))

    def starting_at(self, surplus: float) -> Envelope:
        """Return it without the part of its stretch that lies below this."""
        return replace(self, low=max(self.low, surplus))

    def halves(self, surplus: float) -> list[Envelope]:
        """Return the two stretches on either side of a point near this one."""
        margin = _LEAST_PART * (self.high - self.low)
        at = min(max(surplus, self.low + margin), self.high - margin)
        at = min((corner for corner, _ in self._corners[1:-1]), key=lambda own: abs(own - at), default=at)
        return [replace(self, high=at), replace(self, low=at)]

    def _within(self, surplus: float) -> float:
        return min(max(surplus, self.low), self.high)

    def _true(self, surplus: float) -> float:
        return -(self.membership.shortfall_at(surplus) ** self.power)

    @cached_property
    def _lines(self) -> list[_Line]:
        """A line that is all but flat is left out, since a solver would lose its slope."""
        lines = (self._line(self._within(at)) for at in (self.low, *self.touches, self.high))
        return [line for line in dict.fromkeys(lines) if line.slope > tolerances.FLAT]

    def _line(self, surplus: float) -> _Line:
        if isinstance(self.membership, SmoothMembership):
            return self._tangent(surplus) if surplus > self._chord.at else self._chord
        edges = list(pairwise(upper_hull(self._corners))) if self.low < self.high else []
        if not edges:
            return _Line(self.high, self._true(self.high), 0.0)
        (start, bottom), (end, top) = next(edge for edge in edges if surplus <= edge[1][0])
        edge = _Line(end, top, (top - bottom) / (end - start))
        if self.power == 1:
            return edge
        return _Line(surplus, -(edge(surplus) ** 2), -2 * edge(surplus) * edge.slope)

    @cached_property
    def _corners(self) -> list[tuple[float, float]]:
        m = self.membership
        inner = (progress - 1 for progress, _ in m.curve if self.low < progress - 1 < self.high)
        return [(at, -m.shortfall_at(at)) for at in (self.low, *inner, self.high)]

    def _tangent(self, surplus: float) -> _Line:
        assert isinstance(self.membership, SmoothMembership)
        shortfall, slope = self.membership.shortfall_at(surplus), self.membership.shape.slope(-surplus)
        return _Line(surplus, -(shortfall**self.power), self.power * shortfall ** (self.power - 1) * slope)

    @cached_property
    def _chord(self) -> _Line:
        """The line from the low end over the part that bends up. Beyond it, the curve is concave."""
        start = self._true(self.low)
        if self.low < self.high and self._tangent(self.high)(self.low) < start:
            end = self._true(self.high)
            return _Line(self.high, end, (end - start) / (self.high - self.low))
        before, after = self.low, self.high
        for _ in range(_HALVINGS):
            middle = (before + after) / 2
            # A tangent that is flat to within rounding passes the start, but not the end.
            tangent = self._tangent(middle)
            if tangent(self.low) >= start and tangent(self.high) >= self._true(self.high):
                after = middle
            else:
                before = middle
        return self._tangent(after)
