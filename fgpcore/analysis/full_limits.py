"""The limits that a plan fills, counting those whose room is too little for another whole unit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.region import Region
from fgpcore.model.alpha_cut import cut
from fgpcore.model.problem import Problem
from fgpcore.steps.result import Result


class Squeeze(NamedTuple):
    """A row whose room is too little for one more of some whole number."""

    lacking: list[float]  # the room that each such step lacks, the least first
    is_whole: bool  # the row holds nothing but whole numbers
    is_full: bool  # and no step of any of them fits


def has_whole_numbers(problem: Problem) -> bool:
    return any(variable.integer for variable in problem.variables.values())


def squeezes(region: Region, x: Vector) -> dict[int, Squeeze]:
    """Return them by row. A step that a decision's own bound forbids does not count."""
    found, matrix, activity = {}, region.matrix, region.matrix @ x
    has_whole = abs(matrix) @ region.integer.astype(float) > 0
    for row in np.flatnonzero(has_whole & (region.row_lower < region.row_upper)).tolist():
        own = slice(matrix.indptr[row], matrix.indptr[row + 1])
        is_used = matrix.data[own] != 0
        columns, sizes = matrix.indices[own][is_used], matrix.data[own][is_used]
        above, below = region.row_upper[row] - activity[row], activity[row] - region.row_lower[row]
        moved = x[columns] + np.sign(sizes) * (1 if above <= below else -1)
        can_move = (
            region.integer[columns] & (region.lower[columns] <= moved) & (moved <= region.upper[columns])
        )
        lacking = abs(sizes[can_move]) - min(above, below)
        is_short = lacking > tolerances.ROW_KEPT * abs(sizes[can_move])
        if is_short.any():
            is_whole = bool(region.integer[columns].all())
            found[row] = Squeeze(sorted(lacking[is_short].tolist()), is_whole, is_whole and all(is_short))
    return found


def full_constraints(problem: Problem, result: Result) -> list[str]:
    """Return the binding constraints, and then those in which no further whole unit fits."""
    if not (result.has_plan and has_whole_numbers(problem)):
        return result.binding
    region = cut(problem, NONLINEAR_GOALS).strict
    found = squeezes(region, region.point(result.variables))
    names = (region.row_names[row] for row, own in found.items() if own.is_full)
    return list(dict.fromkeys([*result.binding, *(name for name in names if name in problem.layout.by_row)]))
