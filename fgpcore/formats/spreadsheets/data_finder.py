"""Finds a problem's data in sheets: grids with labelled rows and columns, and lists with a column a set."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from fgpcore.basics.errors import quote
from fgpcore.basics.spelling import NAME, as_name, folded, is_name, keyword, plain_label
from fgpcore.formats.spreadsheets.cells import is_number_like
from fgpcore.formats.spreadsheets.sheets import Line, Sheet, Unreadable, Value
from fgpcore.formulas.sets import split_items

ROLES = {"low": "low", "high": "high"} | dict.fromkeys(("likely", "value", "most likely", "mode"), "likely")
_ROLE = r"(?:[\s:,(_-]+(?P<role>low|likely|high)\)?)?"
_TITLE = re.compile(rf"(?:table:? )?(?P<name>[^\[\]]+?) ?(?:\[(?P<sets>[^\[\]]+)\])?{_ROLE}", re.IGNORECASE)
_CORNER = re.compile(rf"({NAME}) ?[\\/×] ?({NAME})")


class Title(NamedTuple):
    name: str
    sets: tuple[str, ...] = ()
    role: str = "likely"


def read_title(value: Value) -> Title | None:
    """`cost`, `Table cost[plant, market]` or `cost[plant, market] low`."""
    found = _TITLE.fullmatch(plain_label(value)) if isinstance(value, str) and len(value) < 200 else None
    if found is None or not re.fullmatch(rf"{NAME}([ \w]*)", found["name"]):
        return None
    sets = split_items(found["sets"] or "")
    if not all(is_name(name.replace(" ", "_")) for name in sets):
        return None
    return Title(as_name(found["name"]), tuple(map(as_name, sets)), (found["role"] or "likely").lower())


def corner_sets(value: Value) -> tuple[str, ...]:
    found = _CORNER.fullmatch(value) if isinstance(value, str) else None
    return found.groups() if found else ()


@dataclass
class Area:
    """Lines that are under no known heading."""

    sheet: Sheet
    lines: list[Line] = field(default_factory=list)

    def mentions(self, names: set[str]) -> bool:
        """Whether a title, a corner or a heading here names one of these sets."""
        for value in (
            value for line in self.lines for value in line.cells.values() if isinstance(value, str)
        ):
            title = read_title(value)
            if names & set(map(folded, (*corner_sets(value), *((title.name, *title.sets) if title else ())))):
                return True
        return False


@dataclass
class Segment:
    """One table: its title if it has one, then its header and rows."""

    sheet: Sheet
    title: Title | None = None
    lines: list[Line] = field(default_factory=list)
    captions: list[str] = field(default_factory=list)  # the words that stand alone above it

    @property
    def place(self) -> str:
        return self.sheet.place(self.lines[0].number, min(self.lines[0].cells))


def segments(area: Area, sets: Mapping[str, str] | None, notes: list[str]) -> Iterator[Segment]:
    """`sets` gives each known set by its folded name. With None, any row of words after a gap is a header.

    `notes` gains a sentence for numbers in no table.
    """
    for lines in _side_by_side(area.lines, sets or {}):
        found, left = [Segment(area.sheet)], min(min(line.cells) for line in lines)
        alone = []
        for at, line in enumerate(lines):
            first, current = line.cells.get(left), found[-1]
            title = read_title(first) if len(line.cells) > 1 else read_title(next(iter(line.cells.values())))
            is_apart = at == 0 or line.number > lines[at - 1].number + 1
            is_heading_next = at + 1 < len(lines) and _is_header(lines[at + 1], left, sets)
            if len(line.cells) == 1 and (
                not current.lines or (title and title.sets) or (is_apart and is_heading_next)
            ):
                alone.append(line)
                if current.lines or (title and title.sets and current.title and current.title.sets):
                    found.append(Segment(area.sheet, title))
                elif not (current.title and current.title.sets):
                    current.title = title or current.title
                found[-1].captions += [text for text in line.cells.values() if isinstance(text, str)]
            elif (title and title.sets) or (is_apart and current.lines and _is_header(line, left, sets)):
                found.append(Segment(area.sheet, title if title and title.sets else None, [line]))
            else:
                current.lines.append(line)
        tables = [segment for segment in found if segment.lines]
        notes += left_out(area.sheet, alone if not tables else [line for line in alone if has_numbers(line)])
        yield from tables


def has_numbers(line: Line) -> bool:
    return any(map(is_number_like, line.cells.values()))


def left_out(sheet: Sheet, lines: Sequence[Line]) -> list[str]:
    if not lines:
        return []
    column, value = next(iter(lines[0].cells.items()))
    shown = (
        value.label if isinstance(value, Unreadable) else f"{value:g}" if isinstance(value, float) else value
    )
    more = sum(len(line.cells) for line in lines) - 1
    others = f", and {more:,} more cell{'s' * (more > 1)}," if more else ""
    verb = "are in no table, and were" if more else "is in no table, and was"
    return [f"{quote(shown, 30)} at {sheet.place(lines[0].number, column)}{others} {verb} left out."]


def _is_header(line: Line, left: int, sets: Mapping[str, str] | None) -> bool:
    first = line.cells.get(left)
    if sets is None:
        numbers = [value for value in line.cells.values() if is_number_like(value)]
        return len(line.cells) > 1 and (not numbers or counts_up(numbers))
    if first is None:
        return len(line.cells) > 1 and all(isinstance(value, str) for value in line.cells.values())
    return len(line.cells) > 1 and (bool(corner_sets(first)) or set_named(first, sets) is not None)


def counts_up(values: Sequence[Value]) -> bool:
    """Whether they are periods, such as 1, 2, 3 or 2025, 2030."""
    whole = [float(str(value)) for value in values if re.fullmatch(r"\d{1,4}(\.0)?", str(value))]
    steps = {later - earlier for earlier, later in pairwise(whole)}
    if len(whole) < max(2, len(values)) or len(steps) > 1:
        return False
    return (steps == {1} and whole[0] <= 1) or 1990 <= whole[0] < whole[-1] <= 2100


def set_named(value: Value, sets: Mapping[str, str]) -> str | None:
    """A heading may be a set's name in the plural."""
    word = folded(as_name(value)) if isinstance(value, str) else ""
    return sets.get(word) or sets.get(word.removesuffix("s"))


