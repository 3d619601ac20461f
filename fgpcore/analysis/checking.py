"""Checks somebody's own plan: what it scores, what it breaks, and whether another is better for all."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.errors import quote
from fgpcore.basics.numbers import short
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Ratio, Vector
from fgpcore.crisp.region import Region
from fgpcore.diagnosis.finding import NoPlan, numerical_trouble
from fgpcore.diagnosis.ratio_rows import as_drawn
from fgpcore.methods.solving import budget_for, failed, prepare, with_doubts, with_labels, with_quick_table
from fgpcore.model.alpha_cut import Goal, cut
from fgpcore.model.problem import Problem
from fgpcore.model.quantities import quantities_at
from fgpcore.solvers import Budget, Criterion, SolverError, Space, Subproblem, solve
from fgpcore.steps import scoring
from fgpcore.steps.breaches import bound_breach, breaches, hard_rules, least_breaking, widened_to, with_fixed
from fgpcore.steps.goals import FuzzyGoal
from fgpcore.steps.pins import run_around_pins, surpluses
from fgpcore.steps.result import GoalResult, Plan, Record, Result
from fgpcore.steps.stages import Run

_FAR_GAIN = 1e4  # spans; a goal that gains this much has no end


class BetterPlan(Record):
    variables: Plan
    values: dict[str, float]  # of the goals


class Checked(Result):
    """Somebody's plan as a result. It is `infeasible` if it breaks a rule, and has its values even then."""

    broken: dict[str, float] = {}
    broken_in_words: dict[str, str] = {}
    chosen: list[str] = []  # the decisions that were not given
    better: BetterPlan | None = None
    is_unbeaten: bool = False  # it is proven that there is no better plan

    def _more_lines(self) -> dict[str, list[str]]:
        better = self.better.values.items() if self.better else ()
        return {
            "Broken": list(self.broken_in_words.values()),
            "Better for all": [f"{name} could be {short(value, 6)}" for name, value in better],
        }


def checked(problem: Problem, given: Mapping[str, float]) -> Checked:
    """Score the plan, with no search for a better one. A given cell that has no variable must be 0."""
    problem, budget = _as_checked(problem), budget_for(problem)
    absent = {name: value for name, value in given.items() if name not in problem.variables}
    given = {name: value for name, value in given.items() if name not in absent}
    rules, messages = hard_rules(problem, cut(problem, NONLINEAR_GOALS).region), list[str]()
    fields: dict[str, Any] = {"method": problem.preferences.method, "alpha": problem.preferences.alpha}
    try:
        run = _prepared(problem, budget, messages)
        if len(given) == len(problem.variables):
            x = rules.point(dict(given))
        else:
            x = _completed(problem, run, with_fixed(rules, given), budget, messages)
    except SolverError as error:
        return Checked(**dict(failed(numerical_trouble(error), fields)))
    broken = breaches(problem, rules, x)
    broken += [
        bound_breach(problem, name, "max" if own > 0 else "min", abs(own))
        for name, own in absent.items()
        if own
    ]
    messages += _missed_needs(run.goals, x) if run else []
    result = Result(
        **fields | _measured(problem, run, x),
        status="infeasible" if broken else "feasible",
        messages=messages,
    )
    if run:
        result = with_quick_table(result, run, budget)
    return Checked(
        **dict(with_doubts(problem, with_labels(problem, result))),
        broken={breach.name: breach.amount for breach in broken},
        broken_in_words={breach.name: breach.text for breach in broken},
        chosen=[name for name in problem.variables if name not in given],
    )


def _missed_needs(goals: Sequence[FuzzyGoal], x: Vector) -> list[str]:
    return [
        f"It misses the need of {goal.owner.name}: {short(goal.need, 6)} for {quote(goal.name)}."
        for goal in goals
        if _value(goal.range.goal, goal.range.space.region, x) is not None
        and any(margin(x) < -tolerances.GOAL_KEPT for margin in goal.need_margins())
    ]


def _as_checked(problem: Problem) -> Problem:
    """A plan is completed by the exact method, and the study's pins have no say in it."""
    decisions = {
        name: own.model_copy(update={"pin": None, "pin_from": None})
        for name, own in problem.preferences.decisions.items()
    }
    chosen = problem.preferences.model_copy(update={"method": "exact", "decisions": decisions})
    return as_drawn(problem.with_preferences(chosen))


def _prepared(problem: Problem, budget: Budget, messages: list[str]) -> Run | None:
    """A plan still has values and broken rules where the problem has no plan, and so no limits."""
    try:
        return prepare(problem, budget)
    except NoPlan as failure:
        messages += ["The goals have no limits, so there are no satisfactions.", *failure.messages]
        return None


def _completed(
    problem: Problem, run: Run | None, fixed: Region, budget: Budget, messages: list[str]
) -> Vector:
    x = fixed.settled(least_breaking(problem, fixed, surpluses(run.goals, math.inf) if run else (), budget))
    if run is None:
        return x
    around = replace(run, allowed=widened_to(fixed, x), stages=[], messages=[])
    try:
        run_around_pins(around)
    except (NoPlan, SolverError):
        messages.append(
            "The missing decisions were chosen without the levels' tolerances, minimums and needs."
        )
        found = solve(Subproblem(around.space(), surpluses(run.goals), (), [x]), budget)
        return x if found.point is None else found.x
    if not all(stage.answer.proven for stage in around.stages):
        messages.append("The missing decisions are the best that were found in the time.")
    run.stages = around.stages
    return _beyond_the_best(around, around.stages[-1].answer.x)


