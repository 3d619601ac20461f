"""Sparse quadratics, and ratios of them. A function knows only the columns that it uses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fgpcore.basics.memo import fingerprint

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.int64]
_NO_COLUMNS, _NO_PAIRS, _NO_VALUES = np.zeros(0, np.int64), np.zeros((0, 2), np.int64), np.zeros(0)


@dataclass(frozen=True, eq=False)
class Quadratic:
    """constant + Σ slopes[k]·z[columns[k]] + Σ weights[k]·z[i]·z[j], with z = x - origin.

    Each (i, j) is a row of `pairs`. The columns rise, and no slope is 0. Only a function with products has
    an origin, which keeps (v - 1000005)² from losing its digits.
    """

    constant: float = 0.0
    columns: Indices = field(default_factory=lambda: _NO_COLUMNS)
    slopes: Vector = field(default_factory=lambda: _NO_VALUES)
    pairs: Indices = field(default_factory=lambda: _NO_PAIRS)
    weights: Vector = field(default_factory=lambda: _NO_VALUES)
    origin: Vector | None = None

    @classmethod
    def variable(cls, column: int) -> Quadratic:
        return cls(0.0, np.array([column]), np.ones(1))

    @classmethod
    def of(
        cls, constant: float, slopes: Vector, pairs: Indices = _NO_PAIRS, weights: Vector = _NO_VALUES
    ) -> Quadratic:
        """From a slope for every column."""
        columns = slopes.nonzero()[0]
        return cls(constant, columns, slopes[columns], pairs, weights)

    @property
    def degree(self) -> int:
        return 2 if len(self.weights) else min(len(self.slopes), 1)

    @cached_property
    def key(self) -> str:
        return fingerprint(
            self.constant + 0.0, self.columns, self.slopes, self.pairs, self.weights, self.origin
        )

    @property
    def used(self) -> Indices:
        return (
            np.bincount(np.append(self.columns, self.pairs)).nonzero()[0]
            if len(self.weights)
            else self.columns
        )

    @property
    def width(self) -> int:
        """How many columns a point needs."""
        return 1 + int(max(self.columns.max(initial=-1), self.pairs.max(initial=-1)))

    @property
    def largest_coefficient(self) -> float:
        return float(max(abs(self.slopes).max(initial=0.0), abs(self.weights).max(initial=0.0)))

    def dense(self, size: int) -> Vector:
        """A slope for each of `size` columns."""
        slopes = np.zeros(size)
        slopes[self.columns] = self.slopes
        return slopes

    def offset(self, x: Vector) -> Vector:
        """A point as measured from the origin."""
        return x if self.origin is None else x - padded(self.origin, x.shape[-1])

    def __call__(self, x: Vector) -> float:
        if len(self.weights):
            z = self.offset(x)
            first, second = z[self.pairs.T]
            return float(
                self.constant + z[self.columns].dot(self.slopes) + (first * second).dot(self.weights)
            )
        # This is the hottest place of a solve. A function of all the first columns needs no copy of them.
        if not (count := len(self.columns)):
            return float(self.constant)
        own = x[:count] if self.columns[-1] == count - 1 else x[self.columns]
        return float(self.constant + self.slopes.dot(own))

    def values(self, points: Vector) -> Vector:
        """At many points at once; the last axis runs over the columns."""
        z = self.offset(points)
        total = self.constant + z.take(self.columns, axis=-1) @ self.slopes
        if len(self.weights):
            total = total + (z.take(self.pairs[:, 0], -1) * z.take(self.pairs[:, 1], -1)) @ self.weights
        return total

    @cached_property
    def absolute(self) -> Quadratic:
        """Every coefficient's size, for offsets from the origin."""
        return Quadratic(abs(self.constant), self.columns, abs(self.slopes), self.pairs, abs(self.weights))

    def magnitude(self, x: Vector) -> float:
        """The size of the terms before they cancel, against which rounding is judged."""
        return self.absolute(abs(self.offset(x)))

    def gradient(self, x: Vector) -> Vector:
        gradient = self.dense(len(x))
        if len(self.weights):
            partners = self.offset(x)[self.pairs[:, ::-1].ravel()]
            gradient += np.bincount(self.pairs.ravel(), self.weights.repeat(2) * partners, len(x))
        return gradient

    def hessian(self, size: int) -> sparse.csr_array:
        places = self.pairs.ravel(), self.pairs[:, ::-1].ravel()  # a square's two entries add up
        return sparse.csr_array((self.weights.repeat(2), places), shape=(size, size))

    def tangent(self, x: Vector) -> Quadratic:
        if self.degree < 2:
            return self
        slopes = self.gradient(x)
        return Quadratic.of(self(x) - float(slopes @ x), slopes)

    def seen_from(self, centre: Vector) -> Quadratic:
        """The function of x - centre, with no origin of its own."""
        centre = padded(centre, self.width)
        if self.degree < 2:
            return Quadratic(self(centre), self.columns, self.slopes)
        return Quadratic.of(self(centre), self.gradient(centre), self.pairs, self.weights)

    def multiplied_out(self) -> Quadratic:
        """The same function, with no origin."""
        return self if self.origin is None else self.seen_from(np.zeros(len(self.origin)))

    def terms(self) -> Iterator[tuple[tuple[int, ...], float]]:
        """Each term of the function multiplied out: its columns, and its coefficient."""
        plain = self.multiplied_out()
        yield from zip(map(tuple, plain.pairs.tolist()), plain.weights.tolist(), strict=True)
        yield from zip(zip(plain.columns.tolist()), plain.slopes.tolist(), strict=True)
        if plain.constant:
            yield (), float(plain.constant)

    def times_variable(self, column: int) -> Quadratic:
        """For a linear function."""
        pairs = np.column_stack([np.minimum(self.columns, column), np.maximum(self.columns, column)])
        return Quadratic.variable(column) * self.constant + Quadratic(pairs=pairs, weights=self.slopes)

    def __mul__(self, times: float) -> Quadratic:
        if times == 0:
            return Quadratic()
        weights = self.weights * times if len(self.weights) else self.weights
        return Quadratic(
            self.constant * times, self.columns, self.slopes * times, self.pairs, weights, self.origin
        )

    def __add__(self, other: Quadratic | float) -> Quadratic:
        if not isinstance(other, Quadratic):
            return Quadratic(
                self.constant + other, self.columns, self.slopes, self.pairs, self.weights, self.origin
            )
        origin = other.origin if self.origin is None else self.origin
        if origin is None:
            return Quadratic(self.constant + other.constant, *_slopes(self, other), *_products(self, other))
        total = self.seen_from(origin) + other.seen_from(origin)
        return replace(total, origin=origin) if total.degree == 2 else total.seen_from(-origin)

    def __sub__(self, other: Quadratic | float) -> Quadratic:
        return self + other * -1.0


