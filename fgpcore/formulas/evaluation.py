"""Multiplies a formula out for many combinations of members at once.

Polynomials stay on arrays. Whatever divides by a variable goes row by row through `arithmetic.py`, so that a
family means what its written-out rows mean. So does whatever makes an atom, through `nonlinear.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial
from itertools import pairwise

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, quote
from fgpcore.formulas.algebra import Expander
from fgpcore.formulas.arithmetic import CONSTANT, Expansion, Fraction, TooHigh, raised, too_high
from fgpcore.formulas.conditions import Conditions
from fgpcore.formulas.functions import FUNCTIONS, Curve, Piecewise, Smooth
from fgpcore.formulas.fuzzy import Coefficient, Factor, FuzzyNumber, likely_value
from fgpcore.formulas.lookup import Lookup
from fgpcore.formulas.nonlinear import Nonlinear
from fgpcore.formulas.polynomials import Polynomial, collect, collected, not_plain, reciprocal_of
from fgpcore.formulas.scope import Points, Scope, fixed_inside
from fgpcore.formulas.terms import NONE, Array, Terms, spans
from fgpcore.formulas.tree import (
    EXPECTED,
    Call,
    Fuzzy,
    Indexed,
    Node,
    Power,
    Product,
    Sum,
    Total,
    descendants,
    name_of,
    to_text,
)

Value = Terms | list[Fraction]


def conditions_in(scope: Scope) -> Conditions:
    def likely(node: Node, points: Points) -> Array:
        return Evaluation(scope, tuple(points.at), Lookup(scope, counts_places=True)).likely(node, points)

    return Conditions(scope, likely)


class Evaluation:
    """`fixed` are the sets of the row. `table` names the parameter that the formula defines, if it does."""

    def __init__(self, scope: Scope, fixed: Collection[str], lookup: Lookup | None = None, table: str = ""):
        self.scope, self.sets, self.algebra = scope, scope.sets, scope.algebra
        self.fixed = tuple(fixed)
        self.table = table
        self._own_sets = self.fixed if table else ()
        self._lookup = lookup or Lookup(scope)
        self._arithmetic = Expander(size_limits.ARRAY_TERMS)
        self._nonlinear = Nonlinear(self._arithmetic, scope.hidden)
        self._with_atoms = False

    def polynomials(
        self, node: Node, points: Points, with_atoms: bool = False
    ) -> list[tuple[Polynomial, Polynomial | None]]:
        """Each row's numerator, and its denominator if it has one."""
        value = self._of_atoms(node, points) if with_atoms else self._whole(node, points)
        if isinstance(value, Terms):
            return [(top, None) for top in self.algebra.polynomials(value, points.count)]
        return [collected(fraction) for fraction in value]

    def data(self, node: Node, points: Points, role: str = "each side") -> Terms:
        """A formula that must hold no variable."""
        value = self._whole(node, points)
        if not isinstance(value, Terms) or value.has_variables:
            raise not_plain(role)
        return value

    def likely(self, node: Node, points: Points) -> Array:
        """The value of such a formula, with fuzzy numbers at their likeliest."""
        terms = self.data(node, points)
        self.algebra.require_sound(terms)
        if not terms.factors.any():
            return terms.totals(points.count)
        numbers = self.algebra.polynomials(terms, points.count)
        return np.array([likely_value(number.get((), 0.0)) for number in numbers])

    def _crisp(self, node: Node, points: Points, role: str) -> tuple[Array, Terms]:
        """Each row's plain number, and the faulty terms of the rows that have none."""
        terms = self.data(node, points, role)
        if terms.factors.any():
            raise not_plain(role)
        return terms.totals(points.count), terms.taken(terms.fault != NONE)

    def _whole(self, node: Node, points: Points) -> Value:
        """Return it as fractions of quadratics if it is such, and otherwise as polynomials of atoms."""
        fixed = self.fixed
        try:
            return self._value(node, points)
        except TooHigh:
            self.fixed = fixed
            return self._of_atoms(node, points)

    def _of_atoms(self, node: Node, points: Points) -> Terms:
        before, self._with_atoms = self._with_atoms, True
        value = self._value(node, points)
        self._with_atoms = before
        assert isinstance(value, Terms)
        return value

    def _row_by_row(self, make: Callable[..., Expansion], points: Points, *arguments: Terms) -> Terms:
        """Return what `make` gives for each row's expansions. A row that it refuses becomes a fault."""
        faults = np.max([terms.faults(points.count) for terms in arguments], axis=0)
        each = [self.algebra.expansions(terms, points.count) for terms in arguments]
        return self._made(lambda row: make(*(own[row] for own in each)), points, faults)

    def _made(self, make: Callable[[int], Expansion], points: Points, faults: Array) -> Terms:
        made: list[Expansion] = [{} for _ in range(points.count)]
        errors: dict[int, InputError] = {}

        def explain(row: int) -> InputError:
            where = f" (for {points.describe(self.sets, row)})" if points.at else ""
            return InputError(errors[row].cause + where, errors[row].remedy)

        for row in np.flatnonzero(faults == NONE).tolist():
            try:
                made[row] = make(row)
            except InputError as error:
                errors[row] = error
        if errors:
            faults[list(errors)] = self.algebra.faults(points.count, explain) + np.array(list(errors))
        return Terms.added([self.algebra.terms(made), Terms.faulty(faults)])

    def _value(self, node: Node, points: Points) -> Value:
        match node:
            case str():
                return self._value(Indexed(node, ()), points)
            case Indexed(name) if name in self.scope.quantities:
                return self._quantity(node, points)
            case Indexed():
                return self._lookup.terms(node, points)
            case Sum():
                return self._sum(node, points)
            case Product():
                return self._product(node, points)
            case Total():
                return self._total(node, points)
            case Call():
                return self._call(node, points)
            case Power():
                return self._power(node, points)
            case Fuzzy():
                return self._fuzzy(node, points)
        return Terms.numbers(np.full(points.count, node))

    def rows_with_a_value(self, node: Node, points: Points) -> Array:
        """Return the rows for which a formula needs no empty cell, and no member beyond a set's ends."""
        value = self._whole(node, points)
        return (
            np.flatnonzero(value.faults(points.count) == NONE)
            if isinstance(value, Terms)
            else np.arange(points.count)
        )

    def _quantity(self, node: Indexed, points: Points) -> Value:
        """It is multiplied out once, for all its cells, and then looked up like a table."""
        quantity, known = self.scope.quantities[node.name], self._lookup.multiplied_out
        whole = Points().crossed(self.sets, quantity.sets)
        key = quantity, self._with_atoms
        if key not in known:
            inner = Evaluation(self.scope, quantity.sets, self._lookup)
            value = (inner._of_atoms if self._with_atoms else inner._value)(quantity.formula, whole)
            known[key] = value.simplified() if isinstance(value, Terms) else value
            held = sum(len(own.row) for own in known.values() if isinstance(own, Terms))
            size_limits.check_count(held, size_limits.ALL_TERMS, "terms in the named totals")
        value, found = known[key], self._lookup.cells(node, points)
        missing = Terms.faulty(self._lookup.faults_of(node, points, found))
        if not isinstance(value, Terms):
            self.algebra.require_sound(missing)
            return [value[cell] for cell in found.cells.tolist()]
        rows, (terms, starts) = np.flatnonzero(found.is_found), value.by_row(whole.count)
        size_limits.check_count(
            int(np.diff(starts)[found.cells[rows]].sum()), size_limits.ARRAY_TERMS, "terms"
        )
        owner, entries = spans(starts, found.cells[rows])
        return Terms.added([terms.taken(entries)._replace(row=rows[owner]), missing])

    def _rows(self, value: Value, count: int) -> list[Fraction]:
        if not isinstance(value, Terms):
            return value
        self.algebra.require_sound(value)
        return [(expansion, None) for expansion in self.algebra.expansions(value, count)]

    def _sum(self, node: Sum, points: Points) -> Value:
        signs = [sign for sign, _ in node.terms]
        values = [self._value(term, points) for _, term in node.terms]
        arrays = [v.scaled(sign) for sign, v in zip(signs, values, strict=True) if isinstance(v, Terms)]
        if len(arrays) == len(values):
            return Terms.added(arrays)
        rows = zip(*(self._rows(value, points.count) for value in values), strict=True)
        return [self._arithmetic.total(zip(signs, row, strict=True)) for row in rows]

    def _product(self, node: Product, points: Points) -> Value:
        product = self._value(node.factors[0][1], points)
        for operator, factor in node.factors[1:]:
            other = self._value(factor, points)
            if operator == "/":
                other = self._inverse(other, factor, points, node)
            product = self._times(product, other, points, node)
        return product

    def _times(self, left: Value, right: Value, points: Points, node: Node) -> Value:
        count = points.count
        if not (isinstance(left, Terms) and isinstance(right, Terms)):
            return list(map(self._arithmetic.times, self._rows(left, count), self._rows(right, count)))
        if self._with_atoms and left.degree + right.degree > 2:
            linear = partial(self.scope.hidden.linear, text=to_text(node))
            left, right = (self._row_by_row(linear, points, s) if s.degree == 2 else s for s in (left, right))
        return self.algebra.times(left, right, count)

    def _total(self, node: Total, points: Points) -> Value:
        summed = self.scope.summed_sets(node, self.fixed)
        if node.where is None:
            wider = points.crossed(self.sets, summed)
            owner = np.arange(wider.count) // max(1, wider.count // max(1, points.count))
        else:
            owner, wider = conditions_in(self.scope).crossed_where(points, summed, node.where)
        if not node.adds:
            present = np.flatnonzero(~self._is_absent(node.body, wider))
            owner, wider = owner[present], wider.taken(present)
        outside = self.fixed
        self.fixed = fixed_inside(node, outside)
        value = self._value(node.body, wider)
        self.fixed = outside
        if not node.adds:
            return self._extrema(node, value, owner, points)
        for name in summed if node.function == EXPECTED else ():
            chances = Terms.numbers(self.sets.chances_of(name)[wider.at[name]])
            value = self._times(chances, value, wider, node)
        if isinstance(value, Terms):
            return value._replace(row=owner[value.row])
        starts = np.searchsorted(owner, np.arange(points.count + 1)).tolist()
        return [self._arithmetic.total((1, part) for part in value[a:b]) for a, b in pairwise(starts)]

    def _is_absent(self, node: Node, points: Points) -> Array:
        """The rows in which none of the formula's variables exists. A min or a max passes over them."""
        parts = list(descendants(node))
        names = [part for part in parts if name_of(part) in self.scope.variables]
        if not names or any(isinstance(part, Total) for part in parts):
            return np.zeros(points.count, bool)
        indexed = (part if isinstance(part, Indexed) else Indexed(str(part), ()) for part in names)
        return np.all([self._lookup.is_absent(part, points) for part in indexed], axis=0)

    def _call(self, node: Call, points: Points) -> Terms:
        function = FUNCTIONS[node.function]
        if isinstance(function, Smooth):
            return self._smooth(function, self._of_atoms(node.arguments[0], points), points, to_text(node))
        if isinstance(function, Curve):
            return self._curve(node, points)
        count, parts, terms = len(node.arguments), [], 0
        for at, argument in enumerate(node.arguments):
            value = self._value(argument, points)
            if not isinstance(value, Terms):
                raise too_high()
            terms += len(value.row)
            if value.has_variables:
                self.scope.hidden.require_room(count * points.count, terms)
            size_limits.check_count(
                max(terms, at * points.count), size_limits.ARRAY_TERMS, "terms in its arguments"
            )
            parts.append(value._replace(row=value.row * count + at))
        return self._extrema(node, Terms.added(parts), np.repeat(np.arange(points.count), count), points)

    def _smooth(self, function: Smooth, argument: Terms, points: Points, text: str) -> Terms:
        is_plain = not argument.has_variables and not argument.factors.any()
        if is_plain and (argument.fault == NONE).all():
            numbers = argument.totals(points.count)
            if function.is_defined(numbers).all():  # a table may have millions of cells
                self.scope.hidden.needs_format_4 = True
                return Terms.numbers(function.values(numbers))
        return self._row_by_row(lambda own: self.scope.hidden.smooth(function, own, text), points, argument)

    def _curve(self, node: Call, points: Points) -> Terms:
        """A point of which both cells are empty is left out, so curves may have different numbers of them."""
        text, argument = to_text(node), self._of_atoms(node.arguments[0], points)
        along = self.scope.set_of_points(node, self.fixed)
        wider, count = points.crossed(self.sets, [along]), len(self.sets.members[along])
        places, faulty = self._crisp(node.arguments[1], wider, f"each place of {quote(text)}")
        heights = self.data(node.arguments[2], wider, f"each height of {quote(text)}")
        lacking = np.array([faulty.faults(wider.count), heights.faults(wider.count)])
        is_left_out = self.algebra.is_empty_cell(lacking[0]) & self.algebra.is_empty_cell(lacking[1])
        of_points = np.where(is_left_out, NONE, lacking.max(axis=0)).reshape(-1, count)
        faults = np.maximum(argument.faults(points.count), of_points.max(axis=1, initial=NONE))
        arguments = self.algebra.expansions(argument, points.count)
        each_height = self.algebra.expansions(heights, wider.count)

        def curve(row: int) -> Expansion:
            own = (at for at in range(row * count, (row + 1) * count) if not is_left_out[at])
            return self._nonlinear.curve(
                arguments[row], [(float(places[k]), each_height[k]) for k in own], text
            )

        return self._made(curve, points, faults)

    def _extrema(self, node: Call | Total, arguments: Value, owner: Array, points: Points) -> Terms:
        """Argument k is one of row `owner[k]`, and they stand in the order of their rows."""
        function, text = FUNCTIONS[node.function], to_text(node)
        assert isinstance(function, Piecewise)
        if not isinstance(arguments, Terms):
            raise too_high()
        if arguments.degree == 2 and not self._with_atoms and arguments.simplified().degree == 2:
            raise too_high()

        def explain(row: int) -> InputError:
            where = f" for {points.describe(self.sets, row)}" if points.at else ""
            return InputError(f"{quote(text)} has nothing to choose from{where}", "Loosen its condition.")

        starts = np.searchsorted(owner, np.arange(points.count + 1))
        faults = arguments._replace(row=owner[arguments.row]).faults(points.count)
        if len(bare := np.flatnonzero(np.diff(starts) == 0)):
            faults[bare] = self.algebra.faults(points.count, explain) + bare
        rows = np.flatnonzero(faults == NONE)
        if arguments.has_variables or arguments.factors.any():
            if arguments.has_variables:
                self.scope.hidden.require_room(len(owner) * len(function.slopes), len(arguments.row))
            each, edges = self.algebra.expansions(arguments, len(owner)), starts.tolist()
            found = [
                self.scope.hidden.extremum(function, each[edges[r] : edges[r + 1]], text)
                for r in rows.tolist()
            ]
            terms = self.algebra.terms(found)
        else:
            pieces = function.sign * np.outer(arguments.totals(len(owner)), function.slopes)
            largest = np.full(points.count, -np.inf)
            np.maximum.at(largest, owner, pieces.max(axis=1))
            terms = Terms.numbers(function.sign * largest[rows])
        return Terms.added([terms._replace(row=rows[terms.row]), Terms.faulty(faults)])

    def _inverse(self, value: Value, node: Node, points: Points, quotient: Node) -> Value:
        if isinstance(value, Terms) and not (value := value.simplified()).has_variables:
            return self._reciprocals(value, node, points)
        if isinstance(value, Terms) and self._with_atoms:
            return self._row_by_row(partial(self._nonlinear.inverse, text=to_text(quotient)), points, value)
        # Where all of a divisor's variables are absent, the row keeps an empty denominator.
        return [
            self._arithmetic.inverse(row) if row[0] else ({CONSTANT: 1.0}, {})
            for row in self._rows(value, points.count)
        ]

    def _reciprocals(self, terms: Terms, node: Node, points: Points) -> Terms:
        divisors = terms.totals(points.count)
        factors, faults = np.zeros(points.count, np.int32), terms.faults(points.count)
        if terms.factors.any():
            for row, expansion in enumerate(self.algebra.expansions(terms, points.count)):
                if faults[row] == NONE and isinstance(divisor := collect(expansion).get(()), Coefficient):
                    divisors[row], factors[row] = 1.0, self.algebra.product((reciprocal_of(divisor),))

        def explain(row: int) -> InputError:
            where = f" for {points.describe(self.sets, row)}" if points.at else ""
            return InputError(f"it divides by {to_text(node)}, which is zero{where}", "Correct the divisor.")

        rows = np.arange(points.count)
        is_zero = (divisors == 0) & (faults == NONE)
        faults[is_zero] = self.algebra.faults(points.count, explain) + rows[is_zero]
        return Terms.of(rows, 1 / np.where(faults == NONE, divisors, 1.0), factors=factors, fault=faults)

    def _power(self, node: Power, points: Points) -> Value:
        exponent, base = self._value(node.exponent, points), self._value(node.base, points)
        is_plain = isinstance(exponent, Terms) and not exponent.has_variables and not exponent.factors.any()
        is_of_data = isinstance(base, Terms) and not base.has_variables and not base.factors.any()
        if self._with_atoms and not (is_plain and is_of_data):
            assert isinstance(base, Terms) and isinstance(exponent, Terms)
            return self._row_by_row(
                partial(self._nonlinear.power, text=to_text(node)), points, base, exponent
            )
        if not is_plain or not isinstance(exponent, Terms):
            raise too_high()
        exponents, faulty = exponent.totals(points.count), exponent.taken(exponent.fault != NONE)
        if isinstance(base, Terms):
            base = base.simplified()
            if not base.has_variables and not base.factors.any():
                faulty = Terms.added([faulty, base.taken(base.fault != NONE)])
                exponents[faulty.row] = 0.0
                return Terms.added([Terms.numbers(raised(base.totals(points.count), exponents)), faulty])
        self.algebra.require_sound(faulty)
        if isinstance(base, Terms) and not base.has_variables:
            return self._fuzzy_power(base, exponents, points)
        if (exponents == 1).all():
            return base
        if (exponents == 2).all():
            return self._times(base, base, points, node)
        return list(map(self._arithmetic.power, self._rows(base, points.count), exponents.tolist()))

    def _fuzzy_power(self, base: Terms, exponents: Array, points: Points) -> Terms:
        faulty = base.taken(base.fault != NONE)
        exponents[faulty.row] = 0.0
        rows = self._rows(base.taken(base.fault == NONE), points.count)
        powers = map(self._arithmetic.power, rows, exponents.tolist())
        return Terms.added([self.algebra.terms([top for top, _ in powers]), faulty])

    def _fuzzy(self, node: Fuzzy, points: Points) -> Terms:
        """Each cell is a number of its own, whatever its ends: two that look alike do not cancel."""
        parts = [self._crisp(part, points, f"each part of {quote(node.shape)}") for part in node.arguments]
        faulty = Terms.added([terms for _, terms in parts])
        rows = np.setdiff1d(np.arange(points.count), faulty.row)
        own = list(dict.fromkeys([*self._own_sets, *self.scope.free_sets(node, self.fixed)]))
        cells = np.zeros(len(rows), np.int64)
        for name in own:
            cells = cells * len(self.sets.members[name]) + points.at[name][rows]
        _, first, which = np.unique(cells, return_index=True, return_inverse=True)
        ends = [tuple(end) for end in np.array([values[rows[first]] for values, _ in parts]).T.tolist()]
        numbers = {end: FuzzyNumber.of(node.shape, end) for end in dict.fromkeys(ends)}
        products = [self.algebra.product((Factor(numbers[end], self.table),)) for end in ends]
        return Terms.added([Terms.of(rows, 1.0, factors=np.array(products, np.int32)[which]), faulty])
