"""Reads a document's parameters: numbers, tables and mappings."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Mistakes, Path, UnknownName, listing, quote
from fgpcore.basics.spelling import Names
from fgpcore.formulas.algebra import Expander
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.fuzzy import Coefficient
from fgpcore.formulas.lookup import Lookup
from fgpcore.formulas.parser import parse_formula
from fgpcore.formulas.polynomials import collect
from fgpcore.formulas.scope import Points, Scope, Table
from fgpcore.formulas.sets import Sets, split_key
from fgpcore.formulas.terms import NONE, Array, Terms
from fgpcore.formulas.tree import Fuzzy, Indexed, Node, Total, children, name_of
from fgpcore.model.chances import chances_in, give_chances
from fgpcore.model.document import Document
from fgpcore.model.entries import TableEntry, set_options, table_entry
from fgpcore.model.mappings import mapped_set, positions_of
from fgpcore.model.reading import Reader
from fgpcore.model.set_reading import check_name


class EmptyCell(InputError):
    """A formula needs a cell that is empty. A reader may know where that stands."""

    cell: Path = ()


def mentions_sets(node: Node, scope: Scope) -> bool:
    if isinstance(node, str):
        return bool(scope.sets_of(node)) or node in scope.quantities
    return isinstance(node, Indexed | Total) or any(mentions_sets(child, scope) for child in children(node))


def cell_array(values: Any, own: Sequence[str], sets: Sets) -> Array:
    """A table's cells as written, in the shape of its sets. One value for a whole list fills it."""
    cells = np.full(sets.shape(own), "", object)

    def fill(content: Any, at: tuple[int, ...]) -> None:
        if not isinstance(content, list | dict):
            cells[at] = content
            return
        where = listing(f"{name} {quote(sets.members[name][i])}" for name, i in zip(own, at, strict=False))
        if len(at) == len(own):
            raise InputError(
                "a list or table stands where a number belongs", "Use one level for each set.", where
            )
        name = own[len(at)]
        if isinstance(content, dict):
            positions = [sets.require_member(name, member) for member in content]
            if len(set(positions)) < len(positions):
                raise InputError(f"a member of {name} is given twice", "Remove one.", where)
            parts = list(zip(positions, content.values(), strict=True))
        elif len(content) != len(sets.members[name]):
            raise InputError(
                f"a list of {len(content):,} stands for the {len(sets.members[name]):,} members of {name}",
                'Give one for each member, with "" for an empty cell.',
                where,
            )
        elif len(at) == len(own) - 1 and not any(isinstance(part, list | dict) for part in content):
            cells[at], parts = content, []
        else:
            parts = list(enumerate(content))
        for position, part in parts:
            fill(part, (*at, position))

    fill(values, ())
    return cells


def _require_room_for_cells(document: Document, sets: Sets) -> None:
    """Refuse tables that are too large together, before any is made."""
    cells = 0
    for key in document.parameters:
        with suppress(InputError):  # reported when the table is read
            cells += math.prod(sets.shape(sets.declared(key)[1]))
        _require_room(cells, "cells", key)


def _require_room(count: int, what: str, key: str) -> None:
    if count > size_limits.ALL_TERMS:
        with Mistakes().within(f"parameter {quote(key)}", ("parameters", key)):
            size_limits.check_count(count, size_limits.ALL_TERMS, f"{what} in the tables up to here")


