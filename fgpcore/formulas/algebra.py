"""Multiplies a formula out into one polynomial over another, each of degree 2 at most."""

from __future__ import annotations

import math
from collections.abc import Mapping

from fgpcore.basics import size_limits, tolerances
from fgpcore.basics.errors import InputError, quote
from fgpcore.formulas.fuzzy import Coefficient, Factor, FuzzyNumber
from fgpcore.formulas.tree import Fuzzy, Node, Power, Product, Sum

Monomial = tuple[str, ...]
Expansion = dict[tuple[Monomial, tuple[Factor, ...]], float]
Fraction = tuple[Expansion, Expansion | None]  # no denominator: a polynomial
Polynomial = Mapping[Monomial, float | Coefficient]

_CONSTANT: tuple[Monomial, tuple[Factor, ...]] = ((), ())
_MOST_FACTORS = 8
_MOST_RECIPROCALS = 3


class Expander:
    """Expands all the formulas of one problem, within one allowance of terms."""

    def __init__(self) -> None:
        self.parameters: dict[str, Expansion] = {}
        self._terms_left = size_limits.EXPANDED_TERMS

    def define(self, name: str, node: Node) -> None:
        self.parameters[name] = self.fuzzy(node, name) if isinstance(node, Fuzzy) else self.expand(node)[0]

    def measure_from(self, name: str, origin: float) -> None:
        """From here on the variable's name stands, in the expansion, for its distance from `origin`."""
        self.parameters[name] = {((name,), ()): 1.0, _CONSTANT: origin}

    def expand(self, node: Node) -> Fraction:
        if isinstance(node, float):
            return {_CONSTANT: node} if node else {}, None
        if isinstance(node, str):
            known = self.parameters.get(node)
            if known is None:
                return {((node,), ()): 1.0}, None
            self._spend(len(known) - 1)
            return known, None
        if isinstance(node, Product):
            product = self.expand(node.factors[0][1])
            for operator, factor in node.factors[1:]:
                other = self.expand(factor)
                product = self._multiply(product, other if operator == "*" else self._invert(other))
            return product
        if isinstance(node, Sum):
            return self._sum(node)
        if isinstance(node, Power):
            return self._power(node)
        assert isinstance(node, Fuzzy), "formulas over sets are multiplied out in evaluation.py"
        return self.fuzzy(node), None

    def _spend(self, terms: int) -> None:
        self._terms_left -= max(terms, 0)
        if self._terms_left < 0:
            raise InputError(
                f"multiplying out the brackets gives more than the limit of {size_limits.EXPANDED_TERMS:,} "
                "terms",
                "Give a long sum its own variable, tie it with an = constraint, and use that variable.",
            )

    def _sum(self, node: Sum) -> Fraction:
        whole: Expansion = {}
        parts: list[tuple[Expansion, Expansion]] = []
        for sign, term in node.terms:
            top, bottom = self.expand(term)
            if bottom is None:
                _add_into(whole, top, sign)
                continue
            for numerator, denominator in parts:
                if (multiple := _multiple(denominator, bottom)) is not None:
                    _add_into(numerator, top, sign * multiple)
                    break
            else:
                parts.append(({key: sign * value for key, value in top.items()}, bottom))
                if len(parts) > 2:
                    raise too_high()
        total: Fraction = (whole, None)
        for top, bottom in parts:
            numerator = dict(self._times(total[0], bottom))
            _add_into(numerator, top if total[1] is None else self._times(top, total[1]), 1)
            total = numerator, bottom if total[1] is None else self._times(total[1], bottom)
        return total

    def _times(self, left: Expansion, right: Expansion) -> Expansion:
        if len(left) > 1 or len(right) > 1:
            if _degree(left) + _degree(right) > 2:
                raise too_high()
            # Scaling a bracket once is as cheap as reading it, so it costs little of the allowance.
            size = len(left) * len(right)
            self._spend(size if min(len(left), len(right)) > 1 else size // 4)
        product: Expansion = {}
        for (names, factors), value in left.items():
            for (more_names, more_factors), other in right.items():
                monomial = names + more_names
                if len(monomial) > 1:
                    if len(monomial) > 2:
                        raise too_high()
                    monomial = monomial if monomial[0] <= monomial[1] else monomial[::-1]
                key = (monomial, joined(factors, more_factors))
                product[key] = _finite(product.get(key, 0.0) + value * other)
        return {key: value for key, value in product.items() if value} if 0.0 in product.values() else product

    def _multiply(self, left: Fraction, right: Fraction) -> Fraction:
        if left[1] is not None and left[1] == right[0]:
            return left[0], right[1]
        if right[1] is not None and right[1] == left[0]:
            return right[0], left[1]
        bottom = self._times(left[1], right[1]) if left[1] and right[1] else left[1] or right[1]
        return self._times(left[0], right[0]), bottom

    def _invert(self, fraction: Fraction) -> Fraction:
        top, bottom = fraction
        if not top:
            raise InputError("it divides by zero", "Correct the divisor.")
        bottom = bottom or {_CONSTANT: 1.0}
        if _degree(top) > 0:
            return bottom, top
        divisor = collect(top)[()]
        if not isinstance(divisor, Coefficient):
            return self._times(bottom, {_CONSTANT: _finite(1 / divisor)}), None
        return self._times(bottom, {((), (reciprocal_of(divisor),)): 1.0}), None

    def _power(self, node: Power) -> Fraction:
        exponent = self._crisp(node.exponent, "a power")
        if abs(exponent) > size_limits.POWER:
            raise InputError(f"the power {exponent:g} is too large", f"The limit is {size_limits.POWER}.")
        base = self.expand(node.base)
        if exponent < 0:
            base, exponent = self._invert(base), -exponent
        if base[1] is None and set(base[0]) <= {_CONSTANT}:
            value = base[0].get(_CONSTANT, 0.0)
            if value < 0 and exponent % 1:
                raise InputError("it takes a root of a negative number", "Correct the base or the power.")
            if value and exponent * math.log10(abs(value)) > 30:
                raise overflow()
            return self.expand(_finite(value**exponent))
        if exponent % 1:
            raise InputError(f"the power {exponent:g} is not a whole number", "Use the power 1 or 2.")
        if exponent * max(_degree(base[0]), _degree(base[1] or {})) > 2:
            raise too_high()
        result: Fraction = ({_CONSTANT: 1.0}, None)
        for _ in range(int(exponent)):
            result = self._multiply(result, base)
        return result

    def _crisp(self, node: Node, role: str) -> float:
        top, bottom = self.expand(node)
        if bottom is not None or not set(top) <= {_CONSTANT}:
            raise InputError(f"{role} must be a plain number", "Take variables and fuzzy numbers out of it.")
        return top.get(_CONSTANT, 0.0)

    def fuzzy(self, node: Fuzzy, name: str = "") -> Expansion:
        values = [self._crisp(argument, f"each part of {quote(node.shape)}") for argument in node.arguments]
        return {((), (Factor(FuzzyNumber.of(node.shape, values), name),)): 1.0}


def reciprocal_of(divisor: Coefficient) -> Factor:
    reciprocal, widest = Factor(divisor), divisor.cut(0)
    if widest.low <= 0 <= widest.high:
        raise InputError("it divides by a fuzzy number that can be zero", "Keep the divisor away from 0.")
    if reciprocal.depth > _MOST_RECIPROCALS:
        raise InputError("divisions by fuzzy numbers are nested too deeply", "Simplify the formula.")
    return reciprocal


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
            _finite(end)
    return polynomial


def _add_into(total: Expansion, terms: Expansion, times: float) -> None:
    for key, value in terms.items():
        before = total.get(key, 0.0)
        after = _finite(before + times * value)
        if abs(after) > tolerances.CANCELLED * abs(before):
            total[key] = after
        else:
            total.pop(key, None)


def _multiple(wanted: Expansion, given: Expansion) -> float | None:
    """The number that turns `given` into `wanted`, if there is one."""
    if wanted.keys() != given.keys():
        return None
    first = next(iter(wanted))
    times = wanted[first] / given[first]
    fits = all(math.isclose(wanted[key], times * given[key], rel_tol=tolerances.DUST) for key in wanted)
    return times if fits else None


def joined(left: tuple[Factor, ...], right: tuple[Factor, ...]) -> tuple[Factor, ...]:
    if not (left and right):
        return left or right
    if len(left) + len(right) > _MOST_FACTORS:
        raise InputError(
            f"more than {_MOST_FACTORS} fuzzy numbers are multiplied together", "Merge some into one."
        )
    return tuple(sorted(left + right))


def _degree(expansion: Expansion) -> int:
    return max((len(monomial) for monomial, _ in expansion), default=0)


def _finite(value: float) -> float:
    if not abs(value) <= size_limits.MAGNITUDE:
        raise overflow()
    return value


def overflow() -> InputError:
    return InputError("a number in it is too large once worked out", "Use a larger unit; the limit is 1e18.")


def too_high() -> InputError:
    return InputError(
        "its degree is above 2",
        "Use a polynomial of degree 2 at most, or one such over another; split a sum of ratios into goals.",
    )
