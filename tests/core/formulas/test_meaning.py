"""A formula means what its author meant, and the same in a single row as in a family."""

import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fgpcore
from fgpapp.studies.uncertain import made_uncertain
from fgpcore import InputError
from fgpcore.formats.files import WRITABLE, read_problem, write_problem
from fgpcore.formulas.parser import parse_condition
from fgpcore.formulas.tree import to_text
from tests.support import model, single

SHIPPING = {
    "sets": {"plant": ["N", "S"], "market": ["A", "B", "C"]},
    "parameters": {"price[market]": [10, 20, 30], "most[plant, market]": [[1, 2, 3], [4, 5, 6]]},
}
PLANTS = {"plant": ["N", "S"]}


def value(problem, **preferences):
    return next(iter(fgpcore.solve(problem, **preferences).goals.values())).value


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sum(price*sum(ship), over market)", 460),
        ("sum(sum(price*sum(ship), over market), over plant)", 460),
        ("sum(price*sum(ship, over plant, market), over market)", 1260),
    ],
)
def test_an_inner_sum_leaves_alone_what_the_outer_one_names(formula, expected):
    problem = model({"ship[plant, market]": {"max": "most"}}, formula, **SHIPPING)
    assert value(problem) == approx(expected) and not problem.doubts


@pytest.mark.parametrize("row", ["make <= capacity", "capacity >= make", "make + 50 <= capacity"])
def test_a_soft_rows_percentage_is_a_share_of_its_limit(row):
    problem = model(
        {"make[plant]": {}},
        "sum(make)",
        {"line[plant]": row},
        sets=PLANTS,
        parameters={"capacity[plant]": [1000, 2000]},
        preferences={"limits": "payoff", "constraints": {"line": {"tolerance": "10%"}}},
    )
    copies = [read_problem(write_problem(problem, suffix), f"a{suffix}") for suffix in WRITABLE[:3]]
    for each in (problem, *copies, problem.preferring(constraints={"line": {"tolerance": "10 %"}})):
        result = fgpcore.solve(each)
        assert [row.tolerance for row in result.soft_constraints.values()] == [100, 200]
        assert result.goals["g"].value == approx(3150 - 100 * ("50" in row))
    assert fgpcore.sweep(problem, soft={"line": [5]})[5].soft_constraints["line[S]"].tolerance == 5


def test_a_share_of_no_number_says_that_the_row_stays_firm():
    problem = model(
        {"make[plant]": {"max": 5}, "sell[plant]": {}},
        "sum(sell)",
        {"stock[plant]": "sell <= make"},
        sets=PLANTS,
        preferences={"constraints": {"stock": {"tolerance": "10%"}}},
    )
    assert any("stays firm" in text for text in fgpcore.solve(problem).messages)


@pytest.mark.parametrize(
    "cells", ["tri(lo, mid, hi)", "tri(1, 2, 3)", "2*tri(0.5, 1, 1.5)", ["tri(1,2,3)"] * 2]
)
def test_fuzzy_cells_that_look_alike_do_not_cancel(cells):
    tables = {"lo[plant]": [1, 1], "mid[plant]": [2, 2], "hi[plant]": [3, 3], "c[plant]": cells}
    for row, expected in (("(1 + c[N] - c[S])*x <= 12", 4), ("(1 + c[N] - c[N])*x <= 12", 12)):
        problem = model({"x": {"max": 100}}, "x", {"r": row}, sets=PLANTS, parameters=tables)
        assert value(problem, alpha=0, reading="cautious") == approx(expected)


@pytest.mark.parametrize(
    "formula", ["(x - tri(19, 20, 21))/(x + tri(1, 5, 9))", "(tri(19, 20, 21) - x)/(-x - tri(1, 5, 9))"]
)
def test_the_ends_of_a_negative_fuzzy_ratio(formula):
    goals = fgpcore.solve(model({"x": {"max": 10}}, formula), alpha=0).goals
    assert [goal.value for goal in goals.values()] == approx([-1, -2 / 3, -9 / 19])
    assert (goals["g.low"].min, goals["g.high"].min) == approx((-21, -19 / 9))


