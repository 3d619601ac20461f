"""Reuse of earlier work, in ways that cannot change an answer."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace

from fgpcore.basics import tolerances
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Vector
from fgpcore.model.alpha_cut import cut
from fgpcore.model.problem import Problem
from fgpcore.solvers import Answer, Budget, SolverError, Space


def recall(problem: Problem, key: Hashable, solve: Callable[[], Answer]) -> Answer:
    """`key` holds all that the answer depends on. An answer cut short by time is not kept."""
    return problem.solved.recall(key, solve, keep=lambda answer: answer.proven)


def recall_even_unproven(
    problem: Problem,
    key: Hashable,
    budget: Budget,
    solve: Callable[[Answer | None], Answer],
    again: bool = False,
) -> Answer:
    """For limits: one that time cut short stays the same, and unproven, until more time is given.

    `solve` gets the earlier, unproven answer if there is one. With `again`, nothing is recalled.
    """
    rough_key = (key, problem.preferences.time_limit, budget.is_brief)
    rough, was_last_try = problem.solved.get(rough_key) or (None, False)
    if not again:
        if proven := problem.solved.get(key):
            return proven
        has_more_time = rough and rough.timed_out and budget.is_last_try and not was_last_try
        if rough and not budget.is_careful and not has_more_time:
            return rough
    had_time = budget.proof_seconds > 0
    answer = solve(rough)
    answer = replace(answer, timed_out=not answer.proven and budget.is_spent)
    if answer.proven or again:
        problem.solved.put(key, answer if answer.proven else None)
    if not answer.proven and answer.status != "stopped" and (had_time or budget.is_last_try):
        problem.solved.put(rough_key, (answer, budget.is_last_try))
    return answer


def warm_started(
    problem: Problem, space: Space, slot: Hashable, solve: Callable[[Answer | None], Answer]
) -> Answer:
    """Hands `solve` the last answer to a similar question, such as the same goal at another α.

    Among tied plans a warm start could pick another than a cold one, so its answer stands only if
    it is the one optimum.
    """
    if space.is_small:
        return solve(None)
    key = ("hint", space.region.matrix.shape, slot)
    hint = problem.solved.get(key)
    answer = solve(hint)
    if hint is not None and answer.proven and not answer.unique:
        answer = solve(None)
    problem.solved.put(key, answer if answer.unique else None)
    return answer


def saved_plans(problem: Problem, budget: Budget) -> list[Vector]:
    """The plan that a workbook was saved with, if it meets every constraint. No answer may be worse."""
    saved = problem.document.saved_plan
    if not saved or not saved.keys() >= problem.variables.keys():
        return []
    space = Space(cut(problem, NONLINEAR_GOALS).region)
    x = space.region.point(saved)
    if space.region.violation(space.region.snap(x)) > tolerances.NOTICEABLE:
        return []
    with suppress(SolverError):  # Solver's own plans miss their rows by a little
        x = space.repaired(x, space.scale, budget)
        return [x] if space.region.violation(x) <= tolerances.ROW_EXACT else []
    return []
