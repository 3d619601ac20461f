"""What the solvers can be asked, beside a plain `Model`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.classes import QUADRATIC, ProblemClass
from fgpcore.crisp.functions import Mask, Quadratic, Ratio, Vector
from fgpcore.crisp.region import Region
from fgpcore.solvers.answer import Answer, Face, Tie
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.space import Space

Measure = Literal["lowest", "total", "squares"]
Solve = Callable[[Any, Budget], Answer]


@dataclass(frozen=True, eq=False)
class Criterion:
    """The smallest of its pieces. It counts up to `cap`, and may not fall below `floor`."""

    pieces: tuple[Ratio, ...]
    weight: float = 1.0
    floor: float = -math.inf
    cap: float = 1.0
    name: str = ""

    def __call__(self, x: Vector) -> float:
        return min(self.cap, *(piece(x) for piece in self.pieces))

    def __mul__(self, times: float) -> Criterion:
        """The same criterion, in a unit that is this many times smaller."""
        pieces = tuple(piece * times for piece in self.pieces)
        return Criterion(pieces, self.weight, self.floor * times, self.cap * times, self.name)


def with_relative_weights(criteria: Sequence[Criterion]) -> list[Criterion]:
    """Weights count only in proportion; with the heaviest at 1, the gap is in the criteria's own unit."""
    heaviest = max((criterion.weight for criterion in criteria), default=1.0) or 1.0
    return [replace(criterion, weight=criterion.weight / heaviest) for criterion in criteria]


class Hold(NamedTuple):
    """Earlier criteria, whose measure must stay at `score`. They run from -1 to their cap of 0."""

    criteria: Sequence[Criterion]
    score: float


class Follower(NamedTuple):
    """Sets its `columns` so as to maximise an objective that is concave in them, under its `rows`."""

    objective: Quadratic
    columns: Mask
    rows: Sequence[int]


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Maximise a measure of the criteria over a space, keeping every ratio in `keep` at 0 or above.

    The measures: minus the largest weighted shortfall from the cap ("lowest"), the weighted sum of
    the criteria ("total"), and minus the weighted sum of squared shortfalls ("squares").
    """

    space: Space
    criteria: Sequence[Criterion]
    keep: Sequence[Ratio] = ()
    starts: Sequence[Vector] = ()  # worth trying; they need not be feasible, but must meet the holds
    measure: Measure = "lowest"
    holds: Sequence[Hold] = ()
    follower: Follower | None = None
    has_shortfall: Callable[[Vector], bool] | None = None  # tells a tiny one from rounding; see magnifying.py
    basis: Any = None
    guess: Answer | None = None  # to a similar subproblem

    @property
    def region(self) -> Region:
        return self.space.region

    @cached_property
    def problem_class(self) -> ProblemClass:
        """A condition on a linear ratio is a linear row."""
        held = (criterion for hold in self.holds for criterion in hold.criteria)
        rows = [QUADRATIC for condition in self.keep if not condition.is_linear_ratio]
        return ProblemClass.of(self.region, _named([*self.criteria, *held]), rows)

    @cached_property
    def conditions(self) -> list[Ratio]:
        floored = (criterion for criterion in self.criteria if criterion.floor > -math.inf)
        return [*self.keep, *(piece - criterion.floor for criterion in floored for piece in criterion.pieces)]

    @property
    def pieces(self) -> list[Ratio]:
        return [piece for criterion in self.criteria for piece in criterion.pieces]

    @cached_property
    def weighted(self) -> list[Criterion]:
        return [criterion for criterion in self.criteria if criterion.weight > 0]

    @cached_property
    def is_linear_ratio(self) -> bool:
        return self.space.is_linear_for([*self.pieces, *self.keep])

    @property
    def is_linear(self) -> bool:
        """A condition on a linear ratio is a linear row too."""
        return self.is_linear_ratio and all(piece.is_linear for piece in self.pieces)

    @cached_property
    def weighted_pieces(self) -> list[Ratio]:
        """The ratios whose smallest is the "lowest" measure. A criterion without a cap enters as it is."""
        return [
            (piece - criterion.cap if 0 < abs(criterion.cap) < math.inf else piece) * criterion.weight
            for criterion in self.weighted
            for piece in criterion.pieces
        ]

    @property
    def criteria_of_measure(self) -> Sequence[Criterion]:
        """Those whose sum, or sum of squares, is the measure: "lowest" has only one."""
        if self.measure == "lowest":
            return [Criterion(tuple(self.weighted_pieces), cap=self.ceiling)]
        return self.criteria

    @cached_property
    def ceiling(self) -> float:
        """What the measure would be with every criterion at its cap."""
        if self.measure == "total":
            return sum(criterion.weight * criterion.cap for criterion in self.weighted)
        is_open = self.weighted and all(criterion.cap == math.inf for criterion in self.weighted)
        return math.inf if is_open else 0.0

    def score(self, x: Vector) -> float:
        if self.measure == "lowest":
            return min([self.ceiling, *(piece(x) for piece in self.weighted_pieces)])
        return float(self._summed([criterion(x) for criterion in self.criteria]))

    def settled_on(self, face: Face | None) -> tuple[bool, ...]:
        """Return whether each criterion has a piece that is tight in all optima of their max-min."""
        if face is None or face.further is None or len(self.weighted) < len(self.criteria):
            return ()
        ends = np.cumsum([len(criterion.pieces) for criterion in self.criteria])  # their rows come first
        return tuple(bool(rows.any()) for rows in np.split(face.further, ends)[:-1])

    def scores(self, points: Vector) -> Vector:
        """Of each row at once. NaN for a point where a denominator is 0."""

        def smallest(ratios: Sequence[Ratio], cap: float) -> Vector:
            values = np.array([ratio.values(points) for ratio in ratios]).reshape(-1, len(points))
            return np.where(np.isfinite(values), values, np.nan).min(axis=0, initial=cap)

        with np.errstate(all="ignore"):
            if self.measure == "lowest":
                return smallest(self.weighted_pieces, self.ceiling)
            values = [smallest(criterion.pieces, criterion.cap) for criterion in self.criteria]
            return np.zeros(len(points)) + self._summed(values)

    def _summed(self, values: Sequence[float | Vector]) -> float | Vector:
        return sum(
            criterion.weight * (value if self.measure == "total" else -((criterion.cap - value) ** 2))
            for criterion, value in zip(self.criteria, values, strict=True)
        )

    def allows(self, x: Vector, tolerance: float = tolerances.SETTLED) -> bool:
        row_tolerance = min(max(tolerance, tolerances.ROW_NEARLY_EXACT), tolerances.ROW_KEPT)
        if not np.isfinite(x).all() or not self.region.violation(x) <= row_tolerance:
            return False
        return all(ratio.denominator(x) > 0 and _is_kept(ratio, x, tolerance) for ratio in self.conditions)

    def best_of(self, points: Iterable[Vector], tolerance: float = tolerances.SETTLED) -> Vector | None:
        """The earliest of the best allowed points."""
        tried = list(points)
        scores = self.scores(np.array(tried)) if tried else np.zeros(0)
        for at in np.argsort(-scores, kind="stable"):  # the check is the costly part, so the best go first
            if scores[at] > -math.inf and self.allows(tried[at], tolerance):
                earlier = (
                    tried[other] for other in range(at) if scores[other] >= scores[at] - tolerances.TIE
                )
                return next((x for x in earlier if self.allows(x, tolerance)), tried[at])
        return None

    def margins(self) -> Subproblem:
        """Its conditions as criteria: raising the worst-kept to 0 finds a plan that meets them all."""
        criteria = [Criterion((condition,), cap=0.0) for condition in self.conditions]
        return Subproblem(self.space, criteria, (), self.starts, basis=self.basis)


def _named(criteria: Iterable[Criterion]) -> list[tuple[str, Ratio]]:
    return [(criterion.name, piece) for criterion in criteria for piece in criterion.pieces]


def _is_kept(condition: Ratio, x: Vector, tolerance: float) -> bool:
    value = condition(x)
    return value >= -tolerance or value >= -tolerance - tolerances.ROUNDING * condition.magnitude(x)


class Extreme(NamedTuple):
    """The global maximum of one ratio. Its gap is in the ratio's own unit."""

    space: Space
    ratio: Ratio
    start: Vector  # any feasible point
    guess: Answer | None = None  # to a similar question
    is_worst: bool = False  # the ratio is a goal turned round

    @property
    def region(self) -> Region:
        return self.space.region

    @property
    def problem_class(self) -> ProblemClass:
        return ProblemClass.of(self.region, [("", self.ratio)])

    @property
    def at_start(self) -> Answer:
        """The answer where nothing better is found."""
        return Answer("feasible", self.start, self.ratio(self.start))


