"""The efficient frontier between two goals or two decision makers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from fgpcore.diagnosis.finding import NoPlan
from fgpcore.methods import yardstick
from fgpcore.methods.result import Plan, Record
from fgpcore.methods.solving import effort_for, prepare_in_full
from fgpcore.methods.stages import Run, holds
from fgpcore.model import tolerances
from fgpcore.model.changes import Change, change
from fgpcore.model.errors import InputError
from fgpcore.model.functions import Vector
from fgpcore.model.problem import Problem
from fgpcore.solvers.outcome import Report, silent
from fgpcore.solvers.search import maximize
from fgpcore.solvers.task import Aim, Task


class Side(Record):
    """A decision maker is as satisfied as their least satisfied goal."""

    kind: Literal["goal", "maker"]
    name: str

    def goals(self, problem: Problem) -> list[str]:
        return [self.name] if self.kind == "goal" else problem.goals_of(self.name)

    def satisfaction(self, problem: Problem, met: dict[str, float]) -> float:
        return min(met[goal] for goal in self.goals(problem))


class FrontierPoint(Record):
    first: float
    second: float
    variables: Plan
    proven: bool
    after_gap: bool = False  # no efficient plan lies between the point before and this one


def frontier(
    problem: Problem, first: Side, second: Side, steps: int = 21, report: Report = silent
) -> Iterator[FrontierPoint]:
    """Demands ever more for the first side, and gives the second the most that is left.

    Unlike a sweep of weights, this reaches the nonconvex parts too. Tolerances and minimum
    satisfactions are set aside, since they are what a negotiation can change.
    """
    try:
        run = prepare_in_full(problem, effort_for(problem, report))
    except NoPlan as failure:
        raise InputError("there is no trade-off to draw", failure.messages[0]) from None
    across, up = (_aim(run, side) for side in (first, second))
    task = Task(run.space(), (), holds(run.goals), run.optima.points)
    ends = [
        _lexicographic(run, task, *order, floor)
        for order, floor in (((up, across), -np.inf), ((across, up), -np.inf))
    ]
    if ends[0] is None or ends[1] is None:
        raise InputError(
            "there is no trade-off to draw", "No plan lies within the hard bounds: relax them first."
        )
    task = replace(task, starts=[*task.starts, ends[0][0], ends[1][0]])
    low, high, reached = max(0.0, across(ends[0][0])), across(ends[1][0]), -np.inf
    for step, demand in enumerate(np.linspace(low, max(low, high), steps)):
        report(f"Point {step + 1} of {steps}")
        if demand <= reached + tolerances.SETTLED_LOCAL:
            continue
        found = ends[1] if step == steps - 1 else _lexicographic(run, task, up, across, float(demand))
        if found is not None:
            x, proven = found
            yield FrontierPoint(
                first=max(0.0, across(x)),
                second=max(0.0, up(x)),
                variables=yardstick.named(problem, run.region, x),
                proven=proven and run.optima.proven,
                after_gap=step > 0 and across(x) > demand + tolerances.NOTICEABLE,
            )
            reached = across(x)
            if up(x) <= 0:
                return


def _aim(run: Run, side: Side) -> Aim:
    names = side.goals(run.problem)
    pieces = tuple(goal.membership for goal in run.goals if goal.name in names and not goal.is_held)
    if not pieces:
        raise InputError(f"{side.name} is held at one value, so it has nothing to trade", "Choose another.")
    return Aim(pieces)


def _lexicographic(run: Run, task: Task, main: Aim, then: Aim, floor: float) -> tuple[Vector, bool] | None:
    """The most for `main` with `then` at `floor` or above; among ties, the most for `then`."""
    effort = effort_for(run.problem).share(0.1)
    keep = [*task.keep, *(piece - floor for piece in then.pieces if floor > -np.inf)]
    best = maximize(replace(task, aims=[main], keep=keep), "lowest", effort)
    if best.point is None or best.unique:
        return None if best.point is None else (best.point, best.proven)
    keep = [*task.keep, *(piece - main(best.x) for piece in main.pieces)]
    tied = maximize(
        replace(task, aims=[then], keep=keep, starts=[best.x], basis=best.basis), "lowest", effort
    )
    gains = tied.point is not None and then(tied.x) > then(best.x) + effort.gap
    return tied.x if gains else best.x, best.proven and tied.proven


def demands_for(problem: Problem, sides: Sequence[Side], point: FrontierPoint) -> list[Change]:
    """The minimum satisfactions that make the exact method propose this point."""
    wanted: dict[str, float] = {}
    for side, level in zip(sides, (point.first, point.second), strict=True):
        for goal in side.goals(problem):
            wanted[goal] = max(wanted.get(goal, 0.0), int(level * 10_000) / 10_000)
    changes = [change("goals", goal, "at_least", to=level) for goal, level in wanted.items()]
    return changes + [change("method", to="exact")] * (problem.preferences.method != "exact")
