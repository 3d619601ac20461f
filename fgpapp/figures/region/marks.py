"""What is drawn on the feasible region: optima, plans, tolerance bands and contours."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from fgpapp.figures.region.axes import seen_on
from fgpapp.figures.region.contours import satisfaction_contours
from fgpapp.figures.region.shapes import Shape
from fgpapp.figures.result_figures import plan_style
from fgpapp.figures.style import (
    NEUTRAL,
    PLAN_MARKER,
    SYMBOLS,
    Trace,
    faded,
    goal_colour,
    goal_rank,
    maker_colour,
)
from fgpapp.text.escape import label
from fgpcore.basics import Memo, fingerprint, short
from fgpcore.crisp import Vector
from fgpcore.model import Problem
from fgpcore.steps import Plan, Result

_contours = Memo(64)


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

    def seen_on(self, problem: Problem, axes: Sequence[str]) -> Marks:
        """With each plan's place on the axes that are no variables."""
        if all(axis in problem.variables for axis in axes):
            return self
        placed = partial(seen_on, problem, axes=axes)
        return replace(
            self,
            optima={name: placed(plan) for name, plan in self.optima.items()},
            plans={name: placed(plan) for name, plan in self.plans.items()},
            result=self.result
            and self.result.model_copy(update={"variables": placed(self.result.variables)}),
            earlier=self.earlier and placed(self.earlier),
        )


def position(plan: Plan, axes: Sequence[str]) -> list[float]:
    """A plan's coordinates on the figure's axes."""
    return [plan[name] for name in axes] + [0.0] * (len(axes) == 1)


def scatter(points: Sequence[Sequence[float | None]], solid: bool, **more: Any) -> Trace:
    """A trace of points, in three dimensions if `solid`."""
    coordinates = {
        letter: [point[at] for point in points] for at, letter in enumerate("xyz" if solid else "xy")
    }
    return (
        {"type": "scatter3d" if solid else "scatter", "showlegend": False, "hoverinfo": "skip"}
        | coordinates
        | more
    )


def contour_lines(problem: Problem, result: Result, axes: Sequence[str], shape: Shape) -> list[Trace]:
    """They depend on the goals' limits and not on the plan, so most rounds of a negotiation share them."""
    limits = {name: (goal.best, goal.worst, goal.points, goal.smooth) for name, goal in result.goals.items()}
    held = [value for name, value in result.variables.items() if name not in axes]
    chosen = problem.preferences
    key = fingerprint(problem.model_key, chosen.alpha, chosen.reading, limits, axes, held, shape.points)
    return _contours.recall(key, lambda: _contour_traces(problem, result, axes, shape))


def _packed(values: Vector) -> dict[str, str]:
    """Plotly's binary form of an array, which is far quicker to write than its numbers."""
    return {"dtype": "f4", "bdata": base64.b64encode(values.astype("<f4").tobytes()).decode()}


def _contour_traces(problem: Problem, result: Result, axes: Sequence[str], shape: Shape) -> list[Trace]:
    lines = satisfaction_contours(problem, result.goals, axes, result.variables, shape)
    segments = np.concatenate([np.empty((0, 2, 2)), *lines.values()])
    path = np.pad(segments, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(
        -1, 2
    )  # NaN lifts the pen
    named = {f"{level:.0%}": own[len(own) // 2, 0].tolist() for level, own in list(lines.items())[::-2]}
    style = {"color": faded(NEUTRAL, 0.8), "width": 1}
    return [
        scatter([], False, mode="lines", line=style, name="Least satisfaction", showlegend=bool(lines))
        | {"x": _packed(path[:, 0]), "y": _packed(path[:, 1])},
        scatter(list(named.values()), False, mode="text", text=list(named), textfont={"size": 11}),
    ]


def tolerance_bands(
    problem: Problem, result: Result, axes: Sequence[str], low: Any, high: Any
) -> list[Trace]:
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
                scatter(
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
                scatter(
                    np.where(ring, end, start).tolist(),
                    False,
                    mode="lines",
                    name=title,
                    showlegend=True,
                    **style,
                )
            )
    return traces


def markers(problem: Problem, axes: Sequence[str], marks: Marks) -> list[Trace]:
    """A marker for each optimum and plan."""
    solid = len(axes) == 3

    def marker(title: str, plan: Plan, style: dict[str, Any], legend: bool = True) -> Trace:
        where = ", ".join(f"{label(name)} = {short(plan[name])}" for name in axes)
        if solid:
            symbol = {"star": "diamond", "cross-open": "cross", "x-open": "x"}.get(
                style["symbol"], style["symbol"]
            )
            style = style | {"symbol": symbol, "size": style["size"] / (2.2 if symbol != "x" else 4)}
            style |= {"color": "#D55E00"} if style["color"] == PLAN_MARKER["color"] else {}
        return scatter(
            [position(plan, axes)],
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
            f"Best for {problem.goal_title(goal)}",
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
            scatter(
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
