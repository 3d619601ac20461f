"""A cell's value in terms of the decision cells and the data cells."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import exact
from fgpcore.formats.excel_solver.references import Address
from fgpcore.formulas.arithmetic import Arithmetic, Expansion, Factors, TooHigh, degree, number

_MOST_DATA = 4  # factors in one term; with more, a coefficient becomes a datum of its own


class TooMuchWork(InputError):
    """Unlike a mistake in one cell, this ends the reading."""


class Symbolic(NamedTuple):
    """A fraction whose variables number the decision cells, and whose factors the data; ~n is 1 over n."""

    top: Expansion
    bottom: Expansion | None = None

    @classmethod
    def of(cls, value: float) -> Symbolic:
        return cls(*number(value))

    @property
    def degree(self) -> int:
        return max(degree(self.top), degree(self.bottom))


class Operation(NamedTuple):
    """What a formula does to the decisions, beyond the arithmetic of fractions."""

    pattern: str  # as the problem writes it, with %s for its arguments
    of: Callable[[Sequence[float]], float]
    is_partial: bool = False  # it has no value for some arguments
    separator: str = ", "

    def value(self, amounts: Sequence[float]) -> float:
        """NaN where it has none."""
        try:
            return math.nan if any(map(math.isnan, amounts)) else self.of(amounts)
        except (ArithmeticError, ValueError):
            return math.nan

    def text(self, arguments: Iterable[str]) -> str:
        return self.pattern % self.separator.join(arguments)


_BRACKETS = Operation("(%s)", math.fsum)
POWER = Operation("(%s)", lambda amounts: math.pow(*amounts), True, ")^(")
SMOOTH = {
    "SQRT": Operation("sqrt(%s)", lambda amounts: math.sqrt(*amounts), True),
    "EXP": Operation("exp(%s)", lambda amounts: math.exp(*amounts)),
    "LN": Operation("log(%s)", lambda amounts: math.log(*amounts), True),
    "LOG10": Operation("log10(%s)", lambda amounts: math.log10(*amounts), True),
}


class Datum(NamedTuple):
    cell: Address
    value: float
    formula: Expansion | None = None  # if it is worked out from other data


class Symbols(Arithmetic):
    """`decisions` are the stored values of the decision cells."""

    def __init__(self, decisions: list[float]) -> None:
        self.decisions = decisions
        self.data: list[Datum] = []
        self.cell = Address("", 1, 0)  # being worked out; a new datum is named after it
        self._work = 0
        self.calls: list[tuple[Operation, Sequence[Symbolic]]] = []  # numbered on from the decisions
        self._partial: set[int] = set()  # the calls that may have no value
        self._settled: tuple[Sequence[float], list[float]] = (decisions, [])

    def spend(self, terms: int) -> None:
        self.require_room(terms)
        self._work += terms

    def require_room(self, steps: int) -> None:
        if self._work + steps > size_limits.SOLVER_STEPS:
            raise TooMuchWork(
                f"following the formulas takes more than the limit of {size_limits.SOLVER_STEPS:,} steps",
                "Narrow its ranges to the cells that are used.",
            )

    def joined(self, left: Factors, right: Factors) -> Factors:
        return tuple(sorted(left + right))

    def reciprocal(self, divisor: Expansion) -> Expansion:
        (((_, data), times),) = (divisor if len(divisor) == 1 else self.named(divisor).top).items()
        return {((), tuple(sorted(~n for n in data))): 1 / times}

    def sum(self, parts: Iterable[Symbolic]) -> Symbolic:
        signed = [(1.0, part) for part in parts]
        self.spend(sum(len(part.top) for _, part in signed))
        return self.added(signed)

    def added(self, signed: Sequence[tuple[float, Symbolic]]) -> Symbolic:
        """Ratios stay apart, since a common denominator would hide that their sum is convex."""
        if any(part.bottom for _, part in signed) and sum(part.degree > 0 for _, part in signed) > 1:
            signed = [(sign, self._bracketed(part) if part.bottom else part) for sign, part in signed]
        return Symbolic(*self.total(signed))

    def product(self, left: Symbolic, right: Symbolic) -> Symbolic:
        try:
            return Symbolic(*self.times(left, right))
        except TooHigh:
            return Symbolic(*self.times(self._linear(left), self._linear(right)))

    def _linear(self, symbolic: Symbolic) -> Symbolic:
        return self._bracketed(symbolic) if symbolic.degree > 1 or symbolic.bottom else symbolic

    def _bracketed(self, symbolic: Symbolic) -> Symbolic:
        return self.call(_BRACKETS, [symbolic])

    def call(self, operation: Operation, arguments: Sequence[Symbolic]) -> Symbolic:
        """What is not multiplied out counts as one more variable."""
        self.spend(sum(len(argument.top) for argument in arguments))
        at = len(self.decisions) + len(self.calls)
        self.calls.append((operation, arguments))
        if operation.is_partial or any(map(self.may_have_no_value, arguments)):
            self._partial.add(at)
        return Symbolic({((at,), ()): 1.0})

    def may_have_no_value(self, symbolic: Symbolic) -> bool:
        """Say whether some decisions could make it an error."""
        return symbolic.bottom is not None or any(self._partial.intersection(own) for own, _ in symbolic.top)

    def calls_in(self, symbolic: Symbolic) -> list[int]:
        """Also those inside others, which come first."""
        first, found, waiting = len(self.decisions), set[int](), [symbolic] if self.calls else []
        while waiting:
            top, bottom = waiting.pop()
            for at in {at for own, _ in (*top, *(bottom or ())) for at in own if at >= first} - found:
                found.add(at)
                waiting += self.calls[at - first][1]
        return sorted(found)

    def _values(self, decisions: Sequence[float]) -> Sequence[float]:
        """Of the decisions, and then of the calls."""
        if not self.calls:
            return decisions
        if self._settled[0] is not decisions or not self._settled[1]:
            self._settled = decisions, list(decisions)
        values = self._settled[1]
        for operation, arguments in self.calls[len(values) - len(decisions) :]:
            values.append(operation.value([self._value(argument, values) for argument in arguments]))
        return values

    def datum(self, cell: Address, value: float, formula: Expansion | None = None) -> Symbolic:
        self.data.append(Datum(cell, value, formula))
        return Symbolic({((), (len(self.data) - 1,)): 1.0})

    def named(self, constant: Expansion) -> Symbolic:
        """One datum for a formula of data."""
        if [(len(data), times) for (_, data), times in constant.items()] == [(1, 1.0)]:
            return Symbolic(constant)
        formula = constant if any(data for _, data in constant) else None
        return self.datum(self.cell, self.value(Symbolic(constant)), formula)

    def terms(self, side: Expansion, decisions: Sequence[float] | None = None) -> list[float]:
        return self._terms(side, self._values(decisions or self.decisions))

    def _terms(self, side: Expansion, at: Sequence[float]) -> list[float]:
        return [
            times
            * math.prod(at[i] for i in own)
            * math.prod(self.data[n].value if n >= 0 else 1 / self.data[~n].value for n in data)
            for (own, data), times in side.items()
        ]

    def value(self, symbolic: Symbolic, decisions: Sequence[float] | None = None) -> float:
        """NaN where it has none."""
        return self._value(symbolic, self._values(decisions or self.decisions))

    def _value(self, symbolic: Symbolic, at: Sequence[float]) -> float:
        try:
            bottom = 1.0 if symbolic.bottom is None else math.fsum(self._terms(symbolic.bottom, at))
            value = math.fsum(self._terms(symbolic.top, at)) / bottom
        except (ArithmeticError, ValueError):
            return math.nan
        return value if math.isfinite(value) else math.nan

    def size(self, symbolic: Symbolic, decisions: Sequence[float] | None = None) -> float:
        """Of its terms before they cancel, against which rounding is judged."""
        bottom = 1.0 if symbolic.bottom is None else self.value(Symbolic(symbolic.bottom), decisions)
        return sum(map(abs, self.terms(symbolic.top, decisions))) / (abs(bottom) or math.nan)

    def compacted(self, symbolic: Symbolic) -> Symbolic:
        """Long chains, such as compound interest, would otherwise double in length at each step."""

        def side(terms: Expansion) -> Expansion:
            if all(len(data) <= _MOST_DATA for _, data in terms):
                return terms
            coefficients: dict[tuple[int, ...], Expansion] = {}
            for (own, data), times in terms.items():
                coefficients.setdefault(own, {})[(), data] = times
            for own, parts in coefficients.items():
                if any(len(data) > _MOST_DATA for _, data in parts):
                    coefficients[own] = self.named(parts).top
            return {
                (own, data): times
                for own, parts in coefficients.items()
                for (_, data), times in parts.items()
            }

        return Symbolic(side(symbolic.top), symbolic.bottom and side(symbolic.bottom))


def as_text(symbolic: Symbolic, decision: Callable[[int], str], datum: Callable[[int], str]) -> str:
    def side(terms: Expansion) -> str:
        parts = []
        for (own, data), times in terms.items():
            factors = [*(datum(n) for n in data if n >= 0), *map(decision, own)]
            size = [exact(abs(times))] * (abs(times) != 1 or not factors)
            divisors = "".join(f"/{datum(~n)}" for n in data if n < 0)
            parts.append(f"{'-' if times < 0 else '+'} {'*'.join(size + factors)}{divisors}")
        return " ".join(parts).removeprefix("+ ") or "0"

    if symbolic.bottom is None:
        return side(symbolic.top)
    return f"({side(symbolic.top)}) / ({side(symbolic.bottom)})"
