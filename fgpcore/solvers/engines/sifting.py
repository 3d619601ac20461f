"""A wide linear program, solved on the few columns that are likely to matter (Bixby and others, 1992).

The others rest at a bound. Those that the duals show to gain are let in, until few are left; the primal
simplex then finishes on the whole model. Every plan on the way is feasible.
"""

from __future__ import annotations

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Mask, Vector
from fgpcore.crisp.region import Region
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines.highs import DUAL_SIMPLEX, NO_LIMIT, PRIMAL_SIMPLEX, Highs, RawAnswer

_MOST_PASSES = 8
_WORKING_SHARE = 0.4  # with more of the free columns at work, the whole model is hardly slower


def sift(highs: Highs, model: Region, cost: Vector, likely: Mask, budget: Budget) -> RawAnswer:
    """It has no status where sifting does not suit the model."""
    is_free = model.lower < model.upper
    is_working = likely | np.isinf(model.lower)
    rows = len(model.row_names)
    few = rows // 10
    found = RawAnswer(None)
    for _ in range(_MOST_PASSES):
        if (is_working & is_free).sum() > _WORKING_SHARE * is_free.sum():
            break
        earlier, found = found, _on_part(highs, model, cost, is_working, budget)
        if found.status == "stopped":
            return RawAnswer("stopped", earlier.point)
        if found.status != "optimal" or found.duals is None:
            break
        gain = (cost - model.column_sums(found.duals)) * highs.scale * (is_free & ~is_working)
        entering = np.flatnonzero(gain > tolerances.DUAL_SEEN * abs(cost * highs.scale).max())
        if len(entering) <= few:
            whole = _finish(highs, cost, 2 * few, budget)
            if whole.status is not None:
                return RawAnswer("stopped", found.point) if whole.status == "stopped" else whole
        is_working[entering[np.argsort(-gain[entering], kind="stable")[: 2 * rows]]] = True
    return RawAnswer(None, found.point)


def _on_part(highs: Highs, model: Region, cost: Vector, is_working: Mask, budget: Budget) -> RawAnswer:
    highs.forget()
    highs.set_bounds(model.lower, np.where(is_working, model.upper, model.lower))
    highs.configure(solver="ipx", presolve="on", simplex_iteration_limit=NO_LIMIT)
    found = highs.maximize(cost, budget.seconds)
    highs.set_bounds(model.lower, model.upper)
    return found


def _finish(highs: Highs, cost: Vector, most_pivots: int, budget: Budget) -> RawAnswer:
    highs.configure(
        solver="simplex", presolve="off", simplex_strategy=PRIMAL_SIMPLEX, simplex_iteration_limit=most_pivots
    )
    found = highs.maximize(cost, budget.seconds)
    highs.configure(simplex_strategy=DUAL_SIMPLEX)
    return found
