"""Finds a problem's data in sheets: grids with labelled rows and columns, and lists with a column a set."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fgpcore.basics.spelling import NAME, as_name, folded, is_name, keyword, plain_label
from fgpcore.formats.spreadsheets.sheets import Line, Sheet, Value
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

    @property
    def place(self) -> str:
        return self.sheet.place(self.lines[0].number, min(self.lines[0].cells))


def segments(area: Area, sets: Mapping[str, str]) -> Iterator[Segment]:
    """`sets` gives each known set by its folded name."""
    for lines in _side_by_side(area.lines):
        found, left = [Segment(area.sheet)], min(min(line.cells) for line in lines)
        for at, line in enumerate(lines):
            first, current = line.cells.get(left), found[-1]
            title = read_title(first) if len(line.cells) > 1 else read_title(next(iter(line.cells.values())))
            is_apart = at == 0 or line.number > lines[at - 1].number + 1
            is_heading_next = at + 1 < len(lines) and _is_header(lines[at + 1], left, sets)
            if len(line.cells) == 1 and (
                not current.lines or (title and title.sets) or (is_apart and is_heading_next)
            ):
                if current.lines or (title and title.sets and current.title and current.title.sets):
                    found.append(Segment(area.sheet, title))
                elif not (current.title and current.title.sets):
                    current.title = title or current.title
            elif (title and title.sets) or (is_apart and current.lines and _is_header(line, left, sets)):
                found.append(Segment(area.sheet, title if title and title.sets else None, [line]))
            else:
                current.lines.append(line)
        yield from (segment for segment in found if segment.lines)


def _is_header(line: Line, left: int, sets: Mapping[str, str]) -> bool:
    first = line.cells.get(left)
    if first is None:
        return len(line.cells) > 1 and all(isinstance(value, str) for value in line.cells.values())
    return len(line.cells) > 1 and (bool(corner_sets(first)) or set_named(first, sets) is not None)


def set_named(value: Value, sets: Mapping[str, str]) -> str | None:
    """A heading may be a set's name in the plural."""
    word = folded(as_name(value)) if isinstance(value, str) else ""
    return sets.get(word) or sets.get(word.removesuffix("s"))


def role_of(value: Value) -> str | None:
    return ROLES.get(keyword(value))


def _side_by_side(lines: Sequence[Line]) -> Iterator[list[Line]]:
    """Tables are parted by a column that is empty throughout. A single column beside a gap stays with it."""
    runs: list[list[int]] = []
    for column in sorted({column for line in lines for column in line.cells}):
        if runs and (column == runs[-1][-1] + 1 or len(runs[-1]) == 1):
            runs[-1].append(column)
        else:
            runs.append([column])
    for run in runs:
        own = (
            Line(line.number, {at: v for at, v in line.cells.items() if run[0] <= at <= run[-1]})
            for line in lines
        )
        yield [line for line in own if line.cells] if len(runs) > 1 else list(lines)
