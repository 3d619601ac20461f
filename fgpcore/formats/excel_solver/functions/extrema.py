"""MIN, MAX and ABS. Of decisions, they become the problem's own min, max and abs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from fgpcore.formats.excel_solver.calculation import Calculation
from fgpcore.formats.excel_solver.symbols import Operation, Symbolic
from fgpcore.formats.excel_solver.values import Value
from fgpcore.formulas import functions


def _extremum(name: str, calc: Calculation, arguments: Sequence[Symbolic]) -> Symbolic:
    function = functions.FUNCTIONS[name]
    assert isinstance(function, functions.Piecewise)
    if not any(argument.degree for argument in arguments):
        return Symbolic.of(function.of(map(calc.amount, arguments)) if arguments else 0.0)
    if len(arguments) == 1 and function.takes_many:
        return arguments[0]
    return calc.symbols.call(Operation(f"{name}(%s)", function.of), arguments)


def _of_all(name: str, calc: Calculation, *values: Value) -> Value:
    return _extremum(name, calc, list(calc.numbers(values)))


def _absolute(calc: Calculation, value: Value) -> Value:
    return calc.each(lambda one: _extremum("abs", calc, [calc.number(one)]), value)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "MIN": partial(_of_all, "min"),
    "MAX": partial(_of_all, "max"),
    "ABS": _absolute,
}
