"""MIN, MAX and ABS. Of decisions, they become the problem's own min, max and abs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from fgpcore.basics.errors import InputError
from fgpcore.formats.excel_solver.calculation import Calculation
from fgpcore.formats.excel_solver.symbols import Symbolic
from fgpcore.formats.excel_solver.values import Value
from fgpcore.formulas import functions


def _extremum(name: str, calc: Calculation, arguments: Sequence[Symbolic]) -> Symbolic:
    function = functions.FUNCTIONS[name]
    assert isinstance(function, functions.Piecewise)
    if not any(argument.degree for argument in arguments):
        return Symbolic.of(function.of(map(calc.amount, arguments)) if arguments else 0.0)
    if len(arguments) == 1 and function.takes_many:
        return arguments[0]
    if any(argument.degree > 1 or argument.bottom is not None for argument in arguments):
        raise InputError(
            f"its {name.upper()} holds a product or a ratio of decisions",
            "Inside MIN, MAX and ABS, use only sums of decisions times data.",
        )
    return calc.symbols.extremum(function, arguments)


def _of_all(name: str, calc: Calculation, *values: Value) -> Value:
    return _extremum(name, calc, list(calc.numbers(values)))


def _absolute(calc: Calculation, value: Value) -> Value:
    return calc.each(lambda one: _extremum("abs", calc, [calc.number(one)]), value)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "MIN": partial(_of_all, "min"),
    "MAX": partial(_of_all, "max"),
    "ABS": _absolute,
}
