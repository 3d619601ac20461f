"""The only door to the solvers: one table of who takes which question."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from fgpcore.crisp.classes import (
    COMPLEMENTARY,
    LINEAR_PROGRAMS,
    LINEAR_RATIOS,
    NONLINEAR_GOALS,
    NONLINEAR_MODELS,
    QUADRATICS,
    ProblemClass,
    Takes,
)
from fgpcore.crisp.functions import Vector
from fgpcore.crisp.model import Model
from fgpcore.crisp.region import Region
from fgpcore.solvers.algorithms import (
    any_plan,
    best_replies,
    convex,
    dinkelbach,
    efficiency,
    extremes,
    lexicographic,
    max_min,
    nonconvex,
    sums,
)
from fgpcore.solvers.answer import Answer, Declined, SolverError
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import linear, scip
from fgpcore.solvers.engines.ranging import Ranging
from fgpcore.solvers.questions import Efficient, Extreme, Solve, Subproblem, TieBreak
from fgpcore.solvers.reductions import (
    choices,
    holds,
    magnifying,
    optimal_face,
    optimality_conditions,
    without_atoms,
)

Question = Model | Subproblem | Extreme | Efficient | TieBreak


class Route(NamedTuple):
    name: str
    question: type
    takes: Takes
    accepts: Callable[[Any], bool]  # of a question in its class
    solve: Solve


def solve(question: Question, budget: Budget) -> Answer:
    """Return the answer of the first route that takes the question's class, and does not decline it."""
    stated = question.problem_class
    of_its_type = [route for route in ROUTES if isinstance(question, route.question)]
    routes = [route for route in of_its_type if not route.takes.refusal(stated)]
    if not routes:
        of_its_type[-1].takes.require(stated, f"the {of_its_type[-1].name}")
    if budget.seconds == 0 and (late := _too_late(question)):
        budget.journal.ran_out |= not budget.is_brief
        return late
    for route in routes:
        if route.accepts(question):
            with suppress(Declined):
                return _follow(route, question, budget)
    raise SolverError("no route takes this question")


def ranging(region: Region, x: Vector, budget: Budget, is_tangent: bool = False) -> Ranging:
    """Return a warm linear program that answers a series of questions about prices at the plan `x`."""
    LINEAR_PROGRAMS.require(ProblemClass.of(region), "the sensitivity analysis")
    return Ranging(region, x, budget, is_tangent)


def _follow(route: Route, question: Question, budget: Budget) -> Answer:
    try:
        with budget.journal.step(route.name) as step:
            answer = route.solve(question, budget)
    except SolverError as error:
        budget.journal.failure = error
        return _known_plan(question, error)
    budget.journal.ran_out |= not answer.proven and budget.is_spent and not budget.is_brief
    point = None if answer.point is None else question.region.settled(answer.point)
    return replace(answer, point=point, route=(route.name, *step.route))


def _too_late(question: Question) -> Answer | None:
    """With no time left, even loading a large model would overrun. A small one still gets its moment."""
    if isinstance(question, Efficient) and question.subproblem.space.is_large:
        return Answer("feasible", question.start)
    if isinstance(question, Extreme) and question.space.is_large:
        return question.at_start
    if isinstance(question, TieBreak) and question.tied.space.is_large:
        return question.at_start
    return None


def _known_plan(question: Question, error: SolverError) -> Answer:
    """An engine's failure costs the proof, and never a plan that was in hand."""
    if isinstance(question, Efficient):
        return Answer("feasible", question.start)
    if isinstance(question, TieBreak):
        return question.at_start
    if not isinstance(question, Subproblem) or question.follower:
        raise error
    start = question.best_of(question.starts)
    return Answer("stopped") if start is None else Answer("feasible", start, question.score(start))


def _onward(route: Callable[[Any, Budget, Solve], Answer]) -> Solve:
    """For a route that asks further questions."""
    return lambda question, budget: route(question, budget, solve)


def _always(_: Any) -> bool:
    return True


def _is_total(subproblem: Subproblem) -> bool:
    return subproblem.measure == "total"


def _is_max_min(subproblem: Subproblem) -> bool:
    return subproblem.measure == "lowest"


_CONTINUOUS = NONLINEAR_MODELS._replace(whole_numbers=False)
_WITH_PAIRS = NONLINEAR_MODELS._replace(rows=(*NONLINEAR_MODELS.rows, COMPLEMENTARY))

ROUTES = (
    Route(
        "branching on best replies",
        Subproblem,
        LINEAR_RATIOS,
        best_replies.accepts,
        _onward(best_replies.solve),
    ),
    Route(
        "optimality conditions",
        Subproblem,
        QUADRATICS,
        optimality_conditions.accepts,
        _onward(optimality_conditions.solve),
    ),
    Route(
        "check for loose limits", Subproblem, NONLINEAR_MODELS, magnifying.accepts, _onward(magnifying.solve)
    ),
    Route("holds", Subproblem, NONLINEAR_MODELS, holds.accepts, _onward(holds.solve)),
    Route("any plan", Subproblem, NONLINEAR_MODELS, any_plan.accepts, _onward(any_plan.solve)),
    Route("convex optimisation", Subproblem, _CONTINUOUS, convex.accepts, convex.solve),
    Route("generalised Dinkelbach", Subproblem, LINEAR_RATIOS, _is_max_min, max_min.solve),
    Route("level search", Subproblem, NONLINEAR_MODELS, _is_max_min, nonconvex.raise_lowest),
    Route("linear sum", Subproblem, LINEAR_PROGRAMS, _is_total, sums.raise_linear),
    Route("sum of ratios", Subproblem, NONLINEAR_MODELS, _always, sums.raise_ratios),
    Route("0-1 choices", Extreme, NONLINEAR_GOALS, choices.accepts, _onward(choices.solve)),
    Route("without atoms", Extreme, NONLINEAR_GOALS, without_atoms.accepts, _onward(without_atoms.solve)),
    Route("Dinkelbach", Extreme, LINEAR_RATIOS, _always, dinkelbach.solve),
    Route("convex optimisation", Extreme, _CONTINUOUS, extremes.may_be_convex, extremes.as_convex),
    Route("global search", Extreme, NONLINEAR_GOALS, _always, extremes.search),
    Route("optimal face", Efficient, NONLINEAR_MODELS, optimal_face.accepts, _onward(optimal_face.solve)),
    Route("efficiency", Efficient, NONLINEAR_MODELS, _always, efficiency.solve),
    Route("tie-break", TieBreak, NONLINEAR_MODELS, _always, _onward(lexicographic.solve)),
    Route("linear program", Model, LINEAR_PROGRAMS, _always, linear.solve),
    Route("global search", Model, _WITH_PAIRS, _always, scip.solve),
)
