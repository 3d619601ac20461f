"""Puts next month's tables into a problem, and says what that changes."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from fgpcore.basics.errors import InputError, listing, quote, suggest
from fgpcore.basics.spelling import folded
from fgpcore.formats.planners_data.finder import Expected, File, FoundTable, find_tables
from fgpcore.formats.planners_data.matching import Match, matches
from fgpcore.formats.planners_data.spreads import Cells, numbers_of, with_spreads
from fgpcore.formats.planners_data.words import same_name
from fgpcore.formats.spreadsheets.data_tables import nested
from fgpcore.formulas.fuzzy import likely_value
from fgpcore.formulas.sets import element_name, members_of
from fgpcore.model.building import build
from fgpcore.model.carrying import carried_over
from fgpcore.model.document import Document, split_control
from fgpcore.model.entries import read_members, set_options, table_entry
from fgpcore.model.problem import Problem


class Move(NamedTuple):
    """Of one number's likely value."""

    name: str
    before: float
    after: float

    @property
    def share(self) -> float:
        return abs(self.after - self.before) / max(abs(self.before), abs(self.after))


@dataclass
class Update:
    problem: Problem
    replaced: list[str] = field(default_factory=list)
    joined: dict[str, list[str]] = field(default_factory=dict)  # members, by their set
    left: dict[str, list[str]] = field(default_factory=dict)
    moves: list[Move] = field(default_factory=list)  # the largest first
    unused: list[FoundTable] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sheet: str = ""  # of the Solver model, where a newer copy of its workbook came in

    @property
    def member_sentences(self) -> list[str]:
        sentences = []
        for name in dict.fromkeys([*self.joined, *self.left]):
            ways = (("gains", self.joined.get(name)), ("loses", self.left.get(name)))
            sentences.append(
                f"The set {name} {' and '.join(f'{verb} {listing(own, 6)}' for verb, own in ways if own)}."
            )
        return sentences

    @property
    def all_notes(self) -> list[str]:
        unused = [f"The table {table.title} ({table.place}) is not used." for table in self.unused]
        return [*self.member_sentences, *self.notes, *unused]


def with_tables(problem: Problem, files: Sequence[File], chosen: Mapping[str, str] | None = None) -> Update:
    """Raises InputError, and TwoReadings where `chosen` does not settle which is meant."""
    scope = problem.layout.scope
    counts = {same_name(name): len(scope.sets_of(name)) for name in (*scope.tables, *problem.parameters)}
    found = find_tables(files, expected=Expected(list(problem.sets.members.values()), counts))
    matched = matches(problem, found, chosen or {})
    used = {match.table.key for match in matched.values()}
    unused = [table for piece in found.pieces for table in piece.tables if table.key not in used]
    update = Update(problem, list(matched), unused=unused, notes=list(found.notes))
    if not matched:
        return update
    data = problem.document.stated()
    members = _new_members(problem, matched)
    for root, own in members.items():
        _set_members(problem, data, root, own, update)
    for name, match in matched.items():
        _replace_table(problem, data, name, _respelled(problem, name, match, members), update)
    _drop_what_names(data, {member for own in update.left.values() for member in own}, problem, update)
    try:
        fresh = build(Document.read(data | {"preferences": {}, "published": None, "saved_plan": {}}))
    except InputError as error:
        raise error.at(f"with the new data from {listing(file.name for file in files)}") from None
    carried, dropped = carried_over(fresh, problem)
    update.notes += [f"These no longer apply, and were dropped: {listing(dropped)}."] * bool(dropped)
    update.problem, update.moves = (
        replace(carried, notes=problem.notes),
        moves_between(problem, carried, list(matched)),
    )
    return update


def require_some(update: Update, files: Sequence[File]) -> None:
    if not update.replaced:
        problem = update.problem
        names = [*problem.layout.scope.tables, *problem.parameters]
        found = listing(table.title for table in update.unused) or "no tables"
        raise InputError(
            f"it holds {found}, and nothing there replaces a table of the problem",
            f"Name a sheet, a column or the file after one of these: {listing(names, 12)}."
            if names
            else "The problem names no numbers: give them names first.",
            listing(file.name for file in files),
        )


