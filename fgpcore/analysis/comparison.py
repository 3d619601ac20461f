"""Every method that applies, on the same limits, with a check for a plan that beats each."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.memo import Memo
from fgpcore.diagnosis.finding import NoPlan
from fgpcore.methods.catalogue import METHODS, objection
from fgpcore.methods.solving import budget_for, prepare_in_full, solve_fully
from fgpcore.model.problem import Problem
from fgpcore.solvers import Report, SolverError, silent
from fgpcore.steps import scoring
from fgpcore.steps.result import Plan, Record, Result
from fgpcore.steps.stages import Rewriting, Run


class Dominance(Record):
    """`dominated` is None where neither answer was proven in the time."""

    dominated: bool | None
    variables: Plan = {}
    satisfactions: dict[str, float] = {}


class Approximation(Record):
    """A membership and its linearisation along the line from the point of expansion (0) to `end` (1)."""

    goal: str
    end: str
    steps: list[float]
    true: list[float]
    approximate: list[float]


class Entry(Record):
    method: str
    objection: str | None = None
    result: Result | None = None
    seconds: float = 0.0
    dominance: Dominance | None = None
    approximations: list[Approximation] = []

    def to_dict(self) -> dict[str, Any]:
        assert self.result is not None
        verdict = self.dominance or Dominance(dominated=None)
        better = verdict.model_dump(exclude={"dominated"}) if verdict.dominated else None
        return self.result.to_dict() | {
            "seconds": self.seconds,
            "dominated": verdict.dominated,
            "dominated_by": better,
        }


def compare(problem: Problem, report: Report = silent) -> Iterator[Entry]:
    """The times leave out the individual optima, which all methods share."""
    problem = replace(problem, solved=Memo(1500))  # a remembered answer would take no time
    with suppress(NoPlan):
        prepare_in_full(problem, budget_for(problem, report))
    for method in METHODS:
        if reason := objection(problem, method):
            yield Entry(method=method, objection=reason)
            continue
        report(f"Solving with {method}")
        started = time.perf_counter()
        solved = solve_fully(problem.preferring(method=method))
        seconds, run = time.perf_counter() - started, solved.run
        if run is None or not solved.result.has_plan:
            yield Entry(method=method, result=solved.result, seconds=seconds)
            continue
        curves = [
            curve for rewriting in run.stages[-1].rewritings if (curve := _approximation(run, rewriting))
        ]
        yield Entry(
            method=method,
            result=solved.result,
            seconds=seconds,
            dominance=dominance(run),
            approximations=curves,
        )


def dominance(run: Run) -> Dominance:
    """Looks for a plan that is no worse on any goal or tolerance in force, and better on one goal."""
    stage, budget = run.stages[-1], budget_for(run.problem).share(0.25)
    x = stage.answer.x
    try:
        found = replace(run, budget=budget).improve(run.goals, stage.decisions, x)
    except SolverError:
        return Dominance(dominated=None)
    gains = [goal.gain(x, found.x) for goal in run.goals]
    if max(gains) <= tolerances.NOTICEABLE:
        return Dominance(dominated=False if found.proven else None)
    return Dominance(
        dominated=True,
        variables=scoring.named(run.problem, run.region, found.x),
        satisfactions={goal.name: goal.satisfaction(found.x) for goal in run.goals},
    )


def _approximation(run: Run, rewriting: Rewriting) -> Approximation | None:
    if rewriting.about is None:
        return None
    goal, plan, end = rewriting.goal, run.stages[-1].answer.x, "the method's plan"
    if np.allclose(plan, rewriting.about):
        ends = {"the goal's optimum": goal.optimum, "the goal's worst point": goal.range.bottom.x}
        end, plan = max(ends.items(), key=lambda item: math.dist(item[1], plan))
    steps = np.linspace(0, 1, 41)
    points = rewriting.about + steps[:, None] * (plan - rewriting.about)
    guess = rewriting.function.values(points)
    with np.errstate(all="ignore"):  # between whole-number plans a denominator may vanish
        guess = guess if rewriting.kind == "taylor" else 1 + guess / goal.ratio.denominator.values(points)
        true, guess = np.nan_to_num([goal.membership.values(points), guess], posinf=0, neginf=0).tolist()
    return Approximation(goal=goal.name, end=end, steps=steps.tolist(), true=true, approximate=guess)
