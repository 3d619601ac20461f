"""Crisp quadratics, and ratios of them, over a vector of variables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fgpcore.basics.memo import fingerprint

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Quadratic:
    """constant + linear·z + the sum of weights[k] * z[i] * z[j], where (i, j) = pairs[k] and z = x - origin.

    Only a function with products has an origin. It keeps (v - 1000005)² from losing its digits.
    """

    constant: float
    linear: Vector
    pairs: NDArray[np.int64] = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    weights: Vector = field(default_factory=lambda: np.zeros(0))
    origin: Vector | None = None

    @classmethod
    def number(cls, value: float, size: int) -> Quadratic:
        return cls(value, np.zeros(size))

    @classmethod
    def variable(cls, index: int, size: int) -> Quadratic:
        linear = np.zeros(size)
        linear[index] = 1
        return cls(0.0, linear)

    @cached_property
    def degree(self) -> int:
        return 2 if len(self.weights) else int(self.linear.any())

    @cached_property
    def key(self) -> str:
        return fingerprint(self.constant + 0.0, self.linear + 0.0, self.pairs, self.weights, self.origin)

    @property
    def used(self) -> Mask:
        mask = self.linear != 0
        mask[self.pairs.ravel()] = True
        return mask

    def offset(self, x: Vector) -> Vector:
        """A point as measured from the origin."""
        return x if self.origin is None else x - self.origin

    def __call__(self, x: Vector) -> float:
        if self.degree == 2 or self.origin is not None:
            return float(self.values(x))
        # With a tolerance on each of many variables, this is the hottest line of a solve.
        return float(self.constant + self.linear.dot(x) if self.degree else self.constant)

    def values(self, points: Vector) -> Vector:
        """At many points at once; the last axis runs over the variables."""
        z = self.offset(points)
        total = self.constant + z @ self.linear
        if len(self.weights):
            total = total + (z[..., self.pairs[:, 0]] * z[..., self.pairs[:, 1]]) @ self.weights
        return total

    @cached_property
    def absolute(self) -> Quadratic:
        """Every coefficient's size, for offsets from the origin."""
        return Quadratic(abs(self.constant), abs(self.linear), self.pairs, abs(self.weights))

    def magnitude(self, x: Vector) -> float:
        """The size of the terms before they cancel, against which rounding is judged."""
        return self.absolute(abs(self.offset(x)))

    def gradient(self, x: Vector) -> Vector:
        if not len(self.weights):
            return self.linear.copy()
        z, (first, second), size = self.offset(x), self.pairs.T, len(x)
        return (
            self.linear
            + np.bincount(first, self.weights * z[second], size)
            + np.bincount(second, self.weights * z[first], size)
        )

    @cached_property
    def hessian(self) -> sparse.csr_array:
        half = sparse.csr_array((self.weights, tuple(self.pairs.T)), shape=(len(self.linear),) * 2)
        return sparse.csr_array(half + half.T)

    def tangent(self, x: Vector) -> Quadratic:
        slope = self.gradient(x)
        return Quadratic(self(x) - float(slope @ x), slope)

    def seen_from(self, centre: Vector) -> Quadratic:
        """The function of x - centre, with no origin of its own."""
        if self.origin is None and not centre.any():
            return self
        return Quadratic(self(centre), self.gradient(centre), self.pairs, self.weights)

    def multiplied_out(self) -> Quadratic:
        """The same function, with no origin."""
        return self.seen_from(np.zeros(len(self.linear)))

    def widened(self, more: int) -> Quadratic:
        """Over `more` further variables, which it does not use."""
        origin = None if self.origin is None else np.pad(self.origin, (0, more))
        return replace(self, linear=np.pad(self.linear, (0, more)), origin=origin)

    def terms(self) -> Iterator[tuple[tuple[int, ...], float]]:
        """Each term of the function multiplied out: its variables, and its coefficient."""
        plain = self.multiplied_out()
        yield from zip(map(tuple, plain.pairs.tolist()), plain.weights.tolist(), strict=True)
        for index in np.flatnonzero(plain.linear).tolist():
            yield (index,), float(plain.linear[index])
        if plain.constant:
            yield (), float(plain.constant)

    def __mul__(self, times: float) -> Quadratic:
        if times == 0:
            return Quadratic.number(0.0, len(self.linear))
        scaled = self.constant * times, self.linear * times, self.pairs, self.weights * times
        return Quadratic(*scaled, self.origin)

    def __add__(self, other: Quadratic | float) -> Quadratic:
        if not isinstance(other, Quadratic):
            return Quadratic(self.constant + other, self.linear, self.pairs, self.weights, self.origin)
        origin = other.origin if self.origin is None else self.origin
        left, right = (self, other) if origin is None else (self.seen_from(origin), other.seen_from(origin))
        pairs, weights = (left.pairs, left.weights) if left.degree == 2 else (right.pairs, right.weights)
        if left.degree == right.degree == 2:
            size = len(self.linear)
            codes, where = np.unique(np.vstack([left.pairs, right.pairs]) @ [size, 1], return_inverse=True)
            weights = np.bincount(where, np.concatenate([left.weights, right.weights])).astype(float)
            pairs, weights = np.column_stack(np.divmod(codes, size))[weights != 0], weights[weights != 0]
        total = Quadratic(left.constant + right.constant, left.linear + right.linear, pairs, weights, origin)
        return total if len(weights) else total.multiplied_out()

    def __sub__(self, other: Quadratic | float) -> Quadratic:
        return self + other * -1.0


@dataclass(frozen=True, eq=False)
class Ratio:
    """`least` is a proven positive lower bound on the denominator, once that has been checked."""

    numerator: Quadratic
    denominator: Quadratic
    least: float = 0.0

    @classmethod
    def whole(cls, numerator: Quadratic) -> Ratio:
        return cls(numerator, Quadratic.number(1.0, len(numerator.linear)), 1.0)

    @property
    def is_linear_ratio(self) -> bool:
        return max(self.numerator.degree, self.denominator.degree) <= 1

    @property
    def is_linear(self) -> bool:
        return self.numerator.degree <= 1 and self.denominator.degree == 0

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

    def rise(self, level: float, near: Vector | None) -> Quadratic:
        """Has the sign of the ratio minus `level` everywhere, and its size at `near`."""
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

    def widened(self, more: int) -> Ratio:
        return Ratio(self.numerator.widened(more), self.denominator.widened(more), self.least)

    def __mul__(self, times: float) -> Ratio:
        return Ratio(self.numerator * times, self.denominator, self.least)

    def __sub__(self, level: float) -> Ratio:
        return Ratio(self.excess(level), self.denominator, self.least)
