"""What a reading is: a way to turn a constraint with fuzzy numbers into crisp rows."""

from collections.abc import Callable
from typing import NamedTuple

from fgpcore.formulas.fuzzy import Coefficient, expected_value


class Read(NamedTuple):
    """Picks one value of a fuzzy number: an `end` of its cut at α, or a point of its expected interval."""

    end: str  # a field of Cut, or "expected"
    at: float  # α, or how far towards the high end of the expected interval

    def __call__(self, number: float | Coefficient) -> float:
        if not isinstance(number, Coefficient):
            return number
        return (
            expected_value(number, self.at)
            if self.end == "expected"
            else getattr(number.cut(self.at), self.end)
        )

    @property
    def opposite(self) -> "Read":
        """How to read a number of which more gives less."""
        if self.end == "expected":
            return Read(self.end, 1 - self.at)
        return Read({"low": "high", "high": "low"}.get(self.end, self.end), self.at)


LIKELY = Read("likely", 1.0)
CrispRows = list[tuple[Read, str]]  # how each row reads its numbers, and its sense


class Reading(NamedTuple):
    title: str
    summary: str
    rows: Callable[[str, float], CrispRows]  # of a constraint with this sense, at this α
    shrinks: bool  # whether the region shrinks as α rises
    goal: Read | None = None  # with None, a fuzzy goal becomes three: low, likely and high


def end_of_cut(alpha: float, end: str) -> Read:
    return LIKELY if end == LIKELY.end else Read(end, alpha)


def inequalities(sense: str) -> tuple[str, ...]:
    return ("<=", ">=") if sense == "=" else (sense,)
