"""A problem as tables: the one layout behind workbooks, CSV and the editor."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fgpcore.basics.numbers import exact
from fgpcore.basics.spelling import keyword
from fgpcore.model.document import FORMAT
from fgpcore.model.problem import Problem

Rows = list[dict[str, Any]]
CONTINUED = "(continued)"
PUBLISHED_VALUE = "published value of "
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
    "setting": ("key", "preference"),
    "controls": ("variables",),
    "notes": ("note", "comment", "comments", "remarks"),
}


@dataclass(frozen=True)
class Table:
    """The first column names each row. `also` are columns that are read but not written."""

    key: str
    title: str
    columns: tuple[str, ...]
    note: str
    also: tuple[str, ...] = ()
    other_titles: tuple[str, ...] = ()

    @cached_property
    def headings(self) -> dict[str, str]:
        """Every accepted heading, and the column that it means."""
        return words_for((*self.columns, *self.also, "notes")) | {"name": self.columns[0]}


def words_for(columns: tuple[str, ...]) -> dict[str, str]:
    return {word: column for column in columns for word in _OTHER_WORDS.get(column, ())} | {
        c: c for c in columns
    }


TABLES = {
    table.key: table
    for table in (
        Table(
            "settings",
            "Settings",
            ("setting", "value"),
            "All optional: title, description, source, alpha (0 to 1), reading, limits, aggregate, method.",
            other_titles=("about", "preferences", "problem"),
        ),
        Table(
            "makers",
            "Decision makers",
            ("decision maker", "level"),
            "Who decides. Level 1 is the top; several may share a level.",
            also=("controls",),
            other_titles=("levels",),
        ),
        Table(
            "variables",
            "Variables",
            ("variable", "decision maker", "min", "max", "integer", "unit", "label"),
            "What is decided, and by whom. A blank min is 0; a blank max is no limit.",
        ),
        Table(
            "parameters",
            "Parameters",
            ("parameter", "low", "likely", "high"),
            "Named numbers for use in formulas. Fill in low and high where a number is only roughly known.",
        ),
        Table(
            "goals",
            "Goals",
            ("goal", "decision maker", "direction", "formula"),
            "What each wants to maximize or minimize: a sum such as 3*x + 2*y, or a ratio such as (3*x + "
            "2*y) / (x + 1).",
            also=("best", "worst", "weight", "at least"),
            other_titles=("objectives",),
        ),
        Table(
            "constraints",
            "Constraints",
            ("constraint", "formula"),
            "Limits that all share, with <=, >= or =, such as 2*x + y <= 100.",
            also=("sense", "right side"),
        ),
        Table(
            "goal_settings",
            "Goal settings",
            ("goal", "best", "worst", "weight", "at least"),
            "Optional: the values that fully satisfy and do not satisfy at all, a weight, and a minimum "
            "satisfaction (0 to 1).",
        ),
        Table(
            "decision_settings",
            "Decision settings",
            ("variable", "value", "below", "above", "min", "max"),
            "Optional: a preferred value, how far lower levels may move it below and above, and hard bounds.",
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


def table_named(title: str) -> Table | None:
    return _BY_TITLE.get(keyword(title.strip("[]#: ")).removesuffix("s"))


def to_tables(problem: Problem) -> dict[str, Rows]:
    document, chosen = problem.document, problem.preferences
    return {
        "settings": [{"setting": key, "value": value} for key, value in _settings(problem).items()],
        "makers": [
            {"decision maker": entry.name, "level": entry.level} for entry in document.decision_makers
        ],
        "variables": [
            {
                "variable": name,
                "decision maker": problem.owners[name].name,
                "min": entry.min or None,
                "max": None if entry.max == math.inf else entry.max,
                "integer": "yes" if entry.integer else None,
                "unit": entry.unit,
                "label": entry.label,
            }
            for name, entry in problem.variables.items()
        ],
        "parameters": [{"parameter": name} | _ends(text) for name, text in document.parameters.items()],
        "goals": [
            {
                "goal": o.name,
                "decision maker": o.owner.name,
                "direction": "maximize" if o.maximize else "minimize",
                "formula": o.text,
            }
            for o in problem.objectives
        ],
        "constraints": [{"constraint": name, "formula": text} for name, text in document.constraints.items()],
        "goal_settings": [
            {"goal": name} | {keyword(key): value for key, value in setting}
            for name, setting in chosen.goals.items()
        ],
        "decision_settings": [
            {"variable": name} | dict(setting) for name, setting in chosen.decisions.items()
        ],
    }


def _settings(problem: Problem) -> dict[str, Any]:
    document, chosen = problem.document, problem.preferences
    settings = {"format": FORMAT} | document.model_dump(
        include={"title", "description", "source"}, exclude_defaults=True
    )
    settings |= chosen.model_dump(exclude={"goals", "decisions", "balance"}, exclude_defaults=True)
    settings |= {f"balance.{key}": value for key, value in chosen.balance.stated().items()}
    if answer := document.published:
        settings |= {"published.method": answer.method, "published.note": answer.note}
        settings |= {PUBLISHED_VALUE + name: value for name, value in answer.variables.items()}
    return settings


def _ends(text: str) -> dict[str, Any]:
    """A plain triangle goes in three cells; any other spelling stays as it was written."""
    number = r"(-?\d+(?:\.\d+)?)"
    if found := re.fullmatch(rf"tri\({number}, {number}, {number}\)|{number}", text):
        parts = [part for part in found.groups() if part]
        if all(exact(float(part)) == part for part in parts):
            return dict(
                zip(
                    ("low", "likely", "high") if len(parts) == 3 else ("likely",),
                    map(float, parts),
                    strict=True,
                )
            )
    return {"likely": text}
