"""Direct scripts that find only the limits and the max-min, with highspy or CVXPY."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import highspy
import numpy as np

from benchmarks.planning_models import LinearModel, Portfolio


def highs_max_min(model: LinearModel, options: dict[str, Any], afresh: bool) -> float:
    """One model, whose costs change. With `afresh`, no solve starts from the one before."""
    highs, size, rows = highspy.Highs(), len(model.upper), model.rows
    for name, value in ({"output_flag": False, "threads": 1, "mip_rel_gap": 1e-6} | options).items():
        highs.setOptionValue(name, value)
    columns = np.arange(size, dtype=np.int32)
    highs.addVars(size, np.zeros(size), model.upper)
    if model.integer.any():
        highs.changeColsIntegrality(size, columns, model.integer.astype(np.uint8))
    lower = np.where(model.equal, model.sides, -np.inf)
    highs.addRows(len(lower), lower, model.sides, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def least(cost: np.ndarray) -> float:
        if afresh:
            highs.clearSolver()
        highs.changeColsCost(size, columns, cost)
        highs.run()
        return highs.getInfo().objective_function_value

    limits = [(least(goal), -least(-goal)) for goal in model.goals]
    highs.addCol(-1.0, 0.0, 1.0, 0, [], [])
    for goal, (worst, best) in zip(model.goals, limits, strict=True):
        highs.addRow(
            worst, np.inf, size + 1, np.arange(size + 1, dtype=np.int32), np.append(goal, worst - best)
        )
    return -least(np.zeros(size))


def cvxpy_max_min(portfolio: Portfolio, as_ratio: bool) -> float:
    """The best return needs no solve. The ratio goes by Dinkelbach's method, and its max-min by secants."""
    x = cp.Variable(len(portfolio.returns), nonneg=True)
    gain, budget = portfolio.returns @ x, [cp.sum(x) == 1]
    variance = cp.quad_form(x, cp.psd_wrap(portfolio.covariance))

    def measures(plan: np.ndarray) -> np.ndarray:
        earned, risked = portfolio.returns @ plan, plan @ portfolio.covariance @ plan
        return np.array([earned / risked if as_ratio else -risked, earned])

    greedy = measures(np.eye(len(portfolio.returns))[portfolio.returns.argmax()])
    if not as_ratio:
        cp.Problem(cp.Minimize(variance), budget).solve(solver=cp.CLARABEL)
        careful, least = measures(x.value), cp.Variable()
        met = [
            (-variance - greedy[0]) / (careful[0] - greedy[0]),
            (gain - careful[1]) / (greedy[1] - careful[1]),
        ]
        return cp.Problem(cp.Maximize(least), [*budget, *(share >= least for share in met)]).solve(
            solver=cp.CLARABEL
        )

    level, floor = cp.Parameter(nonneg=True, value=greedy[0]), cp.Parameter(value=0.0)
    step = cp.Problem(cp.Maximize(gain - level * variance), budget)
    while step.solve(solver=cp.CLARABEL) > 1e-8:
        level.value = measures(x.value)[0]
    careful = measures(x.value)
    # Beyond the ratio's optimum the return binds, so the least variance for each return traces the frontier.
    frontier = cp.Problem(cp.Minimize(variance), [*budget, gain >= floor])

    def lead(share: float) -> float:
        floor.value = careful[1] + share * (greedy[1] - careful[1])
        frontier.solve(solver=cp.CLARABEL)
        return (measures(x.value)[0] - greedy[0]) / (careful[0] - greedy[0]) - share

    shares, leads = [0.0, 1.0], [1.0, -1.0]
    while abs(leads[-1]) > 1e-6:
        shares.append(shares[-1] - leads[-1] * (shares[-1] - shares[-2]) / (leads[-1] - leads[-2]))
        leads.append(lead(shares[-1]))
    return shares[-1]
