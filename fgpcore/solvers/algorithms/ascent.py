"""A local ascent (Frank and Wolfe, 1956): step towards the best point of the tangent model.

It needs only sparse LPs, so it also serves quadratic subproblems that are too large for the local engine.
"""

from __future__ import annotations

import time

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector
from fgpcore.solvers.algorithms.max_min import MOST_STEPS
from fgpcore.solvers.algorithms.warm_epigraph import WarmEpigraph
from fgpcore.solvers.answer import SolverError
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Criterion, Subproblem
from fgpcore.solvers.reductions.epigraph import Minimum
from fgpcore.solvers.reductions.frames import frame_near
from fgpcore.solvers.space import Space

_FAR_AHEAD = 1000.0  # times the present value: the cap on a criterion that has none
_FIRST_RADIUS = 0.5  # of a column's unit
_STEPS = [0.6**power for power in range(1, 14)]


def climb(subproblem: Subproblem, x: Vector, budget: Budget) -> Vector:
    """From a feasible point."""
    criteria = subproblem.criteria_of_measure
    if subproblem.region.atoms:
        return _climb_along_atoms(subproblem, x, budget)
    program = WarmEpigraph(subproblem, len(criteria))
    score = subproblem.score(x)
    # Linear ratios settle in a few steps, and a proven plan must not depend on the clock.
    is_quick = subproblem.is_linear_ratio and not subproblem.region.integer.any()
    deadline = time.monotonic() + budget.seconds / (2 if is_quick else 20)
    for _ in range(MOST_STEPS):
        tangents = [_tangent(criterion, x, subproblem.measure == "squares") for criterion in criteria]
        found = program.maximize(tangents, [c.numerator.tangent(x) for c in subproblem.conditions], budget, x)
        if found.point is None:
            break
        between = [] if subproblem.region.integer.any() else [x + step * (found.x - x) for step in _STEPS]
        best = subproblem.best_of([found.x, *between], tolerances.SETTLED_LOCAL)
        if best is None or (reached := subproblem.score(best)) <= score + tolerances.SETTLED_LOCAL:
            break
        x, score = best, reached
        if time.monotonic() > deadline:
            break
    return x


def _climb_along_atoms(subproblem: Subproblem, x: Vector, budget: Budget) -> Vector:
    """A tangent holds only nearby, so each step stays in a box, which shrinks when it gains nothing."""
    space, criteria, radius = subproblem.space, subproblem.criteria_of_measure, _FIRST_RADIUS
    unit = frame_near(space, [], x).unit
    deadline = time.monotonic() + budget.seconds / 10
    while radius > tolerances.DEFAULT_GAP and time.monotonic() < deadline:
        reach = np.where(space.region.is_atom, np.inf, radius * unit)
        near = Space(space.tight.tangent(x).within(x - reach, x + reach))
        tangents = [_tangent(criterion, x, subproblem.measure == "squares") for criterion in criteria]
        conditions = [condition.numerator.tangent(x) for condition in subproblem.conditions]
        try:
            found = WarmEpigraph(Subproblem(near, ()), len(criteria)).maximize(
                tangents, conditions, budget, x
            )
        except SolverError:
            break
        if found.point is None:
            break
        best = subproblem.best_of([space.repaired(found.x, unit, budget)], tolerances.SETTLED_LOCAL)
        if best is not None and subproblem.score(best) > subproblem.score(x) + tolerances.NEGLIGIBLE:
            x = best
        else:
            radius /= 4
    return x


def _tangent(criterion: Criterion, x: Vector, is_squared: bool) -> Minimum:
    now = criterion(x)
    slope = criterion.cap - now + tolerances.NEGLIGIBLE if is_squared else 1.0
    upper = min(criterion.cap, now + _FAR_AHEAD * (1 + abs(now)))
    return Minimum([piece.tangent(x) for piece in criterion.pieces], criterion.weight * slope, upper=upper)
