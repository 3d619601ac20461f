"""A workbook of labelled tables and nothing else: guesses its sets and tables, for the user to confirm."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from fgpcore.basics.errors import InputError
from fgpcore.basics.spelling import as_name, keyword
from fgpcore.formats.spreadsheets.cells import is_number_like
from fgpcore.formats.spreadsheets.data_finder import (
    Area,
    Segment,
    Title,
    corner_sets,
    left_out,
    role_of,
    segments,
    set_named,
)
from fgpcore.formats.spreadsheets.data_reader import DataReader
from fgpcore.formats.spreadsheets.data_totals import says_total
from fgpcore.formats.spreadsheets.sheets import Line, Sheet, Unreadable, Value


def find_plain_tables(sheets: Sequence[Sheet], notes: list[str]) -> DataReader:
    found = [
        part
        for sheet in sheets
        if sheet.lines
        for segment in segments(Area(sheet, sheet.lines), {}, notes)
        for part in _at_gaps(segment)
    ]
    for segment in (segment for segment in found if len(segment.lines) == 1):
        notes += left_out(segment.sheet, segment.lines)
    found = [segment for segment in found if len(segment.lines) > 1]
    reader = DataReader({}, (), {}, {}, notes)
    labels = [_label_columns(segment) for segment in found]
    for segment, columns in zip(found, labels, strict=True):
        for at in columns:
            heading = segment.lines[0].cells.get(at)
            for word in corner_sets(heading)[:1] or [heading] * (
                isinstance(heading, str) and "[" not in heading
            ):
                if set_named(word, reader.set_names) is None:
                    reader.members[_name(word)] = []
                name = set_named(word, reader.set_names) or ""
                with suppress(InputError):
                    cells = (segment.sheet.cell(line, at) for line in segment.lines[1:] if at in line.cells)
                    own = [reader.label(name, cell) for cell in cells]
                    reader.take({name: [label for label in own if not says_total(label.text)]}, [])
    for segment, columns in zip(found, labels, strict=True):
        is_alone = sum(other.sheet is segment.sheet for other in found) == 1
        try:
            for table in _tables(segment, columns, reader, is_alone):
                reader.read(table)
        except InputError as error:
            notes.append(f"A table was left out. {error}")
    reader.drop_totals()
    notes[:] = dict.fromkeys(notes)
    return reader


def _name(text: object) -> str:
    return as_name(keyword(text))


def _at_gaps(segment: Segment) -> Iterator[Segment]:
    """A gap followed by a row of words starts another table."""
    current = Segment(segment.sheet, segment.title)
    for line in segment.lines:
        is_apart = bool(current.lines) and line.number > current.lines[-1].number + 1
        if is_apart and all(isinstance(value, str) for value in line.cells.values()):
            yield current
            current = Segment(segment.sheet)
        if len(line.cells) == 1 and not current.lines:
            current.title = Title(_name(next(iter(line.cells.values()))))
        else:
            current.lines.append(line)
    yield current


def _label_columns(segment: Segment) -> list[int]:
    """The first, and those after it that hold no number."""
    first, *others = sorted({at for line in segment.lines for at in line.cells})
    words = (at for at in others if not any(is_number_like(line.cells.get(at)) for line in segment.lines[1:]))
    return [first, *(at for place, at in enumerate(words, 1) if at == first + place and at != others[-1])]


def _tables(segment: Segment, columns: list[int], reader: DataReader, is_alone: bool) -> Iterator[Segment]:
    """One grid, if the headings are members of a set; otherwise a table for each column of numbers."""
    if segment.title and segment.title.sets:
        yield segment
        return
    header, *body = segment.lines
    name = (
        _name(segment.sheet.name or "table") if is_alone or not segment.title else _name(segment.title.name)
    )
    across = [
        at
        for at in header.cells
        if at not in columns and any(is_number_like(line.cells.get(at)) for line in body)
    ]
    for at in sorted({at for line in segment.lines for at in line.cells} - {*columns, *across}):
        cause = "holds no numbers" if at in header.cells else "has no heading"
        reader.notes.append(
            f"The column at {segment.sheet.place(header.number, at)} {cause}, and was left out."
        )
    corner = corner_sets(header.cells.get(columns[0]))
    stated = [
        set_named(corner[0] if corner and at == columns[0] else header.cells.get(at), reader.set_names)
        for at in columns
    ]
    down = [
        each or _set_of([line.cells.get(at) for line in body], reader) or f"{name}_row"
        for each, at in zip(stated, columns, strict=True)
    ]
    headings = [header.cells[at] for at in across]
    is_numbered = all(isinstance(value, float | Unreadable) for value in headings)
    top = _name(corner[1]) if corner else _set_of(headings, reader)
    top = top or (f"{name}_column" if is_numbered or columns[0] not in header.cells else None)

    def only(kept: Sequence[int]) -> list[Line]:
        lines = (
            Line(line.number, {at: v for at, v in line.cells.items() if at in kept}) for line in segment.lines
        )
        return [line for line in lines if line.cells]

    if top and across:
        if top in down:  # such as distances from city to city
            reader.members[f"to_{top}"], top = reader.members[top], f"to_{top}"
        yield Segment(segment.sheet, Title(name, (*down, top)), only([*columns, *across]))
    elif across and all(map(role_of, headings)):
        yield Segment(segment.sheet, Title(name, tuple(down)), only([*columns, *across]))
    else:
        yield from (
            Segment(segment.sheet, Title(_name(header.cells[at]), tuple(down)), only([*columns, at]))
            for at in across
        )


def _set_of(labels: Sequence[Value], reader: DataReader) -> str | None:
    is_labelled = any(label is not None and not says_total(str(label)) for label in labels)
    return next(iter(reader.fitting_sets(labels, reader.members)), None) if is_labelled else None
