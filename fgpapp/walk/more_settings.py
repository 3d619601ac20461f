"""A decision maker's less common settings, which unfold one kind at a time."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from fgpapp.session.study_session import StudySession
from fgpapp.text.escape import markdown
from fgpapp.walk import controls
from fgpapp.walk.by_hand import shared_curves
from fgpapp.walk.finer_terms import can_soften, priorities_and_shapes, soft_constraints
from fgpcore.basics import listing
from fgpcore.methods import method_of
from fgpcore.model import DecisionMaker, Problem, change, owner_of, value_at
from fgpcore.steps import Result

Draw = Callable[[StudySession, DecisionMaker, Result | None], None]


def limits(session: StudySession, maker: DecisionMaker, result: Result | None) -> None:
    """The page draws the curves that go with these boxes."""
    st.caption(
        "A curve's height is how satisfied each value leaves them (the membership function), and the dashed "
        "line is the plan." + " Drag a dot to preview the compromise." * session.role.takes_part
    )
    controls.goal_settings(session, maker, controls.LIMIT_FIELDS, result.goals if result else {})


def _weights(session: StudySession, maker: DecisionMaker, result: Result | None) -> None:
    fields = controls.usable(session, maker, controls.WEIGHT_FIELDS)
    controls.goal_settings(session, maker, fields, result.goals if result else {})


def _bounds(session: StudySession, maker: DecisionMaker, result: Result | None) -> None:
    asked = controls.first_question(session, maker)
    fields = [f for f in controls.usable(session, maker, controls.DECISION_FIELDS) if f not in asked]
    controls.decision_settings(session, maker, fields, result.variables if result else {})


def _soft(session: StudySession, maker: DecisionMaker, result: Result | None) -> None:
    soft_constraints(session, result)
    if result:
        shared_curves(session, result)


def choose_settings(session: StudySession, maker: DecisionMaker, key: str) -> Draw | None:
    """Offer the kinds that the method honours, and return what draws the chosen one."""
    problem = session.problem
    kinds: dict[str, Draw] = {"Curves and limits": limits}
    if controls.usable(session, maker, controls.WEIGHT_FIELDS):
        kinds["Weights and minimums"] = _weights
    if maker.controls and not method_of(problem).steers_by_bounds:
        kinds["Preferred values and bounds"] = _bounds
    if "priority" in method_of(problem).uses:
        kinds["Priorities and shapes"] = lambda session, maker, _: priorities_and_shapes(session, maker)
    if can_soften(problem):
        kinds["Constraints that may bend"] = _soft
    chosen = st.selectbox(
        "More settings",
        list(kinds),
        None,
        key=session.key("more settings", key),
        placeholder="More settings",
        label_visibility="collapsed",
    )
    return kinds.get(chosen or "")


def also_set(session: StudySession, maker: DecisionMaker) -> None:
    """Name the settings in force that the first questions do not show."""
    asked = {"need", *(field.key for field in controls.first_question(session, maker))}
    stated = []
    for table in ("goals", "decisions", "constraints"):
        for name, setting in session.problem.preferences.stated().get(table, {}).items():
            keys = (key for key in setting if not _is_asked(table, key, asked))
            stated += [(table, name, key) for key in keys]
    own = [path for path in stated if _concerns(session.problem, path, maker)]
    if own:
        parts = (change(*path, to=value_at(session.problem, path)).in_words(session.problem) for path in own)
        st.caption(markdown(f"Also set, under More settings: {listing(parts, 4)}."))


def _is_asked(table: str, key: str, asked: set[str]) -> bool:
    if table == "goals":
        return key in ("need", *(field.key for field in controls.TARGET_FIELDS))
    return table == "decisions" and not asked.isdisjoint(key.split("_"))


def _concerns(problem: Problem, path: tuple[str, ...], maker: DecisionMaker) -> bool:
    """A pin is named beside the plan, and a soft constraint with no one owner concerns everybody."""
    owner = owner_of(problem, path)
    return not path[2].startswith("pin") and (owner == maker.name or (not owner and path[0] == "constraints"))
