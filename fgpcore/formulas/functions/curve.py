"""`curve(e, xs, ys)`: straight pieces through points. It is a sum of `max`es, so its model stays linear."""

from typing import NamedTuple

from fgpcore.formulas.functions.piecewise import Piecewise


class Curve(NamedTuple):
    name: str = "curve"
    latex: str = r"\operatorname{curve}\left(%s\right)"
    takes_many: bool = True


def within(first: float, last: float) -> Piecewise:
    """Return the function that leaves its argument as it is, and keeps it between a curve's ends."""
    return Piecewise("curve", 1, "%s", takes_many=False, domain=(first, last))


FUNCTION = Curve()
