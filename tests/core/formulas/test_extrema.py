"""min, max and abs, against brute force and against models linearised by hand."""

import itertools
import random

import pytest

import fgpcore
from fgpcore.basics import InputError
from fgpcore.model import cut

NAMES = ("x", "y", "z")
GRID = range(-2, 4)


def random_formula(rng, depth):
    terms = [f"{rng.randint(-3, 3)}*{name}" for name in rng.sample(NAMES, rng.randint(1, 2))]
    terms.append(str(rng.randint(-3, 3)))
    for _ in range(rng.randint(1, 2) if depth else 0):
        word = rng.choice(["min", "max", "abs"])
        inside = (
            random_formula(rng, rng.randrange(depth))
            for _ in range(1 if word == "abs" else rng.randint(2, 3))
        )
        terms.append(f"{rng.choice([-2, -1, 1, 2])}*{word}({', '.join(inside)})")
    return " + ".join(terms)


def value_of(text, point):
    return eval(text, {"min": min, "max": max, "abs": abs}, dict(zip(NAMES, point, strict=True)))


def model(goals, constraints=(), variables=None, **more):
    variables = variables or {name: {"min": GRID[0], "max": GRID[-1], "integer": True} for name in NAMES}
    makers = [{"name": "D", "controls": [key.partition("[")[0] for key in variables]} | goals]
    rows = {f"c{at}": text for at, text in enumerate(constraints)}
    return fgpcore.load({"variables": variables, "decision_makers": makers, "constraints": rows} | more)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_both_directions_agree_with_brute_force(seed):
    rng = random.Random(seed)
    goal, inside = random_formula(rng, 2), [rng.choice(GRID) for _ in NAMES]
    sides = [(random_formula(rng, 1), rng.choice(["<=", ">=", "=="])) for _ in range(rng.randint(0, 2))]
    rows = [f"{left} {sense} {value_of(left, inside)}" for left, sense in sides]
    allowed = [p for p in itertools.product(GRID, repeat=3) if all(value_of(row, p) for row in rows)]
    for direction, best in (("maximize", max), ("minimize", min)):
        result = fgpcore.solve(model({direction: {"g": goal}}, rows))
        plan = tuple(result.variables.values())
        assert result.status == "optimal" and tuple(result.variables) == NAMES and plan in allowed
        assert result.goals["g"].value == pytest.approx(value_of(goal, plan), abs=1e-6)
        assert value_of(goal, plan) == best(value_of(goal, point) for point in allowed)
        assert set(result.binding) <= {f"c{at}" for at in range(len(rows))}


@pytest.mark.parametrize("seed", range(20))
def test_limits_and_the_compromise_agree_with_brute_force(seed):
    rng = random.Random(100 + seed)
    goals = {"f": random_formula(rng, 1), "g": random_formula(rng, 2)}
    result = fgpcore.solve(model({"maximize": {"f": goals["f"]}, "minimize": {"g": goals["g"]}}))
    values = [
        [value_of(text, point) for point in itertools.product(GRID, repeat=3)] for text in goals.values()
    ]
    for name, own in zip(goals, values, strict=True):
        assert (result.goals[name].min, result.goals[name].max) == pytest.approx(
            (min(own), max(own)), abs=1e-6
        )
    f, g = values
    met = [
        ((a - min(f)) / (max(f) - min(f)), (max(g) - b) / (max(g) - min(g)))
        for a, b in zip(f, g, strict=True)
    ]
    assert result.min_satisfaction == pytest.approx(max(map(min, met)), abs=1e-5)


FREE = {"x": {"max": 10}, "y": {"max": 10}}


@pytest.mark.parametrize(
    ("goals", "rows", "is_linear"),
    [
        ({"minimize": {"g": "abs(x - 3) + 2*max(x, y, abs(y - 1))"}}, ["min(x, y) >= 1"], True),
        ({"maximize": {"g": "min(x, y) - abs(x - y)"}}, ["1 <= x", "max(x, 2*y) <= 8"], True),
        ({"maximize": {"g": "x / (1 + abs(y - 2))"}}, [], True),
        ({"maximize": {"g": "abs(x - 3)"}}, [], False),
        ({"minimize": {"g": "x"}}, ["abs(x - y) = 2"], False),
        ({"target": {"g": "max(x, y)"}}, [], False),
        ({"minimize": {"g": "x"}}, ["1 <= abs(x - y) <= 2"], False),
    ],
)
def test_only_the_wrong_direction_takes_choices(goals, rows, is_linear):
    assert cut(model(goals, rows, FREE)).region.integer.any() != is_linear


def test_a_choice_without_bounds_is_refused_by_name():
    with pytest.raises(InputError, match=r"goal “g”.*“abs\(x - y\)”.*Give x a realistic min and max"):
        model({"maximize": {"g": "abs(x - y)"}}, [], {"x": {}, "y": {"max": 4}})


def test_bounds_that_the_constraints_imply_will_do():
    problem = model({"maximize": {"g": "abs(x - 2*y)"}}, ["x + y <= 7"], {"x": {}, "y": {}})
    assert fgpcore.solve(problem).goals["g"].value == pytest.approx(14)


def test_a_worst_that_cannot_be_found_is_not_made_up():
    goals = {"minimize": {"short": "max(0, 5 - x)", "cost": "x"}}
    result = fgpcore.solve(model(goals, ["x >= 2"], {"x": {}}))
    assert result.status == "optimal" and result.goals["short"].max is None
    assert result.goals["short"].worst == pytest.approx(3) and result.variables["x"] == pytest.approx(3.5)
    assert any("cannot be found" in text for text in result.messages)


