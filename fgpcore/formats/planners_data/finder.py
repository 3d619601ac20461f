"""Finds the tables in a planner's files, and takes their corrections."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.spelling import folded
from fgpcore.formats.decoding import decode
from fgpcore.formats.planners_data.identity import sets_among, unused
from fgpcore.formats.planners_data.pieces import Piece, label_text, match_labels_to_headings, pieces_of
from fgpcore.formats.planners_data.shapes import Axis, Outline, member_of, outlines, set_columns
from fgpcore.formats.planners_data.words import is_measure, name_from, same_name, without_unit
from fgpcore.formats.spreadsheets.cells import Locale, located, yes_or_no
from fgpcore.formats.spreadsheets.csv_files import read_csv
from fgpcore.formats.spreadsheets.data_tables import DataTable, Entry, Gathered
from fgpcore.formats.spreadsheets.data_totals import says_total
from fgpcore.formats.spreadsheets.sheets import Cell, Sheet, column_letters
from fgpcore.formats.spreadsheets.workbook_reader import XLS_SIGNATURE, ZIP_SIGNATURE, read_workbook
from fgpcore.formulas.sets import join_key

_MOST_TABLES = 300
_SHOWN_ROWS, _SHOWN_COLUMNS = 8, 9
_FUZZY = re.compile(r"(tri|trap|lr) ?\([-+\d.,eE ]+\)", re.IGNORECASE)
_SCIENTIFIC = re.compile(r"[-+]?\d+\.?\d*e[-+]?\d\d?", re.IGNORECASE)
_SPELLED_OUT = {"min": "minimum", "max": "maximum"}


class File(NamedTuple):
    name: str
    content: bytes


@dataclass
class Corrections:
    """Pieces and tables go by their keys, and sets by the names that they were found with."""

    is_grid: dict[str, bool] = field(default_factory=dict)
    table_names: dict[str, str] = field(default_factory=dict)
    left_out: set[str] = field(default_factory=set)
    set_names: dict[str, str] = field(default_factory=dict)  # two that get one name are merged


class Expected(NamedTuple):
    """What a problem says about the tables that it is waiting for."""

    members: Sequence[Sequence[str]] = ()
    set_counts: Mapping[str, int] = {}  # by `same_name`


@dataclass
class FoundTable:
    key: str
    name: str
    label: str
    unit: str
    sets: tuple[str, ...]
    cells: dict[tuple[str, ...], float | str]
    titles: list[str]  # all that may name it
    headings: list[str]  # and each of its sets
    labels: list[list[str]]  # along each set, as this table lists them
    place: str
    holds_labels: bool = False
    mistake: str = ""  # why it cannot be used
    is_left_out: bool = False

    @property
    def title(self) -> str:
        return join_key(self.name, self.sets)


@dataclass
class FoundPiece:
    key: str
    cells: list[list[str]]  # the first few, with row numbers and column letters
    is_grid: bool | None  # None if it can be read in only one way
    tables: list[FoundTable] = field(default_factory=list)


@dataclass
class Found:
    pieces: list[FoundPiece]
    sets: dict[str, list[str] | str]  # the members, or the set that it is a second name for
    found_as: dict[str, str]  # each set's name, by the one that it was found with
    notes: list[str]

    @property
    def tables(self) -> list[FoundTable]:
        """Those that can be used."""
        return [t for piece in self.pieces for t in piece.tables if not t.mistake and not t.is_left_out]

    def members(self, name: str) -> list[str]:
        entry = self.sets[name]
        return self.members(entry) if isinstance(entry, str) else entry


def sheets_in(file: File, notes: list[str]) -> tuple[list[Sheet], bool]:
    """Also whether semicolons part its cells."""
    try:
        size_limits.check_file_size(len(file.content))
        if file.content.startswith((ZIP_SIGNATURE, XLS_SIGNATURE)) or ".xls" in file.name.lower():
            return read_workbook(file.content), False
        if PurePath(file.name).suffix.lower() not in (".csv", ".tsv", ".txt"):
            raise InputError("it is not a workbook or a CSV file", "Save the tables as .xlsx or .csv.")
        sheet, delimiter = read_csv(decode(file.content, notes))
    except InputError as error:
        raise error.at(file.name) from None
    return [sheet], delimiter == ";"


def find_tables(
    files: Iterable[File], corrections: Corrections | None = None, expected: Expected | None = None
) -> Found:
    corrections, expected, notes = corrections or Corrections(), expected or Expected(), list[str]()
    pieces, locales = list[Piece](), {}
    for file in files:
        sheets, semicolons = sheets_in(file, notes)
        values = (value for sheet in sheets for line in sheet.lines for value in line.cells.values())
        locales[file.name] = Locale.of(values, semicolons)
        pieces += [piece for sheet in sheets for piece in pieces_of(file.name, sheet, notes)]
    size_limits.check_count(len(pieces), _MOST_TABLES, "tables")
    for piece in pieces:
        piece.find_keys(_expected_keys(piece, expected))
    match_labels_to_headings(pieces)
    across = _columns_across(pieces, corrections, expected)
    drawn = [outline for piece in pieces for outline in outlines(piece, across[piece])]
    size_limits.check_count(len(drawn), _MOST_TABLES, "tables")
    reading = _Reading(_useful(drawn, expected, notes), corrections, notes)
    found = [
        FoundPiece(piece.place, _shown(piece), bool(across[piece]) if piece.value_columns[1:] else None)
        for piece in pieces
    ]
    by_piece = dict(zip(pieces, found, strict=True))
    for outline, table in reading.tables(locales):
        by_piece[outline.piece].tables.append(table)
    notes += [f"No table of numbers was found at {piece.key}." for piece in found if not piece.tables]
    return Found(
        [piece for piece in found if piece.tables], reading.sets, reading.found_as, list(dict.fromkeys(notes))
    )


def _expected_keys(piece: Piece, expected: Expected) -> int | None:
    """A list that happens to name each plant once may still be meant for a table over plants and markets."""
    last = piece.columns[-1]
    counts = (expected.set_counts.get(same_name(text)) for text in (piece.heading(last), *piece.titles))
    return next(
        (
            count
            for count in counts
            if count == len(piece.columns) - 1 and not piece.holds_numbers(piece.columns[-2])
        ),
        None,
    )


def _columns_across(
    pieces: Sequence[Piece], corrections: Corrections, expected: Expected
) -> dict[Piece, list[int]]:
    """A set that one piece's headings give is known to the others, so there are two passes."""
    known = [
        set(map(folded, own)) for own in (*expected.members, *(p.labels(at) for p in pieces for at in p.keys))
    ]
    across: dict[Piece, list[int]] = {}
    for _ in range(2):
        across = {piece: set_columns(piece, known) for piece in pieces}
        known += [{folded(member_of(piece, at)) for at in columns} for piece, columns in across.items()]
    for piece in pieces:
        counts = [expected.set_counts.get(same_name(title)) for title in piece.titles]
        columns = [
            at for at in piece.value_columns if piece.heading(at) and not says_total(piece.heading(at))
        ]
        is_named = any(same_name(piece.heading(at)) in expected.set_counts for at in columns)
        is_grid = corrections.is_grid.get(
            piece.place, bool(across[piece]) or (len(piece.keys) + 1 in counts and not is_named)
        )
        things = [at for at in columns if not is_measure(piece.heading(at))]
        across[piece] = (across[piece] or (things if things[1:] else columns)) if is_grid else []
    return across