def padded(vector: Vector, size: int) -> Vector:
    """With 0 for each further column, up to `size`."""
    return vector if len(vector) >= size else np.concatenate([vector, np.zeros(size - len(vector))])


def marked(columns: Indices | Sequence[int], size: int) -> Mask:
    mask = np.zeros(size, bool)
    mask[columns] = True
    return mask


def _slopes(left: Quadratic, right: Quadratic) -> tuple[Indices, Vector]:
    """The columns and slopes of a sum."""
    if not len(left.columns) or not len(right.columns):
        return (left.columns, left.slopes) if len(left.columns) else (right.columns, right.slopes)
    if left.columns[-1] < right.columns[0]:  # as when a hidden column is added
        return np.concatenate([left.columns, right.columns]), np.concatenate([left.slopes, right.slopes])
    is_alike = left.columns is right.columns or np.array_equal(left.columns, right.columns)
    if is_alike and (slopes := left.slopes + right.slopes).all():
        return left.columns, slopes
    slopes = left.dense(1 + max(left.columns[-1], right.columns[-1]))
    slopes[right.columns] += right.slopes
    columns = slopes.nonzero()[0]
    return columns, slopes[columns]


def _products(left: Quadratic, right: Quadratic) -> tuple[Indices, Vector]:
    """The pairs and weights of a sum."""
    if not len(left.weights) or not len(right.weights):
        return (left.pairs, left.weights) if len(left.weights) else (right.pairs, right.weights)
    if np.array_equal(left.pairs, right.pairs) and (sums := left.weights + right.weights).all():
        return left.pairs, sums
    pairs = np.concatenate([left.pairs, right.pairs])
    size = pairs.max() + 1
    cells = pairs[:, 0] * size + pairs[:, 1]
    # A small square has room for every cell, which spares a sort.
    codes, where = (np.arange(size**2), cells) if size <= 32 else np.unique(cells, return_inverse=True)
    weights = np.bincount(where, np.concatenate([left.weights, right.weights])).astype(float)
    kept = weights.nonzero()[0]
    return np.array(np.divmod(codes[kept], size)).T, weights[kept]


