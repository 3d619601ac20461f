"""From a planner's own tables to a study, by answering questions."""

from __future__ import annotations

import streamlit as st

from fgpapp import shell
from fgpapp.builder import levels, roles, tables
from fgpapp.builder.answers import Answers, current_answers
from fgpapp.studies.drafts import Draft
from fgpapp.text.escape import markdown
from fgpapp.widgets import routes
from fgpapp.widgets.drawing import heading, slot
from fgpapp.widgets.services import store
from fgpcore.basics import InputError
from fgpcore.model import Problem
from fgpcore.patterns import Model

_STEPS = {
    "The tables": "Here is what was found in your files. Correct whatever was misread.",
    "The pattern": "Say what is to be decided, and what each table means. Our guesses are filled in.",
    "The people": "Say who decides what, and which totals they care about.",
}
_TO_THE_TOP = "document.querySelector('h1').scrollIntoView({block: 'end'})"


def show() -> None:
    answers = current_answers()
    if answers is None:
        heading("build", "No tables have been uploaded since this page was opened.")
        routes.link("start", "Upload them on the first page", study="", icon=":material/home:")
        return
    heading("build", f"**Step {answers.step + 1} of {len(_STEPS)}.** {list(_STEPS.values())[answers.step]}")
    problem, error = None, None
    try:
        with slot(f"step-{answers.step}"):
            problem = _step(answers)
    except InputError as mistake:
        error = mistake
    _bar(answers, problem, error)
    with st.container(key="watcher"):  # a new step is read from its top
        st.html(f"<script>/* {answers.step} */ {_TO_THE_TOP}</script>", unsafe_allow_javascript=True)


def _step(answers: Answers) -> Problem | None:
    if answers.step == 0:
        tables.show(answers)
        return None
    if answers.step == 1:
        roles.show(answers)
    model = answers.choices and Model(answers.found, answers.choices)
    return levels.show(answers, model) if model and answers.step == 2 else None


def _bar(answers: Answers, problem: Problem | None, error: InputError | None) -> None:
    def move(by: int) -> None:
        answers.step = min(max(answers.step + by, 0), len(_STEPS) - 1)

    with st.bottom, st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
        if error:
            st.markdown(f":red-badge[Not ready] {markdown(error)}", width="stretch")
        if answers.step:
            st.button("Back", on_click=move, args=(-1,))
        else:
            routes.link("start", "Other files", study="")
        if answers.step < 2 and st.button("Write formulas instead"):
            study = store().create(None)
            study.save_draft(Draft.of_tables(answers.found))
            routes.go("editor", study.token)
        if answers.step < 2:
            is_ready = not error and (answers.step == 0 or answers.choices is not None)
            label = f"Next: {list(_STEPS)[answers.step + 1]}"
            st.button(label, type="primary", on_click=move, args=(1,), disabled=not is_ready)
        elif st.button("Start the walk", type="primary", disabled=problem is None):
            routes.go("problem", store().create(problem).token)


shell.run(__file__, show)
