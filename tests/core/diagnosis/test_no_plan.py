"""Problems with no plan: each gets its status, and remedies that work."""

import pytest

import fgpcore
from tests.support import TWO_LEVELS, assert_remedies_work, single, solved, toml


def test_infeasible_names_a_minimal_conflict_and_the_smallest_repair():
    problem = single("x + y", "x + y <= 5", "x <= 100", "x >= 8", "y <= 3")
    result = fgpcore.solve(problem)
    assert result.status == "infeasible"
    assert result.conflict == ["c1", "c3", "y ≥ 0"]
    assert [(item.path, item.value) for item in result.remedies[0].changes] == [
        (("constraints", "c3"), "x >= 5")
    ]
    assert_remedies_work(problem, result)


@pytest.mark.parametrize(
    ("reading", "alpha", "words"),
    [
        ("optimistic", 1, "highest α that still has a plan is 0.5"),
        ("cautious", 0, "lowest α that still has a plan is 0.75"),
    ],
)
def test_infeasible_gives_the_nearest_alpha(reading, alpha, words):
    need = 12 if reading == "optimistic" else 9
    problem = single(
        "x",
        "x <= tri(6, 10, 14)",
        f"x >= {need}",
        names="x",
        preferences={"alpha": alpha, "reading": reading},
    )
    result = fgpcore.solve(problem)
    assert words in " ".join(result.messages)
    assert_remedies_work(problem, result)


def test_infeasible_only_in_whole_numbers():
    problem = single("x", "2x >= 1", "2x <= 1.5", "y <= 1", variables={"x": {"integer": True}})
    result = fgpcore.solve(problem)
    assert result.conflict == ["c1", "c2"] and "whole numbers" in result.messages[0]
    assert_remedies_work(problem, result)


def test_bounds_that_hold_no_whole_number():
    result = solved("x", names="x", variables={"x": {"integer": True, "min": 0.2, "max": 0.8}})
    assert result.status == "infeasible" and result.conflict == ["x ≥ 0.2", "x ≤ 0.8"]


@pytest.mark.parametrize(
    "goal", ["x + y", "(x + y) / (z + 1)", "x*y", "x^2 / (y + 1)", "x - (x - y)^2", "x*y / (z^2 + 1)"]
)
def test_unbounded_names_the_goal_and_the_runaway_variables(goal):
    problem = single(goal, "x - y <= 1", "y - x <= 1", "z <= 3", names="x y z")
    result = fgpcore.solve(problem)
    assert result.status == "unbounded"
    assert "“g”" in result.messages[0] and "x and y can grow together" in result.messages[0]
    assert_remedies_work(problem, result)


def test_unbounded_whole_numbers():
    assert solved("x + y", "x - y <= 1", variables={"x": {"integer": True}}).status == "unbounded"


@pytest.mark.parametrize("goal", ["x / (x + 1)", "x^2 / (x^2 + 1)"])
def test_a_best_value_that_is_never_reached(goal):
    problem = single(goal, names="x")
    result = fgpcore.solve(problem)
    assert fgpcore.solve(problem, goals={"g": {"best": 1}}).status == "unbounded"
    assert result.status == "unbounded" and "approaches 1 but never reaches it" in result.messages[0]
    assert_remedies_work(problem, result)


@pytest.mark.parametrize(
    ("goal", "where"),
    [("1 / (x - 2)", "x = 2"), ("y / x", "x = 0"), ("1 / (x - 1.37)^2", "x = 1.37"), ("1 / (30 - x*y)", "")],
)
def test_a_denominator_that_reaches_zero(goal, where):
    result = solved(goal, "x <= 5")
    assert result.status == "undefined"
    assert "“g”" in result.messages[0] and where in result.messages[0]


@pytest.mark.parametrize(
    ("preferences", "named"),
    [
        (
            {"goals": {"ours": {"at_least": 0.6}}, "decisions": {"x": {"below": 2, "above": 2}}},
            ["tolerance of 2 below", "60% for “ours”"],
        ),
        (
            {"goals": {"ours": {"at_least": 0.6}, "mine": {"at_least": 0.7}}},
            ["70% for “mine”", "60% for “ours”"],
        ),
        ({"decisions": {"x": {"min": 7}, "y": {"min": 6}}}, ["x ≥ 7", "y ≥ 6"]),
        ({"decisions": {"x": {"value": 20, "below": 1}}}, ["tolerance of 1 below 20"]),
        ({"goals": {"ours": {"worst": 6}, "mine": {"worst": 6}}, "method": "baky-2"}, ["“mine”", "“ours”"]),
        ({"decisions": {"x": {"min": 11}}, "method": "osman"}, ["x ≥ 11"]),
        ({"goals": {"ours": {"worst": 12}}}, ["ours"]),
    ],
)
def test_clashing_preferences_are_named_and_relaxed(preferences, named):
    problem = toml(TWO_LEVELS).preferring(**preferences)
    result = fgpcore.solve(problem)
    assert result.status == "infeasible"
    assert len(result.conflict) == len(named) and all(
        words in text for words, text in zip(named, result.conflict, strict=True)
    )
    assert_remedies_work(problem, result)


def test_a_conflict_with_thousands_of_bounds_is_summed_up():
    names = [f"x{at}" for at in range(3000)]
    result = solved("x0", f"{' + '.join(names)} <= -7", names=" ".join(names))
    assert result.conflict == ["c1", "set on 3,000 variables"] and "by 7" in result.remedies[0].text
