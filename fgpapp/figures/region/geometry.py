"""The feasible region in two or three dimensions: a slice through a plan, or a projection."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fgpapp.figures.region.axes import seen_on, with_axes
from fgpapp.figures.region.curved import curved_shape
from fgpapp.figures.region.plane import Plane
from fgpapp.figures.region.shapes import (
    EPSILON,
    OPEN,
    Facet,
    Shape,
    Window,
    half_spaces,
    polygon_of,
    polytope_of,
)
from fgpcore.basics import fingerprint, tolerances
from fgpcore.crisp import DOMAIN, NONLINEAR_GOALS, Model, Quadratic, Ratio, Region, Vector
from fgpcore.diagnosis import as_drawn
from fgpcore.model import Problem, cut, region_at
from fgpcore.solvers import Budget, Extreme, Space, solve
from fgpcore.steps import Plan

_MOST_SHADOW_CORNERS = 120


def shape_of(
    problem: Problem,
    axes: Sequence[str],
    through: Plan | None = None,
    marks: Sequence[Plan] = (),
    alphas: Sequence[float] = (),
) -> list[Shape]:
    """The region at the problem's α, then at each of `alphas`, all in one window.

    With `through`, other variables are held at that plan (a slice); without, they are free (a projection).
    A curved region has no projection, and at most two axes. It is sliced through some feasible plan instead.
    """
    chosen = problem.preferences
    regions = [
        region_at(as_drawn(problem), alpha, chosen.reading).relaxed() for alpha in (chosen.alpha, *alphas)
    ]
    is_whole = set(axes) == problem.variables.keys()
    if has_curved_edges(problem):
        return _curved_shapes(problem, regions, axes, through, marks)
    regions = [with_axes(problem, region, axes) for region in regions]
    columns = [regions[0].index[name] for name in axes]
    if through is not None or is_whole:
        # A min, max or abs in a constraint follows the axes, so it stays free.
        kept = columns + list(range(regions[0].written, regions[0].size)) * has_hidden_limits(problem)
        regions = [_sliced(_without_idle_hidden(problem, region), kept, through) for region in regions]
        columns = list(range(len(axes)))
    else:
        regions = [replace(_titled(problem, region), atoms=None) for region in regions]  # no row holds one
    window = _window(
        regions, columns, [[seen_on(problem, plan, axes)[name] for name in axes] for plan in marks]
    )
    if regions[0].size > len(axes):
        return [_shadow(region, columns, window) for region in regions]
    return [(polytope_of if len(axes) == 3 else polygon_of)(region, window) for region in regions]


def has_hidden_limits(problem: Problem) -> bool:
    """Say whether a constraint, or what a function is taken of, holds a min, max, abs or curve."""
    hidden = problem.layout.hidden
    if not hidden:
        return False
    region = cut(problem, NONLINEAR_GOALS).region
    domains = [at for at, name in enumerate(region.row_names) if name.endswith(DOMAIN)]
    return bool((region.matrix[domains].indices >= region.written).any()) or any(
        name in hidden for row in problem.constraints for names in row.body for name in names
    )


def _without_idle_hidden(problem: Problem, region: Region) -> Region:
    region = _titled(problem, region)
    if has_hidden_limits(problem):
        return region
    return region.with_rows(np.flatnonzero(region.is_written).tolist())


def _titled(problem: Problem, region: Region) -> Region:
    """Return it with words for the rows that keep a domain, and no name for those that define a column."""

    def title(name: str) -> str:
        if name not in region.hidden_names:
            return name
        return f"Beyond this, {problem.domain_of(name)[0]} has no value" if name.endswith(DOMAIN) else ""

    return replace(region, row_names=tuple(map(title, region.row_names)))


def has_curved_edges(problem: Problem) -> bool:
    """Say whether a row holds a nonlinear term. Those that only goals hold leave the edges straight."""
    if not problem.is_nonlinear:
        return False
    region = cut(problem, NONLINEAR_GOALS).region
    return bool(region.is_atom[region.matrix.indices].any())


def _curved_shapes(
    problem: Problem, regions: list[Region], axes: Sequence[str], through: Plan | None, marks: Sequence[Plan]
) -> list[Shape]:
    through = through or _any_plan(regions[0])
    if through is None and len(axes) < len(problem.variables):
        return [Shape(rings=[]) for _ in regions]
    places = [[plan[name] for name in axes] for plan in marks]
    shapes = []
    for region in regions:
        base = region.point(through or dict.fromkeys(axes, 0.0))
        plane = Plane(_titled(problem, region), base, [region.index[name] for name in axes])
        shapes.append(curved_shape(plane, places))
    return shapes


def _any_plan(region: Region) -> Plan | None:
    point = solve(Model(region, objective=Quadratic.of(0.0, np.zeros(region.size))), Budget.of(5)).point
    return None if point is None else dict(zip(region.names[: region.written], point.tolist(), strict=False))


def remembered_shape(
    problem: Problem,
    axes: Sequence[str],
    through: Plan | None,
    marks: Sequence[Plan],
    alphas: Sequence[float],
) -> list[Shape]:
    """`shape_of`, remembered. Marks move the window, which matters only where it cuts the region."""
    chosen = problem.preferences
    key = fingerprint("shape", problem.model_key, chosen.alpha, chosen.reading, axes, through, alphas)
    shapes = problem.solved.recall(key, lambda: shape_of(problem, axes, through, (), alphas))
    return (
        shape_of(problem, axes, through, marks, alphas) if any(shape.is_open for shape in shapes) else shapes
    )


def _sliced(region: Region, columns: list[int], through: Plan | None) -> Region:
    rest = np.zeros(region.size) if through is None else region.point(through)
    slack = (
        tolerances.DRAWN_EXACT * (abs(region.matrix) @ abs(rest)) * (region.size > len(columns))
    )  # the plan's own rounding
    rest[columns] = 0
    matrix, taken = region.matrix[:, columns], region.matrix @ rest
    rows = np.flatnonzero(
        np.diff(matrix.indptr) + (region.row_lower - slack > taken) + (region.row_upper + slack < taken)
    )
    return Region(
        tuple(region.names[at] for at in columns),
        region.lower[columns],
        region.upper[columns],
        region.integer[columns],
        matrix[rows],
        (region.row_lower - taken - slack)[rows],
        (region.row_upper - taken + slack)[rows],
        tuple(region.row_names[row] for row in rows),
    )


def _window(regions: list[Region], columns: list[int], marks: list[list[float]]) -> Window:
    """Around every extreme corner and mark, with room to spare so that only open sides touch it."""
    points, budget = list(marks), Budget.of(20)
    for region in regions:
        directions = [sign * np.eye(len(columns))[at] for at in range(len(columns)) for sign in (1, -1)]
        for direction in [*directions, np.zeros(len(columns))]:
            cost = np.zeros(region.size)
            cost[columns] = direction
            found = solve(Model(region, objective=Quadratic.of(0.0, cost)), budget)
            points += [] if found.point is None else [found.x[columns].tolist()]
        if region.size == len(columns):
            # An open region's far corners are extreme in no axis direction, but in a constraint's.
            for normal in (
                half_spaces(region)[0][:12] if len(points) < len(marks) + len(directions) + 1 else ()
            ):
                found = solve(Model(region, objective=Quadratic.of(0.0, normal)), budget)
                points += [] if found.point is None else [found.x.tolist()]
    seen = np.array(points or [[0.0] * len(columns)])
    low, high = seen.min(axis=0), seen.max(axis=0)
    room = np.where(
        high - low > tolerances.DRAWN_APART / 10 * abs(high),
        high - low,
        np.maximum(abs(high), (high - low).max() or 1.0),
    )
    return Window(low - 0.4 * room, high + 0.4 * room)


def _shadow(region: Region, columns: list[int], window: Window) -> Shape:
    """Pushes each edge of a growing polygon outwards with one LP, until none moves."""
    lower, upper = np.full(region.size, -math.inf), np.full(region.size, math.inf)
    lower[columns], upper[columns] = window.low, window.high
    space = Space(region.within(lower, upper))
    budget, span = Budget.of(20), window.high - window.low
    last = space.anywhere(budget)

    def furthest(direction: Vector) -> Vector | None:
        nonlocal last
        if last.point is not None:
            cost = np.zeros(region.size)
            cost[columns] = direction / span
            last = solve(Extreme(space, Ratio.whole(Quadratic.of(0.0, cost)), last.x, last), budget)
        return last.point

    def seen(x: Vector) -> Vector:
        return (x[columns] - window.low) / span

    plans: list[Vector] = []
    for direction in np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]]):
        x = furthest(direction)
        if x is not None and not any(np.allclose(seen(x), seen(other), atol=EPSILON) for other in plans):
            plans.append(x)
    at = 0
    while 1 < len(plans) < _MOST_SHADOW_CORNERS and at < len(plans):
        edge = seen(plans[(at + 1) % len(plans)]) - seen(plans[at])
        outward = np.array([edge[1], -edge[0]]) / np.linalg.norm(edge)
        x = furthest(outward)
        if x is not None and outward @ (seen(x) - seen(plans[at])) > tolerances.DRAWN_APART:
            plans.insert(at + 1, x)
        else:
            at += 1
    faces = []
    for x, following in zip(plans, plans[1:] + plans[:1], strict=True):
        middle = (x + following) / 2
        binding = [name for name in region.binding(middle) if name]
        name = (
            OPEN
            if (abs(seen(middle) - 0.5) > 0.5 - 10 * EPSILON).any()
            else ", ".join(binding[:4]) + "…" * (len(binding) > 4)
        )
        faces.append(
            Facet(
                name=name or "bounds of the variables",
                points=[x[columns].tolist(), following[columns].tolist()],
            )
        )
    return Shape(points=[x[columns].tolist() for x in plans], faces=faces)
