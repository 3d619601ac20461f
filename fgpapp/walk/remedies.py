"""Why there is no plan, and buttons that apply a suggested change."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import streamlit as st

from fgpapp.session import routes
from fgpapp.session.study_session import StudySession, doing, notify
from fgpapp.text.escape import markdown
from fgpapp.text.wording import status_sentence
from fgpapp.walk.comments import send_comment
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import paragraphs
from fgpcore.basics import InputError, fingerprint, listing
from fgpcore.diagnosis import Remedy
from fgpcore.model import Change, Problem, merged, owner_of, value_at
from fgpcore.steps import Result

_MOST_NOTES = 5
_MOST_ADJUSTED = 12


def no_plan(
    session: StudySession, result: Result, solved: Problem, then_solve: bool = False, has_offers: bool = True
) -> None:
    """Say why there is no plan. Without `has_offers`, the page shows the remedies itself."""
    offered = [remedy.text for remedy in result.remedies]
    causes = paragraphs(text for text in result.messages if text not in offered)
    st.error(f"**{status_sentence(result)}**\n\n{causes}")
    if has_offers:
        _offers(session, result.remedies, solved, then_solve)
    if result.status != "stopped" and not result.goals and session.role.is_facilitator:
        routes.link("editor", "Or edit the problem yourself", icon=":material/edit:")


def plan_notes(
    session: StudySession,
    messages: Sequence[str],
    remedies: Sequence[Remedy],
    solved: Problem,
    then_solve: bool = False,
) -> None:
    """What comes with a plan. Notes that have a remedy need attention, and the others are small print."""
    offered = [remedy.text for remedy in remedies]
    notes = [text for text in messages if text not in offered][:_MOST_NOTES]
    if remedies:
        st.warning(paragraphs(notes))
        _offers(session, remedies, solved, then_solve)
    elif notes:
        st.caption(markdown(" ".join(notes)))


def _offers(session: StudySession, remedies: Sequence[Remedy], solved: Problem, then_solve: bool) -> None:
    for at, remedy in enumerate(remedies):
        with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(markdown(remedy.text), width="stretch")
            _adjust(session, remedy, solved, then_solve)
            apply_button(session, remedy.changes, solved, f"remedy{at}", then_solve)


def _apply(
    session: StudySession,
    changes: Sequence[Change],
    offered: Sequence[Change],
    based_on: Problem,
    then_solve: bool,
    outcome: str = "",
) -> None:
    """Makes the visitor's own `changes`, and sends the rest of those `offered` to their owners.

    A variable's bound that is taken just as it was offered is one that the app made up.
    """
    before = {item.path: value_at(session.problem, item.path) for item in changes}
    session.apply(changes, based_on)
    if made_up := [item for item in changes if item.path[0] == "variables" and item in offered]:
        session.study.note_made_up(made_up)
    if others := [item for item in offered if not session.overview.may_change(item.path)]:
        session.study.offer(others, outcome, before)
    send_comment(session)
    if others and (missing := session.study.overview().missing_parts):
        notify(f"Your part is made. The offer now waits for {listing(missing)}.")
        return
    notify("Applied. The history lists what changed.")
    if then_solve:
        session.solve_round()


def _adjust(session: StudySession, remedy: Remedy, solved: Problem, then_solve: bool) -> None:
    """The remedy's numbers and formulas in a form, so that its button takes exactly what was typed."""
    own = [item for item in remedy.changes if session.overview.may_change(item.path)]
    key = session.key("adjust", fingerprint(remedy.text))
    editable = [item for item in own if isinstance(item.value, float) or item.edits_model][:_MOST_ADJUSTED]
    if not editable:
        return

    def apply() -> None:
        typed = [
            Change(path=item.path, value=st.session_state[f"{key}:{at}"]) for at, item in enumerate(editable)
        ]
        _apply(session, merged(own, typed), remedy.changes, solved, then_solve)

    with st.popover("Adjust", key=key), st.form(f"{key}:form", border=False, width=420):
        for at, item in enumerate(editable):
            label = markdown(item.subject(solved)[:1].upper() + item.subject(solved)[1:])
            if isinstance(item.value, float):
                st.number_input(label, value=item.value, format="%.10g", key=f"{key}:{at}")
            else:
                st.text_input(label, item.value or "", key=f"{key}:{at}")
        st.form_submit_button("Use these", on_click=doing(apply), type="primary")


def apply_button(
    session: StudySession,
    changes: Sequence[Change],
    based_on: Problem,
    key: str,
    then_solve: bool = True,
    label: str = "Apply",
    is_locked: bool = False,
    outcome: str = "",
    is_primary: bool = False,
) -> None:
    """Each owner applies their own part; the last one to do so sets off the re-solve.

    `outcome` tells the other owners what the changes lead to.
    """
    try:
        open_changes = [item for item in changes if value_at(session.problem, item.path) != item.value]
    except InputError:  # the problem has been edited since
        return
    own = [item for item in open_changes if session.overview.may_change(item.path)]
    others = dict.fromkeys(
        owner_of(session.problem, item.path) or "the facilitator" for item in open_changes if item not in own
    )

    with st.container(width="content", gap=None, horizontal_alignment="right"):
        inputs.button(
            session.key("apply", key),
            ("Do my part" if " " in label else f"{label} my part") if own and others else label,
            partial(_apply, session, own, open_changes, based_on, then_solve, outcome),
            {"changes": list(changes)},
            type="primary" if is_primary else "secondary",
            disabled=is_locked or not own,
        )
        if others:
            st.caption(f"Needs {markdown(listing(others, 3))}", width="content")
