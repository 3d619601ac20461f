"""Sets are known by their members: the same labels are one set, whatever their headings say."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from fgpcore.basics.periods import period_of
from fgpcore.formats.tables.shapes import Outline, TableSide
from fgpcore.formats.tables.words import (
    direction_of,
    is_measure,
    is_nameless,
    name_from,
    names_one_quantity,
    singular,
)
from fgpcore.formulas.fuzzy import SHAPES

UNNAMED = "item"
# A table may share its name with any other function, and so still match next month's table of that name.
_FUNCTIONS = ("sum", "min", "max", "abs")
KEPT_WORDS = {*SHAPES, *_FUNCTIONS, "over", "where", "first", "last", "and", "or", "not", "in"}


def name_sets(outlines: Sequence[Outline], typed: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """Give outlines their sets. Returns each set's name by its first one, and any second names."""
    groups = _sets_among(list(dict.fromkeys(axis for outline in outlines for axis in outline.axes)))
    found_as = {name: name_from(typed.get(name, "")) or name for name in groups}
    set_of = {axis: found_as[name] for name, own in groups.items() for axis in own}
    second_names = {}
    for outline in outlines:
        names: dict[TableSide, str] = {}
        for axis in sorted(outline.axes, key=lambda axis: direction_of(axis.heading)):
            name = set_of[axis]
            if name in names.values():  # from city to city
                second_names[name := unused(f"to_{name}", names.values())] = set_of[axis]
            names[axis] = name
        outline.sets = [names[axis] for axis in outline.axes]
    return found_as, second_names


def _sets_among(axes: Sequence[TableSide]) -> dict[str, list[TableSide]]:
    """Each set's name, and its axes with the longest first."""
    groups: list[list[TableSide]] = []
    for axis in sorted(axes, key=lambda axis: -len(axis.labels)):
        group = next((group for group in groups if _are_one(group[0], axis)), None)
        if group is None:
            groups.append(group := [])
        group.append(axis)
    named: dict[str, list[TableSide]] = {}
    for group in sorted(groups, key=lambda group: min(map(axes.index, group))):
        names = list(_names(sorted(group, key=axes.index)))
        name = next((name for name in names if name not in named and name not in KEPT_WORDS), names[0])
        named[unused(name, named)] = group
    return named


def _are_one(longer: TableSide, shorter: TableSide) -> bool:
    ours, theirs = longer.members, shorter.members
    if all(label.isdecimal() for label in ours) and not period_of(longer.labels):
        # 1, 2 and 3 may count weeks in one table, and depots in another.
        named = (axis.heading for axis in (longer, shorter) if not is_nameless(axis.heading))
        headings = {re.sub("^(start|end|from|to)_", "", singular(name_from(text))) for text in named}
        return len(headings) < 2 and (theirs == ours or (theirs < ours and bool(shorter.heading)))
    return theirs <= ours or len(ours & theirs) > len(ours) / 2


def _names(group: Sequence[TableSide]) -> Iterator[str]:
    """The likeliest first. A list of the members themselves comes before a table that only uses them."""
    lists = [axis for axis in group if len(axis.rectangle.keys) == 1]
    own_lists = [axis for axis in lists if axis.rectangle.texts(*axis.rectangle.keys)[:1] == axis.labels[:1]]
    for axis in (*own_lists, *group):
        if name_from(axis.heading) and not is_nameless(axis.heading) and not is_measure(axis.heading):
            yield singular(name_from(axis.heading))
    if period := period_of(group[0].labels):
        yield period
    for axis in own_lists:
        titles = axis.rectangle.titles[:1]
        yield from (singular(name_from(title)) for title in titles if not names_one_quantity(title))
    if any(axis.heading.lower() == "from" for axis in group):
        yield "origin"
    if any(axis.heading.lower() == "to" for axis in group):
        yield "destination"
    is_counted = all(map(str.isdecimal, group[0].labels)) and "item" not in group[0].heading.lower()
    yield "period" if is_counted else UNNAMED


def unused(name: str, taken: Collection[str]) -> str:
    tries = (f"{name}_{number}" if number > 1 else name for number in range(1, len(taken) + 3))
    return next(each for each in tries if each not in taken and each not in KEPT_WORDS)
