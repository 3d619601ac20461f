"""Step 3: what each goal could get alone, and which goals conflict."""

from __future__ import annotations

import streamlit as st

from fgpapp.parts.drawing import chart, heading, next_step, paragraphs, table
from fgpapp.parts.region import region
from fgpapp.parts.remedies import no_plan, plan_notes
from fgpapp.parts.visit import Visit
from fgpapp.parts.waiting import answer
from fgpcore.analysis.individual import Individual, for_optima
from fgpcore.model.numbers import percent
from fgpcore.views import tables
from fgpcore.views.escape import markdown
from fgpcore.views.region_marks import Marks
from fgpcore.views.result_figures import payoff_figure

_MOST_CONFLICTS = 3


def show(here: Visit) -> None:
    problem = here.problem
    heading(
        "optima",
        "What each goal could get if it alone counted. Satisfaction runs from 0% at a goal's worst value to "
        "100% at its best.",
        "nobody yet; these are the facts to bargain over",
        "each level sets its terms",
    )
    next_step("levels")
    optima: Individual | None = answer(here, "individual", for_optima(problem))
    if optima is None:
        return
    if optima.failure:
        no_plan(here, optima.failure, problem)
        return
    if not optima.proven:
        advice = " Raise the time limit on the next page." * optima.timed_out
        st.warning(f"These are the best values found so far; not all are proven.{advice}")
    if optima.remedies:
        plan_notes(here, optima.messages, optima.remedies, problem)
    elif optima.messages:
        st.info(paragraphs(optima.messages[:5]))
    wide = len(optima.goals) > 8
    payoff, picture = (st.container(), st.container()) if wide else st.columns(2, gap="large")
    with payoff:
        st.subheader("What one goal's best plan does to the others")
        chart(payoff_figure(problem, optima), here.key("payoff"))
        _conflicts(optima)
    with picture:
        st.subheader("Where the best plans lie")
        region(here, problem, Marks(optima=optima.best_plans), "optima")
    st.subheader("Each goal's best and worst")
    table(tables.extremes_table(problem, optima), "extremes")
    if (
        len(problem.variables) > 3
        and (details := st.expander("The plans in full", key=here.key("plans"), on_change="rerun")).open
    ):
        with details:
            goal = st.selectbox("Goal", list(optima.goals), key=here.key("plans of"))
            table(
                tables.plan_table(
                    problem,
                    {
                        "At its best": optima.best_plans[goal],
                        "At its worst": optima.worst_plans.get(goal, {}),
                    },
                ),
                "plans",
            )


def _conflicts(optima: Individual) -> None:
    conflicts = optima.conflicts()[:_MOST_CONFLICTS]
    if not conflicts:
        st.markdown("No two goals conflict: for every pair, one plan fully satisfies both.")
    for at, pair in enumerate(conflicts):
        first, second = markdown(pair.first), markdown(pair.second)
        st.markdown(
            f"**{first}** and **{second}** conflict{'' if at else ' most'}: the best plan for the first "
            "leaves "
            f"the second at {percent(pair.second_gets)}, and the reverse leaves {percent(pair.first_gets)}."
        )
    st.caption(
        "The figure is the payoff table. Each row is one goal's best plan; darker means more satisfied."
    )
