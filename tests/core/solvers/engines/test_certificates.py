"""A claim of optimality, emptiness or unboundedness is checked."""

import numpy as np

from fgpcore.solvers.engines import certificates
from tests.core.solvers.questions import region


def test_only_true_claims_pass():
    box, cost = region("x + y <= 10"), np.array([2.0, 1.0])
    assert certificates.is_optimal(box, cost, np.array([10.0, 0.0]), np.array([2.0]), None)
    assert not certificates.is_optimal(box, cost, np.array([0.0, 10.0]), np.array([1.0]), None)
    assert certificates.shows_empty(region("x + y <= -1"), np.ones(1)) and not certificates.shows_empty(
        box, np.ones(1)
    )
    assert certificates.shows_unbounded(region("x <= y"), cost, np.ones(2))
    assert not certificates.shows_unbounded(box, cost, np.ones(2))
