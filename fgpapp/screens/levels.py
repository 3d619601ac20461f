"""Step 4: each level, from the top, answers the plan proposed to it and sets its terms."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp.parts import controls, inputs
from fgpapp.parts.drawing import chart, heading, maker_title, plan_line, slot, table
from fgpapp.parts.remedies import no_plan, plan_notes
from fgpapp.parts.visit import Visit, go_after
from fgpapp.parts.waiting import answer
from fgpcore.analysis.individual import (
    Individual,
    decisions_of,
    for_optima,
    suggest_bounds,
    suggest_tolerances,
)
from fgpcore.methods.catalogue import METHODS, objection
from fgpcore.methods.result import Result
from fgpcore.model.errors import listing
from fgpcore.model.problem import DecisionMaker
from fgpcore.studies.standing import seen_from_above
from fgpcore.views import tables
from fgpcore.views.escape import markdown
from fgpcore.views.membership_figures import membership_figure
from fgpcore.views.wording import AGGREGATES, LIMITS

_PROGRESS = {
    "waiting": "",
    "done": "has passed the plan on",
    "out of date": "out of date: something above has changed since they passed the plan on",
}
_MARKS = {"waiting": "", "done": " :material/check:", "out of date": " :material/update:"}


def show(here: Visit) -> None:
    problem = here.problem
    level = _level(here)
    makers, lower = problem.makers_on(level), [other for other in problem.levels if other > level]
    heading(
        "levels",
        "From the top down, each level sees the plan proposed to it, says what would satisfy it, and how "
        "far those below may move its decisions.",
        markdown(listing(maker.name for maker in makers)),
        f"level {lower[0]}" if lower else "the compromise",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        _level_buttons(here, level)
        st.space("stretch")
        _method_settings(here)
    optima: Individual | None = answer(here, "individual", for_optima(problem))
    result: Result | None = answer(here, "solve", problem, level, topic="proposal") if optima else None
    with slot("proposed"):
        if result and not result.has_plan:
            no_plan(here, result, problem)
        elif result:
            _proposal(here, result)
    for maker in makers:
        with st.container(border=True):
            _terms(here, maker, result, optima)
    _finish(here, makers, lower)


def _level(here: Visit) -> int:
    """From the address; otherwise the visitor's own level, or the one whose turn it is."""
    by_name = {maker.name: maker.level for maker in here.problem.decision_makers}
    stated = next(
        (level for level in here.problem.levels if str(level) == st.query_params.get("level")), None
    )
    level = (
        stated
        or by_name.get(here.role.maker)
        or by_name.get(next(iter(here.standing.unfinished), ""), here.problem.levels[0])
    )
    if not stated:
        _open_level(level)
    return level


def _open_level(level: int) -> None:
    st.query_params["level"] = str(level)


def _level_buttons(here: Visit, shown: int) -> None:
    for level in here.problem.levels:
        makers = [maker.name for maker in here.problem.makers_on(level)]
        states = {here.standing.progress_of(maker) for maker in makers}
        mark = _MARKS[
            "out of date" if "out of date" in states else "done" if states == {"done"} else "waiting"
        ]
        label = f"{level}\\. {markdown(listing(makers, 2))}{mark}"
        st.button(
            label,
            f"level-{level}",
            on_click=partial(_open_level, level),
            type="primary" if level == shown else "secondary",
        )


def _method_settings(here: Visit) -> None:
    problem = here.problem
    method = METHODS[problem.preferences.method]
    panel = st.popover(
        f"Method: {method.title}", icon=":material/tune:", key="method-panel", on_change="rerun"
    )
    if not panel.open:
        return
    with panel:
        offered = {
            name: entry.title
            for name, entry in METHODS.items()
            if entry is method or not objection(problem, name)
        }
        inputs.choice(here, ("method",), "Method", offered, width=380)
        st.caption(method.summary)
        if method.aggregates:
            either = {"": "Whichever model comes closer"} if method is not METHODS["exact"] else {}
            inputs.choice(
                here,
                ("aggregate",),
                "What makes a compromise best",
                either | {key: AGGREGATES[key] for key in method.aggregates},
            )
        inputs.choice(here, ("limits",), "Where a goal is not met at all, unless you say", LIMITS)
        inputs.number(here, ("time_limit",), "Time limit for a solve (seconds)")


