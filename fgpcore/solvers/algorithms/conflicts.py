"""Why a region is empty, and the least that would open it: Chinneck's (2008) deletion and elastic filters."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.crisp.region import Region
from fgpcore.solvers.algorithms.first_point import anywhere
from fgpcore.solvers.answer import Answer, SolverError
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines.linear import LinearEngine
from fgpcore.solvers.questions import Criterion, Subproblem
from fgpcore.solvers.route import solve
from fgpcore.solvers.space import Space

T = TypeVar("T")
_SEARCH_SECONDS = 2.0  # for each of the many questions about a nonlinear region


def minimal_conflict(items: Sequence[T], clash: Callable[[list[T]], bool], budget: Budget) -> list[T]:
    """Drops items, in ever smaller blocks, for as long as the rest still clash and time lasts."""
    kept = list(items)
    block = max(1, len(items) // 2)
    while True:
        at = 0
        while at < len(kept):
            if budget.seconds == 0:
                return kept
            rest = kept[:at] + kept[at + block :]
            if clash(rest):
                kept = rest
            else:
                at += block
        if block == 1:
            return kept
        block = max(1, min(block, len(kept)) // 2)


def is_empty(region: Region, budget: Budget) -> bool:
    """True only when proven."""
    try:
        if region.atoms:
            return anywhere(Space(region), budget.share(1.0, _SEARCH_SECONDS)).status == "infeasible"
        return LinearEngine(region).maximize(np.zeros(region.size), budget).status == "infeasible"
    except SolverError:
        return False


def least_shifts(
    region: Region, budget: Budget, only: Collection[str] | None = None
) -> tuple[dict[str, float], list[str]] | None:
    """The shifts of right sides that open the region with the least total relative change; `only` these move.

    Also gives the constraints that the proof of emptiness rests on. None if no shifts can do it.
    """
    names = list(dict.fromkeys(region.row_names))
    place = {name: at for at, name in enumerate(names)}
    count = len(region.row_names)
    group = np.array([place[name] for name in region.row_names], int)
    steepest: Vector = abs(region.matrix).max(axis=1).toarray() if count else np.zeros(0)
    size = np.zeros(len(names))
    np.maximum.at(size, group, np.where(region.right_sides != 0, abs(region.right_sides), steepest))
    size[size == 0] = 1
    shifts = sparse.csr_array((size[group], (np.arange(count), group)), (count, len(names)))
    may_move = [(only is None or name in only) and name not in region.hidden_names for name in names]
    wider = region.with_columns(np.zeros(2 * len(names)), np.where(2 * may_move, math.inf, 0.0))
    elastic = replace(wider, matrix=sparse.hstack([region.matrix, -shifts, shifts], format="csr"))
    cost = np.concatenate([np.zeros(region.size), -np.ones(2 * len(names))])
    found = _highest(elastic, cost, budget) if region.atoms else LinearEngine(elastic).maximize(cost, budget)
    if found.point is None:
        return None
    up, down = found.x[region.size :].reshape(2, -1)
    needed = {
        name: float(share * size[at])
        for at, (name, share) in enumerate(zip(names, up - down, strict=True))
        if abs(share) > tolerances.TIE
    }
    if region.integer.any() or found.duals is None:
        return needed, names
    return needed, list(dict.fromkeys(region.row_names[row] for row in np.flatnonzero(found.duals)))


def _highest(region: Region, cost: Vector, budget: Budget) -> Answer:
    """For a region with atoms, and a cost that is never above 0."""
    space, share = Space(region), budget.share(0.5, _SEARCH_SECONDS)
    start = anywhere(space, share)
    if start.point is None:
        return start
    total = Criterion((Ratio.whole(Quadratic.of(0.0, cost)),), cap=0.0)
    return replace(solve(Subproblem(space, [total], starts=[start.x]), share), duals=None)
