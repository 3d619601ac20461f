"""Soft constraints, targets, shapes, priorities, the blend, the expected reading, and ratio constraints."""

import numpy as np
import pytest
from pytest import approx

import fgpcore
from fgpcore.analysis.advice import advise
from fgpcore.analysis.trade_off import Side, frontier
from fgpcore.solvers.engines import scip
from tests.support import Case, assert_remedies_work, plan, single, toml

Z, T = fgpcore.load("zimmermann"), fgpcore.load("model-t")
T_LIMITS = {name: {"best": goal.best, "worst": goal.worst} for name, goal in T.preferences.goals.items()}
SOFT = single("3*x + y", "1.875*x - 1.5*y <= 4", "4.75*x + 2.125*y <= 14.5").preferring(
    constraints={"c1": {"tolerance": 5}, "c2": {"tolerance": 6}}
)
SHAPES = {
    "f1": {"points": [[-3, 0], [5, 0.2], [10, 0.9], [14, 1]]},
    "f2": {"points": [[7, 0], [16, 0.3], [21, 1]]},
}


def met(result):
    return np.array([result.satisfactions[name] for name in sorted(result.goals)])


def blended(result, weights, fairness):
    return fairness * met(result).min() + (1 - fairness) * np.average(met(result), weights=weights)


def test_the_two_base_models():
    result = fgpcore.solve(Z)
    assert [(goal.worst, goal.best) for goal in result.goals.values()] == [approx((-3, 14)), approx((7, 21))]
    assert (result.min_satisfaction, *plan(result)) == approx((0.741935, 5.0323, 7.3226), abs=1e-4)
    assert plan(fgpcore.solve(T, goals=T_LIMITS)) == approx([0, 9.75, 0, 15.875])


def test_soft_constraints_with_werners_limits():
    result = fgpcore.solve(SOFT, limits="payoff")
    assert (result.goals["g"].worst, result.goals["g"].best) == approx((8.905767, 12.947368), abs=1e-6)
    assert (result.min_satisfaction, *plan(result)) == approx((0.508082, 3.591912, 0.183496), abs=1e-6)
    assert result.soft_constraints["c2"].broken_by == approx(6 * (1 - 0.508082), abs=1e-5)
    result = fgpcore.solve(SOFT, goals={"g": {"worst": 12, "best": 14}})
    assert (result.min_satisfaction, *plan(result)) == approx((0.163636, 4.109091, 0), abs=1e-6)


def test_targets():
    problem = single({"profit": "80*x + 40*y", "a": "x", "b": "y"}, direction="target")
    sides = {"profit": (630, 10), "a": (6, 2), "b": (4, 2)}
    result = fgpcore.solve(
        problem, goals={n: {"value": v, "below": d, "above": d} for n, (v, d) in sides.items()}
    )
    assert (result.status, result.min_satisfaction, *plan(result)) == (
        "optimal",
        approx(0.96),
        approx(5.92),
        approx(3.92),
    )


def test_a_side_of_a_target_that_is_not_stated_runs_to_the_extreme():
    problem = single({"a": "x", "b": "x"}, "x <= 10", direction="target", names="x")
    result = fgpcore.solve(problem, goals={"a": {"value": 2}, "b": {"value": 8, "below": 8}})
    assert result.goals["a"].points == [(0, 0), (2, 1), (10, 0)] and plan(result) == approx([5])


@pytest.mark.parametrize(("sign", "best", "room"), [(1, 200, 28), (-1, 200, 28), (1, 70, 12)])
def test_a_side_of_a_target_that_has_no_extreme_still_counts(sign, best, room):
    maker = {"name": "P", "controls": ["u"], "target": {"crew": f"{sign}*u"}, "maximize": {"output": "5u"}}
    goals = {"crew": {"value": 12 * sign, "priority": 1}, "output": {"best": best, "priority": 2}}
    result = fgpcore.solve(fgpcore.load({"decision_makers": [maker]}), goals=goals)
    assert plan(result) == approx([12])
    assert (approx(sign * (12 + room)), 0) in result.goals["crew"].points


def test_shapes_need_not_be_concave():
    result = fgpcore.solve(Z, goals=SHAPES)
    assert (result.status, result.min_satisfaction) == ("optimal", approx(0.67))
    assert plan(result) == approx([5.7857, 7.0714], abs=1e-4)
    assert met(fgpcore.solve(Z, goals=SHAPES, aggregate="sum")).sum() == approx(1.34)


