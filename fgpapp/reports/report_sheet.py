"""A sheet that is read, not edited: formatted, set up for printing, and perhaps with a chart."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fgpapp.text.tables import SHARES
from fgpcore.formats import SheetToWrite

_LINE_POINTS, _TALLEST_POINTS = 15, 409


@dataclass(frozen=True)
class ReportSheet(SheetToWrite):
    charted: str = ""  # a column of shares, drawn as bars against the first
    share_rows: Collection[str] = ()  # by their first cell
    WIDEST = 70

    def lay_out(self, target: Any) -> None:
        from openpyxl.worksheet.properties import PageSetupProperties

        super().lay_out(target)
        target.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        target.page_setup.orientation, target.page_setup.fitToHeight = "landscape", 0
        target.oddHeader.left.text = self.title.replace("&", "&&")[:100]  # & starts a header's codes
        target.oddFooter.right.text = "Page &P of &N"
        target.print_title_rows = "1:1"
        for number, row in enumerate(self.rows, 2 + bool(self.note)):
            if (lines := max(map(self._lines, row), default=1)) > 1:
                target.row_dimensions[number].height = min(_LINE_POINTS * lines, _TALLEST_POINTS)
        if self.charted:
            target.add_chart(self._bars(target), f"A{len(self.rows) + 4}")

    def style(self, row: Sequence[Any], at: int) -> dict[str, Any]:
        value = row[at]
        if not isinstance(value, float) or not math.isfinite(value):
            return self._column_styles[at]
        is_share = self.headings[at] in SHARES or row[0] in self.share_rows
        return self._column_styles[at] | {"number_format": "0%" if is_share else _number_format(value)}

    @cached_property
    def _column_styles(self) -> list[dict[str, Any]]:
        from openpyxl.styles import Alignment

        styles = []
        for values in map(self.sample, range(len(self.headings))):
            are_numbers = values and not any(isinstance(value, str) for value in values)
            side = "right" if are_numbers else "left"
            styles.append({"alignment": Alignment(side, "top", wrap_text=True, indent=1)})
        return styles

    def _lines(self, value: Any) -> int:
        """How many a wrapped text takes. Not every program fits a row's height by itself."""
        room = self.WIDEST - 3
        if not isinstance(value, str) or (len(value) <= room and "\n" not in value):
            return 1
        return sum(len(textwrap.wrap(line, room)) for line in value.splitlines())

    def _bars(self, target: Any) -> Any:
        from openpyxl.chart import BarChart, Reference

        column, last = self.headings.index(self.charted) + 1, len(self.rows) + 1
        chart = BarChart(barDir="bar", varyColors=False)
        chart.add_data(Reference(target, column, 1, column, last), titles_from_data=True)
        chart.set_categories(Reference(target, 1, 2, 1, last))
        chart.title, chart.legend, chart.height = self.charted, None, 4 + 0.6 * last
        chart.x_axis.delete = chart.y_axis.delete = False
        chart.x_axis.scaling.orientation = "maxMin"
        chart.y_axis.scaling.min, chart.y_axis.scaling.max, chart.y_axis.number_format = 0, 1, "0%"
        return chart


def _number_format(value: float) -> str:
    """About four digits."""
    if abs(value) >= 1000 or round(value, 9) % 1 == 0:
        return "#,##0"
    return "0.00" + "#" * max(0, 2 - math.ceil(math.log10(abs(value))))
