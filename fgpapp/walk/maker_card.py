"""One decision maker's curves on the Compromise page, and the terms that they can relax."""

from __future__ import annotations

import streamlit as st

from fgpapp.session.study_session import StudySession
from fgpapp.studies.records import Round
from fgpapp.walk import controls
from fgpapp.walk.by_hand import maker_curves
from fgpapp.walk.more_settings import also_set, choose_settings, limits
from fgpapp.walk.trial import Trial
from fgpapp.widgets.drawing import slot
from fgpapp.widgets.maker_choice import choose_maker


def maker_in_turn(session: StudySession, entry: Round) -> str:
    """The visitor's own. For a facilitator, the last one on show, until they have accepted for that one."""
    on_show, seen = session.key("maker on show"), session.key("answers seen")
    last: str = st.session_state.get(on_show, "")
    if session.role.maker:
        return last or session.role.maker
    entered = _answers_entered(session, entry)
    if st.session_state.get(seen) != entered:
        own = [verdict.maker for verdict in entry.verdicts if verdict.by == session.role.name]
        last = session.overview.answered_for_next(last or (own[-1] if own else ""))
        st.session_state.update({on_show: last, seen: entered})
    return last


def _answers_entered(session: StudySession, entry: Round) -> tuple[int, int]:
    return entry.number, sum(verdict.by == session.role.name for verdict in entry.verdicts)


def maker_card(session: StudySession, entry: Round, trial: Trial, name: str) -> str:
    """Returns the name of the decision maker on show."""
    entered = _answers_entered(session, entry)
    key = session.key("maker", *(entered if session.role.is_facilitator else [session.role.maker]))
    maker = choose_maker(session.problem.decision_makers, name, key)
    st.session_state[session.key("maker on show")] = maker.name
    result = trial.result or entry.result
    curves = slot("curves")
    controls.first_questions(trial.session, maker, result)
    with slot("also set"):
        also_set(trial.session, maker)
    more = choose_settings(trial.session, maker, "compromise")
    with curves:
        maker_curves(trial.session, maker, result, drags_limits=more is limits)
    with slot("more settings"):
        if more:
            more(trial.session, maker, result)
    return maker.name
