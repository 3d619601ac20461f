"""A variable that its bounds keep far from 0 is judged as it would be near 0."""

import numpy as np
import pytest

from fgpcore.basics import tolerances
from fgpcore.model import cut
from tests.support import single


def region_from(start):
    bounds = {name: {"min": start, "max": start + 30} for name in "xy"}
    return cut(single({"a": "x"}, f"3x + 3y >= {6 * start + 21}", variables=bounds)).region


@pytest.mark.parametrize("start", [0, 10**4, 10**8, -(10**8) - 30])
def test_a_row_is_as_firm_far_from_zero(start):
    region = region_from(start)
    exact, short, roomy = (np.array([start, start + y]) for y in (7.0, 6.999, 7.01))
    assert region.violation(exact) == 0 and region.violation(short) > tolerances.ROW_KEPT
    assert len(region.binding(exact)) == 1 and region.binding(roomy) == []
