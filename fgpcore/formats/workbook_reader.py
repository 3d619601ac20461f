"""Reads .xlsx, .ods and .xls workbooks into sheets."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

from fgpcore.formats.sheets import DATE, MOST_ROWS, NO_STORED_VALUE, Sheet, Value, error_value, too_large
from fgpcore.formats.tables import table_named
from fgpcore.model import caps
from fgpcore.model.errors import InputError

ZIP_SIGNATURE, XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_TITLE_ROWS = 10  # room for titles and headings, when rows are counted against a limit
_ROW_LIMITS = {"constraints": caps.CONSTRAINTS, "variables": caps.VARIABLES}


def read_workbook(data: bytes) -> list[Sheet]:
    """The content decides the kind, whatever the extension says."""
    try:
        if data.startswith(XLS_SIGNATURE):
            return _read_xls(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > caps.UNPACKED_BYTES:
                raise InputError(
                    f"it unpacks to more than the limit of {caps.UNPACKED_BYTES >> 20} MB",
                    "Copy the problem's sheets into a new workbook.",
                )
            return _read_ods(archive) if "content.xml" in archive.namelist() else _read_xlsx(data, archive)
    except InputError:
        raise
    except Exception:  # the libraries raise many kinds of error for a damaged file
        raise InputError(
            "it is damaged, protected by a password, or not a workbook",
            "Open it in a spreadsheet program, and save it again as .xlsx.",
        ) from None


def _screen(archive: zipfile.ZipFile, name: str, marks: dict[bytes, int]) -> dict[bytes, int]:
    """Counts marks in the raw XML, which is far quicker than parsing it."""
    counts = dict.fromkeys(marks, 0)
    with archive.open(name) as stream:
        while chunk := stream.read(1 << 22):
            for mark, most in marks.items():
                counts[mark] += chunk.count(mark)
                if counts[mark] > most:
                    raise too_large()
    return counts


def _read_xlsx(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    import openpyxl

    marks = {b"</row>": MOST_ROWS, b"</c>": caps.CELLS, b"<si>": caps.CELLS, b"<f": 10 * caps.CELLS}
    counts = {name: _screen(archive, name, marks) for name in archive.namelist() if name.endswith(".xml")}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stored = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = []
        for source in stored.worksheets:
            count, table = counts[source._worksheet_path], table_named(source.title)
            if table and count[b"</c>"] > 3 * _ROW_LIMITS.get(table.key, caps.CELLS) + _TITLE_ROWS:
                _check_rows(archive.read(source._worksheet_path), table.key)
            unstored = _formulas_without_values(archive.read(source._worksheet_path)) if count[b"<f"] else {}
            sheets.append(_xlsx_sheet(source, unstored))
    return sheets


def _check_rows(xml: bytes, table: str) -> None:
    rows = len(re.findall(rb'<c r="A\d+"[^>]*[^/]>', xml))
    if rows > _ROW_LIMITS[table] + _TITLE_ROWS and b"(continued)" not in xml:
        caps.check_count(rows, _ROW_LIMITS[table], f"rows of {table}")


def _formulas_without_values(xml: bytes) -> dict[int, list[int]]:
    from openpyxl.utils.cell import coordinate_to_tuple

    found: dict[int, list[int]] = {}
    for match in re.finditer(rb"<c ([^>]*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(<v ?/>|<v></v>)?</c>", xml):
        is_empty_text = b't="str"' in match[1] and match[2]
        if not is_empty_text and (reference := re.search(rb'\br="(\w+)"', match[1])):
            row, column = coordinate_to_tuple(reference[1].decode())
            found.setdefault(row, []).append(column - 1)
    return found


def _xlsx_sheet(source: Any, unstored: dict[int, list[int]]) -> Sheet:
    sheet, seen = Sheet(source.title), 0
    source.reset_dimensions()
    for number, row in enumerate(source.iter_rows(), 1):
        seen += len(row) + 1
        if seen > 10 * caps.CELLS:
            raise too_large()
        if row:
            cells = {at: _xlsx_value(cell) for at, cell in enumerate(row) if cell.value is not None}
            sheet.add(number, cells | dict.fromkeys(unstored.get(number, ()), NO_STORED_VALUE))
    return sheet


def _xlsx_value(cell: Any) -> Value:
    if cell.data_type == "e":
        return error_value(cell.value)
    if isinstance(cell.value, datetime.date | datetime.time | datetime.timedelta):
        return DATE
    return cell.value if isinstance(cell.value, str | bool) else float(cell.value)


def _read_xls(data: bytes) -> list[Sheet]:
    import xlrd

    def value(cell: Any) -> Value:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_value(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return DATE
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    sheets = []
    for source in xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True).sheets():
        sheets.append(Sheet(source.name))
        for row in range(source.nrows):
            cells = {at: value(cell) for at, cell in enumerate(source.row(row))}
            # In this format only a formula that was never worked out leaves text of no length.
            unstored = [
                at
                for at, cell in enumerate(source.row(row))
                if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value
            ]
            sheets[-1].add(row + 1, cells | dict.fromkeys(unstored, NO_STORED_VALUE))
    return sheets


def _read_ods(archive: zipfile.ZipFile) -> list[Sheet]:
    from defusedxml.ElementTree import iterparse

    _screen(archive, "content.xml", {b"</table:table-row>": MOST_ROWS, b"</table:table-cell>": caps.CELLS})
    sheets: list[Sheet] = []
    number = 1
    for event, element in iterparse(archive.open("content.xml"), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            sheets.append(Sheet(element.get(f"{_TABLE}name", "")))
            number = 1
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            cells, repeats = _ods_row(element), int(element.get(f"{_TABLE}number-rows-repeated", 1))
            for offset in range(repeats if cells else 0):
                sheets[-1].add(number + offset, cells)
            number += repeats
            element.clear()
    return sheets


def _ods_row(row: Any) -> dict[int, Value]:
    cells: dict[int, Value] = {}
    column = 0
    for cell in row:
        value, repeats = _ods_value(cell), int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if value != "":
            if column + repeats > caps.VARIABLES + 100:
                raise too_large()
            cells |= dict.fromkeys(range(column, column + repeats), value)
        column += repeats
    return cells


def _ods_value(cell: Any) -> Value:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join("".join(paragraph.itertext()) for paragraph in cell.iterfind(f"{_TEXT}p")).strip()
    if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
        return error_value(text)
    if kind in ("float", "percentage", "currency") and cell.get(f"{_OFFICE}value") is not None:
        return float(cell.get(f"{_OFFICE}value"))
    if kind in ("date", "time"):
        return DATE
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    return NO_STORED_VALUE if cell.get(f"{_TABLE}formula") and kind != "string" and not text else text
