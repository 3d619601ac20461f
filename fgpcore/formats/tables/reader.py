"""From areas of cells to tables over sets."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.periods import in_time_order, order_text
from fgpcore.basics.spelling import folded
from fgpcore.formats.spreadsheets.cells import label_text
from fgpcore.formats.spreadsheets.sheets import Area
from fgpcore.formats.spreadsheets.table_finder import FilledBlock
from fgpcore.formats.tables.data_table import Data, DataTable
from fgpcore.formats.tables.entries import CellEntry, entries_of, lines_along, longest_first
from fgpcore.formats.tables.headings import Headings
from fgpcore.formats.tables.identity import name_sets
from fgpcore.formats.tables.keys import find_keys
from fgpcore.formats.tables.known import Corrections, Known
from fgpcore.formats.tables.ledger import Ledger
from fgpcore.formats.tables.matching import Matching
from fgpcore.formats.tables.members import Members
from fgpcore.formats.tables.rectangles import Rectangle, rectangles_in
from fgpcore.formats.tables.shapes import Outline, outlines_in, stray_cell
from fgpcore.formats.tables.spellings import respell_labels

_MOST_TABLES = 300  # of those that no problem names


def read_own_tables(areas: Sequence[Area], known: Known, notes: list[str]) -> Data:
    """Read the tables that stand beside their model. Raises InputError."""
    firsts = (line.cells[min(line.cells)] for area in areas for line in area.lines)
    for name in (name for value in firsts if (title := known.title_with_sets(value)) for name in title.sets):
        if folded(name) not in map(folded, known.members):
            known.members[name] = []
    reading = TableReading(areas, known, Corrections(), notes)
    tables = reading.tables.values()
    for mistake in filter(None, (*(table.mistake for table in tables), *reading.matching.misfits.values())):
        raise mistake
    return Data({name: own.all for name, own in reading.sets.items()}, {folded(t.name): t for t in tables})


class TableReading:
    """`tables` go by their outlines, of which a table may have several. `notes` gains what is set aside."""

    def __init__(
        self, areas: Sequence[Area], known: Known, corrections: Corrections, notes: list[str]
    ) -> None:
        self.known, self.corrections, self.notes, self.ledger = known, corrections, notes, Ledger(notes)
        rectangles = rectangles_in(areas, known, notes)
        for each in rectangles:
            FilledBlock(each.sheet, None, each.header, each.body).spread_merges(each.columns[1:])
            each.keys = find_keys(each)
        if not known.is_own_layout:
            size_limits.check_count(len(rectangles), _MOST_TABLES, "tables")
            respell_labels(rectangles, known)
        self.headings = Headings(rectangles, known, corrections)
        outlines = [one for each in rectangles for one in outlines_in(each, self.headings, self.ledger)]
        self.matching = Matching(outlines, known, corrections)
        others = [] if known.is_own_layout else list(filter(self._is_another_table, outlines))
        size_limits.check_count(len(others), _MOST_TABLES, "tables")
        self.found_as, self.second_names = name_sets(others, corrections.set_names)
        shared: dict[int, Members] = {}
        for name, own in known.members.items():
            shared.setdefault(id(own), Members(name, own, name in known.listed))
        self.sets = {name: shared[id(own)] for name, own in known.members.items()}
        self.sets |= {name: Members(name) for name in self.found_as.values() if name not in self.sets}
        self.sets |= {second: self.sets[name] for second, name in self.second_names.items()}
        self.tables: dict[Outline, DataTable] = {}
        for outline in (*self.matching.placed, *others):
            self.tables[outline] = self._table(outline)
        self._fill()
        self.as_listed = self._put_in_time_order()
        for rectangle in dict.fromkeys(outline.rectangle for outline in self.tables):
            self._account_for(rectangle)
        self.ledger.close(areas)

    def _is_another_table(self, outline: Outline) -> bool:
        """Say whether it is not the problem's, and holds numbers, or labels that repeat or are members."""
        texts = [label_text(line.cells[at]) for _, line, at, _ in outline.cells if at in line.cells]
        if outline.named or not outline.holds_labels:
            return bool(texts) and not outline.named
        is_members = all(self.headings.is_member_elsewhere(text, outline.rectangle) for text in texts)
        return is_members or len(set(map(folded, texts))) < len(texts)

    def _table(self, outline: Outline) -> DataTable:
        """Return a new table; or the one that this is a part of, such as its low values."""
        place, named = outline.rectangle.place, outline.named
        sets = tuple(sorted(outline.sets, key=self.second_names.__contains__))
        table = DataTable("".join(outline.titles[:1]), sets, place, holds_labels=outline.holds_labels)
        if named:
            table.name, table.sets = named.name, named.sets or ()
            table.holds_labels = named.name in self.known.mappings
        for other, earlier in self.tables.items():
            is_part = self.known.is_own_layout or other.role_key[1].isdisjoint(outline.role_key[1])
            if named and is_part and folded(earlier.name) == folded(named.name):
                if set(earlier.sets) != set(table.sets):
                    cause = f"{earlier.key} is also given with other sets, in {earlier.place}"
                    raise InputError(cause, "Rename one.", place)
                table = earlier
        table.mistake = table.mistake or stray_cell(outline.rectangle)
        return table

    def _fill(self) -> None:
        """Put the cells in the tables, once all of them have shown which labels are totals."""
        entries: dict[Outline, list[CellEntry]] = {}
        for outline, table in self.tables.items():
            entries[outline], outline.labels = [], [[] for _ in outline.axes]
            with table.noting_a_mistake():
                entries[outline] = entries_of(outline, self.sets, self.notes)
        self._find_totals(entries)
        for outline, table in self.tables.items():
            totals = [self.sets[name].totals for name in outline.sets]
            order = [outline.sets.index(name) for name in table.sets]
            with table.noting_a_mistake():
                for name, labels in zip(outline.sets, outline.labels, strict=True):
                    labels[:] = [label for label in labels if label not in self.sets[name].totals]
                    self.sets[name].admit(labels)
                for members, role, cell, _ in entries[outline]:
                    if not any(map(set.__contains__, totals, members)):
                        table.add(tuple([members[at] for at in order]), role, cell)

    def _find_totals(self, entries: dict[Outline, list[CellEntry]]) -> None:
        """Weigh a rectangle's tables together, since all its columns show which row is a total."""
        for _, group in itertools.groupby(entries, key=lambda outline: outline.rectangle):
            outlines = list(group)
            for name in dict.fromkeys(name for outline in outlines for name in outline.sets):
                axes = {outline: outline.sets.index(name) for outline in outlines if name in outline.sets}
                labels = longest_first([outline.labels[at] for outline, at in axes.items()])
                lines = (line for outline, at in axes.items() for line in lines_along(entries[outline], at))
                self.sets[name].weigh(labels, lines, {self.tables[outline] for outline in axes})
        for own in dict.fromkeys(self.sets.values()):
            for tables, mistake in own.find_totals(self.notes, self.known.is_own_layout):
                for table in tables:
                    table.mistake = table.mistake or mistake

    def listed_order(self, name: str, outlines: Iterable[Outline]) -> list[str]:
        """Return a set's labels in these outlines, in the order of the one that has the most."""
        axes = (pair for outline in outlines for pair in zip(outline.sets, outline.labels, strict=True))
        return longest_first([labels for each, labels in axes if self.sets[each] is self.sets[name]])

    def _put_in_time_order(self) -> dict[str, list[str]]:
        """Order each set of periods whose members the labels gave. Returns their orders in the file."""
        as_listed = {}
        for own in (own for own in dict.fromkeys(self.sets.values()) if not own.known):
            listed, chosen = self.listed_order(own.name, self.tables), self.corrections.orders.get(own.name)
            if ordered := in_time_order(listed, own.name):
                as_listed[own.name] = listed
                own.all[:] = chosen if chosen and sorted(chosen) == sorted(ordered) else ordered
                if ordered != listed and not chosen:
                    self.notes.append(f"The set {own.name} was put in time order: {order_text(ordered)}.")
        return as_listed

    def _account_for(self, rectangle: Rectangle) -> None:
        sheet, header = rectangle.sheet, rectangle.header
        self.notes += FilledBlock(sheet, None, header, rectangle.body).hidden_parts()
        read = {*rectangle.keys, *rectangle.across}
        for line in (*rectangle.captions, header):
            self.ledger.use(sheet, line)
        for line in rectangle.body:
            self.ledger.use(sheet, line, rectangle.keys)
        for cell in (cell for each in self.tables if each.rectangle is rectangle for cell in each.cells):
            self.ledger.use(sheet, cell.line, [cell.column])
            read.add(cell.column)
        for at in (at for at in header.cells if at not in read):
            why = "holds no numbers" if at in rectangle.label_columns else "is not used"
            column = f"The column {quote(rectangle.heading(at), 30)} at {sheet.place(header.number, at)}"
            self.ledger.set_aside(f"{column} {why}, and was left out.", sheet, rectangle.body, at)
