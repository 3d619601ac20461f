"""Polynomials whose coefficients may be fuzzy: what a formula comes to in the end."""

from __future__ import annotations

from collections.abc import Mapping

from fgpcore.basics.errors import InputError
from fgpcore.formulas.arithmetic import MOST_FACTORS, Expansion, Fraction, finite
from fgpcore.formulas.fuzzy import Coefficient, Factor

Monomial = tuple[str, ...]
Polynomial = Mapping[Monomial, float | Coefficient]

_MOST_RECIPROCALS = 3


def not_plain(role: str) -> InputError:
    return InputError(f"{role} must be a plain number", "Take variables and fuzzy numbers out of it.")


def reciprocal_of(divisor: Coefficient) -> Factor:
    reciprocal, widest = Factor(divisor), divisor.cut(0)
    if widest.low <= 0 <= widest.high:
        raise InputError("it divides by a fuzzy number that can be zero", "Keep the divisor away from 0.")
    if reciprocal.depth > _MOST_RECIPROCALS:
        raise InputError("divisions by fuzzy numbers are nested too deeply", "Simplify the formula.")
    return reciprocal


def joined(left: tuple[Factor, ...], right: tuple[Factor, ...]) -> tuple[Factor, ...]:
    if len(left) + len(right) > MOST_FACTORS:
        raise InputError(
            f"more than {MOST_FACTORS} fuzzy numbers are multiplied together", "Merge some into one."
        )
    return tuple(sorted(left + right))


def collect(expansion: Expansion) -> Polynomial:
    """One coefficient for each monomial."""
    polynomial: dict[Monomial, float | Coefficient] = {}
    uncertain: dict[Monomial, dict[tuple[Factor, ...], float]] = {}
    for (monomial, factors), value in expansion.items():
        polynomial[monomial] = value
        if factors:
            uncertain.setdefault(monomial, {})[factors] = value
    for monomial, products in uncertain.items():
        if (monomial, ()) in expansion:
            products[()] = expansion[monomial, ()]
        polynomial[monomial] = coefficient = Coefficient(products)
        for end in coefficient.cut(0)[:2]:
            finite(end)
    return polynomial


def collected(fraction: Fraction) -> tuple[Polynomial, Polynomial | None]:
    top, bottom = fraction
    return collect(top), None if bottom is None else collect(bottom)


def expansion_of(polynomial: Polynomial) -> Expansion:
    """Return the terms that `collect` has joined."""
    return {
        (monomial, factors): value
        for monomial, number in polynomial.items()
        for factors, value in (number.products if isinstance(number, Coefficient) else {(): number}).items()
    }
