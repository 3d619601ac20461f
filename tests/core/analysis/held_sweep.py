"""Runs `fgp` or a Dask worker with a sweep that stands still after its first points.

python held_sweep.py fgp|worker|bare-worker ARGUMENTS
"""

import functools
import os
import sys
import threading
from pathlib import Path

SOLVED = 3
DAYS = 1e6


def hold_later_points():
    from fgpcore.analysis import sweeps as sweep

    solve = sweep._solve_point

    @functools.wraps(solve)
    def held(text, axes, index, setting):
        if index >= SOLVED:
            Path(f"held-{os.getpid()}").touch()
            threading.Event().wait()
        return solve(text, axes, index, setting)

    sweep._solve_point = held


def be_patient_until_held():
    """A slow cluster must not pass for a lost one. Only the limit under test comes back, and only then."""
    from fgpcore.analysis import cluster

    limit, receive, received = os.environ.get("LIMIT", "_SILENT_SECONDS"), cluster._result, []
    usual = getattr(cluster, limit)
    cluster._ANSWER_SECONDS = cluster._SILENT_SECONDS = DAYS

    def counted(future):
        result = receive(future)
        received.extend([result] if result else [])
        if len(received) == SOLVED:
            setattr(cluster, limit, usual)
            Path("received").touch()
        return result

    cluster._result = counted


if __name__ == "__main__":
    program = sys.argv.pop(1)
    if program == "bare-worker":
        sys.modules["fgpcore"] = None
    else:
        hold_later_points()
    if program == "fgp":
        from fgpapp.cli import main

        be_patient_until_held()
    else:
        from distributed.cli.dask_worker import main
    sys.exit(main())
