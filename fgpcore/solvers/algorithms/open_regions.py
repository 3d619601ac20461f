"""The global maximum of one curved ratio where it may rise for ever, or only approach a value."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Ratio, Vector, marked
from fgpcore.solvers.algorithms import nonconvex, rays
from fgpcore.solvers.algorithms.closed_regions import (
    FINER,
    gaining_on,
    in_closed_region,
    unit_near,
)
from fgpcore.solvers.answer import Answer, Status
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.space import Space

_BOX_REACHES = (10.0, 1e3, 1e5, 1e7)
_FURTHER_REACHES = (1e9, 1e11)  # a root or a logarithm can peak very far out
_OPEN_PROOF_SECONDS = 2.0


def of_quadratics(space: Space, ratio: Ratio, start: Vector, budget: Budget) -> Answer:
    """Searches ever larger boxes for a peak or a way out, before SCIP meets an open region."""
    origins = [f.origin for f in (ratio.numerator, ratio.denominator) if f.origin is not None]
    size = max(1.0, float(abs(np.array([space.unit, start, *origins])).max()))
    first: Answer | None = None
    best = horizon = Answer("feasible", start, -math.inf)
    for reach in _BOX_REACHES:
        box_budget = budget.share(0.25, _OPEN_PROOF_SECONDS) if first is None else budget.without_proofs()
        near = in_closed_region(space.boxed(reach * size), ratio, [best.x], box_budget)
        if near.point is None:
            continue
        first = first or near
        best = (
            near if near.value > best.value + tolerances.SETTLED * space.local_scale(ratio, near.x) else best
        )
        if abs(near.x).max() > reach * size / 2:
            far = in_closed_region(space.boxed(2 * reach * size), ratio, [near.x], budget.without_proofs())
            way_out = rays.curved_horizon(space, ratio, near.x, [far.x - near.x, near.x], budget)
            if way_out.value == math.inf:
                return way_out
            horizon = way_out if way_out.value > horizon.value else horizon
    if first is None:
        return Answer("feasible", start, ratio(start))
    unit = unit_near(space.boxed(_BOX_REACHES[0] * size), ratio, [first.x])
    if horizon.value > max(
        first.value + tolerances.SETTLED * unit, best.value - tolerances.SETTLED_LOCAL * unit
    ):
        best = horizon
    if budget.proof_seconds > 0:
        subproblem = gaining_on(space, ratio, [first.x], unit)
        level = (best.value - first.value) / unit + budget.gap / FINER
        proof = nonconvex.beat(
            subproblem, level, first.x, budget.share(1, _OPEN_PROOF_SECONDS), is_proof=True
        )
        if proof.status == "infeasible":
            status: Status = "optimal" if best.ray is None else "unbounded"
            return Answer(status, best.x, best.value, budget.gap / FINER * unit, best.ray)
    return Answer("feasible", best.x, best.value, ray=best.ray)


def of_atoms(space: Space, ratio: Ratio, start: Vector, budget: Budget) -> Answer:
    """Local searches of ever larger boxes find a peak or a way out.

    SCIP takes a large enough number for endless, so its proof counts only where the gains have died out.
    """
    own = slice(space.region.written)
    size = max(1.0, float(abs(np.array([space.unit[own], start[own]])).max()))
    first, horizon, is_at_wall = start, None, False
    best = Answer("feasible", start, ratio(start))
    for reach in (*_BOX_REACHES, *_FURTHER_REACHES):
        near = in_closed_region(space.boxed(reach * size), ratio, [best.x], budget.without_proofs())
        least = best.value + tolerances.SETTLED_LOCAL * space.local_scale(ratio, best.x)
        if near.point is None or near.value <= least:
            if reach >= _BOX_REACHES[-2]:
                break
            continue
        best, step = Answer("feasible", near.x, near.value), near.x - best.x
        first = near.x if first is start else first
        if is_at_wall := abs(near.x[own]).max() > reach * size / 2:
            way_out = rays.curved_horizon(space, ratio, near.x, [step, near.x], budget)
            if way_out.value == math.inf:
                return replace(way_out, point=first)
            horizon = way_out if way_out.ray is not None else horizon
    share, unit = budget.share(1, 2 * _OPEN_PROOF_SECONDS), unit_near(space, ratio, [first])
    if horizon and horizon.value >= best.value - tolerances.SETTLED_LOCAL * unit:
        if horizon.value > ratio(first) + tolerances.NO_GAIN * unit and share.proof_seconds > 0:
            level, gap = (horizon.value - ratio(first)) / unit, budget.gap / FINER
            proof = nonconvex.beat(gaining_on(space, ratio, [first], unit), level + gap, first, share, True)
            return replace(horizon, point=first, gap=gap * unit) if proof.status == "infeasible" else best
    elif is_at_wall:
        return best
    found = in_closed_region(space, ratio, [best.x], share)
    if found.point is None or (
        abs(found.x[own]).max() <= reach * size and not may_run_away(space, ratio, found.x)
    ):
        return found
    is_same = found.bound <= best.value + budget.gap * unit
    return (
        replace(best, status=found.status, gap=max(0.0, found.bound - best.value))
        if is_same
        else Answer("feasible", found.x, found.value)
    )


def may_run_away(space: Space, ratio: Ratio, x: Vector) -> bool:
    """Return whether a ratio of atoms loses nothing when its unbounded variables go twice as far out."""
    region, (lower, upper) = space.region, space.region.implied_bounds
    is_open = np.isinf(np.where(x > 0, upper, lower)) & marked(region.under(ratio.used), region.size)
    is_far = is_open & ~region.is_atom & (abs(x) > _BOX_REACHES[0])
    if not is_far.any():
        return False
    further = region.settled(x * (1 + is_far))
    least = ratio(x) - tolerances.SETTLED_LOCAL * space.local_scale(ratio, x)
    return region.violation(further) <= tolerances.ROW_KEPT and ratio(further) >= least


def at_a_pole(space: Space, ratio: Ratio, start: Vector, budget: Budget) -> Answer | None:
    """Return that the ratio is unbounded, if a local search runs into a pole. SCIP would stop just before."""
    if not rays.may_reach_a_pole(space, ratio):
        return None
    box = space.boxed(_BOX_REACHES[0] * space.unit[: space.region.written].max())
    near = in_closed_region(box, ratio, [start], budget.without_proofs())
    return None if near.point is None else rays.towards_a_pole(space, ratio, near.x, start)
