"""The study that this browser has open, and how its buttons act on it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from fgpapp.parts import routes
from fgpapp.parts.services import desk, store
from fgpcore.model.changes import Change, value_at
from fgpcore.model.errors import InputError
from fgpcore.model.problem import Problem
from fgpcore.studies.records import Role
from fgpcore.studies.seat import Seat, WouldReopen, protecting_agreements
from fgpcore.studies.standing import Standing
from fgpcore.views.escape import markdown

_QUICK_SECONDS = 2.0  # a solve this quick is waited for, so that the page is drawn once


@dataclass(frozen=True)
class Visit:
    seat: Seat
    standing: Standing

    @property
    def problem(self) -> Problem:
        assert self.standing.problem is not None
        return self.standing.problem

    @property
    def role(self) -> Role:
        return self.standing.role

    def key(self, *parts: object) -> str:
        """A widget key that no other study shares."""
        return ":".join(map(str, (self.standing.study, *parts)))

    def save(self, changes: Sequence[Change], seen: Mapping[tuple[str, ...], Any]) -> None:
        """Raises Conflict if someone else has changed one of the settings from what was `seen`."""
        own = own_changes()
        self.seat.change(changes, seen)
        own |= {item.path: item.value for item in changes}

    def apply(self, changes: Sequence[Change], based_on: Problem | None = None) -> None:
        """Saves the changes, unless someone else has changed the same settings since `based_on`."""
        now, own = self.seat.standing().problem or self.problem, own_changes()
        seen = {item.path: value_at(based_on or self.problem, item.path) for item in changes}
        # What this browser saved a moment ago counts as seen, though the page may not show it yet.
        seen |= {path: own[path] for path in seen if path in own and own[path] == value_at(now, path)}
        self.save(changes, seen)

    def solve_round(self, comment: str = "") -> None:
        """Waits until every widget of this run has saved its value."""
        st.session_state["round wanted"] = (self.seat, comment)

    def question(self, topic: str) -> Any:
        key = self.key("question", topic)
        return st.session_state[key] if key in st.session_state else self.seat.questions().get(topic)

    def ask(self, topic: str, question: Any) -> None:
        st.session_state[self.key("question", topic)] = question
        if self.role.takes_part:
            act(self.seat.remember_question, topic, question)


def current() -> Visit | None:
    if not routes.token():
        return None
    seat = store().seat(routes.token())
    return Visit(seat, seat.standing())


def own_changes() -> dict[Hashable, Any]:
    """What this browser last saved for each setting of the open study."""
    changes: dict[Hashable, Any] = st.session_state.setdefault(f"own changes:{routes.token()}", {})
    return changes


def act(action: Callable[..., object], *arguments: Any, may_reopen: bool = False) -> bool:
    """Does something to the study. A refusal becomes a notice, and undoing an agreement a question."""
    notices, waiting = (st.session_state.setdefault(key, []) for key in ("notices", "would reopen"))
    # A click can start a new run while the run before is still saving a typed value.
    with (
        st.session_state.setdefault("acting", threading.RLock()),
        nullcontext() if may_reopen else protecting_agreements(),
    ):
        try:
            action(*arguments)
        except WouldReopen:
            waiting.append(partial(action, *arguments))
        except InputError as error:
            notices.append((str(error), True))
        else:
            return True
    return False


def doing(action: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """A widget's callback that acts."""

    def callback() -> None:
        act(action, *arguments)

    return callback


def notify(text: str) -> None:
    st.session_state.setdefault("notices", []).append((text, False))


def refuse(text: str) -> None:
    st.session_state.setdefault("notices", []).append((text, True))


def go_after(page: str, study: str | None = None) -> None:
    """For a callback, which cannot switch pages itself."""
    st.session_state["page wanted"] = (page, study)


def finish_actions() -> None:
    if wanted := st.session_state.pop("round wanted", None):
        if waiting := st.session_state.get("would reopen"):  # the change that it was meant for is held back
            waiting.append(partial(_solve_round, *wanted))
        else:
            act(_solve_round, *wanted)
    if page := st.session_state.pop("page wanted", None):
        routes.go(*page)


def _solve_round(seat: Seat, comment: str) -> None:
    before = seat.standing().state.round
    job = desk().start_round(seat, comment)
    if job.ended.wait(_QUICK_SECONDS) and job.state == "done" and seat.standing().state.round == before:
        notify(f"Nothing has changed, so round {before} stands, with its answers.")


def ask_before_reopening() -> None:
    """For the actions that were held back because the plan is agreed."""
    waiting: list[Callable[[], object]] = st.session_state.setdefault("would reopen", [])

    @st.dialog("Reopen the agreed plan?", on_dismiss=waiting.clear)
    def question() -> None:
        st.markdown(
            "Everyone has accepted this plan. If this change leads to another plan, they must all answer "
            "again. The agreed round stays in the history."
        )
        with st.container(horizontal=True, horizontal_alignment="right"):
            is_kept, is_reopened = st.button("Keep the agreement"), st.button("Reopen it", type="primary")
        if is_kept or is_reopened:
            actions, waiting[:] = waiting[:], []
            for action in actions * is_reopened:
                act(action, may_reopen=True)
            st.rerun()

    if waiting:
        question()


def show_notices() -> None:
    for text, is_error in st.session_state.pop("notices", []):
        icon = ":material/error:" if is_error else ":material/check_circle:"
        st.toast(markdown(text), icon=icon, duration="infinite" if is_error else "short")
