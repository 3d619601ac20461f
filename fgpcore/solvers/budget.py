"""What a solve may spend."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fgpcore.basics.tolerances import DEFAULT_GAP
from fgpcore.solvers.journal import LOG, Journal


class BestValue(NamedTuple):
    goal: str
    value: float


Report = Callable[[str | BestValue], None]  # hears of each step, and of each goal's best as it is found

_BRIEF_SECONDS = 0.5
_BRIEF_SHARE = 0.1
_LAST_TRY_SHARE = 0.97  # the rest finishes the plan
_NEARLY_OUT_SECONDS = 0.05  # solvers stop a little before their limit


def silent(_: object) -> None:
    """The report that tells nobody."""


@dataclass(frozen=True)
class Budget:
    """`deadline` ends everything; `proof_deadline` only branch and bound, to leave time for later steps."""

    deadline: float
    proof_deadline: float
    gap: float = DEFAULT_GAP
    listener: Report = silent
    is_last_try: bool = False  # there is a plan already, so a step may take all the time that is left
    is_careful: bool = False  # an answer has failed its check, so no shortcut is trusted
    is_brief: bool = False  # no plan depends on the answer
    journal: Journal = field(default_factory=Journal)

    @classmethod
    def of(cls, seconds: float, gap: float = DEFAULT_GAP, report: Report = silent) -> Budget:
        deadline = time.monotonic() + seconds
        return cls(deadline, deadline, gap, report)

    def report(self, step: str) -> None:
        LOG.info("%s", step)
        self.listener(step)

    @property
    def seconds(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def proof_seconds(self) -> float:
        return max(0.0, self.proof_deadline - time.monotonic())

    @property
    def is_spent(self) -> bool:
        return self.proof_seconds < _NEARLY_OUT_SECONDS

    def share(self, fraction: float, most: float = math.inf) -> Budget:
        """A part of the time for proofs, and `most` seconds at most."""
        fraction = max(fraction, _LAST_TRY_SHARE) if self.is_last_try else fraction
        seconds = min(most, self.proof_seconds * min(1.0, fraction))
        return replace(self, proof_deadline=time.monotonic() + seconds)

    def one_of(self, steps_left: int) -> Budget:
        """Most steps are quick, so each may take more than an even share."""
        return self.share(2.5 / (steps_left + 1.5))

    def until(self, fraction: float) -> Budget:
        """A part of the time for everything, linear programs too."""
        deadline = time.monotonic() + fraction * self.seconds
        return replace(self, deadline=deadline, proof_deadline=min(deadline, self.proof_deadline))

    def briefly(self, count: int) -> Budget:
        """For `count` figures that are shown but not used: a moment, whatever kind of solve they need."""
        fraction = min(_BRIEF_SHARE, _BRIEF_SECONDS * (1 + count) / (self.seconds or 1.0))
        return replace(self.until(fraction), is_brief=True)

    def without_proofs(self) -> Budget:
        return replace(self, proof_deadline=0.0)
