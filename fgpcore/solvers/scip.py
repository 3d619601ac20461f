"""Solves a Program with SCIP, globally."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from fgpcore.solvers.outcome import Effort, Outcome, SolverError, Status
from fgpcore.solvers.program import Program

_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
    "timelimit": "stopped",
    "sollimit": "stopped",
    "memlimit": "stopped",
    "userinterrupt": "stopped",
}
_SETTINGS = {
    "misc/catchctrlc": False,
    "misc/usesymmetry": 0,
    "limits/memory": 4096,
    "propagating/obbt/dualfeastol": 1e-7,  # the default is tighter than SCIP's LP solver accepts
    # Cuts from 2x2 minors do most of the work on quadratics: a few rounds at every node pay best.
    "separating/minor/freq": 1,
    "separating/minor/expbackoff": 1,
    "separating/minor/maxrounds": 3,
}
_GRACE_SECONDS = 0.05


def solve_globally(
    program: Program,
    effort: Effort,
    gap: float,
    cutoff: float = math.inf,
    relative_gap: float = 0.0,
    first_only: bool = False,
    is_proof: bool = False,
) -> Outcome:
    """Looks only below `cutoff`; "infeasible" then means that nothing is. The value is minus the cost.

    `is_proof` says that a good plan is known already, so SCIP need not hunt for one.
    """
    model = pyscipopt.Model()
    model.hideOutput()
    if is_proof:
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    limits = {"limits/time": max(effort.proof_seconds, _GRACE_SECONDS), "limits/absgap": gap}
    model.setParams(
        _SETTINGS | limits | {"limits/gap": relative_gap, "limits/solutions": 1 if first_only else -1}
    )
    variables, unit = _state(model, program)
    if cutoff < math.inf:
        model.setObjlimit(cutoff)
    try:
        model.optimizeNogil()
    except Exception as failure:  # PySCIPOpt raises plain exceptions
        raise SolverError(f"SCIP ended with “{failure}”") from None
    status = _STATUSES.get(model.getStatus(), "stopped")
    bound = -_real(model.getDualbound())
    if status in ("infeasible", "unbounded") or model.getNSols() == 0:
        return Outcome(status, value=bound, gap=0.0)
    solution = model.getBestSol()
    value = -model.getSolObjVal(solution)
    point = program.space.region.snap(np.array([solution[variable] for variable in variables]) * unit)
    return Outcome("optimal" if status == "optimal" else "feasible", point, value, max(0.0, bound - value))


def _state(model: Any, program: Program) -> tuple[list[Any], Any]:
    space, region = program.space, program.space.region
    unit = np.where(region.integer, 1.0, np.maximum(space.unit / 16, np.minimum(space.unit, 1.0)))
    lower, upper = space.bounds
    margin = 1e-9 * space.unit  # the bounds came from LPs, and carry their rounding
    lower, upper = np.maximum(lower - margin, region.lower), np.minimum(upper + margin, region.upper)
    x = [
        model.addVar(vtype="I" if whole else "C", lb=_side(low), ub=_side(high))
        for whole, low, high in zip(region.integer, lower / unit, upper / unit, strict=True)
    ]
    helpers = {
        column: model.addVar(lb=_side(low), ub=_side(high), obj=program.cost.get(column, 0.0))
        for column, (low, high) in program.columns.items()
    }
    matrix = region.matrix
    for row in range(len(region.row_names)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        values = matrix.data[entries] * unit[matrix.indices[entries]]
        size = abs(values).max(initial=0.0) or 1.0
        terms = {Term(x[at]): value for at, value in zip(matrix.indices[entries], values / size, strict=True)}
        _add(model, terms, region.row_lower[row] / size, region.row_upper[row] / size)
    for body, helper_terms, low, high, _ in program.rows:
        terms = {Term(*(helpers[column] for column in term)): value for term, value in helper_terms.items()}
        for indices, value in body.terms() if body else ():
            if indices:
                terms[Term(*(x[at] for at in indices))] = value * math.prod(unit[at] for at in indices)
        constant = body.constant if body else 0.0
        _add(model, terms, low - constant, high - constant)
    for pair in program.exclusive:
        model.addConsSOS1([x[at] for at in pair])
    return x, unit


def _add(model: Any, terms: dict[Any, float], lower: float, upper: float) -> None:
    model.addCons(ExprCons(Expr(terms), lhs=_side(lower), rhs=_side(upper)))


def _side(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _real(value: float) -> float:
    return value if abs(value) < 1e19 else math.copysign(math.inf, value)
