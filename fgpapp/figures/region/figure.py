"""The feasible region, with optima, tolerances and plans on it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fgpapp.figures.region.axes import axis_title
from fgpapp.figures.region.marks import Marks, contour_lines, markers, position, scatter, tolerance_bands
from fgpapp.figures.region.shapes import OPEN, Facet, Shape
from fgpapp.figures.style import NEUTRAL, PALETTE, Figure, Trace, axis, faded, figure
from fgpapp.text.escape import label
from fgpcore.basics import tolerances
from fgpcore.model import Problem

_OUTLINES = (("dash", PALETTE[4]), ("dot", PALETTE[5]))
_HOVER_STEPS = np.linspace(0, 1, 17)[:, None]


def region_figure(
    problem: Problem,
    axes: Sequence[str],
    shape: Shape,
    marks: Marks,
    outlines: Mapping[str, Shape] | None = None,
    contours: bool = False,
    height: int = 380,
) -> Figure:
    """`outlines` are the region at other α. Contours need the whole region or a slice, not a projection."""
    solid, outlines, marks = len(axes) == 3, outlines or {}, marks.seen_on(problem, axes)
    faces = [face.model_copy(update={"name": problem.constraint_title(face.name)}) for face in shape.faces]
    shape = shape.model_copy(update={"faces": faces})
    traces = _solid(shape) if solid else _flat(shape)
    for (title, outline), (dash, colour) in zip(outlines.items(), _OUTLINES, strict=False):
        edges = _edges(solid, [face for face in outline.faces if face.name != OPEN])
        line = {"color": colour, "width": 2, "dash": "solid" if solid else dash}  # dashes blur in 3D
        traces.append(edges | {"name": title, "showlegend": True, "line": line})
    if contours and marks.result and len(axes) == 2:
        traces += contour_lines(problem, marks.result, axes, shape)
    seen = np.array(
        [
            *shape.points,
            *(p for o in outlines.values() for p in o.points),
            *(position(p, axes) for p in marks.points),
        ]
        or [[0.0] * max(2, len(axes))]
    )
    room = 0.06 * np.where(
        np.ptp(seen, axis=0) > tolerances.DRAWN_APART / 10 * abs(seen).max(axis=0),
        np.ptp(seen, axis=0),
        5 * np.maximum(1, abs(seen).max(axis=0)),
    )
    low, high = seen.min(axis=0) - room, seen.max(axis=0) + room
    if marks.result:
        traces = tolerance_bands(problem, marks.result, axes, low, high) + traces
    traces += markers(problem, axes, marks)
    frames = [
        axis(label(axis_title(problem, name), 60), range=[low[at], high[at]]) for at, name in enumerate(axes)
    ]

    layout: dict[str, Any] = {"showlegend": True, "uirevision": label(axes)}
    if not shape.points:
        layout["annotations"] = [
            {
                "text": "No plan is feasible here"
                if shape.rings is None
                else "No feasible plan was found here",
                "showarrow": False,
                "xref": "paper",
                "yref": "paper",
                "x": 0.5,
                "y": 0.5,
            }
        ]
    if not solid:
        return figure(
            traces,
            height,
            xaxis=frames[0],
            yaxis=frames[1] if len(axes) > 1 else {"visible": False},
            **layout,
        )
    walls = {
        "showbackground": False,
        "gridcolor": faded(NEUTRAL, 0.25),
        "tickfont": {"size": 11},
        "nticks": 4,
        "showspikes": False,
    }
    scene = {
        f"{letter}axis": {"title": {"text": label(name, 16)}, "range": frame["range"]} | walls
        for letter, name, frame in zip("xyz", axes, frames, strict=True)
    }
    camera = {"eye": {"x": 1.05, "y": -1.75, "z": 0.55}, "center": {"x": 0, "y": 0, "z": -0.2}}
    return figure(
        traces,
        height,
        scene=scene | {"aspectmode": "cube", "camera": camera},
        margin={"l": 0, "r": 0, "t": 28, "b": 0},
        **layout,
    )


def _edges(solid: bool, faces: Sequence[Facet], dash: str = "solid") -> Trace:
    gap: list[Any] = [None] * 3
    path = [point for face in faces for point in [*face.points, *face.points[: int(solid)], gap]]
    return scatter(
        path, solid, mode="lines", line={"color": NEUTRAL, "width": 3 if solid else 1.5, "dash": dash}
    )


def _flat(shape: Shape) -> list[Trace]:
    gap: list[Any] = [None, None]
    outline = shape.points if shape.rings is None else [p for ring in shape.rings for p in (*ring, gap)]
    traces = [scatter(outline, False, mode="none", fill="toself", fillcolor=faded(NEUTRAL, 0.2))]
    if 0 < len(shape.points) <= 2:
        traces.append(scatter(shape.points, False, mode="markers", marker={"color": NEUTRAL, "size": 8}))
    path: list[list[Any]] = []
    names: list[str] = []
    for face in shape.faces:
        if face.name != OPEN:
            start, end = np.array(face.points)[[0, -1]]
            along = face.points if face.points[2:] else (start + _HOVER_STEPS * (end - start)).tolist()
            path += [*along, gap]
            names += [label(face.name)] * (len(along) + 1)
    traces.append(
        scatter(
            path,
            False,
            mode="lines",
            line={"color": NEUTRAL, "width": 2.5},
            hovertext=names,
            hoverinfo="text",
        )
    )
    return traces + _open_sides(shape, False)


def _solid(shape: Shape) -> list[Trace]:
    closed = [face for face in shape.faces if face.name != OPEN]
    points: list[list[float]] = []
    names, triangles = [], []
    for face in closed:
        triangles += [
            (len(points), len(points) + at, len(points) + at + 1) for at in range(1, len(face.points) - 1)
        ]
        points += face.points
        names += [label(face.name)] * len(face.points)
    corners = {letter: [triangle[at] for triangle in triangles] for at, letter in enumerate("ijk")}
    mesh = scatter(
        points,
        True,
        type="mesh3d",
        color=NEUTRAL,
        opacity=0.22,
        flatshading=True,
        hovertext=names,
        hoverinfo="text",
        **corners,
    )
    dots = scatter(
        points, True, mode="markers", marker={"color": NEUTRAL, "size": 4}, hovertext=names, hoverinfo="text"
    )
    return [mesh if triangles else dots, _edges(True, closed), *_open_sides(shape, True)]


def _open_sides(shape: Shape, solid: bool) -> list[Trace]:
    faces = [face for face in shape.faces if face.name == OPEN]
    return (
        [_edges(solid, faces, "longdash") | {"name": "Goes on without limit", "showlegend": True}]
        if faces
        else []
    )
