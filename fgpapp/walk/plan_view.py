"""A round's plan: who gets what, its picture, and what to know before trusting it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import streamlit as st

from fgpapp.figures.region.marks import Marks
from fgpapp.figures.standings import Answered, standings
from fgpapp.session.study_session import StudySession
from fgpapp.studies.records import Edit
from fgpapp.text.checked import Compared
from fgpapp.text.comparing import what_moved
from fgpapp.text.escape import markdown
from fgpapp.text.neutral import has_scale_of
from fgpapp.walk import controls
from fgpapp.walk.cautions import cautions
from fgpapp.walk.named_totals import named_totals
from fgpapp.walk.pins import editable_singles, may_pin, pins_notice
from fgpapp.walk.plan_grid import has_grids, plan_grid
from fgpapp.walk.region import drawn_region, is_drawn
from fgpapp.walk.remedies import plan_notes
from fgpapp.widgets.drawing import plan_line, slot
from fgpapp.widgets.waiting import answer
from fgpcore.analysis import for_optima
from fgpcore.basics import listing, quote
from fgpcore.model import Problem
from fgpcore.steps import Result

_MOST_EDITS = 3


class Shown(NamedTuple):
    """A plan on show, and the one that it is set against."""

    problem: Problem
    result: Result
    before: Result | None = None
    before_name: str = ""
    is_preview: bool = False
    has_new_data: bool = False  # since the plan before
    edits: Sequence[Edit] = ()  # that led to it


def plan_figures(session: StudySession, shown: Shown, is_editable: bool = False) -> None:
    problem, result, before = shown.problem, shown.result, shown.before
    is_editable, baseline = is_editable and may_pin(problem), session.overview.baseline_in(problem)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="slot-plan-line"):
        if len(result.variables) <= controls.MOST_ROWS and not has_grids(problem):
            title = "Your preview" if shown.is_preview else "The plan"
            st.markdown(f"**{title}:** &nbsp; {plan_line(problem, result.variables)}", width="stretch")
        if is_editable:
            editable_singles(session, problem, result.variables)
    answers, earlier = {} if shown.is_preview else _answers(session), None if shown.has_new_data else before
    st.html(standings(problem, result, earlier, answers, session.role.maker, baseline))
    with slot("limits"):
        if baseline:
            name = quote(baseline.name, 200)
            st.caption(markdown(f"Under each bar: the change from the baseline, {name}. Green is better."))
        if before and shown.has_new_data:
            st.caption(f"The data are new since {shown.before_name.lower()}, so only real values compare.")
        elif before and not has_scale_of(before, result):
            name = "the preview" if shown.is_preview else "this round"
            st.caption(f"α or the model has changed, so both plans are on the neutral scale of {name}.")
    _picture(session, shown, baseline, is_editable)
    with slot("quantities"):
        named_totals(session, problem, result)


def _answers(session: StudySession) -> dict[str, Answered]:
    overview = session.overview
    answers = {maker.name: Answered("Waiting", "quiet") for maker in session.problem.decision_makers}
    for maker, verdict in overview.round.latest_verdicts.items() if overview.round else ():
        word, tone = ("Accepted", "yes") if verdict.accepted else ("Rejected", "no")
        origin = verdict.origin if overview.is_shared or verdict.given_in else ""
        note = " · ".join(filter(None, [verdict.words(session.problem), origin]))
        answers[maker] = (
            Answered(f"{word}, out of date", "quiet")
            if overview.is_out_of_date
            else Answered(word, tone, note)
        )
    return answers


def _picture(session: StudySession, shown: Shown, baseline: Compared | None, is_editable: bool) -> None:
    problem, result, before = shown.problem, shown.result, shown.before.variables if shown.before else None
    if has_grids(problem):
        against = (
            (baseline.plan, "the baseline")
            if baseline and not shown.is_preview
            else (before, shown.before_name)
        )
        plan_grid(session, problem, result.variables, "plan", *against, is_editable)
        return
    if not is_drawn(session, problem, "plan"):
        return
    optima = answer(session, "individual", for_optima(problem), topic="marks")
    marks = Marks(
        optima.best_plans if optima else {},
        {"Baseline": baseline.plan} if baseline else {},
        result=result,
        earlier=before if before and before.keys() == result.variables.keys() else None,
        earlier_name=shown.before_name,
    )
    drawn_region(session, problem, marks, "plan", height=260)


def plan_cautions(session: StudySession, shown: Shown) -> None:
    """What has moved, and what to know before trusting the plan."""
    problem, result = shown.problem, shown.result
    pins_notice(session, problem)
    if shown.before:
        edits = "; ".join(
            f"{who}: {listing((edit.text.removesuffix('.') for edit in own), 3)}"
            for who, own in groupby(shown.edits[-_MOST_EDITS:], lambda edit: edit.who)
        )
        if len(shown.edits) > _MOST_EDITS:
            edits += f"; History lists {len(shown.edits) - _MOST_EDITS} more"
        moved = what_moved(problem, shown.before, result, shown.before_name)
        lines = [edits and f"{edits}.", moved or (edits and "That moved no goal.")]
        if any(lines):
            st.markdown("  \n".join(markdown(line) for line in lines if line))
    at_the_top = {*(doubt.text for doubt in result.doubts), *problem.document.unconfirmed.values()}
    messages = [text for text in result.messages if text not in at_the_top]
    plan_notes(session, messages, [] if shown.is_preview else result.remedies, problem, then_solve=True)
    cautions(session, problem, result, shown.is_preview)
