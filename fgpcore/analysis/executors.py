"""Where a sweep runs: local processes, or a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from fgpcore.model.errors import InputError, quote


@contextmanager
def executor_for(scheduler: str | None, processes: int | None = None) -> Iterator[Executor]:
    """A Dask cluster at `scheduler`, or local processes. One process means this one."""
    if scheduler:
        with _dask_client(scheduler) as client:
            yield client.get_executor(pure=False)
        return
    count = processes or min(os.cpu_count() or 1, 8)
    # Forking spares each process its imports, but is safe only on Linux and with no other threads.
    start = "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"
    with (
        ThreadPoolExecutor(1)
        if count == 1
        else ProcessPoolExecutor(count, multiprocessing.get_context(start)) as pool
    ):
        yield pool


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "Dask is not installed", 'Install the extra: pip install ".[dask]".', "--scheduler"
        ) from None
    try:
        client = Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {quote(address)}", "Check the address and port.", "--scheduler"
        ) from None
    if not client.nthreads():
        client.close()
        raise InputError(
            "the Dask cluster has no workers", "Start some, with FGP Planner installed.", "--scheduler"
        )
    return client
