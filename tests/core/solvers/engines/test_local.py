"""Local search."""

import numpy as np
from pytest import approx

from fgpcore.solvers import Space, Subproblem
from fgpcore.solvers.engines.local import LocalSearch
from tests.core.solvers.questions import X, Y, budget, criteria, region, square


def test_a_polish_stays_on_its_hill_and_exploring_finds_the_higher():
    bowl = Subproblem(Space(region("x + 2y <= 10")), criteria((square(X) + square(Y) * 3.0) * 0.001 - 1.0))
    search = LocalSearch(bowl, None, budget())
    assert search.polish(np.array([0.1, 4.5])) == approx([0, 5], abs=1e-6)
    assert search.explore() == approx([10, 0], abs=1e-6)


def test_a_start_that_wins_as_it_stands_is_polished():
    # The most promising corner has y = 1.4, which rounds to a poor plan. Another wins, beside a peak.
    space = Space(region("x + 5y >= 8.8", x={"min": 1.8, "max": 9}, y={"max": 3, "integer": True}))
    peak = Subproblem(space, criteria((square(X) - X * 4.0) * -0.01 + Y * -0.001 - 1.0))
    assert LocalSearch(peak, None, budget()).explore()[0] == approx(2, abs=1e-5)


def test_a_plan_that_misses_a_row_by_a_hair_is_moved_onto_it():
    search = LocalSearch(Subproblem(Space(region("x + 2y <= 10")), criteria(X * 0.1 - 1.0)), None, budget())
    x, y = search.onto_rows(np.array([4, 3 + 1e-8]))
    assert (x, y) == approx((4, 3), abs=1e-7) and x + 2 * y <= 10 + 1e-14
