"""Reads grids and lists into tables over sets."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.spelling import folded, keyword
from fgpcore.formats.spreadsheets.cells import is_number_like, label_of, yes_or_no
from fgpcore.formats.spreadsheets.data_finder import (
    Segment,
    Title,
    corner_sets,
    read_title,
    role_of,
    set_named,
)
from fgpcore.formats.spreadsheets.data_tables import DataTable, Entry, Gathered, Label, plain_number
from fgpcore.formats.spreadsheets.data_totals import is_sum_of, says_total
from fgpcore.formats.spreadsheets.sheets import Cell, Line, Sheet, Unreadable, Value
from fgpcore.formats.spreadsheets.table_finder import Block

_YEARS = range(1990, 2061)


class _Unclear(InputError):
    """A table that more knowledge of the sets may yet explain."""


class DataReader(Gathered):
    """`declared` gives the sets of the tables that the parameters name; `used`, how formulas spell names."""

    def __init__(
        self,
        members: dict[str, list[str]],
        listed: Collection[str],
        declared: Mapping[str, tuple[str, ...]],
        used: Mapping[str, str],
        notes: list[str],
    ) -> None:
        super().__init__(members, listed, notes)
        self.declared = declared
        self.used = used

    @property
    def set_names(self) -> dict[str, str]:
        return {folded(name): name for name in self.members}

    def read_all(self, segments: Iterable[Segment]) -> None:
        """A table whose sets are unclear waits for the others, whose labels may settle it."""
        waiting, may_infer = list(segments), False
        while waiting:
            unclear = []
            for segment in waiting:
                try:
                    self.read(segment, may_infer)
                except _Unclear as error:
                    unclear.append((segment, error))
            if len(unclear) == len(waiting) and may_infer:
                for segment, reason in unclear:
                    if (title := self._title(segment)) and (title.sets or folded(title.name) in self.used):
                        raise reason
                    self.notes.append(f"The table at {segment.place} names no sets, and was left out.")
                break
            waiting, may_infer = [segment for segment, _ in unclear], len(unclear) == len(waiting)
        self.drop_totals()

    def _title(self, segment: Segment) -> Title | None:
        """Its own, or else its sheet's, whichever the problem knows."""
        titles = [title for title in (segment.title, read_title(segment.sheet.name)) if title]
        title = next((t for t in titles if t.sets or folded(t.name) in self.used), next(iter(titles), None))
        return title and title._replace(sets=title.sets or self.declared.get(folded(title.name), ()))

    def read(self, segment: Segment, may_infer: bool = True) -> None:
        banner = segment.place if _has_banner(segment.lines) else ""
        segment = replace(segment, lines=segment.lines[1:]) if banner else segment
        title, (header, *body) = self._title(segment), segment.lines
        if title:
            for name in title.sets:
                self.members.setdefault(self.set_names.get(folded(name), name), [])
            title = title._replace(sets=tuple(self.set_names[folded(name)] for name in title.sets))
        named = {at: each for at, value in header.cells.items() if (each := set_named(value, self.set_names))}
        named = {at: name for at, name in named.items() if not title or not title.sets or name in title.sets}
        named = {at: name for at, name in named.items() if not self._is_yes_or_no(name, at, body)}
        others = [at for at in header.cells if at not in named and keyword(header.cells[at]) != "notes"]
        block = Block(segment.sheet, None, header, body)
        block.spread_merges(others)
        is_many = any((t := read_title(header.cells[at])) and folded(t.name) in self.used for at in others)
        is_own = bool(title) and all(role_of(header.cells[at]) for at in others)
        if title and title.sets:
            is_list = set(named.values()) == set(title.sets) and (
                len(title.sets) > 1 or len(body) != 1 or len(others) == 1 or is_own
            )
        else:
            is_list = bool(named) and (is_many or is_own)
        if is_list:
            self._list(segment, title, named, others)
        elif title and len(title.sets) == 1:
            self._row_or_column(segment, title, may_infer)
        else:
            self._grid(segment, title, named, may_infer)
        if banner:
            self.notes.append(f"The row at {banner} stands above a table's headings, and was left out.")
        self.notes += [text for text in block.hidden_parts() if text not in self.notes]

    def _is_yes_or_no(self, name: str, at: int, body: Sequence[Line]) -> bool:
        """Whether a column says which members are in the subset that heads it."""
        answers = {yes_or_no(line.cells[at]) for line in body if at in line.cells}
        is_first = all(min(line.cells) >= at for line in body)
        return bool(answers) and None not in answers and not is_first and name not in self.listed

    def _table(self, name: str, sets: tuple[str, ...], place: str) -> DataTable:
        table = self.tables.setdefault(
            folded(name), DataTable(self.used.get(folded(name), name), sets, place)
        )
        if set(table.sets) != set(sets):
            raise InputError(
                f"{table.key} is also given with other sets, in {table.place}", "Rename one.", place
            )
        return table

    def _labelled(
        self, segment: Segment, down: Mapping[int, str], columns: Collection[int]
    ) -> Iterator[tuple[Line, dict[str, Label]]]:
        """Each row with its labels. A blank one repeats the one above it, except in the last column."""
        sheet, (header, *body) = segment.sheet, segment.lines
        above: dict[str, Label] = {}
        every: list[Line] = []
        since = 0  # where, in `every`, the rows since the last subtotal begin
        for line in body:
            Block(sheet, None, header).check_under_headings(line, {*header.cells, *down})
            if max(down) not in line.cells and _is_subtotal(sheet, line, columns, every, since):
                self.notes.append(f"The totals at {sheet.place(line.number)} were left out.")
                since = len(every)
                continue
            labels: dict[str, Label] = {}
            for at, name in down.items():
                is_same = name in above and all(label.text == above[n].text for n, label in labels.items())
                is_ditto = at not in line.cells and at != max(down) and is_same
                labels[name] = above[name] if is_ditto else self.label(name, sheet.cell(line, at))
            every.append(line)
            above = labels
            yield line, labels

    def _list(
        self, segment: Segment, title: Title | None, named: Mapping[int, str], others: Sequence[int]
    ) -> None:
        header, columns = segment.lines[0], {}
        sets = title.sets if title and title.sets else tuple(named.values())
        for at in others:
            heading, role = read_title(header.cells[at]), role_of(header.cells[at])
            if title and (role or (title.sets and len(others) == 1)):
                heading = title._replace(role=role if role in ("low", "high") else title.role)
            if heading is None or not (
                heading.sets or (title and heading.name == title.name) or folded(heading.name) in self.used
            ):
                self.notes.append(
                    f"The column at {segment.sheet.place(header.number, at)} is not used, and was left out."
                )
            else:
                columns[at] = self._table(heading.name, sets, segment.place), heading.role
        rows = list(self._labelled(segment, named, columns))
        entries = [
            _entry(table, labels, role, segment.sheet, line, at)
            for line, labels in rows
            for at, (table, role) in columns.items()
        ]
        self.take({name: [labels[name] for _, labels in rows] for name in named.values()}, entries)

    def _row_or_column(self, segment: Segment, title: Title, may_infer: bool) -> None:
        """A table over one set, whose labels have no heading."""
        (header, *body), sheet, (name,) = segment.lines, segment.sheet, title.sets
        columns = sorted({at for line in segment.lines for at in line.cells})
        is_headed = not is_number_like(header.cells.get(columns[-1]))
        is_row = len(body) == 1 and (
            len(columns) > 2 or (is_headed and is_number_like(body[0].cells.get(columns[0])))
        )
        if is_row:
            is_corner = not is_number_like(body[0].cells.get(columns[0], 0.0)) or bool(
                read_title(header.cells.get(columns[0])) == title
                or set_named(header.cells.get(columns[0]), self.set_names)
            )
            cells = [(sheet.cell(header, at), title.role, body[0], at) for at in columns[is_corner:]]
        else:
            roles = {at: role_of(header.cells.get(at)) for at in columns[1:]}
            if len(roles) > 1 and not all(roles.values()):
                raise InputError(
                    f"{title.name}[{name}] has one set, and this has several columns of numbers",
                    "Head them Low, Likely and High, or name both sets in the title.",
                    segment.place,
                )
            rows = body if is_headed or self._is_year_heading(segment, name, may_infer) else segment.lines
            cells = [
                (sheet.cell(line, columns[0]), role or title.role, line, at)
                for line in rows
                for at, role in roles.items()
            ]
        table = self._table(title.name, title.sets, segment.place)
        entries = [
            _entry(table, {name: self.label(name, label)}, role, sheet, line, at)
            for label, role, line, at in cells
        ]
        self.take({name: [entry.labels[0] for entry in entries]}, entries)

    def _is_year_heading(self, segment: Segment, name: str, may_infer: bool) -> bool:
        """`Customer, 2026` heads its column, unless Customer is a member or 2026 is like the rest."""
        sheet, (header, *body) = segment.sheet, segment.lines
        first, last = min(header.cells), max(header.cells)
        year = plain_number(sheet.cell(header, last))
        if year not in _YEARS or not body:
            return False
        if first == last:
            return True
        known = set(map(folded, self.members[name]))
        labels = [folded(label_of(sheet.cell(line, first))) for line in segment.lines]
        if labels[0] in known or not known.isdisjoint(labels[1:]):
            is_heading = labels[0] not in known
        elif not may_infer:
            raise _Unclear("its first row may be a heading", "List its set.", segment.place)
        else:
            others = (plain_number(sheet.cell(line, last)) or 0.0 for line in body)
            is_heading = year != 2000 and not any(1000 <= other <= 4000 for other in others)
        if is_heading:
            self.notes.append(f"{quote(header.cells[first])} at {segment.place} was read as a heading.")
        return is_heading

    def _grid(self, segment: Segment, title: Title | None, named: Mapping[int, str], may_infer: bool) -> None:
        (header, *body), sheet = segment.lines, segment.sheet
        left = min(min(line.cells) for line in segment.lines)
        depth = len(title.sets) - 1 if title and title.sets else max(1, len(named))
        across = [at for at in header.cells if at >= left + depth and keyword(header.cells[at]) != "notes"]
        labels = [[line.cells.get(at) for line in body] for at in range(left, left + depth)]
        labels.append([header.cells[at] for at in across])
        corner = [set_named(word, self.set_names) for word in corner_sets(header.cells.get(left))]
        sets = (
            corner if depth == 1 and corner else [*(named.get(at) for at in range(left, left + depth)), None]
        )
        found = self._completed(sets, labels, title.sets if title else (), may_infer)
        if title is None or found is None or not body:
            raise _Unclear(
                "it is not clear which sets the rows and columns of this table are",
                f"Put a title above it, such as {title.name if title else 'cost'}[plant, market], and its "
                "labels to the left and on top.",
                segment.place,
            )
        table = self._table(title.name, title.sets or found, segment.place)
        *down, top = found
        heads = {at: self.label(top, sheet.cell(header, at)) for at in across}
        rows = list(self._labelled(segment, dict(enumerate(down, left)), across))
        entries = [
            _entry(table, own | {top: heads[at]}, title.role, sheet, line, at)
            for line, own in rows
            for at in line.cells
            if at in heads
        ]
        self.take(
            {top: list(heads.values())} | {name: [own[name] for _, own in rows] for name in down}, entries
        )

    def fitting_sets(self, labels: Sequence[Value], among: Iterable[str]) -> list[str]:
        """Those that hold all these labels; or else all but a last one, which may be their total."""
        texts = [text for label in labels if label is not None and (text := label_of(Cell(label, "")))]
        texts = list(dict.fromkeys(folded(text) for text in texts if not says_total(text)))
        members = {name: set(map(folded, self.members[name])) for name in among}
        fitting = [name for name in members if members[name].issuperset(texts)]
        return fitting or [name for name in members if texts[2:] and members[name].issuperset(texts[:-1])]

    def _completed(
        self, sets: list[str | None], labels: Sequence[Sequence[Any]], stated: Sequence[str], may_infer: bool
    ) -> tuple[str, ...] | None:
        """Each axis's set: by its heading, else by its labels, else in the stated order."""
        for at, own in enumerate(labels):
            if sets[at] is None:
                fitting = self.fitting_sets(
                    own, (name for name in stated or self.members if name not in sets)
                )
                sets[at] = fitting[0] if len({id(self.members[name]) for name in fitting}) == 1 else None
        rest = [
            name for name in stated or self.members if name not in sets and (stated or not self.members[name])
        ]
        if not stated and (sets.count(None) > 1 or not may_infer) and None in sets:
            return None
        if None in sets and len(rest) != sets.count(None):
            return None
        return tuple(name or rest.pop(0) for name in sets)


