"""Convex subproblems: concave criteria, and ratios such as a concave amount over a convex one.

Each function gives None for a subproblem that is not convex, or whose solve failed: SCIP takes it then.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.model.functions import Quadratic, Vector
from fgpcore.solvers.active_set import Peak
from fgpcore.solvers.conic import maximize_concave
from fgpcore.solvers.curvature import as_squares, is_concave
from fgpcore.solvers.faces import Face
from fgpcore.solvers.outcome import Budget, Outcome
from fgpcore.solvers.subproblem import Measure, Subproblem

_MOST_STEPS = 30
_MOST_DENSE = 600  # free variables, for the test of uniqueness


def maximize(subproblem: Subproblem, measure: Measure, budget: Budget) -> Outcome | None:
    """The optimum, or None if the subproblem cannot be shown to be convex."""
    if subproblem.space.region.integer.any():
        return None
    x = subproblem.best_of(subproblem.starts, measure, tolerances.SETTLED_LOCAL)
    if x is None:
        inside = _any_plan(subproblem, budget)
        if inside is None or inside.point is None:
            return inside
        x = inside.x
    if subproblem.score(x, measure) >= subproblem.ceiling(measure):
        return Outcome("optimal", x, subproblem.score(x, measure), 0.0)
    return (
        _raise_lowest(subproblem, x, budget)
        if measure == "lowest"
        else _raise_total(subproblem, measure, x, budget)
    )


def _any_plan(subproblem: Subproblem, budget: Budget) -> Outcome | None:
    anywhere = subproblem.space.anywhere(budget)
    if anywhere.point is None or not subproblem.conditions:
        return anywhere
    margins = replace(subproblem.margins(), starts=[*subproblem.starts, anywhere.x])
    found = maximize(margins, "lowest", budget)
    return Outcome("infeasible") if found and found.value < -tolerances.SETTLED_LOCAL else found


def _raise_lowest(subproblem: Subproblem, x: Vector, budget: Budget) -> Outcome | None:
    """Dinkelbach's method. The rows need be concave only at the levels that it passes."""
    ceiling, size = subproblem.ceiling("lowest"), subproblem.space.size
    for _ in range(_MOST_STEPS):
        level = subproblem.score(x, "lowest")
        rises = [rival.rise(level, x) for rival in subproblem.rivals]
        stretch = max(rival.denominator(x) / rival.least for rival in subproblem.rivals)
        if not all(map(is_concave, rises)):
            return None
        if len(rises) == 1 and ceiling == math.inf:
            model = _Model(subproblem, x, rises[0], [], [], [])
        else:
            helper = Quadratic.variable(size, size + 1)
            rows = [rise.widened(1) - helper for rise in rises]
            model = _Model(subproblem, x, helper, rows, [ceiling - level], [0.0])
        peak = model.solve(budget)
        if peak is None:
            return None
        x = peak.point[:size]
        score, rise = subproblem.score(x, "lowest"), min(rise(x) for rise in rises)
        if score < level - tolerances.NEGLIGIBLE:
            return None
        gap = max(0.0, min(ceiling, level + max(rise, tolerances.NO_GAIN) * stretch) - score)
        # Each step about squares the error, so the one that rose this little has ended far closer.
        if (
            all(rival.denominator.degree == 0 for rival in subproblem.rivals)
            or score >= ceiling - tolerances.NO_GAIN
        ):
            return model.with_ties(Outcome("optimal", x, score, 0.0), peak)
        if rise <= tolerances.DEFAULT_GAP and gap <= budget.gap / 10:
            return model.with_ties(Outcome("optimal", x, score, gap * (gap > tolerances.SETTLED)), peak)
        if rise <= tolerances.NO_GAIN:
            return None
    return None


