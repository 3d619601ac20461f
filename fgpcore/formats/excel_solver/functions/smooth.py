"""Roots, exponentials and logarithms. Of decisions, they become the problem's own functions."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from fgpcore.formats.excel_solver.calculation import Calculation
from fgpcore.formats.excel_solver.functions.data import of_numbers
from fgpcore.formats.excel_solver.symbols import SMOOTH, Operation, Symbolic
from fgpcore.formats.excel_solver.values import Scalar, Value

_TEN = Symbolic.of(10.0)


def _applied(operation: Operation, calc: Calculation, value: Value) -> Value:
    def one(own: Scalar) -> Value:
        number = calc.number(own)
        if number.degree:
            return calc.symbols.call(operation, [number])
        return of_numbers(lambda amount: operation.of([amount]), calc, number)

    return calc.each(one, value)


def logarithm(calc: Calculation, value: Value, base: Value = _TEN) -> Value:
    """Unlike the problem's `log`, it is to base 10 unless another is given."""
    return calc.operate("/", _applied(SMOOTH["LN"], calc, value), _applied(SMOOTH["LN"], calc, base))


FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: partial(_applied, operation) for name, operation in SMOOTH.items()},
    "LOG": logarithm,
}
