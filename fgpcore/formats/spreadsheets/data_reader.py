"""Reads grids and lists into tables over sets. Members come from their labels."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fgpcore.basics.errors import InputError, quote, suggest
from fgpcore.basics.spelling import folded, keyword
from fgpcore.formats.spreadsheets.cells import Locale, located, text_of
from fgpcore.formats.spreadsheets.data_finder import (
    Segment,
    Title,
    corner_sets,
    read_title,
    role_of,
    set_named,
)
from fgpcore.formats.spreadsheets.sheets import Cell, Line
from fgpcore.formats.spreadsheets.table_finder import Block
from fgpcore.formulas.sets import element_name, join_key
from fgpcore.model.entries import read_member

_TOTALS = ("total", "totals", "sum", "grand total")


@dataclass
class DataTable:
    name: str
    sets: tuple[str, ...]
    place: str
    cells: dict[tuple[str, ...], dict[str, Cell]] = field(default_factory=dict)  # by members, then by role

    @property
    def key(self) -> str:
        return join_key(self.name, self.sets)

    def add(self, members: tuple[str, ...], role: str, cell: Cell) -> None:
        if cell.value is None:
            return
        if earlier := self.cells.setdefault(members, {}).get(role):
            raise InputError(
                f"{element_name(self.name, members)} is given twice (also in {earlier.place})",
                "Remove one.",
                cell.place,
            )
        self.cells[members][role] = cell

    def values(self, locale: Locale) -> dict[str, Any]:
        """Nested by member, as a problem file holds them."""
        nested: dict[str, Any] = {}
        for members in self.cells:
            table = nested
            for member in members[:-1]:
                table = table.setdefault(member, {})
            table[members[-1]] = self.value(members, locale)
        return nested

    def value(self, members: tuple[str, ...], locale: Locale) -> float | str:
        return _value(self.cells[members], locale)


def _value(roles: Mapping[str, Cell], locale: Locale) -> float | str:
    if "likely" not in roles:
        raise InputError(
            "it has a low or a high value, but no likely one",
            "Fill that in.",
            next(iter(roles.values())).place,
        )
    likely = roles["likely"]
    if len(roles) > 1:
        return (
            f"tri({', '.join(locale.formula(roles.get(role, likely)) for role in ('low', 'likely', 'high'))})"
        )
    if isinstance(likely.value, float):
        return likely.value
    text = locale.formula(likely)
    return float(text) if text.removeprefix("-").replace(".", "", 1).isdecimal() else text


class _Unclear(InputError):
    """A table that more knowledge of the sets may yet explain."""


class DataReader:
    """`members` holds every known set; those that are `listed` are complete, and the rest grow from labels.

    `declared` gives the sets of each table that the parameters name, and `used` how formulas spell each name.
    """

    def __init__(
        self,
        members: dict[str, list[str]],
        listed: Collection[str],
        declared: Mapping[str, tuple[str, ...]],
        used: Mapping[str, str],
        notes: list[str],
    ) -> None:
        self.members, self.listed, self.declared, self.used, self.notes = (
            members,
            listed,
            declared,
            used,
            notes,
        )
        self.tables: dict[str, DataTable] = {}
        self._spellings: dict[int, dict[str, str]] = {}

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
                except _Unclear as doubt:
                    unclear.append((segment, doubt))
            if len(unclear) == len(waiting) and may_infer:
                for segment, error in unclear:
                    if (title := self._title(segment)) and (title.sets or folded(title.name) in self.used):
                        raise error
                    self.notes.append(f"The table at {segment.place} names no sets, and was left out.")
                return
            waiting, may_infer = [segment for segment, _ in unclear], len(unclear) == len(waiting)

    def _title(self, segment: Segment) -> Title | None:
        """Its own, or else its sheet's, whichever the problem knows."""
        titles = [title for title in (segment.title, read_title(segment.sheet.name)) if title]
        title = next((t for t in titles if t.sets or folded(t.name) in self.used), next(iter(titles), None))
        return title and title._replace(sets=title.sets or self.declared.get(folded(title.name), ()))

    def read(self, segment: Segment, may_infer: bool = True) -> None:
        title, (header, *body) = self._title(segment), segment.lines
        if title:
            for name in title.sets:
                self.members.setdefault(self.set_names.get(folded(name), name), [])
            title = title._replace(sets=tuple(self.set_names[folded(name)] for name in title.sets))
        named = {at: each for at, value in header.cells.items() if (each := set_named(value, self.set_names))}
        named = {at: name for at, name in named.items() if not title or not title.sets or name in title.sets}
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
            self._row_or_column(segment, title)
        else:
            self._grid(segment, title, named, may_infer)
        self.notes += [text for text in block.hidden_parts() if text not in self.notes]

    def _table(self, name: str, sets: tuple[str, ...], place: str) -> DataTable:
        table = self.tables.setdefault(
            folded(name), DataTable(self.used.get(folded(name), name), sets, place)
        )
        if set(table.sets) != set(sets):
            raise InputError(
                f"{table.key} is also given with other sets, in {table.place}", "Rename one.", place
            )
        return table

    def member(self, name: str, cell: Cell) -> str | None:
        """As the set spells it. None for a row or a column of totals."""
        label, members = text_of(cell), self.members[name]
        if id(members) not in self._spellings:  # two names of one set share their list
            self._spellings[id(members)] = {folded(member): member for member in members}
        spellings = self._spellings[id(members)]
        with located(cell):
            if not label:
                raise InputError(f"no {name} is named here", "Fill in the label.")
            if (known := spellings.get(folded(label := read_member(label)))) is not None:
                return known
            if keyword(label) in _TOTALS:
                self.notes.append(f"The totals at {cell.place} were left out.")
                return None
            if name in self.listed:
                raise InputError(
                    f"{quote(label)} is not a member of {name}", suggest(label, members, "Add it to the set.")
                )
        members.append(label)
        spellings[folded(label)] = label
        return label

    def _labelled(
        self, segment: Segment, body: Sequence[Line], down: Mapping[int, str]
    ) -> Iterable[tuple[Line, dict[str, str]]]:
        """Each row with its members. A blank label repeats the one above it, except in the last column."""
        above: dict[str, str] = {}
        for line in body:
            labels: dict[str, Any] = {}
            for at, name in down.items():
                is_ditto = (
                    at not in line.cells
                    and name in above
                    and at != max(down)
                    and labels == {n: above[n] for n in labels}
                )
                labels[name] = above[name] if is_ditto else self.member(name, segment.sheet.cell(line, at))
                if labels[name] is None:
                    break
            else:
                yield line, (above := labels)

    def _list(
        self, segment: Segment, title: Title | None, named: Mapping[int, str], others: Sequence[int]
    ) -> None:
        (header, *body), columns = segment.lines, {}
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
        for line, labels in self._labelled(segment, body, named):
            Block(segment.sheet, None, header).check_under_headings(line, set(header.cells))
            for at, (table, role) in columns.items():
                table.add(tuple(labels[name] for name in table.sets), role, segment.sheet.cell(line, at))

    def _row_or_column(self, segment: Segment, title: Title) -> None:
        """A table over one set, whose labels have no heading."""
        (header, *body), sheet, (name,) = segment.lines, segment.sheet, title.sets
        table, columns = (
            self._table(title.name, title.sets, segment.place),
            sorted({at for line in segment.lines for at in line.cells}),
        )
        is_amount = {at: _is_amount(header.cells.get(at)) for at in columns}
        if len(body) == 1 and (
            len(columns) > 2 or (not is_amount[columns[-1]] and _is_amount(body[0].cells.get(columns[0])))
        ):
            is_corner = not _is_amount(body[0].cells.get(columns[0], 0.0)) or bool(
                read_title(header.cells.get(columns[0])) == title
                or set_named(header.cells.get(columns[0]), self.set_names)
            )
            pairs = [
                (sheet.cell(header, at), title.role, sheet.cell(body[0], at)) for at in columns[is_corner:]
            ]
        else:
            roles = {at: role_of(header.cells.get(at)) for at in columns[1:]}
            if len(roles) > 1 and not all(roles.values()):
                raise InputError(
                    f"{table.key} has one set, and this has several columns of numbers",
                    "Head them Low, Likely and High, or name both sets in the title.",
                    segment.place,
                )
            rows = segment.lines if is_amount[columns[-1]] else body
            pairs = [
                (sheet.cell(line, columns[0]), role or title.role, sheet.cell(line, at))
                for line in rows
                for at, role in roles.items()
            ]
        for label, role, cell in pairs:
            if (member := self.member(name, label)) is not None:
                table.add((member,), role, cell)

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
                "labels "
                "to the left and on top.",
                segment.place,
            )
        table = self._table(title.name, title.sets or found, segment.place)
        heads = {at: self.member(found[-1], sheet.cell(header, at)) for at in across}
        for line, members in self._labelled(segment, body, dict(enumerate(found[:-1], left))):
            Block(sheet, None, header).check_under_headings(line, {*header.cells, *range(left, left + depth)})
            for at in line.cells:
                if (head := heads.get(at)) is not None:
                    table.add(
                        tuple(members.get(name, head) for name in table.sets),
                        title.role,
                        sheet.cell(line, at),
                    )

    def _completed(
        self, sets: list[str | None], labels: Sequence[Sequence[Any]], stated: Sequence[str], may_infer: bool
    ) -> tuple[str, ...] | None:
        """Each axis's set: by its heading, else by its labels, else in the stated order."""
        for at, own in enumerate(labels):
            texts = {folded(text_of(Cell(label, ""))) for label in own if label is not None} - set(_TOTALS)
            free = [name for name in stated or self.members if name not in sets]
            fitting = [name for name in free if texts <= set(map(folded, self.members[name]))]
            if (
                sets[at] is None
                and fitting
                and (len(fitting) == 1 or len({id(self.members[n]) for n in fitting}) == 1)
            ):
                sets[at] = fitting[0]
        rest = [
            name for name in stated or self.members if name not in sets and (stated or not self.members[name])
        ]
        if not stated and (sets.count(None) > 1 or not may_infer) and None in sets:
            return None
        if None in sets and len(rest) != sets.count(None):
            return None
        return tuple(name or rest.pop(0) for name in sets)


def _is_amount(value: object) -> bool:
    text = str(value).lstrip("-−+$€£ ").lower()
    return isinstance(value, float) or text[:1].isdigit() or text.startswith(("tri(", "trap(", "lr(", "."))
