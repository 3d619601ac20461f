"""The study that this browser has open, and how its buttons act on it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from fgpapp.parts import routes
from fgpapp.parts.services import desk, store
from fgpcore.model.changes import Change, value_at
from fgpcore.model.errors import InputError
from fgpcore.model.problem import Problem
from fgpcore.studies.records import Role
from fgpcore.studies.seat import Seat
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

    def apply(self, changes: Sequence[Change], based_on: Problem | None = None) -> bool:
        """Saves the changes, unless someone has changed the same settings since `based_on`."""
        seen = {item.path: value_at(based_on or self.problem, item.path) for item in changes}
        return act(self.seat.change, changes, seen)

    def applying(self, make_changes: Callable[[], Sequence[Change]]) -> Callable[[], None]:
        """A widget's callback that works out changes and saves them."""
        return doing(lambda: self.apply(make_changes()))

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


def act(action: Callable[..., object], *arguments: Any) -> bool:
    """Does something to the study. A refusal becomes a notice, and nothing else happens."""
    notices = st.session_state.setdefault("notices", [])
    # A click can start a new run while the run before is still saving a typed value.
    with st.session_state.setdefault("acting", threading.RLock()):
        try:
            action(*arguments)
        except InputError as error:
            notices.append((str(error), True))
            return False
    return True


def doing(action: Callable[..., object], *arguments: Any) -> Callable[[], None]:
    """A widget's callback that acts."""

    def callback() -> None:
        act(action, *arguments)

    return callback


def notify(text: str) -> None:
    st.session_state.setdefault("notices", []).append((text, False))


def finish_actions() -> None:
    if wanted := st.session_state.pop("round wanted", None):
        act(lambda: desk().start_round(*wanted).ended.wait(_QUICK_SECONDS))


def show_notices() -> None:
    for text, is_error in st.session_state.pop("notices", []):
        icon = ":material/error:" if is_error else ":material/check_circle:"
        st.toast(markdown(text), icon=icon, duration="infinite" if is_error else "short")
