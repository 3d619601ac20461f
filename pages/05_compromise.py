"""Step 5: the plan on the table. Each level accepts it, or relaxes and re-solves."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp import shell
from fgpapp.session.services import dispatcher
from fgpapp.session.study_session import StudySession, doing
from fgpapp.studies.records import Round
from fgpapp.text.escape import markdown
from fgpapp.walk.comments import comments
from fgpapp.walk.maker_card import maker_card, maker_in_turn
from fgpapp.walk.needs import ask_after_rejection, has_ways, ways_out
from fgpapp.walk.offer import open_offer
from fgpapp.walk.plan_details import DETAILS
from fgpapp.walk.plan_view import Shown, plan_cautions, plan_figures
from fgpapp.walk.remedies import no_plan
from fgpapp.walk.reports import report_downloads, workbook_caution
from fgpapp.walk.trial import Trial, previewing, trial_bar
from fgpapp.walk.verdict_bar import verdict_bar
from fgpapp.widgets.drawing import heading, slot
from fgpapp.widgets.waiting import progress
from fgpcore.basics import listing
from fgpcore.model import Problem


def show(session: StudySession) -> None:
    entry, solved = session.overview.round, session.overview.round_problem
    heading("compromise", _task(session))
    with slot("state"):
        _state(session)
        open_offer(session)
        comments(session)
    figures, side = st.columns(2, gap="medium")
    with figures, st.container(key="figures"):
        trouble, trial = slot("no plan"), previewing(session, partial(_figures, session))
        with slot("notes"):
            if shown := _shown(session, trial):
                plan_cautions(session, shown)
    on_show = ""
    if entry and solved:
        if not (entry.result.has_plan or trial.result or trial.ways):
            with trouble:
                no_plan(session, entry.result, solved, then_solve=True, has_offers=not has_ways(entry.result))
        with side:
            with slot("ways"):
                ways_out(session, trial)
            on_show = _tabs(session, entry, solved, trial)
    ask_after_rejection(session, on_show)
    if trial.is_open:
        trial_bar(session, trial, then_solve=True)
    else:
        verdict_bar(session, on_show)


def _task(session: StudySession) -> str:
    entry = session.overview.round
    if entry is None:
        return "The plan will appear here, for everyone to accept or reject."
    if not entry.result.has_plan:
        return "This round has no plan. Something has to give."
    if session.overview.is_agreed:
        return "Everyone has accepted this plan. A change would reopen it."
    return "Accept this plan, or say what you need."


def _shown(session: StudySession, trial: Trial) -> Shown | None:
    entry, solved, earlier = session.overview.round, session.overview.round_problem, session.overview.earlier
    if entry and trial.result:
        last = session.overview.last_plan
        before, name = (last.result, f"Round {last.number}") if last else (None, "")
        return Shown(trial.session.problem, trial.result, before, name, is_preview=True)
    if trial.ways or not (entry and solved and entry.result.has_plan):
        return None
    if earlier:
        return Shown(
            solved,
            entry.result,
            earlier.result,
            f"Round {earlier.number}",
            has_new_data=session.overview.has_new_data,
            edits=entry.edits,
        )
    return Shown(solved, entry.result)


def _figures(session: StudySession, trial: Trial) -> None:
    if shown := _shown(session, trial):
        plan_figures(session, shown, is_editable=session.role.takes_part)


def _tabs(session: StudySession, entry: Round, solved: Problem, trial: Trial) -> str:
    """Returns the decision maker whose terms are, or were last, on show."""
    on_show = maker_in_turn(session, entry) or session.problem.decision_makers[0].name
    titles = ["Terms", *(DETAILS if entry.result.has_plan else ())]
    terms, *details = st.tabs(titles, key="details", on_change="rerun")
    if terms.open:
        with terms:
            on_show = maker_card(session, entry, trial, on_show)
    for tab, draw in zip(details, DETAILS.values(), strict=False):
        if tab.open:
            with tab:
                draw(session, entry, solved, trial)
    return on_show


def _state(session: StudySession) -> None:
    overview, job = session.overview, dispatcher().round_job(session.overview.study_id)
    if job and job.is_running:
        if session.role.takes_part:
            cancel, use_early = (
                doing(act, session.study) for act in (dispatcher().cancel_round, dispatcher().use_early_plan)
            )
            progress(job, "round", cancel, use_early=use_early)
        else:
            progress(job, "round", None)
    elif failure := dispatcher().failure(overview):
        st.error(markdown(failure))
    elif overview.round is None:
        if _may_solve_unasked(session) and job is None:
            session.solve_round()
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
            report_downloads(session)
        workbook_caution(session)


def _may_solve_unasked(session: StudySession) -> bool:
    """Alone, arriving is asking. In a shared study the first round waits for every level."""
    return session.role.takes_part and not (session.overview.is_shared and session.overview.unfinished)


shell.run(__file__, show)
