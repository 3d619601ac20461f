"""The global maximum of one curved ratio, as a max-min subproblem with one criterion.

A gap means something only in a unit that suits the answer, so each search is repeated until its unit does.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Ratio, Vector, marked
from fgpcore.solvers.algorithms import convex, nonconvex, rays
from fgpcore.solvers.answer import Answer, Declined, Status
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Criterion, Extreme, Subproblem
from fgpcore.solvers.space import Space

_BOX_REACHES = (10.0, 1e3, 1e5, 1e7)
_FURTHER_REACHES = (1e9, 1e11)  # a root or a logarithm can peak very far out
_OPEN_PROOF_SECONDS = 2.0
_MOST_REFINEMENTS = 5
_FINER = 10  # a range is proven to this part of the gap, since everything else is measured by it
_FEW_CURVED = 12  # variables; beyond, no nonconvex proof is to be had in a moment


def may_be_convex(extreme: Extreme) -> bool:
    """On a few bounded variables, a local search finds a ratio's level sooner."""
    return extreme.space.may_be_convex and (
        extreme.ratio.denominator.degree == 0 or extreme.space.size > _FEW_CURVED or not _is_closed(extreme)
    )


def as_convex(extreme: Extreme, budget: Budget) -> Answer:
    space, ratio, x, _, _ = extreme
    for _step in range(_MOST_REFINEMENTS):
        unit = space.local_scale(ratio, x)
        found = convex.solve(_subproblem(space, ratio, [x], unit), budget)
        if found.point is None:
            break
        x = found.x
        if space.region.atoms and _may_run_away(space, ratio, x):
            break
        if unit <= tolerances.LOOSE**2 * space.local_scale(ratio, x):
            return _in_own_unit(found, ratio, unit)
    raise Declined("stalled")


def search(extreme: Extreme, budget: Budget) -> Answer:
    space, ratio, start, _, _ = extreme
    curved = np.union1d(ratio.numerator.pairs, ratio.denominator.pairs)
    if space.region.atoms:
        curved = np.flatnonzero(space.region.is_curved[: space.region.written])
    if budget.is_brief and len(curved) > _FEW_CURVED:
        return extreme.at_start
    if rays.may_reach_a_pole(space, ratio):  # SCIP would only stop a hair before it
        near = _in_closed_region(
            space.boxed(_BOX_REACHES[0] * space.unit[: space.region.written].max()),
            ratio,
            [start],
            budget.without_proofs(),
        )
        if near.point is not None and (way_out := rays.towards_a_pole(space, ratio, near.x, start)):
            return way_out
    if not _is_closed(extreme):
        found = (_in_open_region_of_atoms if space.region.atoms else _in_open_region)(
            space, ratio, start, budget
        )
    else:
        found = _in_closed_region(space, ratio, [start], budget)
    return (found.point is not None and rays.towards_a_pole(space, ratio, found.x, start)) or found


def _is_closed(extreme: Extreme) -> bool:
    lower, upper = extreme.space.bounds
    region, used = extreme.region, extreme.ratio.used
    used = region.under(used) if region.atoms else used
    return bool((np.isfinite(upper - lower) | region.is_atom)[used].all())


def _in_own_unit(found: Answer, ratio: Ratio, unit: float) -> Answer:
    return replace(found, value=ratio(found.x), gap=found.gap * unit, duals=found.duals_times(unit))


def _subproblem(space: Space, ratio: Ratio, starts: list[Vector], unit: float) -> Subproblem:
    """To gain on the first start, in `unit`s."""
    return Subproblem(
        space, [Criterion(((ratio - ratio(starts[0])) * (1 / unit),), cap=math.inf)], starts=starts
    )


def _unit_near(
    space: Space, ratio: Ratio, points: list[Vector], most_scales: float = tolerances.LOOSE_FOR_SCIP
) -> float:
    """Return the gap's unit: the ratio's spread, unless that dwarfs its local scale at the first point."""
    if space.corners:
        points = [*points, *space.corners, np.mean(space.corners, axis=0)]
        points = [*points[:-1], space.region.settled(points[-1])] if space.region.atoms else points
    stack = np.array(points)
    spread = float(np.ptp(ratio.values(stack[ratio.denominator.values(stack) >= ratio.least / 2])))
    scale = space.local_scale(ratio, points[0])
    noise = tolerances.NEGLIGIBLE * scale + tolerances.NOISE * ratio.magnitude(points[0])
    return min(spread, most_scales * scale) if spread > noise else scale


def _in_closed_region(space: Space, ratio: Ratio, starts: list[Vector], budget: Budget) -> Answer:
    fine = replace(budget, gap=budget.gap / _FINER)
    unit = _unit_near(space, ratio, starts, most_scales=math.inf)
    found = nonconvex.raise_lowest(_subproblem(space, ratio, starts, unit), fine.without_proofs())
    is_tried = found.proven
    for _ in range(_MOST_REFINEMENTS):
        if found.point is None:
            return found
        wanted = _unit_near(space, ratio, [found.x, *starts])
        is_coarse = unit > tolerances.LOOSE * wanted or wanted > tolerances.LOOSE * unit
        # A proof may end at a plan with a smaller local scale, where its gap is too wide.
        if is_tried and not is_coarse and (unit <= 2 * wanted or found.gap == 0):
            status = "optimal" if found.gap <= budget.gap else found.status
            return _in_own_unit(replace(found, status=status), ratio, unit)
        unit = wanted
        is_tried = not is_coarse
        subproblem = _subproblem(space, ratio, [found.x], unit)
        found = nonconvex.raise_lowest(
            subproblem, fine.without_proofs() if is_coarse else fine, explore=is_coarse
        )
    return Answer("feasible", found.x, ratio(found.x))


