"""A follower's convex program, replaced by its optimality conditions (Karush, Kuhn and Tucker).

    y maximises f under Ax + By <= b   becomes   Ax + By + s = b,  Bᵀu = ∂f/∂y,  s, u >= 0,  sᵢ·uᵢ = 0

The slopes of a quadratic are linear in x and y, and the conditions suffice where f is concave in y.
Each last condition is a pair of columns of which one is 0, so no big-M is guessed.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Indices, Mask, Vector, padded
from fgpcore.solvers.algorithms.nonconvex import total_model
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import scip
from fgpcore.solvers.questions import Solve, Subproblem
from fgpcore.solvers.reductions.scaling import balanced_scale, power_of_two, with_sides_and_cost
from fgpcore.solvers.space import Space


class FollowerProgram(NamedTuple):
    """rows·x <= sides limits the follower, and balance·duals = cost + bends·x. All are scaled to size 1."""

    rows: sparse.csr_array
    sides: Vector
    balance: sparse.csr_array
    cost: Vector
    bends: sparse.csr_array

    @classmethod
    def of(cls, subproblem: Subproblem) -> FollowerProgram:
        assert subproblem.follower is not None
        objective, is_own, shared = subproblem.follower
        region = subproblem.region.with_rows(shared)
        cost, bends = objective.multiplied_out().dense(region.size), objective.hessian(region.size)
        if objective.degree == 2:  # its bends tie the units together, which the rows alone do not show
            unit = _units_of_replies(subproblem.space.unit, is_own, cost, bends)
        else:
            unit = balanced_scale(region, with_sides_and_cost(region, cost))
        matrix = sparse.vstack([region.matrix, sparse.eye_array(region.size)], format="csr")
        rows = sparse.vstack([matrix, -matrix], format="csr")
        sides = np.concatenate([region.row_upper, region.upper, -region.row_lower, -region.lower])
        kept = np.flatnonzero(np.isfinite(sides) & (abs(rows) @ is_own > 0))
        scale = 1 / power_of_two(abs(rows[kept]) @ (unit * is_own))
        rows = sparse.csr_array(sparse.diags_array(scale) @ rows[kept])
        balance = sparse.csr_array((rows @ sparse.diags_array(unit)).T)[np.flatnonzero(is_own)]
        cost = (cost * unit)[is_own]
        bends = sparse.csr_array(sparse.diags_array(unit) @ bends)[np.flatnonzero(is_own)]
        largest = np.maximum(abs(cost), abs(bends) @ unit).max(initial=0.0) or 1.0
        return cls(rows, sides[kept] * scale, balance, cost / largest, bends / largest)

    def on_face(self, subproblem: Subproblem, tight: Indices) -> Subproblem:
        """The leader's own subproblem, with these rows held at their sides."""
        face = subproblem.region.with_more_rows(self.rows[tight], self.sides[tight], self.sides[tight])
        return replace(subproblem, space=Space(face), follower=None, starts=())


def _units_of_replies(unit: Vector, is_own: Mask, cost: Vector, bends: sparse.csr_array) -> Vector:
    """Return the units, each no larger than the distance at which a square outweighs its slope."""
    squares = abs(bends.diagonal()) * is_own
    slopes = abs(cost) + abs(bends) @ (unit * ~is_own)
    reach = np.divide(slopes, squares, out=unit.copy(), where=(squares > 0) & (slopes > 0))
    return np.minimum(unit, power_of_two(reach))


def accepts(subproblem: Subproblem) -> bool:
    return subproblem.follower is not None


def solve(subproblem: Subproblem, budget: Budget, onward: Solve) -> Answer:
    follower = FollowerProgram.of(subproblem)
    size = subproblem.region.size
    count = len(follower.sides)
    added = sparse.block_array(
        [[follower.rows, sparse.eye_array(count), None], [-follower.bends, None, follower.balance]],
        format="csr",
    )
    sides = np.concatenate([follower.sides, follower.cost])
    wider = subproblem.region.with_columns(np.zeros(2 * count), np.full(2 * count, math.inf))
    space = Space(wider.with_more_rows(added, sides, sides))
    model = total_model(replace(subproblem, space=space), padded(subproblem.starts[0], space.size))
    model.exclusive = [(size + at, size + count + at) for at in range(count)]
    found = scip.maximize(model, space, budget, scip.Stops(budget.gap))
    if found.point is None:
        return found
    # Once it is known which of each pair is 0, every point that is left is a best reply, so polish there.
    x = found.x[:size]
    slacks, duals = found.x[size : space.size].reshape(2, count)
    is_tight = duals > np.maximum(slacks, tolerances.SETTLED)
    if follower.bends.nnz:  # the duals move with the plan, so they stay in
        upper = np.concatenate([subproblem.region.upper, np.where([*is_tight, *~is_tight], 0.0, math.inf)])
        piece = Space(replace(space.region, upper=upper))
        start = piece.repaired(found.x[: piece.size], piece.unit, budget)
        face = replace(subproblem, space=piece, follower=None, starts=[start])
    else:
        face = replace(follower.on_face(subproblem, np.flatnonzero(is_tight)), starts=[x])
    polished = onward(face, budget.without_proofs())
    if polished.point is not None and polished.value >= subproblem.score(x) - budget.gap:
        x = polished.x[:size]
    return replace(found, point=x)
