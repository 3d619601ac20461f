"""Solves again across one or two settings; a click adopts a point."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import get_args

import streamlit as st

from fgpapp.parts import inputs
from fgpapp.parts.drawing import chart, download
from fgpapp.parts.visit import Visit, act, notify
from fgpapp.parts.waiting import answer, watch
from fgpcore.analysis import sweep
from fgpcore.analysis.axes import Axis, Kind, changes_for, evenly, settings_of, sweepable
from fgpcore.analysis.sweep import Point
from fgpcore.formats.csv_files import write_csv
from fgpcore.methods.result import Result
from fgpcore.model.changes import apply_changes
from fgpcore.model.errors import listing
from fgpcore.views import whatif_figures
from fgpcore.views.escape import markdown

_KINDS = {
    "alpha": "Plausibility (α)",
    "parameter": "A named number",
    "rhs": "A right side",
    "tolerance": "A tolerance",
    "weight": "A weight",
}
_YARDSTICKS = {
    "Moving": (
        "Moving yardstick: each point is measured between the best and worst values at its own setting."
    ),
    "Fixed": (
        "Fixed yardstick: every point is measured between the best and worst values at the current setting."
    ),
}


def show(here: Visit) -> None:
    problem = here.problem
    asked = [Axis(**axis) for axis in here.question("sweep") or ()]
    asked = (
        asked
        if all(axis.kind == "alpha" or axis.name in sweepable(problem, axis.kind) for axis in asked)
        else []
    )
    now: Result | None = answer(here, "solve", problem)
    _form(here, asked, now)
    if not asked:
        return
    # With the swept settings at their first values, adopting a point leaves the sweep as it is.
    base = apply_changes(problem, changes_for(problem, asked, [axis.values[0] for axis in asked]))
    job = watch(here, "sweep", base, asked)
    if points := sorted(job.items, key=lambda point: point.index):
        _results(here, asked, points, now if now and now.goals else None)


def _form(here: Visit, asked: Sequence[Axis], now: Result | None) -> None:
    rows = [
        st.container(horizontal=True, vertical_alignment="bottom"),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ]
    with rows[0]:
        axes = [_axis(here, 0, asked, now)]
        button = st.container(width="content")
        two = st.toggle(
            "Two settings", len(asked) == 2, key=here.key("two"), help="Sweep two at once, as a heat map."
        )
    if two:
        with rows[1]:
            axes.append(_axis(here, 1, asked, now))

    def start() -> None:
        if act(settings_of, here.problem, axes):
            here.ask("sweep", [axis.model_dump() for axis in axes])

    button.button("Sweep", type="primary", on_click=start)


def _axis(here: Visit, at: int, asked: Sequence[Axis], now: Result | None) -> Axis:
    problem, last = here.problem, asked[at] if at < len(asked) else None
    kinds = [k for k in get_args(Kind) if (problem.is_fuzzy if k == "alpha" else sweepable(problem, k))]
    first = kinds.index(last.kind) if last and last.kind in kinds else min(at, len(kinds) - 1)
    kind = st.selectbox(
        "And vary" if at else "Vary", kinds, first, _KINDS.__getitem__, key=here.key("kind", at), width=170
    )
    names = sweepable(problem, kind)
    name = (
        st.selectbox(
            "Which",
            names,
            names.index(last.name) if last and last.name in names else 0,
            key=here.key("name", at, kind),
            width=160,
        )
        if names
        else ""
    )
    axis = Axis(kind=kind, name=name)
    same = last if last and last.key == axis.key else None
    ends = (
        (same.values[0], same.values[-1]) if same else axis.usual_range(problem, now.variables if now else {})
    )
    start, stop = (
        st.number_input(title, value=float(end), format="%.10g", key=here.key(title, at, axis.key), width=90)
        for title, end in zip(("From", "To"), ends, strict=True)
    )
    count = st.number_input(
        "Points", 2, 101, max(2, len(same.values)) if same else 11, key=here.key("points", at), width=80
    )
    return Axis(kind=kind, name=name, values=evenly(start, stop, count))


def _setting_text(axes: Sequence[Axis], point: Point) -> str:
    return listing(f"{axis.title} = {value:g}" for axis, value in zip(axes, point.setting, strict=True))


def _results(here: Visit, axes: Sequence[Axis], points: list[Point], now: Result | None) -> None:
    problem, by_index = here.problem, {point.index: point for point in points}

    def adopt(index: int) -> None:
        point = by_index[index]
        here.apply(changes_for(problem, axes, point.setting))
        notify(f"Adopted {_setting_text(axes, point)}. The new plan is on the Compromise page.")
        here.solve_round("Adopted from a sweep")

    may_adopt = all(
        here.standing.may_change(item.path) for item in changes_for(problem, axes, points[0].setting)
    )
    on_click = partial(act, adopt) if may_adopt else None
    with st.container(horizontal=True, vertical_alignment="center"):
        stick = st.segmented_control(
            "Yardstick",
            list(_YARDSTICKS),
            default="Moving",
            required=True,
            key=here.key("yardstick"),
            label_visibility="collapsed",
            disabled=now is None,
        )
        stick = stick if now else "Moving"
        st.caption(_YARDSTICKS[stick] + " Click a point to adopt it." * may_adopt)
    yardstick, key = now if stick == "Fixed" else None, here.key("sweep", here.standing.revision)
    if len(axes) == 2:
        _heat_map(here, axes, points, yardstick, key, on_click)
    else:
        chart(whatif_figures.sweep_figure(problem, axes[0], points, yardstick), key, on_click)
        for title, of_goals in (("The plan", False), ("The goals' values", True)):
            st.subheader(title)
            chart(whatif_figures.sweep_panels(problem, axes[0], points, of_goals), f"{key}:{title}", on_click)
    if failed := [point for point in points if not point.result.has_plan]:
        st.caption(
            markdown(
                f"{len(failed)} of {len(points)} settings have no plan, and are marked ×. At "
                f"{_setting_text(axes, failed[0])}: {failed[0].result.messages[0]}"
            )
        )
    if unproven := sum(point.result.status == "feasible" for point in points):
        st.caption(f"{unproven} of these plans are the best found in the time, and are not proven best.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        usable = {_setting_text(axes, point): point.index for point in points if point.result.has_plan}
        if usable and may_adopt:
            chosen = here.key("point")
            st.selectbox("Or choose a point here", list(usable), key=chosen, width=320)
            swept = inputs.settings_now(
                here, (item.path for item in changes_for(problem, axes, points[0].setting))
            )
            inputs.button(here.key("adopt"), "Adopt", lambda: adopt(usable[st.session_state[chosen]]), swept)
        download(
            "Results (CSV)",
            lambda: write_csv(sweep.table(axes, points, now)),
            f"{problem.title} sweep",
            ".csv",
        )


def _heat_map(
    here: Visit,
    axes: Sequence[Axis],
    points: list[Point],
    yardstick: Result | None,
    key: str,
    on_click: Callable[[int], object] | None,
) -> None:
    shown = st.selectbox(
        "Show",
        sweep.quantities(here.problem),
        format_func=lambda quantity: quantity.title,
        key=here.key("quantity"),
        width=320,
    )
    values = {point.index: shown.at(point, yardstick) for point in points if point.result.has_plan}
    chart(whatif_figures.heat_map(axes, points, values, shown.title, shown.is_share), key, on_click)
