"""A leader's optimum over a follower's best replies, by optimality conditions and SOS1 pairs."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.model.functions import Mask, Vector
from fgpcore.model.region import Region
from fgpcore.solvers.nonconvex import total_program
from fgpcore.solvers.outcome import Budget, Outcome
from fgpcore.solvers.scip import solve_globally
from fgpcore.solvers.search import maximize
from fgpcore.solvers.space import Space
from fgpcore.solvers.subproblem import Subproblem


def lead(subproblem: Subproblem, wish: Vector, replies: Mask, shared: list[int], budget: Budget) -> Outcome:
    """Maximises the subproblem's total, where the `replies` variables maximise wish·x given the others.

    The follower sees only the `shared` rows. The leader must choose so that the reply meets the rest.
    """
    region, size = subproblem.space.region, subproblem.space.size
    rows, sides = _follower_rows(region.with_rows(shared), replies)
    count = len(sides)
    conditions = Space(_with_conditions(region, rows, sides, wish, replies))
    criteria = [
        replace(criterion, pieces=tuple(p.widened(2 * count) for p in criterion.pieces))
        for criterion in subproblem.criteria
    ]
    program = total_program(
        Subproblem(conditions, criteria), "total", np.pad(subproblem.starts[0], (0, 2 * count))
    )
    program.exclusive = [(size + at, size + count + at) for at in range(count)]
    found = solve_globally(program, budget, budget.gap)
    if found.point is None:
        return found
    # The rows with a price are tight. Every point of that face is a best reply, so polish on it.
    x, (slack, price) = found.x[:size], found.x[size:].reshape(2, count)
    tight = np.flatnonzero(price > np.maximum(slack, tolerances.SETTLED))
    face = region.with_more_rows(rows[tight], sides[tight], sides[tight])
    polished = maximize(
        Subproblem(Space(face), subproblem.criteria, starts=[x]), "total", budget.without_proofs()
    )
    if polished.point is not None and polished.value >= subproblem.score(x, "total") - budget.gap:
        x = polished.x
    return replace(found, point=x)


def _follower_rows(region: Region, replies: Mask) -> tuple[sparse.csr_array, Vector]:
    """Every row and bound that limits the follower, as rows·x <= sides, scaled to unit size."""
    matrix = sparse.vstack([region.matrix, sparse.eye_array(region.size)], format="csr")
    rows = sparse.vstack([matrix, -matrix], format="csr")
    sides = np.concatenate([region.row_upper, region.upper, -region.row_lower, -region.lower])
    kept = np.flatnonzero(np.isfinite(sides) & (abs(rows) @ replies > 0))
    scale = 1 / abs(rows[kept]).max(axis=1).toarray() if len(kept) else np.zeros(0)
    return sparse.csr_array(sparse.diags_array(scale) @ rows[kept]), sides[kept] * scale


def _with_conditions(
    region: Region, rows: sparse.csr_array, sides: Vector, wish: Vector, replies: Mask
) -> Region:
    """Adds a slack and a price for each row, with prices that balance the follower's wish."""
    count, own = len(sides), np.flatnonzero(replies)
    wider = region.with_columns(np.zeros(2 * count), np.full(2 * count, math.inf))
    added = sparse.block_array(
        [[rows, sparse.eye_array(count), None], [None, None, rows[:, own].T]], format="csr"
    )
    balance = np.concatenate([sides, wish[own] / (abs(wish[own]).max(initial=0.0) or 1.0)])
    return wider.with_more_rows(added, balance, balance)
