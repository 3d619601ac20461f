"""A decision maker's card: their answer to a round, and the terms that they can relax."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp.studies.records import Round
from fgpapp.text.escape import markdown
from fgpapp.widgets import controls, inputs
from fgpapp.widgets.by_hand import maker_curves
from fgpapp.widgets.drawing import maker_title
from fgpapp.widgets.trial import Trial
from fgpapp.widgets.visit import Visit
from fgpcore.basics import percent
from fgpcore.methods import method_of
from fgpcore.model import DecisionMaker
from fgpcore.steps import Result


def maker_card(visit: Visit, maker: DecisionMaker, entry: Round, trial: Trial) -> None:
    _answer(visit, maker, entry, trial)
    maker_curves(trial.visit, maker, trial.result or entry.result)
    _terms(trial.visit, maker, trial.result or entry.result)


def _answer(visit: Visit, maker: DecisionMaker, entry: Round, trial: Trial) -> None:
    result, verdict, stale = (
        entry.result,
        entry.latest_verdicts.get(maker.name),
        visit.overview.is_out_of_date,
    )
    goals, shown = visit.problem.goals_of(maker.name), trial.result or result
    plans = [plan.satisfactions_on(shown) for plan in (result, shown)]
    own = ([met[goal] for goal in goals if goal in met] for met in plans)
    shares = dict.fromkeys(percent(min(met)) for met in own if met)
    locked = stale or trial.is_open or not result.has_plan or not visit.role.speaks_for(maker.name)

    def judge(accepted: bool) -> None:
        comment = "" if accepted else inputs.take_note(visit.key("comment"), use_up=False)
        visit.study.judge(maker.name, entry.number, accepted, comment)

    with st.container(
        horizontal=True,
        vertical_alignment="center",
        gap="xsmall",
        key=f"verdict-{visit.problem.decision_makers.index(maker)}",
    ):
        satisfied = f" · {' → '.join(shares)} satisfied" if shares else ""
        maker_title(visit.problem, maker.name, f"level {maker.level}{satisfied}")
        with st.container(horizontal=True, width="content", gap="xsmall", wrap=False):
            for label, accepted in (("Accept", True), ("Reject", False)):
                is_given = verdict is not None and verdict.accepted == accepted
                inputs.button(
                    visit.key(label, maker.name),
                    label,
                    partial(judge, accepted),
                    {"round": entry.number},
                    disabled=locked or is_given,
                )
        if verdict:
            word, colour = ("Accepted", "green") if verdict.accepted else ("Rejected", "red")
            badge = f":gray-badge[{word}, out of date]" if stale else f":{colour}-badge[{word}]"
            origin = f":small[:gray[{markdown(verdict.origin)}]]" if verdict.origin else ""
            st.markdown(f"{badge} {origin} {markdown(verdict.comment) * (not stale)}", width="content")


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
