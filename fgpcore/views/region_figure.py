"""The feasible region, with optima, tolerances and plans on it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fgpcore.analysis.contours import satisfaction_grid
from fgpcore.analysis.geometry import OPEN, Face, Shape
from fgpcore.methods.result import Plan, Result
from fgpcore.model.numbers import short
from fgpcore.model.problem import Problem
from fgpcore.views.escape import label
from fgpcore.views.result_figures import plan_style
from fgpcore.views.style import (
    NEUTRAL,
    PALETTE,
    PLAN_MARKER,
    SYMBOLS,
    Figure,
    Trace,
    axis,
    faded,
    figure,
    goal_colour,
    goal_rank,
    maker_colour,
)
from fgpcore.views.wording import variable_title

_OUTLINES = (("dash", PALETTE[4]), ("dot", PALETTE[5]))
_HOVER_STEPS = np.linspace(0, 1, 17)[:, None]


@dataclass(frozen=True)
class Marks:
    optima: Mapping[str, Plan] = field(default_factory=dict)  # by goal
    plans: Mapping[str, Plan] = field(default_factory=dict)  # of methods or scenarios
    result: Result | None = None  # gives the plan, the tolerance bands and the contours
    earlier: Plan | None = None
    earlier_name: str = "Before"

    @property
    def points(self) -> list[Plan]:
        own = [self.result.variables] if self.result else []
        return [*own, *self.optima.values(), *self.plans.values(), *filter(None, [self.earlier])]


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
    solid, outlines = len(axes) == 3, outlines or {}
    traces = _solid(shape) if solid else _flat(shape)
    for (title, outline), (dash, colour) in zip(outlines.items(), _OUTLINES, strict=False):
        edges = _edges(solid, [face for face in outline.faces if face.name != OPEN])
        line = {"color": colour, "width": 2, "dash": "solid" if solid else dash}  # dashes blur in 3D
        traces.append(edges | {"name": title, "showlegend": True, "line": line})
    if contours and marks.result and len(axes) == 2:
        traces += _contours(problem, marks.result, axes, shape)
    seen = np.array(
        [
            *shape.points,
            *(p for o in outlines.values() for p in o.points),
            *(_at(p, axes) for p in marks.points),
        ]
        or [[0.0] * max(2, len(axes))]
    )
    room = 0.06 * np.where(
        np.ptp(seen, axis=0) > 1e-5 * abs(seen).max(axis=0),
        np.ptp(seen, axis=0),
        5 * np.maximum(1, abs(seen).max(axis=0)),
    )
    low, high = seen.min(axis=0) - room, seen.max(axis=0) + room
    if marks.result:
        traces = _bands(problem, marks.result, axes, low, high) + traces
    traces += _markers(problem, axes, marks)
    frames = [
        axis(label(variable_title(problem, name), 60), range=[low[at], high[at]])
        for at, name in enumerate(axes)
    ]

    layout: dict[str, Any] = {"showlegend": True, "uirevision": label(axes)}
    if not shape.points:
        layout["annotations"] = [
            {
                "text": "No plan is feasible here",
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
        f"{letter}axis": {"title": {"text": frame["title"]["text"]}, "range": frame["range"]} | walls
        for letter, frame in zip("xyz", frames, strict=True)
    }
    camera = {"eye": {"x": 1.05, "y": -1.75, "z": 0.55}, "center": {"x": 0, "y": 0, "z": -0.2}}
    return figure(
        traces,
        height,
        scene=scene | {"aspectmode": "cube", "camera": camera},
        margin={"l": 0, "r": 0, "t": 28, "b": 0},
        **layout,
    )


def _at(plan: Plan, axes: Sequence[str]) -> list[float]:
    return [plan[name] for name in axes] + [0.0] * (len(axes) == 1)


def _trace(points: Sequence[Sequence[float | None]], solid: bool, **more: Any) -> Trace:
    coordinates = {
        letter: [point[at] for point in points] for at, letter in enumerate("xyz" if solid else "xy")
    }
    return (
        {"type": "scatter3d" if solid else "scatter", "showlegend": False, "hoverinfo": "skip"}
        | coordinates
        | more
    )


def _edges(solid: bool, faces: Sequence[Face], dash: str = "solid") -> Trace:
    gap: list[Any] = [None] * 3
    path = [point for face in faces for point in [*face.points, *face.points[: int(solid)], gap]]
    return _trace(
        path, solid, mode="lines", line={"color": NEUTRAL, "width": 3 if solid else 1.5, "dash": dash}
    )


def _flat(shape: Shape) -> list[Trace]:
    traces = [_trace(shape.points, False, mode="none", fill="toself", fillcolor=faded(NEUTRAL, 0.2))]
    if 0 < len(shape.points) <= 2:
        traces.append(_trace(shape.points, False, mode="markers", marker={"color": NEUTRAL, "size": 8}))
    path: list[list[Any]] = []
    names: list[str] = []
    for face in shape.faces:
        if face.name != OPEN:
            start, end = np.array(face.points)
            path += [*(start + _HOVER_STEPS * (end - start)).tolist(), [None, None]]
            names += [label(face.name)] * (len(_HOVER_STEPS) + 1)
    traces.append(
        _trace(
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
    mesh = _trace(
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
    dots = _trace(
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


def _contours(problem: Problem, result: Result, axes: Sequence[str], shape: Shape) -> list[Trace]:
    grid = satisfaction_grid(problem, result.goals, axes, result.variables, shape)
    if grid is None:
        return []
    xs, ys, lowest = grid
    lines = {
        "type": "contour",
        "x": xs.tolist(),
        "y": ys.tolist(),
        "z": [[None if math.isnan(value) else value for value in row] for row in lowest.round(3).tolist()],
        "name": "Least satisfaction",
        "contours": {"coloring": "none", "start": 0.1, "end": 0.9, "size": 0.1},
        "line": {"color": faded(NEUTRAL, 0.8), "width": 1},
        "hoverinfo": "skip",
        "showlegend": True,
    }
    # Plotly's own placing of contour labels takes longer than the rest of the figure.
    places, texts = [], []
    for level in (0.2, 0.4, 0.6, 0.8):
        if len(near := np.argwhere(abs(lowest - level) < 0.01)):
            row, column = near[len(near) // 2]
            places.append([xs[column], ys[row]])
            texts.append(f"{level:.0%}")
    return [lines, _trace(places, False, mode="text", text=texts, textfont={"size": 11})]


def _bands(problem: Problem, result: Result, axes: Sequence[str], low: Any, high: Any) -> list[Trace]:
    traces = []
    for at, name in enumerate(axes):
        if (decision := result.decisions.get(name)) is None:
            continue
        start, end = low.copy(), high.copy()
        start[at] = low[at] if decision.below is None else max(low[at], decision.value - decision.below)
        end[at] = high[at] if decision.above is None else min(high[at], decision.value + decision.above)
        colour, title = maker_colour(problem, problem.owners[name].name), f"Tolerance of {label(name, 20)}"
        ring = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
        if len(axes) == 3:  # a frame at each end of the band
            corners = [[*pair[:at], side, *pair[at:]] for side in (0, 1) for pair in ring]
            path: list[Any] = np.where(corners, end, start).tolist()
            path.insert(len(ring), [None] * 3)
            traces.append(
                _trace(
                    path,
                    True,
                    mode="lines",
                    line={"color": colour, "width": 2, "dash": "dot"},
                    name=title,
                    showlegend=True,
                )
            )
        else:
            style = {
                "fill": "toself",
                "fillcolor": faded(colour, 0.12),
                "line": {"color": faded(colour, 0.6), "width": 1},
            }
            traces.append(
                _trace(
                    np.where(ring, end, start).tolist(),
                    False,
                    mode="lines",
                    name=title,
                    showlegend=True,
                    **style,
                )
            )
    return traces


def _markers(problem: Problem, axes: Sequence[str], marks: Marks) -> list[Trace]:
    solid = len(axes) == 3

    def marker(title: str, plan: Plan, style: dict[str, Any], legend: bool = True) -> Trace:
        where = ", ".join(f"{label(name)} = {short(plan[name])}" for name in axes)
        if solid:
            symbol = {"star": "diamond", "cross-open": "cross", "x-open": "x"}.get(
                style["symbol"], style["symbol"]
            )
            style = style | {"symbol": symbol, "size": style["size"] / (2.2 if symbol != "x" else 4)}
            style |= {"color": "#D55E00"} if style["color"] == PLAN_MARKER["color"] else {}
        return _trace(
            [_at(plan, axes)],
            solid,
            mode="markers",
            marker=style,
            name=label(title, 30),
            showlegend=legend,
            hovertext=f"{label(title)}<br>{where}",
            hoverinfo="text",
        )

    traces = [
        marker(
            f"Best for {goal}",
            plan,
            {"symbol": SYMBOLS[goal_rank(problem, goal)], "size": 13, "color": goal_colour(problem, goal)},
            len(marks.optima) <= 4 and not marks.result,
        )
        for goal, plan in marks.optima.items()
    ]
    traces += [
        marker(title, plan, plan_style(at)["marker"]) for at, (title, plan) in enumerate(marks.plans.items())
    ]
    if marks.optima and (marks.result or len(marks.optima) > 4):  # one entry stands for them all
        key = {"symbol": "circle", "size": 9, "color": NEUTRAL}
        traces.append(
            _trace(
                [[None] * 3], solid, mode="markers", marker=key, name="A goal's best plan", showlegend=True
            )
        )
    if marks.earlier:
        traces.append(
            marker(
                marks.earlier_name,
                marks.earlier,
                {"symbol": "circle-open", "size": 13, "color": NEUTRAL, "line": {"width": 2}},
            )
        )
    if marks.result:
        traces.append(marker("This plan", marks.result.variables, PLAN_MARKER))
    return traces
