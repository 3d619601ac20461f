"""Limits, the payoff table, weights and tolerances."""

import pytest
from pytest import approx

import fgpcore
from tests.support import TWO_LEVELS, plan, solved, toml


def test_a_stated_best_stands_in_for_an_unbounded_one():
    result = solved({"g": "x", "h": "10 - x"}, names="x", preferences={"goals": {"g": {"best": 8}}})
    assert result.status == "optimal" and plan(result) == approx([4])
    assert result.goals["g"].max is None and result.goals["h"].min is None
    assert "payoff table is used" in result.messages[0]


@pytest.mark.parametrize(
    "method", ["exact", "pramanik-dey", "baky-2", "saraj-sadeghi", "kumar-rakshit", "osman"]
)
def test_equal_limits_hold_the_goal(method):
    preferences = {"limits": "payoff", "method": method}
    result = solved({"g": "x + y", "h": "x", "k": "y", "same": "3"}, "x + y <= 4", preferences=preferences)
    assert (
        result.goals["g"].value == approx(4)
        and result.goals["g"].satisfaction == result.goals["same"].satisfaction == 1
    )


def test_the_payoff_table_takes_an_efficient_optimum():
    result = solved({"a": "x", "b": "y"}, "x <= 4", "y <= 4", "x + y <= 6", preferences={"limits": "payoff"})
    assert (result.goals["a"].worst, result.goals["b"].worst) == approx((2, 2))


@pytest.mark.parametrize(
    ("decision", "x"),
    [
        ({}, 5),
        ({"below": 5}, 20 / 3),
        ({"above": 1}, 5),
        ({"below": 0}, 10),
        ({"value": 2, "below": 0, "above": 0}, 2),
        ({"value": 2}, 5),
        ({"max": 3}, 3),
    ],
)
def test_decisions(decision, x):
    assert fgpcore.solve(toml(TWO_LEVELS), decisions={"x": decision}).variables["x"] == approx(x)


def test_weights_and_minimum_satisfactions():
    assert plan(fgpcore.solve(toml(TWO_LEVELS), goals={"mine": {"weight": 3}})) == approx([7.5, 2.5])
    assert plan(fgpcore.solve(toml(TWO_LEVELS), goals={"ours": {"at_least": 0.8}})) == approx([2, 8])
    assert plan(
        fgpcore.solve(toml(TWO_LEVELS), goals={"mine": {"weight": 0}, "ours": {"best": 6}}, aggregate="sum")
    ) == approx([4, 6])


def test_the_limit_that_a_goal_approaches_can_be_its_best():
    result = solved(
        {"a": "x / (x + 1)", "b": "-x"},
        names="x",
        preferences={"goals": {"a": {"best": 1}, "b": {"worst": -2}}},
    )
    assert (
        result.status == "optimal" and plan(result) == approx([1]) and "never reaches" in result.messages[0]
    )