@pytest.mark.parametrize("seed", range(12))
def test_fuzzy_ratios_of_either_sign_agree_with_a_grid(seed):
    random = np.random.default_rng(seed)
    aggregate, direction = ("maxmin", "sum", "distance")[seed % 3], ("maximize", "minimize")[seed % 2]
    grid = np.stack(np.meshgrid(*[np.linspace(0, 4, 201)] * 2), -1).reshape(-1, 2)
    grid = grid[grid.sum(axis=1) <= 5]
    formulas, ends = {}, []
    for name in "ab":
        slopes, weights = random.integers(-3, 4, 2) + 0.5, random.integers(1, 3, 2)
        middle, flip = -round(slopes.sum() * 1.5), random.choice([1, -1])
        formulas[name] = (
            f"({slopes[0]}*x + {slopes[1]}*y + tri({middle - 1}, {middle}, {middle + 2}))"
            f"/({flip}*({weights[0]}*x + {weights[1]}*y + tri(1, 3, 9)))"
        )

        def at(points, slopes=slopes, weights=weights, middle=middle, flip=flip):
            def ratio(top, bottom):
                return (points @ slopes + middle + top) / (flip * (points @ weights + bottom))

            corners = [ratio(*corner) for corner in itertools.product((-1, 2), (1, 9))]
            return [np.min(corners, axis=0), ratio(0, 3), np.max(corners, axis=0)]

        ends.append(at)
    bounds = {"x": {"max": 4}, "y": {"max": 4}}
    problem = single(formulas, "x + y <= 5", direction=direction, variables=bounds)
    result = fgpcore.solve(problem, alpha=0, aggregate=aggregate)
    goals, plan = list(result.goals.values()), np.array(list(result.variables.values()))
    values = np.array([end for at in ends for end in at(grid)])
    assert result.status == "optimal"
    assert [goal.value for goal in goals] == approx([end for at in ends for end in at(plan)], abs=1e-9)
    assert [goal.min for goal in goals] == approx(values.min(axis=1), abs=1e-6)
    assert [goal.max for goal in goals] == approx(values.max(axis=1), abs=1e-6)

    def score(met):
        return {"maxmin": met.min(0), "sum": met.mean(0), "distance": -((1 - met) ** 2).mean(0)}[aggregate]

    on_grid = np.array([goal.satisfaction_at(own) for goal, own in zip(goals, values, strict=True)])
    assert score(np.array([goal.satisfaction for goal in goals])) >= score(on_grid).max() - 2e-4


STATES = {
    "sets": {"state": ["Lake Town", "OR", "2025-01", "Zone A–B (old)"]},
    "parameters": {"a[state]": [0.1, 0.1, 1000.1, 4], "b[state]": [0.1, 0.2, -1000, ""]},
}


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("b and a + b <= 0.3", [0, 1, 2]),
        ("b and a + b = 0.3", [1]),
        ("b and a + b > 0.3", []),
        ("b and a + b = 0.1", [2]),
        ("b and (a + b)*10 != 3", [0, 2]),
        ("(state = OR or state = Lake Town) and b > 0.1", [1]),
        ("not (b and b > 0)", [2, 3]),
        ("not not b AND NOT state = OR", [0, 2]),
        ("OR = state or state = 2025-01", [1, 2]),
        ('state <> "Lake Town" and state ≠ Zone A–B (old)', [1, 2]),
        ("Lake Town < state <= 2025-01", [1, 2]),
        ("0,1 < a ≤ 4", [3]),
    ],
)
def test_conditions_have_brackets_and_forgive_rounding(where, kept):
    problem = model({"x[state]": {"max": 1, "where": where}, "y": {"max": 1}}, "sum(x) + y", **STATES)
    assert problem.layout.variables.by_name["x"].cells.tolist() == kept
    tree = parse_condition(where, problem.formula_names(), problem.sets)
    assert parse_condition(to_text(tree), problem.formula_names(), problem.sets) == tree


@pytest.mark.parametrize(
    "where",
    [
        "(a > 1",
        "a > 1)",
        "a >",
        "> 1",
        "a > 1 and",
        "state = Nowhere",
        "a b > 1 1",
        "()",
        "(" * 500,
        "state =",
    ],
)
def test_a_broken_condition_is_placed(where):
    with pytest.raises(InputError, match=r"variable “x\[state\]”, where"):
        model({"x[state]": {"where": where}}, "sum(x)", **STATES)


@pytest.mark.parametrize("where", ["", "t > 2020"])
def test_a_first_row_can_be_restated(where):
    parameters = {"price[t]": [5, 2, 4, 1], "need[t]": [10] * 4}
    for sets, first, cost in (("t", "2020", 55), ("plant, t", "2020", 110), ("plant, t", "plant, 2020", 110)):
        rows = {
            f"bal[{first}]": "stock = stock[2035] + buy - need",
            f"bal[{sets}]": {"formula": "stock = stock[t - 1] + buy - need", "where": where},
        }
        variables = {f"buy[{sets}]": {}, f"stock[{sets}]": {"max": 15}}
        every = PLANTS | {"t": [2020, 2025, 2030, 2035]}
        problem = model(variables, "-sum(price*buy)", rows, sets=every, parameters=parameters)
        assert value(problem) == approx(-cost)
        assert len(read_problem(write_problem(problem, ".xlsx"), "a.xlsx").constraints) == len(
            problem.constraints
        )


