"""Sends each task to the quickest solver that can prove its answer."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.model import tolerances
from fgpcore.model.functions import Quadratic, Vector
from fgpcore.solvers import convex, linear, nonconvex
from fgpcore.solvers.faces import Face
from fgpcore.solvers.lp import Lp
from fgpcore.solvers.outcome import Effort, Outcome
from fgpcore.solvers.program import Program
from fgpcore.solvers.scip import solve_globally
from fgpcore.solvers.task import Aim, Measure, Task

# Up to this many variables, ties are broken by the globally largest sum; beyond, by a locally
# largest one. Efficiency itself is proven at any size.
GLOBAL_TIES = 6
_TIE_SECONDS = 3.0


def maximize(task: Task, measure: Measure, effort: Effort) -> Outcome:
    if not task.rivals:
        return any_plan(task, effort)
    if (not task.is_linear_ratio or measure == "squares") and (
        found := convex.maximize(task, measure, effort)
    ):
        return found
    if measure == "lowest":
        return (linear if task.is_linear_ratio else nonconvex).raise_lowest(task, effort)
    if task.is_linear_ratio:
        if measure == "total" and all(piece.is_linear for piece in task.pieces):
            found = linear.raise_linear_total(task, effort)
            start = task.best_of(task.starts, measure) if found.point is None else None
            if start is None:
                return found
            # "Infeasible" can only mean that the start stands alone, to within rounding.
            is_alone = found.status == "infeasible"
            return Outcome(
                "optimal" if is_alone else "feasible",
                start,
                task.score(start, measure),
                0.0 if is_alone else math.inf,
            )
        fair = linear.raise_lowest(task, effort.share(0.3))
        if fair.point is None:
            return fair
        climbed = linear.climb(replace(task, basis=fair.basis), fair.x, measure, effort.share(0.3))
        task = replace(task, starts=[*task.starts, climbed])
    return nonconvex.raise_total(task, measure, effort)


def any_plan(task: Task, effort: Effort) -> Outcome:
    """A point that meets the task's conditions, whatever its aims come to."""
    start = task.best_of(task.starts, "total")
    if start is not None:
        return Outcome("optimal", start, 0.0, 0.0, basis=task.basis)
    if not task.conditions:
        return task.space.anywhere(effort)
    # Raising the worst-kept condition to 0 gives the local search something to climb.
    margins = Task(task.space, [Aim((c,), cap=0.0) for c in task.conditions], (), task.starts, task.basis)
    found = maximize(margins, "lowest", replace(effort, gap=tolerances.NEGLIGIBLE))
    if found.point is not None and found.value < -tolerances.SETTLED_LOCAL:
        return Outcome("infeasible" if found.proven else "stopped")
    return found if found.point is None else Outcome("optimal", found.point, 0.0, 0.0)


def break_ties(
    task: Task, x: Vector, effort: Effort, thorough: bool = True, face: Face | None = None
) -> Outcome:
    """An efficient plan among those that the task allows, as `x` is, favouring the larger sum of aims.

    `face` is known to hold all of those plans.
    """
    task = replace(task, aims=[replace(aim, weight=1.0) for aim in task.aims], starts=[x])
    if all(aim(x) >= aim.cap - tolerances.SETTLED for aim in task.aims):
        return Outcome("optimal", x, gap=0.0)
    task = task if face is None else task.on(face, x)
    found = _largest_sum(task, effort)
    if found is not None and found.status == "optimal":
        is_gain = task.score(found.x, "total") > task.score(x, "total") + tolerances.NO_GAIN
        return Outcome("optimal", found.x if is_gain else x, gap=0.0)
    if task.is_linear_ratio:
        x = linear.climb(task, x, "total", effort)
    elif thorough:
        x = nonconvex.climb(task, x, effort.gap)
    if thorough and task.space.size <= GLOBAL_TIES:
        # Tied plans often form a sliver, where SCIP's tolerance alone is worth more than the gap.
        coarse = replace(effort.share(0.5, _TIE_SECONDS), gap=10 * effort.gap)
        found = nonconvex.raise_total(replace(task, starts=[x]), "total", coarse, effort.gap, explore=False)
        if found.status == "optimal" and not task.is_linear_ratio:
            return found
        x = x if found.point is None else found.point
    return (linear if task.is_linear_ratio else nonconvex).make_efficient(task, x, effort)


def _largest_sum(task: Task, effort: Effort) -> Outcome | None:
    """Where one linear or convex solve finds it."""
    if not task.is_linear_ratio:
        return convex.maximize(task, "lowest" if len(task.aims) == 1 else "total", effort)
    if all(piece.is_linear and math.isfinite(aim.cap) for aim in task.aims for piece in aim.pieces):
        return linear.raise_linear_total(task, effort)
    return None


def solve_program(program: Program, effort: Effort) -> Outcome:
    """The value is minus the least cost."""
    space = program.space
    if not program.is_linear:
        return solve_globally(program, effort, 0.0, relative_gap=effort.gap)
    place = {column: at for at, column in enumerate(program.columns)}
    nothing = Quadratic.number(0.0, space.size)
    links = [{place[column]: value for (column,), value in row.helpers.items()} for row in program.rows]
    matrix, constants = linear.stacked(
        [row.body or nothing for row in program.rows], links, space.size, len(place)
    )
    lower, upper = np.array([[row.lower, row.upper] for row in program.rows]).reshape(-1, 2).T
    lp = Lp(space.region, space.scale, list(program.columns.values()))
    lp.set_rows(matrix, lower - constants, upper - constants)
    found = lp.maximize(np.array([0.0] * space.size + [-program.cost.get(c, 0.0) for c in place]), effort)
    return found if found.point is None else replace(found, point=found.point[: space.size])