def _useful(drawn: Sequence[Outline], expected: Expected, notes: list[str]) -> list[Outline]:
    """A column of labels is a mapping if they repeat, or are another table's. A manager's name is neither."""
    known = [axis.members for outline in drawn for axis in outline.axes]
    kept = []
    for outline in drawn:
        texts = [folded(label_text(line.cells[at])) for _, _, line, at in outline.cells if at in line.cells]
        is_expected = any(same_name(title) in expected.set_counts for title in outline.titles)
        is_mapping = len(set(texts)) < len(texts) or any(set(texts) <= members for members in known)
        if texts and (not outline.holds_labels or is_mapping or is_expected):
            kept.append(outline)
        elif outline.cells:
            place = outline.piece.sheet.place(outline.piece.header.number, outline.cells[0][3])
            notes.append(f"The column at {place} holds no numbers, and was left out.")
    return kept


class _Reading:
    """Names the sets and the tables, and reads the cells."""

    def __init__(self, drawn: Sequence[Outline], corrections: Corrections, notes: list[str]) -> None:
        self.drawn, self.corrections = drawn, corrections
        groups = sets_among(list(dict.fromkeys(axis for outline in drawn for axis in outline.axes)))
        self.found_as = {name: name_from(corrections.set_names.get(name, "")) or name for name in groups}
        self.set_of: dict[Axis, str] = {
            axis: self.found_as[name] for name, own in groups.items() for axis in own
        }
        self.gathered = Gathered({name: [] for name in self.found_as.values()}, (), notes)
        self.second_names: dict[str, str] = {}

    @property
    def sets(self) -> dict[str, list[str] | str]:
        return {**self.gathered.members, **self.second_names}

    def _sets_of(self, outline: Outline) -> tuple[str, ...]:
        """Distances from city to city need a second name for the cities."""
        names: list[str] = []
        for name in map(self.set_of.__getitem__, outline.axes):
            second = unused(f"to_{name}", names) if name in names else name
            if second != name:
                self.second_names[second], self.gathered.members[second] = name, self.gathered.members[name]
            names.append(second)
        return tuple(names)

    def tables(self, locales: Mapping[str, Locale]) -> list[tuple[Outline, FoundTable]]:
        read: dict[Outline, tuple[DataTable, str]] = {}
        for piece, own in itertools.groupby(self.drawn, key=lambda outline: outline.piece):
            tables = {outline: DataTable("", self._sets_of(outline), piece.place) for outline in own}
            for outline, table in tables.items():
                self.gathered.tables[f"{piece.place}: {outline.part}"] = table
                table.name, table.holds_labels = name_from("".join(outline.titles[:1])), outline.holds_labels
            mistake = self._gather(tables)
            read |= {outline: (table, mistake) for outline, table in tables.items()}
        self.gathered.drop_totals()
        taken = list(self.sets)
        return [
            (outline, self._found(outline, *read[outline], locales[outline.piece.file], taken))
            for outline in read
        ]

    def _gather(self, tables: Mapping[Outline, DataTable]) -> str:
        """The tables of one piece go in together, since all their columns show which row is a total."""
        try:
            for sets, own in itertools.groupby(tables.items(), key=lambda item: item[1].sets):
                entries = [entry for outline, table in own for entry in self._entries(outline, table)]
                self.gathered.take(
                    {name: [entry.labels[at] for entry in entries] for at, name in enumerate(sets)}, entries
                )
        except InputError as error:
            return str(error)
        return ""

    def _entries(self, outline: Outline, table: DataTable) -> Iterable[Entry]:
        sheet = outline.piece.sheet
        for cells, role, line, at in outline.cells:
            labels = tuple(map(self.gathered.label, table.sets, cells))
            cell = sheet.cell(line, at)
            if not outline.holds_labels and (answer := yes_or_no(cell.value)) is not None:
                cell = Cell(float(answer), cell.place)
            yield Entry(table, labels, role, cell, sheet.formulas.get((line.number, at), ""))

    def _found(
        self, outline: Outline, table: DataTable, mistake: str, locale: Locale, taken: list[str]
    ) -> FoundTable:
        key, cells = f"{outline.piece.place}: {outline.part}", {}
        try:
            cells = {members: _value(table, members, locale) for members in table.cells}
        except InputError as error:
            mistake = mistake or str(error)
        typed = self.corrections.table_names.get(key, "").strip()
        title = typed or "".join(outline.titles[:1]) or "table"
        name = _SPELLED_OUT.get(name_from(title), name_from(title)) or "table"
        name = unused(
            f"{table.sets[0]}_{name}" if name in taken and table.sets and not typed else name, taken
        )
        taken.append(name)
        members = [{folded(member): member for member in self.gathered.members[each]} for each in table.sets]
        return FoundTable(
            key,
            name,
            without_unit(title)[0].removeprefix("Table ") or name,
            outline.unit,
            table.sets,
            cells,
            [name, *outline.titles],
            [axis.heading for axis in outline.axes],
            [
                [own[folded(label)] for label in axis.labels if folded(label) in own]
                for axis, own in zip(outline.axes, members, strict=True)
            ],
            outline.piece.place,
            outline.holds_labels,
            mistake,
            key in self.corrections.left_out,
        )


def _value(table: DataTable, members: tuple[str, ...], locale: Locale) -> float | str:
    value = table.value(members, locale)
    if isinstance(value, float) or table.holds_labels or _FUZZY.fullmatch(value):
        return value
    if _SCIENTIFIC.fullmatch(value):
        return float(value)
    with located(table.cells[members]["likely"]):
        raise InputError(f"{quote(value)} is not a number", "Write a number, or leave the cell empty.")


def _shown(piece: Piece) -> list[list[str]]:
    lines = [line for line in (piece.header, *piece.body[:_SHOWN_ROWS]) if line.cells]
    columns = [at for at in piece.columns if at >= 0][:_SHOWN_COLUMNS]
    rows = ([str(line.number), *(label_text(line.cells.get(at)) for at in columns)] for line in lines)
    return [["", *map(column_letters, columns)], *rows]
