"""Whole numbers, beside a big-M."""

import numpy as np
import pytest

from fgpcore.solvers.engines.whole_numbers import maximize_whole
from tests.core.solvers.questions import budget, region


@pytest.mark.parametrize("big", ["10", "1e6", "1e9"])
def test_a_switch_is_paid_for_however_large_its_m(big):
    switched = region(f"x <= {big} y", "x <= 5", y={"max": 1, "integer": True})
    found = maximize_whole(switched, np.array([10.0, -20.0]), budget())
    assert found.status == "optimal" and list(found.x) == [5, 1]
