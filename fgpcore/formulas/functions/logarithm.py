"""`log(e)`: the natural logarithm, for e above 0."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.formulas.functions.smooth import CONCAVE, Cone, Numbers, Smooth


@dataclass(frozen=True)
class Logarithm(Smooth):
    name: ClassVar[str] = "log"
    latex: ClassVar[str] = r"\ln\left(%s\right)"
    of_base: ClassVar[float] = 1.0  # the natural logarithm of its base

    def formula(self, argument: Any, maths: Any) -> Any:
        return maths.log(argument) / self.of_base

    def slope(self, argument: Numbers) -> Numbers:
        return 1 / (argument * self.of_base)

    def curvature(self, low: Numbers, high: Numbers) -> Numbers:
        return CONCAVE

    def cone(self, near: Numbers, size: Numbers) -> Cone:
        return Cone(((self.of_base, 0.0, -np.log(size)), (0.0, 0.0, 1.0), (0.0, 1 / size, 0.0)))

    def between(self, low: Numbers, high: Numbers) -> tuple[Numbers, Numbers]:
        least, most = super().between(low, high)
        return np.where(low <= 0, -np.inf, least), np.where(high == np.inf, np.inf, most)

    @property
    def least(self) -> Numbers:
        return tolerances.ABOVE_ZERO

    @property
    def has_pole(self) -> Numbers:
        return True


FUNCTION = Logarithm()
