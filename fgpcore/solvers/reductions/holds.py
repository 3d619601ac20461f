"""Keeps the total of an earlier priority at what it reached, by a hidden column for each of its criteria.

Σ w·min(f₁, f₂, …) >= score   becomes   Σ w·t >= score,  with each t <= fᵢ
"""

from __future__ import annotations

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Ratio, Vector, padded
from fgpcore.crisp.model import Model, Row
from fgpcore.solvers.answer import Answer
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Criterion, Solve, Subproblem
from fgpcore.solvers.reductions.epigraph import Minimum, add_minimums, keep_under_ratios
from fgpcore.solvers.space import Space


def accepts(subproblem: Subproblem) -> bool:
    return bool(subproblem.holds)


def solve(subproblem: Subproblem, budget: Budget, onward: Solve) -> Answer:
    found = onward(_lifted(subproblem), budget)
    point = None if found.point is None else found.x[: subproblem.region.size]
    return Answer(found.status, point, found.value, found.gap, duals=found.duals)


def _lifted(subproblem: Subproblem) -> Subproblem:
    model = Model(subproblem.region, near=subproblem.starts[0])
    power = 2 if subproblem.measure == "squares" else 1
    held: list[Criterion] = []
    pairs, totals = [], []
    for criteria, score in subproblem.holds:
        # Under loose limits a whole score lies within a solver's tolerance, so it is magnified.
        times = 1 / min(1.0, tolerances.LOOSE * abs(score) ** (1 / power) or 1.0)
        own = [criterion * times for criterion in criteria if criterion.weight]
        minimums = [Minimum((), c.weight, -min(times, 1 / min(c.weight, 1.0)), 0.0) for c in own]
        columns = add_minimums(model, minimums, squared=power == 2)
        pairs += [(column, piece) for column, c in zip(columns, own, strict=True) for piece in c.pieces]
        totals.append(Row(model.objective + (tolerances.TIE - score * times**power)))
        held += own
    keep_under_ratios(model, pairs, exact=False)
    region = model.widened_region()
    first_stand_in = subproblem.region.size + len(held)
    stand_ins = [row.body for row in model.rows if row.body.columns.max(initial=-1) >= first_stand_in]

    def extended(x: Vector) -> Vector:
        """With each hidden column as high as it may be."""
        x = region.snap(padded(np.append(x, [criterion(x) for criterion in held]), model.size))
        for body in stand_ins:
            x[body.columns[-1]] = body(x)
        return x

    keep = [*subproblem.keep, *(Ratio.whole(row.body) for row in (*model.rows, *totals))]
    starts = [extended(x) for x in subproblem.starts]
    return Subproblem(Space(region), subproblem.criteria, keep, starts, subproblem.measure)
