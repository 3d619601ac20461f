"""The feasible region: bounds, linear rows and whole-number variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fgpcore.model.functions import Vector
from fgpcore.model.memo import fingerprint


@dataclass(frozen=True, eq=False)
class Region:
    names: tuple[str, ...]
    lower: Vector
    upper: Vector
    integer: NDArray[np.bool_]
    matrix: sparse.csr_array
    row_lower: Vector
    row_upper: Vector
    row_names: tuple[str, ...]  # of the constraint behind each row; a fuzzy one may give several rows

    @property
    def size(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.names)}

    @cached_property
    def key(self) -> str:
        rows = (self.matrix.indptr, self.matrix.indices, self.matrix.data, self.row_lower, self.row_upper)
        return fingerprint(self.lower, self.upper, self.integer, *rows)

    @property
    def right_sides(self) -> Vector:
        return np.where(np.isfinite(self.row_upper), self.row_upper, self.row_lower)

    def sense(self, row: int) -> str:
        if self.row_lower[row] == self.row_upper[row]:
            return "="
        return "<=" if np.isfinite(self.row_upper[row]) else ">="

    def within(self, lower: Vector, upper: Vector) -> Region:
        return replace(self, lower=np.maximum(self.lower, lower), upper=np.minimum(self.upper, upper))

    def with_rows(self, rows: Sequence[int]) -> Region:
        picked = np.array(rows, int)
        return replace(
            self,
            matrix=self.matrix[picked],
            row_names=tuple(self.row_names[row] for row in rows),
            row_lower=self.row_lower[picked],
            row_upper=self.row_upper[picked],
        )

    def relaxed(self) -> Region:
        """The same region with fractions allowed."""
        return replace(self, integer=np.zeros(self.size, bool))

    def point(self, plan: dict[str, float]) -> Vector:
        return np.array([plan[name] for name in self.names])

    def row_slack(self, x: Vector) -> Vector:
        """Room left in each row, relative to the size of its terms; negative where it is broken."""
        activity = self.matrix @ x
        room = np.minimum(self.row_upper - activity, activity - self.row_lower)
        size = self._absolute @ np.maximum(abs(x), 1e-3 * min(1.0, abs(x).max() or 1.0)) + abs(
            self.right_sides
        )
        return room / np.where(size > 0, size, 1.0)

    def violation(self, x: Vector) -> float:
        bounds = np.maximum(self.lower - x, x - self.upper) / np.maximum(1.0, abs(x))
        fractions = abs(x - np.round(x))[self.integer]
        return float(max(bounds.max(), -self.row_slack(x).min(initial=0.0), fractions.max(initial=0.0)))

    def binding(self, x: Vector) -> list[str]:
        return list(dict.fromkeys(self.row_names[row] for row in np.flatnonzero(self.row_slack(x) <= 1e-6)))

    def snap(self, x: Vector) -> Vector:
        """A solver's point without its rounding dust."""
        x = np.where(self.integer, np.round(x), x)
        for bound in (self.lower, self.upper):
            x = np.where(abs(x - bound) <= 1e-12 * (1 + abs(x)), bound, x)
        return np.clip(x, self.lower, self.upper) + 0.0

    @cached_property
    def _absolute(self) -> sparse.csr_array:
        return abs(self.matrix)
