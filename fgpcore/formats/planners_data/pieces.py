"""One rectangle of a sheet: its header, and what each of its columns is for."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from fgpcore.basics.spelling import folded, keyword, plain_label
from fgpcore.formats.planners_data.words import is_measure, is_nameless, period_of, without_unit
from fgpcore.formats.spreadsheets.cells import is_blank, is_number_like, text_of, yes_or_no
from fgpcore.formats.spreadsheets.data_finder import Area, Segment, counts_up, left_out, segments
from fgpcore.formats.spreadsheets.data_totals import says_total
from fgpcore.formats.spreadsheets.sheets import Cell, Line, Sheet, Unreadable, Value
from fgpcore.formats.spreadsheets.table_finder import Block

_REMARKS = ("note", "notes", "comment", "comments", "remarks", "description", "source", "unit", "units")
_UNLABELLED = -1  # the column in which a lone row under its periods is given a label
_MOST_LABEL = 60  # characters; a longer text alone in its row is a remark


def label_text(value: Value) -> str:
    """As a label. "" for what cannot be one."""
    if isinstance(value, Unreadable):
        return value.label
    return plain_label(value) if isinstance(value, str) else text_of(Cell(value, ""))


@dataclass(eq=False)
class Piece:
    file: str
    sheet: Sheet
    captions: list[str]
    header: Line
    body: list[Line]
    is_alone: bool = True  # on its sheet
    keys: list[int] = field(default_factory=list)  # the columns of labels that tell its rows apart

    @property
    def corner(self) -> tuple[int, int]:
        return self.header.number or self.body[0].number, max(0, self.columns[0])

    @property
    def place(self) -> str:
        return f"{self.file}, {self.sheet.place(*self.corner)}"

    @cached_property
    def columns(self) -> list[int]:
        return sorted({at for line in (self.header, *self.body) for at in line.cells})

    def heading(self, column: int) -> str:
        return label_text(self.header.cells.get(column))

    def holds_numbers(self, column: int) -> bool:
        """Mostly. An uncalculated formula counts, so that it is refused by its cell."""
        values = [line.cells[column] for line in self.body if not is_blank(line.cells.get(column))]
        numbers = sum(_is_amount(value) for value in values) * (not {"x", "y"} <= set(map(str, values)))
        return 2 * numbers >= len(values) and not period_of(
            [label_text(v) for v in values if isinstance(v, str)]
        )

    def _is_quantity(self, column: int) -> bool:
        """Numbers on the left are labels, such as years, unless their heading says otherwise."""
        heading = self.heading(column)
        return self.holds_numbers(column) and bool(is_measure(heading) or without_unit(heading)[1])

    def labels(self, column: int) -> list[str]:
        """Each once, and without totals."""
        texts = (label_text(line.cells.get(column)) for line in self.body)
        return list({folded(text): text for text in texts if text and not says_total(text)}.values())

    @cached_property
    def value_columns(self) -> list[int]:
        return [
            at
            for at in self.columns
            if (at > self.keys[-1] or (at not in self.keys and self._is_quantity(at)))
            and self.holds_numbers(at)
            and keyword(self.heading(at)) not in _REMARKS
        ]

    @property
    def label_columns(self) -> list[int]:
        """Beside the keys."""
        others = (at for at in self.columns if at not in self.keys and not self.holds_numbers(at))
        return [at for at in others if self.heading(at) and keyword(self.heading(at)) not in _REMARKS]

    def rows(self) -> Iterator[tuple[Line, list[Cell]]]:
        """Each with the cells of its keys. A blank one repeats the one above, except the last."""
        above: dict[int, Cell] = {}
        for line in self.body:
            above |= {at: self.sheet.cell(line, at) for at in self.keys if at in line.cells}
            if self.keys[-1] in line.cells and len(above) == len(self.keys):
                yield line, [above[at] for at in self.keys]

    def is_told_apart(self) -> bool:
        keys = [tuple(folded(label_text(cell.value)) for cell in cells) for _, cells in self.rows()]
        keys = [key for key in keys if not any(map(says_total, key))]
        unlabelled = [line for line in self.body if self.keys[-1] not in line.cells]
        has_dittos = any(
            not self.holds_numbers(min(line.cells)) for line in unlabelled if min(line.cells) > self.keys[-1]
        )
        return len(set(keys)) == len(keys) and not has_dittos

    def find_keys(self, wanted: int | None = None) -> None:
        """The fewest leading columns that tell the rows apart; or as many as are `wanted`."""
        first, *others = self.columns
        if self._is_quantity(first) and not all(map(self.holds_numbers, others)):
            first, *others = sorted(self.columns, key=self.holds_numbers)
        is_numbered = self.holds_numbers(first) and is_nameless(self.header.cells.get(first))
        if is_numbered and others[1:] and not self.holds_numbers(others[0]):
            first, *others = others
        self.keys = [first]
        while others[1:] and (len(self.keys) < wanted if wanted else not self.is_told_apart()):
            self.keys.append(others.pop(0))
        # Two rows are too few to show whether a second column of labels is a set, so its headings decide.
        is_short_list = len(self.body) <= 2 and len(others) == 2 and not self.holds_numbers(others[0])
        if is_short_list and not wanted and not is_nameless(self.header.cells.get(first)):
            self.keys.append(others[0])

    @property
    def titles(self) -> list[str]:
        """What may name it, the likeliest first."""
        nearest = self.captions[::-1]
        named = [self.sheet.name, *nearest] if self.is_alone else nearest
        stem = self.file.rpartition(".")[0]
        return [text for text in (*named, *[stem] * self.is_alone) if not is_nameless(text)]

    @property
    def unit(self) -> str:
        texts = (self.heading(self.columns[0]), *self.captions[::-1], *[self.sheet.name] * self.is_alone)
        units = (without_unit(text) for text in texts if "[" not in text)
        return next((unit for _, unit in units if unit), "")


def _is_amount(value: Value) -> bool:
    if isinstance(value, Unreadable):
        return not value.label
    return is_number_like(value) or yes_or_no(value) is not None


def pieces_of(file: str, sheet: Sheet, notes: list[str]) -> list[Piece]:
    found = _segments(sheet, sheet.lines, notes) if sheet.lines else []
    pieces = [piece for segment in found for piece in _headed(file, segment, notes)]
    for piece in pieces:
        piece.is_alone = sum(bool(other.header.cells) for other in pieces) <= 1 and bool(
            piece.header.cells or not pieces[1:]
        )
        block = Block(sheet, None, piece.header, piece.body)
        block.spread_merges(piece.columns[1:])
        notes += block.hidden_parts()
    return pieces


def _segments(sheet: Sheet, lines: list[Line], notes: list[str]) -> list[Segment]:
    """Tables that stand side by side under a wider one come apart at the second look."""
    found = []
    for segment in segments(Area(sheet, lines), None, notes):
        inner = list(segments(Area(sheet, segment.lines), None, []))
        is_split = len(inner) > 1 and all(part.lines[1:] for part in inner)
        if is_split:
            inner[0].captions[:0] = segment.captions
        found += inner if is_split else [segment]
    return found


def _headed(file: str, segment: Segment, notes: list[str]) -> Iterator[Piece]:
    """Single numbers that stand above a table come apart from it."""
    lines, captions, sheet = segment.lines, list(segment.captions), segment.sheet
    lines = [line for line in lines if not _is_remark(line, lines)]
    start = next((at for at, line in enumerate(lines[:-1]) if _is_header(line, lines[at + 1])), len(lines))
    if above := [line for line in lines[:start] if len(line.cells) > 1]:
        if all(len(line.cells) <= 3 and any(map(_is_amount, line.cells.values())) for line in above):
            yield Piece(file, sheet, captions, Line(0, {}), above)
        else:
            notes += left_out(sheet, above)
    captions += [label_text(*line.cells.values()) for line in lines[:start] if len(line.cells) == 1]
    header, body = lines[start : start + 1], lines[start + 1 :]
    last = next((at for at in range(len(body) - 1, 0, -1) if body[at].number > body[at - 1].number + 1), 0)
    singles = body[last:] if last and all(_is_single_number(line, header[0]) for line in body[last:]) else []
    body = body[: len(body) - len(singles)]
    if body[1:] and _is_partial_total(body[-1], body[-2]):
        notes.append(f"The totals at {sheet.place(body[-1].number, min(body.pop().cells))} were left out.")
    if body:
        piece = Piece(file, sheet, captions, header[0], body)
        first = piece.columns[0]
        if not body[1:] and period_of([piece.heading(first)]) and piece.holds_numbers(first):
            body[0].cells[_UNLABELLED] = next(iter(piece.titles), "values")
            piece = Piece(file, sheet, captions, header[0], body)
        yield piece
    if singles:
        yield Piece(file, sheet, [], Line(0, {}), singles)


def _is_single_number(line: Line, header: Line) -> bool:
    """Such as a budget, which stands apart below a table."""
    label, *values = line.cells.values()
    if not isinstance(label, str) or says_total(label) or len(values) != 1 or not _is_amount(values[0]):
        return False
    return bool(without_unit(label)[1]) or (len(header.cells) > 2 and is_measure(label))


def _is_partial_total(line: Line, above: Line) -> bool:
    """A member called Total would fill its row, so this one is a total even if it does not add up."""
    is_named = any(isinstance(value, str) and keyword(value) == "total" for value in line.cells.values())
    return is_named and len(line.cells) < len(above.cells)


def _is_remark(line: Line, lines: Sequence[Line]) -> bool:
    if len(line.cells) > 1:
        return False
    text = label_text(*line.cells.values())
    is_last_and_apart = line is lines[-1] and len(lines) > 1 and line.number > lines[-2].number + 1
    return is_last_and_apart or len(text) > _MOST_LABEL or text.lower().startswith(("note", "source:", "*"))


def _is_header(line: Line, below: Line) -> bool:
    """A row of words or periods, which reaches as far as the row below unless that holds numbers."""
    numbers = [value for value in line.cells.values() if is_number_like(value)]
    texts = [label_text(value) for value in numbers]
    if len(line.cells) < 2 or (numbers and not counts_up(numbers) and not (texts[1:] and period_of(texts))):
        return False
    is_banner = max(line.cells) < max(below.cells) and not any(map(_is_amount, below.cells.values()))
    return not is_banner


def measure_rows(piece: Piece) -> set[str]:
    """The labels of rows that are quantities of their own, such as Demand under a table of costs."""
    labels = piece.labels(piece.keys[0]) if len(piece.keys) == 1 else []
    return {label for label in labels if is_measure(label) or piece.keys == [_UNLABELLED]}


def match_labels_to_headings(pieces: Sequence[Piece]) -> None:
    """The row Water (m³) of one table is the column Water (m³/ha) of another."""
    headings = {folded(without_unit(piece.heading(at))[0]) for piece in pieces for at in piece.value_columns}
    for piece in (piece for piece in pieces if piece.header.cells):
        for line, at in itertools.product(piece.body, piece.keys):
            if isinstance(text := line.cells.get(at), str) and text.endswith(")"):
                bare = without_unit(text)[0]
                line.cells[at] = bare if bare and folded(bare) in headings else text
