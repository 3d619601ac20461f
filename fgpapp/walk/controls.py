"""A decision maker's settings: just those that the chosen method uses."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import partial
from html import escape
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from fgpapp.session import versions
from fgpapp.session.study_session import StudySession, act
from fgpapp.text.escape import spoken
from fgpapp.text.grids import carried_over
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import search_box
from fgpcore.analysis import share_tolerances
from fgpcore.basics import percent, short, with_unit
from fgpcore.methods import method_of
from fgpcore.model import DecisionMaker, Problem, change, owner_of, value_at
from fgpcore.steps import GoalResult, Plan, Result

_INHERITED = ("value", "below", "above", "min", "max")
MOST_ROWS = 6  # beyond this, one searchable table replaces the rows of boxes


class Field(NamedTuple):
    key: str
    title: str
    help: str
    needs: str = ""  # what the method must use
    least: float | None = None
    heading: str = ""  # above its column, where the title would say too little


NEED_FIELD = Field(
    "need", "Need", "The least (to minimise: the most) that you accept, in the goal's own unit.", "need"
)
LIMIT_FIELDS = (
    Field("best", "Fully met at", "The value that satisfies you completely (the aspiration level)."),
    Field("worst", "Not met at", "The value that does not satisfy you at all (the tolerance limit)."),
)
WEIGHT_FIELDS = (
    Field("weight", "Weight", "How much a shortfall on this goal counts, against the others.", "weight", 0.0),
    Field("at_least", "At least (%)", "The least satisfaction that you will accept.", "at_least", 0.0),
)
TARGET_FIELDS = (
    Field("value", "Aim at", "The value that satisfies you completely (the target)."),
    Field("below", "Not met below by", "This far below the target, you are not satisfied at all.", "", 0.0),
    Field("above", "Not met above by", "This far above the target, you are not satisfied at all.", "", 0.0),
)
DECISION_FIELDS = (
    Field("value", "Preferred", "Leave it empty to accept the proposed value.", "value"),
    Field(
        "below",
        "May fall by",
        "How far lower levels may lower it (the tolerance): an amount, or a share such as 20%. 0 forbids it.",
        "tolerance",
        0.0,
    ),
    Field(
        "above",
        "May rise by",
        "How far lower levels may raise it (the tolerance): an amount, or a share such as 20%. 0 forbids it.",
        "tolerance",
        0.0,
    ),
    Field("min", "Never below", "A hard bound, at every stage."),
    Field("max", "Never above", "A hard bound, at every stage."),
)
FAMILY_BOUNDS = (
    Field("min", "Each never below", "A hard bound on every single cell, at every stage."),
    Field("max", "Each never above", "A hard bound on every single cell, at every stage."),
    Field("total_min", "Total never below", "A hard bound on all the cells added up, at every stage."),
    Field("total_max", "Total never above", "A hard bound on all the cells added up, at every stage."),
)


def usable(session: StudySession, maker: DecisionMaker, fields: Sequence[Field]) -> list[Field]:
    """The fields that the method honours, and that can have an effect on this level."""
    uses = {"", *method_of(session.problem).uses}
    if maker.level == session.problem.levels[-1]:
        uses -= {"value", "tolerance"}  # nobody below could move it
    return [field for field in fields if field.needs in uses]


def sets_tolerances(session: StudySession, maker: DecisionMaker) -> bool:
    return any(field.needs == "tolerance" for field in usable(session, maker, DECISION_FIELDS))


def first_question(session: StudySession, maker: DecisionMaker) -> list[Field]:
    """Return the two fields that say how far a decision may move: tolerances, or for some methods bounds."""
    keys = ("min", "max") if method_of(session.problem).steers_by_bounds else ("below", "above")
    return [field for field in usable(session, maker, DECISION_FIELDS) if field.key in keys]


def first_questions(session: StudySession, maker: DecisionMaker, result: Result | None) -> None:
    """Ask how far each decision may move, and what each goal needs."""
    plan, goals = (result.variables, result.goals) if result else ({}, {})
    bases = (
        tolerance_bases(session.problem, maker, result) if result and sets_tolerances(session, maker) else {}
    )
    decision_settings(session, maker, first_question(session, maker), plan, "How far may it move?", bases)
    goal_settings(session, maker, TARGET_FIELDS, goals, "What do you aim at?")
    goal_settings(session, maker, usable(session, maker, [NEED_FIELD]), goals, "What do you need?")


def tolerance_bases(problem: Problem, maker: DecisionMaker, result: Result) -> Plan:
    """Return what each tolerance counts from: the preferred value, or else the level's proposal."""
    proposal = next((stage.variables for stage in result.stages if stage.level == maker.level), {})
    stated = {name: own.value for name, own in problem.preferences.decisions.items() if own.value is not None}
    return {**proposal, **{name: own.value for name, own in result.decisions.items()}, **stated}


