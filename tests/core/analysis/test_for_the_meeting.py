"""Other plans from plain wishes, cautions beside a plan, and each side of a conflict."""

import pytest
from pytest import approx

import fgpcore
from fgpapp.text.cautions import idle_levels, made_up_bounds, overdrawn
from fgpcore.analysis.advice import advise
from fgpcore.analysis.steering import steer
from fgpcore.model.changes import apply_changes
from tests.support import assert_remedies_work, single

SHARED = single({"a": "x", "b": "y", "c": "z"}, "x + y + z <= 9", names="x y z")


def test_wishes_give_distinct_efficient_plans_that_keep_what_was_to_be_kept():
    offers = steer(SHARED, {"a": "more", "b": "keep", "c": "give"})
    assert [offer.satisfactions["a"] for offer in offers] == approx([4 / 9, 5 / 9, 2 / 3], abs=5e-3)
    for offer in offers:
        assert offer.satisfactions["b"] >= 1 / 3 - 1e-4 and sum(offer.satisfactions.values()) == approx(1)
        assert fgpcore.solve(apply_changes(SHARED, offer.changes)).variables == approx(offer.result.variables)


def test_nothing_is_offered_that_changes_nothing():
    assert steer(SHARED, {"a": "more", "b": "keep", "c": "keep"}) == []
    assert advise(SHARED, "a", 1 / 3 + 7e-4).offers == []


def test_an_overdrawn_river_is_named_until_the_plan_is_cautious():
    problem = fgpcore.load("water-and-crops")
    assert "by 12.5" in overdrawn(problem, fgpcore.solve(problem).variables)
    assert not overdrawn(problem, fgpcore.solve(problem, reading="cautious").variables)


def test_levels_without_tolerances_are_said_to_have_no_effect():
    lesson = fgpcore.load("first-lesson")
    assert (
        idle_levels(lesson.preferring(decisions={})) and not idle_levels(lesson) and not idle_levels(SHARED)
    )


def test_a_made_up_bound_is_flagged_only_while_the_plan_rests_on_it():
    problem = single("x", "y <= 3")
    bounds = fgpcore.solve(problem).remedies[0].changes
    bounded = apply_changes(problem, bounds)
    assert "x ≤ 100" in made_up_bounds(bounded, {"x": 100, "y": 0}, bounds)
    assert not made_up_bounds(bounded, {"x": 99, "y": 0}, bounds) + made_up_bounds(
        problem, {"x": 100}, bounds
    )


@pytest.mark.parametrize("demand", [12, 40])
def test_each_side_of_a_conflict_can_give(demand):
    problem = single("x", "x + y <= 10", f"x + y >= {demand}")
    result = fgpcore.solve(problem)
    assert {item.value for remedy in result.remedies[:2] for item in remedy.changes} == {
        f"x + y <= {demand}",
        "x + y >= 10",
    }
    assert_remedies_work(problem, result)
