"""Hands out jobs to browsers: one job for one question, and one re-solve at a time for a study."""

from __future__ import annotations

import threading
from collections.abc import Hashable, Sequence
from typing import Any

from fgpcore.model.memo import Memo, fingerprint
from fgpcore.model.problem import Problem
from fgpcore.studies.jobs import Job, Workers
from fgpcore.studies.records import no_problem_yet
from fgpcore.studies.seat import NoAccess, Seat, require_no_agreement
from fgpcore.studies.standing import Standing

_GRACE_SECONDS = 2.0  # an unwanted job may finish by then, which spares its worker


def question_key(task: str, problem: Problem | None, arguments: Sequence[Any]) -> str:
    return fingerprint(task, problem.key if problem else "", arguments)


class Desk:
    def __init__(self, workers: Workers) -> None:
        self.workers, self._lock = workers, threading.RLock()
        self._answers = Memo(200)
        self._wanted: dict[Hashable, Job] = {}  # by who is looking, and at what
        self._rounds: dict[int, tuple[str, Job]] = {}

    def ask(
        self,
        study: int,
        asker: Hashable,
        task: str,
        problem: Problem | None,
        arguments: Sequence[Any] = (),
        again: bool = False,
    ) -> Job:
        """The job for this question, begun if need be. It replaces the asker's last one."""
        key = (study, question_key(task, problem, arguments))
        with self._lock:
            job: Job | None = self._answers.get(key)
            if job is None or job.state == "cancelled" or (again and not job.is_running):
                self._answers.put(key, job := self.workers.submit(task, problem, arguments, study))
            if self._wanted.get(asker) is not job:
                self.withdraw(asker, _GRACE_SECONDS)
            self._wanted = {who: wanted for who, wanted in self._wanted.items() if wanted.is_running} | {
                asker: job
            }
            return job

    def withdraw(self, asker: Hashable, after: float = 0.0) -> None:
        """The asker's job is cancelled, unless someone else is waiting for it too."""

        def cancel_if_unwanted(job: Job) -> None:
            with self._lock:
                if job not in self._wanted.values():
                    job.cancel()

        with self._lock:
            job = self._wanted.pop(asker, None)
        if job and job.is_running:
            timer = threading.Timer(after, cancel_if_unwanted, [job])
            timer.daemon = True
            timer.start()

    def start_round(self, seat: Seat, comment: str = "") -> Job:
        """The round is saved when the solve ends, whether or not a browser is still open."""
        with self._lock:
            standing = _as_participant(seat)
            if standing.problem is None:
                raise no_problem_yet()
            if (
                standing.round and standing.round.result.status != "optimal"
            ):  # a second try may find another plan
                require_no_agreement(standing)
            key, job = self._rounds.get(standing.study, ("", None))
            if job and job.is_running and key == standing.problem.key:
                return job
            if job:
                job.cancel()
            job = self.workers.submit(
                "solve",
                standing.problem,
                (),
                standing.study,
                lambda done: seat.record_round(standing, done.items[-1], comment),
            )
            self._rounds[standing.study] = (standing.problem.key, job)
            return job

    def round_job(self, study: int) -> Job | None:
        return self._rounds.get(study, ("", None))[1]

    def cancel_round(self, seat: Seat) -> None:
        if job := self.round_job(_as_participant(seat).study):
            job.cancel()


def _as_participant(seat: Seat) -> Standing:
    standing = seat.standing()
    if not standing.role.takes_part:
        raise NoAccess("a view-only link cannot start or stop a solve", "Take a private copy to experiment.")
    return standing