def stacked(functions: Sequence[Quadratic], size: int) -> sparse.csr_array:
    """The slopes of each function, as a row."""
    slopes = np.concatenate([_NO_VALUES, *(function.slopes for function in functions)])
    columns = np.concatenate([_NO_COLUMNS, *(function.columns for function in functions)])
    starts = np.cumsum([0, *(len(function.columns) for function in functions)])
    return sparse.csr_array((slopes, columns, starts), (len(functions), size))


_ONE = Quadratic(1.0)


@dataclass(frozen=True, eq=False)
class Ratio:
    """`least` is a proven positive lower bound on the denominator, once that has been checked."""

    numerator: Quadratic
    denominator: Quadratic
    least: float = 0.0

    @classmethod
    def whole(cls, numerator: Quadratic) -> Ratio:
        return cls(numerator, _ONE, 1.0)

    @property
    def is_linear_ratio(self) -> bool:
        return max(self.numerator.degree, self.denominator.degree) <= 1

    @property
    def is_linear(self) -> bool:
        return self.numerator.degree <= 1 and self.denominator.degree == 0

    @property
    def used(self) -> Indices:
        top, bottom = self.numerator.used, self.denominator.used
        return np.bincount(np.append(top, bottom)).nonzero()[0] if len(bottom) else top

    @property
    def key(self) -> str:
        return self.numerator.key + self.denominator.key

    def __call__(self, x: Vector) -> float:
        return self.numerator(x) / self.denominator(x)

    def values(self, points: Vector) -> Vector:
        return self.numerator.values(points) / self.denominator.values(points)

    def magnitude(self, x: Vector) -> float:
        return self.numerator.magnitude(x) / abs(self.denominator(x))

    def denominator_near(self, x: Vector | None) -> float:
        """A positive scale for its rows, even if there is no point or it lies outside the region."""
        return max(self.least, 0.0 if x is None else self.denominator(x))

    def excess(self, level: float) -> Quadratic:
        """N - level*D, which is positive exactly where the ratio is above `level`."""
        if self.denominator.degree == 0:
            return self.numerator - self.denominator.constant * level
        return self.numerator - self.denominator * level

    def parametric(self, level: float, near: Vector | None) -> Quadratic:
        """(N - level*D) / D(near): it has the sign of the ratio minus `level`, and at `near` its size too."""
        if self.denominator.degree == 0:
            return self._divided_out - level
        return self.excess(level) * (1 / self.denominator_near(near))

    @cached_property
    def _divided_out(self) -> Quadratic:
        return self.numerator * (1 / self.denominator.constant)

    def tangent(self, x: Vector) -> Quadratic:
        if self.is_linear:
            return self._divided_out
        value = self(x)
        return self.excess(value).tangent(x) * (1 / self.denominator(x)) + value

    def eased_to(self, x: Vector) -> Ratio:
        """Return this condition, loosened by whatever `x` misses it by."""
        return self - min(0.0, self(x))

    def __mul__(self, times: float) -> Ratio:
        return Ratio(self.numerator * times, self.denominator, self.least)

    def __sub__(self, level: float) -> Ratio:
        return Ratio(self.excess(level), self.denominator, self.least)