def test_the_remedies_for_a_lag_say_what_each_means():
    days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
    rota = {
        "variables": {"start[day]": {"integer": True}},
        "goal": "-sum(start)",
        "sets": {"day": days},
        "parameters": {"need[day]": [17, 13, 15, 19, 14, 16, 11]},
    }
    rows = {"cover[day]": "start + " + " + ".join(f"start[day - {lag}]" for lag in range(1, 5)) + " >= need"}
    with pytest.raises(
        InputError, match=r"another model.*nothing then carries over.*go round.*day as cyclic"
    ):
        model(constraints=rows, **rota)
    for at, day in enumerate(days[:4]):
        rows[f"cover[{day}]"] = " + ".join(f"start[{days[at - lag]}]" for lag in range(5)) + " >= need"
    assert value(model(constraints=rows, **rota)) == -23


@pytest.mark.parametrize(
    "row",
    [
        "x/(y + 1) + x/(2*y + 2) <= 1",
        "x/(y + 1) + x/(k*y + k) <= 1",
        "x/(y + 1)*(2*y + 2) <= 3",
        "(x - x + 1)*(y - y + 2)*x <= 1",
        "x*(y + 1)^-1 <= 1.05^100",
        "x^(k - k + 1)/(k*y + 1)^(k - 2) <= 2",
        "x/((k - 2)*y + 1) <= 2",
        "x/tri(1, 2, 3)^k <= 2",
        "x/(y + 1) + y/(x + 1) <= 1",
        "x*(-k)^0.5 <= 1",
    ],
)
def test_a_family_means_what_its_single_rows_mean(row):
    def meaning(read):
        try:
            rows = read()
        except InputError as error:
            return error.cause
        return [
            {
                tuple(name[0] for name in monomial): round(
                    term if isinstance(term, float) else term.cut(0).low, 9
                )
                for monomial, term in side.items()
            }
            for row in rows
            for side in (row.body, row.denominator or {})
        ]

    tables = {"sets": PLANTS, "parameters": {"k[plant]": [2, 3]}}
    family = meaning(
        lambda: model({"x[plant]": {}, "y[plant]": {}}, "sum(x)", {"r[plant]": row}, **tables).constraints
    )
    assert family == meaning(lambda: [single("x", row, parameters={"k": k}).constraints[0] for k in (2, 3)])


def test_ratios_over_one_denominator_add_up_inside_a_sum():
    variables = {"x[plant]": {"max": 4}, "y": {"min": 1, "max": 3}}
    assert value(model(variables, "sum(x/(y + 1))", sets=PLANTS)) == approx(4)


def test_sweeps_move_what_was_written():
    tables = {"sets": PLANTS, "parameters": {"cap[plant]": {"values": [1, 2], "times": 10}}}
    problem = model({"x[plant]": {}}, "sum(x)", {"r[plant]": "x <= cap", "r[S]": "cap + 5 >= x"}, **tables)
    assert fgpcore.sweep(problem, rhs={"r": [100]})[100].variables == {"x[N]": 110, "x[S]": 125}
    by_multiple = fgpcore.sweep(problem, table={"cap": [1, 1.1]})
    assert [list(r.variables.values()) for r in by_multiple.values()] == [[10, 25], approx([11, 27])]
    assert all(row.is_fuzzy for row in made_uncertain(problem, [("right side", "r")], 0.1).constraints)
    variables = {"x": {"max": 100}, "y": {"min": 10, "max": 10}}
    for row in ("x/(x + y) <= 0.3", "0.3 >= x/(x + y)"):
        swept = fgpcore.sweep(model(variables, "x", {"r": row}), rhs={"r": [0.3, 0.5]})
        assert [result.variables["x"] for result in swept.values()] == approx([30 / 7, 10])
    for row, limit, most in (("30 >= x + y", 40, 30), ("x + y + 3 <= 30", 40, 27), ("50 - x >= 0", 2, 48)):
        assert (
            fgpcore.sweep(model(variables, "x", {"r": row}), rhs={"r": [limit]})[limit].variables["x"] == most
        )


def test_a_square_frame_may_name_both_axes_alike():
    cities = pd.Index(["A", "B"], name="city")
    document = {
        "sets": {"city": ["A", "B"], "other": "city"},
        "parameters": {"dist[city, other]": 0},
        "decision_makers": [{"name": "P", "controls": ["x"], "minimize": {"g": "x + dist[A, B]"}}],
    }
    assert value(fgpcore.load(document, {"dist": pd.DataFrame([[0, 7], [9, 0]], cities, cities)})) == 7


@pytest.mark.parametrize(
    "path", ["title = 'a'\n" * 500, "a" * 5000, "a\0b.toml"], ids=["text", "long", "null"]
)
def test_what_cannot_be_a_file_name_is_bad_input(path):
    with pytest.raises(InputError):
        fgpcore.load(path)
