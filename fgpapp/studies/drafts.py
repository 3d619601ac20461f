"""The editor's draft: tables or text that need not be a valid problem yet."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from fgpcore.basics.errors import InputError
from fgpcore.basics.memo import Memo, fingerprint
from fgpcore.basics.numbers import exact
from fgpcore.formats.spreadsheets.cells import Locale
from fgpcore.formats.spreadsheets.sheets import Cell
from fgpcore.formats.spreadsheets.table_reader import read_records
from fgpcore.formats.spreadsheets.tables import TABLES, Rows, to_tables
from fgpcore.formats.toml_files import read_toml, write_toml
from fgpcore.methods.catalogue import objection
from fgpcore.model.preferences import Preferences
from fgpcore.model.problem import Problem

EDITED_TABLES = ("makers", "variables", "parameters", "goals", "constraints")

_checked = Memo(8)


class Draft(BaseModel):
    """Every cell is text, so that whatever was typed is kept. `text`, when set, is newer than the tables."""

    tables: dict[str, Rows]
    text: str | None = None
    based_on: str | None = None  # the study's model when the draft began

    @classmethod
    def blank(cls) -> Draft:
        return cls(tables={key: [] for key in ("settings", *EDITED_TABLES)})

    @classmethod
    def of(cls, problem: Problem) -> Draft:
        tables = to_tables(problem.with_preferences(Preferences()))
        for position, row in enumerate(tables["makers"], 1):
            row["level"] = row["level"] or position
        return cls(
            tables={
                key: [{c: _text(v) for c, v in row.items()} for row in tables[key]]
                for key in ("settings", *EDITED_TABLES)
            }
        )

    @property
    def is_blank(self) -> bool:
        return self.text is None and not any(self.tables[key] for key in EDITED_TABLES)

    @property
    def unstarted(self) -> str | None:
        """The title of the first table that a problem needs, and that is still empty."""
        empty = (
            key
            for key in ("makers", "variables", "goals")
            if not any(any(row.values()) for row in self.tables[key])
        )
        return None if self.text is not None else next((TABLES[key].title for key in empty), None)

    def setting(self, key: str) -> str:
        return next((row["value"] for row in self.tables["settings"] if row["setting"] == key), "")

    def with_setting(self, key: str, value: str) -> Draft:
        others = [row for row in self.tables["settings"] if row["setting"] != key]
        return self.with_table("settings", [*others, {"setting": key, "value": value}])

    def with_table(self, key: str, rows: Rows) -> Draft:
        return Draft(tables=self.tables | {key: [{c: _text(v) for c, v in row.items()} for row in rows]})

    def with_text(self, text: str) -> Draft:
        """The tables follow the text whenever it is valid."""
        try:
            return Draft(tables=Draft.of(read_toml(text)).tables, text=text)
        except InputError:
            return Draft(tables=self.tables, text=text)

    def checked(self) -> tuple[Problem | None, InputError | None]:
        def check() -> tuple[Problem | None, InputError | None]:
            try:
                return self.problem(), None
            except InputError as error:
                return None, error.with_traceback(None)

        return _checked.recall(fingerprint(self.model_dump_json()), check)

    def problem(self) -> Problem:
        """Raises an InputError that names the row and column, or the line."""
        if self.text is not None:
            return read_toml(self.text)
        records = {
            key: [
                {
                    column: Cell(
                        row.get(column, "").strip() or None,
                        f"{TABLES[key].title}, row {number}, column {column.capitalize()}",
                    )
                    for column in TABLES[key].columns
                }
                for number, row in enumerate(rows, 1)
                if any(value.strip() for value in row.values())
            ]
            for key, rows in self.tables.items()
        }
        return read_records(records, Locale())


def as_text(problem: Problem) -> str:
    """The problem for the text tab. Preferences are set in the walk, so they are left out."""
    return write_toml(problem.with_preferences(Preferences()).document)


def _text(value: Any) -> str:
    if value is None or value is False or value != value:
        return ""
    if value is True:
        return "yes"
    return value if isinstance(value, str) else exact(value)


def keeping_preferences(edited: Problem, before: Problem) -> tuple[Problem, list[str]]:
    """The edited problem with those preferences that still apply, and the names of those that do not."""
    old, dropped = before.preferences.stated(), []
    directions = [
        {name: o.maximize for o in p.objectives for name in (o.name, *o.goal_names)} for p in (before, edited)
    ]
    goals = {}
    for name, setting in old.get("goals", {}).items():
        if name not in directions[1]:
            dropped.append(f"the settings of goal {name}")
        elif directions[0][name] != directions[1][name] and setting.keys() & {"best", "worst"}:
            dropped.append(f"the limits of goal {name}")
            goals[name] = {key: value for key, value in setting.items() if key not in ("best", "worst")}
        else:
            goals[name] = setting
    decisions = {
        name: setting for name, setting in old.get("decisions", {}).items() if name in edited.variables
    }
    dropped += [
        f"the settings of variable {name}" for name in old.get("decisions", {}) if name not in decisions
    ]
    kept = edited.preferring(**(old | {"goals": goals, "decisions": decisions} | edited.preferences.stated()))
    if objection(kept, kept.preferences.method):
        dropped.append(f"the method {kept.preferences.method}")
        kept = kept.preferring(method="exact")
    if kept.model_key != before.model_key and kept.document.published == before.document.published:
        kept = replace(kept, document=kept.document.model_copy(update={"published": None}))
    return kept, dropped
