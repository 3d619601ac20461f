"""Any point of a region. With atoms, guesses come first, then a convex solve, Newton's method and SCIP."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.model import Model
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import cones, scip
from fgpcore.solvers.reductions.frames import frame_near
from fgpcore.solvers.space import Space


def anywhere(space: Space, budget: Budget) -> Answer:
    region = space.region
    if not region.atoms:
        return space.anywhere(budget)
    lower, upper = space.tight.lower, space.tight.upper
    if (lower > upper).any():
        return Answer("infeasible")
    guesses = [space.tight.snap(x) for x in _guesses(lower, upper, region.written)]
    for x in _candidates(space, guesses, budget):
        if region.violation(x) <= tolerances.ROW_NEARLY_EXACT:
            return Answer("optimal", x, 0.0, 0.0)
    if space.linear.anywhere(budget).status == "infeasible":
        return Answer("infeasible")
    for tolerance in tolerances.SCIP_ROWS:
        stops = scip.Stops(first_only=True, tolerance=tolerance)
        found = scip.maximize(Model(region, near=guesses[0]), space, budget, stops)
        if found.point is None:
            return Answer("infeasible" if found.status == "infeasible" else "stopped")
        if region.violation(x := region.settled(found.x)) <= tolerances.ROW_NEARLY_EXACT:
            return Answer("optimal", x, 0.0, 0.0)
    return Answer("stopped")


def _guesses(lower: Vector, upper: Vector, count: int) -> list[Vector]:
    """Return points well inside the bounds, where no function is at its steepest, and then the simplest."""
    simplest = np.clip(0.0, lower, upper)
    further = np.where(upper > simplest, upper, lower) - simplest
    further = np.where(
        np.isfinite(further), further, np.copysign(np.maximum(2.0, 2 * abs(simplest)), further)
    )
    return [simplest + share * further for share in (1 / 2, 1 / 8, 1 / (32 + count), 0.0)]


def _candidates(space: Space, guesses: list[Vector], budget: Budget) -> Iterator[Vector]:
    yield from guesses
    region = space.region
    if not region.integer.any() and (found := cones.maximize(Model(region), guesses[0], budget)):
        yield region.settled(found.x)
    for x in guesses[:2]:
        yield region.settled(space.repaired(x, frame_near(space, [], x).unit, budget))
