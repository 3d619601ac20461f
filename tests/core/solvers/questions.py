"""Tiny questions for the solvers, over x and y."""

from fgpcore.crisp.functions import Quadratic, Ratio
from fgpcore.model import cut
from fgpcore.solvers import Budget, Criterion
from tests.support import single

X, Y = Quadratic.variable(0), Quadratic.variable(1)


def region(*rows, **variables):
    return cut(single("x + y", *rows, variables=variables)).region


def square(variable):
    return variable.times_variable(variable.columns[0])


def criteria(*functions):
    return [Criterion((f if isinstance(f, Ratio) else Ratio.whole(f),), cap=0.0) for f in functions]


def budget():
    return Budget.of(60)
