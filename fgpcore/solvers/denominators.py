"""Proves that a denominator keeps one sign, or finds where it does not."""

from __future__ import annotations

import math
from dataclasses import replace

from fgpcore.basics import tolerances
from fgpcore.model.functions import Quadratic, Ratio, Vector
from fgpcore.solvers import nonconvex
from fgpcore.solvers.extremes import highest
from fgpcore.solvers.outcome import Budget, Outcome
from fgpcore.solvers.space import Space
from fgpcore.solvers.subproblem import Criterion, Subproblem


def check_denominator(space: Space, denominator: Quadratic, start: Vector, budget: Budget) -> Outcome:
    """The value is a bound between the denominator and 0, and has its sign. A point is where it is nearest.

    The status is "undefined", with a point, if it reaches 0, and "stopped" if neither was shown.
    """
    sign = -1.0 if denominator(start) < 0 else 1.0
    positive = denominator * sign
    if (least := space.least(positive)) > _dust(positive):
        return Outcome("optimal", value=sign * least)
    negated = Ratio.whole(positive * -1.0)
    lowest = highest(space, negated, start, budget)
    x = lowest.x
    if lowest.ray is not None and lowest.value == math.inf:
        x = next(far for power in range(1000) if positive(far := x + 2.0**power * lowest.ray) < 0)
    least = positive(x)
    if least <= max(_dust(positive), 4 * tolerances.ROUNDING * positive.magnitude(x)):
        return Outcome("undefined", x if space.region.integer.any() else _crossing(positive, start, x))
    if lowest.proven and lowest.gap < least / 2:
        return Outcome("optimal", x, sign * (least - lowest.gap))
    # The gap of the range is too coarse beside so small a minimum: ask SCIP directly.
    subproblem = Subproblem(space, [Criterion((negated * (1 / least),), cap=math.inf)])
    below = nonconvex.beat(subproblem, -0.5, x, replace(budget, gap=tolerances.NOTICEABLE), is_proof=False)
    if below.status == "infeasible":
        return Outcome("optimal", value=sign * least / 2)
    if below.point is not None and positive(below.x) < 0.75 * least:
        crossed = positive(below.x) <= 0
        return (
            Outcome("undefined", _crossing(positive, x, below.x))
            if crossed
            else check_denominator(space, denominator, below.x, budget)
        )
    return Outcome("stopped")


def _dust(function: Quadratic) -> float:
    """What a solver's rounding may leave of 0. A constant that the user added, however small, is not that."""
    dust = tolerances.DUST * max(abs(function.linear).max(), abs(function.weights).max(initial=0.0))
    return min(dust, function.constant / 2) if function.constant > tolerances.DUST * dust else dust


def _crossing(function: Quadratic, above: Vector, below: Vector) -> Vector:
    if function(below) >= 0:
        return below
    for _ in range(80):
        middle = (above + below) / 2
        above, below = (middle, below) if function(middle) > 0 else (above, middle)
    return below.round(12) + 0.0
