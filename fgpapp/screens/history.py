"""The rounds so far, the way back to any of them, and the record to take away."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import streamlit as st

from fgpapp.parts import inputs, routes
from fgpapp.parts.drawing import chart, download, heading, table
from fgpapp.parts.reports import report_downloads
from fgpapp.parts.services import store
from fgpapp.parts.visit import Visit, go_after
from fgpcore.studies import archive
from fgpcore.studies.records import Round
from fgpcore.views import tables
from fgpcore.views.result_figures import rounds_figure
from fgpcore.views.wording import answer_text


def show(here: Visit) -> None:
    heading("history", "Every re-solve is a round: who changed what, the result, and who accepted it.")
    rounds = {entry.number: entry for entry in here.seat.rounds()}
    with st.container(horizontal=True):
        if here.standing.round:
            report_downloads(here)
        help_text = (
            "The whole study with its history, and without its links. Upload it on the first page of any "
            "FGP Planner."
        )
        download(
            "Export the study",
            lambda: here.seat.export().to_bytes(),
            here.standing.title,
            archive.SUFFIX,
            help=help_text,
        )
    if not rounds:
        st.info("There is no round yet. The first is solved on the Compromise page.")
        return
    chart(
        rounds_figure(here.problem, {number: entry.result for number, entry in rounds.items()}),
        here.key("rounds"),
    )
    head = ["Round", "From", "Changes", "Comment", "Least satisfaction", "Answers", "Solved by"]
    table(
        [
            head,
            *(_row(entry, entry.number == here.standing.state.round) for entry in reversed(rounds.values())),
        ],
        "rounds",
    )
    if len(rounds) > 1:
        comparing, returning = st.columns([3, 2], gap="large")
        with comparing:
            _compare(here, rounds)
        with returning:
            _go_back(here, rounds)


def _row(entry: Round, is_current: bool) -> list[object]:
    answers = [
        f"{v.maker} {answer_text(v.accepted, v.origin)}{f': {v.comment}' if v.comment else ''}"
        for v in entry.standing.values()
    ]
    return [
        f"{entry.number}{' (current)' * is_current}",
        str(entry.parent or "–"),
        "\n".join(f"{edit.who}: {edit.text}" for edit in entry.edits),
        entry.comment,
        entry.result.min_satisfaction,
        "\n".join(answers) if entry.result.has_plan else f"No plan: {entry.result.status}",
        f"{entry.author}\n{entry.time[:16]} UTC",
    ]


def _compare(here: Visit, rounds: dict[int, Round]) -> None:
    st.subheader("Compare two rounds")
    with st.container(horizontal=True):
        pair = [
            st.selectbox(title, list(rounds), len(rounds) - back, key=here.key("compare", title))
            for title, back in (("Round", 2), ("With round", 1))
        ]
    table(tables.side_by_side({f"Round {number}": rounds[number].result for number in pair}), "two rounds")


def _go_back(here: Visit, rounds: dict[int, Round]) -> None:
    st.subheader("Return to a round")
    number = st.selectbox("Round to return to", list(rounds), key=here.key("return"))
    st.caption(
        "Going back puts that round on the table again, and drops changes that have not been solved. Later "
        "rounds are kept; the next re-solve starts a branch."
    )

    def go_back() -> None:
        here.seat.go_back(number)
        go_after("compromise")

    with st.container(horizontal=True):
        state = here.standing.state
        rests_on: dict[Hashable, Any] = {"round": state.round, "edits": state.pending}
        inputs.button(
            here.key("back", number),
            "Go back to it",
            go_back,
            rests_on,
            disabled=not here.role.is_facilitator,
        )
        if st.button("Branch into a new study"):
            routes.go("compromise", store().copy(here.seat, number).token)
