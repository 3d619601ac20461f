"""One decision maker's curves on the Compromise page, and the terms that they can relax."""

from __future__ import annotations

import streamlit as st

from fgpapp.studies.records import Round
from fgpapp.widgets import controls
from fgpapp.widgets.by_hand import maker_curves
from fgpapp.widgets.maker_choice import choose_maker
from fgpapp.widgets.trial import Trial
from fgpapp.widgets.visit import Visit
from fgpcore.methods import method_of
from fgpcore.model import DecisionMaker
from fgpcore.steps import Result


def maker_in_turn(visit: Visit, entry: Round) -> str:
    """The visitor's own. For a facilitator, the last one on show, until they have answered for that one."""
    last: str = st.session_state.get(visit.key("maker on show"), "")
    if visit.role.maker:
        return last or visit.role.maker
    waiting = [
        maker.name for maker in visit.problem.decision_makers if maker.name not in entry.latest_verdicts
    ]
    is_new = st.session_state.get(visit.key("answers seen")) != _answers_entered(visit, entry)
    return waiting[0] if waiting and is_new and last not in waiting else last


def _answers_entered(visit: Visit, entry: Round) -> tuple[int, int]:
    return entry.number, sum(verdict.by == visit.role.name for verdict in entry.verdicts)


def maker_card(visit: Visit, entry: Round, trial: Trial, name: str) -> str:
    """Returns the name of the decision maker on show."""
    entered = st.session_state[visit.key("answers seen")] = _answers_entered(visit, entry)
    key = visit.key("maker", *(entered if visit.role.is_facilitator else [visit.role.maker]))
    maker = choose_maker(visit.problem.decision_makers, name, key)
    st.session_state[visit.key("maker on show")] = maker.name
    maker_curves(trial.visit, maker, trial.result or entry.result)
    _terms(trial.visit, maker, trial.result or entry.result)
    return maker.name


def _terms(visit: Visit, maker: DecisionMaker, result: Result) -> None:
    decisions = controls.usable(visit, maker, controls.DECISION_FIELDS)
    tolerances = [field for field in decisions if field.key in ("below", "above")]
    chosen = [
        visit.problem.preferences.decision(name) for name in controls.decision_names(visit.problem, maker)
    ]
    has_bounds = any(entry.hard_bounds for entry in chosen)
    bounds = decisions[-2:] if has_bounds or method_of(visit.problem).steers_by_bounds else []
    controls.decision_settings(visit, maker, [*tolerances, *bounds], result.variables, compact=True)
    goals = controls.usable(visit, maker, controls.GOAL_FIELDS)
    controls.goal_settings(visit, maker, goals[-2:], result.goals, compact=True)
