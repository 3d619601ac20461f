"""The plans that differ from one plan on only one or two axes, many at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fgpcore.crisp import Region, Vector

_MOST_NUMBERS = 2_000_000  # in one array
_MOST_WORK = 8_000_000  # numbers in a whole grid
_FEWEST_LINES = 21


@dataclass(frozen=True)
class Plane:
    region: Region
    base: Vector
    columns: list[int]

    def lines(self, wanted: int) -> int:
        """Return how many grid lines to take each way. A large model gets fewer."""
        return int(np.clip(np.sqrt(_MOST_WORK / self.region.size), _FEWEST_LINES, wanted))

    def measured(self, measure: Callable[[Vector], Vector], places: Vector) -> Vector:
        """Apply `measure` to the plans at these places, whose last axis runs across and up."""
        flat = places.reshape(-1, 2)
        parts = np.array_split(flat, 1 + len(flat) * self.region.size // _MOST_NUMBERS)
        with np.errstate(all="ignore"):
            values = np.concatenate([measure(self._plans(part)) for part in parts])
        return values.reshape(*places.shape[:-1], *values.shape[1:])

    def _plans(self, places: Vector) -> Vector:
        plans, atoms, extrema = np.tile(self.base, (len(places), 1)), self.region.atoms, self.region.extrema
        plans[:, self.columns] = places[:, : len(self.columns)]
        for _ in range(self.region.size - self.region.written):  # each may stand inside another
            before = plans
            plans = atoms.settled(plans) if atoms else plans.copy()
            if extrema is None:
                break
            pieces = plans[:, : extrema.pieces.shape[1]] @ extrema.pieces.T + extrema.constants
            largest = np.maximum.reduceat(pieces, extrema.starts[:-1], axis=1)
            plans[:, extrema.columns] = extrema.signs * np.maximum(extrema.floors, largest)
            if np.array_equal(plans, before, equal_nan=True):
                break
        return plans


def grid_of(across: Vector, up: Vector) -> Vector:
    """Return the places where these lines cross, a row for each of `up`."""
    return np.stack(np.meshgrid(across, up), axis=-1)
