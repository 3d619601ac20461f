"""Takes an interior point answer onto the rows that bind, and finds what other optima there can be."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.model.functions import Mask, Quadratic, Vector

_NEWTON_STEPS = 4


class Scaled(NamedTuple):
    """Maximise the objective within the rows and bounds, with each condition at 0 or above."""

    objective: Quadratic
    conditions: list[Quadratic]
    matrix: sparse.csr_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector

    def violation(self, z: Vector) -> float:
        activity = self.matrix @ z
        misses = (self.lower - z, z - self.upper, self.row_lower - activity, activity - self.row_upper)
        return max([np.concatenate(misses).max(), *(-condition(z) for condition in self.conditions)])


class Peak(NamedTuple):
    """An optimum, with the bounds, rows and conditions that every optimum presses against."""

    point: Vector
    at_lower: Mask
    at_upper: Mask
    tight: Mask
    binding: Mask


def polished(model: Scaled, z: Vector, of_bounds: Vector, of_rows: Vector, of_conditions: Vector) -> Peak:
    """Newton's method on the optimality conditions. The prices are 0 where there is room."""
    is_fixed = model.lower == model.upper
    at_lower, at_upper = (of_bounds < 0) | is_fixed, (of_bounds > 0) & ~is_fixed
    rows = np.flatnonzero((of_rows != 0) | (model.row_lower == model.row_upper))
    start = np.where(at_lower, model.lower, np.where(at_upper, model.upper, z))
    exact = _newton(model, start, np.flatnonzero(~(at_lower | at_upper)), rows, of_rows[rows], of_conditions)
    is_better = (
        model.violation(exact) <= tolerances.NO_GAIN
        and model.objective(exact) >= model.objective(z) - tolerances.SETTLED_LOCAL
    )
    if not is_better:
        at_lower, at_upper = is_fixed, np.zeros(len(z), bool)
    is_priced = abs(of_bounds) > tolerances.GOAL_KEPT
    return Peak(
        exact if is_better else z,
        at_lower & (is_priced | is_fixed),
        at_upper & is_priced,
        (abs(of_rows) > tolerances.GOAL_KEPT) | (model.row_lower == model.row_upper),
        of_conditions > tolerances.GOAL_KEPT,
    )


def _newton(
    model: Scaled, z: Vector, free: np.ndarray, rows: np.ndarray, of_rows: Vector, of_conditions: Vector
) -> Vector:
    from scipy.sparse.linalg import splu  # linear problems never need it

    if not len(free):
        return z
    binding = [model.conditions[at] for at in np.flatnonzero(of_conditions)]
    prices = np.concatenate([of_rows, of_conditions[of_conditions != 0]])
    matrix, sides = model.matrix[rows], np.where(of_rows > 0, model.row_upper[rows], model.row_lower[rows])

    def falls(z: Vector) -> Vector:
        return np.array([-condition.gradient(z) for condition in binding]).reshape(-1, len(z))

    bend = model.objective.hessian
    for condition, price in zip(binding, prices[len(rows) :], strict=True):
        bend = bend + condition.hessian * price if condition.degree == 2 else bend
    normals = sparse.vstack([matrix, sparse.csr_array(falls(z))], "csr")[:, free]
    system = sparse.block_array([[-bend[free][:, free], normals.T], [normals, None]], format="csc")
    # A little damping makes the system regular where optima tie or rows repeat.
    damping = np.repeat([tolerances.SETTLED, -tolerances.NO_GAIN], [len(free), len(prices)])
    try:
        factors = splu(sparse.csc_array(system + sparse.diags_array(damping)))
    except RuntimeError:
        return z
    z = z.copy()
    for _ in range(_NEWTON_STEPS):
        pull = model.objective.gradient(z) - prices[: len(rows)] @ matrix - prices[len(rows) :] @ falls(z)
        room = np.concatenate([sides - matrix @ z, [condition(z) for condition in binding]])
        step = factors.solve(np.concatenate([pull[free], room]))
        z[free] += step[: len(free)]
        prices += step[len(free) :]
    return z
