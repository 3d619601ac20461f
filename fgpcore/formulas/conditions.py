"""`where`: which combinations of members a variable, a constraint or a sum has."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError, quote
from fgpcore.formulas.lookup import Lookup
from fgpcore.formulas.scope import Points, Scope
from fgpcore.formulas.terms import NONE, Array, spans
from fgpcore.formulas.tree import Indexed, Logic, Member, Node, Relation, Sum, name_of, to_text

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}


Likely = Callable[[Node, Points], Array]  # the value of a formula of data, in each row


def are_level(left: Any, right: Any, size: Any = 0.0) -> Any:
    """Equal but for rounding, as 0.1 + 0.2 and 0.3 are. `size` is that of the terms that went into them."""
    are_whole = (left % 1 == 0) & (right % 1 == 0)
    rounding = tolerances.WRITTEN * np.maximum(size, np.maximum(abs(left), abs(right)))
    return (left == right) | (~are_whole & (abs(left - right) < rounding))


class Conditions:
    def __init__(self, scope: Scope, likely: Likely) -> None:
        self.scope, self.sets, self.likely = scope, scope.sets, likely
        self.lookup = Lookup(scope)

    def rows_where(self, condition: Node, points: Points) -> Array:
        """The rows of `points` that meet the condition. Each part is tested only where it can matter."""
        match condition:
            case Logic("not", [part]):
                return np.setdiff1d(
                    np.arange(points.count), self.rows_where(part, points), assume_unique=True
                )
            case Logic("and", parts):
                rows = np.arange(points.count)
                for part in parts:
                    rows = rows[self.rows_where(part, points.taken(rows))]
                return rows
            case Logic("or", parts):
                is_met = np.zeros(points.count, bool)
                for part in parts:
                    rows = np.flatnonzero(~is_met)
                    is_met[rows[self.rows_where(part, points.taken(rows))]] = True
                return np.flatnonzero(is_met)
        self.scope.require_fixed([condition], tuple(points.at), "give it the sets [{}]")
        test = self._compared if isinstance(condition, Relation) else self._is_filled
        return np.flatnonzero(test(condition, points))  # type: ignore[arg-type]

    def crossed_where(self, points: Points, more: Sequence[str], condition: Node) -> tuple[Array, Points]:
        """Each row with the combinations of `more` that meet the condition; and first, whose each is."""
        parts = condition.parts if isinstance(condition, Logic) and condition.word == "and" else [condition]
        joined = next(filter(None, (self._joined(points, more, part) for part in parts)), None)
        if joined is None:
            wider = points.crossed(self.sets, more)
            joined = np.arange(wider.count) // max(1, wider.count // max(1, points.count)), wider
        rows = self.rows_where(condition, joined[1])
        return joined[0][rows], joined[1].taken(rows)

    def _joined(self, points: Points, more: Sequence[str], node: Node) -> tuple[Array, Points] | None:
        """For `home = region`: each region with its own plants, without pairing it with all the others."""
        if not isinstance(node, Relation) or node.sense != "=":
            return None
        sides = self._selector(node.left), self._selector(node.right)
        for inner, outer in (sides, sides[::-1]):
            if inner is None or outer is None or not self._can_match(inner, outer):
                return None
            inside, outside = (set(self.scope.free_sets(side, ())) for side in (inner, outer))
            if inside <= set(more) and outside <= points.at.keys() - set(more):
                added, name = Points().crossed(self.sets, more), self.sets.target(inner.name)
                keys, wanted = self._places(inner, name, added), self._places(outer, name, points)
                order = np.argsort(keys, kind="stable")
                starts = np.searchsorted(keys[order], np.arange(NONE, len(self.sets.members[name]) + 1))
                starts[0] = starts[1]  # no member equals no member
                owner, entries = spans(starts, wanted - NONE)
                return owner, Points(len(owner), {**points.taken(owner).at, **added.taken(order[entries]).at})
        return None

    def _can_match(self, one: Indexed, other: Indexed) -> bool:
        """Whether equal members have equal labels, which 1 and 1.0 in two sets do not."""
        first, second = self.sets.target(one.name), self.sets.target(other.name)
        return self.sets.order_of(first) == self.sets.order_of(second) or self.sets.numbers(first) is None

    def _selector(self, node: Node) -> Indexed | None:
        """The node, if it is a set or a mapping."""
        name = name_of(node)
        if name not in self.sets.members and name not in self.sets.mappings:
            return None
        return node if isinstance(node, Indexed) else Indexed(str(name), ())

    def _places(self, node: Indexed, in_set: str, points: Points) -> Array:
        """Where each row's member stands in that set. NONE if it is not there, or a mapping has none."""
        at, faults = self.lookup.members(node, points)
        return np.where(faults == NONE, self.sets.positions_in(in_set, self.sets.target(node.name))[at], NONE)

    def _is_filled(self, node: Node, points: Points) -> Array:
        """A subset counts as filled for its members."""
        table = Indexed(node, ()) if isinstance(node, str) else node
        is_subset = isinstance(table, Indexed) and table.name in self.sets.members
        if is_subset and isinstance(table, Indexed) and (table.items or table.name in self.sets.parents):
            return self.lookup.cells(table, points).is_found
        if not isinstance(table, Indexed) or table.name not in self.scope.tables:
            raise InputError(
                f"{quote(to_text(node))} is neither a table nor a comparison",
                "Name a table, to mean where it has a value, or compare, as in month >= 3.",
            )
        found = self.lookup.cells(table, points)
        return self.scope.tables[table.name].has_value[found.cells] & found.is_found

    def _compared(self, node: Relation, points: Points) -> Array:
        compare = COMPARISONS[node.sense]
        for own, other, order in ((node.left, node.right, 1), (node.right, node.left, -1)):
            selector = self._selector(own)
            if selector and (places := self._both_places(selector, other, node.sense, points)):
                is_known = (places[0] != NONE) & (places[1] != NONE)
                return np.where(is_known, compare(*places[::order]), node.sense == "!=")
        values = []
        is_known = np.ones(points.count, bool)
        for selector in filter(None, map(self._selector, (node.left, node.right))):
            is_known &= self.lookup.members(selector, points)[1] == NONE
        known = points if is_known.all() else points.taken(np.flatnonzero(is_known))
        size = np.zeros(known.count)
        for side in (node.left, node.right):
            values.append(self.likely(side, known))
            if isinstance(side, Sum):
                size += sum(abs(self.likely(term, known)) for _, term in side.terms)
        left, right = values
        is_met = np.full(points.count, node.sense == "!=")
        is_met[is_known] = compare(np.where(are_level(left, right, size), right, left), right)
        return is_met

    def _both_places(self, own: Indexed, other: Node, sense: str, points: Points) -> tuple[Array, Any] | None:
        """Members that are not numbers compare by their place in their set. None where values compare."""
        sets, name, second = self.sets, self.sets.target(own.name), self._selector(other)
        common = sets.order_of(name)
        if isinstance(other, Member):
            is_own = sets.place(name, other.text) is not None
            at = sets.require_place(name if is_own else common, other.text)
            return self._places(own, common, points), sets.positions_in(common, name)[at] if is_own else at
        if second is None or sets.numbers(name) is not None:
            return None
        if sets.order_of(sets.target(second.name)) != common and sense not in ("=", "!="):
            raise InputError(
                f"the members of {name} and {sets.target(second.name)} have no common order", "Use = or !=."
            )
        return self._places(own, common, points), self._places(second, common, points)
