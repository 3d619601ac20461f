"""Makes crisp numbers fuzzy, by a share of their value."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from fgpcore.basics.numbers import exact, significant
from fgpcore.formulas.fuzzy import Coefficient
from fgpcore.formulas.parser import parse_formula, parse_relation
from fgpcore.formulas.tree import Fuzzy, Node, Product, Sum, to_text
from fgpcore.model.build import build
from fgpcore.model.document import Document
from fgpcore.model.problem import Problem


def uncertain_candidates(problem: Problem) -> Iterator[tuple[str, str]]:
    """The groups of crisp numbers that can be made fuzzy, each as (kind, name)."""
    yield from (
        ("parameter", name)
        for name, value in problem.parameters.items()
        if not isinstance(value, Coefficient)
    )
    for constraint in problem.constraints:
        yield from (("right side", constraint.name), ("coefficients", constraint.name))
    yield from (("goal", objective.name) for objective in problem.objectives)


def made_uncertain(problem: Problem, chosen: Collection[tuple[str, str]], share: float) -> Problem:
    """Turns the chosen crisp numbers n into tri(n - share*n, n, n + share*n)."""
    data, names = problem.document.stated(), problem.formula_names()

    def widened(node: Node) -> Node:
        if isinstance(node, float) and node:
            return Fuzzy(
                "tri", [significant(node * (1 - share), 12), node, significant(node * (1 + share), 12)]
            )
        if isinstance(node, Sum):
            return Sum([(sign, widened(term)) for sign, term in node.terms])
        if isinstance(node, Product):
            return Product([(sign, widened(factor)) for sign, factor in node.factors])
        return node

    for kind, name in chosen:
        if kind == "parameter":
            value = problem.parameters[name]
            assert isinstance(value, float)
            low, high = sorted(significant(value * (1 + side * share), 12) for side in (-1, 1))
            data["parameters"][name] = f"tri({exact(low)}, {exact(value)}, {exact(high)})"
        elif kind == "goal":
            for goals in (
                maker.get(way, {}) for maker in data["decision_makers"] for way in ("maximize", "minimize")
            ):
                if name in goals:
                    goals[name] = to_text(widened(parse_formula(goals[name], names)))
        else:
            relation, side = (
                parse_relation(data["constraints"][name], names),
                "right" if kind == "right side" else "left",
            )
            setattr(relation, side, widened(getattr(relation, side)))
            data["constraints"][name] = to_text(relation)
    return build(Document.read(data))
