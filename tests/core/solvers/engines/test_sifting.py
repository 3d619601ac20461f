"""A wide linear program, from a poor guess at its columns."""

import numpy as np
import pytest
from pytest import approx

from fgpcore.solvers.engines.highs import Highs
from fgpcore.solvers.engines.sifting import sift
from tests.core.solvers.questions import budget, by_scipy, packing


@pytest.mark.parametrize("seed", range(3))
def test_the_columns_that_matter_are_let_in(seed):
    packed, cost = packing(seed, size=900, rows=30)
    found = sift(Highs(packed, np.ones(packed.size)), packed, cost, np.arange(packed.size) < 10, budget())
    assert found.status == "optimal" and cost @ found.point == approx(by_scipy(packed, cost))
