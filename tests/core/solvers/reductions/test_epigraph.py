"""Minimums as hidden columns."""

from dataclasses import replace

import pytest
from pytest import approx

from fgpcore import solvers
from fgpcore.crisp.model import Model
from fgpcore.solvers.reductions.epigraph import Minimum, add_minimums
from tests.core.solvers.questions import X, Y, budget, region


@pytest.mark.parametrize(("squared", "expected"), [(False, [10, 0]), (True, [8, 2])])
def test_a_weighted_sum_of_minimums(squared, expected):
    lifted = Model(region("x + y <= 10"))
    add_minimums(lifted, [Minimum([X - 10.0, X], 4.0, upper=0.0), Minimum([Y - 10.0], upper=0.0)], squared)
    assert solvers.solve(lifted, replace(budget(), gap=1e-9)).x == approx(expected, abs=1e-2)
