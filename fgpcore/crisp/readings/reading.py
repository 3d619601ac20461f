"""What a reading is: a way to turn a constraint with fuzzy numbers into crisp rows."""

from collections.abc import Callable
from typing import NamedTuple

from fgpcore.formulas.fuzzy import Coefficient

Read = Callable[[float | Coefficient], float]  # picks one value of a fuzzy number
CrispRows = list[tuple[Read, str]]  # how each row reads its numbers, and its sense


class Reading(NamedTuple):
    title: str
    summary: str
    rows: Callable[[str, float], CrispRows]  # of a constraint with this sense, at this α
    shrinks: bool  # whether the region shrinks as α rises
    goal: Read | None = None  # with None, a fuzzy goal becomes three: low, likely and high


def end_of_cut(alpha: float, end: str) -> Read:
    return lambda number: number if isinstance(number, float) else getattr(number.cut(alpha), end)


def inequalities(sense: str) -> tuple[str, ...]:
    return ("<=", ">=") if sense == "=" else (sense,)
