"""What Why says of a limit, and what its preview shows, against solving again."""

import re

import pytest
from pytest import approx

import fgpcore
from fgpapp.text.reasons import forced_sentence, price_sentence
from fgpcore.analysis import family_gains, forced, loosened_result, loosening, reasons
from fgpcore.model import apply_changes
from tests.core.analysis.test_prices import RandomModel
from tests.support import model, single


def sentences(problem, goal="g"):
    dearest = reasons(problem, fgpcore.solve(problem), goal).dearest
    return {worth.limit.name: price_sentence(problem, goal, worth) for worth in dearest}


def test_a_bound_is_priced_through_a_tier():
    problem = single("5x + 2*max(0, x - 30)", variables={"x": {"max": 50}})
    assert sentences(problem)["x"].endswith("7 in g, without end. One less costs 7.")


def test_a_price_that_ends_within_a_unit_says_how_far_it_holds():
    rows = ("x + y + z >= 10", "x <= 9.9", "y <= 0.25")
    problem = model({"x": {}, "y": {}, "z": {}}, "-10x - 12y - 100z", dict(zip("abc", rows, strict=True)))
    assert sentences(problem)["b"].endswith("A little less costs 2 per unit, for the first 0.15 units.")
    assert " 89.8." in forced_sentence(problem, "g", forced(problem, fgpcore.solve(problem), "g", "z"))


def test_nobody_else_is_blamed_where_there_is_nobody_else():
    problem = single("3x + 2y", "x + y <= 10", "x + y >= 10", "x <= 5")
    assert sentences(problem)["c1"].endswith("One less leaves no plan.")


def claims(sentence):
    """Return each step that the sentence speaks of, loosening first, with the gain that it states."""
    number = r"(-?[\d,]*\.?\d+(?:e[+-]\d+)?)"
    for part, way in zip(sentence.split(". "), (1, -1), strict=True):
        if "no plan" in part:
            yield way, None
        elif "at first" not in part:
            rate = float(re.search(rf"(?:[AB]|costs) {number}", part.removeprefix("A "))[1].replace(",", ""))
            far = re.search(rf"(?:up to|the first) {number}", part)
            steps = [1] * ("per unit" not in part) + ([float(far[1].replace(",", ""))] if far else [])
            yield from ((way * step, way * step * rate) for step in steps)


@pytest.mark.parametrize("first", range(0, 60, 20))
@pytest.mark.slow
def test_every_sentence_and_preview_agrees_with_solving_again(first):
    checked = 0
    for seed in range(first, first + 20):
        drawn = RandomModel(seed)
        result = fgpcore.solve(problem := drawn.problem())
        for goal, (sign, *_) in drawn.goals.items() if result.has_plan else ():
            base = drawn.best(result, goal)
            for worth in reasons(problem, result, goal).dearest:
                name, sentence = ".".join(filter(None, worth.limit[1:])), price_sentence(problem, goal, worth)
                for step, gain in claims(sentence):
                    best = drawn.best(result, goal, name, worth.direction * step)
                    true = None if best is None else approx(sign * (best - base), rel=6e-3, abs=1e-6)
                    assert gain == true, (seed, sentence)
                    checked += 1
                step = worth.direction * loosening(problem, result, worth)[0]
                shown = loosened_result(problem, result, goal, worth)
                assert shown.goals[goal].value == approx(
                    drawn.best(result, goal, name, step), rel=1e-4, abs=1e-6
                )
                assert all(
                    shown.satisfactions[own] >= met - 1e-6 for own, met in result.satisfactions.items()
                )
    assert checked > 40


@pytest.mark.parametrize("as_a_bound", [False, True])
def test_more_demand_moves_that_number_wherever_it_is_used(as_a_bound):
    rows = {"room": "sum(x) <= 14"} | ({} if as_a_bound else {"sales[shop]": "x <= demand"})
    problem = model(
        {"x[shop]": {"max": "demand"} if as_a_bound else {}},
        "sum(margin*x) - 2*sum(demand - x)",
        rows,
        sets={"shop": ["a", "b"]},
        parameters={"demand[shop]": [10, 10], "margin[shop]": [9, 4]},
    )
    result = fgpcore.solve(problem)
    worth = next(own for own in reasons(problem, result, "g").dearest if own.number)
    assert (worth.number, worth.gain, worth.reach) == ("demand[a]", approx(9 - 4 - 2), approx(4))
    solved_again = fgpcore.solve(apply_changes(problem, loosening(problem, result, worth)[1]))
    gains = [
        own.goals["g"].value - result.goals["g"].value
        for own in (solved_again, loosened_result(problem, result, "g", worth))
    ]
    assert gains == approx([12, 12])


@pytest.mark.parametrize("sample", ["first-lesson", "supply-network", "regional-bakeries", "two-divisions"])
@pytest.mark.slow
def test_a_samples_previews_deliver_their_prices(sample):
    result = fgpcore.solve(problem := fgpcore.load(sample))
    for goal in list(problem.goals)[:4]:
        for worth in reasons(problem, result, goal, 3).dearest:
            step, shown = loosening(problem, result, worth)[0], loosened_result(problem, result, goal, worth)
            promised = worth.whole.gain if worth.whole else worth.gain * step
            assert abs(shown.goals[goal].value - result.goals[goal].value) == approx(promised, rel=1e-3)
            assert all(shown.satisfactions[own] >= met - 1e-6 for own, met in result.satisfactions.items())


def test_a_familys_grid_shows_what_more_demand_would_cost():
    rows = {"room": "sum(x) <= 14", "sales[shop]": "x <= demand"}
    data = {"demand[shop]": [10, 10], "margin[shop]": [5, 4]}
    problem = model(
        {"x[shop]": {}}, "sum(margin*x) - 2*sum(demand - x)", rows, sets={"shop": ["a", "b"]}, parameters=data
    )
    assert family_gains(problem, fgpcore.solve(problem), "g", "sales")["sales[a]"] == approx(5 - 4 - 2)
