"""The compromise at the present α, beside those at α = 0 and α = 1."""

from __future__ import annotations

from html import escape

import streamlit as st

from fgpapp.session.study_session import StudySession
from fgpapp.text.alpha_table import alpha_table, compared_alphas
from fgpapp.text.escape import markdown
from fgpapp.text.tables import Table
from fgpapp.widgets.waiting import watch
from fgpcore.analysis import Axis

_MOST_SECONDS = 10.0  # for each solve, since nobody has asked for them


def alpha_effect(session: StudySession) -> None:
    problem, alpha = session.problem, session.problem.preferences.alpha
    if problem.is_large:
        if not st.toggle("Show what α does to the plan (three solves)", key=session.key("alpha effect")):
            return
    else:
        problem = problem.preferring(time_limit=min(problem.preferences.time_limit, _MOST_SECONDS))
    alphas = compared_alphas(alpha)
    job = watch(
        session, "sweep", problem, [Axis(kind="alpha", values=tuple(alphas))], topic="alphas", streams=False
    )
    if job.state != "done":
        return
    results = [point.result for point in sorted(job.items, key=lambda point: point.index)]
    rows, is_cut = alpha_table(problem, results)
    st.html(_html(rows, 1 + alphas.index(alpha)))
    notes = []
    if is_cut:
        notes.append("These goals and decisions move most.")
    if any(result.status == "feasible" for result in results):
        notes.append("Not every plan is proven best.")
    if failed := next((result for result in results if not result.has_plan), None):
        notes.append(f"At α = {failed.alpha:g}: {failed.messages[0]}")
    if notes:
        st.caption(markdown(" ".join(notes)))


def _html(rows: Table, present: int) -> str:
    def cell(tag: str, at: int, text: str) -> str:
        kind = "number fgp-present" if at == present else "number" if at else ""
        return f'<{tag} class="{kind}">{escape(text)}</{tag}>'

    lines = (
        "".join(cell("td" if number else "th", at, text) for at, text in enumerate(row))
        for number, row in enumerate(rows)
    )
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="fgp-table fgp-alphas"><table>{body}</table></div>'
