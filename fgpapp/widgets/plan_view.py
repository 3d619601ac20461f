"""A round's plan: its figures, its tables, and the checks on it."""

from __future__ import annotations

import streamlit as st

from fgpapp.figures.region_marks import Marks
from fgpapp.figures.result_figures import satisfaction_figure
from fgpapp.studies.records import Round
from fgpapp.text import tables
from fgpapp.text.escape import markdown
from fgpapp.text.wording import binding_text
from fgpapp.widgets import controls, inputs
from fgpapp.widgets.advice import advice
from fgpapp.widgets.by_hand import shared_curves
from fgpapp.widgets.cautions import cautions
from fgpapp.widgets.drawing import chart, plan_line, table
from fgpapp.widgets.finer_terms import can_soften, soft_constraints
from fgpapp.widgets.plan_grid import has_grids, plan_grid
from fgpapp.widgets.region import region
from fgpapp.widgets.remedies import plan_notes
from fgpapp.widgets.steering import steering
from fgpapp.widgets.trial import Trial
from fgpapp.widgets.visit import Visit
from fgpapp.widgets.waiting import answer
from fgpcore.analysis.individual import for_optima
from fgpcore.analysis.verdicts import leader_check, who_gave_up_most
from fgpcore.model.problem import Problem
from fgpcore.steps.result import Result


def plan_figures(
    visit: Visit, solved: Problem, result: Result, before: Result | None, before_name: str, is_preview: bool
) -> None:
    bars, picture = st.columns(
        [2, 3] if has_grids(solved) else 2, gap="medium" if has_grids(solved) else "large"
    )
    with bars:
        if len(result.variables) <= controls.MOST_ROWS and not has_grids(solved):
            title = "Your preview" if is_preview else "The plan"
            st.markdown(f"**{title}:** &nbsp; {plan_line(solved, result.variables)}")
        chart(
            satisfaction_figure(
                solved,
                result.satisfactions,
                before.satisfactions if before else None,
                before_name,
            ),
            visit.key("satisfaction"),
        )
        binding = "No shared constraint is binding."
        if names := binding_text(solved, result, 6):
            binding = f"The plan is pressed against {names} (binding)."
        st.markdown(markdown(" ".join([*who_gave_up_most(solved, result), binding])))
        if not result.remedies:
            plan_notes(visit, result.messages, [], solved)
    with picture:
        if has_grids(solved):
            plan_grid(
                visit, solved, result.variables, "plan", before.variables if before else None, before_name
            )
            return
        optima = answer(visit, "individual", for_optima(solved), topic="marks")
        same_variables = before and before.variables.keys() == result.variables.keys()
        marks = Marks(
            optima.best_plans if optima else {},
            result=result,
            earlier=before.variables if before and same_variables else None,
            earlier_name=before_name,
        )
        region(visit, solved, marks, "plan", height=330)


def plan_warnings(visit: Visit, solved: Problem, result: Result, is_preview: bool) -> None:
    if result.remedies:
        plan_notes(visit, result.messages, [] if is_preview else result.remedies, solved, then_solve=True)
    cautions(visit, solved, result, with_offers=not is_preview and not visit.overview.is_agreed)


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
                    table(rows, key, shares=("Satisfaction", "Satisfaction before"))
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
