"""Multiplies a formula out for many combinations of members at once."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, quote
from fgpcore.formulas.algebra import collect, reciprocal_of, too_high
from fgpcore.formulas.fuzzy import Coefficient, Factor, FuzzyNumber, cut_of
from fgpcore.formulas.scope import Columns, Points, Scope, Table
from fgpcore.formulas.sets import Pick
from fgpcore.formulas.terms import NONE, Array, Terms, spans
from fgpcore.formulas.tree import Fuzzy, Indexed, Node, Power, Product, Sum, Total, to_text

Fraction = tuple[Terms, Terms | None]  # no denominator: polynomials
_MOST_MULTIPLICATIONS = 8


class Evaluation:
    """`fixed` are the sets of the row. With `origins`, each variable is measured from its entry there."""

    def __init__(self, scope: Scope, fixed: Collection[str], origins: Array | None = None, name: str = ""):
        self.scope, self.sets, self.algebra = scope, scope.sets, scope.algebra
        self.fixed, self.origins, self.name = fixed, origins, name

    def __call__(self, node: Node, points: Points) -> Fraction:
        match node:
            case str():
                return self._lookup(Indexed(node, ()), points), None
            case Indexed():
                return self._lookup(node, points), None
            case Sum(terms):
                return self._sum([(sign, self(term, points)) for sign, term in terms], points.count)
            case Product(factors):
                product = self(factors[0][1], points)
                for operator, factor in factors[1:]:
                    other = self(factor, points)
                    other = other if operator == "*" else self._inverse(other, factor, points)
                    product = self._times(product, other, points.count)
                return product
            case Total():
                return self._total(node, points), None
            case Power():
                return self._power(node, points)
            case Fuzzy():
                return self._fuzzy(node, points), None
        return Terms.numbers(np.full(points.count, node)), None

    def likely(self, node: Node, points: Points) -> Array:
        """The value of a formula without variables, with fuzzy numbers at their likeliest."""
        terms = self._constant(node, points)
        self.algebra.require_sound(terms)
        if not terms.factors.any():
            return terms.totals(points.count)
        numbers = self.algebra.polynomials(terms, points.count)
        return np.array([cut_of(number.get((), 0.0), 1.0).likely for number in numbers])

    def crisp(self, node: Node, points: Points, role: str) -> tuple[Array, Terms]:
        """Each row's plain number, and the faulty terms of the rows that have none."""
        terms = self._constant(node, points, role)
        if terms.factors.any():
            raise _not_plain(role)
        values = terms.totals(points.count)
        return values, terms.taken(terms.fault != NONE)

    def _constant(self, node: Node, points: Points, role: str = "each side") -> Terms:
        terms, bottom = self(node, points)
        if bottom is not None or terms.has_variables:
            raise _not_plain(role)
        return terms

    def cells(self, node: Indexed, points: Points) -> tuple[Array, Array, Array]:
        """For each row: the cell that is meant, and whether a lag runs off the start, or off the end."""
        sets = self.scope.sets_of(node.name)
        cells = np.zeros(points.count, np.int64)
        early, late = np.zeros(points.count, bool), np.zeros(points.count, bool)
        for size, pick in zip(
            self.sets.shape(sets), self.sets.picks(node.name, sets, node.items), strict=True
        ):
            at = _positions(pick, points)
            early, late = early | (at < 0), late | (at >= size)
            cells = cells * size + np.clip(at, 0, size - 1)
        return cells, early, late

    def _lookup(self, node: Indexed, points: Points) -> Terms:
        known = self.scope.tables.get(node.name) or self.scope.variables.get(node.name)
        if known is None and node.name in self.sets.members:
            return self._member_numbers(node, points)
        cells, early, late = self.cells(node, points)
        if known is None:
            return self.algebra.repeated(self.scope.numbers[node.name], points.count)
        rows, parts = np.flatnonzero(~(early | late)), []
        if isinstance(known, Table):
            parts += _of_table(known, rows, cells[rows])
        else:
            parts += self._of_variable(known, rows, cells[rows])
            if known.initial is not None and early.any():
                parts.append(self._initial(known, np.flatnonzero(early), cells[early]))
                early = np.zeros(points.count, bool)
        if len(outside := np.flatnonzero(early | late)):
            parts.append(self._off_the_end(node, points, outside, early, isinstance(known, Columns)))
        return Terms.added(parts)

    def _of_variable(self, variable: Columns, rows: Array, cells: Array) -> list[Terms]:
        columns = variable.columns[cells]
        rows, columns = rows[columns != NONE], columns[columns != NONE]
        moved = [] if self.origins is None else [Terms.of(rows, self.origins[columns])]
        return [Terms.of(rows, 1.0, columns), *moved]

    def _initial(self, variable: Columns, rows: Array, cells: Array) -> Terms:
        assert variable.initial is not None
        at = dict(zip(variable.sets, np.unravel_index(cells, self.sets.shape(variable.sets)), strict=True))
        terms = Evaluation(self.scope, variable.sets)(variable.initial, Points(len(rows), at))[0]
        return terms._replace(row=rows[terms.row])

    def _off_the_end(
        self, node: Indexed, points: Points, rows: Array, early: Array, is_variable: bool
    ) -> Terms:
        def explain(row: int) -> InputError:
            remedy = "leave that row out with a condition (where)."
            return InputError(
                f"for {points.describe(self.sets, row)}, {to_text(node)} lies "
                f"{'before the first' if early[row] else 'after the last'} member",
                f"Give {node.name} an initial value, or {remedy}"
                if is_variable and early[row]
                else remedy.capitalize(),
            )

        return Terms.of(rows, 1.0, fault=self.algebra.faults(points.count, explain) + rows)

    def _member_numbers(self, node: Indexed, points: Points) -> Terms:
        numbers = self.sets.numbers(node.name)
        if numbers is None or node.items:
            raise InputError(
                f"the set {quote(node.name)} is used as a number, and its members are not numbers"
                if numbers is None
                else f"the set {quote(node.name)} takes no brackets",
                "Use a table over that set.",
            )
        return Terms.numbers(numbers[points.at[node.name]])

    def _total(self, node: Total, points: Points) -> Terms:
        wider = points.crossed(self.sets, self.scope.summed_sets(node, self.fixed))
        terms, bottom = self(node.body, wider)
        if bottom is not None:
            raise InputError(
                f"{quote(to_text(node))} divides by a variable inside the sum",
                "Divide one sum by another, as in sum(a*x) / sum(b*x), or give each ratio a goal of its own.",
            )
        return terms._replace(row=terms.row // max(1, wider.count // max(1, points.count)))

    def _sum(self, parts: list[tuple[int, Fraction]], count: int) -> Fraction:
        top = Terms.added([terms.scaled(sign) for sign, (terms, bottom) in parts if bottom is None])
        common: Terms | None = None
        for sign, (terms, bottom) in parts:
            if bottom is None:
                continue
            if common is None or not common.equals(bottom):
                top = self.algebra.times(top, bottom, count)
                terms = terms if common is None else self.algebra.times(terms, common, count)
                common = bottom if common is None else self.algebra.times(common, bottom, count)
            top = Terms.added([top, terms.scaled(sign)])
        return top, common

    def _times(self, left: Fraction, right: Fraction, count: int) -> Fraction:
        if left[1] is not None and right[1] is not None:
            bottom: Terms | None = self.algebra.times(left[1], right[1], count)
        else:
            bottom = right[1] if left[1] is None else left[1]
        return self.algebra.times(left[0], right[0], count), bottom

    def _inverse(self, fraction: Fraction, node: Node, points: Points) -> Fraction:
        top, bottom = fraction[0].simplified(), fraction[1]
        bottom = Terms.numbers(np.ones(points.count)) if bottom is None else bottom
        if top.has_variables:
            return bottom, top
        divisors = top.totals(points.count)
        factors, faults = np.zeros(points.count, np.int32), np.full(points.count, NONE)
        np.maximum.at(faults, top.row, top.fault)
        if top.factors.any():
            for row, expansion in enumerate(self.algebra.expansions(top, points.count)):
                if faults[row] == NONE and isinstance(divisor := collect(expansion).get(()), Coefficient):
                    divisors[row], factors[row] = 1.0, self.algebra.product((reciprocal_of(divisor),))

        def explain(row: int) -> InputError:
            where = f" for {points.describe(self.sets, row)}" if points.at else ""
            return InputError(f"it divides by {to_text(node)}, which is zero{where}", "Correct the divisor.")

        rows = np.arange(points.count)
        is_zero = (divisors == 0) & (faults == NONE)
        faults[is_zero] = self.algebra.faults(points.count, explain) + rows[is_zero]
        inverse = Terms.of(rows, 1 / np.where(faults == NONE, divisors, 1.0), factors=factors, fault=faults)
        return self.algebra.times(bottom, inverse, points.count), None

    def _power(self, node: Power, points: Points) -> Fraction:
        exponents, faulty = self.crisp(node.exponent, points, "a power")
        base, bottom = self(node.base, points)
        base = base.simplified()
        if bottom is None and not base.has_variables and not base.factors.any():
            faulty = Terms.added([faulty, base.taken(base.fault != NONE)])
            with np.errstate(all="ignore"):
                values = base.totals(points.count) ** exponents
            values[faulty.row] = 0.0
            if not (abs(values) <= size_limits.MAGNITUDE).all():
                raise InputError(
                    f"{quote(to_text(node))} has no value, or too large a one", "Correct the power."
                )
            return Terms.added([Terms.numbers(values), faulty]), None
        self.algebra.require_sound(faulty)
        exponent = float(exponents[0]) if points.count else 1.0
        if (exponents != exponent).any() or exponent % 1:
            raise InputError(f"the power in {quote(to_text(node))} is not one whole number", "Use 1 or 2.")
        if abs(exponent) > _MOST_MULTIPLICATIONS:
            raise too_high()
        factor = (base, bottom) if exponent >= 0 else self._inverse((base, bottom), node.base, points)
        result: Fraction = (Terms.numbers(np.ones(points.count)), None)
        for _ in range(int(abs(exponent))):
            result = self._times(result, factor, points.count)
        return result

    def _fuzzy(self, node: Fuzzy, points: Points) -> Terms:
        parts = [self.crisp(part, points, f"each part of {quote(node.shape)}") for part in node.arguments]
        faulty = Terms.added([terms for _, terms in parts])
        rows = np.setdiff1d(np.arange(points.count), faulty.row)
        ends, which = np.unique(
            np.array([values[rows] for values, _ in parts]).T, axis=0, return_inverse=True
        )
        numbers = [Factor(FuzzyNumber.of(node.shape, values), self.name) for values in ends.tolist()]
        products = np.array([self.algebra.product((number,)) for number in numbers], np.int32)
        return Terms.added([Terms.of(rows, 1.0, factors=products[which.ravel()]), faulty])


def _positions(pick: Pick, points: Points) -> Array:
    return np.full(points.count, pick.offset) if pick.source is None else points.at[pick.source] + pick.offset


def _of_table(table: Table, rows: Array, cells: Array) -> list[Terms]:
    owner, entries = spans(table.starts, cells)
    is_faulty = table.faults[cells] != NONE
    faulty = Terms.of(rows[is_faulty], 1.0, fault=table.faults[cells[is_faulty]])
    return [table.terms.taken(entries)._replace(row=rows[owner]), faulty]


def _not_plain(role: str) -> InputError:
    return InputError(f"{role} must be a plain number", "Take variables and fuzzy numbers out of it.")
