"""Reads the cells of an .xlsx file.

The XML is read directly: libraries hide formulas with no stored value and error cells, or take
seconds to reach the row that is one too many.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from fgpcore.formats.sheets import DATE, NO_STORED_VALUE, Sheet, Value, error_value

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_NOT_A_FORMAT_CODE = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general', re.IGNORECASE)
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


def read_xlsx(archive: ZipFile) -> list[Sheet]:
    """The caller has screened the archive for size, and for entity declarations."""
    links = list(_elements(archive, "xl/_rels/workbook.xml.rels", "Relationship"))
    paths = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target")))[1:] for link in links
    }
    parts = {link.get("Type").rpartition("/")[2]: paths[link.get("Id")] for link in links}
    strings = (
        [_text(item) for item in _elements(archive, parts["sharedStrings"], "si")]
        if "sharedStrings" in parts
        else []
    )
    dates = _date_styles(archive, parts["styles"]) if "styles" in parts else set()
    sheets = []
    for entry in _elements(archive, "xl/workbook.xml", "sheet"):
        sheet, number = Sheet(entry.get("name")), 0
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        for row in _elements(archive, paths[link], "row"):
            number, column = int(row.get("r", number + 1)), -1
            cells: dict[int, Value] = {}
            for cell in row:
                column = _column(cell.get("r")) if cell.get("r") else column + 1
                cells[column] = _value(cell, strings, dates)
            sheet.add(number, cells)
            row.clear()
        sheets.append(sheet)
    return sheets


def _elements(archive: ZipFile, path: str, tag: str) -> Iterator[Any]:
    with archive.open(path) as stream:
        yield from (element for _, element in iterparse(stream) if element.tag.endswith(f"}}{tag}"))


def _children(element: Any) -> dict[str, Any]:
    return {child.tag.rpartition("}")[2]: child for child in element}


def _column(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789"):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _text(item: Any) -> str:
    """Plain or rich text. A raised run is a power, and a phonetic guide is no part of it."""
    text = ""
    for child in item:
        if child.tag.endswith("}t"):
            text += child.text or ""
        elif child.tag.endswith("}r"):
            is_raised = any(part.get("val") == "superscript" for part in child.iter())
            text += "^" * is_raised + (_children(child)["t"].text or "")
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _date_styles(archive: ZipFile, path: str) -> set[str]:
    codes = {item.get("numFmtId"): item.get("formatCode", "") for item in _elements(archive, path, "numFmt")}

    def is_date(number: str) -> bool:
        if number in codes:
            return bool(re.search("[dmyhs]", _NOT_A_FORMAT_CODE.sub("", codes[number]), re.IGNORECASE))
        return int(number) in _BUILT_IN_DATES

    styles = [style for table in _elements(archive, path, "cellXfs") for style in table]
    return {str(at) for at, style in enumerate(styles) if is_date(style.get("numFmtId", "0"))}


def _value(cell: Any, strings: list[str], dates: set[str]) -> Value:
    kind, parts = cell.get("t", "n"), _children(cell)
    if "is" in parts:
        return _text(parts["is"])
    stored: str | None = parts["v"].text if "v" in parts else None
    if stored is None:
        is_empty_text = kind == "str" and "v" in parts
        return NO_STORED_VALUE if "f" in parts and not is_empty_text else None
    if kind == "d" or (kind == "n" and cell.get("s") in dates):
        return DATE
    if kind == "e":
        return error_value(stored)
    if kind == "s":
        return strings[int(stored)]
    return float(stored) if kind == "n" else stored == "1" if kind == "b" else stored
