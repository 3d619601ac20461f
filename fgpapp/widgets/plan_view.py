"""A round's plan: its figures, its tables, and the checks on it."""

from __future__ import annotations

from typing import NamedTuple

import streamlit as st

from fgpapp.figures.region.marks import Marks
from fgpapp.figures.result_figures import satisfaction_figure
from fgpapp.studies.records import Round
from fgpapp.text import tables
from fgpapp.text.comparing import limits_note, what_moved
from fgpapp.text.escape import markdown
from fgpapp.text.verdicts import leader_check, who_gave_up_most
from fgpapp.text.wording import binding_text
from fgpapp.widgets import controls, inputs
from fgpapp.widgets.advice import advice
from fgpapp.widgets.by_hand import shared_curves
from fgpapp.widgets.cautions import cautions
from fgpapp.widgets.chart import chart
from fgpapp.widgets.drawing import plan_line, slot, table
from fgpapp.widgets.finer_terms import can_soften, soft_constraints
from fgpapp.widgets.plan_grid import has_grids, plan_grid
from fgpapp.widgets.region import region
from fgpapp.widgets.remedies import plan_notes
from fgpapp.widgets.steering import steering
from fgpapp.widgets.trial import Trial
from fgpapp.widgets.visit import Visit
from fgpapp.widgets.waiting import answer
from fgpcore.analysis import for_optima
from fgpcore.model import Problem
from fgpcore.steps import Result


class Shown(NamedTuple):
    """A plan on show, and the one that it is set against."""

    problem: Problem
    result: Result
    before: Result | None = None
    before_name: str = ""
    is_preview: bool = False


def plan_figures(visit: Visit, shown: Shown) -> None:
    _bars(visit, shown)
    _picture(visit, shown)


def _bars(visit: Visit, shown: Shown) -> None:
    problem, result, before = shown.problem, shown.result, shown.before
    if len(result.variables) <= controls.MOST_ROWS and not has_grids(problem):
        title = "Your preview" if shown.is_preview else "The plan"
        st.markdown(f"**{title}:** &nbsp; {plan_line(problem, result.variables)}")
    chart(satisfaction_figure(problem, result, before, shown.before_name), visit.key("satisfaction"))
    with slot("limits"):
        if before and (
            note := limits_note([before], result, "the preview" if shown.is_preview else "this round")
        ):
            st.caption(note)


def _picture(visit: Visit, shown: Shown) -> None:
    problem, result, before = shown.problem, shown.result, shown.before.variables if shown.before else None
    if has_grids(problem):
        plan_grid(visit, problem, result.variables, "plan", before, shown.before_name)
        return
    optima = answer(visit, "individual", for_optima(problem), topic="marks")
    marks = Marks(
        optima.best_plans if optima else {},
        result=result,
        earlier=before if before and before.keys() == result.variables.keys() else None,
        earlier_name=shown.before_name,
    )
    region(visit, problem, marks, "plan", height=310)


def plan_story(visit: Visit, shown: Shown) -> None:
    """Who gave up most, and what to know before trusting the plan."""
    problem, result = shown.problem, shown.result
    binding = "No shared constraint is binding."
    if names := binding_text(problem, result, 6):
        binding = f"The plan is pressed against {names} (binding)."
    moved = what_moved(problem, shown.before, result, shown.before_name) if shown.before else ""
    story = " ".join([*who_gave_up_most(problem, result), binding])
    st.markdown(f"{markdown(moved)}\n\n{markdown(story)}")
    doubts = {doubt.text for doubt in result.doubts}  # which stand at the top of the page
    messages = [text for text in result.messages if text not in doubts]
    plan_notes(visit, messages, [] if shown.is_preview else result.remedies, problem, then_solve=True)
    cautions(visit, problem, result, shown.is_preview)


def plan_details(visit: Visit, entry: Round, solved: Problem, earlier: Round | None, trial: Trial) -> None:
    titles = ["The plan", "Other plans", "Advice: what would it take?", "The leader's check"]
    titles += ["Bend a constraint"] * can_soften(visit.problem)
    plan, others, help_tab, check, *bending = st.tabs(titles, key="details", on_change="rerun")
    if plan.open:
        with plan:
            plans = {f"Round {r.number}": r.result.variables for r in (earlier, entry) if r}
            goals = tables.goal_table(solved, entry.result, earlier.result if earlier else None)
            shown = (
                tables.plan_table(solved, plans, singles_only=True),
                goals,
                tables.soft_table(solved, entry.result),
            )
            for key, rows in zip(("plan", "goals", "soft"), shown, strict=True):
                if len(rows) > 1:
                    table(rows, key)
    for tab in (tab for tab in bending if tab.open):
        with tab:
            soft_constraints(trial.visit, trial.result or entry.result)
            shared_curves(trial.visit, trial.result or entry.result)
    if others.open:
        with others:
            steering(visit, entry, solved)
    if help_tab.open:
        with help_tab:
            advice(visit, entry, solved)
    if check.open:
        with check:
            _leader_check(visit, entry.result)


def _leader_check(visit: Visit, result: Result) -> None:
    st.markdown(
        "The top level can test a plan against its own minimum, and against a fair range for each lower "
        "level's satisfaction as a multiple of its own."
    )
    with st.container(horizontal=True):
        inputs.number(visit, ("balance", "at_least"), "The leader's minimum (%)", in_percent=True, width=200)
        inputs.number(visit, ("balance", "ratio_min"), "Lowest ratio", width=200)
        inputs.number(visit, ("balance", "ratio_max"), "Highest ratio", width=200)
    for check in leader_check(visit.problem, result):
        (st.success if check.passed else st.warning)(check.text)
