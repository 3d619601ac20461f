"""The global maximum of one curved ratio where its variables are bounded.

A gap means something only in a unit that suits the answer, so each search is repeated until its unit does.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Ratio, Vector
from fgpcore.solvers.algorithms import nonconvex
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Criterion, Subproblem
from fgpcore.solvers.space import Space

MOST_REFINEMENTS = 5
FINER = 10  # a range is proven to this part of the gap, since everything else is measured by it


def in_own_unit(found: Answer, ratio: Ratio, unit: float) -> Answer:
    return replace(found, value=ratio(found.x), gap=found.gap * unit, duals=found.duals_times(unit))


def gaining_on(space: Space, ratio: Ratio, starts: list[Vector], unit: float) -> Subproblem:
    """To gain on the first start, in `unit`s."""
    return Subproblem(
        space, [Criterion(((ratio - ratio(starts[0])) * (1 / unit),), cap=math.inf)], starts=starts
    )


def unit_near(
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


def in_closed_region(space: Space, ratio: Ratio, starts: list[Vector], budget: Budget) -> Answer:
    fine = replace(budget, gap=budget.gap / FINER)
    unit = unit_near(space, ratio, starts, most_scales=math.inf)
    found = nonconvex.raise_lowest(gaining_on(space, ratio, starts, unit), fine.without_proofs())
    is_tried = found.proven
    for _ in range(MOST_REFINEMENTS):
        if found.point is None:
            return found
        wanted = unit_near(space, ratio, [found.x, *starts])
        is_coarse = unit > tolerances.LOOSE * wanted or wanted > tolerances.LOOSE * unit
        # A proof may end at a plan with a smaller local scale, where its gap is too wide.
        if is_tried and not is_coarse and (unit <= 2 * wanted or found.gap == 0):
            status = "optimal" if found.gap <= budget.gap else found.status
            return in_own_unit(replace(found, status=status), ratio, unit)
        unit = wanted
        is_tried = not is_coarse
        subproblem = gaining_on(space, ratio, [found.x], unit)
        found = nonconvex.raise_lowest(
            subproblem, fine.without_proofs() if is_coarse else fine, explore=is_coarse
        )
    return Answer("feasible", found.x, ratio(found.x))
