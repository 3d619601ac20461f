"""Membership functions that are dragged. A move starts a private trial."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import streamlit as st

from fgpapp.figures.curves import Curve, Move, decision_curves, goal_curves, soft_curves, with_need
from fgpapp.figures.style import maker_colour
from fgpapp.session import routes
from fgpapp.session.study_session import StudySession, act
from fgpapp.walk import controls
from fgpapp.walk.needs import takes_need
from fgpapp.walk.trial import follow_drag, try_out
from fgpcore.basics import fingerprint
from fgpcore.model import DecisionMaker, Problem, owner_of
from fgpcore.steps import Result

_MOST_UNASKED = 3
_MOST_AT_ONCE = 6
_MOST_OFFERED = 200
_SOURCE = {
    kind: Path(__file__).with_name(f"curves.{kind}").read_text(encoding="utf-8") for kind in ("js", "css")
}


def maker_curves(session: StudySession, maker: DecisionMaker, result: Result, drags_limits: bool) -> None:
    """On a goal's curve the need is dragged, unless the limits are asked for or it can have no need."""
    problem = session.problem
    goals = [name for name in problem.goals_of(maker.name) if name in result.goals]
    own = [
        with_need(problem, name, curve) if takes_need(problem, name) and not drags_limits else curve
        for name, curve in zip(goals, goal_curves(problem, maker, result.goals), strict=True)
    ]
    names = controls.decision_names(problem, maker)[:_MOST_OFFERED] * controls.sets_tolerances(session, maker)
    curves = [
        *decision_curves(problem, maker, names, result),
        *own,
        *soft_curves(problem, _soft_rows(problem, maker.name), result),
    ]
    _draw(session, maker.name, curves, drags_limits)


def shared_curves(session: StudySession, result: Result) -> None:
    """Of the soft constraints that no one decision maker owns."""
    curves = list(soft_curves(session.problem, _soft_rows(session.problem, None), result))
    _draw(session, None, curves)


def _soft_rows(problem: Problem, owner: str | None) -> list[str]:
    names = problem.preferences.constraints
    return [name for name in names if owner_of(problem, ("constraints", name, "tolerance")) == owner]


def _draw(
    session: StudySession, owner: str | None, curves: Sequence[Curve], drags_limits: bool = True
) -> None:
    key = session.key("curves", fingerprint(owner, drags_limits), routes.arrivals())
    by_key, may_move = {curve.key: curve for curve in curves}, session.role.speaks_for(owner)
    confirmed = f"{key}:confirmed"
    if len(curves) > _MOST_UNASKED:
        first_of_each_kind = {curve.key.partition(" ")[0]: curve.key for curve in reversed(curves)}
        titles = {curve.key: curve.title for curve in curves}
        picked = st.multiselect(
            "Curves on show",
            list(by_key),
            [each for each in by_key if each in first_of_each_kind.values()],
            lambda each: titles.get(each, each),
            key=f"{key}:picked",
            max_selections=_MOST_AT_ONCE,
            label_visibility="collapsed",
            placeholder="Choose curves to drag",
        )
        curves = [by_key[each] for each in picked if each in by_key]
    if not curves:
        return

    known = st.session_state.get(confirmed, 0)

    def moved() -> None:
        """The curves date from the last whole page, so every move since then is played on them again."""
        message = st.session_state[key].get("moved") or {}
        moves = [move for move in message.get("moves", ()) if move["serial"] > known]
        if may_move and moves and moves[-1]["serial"] > st.session_state.get(confirmed, 0):
            st.session_state[confirmed] = moves[-1]["serial"]
            for name, curve in by_key.items():
                own = (move for move in moves if move["curve"] == name)
                if steps := [(move["handle"], Move(float(move["to"]), move["height"])) for move in own]:
                    act(try_out, session, curve.after(steps))
        if not message.get("atRest"):
            follow_drag()

    drawn = [
        {
            "key": curve.key,
            "title": curve.title,
            "unit": curve.unit,
            "span": curve.span,
            "mark": curve.mark,
            "movable": may_move,
            "handles": [handle._asdict() for handle in curve.handles],
            "bend": curve.bend and curve.bend._asdict(),
        }
        for curve in curves
    ]
    component = st.components.v2.component("fgp_curves", css=_SOURCE["css"], js=_SOURCE["js"])
    data = {"curves": drawn, "colour": maker_colour(session.problem, owner or ""), "confirmed": known}
    component(key=key, data=data, on_moved_change=moved)
