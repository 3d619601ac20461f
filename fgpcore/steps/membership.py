"""The one thing that goals, targets, decisions and soft constraints all are."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.solvers import Criterion
from fgpcore.steps.smooth_shapes import SmoothShape

Curve = tuple[tuple[float, float], ...]  # satisfaction against progress from worst (0) to best (1)
Segments = tuple[int, int]  # the first and last of a curve's points that are in play
STRAIGHT: Curve = ((0.0, 0.0), (1.0, 1.0))
CURVES: dict[str | None, Curve] = {
    None: STRAIGHT,
    "diminishing": ((0.0, 0.0), (0.25, 0.5), (0.5, 0.8), (1.0, 1.0)),
    "s-curve": ((0.0, 0.0), (0.25, 0.1), (0.75, 0.9), (1.0, 1.0)),
}


def within_tolerance(moved: float, below: float | None, above: float | None, rounding: float) -> float:
    """A decision's satisfaction when it is moved from its preferred value. Below 0 outside the tolerance."""
    room = below if moved < 0 else above
    if room is None or abs(moved) <= rounding:
        return 1.0
    return 1 - abs(moved) / room if room else -1.0


@dataclass(frozen=True, eq=False)
class Membership:
    """Each side is 0 where it is fully met and -1 where it is not at all. The lowest side counts.

    Working with minus the shortfall keeps the digits where limits lie far apart.
    """

    name: str
    sides: tuple[Ratio, ...]
    weight: float = 1.0
    priority: int = 1
    at_least: float | None = None  # None where the region itself keeps it from falling below 0
    curve: Curve = STRAIGHT
    resolution: Callable[[Vector], float] = lambda x: tolerances.SETTLED  # the least real shortfall at a plan

    def surplus(self, x: Vector) -> float:
        """Its lowest side, up to 0."""
        return min([0.0, *(side(x) for side in self.sides)])

    def progress(self, x: Vector) -> float:
        return 1 + self.surplus(x)

    def __call__(self, x: Vector) -> float:
        return _height(self.curve, self.progress(x))

    def shortfall(self, x: Vector) -> float:
        """1 minus the satisfaction, with all its digits."""
        return -self.criterion(self.around(x))(x) if self.sides else 0.0

    def shortfall_at(self, surplus: float) -> float:
        """Return the shortfall that goes with a surplus."""
        from_best = self.curve[::-1]
        return _height([(1 - progress, 1 - met) for progress, met in from_best], -surplus)

    def falls_short(self, x: Vector) -> bool:
        return self.shortfall(x) > self.resolution(x)

    def unit_near(self, x: Vector) -> float:
        """Return 1, or less where loose limits dwarf the local scale at `x`."""
        return min(1.0, tolerances.LOOSE * self.resolution(x) / tolerances.SETTLED)

    @property
    def is_straight(self) -> bool:
        return self.curve == STRAIGHT

    def surplus_needed(self, shortfall: float) -> float:
        """The least with which it falls no further short."""
        if self.is_straight or shortfall >= 1:
            return -shortfall
        (a, low), (b, high) = next(
            pair for pair in pairwise(self.curve) if 1 - pair[1][1] <= max(shortfall, 0.0)
        )
        return (b - 1) - (shortfall - (1 - high)) * (b - a) / (high - low)

    def reaching(self, satisfaction: float) -> list[Ratio]:
        """The conditions for this satisfaction or more."""
        return [side - self.surplus_needed(1 - satisfaction) for side in self.sides]

    @property
    def whole(self) -> Segments:
        return 0, len(self.curve) - 1

    def around(self, x: Vector) -> Segments:
        """The segment on which `x` lies."""
        progress = self.progress(x)
        first = max([0, *(at for at, (start, _) in enumerate(self.curve[:-1]) if start <= progress)])
        return first, first + 1

    def criterion(self, segments: Segments | None = None) -> Criterion:
        """Minus the shortfall, on the lowest concave curve above the segments, and flat beyond them."""
        if self.is_straight:
            floor = -math.inf if self.at_least is None else self.at_least - 1
            return Criterion(self.sides, self.weight, floor, 0.0, self.name)
        first, last = segments or self.whole
        pieces, ceiling = list[Ratio](), self.curve[last][1]
        for (a, low), (b, high) in pairwise(upper_hull(self.curve[first : last + 1])):
            slope = (high - low) / (b - a)
            pieces += [(side - (b - 1)) * slope - (1 - high) for side in self.sides if slope]
        if ceiling < 1 or not pieces:
            pieces.append(Ratio.whole(Quadratic(ceiling - 1)))
        return Criterion(tuple(pieces), self.weight, cap=0.0, name=self.name)

    def straight(self) -> Criterion:
        """Return minus its shortfall with no shape and no weight, which is what ties are broken on."""
        return Criterion(self.sides, cap=0.0, name=self.name)

    @property
    def is_concave(self) -> bool:
        hull = upper_hull(self.curve)
        return not any(_is_under(point, hull) for point in self.curve)

    def conditions(self, segments: Segments | None = None) -> list[Ratio]:
        """What goes with its criterion: the minimum, and the start of the segments."""
        if self.is_straight:
            return []
        first = (segments or self.whole)[0]
        begun = [side - (self.curve[first][0] - 1) for side in self.sides if first]
        return begun + ([] if self.at_least is None else self.reaching(self.at_least))

    def bend(self, segments: Segments, x: Vector) -> int | None:
        """Where to split segments whose criterion flatters `x`: the nearest point at which it turns up."""
        hull = upper_hull(self.curve[segments[0] : segments[1] + 1])
        inner = [at for at in range(segments[0] + 1, segments[1]) if _is_under(self.curve[at], hull)]
        return min(inner, key=lambda at: abs(self.curve[at][0] - self.progress(x)), default=None)


@dataclass(frozen=True, eq=False)
class SmoothMembership(Membership):
    """One that follows a formula. It has no segments, so `level_search` and `envelope_search` raise it."""

    shape: SmoothShape = field(kw_only=True)

    def __call__(self, x: Vector) -> float:
        return float(self.shape.satisfaction(self.progress(x)))

    def shortfall(self, x: Vector) -> float:
        return self.shortfall_at(self.surplus(x))

    def shortfall_at(self, surplus: float) -> float:
        return min(1.0, float(self.shape.shortfall(min(1.0, max(0.0, -surplus)))))

    @property
    def is_straight(self) -> bool:
        return False

    def surplus_needed(self, shortfall: float) -> float:
        if shortfall >= 1:
            return -shortfall
        return -min(1.0, self.shape.distance(max(shortfall, 0.0)))

    def as_it_stands(self, x: Vector) -> Criterion:
        """Return minus its shortfall at `x`, as a constant."""
        return Criterion((Ratio.whole(Quadratic(-self.shortfall(x))),), self.weight, cap=0.0, name=self.name)


def _height(points: Sequence[tuple[float, float]], at: float) -> float:
    return float(np.interp(at, [a for a, _ in points], [b for _, b in points])) + 0.0


def upper_hull(points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    hull: list[tuple[float, float]] = []
    for point in points:
        while len(hull) > 1 and hull[-1][1] <= _height([hull[-2], point], hull[-1][0]):
            hull.pop()
        hull.append(point)
    return hull


def _is_under(point: tuple[float, float], hull: Sequence[tuple[float, float]]) -> bool:
    return point[1] < _height(hull, point[0]) - tolerances.TIE
