"""A region without its fixed columns, which makes an optimal face a small model."""

from __future__ import annotations

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Mask, Quadratic, Vector, padded
from fgpcore.crisp.region import Region
from fgpcore.solvers.answer import Face

_MOST_PASSES = 100


class FreeColumns:
    """`x` is a plan in the whole region. A row that touches it but for rounding is made to touch it."""

    def __init__(self, whole: Region, x: Vector) -> None:
        self.whole = whole
        self.columns = np.flatnonzero(
            can_move(whole) | bool(whole.atoms)
        )  # atoms know columns by their places
        self.start, self.fixed = x[self.columns], x.copy()
        self.fixed[self.columns] = 0.0
        matrix = whole.matrix[:, self.columns]
        self.rows = np.flatnonzero(np.diff(matrix.indptr))
        matrix = matrix[self.rows]
        taken, activity = (whole.matrix @ self.fixed)[self.rows], matrix @ self.start
        terms = tolerances.NO_GAIN * whole.distances(x) + tolerances.NOISE * min(1.0, abs(x).max())
        noise = (whole.absolute @ (terms * ~whole.integer))[self.rows]
        lower, upper = whole.row_lower[self.rows] - taken, whole.row_upper[self.rows] - taken
        is_equality = lower == upper
        activity[abs(activity) <= noise] = 0.0
        # Sides are no longer as written. Only the pieces of a hidden column keep its name.
        names = (whole.row_names[at] for at in self.rows.tolist())
        self.region = Region(
            tuple(whole.names[at] for at in self.columns.tolist()),
            np.minimum(self.start, whole.lower[self.columns]),
            np.maximum(self.start, whole.upper[self.columns]),
            whole.integer[self.columns],
            matrix,
            np.where(is_equality | (lower >= activity - noise), activity, lower),
            np.where(is_equality | (upper <= activity + noise), activity, upper),
            tuple(name if name in whole.hidden_names else "" for name in names),
            extrema=whole.extrema if whole.atoms else None,
            atoms=whole.atoms,
            origin=np.trim_zeros(padded(whole.origin, whole.size)[self.columns], "b"),
        )

    def slopes(self, linear: Quadratic) -> Quadratic:
        """Return a linear function on the free columns, without its constant."""
        return Quadratic.of(0.0, linear.dense(self.whole.size)[self.columns])

    def outward(self, point: Vector) -> Vector:
        x = self.fixed.copy()
        x[self.columns] = point
        return self.whole.snap(x)

    def face(self, face: Face) -> Face:
        """Return a face of the small region as one of the whole."""
        fixed, tight = np.ones(self.whole.size, bool), np.zeros(len(self.whole.row_names), bool)
        fixed[self.columns], tight[self.rows] = face.fixed, face.tight
        return Face(self.outward(face.point), fixed, tight)


def can_move(region: Region) -> Mask:
    """Return the columns that neither their bounds fix, nor an equality in which all the others are fixed."""
    is_free = region.lower < region.upper
    columns = np.flatnonzero(is_free)
    pattern = region.absolute[np.flatnonzero(region.row_lower == region.row_upper)][:, columns].sign()
    for _ in range(_MOST_PASSES):
        is_alone = pattern @ is_free[columns] == 1
        if not is_alone.any():
            break
        is_free[columns[is_alone @ pattern > 0]] = False
    return is_free
