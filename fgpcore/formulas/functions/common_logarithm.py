"""`log10(e)`, for e above 0, as in a pH or in decibels."""

import math
from dataclasses import dataclass
from typing import ClassVar

from fgpcore.formulas.functions.logarithm import Logarithm


@dataclass(frozen=True)
class CommonLogarithm(Logarithm):
    name: ClassVar[str] = "log10"
    latex: ClassVar[str] = r"\log_{10}\left(%s\right)"
    of_base: ClassVar[float] = math.log(10)


FUNCTION = CommonLogarithm()
