"""A follower's linear program, replaced by its optimality conditions (Karush, Kuhn and Tucker).

    y maximises c·y under Ax + By <= b   becomes   Ax + By + s = b,  Bᵀu = c,  s, u >= 0,  sᵢ·uᵢ = 0

Each last condition is a pair of columns of which one is 0, so no big-M is guessed.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Indices, Vector, padded
from fgpcore.solvers.algorithms.nonconvex import total_model
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import scip
from fgpcore.solvers.questions import Solve, Subproblem
from fgpcore.solvers.reductions.scaling import balanced_scale, power_of_two, with_sides_and_cost
from fgpcore.solvers.space import Space


class FollowerProgram(NamedTuple):
    """rows·x <= sides is all that limits the follower, and balance·duals = cost. All are scaled to size 1."""

    rows: sparse.csr_array
    sides: Vector
    balance: sparse.csr_array
    cost: Vector

    @classmethod
    def of(cls, subproblem: Subproblem) -> FollowerProgram:
        assert subproblem.follower is not None
        objective, is_own, shared = subproblem.follower
        region = subproblem.region.with_rows(shared)
        cost = objective.dense(region.size)
        unit = balanced_scale(region, with_sides_and_cost(region, cost))
        matrix = sparse.vstack([region.matrix, sparse.eye_array(region.size)], format="csr")
        rows = sparse.vstack([matrix, -matrix], format="csr")
        sides = np.concatenate([region.row_upper, region.upper, -region.row_lower, -region.lower])
        kept = np.flatnonzero(np.isfinite(sides) & (abs(rows) @ is_own > 0))
        scale = 1 / power_of_two(abs(rows[kept]) @ (unit * is_own))
        rows = sparse.csr_array(sparse.diags_array(scale) @ rows[kept])
        balance = sparse.csr_array((rows @ sparse.diags_array(unit)).T)[np.flatnonzero(is_own)]
        cost = (cost * unit)[is_own]
        return cls(rows, sides[kept] * scale, balance, cost / (abs(cost).max(initial=0.0) or 1.0))

    def on_face(self, subproblem: Subproblem, tight: Indices) -> Subproblem:
        """The leader's own subproblem, with these rows held at their sides."""
        face = subproblem.region.with_more_rows(self.rows[tight], self.sides[tight], self.sides[tight])
        return replace(subproblem, space=Space(face), follower=None, starts=())


def accepts(subproblem: Subproblem) -> bool:
    return subproblem.follower is not None


def solve(subproblem: Subproblem, budget: Budget, onward: Solve) -> Answer:
    follower = FollowerProgram.of(subproblem)
    size = subproblem.region.size
    count = len(follower.sides)
    added = sparse.block_array(
        [[follower.rows, sparse.eye_array(count), None], [None, None, follower.balance]], format="csr"
    )
    sides = np.concatenate([follower.sides, follower.cost])
    wider = subproblem.region.with_columns(np.zeros(2 * count), np.full(2 * count, math.inf))
    space = Space(wider.with_more_rows(added, sides, sides))
    model = total_model(replace(subproblem, space=space), padded(subproblem.starts[0], space.size))
    model.exclusive = [(size + at, size + count + at) for at in range(count)]
    found = scip.maximize(model, space, budget, scip.Stops(budget.gap))
    if found.point is None:
        return found
    # The rows with a dual are tight. Every point of that face is a best reply, so polish on it.
    x = found.x[:size]
    slacks, duals = found.x[size:].reshape(2, count)
    face = follower.on_face(subproblem, np.flatnonzero(duals > np.maximum(slacks, tolerances.SETTLED)))
    polished = onward(replace(face, starts=[x]), budget.without_proofs())
    if polished.point is not None and polished.value >= subproblem.score(x) - budget.gap:
        x = polished.x
    return replace(found, point=x)
