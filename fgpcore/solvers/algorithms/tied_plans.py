"""The plans that are as good as one plan, as a polyhedron that each phase of a tie-break narrows.

A concave function is constant on a convex set only along directions in which it does not bend. So a curved
function that must keep its value is flattened: its products are held, and the rest of it is linear. Where it
is not concave, that keeps only some of the tied plans.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio, Vector, marked, stacked
from fgpcore.crisp.model import Model, Row
from fgpcore.solvers.answer import Face
from fgpcore.solvers.questions import Criterion, Subproblem
from fgpcore.solvers.reductions.epigraph import Minimum, add_minimums
from fgpcore.solvers.reductions.free_columns import FreeColumns
from fgpcore.solvers.reductions.optimal_face import on_face
from fgpcore.solvers.reductions.straightening import straightened, unbent


class TiedPlans:
    """`x` is one of them. Each condition in `keep` stays at 0 or above, and each total as high as at `x`."""

    def __init__(self, tied: Subproblem, x: Vector, face: Face | None) -> None:
        self.region, self.x = tied.region, x
        self.keep = list(tied.conditions)
        self.totals = [[c for c in hold.criteria if c.weight] for hold in tied.holds]
        self.narrow_to(face)
        if (
            face is None and self.region.atoms
        ):  # with no duals to tell, any curved row that binds may hold `x`
            is_binding = self.region.row_slack(x) <= tolerances.ROW_KEPT
            self.region = straightened(self.region, x, self.region.column_terms(is_binding.astype(float)) > 0)
        self.flatten([])

    @property
    def conditions(self) -> list[Ratio]:
        """Those to keep, with room for their rounding, which could otherwise hide every plan but `x`."""
        x = self.x
        rooms = (tolerances.ROUNDING * c.magnitude(x) * math.sqrt(1 + len(c.used)) for c in self.keep)
        return [c - (min(0.0, c(x)) - room) for c, room in zip(self.keep, rooms, strict=True)]

    @property
    def face(self) -> Face:
        region = self.region
        return Face(self.x, region.lower == region.upper, region.row_lower == region.row_upper)

    def narrow_to(self, face: Face | None) -> None:
        if face is not None:
            region = on_face(self.region, face._replace(level=None))
            self.region = region if region.violation(self.x) <= tolerances.ROW_EXACT else self.region

    def hold_each(self, criteria: Sequence[Criterion], levels: Sequence[float]) -> None:
        for criterion, level in zip(criteria, levels, strict=True):
            self.keep += [piece - min(level, piece(self.x)) for piece in criterion.pieces]

    def flatten(self, criteria: Sequence[Criterion]) -> list[Criterion]:
        """Make every condition and total linear, and return these criteria as linear ones too."""
        level: list[sparse.csr_array] = []
        fixed = np.zeros(self.region.size, bool)
        if self.region.atoms:
            pieces = (piece for own in (*self.totals, criteria) for each in own for piece in each.pieces)
            used = [column for ratio in (*self.keep, *pieces) for column in ratio.used.tolist()]
            self.region = straightened(self.region, self.x, marked(used, len(fixed)))

        def straight(function: Quadratic) -> Quadratic:
            if function.degree == 2:
                columns, rows = unbent(function, len(fixed))
                fixed[columns] = True
                level.append(rows)
            return function.tangent(self.x)

        def linear(criterion: Criterion) -> Criterion:
            for piece in criterion.pieces:
                straight(piece.numerator)
                if piece.denominator.degree:
                    level.append(stacked([straight(piece.denominator)], len(fixed)))
            return replace(criterion, pieces=tuple(Ratio.whole(p.tangent(self.x)) for p in criterion.pieces))

        self.keep = [
            c if c.is_linear else Ratio.whole(straight(c.parametric(0.0, self.x))) for c in self.keep
        ]
        self.totals = [[*map(linear, total)] for total in self.totals]
        flat = [*map(linear, criteria)]
        self.region = self.region.within(np.where(fixed, self.x, -np.inf), np.where(fixed, self.x, np.inf))
        for rows in (rows for rows in level if rows.shape[0]):
            self.region = self.region.with_more_rows(rows, rows @ self.x, rows @ self.x)
        return flat

    def lifted(self, criteria: Sequence[Criterion] = (), holds_whole_numbers: bool = False) -> FreeColumns:
        """Return them as a region whose last columns stand for these criteria. All must be linear."""
        region, x = self.region, self.x
        if holds_whole_numbers:
            region = region.within(*(np.where(region.integer, x, far) for far in (-np.inf, np.inf))).relaxed()
        model = Model(region, [Row(condition.parametric(0.0, x)) for condition in self.keep])
        values: list[float] = []
        for own in (*self.totals, criteria):
            now = [criterion(x) for criterion in own]
            add_minimums(
                model, [Minimum([p.parametric(0.0, x) for p in c.pieces], c.weight, upper=c.cap) for c in own]
            )
            if own is not criteria:
                model.rows.append(Row(model.objective, float(np.dot([c.weight for c in own], now))))
            values += now
        return FreeColumns(model.as_region(), np.append(x, values))

    def move_to(self, x: Vector) -> None:
        """Take this plan, without any hair that keeps it off a bound, which later rows would be judged by."""
        region = self.region
        hair = tolerances.SETTLED * np.minimum(region.upper - region.lower, region.distances(x).max())
        clean = np.where(
            x - region.lower <= hair, region.lower, np.where(region.upper - x <= hair, region.upper, x)
        )
        clean = region.settled(clean)
        held = [*self.keep, *(piece for total in self.totals for own in total for piece in own.pieces)]
        is_harmless = all(ratio(clean) >= ratio(x) - tolerances.SETTLED for ratio in held)
        self.x = clean if is_harmless and region.violation(clean) <= tolerances.ROW_EXACT else x

    def plan(self, free: FreeColumns, point: Vector) -> Vector:
        """Return a point of a lifted region as a plan."""
        return self.region.settled(free.outward(point)[: self.region.size])
