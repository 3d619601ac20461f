"""Units for a model's rows and columns, in which a solver's absolute tolerances mean something."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector, padded
from fgpcore.crisp.region import Region, row_extremes

_BALANCING_PASSES = 6


def power_of_two(sizes: Vector) -> Vector:
    """The nearest one, since scaling by it rounds nothing."""
    return np.exp2(np.round(np.log2(sizes)))


def scale_from_bounds(region: Region) -> Vector:
    """A quick unit for each column. It goes half way to the bound, which may be far looser than the plan."""
    reach = np.maximum(*map(region.distances, region.implied_bounds))
    usable = np.isfinite(reach) & (reach > tolerances.ROW_EXACT) & ~region.integer
    exponent = np.round(np.log2(np.where(usable, reach, 1.0)) / 2)
    return 2.0 ** np.where(abs(exponent) > 3, np.clip(exponent, -14, 14), 0)


def row_units(least: Vector, most: Vector) -> Vector:
    """A row's largest entry; for one that spans many sizes, less, so that its smallest stays in sight."""
    return power_of_two(np.minimum(most, np.maximum(least * tolerances.SAFE_SPREAD, np.sqrt(least * most))))


def with_sides_and_cost(region: Region, cost: Vector) -> sparse.csr_array:
    """The size of every entry, with the right sides as a last column and the cost as a last row."""
    sides = np.nan_to_num(
        abs(region.right_sides - region.matrix @ padded(region.origin, region.size)), posinf=0.0
    )
    least = row_extremes(region.matrix, region.absolute.data)[0]
    # A method's own rows are measured from a plan, so their right sides may be anything down to 0.
    sides = np.where(region.is_written & (sides > tolerances.NOISE * least), sides, 0.0)
    matrix = region.absolute
    count = len(sides)
    entries = (
        np.concatenate([np.insert(matrix.data, matrix.indptr[1:], sides), abs(cost)]),
        np.concatenate([np.insert(matrix.indices, matrix.indptr[1:], region.size), np.arange(region.size)]),
        np.append(matrix.indptr + np.arange(count + 1), matrix.nnz + count + region.size),
    )
    sizes = sparse.csr_array(entries, (count + 1, region.size + 1))
    sizes.eliminate_zeros()
    return sizes


def balanced_scale(region: Region, sizes: sparse.csr_array) -> Vector:
    """A unit for each continuous column that brings all entries close in size, whatever the user's units.

    `sizes` is the model `with_sides_and_cost`.
    """
    columns = sparse.csr_array(sizes.T)
    scale = np.ones(region.size + 1)
    is_free = np.append(~region.integer, False)
    for _ in range(_BALANCING_PASSES):
        rows = np.sqrt(np.multiply(*row_extremes(sizes, sizes.data * scale[sizes.indices])))
        middle = np.sqrt(np.multiply(*row_extremes(columns, columns.data / rows[columns.indices])))
        scale = np.where(is_free, 1 / middle, 1.0)
    return power_of_two(scale[:-1])


def without_fixed_terms(region: Region) -> Region:
    """The same region, with fixed variables moved to the right sides, and rows that limit nothing emptied."""
    is_fixed = region.lower == region.upper
    matrix = region.matrix.copy()
    values = np.where(is_fixed, region.lower, 0.0)
    # A big-M leaves the side first, or the sum with it would round the small terms.
    whole, rest = (matrix @ (values * own) for own in (region.integer, ~region.integer))
    rounding = tolerances.ROUNDING * (region.absolute @ abs(values))
    is_idle = np.isinf(region.row_lower) & np.isinf(region.row_upper)
    matrix.data[is_fixed[matrix.indices] | np.repeat(is_idle, np.diff(matrix.indptr))] = 0.0
    matrix.eliminate_zeros()
    lower, upper = (
        np.where(abs(side - whole - rest) <= rounding, 0.0, side - whole - rest)
        for side in (region.row_lower, region.row_upper)
    )
    return replace(region, matrix=matrix, row_lower=lower, row_upper=upper)
