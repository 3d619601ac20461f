"""What a ratio does as the plan runs off to infinity."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.crisp.model import Model, Row
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import linear
from fgpcore.solvers.space import Space


def _unit_sized(vector: Vector) -> Vector:
    return vector / (abs(vector).max() or 1.0)


def linear_horizon(space: Space, ratio: Ratio, budget: Budget) -> Answer:
    """The highest value that a linear ratio tends to along any ray, and that ray."""
    cone = space.directions()
    top, bottom = (
        Quadratic.of(0.0, _unit_sized(f.dense(space.size))) for f in (ratio.numerator, ratio.denominator)
    )
    # The shortest ray on which the numerator alone grows moves only the variables that matter.
    shortness = Quadratic.of(0.0, np.isfinite(cone.upper) - np.isfinite(cone.lower).astype(float))
    steep = linear.solve(Model(cone, [Row(top, 1.0, 1.0), Row(bottom, 0.0, 0.0)], shortness), budget)
    if steep.point is not None:
        return Answer("unbounded", value=math.inf, gap=0.0, ray=_unit_sized(steep.x))
    flat = linear.solve(Model(cone, [Row(bottom, 1.0, 1.0)], top), budget)
    if flat.status != "optimal":
        return Answer("stopped")
    rise, run = (f.dense(space.size) @ flat.x for f in (ratio.numerator, ratio.denominator))
    return Answer("unbounded", value=float(rise / run), gap=0.0, ray=_unit_sized(flat.x))


def curved_horizon(
    space: Space, ratio: Ratio, x: Vector, guesses: Sequence[Vector], budget: Budget
) -> Answer:
    """The highest limit from `x` along the region's rays nearest to the guesses."""
    best = Answer("feasible", x, -math.inf)
    for guess in guesses:
        direction = _unit_sized(guess)
        for least in (tolerances.NEGLIGIBLE, tolerances.RAY_GUESS):
            ray = _nearest_ray(space, direction * (abs(direction) > least), budget)
            if ray is not None and (limit := _limit(ratio, x, ray)) > best.value:
                best = Answer("unbounded", x, limit, 0.0, ray)
    if best.ray is not None and best.value == math.inf and space.is_small:
        return replace(best, ray=_fewest_variables(space, ratio, x, best.ray, budget))
    return best


def _fewest_variables(space: Space, ratio: Ratio, x: Vector, ray: Vector, budget: Budget) -> Vector:
    """A ray is easier to understand, and to bound, the fewer variables it moves."""
    for at in np.argsort(abs(ray)):
        shorter = _nearest_ray(space, ray * (np.arange(len(ray)) != at), budget) if ray[at] else None
        fewer = shorter is not None and np.count_nonzero(shorter) < np.count_nonzero(ray)
        if fewer and shorter is not None and _limit(ratio, x, shorter) == math.inf:
            ray = shorter
    return ray


def _nearest_ray(space: Space, direction: Vector, budget: Budget) -> Vector | None:
    ray = linear.nearest(space.directions(), direction, np.ones(space.size), budget)
    return None if ray is None or abs(ray).max() < tolerances.NOTICEABLE else _unit_sized(ray)


def _leading_term(function: Quadratic, x: Vector, ray: Vector) -> tuple[int, float]:
    """The degree and coefficient that rule function(x + s*ray) for large s."""
    products = function.weights * ray[function.pairs[:, 0]] * ray[function.pairs[:, 1]]
    if abs(products.sum()) > tolerances.NO_GAIN * abs(products).sum():
        return 2, float(products.sum())
    slopes = function.gradient(x) * ray
    sizes = function.absolute.gradient(abs(function.offset(x))) @ abs(ray)
    return (1, float(slopes.sum())) if abs(slopes.sum()) > tolerances.RAY_ENTRY * sizes else (0, function(x))


def _limit(ratio: Ratio, x: Vector, ray: Vector) -> float:
    (top_degree, top), (bottom_degree, bottom) = (
        _leading_term(f, x, ray) for f in (ratio.numerator, ratio.denominator)
    )
    if bottom <= 0:
        return -math.inf
    if top_degree == bottom_degree:
        return top / bottom
    return math.copysign(math.inf, top) if top_degree > bottom_degree else 0.0
