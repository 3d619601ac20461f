"""The default method: the true memberships, with no linearisation.

Stage L raises the goals of levels 1..L and the decisions of the levels above, with any soft
constraints, by an aggregate and in order of priority. A second phase makes the plan efficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.memo import fingerprint
from fgpcore.model.functions import Vector
from fgpcore.model.preferences import AGGREGATES
from fgpcore.solvers.outcome import Budget, Outcome, SolverError
from fgpcore.solvers.search import break_ties, maximize
from fgpcore.solvers.subproblem import Measure, Subproblem
from fgpcore.steps.aggregates import Aggregate, by_priority, raise_in_order
from fgpcore.steps.goals import Decision, FuzzyGoal
from fgpcore.steps.membership import STRAIGHT
from fgpcore.steps.ranges import Needs
from fgpcore.steps.reuse import recall, warm_started
from fgpcore.steps.signs import best_over_signs
from fgpcore.steps.stages import Method, Run, Stage, holds, level_by_level

_MOST_CLOSER_LOOKS = 5
_CLOSER_LOOK_SECONDS = 2.0
_LIGHT = 0.1  # of the heaviest weight; the gap says little about a lighter goal


def solve_stage(run: Run, level: int, decisions: Sequence[Decision]) -> Stage:
    chosen = run.problem.preferences
    aggregate = Aggregate(chosen.aggregate or "maxmin", chosen.fairness)
    stage = best_over_signs(run, level, aggregate, partial(_stage, level, decisions, aggregate))
    if stage.outcome.point is None:
        raise run.failure(level, stage.outcome, run.goals_down_to(level), decisions, minimums=True)
    return stage


def _stage(level: int, decisions: Sequence[Decision], aggregate: Aggregate, run: Run) -> Stage:
    goals, space = run.goals_down_to(level), run.space(decisions)
    memberships = run.memberships(level, decisions)
    # A level with one goal proposes its optimum, which should then be kind to the levels below.
    is_chosen = len(goals) == 1 or run.uses_payoff_table
    optima = [goal.optimum if is_chosen or goal.is_target else goal.range.top.x for goal in goals]
    starts = [*optima, *(stage.outcome.x for stage in run.stages[-1:]), np.mean(optima, axis=0)]
    subproblem = Subproblem(
        space, aggregate.criteria(memberships), holds(goals), [*starts, *run.earlier_plans]
    )
    wishes = [
        (
            g.ratio.key,
            g.best,
            g.worst,
            g.weight,
            g.at_least,
            g.priority,
            g.curve,
            g.rooms,
            g.is_target,
            g.side,
        )
        for g in goals
    ]
    soft = [(m.weight, m.priority, *(side.key for side in m.sides)) for m in run.soft]
    settings = aggregate, run.budget.gap, run.budget.is_careful
    key = fingerprint("exact", space.region.key, settings, wishes, soft, decisions, *starts)
    if len(by_priority(memberships)) == 1 and all(m.is_straight for m in memberships):
        solve = partial(_compromise, run, level, subproblem, aggregate.measure, decisions)
    else:
        solve = partial(_in_order, run, level, subproblem, aggregate, decisions)
    outcome = recall(run.problem, key, solve)
    promises = [(g.name, c) for g in goals for c in (*g.hold, *g.as_membership.reaching(g.at_least))]
    return Stage(
        level, outcome, subproblem, aggregate.measure, decisions, promises=promises, memberships=memberships
    )


def _in_order(
    run: Run, level: int, base: Subproblem, aggregate: Aggregate, decisions: Sequence[Decision]
) -> Outcome:
    """With several priorities or with curves, it takes a series of solves."""
    goals, memberships = run.goals_down_to(level), run.memberships(level, decisions)

    def solve(subproblem: Subproblem, measure: Measure, budget: Budget) -> Outcome:
        first = maximize(subproblem, measure, budget)
        if (
            first.point is None
            or subproblem.space is not base.space
            or not all(m.is_straight for m in memberships)
        ):
            return first
        return replace(first, point=_look_closer(subproblem, first, measure, goals, budget)[1].x)

    first, kept = raise_in_order(base, memberships, aggregate, solve, run.budget.share(0.8))
    if first.point is None:
        return first
    criteria = [replace(m, curve=STRAIGHT).criterion() for m in memberships if m.sides]
    criteria = [replace(c, floor=min(c.floor, c(first.x))) for c in criteria]
    kept = [condition - min(0.0, condition(first.x)) for condition in kept]
    found = break_ties(Subproblem(base.space, criteria, kept), first.x, run.budget)
    is_proven = first.proven and found.proven
    if any(goal.may_hide_gains(found.x) for goal in goals):
        found = run.improve(goals, decisions, found.x)
    return replace(first, point=found.x, status="optimal" if is_proven and found.proven else "feasible")


def _compromise(
    run: Run, level: int, subproblem: Subproblem, measure: Measure, decisions: Sequence[Decision]
) -> Outcome:
    goals = run.goals_down_to(level)

    def first_phase(hint: Outcome | None) -> Outcome:
        return maximize(replace(subproblem, guess=hint), measure, run.budget.share(0.7))

    first = warm_started(run.problem, subproblem.space, ("stage", level), first_phase)
    if first.point is None:
        return first
    subproblem, found = _look_closer(subproblem, first, measure, goals, run.budget)
    is_proven = first.proven
    if not found.unique:
        found = _second_phase(subproblem, found, measure, run.budget)
        is_proven &= found.proven
        if _may_hide_gains(subproblem, found.x, measure, goals):
            found = run.improve(goals, decisions, found.x)
            is_proven &= found.proven
    return replace(first, point=found.x, status="optimal" if is_proven else "feasible", face=None)


def _look_closer(
    subproblem: Subproblem, found: Outcome, measure: Measure, goals: Sequence[FuzzyGoal], budget: Budget
) -> tuple[Subproblem, Outcome]:
    """Loose limits make every shortfall smaller than the gap, so they are magnified and solved again."""
    for _ in range(_MOST_CLOSER_LOOKS):
        x = found.x
        largest = max((-criterion.weight * criterion(x) for criterion in subproblem.criteria), default=0.0)
        short = (goal for goal in goals if not goal.is_held and goal.weight != 0 and not goal.is_fully_met(x))
        if not (0 < largest < 1 / tolerances.LOOSE and any(short)):
            break
        closer = replace(subproblem, starts=[x], basis=found.basis).magnified(1 / largest)
        share = (
            budget.share(0.5)
            if subproblem.is_linear_ratio and measure == "lowest"
            else budget.share(0.5, _CLOSER_LOOK_SECONDS)
        )
        try:
            again = maximize(closer, measure, share)
        except SolverError:
            break
        if again.point is None:
            break
        subproblem, found = closer, again
    return subproblem, found


def _second_phase(subproblem: Subproblem, first: Outcome, measure: Measure, budget: Budget) -> Outcome:
    """Among the plans that tie with the first, an efficient one."""
    x = first.x
    if measure == "lowest":
        lowest = subproblem.score(x, measure)
        floors = [
            max(criterion.floor, lowest / criterion.weight) if criterion.weight else criterion.floor
            for criterion in subproblem.criteria
        ]
        criteria = [
            replace(criterion, floor=min(floor, criterion(x)))
            for criterion, floor in zip(subproblem.criteria, floors, strict=True)
        ]
        tied = replace(subproblem, criteria=criteria)
    elif any(criterion.weight == 0 for criterion in subproblem.criteria):
        tied = subproblem.no_worse_than(x)
    else:
        return Outcome("optimal", x)
    return break_ties(replace(tied, basis=first.basis), x, budget, face=first.face)


def _may_hide_gains(subproblem: Subproblem, x: Vector, measure: Measure, goals: Sequence[FuzzyGoal]) -> bool:
    """Whether a goal could rise for free without the satisfactions showing it."""
    is_rough = bool(subproblem.space.region.integer.any()) or any(
        0 < criterion.weight < _LIGHT for criterion in subproblem.criteria
    )
    return (measure != "lowest" and is_rough) or any(goal.may_hide_gains(x) for goal in goals)


METHOD = Method(
    "Exact",
    "Solves the true ratios, with a proof that no plan is better.",
    lambda run: level_by_level(run, solve_stage),
    frozenset({"weight", "at_least", "value", "tolerance", "target", "shape", "priority", "soft"}),
    aggregates=AGGREGATES,
    needs=Needs(),
)
