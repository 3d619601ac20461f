"""The global maximum of one ratio over a region that is known not to be empty."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.model.functions import Ratio, Vector
from fgpcore.solvers import convex, nonconvex, rays
from fgpcore.solvers.linear import MOST_STEPS
from fgpcore.solvers.outcome import Budget, Outcome, Status
from fgpcore.solvers.space import Space
from fgpcore.solvers.subproblem import Criterion, Subproblem

_BOX_REACHES = (10.0, 1e3, 1e5, 1e7)
_OPEN_PROOF_SECONDS = 2.0
_MOST_REFINEMENTS = 5
_FEW_CURVED = 12  # variables; beyond, no nonconvex proof is to be had in a moment


def highest(
    space: Space, ratio: Ratio, start: Vector, budget: Budget, hint: Outcome | None = None
) -> Outcome:
    """`start` is any feasible point, and `hint` the answer to a similar question.

    The gap is in the ratio's own unit.
    """
    if ratio.is_linear_ratio:
        return _dinkelbach(space, ratio, start, budget, hint)
    curved = np.union1d(ratio.numerator.pairs, ratio.denominator.pairs)
    # On a few variables a local search finds a ratio's level sooner, and one convex solve then proves it.
    is_direct = ratio.denominator.degree == 0 or max(len(curved), space.size) > _FEW_CURVED
    if is_direct and (found := _as_convex(space, ratio, start, budget)):
        return found
    if budget.is_brief and len(curved) > _FEW_CURVED:
        return Outcome("feasible", start, ratio(start))
    used = ratio.numerator.used | ratio.denominator.used
    if np.isfinite(np.subtract(*space.bounds)[used]).all():
        return _in_closed_region(space, ratio, [start], budget)
    found = None if is_direct else _as_convex(space, ratio, start, budget)
    return found or _in_open_region(space, ratio, start, budget)


def _over_box(space: Space, ratio: Ratio) -> float:
    """The ratio's maximum when only the variables' bounds count; -inf where that says nothing."""
    lower, upper = space.implied_bounds
    level = -math.inf
    if np.isfinite(upper - lower).all() and space.least(ratio.denominator) > 0:
        level = ratio((lower + upper) / 2)
        for _ in range(8):
            level = ratio(np.where(ratio.excess(level).linear > 0, upper, lower))
    return level


def _dinkelbach(space: Space, ratio: Ratio, x: Vector, budget: Budget, hint: Outcome | None) -> Outcome:
    """Maximises N - level*D, raising the level until nothing exceeds it. Only the costs change.

    The first level is a guess. From above it costs few pivots, since few rows bind there.
    """
    lp, gap = space.lp, math.inf
    horizon: Outcome | None = None
    lp.forget()
    lp.start_from(hint and hint.basis)
    lp.expect_few_pivots(hint is not None)
    level = ratio(x)
    if not ratio.is_linear:
        level = max(level, hint.value if hint else _over_box(space, ratio))
    for _ in range(MOST_STEPS):
        # Just above the level, so that rounding at a far corner cannot outweigh a real gain nearby.
        margin = _rounding(ratio, x, level)
        excess = ratio.excess(level + margin)
        found = lp.maximize(excess.linear, budget, start=x)
        if found.status == "unbounded" and horizon is None:
            horizon = rays.linear_horizon(space, ratio, budget)
            if horizon.value == math.inf or horizon.ray is None:
                return replace(horizon, point=x)
            level = max(ratio(x), horizon.value)
            continue
        if found.point is None:
            break
        if ratio.is_linear:
            x = found.x if found.proven or ratio(found.x) > ratio(x) else x
            solved = Outcome(found.status, x, ratio(x), found.gap / ratio.least)
            return lp.with_ties(solved) if found.proven else solved
        value, noise = ratio(found.x), 2 * _rounding(ratio, found.x, level)
        ceiling = level + max(0.0, excess(found.x) + found.gap) / ratio.least
        was_guess = horizon is None and level > max(value, ratio(x)) + noise
        x = found.x if value >= ratio(x) - noise else x
        gap = max(0.0, ceiling - ratio(x))
        if not found.proven:
            break
        if value <= level + margin + noise and not was_guess and margin <= 10 * _rounding(ratio, x, level):
            if horizon is not None and ratio(x) < level - 100 * noise:
                return replace(horizon, point=found.x)
            solved = Outcome("optimal", x, ratio(x), found.gap / ratio.denominator(x))
            if lp.is_integer:
                return _with_small_denominators(space, ratio, solved, budget)
            return lp.with_ties(solved) if x is found.point else solved
        level = max(ratio(x), -math.inf if horizon is None else horizon.value)
    return Outcome("feasible", x, ratio(x), gap)


def _rounding(ratio: Ratio, x: Vector, level: float) -> float:
    return 4 * tolerances.ROUNDING * (ratio.magnitude(x) + abs(level))


def _with_small_denominators(space: Space, ratio: Ratio, found: Outcome, budget: Budget) -> Outcome:
    """Where the denominator is tiny, so is a real gain in N - level*D: branch and bound would overlook it."""
    bottom, small = ratio.denominator, ratio.denominator(found.x) / tolerances.TAME_SPREAD
    if small < ratio.least:
        return found
    sides = np.array([-math.inf]), np.array([small - bottom.constant])
    rest = Space(space.region.with_more_rows(sparse.csr_array(bottom.linear[None]), *sides))
    there = rest.anywhere(budget)
    if there.point is not None and bottom(there.x) <= 2 * small:
        there = _dinkelbach(rest, ratio, there.x, budget, None)
    better = there if there.point is not None and ratio(there.x) > found.value else found
    return replace(better, value=ratio(better.x), status=better.status if there.proven else "feasible")


def _subproblem(space: Space, ratio: Ratio, starts: list[Vector], unit: float) -> Subproblem:
    """To gain on the first start, in `unit`s."""
    return Subproblem(
        space, [Criterion(((ratio - ratio(starts[0])) * (1 / unit),), cap=math.inf)], starts=starts
    )


def _as_convex(space: Space, ratio: Ratio, x: Vector, budget: Budget) -> Outcome | None:
    """A start far from the peak sets too coarse a unit, so it is solved again from the answer."""
    for _ in range(_MOST_REFINEMENTS):
        unit = space.stake(ratio, x)
        found = convex.maximize(_subproblem(space, ratio, [x], unit), "lowest", budget)
        if found is None or found.point is None:
            return None
        x = found.x
        if unit <= tolerances.LOOSE**2 * space.stake(ratio, x):
            return replace(found, value=ratio(x), gap=found.gap * unit)
    return None


def _spread(space: Space, ratio: Ratio, points: list[Vector]) -> float:
    """About how much the ratio varies over the whole region."""
    if space.corners:
        points = [*points, *space.corners, np.mean(space.corners, axis=0)]
    values = [ratio(x) for x in points if ratio.denominator(x) >= ratio.least / 2]
    spread, stake = max(values) - min(values), space.stake(ratio, points[0])
    return spread if spread > tolerances.NEGLIGIBLE * stake else stake


def _unit_near(space: Space, ratio: Ratio, points: list[Vector]) -> float:
    """What the gap is a share of: the spread, unless loose bounds make that dwarf the first point's stake."""
    return min(_spread(space, ratio, points), tolerances.LOOSE * space.stake(ratio, points[0]))


