"""The least goal satisfaction over a two-dimensional slice of the region."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from fgpcore.analysis.shapes import Shape
from fgpcore.methods.goals import satisfaction_of
from fgpcore.methods.result import GoalResult, Plan
from fgpcore.model.cut import cut
from fgpcore.model.functions import Quadratic, Vector
from fgpcore.model.problem import Problem

_GRID = 48


def satisfaction_grid(
    problem: Problem, goals: Mapping[str, GoalResult], axes: Sequence[str], through: Plan, shape: Shape
) -> tuple[Vector, Vector, Vector] | None:
    """Both axes and the values, NaN outside the shape. None for a shape with no area."""
    corners = np.array(shape.points)
    if len(corners) < 3 or not np.ptp(corners, axis=0).all():
        return None
    crisp = cut(problem)
    xs, ys = (
        np.linspace(low, high, _GRID)
        for low, high in zip(corners.min(axis=0), corners.max(axis=0), strict=True)
    )
    base, columns = crisp.region.point(through), [crisp.region.index[name] for name in axes]
    grid = np.stack(np.meshgrid(xs, ys), axis=-1)
    lowest = np.ones(grid.shape[:2])
    with np.errstate(all="ignore"):
        for goal in (goal for goal in crisp.goals if goal.name in goals):
            top, bottom = (
                _on_plane(f, base, columns, grid) for f in (goal.ratio.numerator, goal.ratio.denominator)
            )
            lowest = np.minimum(
                lowest, satisfaction_of(top / bottom, goals[goal.name].best, goals[goal.name].worst)
            )
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        (dx, dy), offset = end - start, grid - start
        lowest[dx * offset[..., 1] - dy * offset[..., 0] < -1e-9 * np.ptp(corners, axis=0).prod()] = np.nan
    return xs, ys, lowest


def _on_plane(function: Quadratic, base: Vector, columns: list[int], grid: Vector) -> Vector:
    step = grid - base[columns]
    values = function(base) + step @ function.gradient(base)[columns]
    for (i, j), weight in zip(function.pairs.tolist(), function.weights, strict=True):
        if i in columns and j in columns:
            values = values + weight * step[..., columns.index(i)] * step[..., columns.index(j)]
    return values
