"""Tiny questions for the solvers, over x and y."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from fgpcore.crisp import Region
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


def packing(seed, size=60, rows=12, whole=False):
    """A seeded region of capacities, with a cost."""
    draw = np.random.default_rng(seed)
    matrix = sparse.csr_array(
        draw.integers(1, 9, (rows, size)) * (draw.random((rows, size)) < 0.4), dtype=float
    )
    names, bounds = tuple(f"x{at}" for at in range(size)), (np.zeros(size), np.full(size, 3.0))
    sides = np.full(rows, -np.inf), np.full(rows, 20.0)
    return Region(names, *bounds, np.full(size, whole), matrix, *sides, ("cap",) * rows), draw.uniform(
        1, 9, size
    )


def by_scipy(packed, cost):
    """The maximum."""
    rows = LinearConstraint(packed.matrix, packed.row_lower, packed.row_upper)
    bounds = Bounds(packed.lower, packed.upper)
    return -milp(
        -cost, constraints=rows, integrality=packed.integer, bounds=bounds, options={"mip_rel_gap": 0}
    ).fun
