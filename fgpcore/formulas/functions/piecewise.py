"""A function that is the largest, or the smallest, of some multiples of its arguments."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

Interval = tuple[float, float]


class Piecewise(NamedTuple):
    name: str
    sign: int  # 1 for the largest of its pieces, -1 for the smallest
    latex: str  # with %s for its arguments
    slopes: tuple[float, ...] = (1.0,)  # each argument gives a piece for each
    takes_many: bool = True  # then a single argument runs over its sets, as in a sum
    is_never_negative: bool = False
    domain: Interval = (-math.inf, math.inf)

    def of(self, arguments: Iterable[float]) -> float:
        return self.sign * max(self.sign * slope * value for value in arguments for slope in self.slopes)

    def over(self, pieces: Sequence[Interval]) -> Interval:
        """Return its lowest and highest value while each piece keeps within its interval."""
        low, high = map(max if self.sign > 0 else min, zip(*pieces, strict=True))
        least, most = (0.0, math.inf) if self.is_never_negative else self.domain
        return min(max(low, least), most), max(min(high, most), least)
