"""A sweep whose workers, scheduler or parent are lost says so, and keeps what is done."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from tests.browser.driver import free_port
from tests.core.analysis import held_sweep
from tests.processes import PATIENCE_SECONDS, is_gone, wait_until

pytestmark = pytest.mark.slow
HELD = (sys.executable, held_sweep.__file__)


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def process(*command, **options):
            streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
            started = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, **streams))
            stack.callback(started.kill)
            return started

        yield process


def sweep(start, *flags, **environment):
    arguments = ["fgp", "sweep", "first-lesson", "--weight", "income=1:8:1", "--json", *flags]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return start(*HELD, *arguments, **streams, env=os.environ | environment)


def cluster(start, kind):
    from distributed import Client

    address = f"tcp://127.0.0.1:{free_port()}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = start(
        sys.executable, "-m", "distributed.cli.dask_scheduler", *quiet, "--port", address.rpartition(":")[2]
    )
    # A thread for each point, so that those which are held keep none waiting.
    worker = start(*HELD, kind, address, *quiet, "--no-nanny", "--nthreads", "8")
    with Client(address, timeout=PATIENCE_SECONDS, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
    return address, {"scheduler": scheduler, "worker": worker}


@pytest.mark.parametrize(
    ("victim", "limit", "words"),
    [
        ("worker", "_SILENT_SECONDS", "lost its workers"),
        ("scheduler", "_ANSWER_SECONDS", "stopped answering"),
    ],
)
def test_a_cluster_that_dies_in_mid_sweep(start, tmp_path, victim, limit, words):
    address, parts = cluster(start, "worker")
    running = sweep(start, "--scheduler", address, LIMIT=limit)
    wait_until((tmp_path / "received").exists)
    parts[victim].kill()
    output, errors = running.communicate(timeout=PATIENCE_SECONDS)
    assert running.returncode == 3 and words in errors and "Traceback" not in errors
    assert len(json.loads(output)) == held_sweep.SOLVED and f"{held_sweep.SOLVED} of 8 points" in errors


def test_workers_that_lack_the_package(start):
    running = sweep(start, "--scheduler", cluster(start, "bare-worker")[0])
    errors = running.communicate(timeout=PATIENCE_SECONDS)[1]
    assert running.returncode == 3 and "lacks FGP Planner" in errors and "Traceback" not in errors


@pytest.mark.skipif(sys.platform != "linux", reason="the children are held by forking")
@pytest.mark.parametrize("victim", ["parent", "child"])
def test_local_processes_end_together(start, tmp_path, victim):
    running = sweep(start, "--processes", "2")
    wait_until(lambda: len(list(tmp_path.glob("held-*"))) == 2)
    children = [psutil.Process(int(path.name.removeprefix("held-"))) for path in tmp_path.glob("held-*")]
    (running if victim == "parent" else children[-1]).kill()
    wait_until(lambda: all(map(is_gone, children)))
    if victim == "child":
        assert "ended unexpectedly" in running.communicate(timeout=PATIENCE_SECONDS)[1]
