"""A sweep whose workers, scheduler or parent are lost says so, and keeps what is done."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from benchmarks.problems import quadratic_ratios
from fgpcore.formats.files import write_problem
from tests.browser.driver import free_port
from tests.processes import is_gone, wait_until
from tests.support import FGP

pytestmark = pytest.mark.slow
# Runs a Dask program, and counts the points that it has solved in a file.
WORKER = """
import sys
if sys.argv.pop(1) == "bare":
    sys.modules["fgpcore"] = None
else:
    from fgpcore.analysis import sweep
    solve = sweep._solve_point
    def counted(*arguments):
        open("begun", "a").write(".")
        return solve(*arguments)
    sweep._solve_point = counted
from distributed.cli.dask_worker import main
main()
"""


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def process(*command, **options):
            streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
            started = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, **streams))
            stack.callback(started.kill)
            return started

        yield process


def sweep(start, tmp_path, *flags):
    (tmp_path / "slow.toml").write_bytes(write_problem(quadratic_ratios(24), ".toml"))
    arguments = ["sweep", "slow.toml", "--weight", "g0=1:60:1", "--time-limit", "0.3", "--json", *flags]
    return start(*FGP, *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def cluster(start, kind):
    from distributed import Client

    address = f"tcp://127.0.0.1:{free_port()}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = start(
        sys.executable, "-m", "distributed.cli.dask_scheduler", *quiet, "--port", address.rpartition(":")[2]
    )
    worker = start(sys.executable, "-c", WORKER, kind, address, *quiet, "--no-nanny", "--nthreads", "1")
    with Client(address, timeout=60, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=60)
    return address, {"scheduler": scheduler, "worker": worker}


@pytest.mark.parametrize(
    ("victim", "words"), [("worker", "lost its workers"), ("scheduler", "stopped answering")]
)
def test_a_cluster_that_dies_in_mid_sweep(start, tmp_path, victim, words):
    address, parts = cluster(start, "whole")
    running, begun = sweep(start, tmp_path, "--scheduler", address), tmp_path / "begun"
    wait_until(lambda: begun.exists() and len(begun.read_text()) >= 4)
    parts[victim].kill()
    output, errors = running.communicate(timeout=60)
    points = json.loads(output)
    assert running.returncode == 3 and words in errors and "Traceback" not in errors
    assert 2 <= len(points) < 60 and f"{len(points)} of 60 points" in errors


def test_workers_that_lack_the_package(start, tmp_path):
    running = sweep(start, tmp_path, "--scheduler", cluster(start, "bare")[0])
    errors = running.communicate(timeout=60)[1]
    assert running.returncode == 3 and "lacks FGP Planner" in errors and "Traceback" not in errors


@pytest.mark.skipif(os.name != "posix", reason="counts child processes")
@pytest.mark.parametrize("victim", ["parent", "child"])
def test_local_processes_end_together(start, tmp_path, victim):
    running = sweep(start, tmp_path, "--processes", "2")
    parent = psutil.Process(running.pid)
    wait_until(lambda: len(parent.children()) >= 2)
    children = parent.children()
    (parent if victim == "parent" else children[-1]).kill()
    wait_until(lambda: all(map(is_gone, children)))
    if victim == "child":
        assert "ended unexpectedly" in running.communicate(timeout=60)[1]
