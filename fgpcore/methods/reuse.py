"""Reuse of earlier work, in ways that cannot change an answer."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from fgpcore.model.problem import Problem
from fgpcore.solvers.outcome import Effort, Outcome
from fgpcore.solvers.space import Space


def recall(problem: Problem, key: Hashable, solve: Callable[[], Outcome]) -> Outcome:
    """`key` holds all that the answer depends on. An answer cut short by time is not kept."""
    return problem.solved.recall(key, solve, keep=lambda outcome: outcome.proven)


def recall_even_unproven(
    problem: Problem, key: Hashable, effort: Effort, solve: Callable[[], Outcome]
) -> Outcome:
    """For limits: a yardstick that time cut short stays the same, and unproven, until more time is given."""
    if effort.proof_seconds == 0:
        return problem.solved.get((key, problem.preferences.time_limit)) or recall(problem, key, solve)
    return problem.solved.recall(
        (key, problem.preferences.time_limit),
        lambda: recall(problem, key, solve),
        keep=lambda o: o.status != "stopped",
    )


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
