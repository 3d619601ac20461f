"""A point that meets the conditions, where no criterion counts: the worst-kept condition is raised to 0."""

from __future__ import annotations

from dataclasses import replace

from fgpcore.basics import tolerances
from fgpcore.solvers.algorithms.first_point import anywhere
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Solve, Subproblem


def accepts(subproblem: Subproblem) -> bool:
    return not subproblem.weighted


def solve(subproblem: Subproblem, budget: Budget, onward: Solve) -> Answer:
    start = subproblem.best_of(subproblem.starts)
    if start is not None:
        return Answer("optimal", start, 0.0, 0.0, basis=subproblem.basis)
    if not subproblem.conditions:
        return anywhere(subproblem.space, budget)
    found = onward(subproblem.margins(), replace(budget, gap=tolerances.NEGLIGIBLE))
    if found.point is None:
        return found
    if found.value >= -tolerances.SETTLED_LOCAL:
        return Answer("optimal", found.point, 0.0, 0.0)
    return Answer("infeasible" if found.proven or found.bound < 0 else "stopped")
