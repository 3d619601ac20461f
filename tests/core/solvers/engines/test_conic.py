"""Concave models, however far the optimum is from the start."""

import numpy as np
import pytest
from pytest import approx

from fgpcore.crisp.model import Model, Row
from fgpcore.solvers.engines.conic import maximize_concave
from tests.core.solvers.questions import X, Y, budget, region, square


@pytest.mark.parametrize("size", [10.0, 1e6])
def test_the_optimum_and_its_dual(size):
    objective = (square(X) + square(Y)) * -1.0 + (X + Y) * (2 * size)
    peak = maximize_concave(Model(region(f"x + y <= {size}"), objective=objective), np.zeros(2), budget())
    assert peak.point == approx([size / 2] * 2) and peak.duals == approx([size], rel=1e-4)


def test_a_curved_row():
    disc = Model(region("x + y <= 10"), [Row((square(X) + square(Y)) * -1.0 + 2.0)], X + Y)
    assert maximize_concave(disc, np.zeros(2), budget()).point == approx([1, 1])
