"""A round's plan: its figures, its tables, and the checks on it."""

from __future__ import annotations

import streamlit as st

from fgpapp.figures.region_marks import Marks
from fgpapp.figures.result_figures import satisfaction_figure
from fgpapp.studies.records import Round
from fgpapp.text import tables
from fgpapp.text.escape import markdown
from fgpapp.widgets import controls, inputs
from fgpapp.widgets.advice import advice
from fgpapp.widgets.drawing import chart, plan_line, table
from fgpapp.widgets.region import region
from fgpapp.widgets.remedies import plan_notes
from fgpapp.widgets.visit import Visit
from fgpapp.widgets.waiting import answer
from fgpcore.analysis.individual import for_optima
from fgpcore.analysis.verdicts import leader_check, who_gave_up_most
from fgpcore.basics.errors import listing
from fgpcore.model.problem import Problem
from fgpcore.steps.result import Result


def plan_figures(visit: Visit, entry: Round, solved: Problem, earlier: Round | None) -> None:
    result = entry.result
    before: Result | None = earlier.result if earlier else None
    before_name = f"Round {earlier.number}" if earlier else ""
    bars, picture = st.columns(2, gap="large")
    with bars:
        if len(result.variables) <= controls.MOST_ROWS:
            st.markdown(f"**The plan:** &nbsp; {plan_line(solved, result.variables)}")
        chart(
            satisfaction_figure(
                solved,
                result.satisfactions,
                before.satisfactions if before else None,
                before_name,
            ),
            visit.key("satisfaction"),
        )
        binding = (
            f"The plan is pressed against {listing(result.binding, 6)} (binding)."
            if result.binding
            else "No shared constraint is binding."
        )
        st.markdown(markdown(" ".join([*who_gave_up_most(solved, result), binding])))
        plan_notes(visit, result.messages, result.remedies, solved, then_solve=True)
    with picture:
        optima = answer(visit, "individual", for_optima(solved))
        same_variables = before and before.variables.keys() == result.variables.keys()
        marks = Marks(
            optima.best_plans if optima else {},
            result=result,
            earlier=before.variables if before and same_variables else None,
            earlier_name=before_name,
        )
        region(visit, solved, marks, "plan", height=330)


def plan_details(visit: Visit, entry: Round, solved: Problem, earlier: Round | None) -> None:
    plan, help_tab, check = st.tabs(
        ["The plan", "Advice: what would it take?", "The leader's check"], key="details", on_change="rerun"
    )
    if plan.open:
        with plan:
            rounds = [r for r in (earlier, entry) if r]
            table(
                tables.plan_table(solved, {f"Round {r.number}": r.result.variables for r in rounds}), "plan"
            )
            goals = tables.goal_table(solved, entry.result, earlier.result if earlier else None)
            table(goals, "goals", shares=("Satisfaction", "Satisfaction before"))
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