@pytest.mark.parametrize("shape", ["diminishing", "s-curve"])
def test_one_shape_for_all_changes_no_max_min_plan(shape):
    assert plan(fgpcore.solve(Z, goals={name: {"shape": shape} for name in Z.goals})) == approx(
        plan(fgpcore.solve(Z))
    )


def test_priorities():
    result = fgpcore.solve(T)
    g1, g2, g3, g4, g5 = met(result)
    assert (result.status, (g1 + g3, g2, g4 + g5)) == ("optimal", approx((2, 0.795311, 1.351162), abs=1e-6))
    assert plan(result) == approx([0, 7.4823, 0.4728, 16.2530], abs=1e-4)


def test_the_blend():
    weighted = Z.preferring(aggregate="blend", goals={"f1": {"weight": 0.8}, "f2": {"weight": 0.2}})
    result = fgpcore.solve(weighted, fairness=0.3)
    assert (blended(result, [0.8, 0.2], 0.3), *plan(result)) == approx((0.747059, 3, 8), abs=1e-6)
    assert plan(fgpcore.solve(weighted)) == approx(plan(fgpcore.solve(Z)))
    weights = [0.49, 0.131, 0.153, 0.114, 0.112]
    goals = {
        name: T_LIMITS[name] | {"weight": weight}
        for name, weight in zip(sorted(T_LIMITS), weights, strict=True)
    }
    result = fgpcore.solve(T, aggregate="blend", goals=goals)
    assert blended(result, weights, 0.5) == approx(0.816275, abs=1e-6)
    assert plan(result) == approx([0, 9.0309, 0.1179, 15.9949], abs=1e-4)


def test_the_expected_reading():
    problem = single(
        "tri(19, 20, 21)*x + tri(29, 30, 31)*y",
        "tri(4.5, 5, 5.5)*x + tri(2.5, 3, 4)*y >= tri(194, 200, 206)",
        "tri(3, 4, 5)*x + tri(6.5, 7, 7.5)*y >= tri(230, 240, 250)",
        direction="minimize",
    )
    result = fgpcore.solve(problem, reading="expected", alpha=0.7)
    assert list(result.goals) == ["g"] and result.goals["g"].value == approx(1155.47, abs=5e-3)
    assert plan(result) == approx([29.6970, 18.7176], abs=1e-4)
    equal = fgpcore.solve(single("x", "x = trap(2, 4, 8, 10)", names="x"), reading="expected", alpha=0.5)
    assert (equal.goals["g"].min, equal.goals["g"].max) == approx((4.5, 7.5))


@pytest.mark.parametrize(
    ("ratio", "others", "most"),
    [
        ("x / (x + y) <= 0.3", [], 3),
        ("0.3 >= x / (x + y)", [], 3),
        ("x / (-x - y) >= -0.3", [], 3),
        ("x / (y - x) <= 1", ["y >= x"], 10 / 3),
        ("x / (x - y) >= -1", ["y >= x"], 10 / 3),
    ],
)
def test_ratio_constraints(ratio, others, most):
    assert fgpcore.solve(single("x", ratio, "x + y <= 10", *others)).goals["g"].value == approx(most)


def test_a_ratio_constraint_at_its_edges():
    result = fgpcore.solve(single("x", "x / (y - x) <= 1", "x + y <= 10"))
    assert result.status == "undefined" and "both positive and negative" in result.messages[0]
    problem = single("x", "x / (x + y) <= 0.3", "x + y = 10", "x >= 5")
    assert_remedies_work(problem, fgpcore.solve(problem))
    soft = fgpcore.solve(
        single("x", "x / (x + y) <= 0.3", "x + y = 10"),
        constraints={"c1": {"tolerance": 0.2}},
        limits="payoff",
    )
    assert (plan(soft), soft.soft_constraints["c1"].broken_by) == (approx([4, 6]), approx(0.1))


