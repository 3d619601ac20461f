"""A problem's data tables as grids: labels to the left, and the last set across."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from fgpcore.formats.spreadsheets.tables import fuzzy_ends
from fgpcore.formulas.sets import Sets
from fgpcore.model.entries import table_entry
from fgpcore.model.parameters import cell_array
from fgpcore.model.problem import Problem

_MOST_ACROSS = 1000


def data_tables(problem: Problem) -> Iterator[tuple[str, tuple[str, ...], list[Any]]]:
    """Each table that is given cell by cell: its name, its sets, and its flattened cells."""
    for name, table in problem.layout.scope.tables.items():
        values = table_entry(problem.document.parameters[problem.layout.keys["parameters", name]]).values
        if not isinstance(values, str) or not values:
            yield name, table.sets, cell_array(values, table.sets, problem.sets).ravel().tolist()


def as_grid(own: Sequence[str], cells: Sequence[Any], sets: Sets) -> list[list[Any]]:
    """Headings, then rows. With one set, or a very long last one, it is a list with a column for each set."""
    members = [sets.members[name] for name in own]
    if len(own) > 1 and len(members[-1]) <= _MOST_ACROSS:
        width = len(members[-1])
        rows = enumerate(itertools.product(*members[:-1]))
        return [
            [*own[:-1], *members[-1]],
            *([*labels, *cells[at * width : (at + 1) * width]] for at, labels in rows),
        ]
    ends = [fuzzy_ends(cell) if isinstance(cell, str) else {"likely": cell} for cell in cells]
    roles = ("low", "likely", "high") if any(len(end) > 1 for end in ends) else ("likely",)
    lines = [
        [*labels, *map(end.get, roles)]
        for labels, end in zip(itertools.product(*members), ends, strict=True)
        if len(own) == 1 or end["likely"] != ""
    ]
    return [[*own, *(role.capitalize() if len(roles) > 1 else "Value" for role in roles)], *lines]
