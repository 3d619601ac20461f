"""What a solve may spend, and what it returns."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from fgpcore.model.functions import Vector

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "undefined", "stopped"]
Report = Callable[[str], None]


class SolverError(RuntimeError):
    """A solver gave up for a reason other than time."""


def silent(_: str) -> None:
    """The report that tells nobody."""


@dataclass(frozen=True)
class Effort:
    """`deadline` ends everything; `proof_deadline` only branch and bound, to leave time for later steps."""

    deadline: float
    proof_deadline: float
    gap: float = 1e-4
    report: Report = silent

    @classmethod
    def of(cls, seconds: float, gap: float = 1e-4, report: Report = silent) -> Effort:
        deadline = time.monotonic() + seconds
        return cls(deadline, deadline, gap, report)

    @property
    def seconds(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    @property
    def proof_seconds(self) -> float:
        return max(0.0, self.proof_deadline - time.monotonic())

    def share(self, fraction: float, most: float = math.inf) -> Effort:
        seconds = min(most, self.proof_seconds * min(1.0, fraction))
        return replace(self, proof_deadline=time.monotonic() + seconds)

    def one_of(self, steps_left: int) -> Effort:
        """Most steps are quick, so each may take more than an even share."""
        return self.share(2.5 / (steps_left + 1.5))

    def without_proofs(self) -> Effort:
        return replace(self, proof_deadline=0.0)


@dataclass(frozen=True, eq=False)
class Outcome:
    """Of a maximisation: nothing feasible exceeds `value` by more than `gap`.

    With status "unbounded", `value` is approached from `point` along `ray` but never reached; it
    may be finite.
    """

    status: Status
    point: Vector | None = None
    value: float = math.nan
    gap: float = math.inf
    ray: Vector | None = None
    unique: bool = False  # proven to be the only optimal point
    basis: Any = None  # lets a similar linear program start from here

    @property
    def proven(self) -> bool:
        return self.status not in ("feasible", "stopped")

    @property
    def x(self) -> Vector:
        assert self.point is not None
        return self.point