def _in_open_region(space: Space, ratio: Ratio, start: Vector, budget: Budget) -> Answer:
    """Searches ever larger boxes for a peak or a way out, before SCIP meets an open region."""
    origins = [f.origin for f in (ratio.numerator, ratio.denominator) if f.origin is not None]
    size = max(1.0, float(abs(np.array([space.unit, start, *origins])).max()))
    first: Answer | None = None
    best = horizon = Answer("feasible", start, -math.inf)
    for reach in _BOX_REACHES:
        box_budget = budget.share(0.25, _OPEN_PROOF_SECONDS) if first is None else budget.without_proofs()
        near = _in_closed_region(space.boxed(reach * size), ratio, [best.x], box_budget)
        if near.point is None:
            continue
        first = first or near
        best = (
            near if near.value > best.value + tolerances.SETTLED * space.local_scale(ratio, near.x) else best
        )
        if abs(near.x).max() > reach * size / 2:
            far = _in_closed_region(space.boxed(2 * reach * size), ratio, [near.x], budget.without_proofs())
            way_out = rays.curved_horizon(space, ratio, near.x, [far.x - near.x, near.x], budget)
            if way_out.value == math.inf:
                return way_out
            horizon = way_out if way_out.value > horizon.value else horizon
    if first is None:
        return Answer("feasible", start, ratio(start))
    unit = _unit_near(space.boxed(_BOX_REACHES[0] * size), ratio, [first.x])
    if horizon.value > max(
        first.value + tolerances.SETTLED * unit, best.value - tolerances.SETTLED_LOCAL * unit
    ):
        best = horizon
    if budget.proof_seconds > 0:
        subproblem = _subproblem(space, ratio, [first.x], unit)
        level = (best.value - first.value) / unit + budget.gap / _FINER
        proof = nonconvex.beat(
            subproblem, level, first.x, budget.share(1, _OPEN_PROOF_SECONDS), is_proof=True
        )
        if proof.status == "infeasible":
            status: Status = "optimal" if best.ray is None else "unbounded"
            return Answer(status, best.x, best.value, budget.gap / _FINER * unit, best.ray)
    return Answer("feasible", best.x, best.value, ray=best.ray)


def _in_open_region_of_atoms(space: Space, ratio: Ratio, start: Vector, budget: Budget) -> Answer:
    """Local searches of ever larger boxes find a peak or a way out.

    SCIP takes a large enough number for endless, so its proof counts only where the gains have died out.
    """
    own = slice(space.region.written)
    size = max(1.0, float(abs(np.array([space.unit[own], start[own]])).max()))
    first, horizon, is_at_wall = start, None, False
    best = Answer("feasible", start, ratio(start))
    for reach in (*_BOX_REACHES, *_FURTHER_REACHES):
        near = _in_closed_region(space.boxed(reach * size), ratio, [best.x], budget.without_proofs())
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
    share, unit = budget.share(1, 2 * _OPEN_PROOF_SECONDS), _unit_near(space, ratio, [first])
    if horizon and horizon.value >= best.value - tolerances.SETTLED_LOCAL * unit:
        if horizon.value > ratio(first) + tolerances.NO_GAIN * unit and share.proof_seconds > 0:
            level, gap = (horizon.value - ratio(first)) / unit, budget.gap / _FINER
            proof = nonconvex.beat(_subproblem(space, ratio, [first], unit), level + gap, first, share, True)
            return replace(horizon, point=first, gap=gap * unit) if proof.status == "infeasible" else best
    elif is_at_wall:
        return best
    found = _in_closed_region(space, ratio, [best.x], share)
    if found.point is None or (
        abs(found.x[own]).max() <= reach * size and not _may_run_away(space, ratio, found.x)
    ):
        return found
    is_same = found.bound <= best.value + budget.gap * unit
    return (
        replace(best, status=found.status, gap=max(0.0, found.bound - best.value))
        if is_same
        else Answer("feasible", found.x, found.value)
    )


def _may_run_away(space: Space, ratio: Ratio, x: Vector) -> bool:
    """Return whether a ratio of atoms loses nothing when its unbounded variables go twice as far out."""
    region, (lower, upper) = space.region, space.region.implied_bounds
    is_open = np.isinf(np.where(x > 0, upper, lower)) & marked(region.under(ratio.used), region.size)
    is_far = is_open & ~region.is_atom & (abs(x) > _BOX_REACHES[0])
    if not is_far.any():
        return False
    further = region.settled(x * (1 + is_far))
    least = ratio(x) - tolerances.SETTLED_LOCAL * space.local_scale(ratio, x)
    return region.violation(further) <= tolerances.ROW_KEPT and ratio(further) >= least