def _proposal(here: Visit, result: Result) -> None:
    if len(result.variables) <= controls.MOST_ROWS:
        st.markdown(f"Proposed to this level: &nbsp; {plan_line(here.problem, result.variables)}")
    elif (
        details := st.expander(
            "The plan proposed to this level, in full", key=here.key("proposal"), on_change="rerun"
        )
    ).open:
        with details:
            table(tables.plan_table(here.problem, {"Proposed": result.variables}), "proposal")
    plan_notes(here, result.messages, result.remedies, here.problem)


def _terms(here: Visit, maker: DecisionMaker, result: Result | None, optima: Individual | None) -> None:
    problem, plan = here.problem, result.variables if result else {}
    goals = (result.goals if result else None) or (optima.goals if optima else {})
    decision_fields = controls.usable(here, maker, controls.DECISION_FIELDS)
    has_tolerances = any(field.key == "below" for field in decision_fields)
    with st.container(horizontal=True, vertical_alignment="center"):
        progress = _PROGRESS[here.standing.progress_of(maker.name)]
        by_proxy = " (entered by the facilitator)" * (maker.name in here.standing.state.passed_on_for)
        maker_title(problem, maker.name, progress + by_proxy)
        rests_on = controls.tolerances_now(here, maker.controls)
        locked = not (optima and optima.goals and here.role.speaks_for(maker.name))
        if has_tolerances and maker.controls:
            inputs.button(
                here.key("suggest", maker.name),
                "Suggest tolerances",
                lambda: here.apply(suggest_tolerances(problem, optima or Individual(), maker.name, plan)),
                rests_on,
                help="Wide enough to reach every goal's best plan.",
                disabled=locked or not plan,
            )
        elif problem.preferences.method == "saraj-sadeghi" and maker.controls:
            inputs.button(
                here.key("suggest", maker.name),
                "Suggest bounds",
                lambda: here.apply(suggest_bounds(problem, optima or Individual(), maker.name)),
                rests_on,
                help="From the individual optima.",
                disabled=locked,
            )
    controls.goal_settings(here, maker, controls.usable(here, maker, controls.GOAL_FIELDS), goals)
    controls.decision_settings(here, maker, decision_fields, plan)
    own = {name: goals[name] for name in problem.goals_of(maker.name) if name in goals}
    if own:
        values = {name: goal.value for name, goal in own.items() if goal.value is not None}
        decisions = decisions_of(problem, maker.name, plan) if has_tolerances else []
        chart(
            membership_figure(problem, own, values, decisions, plan, 3), here.key("memberships", maker.name)
        )
        st.caption(
            "How satisfied each value leaves them (the membership functions). The star is the proposed plan."
        )


def _finish(here: Visit, makers: list[DecisionMaker], lower: list[int]) -> None:
    own = [maker.name for maker in makers if here.role.speaks_for(maker.name)]
    seen = {name: seen_from_above(here.problem, name) for name in own}

    def pass_on() -> None:
        for name in own:
            here.seat.pass_on(name, seen[name])
        if lower:
            _open_level(lower[0])
        else:
            go_after("compromise")

    with st.bottom, st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
        st.caption("Changes are saved as you make them. An empty box keeps the value shown in grey.")
        label = (
            f"{'Accept and pass' if own else 'Go'} on to {f'level {lower[0]}' if lower else 'the compromise'}"
        )
        options = {"type": "primary", "icon": ":material/arrow_forward:", "icon_position": "right"}
        inputs.button(here.key("pass on", makers[0].level), label, pass_on, seen, **options)
