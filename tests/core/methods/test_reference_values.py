"""The five papers' examples, against values that were recomputed independently."""

from functools import cache

import pytest
from pytest import approx

import fgpcore
from fgpcore.analysis.payoff_table import individual, suggest_bounds
from fgpcore.methods.solving import solve_fully
from fgpcore.model.alpha_cut import cut
from tests.support import plan, single

load = cache(fgpcore.load)
NO_VALUE = {name: {"below": 0.5, "above": 0.5} for name in ("x1", "x2")}


def near(expected, within=1e-3):
    return approx(expected, abs=within)


def run_of(sample, **preferences):
    return solve_fully(load(sample).preferring(**preferences)).run


@pytest.mark.parametrize(
    ("sample", "preferences", "expected", "least", "distance"),
    [
        ("pramanik-dey", {}, (5.1025, 1.5983), 0.5526, 0.7580),
        ("pramanik-dey", {"aggregate": "sum"}, (3.6, 2.6), 0.0572, 0.9428),
        ("pramanik-dey", {"aggregate": "distance"}, (4.650, 1.900), 0.4238, 0.7196),
        ("baky", {}, (0.8484, 0.7612, 0), 0.5698, 0.7997),
        ("baky", {"decisions": {}}, (0.8265, 0.6667, 0), 0.5805, 0.8090),
        ("saraj-sadeghi", {}, (0.86, 2.4581), 0.6677, 0.6345),
        ("osman", {}, (0, 0, 0.336), 0.8638, 0.2053),
        ("osman", {"alpha": 0}, (0, 0, 0.3863), 0.9043, None),
        ("osman", {"alpha": 1}, (0, 0, 0.3236), 0.8399, None),
        ("osman", {"reading": "cautious"}, (0, 0, 0.277), 0.8145, 0.2836),
        ("kumar-rakshit", {}, (0, 2.4544, 18.3271, 6.491), 0.1081, 2.9653),
    ],
)
def test_exact(sample, preferences, expected, least, distance):
    result = fgpcore.solve(load(sample), **preferences)
    assert result.status == "optimal"
    assert result.gap <= 2e-4
    assert plan(result) == near(expected)
    assert result.min_satisfaction == near(least, 1e-4)
    assert distance is None or result.distance == near(distance, 1e-4)


def test_kumar_rakshit_is_unbounded_when_read_optimistically():
    result = fgpcore.solve(load("kumar-rakshit"), reading="optimistic")
    assert result.status == "unbounded"
    assert "x2 and x3 can grow together" in " ".join(result.messages)


def test_sum_beats_max_min_on_distance():
    assert fgpcore.solve(load("kumar-rakshit"), aggregate="sum", decisions={}).distance == near(1.99, 5e-3)


@pytest.mark.parametrize(
    ("sample", "least", "distance"),
    [
        ("pramanik-dey", 0.0572, 0.9428),
        ("baky", 0.5, 0.8162),
        ("saraj-sadeghi", 0.4425, 0.6603),
        ("osman", 0.5390, 0.5496),
    ],
)
def test_papers_plans_on_the_same_limits(sample, least, distance):
    result = fgpcore.solve(load(sample), method=load(sample).document.published.method)
    assert (result.min_satisfaction, result.distance) == near((least, distance))


def test_pramanik_dey():
    result = fgpcore.solve(load("pramanik-dey"), method="pramanik-dey")
    ranges = [end for goal in result.goals.values() for end in (goal.min, goal.max)]
    assert ranges == near([-2.038462, -0.608696, 1.25, 1.358289, 0.470588, 0.823529], 1e-6)
    assert plan(result) == near((3.6, 2.6))
    assert list(result.satisfactions.values()) == near((1, 0.0572, 1))
    first = fgpcore.solve(load("pramanik-dey"), method="pramanik-dey", aggregate="maxmin")
    assert (*plan(first), first.distance) == near((3, 0.9660, 0.9593))
    assert run_of("pramanik-dey", method="pramanik-dey").stages[0].rewritings[0].function.dense(3)[1] == near(
        0.1983, 1e-4
    )


def test_baky_as_filed():
    result = fgpcore.solve(load("baky"), method="baky-2")
    assert [plan(stage) for stage in result.stages] == [near((0, 1, 0)), near((1, 1, 0)), near((1, 1, 0))]
    assert list(result.satisfactions.values()) == near((0.6111, 1, 0.9011, 0.5833, 0.5, 0.7143))
    maxima = {name: goal.max for name, goal in result.goals.items()}
    assert [maxima[name] for name in ("f11", "f31", "f32")] == near((1.473684, 0.020408, 1.25), 1e-6)
    assert [maxima[name] for name in ("f12", "f21", "f22")] == near((1, 0.667, 1.25))
    assert [goal.min for goal in result.goals.values()] == near((-0.5, -1.18, -0.733, 0, -0.75, 0.2727), 2e-3)


