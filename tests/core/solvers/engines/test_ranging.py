"""Shadow prices at a degenerate optimum."""

import numpy as np
from pytest import approx

from fgpcore.solvers import Ranging, Shift
from tests.core.solvers.questions import budget, region


def test_a_limit_can_be_worth_nothing_more_and_yet_cost_when_it_is_cut():
    ranging = Ranging(region("x + y <= 10", x={"max": 4}, y={"max": 6}), np.array([4.0, 6.0]), budget())
    assert ranging.maximize(np.array([5.0, 2.0]))
    more, less = (ranging.slope(Shift({0: 1.0}), way) for way in (1.0, -1.0))
    assert (more.gain, less.gain) == approx((0, -2))
    assert ranging.reach(Shift({0: 1.0}), -1.0, less) == approx(6)
