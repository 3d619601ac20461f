"""Lines of equal least satisfaction over a two-dimensional slice of the region."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from fgpapp.figures.region.shapes import Shape
from fgpcore.crisp import Quadratic, Vector
from fgpcore.model import Problem, cut
from fgpcore.steps import GoalResult, Plan

_GRID = 45
_LEVELS = [tenth / 10 for tenth in range(1, 10)]


def satisfaction_contours(
    problem: Problem, goals: Mapping[str, GoalResult], axes: Sequence[str], through: Plan, shape: Shape
) -> dict[float, Vector]:
    """For each level that occurs inside the shape, its line as an array of short segments."""
    corners = np.array(shape.points)
    if len(corners) < 3 or not np.ptp(corners, axis=0).all() or problem.layout.hidden:
        return {}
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
            values = [
                _on_plane(r.numerator, base, columns, grid) / _on_plane(r.denominator, base, columns, grid)
                for r in goal.corners or [goal.ratio]
            ]
            lowest = np.minimum(lowest, goals[goal.name].satisfaction_at(goal.end_of(values)))
        lines = {level: _inside(_crossings(grid, lowest - level), corners) for level in _LEVELS}
    return {level: segments for level, segments in lines.items() if len(segments)}


def _crossings(grid: Vector, height: Vector) -> Vector:
    """Where `height` is 0, cell by cell (marching squares). Plotly's own contours are slow with gaps."""
    ring = [np.s_[:-1, :-1], np.s_[:-1, 1:], np.s_[1:, 1:], np.s_[1:, :-1]]
    points, heights = (np.stack([part[corner] for corner in ring], axis=2) for part in (grid, height))
    crossed = (heights > 0) != np.roll(heights > 0, -1, axis=2)
    share = heights / (heights - np.roll(heights, -1, axis=2))
    return (points + share[..., None] * (np.roll(points, -1, axis=2) - points))[crossed].reshape(-1, 2, 2)


def _inside(segments: Vector, corners: Vector) -> Vector:
    middles, kept = segments.mean(axis=1), np.ones(len(segments), bool)
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        (dx, dy), offset = end - start, middles - start
        kept &= dx * offset[:, 1] - dy * offset[:, 0] >= 0
    return segments[kept]


def _on_plane(function: Quadratic, base: Vector, columns: list[int], grid: Vector) -> Vector:
    step = grid - base[columns]
    values = function(base) + step @ function.gradient(base)[columns]
    for (i, j), weight in zip(function.pairs.tolist(), function.weights, strict=True):
        if i in columns and j in columns:
            values = values + weight * step[..., columns.index(i)] * step[..., columns.index(j)]
    return values
