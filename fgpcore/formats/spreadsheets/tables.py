"""A problem as tables: the one layout behind workbooks, CSV and the editor."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fgpcore.basics.numbers import exact
from fgpcore.basics.spelling import is_name, keyword
from fgpcore.formats.spreadsheets.set_cells import set_text
from fgpcore.model.chances import chances_text
from fgpcore.model.document import DecisionMakerEntry, VariableEntry
from fgpcore.model.entries import TableEntry, set_options, statement, table_entry
from fgpcore.model.preferences import Setting, points_text
from fgpcore.model.problem import Problem

Rows = list[dict[str, Any]]
CONTINUED = "(continued)"
PUBLISHED_VALUE = "published value of "
_GOAL_EXTRAS = ("priority", "shape", "steepness", "points", "value", "below", "above", "need")
_OTHER_WORDS = {
    "decision maker": ("owner", "controlled by", "dm", "who"),
    "min": ("minimum", "lower", "lower bound"),
    "max": ("maximum", "upper", "upper bound"),
    "integer": ("whole number", "whole"),
    "unit": ("units",),
    "label": ("description",),
    "likely": ("value", "mode", "most likely"),
    "direction": ("sense", "type"),
    "formula": ("expression", "left side", "lhs"),
    "sense": ("relation", "sign", "operator", "direction"),
    "right side": ("rhs", "right hand side", "limit"),
    "at least": ("minimum satisfaction",),
    "goal": ("objective",),
    "empty means": ("empty",),
    "setting": ("key", "preference"),
    "controls": ("variables",),
    "notes": ("note", "comment", "comments", "remarks"),
}


@dataclass(frozen=True)
class SheetTable:
    """The first column names each row. `also` are columns that are read but not written.

    `rare` columns, and the tables that are `is_rare`, are written only where they are used.
    """

    key: str
    title: str
    columns: tuple[str, ...]
    note: str
    also: tuple[str, ...] = ()
    other_titles: tuple[str, ...] = ()
    rare: tuple[str, ...] = ()
    is_rare: bool = False

    @cached_property
    def headings(self) -> dict[str, str]:
        """Every accepted heading, and the column that it means."""
        words = words_for((*self.rare, *self.columns, *self.also, "notes"))
        return words if self.is_rare else words | {"name": self.columns[0]}

    def columns_for(self, rows: Rows) -> tuple[str, ...]:
        return (*self.columns, *(c for c in self.rare if any(row.get(c) not in (None, "") for row in rows)))


def words_for(columns: tuple[str, ...]) -> dict[str, str]:
    return {word: column for column in columns for word in _OTHER_WORDS.get(column, ())} | {
        c: c for c in columns
    }


TABLES = {
    table.key: table
    for table in (
        SheetTable(
            "settings",
            "Settings",
            ("setting", "value"),
            "All optional: title, description, source, alpha (0 to 1), reading, limits, aggregate, method.",
            other_titles=("about", "preferences", "problem"),
        ),
        SheetTable(
            "sets",
            "Sets",
            ("set", "members"),
            "What tables run over. List the members (North, South), or give a range (1 to 12), or a second "
            "name (same as plant).",
            rare=("within", "cyclic", "chances"),
            is_rare=True,
        ),
        SheetTable(
            "makers",
            "Decision makers",
            ("decision maker", "level"),
            "Who decides. Level 1 is the top; several may share a level.",
            also=("controls",),
            rare=("controls",),
            other_titles=("levels",),
        ),
        SheetTable(
            "variables",
            "Variables",
            ("variable", "decision maker", "min", "max", "integer", "unit", "label"),
            "What is decided, and by whom. A blank min is 0; a blank max is no limit.",
            rare=("where", "initial"),
        ),
        SheetTable(
            "parameters",
            "Parameters",
            ("parameter", "low", "likely", "high"),
            "Named numbers for use in formulas. Fill in low and high where a number is only roughly known.",
            rare=("empty means", "times", "members of"),
        ),
        SheetTable(
            "quantities",
            "Quantities",
            ("quantity", "formula"),
            "Named totals of the decisions, such as revenue. Goals and constraints can use them by name.",
            rare=("label", "unit"),
            is_rare=True,
        ),
        SheetTable(
            "goals",
            "Goals",
            ("goal", "decision maker", "direction", "formula"),
            "What each wants to maximize or minimize: a sum such as 3*x + 2*y, or a ratio such as (3*x + "
            "2*y) / (x + 1).",
            also=("best", "worst", "weight", "at least"),
            other_titles=("objectives",),
            rare=("label", "unit", *_GOAL_EXTRAS),
        ),
        SheetTable(
            "constraints",
            "Constraints",
            ("constraint", "formula"),
            "Limits that all share, with <=, >= or =, such as 2*x + y <= 100.",
            also=("sense", "right side"),
            rare=("label", "unit", "where", "owner", "tolerance"),
        ),
        SheetTable(
            "goal_settings",
            "Goal settings",
            ("goal", "best", "worst", "weight", "at least"),
            "Optional: the values that fully satisfy and do not satisfy at all, a weight, and a minimum "
            "satisfaction (0 to 1).",
            rare=_GOAL_EXTRAS,
        ),
        SheetTable(
            "decision_settings",
            "Decision settings",
            ("variable", "value", "below", "above", "min", "max"),
            "Optional: a preferred value, how far lower levels may move it below and above, and hard bounds.",
            rare=("below share", "above share", "priority", "total min", "total max", "pin"),
        ),
        SheetTable(
            "constraint_settings",
            "Constraint settings",
            ("constraint", "tolerance", "weight", "priority"),
            "Optional: how far a constraint may be broken (it is then soft), and how much that counts.",
            rare=("tolerance share",),
            is_rare=True,
        ),
    )
}
MATRIX_HEADINGS = words_for(
    ("decision maker", "level", "constant", "sense", "right side", "notes")
) | dict.fromkeys(("type", "kind", "part"), "kind")
ALL_HEADINGS = {word for table in TABLES.values() for word in table.headings} | set(MATRIX_HEADINGS)
_BY_TITLE = {
    keyword(title).removesuffix("s"): t for t in TABLES.values() for title in (t.title, *t.other_titles)
}


def table_named(title: str) -> SheetTable | None:
    return _BY_TITLE.get(keyword(title.strip("[]#: ")).removesuffix("s"))


def to_tables(problem: Problem) -> dict[str, Rows]:
    """Everything but the cells of data tables."""
    document, chosen = problem.document, problem.preferences
    makers = {
        (f"each {entry.each}" if entry.each else entry.name): entry for entry in document.decision_makers
    }
    goals = [(who, *goal) for who, entry in _by_level(makers) for goal in entry.goals]
    return {
        "settings": [{"setting": key, "value": value} for key, value in _settings(problem).items()],
        "sets": [_set_row(name, entry) for name, entry in document.sets.items()],
        "makers": [
            {
                "decision maker": who,
                "level": entry.level,
                "controls": ", ".join(c for c in entry.controls if not is_name(c)),
            }
            for who, entry in makers.items()
        ],
        "variables": _variable_rows(problem, makers),
        "parameters": [{"parameter": key} | _parameter(entry) for key, entry in document.parameters.items()],
        "quantities": [{"quantity": key} | dict(statement(own)) for key, own in document.quantities.items()],
        "goals": [
            {"goal": key, "decision maker": who, "direction": direction} | dict(statement(entry))
            for who, direction, key, entry in goals
        ],
        "constraints": [
            {"constraint": key} | dict(statement(entry)) for key, entry in document.constraints.items()
        ],
        "goal_settings": [{"goal": name} | _columns(setting) for name, setting in chosen.goals.items()],
        "decision_settings": [
            {"variable": name} | _columns(setting) for name, setting in chosen.decisions.items()
        ],
        "constraint_settings": [
            {"constraint": name} | _columns(setting) for name, setting in chosen.constraints.items()
        ],
    }


def _set_row(name: str, entry: Any) -> dict[str, Any]:
    options = set_options(entry)
    chances = {"chances": chances_text(options.chances)} if options.chances else {}
    return {"set": name, "members": set_text(entry)} | options.stated() | chances


def _by_level(makers: dict[str, DecisionMakerEntry]) -> list[tuple[str, DecisionMakerEntry]]:
    places = {who: entry.level or at for at, (who, entry) in enumerate(makers.items(), 1)}
    return sorted(makers.items(), key=lambda item: places[item[0]])


def _columns(setting: Setting) -> dict[str, Any]:
    """A table's name stands in the tolerance's own column."""
    cells = {key: points_text(value) if key == "points" and value else value for key, value in setting}
    named = {
        key.removesuffix("_from"): value for key, value in cells.items() if key.endswith("_from") and value
    }
    return {keyword(key): value for key, value in (cells | named).items() if not key.endswith("_from")}


def _variable_rows(problem: Problem, makers: dict[str, DecisionMakerEntry]) -> Rows:
    """A family that several share out among them has no decision maker here."""
    owners = {name: who for who, entry in makers.items() for name in entry.controls}
    rows, plain = [], VariableEntry()
    for (table, name), key in problem.layout.keys.items():
        if table == "variables":
            entry = problem.document.variables.get(key, plain)
            rows.append(
                dict(entry)
                | {
                    "variable": key if "[" in key else name,
                    "decision maker": owners.get(name),
                    "min": entry.min or None,
                    "max": None if entry.max == math.inf else entry.max,
                    "integer": "binary" if entry.binary else "yes" * entry.integer or None,
                }
            )
    return rows


def _parameter(entry: str | TableEntry) -> dict[str, Any]:
    table = table_entry(entry)
    options: dict[str, Any] = {"empty means": table.empty, "times": None if table.times == 1 else table.times}
    options["members of"] = table.members_of or None
    if isinstance(table.values, str) and table.values:
        return fuzzy_ends(table.values) | options
    return options


def _settings(problem: Problem) -> dict[str, Any]:
    document, chosen = problem.document, problem.preferences
    settings = {"format": document.oldest_format} | document.model_dump(
        include={"title", "description", "source"}, exclude_defaults=True
    )
    settings |= chosen.model_dump(
        exclude={"goals", "decisions", "constraints", "balance"}, exclude_defaults=True
    )
    settings |= {f"balance.{key}": value for key, value in chosen.balance.stated().items()}
    if answer := document.published:
        settings |= {"published.method": answer.method, "published.note": answer.note}
        settings |= {PUBLISHED_VALUE + name: value for name, value in answer.variables.items()}
    return settings


def fuzzy_ends(text: str) -> dict[str, Any]:
    """A plain triangle goes in three cells; any other spelling stays as it was written."""
    number = r"(-?\d+(?:\.\d+)?)"
    found = re.fullmatch(rf"tri\({number}, {number}, {number}\)|{number}", text)
    parts = [part for part in found.groups() if part] if found else []
    if not parts or any(exact(float(part)) != part for part in parts):
        return {"likely": text}
    roles = ("low", "likely", "high") if len(parts) == 3 else ("likely",)
    return dict(zip(roles, map(float, parts), strict=True))
