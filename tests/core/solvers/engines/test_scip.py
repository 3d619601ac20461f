"""Nonconvex models."""

import os

import numpy as np
from pytest import approx

from fgpcore.crisp.model import Model
from fgpcore.solvers import Space
from fgpcore.solvers.engines import scip
from fgpcore.solvers.engines.quiet import without_solver_lines
from tests.core.solvers.questions import X, Y, budget, region, square


def test_the_global_optimum_and_a_proof_that_nothing_is_above_it():
    bowl = Model(region("x + 2y <= 10"), objective=square(X) + square(Y) * 3.0 - X, near=np.array([0.0, 5.0]))
    found = scip.solve(bowl, budget())
    assert (
        found.status == "optimal"
        and found.x == approx([10, 0], abs=1e-6)
        and found.bound == approx(90, rel=1e-3)
    )
    assert scip.maximize(bowl, Space(bowl.region), budget(), scip.Stops(above=91)).status == "infeasible"


def test_only_the_solvers_own_lines_are_kept_off_standard_error(capfd):
    with without_solver_lines():
        os.write(2, b"[solve.c:4216] ERROR: (node 7) unresolved numerical troubles in LP 9\nours\n")
        os.write(2, b"Cannot set feasibility tolerance to small value 4e-11 without GMP - using 1e-10.\n")
    assert capfd.readouterr().err == "ours\n"
