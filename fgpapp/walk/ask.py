"""Ask for a change: it starts from the goal that should get more, and shows the ways to get it."""

from __future__ import annotations

import streamlit as st

from fgpapp.session.study_session import StudySession
from fgpapp.studies.records import Round
from fgpapp.walk.advice import loosenings, target_advice
from fgpapp.walk.needs import need_box, side_of, takes_need
from fgpapp.walk.steering import other_plans
from fgpapp.walk.trade_off import trade_off
from fgpapp.walk.trial import Trial
from fgpapp.widgets.drawing import fold
from fgpcore.model import Problem


def ask_for_a_change(session: StudySession, entry: Round, solved: Problem, trial: Trial) -> None:
    is_exact = solved.preferences.method == "exact"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        goal = _wanted_goal(session, entry, solved)
        if goal in session.problem.goals and takes_need(session.problem, goal):
            need = trial.session.problem.goal_preference(goal).need
            need_box(session, entry, goal, f"I need {side_of(session.problem, goal)}", need, width=160)
    if not is_exact:
        st.caption("Only the exact method can promise a value. Choose it on the Level by level page.")
    elif solved.goals[goal].is_target:
        target_advice(session, entry, solved, goal)
    else:
        st.caption("Type a value, and the preview shows what it would cost the others.")
    if session.overview.is_out_of_date:
        st.caption(f"The suggestions start from round {entry.number}, without the changes made since.")
    if is_exact and (place := fold("Not sure how much? See a few other plans", session.key("other plans"))):
        with place:
            other_plans(session, entry, solved, goal)
    if place := fold("Which single loosening would help most?", session.key("loosenings")):
        with place:
            loosenings(session, entry, solved, goal)
    if len(solved.goals) > 1 and (place := fold("The whole trade-off", session.key("trade-off"))):
        with place:
            trade_off(session, solved.goals[goal].owner.name)


def _wanted_goal(session: StudySession, entry: Round, solved: Problem) -> str:
    """The visitor's own goals come first, and the worst-off of them leads."""
    result = entry.result

    def rank(goal: str) -> tuple[bool, float]:
        is_own = session.role.speaks_for(solved.goals[goal].owner.name)
        neutral = result.goals[goal].neutral
        return not is_own, result.satisfactions[goal] if neutral is None else neutral

    goals = sorted(result.satisfactions, key=rank)
    return st.selectbox(
        "I want a better",
        goals,
        format_func=solved.goal_title,
        key=session.key("wanted goal"),
    )
