"""Proves that a denominator keeps one sign, or finds where it does not."""

from __future__ import annotations

import math
from dataclasses import replace

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.solvers.algorithms import nonconvex
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Criterion, Extreme, Subproblem
from fgpcore.solvers.route import solve
from fgpcore.solvers.space import Space


def check_denominator(space: Space, denominator: Quadratic, start: Vector, budget: Budget) -> Answer:
    """The value is a bound between the denominator and 0, and has its sign. A point is where it is nearest.

    The status is "undefined", with a point, if it reaches 0, and "stopped" if neither was shown.
    """
    sign = -1.0 if denominator(start) < 0 else 1.0
    positive = denominator * sign
    if (least := space.least(positive)) > _noise(positive):
        return Answer("optimal", value=sign * least)
    negated = Ratio.whole(positive * -1.0)
    lowest = solve(Extreme(space, negated, start), budget)
    x = lowest.x
    if lowest.ray is not None and lowest.value == math.inf:
        further = (space.region.settled(x + 2.0**power * lowest.ray) for power in range(1000))
        x = next((far for far in further if positive(far) < 0), x)
    least = positive(x)
    if least <= max(_noise(positive), 4 * tolerances.ROUNDING * positive.magnitude(x)):
        return Answer("undefined", x if space.region.integer.any() else _crossing(space, positive, start, x))
    if lowest.proven and lowest.gap < least / 2:
        return Answer("optimal", x, sign * (least - lowest.gap))
    # The gap of the range is too coarse beside so small a minimum: ask SCIP directly.
    subproblem = Subproblem(space, [Criterion((negated * (1 / least),), cap=math.inf)])
    below = nonconvex.beat(subproblem, -0.5, x, replace(budget, gap=tolerances.NOTICEABLE), is_proof=False)
    if below.status == "infeasible":
        return Answer("optimal", value=sign * least / 2)
    if below.point is not None and positive(below.x) < 0.75 * least:
        if positive(below.x) <= 0:
            return Answer("undefined", _crossing(space, positive, x, below.x))
        return check_denominator(space, denominator, below.x, budget)
    return Answer("stopped")


def _noise(function: Quadratic) -> float:
    """What a solver's rounding may leave of 0. A constant that the user added, however small, is not that."""
    noise = tolerances.NOISE * function.largest_coefficient
    return min(noise, function.constant / 2) if function.constant > tolerances.NOISE * noise else noise


def _crossing(space: Space, function: Quadratic, above: Vector, below: Vector) -> Vector:
    if function(below) >= 0:
        return below
    for _ in range(80):
        middle = space.region.settled((above + below) / 2)
        above, below = (middle, below) if function(middle) > 0 else (above, middle)
    return below.round(12) + 0.0
