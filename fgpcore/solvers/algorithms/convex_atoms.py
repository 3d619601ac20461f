"""Convex subproblems with atoms: one solve over cones, or one for each of Dinkelbach's steps on a ratio.

An interior point is known to about half its digits, so on a small model a local search supplies the rest.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector, padded
from fgpcore.crisp.model import Model, Row
from fgpcore.solvers.algorithms.max_min import denominator_spread
from fgpcore.solvers.answer import Answer, Declined, Face
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import cones
from fgpcore.solvers.engines.local import LocalSearch
from fgpcore.solvers.questions import Subproblem
from fgpcore.solvers.reductions.epigraph import Minimum, add_minimums
from fgpcore.solvers.reductions.free_columns import can_move
from fgpcore.solvers.reductions.optimal_face import on_face

_MOST_STEPS = 30


def solve(subproblem: Subproblem, budget: Budget) -> Answer:
    if not subproblem.space.may_be_convex:
        raise Declined("not convex")
    start = subproblem.best_of(subproblem.starts, tolerances.SETTLED_LOCAL)
    if start is not None and subproblem.score(start) >= subproblem.ceiling:
        return Answer("optimal", start, subproblem.score(start), 0.0)
    has_ratios = any(piece.denominator.degree for piece in subproblem.pieces)
    if has_ratios and (subproblem.measure != "lowest" or start is None):
        raise Declined("not convex")
    x = next(iter(subproblem.starts), np.ones(subproblem.space.size)) if start is None else start
    for _ in range(_MOST_STEPS):
        level = subproblem.score(x) if has_ratios else 0.0
        model = _model(subproblem, level, x)
        found = cones.maximize(model, padded(x, model.size), budget)
        if found is None or found.face is None:
            raise Declined("not convex, or stalled")
        spread = denominator_spread(subproblem, x) if has_ratios else 1.0
        bound = min(
            subproblem.ceiling, level + (max(found.bound, 0.0) * spread if has_ratios else found.bound)
        )
        x = _polished(subproblem, found.x[: len(x)], start, budget)
        gap = max(0.0, bound - subproblem.score(x))
        if gap <= budget.gap / 10:
            return _with_ties(subproblem, Answer("optimal", x, subproblem.score(x), gap), found.face)
        if not has_ratios or subproblem.score(x) <= level + tolerances.SETTLED:
            break
    raise Declined("stalled")


def _model(subproblem: Subproblem, level: float, x: Vector) -> Model:
    """The criteria's rows come first."""
    model, is_squared = Model(subproblem.region), subproblem.measure == "squares"
    if subproblem.measure == "lowest":
        functions = [piece.parametric(level, x) for piece in subproblem.weighted_pieces]
        minimums = [Minimum(functions, upper=subproblem.ceiling - level)]
    else:
        minimums = []
        for own in subproblem.weighted:
            shift = own.cap if is_squared else 0.0  # what is squared is the shortfall
            minimums.append(
                Minimum([p.parametric(shift, x) for p in own.pieces], own.weight, upper=own.cap - shift)
            )
    add_minimums(model, minimums, is_squared)
    model.rows += [Row(condition.parametric(0.0, x)) for condition in subproblem.conditions]
    return model


def _polished(subproblem: Subproblem, x: Vector, start: Vector | None, budget: Budget) -> Vector:
    tries = [x]
    if subproblem.space.is_small:
        tries.insert(0, LocalSearch(subproblem, x, budget).polish(x))
    for tolerance in (tolerances.SETTLED, tolerances.SETTLED_LOCAL):
        for point in tries:
            is_as_good = subproblem.score(point) >= subproblem.score(x) - tolerances.NEGLIGIBLE
            if is_as_good and subproblem.allows(point, tolerance):
                return point
    if start is None:
        raise Declined("its plan is not exact")
    return start


def _with_ties(subproblem: Subproblem, answer: Answer, face: Face) -> Answer:
    region, x = subproblem.region, answer.x
    size = region.size
    drift = abs(x - face.point[:size]) > tolerances.NOTICEABLE * np.maximum(abs(x), subproblem.space.scale)
    if (drift & face.fixed[:size]).any():  # the plan is not the one whose duals these are
        return answer
    own = Face(x, face.fixed[:size], face.tight)
    if not can_move(on_face(region, own))[: region.written].any():
        return replace(answer, unique=True)
    is_max_min = subproblem.measure == "lowest" and subproblem.ceiling < math.inf
    return replace(answer, face=own, settled=subproblem.settled_on(face) if is_max_min else ())
