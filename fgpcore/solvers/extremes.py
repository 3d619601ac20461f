"""The global maximum of one ratio over a region that is known not to be empty."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.model.functions import Ratio, Vector
from fgpcore.solvers import nonconvex, rays
from fgpcore.solvers.linear import MOST_STEPS
from fgpcore.solvers.outcome import Effort, Outcome
from fgpcore.solvers.space import Space
from fgpcore.solvers.task import Aim, Task

_BOX_REACHES = (10.0, 1e3, 1e5, 1e7)
_OPEN_PROOF_SECONDS = 2.0


def highest(
    space: Space, ratio: Ratio, start: Vector, effort: Effort, hint: Outcome | None = None
) -> Outcome:
    """`start` is any feasible point, and `hint` the answer to a similar question.

    The gap is in the ratio's own unit.
    """
    if ratio.is_linear_ratio:
        return _dinkelbach(space, ratio, start, effort, hint)
    used = ratio.numerator.used | ratio.denominator.used
    if np.isfinite(np.subtract(*space.bounds)[used]).all():
        return _in_closed_region(space, ratio, [start], effort)
    return _in_open_region(space, ratio, start, effort)


def _over_box(space: Space, ratio: Ratio) -> float:
    """The ratio's maximum when only the variables' bounds count; -inf where that says nothing."""
    lower, upper = space.implied_bounds
    level = -math.inf
    if np.isfinite(upper - lower).all() and space.least(ratio.denominator) > 0:
        level = ratio((lower + upper) / 2)
        for _ in range(8):
            level = ratio(np.where(ratio.excess(level).linear > 0, upper, lower))
    return level


def _dinkelbach(space: Space, ratio: Ratio, x: Vector, effort: Effort, hint: Outcome | None) -> Outcome:
    """Maximises N - level*D, raising the level until nothing exceeds it. Only the costs change.

    The first level is a guess. From above it costs few pivots, since few rows bind there.
    """
    lp, gap = space.lp, math.inf
    horizon: Outcome | None = None
    lp.forget()
    lp.start_from(hint and hint.basis)
    lp.expect_few_pivots(hint is not None)
    level = max(ratio(x), hint.value if hint else _over_box(space, ratio))
    for _ in range(MOST_STEPS):
        excess = ratio.excess(level)
        cost = np.where(abs(excess.linear) > 1e-13 * abs(ratio.numerator.linear), excess.linear, 0.0)
        found = lp.maximize(cost, effort)
        if found.status == "unbounded" and horizon is None:
            horizon = rays.linear_horizon(space, ratio, effort)
            if horizon.value == math.inf or horizon.ray is None:
                return replace(horizon, point=x)
            level = max(ratio(x), horizon.value)
            continue
        if found.point is None:
            break
        value, noise = ratio(found.x), 1e-11 * (ratio.magnitude(found.x) + abs(level))
        ceiling = level + max(0.0, excess(found.x) + found.gap) / ratio.least
        was_guess = horizon is None and level > max(value, ratio(x)) + noise
        x = found.x if value >= ratio(x) - noise else x
        gap = max(0.0, ceiling - ratio(x))
        if not found.proven:
            break
        if ratio.is_linear or (value <= level + noise and not was_guess):
            if horizon is not None and ratio(x) < level - 100 * noise:
                return replace(horizon, point=found.x)
            return Outcome(
                "optimal", x, ratio(x), found.gap / ratio.least, None, lp.optimum_is_unique(), lp.basis
            )
        level = ratio(x)
    return Outcome("feasible", x, ratio(x), gap)


def _spread(space: Space, ratio: Ratio, points: list[Vector]) -> float:
    """About how much the ratio varies, so that the gap does not depend on its unit."""
    if space.corners:
        points = [*points, *space.corners, np.mean(space.corners, axis=0)]
    values = [ratio(x) for x in points if ratio.denominator(x) >= ratio.least / 2]
    spread, size = max(values) - min(values), max(ratio.magnitude(x) for x in points[:1])
    return (
        spread
        if spread > 1e-9 * size
        else size or abs(ratio.numerator.weights).max(initial=0.0) / ratio.least or 1.0
    )


def _task(space: Space, ratio: Ratio, starts: list[Vector], unit: float) -> Task:
    return Task(space, [Aim((ratio * (1 / unit),), cap=math.inf)], starts=starts)


def _in_closed_region(space: Space, ratio: Ratio, starts: list[Vector], effort: Effort) -> Outcome:
    fine = replace(effort, gap=effort.gap / 10)  # limits are the yardstick for everything else
    rough = nonconvex.raise_lowest(
        _task(space, ratio, starts, _spread(space, ratio, starts)), fine.without_proofs()
    )
    if rough.point is None:
        return rough
    unit = _spread(space, ratio, [rough.x, *starts])
    found = (
        rough
        if rough.proven
        else nonconvex.raise_lowest(_task(space, ratio, [rough.x], unit), fine, explore=False)
    )
    return replace(found, value=ratio(found.x), gap=found.gap * unit)


def _in_open_region(space: Space, ratio: Ratio, start: Vector, effort: Effort) -> Outcome:
    """Searches ever larger boxes for a peak or a way out, before SCIP meets an open region."""
    size = max(1.0, float(space.unit.max()), float(abs(start).max()))
    first: Outcome | None = None
    best = horizon = Outcome("feasible", start, -math.inf)
    for reach in _BOX_REACHES:
        box_effort = effort.share(0.25, _OPEN_PROOF_SECONDS) if first is None else effort.without_proofs()
        near = _in_closed_region(space.boxed(reach * size), ratio, [best.x], box_effort)
        first = first or near
        best = near if near.value > best.value + 1e-9 * ratio.magnitude(near.x) else best
        if abs(near.x).max() > reach * size / 2:
            far = _in_closed_region(space.boxed(2 * reach * size), ratio, [near.x], effort.without_proofs())
            way_out = rays.curved_horizon(space, ratio, near.x, [far.x - near.x, near.x], effort)
            if way_out.value == math.inf:
                return way_out
            horizon = way_out if way_out.value > horizon.value else horizon
    assert first is not None
    unit = _spread(space.boxed(_BOX_REACHES[0] * size), ratio, [first.x])
    if horizon.value > first.value + 1e-9 * unit and horizon.value > best.value - 1e-7 * unit:
        best = horizon
    if effort.proof_seconds > 0:
        task, level = _task(space, ratio, [], unit), best.value / unit + effort.gap / 10
        proof = nonconvex.beat(task, level, first.x, effort.share(1, _OPEN_PROOF_SECONDS), is_proof=True)
        if proof.status == "infeasible":
            return replace(
                best,
                status="optimal" if best.ray is None else "unbounded",
                gap=effort.gap / 10 * unit,
                unique=False,
            )
    return replace(best, status="feasible", gap=math.inf, unique=False)
