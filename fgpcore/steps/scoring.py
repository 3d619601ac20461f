"""Measures any method's plan in one way, and says honestly how far it is proven."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.errors import listing, quote
from fgpcore.basics.numbers import short
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.region import Region
from fgpcore.model.alpha_cut import cut
from fgpcore.model.problem import Problem
from fgpcore.model.quantities import quantities_at
from fgpcore.steps.checks import disproven_limits
from fgpcore.steps.goals import FuzzyGoal
from fgpcore.steps.membership import Membership
from fgpcore.steps.neutral import neutral_scales, with_neutral
from fgpcore.steps.optima import Optima
from fgpcore.steps.result import (
    DecisionResult,
    GoalResult,
    MakerResult,
    Plan,
    Result,
    SoftResult,
    StageResult,
)
from fgpcore.steps.stages import Run

_TELLING_GAP_SHARE = 0.5
_NEARLY_OUT = 0.1  # of the time limit


def named(problem: Problem, region: Region, x: Vector) -> Plan:
    """In the order in which the problem lists its variables."""
    order = problem.cuts.recall(
        (problem.model_key, "order"), lambda: np.array([region.index[name] for name in problem.variables])
    )
    return dict(zip(problem.variables, x[order].tolist(), strict=True))


def goal_results(goals: Sequence[FuzzyGoal], x: Vector | None) -> dict[str, GoalResult]:
    return {
        goal.name: GoalResult(
            value=None if x is None else goal.range.goal.without_rounding(goal.value(x), x),
            satisfaction=None if x is None else goal.satisfaction(x),
            best=goal.best,
            worst=goal.worst,
            min=goal.range.extremes[0],
            max=goal.range.extremes[1],
            points=goal.points,
            shape=goal.smooth.name if goal.smooth else None,
            steepness=goal.smooth.steepness if goal.smooth else None,
        )
        for goal in goals
    }


def stage_results(run: Run) -> list[StageResult]:
    return [
        StageResult(
            level=stage.level,
            variables=named(run.problem, run.region, stage.answer.x),
            values={goal.name: goal.value(stage.answer.x) for goal in run.goals},
        )
        for stage in run.stages
    ]


def measure(run: Run, x: Vector) -> dict[str, Any]:
    """The fields of a Result that follow from a plan."""
    met = {goal.name: goal.satisfaction(x) for goal in run.goals}
    families = run.problem.layout.variables.by_name.values() if run.problem.sets else ()
    plan = named(run.problem, run.region, x)
    return {
        "variables": plan,
        "quantities": quantities_at(run.problem, plan),
        "goals": goal_results(run.goals, x),
        "min_satisfaction": min(met.values(), default=None),
        "distance": run.distance(x),
        "decision_makers": {
            maker.name: MakerResult(
                level=maker.level, satisfaction=min(met.get(g, 0.0) for g in run.problem.goals_of(maker.name))
            )
            for maker in run.problem.decision_makers
        },
        "decisions": {
            d.name: DecisionResult(
                value=d.value, below=d.below, above=d.above, satisfaction=d.satisfaction(x[d.index])
            )
            for stage in run.stages[-1:]
            for d in stage.decisions
        },
        "binding": cut(run.problem, NONLINEAR_GOALS).strict.binding(x),
        "soft_constraints": {
            m.name: soft_result(m, run.problem.soft_rows[m.name].tolerance or 0.0, x) for m in run.soft
        },
        "families": {family.name: list(family.sets) for family in families},
        "sets": {name: list(run.problem.sets.members[name]) for family in families for name in family.sets},
    }


def with_table(result: Result, optima: Optima) -> Result:
    """Return the result with the payoff table of these optima, and the neutral scale that it gives."""
    names = [entry.goal.name for entry in optima.ranges]
    rows = zip(names, optima.payoff.tolist(), strict=True)
    payoff = {name: dict(zip(names, values, strict=True)) for name, values in rows}
    goals = with_neutral(result.goals, neutral_scales(optima))
    return result.model_copy(update={"payoff": payoff if result.variables else {}, "goals": goals})


def soft_result(membership: Membership, tolerance: float, x: Vector) -> SoftResult:
    met = 1.0 if membership(x) >= 1 - tolerances.SETTLED else membership(x)
    return SoftResult(broken_by=tolerance * (1 - met), tolerance=tolerance, satisfaction=met)


def proof(run: Run) -> tuple[dict[str, Any], list[str]]:
    """The status and gap of a run that has a plan, and what is left unproven."""
    unproven, optima, disproven = [], run.optima, disproven_limits(run)
    rough = [
        quote(entry.goal.name)
        for entry in optima.ranges
        if entry.goal.name in disproven or not all(answer.proven for answer in entry.needed)
    ]
    if rough:
        unproven.append(f"the limits of {listing(rough)}")
    if not all(answer.proven for answer in optima.in_table):
        unproven.append("the payoff table")
    if levels := [str(stage.level) for stage in run.stages if not stage.answer.proven]:
        unproven.append(f"the plan of level {listing(levels)}")
    gap = max(stage.answer.gap for stage in run.stages)
    fields = {
        "status": "feasible" if unproven else "optimal",
        "gap": gap if math.isfinite(gap) and not rough else None,
    }
    if not unproven:
        return fields, []
    is_late = run.budget.proof_seconds <= _NEARLY_OUT * run.problem.preferences.time_limit
    if is_late or run.budget.journal.ran_out or any(answer.timed_out for answer in optima.in_use):
        cause, advice = "Not proven in the time", "Raise the time limit"
    else:
        cause = "Not proven, and more time would not help"
        advice = "Choose units that bring the numbers closer in size"
    lower, upper = run.region.implied_bounds
    widths = np.where(run.region.is_atom, 0.0, upper - lower)
    if run.region.atoms and (unbounded := _without_bounds(run)):
        cause, advice = "Not proven", f"A proof needs bounds: give {unbounded} a realistic min and max"
    elif widths.max() >= tolerances.SAFE_SIZE:
        advice += ", or give every variable a realistic upper bound"
    first = f"This is the best plan found so far. {cause}: {'; '.join(unproven)}. {advice}."
    return fields, [" ".join([first, *_how_far(run)])]


def _without_bounds(run: Run) -> str:
    """Return the variables that stand in a nonlinear term, and that nothing linear keeps finite."""
    region, (lower, upper) = run.region, run.optima.space.bounds
    products = [goal.ratio.used for goal in run.goals if not goal.ratio.is_linear]
    is_curved = region.is_curved | np.isin(np.arange(region.size), np.concatenate([[], *products]))
    columns = np.flatnonzero((is_curved & np.isinf(upper - lower))[: region.written])
    return listing(run.problem.layout.variables.summary(region.names[at] for at in columns), 4)


def _how_far(run: Run) -> list[str]:
    """What the missing proofs could still change."""
    sentences = []
    if not run.optima.proven:
        sentences.append("The limits are provisional, so the satisfactions may move.")
        if held := [quote(goal.name) for goal in run.goals if goal.is_held and goal.range.top.timed_out]:
            sentences.append(f"No range was found for {listing(held, 3)}: 100% says nothing there.")
    gap = run.stages[-1].answer.gap
    chosen = run.problem.preferences
    is_in_points = chosen.method == "exact" and chosen.aggregate in (None, "maxmin")
    if is_in_points and gap <= run.budget.gap:
        sentences.append("On these limits and proposals, no plan is fairer.")
    elif is_in_points and gap < _TELLING_GAP_SHARE:
        points = short(100 * gap, 2)
        sentences.append(
            f"On these limits and proposals, the fairest plan is at most {points} points better."
        )
    return sentences
