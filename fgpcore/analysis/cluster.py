"""Runs a sweep on a Dask cluster, and notices when the cluster stops working."""

from __future__ import annotations

import logging
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from fgpcore.basics.errors import InputError, WorkersLost, quote

_ANSWER_SECONDS = 4.0
_SILENT_SECONDS = 8.0  # with no heartbeat from any worker; enough for Dask to restart one
_POLL_SECONDS = 0.05
_CHECK_SECONDS = 1.0
# These print tracebacks for the failures that are reported here in words.
_LOGS_OF_TRACEBACKS = (
    "asyncio",
    "distributed.batched",
    "distributed.client",
    "distributed.core",
    "distributed.utils",
    "tornado",
)
_SAME_VERSION = "Install this version of FGP Planner on every worker."


@contextmanager
def client_at(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "Dask is not installed", 'Install the extra: pip install ".[dask]".', "--scheduler"
        ) from None
    for name in _LOGS_OF_TRACEBACKS:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {quote(address)}", "Check the address and port.", "--scheduler"
        ) from None
    try:
        if not _heartbeats(client):
            raise InputError(
                "the Dask cluster has no workers", "Start some, with FGP Planner installed.", "--scheduler"
            )
        yield client
    finally:
        with suppress(Exception):
            client.close(timeout=1)


def _scheduler_lost() -> WorkersLost:
    return WorkersLost(
        "the Dask scheduler stopped answering", "Start it again, or sweep without --scheduler."
    )


def _heartbeats(client: Any) -> set[float]:
    """When each worker was last heard from, by the scheduler's clock."""
    try:
        identity = client.sync(client.scheduler.identity, n_workers=-1, callback_timeout=_ANSWER_SECONDS)
    except Exception:  # a lost connection surfaces as many kinds of error
        raise _scheduler_lost() from None
    return {worker["last_seen"] for worker in identity["workers"].values()}


def results(client: Any, function: Callable[..., Any], calls: Sequence[tuple[Any, ...]]) -> Iterator[Any]:
    # Defined here, so that it travels by value: a machine that lacks this package can still say so.
    def run(call: bytes) -> bytes:
        function, arguments = pickle.loads(call)
        return pickle.dumps(function(*arguments))

    try:
        waiting = [client.submit(run, pickle.dumps((function, arguments)), pure=False) for arguments in calls]
    except Exception:
        raise _scheduler_lost() from None
    heard = checked = time.monotonic()
    beats: set[float] = set()
    while waiting:
        for future in [future for future in waiting if future.done()]:
            if (result := _result(future)) is not None:
                waiting.remove(future)
                yield pickle.loads(result)
        if time.monotonic() > checked + _CHECK_SECONDS:
            before, beats, checked = beats, _heartbeats(client), time.monotonic()
            heard = checked if beats - before else heard
            if checked > heard + _SILENT_SECONDS:
                raise WorkersLost(
                    "the Dask cluster has lost its workers", "Start them again, and sweep again."
                )
        time.sleep(_POLL_SECONDS)


def _result(future: Any) -> bytes | None:
    """None if it was lost with its worker, and is being computed again."""
    try:
        return bytes(future.result(timeout=_CHECK_SECONDS))
    except TimeoutError:
        return None
    except (ImportError, AttributeError):
        raise WorkersLost("a Dask worker lacks FGP Planner, or has another version", _SAME_VERSION) from None
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt):
            raise
        if future.status != "error":
            raise _scheduler_lost() from None
        raise WorkersLost(
            f"a Dask worker failed ({type(error).__name__})", f"See its log. {_SAME_VERSION}"
        ) from None
