"""The simplex method in fractions."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from fgpcore.model import cut
from fgpcore.solvers.engines.rational import solve_exactly
from tests.support import Case


@pytest.mark.parametrize("seed", range(20))
def test_the_exact_simplex_agrees_with_scipy(seed):
    case = Case.random(seed, "linear", size=3)
    region, cost = cut(case.problem()).region, np.random.default_rng(seed).normal(size=3)
    region = replace(region, upper=region.upper * [1, np.inf, np.inf], row_upper=region.row_upper - seed / 2)
    theirs = linprog(
        -cost,
        region.matrix,
        region.row_upper,
        bounds=np.column_stack([region.lower, region.upper]),
        options={"presolve": False},
    )
    ours = solve_exactly(region, cost, 10)
    assert ours.status == {0: "optimal", 2: "infeasible", 3: "unbounded"}[theirs.status]
    assert ours.point is None or cost @ ours.point == approx(-theirs.fun)
