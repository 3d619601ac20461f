"""The formula of one cell at work: its operators, and what its functions ask of their arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import significant
from fgpcore.formats.excel_solver.book import Book
from fgpcore.formats.excel_solver.references import Address, CellRange
from fgpcore.formats.excel_solver.symbols import POWER, Symbolic, Symbols, TooMuchWork
from fgpcore.formats.excel_solver.values import (
    COMPARISONS,
    DIGITS,
    FOLLOWED,
    CellBlock,
    Plain,
    Scalar,
    Value,
    compared,
    misfit,
    number_in,
    text_of,
)
from fgpcore.formulas.arithmetic import TooHigh

_MOST_KEPT_POWER = 64


def caught(work: Callable[..., Value], *arguments: object) -> Value:
    """An error becomes a value, as in a spreadsheet."""
    try:
        return work(*arguments)
    except TooMuchWork:
        raise
    except InputError as error:
        return error


@dataclass(frozen=True)
class Calculation:
    book: Book
    symbols: Symbols
    read: Callable[[CellRange], CellBlock]
    cell: Address
    is_array: bool  # otherwise a range, where one value belongs, gives its cell in line with `cell`
    subject: str = "a comparison"  # for messages

    def block(self, value: Value) -> CellBlock:
        if isinstance(value, CellRange):
            return self.read(value)
        return value if isinstance(value, CellBlock) else CellBlock([value], 1)

    def in_line(self, area: CellRange) -> Scalar:
        """Implicit intersection."""
        rows, columns = (
            span if len(span) == 1 else range(max(span.start, at), min(span.stop, at + 1))
            for span, at in ((area.rows, self.cell.row), (area.columns, self.cell.column))
        )
        if not rows or not columns:
            return misfit("a range stands where one value belongs")
        return self.read(CellRange(area.sheet, rows, columns)).cells[0]

    def single(self, value: Value) -> Symbolic | str | bool | None:
        if isinstance(value, CellRange) and (value.size == 1 or not self.is_array):
            value = self.in_line(value)
        if isinstance(value, CellRange | CellBlock):
            if len(self.block(value).cells) > 1:
                raise InputError("a range stands where one value belongs", "Name one cell.")
            value = self.block(value).cells[0]
        if isinstance(value, InputError):
            raise value.with_traceback(None)
        return value

    def number(self, value: Value) -> Symbolic:
        value = self.single(value)
        if isinstance(value, Symbolic):
            return value
        number = number_in(value) if isinstance(value, str) else float(value or 0)
        if number is None:
            raise misfit("it does arithmetic on text")
        return Symbolic.of(number)

    def numbers(self, values: Iterable[Value]) -> Iterator[Symbolic]:
        """Text, truth values and blanks in a range are passed over."""
        for value in values:
            if not isinstance(value, CellRange | CellBlock):
                yield self.number(value)
                continue
            cells = self.block(value).cells
            self.symbols.spend(len(cells) // 20)
            yield from (self.number(cell) for cell in cells if isinstance(cell, Symbolic | InputError))

    def fixed(self, value: Value) -> Plain:
        """A value that no decision may affect."""
        value = self.single(value)
        if not isinstance(value, Symbolic):
            return value
        if value.degree:
            raise InputError(
                f"it applies {self.subject} to the decision cells",
                f"Only {FOLLOWED} can be followed. Restate it with those, or with a further 0-1 "
                "decision cell.",
            )
        return self.symbols.value(value)

    def amount(self, value: Value) -> float:
        return float(self.fixed(self.number(value)) or 0.0)

    def whole(self, value: Value) -> int:
        return int(significant(self.amount(value), DIGITS))

    def truth(self, value: Value) -> bool:
        plain = self.fixed(value)
        if isinstance(plain, str) and plain.upper() not in ("TRUE", "FALSE"):
            raise misfit("it takes text for true or false")
        return plain.upper() == "TRUE" if isinstance(plain, str) else bool(plain)

    def spread(self, value: Value) -> Scalar | CellBlock:
        """As an operator sees it: one value, or an array."""
        if not isinstance(value, CellRange):
            return value
        return self.read(value) if self.is_array and value.size > 1 else self.in_line(value)

    def each(self, work: Callable[..., Value], *values: Value) -> Value:
        """Cell by cell, with a single row or column repeated to fit."""
        spread = [self.spread(value) for value in values]
        if not any(isinstance(value, CellBlock) for value in spread):
            return work(*spread)
        blocks = [self.block(value) for value in spread]
        height, width = max(each.height for each in blocks), max(each.width for each in blocks)
        if any(each.height not in (1, height) or each.width not in (1, width) for each in blocks):
            raise InputError("its ranges differ in size", "Give them the same rows and columns.")
        self.symbols.spend(height * width)
        columns = [_stretched(each, height, width) for each in blocks]
        return CellBlock(
            [self.block(caught(work, *cells)).cells[0] for cells in zip(*columns, strict=True)], width
        )

    def operate(self, sign: str, left: Value, right: Value) -> Value:
        return self.each(lambda a, b: self._operate(sign, a, b), left, right)

    def _operate(self, sign: str, left: Scalar, right: Scalar) -> Scalar:
        if sign in COMPARISONS:
            return compared(sign, self.fixed(left), self.fixed(right))
        if sign == "&":
            return text_of(self.fixed(left)) + text_of(self.fixed(right))
        symbols, first, second = self.symbols, self.number(left), self.number(right)
        if sign in "+-":
            symbols.spend((len(first.top) + len(second.top)) // 20)
            return symbols.added([(1, first), (1 if sign == "+" else -1, second)])
        if sign in "*/":
            return symbols.product(first, second if sign == "*" else self._inverse(second))
        return self._power(first, second)

    def _inverse(self, divisor: Symbolic) -> Symbolic:
        if not divisor.degree and not self.symbols.value(divisor):
            raise misfit("it divides by zero")
        return Symbolic(*self.symbols.inverse(divisor))

    def _power(self, base: Symbolic, exponent: Symbolic) -> Symbolic:
        if exponent.degree:
            if not base.degree and self.symbols.value(base) <= 0:
                raise InputError("it raises 0 or less to the power of a decision", "Use a base above 0.")
            return self.symbols.call(POWER, [base, exponent])
        power = self.symbols.value(exponent)
        if base.degree:
            try:
                return Symbolic(*self.symbols.power(base, power))
            except TooHigh:
                return self.symbols.call(
                    POWER._replace(is_partial=power < 0 or power % 1 > 0), [base, exponent]
                )
        value = self.symbols.value(base)
        if (value < 0 and power % 1) or (value == 0 and power < 0):
            raise misfit("a power in it has no value")
        if power % 1 or abs(power) > _MOST_KEPT_POWER:
            return Symbolic(*self.symbols.power(Symbolic.of(value), power))
        result = Symbolic.of(1.0)  # multiplied out, so that it follows a change in its data
        base = base if power >= 0 else self._inverse(base)
        for _ in range(int(abs(power))):
            result = self.symbols.compacted(self.symbols.product(result, base))
        return result


def _stretched(block: CellBlock, height: int, width: int) -> Iterable[Scalar]:
    if block.shape == (height, width):
        return block.cells
    return [
        block.at(row % block.height, column % block.width) for row in range(height) for column in range(width)
    ]