@pytest.mark.parametrize(("owner", "permits"), [("City", 3), ("Works", 10), ("", 10)])
def test_stackelberg_respects_the_owner_of_a_constraint(owner, permits):
    problem = toml(f"""
        variables.permits.max = 10
        decision_makers = [
            {{ name = "City", controls = ["permits"], maximize.issued = "permits" }},
            {{ name = "Works", controls = ["output"], maximize.made = "output" }},
        ]
        constraints.link = "output <= permits + 2"
        constraints.cap = {{ formula = "output <= 5", owner = "{owner}" }}
    """)
    assert fgpcore.solve(problem, method="stackelberg").variables["permits"] == approx(permits)
    assert fgpcore.solve(problem).variables["permits"] == approx(10)


def test_another_method_names_what_it_cannot_honour():
    result = fgpcore.solve(SOFT, method="pramanik-dey", goals={"g": {"shape": "s-curve", "priority": 2}})
    assert all(
        any(word in text for text in result.messages)
        for word in ("shapes", "priorities", "constraints' tolerances")
    )
    assert result.goals["g"].value == approx(8.905767) and not any(
        row.broken_by for row in result.soft_constraints.values()
    )
    with pytest.raises(fgpcore.InputError, match="cannot aim at the target"):
        fgpcore.solve(single("x", "x <= 3", direction="target"), method="baky-1")


def test_an_infeasible_problem_offers_soft_constraints():
    problem = single("x", "x + y <= 10", "x + y >= 12", "x - y = 1")
    result = fgpcore.solve(problem)
    assert {item.path for item in result.remedies[-1].changes} == {
        ("constraints", name, "tolerance") for name in ("c1", "c2")
    }
    assert_remedies_work(problem, result)


@pytest.mark.parametrize(
    "goals",
    [
        {"f1": SHAPES["f1"] | {"at_least": 0.95}, "f2": SHAPES["f2"] | {"at_least": 0.9}},
        {"f1": {"points": [[13, 0], [14, 1]]}, "f2": {"points": [[20, 0], [20.5, 0.9], [21, 1]]}},
    ],
)
def test_clashing_shapes_are_relaxed(goals):
    problem = Z.preferring(goals=goals)
    assert_remedies_work(problem, fgpcore.solve(problem))


