"""The tables that have been read, and the members that their labels give."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fgpcore.basics.errors import InputError, quote, suggest
from fgpcore.basics.spelling import folded
from fgpcore.formats.spreadsheets.amounts import is_amount, read_amount
from fgpcore.formats.spreadsheets.cells import Locale, is_blank, label_of, located
from fgpcore.formats.spreadsheets.data_totals import Evidence, Figure, says_total, weigh
from fgpcore.formats.spreadsheets.sheets import Cell
from fgpcore.formulas.sets import element_name, join_key
from fgpcore.model.entries import read_member

_SUM_FORMULA = re.compile(r"=?\+?(SUM\(|SUBTOTAL\(1?0?9,)[^()]*\)", re.IGNORECASE)


@dataclass(eq=False)
class DataTable:
    name: str
    sets: tuple[str, ...]
    place: str
    cells: dict[tuple[str, ...], dict[str, Cell]] = field(default_factory=dict)  # by members, then by role
    dashes: dict[tuple[str, ...], str] = field(default_factory=dict)  # the places of cells marked as empty
    holds_labels: bool = False

    @property
    def key(self) -> str:
        return join_key(self.name, self.sets)

    def add(self, members: tuple[str, ...], role: str, cell: Cell) -> None:
        if is_blank(cell.value):
            self.dashes |= {members: cell.place} if cell.value else {}
            return
        if earlier := self.cells.setdefault(members, {}).get(role):
            raise InputError(
                f"{element_name(self.name, members)} is given twice (also in {earlier.place})",
                "Remove one.",
                cell.place,
            )
        self.cells[members][role] = cell

    def values(self, locale: Locale) -> dict[str, Any]:
        return nested({members: self.value(members, locale) for members in self.cells})

    def value(self, members: tuple[str, ...], locale: Locale) -> float | str:
        roles = self.cells[members]
        if "likely" not in roles:
            place = next(iter(roles.values())).place
            raise InputError("it has a low or a high value, but no likely one", "Fill that in.", place)
        likely = roles["likely"]
        if self.holds_labels and not isinstance(likely.value, float):
            return label_of(likely)
        if len(roles) > 1:
            ends = (locale.formula(roles.get(role, likely)) for role in ("low", "likely", "high"))
            return f"tri({', '.join(ends)})"
        if isinstance(likely.value, float | bool):
            return float(likely.value)
        text = locale.formula(likely)
        return float(text) if text.removeprefix("-").replace(".", "", 1).isdecimal() else text


def nested(cells: Mapping[tuple[str, ...], float | str]) -> dict[str, Any]:
    """By member, as a problem file holds a table."""
    whole: dict[str, Any] = {}
    for members, value in cells.items():
        table = whole
        for member in members[:-1]:
            table = table.setdefault(member, {})
        table[members[-1]] = value
    return whole


class Label(NamedTuple):
    text: str
    place: str


class Entry(NamedTuple):
    """One cell of a table, with its label in each of the table's sets."""

    table: DataTable
    labels: tuple[Label, ...]
    role: str
    cell: Cell
    formula: str = ""  # the spreadsheet's


