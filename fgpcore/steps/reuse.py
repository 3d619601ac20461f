"""Reuse of earlier work, in ways that cannot change an answer."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace

from fgpcore.basics import tolerances
from fgpcore.model.cut import cut
from fgpcore.model.functions import Vector
from fgpcore.model.problem import Problem
from fgpcore.solvers.outcome import Budget, Outcome, SolverError
from fgpcore.solvers.space import Space


def recall(problem: Problem, key: Hashable, solve: Callable[[], Outcome]) -> Outcome:
    """`key` holds all that the answer depends on. An answer cut short by time is not kept."""
    return problem.solved.recall(key, solve, keep=lambda outcome: outcome.proven)


def recall_even_unproven(
    problem: Problem,
    key: Hashable,
    budget: Budget,
    solve: Callable[[Outcome | None], Outcome],
    again: bool = False,
) -> Outcome:
    """For limits: one that time cut short stays the same, and unproven, until more time is given.

    `solve` gets the earlier, unproven answer if there is one. With `again`, nothing is recalled.
    """
    rough_key = (key, problem.preferences.time_limit, budget.is_brief)
    rough, was_last_try = problem.solved.get(rough_key) or (None, False)
    if not again:
        if proven := problem.solved.get(key):
            return proven
        if rough and not (rough.timed_out and budget.is_last_try and not was_last_try):
            return rough
    had_time = budget.proof_seconds > 0
    outcome = solve(rough)
    outcome = replace(outcome, timed_out=not outcome.proven and budget.is_spent)
    if outcome.proven or again:
        problem.solved.put(key, outcome if outcome.proven else None)
    if not outcome.proven and outcome.status != "stopped" and (had_time or budget.is_last_try):
        problem.solved.put(rough_key, (outcome, budget.is_last_try))
    return outcome


def warm_started(
    problem: Problem, space: Space, slot: Hashable, solve: Callable[[Outcome | None], Outcome]
) -> Outcome:
    """Hands `solve` the last answer to a similar question, such as the same goal at another α.

    Among tied plans a warm start could pick another than a cold one, so its answer stands only if
    it is the one optimum.
    """
    if space.is_small:
        return solve(None)
    key = ("hint", space.region.matrix.shape, slot)
    hint = problem.solved.get(key)
    outcome = solve(hint)
    if hint is not None and outcome.proven and not outcome.unique:
        outcome = solve(None)
    problem.solved.put(key, outcome if outcome.unique else None)
    return outcome


def saved_plans(problem: Problem, budget: Budget) -> list[Vector]:
    """The plan that a workbook was saved with, if it meets every constraint. No answer may be worse."""
    saved = problem.document.saved_plan
    if not saved or not saved.keys() >= problem.variables.keys():
        return []
    space = Space(cut(problem).region)
    x = space.region.point(saved)
    if space.region.violation(space.region.snap(x)) > tolerances.NOTICEABLE:
        return []
    with suppress(SolverError):  # Solver's own plans miss their rows by a little
        x = space.repaired(x, space.scale, budget)
        return [x] if space.region.violation(x) <= tolerances.ROW_EXACT else []
    return []
