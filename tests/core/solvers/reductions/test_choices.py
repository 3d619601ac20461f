"""The worst of a goal with an abs, which a slack hidden column would overstate."""

from pytest import approx

from fgpcore import solvers
from fgpcore.model import cut
from tests.core.solvers.questions import budget
from tests.support import single


def test_the_largest_distance_is_a_real_one():
    crisp = cut(single("abs(x - 3) + abs(y - 8)", "x + y <= 10", direction="minimize"))
    space = solvers.Space(crisp.region)
    start = space.anywhere(budget()).x
    found = solvers.solve(solvers.Extreme(space, crisp.goals[0].ratio, start, is_worst=True), budget())
    assert "0-1 choices" in found.route and found.value == approx(15) and found.x[:2] == approx([10, 0])
