"""Linear ratios, by short series of warm-started linear programs."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.model.functions import Quadratic, Ratio, Vector
from fgpcore.solvers.lp import Lp
from fgpcore.solvers.outcome import Budget, Outcome
from fgpcore.solvers.space import Space
from fgpcore.solvers.subproblem import Criterion, Measure, Subproblem, owners_of_pieces

MOST_STEPS = 60
_NEARLY_THERE = 0.005  # from here a step takes few pivots
_FAR_AHEAD = 1000.0  # times the present value: the cap on a criterion that has none


def stacked(
    functions: Sequence[Quadratic], links: Sequence[Mapping[int, float]], size: int, helpers: int
) -> tuple[sparse.csr_array, Vector]:
    """Linear functions, each with its terms in the helper columns, as a matrix and a column of constants."""
    columns, values, starts = [np.zeros(0, int)], [np.zeros(0)], [0]
    for function, link in zip(functions, links, strict=True):
        used = function.linear.nonzero()[0]
        columns += [used, np.fromiter(link, int) + size]
        values += [function.linear[used], np.fromiter(link.values(), float)]
        starts.append(starts[-1] + len(used) + len(link))
    entries = (np.concatenate(values), np.concatenate(columns), starts)
    constants = np.array([function.constant for function in functions])
    return sparse.csr_array(entries, (len(functions), size + helpers)), constants


class _Ladder:
    """An LP whose rows say function(x) >= helper, under the subproblem's conditions."""

    def __init__(self, subproblem: Subproblem, helpers: int, conditions: Sequence[Ratio]) -> None:
        self.size, self.helpers = subproblem.space.size, helpers
        self.lp = Lp(subproblem.space.region, subproblem.space.scale, [(0.0, 0.0)] * helpers)
        self._scale, self._basis = subproblem.space.scale, subproblem.basis
        self.conditions = [ratio.numerator for ratio in conditions]

    def set(
        self, functions: Sequence[Quadratic], helper_of: Sequence[int], lower: Vector, upper: Vector
    ) -> None:
        links = [{helper: -1.0} for helper in helper_of] + [{}] * len(self.conditions)
        matrix, constants = stacked([*functions, *self.conditions], links, self.size, self.helpers)
        # Helpers are measured in the rows' own slope, so that reduced costs are near 1 in any unit.
        slopes = [slope for f in functions if (slope := abs(f.linear * self._scale).max()) > 0]
        unit = float(np.clip(min(slopes, default=1.0), tolerances.SETTLED_LOCAL, 1.0))
        self.lp.set_rows(matrix, -constants, None, (lower, upper), unit)
        self.lp.start_from(self._basis)
        self._basis = None

    def maximize(self, weights: Vector, budget: Budget, start: Vector | None) -> Outcome:
        found = self.lp.maximize(
            np.concatenate([np.zeros(self.size), weights]), budget, budget.gap / 100, start
        )
        return found if found.point is None else replace(found, point=found.point[: self.size])


def raise_lowest(subproblem: Subproblem, budget: Budget, steps: int = MOST_STEPS) -> Outcome:
    """Max-min by the generalised Dinkelbach method, with rows scaled by the current denominators."""
    rivals, ceiling = subproblem.rivals, subproblem.ceiling("lowest")
    is_one_step = all(rival.is_linear for rival in rivals)
    best = subproblem.best_of(subproblem.starts, "lowest")
    score = -math.inf if best is None else subproblem.score(best, "lowest")
    if score >= ceiling - tolerances.SETTLED:
        return Outcome("optimal", best, score, 0.0, basis=subproblem.basis)
    guess = subproblem.guess or (None if is_one_step else _without_rows(subproblem, budget))
    if guess and guess.value >= score:
        level, near, subproblem = guess.value, guess.point, replace(subproblem, basis=guess.basis)
    else:
        level, near = (
            (min(ceiling, 0.0), next(iter(subproblem.starts), None)) if best is None else (score, best)
        )
    ladder, gap = _Ladder(subproblem, 1, subproblem.conditions), math.inf
    ladder.lp.expect_few_pivots(subproblem.guess is not None)
    for _ in range(steps):
        room = 2 * (ceiling - level) + 1 if ceiling < math.inf else 1 + abs(level)
        rises = [rival.rise(level, near) for rival in rivals]
        ladder.set(rises, [0] * len(rivals), np.array([-math.inf]), np.array([room]))
        found = ladder.maximize(np.ones(1), budget, best)
        if found.point is None:
            if best is None:
                return found
            gap = 0.0 if found.status == "infeasible" else gap  # the start stands alone, within rounding
            break
        was_guess, reached = level != score, subproblem.score(found.x, "lowest")
        improved = reached > score + tolerances.NO_GAIN
        if improved:
            best, score = found.x, reached
        if score >= ceiling - tolerances.SETTLED:
            return Outcome("optimal", best, score, 0.0, basis=ladder.lp.basis)
        # A denominator that is smaller elsewhere makes the same rise worth more there.
        stretch = max(rival.denominator_near(near) / rival.least for rival in rivals)
        rise = found.value + found.gap
        if ladder.lp.is_integer and not is_one_step:
            rise += tolerances.HIGHS_WHOLE
        if found.value < room:
            gap = min(gap, max(0.0, level + (rise if is_one_step else max(0.0, rise) * stretch) - score))
        is_settled = (is_one_step and found.value < room) or (
            rise <= tolerances.SETTLED and level <= score + tolerances.SETTLED and gap <= budget.gap / 100
        )
        if is_settled and found.proven and found.gap == 0:
            solved = ladder.lp.with_ties(Outcome("optimal", best, score, 0.0))
            return (
                replace(solved, point=found.x)
                if reached >= score - tolerances.SETTLED and solved.unique
                else replace(solved, unique=False)
            )
        is_settled |= ladder.lp.is_integer and not improved and gap <= budget.gap
        if is_settled or not found.proven or budget.seconds == 0:
            break
        if improved or (was_guess and gap > budget.gap):
            level, near = score, best
        elif gap > budget.gap and not was_guess:
            # Stalled. A level just above settles it, on rows that make no gain look smaller than it is.
            level, near = score + budget.gap / 2, None
        else:
            break
        ladder.lp.expect_few_pivots(abs(found.value) < _NEARLY_THERE)
    gap = min(gap, ceiling - score)
    return Outcome("optimal" if gap <= budget.gap else "feasible", best, score, gap, basis=ladder.lp.basis)