class Efficient(NamedTuple):
    """An efficient plan among those that the subproblem allows, favouring the larger sum of its criteria."""

    subproblem: Subproblem
    start: Vector  # one of those plans
    face: Face | None = None  # known to hold them all
    is_thorough: bool = True  # otherwise any efficient plan will do where the sum is not concave

    @property
    def region(self) -> Region:
        return self.subproblem.region

    @property
    def problem_class(self) -> ProblemClass:
        return self.subproblem.problem_class


class Phase(NamedTuple):
    """One step of a tie-break. Weights count only in a sum of squares, and a max-min needs caps of 0."""

    criteria: Sequence[Criterion]
    measure: Measure


def fairest(criteria: Sequence[Criterion]) -> list[Phase]:
    """Return the phases that raise the worst-off criterion, then the sum, and then even out the rest."""
    measures: tuple[Measure, ...] = ("lowest", "total", "squares") if len(criteria) > 1 else ("total",)
    return [Phase(criteria, measure) for measure in measures if criteria]


class TieBreak(NamedTuple):
    """The best plan by each phase in turn, among those that keep the subproblem's conditions and holds."""

    tied: Subproblem
    phases: Sequence[Phase]
    start: Vector  # one of those plans
    face: Face | None = None  # known to hold them all

    @property
    def region(self) -> Region:
        return self.tied.region

    @property
    def problem_class(self) -> ProblemClass:
        return replace(
            self.tied, criteria=[own for phase in self.phases for own in phase.criteria]
        ).problem_class

    @property
    def at_start(self) -> Answer:
        """The answer where the tie could not be broken."""
        names = dict.fromkeys(criterion.name for phase in self.phases for criterion in phase.criteria)
        return Answer("feasible", self.start, ties=(Tie(left=tuple(names)),))
