"""Multiplies out a formula that has no sets. Its factors are fuzzy numbers."""

from __future__ import annotations

from collections.abc import Mapping

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, quote
from fgpcore.formulas.arithmetic import CONSTANT, Arithmetic, Expansion, Fraction, finite, number, plain_value
from fgpcore.formulas.fuzzy import Coefficient, Factor, FuzzyNumber
from fgpcore.formulas.tree import Fuzzy, Node, Power, Product, Sum

Monomial = tuple[str, ...]
Polynomial = Mapping[Monomial, float | Coefficient]

_MOST_FACTORS = 8
_MOST_RECIPROCALS = 3


class Expander(Arithmetic):
    """Expands all the formulas of one problem, within one allowance of terms."""

    def __init__(self, allowance: int = size_limits.EXPANDED_TERMS) -> None:
        self.parameters: dict[str, Expansion] = {}
        self._allowance = allowance
        self._spent = 0

    def define(self, name: str, node: Node) -> None:
        self.parameters[name] = self.fuzzy(node, name) if isinstance(node, Fuzzy) else self.expand(node)[0]

    def measure_from(self, name: str, origin: float) -> None:
        """From here on the variable's name stands, in the expansion, for its distance from `origin`."""
        self.parameters[name] = {((name,), ()): 1.0, CONSTANT: origin}

    def expand(self, node: Node) -> Fraction:
        if isinstance(node, float):
            return number(node)
        if isinstance(node, str):
            known = self.parameters.get(node)
            if known is None:
                return {((node,), ()): 1.0}, None
            self.spend(len(known) - 1)
            return known, None
        if isinstance(node, Product):
            product = self.expand(node.factors[0][1])
            for operator, factor in node.factors[1:]:
                other = self.expand(factor)
                product = self.times(product, other if operator == "*" else self.inverse(other))
            return product
        if isinstance(node, Sum):
            return self.total((sign, self.expand(term)) for sign, term in node.terms)
        if isinstance(node, Power):
            exponent = self._crisp(node.exponent, "a power")
            return self.power(self.expand(node.base), exponent)
        assert isinstance(node, Fuzzy), "formulas over sets are multiplied out in evaluation.py"
        return self.fuzzy(node), None

    def fuzzy(self, node: Fuzzy, name: str = "") -> Expansion:
        values = [self._crisp(argument, f"each part of {quote(node.shape)}") for argument in node.arguments]
        return {((), (Factor(FuzzyNumber.of(node.shape, values), name),)): 1.0}

    def _crisp(self, node: Node, role: str) -> float:
        value = plain_value(self.expand(node))
        if value is None:
            raise not_plain(role)
        return value

    def spend(self, terms: int) -> None:
        self._spent += max(terms, 0)
        if self._spent > self._allowance:
            raise InputError(
                f"multiplying out the brackets gives more than the limit of {self._allowance:,} terms",
                "Give a long sum its own variable, tie it with an = constraint, and use that variable.",
            )

    def joined(self, left: tuple[Factor, ...], right: tuple[Factor, ...]) -> tuple[Factor, ...]:
        return joined(left, right)

    def reciprocal(self, divisor: Expansion) -> Expansion:
        coefficient = collect(divisor)[()]
        assert isinstance(coefficient, Coefficient)
        return {((), (reciprocal_of(coefficient),)): 1.0}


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
    if len(left) + len(right) > _MOST_FACTORS:
        raise InputError(
            f"more than {_MOST_FACTORS} fuzzy numbers are multiplied together", "Merge some into one."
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
