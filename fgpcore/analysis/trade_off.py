"""The efficient frontier between two goals or two decision makers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError
from fgpcore.basics.spelling import Names
from fgpcore.crisp.functions import Ratio, Vector
from fgpcore.diagnosis.finding import NoPlan
from fgpcore.methods.solving import budget_for, prepare_in_full
from fgpcore.model.changes import Change, change
from fgpcore.model.problem import Problem
from fgpcore.solvers import Answer, Budget, Criterion, Report, Subproblem, silent
from fgpcore.steps import scoring
from fgpcore.steps.aggregates import Aggregate
from fgpcore.steps.priorities import Priorities
from fgpcore.steps.result import Plan, Record
from fgpcore.steps.stages import Run, holds


class Side(Record):
    """A decision maker is as satisfied as their least satisfied goal."""

    kind: Literal["goal", "maker"]
    name: str

    def title(self, problem: Problem) -> str:
        return problem.goal_title(self.name) if self.kind == "goal" else self.name

    def goals(self, problem: Problem) -> list[str]:
        return [self.name] if self.kind == "goal" else problem.goals_of(self.name)

    def satisfaction(self, problem: Problem, met: dict[str, float]) -> float:
        return min(met[goal] for goal in self.goals(problem))


def sides_named(problem: Problem, names: Sequence[str]) -> tuple[Side, Side]:
    """With no names, the first two decision makers; or the first two goals, if there is only one."""
    makers = [maker.name for maker in problem.decision_makers]
    names = names or (makers if len(makers) > 1 else list(problem.goals))[:2]
    found = [Names([*problem.goals, *makers]).require(name, "goal or decision maker") for name in names]
    if len(found) != 2 or found[0] == found[1]:
        raise InputError("a trade-off needs two sides", "Name two different goals or decision makers.")
    first, second = (Side(kind="maker" if name in makers else "goal", name=name) for name in found)
    return first, second


class FrontierPoint(Record):
    first: float
    second: float
    variables: Plan
    values: dict[str, float] = {}  # of every goal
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
        run = prepare_in_full(problem, budget_for(problem, report))
    except NoPlan as failure:
        raise InputError("there is no trade-off to draw", failure.messages[0]) from None
    across, up = (_Party(run, side) for side in (first, second))
    subproblem = Subproblem(run.space(), (), holds(run.goals), run.optima.points)
    ends = [_lexicographic(run, subproblem, *order, -np.inf) for order in ((up, across), (across, up))]
    if ends[0] is None or ends[1] is None:
        raise InputError(
            "there is no trade-off to draw", "No plan lies within the hard bounds: relax them first."
        )
    subproblem = replace(subproblem, starts=[*subproblem.starts, ends[0][0], ends[1][0]])
    low, high, reached = max(0.0, across(ends[0][0])), across(ends[1][0]), -np.inf
    for step, demand in enumerate(np.linspace(low, max(low, high), steps)):
        report(f"Point {step + 1} of {steps}")
        if demand <= reached + tolerances.SETTLED_LOCAL:
            continue
        found = ends[1] if step == steps - 1 else _lexicographic(run, subproblem, up, across, float(demand))
        if found is not None:
            x, proven = found
            yield FrontierPoint(
                first=max(0.0, across(x)),
                second=max(0.0, up(x)),
                variables=scoring.named(problem, run.region, x),
                values={goal.name: goal.value(x) for goal in run.goals},
                proven=proven and run.optima.proven,
                after_gap=step > 0 and across(x) > demand + tolerances.NOTICEABLE,
            )
            reached = across(x)
            if up(x) <= 0:
                return


class _Party:
    """One side's goals, with their weights, priorities and minimums set aside."""

    def __init__(self, run: Run, side: Side) -> None:
        own = (goal.as_membership for goal in run.goals if goal.name in side.goals(run.problem))
        self.memberships = [replace(m, weight=1.0, priority=1, at_least=None) for m in own if m.sides]
        if not self.memberships:
            raise InputError(
                f"{side.name} is held at one value, so it has nothing to trade", "Choose another."
            )

    def __call__(self, x: Vector) -> float:
        """Below 0 where a goal is beyond its worst."""
        return min(m(x) or min(0.0, m.progress(x)) for m in self.memberships)

    def reaching(self, level: float) -> list[Ratio]:
        return [condition for m in self.memberships for condition in m.reaching(level)]

    def raised(self, subproblem: Subproblem, budget: Budget) -> Answer:
        if all(m.is_straight for m in self.memberships):
            criterion = Criterion(tuple(side for m in self.memberships for side in m.sides), cap=0.0)
            return solvers.solve(replace(subproblem, criteria=[criterion]), budget)
        return Priorities(subproblem, self.memberships, Aggregate()).raise_in_order(budget)


def _lexicographic(
    run: Run, subproblem: Subproblem, main: _Party, then: _Party, floor: float
) -> tuple[Vector, bool] | None:
    """The most for `main` with `then` at `floor` or above; among ties, the most for `then`."""
    budget = budget_for(run.problem).share(0.1)
    keep = [*subproblem.keep, *(then.reaching(floor) if floor > -np.inf else ())]
    best = main.raised(replace(subproblem, keep=keep), budget)
    if best.point is None or best.unique:
        return None if best.point is None else (best.point, best.proven)
    keep = [*subproblem.keep, *main.reaching(main(best.x))]
    tied = then.raised(replace(subproblem, keep=keep, starts=[best.x], basis=best.basis), budget)
    gains = tied.point is not None and then(tied.x) > then(best.x) + budget.gap
    return tied.x if gains else best.x, best.proven and tied.proven


def demands_for(problem: Problem, sides: Sequence[Side], point: FrontierPoint) -> list[Change]:
    """The minimum satisfactions that make the exact method propose this point."""
    wanted: dict[str, float] = {}
    for side, level in zip(sides, (point.first, point.second), strict=True):
        for goal in side.goals(problem):
            wanted[goal] = max(wanted.get(goal, 0.0), int(level * 10_000) / 10_000)
    changes = [change("goals", goal, "at_least", to=level) for goal, level in wanted.items()]
    return changes + [change("method", to="exact")] * (problem.preferences.method != "exact")
