"""Step 2: α, and what it does to the numbers and the region."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp import shell
from fgpapp.figures.membership_figures import MOST_PANELS, fuzzy_number_figure
from fgpapp.figures.region.marks import Marks
from fgpapp.session.study_session import StudySession, doing
from fgpapp.text import typeset
from fgpapp.text.escape import markdown
from fgpapp.text.placed_numbers import fuzzy_numbers
from fgpapp.walk.alpha_effect import alpha_effect
from fgpapp.walk.region import region
from fgpapp.widgets import inputs
from fgpapp.widgets.chart import chart
from fgpapp.widgets.drawing import fold, heading, next_step, search_box, slot
from fgpcore.crisp import READINGS
from fgpcore.diagnosis import as_drawn
from fgpcore.model import change

_PLAUSIBLE = (
    "How plausible must a value be to count? At α = 0 each rough number may take its whole range; at α = 1, "
    "only its likeliest value."
)
_EXPECTED = (
    "How surely must the constraints hold? At α = 0.5 each rough number counts at its expected value; a "
    "higher α is more careful."
)


def show(session: StudySession) -> None:
    problem = session.problem
    if not problem.is_fuzzy:
        heading(
            "uncertainty",
            "Every number in this problem is known exactly (it is crisp), so there is nothing to set here.",
            "nobody",
            "what each goal could get alone",
        )
        region(session, problem, Marks(), "crisp", height=420)
        next_step("optima")
        return
    is_expected = problem.preferences.reading == "expected"
    who = (
        "anyone may propose α, and the facilitator sets it"
        if session.overview.is_shared
        else "all levels together"
    )
    heading(
        "uncertainty",
        _EXPECTED if is_expected else _PLAUSIBLE,
        "the teacher, for the whole class" if session.overview.place else who,
        "what each goal could get alone",
    )
    setting, effect = st.columns(2, gap="large")
    with setting:
        inputs.slider(session, ("alpha",), "How surely (α)" if is_expected else "Least plausibility (α)")
        _proposals(session)
        _numbers(session)
    with effect:
        alpha_effect(session)
    reading = READINGS[problem.preferences.reading].title
    if place := fold(f"Reading: {reading}. Change it, or see the region", session.key("reading")):
        with place:
            _reading(session)
    next_step("optima")


def _reading(session: StudySession) -> None:
    """How rough numbers are read, with the region and the constraints that this gives."""
    problem = session.problem
    reading, has_fuzzy_rows = problem.preferences.reading, problem.layout.has_fuzzy_rows
    setting, picture = st.columns(2, gap="large")
    with setting:
        if has_fuzzy_rows:
            readings = {key: own.title for key, own in READINGS.items()}
            inputs.choice(session, ("reading",), "How to read a constraint with rough numbers", readings)
            st.caption(READINGS[reading].summary)
        else:
            split = "optimistic" if reading == "expected" else reading
            ways = {split: "Three times: low, likely and high", "expected": "Once, at its expected value"}
            inputs.choice(session, ("reading",), "How to count a goal with rough numbers", ways)
        if reading != "expected" and any(objective.is_fuzzy for objective in problem.objectives):
            st.caption(
                "A goal with rough numbers counts three times from here on: at its low, likely and high "
                "values."
            )
    with picture:
        region(session, problem, Marks(), "alpha", (0.0, 1.0) if has_fuzzy_rows else (), 330)
    if has_fuzzy_rows:
        trend = "shrinks" if READINGS[reading].shrinks else "grows"
        which = "with rough numbers begin" if problem.sets else "are"
        st.markdown(
            f"The region {trend} as α rises. At α = {problem.preferences.alpha:g}, the constraints {which}:"
        )
        st.latex(typeset.aligned(typeset.crisp_rows(as_drawn(problem))))


def _numbers(session: StudySession) -> None:
    numbers = fuzzy_numbers(session.problem)
    if len(numbers) > MOST_PANELS:
        wanted = search_box(f"{len(numbers):,} rough numbers", session.key("numbers")).casefold()
        numbers = [entry for entry in numbers if wanted in entry.label.casefold()][:MOST_PANELS]
    if numbers:
        is_expected = session.problem.preferences.reading == "expected"
        bar = "what is to be expected (the expected interval)" if is_expected else "what counts (the α‑cut)"
        st.caption(f"Each shape shows how plausible a value is. The bar is {bar}.")
        chart(
            fuzzy_number_figure(
                numbers, 0.5 if is_expected else session.problem.preferences.alpha, min(2, len(numbers))
            ),
            session.key("fuzzy"),
        )


def _proposals(session: StudySession) -> None:
    proposed = session.overview.state.proposed_alpha
    with slot("propose"):
        if session.role.kind == "maker" and not session.overview.place:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                key = session.key("own alpha")
                st.number_input(
                    "Your α", 0.0, 1.0, session.problem.preferences.alpha, 0.05, key=key, width=150
                )
                st.button(
                    "Propose",
                    on_click=doing(
                        lambda: session.study.propose_alpha(
                            session.role.maker, round(st.session_state[key], 6)
                        )
                    ),
                )
    with slot("proposals"):
        for maker, alpha in proposed.items():
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"{markdown(maker)} proposes α = {alpha:g}", width="content")
                if session.role.is_facilitator and alpha != session.problem.preferences.alpha:
                    inputs.button(
                        session.key("set alpha", maker),
                        "Set it",
                        partial(session.apply, [change("alpha", to=alpha)]),
                        inputs.settings_now(session, [("alpha",)]) | {"proposed": alpha},
                    )


shell.run(__file__, show)
