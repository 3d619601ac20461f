"""`e^p` for any number p. A quotient is a product with the power -1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fgpcore.formulas.functions.smooth import CONCAVE, CONVEX, NEITHER, Cone, Numbers, Smooth


@dataclass(frozen=True)
class Power(Smooth):
    name: ClassVar[str] = "power"
    exponent: Numbers

    def formula(self, argument: Any, maths: Any) -> Any:
        return argument**self.exponent

    def slope(self, argument: Numbers) -> Numbers:
        return self.exponent * argument ** (self.exponent - 1)

    def curvature(self, low: Numbers, high: Numbers) -> Numbers:
        p = self.exponent
        is_root, is_even = (p > 0) & (p < 1), (p > 0) & (p % 2 == 0)
        return np.where(is_root, CONCAVE, np.where((low >= 0) | (p % 1 != 0) | is_even, CONVEX, NEITHER))

    def cone(self, near: Numbers, size: Numbers) -> Cone:
        p, nothing = np.asarray(self.exponent), np.zeros(np.shape(size))
        value, argument, one = np.array(
            [(size**-p, nothing, nothing), (nothing, 1 / size, nothing), (nothing, nothing, nothing + 1)]
        )
        sides = (
            np.where((p > 0) & (p < 1), argument, value),
            np.where(p < 0, argument, one),
            np.where(p < 0, one, np.where(p < 1, value, argument)),
        )
        return Cone(tuple(map(tuple, sides)), np.where(p < 0, 1 / (1 + abs(p)), np.minimum(p, 1 / p)))

    @property
    def least(self) -> Numbers:
        return np.where(self.exponent % 1 == 0, -math.inf, 0.0)

    @property
    def has_pole(self) -> Numbers:
        return self.exponent < 0

    @classmethod
    def together(cls, functions: Sequence[Power]) -> Power:
        return Power(np.array([function.exponent for function in functions]))


ITSELF = Power(1.0)  # of a quadratic, which then counts as one variable
