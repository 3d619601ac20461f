"""Convex subproblems: concave criteria, and ratios such as a concave amount over a convex one.

Max-min is Dinkelbach's method, as in max_min.py, with a convex solve for each step. N - λ·D need be concave
only at the levels that it passes. A sum, or a sum of squares, is one solve.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.curvature import is_concave
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.model import Model, Row
from fgpcore.solvers.algorithms import convex_atoms
from fgpcore.solvers.algorithms.max_min import denominator_spread
from fgpcore.solvers.answer import Answer, Declined
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines.active_set import Peak, with_ties
from fgpcore.solvers.engines.conic import maximize_concave
from fgpcore.solvers.questions import Subproblem
from fgpcore.solvers.reductions.epigraph import Minimum, add_minimums

_MOST_STEPS = 30
_NOT_CONVEX, _STALLED = "not convex", "stalled"


def accepts(subproblem: Subproblem) -> bool:
    return not subproblem.is_linear_ratio or subproblem.measure == "squares"


def solve(subproblem: Subproblem, budget: Budget) -> Answer:
    if subproblem.region.integer.any():
        raise Declined("whole numbers")
    if subproblem.region.atoms:
        return convex_atoms.solve(subproblem, budget)
    x = subproblem.best_of(subproblem.starts, tolerances.SETTLED_LOCAL)
    if x is None:
        inside = _any_plan(subproblem, budget)
        if inside.point is None:
            return inside
        x = inside.x
    if subproblem.score(x) >= subproblem.ceiling:
        return Answer("optimal", x, subproblem.score(x), 0.0)
    raised = _raise_lowest if subproblem.measure == "lowest" else _raise_total
    return raised(subproblem, x, budget)


def _any_plan(subproblem: Subproblem, budget: Budget) -> Answer:
    anywhere = subproblem.space.anywhere(budget)
    if anywhere.point is None or not subproblem.conditions:
        return anywhere
    found = solve(replace(subproblem.margins(), starts=[*subproblem.starts, anywhere.x]), budget)
    return Answer("infeasible") if found.value < -tolerances.SETTLED_LOCAL else found


def _raise_lowest(subproblem: Subproblem, x: Vector, budget: Budget) -> Answer:
    ceiling, pieces = subproblem.ceiling, subproblem.weighted_pieces
    for _ in range(_MOST_STEPS):
        level = subproblem.score(x)
        functions = [piece.parametric(level, x) for piece in pieces]
        if not all(map(is_concave, functions)):
            raise Declined(_NOT_CONVEX)
        model = Model(subproblem.region, objective=functions[0])
        if len(functions) > 1 or ceiling < math.inf:
            add_minimums(model, [Minimum(functions, upper=ceiling - level)])
        spread = denominator_spread(subproblem, x)
        peak = _maximize(subproblem, model, x, [0.0] * len(model.hidden), budget)
        x = peak.point[: subproblem.region.size]
        score = subproblem.score(x)
        excess = min(function(x) for function in functions)
        if score < level - tolerances.NEGLIGIBLE:
            break
        gap = max(0.0, min(ceiling, level + max(excess, tolerances.NO_GAIN) * spread) - score)
        is_exact = score >= ceiling - tolerances.NO_GAIN or not any(
            piece.denominator.degree for piece in pieces
        )
        # Each step about squares the error, so the one that rose this little has ended far closer.
        if is_exact or (excess <= tolerances.DEFAULT_GAP and gap <= budget.gap / 10):
            gap = 0.0 if is_exact or gap <= tolerances.SETTLED else gap
            return with_ties(Answer("optimal", x, score, gap, duals=peak.duals), model, peak)
        if excess <= tolerances.NO_GAIN:
            break
    raise Declined(_STALLED)


def _raise_total(subproblem: Subproblem, x: Vector, budget: Budget) -> Answer:
    if any(piece.denominator.degree or not is_concave(piece.numerator) for piece in subproblem.pieces):
        raise Declined(_NOT_CONVEX)
    is_squared = subproblem.measure == "squares"
    minimums, values = [], []
    for criterion in subproblem.weighted:
        shift = criterion.cap if is_squared else 0.0  # what is squared is the shortfall
        functions = [piece.parametric(shift, x) for piece in criterion.pieces]
        minimums.append(Minimum(functions, criterion.weight, upper=criterion.cap - shift))
        values.append(criterion(x) - shift)
    model = Model(subproblem.region)
    add_minimums(model, minimums, is_squared)
    peak = _maximize(subproblem, model, x, values, budget)
    best = peak.point[: subproblem.region.size]
    if (score := subproblem.score(best)) < subproblem.score(x) - tolerances.NEGLIGIBLE:
        raise Declined(_STALLED)
    return Answer("optimal", best, score, peak.gap, duals=peak.duals)


def _maximize(
    subproblem: Subproblem, model: Model, x: Vector, hidden: Sequence[float], budget: Budget
) -> Peak:
    """Under the conditions. Curved ones are costly and seldom bind, so each joins once it has been broken."""
    conditions = [condition.parametric(0.0, x) for condition in subproblem.conditions]
    model.rows += [Row(condition) for condition in conditions if condition.degree < 2]
    spare = [condition for condition in conditions if condition.degree == 2]
    while peak := maximize_concave(model, np.append(x, hidden), budget):
        broken = [condition for condition in spare if condition(peak.point) < -tolerances.SETTLED]
        if not all(map(is_concave, broken)):
            raise Declined(_NOT_CONVEX)
        if not broken:
            break
        model.rows += map(Row, broken)
        spare = [condition for condition in spare if condition not in broken]
    if peak is None or not subproblem.allows(peak.point[: len(x)], tolerances.SETTLED_LOCAL):
        raise Declined(_STALLED)
    return peak
