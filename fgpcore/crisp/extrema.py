"""Hidden columns that each stand for the largest, or the smallest, of some linear pieces."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fgpcore.crisp.functions import Mask, Vector

Places = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Extrema:
    """Column `columns[k]` times `signs[k]` is the largest of `floors[k]` and its pieces from `starts[k]`."""

    columns: Places
    signs: Vector
    floors: Vector
    ceilings: Vector  # endless, but for the argument of a curve
    starts: Places
    pieces: sparse.csr_array
    constants: Vector
    depth: int  # to which they are nested
    spans: Vector  # for each piece, how far it can lie below the largest: its big-M
    choices: Places  # for each piece, the 0-1 column that says it is the largest; -1 if it has none

    @property
    def owners(self) -> Places:
        """For each piece, which of the columns it belongs to."""
        return np.repeat(np.arange(len(self.columns)), np.diff(self.starts))

    def largest(self, values: Vector) -> Vector:
        """Of each column's pieces."""
        return np.maximum(self.floors, np.maximum.reduceat(values, self.starts[:-1]))

    def settled(self, x: Vector) -> Vector:
        """`x` with each hidden column at the value that the decisions give it."""
        x = x.copy()
        for _ in range(self.depth):
            values = self.pieces @ x[: self.pieces.shape[1]] + self.constants
            x[self.columns] = self.signs * self.largest(values) + 0.0
        has_choice = self.choices >= 0
        if has_choice.any():
            is_chosen = np.zeros(len(values))
            is_chosen[np.lexsort((-values, self.owners))[self.starts[:-1]]] = 1.0
            x[self.choices[has_choice]] = is_chosen[has_choice]
        return x

    def inputs(self, is_used: Mask) -> Mask:
        """Return these columns, and those in the pieces of the hidden ones among them."""
        is_used = is_used.copy()
        is_used[self.pieces[np.flatnonzero(is_used[self.columns][self.owners])].indices] = True
        return is_used

    def loose_among(self, columns: Places) -> Mask:
        """Return these columns' pieces that have no choice. A lone piece is an equality, and needs none."""
        is_loose = np.isin(self.columns, columns) & (np.diff(self.starts) > 1)
        return is_loose[self.owners] & (self.choices < 0)
