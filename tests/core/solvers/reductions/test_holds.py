"""An earlier total stays, and may be shared out anew."""

import numpy as np
import pytest
from pytest import approx

from fgpcore import solvers
from fgpcore.solvers import Hold, Space, Subproblem
from tests.core.solvers.questions import X, Y, budget, criteria, region


@pytest.mark.parametrize("unit", [0.1, 1e-10])
def test_in_any_unit(unit):
    earlier = Hold(criteria((X - 10.0) * unit, (Y - 10.0) * unit), -10 * unit)
    later = criteria((X * -2.0 - Y) * 0.05)
    question = Subproblem(
        Space(region("x + y <= 10")), later, (), [np.array([10.0, 0.0])], "total", [earlier]
    )
    found = solvers.solve(question, budget())
    assert found.x == approx([0, 10], abs=1e-5) and found.route[0] == "holds"
