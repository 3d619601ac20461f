"""A goal's value at a plan, term by term and member by member."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from fgpcore.analysis.risk import Outcome
from fgpcore.formulas.algebra import Expander
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.polynomials import collected
from fgpcore.formulas.scope import Points, Scope
from fgpcore.formulas.subsets import with_subsets
from fgpcore.formulas.tree import EXPECTED, Node, Product, Sum, Total, descendants, to_text
from fgpcore.model.problem import Problem
from fgpcore.steps.result import Plan, Record

_MOST_MEMBERS = 500


class Term(Record):
    text: str
    value: float
    by_member: dict[str, list[float]] = {}  # for each set that it adds over
    mean_over: list[str] = []  # the alternatives, whose members' values are not parts of it


class Breakdown(Record):
    """With the likely numbers."""

    terms: list[Term]
    divisor: list[Term] = []  # of a ratio


def breakdown(problem: Problem, goal: str, plan: Plan) -> Breakdown:
    objective, scope = problem.goals[goal], problem.layout.scope
    node = with_subsets(problem.parse(objective.text), scope, objective.fixed)
    node = scope.with_sets_named(_written_out(node, scope, objective.fixed), objective.fixed)
    factors = node.factors if isinstance(node, Product) else [("*", node)]
    is_divisor = [sign == "/" and scope.has_variables(factor) for sign, factor in factors]
    top = [pair for pair, is_below in zip(factors, is_divisor, strict=True) if not is_below]
    bottom = [("*", pair[1]) for pair, is_below in zip(factors, is_divisor, strict=True) if is_below]
    values = _Values(problem, objective.fixed, plan)
    terms, divisor = (
        [values.term(*term) for term in _terms(_product(own))] if own else [] for own in (top, bottom)
    )
    return Breakdown(terms=terms, divisor=divisor)


def _written_out(node: Node, scope: Scope, fixed: Collection[str]) -> Node:
    """A goal that is just a quantity, or its expected value, has that quantity's terms."""
    while isinstance(node, str) and (named := scope.quantities.get(node)) and {*named.sets} == {*fixed}:
        node = named.formula
    if isinstance(node, Total) and node.function == EXPECTED:
        over = scope.summed_sets(node, fixed)
        return replace(node, body=_written_out(node.body, scope, [*fixed, *over]), over=over)
    return node


def _product(factors: list[tuple[str, Node]]) -> Node:
    return factors[0][1] if len(factors) == 1 else Product(factors)


def _terms(node: Node, sign: int = 1) -> Iterator[tuple[int, Node]]:
    """A sum of sums comes apart too."""
    if isinstance(node, Sum):
        for own, term in node.terms:
            yield from _terms(term, sign * own)
    elif isinstance(node, Total) and node.adds and isinstance(node.body, Sum):
        yield from ((own, replace(node, body=term)) for own, term in _terms(node.body, sign))
    else:
        yield sign, node


class _Values:
    def __init__(self, problem: Problem, fixed: Mapping[str, int], plan: Plan) -> None:
        self.scope, self.fixed, self.outcome = problem.layout.scope, fixed, Outcome(problem, plan)
        self.expander = Expander()
        self.expander.quantities = self.scope.quantities
        self.expander.parameters, self.expander.hidden = dict(self.scope.numbers), self.scope.hidden

    def term(self, sign: int, node: Node) -> Term:
        by_member = {
            name: [sign * value for value in self._of(part, [name])] for name, part in self._parts(node)
        }
        value = sign * self._of(node, [])[0]
        if isinstance(node, Total) and node.function == EXPECTED:
            return Term(text=_wording(node.body), value=value, by_member=by_member, mean_over=node.over)
        return Term(text=_wording(node), value=value, by_member=by_member)

    def _parts(self, node: Node) -> Iterator[tuple[str, Node]]:
        """For each set of the term's one sum, the term without that set added up."""
        if isinstance(node, Total) and node.function == EXPECTED:
            yield from ((name, replace(node, body=part)) for name, part in self._parts(node.body))
            for name in node.over:
                if name not in self.fixed and len(self.scope.sets.members[name]) <= _MOST_MEMBERS:
                    rest = [each for each in node.over if each != name]
                    yield name, replace(node, over=rest) if rest else node.body
            return
        factors = node.factors if isinstance(node, Product) else [("*", node)]
        sums = [
            at
            for at, (_, factor) in enumerate(factors)
            if any(isinstance(p, Total) for p in descendants(factor))
        ]
        operator, total = factors[sums[0]] if len(sums) == 1 else ("", None)
        if operator == "*" and isinstance(total, Total) and total.function == "sum":
            for name in total.over:
                if name not in self.fixed and len(self.scope.sets.members[name]) <= _MOST_MEMBERS:
                    part = replace(total, over=[each for each in total.over if each != name])
                    yield name, _product([*factors[: sums[0]], ("*", part), *factors[sums[0] + 1 :]])

    def _of(self, node: Node, more: Sequence[str]) -> list[float]:
        if self.scope.sets:
            points = Points.single(self.fixed).crossed(self.scope.sets, more)
            fractions = Evaluation(self.scope, tuple(points.at)).polynomials(node, points)
        else:
            fractions = [collected(self.expander.expand(node))]
        return [
            self.outcome.value(top) / (self.outcome.value(bottom or {(): 1.0}) or math.nan)
            for top, bottom in fractions
        ]


def _wording(node: Node) -> str:
    """Without the sums, which the table's columns show."""

    def bare(node: Node) -> Node:
        if isinstance(node, Total) and node.function == "sum" and node.where is None:
            return bare(node.body)
        if isinstance(node, Product):
            parts = ((sign, bare(factor)) for sign, factor in node.factors)
            return Product(
                [
                    pair
                    for sign, part in parts
                    for pair in (
                        part.factors if sign == "*" and isinstance(part, Product) else [(sign, part)]
                    )
                ]
            )
        return node

    return to_text(bare(node)).replace("*", " × ")
