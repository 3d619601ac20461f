"""Loose bounds, big-M rows, penalties, offsets and mixed units: every status is true."""

import pytest
from pytest import approx

import fgpcore
from tests import awkward_preferences
from tests.awkward_models import judge, left_no_room, moved_far
from tests.support import FIXTURES, plan, single

ANSWERS = FIXTURES / "answers"
# By file: the plan, the goals' values, and their satisfactions.
RIGHT = {
    "bigm-fraction.toml": ({"make": 5, "open": 1}, {"profit": 30}, {}),
    "bigm-plan-breaks-row.toml": ({"make": 10, "open": 1}, {"cost": 274}, {}),
    "bigm-wrong-best.toml": ({}, {}, {}),
    "convex-161.lp": ({}, {"objective": approx(-35.8396, abs=1e-4)}, {}),
    "dominated-past-best.toml": ({"x": 10, "y": 5, "z": 5}, {}, {}),
    "false-unbounded.toml": ({"x": 1_000_000, "y": 0}, {}, {}),
    "false-undefined.toml": ({"v": 100_005}, {"fit": 1}, {}),
    "feasible-lost.lp": ({}, {"objective": 0}, {}),
    "offset-goal-held.toml": ({"x": approx(5, abs=1e-4)}, {}, {"value": 0.5, "use": 0.5}),
    "open-big-stopped.toml": ({}, {}, {}),
    "open-mixed-units.toml": ({"x0": 65 / 6e-9, "x1": 0}, {"g0": 260 / 3}, {}),
    "penalty-false-infeasible.toml": ({"coal": 50, "gas": 50, "short": 0}, {}, {"cost": 0.5, "co2": 0.5}),
    "penalty-hides-objective.toml": ({"x": 100}, {"profit": 100}, {}),
    "quadratic-far-from-zero.toml": (
        {"v": approx(1_000_013.531, abs=1e-3)},
        {},
        {"miss": 0.6765, "store": 0.6765},
    ),
    "quadratic-loose-bound.toml": ({"x": 11, "y": 21}, {"miss": 2}, {}),
    "quadratic-loose-payoff.toml": (
        {"x": approx(20.056, abs=1e-3), "y": approx(12.458, abs=1e-3)},
        {},
        {"a": 0.7496, "b": 0.7496},
    ),
    "stackelberg-open.toml": ({"quota": 2, "catch": 5}, {"pressure": 7}, {}),
    "stated-limits-dropped.toml": ({"coal": 50, "gas": 50}, {}, {"cost": 0.5, "co2": 0.5}),
    "tiny-denominator.toml": ({"x": 12, "y": 0}, {"r": 3.1e10}, {}),
}


def solved(name, **preferences):
    return fgpcore.solve(fgpcore.load(ANSWERS / name), **preferences)


def close_to(expected):
    return {
        name: approx(value, rel=1e-9, abs=1e-7) if isinstance(value, int | float) else value
        for name, value in expected.items()
    }


@pytest.mark.parametrize("name", RIGHT)
def test_each_file_gets_its_right_answer(name):
    result, (plan, values, satisfactions) = solved(name), RIGHT[name]
    assert result.status == "optimal"
    assert {key: result.variables[key] for key in plan} == close_to(plan)
    assert {key: result.goals[key].value for key in values} == close_to(values)
    assert {key: result.satisfactions[key] for key in satisfactions} == approx(satisfactions, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "goal", "best", "worst"),
    [
        ("bigm-wrong-best.toml", "g0", 166, 455),
        ("quadratic-far-from-zero.toml", "miss", 0, 225),
        ("quadratic-loose-payoff.toml", "a", 2, 625),
        ("quadratic-loose-payoff.toml", "b", 0, 617),
        ("stated-limits-dropped.toml", "cost", 200, 500),
        ("open-big-stopped.toml", "g2", 0, 4 * 3.48e9),
    ],
)
def test_limits(name, goal, best, worst):
    found = solved(name).goals[goal]
    assert (found.best, found.worst) == approx((best, worst), abs=1e-6)


