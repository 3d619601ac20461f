"""Tells a mapping, whose cells are members of a set, from a table of numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from fgpcore.basics.errors import InputError, listing
from fgpcore.formulas.sets import Sets
from fgpcore.formulas.terms import NONE, Array
from fgpcore.model.entries import TableEntry, read_member

_MOST_LABELS = 200  # that are looked at, to find the set


def mapped_set(entry: TableEntry, cells: Array, sets: Sets, is_data: Callable[[str], bool]) -> str | None:
    """The set that holds most of its labels, so that a misspelt one is refused as no member of it."""
    if entry.members_of:
        return sets.require(entry.members_of)
    first = next((cell for cell in cells if cell != ""), None)
    if not isinstance(first, str) or first.startswith("tri("):
        return None
    labels = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and cell][:_MOST_LABELS]
    widest = dict.fromkeys(map(sets.order_of, sets.members))
    counts = Counter(
        {name: sum(sets.position(name, label) is not None for label in labels) for name in widest}
    )
    most = max(counts.values())
    if not most or all(map(is_data, labels)):
        return None
    fitting = [name for name in counts if counts[name] == most]
    if len(fitting) > 1:
        raise InputError(
            f"its cells could be members of {listing(fitting, joiner='or')}",
            f'Say which, as in {{ values = […], in = "{fitting[0]}" }}, or in the column Members of.',
        )
    return fitting[0]


def positions_of(cells: Array, target: str, sets: Sets, name: str, own: Sequence[str], key: str) -> Array:
    """Of each cell's member in the set `target`; NONE for an empty one."""
    places: dict[object, int] = {"": NONE}
    for at, cell in enumerate(cells):
        if cell not in places:
            try:
                places[cell] = sets.require_member(target, read_member(cell))
            except InputError as error:
                element = sets.element(name, own, at)
                raise error.at(f"cell {element}", ("parameters", key, element)) from None
    return np.array([places[cell] for cell in cells], np.int64)
