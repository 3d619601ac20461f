"""The rounds so far, the way back to any of them, and the record to take away."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import streamlit as st

from fgpapp import shell
from fgpapp.figures.result_figures import rounds_figure
from fgpapp.session import routes
from fgpapp.session.services import store
from fgpapp.session.study_session import StudySession, go_after
from fgpapp.studies import archive
from fgpapp.studies.records import Round
from fgpapp.text import tables
from fgpapp.text.comparing import OTHER_DATA, Yardsticks, values_text
from fgpapp.text.neutral import gave_up_most_cell
from fgpapp.text.wording import answer_text
from fgpapp.walk.plan_grid import side_by_side
from fgpapp.walk.reports import report_downloads, workbook_caution
from fgpapp.widgets import inputs
from fgpapp.widgets.chart import chart
from fgpapp.widgets.downloads import download
from fgpapp.widgets.drawing import bullets, heading, table
from fgpcore.steps import Result


def show(session: StudySession) -> None:
    heading("history", "Every re-solve is a round: who changed what, what that moved, and who accepted it.")
    rounds = {entry.number: entry for entry in session.study.rounds()}
    with st.container(horizontal=True):
        if session.overview.round:
            report_downloads(session)
        help_text = (
            "The whole study with its history, and without its links. Upload it on the first page of any "
            "FGP Planner."
        )
        download(
            "Export the study",
            lambda: session.study.export().to_bytes(),
            session.overview.title,
            archive.SUFFIX,
            help=help_text,
        )
    workbook_caution(session)
    _pending(session)
    if not rounds:
        st.info("There is no round yet. The first is solved on the Compromise page.")
        return
    yardsticks = Yardsticks(rounds.values(), session.overview.state.round)
    chart(rounds_figure(session.problem, yardsticks), session.key("rounds"))
    if yardsticks.scale_note:
        st.caption(yardsticks.scale_note)
    head = [
        "Round",
        "From",
        "Who changed what",
        "What that moved",
        "Furthest from their best",
        "Answers",
        "Comment",
    ]
    rows = [_row(session, entry, yardsticks.before[entry.number]) for entry in reversed(rounds.values())]
    with st.container(key="rounds"):
        table(tables.without_empty_columns([[*head, "Solved by"], *rows]), "rounds")
    if len(rounds) > 1:
        comparing, returning = st.columns([3, 2], gap="large")
        with comparing:
            _compare(session, rounds, yardsticks)
        if not session.overview.place:  # a group cannot go back, and a branch would lead out of the class
            with returning:
                _go_back(session, rounds)


def _pending(session: StudySession) -> None:
    state = session.overview.state
    lines = [(edit.time, f"{edit.who}: {edit.text}") for edit in state.pending]
    lines += [(said.time, f"{said.who} said: {said.text}") for said in state.comments]
    if lines:
        with st.container(border=True, gap="xsmall"):
            st.markdown("**Not yet in a round**")
            st.markdown(bullets(text for _, text in sorted(lines, key=lambda line: line[0])))


def _row(session: StudySession, entry: Round, before: Result | None) -> list[object]:
    answers = [
        f"{v.maker} {answer_text(v.accepted, v.origin)}{f': {said}' if said else ''}"
        for v in entry.answers_on_record
        for said in [v.words(session.problem)]
    ]
    return [
        f"{entry.number}{' (current)' * (entry.number == session.overview.state.round)}",
        str(entry.parent or "–"),
        "\n".join(f"{edit.who}: {edit.text}" for edit in entry.edits),
        values_text(session.problem, entry.result, before),
        gave_up_most_cell(session.problem, entry.result),
        "\n".join(answers) if entry.result.has_plan else f"No plan: {entry.result.status}",
        entry.comment,
        f"{entry.author}\n{entry.time[:16]} UTC",
    ]


def _compare(session: StudySession, rounds: dict[int, Round], yardsticks: Yardsticks) -> None:
    st.subheader("Compare two rounds")
    with st.container(horizontal=True):
        pair = [
            st.selectbox(title, list(rounds), len(rounds) - back, key=session.key("compare", title))
            for title, back in (("Round", 2), ("With round", 1))
        ]
    results = {f"Round {number}": rounds[number].result for number in pair}
    if len({yardsticks.data[number] for number in pair}) == 1:
        side_by_side(session, results, "two rounds")
    else:
        limits = [yardsticks.limits[number] for number in pair]
        table(tables.side_by_side(session.problem, results, limits), "two rounds")
        st.caption(OTHER_DATA)


def _go_back(session: StudySession, rounds: dict[int, Round]) -> None:
    st.subheader("Return to a round")
    number = st.selectbox("Round to return to", list(rounds), key=session.key("return"))
    st.caption(
        "Going back puts that round on the table again, and drops changes that have not been solved. Later "
        "rounds are kept; the next re-solve starts a branch."
    )

    def go_back() -> None:
        session.study.go_back(number)
        go_after("compromise")

    with st.container(horizontal=True):
        state = session.overview.state
        rests_on: dict[Hashable, Any] = {"round": state.round, "edits": state.pending}
        inputs.button(
            session.key("back", number),
            "Go back to it",
            go_back,
            rests_on,
            disabled=not session.role.is_facilitator,
        )
        if st.button("Branch into a new study"):
            routes.go("compromise", store().copy(session.study, number).token)


shell.run(__file__, show)
