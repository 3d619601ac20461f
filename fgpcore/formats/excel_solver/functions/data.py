"""Functions that are followed only where no decision affects their arguments."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from functools import partial

from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import significant
from fgpcore.formats.excel_solver.calculation import Calculation
from fgpcore.formats.excel_solver.references import CellRange
from fgpcore.formats.excel_solver.symbols import Symbolic
from fgpcore.formats.excel_solver.values import (
    DIGITS,
    CellBlock,
    Misfit,
    NotFound,
    Scalar,
    Value,
    misfit,
    text_of,
)


def _rounded(way: str, value: float, digits: float = 0.0) -> float:
    shifted = Decimal(repr(significant(value, DIGITS))).scaleb(int(digits))
    return float(shifted.to_integral_value(way).scaleb(-int(digits)))


def _floor(value: float) -> float:
    return math.floor(significant(value, DIGITS))


def of_numbers(work: Callable[..., float], calc: Calculation, *values: Value) -> Value:
    def one(*numbers: Scalar) -> Scalar:
        amounts = [calc.amount(number) for number in numbers]
        try:
            return Symbolic.of(float(work(*amounts)))
        except (ArithmeticError, ValueError):
            raise misfit(f"its {calc.subject} has no value") from None

    return calc.each(one, *values)


def of_truths(work: Callable[[Iterable[bool]], bool], calc: Calculation, *values: Value) -> Value:
    truths = []
    for value in values:
        cells = calc.block(value)
        is_range = isinstance(value, CellRange | CellBlock)
        truths += [calc.truth(cell) for cell in cells if not (is_range and isinstance(cell, str | None))]
    if not truths:
        raise misfit(f"its {calc.subject} has nothing to test")
    return work(truths)


def _known(value: Scalar) -> Scalar:
    """What cannot be followed might be of any kind."""
    if isinstance(value, InputError) and not isinstance(value, Misfit):
        raise value
    return value


def is_kind(kind: type, calc: Calculation, value: Value) -> Value:
    def one(own: Scalar) -> Scalar:
        if isinstance(own, Symbolic) and calc.symbols.may_have_no_value(own):
            calc.fixed(own)
        return isinstance(_known(own), kind)

    return calc.each(one, value)


def count(kind: type | None, calc: Calculation, *values: Value) -> Value:
    cells = [_known(cell) for value in values for cell in calc.block(value) if cell is not None]
    calc.symbols.spend(len(cells) // 20)
    return Symbolic.of(float(sum(kind is None or isinstance(cell, kind) for cell in cells)))


def of_text(work: Callable[..., str | int], calc: Calculation, text: Value, *numbers: Value) -> Value:
    def one(own: Scalar, *sizes: Scalar) -> Scalar:
        counts = [calc.whole(size) for size in sizes]
        if min(counts, default=0) < 0:
            raise misfit(f"its {calc.subject} has no value")
        result = work(text_of(calc.fixed(own)), *counts)
        return result if isinstance(result, str) else Symbolic.of(float(result))

    return calc.each(one, text, *numbers)


def part_of_date(part: str, calc: Calculation, serial: Value) -> Value:
    return of_numbers(lambda days: getattr(calc.book.epoch + timedelta(days), part), calc, serial)


def date(calc: Calculation, *values: Value) -> Value:
    def serial(year: float, month: float, day: float) -> float:
        years, months = divmod(int(month) - 1, 12)
        first = datetime(int(year) + 1900 * (year < 1900) + years, months + 1, 1)
        return (first - calc.book.epoch).days + int(day) - 1

    return of_numbers(serial, calc, *values)


_OF_NUMBERS: dict[str, Callable[..., float]] = {
    "PI": lambda: math.pi,
    "INT": _floor,
    "MOD": lambda value, by: significant(value - by * _floor(value / by), DIGITS),
    "ROUND": partial(_rounded, ROUND_HALF_UP),
    "ROUNDUP": partial(_rounded, ROUND_UP),
    "ROUNDDOWN": partial(_rounded, ROUND_DOWN),
}
_OF_TEXT: dict[str, Callable[..., str | int]] = {
    "LEFT": lambda text, size=1: text[:size],
    "RIGHT": lambda text, size=1: text[max(0, len(text) - size) :],
    "MID": lambda text, start, size: text[start - 1 : start - 1 + size],
    "LEN": len,
    "TRIM": lambda text: " ".join(filter(None, text.split(" "))),
}
_KINDS = {"ISNUMBER": Symbolic, "ISTEXT": str, "ISBLANK": type(None), "ISERROR": Misfit, "ISNA": NotFound}
FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: partial(of_numbers, work) for name, work in _OF_NUMBERS.items()},
    **{name: partial(of_text, work) for name, work in _OF_TEXT.items()},
    **{name: partial(is_kind, kind) for name, kind in _KINDS.items()},
    **{part.upper(): partial(part_of_date, part) for part in ("year", "month", "day")},
    "DATE": date,
    "COUNT": partial(count, Symbolic),
    "COUNTA": partial(count, None),
    "AND": partial(of_truths, all),
    "OR": partial(of_truths, any),
    "NOT": lambda calc, value: calc.each(lambda one: not calc.truth(one), value),
    "TRUE": lambda calc: True,
    "FALSE": lambda calc: False,
}