def _raise_total(subproblem: Subproblem, measure: Measure, x: Vector, budget: Budget) -> Outcome | None:
    if any(piece.denominator.degree or not is_concave(piece.numerator) for piece in subproblem.pieces):
        return None
    size, criteria = (
        subproblem.space.size,
        [criterion for criterion in subproblem.criteria if criterion.weight > 0],
    )
    rows, objective = [], Quadratic.number(0.0, size + len(criteria))
    for at, criterion in enumerate(criteria, size):
        # The helper stands for the criterion itself, or for minus its shortfall where that is squared.
        helper, shift = (
            Quadratic.variable(at, size + len(criteria)),
            criterion.cap if measure == "squares" else 0.0,
        )
        rows += [piece.rise(shift, x).widened(len(criteria)) - helper for piece in criterion.pieces]
        square = replace(helper * 0.0, pairs=np.array([[at, at]]), weights=-np.ones(1))
        objective += (square if measure == "squares" else helper) * criterion.weight
    shifts = [criterion.cap if measure == "squares" else 0.0 for criterion in criteria]
    ceilings, values = (
        [f(criterion) - shift for criterion, shift in zip(criteria, shifts, strict=True)]
        for f in (lambda a: a.cap, lambda a: a(x))
    )
    peak = _Model(subproblem, x, objective, rows, ceilings, values).solve(budget)
    if (
        peak is None
        or (score := subproblem.score(peak.point[:size], measure))
        < subproblem.score(x, measure) - tolerances.NEGLIGIBLE
    ):
        return None
    return Outcome("optimal", peak.point[:size], score, 0.0)


class _Model:
    """The subproblem's region and concave conditions, with helper columns that run up to `caps`.

    A condition that is not concave is left out, and the answer stands only if it meets that one too.
    """

    def __init__(
        self,
        subproblem: Subproblem,
        x: Vector,
        objective: Quadratic,
        rows: Sequence[Quadratic],
        ceilings: Sequence[float],
        values: Sequence[float],
    ) -> None:
        self.subproblem, self.objective, self.start = subproblem, objective, np.concatenate([x, values])
        self.region = subproblem.space.region
        if ceilings:
            self.region = self.region.with_columns(np.full(len(ceilings), -math.inf), np.array(ceilings))
        conditions = [condition.rise(0.0, x) for condition in subproblem.conditions]
        self.rows = [*rows, *(row.widened(len(ceilings)) for row in conditions if row.degree < 2)]
        self.spare = [row.widened(len(ceilings)) for row in conditions if row.degree == 2]

    def solve(self, budget: Budget) -> Peak | None:
        """Curved conditions are costly and seldom bind, so each joins only once it has been broken."""
        while peak := maximize_concave(self.region, self.objective, self.rows, self.start, budget):
            broken = [row for row in self.spare if row(peak.point) < -tolerances.SETTLED]
            if not broken:
                return (
                    peak
                    if self.subproblem.allows(
                        peak.point[: self.subproblem.space.size], tolerances.SETTLED_LOCAL
                    )
                    else None
                )
            if not all(map(is_concave, broken)):
                return None
            self.rows += broken
            self.spare = [row for row in self.spare if row not in broken]
        return None

    def with_ties(self, outcome: Outcome, peak: Peak) -> Outcome:
        size, point = self.subproblem.space.size, peak.point
        binding = [row for row, binds in zip(self.rows, peak.binding, strict=True) if binds]
        parts = [as_squares(f) for f in (self.objective, *binding) if f.degree == 2]
        bends = [part for part in parts if part is not None]
        fixed = np.any([peak.at_lower, peak.at_upper, *(part.determined for part in bends)], axis=0)
        level = sparse.vstack([sparse.csr_array((0, len(point))), *(part.rows for part in bends)], "csr")
        level = level[np.flatnonzero(abs(level) @ ~fixed)]
        free = np.flatnonzero(~fixed)
        if len(free) > _MOST_DENSE:
            return outcome
        slopes = [
            f.gradient(point) for f in (self.objective, *binding) if f.degree < 2 or f is not self.objective
        ]
        tight = self.region.matrix[np.flatnonzero(peak.tight)]
        equations = np.vstack(
            [tight[:, free].toarray(), level[:, free].toarray(), *(s[free] for s in slopes)]
        )
        if _rank(equations) == len(free):
            return replace(outcome, unique=True)
        before, level = np.random.default_rng(0).normal(size=size), level[:, :size]
        after, moving = np.where(fixed[:size], 0.0, before), free[free < size]
        spanned = level[:, moving].toarray()
        after[moving] -= np.linalg.lstsq(spanned, spanned @ after[moving])[0] if spanned.size else 0.0
        return replace(outcome, face=Face(outcome.x, fixed[:size], peak.tight, level, (before, after)))


def _rank(rows: Vector) -> int:
    if not rows.size:
        return 0
    for axis in (1, 0, 1):
        sizes = abs(rows).max(axis=axis, keepdims=True)
        rows = rows / np.where(sizes > 0, sizes, 1.0)
    return int(np.linalg.matrix_rank(rows, tolerances.NEGLIGIBLE))
