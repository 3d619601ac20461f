"""The rules for fractions: one polynomial over another, each of degree 2 at most.

Single rows, families, conditions and Solver workbooks all multiply out by these rules.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np

from fgpcore.basics import size_limits, tolerances
from fgpcore.basics.errors import InputError

# A term is its variables and its factors, both sorted. A factor is a number that is kept by name: a fuzzy
# number in a formula, or a data cell in a workbook.
Factors = tuple[Any, ...]
Expansion = dict[tuple[tuple[Any, ...], Factors], float]
Fraction = tuple[Expansion, Expansion | None]  # no denominator: a polynomial

MOST_FACTORS = 8  # in one term
CONSTANT: tuple[tuple[Any, ...], Factors] = ((), ())


class TooHigh(InputError):
    """It is no fraction of quadratics. Callers catch this, and multiply out again with atoms."""


def too_high() -> TooHigh:
    return TooHigh("its degree is above 2", "Use a polynomial of degree 2 at most, or one such over another.")


def overflow() -> InputError:
    return InputError("a number in it is too large once worked out", "Use a larger unit; the limit is 1e18.")


def finite(value: float) -> float:
    if not abs(value) <= size_limits.MAGNITUDE:
        raise overflow()
    return value


def number(value: float) -> Fraction:
    return {CONSTANT: value} if value else {}, None


def degree(expansion: Expansion | None) -> int:
    return max((len(variables) for variables, _ in expansion or ()), default=0)


def plain_value(fraction: Fraction) -> float | None:
    """None if it holds a variable or a factor."""
    top, bottom = fraction
    return top.get(CONSTANT, 0.0) if bottom is None and top.keys() <= {CONSTANT} else None


def raised(bases: Any, exponents: Any) -> Any:
    """Powers of plain numbers, singly or in arrays."""
    if np.any((bases < 0) & (exponents % 1 != 0)):
        raise InputError("it takes a root of a negative number", "Correct the base or the power.")
    if np.any((bases == 0) & (exponents < 0)):
        raise InputError("it divides by zero", "Correct the base or the power.")
    with np.errstate(over="ignore"):
        values = np.power(bases, exponents)
    if not np.all(abs(values) <= size_limits.MAGNITUDE):
        raise overflow()
    return values


class Arithmetic(ABC):
    """A subclass says what factors are, and how much work is too much."""

    @abstractmethod
    def spend(self, terms: int) -> None:
        """Raises InputError once too many terms have been made."""

    @abstractmethod
    def joined(self, left: Factors, right: Factors) -> Factors:
        """The factors of a product."""

    @abstractmethod
    def reciprocal(self, divisor: Expansion) -> Expansion:
        """One over a number that holds factors."""

    def total(self, parts: Iterable[tuple[float, Fraction]]) -> Fraction:
        """Each part comes with its sign. Denominators that are multiples of each other count as one."""
        whole: Expansion = {}
        ratios: list[tuple[Expansion, Expansion]] = []
        for sign, (top, bottom) in parts:
            if bottom is None:
                _add_into(whole, top, sign)
                continue
            for numerator, denominator in ratios:
                if (multiple := _multiple(denominator, bottom)) is not None:
                    _add_into(numerator, top, sign * multiple)
                    break
            else:
                ratios.append(({key: sign * value for key, value in top.items()}, bottom))
                if len(ratios) > 2:
                    raise too_high()
        common: Expansion | None = None
        for top, bottom in ratios:
            whole = dict(self._product(whole, bottom))
            _add_into(whole, top if common is None else self._product(top, common), 1)
            common = bottom if common is None else self._product(common, bottom)
        return whole, common

    def times(self, left: Fraction, right: Fraction) -> Fraction:
        """A denominator cancels against a numerator that is a multiple of it."""
        for (top, bottom), (other_top, other_bottom) in ((left, right), (right, left)):
            if bottom and (multiple := _multiple(other_top, bottom)) is not None:
                return self._product(top, {CONSTANT: multiple}), other_bottom
        numerator = self._product(left[0], right[0])
        if left[1] is None or right[1] is None:
            return numerator, right[1] if left[1] is None else left[1]
        return numerator, self._product(left[1], right[1])

    def inverse(self, fraction: Fraction) -> Fraction:
        top, bottom = fraction
        if not top:
            raise InputError("it divides by zero", "Correct the divisor.")
        bottom = {CONSTANT: 1.0} if bottom is None else bottom
        if degree(top) > 0:
            return bottom, top
        divisor = plain_value((top, None))
        reciprocal = self.reciprocal(top) if divisor is None else {CONSTANT: finite(1 / divisor)}
        return self._product(bottom, reciprocal), None

    def power(self, base: Fraction, exponent: float) -> Fraction:
        if (value := plain_value(base)) is not None:
            return number(float(raised(value, exponent)))
        if exponent % 1 or abs(exponent) > MOST_FACTORS or abs(exponent) * max(map(degree, base)) > 2:
            raise too_high()
        base = self.inverse(base) if exponent < 0 else base
        result = number(1.0)
        for _ in range(int(abs(exponent))):
            result = self.times(result, base)
        return result

    def _product(self, left: Expansion, right: Expansion) -> Expansion:
        if len(left) > 1 or len(right) > 1:
            if degree(left) + degree(right) > 2:
                raise too_high()
            # Scaling a bracket once is as cheap as reading it, so it costs little of the allowance.
            size = len(left) * len(right)
            self.spend(size if min(len(left), len(right)) > 1 else size // 4)
        product: Expansion = {}
        for (names, factors), value in left.items():
            for (more_names, more_factors), other in right.items():
                monomial = names + more_names
                if len(monomial) > 1:
                    if len(monomial) > 2:
                        raise too_high()
                    monomial = monomial if monomial[0] <= monomial[1] else monomial[::-1]
                both = (
                    self.joined(factors, more_factors)
                    if factors and more_factors
                    else factors or more_factors
                )
                key = (monomial, both)
                product[key] = finite(product.get(key, 0.0) + value * other)
        return {key: value for key, value in product.items() if value} if 0.0 in product.values() else product


def _add_into(total: Expansion, terms: Expansion, times: float) -> None:
    for key, value in terms.items():
        before = total.get(key, 0.0)
        after = finite(before + times * value)
        if abs(after) > tolerances.CANCELLED * abs(before):
            total[key] = after
        else:
            total.pop(key, None)


def _multiple(wanted: Expansion, given: Expansion) -> float | None:
    """The number that turns `given` into `wanted`, if there is one."""
    if wanted.keys() != given.keys():
        return None
    times = next((wanted[key] / given[key] for key in wanted), 1.0)
    fits = all(math.isclose(wanted[key], times * given[key], rel_tol=tolerances.NOISE) for key in wanted)
    return times if fits else None
