"""Seeded random problems, against a dense grid and against their own respellings."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fgpcore
from benchmarks.problems import LinearRatios, quadratic_ratios
from fgpcore.methods.solving import first_plan
from tests.support import Case, plan

pytestmark = pytest.mark.slow
KINDS = ["linear", "linear-ratio", "quadratic", "quadratic-ratio"]
MEASURES = {
    "maxmin": lambda shortfall, weights: (weights * shortfall).max(axis=-1),
    "sum": lambda shortfall, weights: (weights * shortfall).sum(axis=-1),
    "distance": lambda shortfall, weights: (weights * shortfall**2).sum(axis=-1),
}
TOLERANCE = {"below": 1.0, "above": 1.5}


@pytest.mark.parametrize("aggregate", MEASURES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_no_grid_point_beats_or_dominates_the_plan(seed, kind, aggregate):
    case = Case.random(seed, kind, size=2 + (seed == 5), integer=seed % 3 == 1)
    weights = np.array([1.0, 0.5, 2.0, 1.0]) if seed % 2 else np.ones(4)
    goals = {f"g{at}": {"weight": weights[at]} for at in range(3)}
    result = fgpcore.solve(case.problem(), aggregate=aggregate, goals=goals, decisions={"x1": TOLERANCE})
    assert result.status == "optimal"
    x, grid = case.point(result.variables), case.grid()
    assert case.is_feasible(x)
    assert case.reported(result) == approx(case.satisfactions(x, result), abs=1e-9)

    values = case.values(grid)
    for at in range(3):
        goal, spread = result.goals[f"g{at}"], np.ptp(values[:, at])
        assert goal.min - 1e-5 * spread <= values[:, at].min() <= goal.min + 0.1 * spread
        assert goal.max + 1e-5 * spread >= values[:, at].max() >= goal.max - 0.1 * spread

    def memberships(points):
        offset = points[..., 0] - result.stages[0].variables["x1"]
        decision = np.minimum(1 + offset / TOLERANCE["below"], 1 - offset / TOLERANCE["above"])
        return np.concatenate([case.satisfactions(points, result), decision[..., None]], axis=-1)

    ours, theirs = memberships(x), memberships(grid)
    theirs = theirs[theirs[:, -1] >= 0]
    assert ours[-1] >= -1e-9
    assert MEASURES[aggregate](1 - ours, weights) <= MEASURES[aggregate](1 - theirs, weights).min() + 3e-4
    assert not ((theirs >= ours - 1e-9).all(axis=1) & ((theirs - ours).sum(axis=1) > 1e-3)).any()


@pytest.mark.parametrize("aggregate", MEASURES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(10, 12))
def test_units_signs_and_order_change_no_satisfaction(seed, kind, aggregate):
    case = Case.random(seed, kind, size=2 + seed % 2)
    limits = "payoff" if seed % 2 else "range"

    def satisfactions(**respelling):
        return case.reported(fgpcore.solve(case.problem(**respelling), aggregate=aggregate, limits=limits))

    expected = satisfactions()
    for respelling in ({"unit": 1e6}, {"unit": 1e-6}, {"negate": True}, {"reverse": True}):
        assert satisfactions(**respelling) == approx(expected, abs=1e-4), respelling


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        ("pramanik-dey", "linear-ratio"),
        ("pramanik-dey", "quadratic-ratio"),
        ("baky-1", "linear-ratio"),
        ("baky-2", "linear-ratio"),
        ("saraj-sadeghi", "quadratic-ratio"),
        ("kumar-rakshit", "quadratic-ratio"),
        ("osman", "quadratic-ratio"),
        ("stackelberg", "linear"),
    ],
)
def test_published_methods_on_random_problems_of_their_class(method, kind):
    plans = 0
    for seed in range(20, 26):
        case = Case.random(seed, kind)
        result, negated = (
            fgpcore.solve(case.problem(negate=negate), method=method, decisions={"x1": TOLERANCE})
            for negate in (False, True)
        )
        assert negated.status == result.status
        if not result.has_plan:
            assert method == "osman" and "t = 0" in result.messages[0]
            continue
        plans += 1
        x = case.point(result.variables)
        assert case.is_feasible(x)
        assert case.reported(result) == approx(case.satisfactions(x, result), abs=1e-9)
        assert result.distance == approx(np.linalg.norm(1 - case.reported(result)))
        assert plan(negated) == approx(plan(result), abs=1e-4)
    assert plans >= 4


@pytest.mark.parametrize("leader_kind", ["linear", "linear-ratio", "quadratic"])
@pytest.mark.parametrize("seed", range(6))
def test_stackelberg_agrees_with_brute_force(seed, leader_kind):
    case = Case.random(seed, "linear", goals=2, integer=seed == 3)
    case = replace(case, goals=[Case.random(seed + 50, leader_kind).goals[0], case.goals[1]])
    result = fgpcore.solve(case.problem(), method="stackelberg")
    assert result.status == "optimal"

    def replies(leads):
        """The follower has one variable, so its best reply is an end of that variable's interval."""
        low, high = np.zeros_like(leads), np.full_like(leads, 4.0)
        for (first, second), side in case.rows:
            bound = (side - first * leads) / second
            low, high = (low, np.minimum(high, bound)) if second > 0 else (np.maximum(low, bound), high)
        top, _, maximize = case.goals[1]
        return np.column_stack([leads, high if (top[1,] > 0) == maximize else low])[low <= high + 1e-7]

    x = case.point(result.variables)
    assert x == approx(replies(x[:1])[0], abs=1e-5)
    best = case.satisfactions(replies(np.linspace(0, 4, 5 if case.integer else 40_001)), result)[:, 0].max()
    assert result.goals["g0"].satisfaction == approx(best, abs=5e-4)


