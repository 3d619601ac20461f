"""The one thing that goals, targets, decisions and soft constraints all are."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.model.functions import Quadratic, Ratio, Vector
from fgpcore.solvers.subproblem import Criterion

Curve = tuple[tuple[float, float], ...]  # satisfaction against progress from worst (0) to best (1)
Stretch = tuple[int, int]  # the first and last of a curve's points that are in play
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

    def progress(self, x: Vector) -> float:
        return 1 + min((side(x) for side in self.sides), default=0.0)

    def __call__(self, x: Vector) -> float:
        return _height(self.curve, self.progress(x))

    @property
    def is_straight(self) -> bool:
        return self.curve == STRAIGHT

    def reaching(self, satisfaction: float) -> list[Ratio]:
        """The conditions for this satisfaction or more."""
        needed = satisfaction
        if satisfaction > 0 and not self.is_straight:
            (a, low), (b, high) = next(p for p in pairwise(self.curve) if p[1][1] >= min(satisfaction, 1.0))
            needed = a + (b - a) * (satisfaction - low) / (high - low)
        return [side - (needed - 1) for side in self.sides]

    @property
    def whole(self) -> Stretch:
        return 0, len(self.curve) - 1

    def around(self, x: Vector) -> Stretch:
        """The straight piece on which `x` lies."""
        progress = self.progress(x)
        first = max([0, *(at for at, (start, _) in enumerate(self.curve[:-1]) if start <= progress)])
        return first, first + 1

    def criterion(self, stretch: Stretch | None = None) -> Criterion:
        """Minus the shortfall, on the lowest concave curve above the stretch, and flat beyond it."""
        if self.is_straight:
            floor = -math.inf if self.at_least is None else self.at_least - 1
            return Criterion(self.sides, self.weight, floor, 0.0, self.name)
        first, last = stretch or self.whole
        pieces, ceiling = list[Ratio](), self.curve[last][1]
        for (a, low), (b, high) in pairwise(_upper_hull(self.curve[first : last + 1])):
            slope = (high - low) / (b - a)
            pieces += [(side - (a - 1)) * slope - (1 - low) for side in self.sides if slope]
        if ceiling < 1 or not pieces:
            pieces.append(Ratio.whole(Quadratic.number(ceiling - 1, len(self.sides[0].numerator.linear))))
        return Criterion(tuple(pieces), self.weight, cap=0.0, name=self.name)

    def conditions(self, stretch: Stretch | None = None) -> list[Ratio]:
        """What goes with its criterion: the minimum, and the start of the stretch."""
        if self.is_straight:
            return []
        first = (stretch or self.whole)[0]
        begun = [side - (self.curve[first][0] - 1) for side in self.sides if first]
        return begun + ([] if self.at_least is None else self.reaching(self.at_least))

    def bend(self, stretch: Stretch, x: Vector) -> int | None:
        """Where to split a stretch whose criterion flatters `x`: the nearest point at which it turns up."""
        hull = _upper_hull(self.curve[stretch[0] : stretch[1] + 1])
        inner = [at for at in range(stretch[0] + 1, stretch[1]) if _is_under(self.curve[at], hull)]
        return min(inner, key=lambda at: abs(self.curve[at][0] - self.progress(x)), default=None)


def _height(points: Sequence[tuple[float, float]], at: float) -> float:
    return float(np.interp(at, [a for a, _ in points], [b for _, b in points])) + 0.0


def _upper_hull(points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    hull: list[tuple[float, float]] = []
    for point in points:
        while len(hull) > 1 and hull[-1][1] <= _height([hull[-2], point], hull[-1][0]):
            hull.pop()
        hull.append(point)
    return hull


def _is_under(point: tuple[float, float], hull: Sequence[tuple[float, float]]) -> bool:
    return point[1] < _height(hull, point[0]) - tolerances.TIE
