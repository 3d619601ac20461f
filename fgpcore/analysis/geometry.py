"""The feasible region in two or three dimensions: a slice through a plan, or a projection."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fgpcore.methods.result import Plan, Record
from fgpcore.model.cut import region_at
from fgpcore.model.functions import Vector
from fgpcore.model.memo import fingerprint
from fgpcore.model.numbers import short
from fgpcore.model.problem import Problem
from fgpcore.model.region import Region
from fgpcore.solvers.outcome import Effort
from fgpcore.solvers.space import Space

OPEN = "no limit this way"
_EPSILON = 1e-7  # of the window
_MOST_SHADOW_CORNERS = 120


class Face(Record):
    """An edge of a polygon, or a face of a polytope."""

    name: str
    points: list[list[float]]


class Shape(Record):
    """No points: the region is empty here. Faces named OPEN are where the window cuts an unbounded one."""

    points: list[list[float]] = []
    faces: list[Face] = []

    @property
    def is_open(self) -> bool:
        return any(face.name == OPEN for face in self.faces)


@dataclass(frozen=True)
class Window:
    low: Vector
    high: Vector


def shape_of(
    problem: Problem,
    axes: Sequence[str],
    through: Plan | None = None,
    marks: Sequence[Plan] = (),
    alphas: Sequence[float] = (),
) -> list[Shape]:
    """The region at the problem's α, then at each of `alphas`, all in one window.

    With `through`, other variables are held at that plan (a slice); without, they are free (a projection).
    """
    chosen = problem.preferences
    regions = [region_at(problem, alpha, chosen.reading).relaxed() for alpha in (chosen.alpha, *alphas)]
    columns = [regions[0].index[name] for name in axes]
    if through is not None or len(axes) == regions[0].size:
        regions = [_sliced(region, columns, through) for region in regions]
        columns = list(range(len(axes)))
    window = _window(regions, columns, [[plan[name] for name in axes] for plan in marks])
    if regions[0].size > len(axes):
        return [_shadow(region, columns, window) for region in regions]
    return [(_polytope if len(axes) == 3 else _polygon)(region, window) for region in regions]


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
    slack = 1e-7 * (abs(region.matrix) @ abs(rest)) * (region.size > len(columns))  # the plan's own rounding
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
    points, effort = list(marks), Effort.of(20)
    for space in map(Space, regions):
        directions = [sign * np.eye(len(columns))[at] for at in range(len(columns)) for sign in (1, -1)]
        for direction in [*directions, np.zeros(len(columns))]:
            cost = np.zeros(space.size)
            cost[columns] = direction
            found = space.lp.maximize(cost, effort)
            points += [] if found.point is None else [found.x[columns].tolist()]
        if space.size == len(columns):
            # An open region's far corners are extreme in no axis direction, but in a constraint's.
            for normal in (
                _half_spaces(space.region)[0][:12] if len(points) < len(marks) + len(directions) + 1 else ()
            ):
                found = space.lp.maximize(normal, effort)
                points += [] if found.point is None else [found.x.tolist()]
    seen = np.array(points or [[0.0] * len(columns)])
    low, high = seen.min(axis=0), seen.max(axis=0)
    room = np.where(
        high - low > 1e-5 * abs(high), high - low, np.maximum(abs(high), (high - low).max() or 1.0)
    )
    return Window(low - 0.4 * room, high + 0.4 * room)


def _half_spaces(region: Region) -> tuple[Vector, Vector, list[str]]:
    """normals·x <= offsets, each with its name."""
    rows = np.vstack([region.matrix.toarray(), np.eye(region.size)])
    lower, upper = (
        np.concatenate([region.row_lower, region.lower]),
        np.concatenate([region.row_upper, region.upper]),
    )
    names = [
        *region.row_names,
        *(f"{name} ≤ {short(bound)}" for name, bound in zip(region.names, region.upper, strict=True)),
        *region.row_names,
        *(f"{name} ≥ {short(bound)}" for name, bound in zip(region.names, region.lower, strict=True)),
    ]
    normals, offsets = np.vstack([rows, -rows]), np.concatenate([upper, -lower])
    kept = np.flatnonzero(np.isfinite(offsets))
    return normals[kept], offsets[kept], [names[at] for at in kept]


def _in_unit_window(region: Region, window: Window) -> tuple[Vector, Vector, list[str]]:
    """The half-spaces that cut the window, and its own walls, with the window as the unit cube."""
    normals, offsets, names = _half_spaces(region)
    normals, offsets = normals * (window.high - window.low), offsets - normals @ window.low
    length = np.linalg.norm(normals, axis=1)
    kept = np.flatnonzero(np.maximum(normals, 0).sum(axis=1) > offsets)
    length[length == 0] = 1
    eye = np.eye(region.size)
    return (
        np.vstack([(normals / length[:, None])[kept], eye, -eye]),
        np.concatenate([(offsets / length)[kept], np.ones(region.size), np.zeros(region.size)]),
        [*(names[at] for at in kept), *[OPEN] * (2 * region.size)],
    )


def _clip(polygon: Vector, normals: Vector, offsets: Vector) -> Vector:
    """Cuts a flat convex polygon down to the half-spaces, deepest cut first. It may end as a line or a point."""
    for _ in offsets:
        excess = polygon @ normals.T - offsets
        if not len(polygon) or excess.max() <= _EPSILON:
            break
        depth, kept = excess[:, excess.max(axis=0).argmax()], []
        for at, following in enumerate([*range(1, len(polygon)), 0]):
            if depth[at] <= _EPSILON:
                kept.append(polygon[at])
            if min(depth[at], depth[following]) < -_EPSILON and max(depth[at], depth[following]) > _EPSILON:
                kept.append(
                    polygon[at]
                    + (polygon[following] - polygon[at]) * depth[at] / (depth[at] - depth[following])
                )
        polygon = np.array(kept).reshape(-1, normals.shape[1])
    return polygon


def _scaled_back(points: Vector, window: Window) -> list[list[float]]:
    return (window.low + points.round(12) * (window.high - window.low)).tolist()


def _polygon(region: Region, window: Window) -> Shape:
    normals, offsets, names = _in_unit_window(region, window)
    if region.size == 1:  # a line: the same, with a second axis of no width
        normals, offsets = np.vstack([np.pad(normals, ((0, 0), (0, 1))), [0, 1]]), np.append(offsets, 0.0)
        window, names = Window(np.append(window.low, 0.0), np.append(window.high, 1.0)), [*names, ""]
    corners, faces = _clip(np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]), normals, offsets), []
    touching = abs(corners @ normals.T - offsets) <= 10 * _EPSILON
    for at in range(len(corners) if len(corners) > 2 else min(1, len(corners))):
        ends = [at, (at + 1) % len(corners)]
        along = dict.fromkeys(
            names[plane] for plane in np.flatnonzero(touching[ends].all(axis=0)) if names[plane]
        )
        faces.append(Face(name=", ".join(along), points=_scaled_back(corners[ends], window)))
    if len(corners) == 2:
        walls = [plane for plane, name in enumerate(names) if name == OPEN]
        faces += [
            Face(name=OPEN, points=_scaled_back(corners[[at, at]], window))
            for at in (0, 1)
            if touching[at, walls].any()
        ]
    return Shape(points=_scaled_back(corners, window), faces=faces)


def _polytope(region: Region, window: Window) -> Shape:
    normals, offsets, names = _in_unit_window(region, window)
    faces: dict[bytes, Face] = {}
    for normal, offset, name in zip(normals, offsets, names, strict=True):
        if not normal.any():
            continue
        across = np.linalg.svd(normal[None])[2][1:]
        corners = _clip(
            normal * offset + 4 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) @ across, normals, offsets
        )
        corners = corners[np.sort(np.unique(corners.round(6) + 0.0, axis=0, return_index=True)[1])]
        if len(corners):
            key = (np.unique(corners.round(6), axis=0) + 0.0).tobytes()
            label = (
                ", ".join(dict.fromkeys([faces[key].name, name])) if key in faces and name != OPEN else name
            )
            faces[key] = Face(name=label, points=_scaled_back(corners, window))
    fullest = min(3, max((len(face.points) for face in faces.values()), default=0))
    kept = [face for face in faces.values() if len(face.points) >= fullest or face.name == OPEN]
    return Shape(points=[point for face in kept for point in face.points], faces=kept)


def _shadow(region: Region, columns: list[int], window: Window) -> Shape:
    """Pushes each edge of a growing polygon outwards with one LP, until none moves."""
    lower, upper = np.full(region.size, -math.inf), np.full(region.size, math.inf)
    lower[columns], upper[columns] = window.low, window.high
    lp, effort, span = Space(region.within(lower, upper)).lp, Effort.of(20), window.high - window.low

    def furthest(direction: Vector) -> Vector | None:
        cost = np.zeros(region.size)
        cost[columns] = direction / span
        return lp.maximize(cost, effort).point

    def seen(x: Vector) -> Vector:
        return (x[columns] - window.low) / span

    plans: list[Vector] = []
    for direction in np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]]):
        x = furthest(direction)
        if x is not None and not any(np.allclose(seen(x), seen(other), atol=_EPSILON) for other in plans):
            plans.append(x)
    at = 0
    while 1 < len(plans) < _MOST_SHADOW_CORNERS and at < len(plans):
        edge = seen(plans[(at + 1) % len(plans)]) - seen(plans[at])
        outward = np.array([edge[1], -edge[0]]) / np.linalg.norm(edge)
        x = furthest(outward)
        if x is not None and outward @ (seen(x) - seen(plans[at])) > 1e-4:
            plans.insert(at + 1, x)
        else:
            at += 1
    faces = []
    for x, following in zip(plans, plans[1:] + plans[:1], strict=True):
        middle = (x + following) / 2
        binding = region.binding(middle)
        name = (
            OPEN
            if (abs(seen(middle) - 0.5) > 0.5 - 10 * _EPSILON).any()
            else ", ".join(binding[:4]) + "…" * (len(binding) > 4)
        )
        faces.append(
            Face(
                name=name or "bounds of the variables",
                points=[x[columns].tolist(), following[columns].tolist()],
            )
        )
    return Shape(points=[x[columns].tolist() for x in plans], faces=faces)