def goal_settings(
    session: StudySession,
    maker: DecisionMaker,
    fields: Sequence[Field],
    goals: Mapping[str, GoalResult],
    heading: str = "Goal",
) -> None:
    """Draw one kind of field, for those of the goals that it applies to."""
    problem = session.problem
    rows = {}
    for name in problem.goals_of(maker.name):
        goal, objective = goals.get(name), problem.goals[name]
        unfit = (NEED_FIELD, *LIMIT_FIELDS) if objective.is_target else TARGET_FIELDS
        if any(field in unfit for field in fields):
            continue
        hints = {"weight": "1 / range" if method_of(problem).weighs_by_range else "1", "at_least": "0"}
        hints |= (
            {"best": short(goal.best), "worst": short(goal.worst), "value": short(goal.best)} if goal else {}
        )
        hints["need"] = hints.get("worst", "")  # no plan is worse than that anyway
        for value, met in (goal.points or ()) if goal and objective.is_target else ():
            assert goal is not None
            hints |= {} if met else {"below" if value < goal.best else "above": short(abs(value - goal.best))}
        note = ""
        if goal and goal.value is not None:
            note = with_unit(goal.value, objective.statement.unit) + f", {percent(goal.satisfaction)} met"
        measure = inputs.Measure(
            objective.statement.unit, max(abs(goal.best), abs(goal.worst)) if goal else 0.0
        )
        rows[name] = _SettingRow(problem.goal_title(name), note, hints, measure)
    sides = {"At least" if problem.goals[name].maximize else "At most" for name in rows}
    if list(fields) == [NEED_FIELD] and len(sides) == 1:
        fields = [NEED_FIELD._replace(heading=sides.pop())]
    _settings(session, "goals", heading, maker, rows, fields)


def decision_names(problem: Problem, maker: DecisionMaker) -> list[str]:
    """Their variables by family, and any narrower part of a family that has settings of its own."""
    own = (
        name
        for name in problem.preferences.decisions
        if problem.layout.variables.sets and owner_of(problem, ("decisions", name, "")) == maker.name
    )
    return list(dict.fromkeys([*maker.groups, *own]))


def decision_settings(
    session: StudySession,
    maker: DecisionMaker,
    fields: Sequence[Field],
    plan: Plan,
    heading: str = "What must it be?",
    bases: Plan | None = None,
) -> None:
    problem, rows = session.problem, {}
    for name in decision_names(problem, maker):
        singles, family = problem.layout.variables.elements(name), problem.layout.variables.family_of(name)
        values, unit = (
            [plan[single] for single in singles if single in plan],
            problem.variables[singles[0]].unit,
        )
        note = with_unit(sum(values), unit) if values else ""
        base = bases.get(singles[0]) if bases and len(values) == 1 else None
        if base is not None and short(base) != short(values[0]):
            note += f"; counts from {with_unit(base, '')}"
        if len(values) > 1:
            is_stock = family and carried_over(problem, family.name)
            has_no_total = is_stock or problem.layout.variables.alternatives_in(name)
            spread = f"{short(min(values))} to {short(max(values))}"
            each = f"each {short(min(values))} to {with_unit(max(values), unit)}"
            note = each if has_no_total else f"{note} in total; each {spread}"
        hints = {"value": "as proposed", "below": "any", "above": "any"}
        hints |= {field.key: "none" for field in FAMILY_BOUNDS}
        if family and family.name != name:  # what is set for the whole family holds here too
            wider = problem.preferences.decision(family.name)
            hints |= {key: short(value) for key, value in wider if key in _INHERITED and value is not None}
            shares = {"below": wider.below_share, "above": wider.above_share}
            hints |= {
                side: inputs.tolerance_text(None, share)
                for side, share in shares.items()
                if share is not None
            }
            tables = {"below": wider.below_from, "above": wider.above_from}
            hints |= {side: table for side, table in tables.items() if table}
        rows[name] = _SettingRow(problem.variable_title(name), note, hints)
    terms, bounds = ([field for field in fields if bool(field.needs) == is_term] for is_term in (True, False))
    has_families = any(len(problem.layout.variables.elements(name)) > 1 for name in rows)
    bounds = list(FAMILY_BOUNDS) if bounds and has_families else bounds
    noun = heading.replace(" it ", " each cell ") if has_families else heading
    if len(rows) > MOST_ROWS:  # one table holds every column
        shown = _settings(session, "decisions", noun, maker, rows, [*terms, *bounds])
        if any(field.key == "below" for field in fields):
            _in_bulk(session, maker, shown, plan)
    else:
        _settings(session, "decisions", noun, maker, rows, terms)
        for part in (bounds[:2], bounds[2:]):
            _settings(session, "decisions", "Hard bounds" if terms else heading, maker, rows, part)


class _SettingRow(NamedTuple):
    title: str
    note: str
    hints: dict[str, str]
    measure: inputs.Measure | None = None


