"""A leader's optimum over a follower's best replies, by branching on complementarity (Bard and Moore, 1990).

The leader first chooses everything. The follower's duals u then show how far that is from a best reply: min Σ
sᵢ·uᵢ, where s are the slacks of its rows. Where sᵢ·uᵢ > 0, one branch makes the row tight, and the other sets
its dual to 0. Each step is a checked linear program, so no unit and no loose bound matters.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Indices, Vector
from fgpcore.crisp.region import Region
from fgpcore.solvers.answer import Answer, Declined
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines.linear import LinearEngine
from fgpcore.solvers.questions import Solve, Subproblem
from fgpcore.solvers.reductions.optimality_conditions import FollowerProgram

_MOST_ROWS = 30  # beyond these, SCIP's search is far quicker
_MOST_NODES = 200


def accepts(subproblem: Subproblem) -> bool:
    if subproblem.follower is None or subproblem.follower.objective.degree == 2:
        return False
    is_one_ratio = len(subproblem.pieces) == 1
    is_small = len(subproblem.follower.rows) <= _MOST_ROWS
    return is_small and subproblem.space.is_small and (subproblem.is_linear or is_one_ratio)


def solve(subproblem: Subproblem, budget: Budget, onward: Solve) -> Answer:
    follower = FollowerProgram.of(subproblem)
    leader = subproblem if subproblem.is_linear else replace(subproblem, measure="lowest")
    best = Answer("infeasible", value=-math.inf)
    no_rows = np.zeros(0, np.int64)
    nodes = [(no_rows, no_rows)]  # the rows that are tight, and those with no dual
    for _ in range(_MOST_NODES):
        if not nodes:
            return best
        tight, idle = nodes.pop()
        found = onward(follower.on_face(leader, tight), budget)
        if found.status not in ("optimal", "infeasible"):
            raise Declined("the leader alone has no optimum")
        if found.point is None or found.value <= best.value:
            continue
        products = _slacks_times_duals(follower, subproblem.region, found.x, tight, idle, budget)
        if products is not None and products.any():
            row = products.argmax()
            nodes += [(tight, np.append(idle, row)), (np.append(tight, row), idle)]
        elif products is not None:
            best = Answer("optimal", found.x, found.value, found.gap)
    raise Declined("too many branches")


def _slacks_times_duals(
    follower: FollowerProgram, region: Region, x: Vector, tight: Indices, idle: Indices, budget: Budget
) -> Vector | None:
    """With the duals that make their sum least. None if the follower's objective has no such duals."""
    count = len(follower.sides)
    if not count:
        return None if follower.cost.any() else np.zeros(0)
    rows = region.with_rows([]).with_more_rows(follower.rows, np.full(count, -math.inf), follower.sides)
    slacks = np.where(rows.row_slack(x) > tolerances.ROW_EXACT, follower.sides - follower.rows @ x, 0.0)
    slacks[tight] = 0.0
    upper = np.full(count, math.inf)
    upper[idle] = 0.0
    balanced = follower.balance, follower.cost, follower.cost, ("",) * len(follower.cost)
    duals = Region(("",) * count, np.zeros(count), upper, np.zeros(count, bool), *balanced)
    found = LinearEngine(duals).maximize(-slacks, budget)
    if not found.proven:
        raise Declined("the follower's duals are unknown")
    return None if found.point is None else slacks * found.x
