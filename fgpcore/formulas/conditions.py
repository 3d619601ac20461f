"""`where`: which combinations of members a variable or a constraint has."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError, quote
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.lookup import Lookup
from fgpcore.formulas.scope import Points, Scope
from fgpcore.formulas.terms import Array
from fgpcore.formulas.tree import Indexed, Logic, Member, Node, Relation, Sum, to_text

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}


def rows_where(condition: Node, scope: Scope, points: Points) -> Array:
    """The rows of `points` that meet the condition. Each part is tested only where it can still matter."""
    match condition:
        case Logic("not", [part]):
            return np.setdiff1d(np.arange(points.count), rows_where(part, scope, points))
        case Logic("and", parts):
            rows = np.arange(points.count)
            for part in parts:
                rows = rows[rows_where(part, scope, points.taken(rows))]
            return rows
        case Logic("or", parts):
            is_met = np.zeros(points.count, bool)
            for part in parts:
                rows = np.flatnonzero(~is_met)
                is_met[rows[rows_where(part, scope, points.taken(rows))]] = True
            return np.flatnonzero(is_met)
        case Relation():
            return np.flatnonzero(_compared(condition, scope, points))
    return np.flatnonzero(_is_filled(condition, scope, points))


def are_level(left: Any, right: Any, size: Any = 0.0) -> Any:
    """Equal but for rounding, as 0.1 + 0.2 and 0.3 are. `size` is that of the terms that went into them."""
    are_whole = (left % 1 == 0) & (right % 1 == 0)
    rounding = tolerances.WRITTEN * np.maximum(size, np.maximum(abs(left), abs(right)))
    return (left == right) | (~are_whole & (abs(left - right) < rounding))


def _require_fixed(node: Node, scope: Scope, points: Points) -> None:
    scope.require_fixed([node], tuple(points.at), "give it the sets [{}]")


def _is_filled(node: Node, scope: Scope, points: Points) -> Array:
    _require_fixed(node, scope, points)
    table = Indexed(node, ()) if isinstance(node, str) else node
    if not isinstance(table, Indexed) or table.name not in scope.tables:
        raise InputError(
            f"{quote(to_text(node))} is neither a table nor a comparison",
            "Name a table, to mean where it has a value, or compare, as in month >= 3.",
        )
    found = Lookup(scope).cells(table, points)
    return scope.tables[table.name].has_value[found.cells] & found.is_found


def _compared(node: Relation, scope: Scope, points: Points) -> Array:
    compare = COMPARISONS[node.sense]
    for own, other, order in ((node.left, node.right, 1), (node.right, node.left, -1)):
        if isinstance(own, str) and own in points.at and scope.sets.numbers(own) is None:
            sides = points.at[own], _positions(own, other, node.sense, scope, points)
            return compare(*sides[::order])
    evaluation = Evaluation(scope, tuple(points.at))
    values, size = [], np.zeros(points.count)
    for side in (node.left, node.right):
        _require_fixed(side, scope, points)
    for side in (node.left, node.right):
        values.append(evaluation.likely(side, points))
        if isinstance(side, Sum):
            size += sum(abs(evaluation.likely(term, points)) for _, term in side.terms)
    left, right = values
    return compare(np.where(are_level(left, right, size), right, left), right)


def _positions(name: str, other: Node, sign: str, scope: Scope, points: Points) -> Any:
    """Where the other side stands in the set `name`. Members that are not numbers compare by that."""
    sets = scope.sets
    if not isinstance(other, str) or other not in points.at:
        return sets.require_member(name, other.text if isinstance(other, Member) else to_text(other))
    if sets.roots[other] != sets.roots[name] and sign not in ("=", "!="):
        raise InputError(f"the members of {name} and {other} have no common order", "Use = or !=.")
    return sets.positions_in(name, other)[points.at[other]]
