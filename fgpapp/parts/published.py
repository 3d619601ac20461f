"""A paper's printed answer beside the recomputed one."""

import streamlit as st

from fgpapp.parts.drawing import table
from fgpapp.parts.visit import Visit
from fgpapp.parts.waiting import answer
from fgpcore.analysis.verdicts import published_verdict
from fgpcore.methods.catalogue import METHODS
from fgpcore.views.escape import markdown
from fgpcore.views.tables import plan_table


def published_answer(here: Visit) -> None:
    problem, printed = here.problem, here.problem.document.published
    if printed is None:
        return
    st.subheader("The published answer")
    result = answer(here, "solve", problem.preferring(method=printed.method), topic="published")
    if result is None:
        return
    table(
        [
            row[:3]
            for row in plan_table(problem, {"Published": printed.variables, "Recomputed": result.variables})
        ],
        "published",
    )
    verdict = published_verdict(problem, result) if result.has_plan else "The method finds no plan."
    st.caption(
        markdown(
            f"With this study's settings, by the method of {METHODS[printed.method].title}. {verdict} "
            f"{printed.note}"
        )
    )
