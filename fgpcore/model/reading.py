"""Reads the formulas of one document, and gathers the doubts that they raise."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from fgpcore.basics.errors import InputError, Path, quote
from fgpcore.basics.spelling import NAME, Names
from fgpcore.formulas.doubts import Doubt, doubts_in
from fgpcore.formulas.evaluation import conditions_in
from fgpcore.formulas.parser import parse_condition, parse_formula, parse_relation
from fgpcore.formulas.scope import Points, Scope
from fgpcore.formulas.sets import split_items
from fgpcore.formulas.subsets import with_subsets
from fgpcore.formulas.terms import Array
from fgpcore.formulas.tree import Indexed, Node, Relation
from fgpcore.model.newer_parts import is_format_3

_TWO_BRACKETS = re.compile(rf"\b({NAME})\[([^\[\]]+)\]\[([^\[\]]+)\]")


class Reader:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.doubts: list[Doubt] = []
        self._examined: set[Path] = set()  # a goal of “each plant” is read once for each
        self.needs_format_3 = bool(scope.sets.parents or scope.sets.cyclic)

    def formula(self, text: str, names: Names, fixed: Collection[str] = ()) -> Node:
        return self._read(parse_formula(text, names, self.scope.sets), text, fixed)

    def relation(self, text: str, names: Names, fixed: Collection[str]) -> Relation:
        relation = self._read(parse_relation(text, names, self.scope.sets), text, fixed)
        assert isinstance(relation, Relation)
        return relation

    def condition(self, text: str, names: Names, fixed: Collection[str]) -> Node:
        return self._read(parse_condition(text, names, self.scope.sets), text, fixed)

    def _read(self, node: Node, text: str, fixed: Collection[str]) -> Node:
        self._refuse_two_brackets(text)
        self.needs_format_3 = self.needs_format_3 or is_format_3(node, text, self.scope)
        return with_subsets(node, self.scope, fixed)

    def _refuse_two_brackets(self, text: str) -> None:
        """`ship[North][3]` would otherwise be read as a product."""
        for found in _TWO_BRACKETS.finditer(text) if self.scope.sets else ():
            name, items = found[1], (*split_items(found[2]), *split_items(found[3]))
            try:
                self.scope.picks(Indexed(name, items))
            except InputError:
                continue
            remedy = f"Use one pair of brackets, as in {name}[{', '.join(items)}]."
            raise InputError(f"{quote(found[0])} is another language's way", remedy)

    def examine(self, node: Node, fixed: Collection[str], place: str, path: Path) -> None:
        """For a formula that has been multiplied out without a mistake."""
        if self.scope.sets and path not in self._examined:
            self._examined.add(path)
            for doubt in doubts_in(node, self.scope, fixed, is_condition=path[-1] == "where"):
                # A doubt about a set would otherwise come up in every formula over it.
                if not (doubt.spellings[-1].of_set and any(doubt.cause == d.cause for d in self.doubts)):
                    self.doubts.append(doubt._replace(place=place, path=path))

    def rows_where(self, text: str, names: Names, points: Points, place: str, path: Path) -> Array:
        """With no condition, all rows."""
        if not text:
            return np.arange(points.count)
        try:
            condition = self.condition(text, names, tuple(points.at))
            rows = conditions_in(self.scope).rows_where(condition, points)
            self.examine(condition, tuple(points.at), f"the condition of {place}", (*path, "where"))
        except InputError as error:
            raise error.at("where") from None
        return rows