def test_baky_row_for_f31():
    row = next(
        r for r in run_of("baky", method="baky-2").stages[-1].rewritings if r.goal.name == "f31"
    ).function
    slope, lifted = 1 / 0.7, 1.0714  # the paper's L and L'
    assert row.dense(3) == near([-slope - lifted, -slope + 2 * lifted, -slope - 10 * lifted])


@pytest.mark.parametrize("method", ["baky-1", "baky-2"])
def test_baky_without_the_leaders_value(method):
    result = fgpcore.solve(load("baky"), method=method, decisions=NO_VALUE)
    assert plan(result) == near((0.0303, 0.9697, 0))
    assert method == "baky-2" or plan(result.stages[1]) == near((2, 0, 0))


def test_saraj_sadeghi():
    problem = load("saraj-sadeghi")
    result = fgpcore.solve(problem, method="saraj-sadeghi")
    goals = result.goals.values()
    assert [g.min for g in goals] == near((-0.932617, -0.344949, 0.683772, -7.417525, -12.87766), 1e-5)
    assert [g.worst for g in goals] == near((0.833333, 0.225148, 5.422931, 4.222222, 79.16228), 1e-4)
    assert plan(result) == near((0.86, 4))
    assert [g.value for g in goals] == near((-0.8143, -0.1929, 3.3257, -5.7431, 2.7768))
    wider = {"x1": {"min": 0.86, "max": 2}, "x2": {"min": 2.44, "max": 6.43}}
    assert plan(fgpcore.solve(problem, method="saraj-sadeghi", decisions=wider)) == near((0.86, 6.43))
    optima = individual(problem)
    assert list(optima.best_plans["f22"].values()) == near((1.1965, 6.9941))
    suggested = [
        item.value for maker in ("Leader", "Follower") for item in suggest_bounds(problem, optima, maker)
    ]
    assert suggested == near((0.86, 2, 2.44, 7), 0.011)


def test_kumar_rakshit():
    result = fgpcore.solve(load("kumar-rakshit"), method="kumar-rakshit")
    assert [plan(stage) for stage in result.stages] == [near((0, 14.625, 28.875, 0))] * 4
    precise = {
        "f1.low": (0.19642, 130.47596),
        "f2.high": (0.063455, 166.91359),
        "f4.low": (0.009858, 1.188783),
        "f4.high": (0.042068, 3.749565),
    }
    for name, extremes in precise.items():
        assert (result.goals[name].min, result.goals[name].max) == near(extremes, 1e-5)
    region = cut(load("kumar-rakshit")).region
    printed = region.point(load("kumar-rakshit").document.published.variables)
    assert (region.matrix @ printed - region.row_upper).max() == near(0.05)


def test_kumar_rakshit_table_1_for_its_printed_crisp_model():
    maxima = (130.48, 141.43, 192.77, 42.42, 93.64, 166.91, 4.76, 5.71, 8.90, 1.81, 1.68, 2.08)
    minima = (0.20, 0.30, 0.48, 0.018, 0.036, 0.063, 0.015, 0.029, 0.051, 0.010, 0.023, 0.041)
    swapped = {
        "f4.low": "(8x3 + 4x4*x1 + 1) / (7x4^2 + 7x1*x2 + 13x3 + 1)",
        "f4.high": "(12x3 + 5x4*x1 + 3) / (5x4^2 + 3x1*x2 + 11x3 + 3)",
    }
    document = load("kumar-rakshit").document
    crisp = single(
        swapped,
        *document.constraints.values(),
        names="x1 x2 x3 x4",
        parameters=document.parameters,
        preferences={"alpha": 0, "reading": "three-point"},
    )
    goals = individual(load("kumar-rakshit")).goals | individual(crisp).goals
    assert [goal.max for goal in goals.values()] == near(maxima, 6e-3)
    assert [goal.min for goal in goals.values()] == near(minima, 6e-3)


def test_osman():
    region = cut(load("osman")).region
    assert region.matrix.toarray().tolist() == [[3, 5, 1], [2, -1, 12], [0, 5, 6]]
    assert region.row_upper.tolist() == [35, 20, 16]
    run = run_of("osman", method="osman")
    maxima, minima = zip(*(entry.limits for entry in run.stages[-1].rewritings), strict=True)
    assert maxima == near((2, 2.7347, 1.825, 1.7521, 1.4358, 1.8), 1e-4)
    assert minima == near((-0.8571, -0.3865, -0.9978, -2.781, -1.0089, -0.943))
    expected = [(0.1544, 0, 0, 0.4419), (0.1544, 0, 0.1665, 0.4419), (0.1544, 0, 0.1224, 0.4419)]
    assert [tuple(stage.transformed) for stage in run.stages] == [near(point, 1e-4) for point in expected]
    assert run.stages[-1].answer.x == near((0.3494, 0, 0.2769), 1e-4)
