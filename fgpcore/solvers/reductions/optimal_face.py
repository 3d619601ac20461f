"""Breaks ties on the optimal face alone: by complementary slackness, whatever has a dual stays put."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio
from fgpcore.crisp.region import Region
from fgpcore.solvers.answer import Answer, Declined, Face
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Efficient, Phase, Solve, TieBreak
from fgpcore.solvers.reductions.straightening import straightened
from fgpcore.solvers.space import Space


def accepts(question: Efficient) -> bool:
    return question.face is not None


def solve(question: Efficient, budget: Budget, onward: Solve) -> Answer:
    subproblem, face = question.subproblem, question.face
    assert face is not None
    if subproblem.space.is_large and subproblem.is_linear and not subproblem.region.integer.any():
        # A tie-break leaves out the fixed columns, which are most of a large model.
        return onward(
            TieBreak(subproblem, [Phase(subproblem.criteria, "total")], question.start, face), budget
        )
    region = on_face(subproblem.region, face)
    if region.violation(question.start) > tolerances.ROW_NEARLY_EXACT:
        raise Declined("the plan is not on it")

    def flattened(ratio: Ratio) -> Ratio:
        return Ratio(_flattened(ratio.numerator, face), _flattened(ratio.denominator, face), ratio.least)

    subproblem = replace(subproblem, space=Space(region, subproblem.space.hints))
    if face.probe is not None:
        criteria = [replace(own, pieces=tuple(map(flattened, own.pieces))) for own in subproblem.criteria]
        subproblem = replace(subproblem, criteria=criteria, keep=[*map(flattened, subproblem.keep)])
    return onward(question._replace(subproblem=subproblem, face=None), budget)


def on_face(region: Region, face: Face) -> Region:
    """Return the part of a region on the face. Either may have further rows, and the face further columns."""
    point, fixed = face.point[: region.size], face.fixed[: region.size]
    tight = np.append(face.tight, np.zeros(len(region.row_names), bool))[: len(region.row_names)]
    activity = region.matrix @ point
    is_low = activity - region.row_lower < region.row_upper - activity
    # With atoms, the point is a hair off its rows, and the face has to pass through it.
    nearer = activity if region.atoms else np.where(is_low, region.row_lower, region.row_upper)
    is_still = fixed & ~region.is_atom
    region = replace(
        region,
        lower=np.where(is_still, point, region.lower),
        upper=np.where(is_still, point, region.upper),
        row_lower=np.where(tight, nearer, region.row_lower),
        row_upper=np.where(tight, nearer, region.row_upper),
    )
    if face.level is not None:
        region = region.with_more_rows(face.level, face.level @ face.point, face.level @ face.point)
    return straightened(region, point, fixed)


def _flattened(function: Quadratic, face: Face) -> Quadratic:
    """The same on this face, without its products if they have no effect there."""
    if function.degree < 2 or face.probe is None:
        return function
    before, after = face.probe
    hessian = function.hessian(len(before))
    is_flat = abs(hessian @ after) <= tolerances.FLAT * (abs(hessian) @ abs(before))
    return function.tangent(face.point) if is_flat.all() else function
