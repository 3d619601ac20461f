"""What the searches are asked: aims to raise, and conditions to keep."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from fgpcore.model import tolerances
from fgpcore.model.functions import Ratio, Vector
from fgpcore.solvers.faces import Face
from fgpcore.solvers.outcome import Outcome
from fgpcore.solvers.space import Space

Measure = Literal["lowest", "total", "squares"]


@dataclass(frozen=True, eq=False)
class Aim:
    """Something to raise: the smallest of its pieces.

    It counts up to `cap`, and may not fall below `floor`.
    """

    pieces: tuple[Ratio, ...]
    weight: float = 1.0
    floor: float = -math.inf
    cap: float = 1.0
    name: str = ""

    def __call__(self, x: Vector) -> float:
        return min(self.cap, *(piece(x) for piece in self.pieces))


@dataclass(frozen=True, eq=False)
class Task:
    """Maximise a measure of the aims over a space, keeping every ratio in `keep` at 0 or above.

    The measures: minus the largest weighted shortfall from the cap ("lowest"), the weighted sum of
    the aims ("total"), and minus the weighted sum of squared shortfalls ("squares").
    """

    space: Space
    aims: Sequence[Aim]
    keep: Sequence[Ratio] = ()
    starts: Sequence[Vector] = ()  # worth trying; they need not be feasible
    basis: Any = None
    guess: Outcome | None = None  # the answer to a similar task

    @cached_property
    def conditions(self) -> list[Ratio]:
        floors = [piece - aim.floor for aim in self.aims if aim.floor > -math.inf for piece in aim.pieces]
        return [*self.keep, *floors]

    @property
    def pieces(self) -> list[Ratio]:
        return [piece for aim in self.aims for piece in aim.pieces]

    @cached_property
    def is_linear_ratio(self) -> bool:
        return all(ratio.is_linear_ratio for ratio in (*self.pieces, *self.keep))

    @cached_property
    def rivals(self) -> list[Ratio]:
        """The ratios whose smallest is the "lowest" measure. An aim without a cap enters as it is."""
        return [
            (piece - aim.cap if aim.cap < math.inf else piece) * aim.weight
            for aim in self.aims
            if aim.weight > 0
            for piece in aim.pieces
        ]

    def ceiling(self, measure: Measure) -> float:
        """What the measure would be with every aim at its cap."""
        weighted = [aim for aim in self.aims if aim.weight > 0]
        if measure == "total":
            return sum(aim.weight * aim.cap for aim in weighted)
        return math.inf if weighted and all(aim.cap == math.inf for aim in weighted) else 0.0

    def score(self, x: Vector, measure: Measure) -> float:
        if measure == "lowest":
            return min([self.ceiling(measure), *(rival(x) for rival in self.rivals)])
        if measure == "total":
            return sum(aim.weight * aim(x) for aim in self.aims)
        return -sum(aim.weight * (aim.cap - aim(x)) ** 2 for aim in self.aims)

    def allows(self, x: Vector, tolerance: float = tolerances.SETTLED) -> bool:
        row_tolerance = min(max(tolerance, tolerances.ROW_KEPT / 10), tolerances.ROW_KEPT)
        if not np.isfinite(x).all() or not self.space.region.violation(x) <= row_tolerance:
            return False
        return all(ratio.denominator(x) > 0 and _is_kept(ratio, x, tolerance) for ratio in self.conditions)

    def best_of(
        self, points: Iterable[Vector], measure: Measure, tolerance: float = tolerances.SETTLED
    ) -> Vector | None:
        """The earliest of the best allowed points."""
        best, best_score = None, -math.inf
        for x in points:
            with suppress(ZeroDivisionError):  # a point outside the region
                score = self.score(x, measure)
                if score > best_score + tolerances.TIE and self.allows(x, tolerance):
                    best, best_score = x, score
        return best

    def on(self, face: Face, x: Vector) -> Task:
        """The same task among the optima of an earlier solve, of which `x` is one."""
        region = face.within(self.space.region)
        if region.violation(x) > tolerances.ROW_KEPT / 10:
            return self
        aims = [replace(aim, pieces=tuple(map(face.flattened, aim.pieces))) for aim in self.aims]
        return replace(
            self, space=Space(region), aims=aims, keep=[face.flattened(ratio) for ratio in self.keep]
        )

    def magnified(self, times: float) -> Task:
        """The same task, with every aim measured in a smaller unit."""
        aims = [
            Aim(
                tuple(piece * times for piece in aim.pieces),
                aim.weight,
                aim.floor * times,
                aim.cap * times,
                aim.name,
            )
            for aim in self.aims
        ]
        return replace(self, aims=aims)

    def with_relative_weights(self) -> Task:
        """Weights count only in proportion; with the heaviest at 1, the gap is in the aims' own unit."""
        heaviest = max((aim.weight for aim in self.aims), default=1.0) or 1.0
        return replace(self, aims=[replace(aim, weight=aim.weight / heaviest) for aim in self.aims])

    def no_worse_than(self, x: Vector) -> Task:
        """The plans in which no aim is lower than at `x`, with every aim counting alike."""
        aims = [replace(aim, weight=1.0, floor=aim(x)) for aim in self.aims]
        return replace(self, aims=aims, starts=[x])


def _is_kept(condition: Ratio, x: Vector, tolerance: float) -> bool:
    value = condition(x)
    return value >= -tolerance or value >= -tolerance - tolerances.ROUNDING * condition.magnitude(x)
