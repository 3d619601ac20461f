"""Step 5: the plan on the table. Each level accepts it, or relaxes and re-solves."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp import shell
from fgpapp.studies.records import Round
from fgpapp.text.escape import markdown
from fgpapp.text.wording import status_sentence
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import heading, slot
from fgpapp.widgets.maker_card import maker_card
from fgpapp.widgets.offer import open_offer
from fgpapp.widgets.plan_grid import has_grids
from fgpapp.widgets.plan_view import Shown, plan_details, plan_figures, plan_story
from fgpapp.widgets.remedies import no_plan
from fgpapp.widgets.reports import report_button, report_downloads, workbook_caution
from fgpapp.widgets.services import dispatcher
from fgpapp.widgets.trial import Trial, comment_box, previewing, trial_bar
from fgpapp.widgets.visit import Visit, doing
from fgpapp.widgets.waiting import progress
from fgpcore.basics import listing


def show(visit: Visit) -> None:
    overview = visit.overview
    entry, solved = overview.round, overview.round_problem
    heading(
        "compromise",
        "Accept this plan, or drag the dots on your curves to preview another. It is agreed when everyone "
        "accepts the same round.",
        "every decision maker",
        "download the agreed plan",
    )
    with slot("state"):
        _state(visit)
        open_offer(visit)
    figures, people = st.columns([3, 2] if has_grids(visit.problem) else 2, gap="medium")
    with figures, st.container(key="figures"):
        trouble, trial = slot("no plan"), previewing(visit, partial(_figures, visit))
    if entry and solved:
        if not (entry.result.has_plan or trial.result):
            with trouble:
                no_plan(visit, entry.result, solved, then_solve=True)
        with people:
            _people(visit, entry, trial)
        if entry.result.has_plan:
            plan_details(visit, entry, solved, overview.earlier, trial)
    if trial.is_open:
        trial_bar(visit, trial, then_solve=True)
    else:
        _solve_bar(visit)


def _shown(visit: Visit, trial: Trial) -> Shown | None:
    entry, solved, earlier = visit.overview.round, visit.overview.round_problem, visit.overview.earlier
    if entry and trial.result:
        before = entry.result if entry.result.has_plan else None
        return Shown(trial.visit.problem, trial.result, before, f"Round {entry.number}", is_preview=True)
    if not (entry and solved and entry.result.has_plan):
        return None
    if earlier:
        return Shown(solved, entry.result, earlier.result, f"Round {earlier.number}")
    return Shown(solved, entry.result)


def _figures(visit: Visit, trial: Trial) -> None:
    if shown := _shown(visit, trial):
        plan_figures(visit, shown)


def _people(visit: Visit, entry: Round, trial: Trial) -> None:
    with slot("story"):
        if entry.comment:
            lines = "  \n".join(map(markdown, entry.comment.splitlines()))
            st.markdown(f":material/chat: **{markdown(entry.author)}**, with round {entry.number}: {lines}")
        if shown := _shown(visit, trial):
            plan_story(visit, shown)
    for maker in sorted(visit.problem.decision_makers, key=lambda maker: maker.name != visit.role.maker):
        with st.container(border=True):
            maker_card(visit, maker, entry, trial)


def _state(visit: Visit) -> None:
    overview, job = visit.overview, dispatcher().round_job(visit.overview.study_id)
    if job and job.is_running:
        if visit.role.takes_part:
            cancel, use_early = (
                doing(act, visit.study) for act in (dispatcher().cancel_round, dispatcher().use_early_plan)
            )
            progress(job, "round", cancel, use_early=use_early)
        else:
            progress(job, "round", None)
    elif job and job.state == "failed":
        st.error(markdown(job.error))
    elif overview.round is None:
        if _may_solve_unasked(visit) and job is None:
            visit.solve_round()
            st.rerun()
        st.info(f"No plan is on the table yet. Turn: {markdown(overview.turn)}.")
    elif overview.is_agreed:
        entered = [
            verdict.maker
            for verdict in overview.round.latest_verdicts.values()
            if verdict.by != verdict.maker
        ]
        by_proxy = f" The facilitator answered for {markdown(listing(entered, 4))}." if entered else ""
        with st.container(horizontal=True, vertical_alignment="center"):
            st.success(
                f"**The plan is agreed.** Everyone accepted round {overview.round.number}.{by_proxy}",
                icon=":material/handshake:",
            )
            report_downloads(visit)
        workbook_caution(visit)


def _may_solve_unasked(visit: Visit) -> bool:
    """Alone, arriving is asking. In a shared study the first round waits for every level."""
    return visit.role.takes_part and not (visit.overview.is_shared and visit.overview.unfinished)


def _solve_bar(visit: Visit) -> None:
    overview, entry, key = visit.overview, visit.overview.round, visit.key("comment")
    is_due = entry is None or overview.is_out_of_date or entry.result.status in ("feasible", "stopped")

    def solve() -> None:
        visit.solve_round(inputs.take_note(key))

    with st.bottom, st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if entry and overview.is_out_of_date:
            changes = listing((edit.text for edit in overview.state.pending[-2:]), 2)
            st.markdown(
                f":orange-badge[Out of date] Since round {entry.number}: {markdown(changes)}.",
                width="stretch",
            )
        else:
            st.markdown(
                f"{':green-badge[Agreed] ' * overview.is_agreed}**Round {entry.number}.** "
                + status_sentence(entry.result)
                if entry
                else "No round yet.",
                width="stretch",
            )
        locked = not visit.role.takes_part
        comment_box(visit)
        st.button(
            "Re-solve" if entry else "Find the compromise",
            "solve",
            type="primary" if is_due else "secondary",
            on_click=solve,
            disabled=locked,
        )
        if overview.is_agreed:
            report_button(visit, "Get the report", type="primary")


shell.run(__file__, show)
