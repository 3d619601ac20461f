"""A cell's value in terms of the decision cells and the data cells."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from fgpcore.basics import size_limits, tolerances
from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import exact
from fgpcore.formats.solver.book import Address

Key = tuple[tuple[int, ...], tuple[int, ...]]  # decisions, and data; ~n is one over datum n
Sum = dict[Key, float]
_ONE: Key = ((), ())
_MOST_DATA = 4  # factors in one term; with more, a coefficient becomes a datum of its own


class Symbolic(NamedTuple):
    top: Sum
    bottom: Sum | None = None

    @classmethod
    def of(cls, number: float) -> Symbolic:
        return cls({_ONE: number} if number else {})

    @property
    def degree(self) -> int:
        return max((len(key[0]) for side in (self.top, self.bottom or {}) for key in side), default=0)


class Datum(NamedTuple):
    cell: Address
    value: float
    formula: Sum | None = None  # if it is worked out from other data


class Symbols:
    """The arithmetic. `decisions` are the stored values of the decision cells."""

    def __init__(self, decisions: list[float]) -> None:
        self.decisions, self.data, self._work = decisions, list[Datum](), 0

    def spend(self, amount: int) -> None:
        self._work += amount
        size_limits.check_count(self._work, size_limits.SOLVER_STEPS, "steps in following the formulas")

    def datum(self, cell: Address, value: float, formula: Sum | None = None) -> Symbolic:
        self.data.append(Datum(cell, value, formula))
        return Symbolic({((), (len(self.data) - 1,)): 1.0})

    def named(self, cell: Address, constant: Sum) -> Symbolic:
        """One datum for a formula of data."""
        if len(constant) == 1 and [(len(key[1]), value) for key, value in constant.items()] == [(1, 1.0)]:
            return Symbolic(constant)
        return self.datum(
            cell, self.value(Symbolic(constant)), constant if any(key[1] for key in constant) else None
        )

    def value(self, symbolic: Symbolic, decisions: list[float] | None = None) -> float:
        at = decisions or self.decisions

        def total(side: Sum) -> float:
            return math.fsum(
                times
                * math.prod(at[i] for i in own)
                * math.prod(self.data[n].value if n >= 0 else 1 / self.data[~n].value for n in data)
                for (own, data), times in side.items()
            )

        bottom = 1.0 if symbolic.bottom is None else total(symbolic.bottom)
        return total(symbolic.top) / bottom if bottom else math.nan

    def total(self, parts: Iterable[Symbolic]) -> Symbolic:
        top: Sum = {}
        bottom: Sum | None = None
        for part in parts:
            terms = part.top
            if part.bottom != bottom:
                terms = terms if bottom is None else self._product(terms, bottom)
                if part.bottom is not None:
                    top = self._product(top, part.bottom)
                    bottom = part.bottom if bottom is None else self._product(bottom, part.bottom)
            self.spend(len(terms))
            for key, times in terms.items():
                before = top.pop(key, 0.0)
                if abs(before + times) > tolerances.CANCELLED * abs(before):
                    top[key] = before + times
        return Symbolic(top, bottom)

    def times(self, left: Symbolic, right: Symbolic) -> Symbolic:
        both = left.bottom is not None and right.bottom is not None
        bottom = self._product(left.bottom or {}, right.bottom or {}) if both else left.bottom or right.bottom
        return Symbolic(self._product(left.top, right.top), bottom)

    def _product(self, left: Sum, right: Sum) -> Sum:
        self.spend(len(left) * len(right))
        product: Sum = {}
        for (own, data), times in left.items():
            for (more, more_data), other in right.items():
                if len(own) + len(more) > 2:
                    raise InputError(
                        "it multiplies three decision cells together, or adds up ratios",
                        "Use a linear or quadratic formula, or one such over another.",
                    )
                key = tuple(sorted(own + more)), tuple(sorted(data + more_data))
                product[key] = product.get(key, 0.0) + times * other
        return {key: times for key, times in product.items() if times}

    def inverse(self, symbolic: Symbolic, cell: Address) -> Symbolic:
        if symbolic.degree:
            return Symbolic(symbolic.bottom or {_ONE: 1.0}, symbolic.top)
        if not self.value(symbolic):
            raise InputError("it divides by zero", "Correct the divisor.")
        (((_, data), times),) = (
            symbolic if len(symbolic.top) == 1 else self.named(cell, symbolic.top)
        ).top.items()
        return Symbolic({((), tuple(sorted(~n for n in data))): 1 / times})

    def compacted(self, symbolic: Symbolic, cell: Address) -> Symbolic:
        """Long chains, such as compound interest, would otherwise double in length at each step."""

        def side(terms: Sum) -> Sum:
            coefficients: dict[tuple[int, ...], Sum] = {}
            for (own, data), times in terms.items():
                coefficients.setdefault(own, {})[(), data] = times
            for own, parts in coefficients.items():
                if any(len(data) > _MOST_DATA for _, data in parts):
                    coefficients[own] = self.named(cell, parts).top
            return {
                (own, data): times
                for own, parts in coefficients.items()
                for (_, data), times in parts.items()
            }

        return Symbolic(side(symbolic.top), symbolic.bottom and side(symbolic.bottom))


def as_text(symbolic: Symbolic, decision: Callable[[int], str], datum: Callable[[int], str]) -> str:
    def side(terms: Sum) -> str:
        parts = []
        for (own, data), times in terms.items():
            factors = [*(datum(n) for n in data if n >= 0), *map(decision, own)]
            size = [exact(abs(times))] * (abs(times) != 1 or not factors)
            divisors = "".join(f"/{datum(~n)}" for n in data if n < 0)
            parts.append(f"{'-' if times < 0 else '+'} {'*'.join(size + factors)}{divisors}")
        return " ".join(parts).removeprefix("+ ") or "0"

    return (
        side(symbolic.top)
        if symbolic.bottom is None
        else f"({side(symbolic.top)}) / ({side(symbolic.bottom)})"
    )
