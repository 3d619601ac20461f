"""Takes an interior point answer onto the rows that bind, and finds what other optima there can be."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.curvature import as_squares
from fgpcore.crisp.functions import Mask, Vector, stacked
from fgpcore.crisp.model import Model
from fgpcore.solvers.answer import Answer, Face

_NEWTON_STEPS = 4
_MOST_DENSE = 600  # free columns, for the test of uniqueness


class Peak(NamedTuple):
    """An optimum, with the bounds, rows and conditions that every optimum presses against."""

    point: Vector
    at_lower: Mask
    at_upper: Mask
    tight: Mask
    binding: Mask
    duals: Vector  # of the region's rows
    gap: float  # 0, unless the point stayed a hair inside the rows that bind


def polished(model: Model, z: Vector, of_bounds: Vector, of_rows: Vector, of_conditions: Vector) -> Peak:
    """Newton's method on the optimality conditions. The duals are 0 where there is room."""
    region = model.region
    is_fixed = region.lower == region.upper
    at_lower = (of_bounds < 0) | is_fixed
    at_upper = (of_bounds > 0) & ~is_fixed
    rows = np.flatnonzero((of_rows != 0) | (region.row_lower == region.row_upper))
    start = np.where(at_lower, region.lower, np.where(at_upper, region.upper, z))
    exact = _newton(model, start, np.flatnonzero(~(at_lower | at_upper)), rows, of_rows[rows], of_conditions)
    is_better = (
        _violation(model, exact) <= tolerances.NO_GAIN
        and model.objective(exact) >= model.objective(z) - tolerances.SETTLED_LOCAL
    )
    if not is_better:
        at_lower, at_upper = is_fixed, np.zeros(len(z), bool)
    has_dual = abs(of_bounds) > tolerances.GOAL_KEPT
    return Peak(
        exact if is_better else z,
        at_lower & (has_dual | is_fixed),
        at_upper & has_dual,
        (abs(of_rows) > tolerances.GOAL_KEPT) | (region.row_lower == region.row_upper),
        of_conditions > tolerances.GOAL_KEPT,
        of_rows,
        0.0 if is_better else tolerances.SETTLED_LOCAL,
    )


def _violation(model: Model, z: Vector) -> float:
    region = model.region
    activity = region.matrix @ z
    misses = (region.lower - z, z - region.upper, region.row_lower - activity, activity - region.row_upper)
    return max([np.concatenate(misses).max(), *(-row.body(z) for row in model.rows)])


def _newton(
    model: Model, z: Vector, free: np.ndarray, rows: np.ndarray, of_rows: Vector, of_conditions: Vector
) -> Vector:
    from scipy.sparse.linalg import splu  # linear problems never need it

    if not len(free):
        return z
    region = model.region
    binding = [model.rows[at].body for at in np.flatnonzero(of_conditions)]
    duals = np.concatenate([of_rows, of_conditions[of_conditions != 0]])
    matrix = region.matrix[rows]
    sides = np.where(of_rows > 0, region.row_upper[rows], region.row_lower[rows])

    gradients = sparse.vstack(
        [matrix, -stacked([condition.tangent(z) for condition in binding], len(z))], "csr"
    )
    curved = {at: own.hessian(len(z)) for at, own in enumerate(binding, len(rows)) if own.degree == 2}
    bend = sum((hessian * duals[at] for at, hessian in curved.items()), model.objective.hessian(len(z)))
    normals = gradients[:, free]
    system = sparse.block_array([[-bend[free][:, free], normals.T], [normals, None]], format="csc")
    # A little damping makes the system regular where optima tie or rows repeat.
    damping = np.repeat([tolerances.SETTLED, -tolerances.NO_GAIN], [len(free), len(duals)])
    try:
        factors = splu(sparse.csc_array(system + sparse.diags_array(damping)))
    except RuntimeError:
        return z
    start, z, by_column = z, z.copy(), gradients.T
    for _ in range(_NEWTON_STEPS):
        pull = model.objective.gradient(z) - by_column @ duals
        pull += sum(duals[at] * (hessian @ (z - start)) for at, hessian in curved.items())
        room = np.concatenate([sides - matrix @ z, [condition(z) for condition in binding]])
        step = factors.solve(np.concatenate([pull[free], room]))
        z[free] += step[: len(free)]
        duals += step[len(free) :]
    return z


def with_ties(answer: Answer, model: Model, peak: Peak) -> Answer:
    """The optimum is the only one if what binds it leaves no direction free. Otherwise it gets its face."""
    size, point = model.region.size, peak.point
    binding = [row.body for row, binds in zip(model.rows, peak.binding, strict=True) if binds]
    curved = (as_squares(f, model.size) for f in (model.objective, *binding) if f.degree == 2)
    bends = [squares for squares in curved if squares is not None]
    fixed = np.any([peak.at_lower, peak.at_upper, *(squares.determined for squares in bends)], axis=0)
    free = np.flatnonzero(~fixed)
    if len(free) > _MOST_DENSE:
        return answer
    level = sparse.vstack([sparse.csr_array((0, model.size)), *(squares.rows for squares in bends)], "csr")
    level = level[np.flatnonzero(abs(level) @ ~fixed)]
    pressing = binding if model.objective.degree == 2 else [model.objective, *binding]
    slopes = stacked([function.tangent(point) for function in pressing], model.size)
    tight = model.widened_region().matrix[np.flatnonzero(peak.tight)]
    if _rank(np.vstack([rows[:, free].toarray() for rows in (tight, level, slopes)])) == len(free):
        return replace(answer, unique=True)
    level = level[:, :size]
    before = np.random.default_rng(0).normal(size=size)
    after = np.where(fixed[:size], 0.0, before)
    moving = free[free < size]
    if (spanned := level[:, moving].toarray()).size:
        after[moving] -= np.linalg.lstsq(spanned, spanned @ after[moving])[0]
    return replace(answer, face=Face(answer.x, fixed[:size], peak.tight, level, (before, after)))


def _rank(rows: Vector) -> int:
    if not rows.size:
        return 0
    for axis in (1, 0, 1):
        sizes = abs(rows).max(axis=axis, keepdims=True)
        rows = rows / np.where(sizes > 0, sizes, 1.0)
    return int(np.linalg.matrix_rank(rows, tolerances.NEGLIGIBLE))
