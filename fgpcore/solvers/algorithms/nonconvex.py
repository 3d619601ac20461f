"""Nonconvex subproblems: a local search finds the incumbent, and SCIP proves it or finds a better one."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.model import Model
from fgpcore.solvers.algorithms import convex
from fgpcore.solvers.algorithms.incumbent import Incumbent, conditions_model
from fgpcore.solvers.algorithms.max_min import denominator_spread
from fgpcore.solvers.answer import Answer, Declined
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import scip
from fgpcore.solvers.questions import Subproblem
from fgpcore.solvers.reductions.epigraph import Minimum, add_minimums, keep_under_ratios

_RELATIVE_GAP = 0.05  # any clear gain will do


def is_max_min(subproblem: Subproblem) -> bool:
    return subproblem.measure == "lowest"


def raise_lowest(subproblem: Subproblem, budget: Budget, explore: bool = True) -> Answer:
    """Asks whether any plan beats the incumbent by the gap: a fixed level multiplies no denominator."""
    best = Incumbent(subproblem, budget)
    if explore:
        best.explore()
    if failure := best.find_any():
        return failure
    gap, magnify = budget.gap, scip.MAGNIFY
    while best.score + gap < subproblem.ceiling:
        with suppress(Declined):  # at this level it may be convex, though it was not at the start
            return convex.solve(replace(subproblem, starts=[best.x]), budget)
        if budget.proof_seconds == 0:
            return best.answer(math.inf)
        near = best.x
        found = beat(subproblem, best.score + gap, near, budget, best.is_thorough, magnify)
        if found.status == "infeasible":
            break
        if found.point is not None and best.offer(found.point, gap / 2):
            continue
        if found.point is None or 10 * gap > tolerances.WIDEST_GAP:
            return best.answer(gap + max(found.bound * denominator_spread(subproblem, near), budget.gap))
        # What SCIP found lives on its tolerance alone. Larger rows may end that; else a wider gap is shown.
        if magnify < scip.MAGNIFY**3:
            magnify *= scip.MAGNIFY
        else:
            gap *= 10
    return best.answer(gap)


def beat(
    subproblem: Subproblem,
    level: float,
    near: Vector,
    budget: Budget,
    is_proof: bool,
    magnify: float = scip.MAGNIFY,
) -> Answer:
    """Looks for a plan whose every weighted piece is at `level` or above."""
    model = conditions_model(subproblem.region, subproblem.conditions, near)
    functions = [piece.parametric(level, near) for piece in subproblem.weighted_pieces]
    add_minimums(model, [Minimum(functions, lower=0.0, upper=1 + abs(level))])
    stops = scip.Stops(budget.gap, _RELATIVE_GAP, first_only=is_proof, is_proof=is_proof)
    return scip.maximize(model, subproblem.space, budget, stops, magnify, hidden_unit=1 / scip.MAGNIFY)


def raise_total(
    subproblem: Subproblem, budget: Budget, margin: float = tolerances.TIE, explore: bool = True
) -> Answer:
    """A sum of ratios, or of squared shortfalls. A new plan must gain `margin` to replace a start."""
    first = subproblem.best_of(subproblem.starts)
    best = Incumbent(subproblem, budget)
    if explore:
        best.explore()
    if failure := best.find_any():
        return failure
    gap = math.inf
    if best.score + budget.gap < subproblem.ceiling and budget.proof_seconds > 0:
        model = total_model(subproblem, best.near, best.score)
        # Half the gap is left for what the plan loses when it is made exact.
        stops = scip.Stops(budget.gap / 2, above=best.score + budget.gap, is_proof=best.is_thorough)
        found = scip.maximize(model, subproblem.space, budget, stops)
        if found.point is not None:
            best.offer(found.point)
        gap = budget.gap if found.status == "infeasible" else max(budget.gap, found.bound - best.score)
    if first is not None and best.score <= subproblem.score(first) + margin:
        best.point = first
    return best.answer(gap)


def total_model(subproblem: Subproblem, near: Vector | None, known: float = -math.inf) -> Model:
    """A hidden column is a criterion, or minus its shortfall if that is squared. `known` is to be beaten."""
    model = conditions_model(subproblem.region, subproblem.conditions, near)
    is_squared = subproblem.measure == "squares"
    minimums, pieces = [], []
    for criterion in subproblem.weighted:
        lower = criterion.floor
        if criterion.cap < math.inf:  # with a larger shortfall, no plan beats what is known
            most = (subproblem.ceiling - known) / criterion.weight
            lower = max(lower, criterion.cap - (math.sqrt(most) if is_squared else most))
        shift = criterion.cap if is_squared else 0.0
        minimums.append(
            Minimum((), criterion.weight, min(lower, criterion.cap) - shift, criterion.cap - shift)
        )
        pieces.append([piece - shift for piece in criterion.pieces])
    columns = add_minimums(model, minimums, is_squared)
    keep_under_ratios(
        model, [(column, p) for column, own in zip(columns, pieces, strict=True) for p in own], exact=True
    )
    return model
