"""The default method: the true memberships, with no linearisation.

Stage L raises the goals of levels 1..L and the decisions of the levels above, by one of three
aggregates. Max-min has a second phase that makes its plan efficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fgpcore.methods.goals import Decision
from fgpcore.methods.reuse import recall, warm_started
from fgpcore.methods.stages import Method, Run, Stage, holds, level_by_level
from fgpcore.model.memo import fingerprint
from fgpcore.solvers.outcome import Outcome
from fgpcore.solvers.search import break_ties, maximize
from fgpcore.solvers.task import Aim, Measure, Task

_MEASURES: dict[str | None, Measure] = {
    None: "lowest",
    "maxmin": "lowest",
    "sum": "total",
    "distance": "squares",
}


def solve_stage(run: Run, level: int, decisions: Sequence[Decision]) -> Stage:
    goals, space = run.goals_down_to(level), run.space(decisions)
    aims = [
        Aim((goal.membership,), 1.0 if goal.weight is None else goal.weight, goal.at_least, name=goal.name)
        for goal in goals
        if not goal.is_held
    ]
    aims += [Aim(pieces, name=d.name) for d in decisions if (pieces := d.pieces(space.size))]
    optima = [goal.optimum for goal in goals]
    starts = [*optima, *(stage.outcome.x for stage in run.stages[-1:]), np.mean(optima, axis=0)]
    task = Task(space, aims, holds(goals), starts)
    measure = _MEASURES[run.problem.preferences.aggregate]
    wishes = [(goal.ratio.key, goal.best, goal.worst, goal.weight, goal.at_least) for goal in goals]
    key = fingerprint("exact", space.region.key, measure, run.effort.gap, wishes, decisions, *starts)
    outcome = recall(run.problem, key, lambda: _compromise(run, level, task, measure))
    if outcome.point is None:
        raise run.failure(level, outcome, goals, decisions, minimums=True)
    return Stage(level, outcome, task, measure, decisions)


def _compromise(run: Run, level: int, task: Task, measure: Measure) -> Outcome:
    task = task.with_relative_weights()

    def first_phase(hint: Outcome | None) -> Outcome:
        return maximize(
            replace(task, guess=hint), measure, run.effort.share(0.7 if measure == "lowest" else 1.0)
        )

    first = warm_started(run.problem, task.space, ("stage", level), first_phase)
    if first.point is None or first.unique:
        return first
    if measure == "lowest":
        floors = [
            max(aim.floor, 1 + first.value / aim.weight) if aim.weight else aim.floor for aim in task.aims
        ]
        tied = replace(
            task, aims=[replace(a, floor=min(f, a(first.x))) for a, f in zip(task.aims, floors, strict=True)]
        )
    elif any(aim.weight == 0 for aim in task.aims):
        tied = task.no_worse_than(first.x)
    else:
        return first
    second = break_ties(replace(tied, basis=first.basis), first.x, run.effort)
    return replace(first, point=second.x, status=first.status if second.proven else "feasible")


METHOD = Method(
    "Exact",
    "Solves the true ratios, with a proof that no plan is better.",
    lambda run: level_by_level(run, solve_stage),
    frozenset({"weight", "at_least", "value", "tolerance"}),
    aggregates=("maxmin", "sum", "distance"),
)
