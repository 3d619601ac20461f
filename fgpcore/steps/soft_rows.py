"""Constraints that may be broken a little, as memberships."""

from __future__ import annotations

import math

import numpy as np

from fgpcore.basics.errors import quote
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.crisp.polynomials import crisp_function
from fgpcore.crisp.region import Region
from fgpcore.diagnosis.finding import NoPlan
from fgpcore.model.alpha_cut import cut
from fgpcore.model.problem import Problem
from fgpcore.solvers import Budget, Space, check_denominator
from fgpcore.steps.membership import Membership


def shares_of_nothing(problem: Problem) -> list[str]:
    """A sentence for each tolerance that is a share of no number, as in `sell <= make`."""
    return [
        f"The tolerance of {quote(name)} is a share of its right side, which is 0 or is no number, "
        "so it stays firm. Give the tolerance as an amount."
        for name, chosen in problem.preferences.constraints.items()
        if chosen.tolerance_share and problem.soft_rows.keys().isdisjoint(problem.layout.rows.elements(name))
    ]


def soft_memberships(problem: Problem, space: Space, start: Vector, budget: Budget) -> list[Membership]:
    if not problem.soft_rows:
        return []
    strict = cut(problem, NONLINEAR_GOALS).strict
    slacks: dict[str, list[Quadratic]] = {
        name: [] for name in problem.layout.by_row if name in problem.soft_rows
    }
    for row, name in enumerate(strict.row_names):
        if name in slacks:
            slacks[name].append(_slack(strict, row))
    memberships = []
    for name, own in slacks.items():
        chosen, unit = problem.soft_rows[name], _denominator(problem, name, space, start, budget)
        sides = tuple(
            Ratio(slack * (1 / (chosen.tolerance or 1.0)), unit.denominator, unit.least) for slack in own
        )
        memberships.append(
            Membership(name, sides, 1.0 if chosen.weight is None else chosen.weight, chosen.priority or 1)
        )
    return memberships


def _slack(region: Region, row: int) -> Quadratic:
    entries = slice(*region.matrix.indptr[row : row + 2])
    activity = Quadratic(0.0, region.matrix.indices[entries].astype(np.int64), region.matrix.data[entries])
    if math.isfinite(region.row_upper[row]):
        return activity * -1.0 + float(region.row_upper[row])
    return activity - float(region.row_lower[row])


def _denominator(problem: Problem, name: str, space: Space, start: Vector, budget: Budget) -> Ratio:
    """A ratio whose denominator turns the row's slack back into the constraint's own unit."""
    one, written = Quadratic(1.0), problem.layout.by_row[name].denominator
    if written is None:
        return Ratio.whole(one)
    bottom = crisp_function(written, space.region.index)
    found = check_denominator(space, bottom, start, budget)
    if not found.proven:
        raise NoPlan(
            "undefined",
            f"The denominator of constraint {quote(name)} can reach zero, so there is no saying how far it "
            "is broken. Keep the denominator above zero with another constraint, or remove this one's "
            "tolerance.",
            conflict=[name],
        )
    return Ratio(one, bottom * math.copysign(1.0, found.value), abs(found.value))