def test_a_proof_of_emptiness_outlives_its_explanation(monkeypatch):
    from fgpcore.diagnosis import infeasible
    from fgpcore.solvers import SolverError

    explained = solved("infeasible-lost.lp")
    assert explained.status == "infeasible" and "r8" in explained.conflict

    def fail(*_):
        raise SolverError("a stand-in for numerical trouble")

    monkeypatch.setattr(infeasible, "least_shifts", fail)
    assert solved("infeasible-lost.lp").status == "infeasible"


@pytest.mark.parametrize(
    "seed",
    [
        *range(120),
        50817,
        51025,
        51375,
        60595,
        71857,
        100565,
        109475,
        111025,
        201385,
        300306,
        600006,
        901563,
        1011760,
        1110663,
        1303972,
        1501317,
    ],
)
@pytest.mark.slow
def test_random_models_agree_with_exact_truth(seed):
    assert judge(seed) in ("optimal", "infeasible", "unbounded", "undefined")


def test_a_best_far_out_in_an_open_region_is_found_or_left_unproven():
    assert judge(300696) in ("optimal", "feasible")  # the judge refuses a false proof


@pytest.mark.parametrize("seed", [1, 83, 111, 322, 950, 1263])
@pytest.mark.slow
def test_linear_models_far_from_zero_agree_with_exact_truth(seed):
    assert judge(seed, moved_far) == "optimal"


@pytest.mark.parametrize("seed", [*range(1, 60, 10), *range(2, 60, 10), 5000402, 5200106])
@pytest.mark.slow
def test_rows_that_only_just_meet_keep_their_plan(seed):
    assert judge(seed, left_no_room) in ("optimal", "infeasible", "unbounded")


@pytest.mark.parametrize("seed", [*range(4, 34), 50, 54])
@pytest.mark.slow
def test_shapes_priorities_and_leaders_agree_with_exact_truth(seed):
    assert awkward_preferences.judge(seed) == "optimal"


@pytest.mark.parametrize("penalty", [10**5, 10**7, 10**9])
def test_a_penalty_that_must_be_paid_turns_no_miss_of_a_row_into_satisfaction(penalty):
    problem = single(
        {"cost": f"9x + 3y + {penalty}*short", "share": "3y / (x + y + 18)"},
        "4x + 4y + short >= 28",
        "5x + 5y <= 8",
        direction="minimize",
        names="x y short",
        variables={"x": {"max": 19}, "y": {"max": 22}, "short": {"max": 100}},
    )
    paid = 21.6 * penalty
    limits = {
        "cost": {"best": paid + 6.72, "worst": paid + 16.32},
        "share": {"best": 0.96 / 19.6, "worst": 5.76 / 19.6},
    }
    result = fgpcore.solve(problem, goals=limits)
    assert result.satisfactions == approx({"cost": 0.7, "share": 0.7}, abs=1e-4)


LATE = [[0, 0], [8, 0.1], [10, 1]]


@pytest.mark.parametrize("most", [1e3, 1e7, 1e12])
@pytest.mark.parametrize(
    ("aggregate", "goals", "expected"),
    [
        ("maxmin", {"a": {"shape": "diminishing"}, "b": {"shape": "diminishing"}}, [50, 50]),
        ("distance", {"a": {"shape": "s-curve"}, "b": {"priority": 2}}, [100, 0]),
        ("sum", {"a": {"priority": 2}}, [0, 100]),
    ],
)
def test_loose_limits_change_no_plan(most, aggregate, goals, expected):
    variables = {name: {"max": most} for name in "xy"}
    problem = single(
        {"a": "x + 3y", "b": "3x + y"}, "x + y >= 100", direction="minimize", variables=variables
    )
    result = fgpcore.solve(problem, aggregate=aggregate, goals=goals)
    assert result.status == "optimal" and plan(result) == approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("fairness", "goals", "expected"),
    [
        (1, {"a": {"weight": 0, "points": LATE}}, [90 / 11, 20 / 11]),
        (0, {"a": {"weight": 0}, "b": {"priority": 2}}, [0, 10]),
    ],
)
def test_a_weight_of_0_at_either_end_of_a_blend(fairness, goals, expected):
    result = fgpcore.solve(
        single({"a": "x", "b": "y"}, "x + y <= 10"), aggregate="blend", fairness=fairness, goals=goals
    )
    assert plan(result) == approx(expected)
