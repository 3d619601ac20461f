"""`where`: which combinations of members a variable or a constraint has."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.spelling import Names, plain_label, plain_mathematics
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.parser import parse_formula
from fgpcore.formulas.scope import Points, Scope
from fgpcore.formulas.terms import Array
from fgpcore.formulas.tree import Indexed, Node

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    **dict.fromkeys(("<=", "=<"), operator.le),
    **dict.fromkeys((">=", "=>"), operator.ge),
    **dict.fromkeys(("!=", "<>", "≠"), operator.ne),
    **dict.fromkeys(("==", "="), operator.eq),
    "<": operator.lt,
    ">": operator.gt,
}
_ENCLOSED = r'"[^"]*"|\[[^\]]*\]'


def _split(text: str, separator: str) -> list[str]:
    """Pieces and separators in turn. Those inside quotes or square brackets do not count."""
    pieces, start = [], 0
    for match in re.finditer(rf"{_ENCLOSED}|(?P<separator>{separator})", text, re.IGNORECASE):
        if match["separator"]:
            pieces += [text[start : match.start()].strip(), match[0]]
            start = match.end()
    return [*pieces, text[start:].strip()]


def rows_where(text: str, scope: Scope, names: Names, points: Points) -> Array:
    """The rows of `points` that meet the condition. Each part is tested only where those before it hold."""
    is_met = np.zeros(points.count, bool)
    try:
        for alternative in _split(plain_label(text), r" or ")[::2]:
            rows = np.flatnonzero(~is_met)
            for part in _split(alternative, r" and ")[::2]:
                rows = rows[_Test(scope, names, points.taken(rows)).holds(part)]
            is_met[rows] = True
    except InputError as error:
        raise error.at("where") from None
    return np.flatnonzero(is_met)


class _Test:
    def __init__(self, scope: Scope, names: Names, points: Points) -> None:
        self.scope, self.sets, self.names, self.points = scope, scope.sets, names, points
        self.evaluate = Evaluation(scope, tuple(points.at))

    def holds(self, text: str) -> Array:
        if negated := re.fullmatch(r"(?:not )+(.*)", text, re.IGNORECASE):
            is_odd = negated.start(1) // len("not ") % 2 == 1
            return self.holds(negated[1]) ^ is_odd
        pieces = _split(text, "|".join([*_COMPARISONS, "[≤≥]"]))
        if len(pieces) == 1:
            return self._has_value(text)
        is_met = np.ones(self.points.count, bool)
        for left, sign, right in zip(pieces[::2], pieces[1::2], pieces[2::2], strict=False):
            is_met &= self._compare(left, _COMPARISONS[plain_mathematics(sign)], right)
        return is_met

    def _parsed(self, text: str) -> Node:
        node = parse_formula(text, self.names, self.sets)
        self.scope.require_fixed([node], tuple(self.points.at), "give it the sets [{}]")
        return node

    def _has_value(self, text: str) -> Array:
        node = self._parsed(text)
        node = Indexed(node, ()) if isinstance(node, str) else node
        if not isinstance(node, Indexed) or node.name not in self.scope.tables:
            raise InputError(
                f"{quote(text)} is neither a table nor a comparison",
                "Name a table, to mean where it has a value, or compare, as in month >= 3.",
            )
        cells, early, late = self.evaluate.cells(node, self.points)
        return self.scope.tables[node.name].has_value[cells] & ~early & ~late

    def _compare(self, left: str, compare: Callable[[Any, Any], Any], right: str) -> Array:
        for own, other, order in ((left, right, 1), (right, left, -1)):
            if own in self.points.at and (sides := self._as_members(own, other, compare)):
                return compare(*sides[::order])
        return compare(*(self.evaluate.likely(self._parsed(side), self.points) for side in (left, right)))

    def _as_members(
        self, name: str, other: str, compare: Callable[[Any, Any], Any]
    ) -> tuple[Any, Any] | None:
        """Members that are not numbers are compared by their order in the set."""
        if self.sets.numbers(name) is not None:
            return None
        at = self.points.at[name]
        if other not in self.points.at:
            return at, self.sets.require_member(name, other)
        if self.sets.roots[other] != self.sets.roots[name] and compare not in (operator.eq, operator.ne):
            raise InputError(f"the members of {name} and {other} have no common order", "Use = or !=.")
        places = [self.sets.position(name, member) for member in self.sets.members[other]]
        return at, np.array([-1 if place is None else place for place in places])[self.points.at[other]]
