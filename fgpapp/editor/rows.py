"""The editor's tables of decision makers, variables, goals and the like, with one thing a row."""

from __future__ import annotations

from typing import Any

import pandas as pd
import streamlit as st

from fgpapp.editor.saving import edit
from fgpapp.session import versions
from fgpapp.session.study_session import StudySession, act
from fgpapp.studies.drafts import Draft
from fgpapp.text.escape import markdown
from fgpapp.text.explanations import what_formulas_stand_for
from fgpapp.widgets.drawing import slot, table
from fgpcore.basics import InputError
from fgpcore.formats import TABLES, Rows
from fgpcore.model import Problem

_SPARE_ROWS = 2
_IN_THE_WALK = ("priority", "shape", "steepness", "points", "value", "below", "above", "need", "tolerance")
_NEEDS_SETS = ("where", "initial", "empty means", "times", "controls", "members of")
_HELP = {
    "direction": "maximize, minimize, or target (about equal to a value that is set in the walk).",
    "where": "Which combinations exist: a table's name (where it has a value), or a test such as month >= 3.",
    "initial": "Its value before the first member, for a lag such as stock[month - 1].",
    "empty means": "Type 0 if an empty cell of this table means 0.",
    "times": "Multiplies every cell of this table.",
    "owner": "Who sets its tolerance: a decision maker, or a set whose members are decision makers.",
    "controls": "Parts of a family that several share out: ship[North], or make where home = region.",
    "within": "The wider set, if this one is a part of it (a subset).",
    "cyclic": "Yes if the first member follows the last, as in a weekly rota.",
    "chances": "If the members are alternatives: their chances (0.25, 0.5, 0.25), or a table's name.",
    "members of": "For a table of members (a mapping): their set, where that is unclear or they are numbers.",
}
_WITH_SETS = {
    "makers": " “each plant” makes one for each member of that set.",
    "variables": " ship[plant, market] is one variable for each pair.",
    "parameters": " A name with sets and no value is a table, filled in above.",
    "quantities": " revenue[market] is one total for each market.",
    "goals": " sum(…) adds up over the sets.",
    "constraints": " supply[plant] is one row for each plant.",
}


def mistakes_in(error: InputError | None, start: str) -> None:
    """Those whose place begins so."""
    found = [each for each in ((error, *error.others) if error else ()) if each.place.startswith(start)]
    if found:
        st.error("\n\n".join(map(markdown, found)))


def row_table(
    session: StudySession,
    draft: Draft,
    name: str,
    problem: Problem | None,
    error: InputError | None,
    is_full: bool,
) -> None:
    layout = TABLES[name]
    with st.container(gap="xsmall", key=f"table-{name}"):
        note = layout.note + _WITH_SETS.get(name, "") * draft.has_sets
        st.caption(markdown(note))
        offered = (
            c
            for c in layout.rare
            if is_full and c not in _IN_THE_WALK and (draft.has_sets or c not in _NEEDS_SETS)
        )
        wanted = {*layout.columns_for(draft.rows(name)), *offered}
        _grid(
            session, draft, name, [column for column in (*layout.columns, *layout.rare) if column in wanted]
        )
        with slot(f"mistake-{name}"):
            mistakes_in(None if draft.unstarted else error, f"{layout.title}, row")
            if problem and problem.sets and len(meanings := what_formulas_stand_for(problem, name)) > 1:
                table(meanings, f"meaning-{name}")


def _choices(draft: Draft, name: str, columns: list[str]) -> dict[str, list[str]]:
    makers = [who for row in draft.rows("makers") if (who := row.get("decision maker", "").strip())]
    choices = {"integer": ["yes", "no", "binary"], "cyclic": ["yes", "no"]} | (
        {"decision maker": makers} if name != "makers" else {}
    )
    return {column: options for column, options in choices.items() if column in columns}


def _grid(session: StudySession, draft: Draft, name: str, columns: list[str]) -> None:
    rows, key, choices = draft.rows(name), session.key("draft", name), _choices(draft, name, columns)
    version = versions.current(key, (rows, choices, columns))
    # The widget reports edits against the rows that it was first given, so those must stay the same.
    if version.key not in st.session_state or "rows" not in version.notes:
        filled = max((at for at, row in enumerate(rows, 1) if any(row.values())), default=0)
        version.notes["rows"] = rows[:filled] + [{}] * max(1, _SPARE_ROWS - filled)
    first: Rows = version.notes["rows"]

    def save() -> None:
        edits, seen = st.session_state[version.key], version.shown[0]
        kept = [
            row | edits["edited_rows"].get(at, {})
            for at, row in enumerate(first)
            if at not in edits["deleted_rows"]
        ]
        typed = kept + [{column: row.get(column) for column in columns} for row in edits["added_rows"]]
        if not act(
            edit, session, lambda saved: saved.with_table(name, typed), lambda saved: saved.rows(name) == seen
        ):
            versions.renew(key)
        elif not edits["deleted_rows"] and not any(any(row.values()) for row in edits["added_rows"]):
            # Otherwise a fresh grid follows, whose rows have the numbers that messages give them.
            version.shown = (Draft(tables={}).with_table(name, typed).rows(name), choices, columns)

    settings: dict[str, Any] = {"_index": st.column_config.NumberColumn("Row", width=40)}
    for column in columns:
        title, about = column.capitalize(), markdown(_HELP[column]) if column in _HELP else None
        if column in choices:
            stated = (row[column] for row in first if row.get(column))
            settings[column] = st.column_config.SelectboxColumn(
                title, options=list(dict.fromkeys([*choices[column], *stated]))
            )
        else:
            width = (520 if len(columns) < 5 else 340) if column in ("formula", "members") else None
            settings[column] = st.column_config.TextColumn(title, width=width, help=about)
    frame = pd.DataFrame(
        [[row.get(column) or None for column in columns] for row in first], columns=columns, dtype="str"
    )
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    version.draw_table(
        frame,
        num_rows="dynamic",
        column_config=settings,
        on_change=save,
        hide_index=False,
    )
