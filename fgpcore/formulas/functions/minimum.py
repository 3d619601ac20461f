"""`min(a, b, …)`, and `min(e)` over sets."""

from fgpcore.formulas.functions.piecewise import Piecewise

FUNCTION = Piecewise("min", -1, r"\min\left(%s\right)")
