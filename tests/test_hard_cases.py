"""Problems with no plan, and others at the edges: each gets its status, and advice that works."""

import json

import pytest
from pytest import approx

import fgpcore
from fgpcore.model.changes import apply_changes
from tests.support import plan, single, toml

TWO_LEVELS = """
[[decision_makers]]
name = "Boss"
controls = ["x"]
maximize.mine = "x"
[[decision_makers]]
name = "Team"
controls = ["y"]
maximize.ours = "y"
[constraints]
room = "x + y <= 10"
"""


def solved(*arguments, **keywords):
    return fgpcore.solve(single(*arguments, **keywords))


def assert_remedies_work(problem, result):
    assert result.remedies
    json.dumps(result.to_dict(), allow_nan=False)
    for remedy in result.remedies:
        assert remedy.text in result.messages
        assert fgpcore.solve(apply_changes(problem, remedy.changes)).status == "optimal", remedy.text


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


def test_a_stated_best_stands_in_for_an_unbounded_one():
    result = solved({"g": "x", "h": "10 - x"}, names="x", preferences={"goals": {"g": {"best": 8}}})
    assert result.status == "optimal" and plan(result) == approx([4])
    assert result.goals["g"].max is None and result.goals["h"].min is None
    assert "payoff table is used" in result.messages[0]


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


@pytest.mark.parametrize(
    ("goal", "where"),
    [("1 / (x - 2)", "x = 2"), ("y / x", "x = 0"), ("1 / (x - 1.37)^2", "x = 1.37"), ("1 / (30 - x*y)", "")],
)
def test_a_denominator_that_reaches_zero(goal, where):
    result = solved(goal, "x <= 5")
    assert result.status == "undefined"
    assert "“g”" in result.messages[0] and where in result.messages[0]


def test_a_denominator_that_only_comes_close_to_zero():
    result = solved("1 / ((x - 1.37)^2 + 0.0001)", "x <= 5", names="x")
    assert result.status == "optimal" and result.goals["g"].max == approx(1e4, rel=1e-5)


def test_a_negative_denominator_is_flipped():
    result = solved("x / (-x - 1)", "x <= 3", names="x", direction="minimize")
    assert (result.goals["g"].min, result.goals["g"].max, *plan(result)) == approx((-0.75, 0, 3))


def test_a_zero_between_whole_numbers_does_not_count():
    result = solved("1 / (x - 1.5)^2", "x <= 4", names="x", variables={"x": {"integer": True}})
    assert result.status == "optimal" and result.goals["g"].max == approx(4)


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


def test_the_second_phase_raises_what_max_min_leaves_free():
    result = solved(
        {"a": "x", "b": "1 - x", "c": "y / (y + z + 1)", "d": "z"},
        "x <= 1",
        "y <= 1",
        "z <= 0.2",
        names="x y z",
    )
    assert plan(result) == approx([0.5, 1, 0.2])


def test_the_payoff_table_takes_an_efficient_optimum():
    result = solved({"a": "x", "b": "y"}, "x <= 4", "y <= 4", "x + y <= 6", preferences={"limits": "payoff"})
    assert (result.goals["a"].worst, result.goals["b"].worst) == approx((2, 2))


@pytest.mark.parametrize("scale", [1e-4, 1e7])
@pytest.mark.parametrize("goal", ["x / (y + {s})", "x*y / (x^2 + {s}*{s})"])
def test_the_variables_unit_changes_no_satisfaction(goal, scale):
    def satisfactions(s):
        return solved(
            {"g": goal.format(s=s), "h": "y - x"}, f"x + 2y <= 4*{s}", f"3x + y <= 6*{s}"
        ).satisfactions

    assert satisfactions(scale) == approx(satisfactions(1), abs=1e-4)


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


def test_preferences_that_a_method_cannot_honour_are_named():
    result = fgpcore.solve(
        toml(TWO_LEVELS),
        method="saraj-sadeghi",
        aggregate="distance",
        goals={"ours": {"at_least": 0.5}},
        decisions={"x": {"below": 1}},
    )
    assert all(word in " ".join(result.messages) for word in ("at_least", "tolerances", "distance"))


@pytest.mark.parametrize(
    ("sample", "method", "why"),
    [
        ("osman", "baky-1", "linear ratios"),
        ("two-divisions", "osman", "whole numbers"),
        ("baky", "stackelberg", "two levels"),
        ("two-divisions", "stackelberg", "one follower"),
        ("saraj-sadeghi", "stackelberg", "linear"),
    ],
)
def test_a_method_outside_its_class_says_why(sample, method, why):
    with pytest.raises(fgpcore.InputError, match=why):
        fgpcore.solve(fgpcore.load(sample), method=method)


def test_stackelberg_ties_favour_the_leader():
    text = (
        TWO_LEVELS.replace('mine = "x"', 'mine = "x + y"').replace('ours = "y"', 'ours = "-x"')
        + 'cap = "x <= 2"'
    )
    assert fgpcore.solve(toml(text), method="stackelberg").goals["mine"].value == approx(10)


@pytest.mark.parametrize("sample", ["first-lesson", "water-and-crops", "two-divisions"])
def test_in_the_planning_cases_the_levels_conflict_and_alpha_matters(sample):
    wide, narrow = (fgpcore.solve(fgpcore.load(sample), alpha=alpha) for alpha in (0, 1))
    assert wide.status == narrow.status == "optimal" and wide.min_satisfaction < 0.7
    assert plan(wide) != approx(plan(narrow), rel=0.1)
    assert "illustrative" in fgpcore.load(sample).document.description


def test_the_limit_that_a_goal_approaches_can_be_its_best():
    result = solved(
        {"a": "x / (x + 1)", "b": "-x"},
        names="x",
        preferences={"goals": {"a": {"best": 1}, "b": {"worst": -2}}},
    )
    assert (
        result.status == "optimal" and plan(result) == approx([1]) and "never reaches" in result.messages[0]
    )


def test_a_conflict_with_thousands_of_bounds_is_summed_up():
    names = [f"x{at}" for at in range(3000)]
    result = solved("x0", f"{' + '.join(names)} <= -7", names=" ".join(names))
    assert result.conflict == ["c1", "set on 3,000 variables"] and "by 7" in result.remedies[0].text
