"""Tells a formula that needs problem format 3, since a file is written in the oldest that holds it."""

from __future__ import annotations

import re

from fgpcore.formulas.scope import Scope
from fgpcore.formulas.sets import ENDS
from fgpcore.formulas.tokens import hide_brackets
from fgpcore.formulas.tree import Call, Indexed, Member, Node, Relation, Sum, Total, descendants, name_of

_MAY_CALL = re.compile(r"(?:min|max|abs) ?\(", re.IGNORECASE)


def is_format_3(node: Node, text: str, scope: Scope) -> bool:
    if isinstance(node, Relation) and isinstance(node.left, Relation):
        return True
    if not scope.sets and "%" not in text and not _MAY_CALL.search(text):  # spares a walk of a long formula
        return False
    parts = list(descendants(node))
    has_labels = any(isinstance(part, Member) and "%" in part.text for part in parts)
    has_percentage = "%" in hide_brackets(text)[0] and not has_labels
    return has_percentage or any(_is_new(part, scope) for part in parts)


def _is_new(node: Node, scope: Scope) -> bool:
    sets = scope.sets
    match node:
        case Call():
            return True
        case Total(_, _, where, function):
            return where is not None or function != "sum"
        case Member(text):
            return _is_end(text, scope)
        case Indexed(name, items):
            has_lags = any(pick.lags for pick in scope.picks(node).values())
            return has_lags or name in sets.members or any(_is_end(item, scope) for item in items)
        case Sum(terms):  # places in a set of labels are counted
            names = (name_of(term) or "" for _, term in terms)
            return any(name in sets.members and sets.numbers(name) is None for name in names)
    return False


def _is_end(item: str, scope: Scope) -> bool:
    word = item.rpartition("=")[2].strip()
    is_like_one = word.lower().startswith(ENDS)
    return is_like_one and all(scope.sets.position(name, word) is None for name in scope.sets.members)
