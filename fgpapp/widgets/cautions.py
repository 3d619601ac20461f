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


def cautions(visit: Visit, solved: Problem, result: Result, is_preview: bool) -> None:
    """A preview keeps the buttons, locked, so that the curves below them stay under the hand."""

    def caution(text: str, label: str, changes: Sequence[Change]) -> None:
        with st.container(gap="xsmall"):
            st.markdown(f":orange[:material/error:] {markdown(text)}")
            if changes and not visit.overview.is_agreed:
                apply_button(visit, changes, solved, label, label=label, is_locked=is_preview)

    if text := made_up_bounds(solved, result.variables, visit.overview.state.made_up):
        st.warning(markdown(text))
    if text := overdrawn(solved, result.variables):
        caution(text, "Plan cautiously", [change("reading", to="cautious")])
    if text := idle_levels(solved):
        caution(text, "Use suggested ones", _suggested_tolerances(visit, solved, result))


def _suggested_tolerances(visit: Visit, solved: Problem, result: Result) -> list[Change]:
    optima: Individual | None = answer(visit, "individual", for_optima(solved), topic="suggestions")
    if optima is None or not optima.goals:
        return []
    return [
        item
        for stage in result.stages[:-1]
        for maker in solved.makers_on(stage.level)
        for item in suggest_tolerances(solved, optima, maker.name, stage.variables)
    ]
