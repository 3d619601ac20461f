"""What a decision maker would need, in the goal's own unit; and the ways out where needs clash."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from fgpapp.session.study_session import StudySession, doing
from fgpapp.studies.records import Round, Verdict
from fgpapp.text.comparing import value_text
from fgpapp.text.escape import markdown, spoken
from fgpapp.walk.trial import Trial, Ways, try_out, try_way
from fgpapp.widgets import inputs
from fgpcore.basics import listing, with_unit
from fgpcore.diagnosis import Remedy
from fgpcore.methods import method_of
from fgpcore.model import Problem, change
from fgpcore.steps import Result


def takes_need(problem: Problem, goal: str) -> bool:
    return "need" in method_of(problem).uses and not problem.goals[goal].is_target


def need_box(
    session: StudySession,
    entry: Round,
    goal: str,
    label: str,
    shown: float | None,
    also: Callable[[float | None], object] = lambda need: None,
    **options: Any,
) -> None:
    """Draw a box whose value is previewed at once. `also` gets the value too."""

    def preview(need: float | None, _: object) -> None:
        also(need)
        try_out(session, [change("goals", goal, "need", to=need)])

    draw = partial(
        inputs.number_box,
        placeholder=f"now {value_text(session.problem, entry.result, goal)}",
        disabled=not session.overview.may_change(("goals", goal, "need")),
        **options,
    )
    measure = inputs.Measure(
        session.problem.goals[goal].statement.unit, entry.result.goals[goal].value or 0.0
    )
    store = partial(inputs.typed_number, label=label, measure=measure)
    inputs.bound(session.key("need", label, goal), label, shown, draw, preview, store)


def side_of(problem: Problem, goal: str) -> str:
    return "at least" if problem.goals[goal].maximize else "at most"


def ask_after_rejection(session: StudySession, on_show: str) -> None:
    """Ask whoever has just rejected the plan what they would need. An answer is optional."""
    entry, problem = session.overview.round, session.problem
    verdict = (
        _own_rejection(session, entry, on_show) if entry and not session.overview.is_out_of_date else None
    )
    if entry is None or verdict is None:
        return
    goals = [goal for goal in problem.goals_of(verdict.maker) if takes_need(problem, goal)]
    if not goals:
        return
    goals.sort(key=lambda goal: entry.result.goals[goal].neutral or 0.0)
    who = markdown(verdict.maker) if session.role.is_facilitator else "you"
    with st.bottom, st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="question"):
        goal = goals[0]
        st.markdown(f"**What would {who} need?** :gray[(optional, and shared)]", width="content")
        if len(goals) > 1:
            goal = st.selectbox(
                "For the goal",
                goals,
                format_func=lambda goal: f"{problem.goal_title(goal)}, {side_of(problem, goal)}",
                key=session.key("needed goal", verdict.maker),
                label_visibility="collapsed",
                width=210,
            )
        else:
            st.caption(f"{markdown(problem.goal_title(goal))}, {side_of(problem, goal)}", width="content")
        say = partial(session.study.say_need, entry.number, goal)
        label = spoken(f"{problem.goal_title(goal)} would need")
        need_box(
            session, entry, goal, label, verdict.needs.get(goal), say, label_visibility="collapsed", width=140
        )


def _own_rejection(session: StudySession, entry: Round, on_show: str) -> Verdict | None:
    """Return the visitor's standing rejection. For a facilitator, the one they gave for who is `on_show`."""
    verdict = entry.latest_verdicts.get(session.role.maker or on_show)
    if verdict is None or verdict.accepted:
        return None
    return verdict if session.role.maker or verdict.by == session.role.name else None


def has_ways(result: Result) -> bool:
    return any(remedy.givers for remedy in result.remedies)


def ways_out(session: StudySession, trial: Trial) -> None:
    """Draw each way out of a clash of needs, in the preview or else in the round, with its own preview."""
    entry, ways = session.overview.round, trial.ways
    if ways is None and entry and not session.overview.is_out_of_date and not trial.is_open:
        ways = Ways({}, entry.result)
    if ways is None or not has_ways(ways.clash):
        return
    st.markdown("**Ways out**")
    for at, remedy in enumerate(ways.clash.remedies):
        with st.container(
            border=True, horizontal=True, vertical_alignment="center", wrap=False, key=f"way-{at}"
        ):
            st.markdown(_way_text(session.problem, remedy), width="stretch")
            st.button(
                "On show" if at == ways.chosen else "Preview",
                session.key("way", at),
                on_click=doing(try_way, session, ways._replace(chosen=at)),
                disabled=at == ways.chosen or not session.role.takes_part,
            )


def _way_text(problem: Problem, remedy: Remedy) -> str:
    who, _, what = remedy.text.partition(": the need" if remedy.givers else ": ")
    needy = {item.path[1] for item in remedy.changes}
    needy |= {goal for goal in problem.goals if problem.goal_preference(goal).need is not None}
    goals = sorted(
        (goal for goal in remedy.values if goal in problem.goals), key=lambda goal: goal not in needy
    )
    values = listing(
        (
            f"{problem.goal_title(goal)} {with_unit(remedy.values[goal], problem.goals[goal].statement.unit)}"
            for goal in goals
        ),
        4,
    )
    change_text = "" if remedy.givers else f"It changes the {what} "
    return f"**{markdown(who)}.**  \n{markdown(change_text)}That gives {markdown(values)}."
