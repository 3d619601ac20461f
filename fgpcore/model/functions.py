"""Crisp quadratics, and ratios of them, over a vector of variables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fgpcore.model.memo import fingerprint

Vector = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Quadratic:
    """constant + linear·x + the sum of weights[k] * x[i] * x[j], where (i, j) = pairs[k]."""

    constant: float
    linear: Vector
    pairs: NDArray[np.int64] = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    weights: Vector = field(default_factory=lambda: np.zeros(0))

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
        return fingerprint(self.constant + 0.0, self.linear + 0.0, self.pairs, self.weights)

    @property
    def used(self) -> NDArray[np.bool_]:
        mask = self.linear != 0
        mask[self.pairs.ravel()] = True
        return mask

    def __call__(self, x: Vector) -> float:
        return float(self.values(x))

    def values(self, points: Vector) -> Vector:
        """At many points at once; the last axis runs over the variables."""
        total = self.constant + points @ self.linear
        if len(self.weights):
            total = total + (points[..., self.pairs[:, 0]] * points[..., self.pairs[:, 1]]) @ self.weights
        return total

    def magnitude(self, x: Vector) -> float:
        """The size of the terms before they cancel, against which rounding is judged."""
        return Quadratic(abs(self.constant), abs(self.linear), self.pairs, abs(self.weights))(abs(x))

    def gradient(self, x: Vector) -> Vector:
        gradient = self.linear.copy()
        np.add.at(gradient, self.pairs[:, 0], self.weights * x[self.pairs[:, 1]])
        np.add.at(gradient, self.pairs[:, 1], self.weights * x[self.pairs[:, 0]])
        return gradient

    def hessian(self) -> Vector:
        half = np.zeros((len(self.linear), len(self.linear)))
        half[self.pairs[:, 0], self.pairs[:, 1]] = self.weights
        return half + half.T

    def tangent(self, x: Vector) -> Quadratic:
        slope = self.gradient(x)
        return Quadratic(self(x) - float(slope @ x), slope)

    def terms(self) -> Iterator[tuple[tuple[int, ...], float]]:
        yield from zip(map(tuple, self.pairs.tolist()), self.weights.tolist(), strict=True)
        for index in np.flatnonzero(self.linear).tolist():
            yield (index,), float(self.linear[index])
        if self.constant:
            yield (), float(self.constant)

    def __mul__(self, times: float) -> Quadratic:
        if times == 0:
            return Quadratic.number(0.0, len(self.linear))
        return Quadratic(self.constant * times, self.linear * times, self.pairs, self.weights * times)

    def __add__(self, other: Quadratic | float) -> Quadratic:
        if not isinstance(other, Quadratic):
            return Quadratic(self.constant + other, self.linear, self.pairs, self.weights)
        pairs, weights = (self.pairs, self.weights) if self.degree == 2 else (other.pairs, other.weights)
        if self.degree == other.degree == 2:
            size = len(self.linear)
            codes, where = np.unique(np.vstack([self.pairs, other.pairs]) @ [size, 1], return_inverse=True)
            weights = np.bincount(where, np.concatenate([self.weights, other.weights])).astype(float)
            pairs, weights = np.column_stack(np.divmod(codes, size))[weights != 0], weights[weights != 0]
        return Quadratic(self.constant + other.constant, self.linear + other.linear, pairs, weights)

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
        return self.numerator - self.denominator * level

    def tangent(self, x: Vector) -> Quadratic:
        value = self(x)
        return self.excess(value).tangent(x) * (1 / self.denominator(x)) + value

    def __mul__(self, times: float) -> Ratio:
        return Ratio(self.numerator * times, self.denominator, self.least)

    def __sub__(self, level: float) -> Ratio:
        return Ratio(self.excess(level), self.denominator, self.least)
