"""Reads a document's goals and constraints, each of which may stand for a whole family."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Mistakes, Path, quote
from fgpcore.basics.spelling import Names
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.fuzzy import Coefficient, likely_value
from fgpcore.formulas.lookup import Lookup
from fgpcore.formulas.polynomials import Polynomial, collected, expansion_of
from fgpcore.formulas.scope import Points
from fgpcore.formulas.sets import element_name, split_key
from fgpcore.formulas.terms import Array, Terms
from fgpcore.formulas.tree import (
    OPPOSITE,
    Indexed,
    Node,
    Power,
    Product,
    Relation,
    Sum,
    children,
    comparisons,
    descendants,
    to_text,
)
from fgpcore.model.document import Document
from fgpcore.model.entries import Statement, statement
from fgpcore.model.families import Family
from fgpcore.model.hierarchy import Hierarchy
from fgpcore.model.parameters import Parameters, mentions_sets
from fgpcore.model.problem import Constraint, DecisionMaker, Objective, Problem, Variable

Fraction = tuple[Polynomial, Polynomial | None]
_ONE_CELL = np.zeros(1, np.int64)


class _Wording(NamedTuple):
    """What one key of the document says, and the cells of its family that it is for."""

    key: str
    entry: Statement
    cells: Array


class Statements:
    def __init__(
        self, parameters: Parameters, variables: Mapping[str, Variable], names: Names, mistakes: Mistakes
    ) -> None:
        self.expander, self.scope, self.sets = parameters.expander, parameters.scope, parameters.sets
        self.reader, self.names, self.mistakes = parameters.reader, names, mistakes
        self.can_be_negative = {name for name, entry in variables.items() if entry.min < 0}
        self.known_goals: dict[str, Fraction] = {}
        self.known_rows: dict[tuple[str, str], Constraint] = {}
        self.row_families: dict[str, Family] = {}
        self._terms = 0

    def reuse(self, problem: Problem) -> None:
        """For a problem without sets, whose parameters and variables are the same."""
        self.known_goals = {o.text: (o.numerator, o.denominator) for o in problem.objectives}
        self.known_rows = {(c.name, c.text): c for c in problem.constraints if c.owner is None}

    def _expanded(self, node: Node, points: Points, or_else: str, with_atoms: bool = False) -> list[Fraction]:
        """One for each row of `points`."""
        if self.sets and (points.at or mentions_sets(node, self.scope)):
            self.scope.require_fixed([node], tuple(points.at), or_else)
            fractions = Evaluation(self.scope, tuple(points.at)).polynomials(node, points, with_atoms)
            self._terms += sum(len(top) for top, _ in fractions)
            size_limits.check_count(self._terms, size_limits.ALL_TERMS, "terms in the formulas up to here")
        else:
            fractions = [collected(self.expander.expand(node, with_atoms))]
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
                path = ("decision_makers", position, direction, key)
                with self.mistakes.within(f"goal {quote(key)}", path):
                    for objective in self._goals(path, statement(entry), maker, fixed):
                        if taken & (names := {objective.name, *objective.goal_names}):
                            raise InputError("two goals have this name", "Rename one.")
                        taken |= names
                        yield objective
                    failed.remove((position, key))

    def _goals(
        self, path: Path, entry: Statement, maker: DecisionMaker, fixed: Mapping[str, int]
    ) -> Iterator[Objective]:
        if entry.where or entry.owner:
            raise InputError("only a constraint has a condition (where) or an owner", "Remove it.")
        direction, key = map(str, path[-2:])
        family, own = self.sets.declared(key)
        more = [name for name in own if name not in fixed]
        self.sets.shape(more, size_limits.GOALS)
        points = Points.single(fixed).crossed(self.sets, more)
        if entry.formula in self.known_goals:
            fractions = [self.known_goals[entry.formula]]
        else:
            node = self.reader.formula(entry.formula, self.names, tuple(points.at))
            or_else = f"name the goal {_plain(family)}[{{}}], for one goal each"
            fractions = self._expanded(node, points, or_else)
            self.reader.examine(node, tuple(points.at), f"goal {quote(key)}", path)
        for row, (top, bottom) in enumerate(fractions):
            at = {name: int(positions[row]) for name, positions in points.at.items()}
            name = element_name(family, [self.sets.members[each][i] for each, i in at.items()])
            if bottom is not None and not bottom:
                raise InputError(
                    f"the denominator of {name} is empty", "Leave that member out, or correct it."
                )
            is_rough = self.scope.hidden.are_rough(top, bottom or {})
            yield Objective(name, maker, direction, entry, top, bottom or {(): 1.0}, family, at, is_rough)

    def constraints(self, document: Document, hierarchy: Hierarchy) -> dict[str, Constraint]:
        self.makers = {maker.name: maker for _, maker, _ in hierarchy.makers}
        exceptions = self._exceptions(document)
        restating = {key for keys in exceptions.values() for key in keys}
        rows: dict[str, Constraint] = {}
        for key in (key for key in document.constraints if key not in restating):
            entry = statement(document.constraints[key])
            known = self.known_rows.get((key, entry.formula))
            if known and known.statement == entry:
                rows[key] = known
                continue
            wordings: list[_Wording] = []
            with self._within(key):
                name, own = self.sets.declared(key)
                if name in rows or name in self.row_families:
                    raise InputError("two constraints have this name", "Rename one.")
                wordings = [_Wording(key, entry, self._cells(key, entry, own, len(rows)))]
            if not wordings:
                continue
            for other in exceptions.get(name, ()):
                with self._within(other):
                    wordings = self._restated(wordings, own, other, statement(document.constraints[other]))
            rows |= self._family(name, own, wordings)
        return rows

    def _within(self, key: str) -> AbstractContextManager[None]:
        return self.mistakes.within(f"constraint {quote(key)}", ("constraints", key))

    def _exceptions(self, document: Document) -> dict[str, list[str]]:
        """By family, the keys that name members, and so restate some of its rows: the widest first."""
        if not self.sets:
            return {}
        members = {
            key: sum(self.sets.names.find(item) is None for item in split_key(key)[1])
            for key in document.constraints
        }
        families = Names(split_key(key)[0] for key, count in members.items() if "[" in key and not count)
        exceptions: dict[str, list[str]] = {}
        for key in sorted(filter(members.get, members), key=members.__getitem__):
            if family := families.find(split_key(key)[0]):
                exceptions.setdefault(family, []).append(key)
        return exceptions

    def _cells(self, key: str, entry: Statement, own: tuple[str, ...], earlier: int) -> Array:
        if not own and not entry.where:
            return _ONE_CELL
        self.sets.shape(own, size_limits.CELLS if entry.where else size_limits.CONSTRAINTS)
        cells = self._where(key, entry, Points().crossed(self.sets, own))
        size_limits.check_count(earlier + len(cells), size_limits.CONSTRAINTS, "constraints")
        return cells

    def _where(self, key: str, entry: Statement, points: Points) -> Array:
        place = f"constraint {quote(key)}"
        return self.reader.rows_where(entry.where, self.names, points, place, ("constraints", key))

    def _restated(
        self, wordings: list[_Wording], own: tuple[str, ...], key: str, entry: Statement
    ) -> list[_Wording]:
        """An exception takes the rows that it names. If the family has none of them, it adds them."""
        name, items = split_key(key)
        sliced = self.sets.sliced_by(name, own, items)
        fixed = {each: at for each, at in sliced.items() if isinstance(at, int)}
        points = Points.single(fixed).crossed(self.sets, [each for each in own if each not in fixed])
        for each in sliced.keys() - fixed.keys():  # a subset
            points = points.taken(
                np.flatnonzero(self.sets.positions_in(str(sliced[each]), each)[points.at[each]] >= 0)
            )
        points = points.taken(self._where(key, entry, points))
        named = np.ravel_multi_index([points.at[each] for each in own], self.sets.shape(own))
        is_taken = [np.isin(wording.cells, named) for wording in wordings]
        taken = np.concatenate([w.cells[mask] for w, mask in zip(wordings, is_taken, strict=True)])
        kept = [w._replace(cells=w.cells[~mask]) for w, mask in zip(wordings, is_taken, strict=True)]
        merged = wordings[0].entry.model_copy(update=entry.stated())
        return [*kept, _Wording(key, merged, np.sort(taken) if len(taken) else named)]

    def _family(self, name: str, own: tuple[str, ...], wordings: list[_Wording]) -> dict[str, Constraint]:
        """Its rows, in the order of their members."""
        made: dict[int, Constraint] = {}
        for key, entry, cells in wordings:
            if own or len(cells):
                with self._within(key):
                    rows = self._rows(
                        key, self.sets.elements(name, own, cells), entry, Points.of(self.sets, own, cells)
                    )
                    made.update(zip(cells.tolist(), rows, strict=True))
        order = sorted(made)
        if own:
            first = wordings[0].entry
            names = [made[cell].name for cell in order]
            self.row_families[name] = Family(
                name, own, np.array(order, np.int64), names, first.label, first.unit
            )
        return {made[cell].name: made[cell] for cell in order}

    def _rows(self, key: str, names: list[str], entry: Statement, points: Points) -> list[Constraint]:
        written = self.reader.relation(entry.formula, self.names, tuple(points.at))
        or_else = f"name the constraint {_plain(split_key(key)[0])}[{{}}], for one row each"
        *others, rows = (self._compared(each, names, entry, points, or_else) for each in comparisons(written))
        self.reader.examine(written, tuple(points.at), f"constraint {quote(key)}", ("constraints", key))
        for row, other in zip(rows, others[0], strict=True) if others else ():
            row.other_side = other
        return rows

    def _compared(
        self, written: Relation, names: list[str], entry: Statement, points: Points, or_else: str
    ) -> list[Constraint]:
        if self.sets:
            self.scope.require_fixed([written.left, written.right], tuple(points.at), or_else)
        relation = written
        if self.scope.limit_side(written) == "left":
            relation = Relation(written.right, OPPOSITE[written.sense], written.left)
        fractions = self._linear(Sum([(1, relation.left), (-1, relation.right)]), points, or_else)
        limits = self._limits(relation.right, fractions, points, or_else)
        return [
            Constraint(
                name, entry, top, relation.sense, owner, bottom, limit, None, self.scope.hidden.are_rough(top)
            )
            for name, (top, bottom), owner, limit in zip(
                names, fractions, self._owners(entry, points), limits, strict=True
            )
        ]

    def _linear(self, body: Node, points: Points, or_else: str) -> list[Fraction]:
        """Return each row as a linear formula, or one over another. Its products, if any, become one atom."""
        hidden, fractions = self.scope.hidden, self._expanded(body, points, or_else)
        is_curved = any(max(map(len, side)) > 1 for fraction in fractions for side in fraction if side)
        if not is_curved and not any(bottom and hidden.are_rough(top, bottom) for top, bottom in fractions):
            return fractions
        rows: list[Fraction] = []
        text = to_text(next(filter(self._is_product, descendants(body)), body))
        for top, _ in self._expanded(body, points, or_else, with_atoms=True):
            products = expansion_of({names: number for names, number in top.items() if len(names) > 1})
            rest = expansion_of({names: number for names, number in top.items() if len(names) < 2})
            parts = [(1, (rest, None)), (1, (hidden.linear(products, text), None))]
            rows.append(collected(self.expander.total(parts)))
        return rows

    def _is_product(self, node: Node) -> bool:
        """Return whether it multiplies, divides or raises decisions by decisions, or raises them at all."""
        count = sum(map(self.scope.has_variables, children(node))) if isinstance(node, Product | Power) else 0
        return count > isinstance(node, Product)

    def _limits(self, right: Node, rows: list[Fraction], points: Points, or_else: str) -> list[float]:
        """The likely right sides. With variables on both sides, a linear row's is the number that is left."""
        if isinstance(right, float):
            return [right] * points.count
        if self.scope.has_variables(right) and all(bottom is None for _, bottom in rows):
            return [0.0 - likely_value(top.get((), 0.0)) for top, _ in rows]
        return [
            likely_value(top.get((), 0.0)) * (bottom is None)
            for top, bottom in self._expanded(right, points, or_else)
        ]

    def _owners(self, entry: Statement, points: Points) -> list[DecisionMaker | None]:
        """One of the row's sets, or a mapping, means that member's own decision maker."""
        if not entry.owner:
            return [None] * points.count
        names = [entry.owner] * points.count
        each = None if entry.owner in self.makers else self.sets.selector(entry.owner.removeprefix("each "))
        if each and set(self.scope.sets_of(each)) <= points.at.keys():
            at, faults = Lookup(self.scope).members(Indexed(each, ()), points)
            self.scope.algebra.require_sound(Terms.faulty(np.broadcast_to(faults, points.count)))
            names = [self.sets.members[self.sets.target(each)][place] for place in at]
        known = Names(self.makers)
        return [self.makers[known.require(name, "decision maker")] for name in names]


def _plain(name: str) -> str:
    """Safe inside a format string."""
    return name.replace("{", "{{").replace("}", "}}")