class Parameters:
    """Each parameter may use those before it. `scope` holds them all in the end."""

    def __init__(
        self, document: Document, sets: Sets, variables: Collection[str], mistakes: Mistakes
    ) -> None:
        self.expander, self.sets, self.earlier = Expander(), sets, Names(sets.members)
        self.scope = Scope(sets, self.expander.parameters, hidden=self.expander.hidden)
        self.expander.quantities = self.scope.quantities
        self.reader = Reader(self.scope)
        self.keys: dict[str, str] = {}
        _require_room_for_cells(document, sets)
        terms = 0
        stated = {name: set_options(entry).chances for name, entry in document.sets.items()}
        self._awaited = {name: table for name, table in stated.items() if table and isinstance(table, str)}
        for key, entry in document.parameters.items():
            name, own = key, tuple[str, ...]()
            with mistakes.within(f"parameter {quote(key)}", ("parameters", key)):
                name, own = sets.declared(key)
                check_name(name, sets)
                if name in variables or name in self.keys:
                    other = "variable" if name in variables else "parameter"
                    raise InputError(f"a {other} has this name too", "Rename one.")
                self.keys[name] = key
                self._define(name, own, table_entry(entry))
            if (
                name not in self.scope.tables
                and name not in self.expander.parameters
                and name not in variables
            ):
                with suppress(InputError):  # a stand-in, so that one mistake is not reported at every use
                    self._define(name.partition("[")[0], own, table_entry("1"))
            self.earlier.known[name.partition("[")[0]] = None
            if table := self.scope.tables.get(name):
                terms += len(table.terms.row)
                _require_room(terms, "terms", key)
            self._give_chances(mistakes, name)
        self._give_chances(mistakes)

    def _give_chances(self, mistakes: Mistakes, table: str = "") -> None:
        """Give the sets that name this table their chances; with no table, all that still wait."""
        for name, named in list(self._awaited.items()):
            if not table or Names([table]).find(named):
                del self._awaited[name]
                with mistakes.within(f"set {quote(name)}", ("sets", name)):
                    chances = chances_in(self.scope.tables.get(table), table or named, self.sets, name)
                    give_chances(self.sets, name, chances)
                if name not in self.sets.chances:  # every mean over it would be a mistake too
                    mistakes.raise_any()

    def _parsed(self, text: str, own: tuple[str, ...] = ()) -> Node:
        try:
            return self.reader.formula(text, self.earlier, own)
        except UnknownName as error:
            error.remedy = "A parameter is made of numbers, and of parameters listed before it."
            raise

    def _define(self, name: str, own: tuple[str, ...], entry: TableEntry) -> None:
        if own:
            cells = cell_array(entry.values, own, self.sets).ravel()
            table = self._mapping(name, own, entry, cells) or self._table(name, own, entry, cells)
            self.scope.tables[name] = table
            return
        if not isinstance(entry.values, str) or len(entry.stated()) > 1:
            raise InputError(
                "it is a table, but has no sets", f'Name them in brackets, as in "{name}[plant]".'
            )
        node = self._parsed(entry.values)
        if self.sets and mentions_sets(node, self.scope):
            terms = self._evaluated(node, name, Points())
            self.scope.algebra.require_sound(terms)
            self._examine(node, name, ())
            self.expander.parameters[name] = self.scope.algebra.expansions(terms, 1)[0]
        else:
            self.expander.define(name, node)
        collect(self.expander.parameters[name])  # refuses an overflow here, where it can be named

    def _evaluated(self, node: Node, name: str, points: Points) -> Terms:
        self.scope.require_fixed([node], tuple(points.at), f"name it {name}[{{}}]")
        return Evaluation(self.scope, tuple(points.at), table=name).data(node, points)

    def _examine(self, node: Node, name: str, own: tuple[str, ...]) -> None:
        key = self.keys.get(name, name)
        self.reader.examine(node, own, f"parameter {quote(key)}", ("parameters", key))

    def _empty_cells(self, name: str, own: tuple[str, ...], is_empty: Array) -> Array:
        """A fault for each."""

        def explain(cell: int) -> InputError:
            element = self.sets.element(name, own, cell)
            remedy = (
                "Fill in that cell. Or leave that combination out with a condition (where), if there is no "
                "such thing."
            )
            if name not in self.sets.mappings:
                remedy += (
                    f" Or say that an empty cell of {name} means 0: a cost of 0 is free, and a limit of 0 "
                    "allows nothing."
                )
            error = EmptyCell(f"it needs {element}, which is empty", remedy)
            error.cell = ("parameters", self.keys.get(name, name), element)
            return error

        first = self.scope.algebra.faults(len(is_empty), explain, are_empty_cells=True)
        return np.where(is_empty, first + np.arange(len(is_empty)), NONE)

    def _mapping(self, name: str, own: tuple[str, ...], entry: TableEntry, cells: Array) -> Table | None:
        """The table, if its cells are members of a set."""
        if composed := self._composed(own, entry):
            target, members = composed
        else:
            found = mapped_set(entry, cells, self.sets, self._is_data)
            if found is None:
                return None
            target, members = found, positions_of(cells, found, self.sets, name, own, self.keys[name])
        if entry.empty is not None or entry.times != 1:
            raise InputError(
                "its cells are members, and not numbers", "Remove its times, and what empty means."
            )
        self.sets.mappings[name], self.reader.needs_format_3 = target, True
        is_empty = members == NONE
        no_terms = Terms.added([]).by_row(len(members))
        return Table(own, *no_terms, ~is_empty, self._empty_cells(name, own, is_empty), members)

    def _composed(self, own: tuple[str, ...], entry: TableEntry) -> tuple[str, Array] | None:
        """A mapping that is another one looked up, as in `zone[home]`."""
        if not isinstance(entry.values, str) or split_key(entry.values)[0] not in self.sets.mappings:
            return None
        node = self._parsed(entry.values, own)
        self.scope.require_fixed([node], own, "give it the sets [{}]")
        looked_up = node if isinstance(node, Indexed) else Indexed(str(node), ())
        at, faults = Lookup(self.scope).members(looked_up, Points().crossed(self.sets, own))
        return self.sets.mappings[looked_up.name], np.where(faults == NONE, at, NONE)

    def _is_data(self, text: str) -> bool:
        """Whether a cell reads as a number, or as a formula of the parameters so far."""
        try:
            node = parse_formula(text, Names(self.earlier.known), self.sets)
        except InputError:
            return False
        return name_of(node) not in self.sets.members or self.sets.numbers(str(name_of(node))) is not None

    def _table(self, name: str, own: tuple[str, ...], entry: TableEntry, cells: Array) -> Table:
        count, sets = math.prod(self.sets.shape(own)), self.sets
        if isinstance(entry.values, str) and entry.values:
            node = self._parsed(entry.values, own)
            terms = self._evaluated(node, name, Points().crossed(sets, own))
            self._examine(node, name, own)
        else:
            terms, is_empty = self._cells(name, own, cells)
            terms = Terms.added([terms, Terms.faulty(self._empty_cells(name, own, is_empty))])
        table = self.scope.table_from(own, terms.scaled(entry.times))
        if entry.empty is None:
            return table
        filling = Terms.numbers(np.where(table.has_value, 0.0, entry.empty * entry.times))
        return Table(
            own, *Terms.added([table.terms, filling]).by_row(count), table.has_value, np.full(count, NONE)
        )

    def _cells(self, name: str, own: tuple[str, ...], cells: Array) -> tuple[Terms, Array]:
        """The terms of the cells that are filled, and which are empty."""
        is_text = np.fromiter((isinstance(cell, str) for cell in cells), bool, len(cells))
        is_empty = cells == ""
        parts, found = [Terms.numbers(np.where(is_text, 0.0, cells).astype(float))], []
        written = np.flatnonzero(is_text & ~is_empty)
        for cell, element in zip(written.tolist(), self.sets.elements(name, own, written), strict=True):
            try:
                node = self._parsed(cells[cell], own)
                if mentions_sets(node, self.scope):
                    terms = self._evaluated(node, name, Points.of(self.sets, own, np.array([cell])))
                    parts.append(terms._replace(row=terms.row + cell))
                else:
                    number = (
                        self.expander.fuzzy(node, element)
                        if isinstance(node, Fuzzy)
                        else self.expander.expand(node)[0]
                    )
                    found += [
                        (cell, value, self.scope.algebra.product(key[1])) for key, value in number.items()
                    ]
            except InputError as error:
                raise error.at(f"cell {element}", ("parameters", self.keys[name], element)) from None
        if found:
            rows, values, factors = map(np.array, zip(*found, strict=True))
            parts.append(Terms.of(rows, values, factors=factors))
        return Terms.added(parts), is_empty

    def numbers(self) -> dict[str, float | Coefficient]:
        return {name: collect(value).get((), 0.0) for name, value in self.expander.parameters.items()}
