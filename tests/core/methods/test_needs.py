"""Needs in a goal's own unit, the ways out where they clash, and the neutral scale."""

import pytest
from pytest import approx

import fgpcore
from fgpcore.analysis import steer, with_payoff_table
from fgpcore.basics.errors import InputError
from fgpcore.formats.files import read_problem, write_problem
from fgpcore.methods.solving import result_with
from fgpcore.model.changes import apply_changes
from fgpcore.solvers import Space
from tests.support import plan, single, two_parties


def sharing(needs, levels=(1, 1, 1), rows=("a + b + c <= 10",), **preferences):
    """Each of three parties wants its own share."""
    makers = [
        {"name": name.upper(), "level": level, "controls": [name], "maximize": {f"g{name}": name}}
        for name, level in zip("abc", levels, strict=True)
    ]
    goals = {f"g{name}": {"need": need} for name, need in needs.items()}
    constraints = {f"r{at}": row for at, row in enumerate(rows)}
    chosen = {"goals": goals} | preferences
    return fgpcore.load({"decision_makers": makers, "constraints": constraints, "preferences": chosen})


def ways(result):
    return {"+".join(way.givers): [item.value for item in way.changes] for way in result.remedies}


def test_a_need_is_met_and_moves_no_limit():
    result = fgpcore.solve(two_parties({"f1": {"need": 12}}))
    assert result.status == "optimal" and plan(result) == approx([3.6, 7.8])
    assert result.min_satisfaction == approx(0.571429, abs=1e-6)
    assert [(g.worst, g.best) for g in result.goals.values()] == [approx((-3, 14)), approx((7, 21))]


@pytest.mark.parametrize("aggregate", ["maxmin", "sum", "distance", "blend"])
@pytest.mark.parametrize("stated", [{}, {"worst": 0, "best": 10}, {"shape": "s-curve"}, {"priority": 2}])
def test_a_need_keeps_its_meaning_whatever_else_is_stated(aggregate, stated):
    result = fgpcore.solve(two_parties({"f1": {"need": 13.5} | stated}, aggregate=aggregate))
    assert [goal.value for goal in result.goals.values()] == approx([13.5, 10.5], abs=1e-4)


def test_to_minimise_a_need_is_the_most():
    result = fgpcore.solve(two_parties({"f2": {"need": -18}}, {"minimize": {"f2": "-2*x - y"}}))
    assert [goal.value for goal in result.goals.values()] == approx([9, -18])


def test_clashing_needs_have_the_reference_remedies():
    problem = two_parties({"f1": {"need": 12}, "f2": {"need": 18}})
    result = fgpcore.solve(problem)
    assert result.status == "infeasible" and len(result.conflict) == 2
    both = approx([10.3548, 16.6452], abs=2e-4)
    assert ways(result) == {"Trade": [9], "Treasury": [15], "Trade+Treasury": both}
    assert "9.68%" in result.remedies[2].text
    for way in result.remedies:
        after = fgpcore.solve(apply_changes(problem, way.changes))
        assert {name: goal.value for name, goal in after.goals.items()} == approx(way.values)


def test_a_false_limit_does_not_change_how_far_each_gives_way():
    result = fgpcore.solve(two_parties({"f1": {"need": 12, "worst": 8}, "f2": {"need": 18}}, limits="range"))
    assert ways(result)["Trade+Treasury"] == approx([10.3548, 16.6452], abs=2e-4)


def test_an_owner_who_cannot_make_room_alone_is_not_offered():
    result = fgpcore.solve(sharing({"a": 7, "b": 5, "c": 1}))
    assert ways(result) == {"A": [4], "B": [2], "A+B+C": [6, 4, 0]}


def test_a_need_outside_the_clash_stays():
    result = fgpcore.solve(sharing({"a": 7, "b": 5, "c": 1}, rows=("a + b <= 10", "c <= 2")))
    assert ways(result) == {"A": [5], "B": [3], "A+B": [6, 4]}


def test_a_need_holds_from_its_own_stage_on_and_all_levels_give_alike():
    result = fgpcore.solve(sharing({"c": 6}, (1, 2, 3)))
    assert [stage.variables["c"] for stage in result.stages] == approx([0, 0, 6])
    clash = fgpcore.solve(sharing({"a": 7, "b": 5, "c": 4}, (1, 2, 3)))
    assert ways(clash) == {"A": [1], "A+B+C": [5, 3, 2]}


def test_a_need_against_a_tolerance_can_give_way_or_be_kept():
    result = fgpcore.solve(sharing({"b": 6}, (1, 2, 2), decisions={"a": {"below": 4}}))
    assert ways(result) == {"B": [4], "": [6]}
    assert result.remedies[1].changes[0].path == ("decisions", "a", "below")


