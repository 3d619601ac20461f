"""Tightening keeps every whole-number plan."""

import itertools

import numpy as np
from pytest import approx

from fgpcore.solvers.reductions.big_m import switch_spreads, tightened
from tests.core.solvers.questions import region


def test_m_shrinks_to_what_the_rows_allow():
    loose = region("x <= 1e9 y", "x <= 5", y={"max": 1, "integer": True})
    tight = tightened(loose)
    assert switch_spreads(loose, np.ones(2))[1] == 1e9 and switch_spreads(tight, np.ones(2))[1] == approx(
        5, rel=1e-3
    )
    for point in map(np.array, itertools.product([0.0, 2.0, 5.0, 6.0], [0.0, 1.0])):
        assert (loose.violation(point) <= 0) == (tight.violation(point) <= 0)


def test_a_variable_that_a_row_pins_to_its_bound_is_exactly_there():
    assert tightened(region("x / 64 = 15625000", "y <= 1", x={"max": 1e9})).lower[0] == 1e9


def test_rows_that_leave_one_point_keep_it():
    tight = tightened(region("x + 2y >= 34", "y <= 13", "x <= y - 5", x={"max": 10}))
    assert tight.lower == approx([8, 13]) and tight.violation(tight.lower) <= 0
