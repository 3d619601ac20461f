"""A report's table as it is printed: numbers as text, and what is zero folded away."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fgpapp.text.tables import SHARES, Table, without_empty_columns
from fgpcore.basics import percent, short, tolerances

_MOST_ROWS = 60
_MOST_CHARACTERS = 600


class Printed(NamedTuple):
    lead: Sequence[str]
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: set[int]
    note: str


def printed(table: Table, lead: Sequence[str], is_plan: bool) -> Printed:
    headings, *rows = table if is_plan else without_empty_columns(table)
    numeric = {at for row in rows for at, value in enumerate(row) if isinstance(value, float)}
    kept = [row for row in rows if not is_plan or any(abs(row[at] or 0) > tolerances.NOISE for at in numeric)]

    def shown(heading: str, value: object) -> str:
        if value is None:
            return ""
        if not isinstance(value, float):
            return str(value)[:_MOST_CHARACTERS] + "…" * (len(str(value)) > _MOST_CHARACTERS)
        if is_plan and abs(value) <= tolerances.NOISE:
            return "·"
        return percent(value) if heading in SHARES and not is_plan else short(value, 4)

    zeros, more = len(rows) - len(kept), len(kept) - _MOST_ROWS
    notes = [f"Rows that are 0 throughout are left out ({zeros:,})."] * bool(zeros)
    notes += [f"{more:,} more rows are in the workbook report."] * (more > 0)
    cells = [list(map(shown, headings, row)) for row in kept[:_MOST_ROWS]]
    return Printed(lead, headings, cells, numeric, " ".join(notes))
