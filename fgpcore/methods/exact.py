"""The default method: the true memberships, with no linearisation.

Stage L raises the goals of levels 1..L and the decisions of the levels above, by one of three
aggregates. A second phase makes the plan efficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fgpcore.methods.goals import Decision, FuzzyGoal
from fgpcore.methods.ranges import Needs
from fgpcore.methods.reuse import recall, warm_started
from fgpcore.methods.stages import Method, Run, Stage, holds, level_by_level
from fgpcore.model import tolerances
from fgpcore.model.functions import Vector
from fgpcore.model.memo import fingerprint
from fgpcore.solvers.outcome import Effort, Outcome, SolverError
from fgpcore.solvers.search import break_ties, maximize
from fgpcore.solvers.task import Aim, Measure, Task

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
    """Each aim is minus a shortfall, which keeps its digits where limits lie far apart."""
    goals, space = run.goals_down_to(level), run.space(decisions)
    aims = [
        Aim((goal.surplus,), 1.0 if goal.weight is None else goal.weight, goal.at_least - 1, 0.0, goal.name)
        for goal in goals
        if not goal.is_held
    ]
    aims += [
        Aim(tuple(piece - 1.0 for piece in pieces), cap=0.0, name=decision.name)
        for decision in decisions
        if (pieces := decision.pieces(space.size))
    ]
    # A level with one goal proposes its optimum, which should then be kind to the levels below.
    is_chosen = len(goals) == 1 or run.uses_payoff_table
    optima = [goal.optimum if is_chosen else goal.range.top.x for goal in goals]
    starts = [*optima, *(stage.outcome.x for stage in run.stages[-1:]), np.mean(optima, axis=0)]
    task = Task(space, aims, holds(goals), starts)
    measure = _MEASURES[run.problem.preferences.aggregate]
    wishes = [(goal.ratio.key, goal.best, goal.worst, goal.weight, goal.at_least) for goal in goals]
    settings = measure, run.effort.gap, run.effort.is_careful
    key = fingerprint("exact", space.region.key, settings, wishes, decisions, *starts)
    seeded = replace(task, starts=[*starts, *run.earlier_plans]).with_relative_weights()
    outcome = recall(run.problem, key, lambda: _compromise(run, level, seeded, measure, decisions))
    if outcome.point is None:
        raise run.failure(level, outcome, goals, decisions, minimums=True)
    promises = [(goal.name, c) for goal in goals for c in goal.hold or [goal.membership - goal.at_least]]
    return Stage(level, outcome, task, measure, decisions, promises=promises)


def _compromise(run: Run, level: int, task: Task, measure: Measure, decisions: Sequence[Decision]) -> Outcome:
    goals = run.goals_down_to(level)

    def first_phase(hint: Outcome | None) -> Outcome:
        return maximize(replace(task, guess=hint), measure, run.effort.share(0.7))

    first = warm_started(run.problem, task.space, ("stage", level), first_phase)
    if first.point is None:
        return first
    task, found = _look_closer(task, first, measure, goals, run.effort)
    is_proven = first.proven
    if not found.unique:
        found = _second_phase(task, found, measure, run.effort)
        is_proven &= found.proven
        if _may_hide_gains(task, found.x, measure, goals):
            found = run.improve(goals, decisions, found.x)
            is_proven &= found.proven
    return replace(first, point=found.x, status="optimal" if is_proven else "feasible", face=None)


def _look_closer(
    task: Task, found: Outcome, measure: Measure, goals: Sequence[FuzzyGoal], effort: Effort
) -> tuple[Task, Outcome]:
    """Loose limits make every shortfall smaller than the gap, so they are magnified and solved again."""
    for _ in range(_MOST_CLOSER_LOOKS):
        x = found.x
        largest = max((-aim.weight * aim(x) for aim in task.aims), default=0.0)
        short = (goal for goal in goals if not goal.is_held and goal.weight != 0 and not goal.is_fully_met(x))
        if not (0 < largest < 1 / tolerances.LOOSE and any(short)):
            break
        closer = replace(task, starts=[x], basis=found.basis).magnified(1 / largest)
        share = (
            effort.share(0.5)
            if task.is_linear_ratio and measure == "lowest"
            else effort.share(0.5, _CLOSER_LOOK_SECONDS)
        )
        try:
            again = maximize(closer, measure, share)
        except SolverError:
            break
        if again.point is None:
            break
        task, found = closer, again
    return task, found


def _second_phase(task: Task, first: Outcome, measure: Measure, effort: Effort) -> Outcome:
    """Among the plans that tie with the first, an efficient one."""
    x = first.x
    if measure == "lowest":
        lowest = task.score(x, measure)
        floors = [max(aim.floor, lowest / aim.weight) if aim.weight else aim.floor for aim in task.aims]
        aims = [replace(aim, floor=min(floor, aim(x))) for aim, floor in zip(task.aims, floors, strict=True)]
        tied = replace(task, aims=aims)
    elif any(aim.weight == 0 for aim in task.aims):
        tied = task.no_worse_than(x)
    else:
        return Outcome("optimal", x)
    return break_ties(replace(tied, basis=first.basis), x, effort, face=first.face)


def _may_hide_gains(task: Task, x: Vector, measure: Measure, goals: Sequence[FuzzyGoal]) -> bool:
    """Whether a goal could rise for free without the satisfactions showing it."""
    is_rough = bool(task.space.region.integer.any()) or any(0 < aim.weight < _LIGHT for aim in task.aims)
    return (measure != "lowest" and is_rough) or any(goal.may_hide_gains(x) for goal in goals)


METHOD = Method(
    "Exact",
    "Solves the true ratios, with a proof that no plan is better.",
    lambda run: level_by_level(run, solve_stage),
    frozenset({"weight", "at_least", "value", "tolerance"}),
    aggregates=("maxmin", "sum", "distance"),
    needs=Needs(),
)
