"""The model, typeset."""

from html import escape

import streamlit as st

from fgpapp.text import typeset
from fgpapp.widgets.drawing import maker_title, search_box
from fgpcore.model import Problem


def typeset_model(problem: Problem, key: str) -> None:
    document = problem.document
    entries = max(len(problem.objectives), len(document.constraints), len(document.parameters))
    wanted = search_box("goals and constraints", key) if entries > typeset.MOST_LINES else ""
    makers = {maker.name for maker in problem.decision_makers}
    with st.container(gap="xsmall"):
        for title, display in typeset.model(problem, wanted):
            if title in makers:
                maker_title(problem, title)
            else:
                st.html(f"<b>{escape(title)}</b>")
            st.latex(display)
