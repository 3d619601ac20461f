"""Makes crisp numbers fuzzy, by a share of their value."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from fgpcore.basics import significant
from fgpcore.formulas import Coefficient, Fuzzy, Node, Product, Relation, Sum, Total, cut_of, to_text
from fgpcore.model import DIRECTIONS, Document, Problem, build


def uncertain_candidates(problem: Problem) -> Iterator[tuple[str, str]]:
    """The groups of crisp numbers that can be made fuzzy, each as (kind, name)."""
    yield from (
        ("parameter", name)
        for name, value in problem.parameters.items()
        if not isinstance(value, Coefficient)
    )
    tables = problem.layout.scope.tables.items()
    yield from (("table", name) for name, table in tables if not table.is_fuzzy and table.members is None)
    for name in problem.layout.rows.grouped(problem.layout.by_row):
        yield from (("right side", name), ("coefficients", name))
    yield from (
        ("goal", name) for name in dict.fromkeys(objective.family for objective in problem.objectives)
    )


def made_uncertain(problem: Problem, chosen: Collection[tuple[str, str]], share: float) -> Problem:
    """Turns the chosen crisp numbers n into tri(n - share*n, n, n + share*n)."""
    data, keys = problem.document.stated(), problem.layout.keys

    def triangle(value: float) -> Fuzzy:
        low, high = sorted(significant(value * (1 + side * share), 12) for side in (-1, 1))
        return Fuzzy("tri", [low, value, high])

    def widened(node: Node) -> Node:
        if isinstance(node, float) and node:
            return triangle(node)
        if isinstance(node, Sum):
            return Sum([(sign, widened(term)) for sign, term in node.terms])
        if isinstance(node, Product):
            return Product([(sign, widened(factor)) for sign, factor in node.factors])
        is_sum = isinstance(node, Total) and node.function == "sum"
        return replace(node, body=widened(node.body)) if isinstance(node, Total) and is_sum else node

    def scaled(node: Node) -> Node:
        return Product([("*", triangle(1.0)), ("*", node)])

    def cells(content: Any) -> Any:
        if isinstance(content, dict):
            return {member: cells(inner) for member, inner in content.items()}
        if isinstance(content, list):
            return [cells(inner) for inner in content]
        node = problem.parse(content) if content and isinstance(content, str) else content
        return content and to_text(triangle(node) if isinstance(node, float) else scaled(node))

    def rewrite(table: dict[str, Any], key: str, edit: Callable[[str], str]) -> None:
        holder, field = (table[key], "formula") if isinstance(table[key], dict) else (table, key)
        holder[field] = edit(holder[field])

    def widened_side(is_limit: bool, text: str) -> str:
        relation = problem.parse_relation(text)
        is_limit_left = problem.layout.scope.limit_side(relation) == "left"
        sides = [(relation, "left" if is_limit == is_limit_left else "right")]
        if isinstance(first := relation.left, Relation):  # a range
            sides = [(first, "left"), (relation, "right")] if is_limit else [(first, "right")]
        for holder, side in sides:
            node = getattr(holder, side)
            is_named = is_limit and bool(problem.sets) and widened(node) == node and node != 0.0
            setattr(holder, side, scaled(node) if is_named else widened(node))
        return to_text(relation)

    for kind, name in chosen:
        if kind == "parameter":
            data["parameters"][keys["parameters", name]] = to_text(
                triangle(cut_of(problem.parameters[name], 1).likely)
            )
        elif kind == "table":
            entry = data["parameters"][key := keys["parameters", name]]
            data["parameters"][key] = (
                entry | {"values": cells(entry["values"])} if isinstance(entry, dict) else cells(entry)
            )
        elif kind == "goal":
            for goals in (maker.get(way, {}) for maker in data["decision_makers"] for way in DIRECTIONS):
                for key in [key for key in goals if problem.sets.declared(key)[0] == name]:
                    rewrite(goals, key, lambda text: to_text(widened(problem.parse(text))))
        else:
            for stated in problem.statements_of(name):
                widen = partial(widened_side, kind == "right side")
                rewrite(data["constraints"], keys["constraints", stated], widen)
    return build(Document.read(data))
