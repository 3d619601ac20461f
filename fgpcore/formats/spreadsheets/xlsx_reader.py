"""Reads the cells of an .xlsx file.

The XML is read directly: libraries hide formulas with no stored value and error cells, or take
seconds to reach the row that is one too many.
"""

from __future__ import annotations

import math
import posixpath
import re
from collections.abc import Iterator
from functools import partial
from string import ascii_uppercase
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from fgpcore.formats.spreadsheets.long_tables import MANY_ROWS, refuse_long_table
from fgpcore.formats.spreadsheets.sheets import (
    DATE,
    DURATION,
    NO_STORED_VALUE,
    UNKNOWN_FORMULA,
    Merge,
    Percentage,
    Sheet,
    Unreadable,
    Value,
    as_time,
    column_number,
    error_value,
    is_percentage,
    iso_date,
    joined_runs,
)
from fgpcore.formats.spreadsheets.tables import CONTINUED

_BUILT_IN_TIMES = dict.fromkeys([*range(14, 18), 22, *range(27, 37), *range(50, 59)], DATE) | dict.fromkeys(
    [*range(18, 22), *range(45, 48)], DURATION
)
_FILLED_ROW = re.compile(rb'<row r="(\d+)"[^>]*>(?:<c [^>]*/>)*+<c ')
_BYTES_A_ROW = 30  # at the least
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


def _links(archive: ZipFile) -> list[tuple[str, str, str]]:
    """Each part's id, kind and path."""
    return [
        (
            link.get("Id"),
            link.get("Type").rpartition("/")[2],
            posixpath.normpath(posixpath.join("/xl", link.get("Target")))[1:],
        )
        for link in elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    ]


def sheet_parts(archive: ZipFile) -> dict[str, str]:
    """Each sheet's path in the archive, by its name."""
    paths = {key: path for key, _, path in _links(archive)}
    return {
        entry.get("name"): paths[next(value for key, value in entry.items() if key.endswith("}id"))]
        for entry in elements(archive, "xl/workbook.xml", "sheet")
    }


def read_xlsx(archive: ZipFile) -> list[Sheet]:
    """The caller has screened the archive for size, and for entity declarations."""
    parts, paths = {kind: path for _, kind, path in _links(archive)}, sheet_parts(archive)
    items = elements(archive, parts["sharedStrings"], "si") if "sharedStrings" in parts else iter(())
    strings = _Strings(items)
    times, percentages = _styles(archive, parts["styles"]) if "styles" in parts else ({}, set())
    # Libraries that cannot calculate store 0 for each formula, and ask for a calculation on opening.
    is_uncalculated = any(
        _is_set(entry, "fullCalcOnLoad") for entry in elements(archive, "xl/workbook.xml", "calcPr")
    )
    book, sheets = _Book(strings, times, percentages, counts_from_1904(archive), is_uncalculated), []
    for entry in elements(archive, "xl/workbook.xml", "sheet"):
        path = paths[entry.get("name")]
        read = partial(_read_sheet, archive, path, entry, book)
        if archive.getinfo(path).file_size > _BYTES_A_ROW * MANY_ROWS:
            xml = archive.read(path)
            shared = archive.read(parts["sharedStrings"]) if "sharedStrings" in parts else b""
            if xml.count(b"row>") > MANY_ROWS and CONTINUED.encode() not in xml + shared:
                refuse_long_table(list(map(int, _FILLED_ROW.findall(xml))), read)
        sheets.append(read(math.inf))
    return sheets


class _Strings:
    """The shared strings, read only as far as they are asked for."""

    def __init__(self, items: Iterator[Any]) -> None:
        self._items = items
        self._read: list[str] = []

    def __getitem__(self, at: int) -> str:
        while len(self._read) <= at:
            self._read.append(_text(next(self._items)))
        return self._read[at]


def _read_sheet(archive: ZipFile, path: str, entry: Any, book: _Book, last_row: float) -> Sheet:
    sheet = Sheet(entry.get("name"), is_hidden=entry.get("state", "visible") != "visible")
    with archive.open(path) as stream:
        _fill(sheet, stream, book, last_row)
    return sheet


def counts_from_1904(archive: ZipFile) -> bool:
    return any(_is_set(entry, "date1904") for entry in elements(archive, "xl/workbook.xml", "workbookPr"))


