"""The global maximum of one curved ratio, as a max-min subproblem with one criterion."""

from __future__ import annotations

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.solvers.algorithms import convex, open_regions, rays
from fgpcore.solvers.algorithms.closed_regions import (
    MOST_REFINEMENTS,
    gaining_on,
    in_closed_region,
    in_own_unit,
)
from fgpcore.solvers.answer import Answer, Declined
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Extreme

_FEW_CURVED = 12  # variables; beyond, no nonconvex proof is to be had in a moment


def may_be_convex(extreme: Extreme) -> bool:
    """On a few bounded variables, a local search finds a ratio's level sooner."""
    return extreme.space.may_be_convex and (
        extreme.ratio.denominator.degree == 0 or extreme.space.size > _FEW_CURVED or not _is_closed(extreme)
    )


def as_convex(extreme: Extreme, budget: Budget) -> Answer:
    space, ratio, x, _, _ = extreme
    for _step in range(MOST_REFINEMENTS):
        unit = space.local_scale(ratio, x)
        found = convex.solve(gaining_on(space, ratio, [x], unit), budget)
        if found.point is None:
            break
        x = found.x
        if space.region.atoms and open_regions.may_run_away(space, ratio, x):
            break
        if unit <= tolerances.LOOSE**2 * space.local_scale(ratio, x):
            return in_own_unit(found, ratio, unit)
    raise Declined("stalled")


def search(extreme: Extreme, budget: Budget) -> Answer:
    space, ratio, start, _, _ = extreme
    curved = np.union1d(ratio.numerator.pairs, ratio.denominator.pairs)
    if space.region.atoms:
        curved = np.flatnonzero(space.region.is_curved[: space.region.written])
    if budget.is_brief and len(curved) > _FEW_CURVED:
        return extreme.at_start
    if not space.region.atoms:
        return (
            in_closed_region(space, ratio, [start], budget)
            if _is_closed(extreme)
            else open_regions.of_quadratics(space, ratio, start, budget)
        )
    if way_out := open_regions.at_a_pole(space, ratio, start, budget):
        return way_out
    if _is_closed(extreme):
        found = in_closed_region(space, ratio, [start], budget)
    else:
        found = open_regions.of_atoms(space, ratio, start, budget)
    return (found.point is not None and rays.towards_a_pole(space, ratio, found.x, start)) or found


def _is_closed(extreme: Extreme) -> bool:
    lower, upper = extreme.space.bounds
    region, used = extreme.region, extreme.ratio.used
    used = region.under(used) if region.atoms else used
    return bool((np.isfinite(upper - lower) | region.is_atom)[used].all())
