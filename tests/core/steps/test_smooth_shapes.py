"""The exponential and hyperbolic shapes, against their formulas on a dense grid."""

import numpy as np
import pytest
from pytest import approx

import fgpcore
from fgpcore.basics.errors import InputError
from fgpcore.model import apply_changes, change
from fgpcore.steps import Result
from tests.core.steps.test_goal_kinds import Z
from tests.support import toml

AGGREGATES = ["maxmin", "sum", "distance", "blend"]
PAPERS = {"f1": {"shape": "exponential"}, "f2": {"shape": "hyperbolic"}}
STEEPNESS = [-50, -12, -3, -1, 0, 0.01, 1, 3, 6, 15, 50]


def formula(progress, shape=None, steepness=None, **_):
    t = np.clip(progress, 0, 1)
    if shape == "s-curve":
        return np.interp(t, [0, 0.25, 0.75, 1], [0, 0.1, 0.9, 1])
    if shape is None or steepness == 0:
        return t
    if shape == "exponential":
        s = steepness or 1
        return (np.exp(s * t) - 1) / (np.exp(s) - 1)
    s = steepness or 6
    return 0.5 + np.tanh(s * (t - 0.5)) / (2 * np.tanh(s / 2))


def score(aggregate, met, weights):
    weights = np.array(weights)[:, None] / max(weights)
    short = 1 - np.array(met).reshape(len(weights), -1)
    if aggregate == "blend":
        total = 0.5 * short.max(0) + 0.5 * (weights * short).sum(0) / weights.sum()
        return -total / max(0.5, 0.5 / weights.sum())
    if aggregate == "maxmin":
        return -(weights * short).max(0)
    return -(weights * short ** (2 if aggregate == "distance" else 1)).sum(0)


def planner(formulas, variables, rule):
    goals = "\n".join(f'maximize.g{at} = "{text}"' for at, text in enumerate(formulas))
    bounds = "\n".join(f"{name} = {{ max = 1 }}" for name in variables)
    return toml(
        f'[variables]\n{bounds}\n[[decision_makers]]\nname = "P"\ncontrols = {list(variables)}\n{goals}\n'
        f'[constraints]\nshared = "{rule}"'
    )


def random_case(seed, form="{0}*x + {1}*y"):
    """Return a problem, its goals' settings, and each goal's values on a grid of its plans."""
    draw = np.random.default_rng(seed)
    slopes = [(3, -1), (-1, 2), tuple(draw.integers(-4, 0, 2)), (1, 4)][: draw.integers(2, 5)]
    formulas = [form.format(f"({a})", f"({b})") for a, b in slopes]
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, 601)] * 2))
    x, y = x[x + y <= 1.5], y[x + y <= 1.5]
    goals = {}
    for at in range(len(formulas)):
        shape = ["exponential", "hyperbolic", "s-curve", None][draw.integers(4 if at else 2)]
        goals[f"g{at}"] = {"shape": shape, "weight": float(draw.choice([1, 1, 0.3, 2]))}
        if shape in ("exponential", "hyperbolic"):
            goals[f"g{at}"]["steepness"] = float(draw.choice(STEEPNESS))
    goals["g0"]["at_least"] = float(draw.choice([0, 0, 0.6]))
    values = [eval(text, {"x": x, "y": y}) for text in formulas]
    return planner(formulas, "xy", "x + y <= 1.5"), goals, values


def checked_against_the_formulas(result, goals, values):
    """Return the plan's satisfactions, and those of the grid's plans that keep the minimum."""
    assert result.status == "optimal"
    on_grid = []
    for (name, own), grid in zip(result.goals.items(), values, strict=True):
        span = own.best - own.worst
        assert own.satisfaction == approx(formula((own.value - own.worst) / span, **goals[name]), abs=1e-9)
        on_grid.append(formula((grid - own.worst) / span, **goals[name]))
    met, on_grid = np.array(list(result.satisfactions.values())), np.array(on_grid)
    assert met[0] >= goals["g0"]["at_least"] - 1e-6
    return met, on_grid[:, on_grid[0] >= goals["g0"]["at_least"]]


def test_the_reference_value():
    result = fgpcore.solve(Z, goals=PAPERS)
    assert result.status == "optimal" and result.min_satisfaction == approx(0.784071, abs=1e-6)
    assert list(result.variables.values()) == approx([3.8969, 7.7010], abs=1e-4)


