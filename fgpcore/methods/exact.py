"""The default method: the true memberships, with no linearisation.

Stage L raises the goals of levels 1..L and the decisions of the levels above, by one of three
aggregates. A second phase makes the plan efficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.memo import fingerprint
from fgpcore.model.functions import Vector
from fgpcore.solvers.outcome import Budget, Outcome, SolverError
from fgpcore.solvers.search import break_ties, maximize
from fgpcore.solvers.subproblem import Criterion, Measure, Subproblem
from fgpcore.steps.goals import Decision, FuzzyGoal
from fgpcore.steps.ranges import Needs
from fgpcore.steps.reuse import recall, warm_started
from fgpcore.steps.stages import Method, Run, Stage, holds, level_by_level

_MEASURES: dict[str | None, Measure] = {
    None: "lowest",
    "maxmin": "lowest",
    "sum": "total",
    "distance": "squares",
}
_MOST_CLOSER_LOOKS = 5
_CLOSER_LOOK_SECONDS = 2.0
_LIGHT = 0.1  # of the heaviest weight; the gap says little about a lighter goal


def solve_stage(run: Run, level: int, decisions: Sequence[Decision]) -> Stage:
    """Each criterion is minus a shortfall, which keeps its digits where limits lie far apart."""
    goals, space = run.goals_down_to(level), run.space(decisions)
    criteria = [
        Criterion((goal.surplus,), run.weight_of(goal), goal.at_least - 1, 0.0, goal.name)
        for goal in goals
        if not goal.is_held
    ]
    criteria += [
        Criterion(tuple(piece - 1.0 for piece in pieces), cap=0.0, name=decision.name)
        for decision in decisions
        if (pieces := decision.pieces(space.size))
    ]
    # A level with one goal proposes its optimum, which should then be kind to the levels below.
    is_chosen = len(goals) == 1 or run.uses_payoff_table
    optima = [goal.optimum if is_chosen else goal.range.top.x for goal in goals]
    starts = [*optima, *(stage.outcome.x for stage in run.stages[-1:]), np.mean(optima, axis=0)]
    subproblem = Subproblem(space, criteria, holds(goals), starts)
    measure = _MEASURES[run.problem.preferences.aggregate]
    wishes = [(goal.ratio.key, goal.best, goal.worst, goal.weight, goal.at_least) for goal in goals]
    settings = measure, run.budget.gap, run.budget.is_careful
    key = fingerprint("exact", space.region.key, settings, wishes, decisions, *starts)
    seeded = replace(subproblem, starts=[*starts, *run.earlier_plans]).with_relative_weights()
    outcome = recall(run.problem, key, lambda: _compromise(run, level, seeded, measure, decisions))
    if outcome.point is None:
        raise run.failure(level, outcome, goals, decisions, minimums=True)
    promises = [(goal.name, c) for goal in goals for c in goal.hold or [goal.membership - goal.at_least]]
    return Stage(level, outcome, subproblem, measure, decisions, promises=promises)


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
    frozenset({"weight", "at_least", "value", "tolerance"}),
    aggregates=("maxmin", "sum", "distance"),
    needs=Needs(),
)
