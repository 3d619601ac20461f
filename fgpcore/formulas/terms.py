"""Many polynomials at once, as arrays with one entry a term."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fgpcore.basics import size_limits, tolerances
from fgpcore.basics.errors import InputError
from fgpcore.formulas.arithmetic import Expansion, overflow, too_high
from fgpcore.formulas.fuzzy import Factor
from fgpcore.formulas.polynomials import Polynomial, collect, joined

NONE = -1
Array = np.ndarray[Any, Any]


class Terms(NamedTuple):
    """Term k belongs to polynomial `row[k]`, and is value * x[first] * x[second] * its fuzzy factors.

    A term with a `fault` stands for something that is missing. That is an error only if the term is still
    there in the end, so an absent variable needs no coefficient.
    """

    row: Array
    first: Array
    second: Array
    factors: Array  # a position in Algebra.products; 0 is none
    fault: Array
    value: Array

    @classmethod
    def of(cls, row: Array, value: Any, first: Any = NONE, factors: Any = 0, fault: Any = NONE) -> Terms:
        def column(content: Any, kind: type) -> Array:
            return np.broadcast_to(np.asarray(content, kind), len(row))

        variables = column(first, np.int32), column(NONE, np.int32)
        return cls(row, *variables, column(factors, np.int32), column(fault, np.int64), column(value, float))

    @classmethod
    def numbers(cls, values: Array) -> Terms:
        rows = np.flatnonzero(values)
        return cls.of(rows, values[rows])

    @classmethod
    def faulty(cls, faults: Array) -> Terms:
        """From each row's fault, or NONE."""
        rows = np.flatnonzero(faults != NONE)
        return cls.of(rows, 1.0, fault=faults[rows])

    @classmethod
    def added(cls, parts: Sequence[Terms]) -> Terms:
        _check_count(sum(len(part.row) for part in parts))
        return cls(*map(np.concatenate, zip(*parts, strict=True))) if parts else cls.numbers(np.zeros(0))

    def taken(self, which: Array) -> Terms:
        return Terms(*(column[which] for column in self))

    def scaled(self, times: float) -> Terms:
        return self._replace(value=self.value * times)

    @property
    def has_variables(self) -> bool:
        return bool((self.first != NONE).any())

    @property
    def degree(self) -> int:
        return 2 if (self.second != NONE).any() else int(self.has_variables)

    def totals(self, count: int) -> Array:
        """The sum of the values in each of `count` rows."""
        return np.bincount(self.row, self.value, count).astype(float)

    def faults(self, count: int) -> Array:
        """A fault of each of `count` rows, or NONE."""
        faults, is_faulty = np.full(count, NONE), self.fault != NONE
        np.maximum.at(faults, self.row[is_faulty], self.fault[is_faulty])
        return faults

    def by_row(self, count: int) -> tuple[Terms, Array]:
        """Sorted by row, and where each of the `count` rows starts."""
        is_sorted = (self.row[1:] >= self.row[:-1]).all()
        ordered = self if is_sorted else self.taken(np.argsort(self.row, kind="stable"))
        return ordered, np.searchsorted(ordered.row, np.arange(count + 1))

    def simplified(self) -> Terms:
        """With like terms added up, and those that cancel gone."""
        if not len(self.row):
            return self
        keys = [self.row, *(key for key in self[1:5] if key.min() != key.max())]
        ordered = self.taken(np.lexsort(keys[::-1]))
        changes = np.any([key[1:] != key[:-1] for key in ordered[:5]], axis=0)
        starts = np.flatnonzero(np.append(True, changes))
        sums, sizes = np.add.reduceat(ordered.value, starts), np.maximum.reduceat(abs(ordered.value), starts)
        merged = ordered.taken(starts)._replace(value=sums)
        return merged.taken((abs(sums) > tolerances.CANCELLED * sizes) | (merged.fault != NONE))


def spans(starts: Array, which: Array) -> tuple[Array, Array]:
    """The positions from starts[i] to starts[i + 1], for each i of `which`; and first, whose each is."""
    counts = starts[which + 1] - starts[which]
    _check_count(int(counts.sum()))
    owner = np.repeat(np.arange(len(which)), counts)
    return owner, np.arange(len(owner)) + (starts[which] - (np.cumsum(counts) - counts))[owner]


def _check_count(count: int) -> None:
    size_limits.check_count(count, size_limits.ARRAY_TERMS, "terms once its sums are written out")


