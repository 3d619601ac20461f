"""Shortfalls far below the gap."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fgpcore import solvers
from fgpcore.solvers import Space, Subproblem
from tests.core.solvers.questions import X, Y, budget, criteria, region


@pytest.mark.parametrize("measure", ["lowest", "squares"])
def test_are_still_shared_fairly(measure):
    costs = criteria((X + Y * 3.0 - 100.0) * -1e-12, (X * 3.0 + Y - 100.0) * -1e-12)
    question = Subproblem(Space(region("x + y >= 100")), costs, (), [np.array([100.0, 0.0])], measure)
    found = solvers.solve(replace(question, has_shortfall=lambda x: True), budget())
    assert found.x == approx([50, 50]) and found.value == approx(question.score(found.x), rel=1e-6, abs=0)
