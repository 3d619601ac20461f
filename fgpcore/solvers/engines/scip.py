"""Any model, globally, by SCIP's spatial branch and bound."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyscipopt
from pyscipopt.scip import ExprCons

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import padded
from fgpcore.crisp.model import Model, Row
from fgpcore.crisp.region import Region, row_extremes
from fgpcore.solvers.answer import Answer, Status
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines.expressions import Expressions
from fgpcore.solvers.engines.quiet import without_solver_lines
from fgpcore.solvers.reductions.big_m import switch_spreads, tightened
from fgpcore.solvers.reductions.frames import Frame, frame_near
from fgpcore.solvers.reductions.scaling import row_units
from fgpcore.solvers.space import Space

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
    "propagating/obbt/dualfeastol": tolerances.SCIP_DUAL,
    # Cuts from 2x2 minors do most of the work on quadratics: a few rounds at every node pay best.
    "separating/minor/freq": 1,
    "separating/minor/expbackoff": 1,
    "separating/minor/maxrounds": 3,
}
_GRACE_SECONDS = 0.05
_MOST_SPLITS = 7
_FINEST_STEP = 16  # parts of a variable's unit
_MAGNIFY = 100.0  # rows, so that SCIP's tolerance of 1e-6 stays well below the gaps that it must prove


class Stops(NamedTuple):
    gap: float = 0.0
    relative_gap: float = 0.0
    above: float = -math.inf  # it looks only above this value; "infeasible" then means that nothing is
    first_only: bool = False
    is_proof: bool = False  # a good plan is known already, so SCIP need not hunt for one
    tolerance: float = tolerances.SCIP_ROWS[0]


def solve(model: Model, budget: Budget) -> Answer:
    """For a model whose rows are in any units."""
    return maximize(model, Space(model.region), budget, Stops(relative_gap=budget.gap), magnify=1.0)


def maximize(
    model: Model,
    space: Space,
    budget: Budget,
    stops: Stops,
    magnify: float = _MAGNIFY,
    hidden_unit: float = 1.0,
) -> Answer:
    """A change of 1 in any of the model's rows is large."""
    run = _Run(model, space, budget, magnify, hidden_unit)
    parts = [(space.tight, 0)]
    best = Answer("infeasible", value=-math.inf)
    bound = -math.inf
    is_proven = True
    while parts and not (stops.first_only and best.point is not None):
        region, depth = parts.pop()
        if (
            depth < _MOST_SPLITS
            and not region.atoms
            and (halves := _split_on_big_switch(region, run.frame)) is not None
        ):
            parts += [(half, depth + 1) for half in halves]
            continue
        with budget.journal.step("SCIP"):
            found = run.solve(region, stops._replace(above=max(stops.above, best.value)), budget.is_careful)
        if found.status == "unbounded":
            return found
        if found.status != "infeasible":
            bound = max(bound, found.bound)
            is_proven &= found.proven
        if found.point is not None and found.value > best.value:
            best = found
    if parts:
        bound, is_proven = math.inf, False
    if best.point is None:
        return Answer("infeasible" if is_proven else "stopped", value=bound, gap=0.0)
    return replace(best, status="optimal" if is_proven else "feasible", gap=max(0.0, bound - best.value))


def _split_on_big_switch(region: Region, frame: Frame) -> list[Region] | None:
    """The region at each value of a 0-1 variable whose big-M would make SCIP's tolerance a real amount."""
    spreads = np.where(region.upper - region.lower == 1, switch_spreads(region, frame.unit), 0.0)
    if spreads.max() <= tolerances.SAFE_SPREAD / _MAGNIFY:
        return None
    is_chosen = np.arange(region.size) == spreads.argmax()
    low = replace(region, upper=np.where(is_chosen, region.lower, region.upper))
    high = replace(region, lower=np.where(is_chosen, region.upper, region.lower))
    return [half for half in map(tightened, (low, high)) if half is not None]


