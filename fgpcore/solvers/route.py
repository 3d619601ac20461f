"""The only door to the solvers: one table of who takes which question."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from fgpcore.crisp.model import Model
from fgpcore.crisp.region import Region
from fgpcore.solvers.algorithms import (
    any_plan,
    best_replies,
    convex,
    dinkelbach,
    efficiency,
    extremes,
    max_min,
    nonconvex,
    sums,
)
from fgpcore.solvers.answer import Answer, Declined, SolverError
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import linear, scip
from fgpcore.solvers.questions import Extreme, Solve, Subproblem, Ties
from fgpcore.solvers.reductions import choices, holds, magnifying, optimal_face, optimality_conditions

Question = Model | Subproblem | Extreme | Ties


class Route(NamedTuple):
    name: str
    takes: type
    accepts: Callable[[Any], bool]
    solve: Solve


def solve(question: Question, budget: Budget) -> Answer:
    """The answer of the first route that accepts the question, and does not decline it."""
    if budget.seconds == 0 and (late := _too_late(question)):
        budget.journal.ran_out |= not budget.is_brief
        return late
    for route in ROUTES:
        if isinstance(question, route.takes) and route.accepts(question):
            with suppress(Declined):
                return _follow(route, question, budget)
    raise SolverError("no route takes this question")


def _follow(route: Route, question: Question, budget: Budget) -> Answer:
    try:
        with budget.journal.step(route.name) as step:
            answer = route.solve(question, budget)
    except SolverError as error:
        budget.journal.failure = error
        return _known_plan(question, error)
    budget.journal.ran_out |= not answer.proven and budget.is_spent and not budget.is_brief
    point = None if answer.point is None else _region_of(question).settled(answer.point)
    return replace(answer, point=point, route=(route.name, *step.route))


def _region_of(question: Question) -> Region:
    if isinstance(question, Ties):
        return question.subproblem.region
    return question.space.region if isinstance(question, Extreme) else question.region


def _too_late(question: Question) -> Answer | None:
    """With no time left, even loading a large model would overrun. A small one still gets its moment."""
    if isinstance(question, Ties) and question.subproblem.space.is_large:
        return Answer("feasible", question.start)
    if isinstance(question, Extreme) and question.space.is_large:
        return question.at_start
    return None


def _known_plan(question: Question, error: SolverError) -> Answer:
    """An engine's failure costs the proof, and never a plan that was in hand."""
    if isinstance(question, Ties):
        return Answer("feasible", question.start)
    if not isinstance(question, Subproblem) or question.follower:
        raise error
    start = question.best_of(question.starts)
    return Answer("stopped") if start is None else Answer("feasible", start, question.score(start))


def _onward(route: Callable[[Any, Budget, Solve], Answer]) -> Solve:
    """For a route that asks further questions."""
    return lambda question, budget: route(question, budget, solve)


def _always(_: Any) -> bool:
    return True


ROUTES = (
    Route("branching on best replies", Subproblem, best_replies.accepts, _onward(best_replies.solve)),
    Route(
        "optimality conditions",
        Subproblem,
        optimality_conditions.accepts,
        _onward(optimality_conditions.solve),
    ),
    Route("check for loose limits", Subproblem, magnifying.accepts, _onward(magnifying.solve)),
    Route("holds", Subproblem, holds.accepts, _onward(holds.solve)),
    Route("any plan", Subproblem, any_plan.accepts, _onward(any_plan.solve)),
    Route("convex optimisation", Subproblem, convex.accepts, convex.solve),
    Route("generalised Dinkelbach", Subproblem, max_min.accepts, max_min.solve),
    Route("level search", Subproblem, nonconvex.is_max_min, nonconvex.raise_lowest),
    Route("linear sum", Subproblem, sums.is_linear, sums.raise_linear),
    Route("sum of ratios", Subproblem, _always, sums.raise_ratios),
    Route("0-1 choices", Extreme, choices.accepts, _onward(choices.solve)),
    Route("Dinkelbach", Extreme, dinkelbach.accepts, dinkelbach.solve),
    Route("convex optimisation", Extreme, extremes.may_be_convex, extremes.as_convex),
    Route("global search", Extreme, _always, extremes.search),
    Route("optimal face", Ties, optimal_face.accepts, _onward(optimal_face.solve)),
    Route("efficiency", Ties, _always, efficiency.solve),
    Route("linear program", Model, linear.accepts, linear.solve),
    Route("global search", Model, _always, scip.solve),
)
