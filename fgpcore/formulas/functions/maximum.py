"""`max(a, b, …)`, and `max(e)` over sets."""

from fgpcore.formulas.functions.piecewise import Piecewise

FUNCTION = Piecewise("max", 1, r"\max\left(%s\right)")
