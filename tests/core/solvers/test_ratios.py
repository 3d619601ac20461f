"""Ratios in open regions, and denominators near zero."""

import pytest
from pytest import approx

from tests.support import plan, solved


@pytest.mark.parametrize(
    ("goal", "best"),
    [
        ("-(x - 3)^2 - (y - 5000)^2", (3, 5000)),
        ("x / (x^2 + 4) - 0*y", (2,)),
        ("(5 - x) / (x + y + 1)", (0, 0)),
    ],
)
def test_a_peak_in_an_open_region(goal, best):
    result = solved(goal)
    assert result.status == "optimal" and plan(result)[: len(best)] == approx(best, abs=1e-3)


def test_a_denominator_that_only_comes_close_to_zero():
    result = solved("1 / ((x - 1.37)^2 + 0.0001)", "x <= 5", names="x")
    assert result.status == "optimal" and result.goals["g"].max == approx(1e4, rel=1e-5)


def test_a_negative_denominator_is_flipped():
    result = solved("x / (-x - 1)", "x <= 3", names="x", direction="minimize")
    assert (result.goals["g"].min, result.goals["g"].max, *plan(result)) == approx((-0.75, 0, 3))


def test_a_zero_between_whole_numbers_does_not_count():
    result = solved("1 / (x - 1.5)^2", "x <= 4", names="x", variables={"x": {"integer": True}})
    assert result.status == "optimal" and result.goals["g"].max == approx(4)


@pytest.mark.parametrize("scale", [1e-4, 1e7])
@pytest.mark.parametrize("goal", ["x / (y + {s})", "x*y / (x^2 + {s}*{s})"])
def test_the_variables_unit_changes_no_satisfaction(goal, scale):
    def satisfactions(s):
        return solved(
            {"g": goal.format(s=s), "h": "y - x"}, f"x + 2y <= 4*{s}", f"3x + y <= 6*{s}"
        ).satisfactions

    assert satisfactions(scale) == approx(satisfactions(1), abs=1e-4)