def _in_closed_region(space: Space, ratio: Ratio, starts: list[Vector], budget: Budget) -> Outcome:
    fine = replace(budget, gap=budget.gap / 10)  # everything else is measured by the limits
    unit = _spread(space, ratio, starts)
    found = nonconvex.raise_lowest(_subproblem(space, ratio, starts, unit), fine.without_proofs())
    is_tried = found.proven
    for _ in range(_MOST_REFINEMENTS):
        if found.point is None:
            return found
        wanted = _unit_near(space, ratio, [found.x, *starts])
        is_coarse = unit > tolerances.LOOSE * wanted or wanted > tolerances.LOOSE * unit
        if is_tried and not is_coarse:
            return replace(found, value=ratio(found.x), gap=found.gap * unit)
        unit, is_tried = wanted, not is_coarse
        subproblem = _subproblem(space, ratio, [found.x], unit)
        found = nonconvex.raise_lowest(
            subproblem, fine.without_proofs() if is_coarse else fine, explore=is_coarse
        )
    return Outcome("feasible", found.x, ratio(found.x))


def _in_open_region(space: Space, ratio: Ratio, start: Vector, budget: Budget) -> Outcome:
    """Searches ever larger boxes for a peak or a way out, before SCIP meets an open region."""
    origins = [f.origin for f in (ratio.numerator, ratio.denominator) if f.origin is not None]
    size = max(1.0, float(abs(np.array([space.unit, start, *origins])).max()))
    first: Outcome | None = None
    best = horizon = Outcome("feasible", start, -math.inf)
    for reach in _BOX_REACHES:
        box_budget = budget.share(0.25, _OPEN_PROOF_SECONDS) if first is None else budget.without_proofs()
        near = _in_closed_region(space.boxed(reach * size), ratio, [best.x], box_budget)
        if near.point is None:
            continue
        first = first or near
        best = near if near.value > best.value + tolerances.SETTLED * space.stake(ratio, near.x) else best
        if abs(near.x).max() > reach * size / 2:
            far = _in_closed_region(space.boxed(2 * reach * size), ratio, [near.x], budget.without_proofs())
            way_out = rays.curved_horizon(space, ratio, near.x, [far.x - near.x, near.x], budget)
            if way_out.value == math.inf:
                return way_out
            horizon = way_out if way_out.value > horizon.value else horizon
    if first is None:
        return Outcome("feasible", start, ratio(start))
    unit = _unit_near(space.boxed(_BOX_REACHES[0] * size), ratio, [first.x])
    if horizon.value > max(
        first.value + tolerances.SETTLED * unit, best.value - tolerances.SETTLED_LOCAL * unit
    ):
        best = horizon
    if budget.proof_seconds > 0:
        subproblem, level = (
            _subproblem(space, ratio, [first.x], unit),
            (best.value - first.value) / unit + budget.gap / 10,
        )
        proof = nonconvex.beat(
            subproblem, level, first.x, budget.share(1, _OPEN_PROOF_SECONDS), is_proof=True
        )
        if proof.status == "infeasible":
            status: Status = "optimal" if best.ray is None else "unbounded"
            return Outcome(status, best.x, best.value, budget.gap / 10 * unit, best.ray)
    return Outcome("feasible", best.x, best.value, ray=best.ray)