class _Run:
    """The model in SCIP's own frame. SCIP minimises, so signs change here."""

    def __init__(
        self, model: Model, space: Space, budget: Budget, magnify: float, hidden_unit: float
    ) -> None:
        is_atom = padded(model.region.is_atom.astype(float), model.size)
        if (
            model.objective.degree == 2 or is_atom[model.objective.columns].any()
        ):  # it takes only a linear one
            model = replace(model, hidden=list(model.hidden))
            value = model.add_column("z", lower=-math.inf)
            model = replace(model, rows=[*model.rows, Row(model.objective - value)], objective=value)
        self.model, self.space, self.budget = model, space, budget
        self.magnify, self.value_unit = magnify, hidden_unit
        centre, whole_unit = frame_near(space, [row.body for row in model.rows], model.near)
        unit = whole_unit
        unit = np.where(space.region.integer, 1.0, np.maximum(unit / _FINEST_STEP, np.minimum(unit, 1.0)))
        unit = np.where(space.region.is_atom, whole_unit, unit)
        centre[np.array(model.exclusive, int).ravel()] = 0.0
        self.frame = Frame(centre, unit)
        self.whole_frame = Frame(
            padded(centre, model.size), np.append(unit, [hidden_unit] * len(model.hidden))
        )

    def solve(self, region: Region, stops: Stops, carefully: bool) -> Answer:
        scip = pyscipopt.Model()
        scip.hideOutput()
        if stops.is_proof:
            scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
        if carefully:
            scip.setEmphasis(pyscipopt.SCIP_PARAMEMPHASIS.NUMERICS)
        limits = {
            "limits/time": max(self.budget.proof_seconds, _GRACE_SECONDS),
            "limits/absgap": stops.gap / self.value_unit,
            "numerics/feastol": stops.tolerance,
            "limits/gap": stops.relative_gap,
            "limits/solutions": 1 if stops.first_only else -1,
        }
        scip.setParams(_SETTINGS | limits)
        try:
            with without_solver_lines():
                variables = self._state(scip, region)
                if stops.above > -math.inf:
                    scip.setObjlimit(-stops.above / self.value_unit)
                scip.optimizeNogil()
        except Exception:  # PySCIPOpt raises plain exceptions, for numbers that it cannot take too
            if carefully and self.magnify == 1:
                return Answer("stopped", value=math.inf)
            self.magnify = 1.0 if carefully else self.magnify
            return self.solve(region, stops, carefully=True)
        status = _STATUSES.get(scip.getStatus(), "stopped")
        bound = -_real(scip.getDualbound()) * self.value_unit
        if status in ("infeasible", "unbounded") or scip.getNSols() == 0:
            return Answer(status, value=bound, gap=0.0)
        solution = scip.getBestSol()
        value = -scip.getSolObjVal(solution) * self.value_unit
        point = self.frame.outward(
            np.array([0.0 if own is None else solution[own] for own in variables[: region.size]])
        )
        if self.model.exclusive:
            point = self.space.region.snap(point)
        else:
            point = self.space.repaired(point, self.frame.unit, self.budget)
        return Answer("optimal" if status == "optimal" else "feasible", point, value, max(0.0, bound - value))

    def _state(self, scip: Any, region: Region) -> list[Any]:
        model, frame = self.model, self.whole_frame
        lower, upper = self.space.bounds
        # The bounds came from LPs, and carry their rounding.
        sizes = np.nan_to_num(abs(upper) + abs(lower), posinf=0.0)
        margin = tolerances.ROW_EXACT * self.frame.unit + tolerances.NOISE * sizes
        region = replace(model, region=region.within(lower - margin, upper + margin)).widened_region()
        costs = -model.objective.dense(model.size) * frame.unit / self.value_unit
        columns = zip(
            region.is_atom,
            region.integer,
            frame.inward(region.lower),
            frame.inward(region.upper),
            costs,
            strict=True,
        )
        x = [
            None
            if is_atom
            else scip.addVar(vtype="I" if whole else "C", lb=_side(low), ub=_side(high), obj=cost)
            for is_atom, whole, low, high, cost in columns
        ]
        expressions = Expressions(scip, region, frame, x)
        matrix = region.matrix
        taken = matrix @ frame.centre
        row_lower, row_upper = region.row_lower - taken, region.row_upper - taken
        values = matrix.data * frame.unit[matrix.indices]
        for row, size in enumerate(row_units(*row_extremes(matrix, abs(values)))):
            entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
            used = matrix.indices[entries]
            size = size / self.magnify if region.is_atom[used].any() else size
            body = expressions.sum_of(zip(zip(used.tolist()), (values[entries] / size).tolist(), strict=True))
            _add(scip, body, row_lower[row] / size, row_upper[row] / size)
        for function, low, high, _ in model.rows:
            inner = frame.function(function) * self.magnify
            body = expressions.sum_of(term for term in inner.terms() if term[0])
            _add(scip, body, low * self.magnify - inner.constant, high * self.magnify - inner.constant)
        for pair in model.exclusive:
            scip.addConsSOS1([x[at] for at in pair])
        return x


def _add(scip: Any, body: Any, lower: float, upper: float) -> None:
    if math.isfinite(lower) or math.isfinite(upper):
        scip.addCons(ExprCons(body, lhs=_side(lower), rhs=_side(upper)))


def _side(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _real(value: float) -> float:
    return value if abs(value) < 1e19 else math.copysign(math.inf, value)
