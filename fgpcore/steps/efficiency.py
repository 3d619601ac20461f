"""Raises the goals themselves while none falls, whatever their limits say."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector
from fgpcore.solvers import Answer, Budget, Criterion, Efficient, Face, Space, Subproblem
from fgpcore.steps.ranges import GoalRange

_MOST_ROUNDS = 5
_FAR = 1e5  # units; a goal that gains this much at no cost will gain without limit
_NEARLY_ALL = 1 - tolerances.NOTICEABLE


def improve(
    space: Space,
    ranges: Sequence[GoalRange],
    bests: Sequence[float],
    x: Vector,
    budget: Budget,
    face: Face | None = None,
    others: Sequence[Criterion] = (),
    spans: Sequence[float] = (),
) -> Answer:
    """A plan that is no worse than `x` on any goal, and that no such plan beats.

    A goal that could gain for ever at no cost has no efficient plan, so it counts only up to its `bests`.
    `others` are what has no direction of its own, such as a target; none of them may fall either.
    `spans` are the distances between the goals' limits, once those are known.
    """
    endless: set[int] = set()
    is_curved = not all(entry.is_linear_ratio for entry in ranges)
    most_scales = tolerances.LOOSE_FOR_SCIP if is_curved else tolerances.LOOSE
    for _ in range(_MOST_ROUNDS):
        units, criteria = [entry.unit_near(x, most_scales) for entry in ranges], []
        for at, span in enumerate(spans):  # narrow limits make a smaller gain count
            units[at] = min(units[at], max(span, units[at] / tolerances.LOOSE)) if span else units[at]
        for at, (entry, unit) in enumerate(zip(ranges, units, strict=True)):
            ratio, sign = entry.goal.ratio, entry.goal.sign
            room = max(0.0, sign * (bests[at] - ratio(x)) / unit) if at in endless else _room(entry, x, unit)
            criteria.append(Criterion(((ratio - ratio(x)) * (sign / unit),), floor=0.0, cap=room))
        criteria = [replace(criterion, floor=min(0.0, criterion.pieces[0](x))) for criterion in criteria]
        kept = [replace(other, floor=other(x)) for other in others]
        found = solvers.solve(
            Efficient(Subproblem(space, [*criteria, *kept]), x, face, is_thorough=False), budget
        )
        runaways = {
            at
            for at, criterion in enumerate(criteria)
            if ranges[at].top.ray is not None and 0 < _NEARLY_ALL * criterion.cap <= criterion(found.x)
        }
        if runaways - endless:
            endless |= runaways
            continue
        x = found.x
        if all(
            unit <= tolerances.LOOSE * entry.unit_near(x) for unit, entry in zip(units, ranges, strict=True)
        ):
            break
    return found


def _room(entry: GoalRange, x: Vector, unit: float) -> float:
    """How many units the goal could still gain, at most."""
    room = (entry.top.value - entry.goal.sign * entry.goal.ratio(x)) / unit
    if not entry.top.proven or math.isinf(room):
        return _FAR
    return max(0.0, room) * (1.0 if entry.top.ray is None else _NEARLY_ALL)
