"""Reads .xlsx, .ods and .xls workbooks into sheets."""

from __future__ import annotations

import io
import zipfile
from typing import Any
from xml.etree.ElementTree import iterparse

from fgpcore.formats.sheets import DATE, MOST_ROWS, NO_STORED_VALUE, Sheet, Value, error_value, too_large
from fgpcore.formats.xlsx_reader import read_xlsx
from fgpcore.model import caps
from fgpcore.model.errors import InputError

ZIP_SIGNATURE, XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_TAGS_A_CELL = 4


def read_workbook(data: bytes) -> list[Sheet]:
    """The content decides the kind, whatever the extension says."""
    try:
        if data.startswith(XLS_SIGNATURE):
            return _read_xls(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _screen(archive)
            return _read_ods(archive) if "content.xml" in archive.namelist() else read_xlsx(archive)
    except InputError:
        raise
    except Exception:  # the libraries raise many kinds of error for a damaged file
        raise InputError(
            "it is damaged, protected by a password, or not a workbook",
            "Open it in a spreadsheet program, and save it again as .xlsx.",
        ) from None


def _screen(archive: zipfile.ZipFile) -> None:
    """Counts marks in the raw XML, which is far quicker than parsing it."""
    if sum(entry.file_size for entry in archive.infolist()) > caps.UNPACKED_BYTES:
        raise InputError(
            f"it unpacks to more than the limit of {caps.UNPACKED_BYTES >> 20} MB",
            "Copy the problem's sheets into a new workbook.",
        )
    tags = rows = 0
    for name in (name for name in archive.namelist() if name.endswith((".xml", ".rels"))):
        with archive.open(name) as stream:
            while chunk := stream.read(1 << 22):
                if b"<!ENTITY" in chunk:
                    raise ValueError("entities could unpack without limit")
                tags, rows = tags + chunk.count(b"<"), rows + chunk.count(b"row>")
                if tags > _TAGS_A_CELL * caps.CELLS or rows > MOST_ROWS:
                    raise too_large()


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
