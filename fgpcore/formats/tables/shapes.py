"""Which tables a rectangle holds: one over its rows and columns, one for each column or row, or both."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from fgpcore.basics.errors import InputError
from fgpcore.basics.spelling import folded
from fgpcore.formats.spreadsheets.cells import label_text
from fgpcore.formats.spreadsheets.sheets import Cell, Line
from fgpcore.formats.tables.headings import Headings, adds_up_rows
from fgpcore.formats.tables.known import Named
from fgpcore.formats.tables.ledger import Ledger
from fgpcore.formats.tables.points import POINT, point_numbers
from fgpcore.formats.tables.rectangles import Rectangle, is_amount
from fgpcore.formats.tables.words import (
    corner_sets,
    heads_settings,
    is_measure,
    is_nameless,
    is_plain_total,
    role_of,
    says_total,
    without_unit,
)

Row = tuple[Line, list[Cell]]  # with its labels


@dataclass(eq=False)
class TableSide:
    cells: list[Cell]
    heading: str  # which may name its set
    rectangle: Rectangle

    @cached_property
    def labels(self) -> list[str]:
        texts = (label_text(cell.value) for cell in self.cells)
        return list({folded(text): text for text in texts if text and not is_plain_total(text)}.values())

    @cached_property
    def members(self) -> set[str]:
        return set(map(folded, self.labels))


class Placed(NamedTuple):
    labels: list[Cell]  # one for each axis
    line: Line
    column: int
    role: str = "likely"


@dataclass(eq=False)
class Outline:
    """A table as it stands on the sheet. Its name and its sets are settled later."""

    rectangle: Rectangle
    part: str  # tells it from the rectangle's other tables
    heading: str  # of its column or row
    is_whole: bool  # so the rectangle's titles name it too
    axes: list[TableSide]
    cells: list[Placed]
    stated_unit: str = ""
    holds_labels: bool = False
    named: Named | None = None
    sets: list[str] = field(default_factory=list)  # one for each axis
    labels: list[list[str]] = field(default_factory=list)  # along each axis, as its set spells them

    @property
    def key(self) -> str:
        return f"{self.rectangle.place}: {self.part}"

    @property
    def has_own_name(self) -> bool:
        return not is_nameless(self.heading) and not self.heading.isdecimal()

    @property
    def titles(self) -> list[str]:
        """What may name it, the likeliest first."""
        whole = self.rectangle.titles if self.is_whole else []
        is_first = self.has_own_name and not self.rectangle.stated
        return list(filter(None, [self.heading, *whole] if is_first else [*whole, self.heading]))

    @property
    def unit(self) -> str:
        around = self.rectangle.unit if self.is_whole else ""
        return without_unit(self.heading)[1] or around or self.stated_unit

    def role_of(self, cell: Placed) -> str:
        return self.named.role if self.named and cell.role == "likely" else cell.role

    @property
    def role_key(self) -> tuple[str, frozenset[str]]:
        """The problem's table that it gives, and which of its low, likely and high values."""
        return self.named.name if self.named else "", frozenset(map(self.role_of, self.cells[:3]))


def stray_cell(rectangle: Rectangle) -> InputError | None:
    """Refuse a cell under no heading. In a CSV file it is often the end of a number such as 1,200."""
    headed, sheet = {*rectangle.header.cells, *rectangle.keys}, rectangle.sheet
    for line in rectangle.body if rectangle.header.cells else ():
        for at in sorted(line.cells.keys() - headed):
            is_overflow = not sheet.name and at > max(headed) and is_amount(line.cells[at])
            if is_overflow or rectangle.known.is_own_layout:
                remedy = "Move or delete it. In a CSV file, put quotes around a value that holds a comma."
                return InputError("this cell is under no heading", remedy, sheet.place(line.number, at))
    return None


def outlines_in(rectangle: Rectangle, headings: Headings, ledger: Ledger) -> Iterator[Outline]:
    quantities = {line.number: (line, at) for line, at in headings.quantity_rows(rectangle, rectangle.across)}
    lines = [line for line in rectangle.body if line.number not in quantities]
    rows = list(_labelled(rectangle, lines, ledger))
    singles = _single_rows(rectangle, rows, headings)
    yield from (_single(rectangle, row, ledger) for row in rows if row[0].number in singles)
    rows = [row for row in rows if row[0].number not in singles]
    names = [*map(rectangle.heading, rectangle.keys), ""]
    if names[1:] and (corner := corner_sets(names[-2])):
        is_unit = not without_unit(names[-2])[0] and not any(map(rectangle.known.set_named, corner))
        names[-2:] = ("", "") if is_unit else corner
    down = [
        TableSide([labels[at] for _, labels in rows], name, rectangle) for at, name in enumerate(names[:-1])
    ]
    if numbers := point_numbers(rectangle, rows):
        down.append(TableSide(numbers, POINT, rectangle))
        rows = [(line, [*labels, number]) for (line, labels), number in zip(rows, numbers, strict=True)]
    if rectangle.across:
        heads = {at: rectangle.sheet.cell(rectangle.header, at) for at in rectangle.across}
        heads = {at: Cell(headings.member(rectangle, at) or v, place) for at, (v, place) in heads.items()}
        top = TableSide(list(heads.values()), names[-1], rectangle)
        if rows:
            yield _grid(rectangle, rows, down, top, headings)
        for line, at in quantities.values():
            ledger.use(rectangle.sheet, line, [at])
            cells = [Placed([head], line, column) for column, head in heads.items()]
            label = label_text(line.cells[at])
            yield Outline(rectangle, f"row {line.number}", label, not rectangle.body[1:], [top], cells)
    if rows:
        yield from _by_column(rectangle, rows, down)