def role_of(value: Value) -> str | None:
    return ROLES.get(keyword(value))


def _side_by_side(lines: Sequence[Line], sets: Mapping[str, str]) -> Iterator[list[Line]]:
    """Tables are parted by a column that is empty throughout, unless it is a spacer inside one."""
    runs: list[list[int]] = []
    columns = sorted({column for line in lines for column in line.cells})
    for column in columns:
        is_next = bool(runs) and column == runs[-1][-1] + 1
        if is_next or (runs and (len(runs[-1]) == 1 or _carries_on(lines, runs[-1], column, sets))):
            runs[-1].append(column)
        else:
            runs.append([column])
    for run in runs:
        own = (
            Line(line.number, {at: v for at, v in line.cells.items() if run[0] <= at <= run[-1]})
            for line in lines
        )
        yield [line for line in own if line.cells] if len(runs) > 1 else list(lines)


def _carries_on(lines: Sequence[Line], before: list[int], column: int, sets: Mapping[str, str]) -> bool:
    """Whether the column after a gap holds more numbers of the same rows, and no labels of its own."""
    own = [line for line in lines if column in line.cells]
    values = [line.cells[column] for line in own]
    titles = (title for value in values if (title := read_title(value)) and title.sets)
    if any(titles) or any(corner_sets(value) or set_named(value, sets) for value in values):
        return False
    if not all(before[0] <= min(line.cells) <= before[-1] for line in own):
        return False
    numbers = [str(value) for value in values[1:] if is_number_like(value)]
    counted = [float(text) for text in numbers if re.fullmatch(r"\d+(\.0)?", text)]
    steps = {later - earlier for earlier, later in pairwise(counted)}
    is_counting = (
        len(counted) == len(numbers) > 2 and len(steps) == 1 and (min(steps) == 1 or min(counted) > 1900)
    )
    is_labels = is_counting and any(column + 1 in line.cells for line in own)
    return bool(numbers) and 2 * len(numbers) >= len(values) and not is_labels
