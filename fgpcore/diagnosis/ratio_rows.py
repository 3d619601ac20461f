"""Shows that each ratio constraint's denominator keeps one sign, so that it can be multiplied out."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError, quote
from fgpcore.crisp.functions import Quadratic
from fgpcore.crisp.model import Model
from fgpcore.crisp.polynomials import crisp_function
from fgpcore.diagnosis.finding import NoPlan, gave_up
from fgpcore.model.alpha_cut import end_of_cut, region_at, softness
from fgpcore.model.problem import Constraint, Problem
from fgpcore.solvers import Budget, SolverError, Space

_SECONDS = 20.0


def with_signs(problem: Problem, budget: Budget) -> Problem:
    """The problem with those ratio constraints marked whose denominator is negative. Raises NoPlan."""
    ratios = [constraint for constraint in problem.constraints if constraint.denominator is not None]
    if not ratios:
        return problem
    plain, chosen = replace(problem, flipped=frozenset()), problem.preferences
    key = ("signs", problem.model_key, chosen.alpha, chosen.reading, softness(plain))
    return replace(problem, flipped=problem.solved.recall(key, lambda: _negative(plain, ratios, budget)))


def as_drawn(problem: Problem) -> Problem:
    """The same, for what only shows or exports the region. Raises InputError."""
    try:
        return with_signs(problem, Budget.of(_SECONDS))
    except NoPlan as failure:
        raise InputError(failure.messages[0].removesuffix("."), " ".join(failure.messages[1:])) from None


def _negative(problem: Problem, waiting: list[Constraint], budget: Budget) -> frozenset[str]:
    """A row that is settled may help to settle the others."""
    chosen = problem.preferences
    while waiting:
        region, names = region_at(problem, chosen.alpha, chosen.reading), {row.name for row in waiting}
        space = Space(region.with_rows([at for at, name in enumerate(region.row_names) if name not in names]))
        signs = {row.name: _sign(row, space, chosen.alpha, budget) for row in waiting}
        if not any(signs.values()):
            if budget.is_spent:
                raise gave_up("checking the denominators of the constraints", budget)
            raise NoPlan(
                "undefined",
                f"The denominator of constraint {quote(waiting[0].name)} can be both positive and negative, "
                "so the constraint cannot be multiplied out.",
                "Add a constraint or a bound that keeps the denominator on one side of zero.",
                conflict=[waiting[0].name],
            )
        problem = replace(
            problem, flipped=problem.flipped | {name for name, sign in signs.items() if sign < 0}
        )
        waiting = [row for row in waiting if not signs[row.name]]
    return problem.flipped


def _sign(row: Constraint, space: Space, alpha: float, budget: Budget) -> int:
    """0 if it takes both signs."""
    assert row.denominator is not None
    low, high = (
        crisp_function(row.denominator, space.region.index, end_of_cut(alpha, end)) for end in ("low", "high")
    )
    return next(
        (sign for sign, side in ((1, low), (-1, high * -1.0)) if _is_never_negative(side, space, budget)), 0
    )


def _is_never_negative(function: Quadratic, space: Space, budget: Budget) -> bool:
    if space.least(function) >= 0:
        return True
    with suppress(SolverError):
        lowest = solvers.solve(Model(space.region, objective=function * -1.0), budget)
        if lowest.status == "optimal":
            return function(lowest.x) - lowest.gap >= -tolerances.ROW_EXACT * function.magnitude(lowest.x)
        return lowest.status == "infeasible"
    return False
