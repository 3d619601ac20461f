"""Reads a document's goals and constraints, each of which may stand for a whole family."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Mistakes, quote
from fgpcore.basics.spelling import Names
from fgpcore.formulas.algebra import Polynomial, collect
from fgpcore.formulas.conditions import rows_where
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.fuzzy import Coefficient, cut_of
from fgpcore.formulas.parser import parse_formula, parse_relation
from fgpcore.formulas.scope import Points
from fgpcore.formulas.sets import element_name, split_key
from fgpcore.formulas.terms import Array
from fgpcore.formulas.tree import Node, Sum
from fgpcore.model.document import Document
from fgpcore.model.entries import Statement, statement
from fgpcore.model.families import Families, Family
from fgpcore.model.hierarchy import Hierarchy
from fgpcore.model.parameters import Parameters, mentions_sets
from fgpcore.model.problem import Constraint, DecisionMaker, Objective, Problem, Variable

Fraction = tuple[Polynomial, Polynomial | None]


class Statements:
    def __init__(
        self, parameters: Parameters, variables: Mapping[str, Variable], names: Names, mistakes: Mistakes
    ) -> None:
        self.expander, self.scope, self.sets = parameters.expander, parameters.scope, parameters.sets
        self.names, self.mistakes = names, mistakes
        self.can_be_negative = {name for name, entry in variables.items() if entry.min < 0}
        self.known_goals: dict[str, Fraction] = {}
        self.known_rows: dict[tuple[str, str], Constraint] = {}
        self.row_families: list[Family] = []

    def reuse(self, problem: Problem) -> None:
        """For a problem without sets, whose parameters and variables are the same."""
        self.known_goals = {o.text: (o.numerator, o.denominator) for o in problem.objectives}
        self.known_rows = {(c.name, c.text): c for c in problem.constraints if c.owner is None}

    def _expanded(self, node: Node, points: Points, or_else: str) -> list[Fraction]:
        """One for each row of `points`."""
        if self.sets and (points.at or mentions_sets(node, self.scope)):
            self.scope.require_fixed([node], tuple(points.at), or_else)
            top, bottom = Evaluation(self.scope, tuple(points.at))(node, points)
            tops = self.scope.algebra.polynomials(top, points.count)
            bottoms = (
                [None] * points.count
                if bottom is None
                else self.scope.algebra.polynomials(bottom, points.count)
            )
            fractions: list[Fraction] = list(zip(tops, bottoms, strict=True))
        else:
            whole, divisor = self.expander.expand(node)
            fractions = [(collect(whole), None if divisor is None else collect(divisor))]
        for side in (side for fraction in fractions if self.can_be_negative for side in fraction if side):
            for monomial, coefficient in side.items():
                if isinstance(coefficient, Coefficient) and (free := self.can_be_negative & set(monomial)):
                    raise InputError(
                        f"{quote(min(free))} has a fuzzy coefficient, but may be negative",
                        "Give it a min of 0 or more, or use a crisp coefficient.",
                    )
        return fractions

    def objectives(self, document: Document, hierarchy: Hierarchy) -> Iterator[Objective]:
        taken: set[str] = set()
        failed: set[tuple[int, str]] = set()
        for position, maker, fixed in hierarchy.makers:
            for direction, key, entry in document.decision_makers[position].goals:
                if (position, key) in failed:
                    continue
                failed.add((position, key))
                with self.mistakes.within(
                    f"goal {quote(key)}", ("decision_makers", position, direction, key)
                ):
                    for objective in self._goals(key, statement(entry), maker, direction, fixed):
                        if taken & (names := {objective.name, *objective.goal_names}):
                            raise InputError("two goals have this name", "Rename one.")
                        taken |= names
                        yield objective
                    failed.remove((position, key))

    def _goals(
        self, key: str, entry: Statement, maker: DecisionMaker, direction: str, fixed: Mapping[str, int]
    ) -> Iterator[Objective]:
        if entry.where or entry.owner:
            raise InputError("only a constraint has a condition (where) or an owner", "Remove it.")
        family, own = self.sets.declared(key)
        more = [name for name in own if name not in fixed]
        self.sets.shape(more, size_limits.GOALS)
        points = Points.single(fixed).crossed(self.sets, more)
        if entry.formula in self.known_goals:
            fractions = [self.known_goals[entry.formula]]
        else:
            node = parse_formula(entry.formula, self.names, self.sets)
            fractions = self._expanded(
                node, points, f"name the goal {_plain(family)}[{{}}], for one goal each"
            )
        for row, (top, bottom) in enumerate(fractions):
            at = {name: int(positions[row]) for name, positions in points.at.items()}
            name = element_name(family, [self.sets.members[each][i] for each, i in at.items()])
            if bottom is not None and not bottom:
                raise InputError(
                    f"the denominator of {name} is empty", "Leave that member out, or correct it."
                )
            yield Objective(name, maker, direction, entry, top, bottom or {(): 1.0}, family, at)

    def constraints(self, document: Document, hierarchy: Hierarchy) -> dict[str, Constraint]:
        self.makers = {maker.name: maker for _, maker, _ in hierarchy.makers}
        rows: dict[str, Constraint] = {}
        exceptions = [key for key in document.constraints if self._names_members(key)]
        for key in [*(key for key in document.constraints if key not in exceptions), *exceptions]:
            entry = statement(document.constraints[key])
            known = self.known_rows.get((key, entry.formula))
            if known and known.statement == entry:
                rows[key] = known
                continue
            with self.mistakes.within(f"constraint {quote(key)}", ("constraints", key)):
                made = (
                    self._exception(key, entry, rows) if key in exceptions else self._family(key, entry, rows)
                )
                rows.update((row.name, row) for row in made)
        return rows

    def _names_members(self, key: str) -> bool:
        """Such a key restates single rows of a family."""
        if not self.sets or not (items := split_key(key)[1]):
            return False
        return any(self.sets.names.find(item) is None for item in items)

    def _family(self, key: str, entry: Statement, rows: Mapping[str, Constraint]) -> list[Constraint]:
        name, own = self.sets.declared(key)
        if name in rows or any(name == family.name for family in self.row_families):
            raise InputError("two constraints have this name", "Rename one.")
        self.sets.shape(own, size_limits.CELLS if entry.where else size_limits.CONSTRAINTS)
        points = Points().crossed(self.sets, own) if own else Points()
        cells = np.arange(points.count)
        if entry.where:
            cells = rows_where(entry.where, self.scope, self.names, points)
        size_limits.check_count(len(rows) + len(cells), size_limits.CONSTRAINTS, "constraints")
        elements = self.sets.elements(name, own, cells)
        made = self._rows(name, elements, entry, points.taken(cells)) if own or len(cells) else []
        self.row_families += [Family(name, own, cells, elements, entry.label, entry.unit)] if own else []
        return made

    def _exception(self, key: str, entry: Statement, rows: Mapping[str, Constraint]) -> list[Constraint]:
        families = Families("family of constraints", self.sets, self.row_families, rows)
        if split_key(key)[0] not in families.by_name:
            self.sets.declared(key)  # says which set is unknown
        name = families.resolve(key)
        family = families.family_of(name)
        if family is None or name not in rows or entry.where:
            raise InputError(
                "this is neither a family nor one row of it", "Name all its sets, or a member of each."
            )
        points = Points.single(families.fixed_by(name))
        merged = rows[name].statement.model_copy(update=entry.stated())
        return self._rows(family.name, [name], merged, points)

    def _rows(self, family: str, names: list[str], entry: Statement, points: Points) -> list[Constraint]:
        relation = parse_relation(entry.formula, self.names, self.sets)
        or_else = f"name the constraint {_plain(family)}[{{}}], for one row each"
        if self.sets:
            self.scope.require_fixed([relation.left, relation.right], tuple(points.at), or_else)
        fractions = self._expanded(Sum([(1, relation.left), (-1, relation.right)]), points, or_else)
        limits = [0.0] * points.count
        for side in (side for fraction in fractions for side in fraction if side):
            if max(map(len, side)) > 1:
                raise _curved(side, fractions[0][1] is not None)
        if fractions and fractions[0][1] is not None:
            right = self._expanded(relation.right, points, or_else)
            limits = [
                cut_of(top.get((), 0.0), 1.0).likely if bottom is None else 0.0 for top, bottom in right
            ]
        return [
            Constraint(name, entry, top, relation.sense, owner, bottom, limit)
            for name, (top, bottom), owner, limit in zip(
                names, fractions, self._owners(entry, points), limits, strict=True
            )
        ]

    def _owners(self, entry: Statement, points: Points) -> list[DecisionMaker | None]:
        """The name of one of the row's sets means that member's own decision maker."""
        if not entry.owner:
            return [None] * points.count
        each, known = entry.owner.removeprefix("each "), Names(self.makers)
        positions: Array | None = None if entry.owner in self.makers else points.at.get(each)
        names = (
            [entry.owner] * points.count
            if positions is None
            else [self.sets.members[each][at] for at in positions]
        )
        return [self.makers[known.require(name, "decision maker")] for name in names]


def _plain(name: str) -> str:
    """Safe inside a format string."""
    return name.replace("{", "{{").replace("}", "}}")


def _curved(side: Polynomial, is_ratio: bool) -> InputError:
    if is_ratio:
        return InputError(
            "it divides by a variable, and is not linear once it is multiplied out",
            "Compare one linear formula over another with a number, or make the ratio a goal.",
        )
    product = next(monomial for monomial in side if len(monomial) > 1)
    return InputError(
        f"it holds {'*'.join(product)}, and constraints must be linear",
        "Remove that product, or make this a goal with a worst value.",
    )
