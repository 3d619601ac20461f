"""Where a nonlinear solver measures from."""

import numpy as np
from pytest import approx

from fgpcore.solvers import Space
from fgpcore.solvers.reductions.frames import frame_near
from tests.core.solvers.questions import X, Y, region, square


def test_loose_bounds_do_not_set_the_units_and_values_are_kept():
    function, near = square(X) + Y * 2.0, np.array([3.0, 1e6])
    frame = frame_near(Space(region("x + y >= 1", x={"max": 1e9}, y={"max": 1e9})), [function], near)
    assert (frame.unit < 10).all() and list(frame.centre) == [0, 1e6]
    x = near + np.array([1.5, -2.0])
    assert frame.function(function)(frame.inward(x)) == approx(function(x), abs=1e-9)


def test_a_variable_without_a_bound_is_measured_by_what_moves_the_function():
    faint = square(X) * 1e-12
    frame = frame_near(Space(region("x + y >= 1", x={}, y={"max": 5})), [faint], np.array([1e6, 0.0]))
    assert 0.1 < frame.function(faint).weights[0] < 10
