"""The bar at the foot of the Compromise page. It holds the visitor's next step."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp.session.study_session import StudySession, doing
from fgpapp.studies.records import Round
from fgpapp.text.escape import markdown
from fgpapp.text.wording import status_sentence
from fgpapp.walk.comments import comment_box, solve_with_comment, with_comment
from fgpapp.walk.reports import report_button
from fgpapp.widgets import inputs

_MOST_ONE_BY_ONE = 3


def verdict_bar(session: StudySession, on_show: str) -> None:
    """A facilitator answers for the decision maker who is `on_show`."""
    overview, entry = session.overview, session.overview.round
    maker = session.role.maker or on_show
    is_open = entry is not None and entry.result.has_plan and not overview.is_out_of_date
    may_answer = is_open and bool(maker) and session.role.speaks_for(maker)
    is_unproven = entry is not None and entry.result.status in ("feasible", "stopped")
    is_due = entry is None or overview.is_out_of_date or (is_unproven and not may_answer)
    with st.bottom, st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        st.markdown(_status(session, maker if may_answer else ""), width="stretch")
        comment_box(session)
        st.button(
            "Re-solve" if entry else "Find the compromise",
            "solve",
            type="primary" if is_due and not overview.missing_parts else "secondary",
            on_click=doing(solve_with_comment, session),
            disabled=not session.role.takes_part,
        )
        if entry and may_answer:
            _answers(session, entry, maker)
        if overview.is_agreed:
            report_button(session, "Get the report", type="primary")


def _status(session: StudySession, maker: str) -> str:
    overview, entry = session.overview, session.overview.round
    if entry is None:
        return "No round yet."
    if overview.is_out_of_date:
        *earlier, last = [f"{edit.who}: {edit.text}" for edit in overview.state.pending] or ["A change"]
        more = f" History lists {len(earlier)} more since round {entry.number}." if earlier else ""
        return f":orange-badge[Out of date] {markdown(last.removesuffix('.'))}.{more}"
    text = f"**Round {entry.number}.** {status_sentence(entry.result)}"
    if maker and session.role.is_facilitator:
        text += f" You answer for **{markdown(maker)}**."
    return f":green-badge[Agreed] {text}" if overview.is_agreed else text


def _answers(session: StudySession, entry: Round, maker: str) -> None:
    def judge(makers: list[str], accepted: bool) -> None:
        def answer(comment: str) -> None:
            for name in makers:
                session.study.judge(name, entry.number, accepted, comment)

        with_comment(session, answer)

    verdict = entry.latest_verdicts.get(maker)
    waiting = [
        each.name for each in session.problem.decision_makers if each.name not in entry.latest_verdicts
    ]
    rests_on = {"round": entry.number}
    if session.role.is_facilitator and len(waiting) > _MOST_ONE_BY_ONE:
        inputs.button(
            session.key("accept all"),
            f"All {len(waiting)} agree",
            partial(judge, waiting, True),
            {**rests_on, "waiting": waiting},
        )
    for label, accepted in (("Reject", False), ("Accept", True)):
        if not (accepted and session.overview.is_agreed):
            inputs.button(
                session.key(label, maker),
                label,
                partial(judge, [maker], accepted),
                rests_on,
                type="primary" if accepted and verdict is None else "secondary",
                disabled=verdict is not None and verdict.accepted == accepted,
            )
