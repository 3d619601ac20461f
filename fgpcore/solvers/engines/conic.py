"""Maximises a concave quadratic under linear rows and concave conditions, with Clarabel.

Each solve covers a box around the last point, in units that suit the functions there. An optimum inside the
box is global, so loose bounds never reach the solver.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.classes import QUADRATICS
from fgpcore.crisp.curvature import as_squares
from fgpcore.crisp.functions import Quadratic, Vector, stacked
from fgpcore.crisp.model import Model, Row
from fgpcore.crisp.region import Region, row_extremes
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines.active_set import Peak, polished
from fgpcore.solvers.reductions.frames import Frame, distances_that_matter, passed_along_rows

_REACH = 200.0  # half the box's width, in units
_MOST_BOXES = 9
_GRACE_SECONDS = 0.5


def maximize_concave(model: Model, start: Vector, budget: Budget, least_gain: float = -np.inf) -> Peak | None:
    """The rows are concave, and at 0 or above. `start` is feasible, and a change of 1 in a row is large.

    None if no optimum was found, which includes the case that there is none. A box that gains no more
    than `least_gain` is the last, even if columns without a cost have drifted to its walls.
    """
    QUADRATICS.require(model.problem_class, "the convex search")
    region = model.widened_region()
    widening, has_narrowed = 1.0, False
    for _ in range(_MOST_BOXES):
        box = _box(region, [model.objective, *(row.body for row in model.rows)], start, widening)
        with budget.journal.step("Clarabel"):
            peak = _solve(box.model, budget)
        if peak is None:
            return None
        before, start = model.objective(start), box.frame.outward(peak.point)
        if (abs(peak.point) > _REACH / 2).any() and model.objective(start) - before > least_gain:
            widening *= _REACH
        elif widening > 1 and not has_narrowed:
            widening, has_narrowed = 1.0, True
        else:
            at_bounds = np.where(peak.at_lower, region.lower, np.where(peak.at_upper, region.upper, start))
            tight = np.zeros(len(region.row_names), bool)
            tight[box.rows] = peak.tight
            duals = np.zeros(len(tight))
            duals[box.rows] = peak.duals * box.dual_unit
            return peak._replace(point=region.snap(at_bounds), tight=tight, duals=duals)
    return None


@dataclass(frozen=True)
class _Box:
    frame: Frame
    model: Model
    rows: np.ndarray  # those of the region that reach into the box
    dual_unit: Vector


def _box(region: Region, functions: Sequence[Quadratic], centre: Vector, widening: float) -> _Box:
    """The functions are the objective, and then the rows."""
    lowest, highest = region.implied_bounds
    widths = np.where(highest - lowest > tolerances.NOISE**2, highest - lowest, np.inf)
    functions = [function * (1 / widening) for function in functions]
    distances = np.minimum(distances_that_matter(functions, centre), widths)
    distances = passed_along_rows(region, distances, centre)
    frame = Frame(centre, np.where(np.isfinite(distances), distances, widening))
    lower = frame.inward(region.lower)
    upper = frame.inward(region.upper)
    # A side that the rows close nearby needs no bound; one that is open or far gets a wall.
    lower = np.where(lower >= -_REACH, lower, np.where(frame.inward(lowest) >= -_REACH, -np.inf, -_REACH))
    upper = np.where(upper <= _REACH, upper, np.where(frame.inward(highest) <= _REACH, np.inf, _REACH))

    matrix = region.matrix.copy()
    matrix.data *= np.where(lower < upper, frame.unit, 0.0)[matrix.indices]
    sizes = row_extremes(matrix, abs(matrix.data))[1]
    activity = region.matrix @ centre
    matrix.data /= np.repeat(sizes, np.diff(matrix.indptr))
    span = _REACH * (abs(matrix) @ np.ones(region.size))
    below = (region.row_lower - activity) / sizes
    above = (region.row_upper - activity) / sizes
    below = np.where(below < -2 * span, -np.inf, below)
    above = np.where(above > 2 * span, np.inf, above)
    rows = np.flatnonzero((span > 0) & (np.isfinite(below) | np.isfinite(above)))

    inner = [frame.function(function) for function in functions]
    dual_unit = widening * (inner[0].largest_coefficient or 1.0) / sizes[rows]
    objective, *conditions = (f * (1 / (f.largest_coefficient or 1.0)) for f in inner)
    corner = np.full(region.size, _REACH)
    # A condition that no point of the box can break is replaced by one that holds.
    kept = [
        Row(f if f.constant <= 4 * (f.absolute(corner) - abs(f.constant)) else Quadratic(1.0))
        for f in conditions
    ]
    box = Region(
        region.names, lower, upper, region.integer, matrix[rows], below[rows], above[rows], ("",) * len(rows)
    )
    return _Box(frame, Model(box, kept, objective), rows, dual_unit)


def _solve(model: Model, budget: Budget) -> Peak | None:
    size, region = model.size, model.region
    conditions = [row.body for row in model.rows]
    curved = [at for at, condition in enumerate(conditions) if condition.degree == 2]
    straight = [at for at, condition in enumerate(conditions) if condition.degree == 1]
    linear = Model(region, [model.rows[at] for at in straight]).as_region()
    rows = sparse.vstack([sparse.eye_array(size, format="csr"), linear.matrix], "csr")
    lower = np.concatenate([region.lower, linear.row_lower])
    upper = np.concatenate([region.upper, linear.row_upper])
    equal = np.flatnonzero(lower == upper)
    under, over = (np.flatnonzero(np.isfinite(side) & (lower < upper)) for side in (upper, lower))
    blocks = [rows[np.concatenate([equal, under])], -rows[over]]
    sides = [upper[equal], upper[under], -lower[over]]
    cones: list[Any] = [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(under) + len(over))]
    for function in (conditions[at] for at in curved):
        # |Fz|² <= t(z) is the cone |(t - 1, 2Fz)| <= t + 1.
        squares = as_squares(function, size)
        if squares is None:
            return None
        blocks += [-stacked([function, function], size), squares.rows * -2.0]
        sides += [function.constant + np.array([1.0, -1.0]), np.zeros(squares.rows.shape[0])]
        cones.append(clarabel.SecondOrderConeT(2 + squares.rows.shape[0]))

    bend = sparse.triu(-model.objective.hessian(size), format="csc")
    matrix = sparse.vstack(blocks, "csr").tocsc()
    solution = run_clarabel(budget, bend, -model.objective.dense(size), matrix, np.concatenate(sides), cones)
    if solution is None:
        return None

    # One dual for each bound, row and condition: positive at an upper side, and 0 where there is room.
    multipliers = np.array(solution.z)
    listed = np.concatenate([equal, under, over])
    start = len(listed)
    signs = np.repeat([1.0, 1.0, -1.0], [len(equal), len(under), len(over)])
    is_active = abs(multipliers[:start]) > np.array(solution.s)[:start]
    duals = np.zeros(len(lower))
    np.add.at(duals, listed, signs * multipliers[:start] * is_active)
    of_bounds, of_rows, of_straight = np.split(duals, [size, size + len(region.row_names)])
    point = np.array(solution.x)
    of_conditions = np.zeros(len(conditions))
    of_conditions[straight] = -of_straight
    for at, cone in zip(curved, cones[2:], strict=True):
        dual = multipliers[start] + multipliers[start + 1]
        of_conditions[at] = dual if dual > conditions[at](point) else 0.0
        start += cone.dim
    return polished(model, point, of_bounds, of_rows, of_conditions)


def run_clarabel(budget: Budget, *model: Any, even_if_stalled: bool = False) -> Any:
    """It can stall just short of a tight tolerance, where a looser one would have done."""
    for tolerance in tolerances.CLARABEL:
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads = False, 1
        settings.time_limit = max(budget.seconds, _GRACE_SECONDS)
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
        settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = tolerances.CLARABEL[-1]
        settings.reduced_tol_feas = tolerances.CLARABEL[-1]
        solution = clarabel.DefaultSolver(*model, settings).solve()
        if solution.status in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
            return solution
    has_stalled = solution.status in (
        clarabel.SolverStatus.InsufficientProgress,
        clarabel.SolverStatus.MaxIterations,
    )
    return solution if even_if_stalled and has_stalled else None