def _entry(
    table: DataTable, labels: Mapping[str, Label], role: str, sheet: Sheet, line: Line, at: int
) -> Entry:
    own = tuple(labels[name] for name in table.sets)
    return Entry(table, own, role, sheet.cell(line, at), sheet.formulas.get((line.number, at), ""))


def _has_banner(lines: Sequence[Line]) -> bool:
    """A row of words that the headings below it reach beyond, as in a pivot table."""
    if len(lines) < 3 or max(lines[0].cells) >= max(lines[1].cells):
        return False
    is_words = all(isinstance(value, str) and not is_number_like(value) for value in lines[0].cells.values())
    below = [value for at, value in lines[1].cells.items() if at > min(lines[0].cells)]
    is_headings = all(isinstance(value, Unreadable) or not is_number_like(value) for value in below)
    return is_words and (is_headings or "column labels" in map(keyword, lines[0].cells.values()))


def _is_subtotal(
    sheet: Sheet, line: Line, columns: Collection[int], rows: Sequence[Line], since: int
) -> bool:
    """For a row that lacks its last label: whether it adds up the rows since the last such, or all."""
    if any(isinstance(value, str) and says_total(value) for value in line.cells.values()):
        return True

    def adds_up(at: int, parts: Sequence[Line]) -> bool:
        total, *values = (plain_number(sheet.cell(row, at)) or 0.0 for row in (line, *parts))
        return is_sum_of(total, values)

    filled = [at for at in columns if at in line.cells]
    return bool(filled) and any(
        parts and all(adds_up(at, parts) for at in filled) for parts in (rows[since:], rows)
    )
