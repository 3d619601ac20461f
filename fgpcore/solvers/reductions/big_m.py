"""Shrinks loose bounds and big-M coefficients to what the rows allow, keeping every feasible point.

Coefficient tightening, after Savelsbergh (1994).
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.region import Region, row_extremes
from fgpcore.solvers.reductions.scaling import without_fixed_terms

_BITS = 12  # of a tightened coefficient: so few that taking it from the old one rounds nothing
_FAR_TIGHTER = 16


def tightened(region: Region) -> Region | None:
    """The same whole-number plans, with a smaller relaxation. None if there is no plan."""
    lower, upper = region.implied_bounds
    if (lower > upper).any():
        return None
    is_pinned = upper - lower <= tolerances.NOISE * (abs(upper) + abs(lower))
    is_pinned &= np.isfinite(upper - lower) & ~region.integer
    middle = region.snap(np.where(is_pinned, lower, 0.0) / 2 + np.where(is_pinned, upper, 0.0) / 2)
    # A bound that was written is exact, while one from a row carries rounding.
    middle = np.select([lower == region.lower, upper == region.upper], [lower, upper], middle)
    # The true value may lie anywhere between, and a row that it just meets must not be lost.
    room = region.absolute @ np.where(is_pinned, upper - lower, 0.0)
    region = replace(region, row_lower=region.row_lower - room, row_upper=region.row_upper + room)
    lower = np.where(is_pinned, middle, lower)
    upper = np.where(is_pinned, middle, upper)
    # A continuous bound that barely moves is not worth the rounding that it carries.
    moves = region.integer | (_FAR_TIGHTER * (upper - lower) < region.upper - region.lower)
    moves |= np.isinf(region.upper - region.lower)
    moves[region.matrix[np.flatnonzero(region.absolute @ region.integer)].indices] = True
    region = replace(
        region, lower=np.where(moves, lower, region.lower), upper=np.where(moves, upper, region.upper)
    )
    return without_fixed_terms(_with_small_switches(without_fixed_terms(region)))


def switch_spreads(region: Region, unit: Vector) -> Vector:
    """For each whole number, how many times its coefficient is at most the smallest in the same row."""
    matrix = region.absolute
    sizes = matrix.data * unit[matrix.indices]
    smallest = np.repeat(row_extremes(matrix, sizes)[0], np.diff(matrix.indptr))
    spreads = np.zeros(region.size)
    np.maximum.at(spreads, matrix.indices, sizes / smallest)
    return np.where(region.integer, spreads, 0.0)


def _with_small_switches(region: Region) -> Region:
    """Where one step of a whole number more than frees a row, its coefficient shrinks until it just does."""
    matrix = region.matrix.copy()
    count = len(region.row_names)
    row = np.repeat(np.arange(count), np.diff(matrix.indptr))
    column = matrix.indices
    is_one_sided = np.isinf(region.row_lower) != np.isinf(region.row_upper)
    sign = np.where(np.isfinite(region.row_upper), 1.0, -1.0)
    value = matrix.data * sign[row]
    side = np.where(is_one_sided, sign * region.right_sides, -math.inf)
    pressing = np.where(value > 0, region.upper[column], region.lower[column])
    most = value * pressing
    excess = np.bincount(row, most, count) - side
    rounding = tolerances.ROUNDING * (np.bincount(row, abs(most), count) + abs(side))
    fraction, exponent = np.frexp(excess + rounding)
    enough = np.ldexp(np.ceil(fraction * 2**_BITS), exponent - _BITS)
    shrinks = region.integer[column] & (excess[row] > 0) & (abs(value) > 2 * enough[row])
    change = np.sign(value[shrinks]) * enough[row[shrinks]] - value[shrinks]
    matrix.data[shrinks] = (value[shrinks] + change) * sign[row[shrinks]]
    shift = sign * np.bincount(row[shrinks], change * pressing[shrinks], count)
    is_idle = excess <= 0
    return replace(
        region,
        matrix=matrix,
        row_lower=np.where(is_idle, -math.inf, region.row_lower + shift),
        row_upper=np.where(is_idle, math.inf, region.row_upper + shift),
    )
