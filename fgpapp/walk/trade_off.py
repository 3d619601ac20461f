"""The efficient frontier between two goals or decision makers; a click proposes a point."""

from __future__ import annotations

import streamlit as st

from fgpapp.figures.whatif_figures import frontier_figure
from fgpapp.session.study_session import StudySession, act, notify
from fgpapp.text.checked import change_text
from fgpapp.text.escape import markdown
from fgpapp.widgets import inputs
from fgpapp.widgets.chart import chart
from fgpapp.widgets.drawing import paragraphs
from fgpapp.widgets.waiting import answer, watch
from fgpcore.analysis import FrontierPoint, Side, demands_for, for_frontier
from fgpcore.basics import listing, percent


def trade_off(session: StudySession, maker: str = "") -> None:
    """The first side is `maker` at first, if one is named."""
    problem = session.problem
    if len(problem.goals) < 2:
        st.info("A trade-off needs two goals, and this problem has one.")
        return
    makers = [
        Side(kind="maker", name=each.name)
        for each in sorted(problem.decision_makers, key=lambda other: other.name != maker)
        if len(problem.decision_makers) > 1
    ]
    offered = {
        f"{side.title(problem)} ({'goal' if side.kind == 'goal' else 'decision maker'})": side
        for side in [*makers, *(Side(kind="goal", name=goal) for goal in problem.goals)]
    }
    with st.container(horizontal=True):
        first = st.selectbox("Between", list(offered), key=session.key("first side", maker))
        second = st.selectbox(
            "And", [name for name in offered if name != first], key=session.key("second side")
        )
    sides, wanted = [offered[first], offered[second]], session.key("proposed point")
    _propose(session, wanted)
    now = answer(session, "solve", problem)
    job = watch(session, "frontier", for_frontier(problem), *sides)
    points: list[FrontierPoint] = job.items
    if not points:
        return

    def choose(index: int) -> None:
        st.session_state[wanted] = (problem.key, demands_for(problem, sides, points[index]))

    may_propose = session.role.is_facilitator
    chart(
        frontier_figure(problem, sides, points, now, baseline := session.overview.baseline_in(problem)),
        session.key("frontier", session.overview.revision),
        choose if may_propose else None,
    )
    if baseline and now and now.has_plan:
        goals = dict.fromkeys(goal for side in sides for goal in side.goals(problem))
        moves = {
            goal: change_text(problem, goal, baseline.values[goal], now.goals[goal].value) for goal in goals
        }
        changes = (f"{problem.goal_title(goal)} {text}" for goal, text in moves.items())
        st.markdown(markdown(f"The current plan, against the baseline: {listing(changes, 6)}."))
    st.caption(
        "On the curve, one side gains only if the other loses (the efficient frontier). It sets tolerances, "
        "needs and minimum satisfactions aside, "
        "and the current plan also serves any other goals, so that plan may lie below it."
        + (
            " Click a point to make it the next proposal: this sets minimum satisfactions, and widens "
            "tolerances if it must."
        )
        * may_propose
    )
    if may_propose:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            labels = {
                f"{percent(point.first)} and {percent(point.second)}": at for at, point in enumerate(points)
            }
            chosen = session.key("frontier point")
            st.selectbox("Or choose a point here", list(labels), key=chosen, width=220)
            inputs.button(
                session.key("propose"),
                "Propose",
                lambda: choose(labels[st.session_state[chosen]]),
                {"settings": problem.key},
            )


def _propose(session: StudySession, key: str) -> None:
    """A clicked point is first confirmed by a solve, which may take longer than one run of the page."""
    clicked_on, demands = st.session_state.get(key, ("", None))
    if (
        clicked_on != session.problem.key
        or (confirmed := answer(session, "confirm", session.problem, demands)) is None
    ):
        return
    del st.session_state[key]
    changes, result = confirmed
    if not result.has_plan:
        st.error(paragraphs(["That point cannot be proposed.", *result.messages]))
        return

    def propose() -> None:
        session.apply(changes)
        notify(f"Proposed, by changing {listing((item.describe(session.problem) for item in changes), 4)}.")
        session.study.comment("Proposed from the trade-off curve")
        session.solve_round()

    act(propose)
    st.rerun()
