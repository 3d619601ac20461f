"""Nonlinear models: reference values, closed forms, a dense grid, and what is said where there is no plan."""

import math

import numpy as np
import pytest
from pytest import approx

import fgpcore
from fgpcore.formats.files import write_problem
from fgpcore.methods import first_plan
from fgpcore.methods.catalogue import METHODS, objection
from fgpcore.solvers.engines import scip
from tests.core import curved_models
from tests.support import FIXTURES, model, plan, single


def example(name):
    return fgpcore.load(FIXTURES / "nonlinear" / f"{name}.toml")


@pytest.fixture
def without_scip(monkeypatch):
    monkeypatch.setattr(scip, "maximize", lambda *_, **__: pytest.fail("SCIP was asked"))


@pytest.mark.parametrize(
    ("name", "bests", "least", "variables"),
    [
        ("river", [6.34, 3.444872, 7.5, 0], 0.653882, [0.9315, 0.9315]),
        ("order-sizes", [2222.336, 17.97374, 570], 0.859418, [37.14, 29.27, 104.89]),
        ("crop-response", [97784.87, 0], 0.710187, [100, 3.5, 69.52]),
        ("safety-stock", [11.14072, 856.9898], 0.516498, [4.235, 77.407, 38.358]),
        ("pooling", [400], 1, [0, 100, 0, 100, 0, 100, 1]),
    ],
)
def test_the_reference_values(name, bests, least, variables):
    result = fgpcore.solve(example(name))
    assert result.status == "optimal"
    assert [goal.best for goal in result.goals.values()] == approx(bests, rel=1e-6, abs=1e-6)
    assert result.min_satisfaction == approx(least, abs=1e-6)
    assert plan(result) == approx(variables, abs=6e-3)


def test_a_large_convex_model_has_its_closed_form(without_scip):
    weights = np.random.default_rng(1).uniform(1, 9, 400)
    tables = {"sets": {"s": {"from": 1, "to": 400}}, "parameters": {"w[s]": weights.tolist()}}
    result = fgpcore.solve(model({"x[s]": {}}, "sum(w*log(x))", {"c": "sum(x) <= 5000"}, **tables))
    assert result.status == "optimal"
    assert plan(result) == approx(5000 * weights / weights.sum(), rel=1e-3)


def test_a_standard_deviation_is_known_to_be_convex(without_scip):
    factors = np.random.default_rng(2).normal(size=(20, 20))
    covariance, means = factors @ factors.T + np.eye(20), np.linspace(1, 2, 20)
    names = [f"x{at}" for at in range(20)]
    variance = " + ".join(f"({covariance[i, j]})*x{i}*x{j}" for i in range(20) for j in range(20))
    gain = " + ".join(f"{mean}*{name}" for mean, name in zip(means, names, strict=True))
    result = fgpcore.solve(
        model({name: {"min": -99} for name in names}, gain, {"risk": f"sqrt({variance}) <= 3"})
    )
    assert result.status == "optimal"
    assert result.goals["g"].value == approx(3 * math.sqrt(means @ np.linalg.solve(covariance, means)))


@pytest.mark.parametrize(
    ("goal", "rows", "value"),
    [
        ("x + y", ["x^2 + y^2 <= 2"], 2),  # only a curved row closes the region
        ("x*y", ["x^2 + y^2 <= 2"], 1),
        ("-x - y", ["sqrt(x - 5) + y >= 0"], -5),
        ("-x*log(x) - y", ["x <= 1"], 1 / math.e),
        ("sqrt(x) - 0.001*x - y", [], 250),
        ("40*x^0.3*y^0.6 - 2*x - 3*y", [], (40 * 0.15**0.3 * 0.2**0.6) ** 10 / 10),  # a peak far out
        ("x*exp(-x) - y", [], 1 / math.e),
        ("log(x) - x - y", [], -1),
        ("-x - y", ["1/x + 4/y <= 1"], -9),
        ("log(1 + x)/(2 + x + y)", ["x <= 50", "y <= 1"], 0.278465),
        ("(x^3 - 6*x^2 + 9*x) - y", ["x <= 4.2"], 6.048),
    ],
)
def test_optima_that_calculus_gives(goal, rows, value):
    result = fgpcore.solve(single(goal, *rows))
    assert (result.status, result.goals["g"].value) == ("optimal", approx(value, rel=1e-5))


