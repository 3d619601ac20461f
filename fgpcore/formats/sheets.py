"""A spreadsheet as rows of cells that know where they are."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from fgpcore.model import caps
from fgpcore.model.errors import InputError, quote

MOST_ROWS = 250_000


class Unreadable(NamedTuple):
    """A cell whose content cannot be trusted. It is an error only if the cell is needed."""

    cause: str
    remedy: str


Value = str | float | bool | Unreadable | None
DATE = Unreadable(
    "it holds a date or time, probably because the spreadsheet converted what was typed (such as 1/2 or 3.5)",
    "Format the cell as a number or as text, and type the value again.",
)
NO_STORED_VALUE = Unreadable(
    "it holds a spreadsheet formula with no stored value",
    "Open the file in a spreadsheet program and save it; or, for a formula of the problem, remove the "
    "leading =.",
)


def error_value(shown: str) -> Unreadable:
    return Unreadable(
        f"it holds the spreadsheet error {quote(shown)}",
        "Correct the cell. Type a formula that starts with =, + or - after an apostrophe (').",
    )


class Cell(NamedTuple):
    value: Value
    place: str


class Line(NamedTuple):
    number: int
    cells: dict[int, Value]  # only those that hold something, by column from 0


@dataclass
class Sheet:
    name: str
    lines: list[Line] = field(default_factory=list)
    cell_count: int = 0

    def add(self, number: int, cells: dict[int, Value]) -> None:
        cleaned = {at: value.strip() if isinstance(value, str) else value for at, value in cells.items()}
        kept: dict[int, Value] = {
            at: value for at, value in cleaned.items() if value is not None and value != ""
        }
        if kept:
            self.lines.append(Line(number, kept))
            self.cell_count += len(kept)
            if len(self.lines) > MOST_ROWS or self.cell_count > caps.CELLS:
                raise too_large()

    def place(self, row: int, column: int | None = None) -> str:
        where = f"row {row}" if column is None else f"cell {column_letters(column)}{row}"
        return f"sheet {quote(self.name)}, {where}" if self.name else where

    def cell(self, line: Line, column: int) -> Cell:
        return Cell(line.cells.get(column), self.place(line.number, column))


def too_large() -> InputError:
    return InputError(
        f"it has more than the limit of {MOST_ROWS:,} rows or {caps.CELLS:,} cells",
        "Leave zeros blank, or write one formula a row.",
    )


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
