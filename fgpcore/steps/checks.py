"""The last check of a plan, against the problem as it was written."""

from __future__ import annotations

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.errors import listing, quote
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.region import Region
from fgpcore.solvers import SolverError
from fgpcore.steps.stages import Run


def require_sound_plans(run: Run) -> None:
    """Raises SolverError if a stage's plan breaks a row, a bound, a hold or a minimum."""
    for stage in run.stages:
        x = stage.answer.x
        region = run.space().region if stage.transformed is not None else stage.model.region
        if not region.violation(x) <= tolerances.ROW_KEPT:
            raise SolverError(f"its plan breaks {_broken_rows(region, x) or 'a bound'}")
        for name, condition in stage.promises:
            if condition(x) < -tolerances.GOAL_KEPT - tolerances.ROUNDING * condition.magnitude(x):
                raise SolverError(f"its plan leaves goal {quote(name)} below what it was promised")


def _broken_rows(region: Region, x: Vector) -> str:
    rows = np.flatnonzero(region.row_slack(x) < -tolerances.ROW_KEPT)
    return listing(dict.fromkeys(quote(region.row_names[row]) for row in rows))


def disproven_limits(run: Run) -> list[str]:
    """The goals that some plan takes beyond what was found to be their best or worst."""
    return [
        entry.goal.name
        for entry in run.optima.ranges
        if any(
            (extreme.proven or is_needed) and entry.is_exceeded_at(stage.answer.x, sign)
            for stage in run.stages
            for extreme, is_needed, sign in (
                (entry.top, entry.needs_top, 1),
                (entry.bottom, entry.needs_bottom, -1),
            )
        )
    ]