@pytest.mark.parametrize("row", ["(1 - x)^5 >= 0", "(1 - x)^9 >= y", "(x - 1)^4 <= 0"])
def test_a_constraint_that_is_flat_at_its_edge_is_not_passed(row):
    result = fgpcore.solve(single("x", row, "x <= 10"), time_limit=5)
    assert 0.99 <= result.variables["x"] <= 1 + 1e-5


@pytest.mark.slow
def test_a_peak_very_far_out_is_not_taken_for_none():
    result = fgpcore.solve(model({"x": {}}, "x^0.9 - 0.05*x"))
    assert result.has_plan and result.goals["g"].value == approx(18**9 / 10, rel=1e-4)


def test_whole_numbers():
    variables = {name: {"max": 6, "integer": True} for name in "xy"}
    result = fgpcore.solve(model(variables, "(1 - 0.3^x)*(1 - 0.6^y)", {"c": "3*x + 2*y^1.2 <= 17"}))
    allowed = [(x, y) for x in range(7) for y in range(7) if 3 * x + 2 * y**1.2 <= 17]
    assert (result.status, tuple(plan(result))) == (
        "optimal",
        max(allowed, key=lambda p: (1 - 0.3 ** p[0]) * (1 - 0.6 ** p[1])),
    )


@pytest.mark.parametrize(
    ("goal", "rows", "status", "words"),
    [
        ("log(1 + x) - y", [], "unbounded", "x can grow without limit"),
        ("exp(x) - y", [], "unbounded", "x can grow without limit"),
        ("x^1.5 - y", [], "unbounded", "x can grow without limit"),
        ("-log(x) - y", ["x <= 5"], "unbounded", "“log(x)” falls without limit"),
        ("1 - exp(-x) - y", [], "unbounded", "approaches 1 but never"),
        ("-1/sqrt(1 + x) - y", [], "unbounded", "approaches"),
        ("-sqrt(y) - 1/x - 1/(x + 1) - 1/(x + 2)", ["x <= 5"], "undefined", "“1/x” reaches zero at x = 0"),
        ("sqrt(x - 5)", ["x <= 1"], "infeasible", "and the need for “sqrt(x - 5)” to have a value"),
        ("x", ["x*y >= 30", "x + y <= 10"], "infeasible", "constraints “c1” and “c2”"),
    ],
)
def test_where_there_is_no_plan_it_says_why(goal, rows, status, words):
    result = fgpcore.solve(single(goal, *rows))
    assert result.status == status and words in " ".join(result.messages)


def test_the_smallest_repair_of_a_curved_constraint_works():
    problem = single("x", "x*y >= 30", "x + y <= 10")
    remedy = fgpcore.solve(problem).remedies[0]
    assert "“c2” by 0.95" in remedy.text
    assert fgpcore.solve(fgpcore.model.apply_changes(problem, remedy.changes)).status == "optimal"


@pytest.mark.parametrize(("goal", "row"), [("x", "y = sqrt(x)"), ("log(log(2 + x))", "y <= 1")])
def test_a_missing_bound_is_named(goal, row):
    result = fgpcore.solve(single(goal, row), time_limit=3)
    assert result.status == "feasible" and "give x a realistic min and max" in result.messages[0]


def test_an_endless_worst_value_gives_way_to_the_payoff_table():
    result = fgpcore.solve(
        single(
            {"a": "log(x)", "b": "log(y)"},
            "x + y <= 4",
            preferences={"goals": {"a": {"worst": 0}, "b": {"worst": 0}}},
        )
    )
    assert (result.status, plan(result)) == ("optimal", approx([2, 2], abs=1e-4))
    result = fgpcore.solve(single({"a": "log(x) - x/2", "b": "-x - y"}, "y <= 4"))
    assert result.status == "optimal" and "unbounded" in " ".join(result.messages)


def test_a_first_plan_comes_without_a_proof():
    early = first_plan(example("pooling"))
    assert early.status == "feasible" and "best plan found so far" in early.messages[0]


