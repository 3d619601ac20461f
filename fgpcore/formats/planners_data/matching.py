"""Which found table replaces which of a problem's, and which way round."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from fgpcore.basics.errors import InputError, listing, quote
from fgpcore.basics.spelling import folded
from fgpcore.formats.planners_data.finder import Found, FoundTable
from fgpcore.formats.planners_data.words import is_nameless, name_from, period_of, same_name, singular
from fgpcore.formulas.sets import join_key
from fgpcore.model.problem import Problem


class Match(NamedTuple):
    table: FoundTable
    order: tuple[int, ...]  # for each of the problem's sets, which of the found table's it is
    wording: str

    @property
    def cells(self) -> dict[tuple[str, ...], float | str]:
        return {tuple(members[at] for at in self.order): value for members, value in self.table.cells.items()}

    @property
    def labels(self) -> list[list[str]]:
        return [self.table.labels[at] for at in self.order]


class TwoReadings(InputError):
    """`readings` are the wordings of those that fit the problem's `table`."""

    table: str
    readings: list[str]


def matches(problem: Problem, found: Found, chosen: Mapping[str, str]) -> dict[str, Match]:
    """By the problem's table. `chosen` gives some of those a reading's wording, or a table's key."""
    tables = [table for piece in found.pieces for table in piece.tables]
    matched = {}
    for name in (*problem.layout.scope.tables, *problem.parameters):
        own = problem.layout.scope.sets_of(name)
        picked = [table for table in tables if chosen.get(name, "").startswith(table.key)]
        named = picked or [t for t in tables if same_name(name) in map(same_name, t.titles)]
        readings = [match for table in named for match in _readings(problem, own, table)]
        readings = readings or list(_as_row(name, tables) if not own else ())
        if named and not readings and not any(table.holds_labels for table in named):
            raise _misfit(join_key(name, own), named[0])
        readings = [match for match in readings if match.wording == chosen.get(name)] or readings
        for match in (match for match in readings if match.table.mistake):
            raise InputError(match.table.mistake.removesuffix("."), "", match.table.place.partition(",")[0])
        if any(match.cells != readings[0].cells for match in readings):
            raise _two_readings(name, own, readings)
        if readings:
            matched[name] = readings[0]
    return matched


def can_replace(problem: Problem, name: str, table: FoundTable) -> bool:
    return any(_readings(problem, problem.layout.scope.sets_of(name), table))


def _readings(problem: Problem, own: tuple[str, ...], table: FoundTable) -> Iterator[Match]:
    """The ways round that fit best."""
    if len(own) != len(table.sets):
        return
    fits = [[_fit(problem, name, table, at) for at in range(len(own))] for name in own]
    orders = [
        order
        for order in itertools.permutations(range(len(own)))
        if sum(fits[place][at] == 0 for place, at in enumerate(order)) <= 1  # one set may be wholly new
    ]
    scores = [sum(fits[place][at] for place, at in enumerate(order)) for order in orders]
    for order in (order for order, score in zip(orders, scores, strict=True) if score == max(scores)):
        first = f", with {own[order.index(0)]} down its first column" if len(own) > 1 else ""
        yield Match(table, order, f"{table.key}{first}")


def _fit(problem: Problem, name: str, table: FoundTable, axis: int) -> float:
    members, labels = problem.sets.members[name], table.labels[axis]
    shared = len(set(map(folded, members)) & set(map(folded, labels))) / max(1, len(labels))
    is_named = singular(name_from(table.headings[axis])) == singular(name_from(name))
    is_same_kind = bool(period_of(labels)) and period_of(labels) == period_of(members)
    return 2 * shared + is_named + is_same_kind / 2


def _as_row(name: str, tables: list[FoundTable]) -> Iterator[Match]:
    """A single number may be a row in a list of names and values."""
    for table in (table for table in tables if len(table.sets) == 1 and is_nameless(table.headings[0])):
        for (member,), value in table.cells.items():
            if same_name(member) == same_name(name):
                yield Match(replace(table, sets=(), cells={(): value}), (), table.key)


def _misfit(wanted: str, table: FoundTable) -> InputError:
    return InputError(
        f"{wanted} cannot be replaced by the table {table.title}, whose labels are not of the same sets",
        "Lay it out like the one that it replaces, or give it another name.",
        table.place,
    )


def _two_readings(name: str, own: tuple[str, ...], readings: list[Match]) -> TwoReadings:
    wordings = [match.wording for match in readings]
    is_one_table = len({match.table.key for match in readings}) == 1
    corner = " \\ ".join(own[:2])
    error = TwoReadings(
        f"the table {quote(name)} could be {listing((quote(text, 200) for text in wordings), joiner='or')}",
        f"Name the sets in its corner cell, as in {corner}." if is_one_table else "Rename or remove one.",
    )
    error.table, error.readings = name, wordings
    return error
