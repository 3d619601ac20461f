"""Nonlinear formulas mean what Python makes of them, and their fuzzy ends are the true ones."""

import itertools
import math
import pickle

import numpy as np
import pytest
from pytest import approx

import fgpcore
from fgpcore.analysis.checking import goal_values
from fgpcore.basics.errors import InputError
from fgpcore.formats.files import read_problem, write_problem
from fgpcore.formulas.functions import FUNCTIONS, Smooth
from fgpcore.formulas.functions.power import Power
from tests.core.curved_models import value_of
from tests.support import model

BOX = {"a": {"min": 1, "max": 4}, "b": {"min": 0.5, "max": 3}}
FORMULAS = [
    "sqrt(a) + exp(-b) + log(a*b)",
    "a^1.5*b^-0.3",
    "2^a - a^b",
    "a*a*a*b - (a - b)^4",
    "1/a + 1/b + 1/(a + b)",
    "1/a^2 + 3/(2*b^3) + (a^3)^2",
    "a/(1 + b/(1 + a/(1 + b)))",
    "max(a*b, 2) - abs(a/b - 2) + min(sqrt(a), b)",
    "sqrt(max(a, 2*b) + abs(log(a)))",
    "sqrt(9)*a + exp(0)*log(2)",
    "log(1 + a)/(2 + b)",
]
POINTS = {
    "sets": {"point": {"from": 1, "to": 4}},
    "parameters": {"xs[point]": [0, 1, 3, 6], "ys[point]": [2, 5, 4, 9]},
}


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_formula_has_the_value_that_python_gives_it(formula):
    plan, more = {"a": 2.5, "b": 1.25}, {"a": 1.5, "b": 2.0}
    problem = model(BOX, formula, quantities={"q": formula})
    assert goal_values(problem, plan)["g"] == approx(value_of(formula, plan))
    assert fgpcore.evaluate(problem, plan).quantities["q"] == approx(value_of(formula, plan))
    family = model(
        {f"{name}[s]": own for name, own in BOX.items()}, f"sum({formula}, over s)", sets={"s": ["P", "Q"]}
    )
    both = {f"{name}[{member}]": own[name] for member, own in (("P", plan), ("Q", more)) for name in own}
    assert goal_values(family, both)["g"] == approx(value_of(formula, plan) + value_of(formula, more))


SMOOTH = [own for own in FUNCTIONS.values() if isinstance(own, Smooth)] + [
    *map(Power, (-2.0, -0.5, 0.3, 1.5, 4.0))
]


@pytest.mark.parametrize("function", SMOOTH, ids=str)
def test_each_function_states_its_slope_interval_and_cone_rightly(function):
    at = np.linspace(0.5, 3, 6)
    values, step = function.values(at), 1e-6
    assert function.slope(at) == approx((function.values(at + step) - values) / step, rel=1e-4)
    assert function.over([(0.5, 3.0)]) == approx((values.min(), values.max()))
    bend = np.sign(np.diff(values, 2))
    assert (bend == function.curvature(0.5, 3.0)).all()
    sides, power = function.cone(at / 2, at / 3)
    for shift, is_inside in ((0.001, True), (-0.001, False)):
        u, v, w = (own[0] * (values + shift * bend[0]) + own[1] * at + own[2] for own in sides)
        inside = v * np.exp(u / v) <= w if power is None else u**power * v ** (1 - power) >= abs(w)
        assert (inside == is_inside).all()


@pytest.mark.parametrize("at", [0, 0.4, 1, 2.2, 3, 5, 6])
def test_a_curve_runs_straight_through_its_points(at):
    problem = model({"x": {}}, "curve(x, xs, ys)", **POINTS)
    assert not problem.is_nonlinear
    assert goal_values(problem, {"x": at})["g"] == approx(np.interp(at, [0, 1, 3, 6], [2, 5, 4, 9]))


def test_a_curve_keeps_its_argument_between_its_ends():
    result = fgpcore.solve(model({"x": {}, "y": {}}, "curve(x - y, xs, ys) - 0.01*y", **POINTS))
    assert (result.status, result.variables) == ("optimal", approx({"x": 6, "y": 0}))
    beyond = fgpcore.evaluate(model({"x": {}}, "curve(x, xs, ys)", **POINTS), {"x": 8})
    assert beyond.broken == approx({"curve(x, xs, ys)": 2}) and beyond.goals["g"].value is None


def test_curves_may_have_different_numbers_of_points():
    tables = {"xs[s, point]": [[0, 2, ""], [0, 1, 5]], "ys[s, point]": [[0, 4, ""], [0, 1, 2]]}
    problem = model(
        {"x[s]": {}},
        "sum(curve(x, xs, ys))",
        sets={"s": ["P", "Q"], "point": ["u", "v", "w"]},
        parameters=tables,
    )
    assert fgpcore.solve(problem).variables == approx({"x[P]": 2, "x[Q]": 5})


