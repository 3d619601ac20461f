"""Settings that appear only when asked for: priorities, shapes, and soft constraints."""

from __future__ import annotations

from html import escape
from typing import Any

import streamlit as st

from fgpapp.session.study_session import StudySession
from fgpapp.text.escape import spoken
from fgpapp.text.wording import SHAPES
from fgpapp.widgets import inputs
from fgpcore.basics import short
from fgpcore.methods import method_of
from fgpcore.model import DecisionMaker, Problem
from fgpcore.steps import SMOOTH, Result

_MOST_ROWS = 6
_PRIORITY = (
    "Priority",
    "Priority 1 is served first, as well as it can be. Priority 2 gets only what costs priority 1 nothing.",
)
_STEEPNESS = "From −50 to 50, where 0 is straight. Below 0, an exponential shape gives diminishing returns."
_GOAL_COLUMNS = (
    _PRIORITY,
    ("How satisfaction grows", "The shape of the membership function between “not met” and “fully met”."),
    (
        "Or through your own points",
        "Values with their satisfactions, from 0 to 1, in place of the two limits.",
    ),
)
_SOFT_COLUMNS = (
    (
        "May be broken by",
        "Satisfaction falls from 100% to 0% over this amount, or a share of the limit such as 10% (a soft "
        "constraint's tolerance).",
    ),
    ("Weight", "How much breaking it counts, against the goals."),
    _PRIORITY,
)


def _headings(noun: str, columns: tuple[tuple[str, str], ...]) -> None:
    st.html(f'<div class="fgp-name fgp-quiet"><b>{noun}</b></div>')
    for title, about in columns:
        st.caption(title, help=about)


def _row_name(title: str, note: str = "") -> None:
    st.html(f'<div class="fgp-name">{escape(title)}<br><span class="fgp-quiet">{escape(note)}</span></div>')


def _few(
    session: StudySession, names: list[str], in_use: list[str], titles: dict[str, str], noun: str, key: str
) -> list[str]:
    """All of a short list. Of a long one, those in use, and one more to choose."""
    if len(names) <= _MOST_ROWS:
        return list(dict.fromkeys([*names, *in_use]))
    chosen = st.selectbox(noun, names, format_func=titles.__getitem__, key=session.key(key), width=380)
    return list(dict.fromkeys([chosen, *in_use[: 4 * _MOST_ROWS]]))


def priorities_and_shapes(session: StudySession, maker: DecisionMaker) -> None:
    problem = session.problem
    goals = problem.goals_of(maker.name)
    in_use = [n for n in goals if (own := problem.goal_preference(n)).priority or own.shape or own.points]
    decisions = [name for name in maker.groups if problem.preferences.decision(name).has_tolerance]
    titles = {name: problem.goal_title(name) for name in goals}
    shown = _few(session, goals, in_use, titles, "Goal", f"finer goal {maker.name}")
    with st.container(key=f"boxes-shapes-{problem.decision_makers.index(maker)}"):
        _headings("Goal", _GOAL_COLUMNS)
        for name in shown:
            _goal_row(session, name)
        for name in decisions[:_MOST_ROWS] * (maker.level < problem.levels[-1]):
            _row_name(f"The tolerance of {problem.variable_title(name)}")
            inputs.number(session, ("decisions", name, "priority"), spoken(f"{name} priority"), **_box("1"))


def _box(placeholder: str) -> dict[str, Any]:
    return {"placeholder": placeholder, "label_visibility": "collapsed"}


def _goal_row(session: StudySession, name: str) -> None:
    _row_name(session.problem.goal_title(name))
    inputs.number(session, ("goals", name, "priority"), spoken(f"{name} priority"), **_box("1"))
    if not session.problem.goals[name].is_target:
        with st.container(gap="xsmall"):
            _shape_boxes(session, name)
        inputs.points(
            session, ("goals", name, "points"), spoken(f"{name} points"), **_box("20: 0; 50: 0.8; 80: 1")
        )


def _shape_boxes(session: StudySession, name: str) -> None:
    inputs.choice(
        session, ("goals", name, "shape"), spoken(f"{name} shape"), SHAPES, label_visibility="collapsed"
    )
    chosen = session.problem.goal_preference(name)
    smooth = SMOOTH.get(chosen.shape)
    if smooth or chosen.steepness is not None:  # one that is left over can still be cleared
        usual = short(smooth.usual_steepness) if smooth else ""
        path, label = ("goals", name, "steepness"), spoken(f"{name} steepness")
        inputs.number(session, path, label, placeholder=usual, help=_STEEPNESS)


def can_soften(problem: Problem) -> bool:
    return bool(problem.constraints) and "soft" in method_of(problem).uses


def soft_constraints(session: StudySession, result: Result | None) -> None:
    problem, rows = session.problem, session.problem.layout.rows
    st.caption(
        "A constraint with an amount here may be broken by up to that much, if the goals gain enough (a soft "
        "constraint). Its owner sets the amount, or else the facilitator."
    )
    names: list[str] = []
    for group, singles in rows.grouped(problem.layout.by_row).items():
        owners = {owner.name for name in singles if (owner := problem.layout.by_row[name].owner)}
        names += [group, *(_slices_by_owner(problem, group) if len(owners) > 1 else ())]
    titles = {name: problem.constraint_title(name) for name in names}
    shown = _few(session, names, list(problem.preferences.constraints), titles, "Constraint", "soft row")
    with st.container(key="boxes-soft"):
        _headings("Constraint", _SOFT_COLUMNS)
        for name in shown:
            _row_name(problem.constraint_title(name), _state(problem, name, result))
            inputs.tolerance(session, name, "tolerance", spoken(f"{name} may be broken by"), **_box("0"))
            for key in ("weight", "priority"):
                inputs.number(
                    session, ("constraints", name, key), spoken(f"constraint {name} {key}"), **_box("1")
                )


def _slices_by_owner(problem: Problem, name: str) -> list[str]:
    """A family whose rows belong to the decision makers of one of its sets, cut along that set."""
    family = problem.layout.rows.by_name[name]
    each = problem.layout.by_row[family.elements[0]].statement.owner.removeprefix("each ")
    members = range(len(problem.layout.variables.sets.members[each])) if each in family.sets else ()
    slices = (problem.layout.rows.slice_name(family, {each: at}) for at in members)
    return [name for name in slices if problem.layout.rows.elements(name)]


def _state(problem: Problem, name: str, result: Result | None) -> str:
    rows = [problem.layout.by_row[single] for single in problem.layout.rows.elements(name)]
    owners = {row.owner.name for row in rows if row.owner}
    notes = [f"{len(rows):,} rows"] * (len(rows) > 1) + list(owners) * (len(owners) == 1)
    if result and result.has_plan and rows:
        broken = max(
            (result.soft_constraints[r.name].broken_by for r in rows if r.name in result.soft_constraints),
            default=0,
        )
        if broken:
            notes.append(
                f"broken by {'up to ' * (len(rows) > 1)}{short(broken)} {rows[0].statement.unit}".strip()
            )
        elif {row.name for row in rows} & set(result.binding):
            notes.append("at its limit")
    return " · ".join(notes)
