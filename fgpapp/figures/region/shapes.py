"""Polygons and polytopes, cut from a window by half-spaces."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fgpcore.basics import short, tolerances
from fgpcore.crisp import Region, Vector
from fgpcore.steps import Record

OPEN = "no limit this way"
EPSILON = tolerances.DRAWN_EXACT


class Facet(Record):
    """An edge of a polygon, a curved edge, or a face of a polytope."""

    name: str
    points: list[list[float]]


class Shape(Record):
    """No points: the region is empty here. Faces named OPEN are where the window cuts an unbounded one."""

    points: list[list[float]] = []
    faces: list[Facet] = []
    rings: list[list[list[float]]] | None = None  # of a curved one: round each part, and back round each hole

    @property
    def is_point(self) -> bool:
        return bool(self.points) and np.allclose(
            self.points, self.points[0], rtol=tolerances.DRAWN_APART, atol=tolerances.DRAWN_APART
        )

    @property
    def is_open(self) -> bool:
        return any(face.name == OPEN for face in self.faces)


@dataclass(frozen=True)
class Window:
    low: Vector
    high: Vector


def half_spaces(region: Region) -> tuple[Vector, Vector, list[str]]:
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
    normals, offsets, names = half_spaces(region)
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
    """Cuts a flat convex polygon down to the half-spaces, deepest cut first.

    It may end as a line or a point.
    """
    for _ in offsets:
        excess = polygon @ normals.T - offsets
        if not len(polygon) or excess.max() <= EPSILON:
            break
        depth, kept = excess[:, excess.max(axis=0).argmax()], []
        for at, following in enumerate([*range(1, len(polygon)), 0]):
            if depth[at] <= EPSILON:
                kept.append(polygon[at])
            if min(depth[at], depth[following]) < -EPSILON and max(depth[at], depth[following]) > EPSILON:
                kept.append(
                    polygon[at]
                    + (polygon[following] - polygon[at]) * depth[at] / (depth[at] - depth[following])
                )
        polygon = np.array(kept).reshape(-1, normals.shape[1])
    return polygon


def _scaled_back(points: Vector, window: Window) -> list[list[float]]:
    return (window.low + points.round(12) * (window.high - window.low)).tolist()


def polygon_of(region: Region, window: Window) -> Shape:
    normals, offsets, names = _in_unit_window(region, window)
    if region.size == 1:  # a line: the same, with a second axis of no width
        normals, offsets = np.vstack([np.pad(normals, ((0, 0), (0, 1))), [0, 1]]), np.append(offsets, 0.0)
        window, names = Window(np.append(window.low, 0.0), np.append(window.high, 1.0)), [*names, ""]
    corners, faces = _clip(np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]), normals, offsets), []
    touching = abs(corners @ normals.T - offsets) <= 10 * EPSILON
    for at in range(len(corners) if len(corners) > 2 else min(1, len(corners))):
        ends = [at, (at + 1) % len(corners)]
        along = dict.fromkeys(
            names[plane] for plane in np.flatnonzero(touching[ends].all(axis=0)) if names[plane]
        )
        faces.append(Facet(name=", ".join(along), points=_scaled_back(corners[ends], window)))
    if len(corners) == 2:
        walls = [plane for plane, name in enumerate(names) if name == OPEN]
        faces += [
            Facet(name=OPEN, points=_scaled_back(corners[[at, at]], window))
            for at in (0, 1)
            if touching[at, walls].any()
        ]
    return Shape(points=_scaled_back(corners, window), faces=faces)


def polytope_of(region: Region, window: Window) -> Shape:
    normals, offsets, names = _in_unit_window(region, window)
    faces: dict[bytes, Facet] = {}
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
            faces[key] = Facet(name=label, points=_scaled_back(corners, window))
    fullest = min(3, max((len(face.points) for face in faces.values()), default=0))
    kept = [face for face in faces.values() if len(face.points) >= fullest or face.name == OPEN]
    return Shape(points=[point for face in kept for point in face.points], faces=kept)
