"""IF and its kin, and the functions that pick cells by a criterion."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial

from fgpcore.basics.errors import InputError
from fgpcore.formats.excel_solver.calculation import Calculation
from fgpcore.formats.excel_solver.functions import sums
from fgpcore.formats.excel_solver.references import CellRange
from fgpcore.formats.excel_solver.symbols import Symbolic
from fgpcore.formats.excel_solver.values import (
    COMPARISONS,
    CellBlock,
    Misfit,
    NotFound,
    Plain,
    Scalar,
    Value,
    has_wildcards,
    misfit,
    not_followed,
    number_in,
    rank,
    wildcards,
)


def choose_if(calc: Calculation, test: Value, then: Value, otherwise: Value = False) -> Value:
    branches = [Symbolic.of(0.0) if branch is None else branch for branch in (otherwise, then)]
    if not isinstance(test := calc.spread(test), CellBlock):
        return branches[calc.truth(test)]
    return calc.each(lambda own, *pair: pair[calc.truth(own)], test, *branches)


def choose(calc: Calculation, which: Value, *values: Value) -> Value:
    at = calc.whole(which)
    if not 1 <= at <= len(values):
        raise misfit("CHOOSE has no such choice")
    return values[at - 1]


def if_error(kind: type[Misfit], calc: Calculation, value: Value, otherwise: Value) -> Value:
    def one(own: Scalar, fallback: Scalar) -> Scalar:
        if isinstance(own, Symbolic) and calc.symbols.may_have_no_value(own):
            raise InputError(
                f"it applies {calc.subject} to a division by the decision cells, or to a root, a power or a "
                "logarithm of them",
                f"Leave it without {calc.subject}, and add a constraint that keeps it from being an error.",
            )
        chosen = fallback if isinstance(own, kind) else own
        return Symbolic.of(0.0) if chosen is None else chosen

    return calc.each(one, value, otherwise)


def keys_of(calc: Calculation, block: CellBlock) -> list[Plain | Misfit]:
    """Its cells as plain values. An error among them matches nothing."""
    if "keys" not in block.known:
        calc.symbols.spend(len(block.cells))
        block.known["keys"] = [c if isinstance(c, Misfit) else calc.fixed(c) for c in block]
    keys: list[Plain | Misfit] = block.known["keys"]
    return keys


def _coerced(key: Plain | Misfit) -> Hashable:
    """For an equality, the text "101" is the number 101."""
    if key is None or isinstance(key, Misfit):
        return key
    if isinstance(key, str) and key[-1:].isdigit() and key.replace(".", "", 1).lstrip("+-").isdecimal():
        return rank(number_in(key))
    return rank(key)


def _equal_to(calc: Calculation, block: CellBlock, wanted: Plain) -> Sequence[int]:
    """From an index, since a network asks this of one range once for each node."""
    if isinstance(wanted, str) and has_wildcards(wanted):
        calc.symbols.spend(len(block.cells) // 4)
        fits = wildcards(wanted).fullmatch
        return [
            at for at, key in enumerate(keys_of(calc, block)) if isinstance(key, str) and fits(key.casefold())
        ]
    if "places" not in block.known:
        places: dict[Hashable, list[int]] = {}
        for at, key in enumerate(keys_of(calc, block)):
            places.setdefault(_coerced(key), []).append(at)
        block.known["places"] = places
    found: list[int] = block.known["places"].get(_coerced(wanted), [])
    return found


def _meeting(calc: Calculation, block: CellBlock, criterion: Plain) -> Sequence[int]:
    """The places that meet a criterion such as 5, "North", "N*", ">=5" or "<>"."""
    if not isinstance(criterion, str):
        return _equal_to(calc, block, 0.0 if criterion is None else criterion)
    if not criterion:
        return sorted([*_equal_to(calc, block, None), *_equal_to(calc, block, "")])
    sign = next((sign for sign in COMPARISONS if criterion.startswith(sign)), "")
    text = criterion.removeprefix(sign)
    wanted = _operand(calc, block, text)
    if sign in ("", "="):
        return _equal_to(calc, block, wanted)
    calc.symbols.spend(len(block.cells) // 4)
    keys = keys_of(calc, block)
    if sign == "<>":
        equal = {at for at in _equal_to(calc, block, wanted) if type(keys[at]) is type(wanted)}
        return [at for at in range(len(keys)) if at not in equal]
    limit, compare = rank(wanted), COMPARISONS[sign]
    ranks = (
        (at, rank(key)) for at, key in enumerate(keys) if key is not None and not isinstance(key, Misfit)
    )
    return [at for at, own in ranks if text and own[0] == limit[0] and compare(own, limit)]


def _operand(calc: Calculation, block: CellBlock, text: str) -> Plain:
    if not text or text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE" if text else None
    try:
        number = number_in(text)
    except InputError:  # it may be a date to the spreadsheet, which matters only if the range holds numbers
        if any(isinstance(key, float) for key in keys_of(calc, block)):
            raise
        return text
    return text if number is None else number


def _picking(
    work: Callable[[list[int]], Value], calc: Calculation, shape: tuple[int, int], tests: Sequence[Value]
) -> Value:
    ranges = [calc.block(keys) for keys in tests[::2]]
    if not tests or len(tests) % 2 or any(keys.shape != shape for keys in ranges):
        raise misfit(f"the ranges of its {calc.subject} differ in size")

    def picked(*criteria: Scalar) -> Value:
        found = (_meeting(calc, keys, calc.fixed(one)) for keys, one in zip(ranges, criteria, strict=True))
        fewest, *others = sorted(found, key=len)
        calc.symbols.spend(sum(map(len, others)) // 20)
        return work(sorted(set(fewest).intersection(*others)))

    return calc.each(picked, *tests[1::2])


def over_those(add: Callable[..., Value], calc: Calculation, amounts: Value, *tests: Value) -> Value:
    cells = calc.block(amounts)

    def added(places: list[int]) -> Value:
        return add(calc, CellBlock([None, *(cells.cells[at] for at in places)], 1))

    return _picking(added, calc, cells.shape, tests)


def over_if(
    add: Callable[..., Value], calc: Calculation, keys: Value, wanted: Value, amounts: Value = None
) -> Value:
    """Only the first cell of `amounts` counts: the range takes the size of `keys`."""
    if not isinstance(keys, CellRange) or not isinstance(amounts, CellRange | None):
        raise not_followed(f"{calc.subject} on something other than a range")
    same_size = keys if amounts is None else amounts.moved(0, 0, len(keys.rows), len(keys.columns))
    return over_those(add, calc, same_size, keys, wanted)


def count_those(calc: Calculation, keys: Value, *tests: Value) -> Value:
    return _picking(
        lambda places: Symbolic.of(float(len(places))), calc, calc.block(keys).shape, [keys, *tests]
    )


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "IF": choose_if,
    "CHOOSE": choose,
    "IFERROR": partial(if_error, Misfit),
    "IFNA": partial(if_error, NotFound),
    "SUMIF": partial(over_if, sums.total),
    "SUMIFS": partial(over_those, sums.total),
    "AVERAGEIF": partial(over_if, sums.average),
    "AVERAGEIFS": partial(over_those, sums.average),
    "COUNTIF": count_those,
    "COUNTIFS": count_those,
}
