"""Solves a Program with SCIP, globally."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from fgpcore.basics import tolerances
from fgpcore.model.functions import Quadratic
from fgpcore.model.region import Region, row_extremes
from fgpcore.solvers.frames import Frame, frame_near
from fgpcore.solvers.outcome import Budget, Outcome, Status
from fgpcore.solvers.program import Program
from fgpcore.solvers.scaling import row_units
from fgpcore.solvers.tightening import tightened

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
    "propagating/obbt/dualfeastol": tolerances.SCIP_PRICE,
    # Cuts from 2x2 minors do most of the work on quadratics: a few rounds at every node pay best.
    "separating/minor/freq": 1,
    "separating/minor/expbackoff": 1,
    "separating/minor/maxrounds": 3,
}
_GRACE_SECONDS = 0.05
_MOST_SPLITS = 7
_FINEST_STEP = 16  # parts of a variable's unit


class _Stops(NamedTuple):
    gap: float
    relative_gap: float
    cutoff: float
    first_only: bool
    is_proof: bool


def solve_globally(
    program: Program,
    budget: Budget,
    gap: float,
    cutoff: float = math.inf,
    relative_gap: float = 0.0,
    first_only: bool = False,
    is_proof: bool = False,
) -> Outcome:
    """Looks only below `cutoff`; "infeasible" then means that nothing is. The value is minus the cost.

    `is_proof` says that a good plan is known already, so SCIP need not hunt for one.
    """
    frame, parts = _frame(program), [(program.space.tight, 0)]
    best, bound, is_proven = Outcome("infeasible", value=-math.inf), -math.inf, True
    while parts and not (first_only and best.point is not None):
        region, depth = parts.pop()
        if depth < _MOST_SPLITS and (halves := _split_on_big_switch(region, frame)) is not None:
            parts += [(half, depth + 1) for half in halves]
            continue
        limit = cutoff if best.point is None else min(cutoff, -best.value)
        stops = _Stops(gap, relative_gap, limit, first_only, is_proof)
        found = _solve(program, region, frame, budget, stops, budget.is_careful)
        if found.status == "unbounded":
            return found
        if found.status != "infeasible":
            bound, is_proven = max(bound, found.value + found.gap), is_proven and found.proven
        if found.point is not None and (best.point is None or found.value > best.value):
            best = found
    if parts:
        bound, is_proven = math.inf, False
    if best.point is None:
        return Outcome("infeasible" if is_proven else "stopped", value=bound, gap=0.0)
    return replace(best, status="optimal" if is_proven else "feasible", gap=max(0.0, bound - best.value))


def _frame(program: Program) -> Frame:
    space = program.space
    bodies = [row.body * (1 / program.row_unit) for row in program.rows if row.body]
    centre, unit = frame_near(space, bodies, program.near)
    unit = np.where(space.region.integer, 1.0, np.maximum(unit / _FINEST_STEP, np.minimum(unit, 1.0)))
    centre[np.array(program.exclusive, int).ravel()] = 0.0
    return Frame(centre, unit)


def _split_on_big_switch(region: Region, frame: Frame) -> list[Region] | None:
    """The region at each value of a 0-1 variable whose big-M would make SCIP's tolerance a real amount."""
    matrix = region.absolute
    sizes = matrix.data * frame.unit[matrix.indices]
    others = np.repeat(row_extremes(matrix, sizes)[0], np.diff(matrix.indptr))
    is_switch = region.integer & (region.upper - region.lower == 1)
    spread = np.where(is_switch[matrix.indices], sizes / others, 0.0)
    if spread.max(initial=0.0) <= tolerances.TAME_SPREAD / 100:
        return None
    is_chosen = np.arange(region.size) == matrix.indices[spread.argmax()]
    low = replace(region, upper=np.where(is_chosen, region.lower, region.upper))
    high = replace(region, lower=np.where(is_chosen, region.upper, region.lower))
    return [half for half in map(tightened, (low, high)) if half is not None]


