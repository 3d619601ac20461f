"""A first whole-number plan for a large model, by coefficient diving (Berthold, 2006).

Each whole number has a safer way to round: the one that fewer rows object to. Solve with fractions allowed,
fix those that are nearest to their safer value, and solve again from there. Where that leaves no plan, they
go to the nearest whole number instead.
"""

from __future__ import annotations

import math

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.region import Region
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines.highs import Highs

_SHARE_AT_ONCE = 0.2


def dive(region: Region, scale: Vector, cost: Vector, budget: Budget) -> Vector | None:
    """The plan is not checked."""
    highs = Highs(region.relaxed(), scale, presolve="off")
    lower, upper = region.lower.copy(), region.upper.copy()
    is_up_safer = _is_up_safer(region)
    found = highs.maximize(cost, budget.seconds)
    while found.status == "optimal" and found.point is not None:
        x = found.point
        misses = np.where(region.integer, abs(x - np.round(x)), 0.0)
        fractional = np.flatnonzero(misses > tolerances.NEGLIGIBLE)
        safer = np.where(is_up_safer, np.ceil(x - tolerances.NEGLIGIBLE), np.floor(x + tolerances.NEGLIGIBLE))
        if not len(fractional) or budget.seconds == 0:
            return np.where(region.integer, safer, x)
        nearest = fractional[np.argsort(abs(safer - x)[fractional], kind="stable")]
        fixed = nearest[: math.ceil(_SHARE_AT_ONCE * len(nearest))]
        for values in (safer, np.round(x)):
            lower[fixed] = upper[fixed] = values[fixed]
            highs.set_bounds(lower, upper)
            found = highs.maximize(cost, budget.seconds)
            if found.status == "optimal":
                break
    return None


def _is_up_safer(region: Region) -> Vector:
    """For each column, whether fewer rows could break as it rises than as it falls."""
    signs = region.matrix.sign()
    pressed = np.isfinite(region.row_upper) * 1.0 - np.isfinite(region.row_lower)
    return (pressed * region.is_written) @ signs <= 0
