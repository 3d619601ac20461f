"""The door: routes, duals, and what a failure may cost."""

import logging

import numpy as np
import pytest
from pytest import approx

import fgpcore
from fgpcore import solvers
from fgpcore.crisp.functions import Ratio
from fgpcore.crisp.model import Model
from fgpcore.solvers import (
    Answer,
    Extreme,
    SolverError,
    Space,
    Subproblem,
)
from fgpcore.solvers.algorithms import efficiency, nonconvex
from tests.core.solvers.questions import X, Y, budget, criteria, region, square
from tests.support import single

RATIO = Ratio(X * 3.0 + Y - 40.0, X + 30.0, 30.0)
QUESTIONS = {
    "Dinkelbach": lambda space: Extreme(space, RATIO, np.zeros(2)),
    "generalised Dinkelbach": lambda space: Subproblem(space, criteria(RATIO, Y * 0.1 - 1.0)),
    "linear sum": lambda space: Subproblem(space, criteria(X * 0.1 - 1.0, Y * 0.05 - 1.0), measure="total"),
    "convex optimisation": lambda space: Subproblem(
        space, criteria(X * 0.1 - 1.0, Y * 0.1 - 1.0), measure="squares"
    ),
    "linear program": lambda space: Model(space.region, objective=X * 3.0 + Y),
}


@pytest.mark.parametrize("route", QUESTIONS)
def test_an_answer_has_its_route_its_bound_and_duals_that_agree_with_solving_again(route):
    def solved(most):
        return solvers.solve(QUESTIONS[route](Space(region(f"x + y <= {most}", "x <= 7"))), budget())

    found, slope = solved(10), (solved(10.001).value - solved(9.999).value) / 0.002
    assert found.route[0] == route and found.bound == approx(found.value)
    assert slope > 0 and found.duals[0] == approx(slope, rel=1e-3)


def test_a_route_that_declines_is_logged_and_the_next_one_answers(caplog):
    bowl = Subproblem(Space(region("x + 2y <= 10")), criteria(square(X) * 0.001 - 1.0))
    with caplog.at_level(logging.INFO, "fgpcore.route"):
        found = solvers.solve(bowl, budget())
    assert found.route[0] == "level search" and "convex optimisation (not convex)" in caplog.text


@pytest.mark.parametrize("preferences", [{}, {"aggregate": "sum", "goals": {"a": {"shape": "s-curve"}}}])
def test_a_failure_in_the_last_polish_keeps_the_plan(monkeypatch, preferences):
    def fail(*_):
        raise SolverError("a stand-in for numerical trouble")

    monkeypatch.setattr(efficiency, "_largest_sum", fail)
    goals = {"a": "x", "b": "y", "c": "z"}
    result = fgpcore.solve(single(goals, "x + y <= 10", "z <= 10", names="x y z"), **preferences)
    assert result.status == "feasible" and result.has_plan


def test_a_proof_that_needs_a_wider_gap_is_not_optimal(monkeypatch):
    honest = nonconvex.beat

    def misled(subproblem, level, near, *more):
        is_close = level - subproblem.score(near) < 5e-4
        return Answer("optimal", near, 0.0, 0.0) if is_close else honest(subproblem, level, near, *more)

    monkeypatch.setattr(nonconvex, "beat", misled)
    found = solvers.solve(
        Subproblem(Space(region("x + 2y <= 10")), criteria(square(X) * 0.001 - 1.0)), budget()
    )
    assert found.status == "feasible" and found.gap == approx(1e-3)


def test_a_step_that_ran_out_of_its_share_is_put_down_to_time():
    hurried = budget().without_proofs()
    found = solvers.solve(
        Subproblem(Space(region("x + 2y <= 10")), criteria(square(X) * 0.001 - 1.0)), hurried
    )
    assert found.status == "feasible" and hurried.journal.ran_out
