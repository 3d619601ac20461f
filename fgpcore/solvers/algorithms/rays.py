"""What a ratio does as the plan runs off to infinity."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.atoms import Atom
from fgpcore.crisp.functions import Quadratic, Ratio, Vector, marked
from fgpcore.crisp.model import Model, Row
from fgpcore.crisp.region import DOMAIN, Region
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import linear
from fgpcore.solvers.space import Space

_FAR_OUT = 4.0 ** np.arange(-3, 40)  # times the plan's own size: well past the largest number in a problem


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
    if space.region.atoms:
        return _horizon_of_atoms(space, ratio, x, guesses, budget)
    for guess in guesses:
        direction = _unit_sized(guess)
        for least in (tolerances.NEGLIGIBLE, tolerances.RAY_GUESS):
            ray = _nearest_ray(space, direction * (abs(direction) > least), budget)
            if ray is not None and (limit := _limit(ratio, x, ray)) > best.value:
                best = Answer("unbounded", x, limit, 0.0, ray)
    if best.ray is not None and best.value == math.inf and space.is_small:
        return replace(best, ray=_fewest_variables(space, ratio, x, best.ray, budget))
    return best


def _horizon_of_atoms(
    space: Space, ratio: Ratio, x: Vector, guesses: Sequence[Vector], budget: Budget
) -> Answer:
    """The limit is judged by plans ever further out: it is endless if the gains do not dwindle."""
    region, best = space.region, Answer("feasible", x, -math.inf)
    directions = [_unit_sized(own) for guess in guesses if (own := guess * ~region.is_atom).any()]
    for direction, least in product(directions, (tolerances.RAY_GUESS, tolerances.NEGLIGIBLE)):
        ray = _nearest_ray(space.linear, direction * (abs(direction) > least), budget)
        if ray is None:
            continue
        values = _values_along(region, ratio, x, ray * abs(x[: region.written]).max())
        if len(values) < 3:
            continue
        earlier, last = np.diff(values)[-2:]
        if last > tolerances.UNDIMINISHED * earlier > 0:
            return Answer("unbounded", x, math.inf, 0.0, ray)
        if abs(last) <= tolerances.SETTLED_LOCAL * space.local_scale(ratio, x) and values[-1] > best.value:
            best = Answer("unbounded", x, values[-1], 0.0, ray)
    return best


def _values_along(region: Region, ratio: Ratio, x: Vector, step: Vector) -> list[float]:
    """Return the ratio ever further out, until an atom is too large. Empty if that leaves the region."""
    values, is_used = list[float](), marked(region.under(ratio.used), region.size)
    for times in _FAR_OUT:
        point = region.snap(x + times * step)
        if region.violation(point) > tolerances.ROW_KEPT:
            return []
        values.append(ratio(point))
        if len(values) >= 3 and abs(point[is_used & region.is_atom]).max(initial=0.0) >= tolerances.ENDLESS:
            return values[:-1] if len(values) > 3 else values
    return values


def may_reach_a_pole(space: Space, ratio: Ratio) -> bool:
    """Return whether it holds a logarithm that only its domain keeps from 0."""
    return bool(_open_ends(space.region, ratio))


def _open_ends(region: Region, ratio: Ratio) -> list[Atom]:
    if not region.atoms:
        return []
    rows, used = set(region.row_names), set(region.under(ratio.used).tolist())
    atoms = (atom for atom in region.atoms.each if atom.column in used and atom.function.least > 0)
    return [atom for atom in atoms if region.names[atom.column] + DOMAIN in rows]


def towards_a_pole(space: Space, ratio: Ratio, x: Vector, start: Vector) -> Answer | None:
    """Return that the ratio is unbounded, if it keeps rising as an argument goes on from `x` to 0.

    The ray then holds that atom alone.
    """
    region = space.region
    for atom in _open_ends(region, ratio):
        if atom.argument(x) > tolerances.NEGLIGIBLE * (1 + atom.argument.magnitude(x)):
            continue
        is_it, beyond = np.arange(region.size) == atom.column, x.copy()
        beyond[atom.column] = atom.function.values(np.zeros(()))
        assert region.atoms is not None
        beyond = replace(region, atoms=region.atoms.kept(~is_it)).settled(beyond)
        is_allowed = replace(region, atoms=None).violation(beyond) <= tolerances.ROW_KEPT
        if is_allowed and ratio(beyond) > ratio(x) + tolerances.CLEARLY_DIFFERENT * space.local_scale(
            ratio, x
        ):
            return Answer("unbounded", start, math.inf, 0.0, -1.0 * is_it)
    return None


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
