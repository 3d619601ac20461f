"""Reads a document's decision makers, and shares the variables out among them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Mistakes, listing, quote
from fgpcore.formulas.evaluation import conditions_in
from fgpcore.formulas.scope import Points
from fgpcore.formulas.sets import split_key
from fgpcore.formulas.terms import NONE
from fgpcore.formulas.tree import Node
from fgpcore.model.blocks import in_blocks
from fgpcore.model.document import DecisionMakerEntry, Document, split_control
from fgpcore.model.families import Slice
from fgpcore.model.problem import DecisionMaker
from fgpcore.model.variables import Variables


class Hierarchy:
    """The decision makers, each with the position of its entry and the member that it stands for."""

    def __init__(self, document: Document, read: Variables, mistakes: Mistakes) -> None:
        self.variables = variables = read.families
        self.sets, self.reader, self.parameters = read.sets, read.reader, read.parameters
        self.makers: list[tuple[int, DecisionMaker, dict[str, int]]] = []
        self.owners: dict[str, DecisionMaker] = {}
        self._keys = {split_key(key)[0]: key for key in document.variables}
        for position, entry in enumerate(document.decision_makers):
            title = entry.name or f"each {entry.each}"
            with mistakes.within(f"decision maker {quote(title)}", ("decision_makers", position, "name")):
                for name, fixed in self._members(entry):
                    if any(other.name == name for _, other, _ in self.makers):
                        raise InputError("two decision makers have this name", "Rename one.")
                    groups = tuple(
                        group for control in entry.controls for group in self._groups(control, fixed)
                    )
                    controls = tuple(single for group in groups for single in variables.elements(group))
                    groups = in_blocks(groups, variables) if document.blocks and not self.sets else groups
                    maker = DecisionMaker(name, entry.level or position + 1, controls, groups)
                    self.makers.append((position, maker, fixed))
                if not entry.goals:
                    raise InputError("they have no goal", "Give them something to maximize or minimize.")
        for _, maker, _ in self.makers:
            self._hand_over(maker, mistakes)
        if len(self.owners) < len(variables.singles) and not mistakes.found:
            left = [name for name in variables.singles if name not in self.owners]
            with mistakes.within(f"variable {quote(left[0])}", self._path(left[0])):
                raise InputError(f"nobody controls {listing(left, 3)}", "Add the rest to someone's controls.")

    def _path(self, variable: str) -> tuple[str, ...]:
        return "variables", self._keys.get(split_key(variable)[0], variable)

    def _members(self, entry: DecisionMakerEntry) -> list[tuple[str, dict[str, int]]]:
        if not entry.each:
            return [(entry.name, {})]
        each = self.sets.require(entry.each)
        size_limits.check_count(len(self.sets.members[each]), size_limits.GOALS, "decision makers")
        return [(member, {each: at}) for at, member in enumerate(self.sets.members[each])]

    def _groups(self, control: str, fixed: dict[str, int]) -> list[str]:
        """The parts of a listed variable that are this decision maker's."""
        name, condition = split_control(control)
        if not self.sets and not condition:
            return [name]
        family = self.variables.family_of(split_key(name)[0])
        own = family.sets if family else ()
        try:
            node = self.reader.condition(condition, self.parameters, [*own, *fixed]) if condition else None
        except InputError as error:
            raise error.at(f"the condition of {quote(name)}") from None
        named = [] if node is None else self.reader.scope.free_sets(node, [*own, *fixed])
        members = self._own_members(control, own, fixed, named)
        if members is None:
            return []
        if family is None and node is None:
            return [self.variables.resolve(name)] if "[" in name or name in self.variables.singles else []
        if family is None:
            raise InputError(f"{quote(name)} has no sets", "Remove its condition (where).")
        chosen = {**self.variables.fixed_by(name), **members}
        slices = (
            [chosen] if node is None else self._meeting(node, [s for s in own if s in named], chosen, fixed)
        )
        names = (self.variables.slice_name(family, each) for each in slices)
        return [name for name in names if self.variables.elements(name)]

    def _own_members(
        self, control: str, own: Sequence[str], fixed: dict[str, int], named: Sequence[str]
    ) -> dict[str, int] | None:
        """The decision maker's member, in the variable's own set. None if that set lacks it."""
        members = {}
        for each, at in fixed.items():
            kin = [each] if each in own else [s for s in own if self.sets.widest(s) == self.sets.widest(each)]
            if kin:
                members[kin[0]] = int(self.sets.positions_in(kin[0], each)[at])
            elif each not in named:
                mappings = [name for name, target in self.sets.mappings.items() if target == each]
                raise InputError(
                    f"{quote(control)} does not run over {each}, so it cannot be shared out among them",
                    f"Write {quote(f'{control} where {mappings[0]} = {each}')}."
                    if mappings
                    else "Give it that set, or give it to another decision maker.",
                )
        return None if NONE in members.values() else members

    def _meeting(
        self, condition: Node, named: list[str], chosen: Slice, fixed: dict[str, int]
    ) -> list[Slice]:
        """A slice for each combination of the sets that the condition names, where it holds."""
        self.reader.needs_format_3 = True
        members = {each: at for each, at in chosen.items() if isinstance(at, int)}
        more = [each for each in named if each not in members]
        points = Points.single(fixed | members).crossed(self.sets, more)
        points = points.taken(conditions_in(self.reader.scope).rows_where(condition, points))
        for each in (each for each in more if each in chosen):  # a subset in the brackets
            is_inside = self.sets.positions_in(str(chosen[each]), each)[points.at[each]] != NONE
            points = points.taken(np.flatnonzero(is_inside))
        return [
            {**chosen, **{each: int(points.at[each][row]) for each in more}} for row in range(points.count)
        ]

    def _hand_over(self, maker: DecisionMaker, mistakes: Mistakes) -> None:
        for name in maker.controls:
            if name in self.owners:
                with mistakes.within(f"variable {quote(name)}", self._path(name)):
                    raise InputError(
                        f"it is controlled by both {quote(self.owners[name].name)} and {quote(maker.name)}",
                        "Every variable has exactly one owner: list it once.",
                    )
                return
            self.owners[name] = maker
