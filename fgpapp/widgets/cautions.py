"""What to know before trusting a plan, each with its way out."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from fgpapp.text.escape import markdown
from fgpapp.widgets.remedies import apply_button
from fgpapp.widgets.visit import Visit
from fgpapp.widgets.waiting import answer
from fgpcore.analysis.cautions import idle_levels, made_up_bounds, overdrawn
from fgpcore.analysis.individual import Individual, for_optima, suggest_tolerances
from fgpcore.model.changes import Change, change
from fgpcore.model.problem import Problem
from fgpcore.steps.result import Result


def cautions(visit: Visit, solved: Problem, result: Result, with_offers: bool) -> None:
    if text := made_up_bounds(solved, result.variables, visit.overview.state.made_up):
        st.warning(markdown(text))
    if text := overdrawn(solved, result.variables):
        _caution(visit, solved, text, "Plan cautiously", [change("reading", to="cautious")] * with_offers)
    if text := idle_levels(solved):
        optima: Individual | None = (
            answer(visit, "individual", for_optima(solved), topic="suggestions") if with_offers else None
        )
        changes = [
            item
            for stage in (result.stages[:-1] if optima and optima.goals else ())
            for maker in solved.makers_on(stage.level)
            for item in suggest_tolerances(solved, optima or Individual(), maker.name, stage.variables)
        ]
        _caution(visit, solved, text, "Use suggested ones", changes)


def _caution(visit: Visit, solved: Problem, text: str, label: str, changes: Sequence[Change]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"caution-{label}"):
        st.markdown(f":orange[:material/error:] {markdown(text)}", width="stretch")
        if changes:
            apply_button(visit, changes, solved, label, label=label)
