"""Tightens variables' bounds from the rows, one row at a time."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Mask, Vector

_MOST_PASSES = 12
_WORTH_ANOTHER_PASS = 16  # times narrower


def propagated_bounds(
    matrix: sparse.csr_array,
    row_lower: Vector,
    row_upper: Vector,
    lower: Vector,
    upper: Vector,
    integer: Mask,
) -> tuple[Vector, Vector]:
    """No feasible point lies outside the result, rounding included. Bounds that cross mean no point."""
    count = len(row_lower)
    used = matrix.data != 0
    row = np.repeat(np.arange(count), np.diff(matrix.indptr))[used]
    column = matrix.indices[used]
    values = matrix.data[used]
    # Each finite side, as an upper limit.
    sides = [
        (row[limited], column[limited], sign * values[limited], sign * side[row[limited]])
        for sign, side in ((1.0, row_upper), (-1.0, row_lower))
        if (limited := np.isfinite(side)[row]).any()
    ]
    lower, upper = _whole(lower, upper, integer)
    for _ in range(_MOST_PASSES):
        widths = upper - lower
        open_ends = np.isinf(lower).sum() + np.isinf(upper).sum()
        for rows, columns, value, side in sides:
            least = value * np.where(value > 0, lower[columns], upper[columns])
            is_open = np.isinf(least)
            least[is_open] = 0.0
            others_closed = np.bincount(rows, is_open, count)[rows] == is_open
            rounding = tolerances.ROUNDING * (np.bincount(rows, abs(least), count)[rows] + abs(side))
            bound = (side - np.bincount(rows, least, count)[rows] + least + rounding) / value
            for pick, tighten, bounds in ((value > 0, np.minimum, upper), (value < 0, np.maximum, lower)):
                tighten.at(bounds, columns[pick & others_closed], bound[pick & others_closed])
        lower, upper = _whole(lower, upper, integer)
        has_closed = np.isinf(lower).sum() + np.isinf(upper).sum() < open_ends
        if (lower > upper).any() or not (
            has_closed or (_WORTH_ANOTHER_PASS * (upper - lower) < widths).any()
        ):
            break
    return lower, upper


def _whole(lower: Vector, upper: Vector, integer: Mask) -> tuple[Vector, Vector]:
    margin = tolerances.ROW_EXACT
    return (
        np.where(integer, np.ceil(lower - margin), lower) + 0.0,
        np.where(integer, np.floor(upper + margin), upper),
    )
