"""From tables to a Problem, remembering which cell each part came from."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from fgpcore.basics.errors import InputError, Path, quote
from fgpcore.basics.spelling import NAME, Names, as_name, keyword, plain_label, plain_name
from fgpcore.formats.spreadsheets.cells import (
    COMPARISONS,
    DIRECTIONS,
    Locale,
    Record,
    choice_of,
    is_yes,
    located,
    text_of,
)
from fgpcore.formats.spreadsheets.matrix import Matrix
from fgpcore.formats.spreadsheets.sheets import Cell, Sheet
from fgpcore.formats.spreadsheets.table_finder import find_blocks
from fgpcore.formats.spreadsheets.tables import PUBLISHED_VALUE, TABLES
from fgpcore.model.build import build
from fgpcore.model.document import Document
from fgpcore.model.preferences import Preferences
from fgpcore.model.problem import Problem

_WORDS = re.compile(rf"{NAME}(?: +\w+)+")
_ABOUT = ("format", "title", "description", "source")
_TEXT_SETTINGS = (
    *_ABOUT[1:],
    "method",
    "reading",
    "limits",
    "aggregate",
    "published.method",
    "published.note",
)
_NUMBER_SETTINGS = (
    "format",
    "alpha",
    "time_limit",
    "gap",
    "balance.at_least",
    "balance.ratio_min",
    "balance.ratio_max",
)
_GOAL_SETTINGS = TABLES["goal_settings"].columns[1:]
_SOLE_MAKER = "Planner"


def read_sheets(sheets: Sequence[Sheet], notes: list[str], semicolons: bool = False) -> Problem:
    blocks = [block for sheet in sheets for block in find_blocks(sheet, notes)]
    if not blocks:
        raise InputError(
            "no table with known headings was found",
            "Start from the template. Formulas need the headings Goal, Decision maker, Direction and "
            "Formula; "
            "a matrix needs Sense and Right side.",
        )
    notes += dict.fromkeys(sentence for block in blocks for sentence in block.hidden_parts())
    records: dict[str, list[Record]] = {key: [] for key in TABLES}
    for block in blocks:
        if block.table:
            records[block.table.key] += block.records()
    locale = Locale.of(
        (value for block in blocks for line in block.lines for value in line.cells.values()), semicolons
    )
    for block in blocks:
        if block.table is None:
            Matrix(block, records, locale, notes).read()
    return read_records(records, locale)


def read_records(records: Mapping[str, Sequence[Record]], locale: Locale) -> Problem:
    assembly = _Assembly(records, locale)
    try:
        return build(Document.read(assembly.data))
    except InputError as error:
        paths = (error.path[:length] for length in range(len(error.path), 0, -1))
        place = next((assembly.places[path] for path in paths if path in assembly.places), "")
        if re.match(r"[a-z_]+(\.|$)", error.place):
            error.place = ""  # a dotted key means nothing to someone looking at a cell
        raise error.at(place) from None


class _Assembly:
    def __init__(self, records: Mapping[str, Sequence[Record]], locale: Locale) -> None:
        self.records, self.locale = records, locale
        self.data: dict[str, Any] = {}
        self.places: dict[Path, str] = {}
        self.makers: dict[str, int] = {}
        self.spaced: dict[str, str] = {}  # names with spaces, and their spelling in formulas
        self._settings()
        self._makers()
        self._maker_names = Names(self.makers)
        self._variables()
        self._parameters()
        self._goals()
        self._constraints()
        for record in records.get("goal_settings", ()):
            self._numbers(("preferences", "goals", self._name(record, "goal")), record, _GOAL_SETTINGS)
        for record in records.get("decision_settings", ()):
            path = ("preferences", "decisions", as_name(self._name(record, "variable")))
            self._numbers(path, record, TABLES["decision_settings"].columns[1:])

    def _set(self, path: Path, value: Any, cell: Cell) -> None:
        table: Any = self.data
        for step in path[:-1]:
            table = table[step] if isinstance(step, int) else table.setdefault(step, {})
        if path[-1] in table:
            raise InputError(
                f"{quote(path[-1])} is given twice (also in {self.places[path]})",
                "Rename or remove one.",
                cell.place,
            )
        table[path[-1]], self.places[path] = value, cell.place

    def _name(self, record: Record, column: str) -> str:
        name = plain_label(text_of(record[column]))
        if not name:
            raise InputError(
                f"this {column} has no name", "Type one, or delete the row.", record[column].place
            )
        return name

    def _numbers(self, path: Path, record: Record, columns: Sequence[str]) -> None:
        for column in columns:
            if column in record and record[column].value is not None:
                self.places.setdefault(path, next(iter(record.values())).place)
                self._set(
                    (*path, column.replace(" ", "_")), self.locale.number(record[column]), record[column]
                )

    def _formula(self, record: Record, column: str) -> tuple[str, Cell]:
        cell = record.get(column) or Cell(None, next(iter(record.values())).place)
        if cell.value is None:
            raise InputError(f"the {column} is empty", "Fill it in, or delete the row.", cell.place)
        text = self.locale.formula(cell)
        return _WORDS.sub(lambda m: self.spaced.get(keyword(m[0]), m[0]), text) if self.spaced else text, cell

    def _formula_name(self, record: Record, column: str) -> str:
        written = self._name(record, column)
        if " " in written:
            self.spaced[keyword(written)] = as_name(written)
        return as_name(written)

    def _settings(self) -> None:
        known = Names(_TEXT_SETTINGS + _NUMBER_SETTINGS)
        for record in self.records.get("settings", ()):
            written, cell = self._name(record, "setting"), record.get("value")
            if cell is None or cell.value is None:
                continue
            if written.casefold().startswith(PUBLISHED_VALUE):
                self._set(
                    ("published", "variables", written[len(PUBLISHED_VALUE) :]),
                    self.locale.number(cell),
                    cell,
                )
                continue
            with located(record["setting"]):
                key = known.require(keyword(written).replace(" ", "_").replace("α", "alpha"), "setting")
            path = tuple(key.split("."))
            path = ("preferences", *path) if path[0] in Preferences.model_fields else path
            self._set(path, text_of(cell) if key in _TEXT_SETTINGS else self.locale.number(cell), cell)

    def _makers(self) -> None:
        self.data["decision_makers"] = []
        listed = self.records.get("makers", ())
        mentioned = [
            r
            for key in ("goals", "variables")
            for r in self.records.get(key, ())
            if text_of(r.get("decision maker"))
        ]
        for record in listed or mentioned:
            name, cell = self._name(record, "decision maker"), record["decision maker"]
            if not listed and Names(self.makers).find(name):
                continue
            path = ("decision_makers", len(self.data["decision_makers"]))
            self.makers[name] = len(self.data["decision_makers"])
            controls = re.split(r"[,;\n]", text_of(record.get("controls")))
            self.data["decision_makers"].append(
                {"name": name, "controls": [as_name(c) for c in controls if c.strip()]}
            )
            self.places[path] = cell.place
            self._numbers(path, record, ["level"])
        if not self.makers:
            self.makers[_SOLE_MAKER] = 0
            self.data["decision_makers"].append({"name": _SOLE_MAKER, "controls": []})

    def _owner(self, record: Record) -> int:
        cell = record.get("decision maker") or Cell(None, next(iter(record.values())).place)
        name = plain_label(text_of(cell))
        if not name and len(self.makers) == 1:
            return 0
        with located(cell):
            if not name:
                raise InputError("no decision maker is named for this", "Say whose it is.")
            return self.makers[
                self._maker_names.require(name, "decision maker", "Add them to the decision makers.")
            ]

    def _variables(self) -> None:
        makers = self.data["decision_makers"]
        listed = Names(
            as_name(self._name(record, "variable")) for record in self.records.get("variables", ())
        )
        for maker in makers:
            maker["controls"] = [listed.find(name) or name for name in maker["controls"]]
        controlled = {name: at for at, maker in enumerate(makers) for name in maker["controls"]}
        for record in self.records.get("variables", ()):
            name, written = self._formula_name(record, "variable"), self._name(record, "variable")
            path = ("variables", name)
            self._set(path, {}, record["variable"])
            if name not in controlled or (
                text_of(record.get("decision maker")) and controlled[name] != self._owner(record)
            ):
                makers[self._owner(record)]["controls"].append(name)
            self._numbers(path, record, ("min", "max"))
            entry = self.data["variables"][name]
            entry["integer"] = bool(text_of(record.get("integer"))) and is_yes(record["integer"])
            entry["unit"] = text_of(record.get("unit"))
            entry["label"] = text_of(record.get("label")) or (written if plain_name(written) != name else "")

    def _parameters(self) -> None:
        for record in self.records.get("parameters", ()):
            name = self._formula_name(record, "parameter")
            text, cell = self._formula(record, "likely")
            if any(text_of(record.get(end)) for end in ("low", "high")):
                low, high = (
                    self._formula(record, end)[0] if text_of(record.get(end)) else text
                    for end in ("low", "high")
                )
                text = f"tri({low}, {text}, {high})"
            self._set(("parameters", name), text, cell)

    def _goals(self) -> None:
        for record in self.records.get("goals", ()):
            name = self._name(record, "goal")
            direction = choice_of(record.get("direction") or Cell(None, record["goal"].place), DIRECTIONS)
            self._set(
                ("decision_makers", self._owner(record), direction, name), *self._formula(record, "formula")
            )
            self._numbers(("preferences", "goals", name), record, _GOAL_SETTINGS)

    def _constraints(self) -> None:
        records = self.records.get("constraints", ())
        taken = {text_of(record["constraint"]) for record in records}
        spare = (name for number in range(1, 2 * len(records) + 1) if (name := f"c{number}") not in taken)
        for record in records:
            text, cell = self._formula(record, "formula")
            if text_of(record.get("sense")) or text_of(record.get("right side")):
                sense = choice_of(record.get("sense") or Cell(None, cell.place), COMPARISONS)
                text = f"{text} {sense} {self._formula(record, 'right side')[0]}"
            self._set(("constraints", plain_label(text_of(record["constraint"])) or next(spare)), text, cell)