def _without_rows(subproblem: Subproblem, budget: Budget) -> Outcome | None:
    """A rough answer over the variables' bounds alone: a first level from which few pivots remain."""
    space = subproblem.space
    if (
        space.is_small
        or not space.region.row_names
        or not np.isfinite(np.subtract(*space.implied_bounds)).all()
    ):
        return None
    box = Space(space.region.with_rows([]).relaxed().within(*space.implied_bounds))
    if any(box.least(rival.denominator) <= 0 for rival in subproblem.rivals):
        return None
    rough = raise_lowest(
        Subproblem(box, subproblem.criteria, subproblem.keep, subproblem.starts[-1:]), budget, steps=2
    )
    return None if rough.point is None else replace(rough, basis=None)


def raise_linear_total(subproblem: Subproblem, budget: Budget) -> Outcome:
    """The weighted sum of linear criteria: one linear program."""
    ladder = _Ladder(subproblem, len(subproblem.criteria), subproblem.keep)
    floors, ceilings = (
        np.array([[criterion.floor, criterion.cap] for criterion in subproblem.criteria]).reshape(-1, 2).T
    )
    ladder.set(
        [piece.rise(0.0, None) for piece in subproblem.pieces],
        owners_of_pieces(subproblem.criteria),
        floors,
        ceilings,
    )
    ladder.lp.expect_few_pivots(subproblem.basis is not None)
    weights = np.array([criterion.weight for criterion in subproblem.criteria])
    return ladder.maximize(weights, budget, subproblem.best_of(subproblem.starts, "total"))


def climb(subproblem: Subproblem, x: Vector, measure: Measure, budget: Budget) -> Vector:
    """A local ascent from a feasible point: step towards the best point of the tangent model.

    It needs only sparse LPs, so it also serves quadratic subproblems that are too large for SLSQP.
    """
    criteria = (
        [Criterion(tuple(subproblem.rivals), cap=subproblem.ceiling(measure))]
        if measure == "lowest"
        else subproblem.criteria
    )
    ladder, owners = _Ladder(subproblem, len(criteria), ()), owners_of_pieces(criteria)
    ceilings, weights = np.array([[criterion.cap, criterion.weight] for criterion in criteria]).T
    steps = [1.0] if ladder.lp.is_integer else [0.6**power for power in range(14)]
    score, deadline = subproblem.score(x, measure), time.monotonic() + budget.seconds / 20
    for _ in range(MOST_STEPS):
        now = np.array([criterion(x) for criterion in criteria])
        ladder.conditions = [condition.numerator.tangent(x) for condition in subproblem.conditions]
        tangents = [piece.tangent(x) for criterion in criteria for piece in criterion.pieces]
        highest = np.minimum(ceilings, now + _FAR_AHEAD * (1 + abs(now)))
        ladder.set(tangents, owners, np.full(len(now), -math.inf), highest)
        slopes = weights * (ceilings - now + tolerances.NEGLIGIBLE) if measure == "squares" else weights
        found = ladder.maximize(slopes, budget, x)
        along = [] if found.point is None else [found.x if s == 1 else x + s * (found.x - x) for s in steps]
        best = subproblem.best_of(along, measure, tolerances.SETTLED_LOCAL)
        if best is None or (reached := subproblem.score(best, measure)) <= score + tolerances.SETTLED_LOCAL:
            break
        x, score = best, reached
        if time.monotonic() > deadline:
            break
    return x


def make_efficient(subproblem: Subproblem, x: Vector, budget: Budget) -> Outcome:
    """Raises criteria while none falls. The last LP, which finds no gain, proves efficiency."""
    ladder = _Ladder(subproblem, len(subproblem.criteria), subproblem.keep)
    ceilings, owners = (
        np.array([criterion.cap for criterion in subproblem.criteria]),
        owners_of_pieces(subproblem.criteria),
    )
    for _ in range(MOST_STEPS):
        now = np.array([criterion(x) for criterion in subproblem.criteria])
        if (now >= ceilings - tolerances.SETTLED).all():
            return Outcome("optimal", x, gap=0.0)
        rises = [piece.rise(now[at], x) for at, piece in zip(owners, subproblem.pieces, strict=True)]
        ladder.set(rises, owners, np.zeros(len(now)), np.minimum(ceilings - now, 1 + 10 * abs(now)))
        found = ladder.maximize(np.ones(len(now)), budget, x)
        if found.status == "infeasible":  # x stands alone, to within rounding
            return Outcome("optimal", x, gap=0.0)
        if found.point is None:
            break
        gain = sum(criterion(found.x) for criterion in subproblem.criteria) - now.sum()
        if found.proven and min(found.value, gain) <= tolerances.NEGLIGIBLE >= gain:
            return Outcome("optimal", x, gap=0.0)
        x = found.x
        if not found.proven:
            break
    return Outcome("feasible", x)
