"""Reads the formulas of one document, and gathers the doubts that they raise."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from fgpcore.basics.errors import InputError, Path
from fgpcore.basics.spelling import Names
from fgpcore.formulas.condition_parser import parse_condition
from fgpcore.formulas.conditions import rows_where
from fgpcore.formulas.doubts import Doubt, doubts_in
from fgpcore.formulas.scope import Points, Scope
from fgpcore.formulas.terms import Array
from fgpcore.formulas.tree import Node


class Reader:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.doubts: list[Doubt] = []
        self._examined: set[Path] = set()  # a goal of “each plant” is read once for each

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
            condition = parse_condition(text, names, self.scope.sets)
            rows = rows_where(condition, self.scope, points)
            self.examine(condition, tuple(points.at), f"the condition of {place}", (*path, "where"))
        except InputError as error:
            raise error.at("where") from None
        return rows