@pytest.mark.parametrize("aggregate", AGGREGATES)
@pytest.mark.parametrize(
    ("seed", "form"),
    [
        *((seed, "{0}*x + {1}*y") for seed in range(12)),
        pytest.param(20, "({0}*x + {1}*y)/(1 + x + 2*y)", marks=pytest.mark.slow),
        pytest.param(21, "{0}*x + {1}*y + x*y", marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_no_plan_of_a_dense_grid_is_better(aggregate, seed, form):
    problem, goals, values = random_case(seed, form)
    result = fgpcore.solve(problem, goals=goals, aggregate=aggregate)
    met, on_grid = checked_against_the_formulas(result, goals, values)
    weights = [own["weight"] for own in goals.values()]
    assert score(aggregate, met, weights)[0] >= score(aggregate, on_grid, weights).max() - 1e-4


@pytest.mark.parametrize("aggregate", AGGREGATES)
@pytest.mark.parametrize("seed", range(30, 36))
def test_a_later_priority_gets_what_costs_the_first_nothing(aggregate, seed):
    problem, goals, values = random_case(seed)
    *first, last = goals.values()
    last["priority"] = 2
    result = fgpcore.solve(problem, goals=goals, aggregate=aggregate)
    met, on_grid = checked_against_the_formulas(result, goals, values)
    weights = [own["weight"] for own in first]
    reached, others = score(aggregate, met[:-1], weights)[0], score(aggregate, on_grid[:-1], weights)
    assert reached >= others.max() - 1e-4
    as_good = on_grid[-1, others > reached + 1e-6]
    assert score(aggregate, met[-1:], [1])[0] >= score(aggregate, [as_good], [1]).max(initial=-9) - 1e-4


@pytest.mark.parametrize("aggregate", AGGREGATES)
@pytest.mark.parametrize(("shape", "steepness"), [("exponential", 1), ("exponential", -3), ("hyperbolic", 6)])
@pytest.mark.slow
def test_many_shaped_goals_take_few_solves(aggregate, shape, steepness, monkeypatch):
    names = [f"x{at}" for at in range(12)]
    rule = " + ".join(f"{1 + at / 10}*{name}" for at, name in enumerate(names))
    goals = {f"g{at}": {"shape": shape, "steepness": steepness + at / 20} for at in range(12)}
    asked, solve = [], fgpcore.solvers.solve
    monkeypatch.setattr(fgpcore.solvers, "solve", lambda *question: asked.append(1) or solve(*question))
    result = fgpcore.solve(planner(names, names, f"{rule} <= 11"), goals=goals, aggregate=aggregate)
    assert result.status == "optimal" and 0 < len(asked) < (60 if aggregate == "maxmin" else 300)


def test_a_result_holds_the_formula_and_no_points():
    result = fgpcore.solve(Z, goals=PAPERS)
    stored = Result.model_validate_json(result.model_dump_json())
    own = stored.goals["f2"]
    assert (own.shape, own.steepness, own.points) == ("hyperbolic", 6, None)
    assert own.satisfaction_at(own.worst + 0.3 * (own.best - own.worst)) == approx(formula(0.3, "hyperbolic"))
    straight = fgpcore.solve(Z)
    assert "shape" not in straight.to_dict()["goals"]["f1"] and not straight.has_limits_of(stored)
    assert min(straight.satisfactions_on(stored).values()) < stored.min_satisfaction


@pytest.mark.parametrize("shape", ["exponential", "hyperbolic"])
@pytest.mark.parametrize("steepness", [0, 1e-300, -1e-9])
def test_no_steepness_is_the_straight_line(shape, steepness):
    result = fgpcore.solve(Z, goals={"f1": {"shape": shape, "steepness": steepness}})
    assert result.goals == fgpcore.solve(Z).goals


@pytest.mark.parametrize("steepness", [51, -1e9, "inf", "steep"])
def test_an_absurd_steepness_is_refused_by_name(steepness):
    with pytest.raises(InputError, match="steepness"):
        fgpcore.solve(Z, goals={"f1": {"shape": "exponential", "steepness": steepness}})


def test_a_steepness_without_a_smooth_shape_is_said_to_be_ignored():
    result = fgpcore.solve(Z, goals={"f1": {"shape": "s-curve", "steepness": 3}})
    assert any("steepness of goal" in message and "is ignored" in message for message in result.messages)


def test_needs_pins_and_checked_plans_follow_the_formulas():
    problem = Z.preferring(goals=PAPERS)
    first = next(iter(problem.variables))
    needy = fgpcore.solve(apply_changes(problem, [change("goals", "f1", "need", to=13)]))
    pinned = fgpcore.solve(apply_changes(problem, [change("decisions", first, "pin", to=5)]))
    checked = fgpcore.evaluate(problem, {first: 5})
    assert needy.goals["f1"].value == approx(13)
    assert pinned.variables[first] == 5 and checked.variables == approx(pinned.variables)
    for result in (needy, pinned, checked):
        for name, own in result.goals.items():
            progress = (own.value - own.worst) / (own.best - own.worst)
            assert own.satisfaction == approx(formula(progress, **PAPERS[name]))


def test_a_minimum_out_of_reach_has_a_remedy_that_works():
    problem = Z.preferring(goals={name: own | {"at_least": 0.8} for name, own in PAPERS.items()})
    result = fgpcore.solve(problem)
    assert result.status == "infeasible"
    assert fgpcore.solve(apply_changes(problem, result.remedies[0].changes)).status == "optimal"


def test_a_change_of_steepness_is_worded_for_the_history():
    said = change("goals", "f1", "steepness", to=-2.5).describe(Z.preferring(goals=PAPERS))
    assert said == "steepness of Balance of trade: not set → -2.5"


@pytest.mark.parametrize("suffix", [".toml", ".xlsx", ".csv"])
def test_files_hold_the_shapes_in_format_4(suffix, tmp_path):
    problem = Z.preferring(goals=PAPERS | {"f1": {"shape": "exponential", "steepness": -2.5}})
    fgpcore.save(problem, path := tmp_path / f"shaped{suffix}")
    back = fgpcore.load(path)
    assert back.preferences.goals == problem.preferences.goals and back.document.oldest_format == 4
    assert fgpcore.load(back.document.model_dump(mode="json")).preferences.goals == problem.preferences.goals