@pytest.mark.parametrize("demands", [False, True])
def test_reuse_of_earlier_work_changes_no_answer(demands):
    data, decisions = LinearRatios.random(200, demands), {"x3": {"below": 2, "above": 2}}
    used = data.problem(fuzzy=True)
    fgpcore.solve(used, alpha=0.2, decisions={"x3": {"below": 1, "above": 1}})
    warm, cold = (
        fgpcore.solve(problem, alpha=0.3, decisions=decisions) for problem in (used, data.problem(fuzzy=True))
    )
    assert warm.status == cold.status == "optimal"
    assert plan(warm) == approx(plan(cold), abs=1e-5)


def test_large_linear_ratios_agree_with_charnes_cooper_and_leave_no_better_level():
    from scipy.optimize import linprog

    data = LinearRatios.random(200, demands=True)
    result, rows = fgpcore.solve(data.problem()), data.rows.toarray()
    cone = np.block([[rows, -data.sides[:, None]], [np.eye(200), np.full((200, 1), -10.0)]])
    better = []
    for goal, top, bottom, constant in zip(
        result.goals.values(), data.tops, data.bottoms, data.bottom_constants, strict=True
    ):
        ends = [
            s * linprog(s * np.append(top, 0), cone, np.zeros(300), [np.append(bottom, constant)], [1]).fun
            for s in (1, -1)
        ]
        assert (goal.min, goal.max) == approx(ends, abs=1e-6)
        level = goal.min + (result.min_satisfaction + 1e-5) * (goal.max - goal.min)
        better.append(np.append(level * bottom - top, -level * constant))
    better = np.array(better)
    assert (
        linprog(
            np.zeros(200),
            np.vstack([rows, better[:, :-1]]),
            np.append(data.sides, better[:, -1]),
            bounds=(0, 10),
        ).status
        == 2
    )


def test_a_large_quadratic_problem_gets_a_real_first_plan():
    result = fgpcore.solve(quadratic_ratios(200), time_limit=1)
    assert result.status == "feasible" and 0.3 < result.min_satisfaction < 1


def test_a_time_limit_gives_the_best_plan_so_far_and_says_so():
    problem = quadratic_ratios(20)
    for result in (fgpcore.solve(problem, time_limit=0.05), first_plan(problem)):
        assert result.status == "feasible"
        assert "Not proven" in result.messages[0]
        assert result.gap is None or result.gap > 1e-4
        assert all(0 <= value <= 10 for value in plan(result))
