"""Sends each subproblem to the quickest solver that can prove its answer."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.model.functions import Quadratic, Vector
from fgpcore.solvers import convex, linear, nonconvex
from fgpcore.solvers.faces import Face
from fgpcore.solvers.lp import Lp
from fgpcore.solvers.outcome import Budget, Outcome
from fgpcore.solvers.program import Program
from fgpcore.solvers.scip import solve_globally
from fgpcore.solvers.subproblem import Measure, Subproblem

# Up to this many variables, ties are broken by the globally largest sum; beyond, by a locally
# largest one. Efficiency itself is proven at any size.
GLOBAL_TIES = 6
_TIE_SECONDS = 3.0


def maximize(subproblem: Subproblem, measure: Measure, budget: Budget) -> Outcome:
    """The best plan by `measure`, from the solver that fits the subproblem's structure."""
    if not subproblem.rivals:
        return any_plan(subproblem, budget)
    if (not subproblem.is_linear_ratio or measure == "squares") and (
        found := convex.maximize(subproblem, measure, budget)
    ):
        return found
    if measure == "lowest":
        return (linear if subproblem.is_linear_ratio else nonconvex).raise_lowest(subproblem, budget)
    if subproblem.is_linear_ratio:
        if measure == "total" and all(piece.is_linear for piece in subproblem.pieces):
            found = linear.raise_linear_total(subproblem, budget)
            start = subproblem.best_of(subproblem.starts, measure) if found.point is None else None
            if start is None:
                return found
            # "Infeasible" can only mean that the start stands alone, to within rounding.
            is_alone = found.status == "infeasible"
            return Outcome(
                "optimal" if is_alone else "feasible",
                start,
                subproblem.score(start, measure),
                0.0 if is_alone else math.inf,
            )
        fair = linear.raise_lowest(subproblem, budget.share(0.3))
        if fair.point is None:
            return fair
        climbed = linear.climb(replace(subproblem, basis=fair.basis), fair.x, measure, budget.share(0.3))
        subproblem = replace(subproblem, starts=[*subproblem.starts, climbed])
    return nonconvex.raise_total(subproblem, measure, budget)


def any_plan(subproblem: Subproblem, budget: Budget) -> Outcome:
    """A point that meets the subproblem's conditions, whatever its criteria come to."""
    start = subproblem.best_of(subproblem.starts, "total")
    if start is not None:
        return Outcome("optimal", start, 0.0, 0.0, basis=subproblem.basis)
    if not subproblem.conditions:
        return subproblem.space.anywhere(budget)
    found = maximize(subproblem.margins(), "lowest", replace(budget, gap=tolerances.NEGLIGIBLE))
    if found.point is not None and found.value < -tolerances.SETTLED_LOCAL:
        return Outcome("infeasible" if found.proven else "stopped")
    return found if found.point is None else Outcome("optimal", found.point, 0.0, 0.0)


def break_ties(
    subproblem: Subproblem, x: Vector, budget: Budget, thorough: bool = True, face: Face | None = None
) -> Outcome:
    """An efficient plan among those allowed, as `x` is, favouring the larger sum of criteria.

    `face` is known to hold all of those plans.
    """
    subproblem = replace(
        subproblem, criteria=[replace(criterion, weight=1.0) for criterion in subproblem.criteria], starts=[x]
    )
    if all(criterion(x) >= criterion.cap - tolerances.SETTLED for criterion in subproblem.criteria):
        return Outcome("optimal", x, gap=0.0)
    subproblem = subproblem if face is None else subproblem.on(face, x)
    found = _largest_sum(subproblem, budget)
    if found is not None and found.status == "optimal":
        is_gain = subproblem.score(found.x, "total") > subproblem.score(x, "total") + tolerances.NO_GAIN
        return Outcome("optimal", found.x if is_gain else x, gap=0.0)
    if subproblem.is_linear_ratio:
        x = linear.climb(subproblem, x, "total", budget)
    elif thorough:
        x = nonconvex.climb(subproblem, x, budget.gap)
    if thorough and subproblem.space.size <= GLOBAL_TIES:
        # Tied plans often form a sliver, where SCIP's tolerance alone is worth more than the gap.
        coarse = replace(budget.share(0.5, _TIE_SECONDS), gap=10 * budget.gap)
        found = nonconvex.raise_total(
            replace(subproblem, starts=[x]), "total", coarse, budget.gap, explore=False
        )
        if found.status == "optimal" and not subproblem.is_linear_ratio:
            return found
        x = x if found.point is None else found.point
    return (linear if subproblem.is_linear_ratio else nonconvex).make_efficient(subproblem, x, budget)


def _largest_sum(subproblem: Subproblem, budget: Budget) -> Outcome | None:
    """Where one linear or convex solve finds it."""
    if not subproblem.is_linear_ratio:
        return convex.maximize(subproblem, "lowest" if len(subproblem.criteria) == 1 else "total", budget)
    if all(
        piece.is_linear and math.isfinite(criterion.cap)
        for criterion in subproblem.criteria
        for piece in criterion.pieces
    ):
        return linear.raise_linear_total(subproblem, budget)
    return None


def solve_program(program: Program, budget: Budget) -> Outcome:
    """The value is minus the least cost."""
    space = program.space
    if not program.is_linear:
        return solve_globally(program, budget, 0.0, relative_gap=budget.gap)
    place = {column: at for at, column in enumerate(program.columns)}
    nothing = Quadratic.number(0.0, space.size)
    links = [{place[column]: value for (column,), value in row.helpers.items()} for row in program.rows]
    matrix, constants = linear.stacked(
        [row.body or nothing for row in program.rows], links, space.size, len(place)
    )
    lower, upper = np.array([[row.lower, row.upper] for row in program.rows]).reshape(-1, 2).T
    lp = Lp(space.region, space.scale, list(program.columns.values()))
    lp.set_rows(matrix, lower - constants, upper - constants)
    found = lp.maximize(np.array([0.0] * space.size + [-program.cost.get(c, 0.0) for c in place]), budget)
    return found if found.point is None else replace(found, point=found.point[: space.size])
