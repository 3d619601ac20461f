"""What a formula can give, and the spreadsheet's rules for converting and comparing."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import exact, significant
from fgpcore.formats.excel_solver.references import CellRange
from fgpcore.formats.excel_solver.symbols import Symbolic
from fgpcore.formats.spreadsheets.sheets import iso_date

Plain = float | str | bool | None
Scalar = Symbolic | str | bool | InputError | None  # an error counts only where the value is used
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
DIGITS = 15  # a spreadsheet shows and compares no more
FOLLOWED = (
    "arithmetic, powers, SQRT, EXP, LN, LOG, LOG10, MIN, MAX, ABS, SUM, PRODUCT, SUMPRODUCT, SUMIF(S), "
    "MMULT, TRANSPOSE, INDEX and lookups with fixed keys"
)
_NUMBER = re.compile(r" *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?) *(%?) *")


class Misfit(InputError):
    """The spreadsheet shows an error here too, so IFERROR catches it. Any other error is ours."""


class NotFound(Misfit):
    """#N/A."""


def misfit(what: str, kind: type[Misfit] = Misfit) -> Misfit:
    return kind(f"{what}, which the spreadsheet shows as an error", "Correct the formula.")


def not_followed(what: str) -> InputError:
    return InputError(
        f"it uses {what}, which cannot be followed",
        "If no decision affects that part, put it in a cell of its own, whose stored value is then used. "
        f"Otherwise restate it with {FOLLOWED}.",
    )


@dataclass(frozen=True, eq=False)
class CellBlock:
    """Values in rows and columns. `known` holds what has been worked out about them, such as an index."""

    cells: Sequence[Scalar]
    width: int
    known: dict[str, Any] = field(default_factory=dict)

    @property
    def height(self) -> int:
        return len(self.cells) // self.width

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    def __iter__(self) -> Iterator[Scalar]:
        return iter(self.cells)

    def at(self, row: int, column: int) -> Scalar:
        return self.cells[row * self.width + column]

    def part(self, rows: range, columns: range) -> CellBlock:
        return CellBlock([self.at(row, column) for row in rows for column in columns], len(columns))

    def turned(self) -> CellBlock:
        return CellBlock(
            [cell for at in range(self.width) for cell in self.cells[at :: self.width]], self.height
        )


Value = (
    Scalar | CellBlock | CellRange
)  # an Area is a reference, whose cells are read only when they are needed


def number_in(text: str) -> float | None:
    """What the spreadsheet takes this text for in any locale, if it is a number."""
    if found := _NUMBER.fullmatch(text):
        return float(found[1]) / (100 if found[2] else 1)
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return iso_date(text).serial
    if re.fullmatch(r"[\s$€£(+-]*\d[\d\s,./:-]*[)%€]?", text):
        raise not_followed(
            f"the text “{text[:30]}” as a number, whose value depends on the computer's settings"
        )
    return None


def text_of(value: Plain) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return exact(significant(value, DIGITS)) if isinstance(value, float) else value or ""


def rank(value: Plain) -> tuple[int, Any]:
    """Numbers come before text, and text before truth values."""
    if isinstance(value, bool):
        return 2, value
    return (1, value.casefold()) if isinstance(value, str) else (0, significant(value or 0.0, DIGITS))


def compared(sign: str, left: Plain, right: Plain) -> bool:
    """A blank is like the other side's nothing."""
    nothing: dict[type, Plain] = {str: "", bool: False}
    left = nothing.get(type(right), 0.0) if left is None else left
    right = nothing.get(type(left), 0.0) if right is None else right
    return COMPARISONS[sign](rank(left), rank(right))


def has_wildcards(text: str) -> bool:
    return re.search("[*?~]", text) is not None


@lru_cache(maxsize=256)
def wildcards(text: str) -> re.Pattern[str]:
    """* is any text, ? is one character, and ~ takes the next of these as it is."""
    pieces = [""]
    for token in re.findall(r"~[*?~]|.", text.casefold(), re.DOTALL):
        if token == "*":
            pieces.append("")
        else:
            pieces[-1] += "." if token == "?" else re.escape(token[-1])
    first, *others = pieces
    # Atomic groups, or many stars would take exponential time.
    middle = "".join(f"(?>.*?{piece})" for piece in others[:-1])
    return re.compile(first + middle + "".join(f".*{piece}" for piece in others[-1:]), re.DOTALL)
