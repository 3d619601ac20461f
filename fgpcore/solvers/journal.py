"""The record of a solve: which steps it took, how long each took, and what cut any short."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from fgpcore.solvers.answer import Declined, SolverError

LOG = logging.getLogger("fgpcore.route")


@dataclass
class Step:
    """Like steps within one step are counted together."""

    name: str
    seconds: float = 0.0
    count: int = 1
    inner: dict[str, Step] = field(default_factory=dict)
    trouble: str = ""

    def add(self, step: Step) -> None:
        known = self.inner.setdefault(step.name + step.trouble, step)
        if known is not step:
            known.seconds += step.seconds
            known.count += step.count
            for each in step.inner.values():
                known.add(each)

    @property
    def route(self) -> tuple[str, ...]:
        """The names of the steps within it that did their work."""
        done = (step for step in self.inner.values() if not step.trouble)
        return tuple(dict.fromkeys(name for step in done for name in (step.name, *step.route)))

    def log(self, depth: int = 1) -> None:
        times = f" ×{self.count}" if self.count > 1 else ""
        LOG.info("%8.3f s %s%s%s%s", self.seconds, "  " * depth, self.name, times, self.trouble)
        for step in self.inner.values():
            step.log(depth + 1)


@dataclass
class Journal:
    ran_out: bool = False  # some step was left unproven at the end of its share of the time
    failure: SolverError | None = None  # the last that was survived
    _open: list[Step] = field(default_factory=list)

    @contextmanager
    def step(self, name: str) -> Iterator[Step]:
        step = Step(name)
        started = time.perf_counter()
        self._open.append(step)
        try:
            yield step
        except (Declined, SolverError) as error:
            step.trouble = f" ({error})"
            raise
        finally:
            step.seconds = time.perf_counter() - started
            self._open.pop()
            if self._open:
                self._open[-1].add(step)
            elif LOG.isEnabledFor(logging.INFO):
                step.log()
