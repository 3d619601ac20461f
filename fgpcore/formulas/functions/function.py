"""What a function is: the largest, or the smallest, of some multiples of its arguments."""

from collections.abc import Iterable
from typing import NamedTuple


class Function(NamedTuple):
    name: str
    sign: int  # 1 for the largest of its pieces, -1 for the smallest
    latex: str  # with %s for its arguments
    slopes: tuple[float, ...] = (1.0,)  # each argument gives a piece for each
    takes_many: bool = True  # then a single argument runs over its sets, as in a sum
    is_never_negative: bool = False

    def of(self, arguments: Iterable[float]) -> float:
        return self.sign * max(self.sign * slope * value for value in arguments for slope in self.slopes)
