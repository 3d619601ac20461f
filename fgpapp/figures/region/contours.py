"""Lines of equal least satisfaction over a two-dimensional slice of the region."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from fgpapp.figures.region.plane import Plane, grid_of
from fgpapp.figures.region.shapes import Shape
from fgpcore.crisp import NONLINEAR_GOALS, Vector
from fgpcore.model import Problem, cut
from fgpcore.steps import GoalResult, Plan

_GRID, _CURVED_GRID = 45, 81
_LEVELS = [tenth / 10 for tenth in range(1, 10)]


def satisfaction_contours(
    problem: Problem, goals: Mapping[str, GoalResult], axes: Sequence[str], through: Plan, shape: Shape
) -> dict[float, Vector]:
    """For each level that occurs inside the shape, its line as an array of short segments."""
    corners = np.array(shape.points)
    if len(corners) < 3 or not np.ptp(corners, axis=0).all() or shape.rings == []:
        return {}
    crisp = cut(problem, NONLINEAR_GOALS)
    plane = Plane(crisp.region, crisp.region.point(through), [crisp.region.index[name] for name in axes])

    def least_satisfaction(plans: Vector) -> Vector:
        lowest = np.ones(len(plans))
        for goal in (goal for goal in crisp.goals if goal.name in goals):
            lowest = np.minimum(lowest, goals[goal.name].satisfaction_at(goal.values(plans)))
        return lowest

    count = plane.lines(_CURVED_GRID if problem.is_nonlinear else _GRID)
    grid = grid_of(*np.linspace(corners.min(axis=0), corners.max(axis=0), count).T)
    lowest, rings = plane.measured(least_satisfaction, grid), shape.rings or [shape.points]
    with np.errstate(all="ignore"):
        lines = {level: _inside(_crossings(grid, lowest - level), rings) for level in _LEVELS}
    return {level: segments for level, segments in lines.items() if len(segments)}


def _crossings(grid: Vector, height: Vector) -> Vector:
    """Where `height` is 0, cell by cell (marching squares). Plotly's own contours are slow with gaps."""
    ring = [np.s_[:-1, :-1], np.s_[:-1, 1:], np.s_[1:, 1:], np.s_[1:, :-1]]
    points, heights = (np.stack([part[corner] for corner in ring], axis=2) for part in (grid, height))
    crossed = (heights > 0) != np.roll(heights > 0, -1, axis=2)
    share = heights / (heights - np.roll(heights, -1, axis=2))
    return (points + share[..., None] * (np.roll(points, -1, axis=2) - points))[crossed].reshape(-1, 2, 2)


def _inside(segments: Vector, rings: Sequence[Sequence[Sequence[float]]]) -> Vector:
    """Keep those from whose middle a ray to the right crosses the rings an odd number of times."""
    starts = np.concatenate(rings)
    ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    x, y = segments.mean(axis=1).T[:, :, None]
    share = (y - starts[:, 1]) / (ends[:, 1] - starts[:, 1])
    is_level = (starts[:, 1] > y) != (ends[:, 1] > y)
    is_crossed = is_level & (starts[:, 0] + share * (ends[:, 0] - starts[:, 0]) > x)
    return segments[is_crossed.sum(axis=1) % 2 == 1]
