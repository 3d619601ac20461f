"""HiGHS's own whole-number search."""

import numpy as np
import pytest
from pytest import approx

from fgpcore.solvers.engines.balanced import Balanced
from tests.core.solvers.questions import region


@pytest.mark.parametrize("start", [0, 10**8])
def test_far_bounds_change_neither_the_answer_nor_the_trust_in_it(start):
    bounds = {"min": start, "max": start + 9, "integer": True}
    model = Balanced(region(f"2x + 3y <= {5 * start + 13}", x=bounds, y=bounds), np.array([3.0, 5.0]))
    found = model.maximize(60, 0.0, None)
    assert model.is_well_scaled and model.noise(found.point) < 1e-4
    assert found.point - start == approx([2, 3]) and found.bound - 8 * start == approx(21)
