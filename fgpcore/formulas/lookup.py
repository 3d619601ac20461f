"""What a name, with its brackets, stands for in each row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fgpcore.basics.errors import InputError, quote
from fgpcore.formulas.scope import Columns, Points, Scope, Table
from fgpcore.formulas.sets import written_member
from fgpcore.formulas.terms import NONE, Array, Terms, spans
from fgpcore.formulas.tree import Indexed, to_text


class Cells(NamedTuple):
    """For each row: the cell that is meant, and why there may be none."""

    cells: Array
    is_early: Array  # a lag runs off the start
    is_late: Array
    is_foreign: Array  # another set's member is not one of this set

    @property
    def is_found(self) -> Array:
        return ~(self.is_early | self.is_late | self.is_foreign)


class Lookup:
    """With `origins`, each variable is measured from its entry there."""

    def __init__(self, scope: Scope, origins: Array | None = None) -> None:
        self.scope, self.sets, self.algebra = scope, scope.sets, scope.algebra
        self.origins = origins

    def cells(self, node: Indexed, points: Points) -> Cells:
        own = self.scope.sets_of(node.name)
        cells = np.zeros(points.count, np.int64)
        is_early, is_late, is_foreign = np.zeros((3, points.count), bool)
        for name, pick in zip(own, self.sets.picks(node.name, own, node.items), strict=True):
            size = len(self.sets.members[name])
            at = np.zeros(points.count, np.int64)
            if pick.source is not None:
                at = self.sets.positions_in(name, pick.source)[points.at[pick.source]]
                is_foreign |= at == NONE
            at = at + pick.offset
            is_early |= at < 0
            is_late |= at >= size
            cells = cells * size + np.clip(at, 0, size - 1)
        return Cells(cells, is_early & ~is_foreign, is_late & ~is_foreign, is_foreign)

    def terms(self, node: Indexed, points: Points) -> Terms:
        known = self.scope.tables.get(node.name) or self.scope.variables.get(node.name)
        if known is None and node.name in self.sets.members:
            return self._member_numbers(node, points)
        found = self.cells(node, points)
        if known is None:
            return self.algebra.repeated(self.scope.numbers[node.name], points.count)
        rows = np.flatnonzero(found.is_found)
        if isinstance(known, Table):
            parts = _of_table(known, rows, found.cells[rows])
            is_missing = ~found.is_found
        else:
            parts = self._of_variable(known, rows, found.cells[rows])
            is_missing = found.is_late if known.initial is not None else found.is_late | found.is_early
            if known.initial is not None and found.is_early.any():
                early = np.flatnonzero(found.is_early)
                parts.append(self._initial(known, early, found.cells[early]))
        if is_missing.any():
            missing = np.flatnonzero(is_missing)
            first = self.algebra.faults(points.count, lambda row: self._why_missing(node, points, found, row))
            parts.append(Terms.of(missing, 1.0, fault=first + missing))
        return Terms.added(parts)

    def _of_variable(self, variable: Columns, rows: Array, cells: Array) -> list[Terms]:
        columns = variable.columns[cells]
        rows, columns = rows[columns != NONE], columns[columns != NONE]
        moved = [] if self.origins is None else [Terms.of(rows, self.origins[columns])]
        return [Terms.of(rows, 1.0, columns), *moved]

    def _initial(self, variable: Columns, rows: Array, cells: Array) -> Terms:
        if isinstance(variable.initial, float):
            terms = Terms.numbers(np.full(len(rows), variable.initial))
        else:
            points = Points.of(self.sets, variable.sets, cells)
            terms = self.terms(Indexed(str(variable.initial), ()), points)
        return terms._replace(row=rows[terms.row])

    def _why_missing(self, node: Indexed, points: Points, found: Cells, row: int) -> InputError:
        place = f"for {points.describe(self.sets, row)}, {to_text(node)}"
        leave_out = "Leave that row out with a condition (where), and it no longer limits the plan."
        if found.is_foreign[row]:
            return InputError(f"{place} has no such member", f"Add the member to its set. {leave_out}")
        own = self.scope.sets_of(node.name)
        picks = self.sets.picks(node.name, own, node.items)
        reached = {
            name: int(points.at[pick.source][row]) + pick.offset
            for name, pick in zip(own, picks, strict=True)
            if pick.source and pick.offset
        }
        lagged = max(reached, key=lambda name: not 0 <= reached[name] < len(self.sets.members[name]))
        members = self.sets.members[lagged]
        first, last, wrapped = members[0], members[-1], members[reached[lagged] % len(members)]
        remedies = [
            f"If the members go round, so that {first} follows {last}, restate that row under its own name, "
            f"with {node.name}[{written_member(wrapped)}] in place of the lag.",
            leave_out,
        ]
        if found.is_early[row] and node.name in self.scope.variables:
            remedies.insert(
                0,
                f"If {lagged} starts afresh at {first}, give {node.name} an initial value: nothing then "
                f"carries over from {last}.",
            )
        side = "before the first" if found.is_early[row] else "after the last"
        return InputError(
            f"{place} lies {side} member", " ".join(["Each way out is another model.", *remedies])
        )

    def _member_numbers(self, node: Indexed, points: Points) -> Terms:
        numbers = self.sets.numbers(node.name)
        if numbers is None or node.items:
            raise InputError(
                f"the set {quote(node.name)} is used as a number, and its members are not numbers"
                if numbers is None
                else f"the set {quote(node.name)} takes no brackets",
                "Use a table over that set.",
            )
        return Terms.numbers(numbers[points.at[node.name]])


def _of_table(table: Table, rows: Array, cells: Array) -> list[Terms]:
    owner, entries = spans(table.starts, cells)
    is_faulty = table.faults[cells] != NONE
    faulty = Terms.of(rows[is_faulty], 1.0, fault=table.faults[cells[is_faulty]])
    return [table.terms.taken(entries)._replace(row=rows[owner]), faulty]
