"""Writes sheets as .xlsx: numbers as numbers, and text that stays text."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from fgpcore.basics.numbers import exact


@dataclass(frozen=True)
class SheetToWrite:
    title: str
    note: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    shares: Collection[str] | None = (
        None  # for reading, not editing: numbers are formatted, these columns in %
    )
    charted: str = ""  # a column of shares, drawn as bars against the first


def write_workbook(sheets: Iterable[SheetToWrite]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    heading = {"font": Font(bold=True, color="FFFFFF"), "fill": PatternFill("solid", fgColor="1F5F8B")}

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
        for name, setting in style.items():
            setattr(made, name, setting)
        return made

    for sheet in sheets:
        target = book.create_sheet(re.sub(r"[\[\]:*?/\\]", " ", sheet.title)[:28])  # a repeat gains a number
        for at, title in enumerate(sheet.headings):
            lengths = [len(row[at]) for row in sheet.rows[:200] if at < len(row) and isinstance(row[at], str)]
            target.column_dimensions[get_column_letter(at + 1)].width = min(
                110, max(10, len(title), *lengths) + 3
            )
        target.freeze_panes = "A3" if sheet.note else "A2"
        if sheet.note:
            target.append([cell(target, sheet.note, font=Font(italic=True, color="555555"))])
        target.append([cell(target, title, **heading) for title in sheet.headings])
        for row in sheet.rows:
            target.append(
                [
                    None if value is None or value == "" else cell(target, value, **_format(sheet, at, value))
                    for at, value in enumerate(row)
                ]
            )
        if sheet.charted:
            target.add_chart(_bars(sheet, target), f"A{len(sheet.rows) + 4}")
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _format(sheet: SheetToWrite, column: int, value: Any) -> dict[str, str]:
    if sheet.shares is None or not isinstance(value, float) or not math.isfinite(value):
        return {}
    if sheet.headings[column] in sheet.shares:
        return {"number_format": "0%"}
    is_whole = abs(value) >= 1000 or round(value, 9) % 1 == 0
    return {"number_format": "#,##0" if is_whole else "0.00" if abs(value) >= 1 else "0.00####"}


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
