"""Refuses a table with too many rows from its first few, since reading them all takes many seconds."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError
from fgpcore.formats.spreadsheets.sheets import Sheet
from fgpcore.formats.spreadsheets.table_finder import ROW_LIMITS, find_blocks

MANY_ROWS = min(size_limits.CONSTRAINTS, size_limits.VARIABLES)
_HEAD = 20  # rows, among which the headings must be


def refuse_long_table(filled: Sequence[int], read_until: Callable[[int], Sheet]) -> None:
    """`filled` are the numbers of a sheet's rows that hold something. A table is an unbroken run of them."""
    rows = max(np.split(filled, np.flatnonzero(np.diff(filled) != 1) + 1), key=len)
    if len(rows) <= MANY_ROWS:
        return
    head = read_until(int(rows[0]) + _HEAD)
    try:
        blocks, _ = find_blocks(head, with_data=True)
    except InputError:  # reading it in full will say so
        return
    for block in blocks[-1:]:
        if block.table and block.table.key in ROW_LIMITS and block.lines[-1:] == head.lines[-1:]:
            count = int(rows[-1]) - max(block.header.number, int(rows[0]) - 1)
            size_limits.check_count(count, ROW_LIMITS[block.table.key], block.table.key)