def test_a_target_out_of_reach_is_widened():
    problem = single("x", "x <= 3", direction="target").preferring(
        goals={"g": {"value": 9, "below": 2, "above": 0}}
    )
    assert_remedies_work(problem, fgpcore.solve(problem))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"points": [[0, 0], [5, 0.7]]}, "rise from 0 to 1"),
        ({"points": "0: 0; 5: 0.5; 3: 1"}, "do not all rise"),
        ({"points": [[5, 0], [0, 1]]}, "to be maximized"),
        ({"points": [[0, 0], [5, 1]], "best": 4}, "both given"),
        ({"value": 3}, "does not apply"),
        ({"priority": 0}, "priority"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(fgpcore.InputError, match=words):
        Z.preferring(goals={"f1": settings})


@pytest.mark.parametrize("aggregate", ["maxmin", "sum", "blend"])
def test_linear_problems_stay_linear_programs(aggregate, monkeypatch):
    monkeypatch.setattr(scip, "maximize", lambda *_, **__: pytest.fail("SCIP was called"))
    goals = {
        name: limits | {"shape": "diminishing", "priority": 1 + at % 2}
        for at, (name, limits) in enumerate(T_LIMITS.items())
    }
    assert (
        fgpcore.solve(T, goals=goals, aggregate=aggregate, constraints={"c1": {"tolerance": 9}}).status
        == "optimal"
    )


def test_advice_and_the_frontier_follow_the_shapes():
    problem = Z.preferring(goals=SHAPES)
    assert advise(problem, "f1", 0.9).offers[-1].satisfactions["f1"] == approx(0.9)
    for point in frontier(problem, Side(kind="goal", name="f1"), Side(kind="goal", name="f2"), steps=6):
        x, y = point.variables.values()
        assert point.first == approx(np.interp(2 * y - x, *zip(*SHAPES["f1"]["points"], strict=True)))
        rest = fgpcore.solve(
            problem,
            goals={
                "f1": SHAPES["f1"] | {"at_least": max(0, point.first - 1e-9), "weight": 0},
                "f2": SHAPES["f2"],
            },
        )
        assert point.second == approx(rest.satisfactions["f2"], abs=1e-4)


def mixed(seed, kind, integer):
    """Goal 0 has a shape, goal 1 is a target, and row 0 is soft. Gives their satisfactions at any points."""
    random, case = np.random.default_rng(seed), Case.random(seed, kind, goals=4, levels=1, integer=integer)
    data, (row, side) = case.problem().document.stated(), case.rows[0]
    case.rows[0] = (row, side + 1)
    values, maker = case.values(case.grid()), data["decision_makers"][0]
    low, high = values.min(axis=0), values.max(axis=0)
    maker["target"] = {"g1": maker["maximize" if case.goals[1][2] else "minimize"].pop("g1")}
    shares = [0, *np.sort(random.uniform(0.1, 0.9, 2)), 1]
    heights = [0, *np.sort(random.uniform(0, 1, 2)), 1]
    knots = []
    for at, (_, _, maximize) in enumerate(case.goals):
        span = high[at] - low[at]
        worst, best = (low[at] - 0.05 * span, high[at]) if maximize else (high[at] + 0.05 * span, low[at])
        knots.append(
            [
                (worst + s * (best - worst), h)
                for s, h in (zip(shares, heights, strict=True) if at == 0 else ((0, 0), (1, 1)))
            ]
        )
    aim, span = low[1] + random.uniform(0.2, 0.8) * (high[1] - low[1]), high[1] - low[1]
    knots[1] = [(aim - span, 0), (aim, 1), (aim + 1.5 * span, 0)]
    weights, ranks = random.uniform(0.5, 2, 5).round(1), random.integers(1, 3, 5)
    goals = {f"g{at}": {"points": knots[at]} for at in (0, 2, 3)} | {
        "g1": {"value": aim, "below": span, "above": 1.5 * span}
    }
    terms = [
        {"weight": float(weight), "priority": int(rank)} for weight, rank in zip(weights, ranks, strict=True)
    ]
    data["preferences"] = {
        "goals": {name: own | terms[int(name[1])] for name, own in goals.items()},
        "constraints": {"c0": {"tolerance": 1} | terms[4]},
    }

    def satisfactions(points):
        columns = [
            np.interp(case.values(points)[..., at], *zip(*sorted(own), strict=True))
            for at, own in enumerate(knots)
        ]
        return np.stack([*columns, np.clip(1 - (points @ row - side), 0, 1)], axis=-1)

    return case, fgpcore.load(data), satisfactions, weights, ranks


def score(aggregate, met, weights):
    weights = weights / weights.max()
    return {
        "maxmin": lambda: -((1 - met) * weights).max(axis=-1),
        "sum": lambda: met @ weights,
        "distance": lambda: -((1 - met) ** 2) @ weights,
        "blend": lambda: 0.5 * met.min(axis=-1) + 0.5 * met @ weights / weights.sum(),
    }[aggregate]()


def check_against_a_grid(seed, kind, aggregate, integer):
    case, problem, satisfactions, weights, ranks = mixed(seed, kind, integer)
    result = fgpcore.solve(problem, aggregate=aggregate, time_limit=10)
    assert result.has_plan, result.messages
    x, rivals = case.point(result.variables), satisfactions(case.grid())
    ours = satisfactions(x)
    assert case.is_feasible(x) and case.reported(result) == approx(ours[:4], abs=1e-6)
    assert not ((rivals >= ours).all(axis=1) & (rivals > ours + 5e-3).any(axis=1)).any()
    for rank in sorted(set(ranks)):
        own = ranks == rank
        reached, others = (score(aggregate, each[..., own], weights[own]) for each in (ours, rivals))
        assert others.max(initial=-np.inf) <= reached + 1e-3
        rivals = rivals[others >= reached - 1e-12]
    return result


@pytest.mark.parametrize("aggregate", ["maxmin", "sum", "distance", "blend"])
@pytest.mark.parametrize(
    ("seed", "kind", "integer"),
    [
        (1, "linear", False),
        (2, "linear", True),
        (3, "linear", False),
        (4, "linear-ratio", False),
        (5, "quadratic", False),
    ],
)
@pytest.mark.slow
def test_random_mixtures_agree_with_brute_force(seed, kind, integer, aggregate):
    result = check_against_a_grid(seed, kind, aggregate, integer)
    assert result.status == "optimal" or kind != "linear"