@pytest.mark.parametrize("leader", ["sqrt(x + y)", "log(1 + x + y) - 0.05*(x + y)^1.5"])
@pytest.mark.parametrize("shared", ["x + y <= 3", "(x + y)^3 <= 27"])
def test_twins_fare_alike_under_a_leader_who_minds_only_the_total(leader, shared):
    makers = [
        {"name": "Top", "controls": ["z"], "maximize": {"total": leader}},
        *(
            {"name": own.upper(), "level": 2, "controls": [own], "maximize": {f"of_{own}": f"sqrt({own})"}}
            for own in "xy"
        ),
    ]
    document = {
        "decision_makers": makers,
        "constraints": {"c": shared, "d": "x^2 + y^2 + z <= 50"},
        "preferences": {"limits": "payoff"},
    }
    result = fgpcore.solve(fgpcore.load(document))
    assert result.status == "optimal"
    for stage in result.stages:
        assert [stage.variables[own] for own in "xy"] == approx([1.5, 1.5], abs=1e-3)


def test_a_tie_along_a_distance_goes_to_the_other_goal():
    goals = {"near": "sqrt(x^2 + y^2) + sqrt((x - 4)^2 + y^2)", "left": "(x - 1)^4 + (y - 2)^2"}
    result = fgpcore.solve(single(goals, "x <= 9", "y <= 9", direction="minimize"), limits="payoff")
    assert result.goals["left"].worst == approx(4, abs=1e-3)


def test_prices_are_the_slopes_at_the_plan():
    problem = single("2*sqrt(x) + log(y)", "x + y <= 6", "x*y <= 50")
    price = fgpcore.explain(problem).prices["c1"]["g"]
    assert (price.more, price.less, price.increase) == (approx(0.5, rel=1e-4), approx(0.5, rel=1e-4), None)
    assert fgpcore.explain(single("x + y", "x^2 + y^2 <= 8")).prices["c1"]["g"].more == approx(0.25, rel=1e-4)


def test_a_soft_curved_constraint_is_shared_out():
    chosen = {"constraints": {"c1": {"tolerance": 12}}, "goals": {"g": {"worst": 2, "best": 4}}}
    result = fgpcore.solve(single("x - y", "x^2 <= 4", preferences=chosen))
    x = -3 + math.sqrt(37)  # (x - 2)/2 = (16 - x²)/12
    assert (result.status, result.variables["x"]) == ("optimal", approx(x))


def test_a_plan_outside_a_domain_breaks_a_rule_and_has_no_value():
    problem = single({"a": "sqrt(x - 2)", "b": "y"}, "x + y <= 9", quantities={"q": "log(x - 1)"})
    own = fgpcore.evaluate(problem, {"x": 0.5, "y": 3})
    assert (own.status, own.broken) == ("infeasible", approx({"sqrt(x - 2)": 1.5}))
    assert (own.goals["a"].value, own.quantities["q"], own.goals["b"].value) == (None, None, 3)
    assert [*own.broken_in_words.values()] == [
        "“sqrt(x - 2)” has no value: it needs 0 or more, and gets -1.5"
    ]
    assert "NaN" not in own.model_dump_json()


def test_a_plan_is_completed_and_bettered_and_a_pin_is_held():
    problem = example("crop-response")
    own = fgpcore.evaluate(problem, {"area": 100, "water": 3.5})
    assert own.variables["nitrogen"] == approx(69.52, abs=0.01) and own.better is None
    assert fgpcore.evaluate(problem, {"area": 100, "water": 2, "nitrogen": 50}).better
    assert fgpcore.evaluate(problem, {"area": 100, "water": 5}).broken == approx({"river": 150})
    assert fgpcore.solve(problem, decisions={"water": {"pin": 5}}).variables["area"] == approx(70)


def test_what_cannot_take_it_names_the_term():
    problem = single({"a": "sqrt(x)", "b": "y"}, "x + y <= 4")
    assert all(
        "no nonlinear terms, such as “sqrt(x)”" in objection(problem, own)
        for own in METHODS
        if own != "exact"
    )
    with pytest.raises(fgpcore.InputError, match=r"no nonlinear terms, such as “sqrt.x.”"):
        write_problem(problem, ".lp")
    assert objection(single("x", "2*x + 3*x*y <= 4"), "osman").endswith("such as “3*x*y”")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 13))
def test_no_grid_point_beats_what_is_called_optimal(seed):
    result, faults = curved_models.tried(seed)
    assert result.has_plan and not faults
