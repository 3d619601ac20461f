"""Finds the point around which a quadratic keeps its digits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.numbers import significant
from fgpcore.crisp.functions import Quadratic, Vector
from fgpcore.crisp.region import Region

_MOST_DENSE = 300


def natural_origin(functions: Sequence[Quadratic], region: Region) -> Vector | None:
    """The region's point nearest to where the functions are level, if their terms cancel there."""
    origin = np.zeros(region.size)
    for function in (function for function in functions if function.degree == 2):
        curved = np.unique(function.pairs)
        point = np.zeros(region.size)
        point[curved] = _level_point(function, curved)
        lower, upper = region.implied_bounds
        point[curved] = [significant(value, 12) for value in np.clip(point, lower, upper)[curved]]
        if tolerances.FAR_FROM_ZERO * abs(function(point)) < function.magnitude(point):
            origin[curved] = point[curved]
    return origin if origin.any() else None


def _level_point(function: Quadratic, curved: np.ndarray) -> Vector:
    slopes = function.dense(function.width)[curved]
    if not slopes.any():
        return slopes
    hessian = function.hessian(function.width)[curved][:, curved]
    if len(curved) > _MOST_DENSE:
        bends = hessian.diagonal()
        return -slopes / np.where(bends != 0, bends, np.inf)
    # Scaled, so that a variable in small units does not pass for a flat direction.
    scale = 1 / np.sqrt(abs(hessian).max(axis=1).toarray())
    return scale * np.linalg.lstsq(hessian.toarray() * np.outer(scale, scale), -slopes * scale)[0]
