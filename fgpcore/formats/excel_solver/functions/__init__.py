"""The spreadsheet functions that are followed. Each takes the calculation, and then its arguments.

An argument that is left empty arrives as None, and is not the same as one that is left out.
"""

from __future__ import annotations

from collections.abc import Callable

from fgpcore.formats.excel_solver.functions import (
    conditional,
    data,
    extrema,
    lookups,
    references,
    smooth,
    sums,
)
from fgpcore.formats.excel_solver.values import Value

FUNCTIONS: dict[str, Callable[..., Value]] = {
    name: function
    for module in (sums, conditional, lookups, references, data, extrema, smooth)
    for name, function in module.FUNCTIONS.items()
}
TAKE_ARRAYS = ("SUMPRODUCT", "MMULT", "LOOKUP")  # even outside an array formula
PLACE_ONLY = ("OFFSET", "ROW", "COLUMN", "ROWS", "COLUMNS")  # they do not read their first argument's cells
MOVING = ("OFFSET", "INDIRECT", "ANCHORARRAY", "RANGE")  # they may reach cells that the formula does not name