def _labelled(rectangle: Rectangle, lines: Sequence[Line], ledger: Ledger) -> Iterator[Row]:
    """A blank label repeats the one above it, except in the last column of labels."""
    keys, sheet = rectangle.keys, rectangle.sheet
    above: list[Cell] = []
    every: list[Line] = []
    since = 0  # where, in `every`, the rows since the last subtotal begin
    for line in lines:
        if keys and keys[-1] not in line.cells:
            is_named = any(says_total(label_text(value)) for value in line.cells.values())
            if is_named or any(adds_up_rows(line, rows, rectangle.values) for rows in (every[since:], every)):
                ledger.set_aside(f"The totals at {sheet.place(line.number)} were left out.", sheet, [line])
                since = len(every)
                continue
            values = [line.cells[at] for at in rectangle.values if at in line.cells]
            if not any(map(is_amount, values)) and not (values and rectangle.known.is_own_layout):
                continue  # such as a row of units, which the ledger names
        labels, is_same = [], bool(above)
        for depth, at in enumerate(keys):
            is_ditto = is_same and at not in line.cells and at != keys[-1]
            labels.append(above[depth] if is_ditto else sheet.cell(line, at))
            is_same = is_same and labels[-1].value == above[depth].value
        every.append(line)
        above = labels
        yield line, labels


def _grid(
    rectangle: Rectangle, rows: Sequence[Row], down: list[TableSide], top: TableSide, headings: Headings
) -> Outline:
    known, heading = rectangle.known, rectangle.corner
    if len(rows) == len(down) == 1:  # a lone row is a table over the headings, unless its label is a member
        label = label_text(down[0].cells[0].value)
        is_member = known.is_own_layout or headings.is_member_elsewhere(label, rectangle)
        if not (2 in rectangle.depths if rectangle.depths else is_member):
            top.heading, heading, down = top.heading or heading * bool(known.set_named(heading)), label, []
    is_named = is_measure(heading) or (known.tables_named(heading) and not known.set_named(heading))
    heads = dict(zip(rectangle.across, top.cells, strict=True))
    rows = rows if down else [(line, []) for line, _ in rows]
    cells = [Placed([*own, heads[at]], line, at) for line, own in rows for at in line.cells if at in heads]
    units = {rectangle.unit_of(at) for at in rectangle.across} - {""}
    unit = units.pop() if len(units) == 1 else ""
    heading = heading if rectangle.keys and (is_named or not (down or rectangle.titles)) else ""
    return Outline(rectangle, "grid", heading, True, [*down, top], cells, unit)


def _by_column(rectangle: Rectangle, rows: Sequence[Row], down: list[TableSide]) -> Iterator[Outline]:
    columns = [at for at in rectangle.values if at not in rectangle.across]
    roles = {at: role for at in columns if (role := role_of(rectangle.heading(at)))}
    are_ends = len(roles) > 1 and ("likely" in roles.values() or bool(rectangle.known.tables))
    if are_ends or (roles and rectangle.known.is_own_layout):
        cells = [Placed(labels, line, at, role) for line, labels in rows for at, role in roles.items()]
        yield Outline(rectangle, "ends", "", True, down, cells)
        columns, is_alone = [at for at in columns if at not in roles], False
    else:
        is_alone = len(columns) == 1 and not rectangle.across
    for at in (*columns, *rectangle.label_columns):
        cells, is_whole = [Placed(labels, line, at) for line, labels in rows], is_alone and at in columns
        is_text = not rectangle.holds_numbers(at)
        yield Outline(rectangle, f"column {at}", rectangle.heading(at), is_whole, down, cells, "", is_text)


def _single_rows(rectangle: Rectangle, rows: Sequence[Row], headings: Headings) -> set[int]:
    """Return the rows of a list of names and values that are each a number of their own."""
    known, values = rectangle.known, rectangle.values
    if known.is_own_layout or rectangle.across or len(rectangle.keys) != 1 or not values:
        return set()
    if rectangle.header.cells and values[1:] and not all(role_of(rectangle.heading(at)) for at in values):
        return set()
    labels = {line.number: label_text(label.value) for line, (label,) in rows}
    labels = {number: text for number, text in labels.items() if not is_plain_total(text)}
    strangers = {n: text for n, text in labels.items() if not headings.is_member_elsewhere(text, rectangle)}
    named = {n for n, text in strangers.items() if any(each.sets == () for each in known.tables_named(text))}
    first, heading = rectangle.heading(rectangle.keys[0]), rectangle.heading(values[0])
    is_table = rectangle.stated or any(each.sets for each in known.first_named([heading, *rectangle.titles]))
    if strangers != labels or not is_nameless(first) or (is_table and not named):
        return named
    is_hinted = named or heads_settings(first) or any(map(is_measure, labels.values())) or len(labels) == 1
    return set(labels) if is_hinted or (not rectangle.titles and is_nameless(heading)) else named


def _single(rectangle: Rectangle, row: Row, ledger: Ledger) -> Outline:
    (line, (label,)), values = row, rectangle.values
    roles = {at: role_of(rectangle.heading(at)) for at in values}
    cells = [Placed([], line, at, role or "likely") for at, role in roles.items() if role or at == values[0]]
    beside = line.cells.get(values[-1] + 1)
    unit = beside if isinstance(beside, str) and len(beside) < 12 else ""
    ledger.use(rectangle.sheet, line, [values[-1] + 1] if unit else [])
    return Outline(rectangle, f"row {line.number}", label_text(label.value), False, [], cells, unit)
