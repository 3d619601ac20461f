"""Writes sheets as .xlsx: numbers as numbers, and text that stays text."""

from __future__ import annotations

import io
import math
import re
import textwrap
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

from fgpcore.basics.numbers import exact

_WIDEST_FOR_EDITING, _WIDEST_FOR_READING = 110, 70
_LINE_POINTS, _TALLEST_POINTS = 15, 409
_FONT: dict[str, Any] = {"name": "Calibri", "size": 11}


@dataclass(frozen=True)
class SheetToWrite:
    title: str
    note: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    # For a sheet that is read, not edited: it is formatted, with the columns of these titles in %.
    shares: Collection[str] | None = None
    charted: str = ""  # a column of shares, drawn as bars against the first
    share_rows: Collection[str] = ()  # by their first cell


def write_workbook(sheets: Iterable[SheetToWrite]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.worksheet.properties import PageSetupProperties

    book = Workbook(write_only=True)
    heading = {
        "font": Font(**_FONT, bold=True, color="FFFFFF"),
        "fill": PatternFill("solid", fgColor="1F5F8B"),
    }

    styles: dict[tuple[Any, ...], Any] = {}  # setting one anew takes longer than writing the cell

    def cell(target: Any, value: Any, **style: Any) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            value = exact(value)
        if isinstance(value, str):  # the format reads _x0041_ as a character's code
            value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)
        made = WriteOnlyCell(target, repr(value) if isinstance(value, float) else value)
        if isinstance(value, str):
            made.data_type, made.number_format = "s", "@"  # never a formula, even after editing
        elif isinstance(value, float):
            made.data_type = "n"  # openpyxl's own way drops the 17th digit
        key = (
            isinstance(value, str),
            *((name, s if isinstance(s, str) else id(s)) for name, s in style.items()),
        )
        if key not in styles:
            for name, setting in style.items():
                setattr(made, name, setting)
            styles[key] = made._style, style  # the settings are kept, so that their ids stay theirs
        made._style = copy(styles[key][0])
        return made

    for sheet in sheets:
        target = book.create_sheet(re.sub(r"[\[\]:*?/\\]", " ", sheet.title)[:28])  # a repeat gains a number
        looks = [_lay_out_column(sheet, target, at) for at in range(len(sheet.headings))]
        if sheet.shares is not None:
            target.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
            target.page_setup.orientation, target.page_setup.fitToHeight = "landscape", 0
            target.oddHeader.left.text = sheet.title.replace("&", "&&")[:100]  # & starts a header's codes
            target.oddFooter.right.text = "Page &P of &N"
            target.print_title_rows = "1:1"
        target.freeze_panes = "A3" if sheet.note else "A2"
        if sheet.note:
            target.append([cell(target, sheet.note, font=Font(**_FONT, italic=True, color="555555"))])
        target.append(
            [cell(target, title, **heading, **looks[at]) for at, title in enumerate(sheet.headings)]
        )
        for number, row in enumerate(sheet.rows, 2 + bool(sheet.note)):
            if sheet.shares is not None and (lines := max(map(_lines, row), default=1)) > 1:
                target.row_dimensions[number].height = min(_LINE_POINTS * lines, _TALLEST_POINTS)
            target.append(
                [
                    None
                    if value is None or value == ""
                    else cell(target, value, **_format(sheet, row, at, looks))
                    for at, value in enumerate(row)
                ]
            )
        if sheet.charted:
            target.add_chart(_bars(sheet, target), f"A{len(sheet.rows) + 4}")
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _lay_out_column(sheet: SheetToWrite, target: Any, at: int) -> dict[str, Any]:
    """Sets its width, and returns the style that its cells share."""
    from openpyxl.styles import Alignment
    from openpyxl.utils import get_column_letter

    values = [row[at] for row in sheet.rows[:200] if at < len(row) and row[at] not in (None, "")]
    lengths = [len(value) for value in values if isinstance(value, str)]
    widest = _WIDEST_FOR_EDITING if sheet.shares is None else _WIDEST_FOR_READING
    width = min(widest, max(10, len(sheet.headings[at]), *lengths) + 3)
    target.column_dimensions[get_column_letter(at + 1)].width = width
    if sheet.shares is None:
        return {}
    side = "right" if values and not lengths else "left"
    return {"alignment": Alignment(side, "top", wrap_text=True, indent=1)}


def _lines(value: Any) -> int:
    """How many a wrapped text takes. Not every program fits a row's height by itself."""
    if not isinstance(value, str) or (len(value) <= _WIDEST_FOR_READING - 3 and "\n" not in value):
        return 1
    return sum(len(textwrap.wrap(line, _WIDEST_FOR_READING - 3)) for line in value.splitlines())


def _format(
    sheet: SheetToWrite, row: Sequence[Any], at: int, looks: Sequence[dict[str, Any]]
) -> dict[str, Any]:
    if sheet.shares is None:
        return {}
    value = row[at]
    if not isinstance(value, float) or not math.isfinite(value):
        return looks[at]
    if sheet.headings[at] in sheet.shares or row[0] in sheet.share_rows:
        return looks[at] | {"number_format": "0%"}
    is_whole = abs(value) >= 1000 or round(value, 9) % 1 == 0
    decimals = "0.00" + "#" * max(0, 2 - math.ceil(math.log10(abs(value) or 1)))  # four digits
    return looks[at] | {"number_format": "#,##0" if is_whole else decimals}


def _bars(sheet: SheetToWrite, target: Any) -> Any:
    from openpyxl.chart import BarChart, Reference

    column, last = sheet.headings.index(sheet.charted) + 1, len(sheet.rows) + 1
    chart = BarChart(barDir="bar", varyColors=False)
    chart.add_data(Reference(target, column, 1, column, last), titles_from_data=True)
    chart.set_categories(Reference(target, 1, 2, 1, last))
    chart.title, chart.legend, chart.height = sheet.charted, None, 4 + 0.6 * last
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.x_axis.scaling.orientation = "maxMin"
    chart.y_axis.scaling.min, chart.y_axis.scaling.max, chart.y_axis.number_format = 0, 1, "0%"
    return chart
