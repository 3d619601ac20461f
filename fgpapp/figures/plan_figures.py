"""Figures of a family of variables: a shaded grid, and lines over time."""

from __future__ import annotations

from html import escape

import numpy as np

from fgpapp.figures.style import DASHES, PALETTE, SYMBOLS, Figure, axis, faded, figure
from fgpapp.text.escape import label
from fgpapp.text.grids import Grid
from fgpcore.basics import short

MOST_LINES = 12
_SHADE = 0.55


def heat_table(grid: Grid, is_change: bool = False) -> str:
    """HTML, darker where a value is larger. Totals are not shaded, and zeros are faint."""
    (head, *body), labels = grid.table(), len(grid.down)
    largest = float(np.nanmax(abs(grid.values), initial=0.0)) or 1.0

    def cell(value: float | None, is_total: bool) -> str:
        if not value:
            return f'<td class="number fgp-faint">{"" if value is None else 0}</td>'
        text = "+" * (is_change and value > 0) + short(value, 3 if abs(value) < 1000 else 4)
        if is_total:
            return f'<td class="number"><b>{text}</b></td>'
        shade = faded(PALETTE[0] if value > 0 else PALETTE[5], round(_SHADE * abs(value) / largest, 2))
        return f'<td class="number" style="background:{shade}">{text}</td>'

    lines = [
        "".join(f"<th{' class=number' * (at >= labels)}>{escape(text)}</th>" for at, text in enumerate(head))
    ]
    for row, values in enumerate(body):
        cells = (
            cell(v, row >= len(grid.rows) or at >= len(grid.columns)) for at, v in enumerate(values[labels:])
        )
        lines.append("".join([*(f"<th scope=row>{escape(text)}</th>" for text in values[:labels]), *cells]))
    rows = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<div class='fgp-table fgp-grid'><table>{rows}</table></div>"


def time_figure(grid: Grid, title: str) -> Figure:
    """A line for each row, along the columns; with many rows, the largest."""
    if grid.across is None:
        grid = Grid([title], grid.down[0], [(title,)], [row[0] for row in grid.rows], grid.values.T)
    largest = sorted(np.argsort(-np.nansum(abs(grid.values), axis=1), kind="stable")[:MOST_LINES].tolist())
    traces = [
        {
            "x": [label(member) for member in grid.columns],
            "y": [None if np.isnan(value) else value for value in grid.values[row].tolist()],
            "name": label(", ".join(grid.rows[row]), 24),
            "mode": "lines+markers",
            "line": {"color": PALETTE[at % len(PALETTE)], "dash": DASHES[at % len(DASHES)]},
            "marker": {"size": 7, "symbol": SYMBOLS[at % len(SYMBOLS)]},
            "hovertemplate": "%{y:,.5~g} in %{x}",
        }
        for at, row in enumerate(largest)
    ]
    across, up = axis(label(grid.across), type="category"), axis(label(title, 40), rangemode="tozero")
    return figure(traces, 290, xaxis=across, yaxis=up, showlegend=len(traces) > 1)
