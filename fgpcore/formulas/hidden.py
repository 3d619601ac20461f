"""What a function comes to: a number, a fuzzy number, or a hidden variable."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from fgpcore.basics import size_limits, tolerances
from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.numbers import short
from fgpcore.formulas.arithmetic import CONSTANT, Expansion, degree, finite, plain_value
from fgpcore.formulas.functions import Piecewise, Smooth
from fgpcore.formulas.functions.power import ITSELF, Power
from fgpcore.formulas.fuzzy import Coefficient, Factor, Image, Largest, cut_of, likely_value
from fgpcore.formulas.polynomials import Polynomial, collect


class Hidden(NamedTuple):
    """A function of variables. Its pieces are linear, but for the one quadratic of `ITSELF`.

    With a smooth function it is an atom, and its one piece is the argument.
    """

    function: Piecewise | Smooth
    pieces: Sequence[Expansion]
    text: str  # as it was written

    @property
    def inputs(self) -> Iterator[str]:
        return (name for piece in self.pieces for names, _ in piece for name in names)


class HiddenVariables:
    """The hidden variables of one problem, inner ones first. Two that have the same pieces are one."""

    def __init__(self) -> None:
        self.by_name: dict[str, Hidden] = {}
        self.rough_atoms: set[str] = set()  # those with a fuzzy number inside
        self.needs_format_4 = False
        self._names: dict[Hashable, str] = {}
        self._depths: dict[str, int] = {}
        self._pieces = self._terms = 0

    @staticmethod
    def require_room(pieces: int, terms: int) -> None:
        """Refuse too many pieces, each of which becomes a row, or too many terms in them."""
        size_limits.check_count(pieces, size_limits.PIECES, "pieces inside min, max and abs")
        size_limits.check_count(terms, size_limits.PIECE_TERMS, "terms inside functions")

    def are_rough(self, *polynomials: Polynomial) -> bool:
        """Return whether they hold an atom with a fuzzy number inside."""
        names = (name for polynomial in polynomials for monomial in polynomial for name in monomial)
        return bool(self.rough_atoms) and not self.rough_atoms.isdisjoint(names)

    def value(self, polynomial: Polynomial, values: dict[str, float]) -> float:
        """Return it with the likely numbers, or NaN outside a domain. `values` gains the hidden ones."""
        return math.fsum(
            likely_value(number) * math.prod(self._value_of(name, values) for name in names)
            for names, number in polynomial.items()
        )

    def _value_of(self, name: str, values: dict[str, float]) -> float:
        if name not in values:
            function, pieces, _ = self.by_name[name]
            own = [_inside(function.domain, self.value(collect(piece), values)) for piece in pieces]
            values[name] = math.nan if any(map(math.isnan, own)) else function.of(own)
        return values[name]

    def extremum(self, function: Piecewise, arguments: Sequence[Expansion], text: str) -> Expansion:
        arguments = [self.linear(argument, text) for argument in arguments]
        pieces = [scaled(argument, slope) for argument in arguments for slope in function.slopes]
        if len(pieces) == 1:
            return pieces[0]
        if max(map(degree, arguments)) == 0:
            return _extremum_of_data(function, pieces)
        return self.variable(Hidden(function, pieces, text))

    def smooth(self, function: Smooth, argument: Expansion, text: str) -> Expansion:
        self.needs_format_4 = True
        if degree(argument) == 0:
            return _smooth_of_data(function, argument, text)
        if isinstance(function, Power) and (merged := self._as_one_power(argument, function.exponent, text)):
            return merged
        return self.variable(Hidden(function, [self.linear(argument, text)], text))

    def linear(self, expansion: Expansion, text: str) -> Expansion:
        """Return the same value with no product of variables, by a hidden variable if it holds any."""
        if degree(expansion) < 2:
            return expansion
        self.needs_format_4 = True
        if len(expansion) > 1:
            return self.variable(Hidden(ITSELF, [expansion], text))
        (((names, factors), times),) = expansion.items()
        ((own, _),) = self.variable(Hidden(ITSELF, [{(names, ()): 1.0}], text))
        return {(own, factors): times}

    def _as_one_power(self, base: Expansion, exponent: float, text: str) -> Expansion | None:
        """Return (c·x²)^p or (c·x^q)^p as one power of x, whose curvature is known, if both are whole."""
        ((names, factors), times), *others = base.items()
        if others or factors or exponent % 1 or len(set(names)) != 1:
            return None
        inner, own = {(names[:1], ()): 1.0}, float(len(names))
        if own == 1 and (known := self.by_name.get(names[0])) and isinstance(known.function, Power):
            inner, own = known.pieces[0], known.function.exponent
        # A negative inner power has a pole, which the outer one could hide.
        if own < 2 or own % 1 or abs(exponent * math.log10(abs(times))) > 18:
            return None
        return scaled(self.variable(Hidden(Power(own * exponent), [inner], text)), times**exponent)

    def variable(self, hidden: Hidden) -> Expansion:
        key = hidden.function, frozenset(frozenset(piece.items()) for piece in hidden.pieces)
        if key not in self._names:
            size_limits.check_count(len(self._names) + 1, size_limits.VARIABLES, "values of functions")
            self._pieces += len(hidden.pieces)
            self._terms += sum(map(len, hidden.pieces))
            self.require_room(self._pieces, self._terms)
            depth = 1 + max((self._depths.get(name, 0) for name in hidden.inputs), default=0)
            if isinstance(hidden.function, Smooth) and depth > size_limits.NESTING:
                raise InputError(
                    f"functions and products are nested deeper than the limit of {size_limits.NESTING}",
                    "Give an inner part its own variable, and tie it with an = constraint.",
                )
            self._names[key] = name = f"{hidden.function.name}#{len(self._names) + 1}"
            self.by_name[name], self._depths[name] = hidden, depth
            is_rough = any(factors for piece in hidden.pieces for _, factors in piece)
            if isinstance(hidden.function, Smooth) and (is_rough or self.rough_atoms & {*hidden.inputs}):
                self.rough_atoms.add(name)
        return {((self._names[key],), ()): 1.0}


def _inside(domain: tuple[float, float], argument: float) -> float:
    """Return an argument without the rounding that puts it outside a domain, or NaN if it is further out."""
    least, most = domain
    hair = tolerances.ROW_KEPT * max(abs(end) for end in (1.0, least, most) if math.isfinite(end))
    if not least - hair <= argument <= most + hair:
        return math.nan
    return min(max(argument, min(least, 0.0)), most)


def scaled(expansion: Expansion, times: float) -> Expansion:
    return expansion if times == 1 else {key: times * value for key, value in expansion.items()}


def no_value(function: Smooth, argument: float, text: str, where: str = "") -> InputError:
    needs = "more than 0" if function.has_pole else "0 or more"
    needs = "a number other than 0" if function.least == -math.inf else needs
    return InputError(
        f"{quote(text)} has no value{where}: it needs {needs}, and gets {short(argument)}",
        "Correct the number, or leave that member out with a condition (where).",
    )


def _smooth_of_data(function: Smooth, argument: Expansion, text: str) -> Expansion:
    number = collect(argument).get((), 0.0)
    low, high = cut_of(number, 0.0)[:2]
    for end in (low, high, min(max(0.0, low), high)):
        if not function.is_defined(end):
            raise no_value(function, end, text)
        finite(function.of([end]))
    if (plain := plain_value((argument, None))) is not None:
        return {CONSTANT: value} if (value := function.of([plain])) else {}
    assert isinstance(number, Coefficient)
    return {((), (_not_too_deep(Factor(Image(function, number))),)): 1.0}


def _extremum_of_data(function: Piecewise, pieces: list[Expansion]) -> Expansion:
    """By the extension principle: the ends of the largest are the largest of the ends."""
    pieces = [*pieces, {}] if function.is_never_negative else pieces
    numbers = [collect(scaled(piece, function.sign)).get((), 0.0) for piece in pieces]
    cuts = [cut_of(number, 0.0) for number in numbers]
    leading = max(range(len(cuts)), key=lambda at: cuts[at][:2])
    rivals = [at for at, cut in enumerate(cuts) if cut.high > cuts[leading].low and at != leading]
    if not rivals:
        return {key: value for key, value in pieces[leading].items() if value or key != CONSTANT}
    largest = Factor(Largest(tuple(numbers[at] for at in (leading, *rivals))))
    return {((), (_not_too_deep(largest),)): float(function.sign)}


def _not_too_deep(factor: Factor) -> Factor:
    if factor.depth > size_limits.FUZZY_NESTING:
        raise InputError(
            f"functions of fuzzy numbers are nested deeper than the limit of {size_limits.FUZZY_NESTING}",
            "Write an earlier result as one fuzzy number, such as tri(1, 2, 3).",
        )
    return factor
