"""Step 1: who decides what, and the model."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp import shell
from fgpapp.figures.hierarchy import hierarchy
from fgpapp.session import routes
from fgpapp.session.study_session import StudySession
from fgpapp.text.escape import markdown
from fgpapp.text.tables import variable_table
from fgpapp.walk.published import published_answer
from fgpapp.walk.rules import rules
from fgpapp.widgets.downloads import download
from fgpapp.widgets.drawing import heading, next_step, paragraphs, table
from fgpapp.widgets.model_view import typeset_model
from fgpcore.formats import write_problem

_FORMATS = {".xlsx": "Workbook", ".csv": "CSV", ".toml": "Problem file (TOML)", ".lp": "Crisp model (LP)"}


def show(session: StudySession) -> None:
    problem, document = session.problem, session.problem.document
    about = " ".join(filter(None, [document.description, document.source and f"Source: {document.source}."]))
    heading(
        "problem",
        f"**{markdown(problem.title)}** &nbsp; {markdown(about)}",
        "everyone checks that this is the right problem",
        "how much uncertainty to allow for",
    )
    if notes := st.session_state.get(f"notes:{session.study.token}"):
        st.warning(paragraphs(note for note in notes if note not in document.unconfirmed.values()))
    people, model = st.columns([2, 3], gap="large")
    with people:
        st.subheader("Who decides what")
        st.html(hierarchy(problem))
        table(variable_table(problem), "variables")
        published_answer(session)
        rules(session)
    with model:
        st.subheader("The model")
        typeset_model(problem, session.key("model"))
        if problem.is_fuzzy:
            st.caption(
                "tri(low, likely, high) is a number that is only roughly known (a fuzzy number); so are "
                "trap(…) and lr(likely, left spread, right spread)."
            )
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.popover("Download the problem", icon=":material/download:"):
                for suffix, title in _FORMATS.items():
                    if suffix == ".lp" and problem.is_nonlinear:
                        st.caption("An LP file cannot hold this model's nonlinear terms.")
                    else:
                        download(title, partial(write_problem, problem, suffix), problem.title, suffix)
            if session.role.is_facilitator:
                routes.link("editor", icon=":material/edit:")
    next_step("uncertainty")


shell.run(__file__, show)
