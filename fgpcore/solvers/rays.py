"""What a ratio does as the plan runs off to infinity."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.model.functions import Quadratic, Ratio, Vector
from fgpcore.solvers.lp import Lp
from fgpcore.solvers.outcome import Budget, Outcome
from fgpcore.solvers.space import Space


def _unit_sized(vector: Vector) -> Vector:
    return vector / (abs(vector).max() or 1.0)


def linear_horizon(space: Space, ratio: Ratio, budget: Budget) -> Outcome:
    """The highest value that a linear ratio tends to along any ray, and that ray."""
    cone = space.directions()
    top, bottom = _unit_sized(ratio.numerator.linear), _unit_sized(ratio.denominator.linear)
    lp, sides = Lp(cone), np.array([1.0, 0.0])
    lp.set_rows(sparse.csr_array(np.array([top, bottom])), sides, sides)
    # The shortest such ray moves only the variables that matter.
    steep = lp.maximize(np.isfinite(cone.upper) - np.isfinite(cone.lower).astype(float), budget)
    if steep.point is not None:
        return Outcome("unbounded", value=math.inf, gap=0.0, ray=_unit_sized(steep.x))
    lp.set_rows(sparse.csr_array(bottom[None]), np.ones(1), np.ones(1))
    flat = lp.maximize(top, budget)
    if flat.status != "optimal":
        return Outcome("stopped")
    limit = float(ratio.numerator.linear @ flat.x / (ratio.denominator.linear @ flat.x))
    return Outcome("unbounded", value=limit, gap=0.0, ray=_unit_sized(flat.x))


def curved_horizon(
    space: Space, ratio: Ratio, x: Vector, guesses: Sequence[Vector], budget: Budget
) -> Outcome:
    """The highest limit from `x` along the region's rays nearest to the guesses."""
    best = Outcome("feasible", x, -math.inf)
    for guess in guesses:
        direction = _unit_sized(guess)
        for cleaned in (
            direction * (abs(direction) > tolerances.NEGLIGIBLE),
            direction * (abs(direction) > 0.05),
        ):
            ray = _nearest_ray(space, cleaned, budget)
            if ray is not None and (limit := _limit(ratio, x, ray)) > best.value:
                best = Outcome("unbounded", x, limit, 0.0, ray)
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
    eye = sparse.eye_array(space.size)
    lp = Lp(space.directions(), helpers=[(0.0, math.inf)] * space.size)
    lp.set_rows(
        sparse.block_array([[eye, eye], [-eye, eye]], format="csr"), np.concatenate([direction, -direction])
    )
    found = lp.maximize(np.concatenate([np.zeros(space.size), -np.ones(space.size)]), budget)
    if found.point is None or abs(found.x[: space.size]).max() < tolerances.NOTICEABLE:
        return None
    return _unit_sized(found.x[: space.size])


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
