"""Nonlinear models, each beside what a modeller would write directly in CVXPY or in PySCIPOpt."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt

import fgpcore
from benchmarks.lines import Line, agree, seconds, timed
from fgpcore.model import Problem

EXAMPLES = Path(__file__).parents[1] / "tests" / "fixtures" / "nonlinear"
_ROOM = 1e-6  # of a goal that is held


def _against(work: str, ours: float, peer: float) -> Line:
    return Line(
        work, seconds(ours), seconds(peer), f"{ours / peer:.1f}× the time", "2× at most", ours <= 2 * peer
    )


def _tables(size: int) -> dict[str, np.ndarray]:
    random = np.random.default_rng(1)
    ranges = {"gain": (5, 50), "rate": (0.05, 0.5), "cost": (1, 4), "use": (1, 3), "order": (20, 200)}
    return {name: random.uniform(*ends, size).round(3) for name, ends in ranges.items()}


# Each has its two goals, as formulas and for CVXPY. Both are maximised. The numbers are illustrative.
_CONVEX: dict[str, tuple[str, str, Callable[..., Any]]] = {
    "logarithms": (
        "sum(gain*log(1 + x))",
        "-sum(cost*x^1.5)",
        lambda cp, t, x: (t["gain"] @ cp.log(1 + x), -t["cost"] @ x**1.5),
    ),
    "saturation": (
        "sum(gain*(1 - exp(-rate*x)))",
        "-sum(cost*x)",
        lambda cp, t, x: (t["gain"] @ (1 - cp.exp(-cp.multiply(t["rate"], x))), -t["cost"] @ x),
    ),
    "order sizes": (
        "-sum(order/x + 0.1*cost*x)",
        "-sqrt(sum((cost*x)^2))",
        lambda cp, t, x: (
            -t["order"] @ cp.inv_pos(x) - 0.1 * t["cost"] @ x,
            -cp.norm(cp.multiply(t["cost"], x)),
        ),
    ),
}


def _convex(kind: str, size: int) -> Problem:
    return fgpcore.load(
        {
            "sets": {"item": {"from": 1, "to": size}},
            "parameters": {f"{name}[item]": values.tolist() for name, values in _tables(size).items()},
            "variables": {"x[item]": {"min": 0.5, "max": 40}},
            "decision_makers": [
                {
                    "name": "Planner",
                    "controls": ["x"],
                    "maximize": dict(zip("ab", _CONVEX[kind], strict=False)),
                }
            ],
            "constraints": {"room": f"sum(use*x) <= {15 * size}", "orders": f"sum(x) >= {2 * size}"},
            "preferences": {"limits": "payoff"},
        }
    )


def _by_cvxpy(kind: str, size: int) -> float:
    """Return the least satisfaction: each goal's optimum, and then the max-min on that payoff table."""
    import cvxpy as cp

    tables, x, least = _tables(size), cp.Variable(size), cp.Variable()
    goals = _CONVEX[kind][2](cp, tables, x)
    rows, table = [x >= 0.5, x <= 40, tables["use"] @ x <= 15 * size, cp.sum(x) >= 2 * size], []
    for goal in goals:
        cp.Problem(cp.Maximize(goal), rows).solve(solver="CLARABEL")
        table.append([own.value for own in goals])
    ends = zip(goals, np.diag(table), np.min(table, axis=0), strict=True)
    met = [(goal - worst) / (best - worst) >= least for goal, best, worst in ends]
    return float(cp.Problem(cp.Maximize(least), rows + met).solve(solver="CLARABEL"))


def _goals(problem: Problem, names: dict[str, Any]) -> list[Any]:
    """Return each goal, turned to be maximised, as Python makes it of these names."""
    return [(2 * own.maximize - 1) * eval(own.text.replace("^", "**"), names) for own in problem.objectives]


def _by_scip(problem: Problem) -> float:
    """Return the least satisfaction. Each extreme, row of the payoff table and phase is one SCIP model."""

    def solved(objective: Callable[[Any, list[Any]], Any]) -> tuple[float, list[float]]:
        model = pyscipopt.Model()
        model.hideOutput()
        model.setParams({"limits/gap": 1e-5, "limits/absgap": 1e-5, "limits/time": 5})
        names = {"sqrt": pyscipopt.sqrt, "exp": pyscipopt.exp, "log": pyscipopt.log}
        names |= {name: model.addVar(lb=own.min, ub=own.max) for name, own in problem.variables.items()}
        for row in problem.constraints:
            model.addCons(eval(row.text.replace("^", "**").replace(" = ", " == "), names))

        value = model.addVar(lb=None)
        for bound in objective(model, _goals(problem, names)):
            model.addCons(value <= bound)
        model.setObjective(value, "maximize")
        model.optimize()
        plan = {name: max(model.getVal(names[name]), own.min) for name, own in problem.variables.items()}
        return model.getObjVal(), _goals(problem, vars(math) | plan)

    def efficient(floors: np.ndarray, spans: np.ndarray, model: Any, goals: list[Any]) -> list[Any]:
        for goal, floor in zip(goals, floors, strict=True):
            if np.isfinite(floor):
                model.addCons(goal >= floor - _ROOM * abs(floor))
        return [sum(goal * (1 / span) for goal, span in zip(goals, spans, strict=True))]

    each = range(len(problem.objectives))
    best = np.array([solved(lambda _, goals, at=at: [goals[at]])[0] for at in each])
    worst = np.array([-solved(lambda _, goals, at=at: [-goals[at]])[0] for at in each])
    if len(each) == 1:
        return 1.0
    held = (np.where(np.arange(len(each)) == at, best, -np.inf) for at in each)
    table = [solved(partial(efficient, floors, best - worst))[1] for floors in held]
    worst = np.min(table, axis=0) if problem.preferences.limits == "payoff" else worst
    for at, goal in enumerate(problem.objectives):
        if (stated := problem.goal_terms(goal.name).worst) is not None:
            worst[at] = stated * (2 * goal.maximize - 1)
    spans = best - worst
    least, _ = solved(lambda _, goals: [(goals[at] - worst[at]) * (1 / spans[at]) for at in each])
    solved(partial(efficient, worst + least * spans, spans))
    return least


def against_direct_scripts() -> Iterator[Line]:
    for kind in _CONVEX:
        ours, result = timed(fgpcore.solve, partial(_convex, kind, 1000))
        peer, least = timed(partial(_by_cvxpy, kind, 1000))
        agree(kind, result.min_satisfaction, least, 1e-3)
        yield _against(f"Convex, 1,000 variables: {kind} ({result.status}), against CVXPY", ours, peer)
    for path in sorted(EXAMPLES.glob("*.toml")):
        ours, result = timed(fgpcore.solve, partial(fgpcore.load, path))
        peer, least = timed(partial(_by_scip, fgpcore.load(path)))
        agree(path.stem, result.min_satisfaction, least, 5e-3)
        yield _against(f"{path.stem} ({result.status}), against SCIP", ours, peer)
