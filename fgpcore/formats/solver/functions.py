"""The spreadsheet's operators and functions, on values that may depend on the decisions."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from fnmatch import fnmatchcase
from functools import reduce
from typing import Any

from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import exact
from fgpcore.formats.solver.book import Address
from fgpcore.formats.solver.symbols import Symbolic, Symbols

Plain = float | str | bool | None
Scalar = Symbolic | str | bool | InputError | None  # an error counts only where the cell is used
_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_ON_DATA: dict[str, Callable[..., float]] = {
    "ABS": abs,
    "EXP": math.exp,
    "INT": math.floor,
    "LN": math.log,
    "PI": lambda: math.pi,
    "SQRT": math.sqrt,
    "ROUND": lambda x, digits: float(Decimal(repr(x)).quantize(Decimal(10) ** -int(digits), ROUND_HALF_UP)),
}
FOLLOWED = "arithmetic, SUM, SUMPRODUCT, SUMIF(S), MMULT, TRANSPOSE, INDEX and lookups with fixed keys"


@dataclass(frozen=True)
class Block:
    rows: list[list[Scalar]]
    corner: Address | None = None  # if it lies in a sheet

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    def __iter__(self) -> Iterator[Scalar]:
        return (value for row in self.rows for value in row)

    def turned(self) -> Block:
        return Block([list(column) for column in zip(*self.rows, strict=True)])


Value = Scalar | Block


def block(value: Value) -> Block:
    return value if isinstance(value, Block) else Block([[value]])


def _misfit(what: str) -> InputError:
    return InputError(f"{what}, which the spreadsheet shows as an error", "Correct the formula.")


class Functions:
    """For the formula of one cell. A method in capitals is the function of that name."""

    def __init__(self, symbols: Symbols, cell: Address) -> None:
        self.symbols, self.cell, self.context = symbols, cell, "a comparison"

    def number(self, value: Value) -> Symbolic:
        value = self._single(value)
        if isinstance(value, Symbolic):
            return value
        try:
            return Symbolic.of(float(value or 0))
        except ValueError:
            raise _misfit("it does arithmetic on text") from None

    def _single(self, value: Value) -> Symbolic | str | bool | None:
        if isinstance(value, Block) and value.shape != (1, 1):
            raise InputError("a range stands where one value belongs", "Name one cell.")
        value = value.rows[0][0] if isinstance(value, Block) else value
        if isinstance(value, InputError):
            raise value
        return value

    def fixed(self, value: Value) -> Plain:
        value = self._single(value)
        if isinstance(value, Symbolic) and value.degree:
            raise InputError(
                f"it applies {self.context} to the decision cells",
                f"Only {FOLLOWED} can be followed. Restate it with those, or with a further 0-1 decision "
                "cell.",
            )
        return self.symbols.value(value) if isinstance(value, Symbolic) else value

    def _whole(self, value: Value) -> int:
        return int(float(self.fixed(self.number(value)) or 0))

    def each(self, work: Callable[..., Scalar], *values: Value) -> Value:
        """Cell by cell, with a single row or column repeated to fit."""
        if not any(isinstance(value, Block) for value in values):
            return work(*values)
        blocks = [block(value) for value in values]
        height, width = (max(each.shape[axis] for each in blocks) for axis in (0, 1))
        if any(each.shape[0] not in (1, height) or each.shape[1] not in (1, width) for each in blocks):
            raise _misfit("its ranges differ in size")
        self.symbols.spend(height * width)
        rows = [
            [work(*(b.rows[r % len(b.rows)][c % len(b.rows[0])] for b in blocks)) for c in range(width)]
            for r in range(height)
        ]
        return Block(rows, next((b.corner for b in blocks if b.shape == (height, width)), None))

    def operate(self, sign: str, left: Value, right: Value) -> Value:
        return self.each(lambda a, b: self._operate(sign, a, b), left, right)

    def _operate(self, sign: str, left: Scalar, right: Scalar) -> Scalar:
        if sign in _COMPARISONS:
            return bool(_COMPARISONS[sign](*_comparable(self.fixed(left), self.fixed(right))))
        if sign == "&":
            return "".join(
                exact(v) if isinstance(v, float) else str(v or "") for v in map(self.fixed, (left, right))
            )
        a, b, symbols = self.number(left), self.number(right), self.symbols
        if sign in "+-":
            return symbols.total([a, b if sign == "+" else symbols.times(b, Symbolic.of(-1.0))])
        if sign in "*/":
            return symbols.times(a, b if sign == "*" else symbols.inverse(b, self.cell))
        self.context = "a power other than 1 or 2"
        power = float(self.fixed(b) or 0)
        if power % 1 or abs(power) > 64:
            return self._computed(math.pow, self.fixed(a), power)
        base, result = a if power >= 0 else symbols.inverse(a, self.cell), Symbolic.of(1.0)
        for _ in range(int(abs(power))):
            result = symbols.compacted(symbols.times(result, base), self.cell)
        return result

    def _computed(self, work: Callable[..., float], *numbers: Any) -> Symbolic:
        try:
            return Symbolic.of(float(work(*numbers)))
        except (ArithmeticError, ValueError):
            raise _misfit("a function in it has no value") from None

    def call(self, name: str, arguments: list[Value]) -> Value:
        self.context = name
        try:
            if name in _ON_DATA:
                return self.each(
                    lambda *xs: self._computed(_ON_DATA[name], *(self.fixed(self.number(x)) for x in xs)),
                    *arguments,
                )
            return getattr(self, name)(*arguments)
        except (TypeError, IndexError):
            raise _misfit(f"the arguments of {name} do not fit") from None

    @classmethod
    def knows(cls, name: str) -> bool:
        return name in _ON_DATA or (name.isupper() and hasattr(cls, name))

    def _numbers(self, values: Iterable[Value]) -> Iterator[Symbolic]:
        """Text and blanks in a range are passed over."""
        for value in values:
            cells = map(self._single, value) if isinstance(value, Block) else [self.number(value)]
            yield from (cell for cell in cells if isinstance(cell, Symbolic))

    def SUM(self, *values: Value) -> Value:
        return self.symbols.total(self._numbers(values))

    def SUMSQ(self, *values: Value) -> Value:
        return self.symbols.total(self.symbols.times(x, x) for x in self._numbers(values))

    def PRODUCT(self, *values: Value) -> Value:
        return reduce(self.symbols.times, self._numbers(values), Symbolic.of(1.0))

    def COUNT(self, *values: Value) -> Value:
        return Symbolic.of(float(len([*self._numbers(values)])))

    def AVERAGE(self, *values: Value) -> Value:
        return self.operate("/", self.SUM(*values), self.COUNT(*values))

    def POWER(self, base: Value, power: Value) -> Value:
        return self.operate("^", base, power)

    def MIN(self, *values: Value) -> Value:
        return Symbolic.of(min((float(self.fixed(x) or 0) for x in self._numbers(values)), default=0.0))

    def MAX(self, *values: Value) -> Value:
        return Symbolic.of(max((float(self.fixed(x) or 0) for x in self._numbers(values)), default=0.0))

    def IF(self, test: Value, then: Value, otherwise: Value = False) -> Value:
        if block(test).shape == (1, 1):
            return then if self.fixed(test) else otherwise
        return self.each(lambda own, a, b: a if self.fixed(own) else b, test, then, otherwise)

    def SUMPRODUCT(self, *values: Value) -> Value:
        blocks = [block(value) for value in values]
        if len({each.shape for each in blocks}) != 1:
            raise _misfit("its ranges differ in size")
        rows = ([self._single(cell) for cell in cells] for cells in zip(*blocks, strict=True))
        products = ([cell for cell in row if isinstance(cell, Symbolic)] for row in rows)
        return self.symbols.total(
            reduce(self.symbols.times, row) for row in products if len(row) == len(blocks)
        )

    def TRANSPOSE(self, value: Value) -> Value:
        return block(value).turned()

    def MMULT(self, left: Value, right: Value) -> Value:
        columns = block(right).turned().rows
        return Block(
            [
                [self._single(self.SUMPRODUCT(Block([row]), Block([column]))) for column in columns]
                for row in block(left).rows
            ]
        )

    def SUMIF(self, keys: Value, wanted: Value, amounts: Value = None) -> Value:
        return self.SUMIFS(keys if amounts is None else amounts, keys, wanted)

    def SUMIFS(self, amounts: Value, *tests: Value) -> Value:
        ranges = [[*block(keys)] for keys in tests[::2]]
        cells = [*block(amounts)]
        if any(len(keys) != len(cells) for keys in ranges) or len(tests) % 2:
            raise InputError("the ranges of its SUMIF differ in size", "Give them the same rows and columns.")

        def total(*wanted: Scalar) -> Scalar:
            self.symbols.spend(len(cells))
            checks = [(_criterion(self.fixed(one)), keys) for one, keys in zip(wanted, ranges, strict=True)]
            picked = [
                cell
                for at, cell in enumerate(cells)
                if all(fits(self.fixed(keys[at])) for fits, keys in checks)
            ]
            return self.symbols.total(self._numbers([Block([picked])]))

        return self.each(total, *tests[1::2])

    def INDEX(self, source: Value, first: Value, second: Value = None) -> Value:
        rows, row, column = block(source).rows, self._whole(first), self._whole(second)
        if second is None and len(rows) == 1:
            row, column = 1, row
        if min(row, column) < 0:
            raise IndexError
        return Block(
            [[cells[column - 1]] if column else cells for cells in ([rows[row - 1]] if row else rows)]
        )

    def _position(self, key: Value, keys: Iterable[Scalar], kind: int) -> int:
        """Exact for kind 0; otherwise the last that is not beyond the key, in a sorted list."""
        wanted, plain = self.fixed(key), [self.fixed(cell) for cell in keys]
        self.symbols.spend(len(plain))
        sign = {0: "=", 1: "<=", -1: ">="}[kind]
        fitting = [
            at for at, cell in enumerate(plain) if type(cell) is type(wanted) and _fits(sign, cell, wanted)
        ]
        if not fitting:
            raise _misfit("its lookup finds nothing")
        return fitting[-1 if kind else 0]

    def MATCH(self, key: Value, keys: Value, kind: Value = True) -> Value:
        order = max(-1, min(1, self._whole(kind)))
        return self.each(lambda one: Symbolic.of(1.0 + self._position(one, block(keys), order)), key)

    def VLOOKUP(self, key: Value, table: Value, column: Value, is_sorted: Value = True) -> Value:
        rows, at = block(table).rows, self._whole(column) - 1
        if at < 0:
            raise IndexError
        return self.each(
            lambda one: rows[self._position(one, [row[0] for row in rows], int(bool(self.fixed(is_sorted))))][
                at
            ],
            key,
        )

    def HLOOKUP(self, key: Value, table: Value, row: Value, is_sorted: Value = True) -> Value:
        return self.VLOOKUP(key, block(table).turned(), row, is_sorted)

    def LOOKUP(self, key: Value, keys: Value, results: Value) -> Value:
        return self.each(lambda one: [*block(results)][self._position(one, block(keys), 1)], key)

    def XLOOKUP(self, key: Value, keys: Value, results: Value) -> Value:
        table = block(results) if block(keys).shape[1] == 1 else block(results).turned()
        found = Block([table.rows[self._position(key, block(keys), 0)]])
        return found if block(keys).shape[1] == 1 else found.turned()

    def CHOOSE(self, which: Value, *values: Value) -> Value:
        return [None, *values][max(0, self._whole(which)) or len(values) + 1]


def _comparable(left: Plain, right: Plain) -> list[tuple[int, Any]]:
    """Numbers come before text, and text before truth values. A blank is like the other side's nothing."""
    nothing: dict[type, Plain] = {str: "", bool: False}
    left = nothing.get(type(right), 0.0) if left is None else left
    right = nothing.get(type(left), 0.0) if right is None else right
    return [
        ([float, str, bool].index(type(v)), v.casefold() if isinstance(v, str) else v) for v in (left, right)
    ]


def _fits(sign: str, cell: Plain, wanted: Plain) -> bool:
    if (
        sign in ("=", "<>")
        and isinstance(cell, str)
        and isinstance(wanted, str)
        and re.search("[*?]", wanted)
    ):
        return fnmatchcase(cell.casefold(), wanted.casefold().replace("[", "[[]")) == (sign == "=")
    return bool(_COMPARISONS[sign](*_comparable(cell, wanted)))


def _criterion(wanted: Plain) -> Callable[[Plain], bool]:
    sign, target = "=", 0.0 if wanted is None else wanted
    if isinstance(target, str):
        written = next((each for each in _COMPARISONS if target.startswith(each)), "")
        sign, target = written or "=", target[len(written) :]
        target = float(target) if re.fullmatch(r"-?\d+(\.\d+)?", target) else target
    return lambda cell: (
        _fits(sign, cell or ("" if cell is None else cell), target)
        if type(cell if cell is not None else "") is type(target)
        else sign == "<>"
    )
