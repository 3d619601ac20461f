"""`sqrt(e)`, for e of 0 or more."""

from dataclasses import dataclass
from typing import ClassVar

from fgpcore.formulas.functions.power import Power


@dataclass(frozen=True)
class SquareRoot(Power):
    name: ClassVar[str] = "sqrt"
    latex: ClassVar[str] = r"\sqrt{%s}"


FUNCTION = SquareRoot(0.5)
