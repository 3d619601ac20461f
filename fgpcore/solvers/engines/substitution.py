"""A start for a linear program with many `abs`, or `min` and `max` of two, from one with far fewer rows.

z >= a(x) and z >= b(x)   become   z = a(x) + s  with s >= 0,   and the one row  a(x) + s >= b(x)

An interior point method pays for each row. Its basis is carried back, and the simplex confirms it.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from fgpcore.crisp.functions import Indices, Vector, padded
from fgpcore.crisp.region import Region
from fgpcore.solvers.engines.highs import RELAXED, Highs

_STATUS = highspy.HighsBasisStatus


def piece_rows(model: Region) -> list[int]:
    """Return the rows that hold the pieces of a `min`, `max` or `abs`. Each has its hidden column's name."""
    return [row for row, name in enumerate(model.row_names) if "#" in name and name in model.index]


def _two_piece_columns(model: Region) -> tuple[Indices, Indices]:
    """Return the hidden columns that have two rows, and for each a row that holds no other such column."""
    counts = Counter(model.row_names)
    is_one_sided = (np.isinf(model.row_lower) != np.isinf(model.row_upper)).tolist()
    named = ((model.row_names[row], row) for row in piece_rows(model) if is_one_sided[row])
    pairs = {model.index[name]: row for name, row in named if counts[name] == 2}
    columns, rows = np.array([*pairs], np.int64), np.array([*pairs.values()], np.int64)
    among = model.matrix[rows][:, columns]
    is_usable = (np.diff(among.indptr) == 1) & (among.diagonal() != 0) & (model.lower < model.upper)[columns]
    return columns[is_usable], rows[is_usable]


def substituted_basis(model: Region, scale: Vector, cost: Vector, seconds: float) -> Any:
    """Return a basis that should be optimal, or None. The hidden columns' own bounds are left out."""
    columns, rows = _two_piece_columns(model)
    own, is_upper = model.matrix[rows][:, columns].diagonal(), np.isfinite(model.row_upper[rows])
    solved_for = sparse.csr_array((1 / own, (columns, rows)), model.matrix.shape[::-1])
    slack_signs = np.zeros(model.size)
    slack_signs[columns] = np.where(is_upper, -1.0, 1.0) * np.sign(own)
    change = sparse.eye_array(model.size) - solved_for @ model.matrix + sparse.diags_array(slack_signs)
    taken = model.matrix @ (solved_for @ np.nan_to_num(model.right_sides, posinf=0.0, neginf=0.0))
    lower, upper, origin = model.lower.copy(), model.upper.copy(), padded(model.origin, model.size).copy()
    lower[columns], upper[columns], origin[columns] = 0.0, np.inf, 0.0
    kept = np.setdiff1d(np.arange(len(taken)), rows)
    smaller = replace(
        model,
        lower=lower,
        upper=upper,
        origin=origin,
        matrix=sparse.csr_array(model.matrix @ change),
        row_lower=model.row_lower - taken,
        row_upper=model.row_upper - taken,
    ).with_rows(kept.tolist())
    # The many equalities of an optimal face miss one another by rounding, and this is only a start.
    highs = Highs(smaller, scale, solver="ipx", presolve="on", **RELAXED)
    if highs.maximize(cost @ change, seconds).status != "optimal" or highs.basis is None:
        return None
    basis = highs.basis[0]
    of_columns, of_rows = np.array(basis.col_status, object), np.empty(len(taken), object)
    of_rows[kept] = basis.row_status
    for column, row, has_upper in zip(columns.tolist(), rows.tolist(), is_upper.tolist(), strict=True):
        at_side = _STATUS.kUpper if has_upper else _STATUS.kLower
        of_rows[row] = _STATUS.kBasic if of_columns[column] == _STATUS.kBasic else at_side
        of_columns[column] = _STATUS.kBasic
    basis.col_status, basis.row_status = of_columns.tolist(), of_rows.tolist()
    return basis, model.size, len(taken)
