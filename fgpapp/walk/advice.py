"""Suggestions for a goal that should get more, each confirmed by a solve, and who would pay."""

from __future__ import annotations

import streamlit as st

from fgpapp.session.study_session import StudySession, doing
from fgpapp.studies.records import Round
from fgpapp.text.comparing import cost_sentence, gains_and_costs, what_moved
from fgpapp.text.escape import markdown
from fgpapp.walk.remedies import apply_button
from fgpapp.widgets.waiting import answer
from fgpcore.analysis import Advice, Suggestion
from fgpcore.basics import listing, percent
from fgpcore.model import Problem

_MOST_LOOSENINGS = 5


def suggestion_card(
    session: StudySession, entry: Round, solved: Problem, suggestion: Suggestion, key: str
) -> None:
    before, after = entry.result, suggestion.result
    gains = listing(gains_and_costs(solved, before, after)[0], 3)
    lines = [f"Better for {gains}." if gains else "", cost_sentence(solved, before, after)]
    if after.status != "optimal":
        lines.append("It is the best found in the time.")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=f"suggestion-{key}"):
        with st.container(gap=None):
            st.markdown(f"**{markdown(suggestion.title)}.** {markdown(' '.join(lines))}")
            changes = listing((item.describe(solved) for item in suggestion.changes), 4)
            st.caption(markdown(f"Changes {changes}."))
        outcome = what_moved(solved, before, after, f"round {entry.number}")
        apply_button(session, suggestion.changes, solved, key, label="Propose", outcome=outcome)


def loosenings(session: StudySession, entry: Round, solved: Problem, goal: str) -> None:
    found: list[Suggestion] | None = answer(session, "loosenings", solved, goal)
    if found is None:
        return
    for at, lever in enumerate(found[:_MOST_LOOSENINGS]):
        suggestion_card(session, entry, solved, lever, f"lever{at}")
    st.caption(
        "Tolerances in use are doubled. Full constraints are loosened by 5%, or enough for a whole unit."
        if found
        else "Loosening one tolerance or one binding constraint does not raise this goal."
    )


def target_advice(session: StudySession, entry: Round, solved: Problem, goal: str) -> None:
    """A target has no better side, so its owner asks for a satisfaction in place of a value."""
    if session.role.speaks_for(solved.goals[goal].owner.name):
        start = min(100.0, 5.0 * round(entry.result.satisfactions[goal] * 20) + 10)
        wanted = session.key("advice level", goal)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.number_input("Satisfaction wanted (%)", 0.0, 100.0, start, 5.0, "%g", key=wanted, width=200)
            st.button(
                "Find out what it takes",
                key=session.key("advise", goal),
                on_click=doing(lambda: session.study.request(goal, st.session_state[wanted] / 100)),
            )
    request = session.overview.state.request
    if request is None or (request.round, request.goal) != (entry.number, goal):
        return
    found: Advice | None = answer(session, "advice", solved, goal, request.wanted)
    if found is None:
        return
    said = [f"{solved.goals[goal].owner.name} asked for {percent(found.wanted)}.", *found.messages]
    if found.offers and not found.reached:
        how = "can be had" if entry.result.status == "optimal" else "was found in the time"
        said.append(f"The most that {how} is {found.offers[-1].satisfactions[goal]:.1%}.")
    st.markdown(markdown(" ".join(said)))
    for at, offer in enumerate(found.offers):
        suggestion_card(session, entry, solved, offer, f"offer{at}")
