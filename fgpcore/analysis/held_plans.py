"""The best plan for one goal once a limit has moved, with nobody else worse off."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fgpcore.analysis.sensitivity import SensitivityModel
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Ratio, Vector
from fgpcore.crisp.region import Region
from fgpcore.model.alpha_cut import cut
from fgpcore.model.problem import Problem
from fgpcore.model.quantities import quantities_at
from fgpcore.solvers import (
    Answer,
    Budget,
    Criterion,
    Shift,
    SolverError,
    Space,
    Subproblem,
    check_denominator,
    solve,
)
from fgpcore.steps.result import Plan, Result
from fgpcore.steps.scoring import named, soft_result
from fgpcore.steps.soft_rows import soft_memberships


def shifted(region: Region, shift: Shift, amount: float) -> Region:
    moves, lower, upper = np.zeros(len(region.row_names)), region.lower.copy(), region.upper.copy()
    moves[list(shift.rows)] = [times * amount for times in shift.rows.values()]
    if shift.side:
        (lower if shift.side == "lower" else upper)[shift.column] += amount
    return replace(
        region,
        lower=lower,
        upper=upper,
        row_lower=region.row_lower + moves,
        row_upper=region.row_upper + moves,
    )


def best_held(model: SensitivityModel, goal: str, region: Region, budget: Budget) -> Vector | None:
    """Return the goal's best plan in the region, or None if there is no plan. Raises SolverError."""
    if (region.lower > region.upper).any():
        return None
    keep = [held for name in model.ratios if name != goal for held in _no_worse(model, name)]
    space = Space(region if model.frees_whole else region.relaxed())
    ratio, start = model.ratios[goal], model.x
    least = ratio.denominator.constant
    if ratio.denominator.degree:
        found = _proven(solve(Subproblem(space, [], keep, [start]), budget))
        if found is None:
            return None
        start, checked = found, check_denominator(space, ratio.denominator, found, budget)
        if not checked.proven or (least := checked.value) <= 0:
            raise SolverError("the goal's denominator may reach 0")
    own, scale = model.result.goals[goal], model.sign_of(goal) / _span(model, goal)
    cap = scale * (own.best - (own.value or 0.0)) if model.problem.goals[goal].is_target else math.inf
    gain = Criterion(((replace(ratio, least=least) - (own.value or 0.0)) * scale,), cap=cap)
    return _proven(solve(Subproblem(space, [gain], keep, [start]), budget))


def _proven(answer: Answer) -> Vector | None:
    if answer.status != "infeasible" and not answer.proven:
        raise SolverError("no best plan was proven")
    return None if answer.status == "infeasible" else answer.x


def _span(model: SensitivityModel, goal: str) -> float:
    own = model.result.goals[goal]
    return abs(own.best - own.worst) or abs(own.value or 0.0) or 1.0


def _no_worse(model: SensitivityModel, goal: str) -> Iterator[Ratio]:
    ratio = model.ratios[goal]
    scale = 1 / (_span(model, goal) * ratio.denominator(model.x))
    for sign, end in zip((1.0, -1.0), model.as_satisfying(goal), strict=True):
        if math.isfinite(end):
            yield Ratio.whole(ratio.excess(end) * (sign * scale))


def plan_of(model: SensitivityModel, x: Vector) -> Plan:
    return named(model.problem, model.base.region, x)


def rescored(problem: Problem, result: Result, plan: Plan, budget: Budget) -> Result:
    """Return another plan as a result, on this result's limits and proposals. It is no compromise."""
    crisp = cut(problem, NONLINEAR_GOALS)
    x, goals = crisp.region.point(plan), {}
    for goal in crisp.goals:
        own, value = result.goals[goal.name], goal.without_rounding(goal.value(x), x)
        goals[goal.name] = own.model_copy(
            update={"value": value, "satisfaction": float(own.satisfaction_at(value))}
        )
    met = {name: own.satisfaction or 0.0 for name, own in goals.items()}
    soft = soft_memberships(problem, Space(crisp.region), x, budget)
    return Result(
        status="feasible",
        method=result.method,
        alpha=result.alpha,
        variables=plan,
        quantities=quantities_at(problem, plan),
        goals=goals,
        min_satisfaction=min(met.values()),
        decision_makers={
            name: maker.model_copy(update={"satisfaction": min(met[g] for g in problem.goals_of(name))})
            for name, maker in result.decision_makers.items()
        },
        decisions={
            name: own.model_copy(update={"satisfaction": max(0.0, own.membership_at(plan[name]))})
            for name, own in result.decisions.items()
        },
        binding=crisp.strict.binding(x),
        soft_constraints={
            m.name: soft_result(m, problem.soft_rows[m.name].tolerance or 0.0, x) for m in soft
        },
        sets=result.sets,
        families=result.families,
    )
