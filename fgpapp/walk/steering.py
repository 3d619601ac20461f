"""Other plans, for someone who wants more and has no number in mind."""

from __future__ import annotations

from typing import Any

import streamlit as st

from fgpapp.session.study_session import StudySession
from fgpapp.studies.records import Round
from fgpapp.text.escape import markdown
from fgpapp.walk.advice import suggestion_card
from fgpapp.widgets.waiting import answer
from fgpcore.analysis import Suggestion, minimums_in_the_way
from fgpcore.basics import listing
from fgpcore.model import Problem


def other_plans(session: StudySession, entry: Round, solved: Problem, goal: str) -> None:
    wishes, lifts = _wishes(session, solved, goal), False
    if minimums := minimums_in_the_way(solved, wishes):
        held = listing((item.subject(solved) for item in minimums), 4)
        st.markdown(f"What was set earlier may stand in the way: the {markdown(held)}.")
        lifts = st.toggle("Ask to lift that too", key=session.key("lift minimums", entry.number))
    offers: list[Suggestion] | None = answer(session, "steer", solved, wishes, lifts)
    if offers == []:
        way = "Lift what was set earlier" if minimums and not lifts else "Let another goal give"
        st.info(f"No clearly different plan gives that. {way}, or widen a tolerance.")
    for at, offer in enumerate(offers or ()):
        suggestion_card(session, entry, solved, offer, f"steer{at}")


def _wishes(session: StudySession, solved: Problem, goal: str) -> dict[str, Any]:
    """Return “more” for the goal, and “give” for each other one unless the visitor says otherwise."""
    others = [name for name in solved.goals if name != goal]
    wishes = dict.fromkeys(others, "give")
    if others:
        for wish, label in (("keep", "Must keep what it has"), ("more", "Should get more too")):
            chosen = st.multiselect(
                label,
                others,
                format_func=solved.goal_title,
                key=session.key("wish", wish, goal),
                placeholder=f"{label}: no other goal",
                label_visibility="collapsed",
            )
            wishes |= dict.fromkeys(chosen, wish)
    return wishes | {goal: "more"}
