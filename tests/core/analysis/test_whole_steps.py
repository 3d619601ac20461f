"""Gains that no slope shows: those of whole numbers, and of a plan that the other goals pin down."""

from pytest import approx

import fgpcore
from fgpapp.text.reasons import no_gain_sentence, price_sentence
from fgpcore.analysis import family_gains, full_constraints, loosened_result, loosenings, reasons
from fgpcore.basics import size_limits
from tests.support import model

WHOLE = {"integer": True}


def gains(problem, goal="g"):
    found = reasons(problem, fgpcore.solve(problem), goal)
    return {worth.limit.name: (worth.step, approx(worth.gain * worth.step)) for worth in found.dearest}


def test_room_for_no_whole_unit_is_full_and_is_priced():
    problem = model({"x": WHOLE, "y": WHOLE}, "5x + 3y", {"hours": "3x + 2y <= 9.5", "beds": "x + y <= 50"})
    result = fgpcore.solve(problem)
    assert (result.binding, full_constraints(problem, result)) == ([], ["hours"])
    (worth,) = reasons(problem, result, "g").dearest
    assert price_sentence(problem, "g", worth) == "One more unit of hours could give Planner 1 in g."
    assert loosened_result(problem, result, "g", worth).variables == {"x": 2, "y": 2}
    assert fgpcore.explain(problem).prices == {}


def test_the_step_grows_until_a_whole_unit_fits():
    problem = model({"x": WHOLE}, "7x", {"hours": "5x <= 12"})
    assert gains(problem) == {"hours": (3, 7)}
    (lever,) = loosenings(problem.preferring(goals={"g": {"best": 28}}), "g")
    assert (lever.title, lever.result.variables) == ("Loosen hours by 3", {"x": 3})


def test_a_bound_on_a_whole_number_is_priced():
    assert gains(model({"x": WHOLE | {"max": 7.5}}, "4x")) == {"x": (1, 4)}


def test_a_familys_grid_has_the_gains_of_whole_steps():
    problem = model({"x[s]": WHOLE}, "sum(6*x)", {"cap[s]": "2*x <= 5"}, sets={"s": ["a", "b"]})
    assert family_gains(problem, fgpcore.solve(problem), "g", "cap") == approx({"cap[a]": 6, "cap[b]": 6})


def test_nothing_is_said_only_of_the_steps_that_were_tried():
    problem = model({"x": WHOLE}, "x", {"one": "x <= 3", "other": "2x <= 6"})
    found = reasons(problem, fgpcore.solve(problem), "g")
    assert not found.dearest and "by one unit would gain this goal nothing" in no_gain_sentence(
        problem, found
    )


def test_a_large_model_says_that_it_cannot_be_priced(monkeypatch):
    problem = model({"x": WHOLE}, "7x", {"hours": "5x <= 12"})
    result = fgpcore.solve(problem)
    monkeypatch.setattr(size_limits, "LARGE", 1)
    assert "cannot be priced" in no_gain_sentence(problem, reasons(problem, result, "g"))


def test_a_loosening_moves_a_whole_number_by_a_whole_step():
    goals = {"g": {"best": 100, "worst": 0}}
    row = model({"x": WHOLE}, "x", {"most": "x <= 30"}, preferences={"goals": goals})
    assert [lever.title for lever in loosenings(row, "g")] == ["Loosen most by 2"]
    bound = row.preferring(decisions={"x": {"max": 15}})
    assert [lever.changes[0].value for lever in loosenings(bound, "g")] == [17]


def test_a_curved_goal_with_no_slope_gets_the_gain_of_one_unit():
    problem = model({"x": {}}, "x^3", {"room": "x <= 0"})
    assert gains(problem) == {"room": (1, 1)}