def _solve(
    program: Program, region: Region, frame: Frame, budget: Budget, stops: _Stops, carefully: bool
) -> Outcome:
    model = pyscipopt.Model()
    model.hideOutput()
    if stops.is_proof:
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    if carefully:
        model.setEmphasis(pyscipopt.SCIP_PARAMEMPHASIS.NUMERICS)
    limits = {
        "limits/time": max(budget.proof_seconds, _GRACE_SECONDS),
        "limits/absgap": stops.gap,
        "limits/gap": stops.relative_gap,
        "limits/solutions": 1 if stops.first_only else -1,
    }
    model.setParams(_SETTINGS | limits)
    try:
        variables = _state(model, program, region, frame)
        if stops.cutoff < math.inf:
            model.setObjlimit(stops.cutoff)
        model.optimizeNogil()
    except Exception:  # PySCIPOpt raises plain exceptions, for numbers that it cannot take too
        if carefully:
            return Outcome("stopped", value=math.inf)
        return _solve(program, region, frame, budget, stops, carefully=True)
    status = _STATUSES.get(model.getStatus(), "stopped")
    bound = -_real(model.getDualbound())
    if status in ("infeasible", "unbounded") or model.getNSols() == 0:
        return Outcome(status, value=bound, gap=0.0)
    solution = model.getBestSol()
    value = -model.getSolObjVal(solution)
    point = frame.outward(np.array([solution[variable] for variable in variables]))
    point = (
        program.space.region.snap(point)
        if program.exclusive
        else program.space.repaired(point, frame.unit, budget)
    )
    return Outcome("optimal" if status == "optimal" else "feasible", point, value, max(0.0, bound - value))


def _state(model: Any, program: Program, region: Region, frame: Frame) -> list[Any]:
    lower, upper = program.space.bounds
    # The bounds came from LPs, and carry their rounding.
    margin = tolerances.ROW_EXACT * frame.unit + tolerances.DUST * np.nan_to_num(
        abs(upper) + abs(lower), posinf=0.0
    )
    lower, upper = np.maximum(lower - margin, region.lower), np.minimum(upper + margin, region.upper)
    x = [
        model.addVar(vtype="I" if whole else "C", lb=_side(low), ub=_side(high))
        for whole, low, high in zip(region.integer, frame.inward(lower), frame.inward(upper), strict=True)
    ]
    helpers = {
        column: model.addVar(lb=_side(low), ub=_side(high), obj=program.cost.get(column, 0.0))
        for column, (low, high) in program.columns.items()
    }
    matrix, taken = region.matrix, region.matrix @ frame.centre
    values = matrix.data * frame.unit[matrix.indices]
    for row, size in enumerate(row_units(*row_extremes(matrix, abs(values)))):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = {
            Term(x[at]): v for at, v in zip(matrix.indices[entries], values[entries] / size, strict=True)
        }
        _add(
            model,
            terms,
            (region.row_lower[row] - taken[row]) / size,
            (region.row_upper[row] - taken[row]) / size,
        )
    for body, helper_terms, low, high, _ in program.rows:
        terms = {Term(*(helpers[column] for column in term)): value for term, value in helper_terms.items()}
        inner = frame.function(body) if body else Quadratic.number(0.0, region.size)
        terms |= {Term(*(x[at] for at in indices)): value for indices, value in inner.terms() if indices}
        _add(model, terms, low - inner.constant, high - inner.constant)
    for pair in program.exclusive:
        model.addConsSOS1([x[at] for at in pair])
    return x


def _add(model: Any, terms: dict[Any, float], lower: float, upper: float) -> None:
    if math.isfinite(lower) or math.isfinite(upper):
        model.addCons(ExprCons(Expr(terms), lhs=_side(lower), rhs=_side(upper)))


def _side(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _real(value: float) -> float:
    return value if abs(value) < 1e19 else math.copysign(math.inf, value)