def _settings(
    session: StudySession,
    table: str,
    noun: str,
    maker: DecisionMaker,
    rows: Mapping[str, _SettingRow],
    fields: Sequence[Field],
) -> list[str]:
    """Returns the names that are on show."""
    if not rows or not fields:
        return []
    if len(rows) > MOST_ROWS:
        return _grid(session, table, noun, maker, rows, fields)
    # One block, which the style sheet lays out as a grid: columns would triple what the browser redraws.
    place = session.problem.decision_makers.index(maker)
    with st.container(key=f"boxes-compact-{place}-{table}-{fields[0].key}-of-{len(fields)}"):
        st.html(f'<div class="fgp-name fgp-quiet"><b>{noun}</b></div>')
        for field in fields:
            st.html(
                f'<div class="fgp-quiet" title="{escape(field.help)}">{field.heading or field.title}</div>'
            )
        for name, row in rows.items():
            breakable = escape(row.title).replace("_", "_<wbr>")
            note = f'<span class="fgp-quiet">{escape(row.note)}</span>'
            st.html(f'<div class="fgp-name">{breakable}<br>{note}</div>')
            for field in fields:
                path, label = (table, name, field.key), spoken(f"{row.title} {field.title.lower()}")
                options: dict[str, Any] = {
                    "placeholder": row.hints.get(field.key),
                    "label_visibility": "collapsed",
                }
                if field.needs == "tolerance":
                    inputs.tolerance(session, name, field.key, label, **options)
                else:
                    measure = None if field in WEIGHT_FIELDS else row.measure
                    inputs.number(session, path, label, field.key == "at_least", measure, **options)
    return list(rows)


def _grid(
    session: StudySession,
    table: str,
    noun: str,
    maker: DecisionMaker,
    rows: Mapping[str, _SettingRow],
    fields: Sequence[Field],
) -> list[str]:
    key = session.key("grid", table, maker.name, fields[0].key)
    has_shares = any(
        chosen.below_share or chosen.above_share for chosen in session.problem.preferences.decisions.values()
    )
    if session.problem.layout.variables.sets or has_shares:
        shares = (
            f._replace(key=f"{f.key}_share", title=f"{f.title} (%)") for f in fields if f.needs == "tolerance"
        )
        fields = [*fields, *shares]
    wanted = search_box(f"{len(rows):,} {table}", key).casefold()
    names = [name for name in rows if wanted in f"{name} {rows[name].title}".casefold()]
    scale = {field.key: 100 if field.key.endswith(("at_least", "share")) else 1 for field in fields}
    values = {
        field.key: [value_at(session.problem, (table, name, field.key)) for name in names] for field in fields
    }
    frame = pd.DataFrame(
        {"name": [rows[name].title for name in names], "note": [rows[name].note for name in names]}
    )
    if any(field.key == "best" for field in fields):
        frame["limits"] = [
            " to ".join(rows[name].hints.get(end, "–") for end in ("worst", "best")) for name in names
        ]
    frame = frame.assign(
        **{column: pd.Series(cells, dtype=float) * scale[column] for column, cells in values.items()}
    )
    saved = {
        (table, name, column): cells[at] for column, cells in values.items() for at, name in enumerate(names)
    }
    version = versions.current(key, saved)
    reported = version.notes

    def save() -> None:
        """The table reports all its edits each time, so only those that are new are saved."""
        typed = {
            (table, names[int(row)], column): value and value / scale[column]
            for row, cells in st.session_state[version.key]["edited_rows"].items()
            for column, value in cells.items()
        }
        fresh = {
            path: value for path, value in typed.items() if path not in reported or reported[path] != value
        }
        reported.update(fresh)
        changes = [change(*path, to=value) for path, value in fresh.items() if value != version.shown[path]]
        if not changes or act(
            session.save, changes, {item.path: version.shown[item.path] for item in changes}
        ):
            version.shown = version.shown | fresh
        else:
            versions.renew(key)

    columns: dict[str, Any] = {"name": noun, "note": "In this plan", "limits": "From worst to best"}
    columns |= {
        f.key: st.column_config.NumberColumn(f.title, help=f.help, min_value=f.least, format="%.6g")
        for f in fields
    }
    locked = ["name", "note", "limits"] if session.role.speaks_for(maker.name) else True
    version.draw_table(
        frame,
        column_config=columns,
        disabled=locked,
        on_change=save,
        height=min(38 + 35 * len(names), 280),
    )
    return names


def _in_bulk(session: StudySession, maker: DecisionMaker, names: list[str], plan: Plan) -> None:
    locked = not (session.role.speaks_for(maker.name) and plan and names)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = session.key("bulk", maker.name)
        st.number_input("Tolerance, as ± % of each value", 0.0, None, 20.0, 5.0, "%g", key=key, width=200)

        def apply(is_cleared: bool) -> None:
            share = None if is_cleared else st.session_state[key] / 100
            session.apply(share_tolerances(session.problem, names, plan, share))

        rests_on = tolerances_now(session, names)
        for label, is_cleared in ((f"Set for these {len(names):,}", False), ("Clear them", True)):
            inputs.button(f"{key}:{is_cleared}", label, partial(apply, is_cleared), rests_on, disabled=locked)


def tolerances_now(session: StudySession, names: Collection[str]) -> dict[Hashable, Any]:
    """For a button that overwrites the tolerances or bounds of these variables."""
    wanted = set(names)
    return {
        ("decisions", name, side): value
        for name, chosen in session.problem.preferences.decisions.items()
        if name in wanted
        for side, value in chosen
        if value is not None
    }
