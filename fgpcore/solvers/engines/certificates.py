"""Checks a linear program's answer against the model as it was written, with no solver scaling.

Each test is relative to the very terms that it adds up, so no unit and no large number elsewhere can
hide a fault.
"""

from __future__ import annotations

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.region import Region


def is_optimal(
    region: Region, cost: Vector, x: Vector, duals: Vector, floor: Vector | None, is_last_resort: bool = False
) -> bool:
    """Whether `x` is feasible, and the duals show that no move from it gains.

    `floor` is a reduced cost too small to tell from 0, for each column; with None nothing is forgiven.
    """
    row_tolerance = tolerances.ROW_NEARLY_EXACT if is_last_resort else tolerances.ROW_EXACT
    slack = region.row_slack(x, forgive_noise=floor is not None)
    if not slack.min(initial=0.0) >= -row_tolerance:
        return False
    activity = region.matrix @ x
    is_at_upper = region.row_upper - activity < activity - region.row_lower
    has_dual = (slack <= tolerances.ROW_KEPT) & (
        ((duals > 0) == is_at_upper) | (region.row_lower == region.row_upper)
    )
    duals = np.where(has_dual, duals, 0.0)
    paid, terms = region.column_sums(duals), region.column_terms(duals)
    tolerance = tolerances.DUAL_LARGE if is_last_resort else tolerances.DUAL_EXACT
    gain = cost - paid
    noise = tolerance * (abs(cost) + terms + (0.0 if floor is None else floor))
    return not (((gain > noise) & (x < region.upper)) | ((gain < -noise) & (x > region.lower))).any()


def shows_empty(region: Region, multipliers: Vector) -> bool:
    """Whether the rows, added up with ± these multipliers, contradict the bounds (Farkas)."""
    for signed in (multipliers, -multipliers):
        sides = np.where(signed > 0, region.row_upper, region.row_lower)
        signed = np.where(np.isfinite(sides), signed, 0.0)
        row, terms = region.column_sums(signed), region.column_terms(signed)
        used = abs(row) > tolerances.NOISE * terms
        summed = signed != 0
        least = row[used] * np.where(row > 0, region.lower, region.upper)[used]
        allowed = signed[summed] * sides[summed]
        if least.sum() - allowed.sum() > tolerances.NOISE * (abs(least).sum() + abs(allowed).sum()):
            return True
    return False


def shows_unbounded(region: Region, cost: Vector, ray: Vector) -> bool:
    """Whether the value grows along the ray, and no row or bound ever stops it."""
    change = region.matrix @ ray
    noise = tolerances.NOISE * (region.absolute @ abs(ray))
    rises = np.concatenate([change > noise, ray > 0])
    falls = np.concatenate([change < -noise, ray < 0])
    upper = np.concatenate([region.row_upper, region.upper])
    lower = np.concatenate([region.row_lower, region.lower])
    is_stopped = (rises & np.isfinite(upper)) | (falls & np.isfinite(lower))
    return not is_stopped.any() and bool(cost @ ray > tolerances.NOISE * (abs(cost) @ abs(ray)))