class Algebra:
    """Knows what the numbers in `Terms` stand for: variables, products of fuzzy factors, and faults."""

    def __init__(self) -> None:
        self.variables: list[str] = []
        self.products: list[tuple[Factor, ...]] = [()]
        self._product_at: dict[tuple[Factor, ...], int] = {(): 0}
        self._faults: list[tuple[int, Callable[[int], InputError]]] = []
        self._next_fault = 0
        self._empty_cells: list[range] = []
        self._columns: dict[str, int] = {}
        self._monomials: Array = np.zeros(0, object)

    def __getstate__(self) -> dict[str, Any]:
        """Faults are explained only while a problem is read, and their explanations cannot be pickled."""
        return vars(self) | {"_faults": []}

    def product(self, factors: tuple[Factor, ...]) -> int:
        if factors not in self._product_at:
            self._product_at[factors] = len(self.products)
            self.products.append(factors)
        return self._product_at[factors]

    def faults(self, count: int, explain: Callable[[int], InputError], are_empty_cells: bool = False) -> int:
        """The first of `count` new codes. `explain` gets a code's distance from it."""
        self._faults.append((first := self._next_fault, explain))
        self._next_fault += count
        if are_empty_cells:
            self._empty_cells.append(range(first, first + count))
        return first

    def is_empty_cell(self, codes: Array) -> Array:
        is_empty = np.zeros(len(codes), bool)
        for span in self._empty_cells:
            is_empty |= (span.start <= codes) & (codes < span.stop)
        return is_empty

    def column(self, name: str) -> int:
        """A hidden variable is added when it is first met."""
        if not self._columns:
            self._columns = {variable: at for at, variable in enumerate(self.variables)}
        if name not in self._columns:
            self._columns[name] = len(self.variables)
            self.variables.append(name)
        return self._columns[name]

    def require_sound(self, terms: Terms) -> None:
        if len(codes := terms.fault[terms.fault != NONE]):
            code = int(codes.min())
            first, explain = next(entry for entry in reversed(self._faults) if entry[0] <= code)
            raise explain(code - first)
        if not (abs(terms.value) <= size_limits.MAGNITUDE).all():
            raise overflow()

    def times(self, left: Terms, right: Terms, count: int) -> Terms:
        if left.degree + right.degree > 2:  # unless some terms cancel
            left, right = left.simplified(), right.simplified()
        right, starts = right.by_row(count)
        owner, partner = spans(starts, left.row)
        a, b = left.taken(owner), right.taken(partner)
        if ((a.second != NONE) & (b.first != NONE)).any() or ((b.second != NONE) & (a.first != NONE)).any():
            raise too_high()
        first = np.maximum(a.first, b.first)
        second = np.maximum(np.minimum(a.first, b.first), np.maximum(a.second, b.second))
        factors = a.factors + b.factors
        for at in np.flatnonzero((a.factors > 0) & (b.factors > 0)).tolist():
            factors[at] = self.product(joined(self.products[a.factors[at]], self.products[b.factors[at]]))
        with np.errstate(over="ignore", invalid="ignore"):
            return Terms(a.row, first, second, factors, np.maximum(a.fault, b.fault), a.value * b.value)

    def repeated(self, constant: Expansion, count: int) -> Terms:
        """The same number, which may be fuzzy, in every row."""
        rows = np.arange(count)
        return Terms.added(
            [Terms.of(rows, value, factors=self.product(factors)) for (_, factors), value in constant.items()]
        )

    def terms(self, expansions: Sequence[Expansion]) -> Terms:
        """Return the expansions as arrays, one for each row."""
        found = [
            (row, value, self.product(factors), *sorted([*map(self.column, monomial), NONE, NONE])[-2:])
            for row, expansion in enumerate(expansions)
            for (monomial, factors), value in expansion.items()
        ]
        rows, values, factors, second, first = np.array(found, float).reshape(-1, 5).T
        return Terms.of(rows.astype(np.int64), values, first, factors)._replace(
            second=second.astype(np.int32)
        )

    def expansions(self, terms: Terms, count: int) -> list[Expansion]:
        terms, starts = terms.simplified().by_row(count)
        keys = list(zip(self._monomials_of(terms), [self.products[at] for at in terms.factors], strict=True))
        return _in_rows(keys, terms.value.tolist(), starts)

    def polynomials(self, terms: Terms, count: int) -> list[Polynomial]:
        self.require_sound(terms)
        if terms.factors.any():
            return [collect(expansion) for expansion in self.expansions(terms, count)]
        terms, starts = terms.simplified().by_row(count)
        self.require_sound(terms)
        return list(_in_rows(self._monomials_of(terms), terms.value.tolist(), starts))

    def _monomials_of(self, terms: Terms) -> list[tuple[str, ...]]:
        if len(self._monomials) != len(self.variables) + 1:  # the last, at NONE, is the constant's
            self._monomials = np.fromiter([*zip(self.variables), ()], object, len(self.variables) + 1)
        monomials: list[tuple[str, ...]] = self._monomials[terms.first].tolist()
        curved = np.flatnonzero(terms.second != NONE)
        for at, other in zip(curved.tolist(), self._monomials[terms.second[curved]].tolist(), strict=True):
            monomials[at] = min(monomials[at] + other, other + monomials[at])
        return monomials


def _in_rows(keys: list[Any], values: list[float], starts: Array) -> list[dict[Any, float]]:
    edges = starts.tolist()
    return [dict(zip(keys[a:b], values[a:b], strict=True)) for a, b in pairwise(edges)]