def two_levels(leader, follower, rows, more=()):
    makers = [
        {"name": "L", "controls": ["x"], "maximize": {"f": leader}},
        {"name": "F", "controls": ["y", *more], "minimize": {"g": follower}},
    ]
    data = {"variables": FREE, "decision_makers": makers, "constraints": rows}
    limits = {"f": {"best": 30, "worst": 0}, "g": {"best": 0, "worst": 12}}
    return fgpcore.load(data).preferring(goals=limits)


@pytest.mark.parametrize("method", ["exact", "pramanik-dey", "baky-1", "kumar-rakshit", "stackelberg"])
def test_methods_agree_with_the_twin_linearised_by_hand(method):
    ours = two_levels("x + 2*y", "abs(y - 0.3*x - 1) + 0.2*x", {"c": "x + y <= 15"})
    rows = {"c": "x + y <= 15", "up": "d >= y - 0.3*x - 1", "down": "d >= 1 + 0.3*x - y", "cap": "d <= 9"}
    twin = two_levels("x + 2*y", "d + 0.2*x", rows, ["d"])
    result, wanted = (fgpcore.solve(problem, method=method) for problem in (ours, twin))
    x, y = result.variables.values()
    assert result.goals["g"].value == pytest.approx(abs(y - 0.3 * x - 1) + 0.2 * x)
    assert (x, y) == pytest.approx((wanted.variables["x"], wanted.variables["y"]), abs=1e-5)


def test_an_upper_stage_reports_the_true_value_of_a_lower_goal():
    stage = fgpcore.solve(two_levels("x + 2*y", "abs(y - 4)", {"c": "x + y <= 15"})).stages[0]
    assert stage.values["g"] == pytest.approx(abs(stage.variables["y"] - 4)) == 6


def test_diagnosis_names_only_what_was_written():
    result = fgpcore.solve(model({"minimize": {"g": "x"}}, ["abs(x - y) <= 1", "x - y >= 4", "x <= 9"], FREE))
    assert result.status == "infeasible" and result.conflict == ["c0", "c1"]
    assert "#" not in result.model_dump_json()
    result = fgpcore.solve(model({"maximize": {"g": "min(x, y)"}}, [], {"x": {}, "y": {}}))
    assert result.status == "unbounded" and "#" not in result.model_dump_json()


@pytest.mark.parametrize(("reading", "most"), [("optimistic", 8), ("cautious", 5.5), ("expected", 6.75)])
def test_a_fuzzy_number_inside_a_limited_max(reading, most):
    problem = model({"maximize": {"g": "x"}}, ["max(0, x - tri(3, 4, 8)) <= 2"], FREE)
    assert fgpcore.solve(problem, reading=reading, alpha=0.5).variables["x"] == pytest.approx(most)


@pytest.mark.parametrize(
    ("goals", "rows"),
    [
        ({"minimize": {"g": "abs(x - tri(3, 4, 8))"}}, []),
        ({"minimize": {"g": "x"}}, ["abs(x - tri(3, 4, 8)) >= 1"]),
    ],
)
def test_a_fuzzy_number_with_no_sound_reading_is_refused_by_name(goals, rows):
    with pytest.raises(InputError, match=r"“abs\(x - tri\(3, 4, 8\)\)” holds both a decision and a fuzzy"):
        model(goals, rows, FREE)


@pytest.mark.parametrize(
    ("text", "of"),
    [
        ("max(0, d - 5)", lambda d: max(0, d - 5)),
        ("abs(d - 5)", lambda d: abs(d - 5)),
        ("min(d, 6)", lambda d: min(d, 6)),
    ],
)
def test_fuzzy_data_follows_the_extension_principle(text, of):
    number = model(
        {"minimize": {"g": "x"}}, [], FREE, parameters={"d": "tri(2, 4, 10)", "n": text}
    ).parameters["n"]

    def ends(alpha):
        low, high = 2 + 2 * alpha, 10 - 6 * alpha
        values = [of(d) for d in (low, high, min(max(low, 5), high))]
        return min(values), max(values)

    for alpha in (0, 0.3, 0.9, 1):
        assert number.cut(alpha)[:2] == pytest.approx(ends(alpha))
    averaged = [sum(ends((step + 0.5) / 3000)[side] for step in range(3000)) / 3000 for side in (0, 1)]
    assert number.expected == pytest.approx(averaged, abs=1e-6)


def test_a_min_passes_over_variables_that_do_not_exist():
    variables = {"make[p]": {"max": "cap", "where": "cap"}}
    more = {"sets": {"p": ["A", "B", "C"]}, "parameters": {"cap[p]": [4, "", 6]}}
    assert fgpcore.solve(model({"maximize": {"g": "min(make)"}}, [], variables, **more)).goals["g"].value == 4


@pytest.mark.parametrize(
    ("text", "value"),
    [("max(x-3,0)", 7), ("max(1,2,x)", 10), ("MAX(x; 10,5)", 10.5), ("min(x, 80%)", 0.8), ("2max(x, 1)", 20)],
)
def test_spellings(text, value):
    assert fgpcore.solve(model({"maximize": {"g": text}}, [], FREE)).goals["g"].value == pytest.approx(value)


def test_a_users_own_name_wins():
    problem = model({"maximize": {"g": "max(x + 1)"}}, [], FREE, parameters={"max": 3})
    assert fgpcore.solve(problem).goals["g"].value == 33 and problem.document.oldest_format == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("abs(x, y)", "takes one formula"),
        ("max(x)", "only one value"),
        ("max(0, 1,5*x)", "could be a decimal point"),
        ("tri(1, 2, 3)*min(x - 4, y)", "may be negative"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        model({"minimize": {"g": text}}, [], FREE)
