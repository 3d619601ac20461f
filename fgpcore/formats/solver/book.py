"""A workbook's cells with their formulas, and its defined names. Nothing in it is run or followed outside."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import iterparse

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, quote
from fgpcore.formats.spreadsheets.sheets import Sheet, Value, column_letters, column_number
from fgpcore.formats.spreadsheets.xlsx_reader import elements, sheet_parts

_CORNER = r"\$?([A-Za-z]{1,3})?\$?(\d{1,7})?"
_AREA = re.compile(rf"{_CORNER}(?::{_CORNER})?")
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14 - 1


class Address(NamedTuple):
    sheet: str
    row: int
    column: int  # from 0

    @property
    def short(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    @property
    def place(self) -> str:
        return f"sheet {quote(self.sheet)}, cell {self.short}"

    def __str__(self) -> str:
        return f"{self.sheet}!{self.short}"


class Area(NamedTuple):
    sheet: str
    rows: range
    columns: range

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def cells(self) -> Iterator[Address]:
        if self.size > size_limits.RANGE_CELLS:
            raise InputError(
                f"a range has {self.size:,} cells, and the limit is {size_limits.RANGE_CELLS:,}",
                "Narrow it to the cells that are used.",
            )
        return (Address(self.sheet, row, column) for row in self.rows for column in self.columns)


class Formula(NamedTuple):
    text: str
    origin: Address  # where it was written: a shared formula moves from there, and an array starts there
    is_array: bool = False


def read_area(text: str, sheet: str) -> Area | None:
    found = _AREA.fullmatch(text)
    if found is None:
        return None
    left, top, right, bottom = found.groups() if ":" in text else found.groups()[:2] * 2
    if (
        (bool(left), bool(top)) != (bool(right), bool(bottom))
        or not (left or top)
        or (":" not in text and not (left and top))
    ):
        return None
    rows = sorted(map(int, (top, bottom))) if top else (1, _LAST_ROW)
    columns = sorted(column_number(end.upper()) for end in (left, right)) if left else (0, _LAST_COLUMN)
    if rows[0] < 1 or rows[1] > _LAST_ROW or columns[1] > _LAST_COLUMN:
        return None
    return Area(sheet, range(rows[0], rows[1] + 1), range(columns[0], columns[1] + 1))


def defined_names(data: bytes) -> dict[tuple[str, str], str]:
    """By the sheet that a name is scoped to, or "", and the name in lower case."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        sheets = dict(enumerate(sheet_parts(archive)))
        return {
            (sheets.get(int(entry.get("localSheetId", -1)), ""), entry.get("name", "").lower()): entry.text
            or ""
            for entry in elements(archive, "xl/workbook.xml", "definedName")
        }


def stored_values(sheets: Sequence[Sheet]) -> dict[Address, Value]:
    return {
        Address(sheet.name, line.number, column): value
        for sheet in sheets
        for line in sheet.lines
        for column, value in line.cells.items()
    }


class Book:
    def __init__(self, data: bytes, sheets: Sequence[Sheet]) -> None:
        self.names, self.sheets = defined_names(data), {sheet.name.lower(): sheet for sheet in sheets}
        self.values = stored_values(sheets)
        self.formulas: dict[Address, Formula] = {}
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for name, part in sheet_parts(archive).items():
                self._read_formulas(archive, name, part)
        self._last = (1, 0)
        self.include([*self.values, *self.formulas])

    def include(self, cells: Sequence[Address]) -> None:
        """Cells that count as used, though they may be blank."""
        self._last = (
            max([self._last[0], *(c.row for c in cells)]),
            max([self._last[1], *(c.column for c in cells)]),
        )

    def _read_formulas(self, archive: zipfile.ZipFile, sheet: str, part: str) -> None:
        shared: dict[str, Formula] = {}
        with archive.open(part) as stream:
            for _, cell in (item for item in iterparse(stream) if item[1].tag.endswith("}c")):
                entry = next((child for child in cell if child.tag.endswith("}f")), None)
                if entry is not None and (own := read_area(cell.get("r", ""), sheet)):
                    at, kind = next(own.cells()), entry.get("t")
                    formula = Formula(entry.text or "", at, kind == "array")
                    if kind == "shared":
                        formula = shared.setdefault(entry.get("si", ""), formula)
                    covered = read_area(entry.get("ref", ""), sheet) if formula.is_array else None
                    self.formulas.update(dict.fromkeys((covered or own).cells(), formula))
                    size_limits.check_count(len(self.formulas), size_limits.CELLS, "formulas")
                cell.clear()

    def area(self, text: str, sheet: str) -> Area | None:
        """Whole rows and columns are cut down to where the workbook is used."""
        title, mark, reference = text.rpartition("!")
        own = self.sheets.get(title.strip("'").replace("''", "'").lower() if mark else sheet.lower())
        area = own and read_area(reference, own.name)
        if not area:
            return None
        rows = range(1, self._last[0] + 1) if len(area.rows) == _LAST_ROW else area.rows
        columns = range(self._last[1] + 1) if len(area.columns) > _LAST_COLUMN else area.columns
        return Area(area.sheet, rows, columns)

    def named(self, text: str, sheet: str) -> str | None:
        title, mark, name = text.rpartition("!")
        scope = title.strip("'").replace("''", "'") if mark else sheet
        return self.names.get((scope, name.lower()), self.names.get(("", name.lower())))
