"""Solver's decision cells, objective and constraints as a problem, checked against stored values."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from fgpcore.basics import size_limits, tolerances
from fgpcore.basics.errors import InputError, listing, quote
from fgpcore.basics.numbers import short
from fgpcore.formats.excel_solver.book import Book, defined_names
from fgpcore.formats.excel_solver.cells import FormulaPlace, SymbolicCells
from fgpcore.formats.excel_solver.labels import Labels
from fgpcore.formats.excel_solver.references import Address, CellRange
from fgpcore.formats.excel_solver.symbols import Symbolic, as_text
from fgpcore.formats.excel_solver.syntax import ExcelTerm, parse
from fgpcore.model.building import build
from fgpcore.model.document import Amend, Document
from fgpcore.model.problem import Problem

_SENSES = {1: "<=", 2: "=", 3: ">="}
_INTEGER, _BINARY, _TARGET = 4, 5, 3
_MOST_OFFERED = 400
_STEPS_A_ROW = size_limits.SOLVER_STEPS // (2 * size_limits.CONSTRAINTS)
_UNDERSTOOD = re.compile(
    r"adj|opt|typ|val|num|neg|rlx|(lhs|rel|rhs)\d+"
    # The options that only steer Solver's search:
    r"|cvg|drv|eng|est|itr|lin|mip|mni|mrt|msl|nod|nwt|pre|rbv|rsd|scl|sho|ssz|tim|tmp|tol|ver"
)
_AGAIN = "Open Solver's dialog in the spreadsheet, correct it, and save."


class SeveralModels(InputError):
    """The workbook holds a model on each of several sheets, and none was chosen."""


@dataclass
class Party:
    """A decision maker. Goals are cells, each with its direction."""

    name: str
    controls: Sequence[Address] = ()
    goals: Mapping[Address, str] = field(default_factory=dict)


class _Row(NamedTuple):
    cell: Address
    left: Symbolic
    sense: str
    right: Symbolic


def model_sheets(data: bytes) -> list[str]:
    return [
        sheet
        for (sheet, name), text in defined_names(data).items()
        if name == "solver_adj" and sheet and text
    ]


class SolverModel:
    def __init__(self, book: Book, sheet: str) -> None:
        self.book, self.sheet, self.labels = book, sheet, Labels(book)
        with self._setting("its decision cells"):
            self.blocks = self._areas("solver_adj")
            size_limits.check_count(
                sum(area.size for area in self.blocks), size_limits.VARIABLES, "decision cells"
            )
        self.decisions = list(dict.fromkeys(cell for area in self.blocks for cell in area.cells()))
        self.cells, self.names = SymbolicCells(book, self.decisions), dict[Address, str]()
        self.variables: dict[Address, dict[str, Any]] = {}
        for area in self.blocks:
            numbered = self.labels.numbered(area)
            self.variables |= {
                cell: self._variable(cell, area, numbered.get(cell, "")) for cell in area.cells()
            }
        self.whole: list[Address] = []  # as Solver's constraints ask, whatever its options say
        self._data_names: dict[int, str] = {}
        self.rows = [
            row
            for number in range(1, int(min(self._number("solver_num", 0), len(book.names))) + 1)
            for row in self._constraint(number)
        ]
        with self._setting("its objective"):
            self.objective = next(self._areas("solver_opt")[0].cells()) if self._text("solver_opt") else None
        self.direction = {1: "maximize", 2: "minimize"}.get(int(self._number("solver_typ", 1)), "target")
        self.notes = list(self._cautions())

    @contextmanager
    def _setting(self, what: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise (
                error if error.place else error.at(f"the Solver model on sheet {quote(self.sheet)}, {what}")
            ) from None

    def _text(self, name: str) -> str:
        return self.book.names.get((self.sheet, name), "").strip().removeprefix("=")

    def _number(self, name: str, default: float) -> float:
        with suppress(ValueError):
            if math.isfinite(number := float(self._text(name))):
                return number
        return default

    def _term(self, name: str) -> ExcelTerm:
        if not self._text(name) or "#REF!" in self._text(name):
            raise InputError("it refers to cells that are no longer there", _AGAIN)
        return parse(f"({self._text(name)})")

    def _areas(self, name: str) -> list[CellRange]:
        areas = list(
            SymbolicCells(self.book, []).areas(self._term(name), FormulaPlace(Address(self.sheet, 1, 0)))
        )
        if not areas:
            raise InputError(f"{quote(self._text(name))} is not a range of this workbook", _AGAIN)
        return areas

    def _variable(self, cell: Address, area: CellRange, heading: str) -> dict[str, Any]:
        left, above = self.labels.left_of(cell), self.labels.above(cell)
        label = self.labels.both(cell)
        if len(area.columns) == 1 or len(area.rows) == 1:
            label = (left or above) if len(area.columns) == 1 else (above or left)
        if cell not in self.names:
            self.names[cell] = self.labels.name(label, cell)
        is_free = self._number("solver_neg", 1) != 1
        label = ", ".join(filter(None, [label, heading]))
        return {"min": -math.inf if is_free else 0.0, "label": f"{label} ({cell})".strip()}

    def value(self, cell: Address) -> Symbolic:
        try:
            return self.cells.calculation(cell).number(self.cells.at(cell))
        except InputError as error:
            raise (error if error.place else error.at(cell.place)) from None

    def _constraint(self, number: int) -> list[_Row]:
        with self._setting(f"constraint {number}"):
            areas = self._areas(f"solver_lhs{number}")
            self.cells.symbols.spend(_STEPS_A_ROW * sum(area.size for area in areas))
            cells = [cell for area in areas for cell in area.cells()]
            kind = int(self._number(f"solver_rel{number}", 0))
            if kind in (_INTEGER, _BINARY):
                self._make_whole(cells, kind == _BINARY)
                return []
            if kind not in _SENSES:
                raise InputError("“all different” cannot be followed", "Restate it with 0-1 decision cells.")
            values = self.cells.evaluate(self._term(f"solver_rhs{number}"), self.sheet)
            sides = [self.cells.calculation(cells[0]).number(value) for value in values]
            if len(sides) not in (1, len(cells)):
                raise InputError(f"{len(cells)} cells are compared with {len(sides)}", _AGAIN)
            rows = [
                _Row(cell, self.value(cell), _SENSES[kind], sides[at % len(sides)])
                for at, cell in enumerate(cells)
            ]
        limits = [math.nan if row.right.degree else self.cells.symbols.value(row.right) for row in rows]
        for row, limit in zip(rows, limits, strict=True):
            if row.cell in self.variables and row.sense != "<=" and limit < 0:
                self.variables[row.cell]["min"] = -math.inf  # it has a lower bound of its own
        # Solver's users write 1E+30 for “no limit”.
        outwards = {"<=": 1, ">=": -1, "=": 0}[_SENSES[kind]]
        return [
            row
            for row, limit in zip(rows, limits, strict=True)
            if not outwards * limit > size_limits.MAGNITUDE
        ]

    def _make_whole(self, cells: list[Address], is_binary: bool) -> None:
        for cell in cells:
            if cell not in self.variables:
                raise InputError(f"{cell} must be a whole number, but is not a decision cell", _AGAIN)
            self.variables[cell] |= {"min": 0.0, "max": 1.0} if is_binary else {}
            self.variables[cell]["integer"] = self._number("solver_rlx", 2) != 1
        self.whole += cells

    def _cautions(self) -> Iterator[str]:
        """What was taken on trust, or may not be what the author meant."""
        idle = [row.cell for row in self.rows if not row.left.degree and not row.right.degree]
        if self.objective and self.cells.at(self.objective) is None:
            yield f"The objective cell, {self.objective}, is empty, so any plan will do."
        elif self.objective and not self.value(self.objective).degree:
            idle.append(self.objective)
        used = {self.objective, *(row.cell for row in self.rows)}
        strange = [name for sheet, name in self.book.names if sheet == self.sheet and _is_strange(name)]
        is_relaxed = self._number("solver_rlx", 2) == 1
        for subjects, sentence in (
            (
                idle,
                "Solver's model uses {}, which no decision cell affects. A number may have been "
                "typed over a formula.",
            ),
            (
                self.cells.overruled,
                "The formula of {} gives another value here than the workbook shows. No decision affects it, "
                "so the workbook's value is used.",
            ),
            (
                self.cells.unfollowed,
                "The formula of {} could not be followed. No decision affects it, so its stored value is "
                "used, and will not change with other data.",
            ),
            (
                [cell for cell in self.cells.unchecked if cell in used],
                "The workbook stores no value for {}, so that could not be checked.",
            ),
            (
                self.whole * is_relaxed,
                "Solver's option “Ignore integer constraints” is on, so {} need not be whole.",
            ),
            (
                strange,
                "Solver's hidden setting {} is not understood, and was left out. Check it in Solver.",
            ),
        ):
            if subjects:
                yield sentence.format(listing(map(str, subjects), 4))

    @property
    def stored_optimum(self) -> float | None:
        """The objective at the plan that the workbook was saved with."""
        value = self.cells.symbols.value(self.value(self.objective)) if self.objective else math.nan
        return None if math.isnan(value) else value

    def title_of(self, cell: Address) -> str:
        label = self.labels.left_of(cell) or self.labels.above(cell)
        return f"{label} ({cell.short if cell.sheet == self.sheet else cell})" if label else str(cell)

    @cached_property
    def computed_cells(self) -> list[Address]:
        """Those that could be goals: the objective first, then others that the decisions affect."""
        found = dict.fromkeys(filter(None, [self.objective]))
        with suppress(InputError):  # a circle elsewhere, or too much work
            for cell in sorted(self.book.formulas, key=lambda cell: (cell.sheet != self.sheet, cell)):
                if (
                    len(found) < _MOST_OFFERED
                    and isinstance(value := self.cells.at(cell), Symbolic)
                    and value.degree
                ):
                    found[cell] = None
        return [*found, *(cell for cell in self.decisions[:_MOST_OFFERED] if cell not in found)]

    def problem(self, title: str, parties: Sequence[Party] = (), amend: Amend = dict) -> Problem:
        """The workbook's own model, or one shared among `parties`. The first gets what no other controls."""
        parties = parties or [
            Party("Planner", goals={self.objective: self.direction} if self.objective else {})
        ]
        used: set[int] = set()

        def datum(at: int) -> str:
            used.add(at)
            if at not in self._data_names:
                cell = self.cells.symbols.data[at].cell
                self._data_names[at] = self.labels.name(self.labels.both(cell), cell, with_address=True)
            return self._data_names[at]

        calls = dict[int, str]()

        def variable(at: int) -> str:
            if at < len(self.decisions):
                return self.names[self.decisions[at]]
            return calls[at]

        def text(symbolic: Symbolic) -> str:
            for at in self.cells.symbols.calls_in(symbolic):
                if at not in calls:
                    operation, arguments = self.cells.symbols.calls[at - len(self.decisions)]
                    calls[at] = operation.text(as_text(argument, variable, datum) for argument in arguments)
                    self.cells.symbols.spend(len(calls[at]) // 4)  # a chain of them can double at each step
            return as_text(symbolic, variable, datum)

        taken = {cell for party in parties[1:] for cell in party.controls}
        makers, settings = list[dict[str, Any]](), {}
        for party in parties:
            own = party.controls if makers else [cell for cell in self.decisions if cell not in taken]
            makers.append(
                maker := dict[str, Any](name=party.name, controls=[self.names[cell] for cell in own])
            )
            for cell, direction in party.goals.items():
                maker.setdefault(direction, {})[self.title_of(cell)] = text(self.value(cell))
                if direction == "target":
                    settings[self.title_of(cell)] = {
                        "value": self._number("solver_val", 0),
                        "below": 0,
                        "above": 0,
                    }
        if len(parties) == 1 and not parties[0].goals:
            makers[0]["minimize"] = {"Any plan that meets the constraints": "0"}
        constraints: dict[str, str] = {}
        for row in self.rows:
            name = self.title_of(row.cell)
            while name in constraints:
                name += {"<=": " max", ">=": " min", "=": " equal"}[row.sense]
            constraints[name] = f"{text(row.left)} {row.sense} {text(row.right)}"
        parameters = {}
        for at, entry in reversed(list(enumerate(self.cells.symbols.data))):  # each uses only earlier ones
            if at in used:
                parameters[datum(at)] = (
                    entry.value if entry.formula is None else text(Symbolic(entry.formula))
                )
        data = {
            "title": title,
            "description": f"From the Solver model on sheet {quote(self.sheet)}. {self.saved_plan}".strip(),
            "variables": {self.names[cell]: entry for cell, entry in self.variables.items()},
            "parameters": dict(reversed(parameters.items())),
            "decision_makers": makers,
            "constraints": constraints,
            "preferences": {"goals": settings, "reading": "expected"},
            "saved_plan": self._saved_decisions(),
        }
        return build(Document.read(amend(data)))

    def _saved_decisions(self) -> dict[str, float]:
        saved = self.cells.symbols.decisions
        is_usable = all(abs(value) <= size_limits.MAGNITUDE for value in saved)
        return {
            self.names[cell]: value for cell, value in zip(self.decisions, saved, strict=True) if is_usable
        }

    @property
    def saved_plan(self) -> str:
        if self.objective is None or self.stored_optimum is None:
            return ""
        flaws = listing(self.flaws(self.cells.symbols.decisions), 3)
        value = f"{self.title_of(self.objective)} = {self.stored_optimum:,.10g}"
        return f"The plan saved in the workbook gives {value}{f', but {flaws}' * bool(flaws)}."

    def flaws(self, decisions: Sequence[float]) -> list[str]:
        """What these values of the decision cells break, at the workbook's own numbers."""
        symbols, values = self.cells.symbols, dict(zip(self.decisions, decisions, strict=True))
        flaws = []
        for row in self.rows:
            left, right = (symbols.value(side, decisions) for side in (row.left, row.right))
            excess = {"<=": left - right, ">=": right - left, "=": abs(left - right)}[row.sense]
            if math.isnan(excess):
                flaws.append(f"leaves {self.title_of(row.cell)} with no value")
            elif excess > tolerances.GOAL_KEPT * max(1.0, abs(right)):
                flaws.append(f"breaks {self.title_of(row.cell)} by {short(excess)}")
        for cell, value in values.items():
            entry = self.variables[cell]
            if entry.get("integer") and abs(value - round(value)) > tolerances.GOAL_KEPT:
                flaws.append(f"puts {short(value, 6)}, which is not whole, in {cell.short}")
            elif (
                not entry["min"] - tolerances.GOAL_KEPT
                <= value
                <= entry.get("max", math.inf) + tolerances.GOAL_KEPT
            ):
                flaws.append(f"puts {short(value, 6)}, which is out of bounds, in {cell.short}")
        return flaws


def _is_strange(name: str) -> bool:
    return name.startswith("solver_") and _UNDERSTOOD.fullmatch(name.removeprefix("solver_")) is None


def choose_sheet(sheets: list[str], wanted: str | None, name: str) -> str:
    chosen = [sheet for sheet in sheets if wanted is None or sheet.casefold() == wanted.casefold()]
    if len(chosen) == 1:
        return chosen[0]
    raise SeveralModels(
        f"it holds a Solver model on {listing(map(quote, sheets))}",
        f"Say which sheet is meant, as in {quote(f'{name}#{sheets[0]}', 200)}.",
    )