class _Book(NamedTuple):
    strings: _Strings
    times: dict[str, Unreadable]  # by style
    percentages: set[str]
    from_1904: bool
    is_uncalculated: bool


def _fill(sheet: Sheet, stream: IO[bytes], book: _Book, last_row: float) -> None:
    number = 0
    for _, element in iterparse(stream):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            number, column = int(element.get("r", number + 1)), -1
            if number > last_row:
                return
            cells: dict[int, Value] = {}
            formulas = {}
            for cell in element:
                column, parts = _column(cell.get("r", "")) if cell.get("r") else column + 1, _children(cell)
                cells[column] = _value(cell, parts, book)
                if "f" in parts:
                    formulas[column] = parts["f"].text or UNKNOWN_FORMULA
            sheet.add(number, cells, formulas, _is_set(element, "hidden") or element.get("ht") == "0")
            element.clear()
        elif tag == "col" and (_is_set(element, "hidden") or element.get("width") == "0"):
            sheet.hidden_columns.append(range(int(element.get("min", 1)) - 1, int(element.get("max", 1))))
        elif tag == "mergeCell" and ":" in element.get("ref", ""):
            first, last = element.get("ref", "").split(":")
            rows = range(int(first.lstrip(ascii_uppercase)), int(last.lstrip(ascii_uppercase)) + 1)
            sheet.merges.append(Merge(rows, range(_column(first), _column(last) + 1)))


def _is_set(element: Any, flag: str) -> bool:
    return element.get(flag) in ("1", "true")


def elements(archive: ZipFile, path: str, tag: str) -> Iterator[Any]:
    with archive.open(path) as stream:
        yield from (element for _, element in iterparse(stream) if element.tag.endswith(f"}}{tag}"))


def _children(element: Any) -> dict[str, Any]:
    return {child.tag.rpartition("}")[2]: child for child in element}


def _column(reference: str) -> int:
    return column_number(reference.rstrip("0123456789"))


def _text(item: Any) -> str:
    """Plain or rich text. A phonetic guide is no part of it."""
    runs = []
    for child in item:
        if child.tag.endswith("}t"):
            runs.append((child.text or "", False))
        elif child.tag.endswith("}r"):
            is_raised = any(part.get("val") == "superscript" for part in child.iter())
            runs.append((_children(child)["t"].text or "", is_raised))
    text = runs[0][0] if len(runs) == 1 and not runs[0][1] else joined_runs(runs)
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _styles(archive: ZipFile, path: str) -> tuple[dict[str, Unreadable], set[str]]:
    """Those that show a number as a time, and as a percentage."""
    codes = {item.get("numFmtId"): item.get("formatCode", "") for item in elements(archive, path, "numFmt")}
    numbers = [style.get("numFmtId", "0") for table in elements(archive, path, "cellXfs") for style in table]
    kinds = (
        as_time(codes[number]) if number in codes else _BUILT_IN_TIMES.get(int(number)) for number in numbers
    )
    is_share = (
        is_percentage(codes[number]) if number in codes else number in ("9", "10") for number in numbers
    )
    times = {str(at): kind for at, kind in enumerate(kinds) if kind}
    return times, {str(at) for at, is_so in enumerate(is_share) if is_so}


def _value(cell: Any, parts: dict[str, Any], book: _Book) -> Value:
    kind = cell.get("t", "n")
    if "is" in parts:
        return _text(parts["is"])
    stored: str | None = parts["v"].text if "v" in parts else None
    if stored is None:
        is_empty_text = kind == "str" and "v" in parts and not book.is_uncalculated
        return NO_STORED_VALUE if "f" in parts and not is_empty_text else None
    if book.is_uncalculated and "f" in parts and stored == "0":
        return NO_STORED_VALUE._replace(serial=0.0)
    style = cell.get("s", "0")
    if kind == "d":
        return iso_date(stored)
    if kind == "n" and style in book.times:
        return book.times[style].counting(float(stored), book.from_1904)
    if kind == "n" and style in book.percentages:
        return Percentage(stored)
    if kind == "e":
        return error_value(stored)
    if kind == "s":
        return book.strings[int(stored)]
    if kind == "b":
        return stored == "1"
    return float(stored) if kind == "n" else stored
