"""Independent solves of a large model, on every core. HiGHS lets other threads run while it works."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TypeVar

from threadpoolctl import threadpool_limits

from fgpcore.model.alpha_cut import Goal
from fgpcore.solvers import Budget, Journal, Space

T = TypeVar("T")
_MOST_THREADS = 8


def can_share_cores(space: Space, goals: Sequence[Goal]) -> bool:
    """Curved goals may need SCIP, whose nonlinear parts are not safe in threads."""
    return space.is_large and space.is_linear_for(goal.ratio for goal in goals)


def one_blas_thread(is_large: bool) -> AbstractContextManager[object]:
    """NumPy's own threads would spin beside HiGHS's, and make a long sum's last digit depend on the cores."""
    return threadpool_limits(1, "blas") if is_large else nullcontext()


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def solve_each(
    solve: Callable[[T, Budget], object],
    items: Sequence[T],
    budget: Budget,
    later_steps: int,
    is_shared: bool,
) -> None:
    """Each gets a share of the time that is left when it starts. If `is_shared`, they run side by side."""
    threads = min(core_count(), len(items)) if is_shared else 1

    def one(at: int) -> None:
        turns_left = -((at - len(items)) // threads)
        share = replace(budget.one_of(turns_left + later_steps), journal=Journal())
        solve(items[at], share)
        budget.journal.ran_out |= share.journal.ran_out
        budget.journal.failure = share.journal.failure or budget.journal.failure

    if threads <= 1:
        for at, item in enumerate(items):
            solve(item, budget.one_of(len(items) - at + later_steps))
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(one, range(len(items))))
