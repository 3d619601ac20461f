"""Step 4: each level, from the top, answers the plan proposed to it and sets its terms."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp import shell
from fgpapp.session.study_session import StudySession, go_after
from fgpapp.studies.overview import seen_from_above
from fgpapp.text.escape import markdown
from fgpapp.text.wording import AGGREGATES, LIMITS
from fgpapp.walk import controls
from fgpapp.walk.level_card import level_card
from fgpapp.walk.plan_grid import has_grids, whole_plan
from fgpapp.walk.remedies import no_plan, plan_notes
from fgpapp.walk.trial import trial_bar
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import heading, plan_line, slot
from fgpapp.widgets.waiting import answer
from fgpcore.basics import listing
from fgpcore.methods import METHODS, method_of, objection
from fgpcore.model import DecisionMaker
from fgpcore.steps import Result

_MARKS = {"waiting": "", "done": " :material/check:", "out of date": " :material/update:"}


def show(session: StudySession) -> None:
    problem = session.problem
    level = _level(session)
    makers, lower = problem.makers_on(level), [other for other in problem.levels if other > level]
    heading(
        "levels",
        "From the top down, each level says what it needs, and how far those below may move its decisions.",
        markdown(listing(maker.name for maker in makers)),
        f"level {lower[0]}" if lower else "the compromise",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        _level_buttons(session, level)
        st.space("stretch")
        _method_settings(session)
    result: Result | None = answer(session, "solve", problem, level, topic="proposal")
    with slot("proposed"):
        if result and not result.has_plan:
            no_plan(session, result, problem)
        elif result:
            _proposal(session, result)
    trial = level_card(session, makers, result)
    if trial.is_open:
        trial_bar(session, trial, then_solve=False)
    else:
        _finish(session, makers, lower)


def _level(session: StudySession) -> int:
    """From the address; otherwise the visitor's own level, or the one whose turn it is."""
    by_name = {maker.name: maker.level for maker in session.problem.decision_makers}
    stated = next(
        (level for level in session.problem.levels if str(level) == st.query_params.get("level")), None
    )
    level = (
        stated
        or by_name.get(session.role.maker)
        or by_name.get(next(iter(session.overview.unfinished), ""), session.problem.levels[0])
    )
    if not stated:
        _open_level(level)
    return level


def _open_level(level: int) -> None:
    st.query_params["level"] = str(level)


def _level_buttons(session: StudySession, shown: int) -> None:
    for level in session.problem.levels:
        makers = [maker.name for maker in session.problem.makers_on(level)]
        states = {session.overview.progress_of(maker) for maker in makers}
        mark = next(_MARKS[state] for state in ("out of date", "waiting", "done") if state in states)
        label = f"{level}\\. {markdown(listing(makers, 2))}{mark}"
        st.button(
            label,
            f"level-{level}",
            on_click=partial(_open_level, level),
            type="primary" if level == shown else "secondary",
        )


def _method_settings(session: StudySession) -> None:
    problem = session.problem
    method = method_of(problem)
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
        inputs.choice(session, ("method",), "Method", offered, width=380)
        st.caption(method.summary)
        if method.aggregates:
            either = {"": "Whichever model comes closer"} if method.tries_every_aggregate else {}
            inputs.choice(
                session,
                ("aggregate",),
                "What makes a compromise best",
                either | {key: AGGREGATES[key] for key in method.aggregates},
            )
        if problem.preferences.aggregate == "blend":
            about = "At 0 only the total counts (the weighted sum); at 1 only the worst-off goal (max-min)."
            inputs.slider(session, ("fairness",), "Fairness", help=about)
        inputs.choice(session, ("limits",), "Where a goal is not met at all, unless you say", LIMITS)
        inputs.number(session, ("time_limit",), "Time limit for a solve (seconds)")


def _proposal(session: StudySession, result: Result) -> None:
    if len(result.variables) <= controls.MOST_ROWS and not has_grids(session.problem):
        st.markdown(f"Proposed to this level: &nbsp; {plan_line(session.problem, result.variables)}")
    elif (
        details := st.expander(
            "The plan proposed to this level, in full", key=session.key("proposal"), on_change="rerun"
        )
    ).open:
        with details:
            whole_plan(session, session.problem, {"Proposed": result.variables}, "proposal")
    plan_notes(session, result.messages, result.remedies, session.problem)


def _finish(session: StudySession, makers: list[DecisionMaker], lower: list[int]) -> None:
    own = [maker.name for maker in makers if session.role.speaks_for(maker.name)]
    seen = {name: seen_from_above(session.problem, name) for name in own}

    def pass_on() -> None:
        for name in own:
            session.study.pass_on(name, seen[name])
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
        inputs.button(session.key("pass on", makers[0].level), label, pass_on, seen, **options)


shell.run(__file__, show)
