"""What one browser has answered so far. Nothing is stored until the walk starts."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, field

import streamlit as st

from fgpapp.widgets.upload import read_in_worker
from fgpcore.formats import Corrections, File, Found
from fgpcore.patterns import Choices, Level


@dataclass
class Answers:
    files: list[File]
    found: Found
    corrections: Corrections = field(default_factory=Corrections)
    step: int = 0
    choices: Choices | None = None
    levels: list[Level] = field(default_factory=list)
    rough: list[str] = field(default_factory=list)  # tables, and single numbers
    spread: float = 10.0  # percent
    stamp: str = field(default_factory=secrets.token_hex)

    def key(self, *parts: object) -> str:
        return ":".join(map(str, (self.stamp, *parts)))

    def read_again(self) -> None:
        """After a correction. What was guessed from the earlier reading is guessed anew."""
        self.found = read_in_worker("find tables", self.files, self.corrections)
        self.choose(None)

    def choose(self, choices: Choices | None) -> None:
        self.choices, self.levels, self.rough = choices, [], []


def current_answers() -> Answers | None:
    if files := st.session_state.pop("tables to build from", None):
        st.session_state["answers"] = Answers(files, read_in_worker("find tables", files))
    answers: Answers | None = st.session_state.get("answers")
    return answers
