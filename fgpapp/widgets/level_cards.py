"""The cards on which a level's decision makers set their terms, with a preview beside their curves."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fgpapp.widgets import controls, inputs
from fgpapp.widgets.by_hand import maker_curves
from fgpapp.widgets.drawing import maker_title
from fgpapp.widgets.finer_terms import priorities_and_shapes
from fgpapp.widgets.plan_view import Shown, plan_figures, plan_story
from fgpapp.widgets.trial import Trial, last_dragged, previewing
from fgpapp.widgets.visit import Visit
from fgpapp.widgets.waiting import answer
from fgpcore.analysis import Individual, suggest_bounds, suggest_tolerances
from fgpcore.methods import method_of
from fgpcore.model import DecisionMaker
from fgpcore.steps import Result

_PROGRESS = {
    "waiting": "",
    "done": "has passed the plan on",
    "out of date": "out of date: something above has changed since they passed the plan on",
}


class _Card(NamedTuple):
    """Its places are laid out first, since the preview in one card decides what all of them show."""

    terms: DeltaGenerator
    curves: DeltaGenerator
    preview: DeltaGenerator
    finer: DeltaGenerator


def level_cards(
    visit: Visit, makers: list[DecisionMaker], result: Result | None, optima: Individual | None
) -> Trial:
    cards = {}
    for maker in makers:
        with st.container(border=True):
            terms, (curves, preview) = st.container(), st.columns(2, gap="medium")
            cards[maker.name] = _Card(terms, curves, preview, st.container())
    own = next(filter(visit.role.speaks_for, cards), makers[0].name)
    beside = next((name for name in cards if name == last_dragged(visit)), own)
    with cards[beside].preview:
        trial = previewing(visit, partial(_preview, visit), beside)
    for maker, card in zip(makers, cards.values(), strict=True):
        with card.terms:
            _terms(trial.visit, maker, result, optima)
        with card.curves:
            if result:
                maker_curves(trial.visit, maker, trial.result or result)
            if trial.result and maker.name == beside:
                plan_story(visit, Shown(trial.visit.problem, trial.result, is_preview=True))
        with card.finer:
            priorities_and_shapes(trial.visit, maker)
    return trial


def _preview(visit: Visit, trial: Trial) -> None:
    if not trial.is_open:
        st.caption(
            "A curve's height is how satisfied each value leaves them (the membership function), and the "
            "dashed line is the plan."
            + " Drag a dot, and the compromise is previewed here."
            * visit.role.takes_part
        )
    if trial.result is None:
        return
    entry = visit.overview.round
    before = entry.result if entry else answer(visit, "solve", visit.problem, topic="as saved")
    name = f"Round {entry.number}" if entry else "As saved"
    plan_figures(visit, Shown(trial.visit.problem, trial.result, before, name, is_preview=True))


def _terms(
    visit: Visit,
    maker: DecisionMaker,
    result: Result | None,
    optima: Individual | None,
) -> None:
    problem, plan = visit.problem, result.variables if result else {}
    goals = (result.goals if result else None) or (optima.goals if optima else {})
    with st.container(horizontal=True, vertical_alignment="center"):
        progress = _PROGRESS[visit.overview.progress_of(maker.name)]
        by_proxy = " (entered by the facilitator)" if maker.name in visit.overview.state.passed_on_for else ""
        maker_title(problem, maker.name, progress + by_proxy)
        rests_on = controls.tolerances_now(visit, controls.decision_names(problem, maker))
        locked = not (optima and optima.goals and visit.role.speaks_for(maker.name))
        if controls.sets_tolerances(visit, maker) and maker.controls:
            inputs.button(
                visit.key("suggest", maker.name),
                "Suggest tolerances",
                lambda: visit.apply(suggest_tolerances(problem, optima or Individual(), maker.name, plan)),
                rests_on,
                help="Wide enough to reach every goal's best plan.",
                disabled=locked or not plan,
            )
        elif method_of(problem).steers_by_bounds and maker.controls:
            inputs.button(
                visit.key("suggest", maker.name),
                "Suggest bounds",
                lambda: visit.apply(suggest_bounds(problem, optima or Individual(), maker.name)),
                rests_on,
                help="From the individual optima.",
                disabled=locked,
            )
    controls.goal_settings(visit, maker, controls.usable(visit, maker, controls.GOAL_FIELDS), goals)
    controls.decision_settings(visit, maker, controls.usable(visit, maker, controls.DECISION_FIELDS), plan)
