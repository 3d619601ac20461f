"""What a competent user would write for linear ratios, with SciPy, CVXPY or SCIP."""

from __future__ import annotations

import cvxpy as cp
import numpy as np
import pyscipopt
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.problems import UPPER, LinearRatios

PRECISION = 1e-6


def charnes_cooper_ranges(data: LinearRatios) -> np.ndarray:
    """Each goal's minimum and maximum: one sparse LP in (y, t) for each."""
    size = data.rows.shape[1]
    rows = sparse.block_array(
        [[data.rows, -data.sides[:, None]], [sparse.eye_array(size), np.full((size, 1), -UPPER)]],
        format="csr",
    )
    ranges = []
    for top, a, bottom, b in zip(
        data.tops, data.top_constants, data.bottoms, data.bottom_constants, strict=True
    ):
        # The denominator is fixed at its own constant, not at 1, which keeps y well scaled.
        cost, scale = np.append(top, a), np.append(bottom, b)[None]
        ranges.append(
            [
                sign * linprog(sign * cost, rows, np.zeros(rows.shape[0]), scale, [b]).fun / b
                for sign in (1, -1)
            ]
        )
    return np.array(ranges)


def _memberships(data: LinearRatios, ranges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each membership's numerator, over its goal's own denominator."""
    low, span = ranges[:, 0], ranges[:, 1] - ranges[:, 0]
    return (data.tops - low[:, None] * data.bottoms) / span[:, None], (
        data.top_constants - low * data.bottom_constants
    ) / span


def cvxpy_max_min(data: LinearRatios, ranges: np.ndarray) -> float:
    tops, constants = _memberships(data, ranges)
    x = cp.Variable(data.rows.shape[1], nonneg=True)
    ratios = [
        (top @ x + a) / (bottom @ x + b)
        for top, a, bottom, b in zip(tops, constants, data.bottoms, data.bottom_constants, strict=True)
    ]
    model = cp.Problem(
        cp.Minimize(cp.maximum(*(-ratio for ratio in ratios))), [data.rows @ x <= data.sides, x <= UPPER]
    )
    model.solve(solver=cp.HIGHS, qcp=True, low=-1, high=0, eps=PRECISION)
    return -float(model.value)


def scip_max_min(data: LinearRatios, ranges: np.ndarray, seconds: float) -> tuple[float, bool]:
    """The best value found, and whether it was proven in the time."""
    tops, constants = _memberships(data, ranges)
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "limits/absgap": 1e-4})
    x = [model.addVar(ub=UPPER) for _ in range(data.rows.shape[1])]
    least = model.addVar(ub=1)
    for row, side in enumerate(data.sides):
        entries = range(data.rows.indptr[row], data.rows.indptr[row + 1])
        model.addCons(
            pyscipopt.quicksum(data.rows.data[at] * x[data.rows.indices[at]] for at in entries) <= side
        )
    for top, a, bottom, b in zip(tops, constants, data.bottoms, data.bottom_constants, strict=True):
        denominator = model.addVar(lb=b)
        model.addCons(
            denominator == pyscipopt.quicksum(v * column for v, column in zip(bottom, x, strict=True)) + b
        )
        model.addCons(
            least * denominator
            <= pyscipopt.quicksum(v * column for v, column in zip(top, x, strict=True)) + a
        )
    model.setObjective(least, "maximize")
    model.optimize()
    return model.getPrimalbound(), model.getStatus() in ("optimal", "gaplimit")
