"""`exp(e)`."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fgpcore.formulas.functions.smooth import CONVEX, Cone, Numbers, Smooth

_FAR = 30.0  # an argument from which on the cone's own numbers would be out of scale


@dataclass(frozen=True)
class Exponential(Smooth):
    name: ClassVar[str] = "exp"
    latex: ClassVar[str] = r"\exp\left(%s\right)"

    def formula(self, argument: Any, maths: Any) -> Any:
        return maths.exp(argument)

    def slope(self, argument: Numbers) -> Numbers:
        return self.values(argument)

    def curvature(self, low: Numbers, high: Numbers) -> Numbers:
        return CONVEX

    def cone(self, near: Numbers, size: Numbers) -> Cone:
        near = np.clip(near, -_FAR, _FAR)
        return Cone(((0.0, 1.0, -near), (0.0, 0.0, 1.0), (np.exp(-near), 0.0, 0.0)))


FUNCTION = Exponential()
