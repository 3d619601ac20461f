"""Where a sweep runs: this process, local processes, or a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial
from typing import Any

from fgpcore.analysis import cluster
from fgpcore.basics.errors import WorkersLost
from fgpcore.steps.side_by_side import core_count

# Calls a function with each tuple of arguments, and yields the results as they come.
Executor = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], Iterator[Any]]


@contextmanager
def executor_for(scheduler: str | None, processes: int | None = None) -> Iterator[Executor]:
    """A Dask cluster at `scheduler`, or local processes. One process means this one."""
    if scheduler:
        with cluster.client_at(scheduler) as client:
            yield partial(cluster.results, client)
        return
    count = processes or core_count()
    if count == 1:
        yield lambda function, calls: (function(*arguments) for arguments in calls)
        return
    # Forking spares each process its imports, but is safe only on Linux and with no other threads.
    start = "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"
    with ProcessPoolExecutor(count, multiprocessing.get_context(start), _end_with_parent) as pool:
        yield partial(_on_processes, pool)


def _end_with_parent() -> None:
    def wait() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _on_processes(
    pool: ProcessPoolExecutor, function: Callable[..., Any], calls: Sequence[tuple[Any, ...]]
) -> Iterator[Any]:
    futures = []
    try:
        futures += [pool.submit(function, *arguments) for arguments in calls]
        yield from (future.result() for future in as_completed(futures))
    except BrokenExecutor:
        raise WorkersLost(
            "a solver process ended unexpectedly", "If memory ran out, try again with fewer --processes."
        ) from None
    finally:
        for future in futures:
            future.cancel()
