"""The card on which a decision maker answers the proposal, with a preview beside their answers."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp.figures.standings import standings
from fgpapp.session.study_session import StudySession, act
from fgpapp.walk import controls
from fgpapp.walk.by_hand import maker_curves
from fgpapp.walk.more_settings import also_set, choose_settings, limits
from fgpapp.walk.plan_view import Shown, plan_cautions, plan_figures
from fgpapp.walk.trial import Trial, previewing
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import maker_title, slot
from fgpapp.widgets.maker_choice import choose_maker
from fgpapp.widgets.waiting import answer
from fgpcore.analysis import Individual, for_optima, suggest_bounds, suggest_tolerances
from fgpcore.methods import method_of
from fgpcore.model import DecisionMaker
from fgpcore.steps import Plan, Result

_PROGRESS = {
    "waiting": "",
    "done": "has passed the plan on",
    "out of date": "out of date: α, a level above or a soft constraint has changed since they passed it on",
}


def level_card(session: StudySession, makers: list[DecisionMaker], result: Result | None) -> Trial:
    maker = choose_maker(makers, session.role.maker, session.key("maker of level", makers[0].level))
    plan = result.variables if result else {}
    with st.container(border=True):
        own, preview = st.columns(2, gap="medium")
        with preview:
            trial = previewing(session, partial(_preview, session, maker, result))
        with own:
            _title(session, maker)
            controls.first_questions(trial.session, maker, result)
            with slot("also set"):
                also_set(trial.session, maker)
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                more = choose_settings(trial.session, maker, "levels")
                wanted = _suggest_button(trial.session, maker, plan)
            with slot("suggestion"):
                if wanted in st.session_state:
                    _suggest(trial.session, maker, plan, wanted)
            with slot("curves"):  # beside the preview that a drag changes
                if more is limits and result:
                    maker_curves(trial.session, maker, trial.result or result, drags_limits=True)
            if trial.result:
                plan_cautions(session, Shown(trial.session.problem, trial.result, is_preview=True))
        with slot("more settings"):
            if more:
                more(trial.session, maker, trial.result or result)
    return trial


def _preview(session: StudySession, maker: DecisionMaker, proposal: Result | None, trial: Trial) -> None:
    """Until something is tried, what the proposal gives this level and those above it."""
    if trial.result:
        entry = session.overview.round
        before = entry.result if entry else answer(session, "solve", session.problem, topic="as saved")
        name = f"Round {entry.number}" if entry else "As saved"
        plan_figures(session, Shown(trial.session.problem, trial.result, before, name, is_preview=True))
    elif proposal and proposal.has_plan and not trial.is_open:
        above = [other.name for other in session.problem.decision_makers if other.level < maker.level]
        with st.container(key="proposal-gives", gap="xsmall"):
            st.caption("What the proposal gives")
            st.html(standings(session.problem, proposal, only=[*above, maker.name]))


def _title(session: StudySession, maker: DecisionMaker) -> None:
    progress = _PROGRESS[session.overview.progress_of(maker.name)]
    by_proxy = " (entered by the facilitator)" if maker.name in session.overview.state.passed_on_for else ""
    maker_title(session.problem, maker.name, progress + by_proxy)


def _suggest_button(session: StudySession, maker: DecisionMaker, plan: Plan) -> str:
    """Returns the key under which a click is noted. The optima that it needs are found only then."""
    wanted = session.key("suggestion wanted", maker.name)
    has_tolerances = controls.sets_tolerances(session, maker)
    if maker.controls and (has_tolerances or method_of(session.problem).steers_by_bounds):
        inputs.button(
            session.key("suggest", maker.name),
            "Suggest tolerances" if has_tolerances else "Suggest bounds",
            lambda: st.session_state.update({wanted: session.problem}),
            controls.tolerances_now(session, controls.decision_names(session.problem, maker)),
            help="Wide enough to reach every goal's best plan.",
            disabled=not session.role.speaks_for(maker.name) or (has_tolerances and not plan),
        )
    return wanted


def _suggest(session: StudySession, maker: DecisionMaker, plan: Plan, wanted: str) -> None:
    seen = st.session_state[wanted]
    optima: Individual | None = answer(session, "individual", for_optima(seen))
    if optima is None:
        return
    del st.session_state[wanted]
    if optima.goals and controls.sets_tolerances(session, maker) and plan:
        act(session.apply, suggest_tolerances(seen, optima, maker.name, plan), seen)
    elif optima.goals and method_of(seen).steers_by_bounds:
        act(session.apply, suggest_bounds(seen, optima, maker.name), seen)
    st.rerun()