def _new_members(problem: Problem, matched: Mapping[str, Match]) -> dict[str, list[str]]:
    """For each set all of whose tables are replaced."""
    sets, tables = problem.sets, problem.layout.scope.tables
    labels: dict[str, dict[str, str]] = {}
    for name, match in matched.items():
        for each, own in zip(problem.layout.scope.sets_of(name), match.labels, strict=True):
            spelled = {folded(member): member for member in sets.members[sets.order_of(each)]}
            known = labels.setdefault(sets.roots[each], {})
            known |= {key: spelled.get(key, label) for label in own if (key := folded(label)) not in known}
    for name, table in tables.items():
        entry = table_entry(problem.document.parameters[problem.layout.keys["parameters", name]])
        if name not in matched and not isinstance(entry.values, str):
            for each in table.sets:
                labels.pop(sets.roots[each], None)
    return {root: _in_order(list(own.values()), sets.members[root]) for root, own in labels.items()}


def _in_order(new: list[str], old: Sequence[str]) -> list[str]:
    """Lags follow a set's order, so a sorted export must not change it."""
    places = {member: at for at, member in enumerate(old)}
    kept = [places[member] for member in new if member in places]
    if all(member.isdecimal() for member in (*new, *old)) and list(old) == sorted(old, key=int):
        return sorted(new, key=int)
    if kept == sorted(kept):
        return new
    if kept == sorted(kept, reverse=True):
        return new[::-1]
    return sorted(new, key=lambda member: places.get(member, len(old)))


def _set_members(
    problem: Problem, data: dict[str, Any], root: str, members: list[str], update: Update
) -> None:
    old, new = set(problem.sets.members[root]), set(members)
    if old == new:
        return
    update.joined[root] = [member for member in members if member not in old]
    update.left[root] = [member for member in problem.sets.members[root] if member not in new]
    data["sets"][root] = {"members": members} | set_options(data["sets"][root]).stated()
    for subset in (name for name in problem.sets.parents if root in problem.sets.supersets(name)):
        kept = [member for member in read_members(data["sets"][subset]) if member in new]
        data["sets"][subset] = {"members": kept} | set_options(data["sets"][subset]).stated()


def _respelled(problem: Problem, name: str, match: Match, members: Mapping[str, list[str]]) -> Cells:
    """Under the problem's own labels."""
    spellings = []
    for each, labels in zip(problem.layout.scope.sets_of(name), match.labels, strict=True):
        known = members.get(problem.sets.roots[each], problem.sets.members[each])
        spellings.append({folded(member): member for member in known})
        for label in (label for label in labels if folded(label) not in spellings[-1]):
            others = [
                own
                for own, table in problem.layout.scope.tables.items()
                if each in table.sets and own != name
            ]
            remedy = suggest(label, known, "Correct it.")
            raise InputError(
                f"{quote(label)} is not a member of {each}",
                f"{remedy} To change the members, give every table over {each} anew: "
                f"{listing([name, *others])}.",
                match.table.place,
            )
    return {
        tuple(own[folded(member)] for own, member in zip(spellings, key, strict=True)): value
        for key, value in match.cells.items()
    }


def _replace_table(problem: Problem, data: dict[str, Any], name: str, cells: Cells, update: Update) -> None:
    if name not in problem.sets.mappings and (spread := with_spreads(numbers_of(problem, name), cells)):
        cells = spread
        update.notes.append(
            f"{quote(name)} is roughly known: the new numbers are its likely values, with the same spreads "
            "as shares."
        )
    key = problem.layout.keys["parameters", name]
    entry = data["parameters"][key]
    options = {k: v for k, v in entry.items() if k != "values"} if isinstance(entry, dict) else {}
    if "times" in options:
        update.notes.append(f"{quote(name)} is still multiplied by {options['times']:g}.")
    data["parameters"][key] = cells[()] if () in cells else options | {"values": nested(cells)}


def _drop_what_names(data: dict[str, Any], gone: set[str], problem: Problem, update: Update) -> None:
    """The restated rows, and the slices in someone's controls, of members that have left."""
    for key in [
        key for key in data.get("constraints", ()) if gone & set(members_of(key)) - set(problem.sets.members)
    ]:
        del data["constraints"][key]
        update.notes.append(f"The constraint {quote(key)} was dropped with its member.")
    for maker in data["decision_makers"]:
        maker["controls"] = [
            c for c in maker.get("controls", ()) if gone.isdisjoint(members_of(split_control(c)[0]))
        ]


def moves_between(before: Problem, after: Problem, names: Sequence[str]) -> list[Move]:
    moves = []
    for name in (name for name in names if name not in before.sets.mappings):
        old, new = numbers_of(before, name), numbers_of(after, name)
        for members in (members for members in new if members in old):
            move = Move(element_name(name, members), *(likely_value(own[members]) for own in (old, new)))
            moves += [move] * (not math.isclose(move.before, move.after))
    return sorted(moves, key=lambda move: -move.share)
