"""Where a nonlinear solver measures from, and in what units: set by the plan at hand, not by the bounds."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Vector, padded
from fgpcore.crisp.region import Region, row_extremes
from fgpcore.solvers.reductions.scaling import power_of_two
from fgpcore.solvers.space import Space

_STRIDE = 8.0  # a unit may span this many of the distances that matter


class Frame(NamedTuple):
    """A solver's variables are (x - centre) / unit."""

    centre: Vector
    unit: Vector

    def inward(self, x: Vector) -> Vector:
        return (x - self.centre) / self.unit

    def outward(self, z: Vector) -> Vector:
        return self.centre + z * self.unit

    def function(self, function: Quadratic) -> Quadratic:
        """The same values, from the solver's variables."""
        moved = function.seen_from(self.centre)
        (first, second) = function.pairs.T
        weights = moved.weights * self.unit[first] * self.unit[second]
        return Quadratic(
            moved.constant, moved.columns, moved.slopes * self.unit[moved.columns], moved.pairs, weights
        )


def distances_that_matter(functions: Iterable[Quadratic], x: Vector) -> Vector:
    """How far each variable can move from `x` before some function changes by about 1."""
    rate = np.zeros(len(x))
    for function in functions:
        if function.degree < 2:
            rate[function.columns] = np.maximum(rate[function.columns], abs(function.slopes))
            continue
        slope = abs(function.gradient(x))
        bend = np.zeros(len(x))
        is_square = function.pairs[:, 0] == function.pairs[:, 1]
        bend[function.pairs[is_square, 0]] = abs(function.weights[is_square])
        products = np.bincount(function.pairs.ravel(), abs(function.weights).repeat(2), len(x))
        rate = np.maximum(
            rate, np.maximum(slope, np.sqrt(np.where((bend > 0) | (slope > 0), bend, products)))
        )
    with np.errstate(divide="ignore"):
        return 1 / rate


def passed_along_rows(region: Region, distances: Vector, x: Vector) -> Vector:
    """A variable that no function holds gets its distance from the rows that tie it to others."""
    matrix = region.absolute
    distances = distances.copy()
    row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    room = np.nan_to_num(abs(region.right_sides - region.matrix @ x), posinf=0.0)
    for _ in range(3):
        is_known = np.isfinite(distances)
        if is_known.all():
            break
        terms = matrix.data * np.where(is_known, distances, 0.0)[matrix.indices]
        has_known = np.bincount(row, terms, len(room)) > 0
        sizes = np.where(has_known, np.maximum(row_extremes(matrix, terms)[1], room), math.inf)
        wanted = ~is_known[matrix.indices] & (matrix.data > 0)
        np.minimum.at(distances, matrix.indices[wanted], sizes[row[wanted]] / matrix.data[wanted])
    return distances


def frame_near(space: Space, functions: Sequence[Quadratic], x: Vector | None) -> Frame:
    """The region's own units, except where they are far out of scale with what the functions do near `x`."""
    if space.region.atoms:
        return _frame_of_atoms(space, space.region.settled(np.clip(1.0, *space.bounds)) if x is None else x)
    if x is None:
        return Frame(np.zeros(space.size), space.unit)
    width = max((function.width for function in functions), default=0)  # they may use hidden columns
    distances = distances_that_matter(functions, padded(x, width))[: space.size]
    distances = passed_along_rows(space.tight, distances, x)
    is_loose = tolerances.LOOSE * distances < space.unit
    # A variable without a bound has only a guess for a unit. In too fine a one, its terms would pass for 0.
    lower, upper = space.bounds
    is_guessed = np.isinf(upper - lower) & np.isfinite(distances)
    is_cramped = is_guessed & (distances > tolerances.LOOSE * space.unit)
    unit = power_of_two(np.select([is_loose, is_cramped], [_STRIDE * distances, distances], space.unit))
    unit = np.where(space.region.integer, np.maximum(unit, 1.0), unit)
    is_far = abs(x) > tolerances.FAR_FROM_ZERO * unit
    return Frame(np.where(is_far, np.where(space.region.integer, np.round(x), x), 0.0), unit)


def _frame_of_atoms(space: Space, x: Vector) -> Frame:
    """Slopes near a root or a pole say nothing of distances, so units follow the values at `x`."""
    region, x = space.region, x[: space.size]
    size = np.maximum(abs(x), np.minimum(1.0, space.unit))
    unit = np.where(tolerances.LOOSE * size < space.unit, _STRIDE * size, space.unit)
    unit = power_of_two(np.where(region.is_atom, size, np.where(region.integer, np.maximum(unit, 1.0), unit)))
    is_far = (abs(x) > tolerances.FAR_FROM_ZERO * unit) & ~region.is_atom
    return Frame(np.where(is_far, np.where(region.integer, np.round(x), x), 0.0), unit)
