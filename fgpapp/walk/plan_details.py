"""The tabs beside a round's plan."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from fgpapp.session.study_session import StudySession
from fgpapp.studies.records import Round
from fgpapp.text import tables
from fgpapp.text.verdicts import leader_check
from fgpapp.walk.ask import ask_for_a_change
from fgpapp.walk.trial import Trial
from fgpapp.walk.why import why
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import fold, table
from fgpcore.model import Problem
from fgpcore.steps import Result


def _more(session: StudySession, entry: Round, solved: Problem, trial: Trial) -> None:
    if place := fold("The plan and the goals, in tables", session.key("tables")):
        with place:
            _tables(entry, solved, session.overview.earlier, session.overview.has_new_data)
    if place := fold("The leader's check", session.key("check")):
        with place:
            _leader_check(session, entry.result)


def _tables(entry: Round, solved: Problem, earlier: Round | None, has_new_data: bool) -> None:
    plans = {f"Round {r.number}": r.result.variables for r in (earlier, entry) if r}
    shown = {
        "plan": tables.plan_table(solved, plans, singles_only=True),
        "goals": tables.goal_table(solved, entry.result, earlier.result if earlier else None, has_new_data),
        "soft": tables.soft_table(solved, entry.result),
    }
    for key, rows in shown.items():
        if len(rows) > 1:
            table(rows, key)


def _leader_check(session: StudySession, result: Result) -> None:
    st.markdown(
        "The top level can test a plan against its own minimum, and against a fair range for each lower "
        "level's satisfaction as a multiple of its own."
    )
    with st.container(horizontal=True):
        inputs.number(
            session, ("balance", "at_least"), "The leader's minimum (%)", in_percent=True, width=140
        )
        inputs.number(session, ("balance", "ratio_min"), "Lowest ratio", width=140)
        inputs.number(session, ("balance", "ratio_max"), "Highest ratio", width=140)
    for check in leader_check(session.problem, result):
        (st.success if check.passed else st.warning)(check.text)


DETAILS: dict[str, Callable[[StudySession, Round, Problem, Trial], None]] = {
    "Ask for a change": ask_for_a_change,
    "Why": why,
    "More": _more,
}
