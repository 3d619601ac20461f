"""The feasible region on a page, with the choice of view where there are more than two variables."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from fgpapp.figures.region.axes import axis_title, summary_axes
from fgpapp.figures.region.figure import region_figure
from fgpapp.figures.region.geometry import has_curved_edges, has_hidden_limits, remembered_shape
from fgpapp.figures.region.marks import Marks
from fgpapp.figures.region.shapes import Shape
from fgpapp.session.study_session import StudySession
from fgpapp.text.escape import markdown
from fgpapp.widgets.chart import chart
from fgpapp.widgets.waiting import answer
from fgpcore.basics import listing
from fgpcore.model import Problem
from fgpcore.steps import Plan

_MOST_DRAWN_UNASKED = 200
_MOST_SEEN_SINGLY = 8  # with more variables, any two of them say little
_MOST_OFFERED = 20_000
_VIEWS = {
    "whole": "The whole region, in 3D",
    "projection": "Projection: every plan, seen on two axes",
    "slice": "Slice: two axes, the other variables held",
    "solid slice": "Slice in 3D: three axes, the others held",
}


def region(
    session: StudySession,
    problem: Problem,
    marks: Marks,
    key: str,
    alphas: Sequence[float] = (),
    height: int = 360,
) -> None:
    """`alphas` adds the region's outline at those α."""
    if is_drawn(session, problem, key):
        drawn_region(session, problem, marks, key, alphas, height)


def is_drawn(session: StudySession, problem: Problem, key: str) -> bool:
    """A larger model's region waits for a switch."""
    is_small = len(problem.variables) <= (3 if problem.sets else _MOST_DRAWN_UNASKED)
    return is_small or st.toggle("Draw the feasible region", key=session.key("draw", key))


def drawn_region(
    session: StudySession,
    problem: Problem,
    marks: Marks,
    key: str,
    alphas: Sequence[float] = (),
    height: int = 360,
) -> None:
    count = len(problem.variables)
    figure_place, anchor = st.container(), next(iter(marks.points), None)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        caption = st.empty()
        view, axes = (
            _choose_view(session, problem, key, anchor is not None)
            if count > 2
            else ("whole", list(problem.variables))
        )
    through: Plan | None = anchor if "slice" in view else None
    with figure_place:
        shapes: list[Shape] | None
        if count <= 3:
            shapes = remembered_shape(problem, axes, through, marks.points, alphas)
        else:
            shapes = answer(
                session,
                "shape",
                problem.preferring(goals={}, decisions={}),
                axes,
                through,
                marks.points,
                alphas,
                topic=f"shape-{key}",
            )
        if shapes is None:
            return
        outlines = {f"α = {alpha:g}": shape for alpha, shape in zip(alphas, shapes[1:], strict=True)}
        chart(
            region_figure(problem, axes, shapes[0], marks, outlines, view != "projection", height),
            session.key("region", key),
        )
    held = "this plan" if marks.result else "the first marked plan" if anchor else "one feasible plan"
    words = {
        "whole": (
            "Grey: the plans that meet every constraint (the feasible "
            f"region).{' Drag to turn it.' * (count == 3)}"
        ),
        "projection": "**Projection:** some plan that meets every constraint reaches each grey point.",
    }.get(
        view,
        f"**Slice** on {markdown(listing(axes))}, with the other variables held at {held}. Other marks are "
        "projected onto it.",
    )
    is_curved = shapes[0].rings is not None
    if shapes[0].is_point:
        words += (
            " Only one feasible point was found here." if is_curved else " Only one point is feasible here."
        )
    elif is_curved:
        words += " Its edges are traced on a grid, which may miss a very thin part."
    elif has_hidden_limits(problem) and any(column.is_exact for column in problem.layout.hidden.values()):
        words += " Gaps that a min, max or abs leaves in it are drawn filled."
    caption.caption(words + " Fractions are drawn too." * any(v.integer for v in problem.variables.values()))


def _choose_view(session: StudySession, problem: Problem, key: str, can_slice: bool) -> tuple[str, list[str]]:
    names = list(problem.variables)[:_MOST_OFFERED]
    is_solid = not has_hidden_limits(problem)
    views = (
        ["whole"] * (is_solid and len(names) == 3)
        + ["projection"]
        + ["slice"] * can_slice
        + ["solid slice"] * (is_solid and can_slice and len(names) > 3)
    )
    if has_curved_edges(problem):  # a projection would take a global search for each of its points
        views = ["slice"]
    with st.popover("View"):
        view = st.radio("Show", views, format_func=_VIEWS.__getitem__, key=session.key("view", key))
        if view == "whole":
            return view, names
        # One variable of each decision maker shows most of the conflict.
        offered = list(
            dict.fromkeys(
                [*(maker.controls[0] for maker in problem.decision_makers if maker.controls), *names]
            )
        )
        if view == "projection":
            summaries = summary_axes(problem)
            is_first = problem.sets or len(names) > _MOST_SEEN_SINGLY
            offered = [*summaries, *offered] if is_first else [*offered, *summaries]
        axes: list[str] = []
        for title in ("Across", "Up", "Depth")[: 3 if view == "solid slice" else 2]:
            axes.append(
                st.selectbox(
                    title,
                    [name for name in offered if name not in axes],
                    format_func=lambda name: name if name in problem.variables else axis_title(problem, name),
                    key=session.key("axis", key, title, view == "projection"),
                )
            )
    return view, axes
