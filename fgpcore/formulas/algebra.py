"""Multiplies out a formula that has no sets. Its factors are fuzzy numbers."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, quote
from fgpcore.formulas.arithmetic import (
    CONSTANT,
    Arithmetic,
    Expansion,
    Fraction,
    TooHigh,
    degree,
    number,
    plain_value,
    too_high,
)
from fgpcore.formulas.functions import FUNCTIONS, Curve, Smooth
from fgpcore.formulas.fuzzy import Coefficient, Factor, FuzzyNumber
from fgpcore.formulas.hidden import HiddenVariables
from fgpcore.formulas.nonlinear import Nonlinear
from fgpcore.formulas.polynomials import collect, joined, not_plain, reciprocal_of
from fgpcore.formulas.scope import Quantity, no_points
from fgpcore.formulas.tree import Call, Fuzzy, Node, Power, Product, Sum, to_text


class Expander(Arithmetic):
    """Expands all the formulas of one problem, within one allowance of terms."""

    def __init__(self, allowance: int = size_limits.EXPANDED_TERMS) -> None:
        self.parameters: dict[str, Expansion] = {}
        self.hidden = HiddenVariables()
        self.quantities: Mapping[str, Quantity] = {}
        self._multiplied_out: dict[tuple[str, bool], Fraction] = {}
        self._allowance = allowance
        self._spent = 0

    def define(self, name: str, node: Node) -> None:
        self.parameters[name] = self.fuzzy(node, name) if isinstance(node, Fuzzy) else self.expand(node)[0]

    def measure_from(self, name: str, origin: float) -> None:
        """From here on the variable's name stands, in the expansion, for its distance from `origin`."""
        self.parameters[name] = {((name,), ()): 1.0, CONSTANT: origin}

    def expand(self, node: Node, with_atoms: bool = False) -> Fraction:
        """Return it as a fraction of quadratics if it is one, and otherwise as a polynomial of atoms."""
        if not with_atoms:
            with suppress(TooHigh):
                return self._expand(node, False)
        return self._expand(node, True)

    def _expand(self, node: Node, with_atoms: bool) -> Fraction:
        if isinstance(node, float):
            return number(node)
        if isinstance(node, str):
            if node in self.quantities:
                return self._quantity(node, with_atoms)
            known = self.parameters.get(node)
            if known is None:
                return {((node,), ()): 1.0}, None
            self.spend(len(known) - 1)
            return known, None
        if isinstance(node, Product):
            (_, times), (operator, name) = node.factors[0], node.factors[-1]
            is_pair = len(node.factors) == 2 and operator == "*"  # as is nearly every term of a large model
            if is_pair and isinstance(times, float) and isinstance(name, str) and self._is_variable(name):
                return ({((name,), ()): times} if times else {}), None
            return (self._product_of_atoms(node), None) if with_atoms else self._plain_product(node)
        if isinstance(node, Sum):
            return self.total((sign, self._expand(term, with_atoms)) for sign, term in node.terms)
        if isinstance(node, Power):
            return self._power(node, with_atoms)
        if isinstance(node, Call):
            return self._call(node, with_atoms), None
        assert isinstance(node, Fuzzy), "formulas over sets are multiplied out in evaluation.py"
        return self.fuzzy(node), None

    def _plain_product(self, node: Product) -> Fraction:
        product = self._expand(node.factors[0][1], False)
        for operator, factor in node.factors[1:]:
            other = self._expand(factor, False)
            product = self.times(product, other if operator == "*" else self.inverse(other))
        return product

    def _product_of_atoms(self, node: Product) -> Expansion:
        nonlinear, text = Nonlinear(self, self.hidden), to_text(node)
        product = self._expand(node.factors[0][1], True)[0]
        for operator, factor in node.factors[1:]:
            other = self._expand(factor, True)[0]
            product = nonlinear.times(
                product, other if operator == "*" else nonlinear.inverse(other, text), text
            )
        return product

    def _power(self, node: Power, with_atoms: bool) -> Fraction:
        base, exponent = self._expand(node.base, with_atoms), self._expand(node.exponent, with_atoms)
        if with_atoms:
            return Nonlinear(self, self.hidden).power(base[0], exponent[0], to_text(node)), None
        if (plain := plain_value(exponent)) is None:
            raise too_high()
        return self.power(base, plain)

    def _is_variable(self, name: str) -> bool:
        return name not in self.parameters and name not in self.quantities

    def _quantity(self, name: str, with_atoms: bool) -> Fraction:
        key = name, with_atoms
        if key not in self._multiplied_out:
            self._multiplied_out[key] = self._expand(self.quantities[name].formula, with_atoms)
        self.spend(len(self._multiplied_out[key][0]) - 1)
        return self._multiplied_out[key]

    def _call(self, node: Call, with_atoms: bool) -> Expansion:
        function, text = FUNCTIONS[node.function], to_text(node)
        if isinstance(function, Curve):
            raise no_points(text)
        if isinstance(function, Smooth):
            return self.hidden.smooth(function, self._expand(node.arguments[0], True)[0], text)
        arguments = [self._expand(argument, with_atoms) for argument in node.arguments]
        if not with_atoms and any(bottom is not None or degree(top) > 1 for top, bottom in arguments):
            raise too_high()
        return self.hidden.extremum(function, [top for top, _ in arguments], text)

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
