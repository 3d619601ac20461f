"""Max-min of linear ratios, by the generalised Dinkelbach method (Crouzeix, Ferland and Schaible, 1985).

At a level λ and a plan x̄, one linear program gives

    F(λ) = max over x of  min over i of  (Nᵢ(x) - λ·Dᵢ(x)) / Dᵢ(x̄)

Its plan sets the next level, and λ is the optimum when F(λ) = 0. Linear criteria take one step.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector
from fgpcore.solvers.algorithms.warm_epigraph import WarmEpigraph
from fgpcore.solvers.answer import Answer, Face, Status
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Subproblem
from fgpcore.solvers.reductions.epigraph import Minimum
from fgpcore.solvers.space import Space

MOST_STEPS = 60


def solve(subproblem: Subproblem, budget: Budget, steps: int = MOST_STEPS) -> Answer:
    best = subproblem.best_of(subproblem.starts)
    score = -math.inf if best is None else subproblem.score(best)
    if score >= subproblem.ceiling - tolerances.SETTLED:
        return Answer("optimal", best, score, 0.0, basis=subproblem.basis)
    search = _Levels(subproblem, budget, best, score)
    for _ in range(steps):
        if answer := search.step():
            return answer
    return search.answer()


class _Levels:
    """`best` is the incumbent. `level` and `near` are λ and x̄, and may be a guess above it."""

    def __init__(self, subproblem: Subproblem, budget: Budget, best: Vector | None, score: float) -> None:
        self.subproblem = subproblem
        self.budget = budget
        self.best, self.score = best, score
        self.level, self.near = score, best
        self.gap = math.inf
        self.face: Face | None = None
        self.is_linear = all(piece.is_linear for piece in subproblem.weighted_pieces)
        guess = subproblem.guess or (None if self.is_linear else _without_rows(subproblem, budget))
        if guess and guess.value >= score:
            self.level, self.near = guess.value, guess.point
            subproblem = replace(subproblem, basis=guess.basis)
        elif best is None:
            self.level = min(subproblem.ceiling, 0.0)
            self.near = next(iter(subproblem.starts), None)
        self.program = WarmEpigraph(subproblem, 1, may_relax=False)
        self.engine = self.program.engine
        self.engine.expect_few_pivots(subproblem.guess is not None)

    def step(self) -> Answer | None:
        """None while there is more to gain."""
        subproblem, level = self.subproblem, self.level
        most = 2 * (subproblem.ceiling - level) + 1 if subproblem.ceiling < math.inf else 1 + abs(level)
        functions = [piece.parametric(level, self.near) for piece in subproblem.weighted_pieces]
        conditions = [condition.numerator for condition in subproblem.conditions]
        found = self.program.maximize([Minimum(functions, upper=most)], conditions, self.budget, self.best)
        if found.point is None:
            if found.status == "infeasible":  # an incumbent stands alone, to within rounding
                self.gap = 0.0
            return found if self.best is None else self.answer()

        was_guess = level != self.score
        reached = subproblem.score(found.x)
        has_gained = reached > self.score + tolerances.NO_GAIN
        if has_gained:
            self.best, self.score = found.x, reached
        if self.score >= subproblem.ceiling - tolerances.SETTLED:
            return Answer("optimal", self.best, self.score, 0.0, basis=self.engine.basis)

        is_settled = self._bound_by(found, is_capped=found.value >= most)
        if is_settled and found.proven and found.gap == 0:
            solved = self.engine.with_ties(Answer("optimal", self.best, self.score, 0.0, duals=found.duals))
            if solved.unique and reached >= self.score - tolerances.SETTLED:
                return replace(solved, point=found.x)
            return replace(solved, unique=False, settled=subproblem.settled_on(solved.face))
        if self.is_linear and self.engine.is_integer and reached >= self.score - tolerances.NO_GAIN:
            self.face = self.engine.with_ties(found).face
        is_within_gap = self.gap <= self.budget.gap
        if is_settled or not found.proven or self.budget.seconds == 0 or (is_within_gap and not has_gained):
            return self.answer()
        if has_gained or was_guess:
            self.level, self.near = self.score, self.best
        else:  # Stalled. A level just above settles it, on rows that make no gain look smaller than it is.
            self.level = self.score + self.budget.gap / 2
            self.near = None
        self.engine.expect_few_pivots(abs(found.value) < tolerances.NEARLY_THERE)
        return None

    def _bound_by(self, found: Answer, is_capped: bool) -> bool:
        """Narrows the gap by F(λ). Returns whether no further step could gain."""
        if self.is_linear:
            if not is_capped:
                self.gap = min(self.gap, max(0.0, self.level + found.bound - self.score))
            return not is_capped
        excess = found.bound + (tolerances.HIGHS_WHOLE if self.engine.is_integer else 0.0)
        if not is_capped:
            bound = self.level + max(0.0, excess) * denominator_spread(self.subproblem, self.near)
            self.gap = min(self.gap, max(0.0, bound - self.score))
        is_at_root = excess <= tolerances.SETTLED and self.level <= self.score + tolerances.SETTLED
        return is_at_root and self.gap <= self.budget.gap * tolerances.SHARE_OF_GAP

    def answer(self) -> Answer:
        gap = min(self.gap, self.subproblem.ceiling - self.score)
        is_proven = gap <= self.budget.gap
        status: Status = "optimal" if is_proven else "feasible"
        return Answer(status, self.best, self.score, gap, basis=self.engine.basis, face=self.face)


def denominator_spread(subproblem: Subproblem, near: Vector | None) -> float:
    """How many times more the same F(λ) is worth where a denominator is at its least."""
    return max(piece.denominator_near(near) / piece.least for piece in subproblem.weighted_pieces)


def _without_rows(subproblem: Subproblem, budget: Budget) -> Answer | None:
    """A rough answer over the variables' bounds alone: a first level from which few pivots remain."""
    lower, upper = subproblem.region.implied_bounds
    if subproblem.space.is_small or not subproblem.region.row_names or np.isinf(upper - lower).any():
        return None
    box = Space(subproblem.region.with_rows([]).relaxed().within(lower, upper))
    if any(box.least(piece.denominator) <= 0 for piece in subproblem.weighted_pieces):
        return None
    rough = solve(
        Subproblem(box, subproblem.criteria, subproblem.keep, subproblem.starts[-1:]), budget, steps=2
    )
    return None if rough.point is None else replace(rough, basis=None)
