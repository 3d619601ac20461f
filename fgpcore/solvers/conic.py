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
from fgpcore.model.functions import Quadratic, Vector
from fgpcore.model.region import Region, row_extremes
from fgpcore.solvers.active_set import Peak, Scaled, polished
from fgpcore.solvers.curvature import as_squares
from fgpcore.solvers.frames import Frame, distances_that_matter, passed_along_rows
from fgpcore.solvers.outcome import Budget

_REACH = 200.0  # half the box's width, in units
_MOST_BOXES = 9
_GRACE_SECONDS = 0.5


def maximize_concave(
    region: Region, objective: Quadratic, conditions: Sequence[Quadratic], start: Vector, budget: Budget
) -> Peak | None:
    """Keeps each condition at 0 or above. `start` is feasible, and a change of 1 in any function is large.

    None if no optimum was found, which includes the case that there is none.
    """
    widening, has_narrowed = 1.0, False
    for _ in range(_MOST_BOXES):
        box = _box(region, objective, conditions, start, widening)
        peak = _solve(box.scaled, budget)
        if peak is None:
            return None
        start = box.frame.outward(peak.point)
        if (abs(peak.point) > _REACH / 2).any():
            widening *= _REACH
        elif widening > 1 and not has_narrowed:
            widening, has_narrowed = 1.0, True
        else:
            at_bounds = np.where(peak.at_lower, region.lower, np.where(peak.at_upper, region.upper, start))
            tight = np.zeros(len(region.row_names), bool)
            tight[box.rows] = peak.tight
            return peak._replace(point=region.snap(at_bounds), tight=tight)
    return None


@dataclass(frozen=True)
class _Box:
    frame: Frame
    scaled: Scaled
    rows: np.ndarray  # those of the region that reach into the box


def _box(
    region: Region, objective: Quadratic, conditions: Sequence[Quadratic], centre: Vector, widening: float
) -> _Box:
    lowest, highest = region.implied_bounds
    widths = np.where(highest > lowest, highest - lowest, np.inf)
    functions = [function * (1 / widening) for function in (objective, *conditions)]
    distances = np.minimum(distances_that_matter(functions, centre), widths)
    distances = passed_along_rows(region, distances, centre)
    frame = Frame(centre, np.where(np.isfinite(distances), distances, widening))
    lower, upper = frame.inward(region.lower), frame.inward(region.upper)
    # A side that the rows close nearby needs no bound; one that is open or far gets a wall.
    lower = np.where(lower >= -_REACH, lower, np.where(frame.inward(lowest) >= -_REACH, -np.inf, -_REACH))
    upper = np.where(upper <= _REACH, upper, np.where(frame.inward(highest) <= _REACH, np.inf, _REACH))

    matrix = region.matrix.copy()
    matrix.data *= np.where(lower < upper, frame.unit, 0.0)[matrix.indices]
    sizes, activity = row_extremes(matrix, abs(matrix.data))[1], region.matrix @ centre
    matrix.data /= np.repeat(sizes, np.diff(matrix.indptr))
    span = _REACH * (abs(matrix) @ np.ones(region.size))
    below, above = (region.row_lower - activity) / sizes, (region.row_upper - activity) / sizes
    below, above = np.where(below < -2 * span, -np.inf, below), np.where(above > 2 * span, np.inf, above)
    rows = np.flatnonzero((span > 0) & (np.isfinite(below) | np.isfinite(above)))

    inner = [frame.function(function) for function in functions]
    inner = [f * (1 / (max(abs(f.linear).max(), abs(f.weights).max(initial=0.0)) or 1.0)) for f in inner]
    is_near = [f.constant <= 4 * (f.absolute - abs(f.constant))(np.full(region.size, _REACH)) for f in inner]
    kept = [f if near else Quadratic.number(1.0, region.size) for f, near in zip(inner, is_near, strict=True)]
    return _Box(frame, Scaled(inner[0], kept[1:], matrix[rows], below[rows], above[rows], lower, upper), rows)


def _solve(model: Scaled, budget: Budget) -> Peak | None:
    size, curved = len(model.lower), [at for at, f in enumerate(model.conditions) if f.degree == 2]
    straight = [at for at, f in enumerate(model.conditions) if f.degree == 1]
    slopes = np.array([model.conditions[at].linear for at in straight]).reshape(-1, size)
    rows = sparse.vstack(
        [sparse.eye_array(size, format="csr"), model.matrix, sparse.csr_array(slopes)], "csr"
    )
    lower = np.concatenate(
        [model.lower, model.row_lower, [-model.conditions[at].constant for at in straight]]
    )
    upper = np.concatenate([model.upper, model.row_upper, np.full(len(straight), np.inf)])
    equal = np.flatnonzero(lower == upper)
    under, over = (np.flatnonzero(np.isfinite(side) & (lower < upper)) for side in (upper, lower))
    blocks, sides = (
        [rows[np.concatenate([equal, under])], -rows[over]],
        [upper[equal], upper[under], -lower[over]],
    )
    cones: list[Any] = [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(under) + len(over))]
    for function in (model.conditions[at] for at in curved):
        # |Fz|² <= t(z) is the cone |(t - 1, 2Fz)| <= t + 1.
        squares = as_squares(function)
        if squares is None:
            return None
        blocks += [sparse.csr_array(np.array([-function.linear] * 2)), squares.rows * -2.0]
        sides += [function.constant + np.array([1.0, -1.0]), np.zeros(squares.rows.shape[0])]
        cones.append(clarabel.SecondOrderConeT(2 + squares.rows.shape[0]))

    bend, matrix = sparse.triu(-model.objective.hessian, format="csc"), sparse.vstack(blocks, "csr").tocsc()
    solution = _run(budget, bend, -model.objective.linear, matrix, np.concatenate(sides), cones)
    if solution is None:
        return None

    # One price for each bound, row and condition: positive at an upper side, and 0 where there is room.
    duals, slacks = np.array(solution.z), np.array(solution.s)
    listed = np.concatenate([equal, under, over])
    signs = np.repeat([1.0, 1.0, -1.0], [len(equal), len(under), len(over)])
    is_active = abs(duals[: len(listed)]) > slacks[: len(listed)]
    prices = np.zeros(len(lower))
    np.add.at(prices, listed, signs * duals[: len(listed)] * is_active)
    point, of_conditions = np.array(solution.x), np.zeros(len(model.conditions))
    of_conditions[straight], start = -prices[len(prices) - len(straight) :], len(listed)
    for at, cone in zip(curved, cones[2:], strict=True):
        price = duals[start] + duals[start + 1]
        of_conditions[at], start = price * (price > model.conditions[at](point)), start + cone.dim
    return polished(model, point, prices[:size], prices[size : len(prices) - len(straight)], of_conditions)


def _run(budget: Budget, *model: Any) -> Any:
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
    return None
