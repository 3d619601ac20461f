"""HiGHS answers in the caller's units, whatever the scale."""

import numpy as np
import pytest
from pytest import approx

from fgpcore.solvers.engines.highs import Highs
from tests.core.solvers.questions import region


@pytest.mark.parametrize("scale", [[1, 1], [1024, 1 / 64]])
def test_the_point_and_the_duals(scale):
    highs = Highs(region("x + 2y <= 14", "3x + y <= 12"), np.array(scale, float))
    found = highs.maximize(np.array([5.0, 5.0]), 60)
    assert found.point == approx([2, 6]) and found.duals == approx([2, 1])


def test_far_bounds_move_only_the_point():
    far = {"min": 1e8}
    highs = Highs(region("x + 2y <= 300000014", "3x + y <= 400000012", x=far, y=far), np.ones(2))
    found = highs.maximize(np.array([5.0, 5.0]), 60)
    assert list(found.point - 1e8) == [2, 6] and found.duals == approx([2, 1])
