"""Which tables a piece holds: one over its rows and columns, or one for each column, or both."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from fgpcore.basics.spelling import folded
from fgpcore.formats.planners_data.pieces import Piece, label_text, measure_rows
from fgpcore.formats.planners_data.words import (
    is_measure,
    is_nameless,
    names_one_quantity,
    period_of,
    without_unit,
)
from fgpcore.formats.spreadsheets.data_finder import corner_sets, read_title, role_of
from fgpcore.formats.spreadsheets.data_totals import says_total
from fgpcore.formats.spreadsheets.sheets import Cell, Line


@dataclass(eq=False)
class Axis:
    labels: list[str]
    heading: str  # which may name its set
    piece: Piece

    @property
    def members(self) -> set[str]:
        return set(map(folded, self.labels))


@dataclass(eq=False)
class Outline:
    """A table, before its sets have names."""

    piece: Piece
    part: str  # tells it from the piece's other tables
    titles: list[str]
    unit: str
    axes: list[Axis]
    cells: list[tuple[list[Cell], str, Line, int]] = field(default_factory=list)  # labels, role, and place
    holds_labels: bool = False


def member_of(piece: Piece, column: int) -> str:
    """A heading as a label: Protein (g) is the nutrient Protein."""
    return without_unit(piece.heading(column))[0] or piece.heading(column)


def set_columns(piece: Piece, known: Sequence[Collection[str]]) -> list[int]:
    """The columns whose headings are the members of one set. `known` are labels from elsewhere, folded."""
    columns = [at for at in piece.value_columns if piece.heading(at) and not says_total(piece.heading(at))]
    headings = {at: member_of(piece, at) for at in columns}
    if all(role_of(text) for text in headings.values()):
        return []
    periods = [at for at in columns if period_of([headings[at]]) or headings[at].isdecimal()]
    if periods[1:] or (
        periods and len(columns) == 1 and piece.titles and not headings[periods[0]].isdecimal()
    ):
        return periods
    things = [at for at in columns if not is_measure(headings[at])]
    listed = max(
        ([at for at in columns if folded(headings[at]) in labels] for labels in known), key=len, default=[]
    )
    if listed[1:] or (listed and listed == things and not measure_rows(piece)):
        is_partial = any(without_unit(piece.heading(at))[1] for at in things if at not in listed)
        return listed if is_partial or len(listed) <= len(things) / 2 else sorted({*listed, *things})
    corner = piece.heading(piece.columns[0])
    stated = [title for text in piece.captions if (title := read_title(text)) and title.sets]
    has_no_units = not any(without_unit(piece.heading(at))[1] for at in things)
    is_named_whole = has_no_units and things == columns and any(map(names_one_quantity, piece.titles[:1]))
    is_grid = (
        corner_sets(corner)
        or measure_rows(piece)
        or (stated and len(stated[0].sets) > len(piece.keys))
        or (has_no_units and not without_unit(corner)[0])
        or is_named_whole
    )
    return things if is_grid and things[1:] else []


def outlines(piece: Piece, across: Sequence[int]) -> Iterator[Outline]:
    """`across` are the columns that are one set."""
    rows, first = list(piece.rows()), piece.heading(piece.columns[0])
    named = measure_rows(piece)
    is_list_of_numbers = not piece.header.cells or (is_nameless(first) and len(piece.value_columns) == 1)
    if is_list_of_numbers and not across and (named or not piece.titles or len(rows) == 1):
        yield from _single_numbers(piece)
        return
    named = named if across else set()
    plain = [(line, labels) for line, labels in rows if label_text(labels[0].value) not in named]
    down = [_axis(piece, at, named) for at in piece.keys]
    if across:
        top = Axis([member_of(piece, at) for at in across], _stated_sets(piece)[-1], piece)
        totals = [at for at in piece.value_columns if says_total(piece.heading(at))]
        heads = {at: Cell(member_of(piece, at), piece.sheet.place(piece.header.number, at)) for at in across}
        if down[0].labels:
            cells = [([*labels, heads[at]], "likely", line, at) for line, labels in plain for at in across]
            titles = [*piece.titles, *[first] * is_measure(first)]
            units = {without_unit(piece.heading(at))[1] for at in across}
            unit = piece.unit or (units.pop() if len(units) == 1 else "")
            yield Outline(piece, "grid", titles, unit, [*down, top], cells)
        for line, (label, *_) in (row for row in rows if label_text(row[1][0].value) in named):
            text = label_text(label.value)
            cells = [([heads[at]], "likely", line, at) for at in across]
            yield Outline(piece, f"row {line.number}", [text], without_unit(text)[1], [top], cells)
    others = [at for at in piece.value_columns if at not in across and not (across and at in totals)]
    if down[0].labels:
        yield from _by_column(piece, others, down, plain, is_only=not across)


def _stated_sets(piece: Piece) -> Sequence[str]:
    """As in a corner cell `plant \\ market`, or a title `cost[plant, market]`; otherwise just ""."""
    titles = (read_title(text) for text in piece.captions)
    stated = next((title.sets for title in titles if title and len(title.sets) > len(piece.keys)), None)
    return corner_sets(piece.heading(piece.keys[-1])) or stated or [""]


def _axis(piece: Piece, column: int, left_out: Collection[str]) -> Axis:
    heading, stated = piece.heading(column), _stated_sets(piece)
    if corner_sets(heading) or (len(stated) > 1 and not heading):
        heading = stated[0]
    return Axis([label for label in piece.labels(column) if label not in left_out], heading, piece)


def _by_column(
    piece: Piece, columns: Sequence[int], down: list[Axis], rows: list[tuple[Line, list[Cell]]], is_only: bool
) -> Iterator[Outline]:
    roles = {at: role_of(piece.heading(at)) for at in columns}
    if len(columns) > 1 and all(roles.values()):
        cells = [(labels, str(roles[at]), line, at) for line, labels in rows for at in columns]
        yield Outline(piece, "ends", piece.titles, piece.unit, down, cells)
        return
    for at in (*columns, *piece.label_columns):
        heading, is_single = piece.heading(at), is_only and columns == [at]
        is_a_year = is_single and heading.isdecimal()
        titles = [*[heading] * (not is_nameless(heading) and not is_a_year), *piece.titles * is_single]
        unit = without_unit(heading)[1] or piece.unit * is_single
        cells = [(labels, "likely", line, at) for line, labels in rows]
        yield Outline(piece, f"column {at}", titles or [heading], unit, down, cells, at not in columns)


def _single_numbers(piece: Piece) -> Iterator[Outline]:
    for line, (label, *_) in piece.rows():
        text, column = (
            label_text(label.value),
            next((at for at in piece.value_columns if at in line.cells), None),
        )
        if column is not None:
            beside = line.cells.get(column + 1)
            unit = without_unit(text)[1] or (beside if isinstance(beside, str) and len(beside) < 12 else "")
            yield Outline(piece, f"row {line.number}", [text], unit, [], [([], "likely", line, column)])
