"""Units for linear and for nonlinear engines."""

import numpy as np
from pytest import approx

from fgpcore.solvers import Space
from fgpcore.solvers.reductions.frames import frame_near
from fgpcore.solvers.reductions.scaling import balanced_scale, with_sides_and_cost
from tests.core.solvers.questions import X, Y, region, square


def test_balanced_units_undo_the_users():
    mixed = region("1e6 x + 0.000001 y <= 10", "2e6 x + 0.000003 y <= 25")
    scale = balanced_scale(mixed, with_sides_and_cost(mixed, np.array([1e6, 1e-6])))
    entries = mixed.matrix.toarray() * scale
    assert entries.max() < 10 * entries.min() and not (np.log2(scale) % 1).any()


def test_a_frame_follows_the_plan_and_not_a_loose_bound():
    bowl, near = square(X) - X * 2e6 + Y, np.array([1e6, 3.0])
    frame = frame_near(Space(region("x + y <= 1e12")), [bowl], near)
    assert frame.unit.max() <= 16 and abs(frame.inward(near)).max() < 100
    assert frame.function(bowl)(np.ones(2)) == approx(bowl(frame.outward(np.ones(2))), rel=1e-15)