def _beyond_the_best(run: Run, x: Vector) -> Vector:
    """A plan that breaks rules can pass a goal's best value, where the method sees no more to gain."""
    passed = [goal for goal in run.goals if not goal.is_target and goal.is_fully_met(x)]
    if not passed:
        return x
    gains = [Criterion(tuple(_gains(goal, x)), cap=_FAR_GAIN) for goal in passed]
    kept = [*(gain for goal in run.goals for gain in _gains(goal, x)), *_no_more_bent(run, x)]
    narrowed = [own.narrowed_to(float(x[own.index])) for own in run.stages[-1].decisions]
    found = solve(Subproblem(run.space(narrowed), gains, kept, [x], "total"), run.budget)
    return x if found.point is None else found.x


def _no_more_bent(run: Run, x: Vector) -> list[Ratio]:
    return [side - max(-1.0, min(0.0, side(x))) for soft in run.soft for side in soft.sides]


def _value(goal: Goal, region: Region, x: Vector) -> float | None:
    if any(
        ratio.denominator(x) == 0 or region.has_no_value(ratio, x) for ratio in goal.corners or [goal.ratio]
    ):
        return None
    return goal.without_rounding(goal.value(x), x)


def goal_values(problem: Problem, plan: Mapping[str, float]) -> dict[str, float | None]:
    """Return each goal's value at a whole plan, or None where it has none."""
    crisp = cut(as_drawn(problem), NONLINEAR_GOALS)
    x = crisp.region.point(dict(plan))
    return {goal.name: _value(goal, crisp.region, x) for goal in crisp.goals}


def _measured(problem: Problem, run: Run | None, x: Vector) -> dict[str, Any]:
    if run:
        defined = [goal for goal in run.goals if _value(goal.range.goal, run.region, x) is not None]
        fields = scoring.measure(replace(run, goals=defined), x)
        if len(defined) < len(run.goals):
            fields["distance"] = None
        return fields | {"goals": scoring.goal_results(run.goals, None) | fields["goals"]}
    plan = scoring.named(problem, cut(problem, NONLINEAR_GOALS).region, x)
    goals = {
        name: GoalResult(value=own, satisfaction=None, best=own or 0.0, worst=own or 0.0, min=None, max=None)
        for name, own in goal_values(problem, plan).items()
    }
    return {"variables": plan, "goals": goals, "quantities": quantities_at(problem, plan)}


def with_better_plan(problem: Problem, own: Checked) -> Checked:
    """Add a plan that keeps every rule, leaves no goal worse off, and makes some better, if there is one."""
    if not own.goals or any(goal.satisfaction is None for goal in own.goals.values()):
        return own
    problem, budget = _as_checked(problem), budget_for(problem)
    try:
        run = prepare(problem, budget)
        x = run.region.point(own.variables)
        better, is_proven = _better(run, x)
    except (NoPlan, SolverError):
        better, is_proven = None, False
    if better is None:
        return own.model_copy(update={"is_unbeaten": is_proven})
    values = {goal.name: goal.range.goal.without_rounding(goal.value(better), better) for goal in run.goals}
    plan = BetterPlan(variables=scoring.named(problem, run.region, better), values=values)
    return own.model_copy(update={"better": plan})


def _better(run: Run, x: Vector) -> tuple[Vector | None, bool]:
    """The gain is first shared as evenly as it can be, and then nothing is left on the table."""
    gains = [Criterion(tuple(_gains(goal, x)), floor=0.0, cap=math.inf) for goal in run.goals]
    kept = _no_more_bent(run, x)
    starts = [x, *(entry.top.x for entry in run.optima.ranges)]
    space = Space(hard_rules(run.problem, run.region))
    found = solve(Subproblem(space, [gain for gain in gains if gain.pieces], kept, starts), run.budget)
    if found.point is None:
        return None, found.status == "infeasible"
    improved = run.improve(run.goals, (), found.x)
    moves = np.array([_real_gain(goal, x, improved.x) for goal in run.goals])
    is_better = moves.min() >= -tolerances.NEGLIGIBLE and moves.max() > tolerances.DEFAULT_GAP
    return improved.x if is_better else None, found.proven and improved.proven


def _gains(goal: FuzzyGoal, x: Vector) -> Iterator[Ratio]:
    """Yield what must stay at 0 or above. A target may be missed by no more than it is, on either side."""
    unit, value = goal.unit_near(goal.range.top.x), goal.value(x)
    if not goal.is_target:
        yield (goal.ratio - value) * (goal.range.goal.sign / unit)
    for room, sign in zip(goal.rooms, (1.0, -1.0), strict=True):
        if goal.is_target and room is not None:
            yield (goal.ratio - goal.best) * (sign / unit) - (-_missed(goal, value) / unit)


def _missed(target: FuzzyGoal, value: float) -> float:
    return 0.0 if target.rooms[value > target.best] is None else abs(value - target.best)


def _real_gain(goal: FuzzyGoal, x: Vector, other: Vector) -> float:
    before, after = goal.value(x), goal.value(other)
    gain = (
        _missed(goal, before) - _missed(goal, after)
        if goal.is_target
        else goal.range.goal.sign * (after - before)
    )
    return gain / goal.unit_near(goal.range.top.x)
