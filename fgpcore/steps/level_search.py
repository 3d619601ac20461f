"""Max-min with smooth shapes, by a search on the level.

Every shape rises, so "each reaches this level" is a plain condition on each goal, and needs no branching.
A step replaces each curve by a line that crosses it at the trial level. Its optimum at least halves the
levels that are left, and near the end it doubles the digits.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.solvers import Answer, Budget, Criterion, Subproblem
from fgpcore.steps.aggregates import Aggregate
from fgpcore.steps.branching import score_unit
from fgpcore.steps.membership import Membership

_MOST_STEPS = 60
_WIDEST_SLOPES = 1e4  # the steepest line over the flattest; any slopes are right, and true ones are quick

Weights = Mapping[Membership, float]


class _Line(NamedTuple):
    """It is -1 at the surplus that the trial level needs."""

    needed: float
    slope: float


def raise_lowest(
    base: Subproblem, group: Sequence[Membership], aggregate: Aggregate, budget: Budget
) -> Answer:
    """Return the plan whose largest weighted shortfall is least."""
    heaviest = max(map(aggregate.weight_of, group)) or 1.0
    weights = {m: aggregate.weight_of(m) / heaviest for m in group if m.sides and aggregate.weight_of(m)}
    minimums = [condition for m in group if m.at_least is not None for condition in m.reaching(m.at_least)]
    base = replace(base, keep=[*base.keep, *minimums], measure="lowest")
    lines = dict.fromkeys(weights, _Line(-1.0, 1.0))
    best, score = None, -math.inf
    ceiling = bound = 0.0  # only the bound allows for the solvers' gaps
    for _ in range(_MOST_STEPS):
        criteria = [
            Criterion(tuple((side - needed) * slope - 1.0 for side in m.sides), cap=0.0, name=m.name)
            for m, (needed, slope) in lines.items()
        ]
        question = replace(base, criteria=criteria)
        found = solvers.solve(question, replace(budget.share(0.5), gap=budget.gap / 2))
        if found.point is None:
            if best is None:
                return Answer("infeasible" if found.proven else "stopped")
            break
        left = ceiling - score
        if (true := aggregate.score(base, group, found.x)) > score:
            best, score = found.x, true
        height = question.score(found.x)
        ceiling = min(ceiling, _highest_level(lines, weights, height))
        bound = min(bound, _highest_level(lines, weights, height + found.gap))
        if not tolerances.TIE * score_unit(score) < ceiling - score < left or budget.seconds == 0:
            break
        lines = _lines_between(weights, score, ceiling)
        base = replace(base, starts=[found.x, *base.starts], has_shortfall=None, guess=None)
    gap = max(0.0, bound - score)
    budget.journal.ran_out |= gap > budget.gap and budget.is_spent
    return Answer("optimal" if gap <= budget.gap else "feasible", best, score, gap)


def _highest_level(lines: Mapping[Membership, _Line], weights: Weights, height: float) -> float:
    """Return a bound on the score, given that every plan leaves some line at `height` or below."""
    if height >= -tolerances.ROUNDING:  # the lines' cap says nothing about the plans beyond it
        return 0.0
    return max(
        -weights[m] * m.shortfall_at(needed + (height + 1) / slope) for m, (needed, slope) in lines.items()
    )


def _lines_between(weights: Weights, low: float, high: float) -> dict[Membership, _Line]:
    """Return the lines for the level half way, each as steep as its curve is between the two levels."""
    trial, lines = (low + high) / 2, {}
    for m, weight in weights.items():
        if weight > -trial:  # a lighter one reaches the level even at its worst
            start, needed, end = (m.surplus_needed(min(1.0, -level / weight)) for level in (low, trial, high))
            rise = (high - max(low, -weight)) / score_unit(low)
            lines[m] = _Line(needed, rise / max(end - start, tolerances.ROUNDING * abs(needed)))
    flattest = min(line.slope for line in lines.values())
    return {
        m: _Line(needed, min(slope / flattest, _WIDEST_SLOPES) * max(flattest, 1.0))
        for m, (needed, slope) in lines.items()
    }
