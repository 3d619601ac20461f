"""A wide linear program, solved on the few columns that are likely to matter (Bixby and others, 1992).

The others rest at their lower bound. Those that the duals show to gain are let in, until none is left, and
the simplex then confirms the basis on the whole model. A pivot costs in proportion to the columns at work.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Indices, Mask, Vector, padded
from fgpcore.crisp.region import Region
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines.highs import (
    AT_LOWER,
    DEVEX,
    DUAL_SIMPLEX,
    EITHER_SIMPLEX,
    PRIMAL_SIMPLEX,
    Highs,
    RawAnswer,
    Statuses,
)

_MOST_PASSES = 20
_WORKING_SHARE = 0.5  # with more of the free columns at work, the whole model is hardly slower
_MOST_CONFIRMING_PIVOTS = 200


def sift(highs: Highs, model: Region, cost: Vector, likely: Mask, budget: Budget) -> RawAnswer:
    """Go on from the basis that `highs` has, if any. The answer has no status where sifting does not suit."""
    rows, is_free = len(model.row_names), model.lower < model.upper
    is_working = (likely & is_free) | np.isinf(model.lower)
    statuses = highs.statuses
    if statuses is not None:
        nearly_gaining = np.argsort(np.where(is_free, abs(highs.reduced_costs), np.inf), kind="stable")
        is_working[nearly_gaining[: 3 * rows // 2]] = True
        is_working |= statuses.columns != AT_LOWER
    found = RawAnswer(None)
    for _ in range(_MOST_PASSES):
        if (is_working & is_free).sum() > _WORKING_SHARE * is_free.sum():
            break
        earlier = found
        found, statuses = _on_part(highs, model, cost, np.flatnonzero(is_working), statuses, budget)
        if found.status == "stopped":
            return RawAnswer("stopped", earlier.point)
        if found.status != "optimal" or found.duals is None or statuses is None:
            break
        gain = (cost - model.column_sums(found.duals)) * highs.scale * (is_free & ~is_working)
        entering = np.flatnonzero(gain > tolerances.DUAL_SEEN * abs(cost * highs.scale).max())
        if not len(entering):
            whole = _confirm(highs, cost, statuses, budget)
            return whole if whole.status == "optimal" else RawAnswer(whole.status, found.point)
        is_working[entering[np.argsort(-gain[entering], kind="stable")[: 2 * rows]]] = True
        if len(entering) > rows // 4:  # so far off that the interior-point method is quicker
            statuses = None
    return RawAnswer(None, found.point)


def _on_part(
    highs: Highs, model: Region, cost: Vector, columns: Indices, start: Statuses | None, budget: Budget
) -> tuple[RawAnswer, Statuses | None]:
    """Solve on these columns. The plan and the statuses that are returned cover the whole model."""
    x = model.lower.copy()
    x[columns] = 0.0
    taken = model.matrix @ x
    part = replace(
        model,
        names=("",) * len(columns),
        lower=model.lower[columns],
        upper=model.upper[columns],
        integer=model.integer[columns],
        matrix=model.matrix[:, columns],
        row_lower=model.row_lower - taken,
        row_upper=model.row_upper - taken,
        origin=padded(model.origin, model.size)[columns],
    )
    solver = Highs(part, highs.scale[columns], solver="ipx", presolve="on")
    if start is not None:
        solver.configure(solver="simplex", simplex_strategy=EITHER_SIMPLEX)
        solver.configure(simplex_dual_edge_weight_strategy=DEVEX)
        solver.start_at(Statuses(start.columns[columns], start.rows))
    found = solver.maximize(cost[columns], budget.seconds)
    if found.point is None or (statuses := solver.statuses) is None:
        return RawAnswer(found.status), None
    x[columns] = found.point
    of_columns = np.full(model.size, AT_LOWER)
    of_columns[columns] = statuses.columns
    return found._replace(point=x), Statuses(of_columns, statuses.rows)


def _confirm(highs: Highs, cost: Vector, statuses: Statuses, budget: Budget) -> RawAnswer:
    highs.start_at(statuses)
    highs.configure(solver="simplex", presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
    highs.configure(simplex_iteration_limit=_MOST_CONFIRMING_PIVOTS)
    found = highs.maximize(cost, budget.seconds)
    highs.configure(simplex_strategy=DUAL_SIMPLEX)
    return found