def test_a_need_against_a_pin_gives_way():
    assert ways(fgpcore.solve(sharing({"b": 6}, decisions={"a": {"pin": 7}})))["B"] == [3]


def test_another_method_says_that_it_ignores_needs():
    result = fgpcore.solve(two_parties({"f1": {"need": 12}}, method="baky-2"))
    assert any("does not use needs" in message and "f1" in message for message in result.messages)


def test_a_target_has_no_need():
    with pytest.raises(InputError, match="need does not apply to a target"):
        single("x", "x + y <= 4", direction="target", preferences={"goals": {"g": {"value": 2, "need": 1}}})


@pytest.mark.parametrize("ending", ["toml", "xlsx", "csv"])
def test_files_hold_needs(ending):
    problem = two_parties({"f1": {"need": 0}, "f2": {"need": 18}})
    again = read_problem(write_problem(problem, f".{ending}"), f"problem.{ending}")
    assert again.preferences == problem.preferences and again.document.oldest_format == 4


def test_a_checked_plan_says_which_need_it_misses():
    result = fgpcore.evaluate(two_parties({"f1": {"need": 12}}), {"x": 6, "y": 7})
    assert any("misses the need of Trade" in message for message in result.messages)
    assert result.goals["f1"].neutral == approx(11 / 17)


@pytest.mark.parametrize("limits", ["range", "payoff"])
@pytest.mark.parametrize("stated", [{}, {"worst": 10}, {"best": 11}, {"shape": "s-curve"}, {"need": 12}])
def test_neutral_is_straight_on_the_payoff_table_whatever_is_stated(limits, stated):
    f1, f2 = fgpcore.solve(two_parties({"f1": stated}, limits=limits)).to_dict()["goals"].values()
    assert (f1["neutral"], f2["neutral"]) == approx(((f1["value"] + 3) / 17, (f2["value"] - 7) / 14))


def test_a_large_model_has_no_neutral_scale_until_it_is_asked_for(monkeypatch):
    monkeypatch.setattr(Space, "is_large", True)
    problem = two_parties({}, limits="range")
    result = fgpcore.solve(problem)
    assert result.goals["f1"].neutral is None
    f1 = with_payoff_table(problem, result).goals["f1"]
    assert f1.neutral == approx((f1.value + 3) / 17)


def test_other_plans_are_asked_for_as_needs_and_can_lift_those_in_the_way():
    problem, wishes = two_parties({"f2": {"need": 15}}), {"f1": "more", "f2": "give"}
    furthest = steer(problem, wishes)[-1]
    assert [(item.path, item.value) for item in furthest.changes] == [
        (("goals", "f1", "need"), approx(12, abs=0.02))
    ]
    assert steer(problem, wishes, lifts_minimums=True)[-1].result.goals["f1"].value == approx(14)


def test_a_remedy_suits_a_plural_name():
    farmers = {"name": "Farmers", "maximize": {"f2": "2*x + y"}}
    result = fgpcore.solve(two_parties({"f1": {"need": 12}, "f2": {"need": 18}}, farmers))
    assert any(way.text.startswith("Ask only Farmers to give way: ") for way in result.remedies)


def test_each_point_of_a_sweep_has_its_payoff_table_and_neutral_scale():
    result = result_with(two_parties({}, limits="range"))
    assert result.payoff["f1"] == approx({"f1": 14, "f2": 7})
    assert result.goals["f2"].neutral == approx((result.goals["f2"].value - 7) / 14)


@pytest.mark.parametrize("alpha", [0, 0.5])
def test_a_need_keeps_its_value_when_alpha_changes(alpha):
    result = fgpcore.solve(fgpcore.load("first-lesson"), alpha=alpha, goals={"food_per_water": {"need": 1.5}})
    assert result.goals["food_per_water"].value == approx(1.5)


def test_with_whole_numbers_each_gives_way_to_a_whole_number():
    makers = [{"name": n.upper(), "level": 1, "controls": [n], "maximize": {f"g{n}": n}} for n in "ab"]
    problem = fgpcore.load(
        {
            "variables": {name: {"integer": True} for name in "ab"},
            "decision_makers": makers,
            "constraints": {"shared": "2*a + 2*b <= 21"},
            "preferences": {"goals": {"ga": {"need": 7}, "gb": {"need": 5}}},
        }
    )
    assert ways(fgpcore.solve(problem)) == {"A": [5], "B": [3], "A+B": [6, 4]}
