"""Linear models, warm and cold."""

import numpy as np
from pytest import approx

from fgpcore.crisp.model import Model, Row
from fgpcore.solvers.engines import linear
from tests.core.solvers.questions import X, Y, budget, region


def test_a_warm_engine_takes_new_rows():
    box = region("x + y <= 10")
    engine = linear.LinearEngine(box, hidden=1)
    for slope, expected in ((1.0, 5), (4.0, 8), (0.25, 2)):
        lowest = Model(box)
        t = lowest.add_column("t")
        lowest.rows += [Row(X * slope - t), Row(Y - t)]
        engine.load(lowest)
        found = engine.maximize(t.dense(3), budget())
        assert (
            found.value == approx(expected) and found.duals == approx([expected / 10]) and len(found.x) == 2
        )


def test_the_nearest_point_moves_what_is_cheapest():
    assert linear.nearest(
        region("x + y <= 10"), np.array([8.0, 8.0]), np.array([1.0, 4.0]), budget()
    ) == approx([8, 2])
