"""Seeded nonlinear models with poles, flat parts and several peaks, and a dense grid to hold answers against.

`python -m tests.core.curved_models FIRST LAST` tries those seeds.
"""

import sys
from collections import Counter

import numpy as np

import fgpcore

NUMPY = {"sqrt": np.sqrt, "exp": np.exp, "log": np.log, "abs": np.abs, "min": np.minimum, "max": np.maximum}
POINTS = {2: 400, 3: 60, 4: 24}  # along each axis
BEATEN = 3e-4  # of a goal's range; the gap is 1e-4


def value_of(formula, plan):
    with np.errstate(all="ignore"):
        return eval(formula.replace("^", "**"), NUMPY, plan) + 0 * plan["a"]


def _term(random, box):
    (x, (low, high)), (y, _), (z, _) = (list(box.items())[at] for at in random.integers(len(box), size=3))
    inside, near = (f"({random.uniform(low, high):.2f})" for _ in range(2))
    share = f"(({x} - ({low}))/{high - low})"
    other = f"(({y} - ({box[y][0]}))/{box[y][1] - box[y][0]})"
    width, k = high - low, random.integers(2, 7)
    return random.choice(
        [
            f"exp(-{k * 8}*(({x} - {inside})/{width})^2)",  # a narrow peak
            f"exp(-{k * 3}*(({share} - 0.{k})^2 + ({other} - 0.{9 - k})^2))",
            f"0.05/({share} + 0.0{k})",  # a pole just outside
            f"0.01/((({x} - {inside})/{width})^2 + 0.01)",
            f"{share}/({other} + 0.{k})",
            f"sqrt({share})",
            f"sqrt(abs({x} - {inside})/{width})",
            f"sqrt({share}^2 + ({other} - 0.5)^2)",
            f"log({share} + 0.0{k})/3",
            f"log(1 + {k}*{share}*{other})",
            f"{share}^{random.choice([0.3, 1.5, 2.5, 3, 4])}",
            f"{k}^{share}/{k}",
            f"8*({x} - {inside})*({x} - {near})*({x} - ({low}))/{width}^3",
            f"16*(({x} - {inside})*({x} - {near})/{width}^2)^2",  # two valleys
            f"{x}*{y}*{z}/{max(map(abs, box[x])) * max(map(abs, box[y])) * max(map(abs, box[z]))}",
            f"max(0, {share} - 0.{k})^1.5",  # flat parts
            f"min(0.{k}, {share}*{other})",
            f"(1 - exp(-{k * 4}*{share}))",
            f"1/(1 + exp({k * 3}*(0.5 - {share})))",
            share,
        ]
    )


def _formula(random, box, most):
    terms = (
        f"({random.choice([-1, 1]) * random.uniform(0.3, 2):.2f})*{_term(random, box)}"
        for _ in range(random.integers(1, most + 1))
    )
    return " + ".join(terms)


def model(seed):
    """Return a problem's document, and the grid's points that meet its constraints."""
    random = np.random.default_rng(seed)
    names = "abcd"[: random.integers(2, 5)]
    sizes = random.choice([1, 4, 10, 100, 2000], len(names)).tolist()
    lows = [int(random.choice([0, 0, 0, 1, -1]) * size) for size in sizes]
    box = {name: (low, low + 2 * size) for name, low, size in zip(names, lows, sizes, strict=True)}
    whole = {
        name for name, size in zip(names, sizes, strict=True) if size in (4, 10) and random.random() < 0.25
    }
    axes = [
        np.arange(a, b + 1.0) if n in whole else np.linspace(a, b, POINTS[len(names)])
        for n, (a, b) in box.items()
    ]
    grid = dict(zip(names, (axis.ravel() for axis in np.meshgrid(*axes)), strict=True))
    constraints = {}
    for at in range(random.integers(0, 3)):
        formula = _formula(random, box, 2)
        values = value_of(formula, grid)
        limit = round(float(np.quantile(values, random.uniform(0.4, 0.9))) + 1e-3, 4)
        constraints[f"c{at}"] = f"{formula} <= {limit}"
        grid = {name: own[values <= limit] for name, own in grid.items()}
    goals = {
        f"g{at}": f"{10.0 ** random.integers(-1, 4)}*({_formula(random, box, 3)})"
        for at in range(random.integers(1, 4))
    }
    document = {
        "variables": {n: {"min": a, "max": b, "integer": n in whole} for n, (a, b) in box.items()},
        "decision_makers": [{"name": "Planner", "controls": list(names), "maximize": goals}],
        "constraints": constraints,
        "preferences": {
            "limits": str(random.choice(["range", "payoff"])),
            "aggregate": str(random.choice(["maxmin", "maxmin", "sum", "distance"])),
            "time_limit": 20,
        },
    }
    return document, grid


def faults(document, grid, result):
    """Yield whatever the grid, or the formulas at the plan, hold against a result."""
    goals, plan = (
        document["decision_makers"][0]["maximize"],
        {n: np.float64(v) for n, v in result.variables.items()},
    )
    if not result.has_plan:
        if result.status != "stopped":
            yield f"called {result.status}"
        return
    for name, text in document["constraints"].items():
        formula, limit = text.split(" <= ")
        if not value_of(formula, plan) <= float(limit) + 1e-5:
            yield f"breaks {name}"
    shortfalls, gains = [], []
    for name, formula in goals.items():
        own, values = result.goals[name], value_of(formula, grid)
        span = max(np.ptp(values), 1e-3 * abs(values).max(), 1e-9)
        if not abs(value_of(formula, plan) - own.value) <= 1e-6 * span:
            yield f"the value of {name} is wrong"
        if result.status == "optimal" and values.max() > own.best + BEATEN * span:
            yield f"the best of {name} is beaten"
        if result.status == "optimal" and own.min is not None and values.min() < own.min - BEATEN * span:
            yield f"the worst of {name} is beaten"
        gains.append((values - own.value) / span)
        room = own.best - own.worst
        short = np.maximum(own.best - np.append(values, own.value), 0.0)
        shortfalls.append(np.where(short <= room, short / (room or 1.0), np.inf))
        shortfalls[-1][-1] = 1 - own.satisfaction
    if result.status != "optimal":
        return
    shortfalls, gains = np.array(shortfalls), np.array(gains)
    costs = {
        "maxmin": shortfalls.max(axis=0),
        "sum": shortfalls.sum(axis=0),
        "distance": (shortfalls**2).sum(axis=0),
    }
    cost = costs[document["preferences"]["aggregate"]]
    if cost[:-1].min() < cost[-1] - BEATEN:
        yield f"the compromise is beaten: {cost[:-1].min():.5f} against {cost[-1]:.5f}"
    if ((gains >= 0).all(axis=0) & (gains.sum(axis=0) > 0.01)).any():
        yield "another plan is better for all"


def tried(seed):
    document, grid = model(seed)
    result = fgpcore.solve(fgpcore.load(document))
    return result, list(faults(document, grid, result))


if __name__ == "__main__":
    counts = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        result, found = tried(seed)
        counts["wrong" if found else result.status] += 1
        if found or result.status != "optimal":
            print(seed, result.status, found or result.messages[0], flush=True)
    print(dict(counts))
