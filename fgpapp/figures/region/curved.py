"""A region with curved edges, traced on a grid. It may have holes, and parts that lie apart."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from fgpapp.figures.region.plane import Plane, grid_of
from fgpapp.figures.region.shapes import OPEN, Facet, Shape, Window
from fgpcore.basics import short, tolerances
from fgpcore.crisp import Vector

_LINES, _HALVINGS, _ZOOMS = 161, 12, 4
_MARGIN = 0.03
_STEPS_OUT = np.geomspace(0.001, 1e9, 60)
GridNode = tuple[int, int]
Crossing = tuple[GridNode, GridNode]  # a node inside, and its neighbour outside


def curved_shape(plane: Plane, marks: Sequence[Sequence[float]]) -> Shape:
    """`marks` widen the window, where the region goes on without limit."""
    tracer = _Tracer(plane)
    window = tracer.first_window(marks)
    shape = tracer.shape_in(window)
    for _ in range(_ZOOMS):
        if not shape.points:
            break
        closer = _around(np.array(shape.points), window, _MARGIN * (window.high - window.low))
        if (closer.high - closer.low >= (window.high - window.low) / 2).all():
            break
        window, shape = closer, tracer.shape_in(closer)
    return shape if shape.points else tracer.base_alone()


def _around(points: Vector, within: Window, room: Vector) -> Window:
    low, high = points.min(axis=0) - room, points.max(axis=0) + room
    return Window(np.maximum(low, within.low), np.minimum(high, within.high))


class _Tracer:
    def __init__(self, plane: Plane) -> None:
        self.plane, self.region = plane, plane.region
        self.rows = np.flatnonzero(self.region.is_written)
        self.matrix = self.region.matrix[self.rows]
        self.lower, self.upper = self.region.row_lower[self.rows], self.region.row_upper[self.rows]
        self.bounds = Window(self._on_axes(self.region.lower), self._on_axes(self.region.upper))
        self.equalities = list(filter(self._is_moved, np.flatnonzero(self.lower == self.upper).tolist()))

    def _on_axes(self, x: Vector) -> Vector:
        """A lone axis gets a second one, of no width."""
        return np.append(x[self.plane.columns], 0.0)[:2]

    def _is_moved(self, row: int) -> bool:
        return bool(np.isin(self.plane.columns, self.region.under(self.matrix[[row]].indices)).any())

    def _misses(self, plans: Vector) -> Vector:
        """Return by how much each plan breaks each row, beyond rounding, and then a 0."""
        activity = plans @ self.matrix.T
        misses = np.maximum(self.lower - activity, activity - self.upper)
        misses -= tolerances.ROW_KEPT * (abs(plans) @ abs(self.matrix).T)
        return np.pad(misses, ((0, 0), (0, 1)))

    def _holds(self, places: Vector, but: Sequence[int] = ()) -> Vector:
        return self.plane.measured(lambda x: np.delete(self._misses(x), but, 1).max(axis=1) <= 0, places)

    def _is_above(self, places: Vector) -> Vector:
        row = self.equalities[0]
        return self.plane.measured(lambda x: (x @ self.matrix[[row]].T)[:, 0] > self.upper[row], places)

    def base_alone(self) -> Shape:
        """A grid misses a region that is one point."""
        place = self._on_axes(self.plane.base)
        is_within = ((self.bounds.low <= place) & (place <= self.bounds.high)).all()
        return Shape(points=[place.tolist()] if is_within and self._holds(place[None])[0] else [], rings=[])

    def first_window(self, marks: Sequence[Sequence[float]]) -> Window:
        ends = np.array([self._on_axes(side) for side in self.region.implied_bounds])
        if np.isfinite(ends).all():
            return _around(ends, self.bounds, _MARGIN * np.ptp(ends, axis=0))
        start = np.clip(0.0, self.bounds.low, self.bounds.high)
        steps = np.concatenate([-_STEPS_OUT, [0.0], _STEPS_OUT])
        # Lines crowd round the plan too, or a small region far from 0 would fall between them.
        lines = np.concatenate([own + steps[:, None] for own in (start, self._on_axes(self.plane.base))])
        lines = np.clip(lines, self.bounds.low, self.bounds.high)
        found = np.array(self._traced(*map(np.unique, lines.T)).points or [start])
        nearest = found[abs(found - start).sum(axis=1).argmin()]
        seen = np.array([nearest, *([*mark, 0.0][:2] for mark in marks)])
        near = _around(seen, self.bounds, 2 * np.maximum(abs(seen).max(axis=0), abs(nearest).max() or 1.0))
        far = _around(found, self.bounds, np.ptp(found, axis=0))
        is_open = abs(found - start) >= _STEPS_OUT[-2]
        return Window(
            np.where((is_open & (found < start)).any(axis=0), near.low, far.low),
            np.where((is_open & (found > start)).any(axis=0), near.high, far.high),
        )

    def shape_in(self, window: Window) -> Shape:
        return self._traced(*map(np.unique, np.linspace(window.low, window.high, self.plane.lines(_LINES)).T))

    def _traced(self, across: Vector, up: Vector) -> Shape:
        is_inside = self._is_above if self.equalities else self._holds
        grid = grid_of(across, up)
        # A frame of nodes that count as outside closes every ring, along the window's own edge.
        inside, grid = np.pad(is_inside(grid), 1), np.pad(grid, ((1, 1), (1, 1), (0, 0)), "edge")
        rings, faces = [], list[Facet]()
        for ring in _rings(inside):
            nodes = np.array([*ring, ring[0]])
            inner, outer = _narrowed(is_inside, *(grid[tuple(nodes[:, end].T)] for end in (0, 1)))
            names = self._names(inner, outer, nodes[:, 1] - nodes[:, 0])
            rings.append(inner.tolist())
            faces += self._faces(inner, names)
        if self.equalities:
            return Shape(points=[point for face in faces for point in face.points], faces=faces, rings=[])
        return Shape(points=[point for ring in rings for point in ring], faces=faces, rings=rings)

    def _names(self, inner: Vector, outer: Vector, steps: Vector) -> list[str]:
        """Return what stops the region at each point of a ring, or '' where nothing is to be drawn."""
        is_at_frame = (inner == outer).all(axis=1)
        if self.equalities:
            is_drawn = self._holds(inner, self.equalities[:1]) & ~is_at_frame
            return [self.region.row_names[self.rows[self.equalities[0]]] * bool(own) for own in is_drawn]
        broken = self.plane.measured(lambda x: self._misses(x).argmax(axis=1), outer)
        titles = [*(self.region.row_names[row] for row in self.rows), ""]
        return [
            self._frame_name(point, step) if at_frame else titles[row]
            for point, step, at_frame, row in zip(inner, steps, is_at_frame, broken, strict=True)
        ]

    def _frame_name(self, point: Vector, step: Vector) -> str:
        axis, is_up = int(step[0] != 0), step.sum() > 0
        if axis == len(self.plane.columns):
            return "feasible"  # the length of a lone axis
        bound = (self.bounds.high if is_up else self.bounds.low)[axis]
        name = self.region.names[self.plane.columns[axis]]
        return f"{name} {'≤' if is_up else '≥'} {short(bound)}" if point[axis] == bound else OPEN

    def _faces(self, points: Vector, names: list[str]) -> Iterator[Facet]:
        """Each edge of an area runs on to the next, so that no gap shows at a corner."""
        for name, run in groupby(range(len(names)), names.__getitem__):
            own = list(run)
            if name:
                yield Facet(name=name, points=points[own[0] : own[-1] + 1 + (not self.equalities)].tolist())


def _narrowed(is_inside: Callable[[Vector], Vector], inner: Vector, outer: Vector) -> tuple[Vector, Vector]:
    for _ in range(_HALVINGS):
        middle = (inner + outer) / 2
        holds = is_inside(middle)[:, None]
        inner, outer = np.where(holds, middle, inner), np.where(holds, outer, middle)
    return inner, outer


def _rings(inside: Vector) -> Iterator[list[Crossing]]:
    """Yield each closed boundary, with the inside on its left (marching squares)."""
    count = inside[:-1, :-1].astype(int) + inside[:-1, 1:] + inside[1:, 1:] + inside[1:, :-1]
    following: dict[Crossing, Crossing] = {}
    for row, column in np.argwhere(count % 4).tolist():
        corners = [(row, column), (row, column + 1), (row + 1, column + 1), (row + 1, column)]
        sides = zip(corners, corners[1:] + corners[:1], strict=True)
        crossed = [(start, end) for start, end in sides if inside[start] != inside[end]]
        for leaving, entering in zip(crossed, crossed[1:] + crossed[:1], strict=True):
            if inside[leaving[0]]:
                following[leaving] = entering[::-1]
    while following:
        ring = [next(iter(following))]
        while (crossing := following.pop(ring[-1])) != ring[0]:
            ring.append(crossing)
        yield ring