@pytest.mark.parametrize(
    ("formula", "tables", "words"),
    [
        ("curve(x, xs, ys)", {"xs[point]": [0, 1, 1, 6]}, "two points at 1"),
        ("curve(x, xs, ys)", {"ys[point]": [0, "", 1, 6]}, "ys"),
        ("curve(x, xs, ys)", {"xs[point]": [0, "tri(1, 2, 3)", 4, 6]}, "must be a plain number"),
        ("curve(x, xs, 3)", {}, "share no set of points"),
        ("curve(x, xs)", {}, "a formula and two tables"),
        ("x*curve(9, xs, ys)", {}, "run from 0 to 6"),
        ("x*sum(log(xs))", {}, "needs more than 0, and gets 0.*point “1”"),
        ("x*sqrt(-1)", {}, "needs 0 or more"),
        ("(-2)^x", {}, "Use a base above 0"),
        ("log(x, 2)", {}, "For a base b"),
        ("sqrt x", {}, "has no brackets"),
        ("curve(x, [0, 4], [1, 2])", {}, "cannot hold lists"),
        ("x*exp(100)", {}, "too large"),
        ("(x - tri(1, 2, 3))^4", {}, "both rise and fall"),
        ("tri(1, 2, 3)*log(x)", {}, "“log.x.” has a fuzzy coefficient, but may be negative"),
    ],
)
def test_refusals_name_the_cause(formula, tables, words):
    with pytest.raises(InputError, match=words):
        model({"x": {}}, formula, sets=POINTS["sets"], parameters=POINTS["parameters"] | tables)


@pytest.mark.parametrize(
    "formula",
    [
        "P*sqrt(a) - Q*b^3",
        "1 - exp(-P*a) + log(Q + b)",
        "-P*log(a/5)*b",
        "a^P + Q^b",
        "a*b*exp(-P*a)/(Q + b)",
        "sqrt(P)*a/log(1 + Q)",
    ],
)
def test_a_fuzzy_goal_runs_between_its_true_ends(formula):
    plan = {"a": 2.5, "b": 1.25}
    problem = model(BOX, formula, parameters={"P": "tri(1, 2, 4)", "Q": "tri(2, 3, 5)"})
    corners = [value_of(formula, plan | {"P": p, "Q": q}) for p, q in itertools.product((1.5, 3), (2.5, 4))]
    ends = {
        "g.low": min(corners),
        "g.likely": value_of(formula, plan | {"P": 2, "Q": 3}),
        "g.high": max(corners),
    }
    assert goal_values(problem, plan) == approx(ends)


@pytest.mark.parametrize(
    ("reading", "rate"), [("optimistic", 1.5), ("cautious", 3), ("three-point", 3), ("expected", 2.25)]
)
def test_a_fuzzy_number_inside_a_constraint_follows_the_reading(reading, rate):
    problem = model({"x": {"max": 9}}, "x", {"c": "exp(tri(1, 2, 4)*x) <= 20"})
    assert fgpcore.solve(problem, reading=reading).variables["x"] == approx(math.log(20) / rate)


def test_fuzzy_heights_give_a_curve_its_ends():
    tables = POINTS["parameters"] | {"ys[point]": [2, "tri(3, 5, 7)", "tri(2, 4, 4)", 9]}
    values = goal_values(
        model({"x": {}}, "curve(x, xs, ys)", sets=POINTS["sets"], parameters=tables), {"x": 2}
    )
    assert values == approx({"g.low": 3.5, "g.likely": 4.5, "g.high": 5})


def test_a_name_of_the_users_own_wins_over_a_function():
    problem = model({"x": {"max": 2}}, "log(x + 1)", parameters={"log": 3})
    assert (problem.document.format, fgpcore.solve(problem).goals["g"].value) == (1, 9)


@pytest.mark.parametrize("suffix", [".toml", ".xlsx"])
def test_it_is_saved_in_format_4_and_opens_again(suffix):
    problem = model(BOX, FORMULAS[0], {"c": "a*b <= 5"})
    again = read_problem(write_problem(problem, suffix), f"p{suffix}")
    assert again.document.format == 4
    assert fgpcore.solve(pickle.loads(pickle.dumps(again))).variables == approx(
        fgpcore.solve(problem).variables
    )


def test_a_long_chain_of_quantities_is_solved_or_refused_by_its_depth():
    def chain(count):
        steps = {f"q{at + 1}": f"sqrt(1 + q{at}) + log(1 + sqrt(q{at}))" for at in range(count)}
        return model({"x": {"max": 5}}, f"q{count} - 0.1*x", quantities={"q0": "x"} | steps)

    assert fgpcore.solve(chain(20)).status == "optimal"
    with pytest.raises(InputError, match="nested deeper than the limit of 100"):
        chain(60)


def test_half_a_power_without_brackets_gets_a_note():
    assert "needs brackets" in model({"x": {}}, "x^1/2").notes[0]
