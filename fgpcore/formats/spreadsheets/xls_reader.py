"""Reads the cells of an Excel 97 workbook, with xlrd."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from typing import Any

from fgpcore.formats.spreadsheets.sheets import (
    DATE,
    NO_STORED_VALUE,
    UNKNOWN_FORMULA,
    Merge,
    Percentage,
    Sheet,
    Value,
    as_time,
    error_value,
    is_percentage,
    joined_runs,
)

_FORMULA, _END_OF_SHEET = 0x0006, 0x000A
_SUPERSCRIPT = 1


def read_xls(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True, on_demand=True
    )
    return [_sheet(book, at) for at in range(book.nsheets)]


def _sheet(book: Any, at: int) -> Sheet:
    source = book.sheet_by_index(at)
    sheet = Sheet(source.name, is_hidden=bool(source.visibility))
    sheet.hidden_columns = [range(c, c + 1) for c, column in source.colinfo_map.items() if column.hidden]
    sheet.merges = [
        Merge(range(top + 1, end + 1), range(left, right)) for top, end, left, right in source.merged_cells
    ]
    formulas: dict[int, dict[int, str]] = {}
    for row, column in _formula_cells(book, at):
        formulas.setdefault(row, {})[column] = UNKNOWN_FORMULA
    for row in range(source.nrows):
        cells = {column: _value(book, source, row, column) for column in range(source.row_len(row))}
        is_hidden = row in source.rowinfo_map and bool(source.rowinfo_map[row].hidden)
        sheet.add(row + 1, cells, formulas.get(row, {}), is_hidden)
    return sheet


def _formula_cells(book: Any, at: int) -> Iterator[tuple[int, int]]:
    """xlrd gives a formula's value, but does not say that it was one. The sheet's records do."""
    position, kind = book._sh_abs_posn[at], None
    while kind != _END_OF_SHEET and position + 4 <= len(book.mem):
        kind, length = struct.unpack_from("<HH", book.mem, position)
        if kind == _FORMULA:
            yield struct.unpack_from("<HH", book.mem, position + 4)
        position += 4 + length


def _value(book: Any, source: Any, row: int, column: int) -> Value:
    import xlrd

    cell = source.cell(row, column)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_value(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        code = number_format.format_str if number_format else None
        if time := as_time(code or "") or (DATE if cell.ctype == xlrd.XL_CELL_DATE else None):
            return time.counting(cell.value, bool(book.datemode))
        return Percentage(cell.value) if is_percentage(code or "") else cell.value
    if cell.ctype != xlrd.XL_CELL_TEXT:
        return None
    # In this format only a formula that was never worked out leaves text of no length.
    if not cell.value:
        return NO_STORED_VALUE
    runs = source.rich_text_runlist_map.get((row, column), [])
    starts = [0, *(start for start, _ in runs), len(cell.value)]
    raised = [
        False,
        *(font < len(book.font_list) and book.font_list[font].escapement == _SUPERSCRIPT for _, font in runs),
    ]
    return joined_runs(
        (cell.value[starts[at] : starts[at + 1]], is_raised) for at, is_raised in enumerate(raised)
    )
