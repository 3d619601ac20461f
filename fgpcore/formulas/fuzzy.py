"""Fuzzy numbers, and coefficients that are built from them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import exact
from fgpcore.formulas.functions import Smooth

SHAPES = {"tri": "low, likely, high", "trap": "a, b, c, d", "lr": "likely, left spread, right spread"}
_MOST_CORNER_FACTORS = 8
_serials = itertools.count()


class Cut(NamedTuple):
    """A coefficient at one α: its interval, and its value with every fuzzy number at one end."""

    low: float
    high: float
    at_low: float
    likely: float
    at_high: float


@dataclass(frozen=True)
class FuzzyNumber:
    """A trapezoid; a triangle has a core of one point."""

    low: float
    core_low: float
    core_high: float
    high: float

    @classmethod
    def of(cls, shape: str, values: Sequence[float]) -> FuzzyNumber:
        def written() -> str:
            return f"{shape}({', '.join(map(exact, values))})"

        if shape == "lr":
            likely, left, right = values
            if min(left, right) < 0:
                raise InputError(
                    f"{written()} has a negative spread", "Spreads are distances: use 0 or more."
                )
            return cls(likely - left, likely, likely, likely + right)
        ordered = sorted(values)
        if not all(map(partial(math.isclose, rel_tol=tolerances.WRITTEN), values, ordered)):
            raise InputError(
                f"the numbers in {written()} are out of order",
                f"Write them from smallest to largest: {shape}({SHAPES[shape]}).",
            )
        return cls(ordered[0], ordered[1], ordered[-2], ordered[-1])

    @property
    def likely(self) -> float:
        return (self.core_low + self.core_high) / 2

    def cut(self, alpha: float) -> Cut:
        low = self.core_low - (1 - alpha) * (self.core_low - self.low)
        high = self.core_high + (1 - alpha) * (self.high - self.core_high)
        return Cut(low, high, low, self.likely, high)

    def __str__(self) -> str:
        if self.core_low == self.core_high:
            return f"tri({exact(self.low)}, {exact(self.core_low)}, {exact(self.high)})"
        return f"trap({', '.join(map(exact, (self.low, self.core_low, self.core_high, self.high)))})"


@dataclass(frozen=True, eq=False)
class Largest:
    """Of numbers whose ranges overlap."""

    parts: tuple[float | Coefficient, ...]

    @property
    def factors(self) -> list[Factor]:
        return [factor for part in self.parts if isinstance(part, Coefficient) for factor in part.factors]

    def cut(self, alpha: float) -> Cut:
        return Cut(*map(max, zip(*(cut_of(part, alpha) for part in self.parts), strict=True)))


@dataclass(frozen=True, eq=False)
class Image:
    """A smooth function of a fuzzy number, by the extension principle."""

    function: Smooth
    argument: Coefficient

    @property
    def parts(self) -> tuple[Coefficient]:
        return (self.argument,)

    @property
    def factors(self) -> list[Factor]:
        return self.argument.factors

    def cut(self, alpha: float) -> Cut:
        low, high, *points = self.argument.cut(alpha)
        return Cut(*self.function.over([(low, high)]), *(self.function.of([point]) for point in points))


@dataclass(frozen=True, eq=False)
class Factor:
    """One uncertain quantity: a written fuzzy number, a function of some, or 1 over a coefficient."""

    source: FuzzyNumber | Largest | Image | Coefficient
    name: str = ""
    serial: int = field(default_factory=lambda: next(_serials))
    _last_cut: list[tuple[float, Cut]] = field(default_factory=list, repr=False)

    def __lt__(self, other: Factor) -> bool:
        return self.serial < other.serial

    @cached_property
    def depth(self) -> int:
        if isinstance(self.source, FuzzyNumber):
            return 0
        return 1 + max(factor.depth for factor in self.source.factors)

    @cached_property
    def has_kinks(self) -> bool:
        """Whether the ends of its cut may turn sharply at some α."""
        if isinstance(self.source, Coefficient):
            return any(factor.has_kinks for factor in self.source.factors)
        return not isinstance(self.source, FuzzyNumber)

    def cut(self, alpha: float) -> Cut:
        if isinstance(self.source, FuzzyNumber):
            return self.source.cut(alpha)
        # A nested factor is reached along many paths, whose number doubles with each level.
        for known, cut in self._last_cut:
            if known == alpha:
                return cut
        cut = self.source.cut(alpha)
        if isinstance(self.source, Coefficient):
            cut = Cut(1 / cut.high, 1 / cut.low, 1 / cut.at_low, 1 / cut.likely, 1 / cut.at_high)
        self._last_cut[:] = [(alpha, cut)]
        return cut


@dataclass(frozen=True, eq=False)
class Coefficient:
    """A sum of products of uncertain factors, each product with a crisp multiplier."""

    products: Mapping[tuple[Factor, ...], float]

    @property
    def factors(self) -> list[Factor]:
        return list(dict.fromkeys(factor for product in self.products for factor in product))

    def cut(self, alpha: float) -> Cut:
        if len(self.products) == 1:
            ((product, times),) = self.products.items()
            if len(product) == 1:  # nearly every coefficient, so worth a short way
                low, high, at_low, likely, at_high = product[0].cut(alpha)
                if times < 0:
                    low, high = high, low
                return Cut(times * low, times * high, times * at_low, times * likely, times * at_high)
        cuts = {factor: factor.cut(alpha) for factor in self.factors}
        at_low, likely, at_high = (self._at({f: cut[end] for f, cut in cuts.items()}) for end in (2, 3, 4))
        return Cut(*self._interval(cuts), at_low, likely, at_high)

    @cached_property
    def expected(self) -> tuple[float, float]:
        """The ends of its cut, averaged over α: its expected interval."""
        if any(factor.has_kinks for factor in self.factors):
            from scipy import integrate  # slow to import, and seldom needed

            ends = integrate.quad_vec(lambda alpha: np.array(self.cut(alpha)[:2]), 0.0, 1.0)[0]
            return float(ends[0]), float(ends[1])
        is_linear = all(len(p) < 2 for p in self.products) and not any(f.depth for f in self.factors)
        nodes, weights = np.polynomial.legendre.leggauss(12) if not is_linear else ([0.0], [2.0])
        cuts = [(self.cut((float(at) + 1) / 2), float(w) / 2) for at, w in zip(nodes, weights, strict=True)]
        return sum(cut.low * w for cut, w in cuts), sum(cut.high * w for cut, w in cuts)

    def _at(self, values: Mapping[Factor, float]) -> float:
        return sum(times * math.prod(values[f] for f in product) for product, times in self.products.items())

    def _interval(self, cuts: Mapping[Factor, Cut]) -> tuple[float, float]:
        if len(cuts) <= _MOST_CORNER_FACTORS and all(len(set(p)) == len(p) for p in self.products):
            # Multilinear, so the extremes lie at corners: price - price*tax is not widened.
            corners = itertools.product(*(cut[:2] for cut in cuts.values()))
            values = [self._at(dict(zip(cuts, corner, strict=True))) for corner in corners]
            return min(values), max(values)
        low = high = 0.0
        for product, multiplier in self.products.items():
            ends = [multiplier]
            for factor in dict.fromkeys(product):
                cut, power = cuts[factor], product.count(factor)
                bases = (cut.low, cut.high, min(max(0.0, cut.low), cut.high))
                ends = [end * math.prod([base] * power) for end in (min(ends), max(ends)) for base in bases]
            low, high = low + min(ends), high + max(ends)
        return low, high


def cut_of(coefficient: float | Coefficient, alpha: float) -> Cut:
    if isinstance(coefficient, Coefficient):
        return coefficient.cut(alpha)
    return Cut(coefficient, coefficient, coefficient, coefficient, coefficient)


def likely_value(coefficient: float | Coefficient) -> float:
    return coefficient.cut(1.0).likely if isinstance(coefficient, Coefficient) else coefficient


def expected_value(coefficient: float | Coefficient, towards_high: float = 0.5) -> float:
    """A point of the expected interval; by default, its middle."""
    if not isinstance(coefficient, Coefficient):
        return coefficient
    low, high = coefficient.expected
    return low + towards_high * (high - low)
