"""Formulas that read in two ways. Each keeps the meaning that it always had, and raises a doubt."""

from __future__ import annotations

from collections.abc import Collection

from fgpcore.formulas.doubts import order, sums, twin_sets, zeros
from fgpcore.formulas.doubts.written import Doubt, Spelling, Written
from fgpcore.formulas.scope import Scope
from fgpcore.formulas.tree import Node

__all__ = ["Doubt", "Spelling", "doubts_in"]

_KINDS = (
    sums.nothing_to_add,
    sums.added_twice,
    twin_sets.every_pair,
    order.lag_by_value,
    order.alphabetical_calendar,
    zeros.filled_with_zero,
)


def doubts_in(node: Node, scope: Scope, fixed: Collection[str], is_condition: bool = False) -> list[Doubt]:
    """At most one of each kind, whose spellings settle it throughout the formula."""
    written = Written(node, scope, tuple(fixed), is_condition)
    return [doubt for kind in _KINDS if (doubt := kind(written))]
