"""What the searches are asked: criteria to raise, and conditions to keep."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.model.functions import Ratio, Vector
from fgpcore.solvers.faces import Face
from fgpcore.solvers.outcome import Outcome
from fgpcore.solvers.space import Space

Measure = Literal["lowest", "total", "squares"]


@dataclass(frozen=True, eq=False)
class Criterion:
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


def owners_of_pieces(criteria: Sequence[Criterion]) -> list[int]:
    """For each piece in turn, the position of its criterion."""
    return [at for at, criterion in enumerate(criteria) for _ in criterion.pieces]


def with_relative_weights(criteria: Sequence[Criterion]) -> list[Criterion]:
    """Weights count only in proportion; with the heaviest at 1, the gap is in the criteria's own unit."""
    heaviest = max((criterion.weight for criterion in criteria), default=1.0) or 1.0
    return [replace(criterion, weight=criterion.weight / heaviest) for criterion in criteria]


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Maximise a measure of the criteria over a space, keeping every ratio in `keep` at 0 or above.

    The measures: minus the largest weighted shortfall from the cap ("lowest"), the weighted sum of
    the criteria ("total"), and minus the weighted sum of squared shortfalls ("squares").
    """

    space: Space
    criteria: Sequence[Criterion]
    keep: Sequence[Ratio] = ()
    starts: Sequence[Vector] = ()  # worth trying; they need not be feasible
    basis: Any = None
    guess: Outcome | None = None  # the answer to a similar subproblem

    @cached_property
    def conditions(self) -> list[Ratio]:
        floors = [
            piece - criterion.floor
            for criterion in self.criteria
            if criterion.floor > -math.inf
            for piece in criterion.pieces
        ]
        return [*self.keep, *floors]

    @property
    def pieces(self) -> list[Ratio]:
        return [piece for criterion in self.criteria for piece in criterion.pieces]

    @cached_property
    def is_linear_ratio(self) -> bool:
        return all(ratio.is_linear_ratio for ratio in (*self.pieces, *self.keep))

    @cached_property
    def rivals(self) -> list[Ratio]:
        """The ratios whose smallest is the "lowest" measure. A criterion without a cap enters as it is."""
        return [
            (piece - criterion.cap if criterion.cap < math.inf else piece) * criterion.weight
            for criterion in self.criteria
            if criterion.weight > 0
            for piece in criterion.pieces
        ]

    def ceiling(self, measure: Measure) -> float:
        """What the measure would be with every criterion at its cap."""
        weighted = [criterion for criterion in self.criteria if criterion.weight > 0]
        if measure == "total":
            return sum(criterion.weight * criterion.cap for criterion in weighted)
        return math.inf if weighted and all(criterion.cap == math.inf for criterion in weighted) else 0.0

    def score(self, x: Vector, measure: Measure) -> float:
        if measure == "lowest":
            return min([self.ceiling(measure), *(rival(x) for rival in self.rivals)])
        return float(self._summed([criterion(x) for criterion in self.criteria], measure))

    def _scores(self, points: Vector, measure: Measure) -> Vector:
        """Of each row at once. NaN for a point where a denominator is 0."""

        def smallest(ratios: Sequence[Ratio], cap: float) -> Vector:
            values = np.array([ratio.values(points) for ratio in ratios]).reshape(-1, len(points))
            return np.where(np.isfinite(values), values, np.nan).min(axis=0, initial=cap)

        with np.errstate(all="ignore"):
            if measure == "lowest":
                return smallest(self.rivals, self.ceiling(measure))
            values = [smallest(criterion.pieces, criterion.cap) for criterion in self.criteria]
            return np.zeros(len(points)) + self._summed(values, measure)

    def _summed(self, values: Sequence[float | Vector], measure: Measure) -> float | Vector:
        return sum(
            criterion.weight * (value if measure == "total" else -((criterion.cap - value) ** 2))
            for criterion, value in zip(self.criteria, values, strict=True)
        )

    def allows(self, x: Vector, tolerance: float = tolerances.SETTLED) -> bool:
        row_tolerance = min(max(tolerance, tolerances.ROW_KEPT / 10), tolerances.ROW_KEPT)
        if not np.isfinite(x).all() or not self.space.region.violation(x) <= row_tolerance:
            return False
        return all(ratio.denominator(x) > 0 and _is_kept(ratio, x, tolerance) for ratio in self.conditions)

    def best_of(
        self, points: Iterable[Vector], measure: Measure, tolerance: float = tolerances.SETTLED
    ) -> Vector | None:
        """The earliest of the best allowed points."""
        best, best_score, tried = None, -math.inf, list(points)
        for x, score in zip(tried, self._scores(np.array(tried), measure) if tried else (), strict=True):
            if score > best_score + tolerances.TIE and self.allows(x, tolerance):
                best, best_score = x, score
        return best

    def on(self, face: Face, x: Vector) -> Subproblem:
        """The same subproblem among the optima of an earlier solve, of which `x` is one."""
        region = face.within(self.space.region)
        if region.violation(x) > tolerances.ROW_KEPT / 10:
            return self
        criteria = [
            replace(criterion, pieces=tuple(map(face.flattened, criterion.pieces)))
            for criterion in self.criteria
        ]
        return replace(
            self, space=Space(region), criteria=criteria, keep=[face.flattened(ratio) for ratio in self.keep]
        )

    def magnified(self, times: float) -> Subproblem:
        """The same subproblem, with every criterion measured in a smaller unit."""
        criteria = [
            Criterion(
                tuple(piece * times for piece in criterion.pieces),
                criterion.weight,
                criterion.floor * times,
                criterion.cap * times,
                criterion.name,
            )
            for criterion in self.criteria
        ]
        return replace(self, criteria=criteria)

    def margins(self) -> Subproblem:
        """Its conditions as criteria: raising the worst-kept to 0 finds a plan that meets them all."""
        criteria = [Criterion((condition,), cap=0.0) for condition in self.conditions]
        return Subproblem(self.space, criteria, (), self.starts, self.basis)

    def no_worse_than(self, x: Vector) -> Subproblem:
        """The plans in which no criterion is lower than at `x`, with every criterion counting alike."""
        criteria = [replace(criterion, weight=1.0, floor=criterion(x)) for criterion in self.criteria]
        return replace(self, criteria=criteria, starts=[x])


def _is_kept(condition: Ratio, x: Vector, tolerance: float) -> bool:
    value = condition(x)
    return value >= -tolerance or value >= -tolerance - tolerances.ROUNDING * condition.magnitude(x)
