"""Background solves: cancelled, crashed, crowded, and with their server killed."""

import random
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import fgpcore
from benchmarks.problems import quadratic_ratios
from fgpcore.formats.files import read_problem
from fgpcore.studies.desk import Desk
from fgpcore.studies.jobs import Workers
from fgpcore.studies.seat import NoAccess
from fgpcore.studies.store import Store
from tests.processes import is_gone, wait_until

HARD = quadratic_ratios(40).preferring(time_limit=600)
LESSON = fgpcore.load("first-lesson")


@pytest.fixture
def desk():
    workers = Workers()
    yield Desk(workers)
    workers.close()


def ended(job):
    assert job.ended.wait(60)
    return job.state


def test_a_hard_solve_shows_a_first_plan_blocks_nobody_and_can_be_cancelled(desk, store, seats):
    seat = store.create(HARD)
    hard = desk.start_round(seat)
    assert desk.start_round(seat) is hard
    wait_until(lambda: hard.items)
    assert hard.items[0].status == "feasible"
    assert ended(desk.start_round(seats[1], "quick")) == "done" and hard.is_running
    assert seats[0].standing().round.comment == "quick"
    process = psutil.Process(hard._worker.process.pid)
    desk.cancel_round(seat)
    assert ended(hard) == "cancelled" and is_gone(process) and seat.rounds() == []
    for action in (desk.start_round, desk.cancel_round):
        with pytest.raises(NoAccess):
            action(seats[3])


def test_a_solver_crash_is_only_a_message(desk):
    job = desk.ask(1, "me", "solve", HARD)
    wait_until(lambda: job._worker)
    job._worker.process.kill()
    assert ended(job) == "failed" and "stopped unexpectedly" in job.error
    assert ended(desk.ask(1, "me", "solve", LESSON)) == "done"


def test_a_job_runs_while_anyone_still_wants_it(desk):
    job = desk.ask(1, "me", "solve", HARD)
    assert desk.ask(1, "you", "solve", HARD) is job
    desk.withdraw("me")
    assert not job.ended.wait(0.3)
    desk.withdraw("you")
    assert ended(job) == "cancelled"


def test_files_are_read_in_a_worker(desk):
    bad = desk.workers.submit("read", None, (b"x = ", "a.toml"))
    assert ended(bad) == "failed" and bad.error.startswith("a.toml, line 1")
    data = (Path(__file__).parent / "fixtures" / "problem-format-1.xlsx").read_bytes()
    good = desk.workers.submit("read", None, (data, "a.xlsx"))
    assert ended(good) == "done" and fgpcore.solve(good.items[0]) == fgpcore.solve(
        read_problem(data, "a.xlsx")
    )


def test_twenty_kills_in_mid_save_and_mid_solve_lose_nothing_and_leave_no_worker(tmp_path):
    store, chance = Store(tmp_path), random.Random(1)
    tokens = [store.create(problem).token for problem in (LESSON, HARD)]
    store.database.close()
    for _ in range(20):
        with subprocess.Popen(
            [sys.executable, "-m", "tests.busy_server", tmp_path, *tokens], stdout=subprocess.PIPE, text=True
        ) as server:
            lines = [server.stdout.readline()]
            workers = psutil.Process(server.pid).children(recursive=True)
            time.sleep(chance.uniform(0, 0.4))
            assert workers and server.poll() is None
            server.kill()
            confirmed = int([line for line in lines + server.stdout.readlines() if line.endswith("\n")][-1])
        wait_until(lambda workers=workers: all(map(is_gone, workers)))
        store = Store(tmp_path)
        standing = store.seat(tokens[0]).standing()
        saved = standing.problem.preferences.goal("income").weight
        assert saved in (confirmed, confirmed + 1) and len(standing.state.pending) == saved
        with store.database.transaction() as connection:
            assert connection.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
        store.database.close()