class Gathered:
    """`members` holds every known set. Those that are `listed` are complete, and the rest grow from labels.

    Two names of one set share their list.
    """

    def __init__(self, members: dict[str, list[str]], listed: Collection[str], notes: list[str]) -> None:
        self.members, self.listed, self.notes = members, listed, notes
        self.tables: dict[str, DataTable] = {}
        self._given = {id(own): set(own) for own in members.values()}  # these are never totals
        self._spellings: dict[int, dict[str, str]] = {}
        self._evidence: dict[int, dict[str, Evidence]] = {}

    def label(self, name: str, cell: Cell) -> Label:
        """As the set spells it, or as it was first seen."""
        text, members = label_of(cell), self.members[name]
        if id(members) not in self._spellings:
            self._spellings[id(members)] = {folded(member): member for member in members}
        with located(cell):
            if not text:
                raise InputError(f"no {name} is named here", "Fill in the label.")
            text = read_member(text)
        return Label(self._spellings[id(members)].setdefault(folded(text), text), cell.place)

    def take(self, labels: Mapping[str, Sequence[Label]], entries: Sequence[Entry]) -> None:
        """One table on a sheet: the labels along each of its sets, and its cells."""
        left_out: set[tuple[str, str]] = set()
        for name, own in labels.items():
            given = self._given.get(id(self.members[name]), ())
            new = {label.text: label for label in reversed(own) if label.text not in given}
            evidence = self._weighed(name, entries) if new else {}
            known = set(self.members[name])
            for text in dict.fromkeys(label.text for label in own if label.text in new):
                if self._is_left_out(name, new[text], evidence.get(text)):
                    left_out.add((name, text))
                elif text not in known:
                    self.members[name].append(text)
        for table, own, role, cell, _ in entries:
            members = tuple(label.text for label in own)
            if not left_out or left_out.isdisjoint(zip(table.sets, members, strict=True)):
                table.add(members, role, cell)

    def _weighed(self, name: str, entries: Sequence[Entry]) -> dict[str, Evidence]:
        lines: dict[Any, list[Figure]] = {}
        for table, labels, role, cell, formula in entries:
            axis = table.sets.index(name)
            others = tuple(label.text for at, label in enumerate(labels) if at != axis)
            if not is_blank(cell.value):
                is_summed = bool(formula) and _SUM_FORMULA.fullmatch(formula) is not None
                figure = Figure(labels[axis].text, plain_number(cell), labels[axis].place, is_summed)
                lines.setdefault((table, role, others), []).append(figure)
        found = weigh(list(lines.values()))
        tables = {table for table, _, _ in lines}
        for evidence in found.values():
            evidence.tables = tables
        return found

    def _is_left_out(self, name: str, label: Label, evidence: Evidence | None) -> bool:
        """What is not sure yet is a member, until `drop_totals` has all the evidence."""
        is_stranger = name in self.listed
        if (evidence and (evidence.is_labelled_total or (is_stranger and evidence.adds_up))) or (
            says_total(label.text) and (is_stranger or evidence is None)
        ):
            self.notes.append(f"The totals at {label.place} were left out.")
            self._join(name, label, Evidence(label.place, is_labelled_total=True))
            return True
        if is_stranger:
            remedy = suggest(label.text, self.members[name], "Add it to the set.")
            raise InputError(f"{quote(label.text)} is not a member of {name}", remedy, label.place)
        if evidence:
            self._join(name, label, evidence)
        return False

    def _join(self, name: str, label: Label, evidence: Evidence) -> None:
        known = self._evidence.setdefault(id(self.members[name]), {})
        known.setdefault(label.text, Evidence(label.place)).join(evidence)

    def drop_totals(self) -> None:
        """Once every table has been read."""
        for name, members in {id(own): (name, own) for name, own in self.members.items()}.values():
            known = self._evidence.pop(id(members), {})
            suspects = {text for text, own in known.items() if own.adds_up and not own.is_refuted}
            others = [own.tables for text, own in known.items() if text not in suspects and own.tables]
            complete = set.intersection(*map(set, others)) if others else set()
            totals = set()
            for text in (text for text in members if text in known):
                own = known[text]
                if own.is_total or (text in suspects and complete - own.tables):
                    totals.add(text)
                    self.notes.append(
                        f"{quote(text)} at {own.place} adds up the others, so it was left out as their "
                        f"total. If it is a {name}, list the members under Sets."
                    )
                elif (text in suspects and own.weight) or says_total(text):
                    self.notes.append(
                        f"{quote(text)} at {own.place} was kept as a {name}. If it is a total, delete it."
                    )
            if totals:
                self._remove(members, totals)

    def _remove(self, members: list[str], totals: set[str]) -> None:
        members[:] = [member for member in members if member not in totals]
        for table in self.tables.values():
            axes = [at for at, name in enumerate(table.sets) if self.members[name] is members]
            table.cells = {
                key: own for key, own in table.cells.items() if totals.isdisjoint(key[at] for at in axes)
            }


def plain_number(cell: Cell) -> float | None:
    """Before the file's locale is known. It need only be read alike in every cell."""
    if isinstance(cell.value, float):
        return cell.value
    if isinstance(cell.value, str) and is_amount(cell.value):
        text = (
            cell.value.replace(",", ".")
            if re.search(r",\d\d?\b", cell.value)
            else cell.value.replace(",", "")
        )
        with suppress(InputError):
            return read_amount(re.sub(r"\.(?=\d{3}\.)", "", text), has_decimal_money=True)
    return None
