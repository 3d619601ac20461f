"""A first whole-number plan."""

import numpy as np
import pytest

from fgpcore.solvers.engines.diving import dive
from tests.core.solvers.questions import budget, by_scipy, packing


@pytest.mark.parametrize("seed", range(3))
def test_it_keeps_the_rows_and_is_near_the_best(seed):
    packed, cost = packing(seed, size=30, rows=6, whole=True)
    x = dive(packed, np.ones(packed.size), cost, budget())
    assert packed.violation(x) <= 0 and cost @ x >= 0.8 * by_scipy(packed, cost)
