"""Edits the problem part by part, or as text. The draft is saved at every change, valid or not."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any

import streamlit as st

from fgpapp import shell
from fgpapp.editor.doubts import doubts_to_settle
from fgpapp.editor.parts import model_parts
from fgpapp.editor.rows import mistakes_in
from fgpapp.editor.saving import DRAFT, content, edit, is_own, replace_draft
from fgpapp.figures.hierarchy import hierarchy
from fgpapp.session import versions
from fgpapp.session.study_session import StudySession, doing, go_after, notify
from fgpapp.studies.drafts import Draft, as_text
from fgpapp.studies.uncertain import made_uncertain, uncertain_candidates
from fgpapp.text.escape import markdown
from fgpapp.text.wording import count
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import heading, slot
from fgpapp.widgets.model_view import typeset_model
from fgpcore.basics import InputError, listing
from fgpcore.model import Problem

_CANDIDATES = {
    "parameter": "The named number {}",
    "table": "The table {}",
    "right side": "The right side of {}",
    "coefficients": "The coefficients of {}",
    "goal": "The numbers in goal {}",
}
_BEHIND = (
    ":orange-badge[Check first] The problem has been changed since this draft began. Using the draft undoes "
    "that change."
)


def show(session: StudySession) -> None:
    heading(
        "editor",
        "Edit any part in its place. The draft is saved as you type; the study changes only when you use it.",
    )
    saved = session.study.draft()
    draft = saved or Draft.of(session.problem)
    problem, error = draft.checked()
    with slot("doubts to settle"):
        if problem:
            doubts_to_settle(session, draft, problem)
    is_ready = problem is not None and not problem.doubts
    views = st.tabs(
        ["Model", "Text", "Make numbers uncertain", "Preview"],
        key="tab",
        on_change="rerun",
        bind="query-params",
    )
    for tab, draw in zip(views, (_model, _text, _uncertain, _preview), strict=True):
        if tab.open:
            with tab:
                draw(session, draft, problem, error)
    is_behind = saved is not None and saved.based_on not in (None, session.overview.state.model)

    def use() -> None:
        # What this tab typed a moment ago is in the draft, though the page may not show it yet.
        latest = session.study.draft() if is_own(session) else saved
        if latest is None:
            return
        if dropped := session.study.replace_problem(latest.problem(), session.overview.state.model, latest):
            notify(f"These no longer apply, and were dropped: {listing(dropped)}.")
        go_after("problem")

    with st.bottom, st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(
            _BEHIND if is_behind and is_ready else _status(draft, problem, error, saved is not None),
            width="stretch",
        )
        rests_on: dict[Hashable, Any] = {DRAFT: content(draft), "model": session.overview.state.model}
        if session.overview.problem:
            discard = partial(replace_draft, session, draft, None)
            question = "Every change in the draft will be lost."
            with inputs.asking_first("Discard the draft", question, content(draft), disabled=saved is None):
                inputs.button(session.key("discard"), "Yes, discard it", discard, rests_on, type="primary")
        label, is_locked = (
            "Use it anyway" if is_behind else "Use this problem",
            saved is None or not is_ready,
        )
        inputs.button(session.key("use draft"), label, use, rests_on, type="primary", disabled=is_locked)


def _status(draft: Draft, problem: Problem | None, error: InputError | None, is_changed: bool) -> str:
    if problem and problem.doubts:
        return (
            f":orange-badge[Not ready] Settle {count(len(problem.doubts), 'doubt')} at the top of the page."
        )
    if error is None:
        return ":green-badge[Ready] The draft is a valid problem." if is_changed else "No changes yet."
    if draft.unstarted:
        return f"Next, fill in **{draft.unstarted}**."
    more = f" **And {count(len(error.others), 'more mistake')}.**" if error.others else ""
    return f":red-badge[Not ready] {markdown(error)}{more}"


def _model(session: StudySession, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if error and draft.text is not None:
        st.warning(
            "The text has a mistake, so the tables cannot follow it. Correct it on the Text tab, or go back "
            "to the last valid tables."
        )
        discard = doing(replace_draft, session, draft, draft.model_copy(update={"text": None}))
        with inputs.asking_first("Discard the text's changes", "What you typed since then will be lost."):
            st.button("Yes, discard them", on_click=discard, type="primary")
        return
    model_parts(session, draft, problem, error)


def _text_of(draft: Draft) -> str:
    if draft.text is not None:
        return draft.text
    problem = draft.checked()[0]
    return as_text(problem) if problem else ""


def _text(session: StudySession, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if draft.text is None and problem is None and not draft.is_blank:
        st.warning(
            "The tables have a mistake, so there is no text for them yet. Correct it on the Model tab."
        )
        return

    def save(text: str, seen: str) -> None:
        edit(session, lambda saved: saved.with_text(text), lambda saved: _text_of(saved) == seen)

    source, preview = st.columns([3, 2], gap="large")
    with source, st.container(key="problem-text"):
        label = "The problem file (TOML). It is saved and checked as you type."
        inputs.bound(
            session.key("draft", "text"), label, _text_of(draft), partial(st.text_area, height=420), save
        )
    with preview:
        mistakes_in(error if draft.text is not None else None, "")
        if problem:
            typeset_model(problem, "text preview")


def _uncertain(
    session: StudySession, draft: Draft, problem: Problem | None, error: InputError | None
) -> None:
    if problem is None:
        st.info("Finish a valid draft first.")
        return
    offered = {_CANDIDATES[kind].format(name): (kind, name) for kind, name in uncertain_candidates(problem)}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen, share = (
            versions.current(session.key("uncertain"), list(offered)).key,
            session.key("uncertain share"),
        )
        st.multiselect("Make these numbers uncertain", list(offered), key=chosen)
        st.number_input("By ± %", 0.1, 100.0, 10.0, 5.0, "%g", key=share, width=140)

        def widen() -> None:
            picked = [offered[title] for title in st.session_state[chosen]]
            replace_draft(
                session, draft, draft.holding(made_uncertain(problem, picked, st.session_state[share] / 100))
            )
            versions.renew(session.key("uncertain"))

        rests_on: dict[Hashable, Any] = {DRAFT: content(draft)}
        inputs.button(
            session.key("widen"), "Make uncertain", widen, rests_on, disabled=not st.session_state[chosen]
        )
    st.caption(
        "Each number that is written out becomes tri(low, likely, high), with its present value as the "
        "likely one."
    )
    typeset_model(problem, "uncertain preview")


def _preview(session: StudySession, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if problem is None:
        st.info("The preview appears when the draft is a valid problem.")
        return
    people, model = st.columns([2, 3], gap="large")
    people.html(hierarchy(problem))
    with model:
        typeset_model(problem, "preview")


shell.run(__file__, show)
