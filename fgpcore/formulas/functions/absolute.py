"""`abs(e)`, which is the larger of e and -e."""

from fgpcore.formulas.functions.piecewise import Piecewise

FUNCTION = Piecewise("abs", 1, r"\left|%s\right|", (1.0, -1.0), takes_many=False, is_never_negative=True)
