"""A transport model of 100,000 variables: from its file to a solver, beside modelling libraries."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import fgpcore
from benchmarks.lines import Line, agree, faster, seconds, timed
from fgpcore.formats.files import write_problem
from fgpcore.model.alpha_cut import cut
from fgpcore.solvers import Budget, Space

PLANTS, MARKETS = 200, 500
_SOLVE = """
import sys, time, fgpcore
started = time.perf_counter()
result = fgpcore.solve(fgpcore.load(sys.argv[1]))
peak = next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(time.perf_counter() - started, peak, result.status, result.goals["freight"].value)
"""


class Transport:
    def __init__(self) -> None:
        random = np.random.default_rng(0)
        self.cost = random.uniform(1, 99, (PLANTS, MARKETS)).round(2)
        self.demand = random.integers(10, 90, MARKETS).astype(float)
        self.capacity = (1.2 * self.demand.sum() / PLANTS * random.uniform(0.6, 1.4, PLANTS)).round()

    def write(self, path: Path) -> None:
        model = {
            "sets": {
                "plant": [f"P{at}" for at in range(PLANTS)],
                "market": [f"M{at}" for at in range(MARKETS)],
            },
            "parameters": {
                "cost[plant, market]": self.cost,
                "demand[market]": self.demand,
                "capacity[plant]": self.capacity,
            },
            "variables": {"ship[plant, market]": {}},
            "decision_makers": [
                {"name": "Planner", "controls": ["ship"], "minimize": {"freight": "sum(cost*ship)"}}
            ],
            "constraints": {"supply[plant]": "sum(ship) <= capacity", "sales[market]": "sum(ship) >= demand"},
        }
        path.write_bytes(write_problem(fgpcore.load(model), path.suffix))

    def in_pyomo(self) -> Any:
        import pyomo.environ as pyo
        from pyomo.contrib.appsi.solvers import Highs

        model, plants, markets = pyo.ConcreteModel(), range(PLANTS), range(MARKETS)
        cost = self.cost.tolist()
        model.ship = pyo.Var(plants, markets, domain=pyo.NonNegativeReals)
        model.freight = pyo.Objective(
            expr=sum(cost[p][m] * model.ship[p, m] for p in plants for m in markets)
        )
        model.supply = pyo.Constraint(
            plants, rule=lambda _, p: sum(model.ship[p, m] for m in markets) <= self.capacity[p]
        )
        model.sales = pyo.Constraint(
            markets, rule=lambda _, m: sum(model.ship[p, m] for p in plants) >= self.demand[m]
        )
        solver = Highs()
        solver.set_instance(model)
        return solver, model

    def in_linopy(self) -> Any:
        import linopy
        import xarray as xr

        cost = xr.DataArray(self.cost, {"plant": range(PLANTS), "market": range(MARKETS)})
        model = linopy.Model()
        ship = model.add_variables(lower=0, coords=cost.coords, name="ship")
        model.add_constraints(ship.sum("market") <= xr.DataArray(self.capacity, {"plant": cost.plant}))
        model.add_constraints(ship.sum("plant") >= xr.DataArray(self.demand, {"market": cost.market}))
        model.add_objective((cost * ship).sum())
        return model.to_highspy()


def _ready(path: Path) -> Space:
    """A solve with no time to run makes HiGHS take the model in."""
    crisp = cut(fgpcore.load(path))
    space = Space(crisp.region)
    space.engine.maximize(-crisp.goals[0].ratio.numerator.dense(crisp.region.size), Budget.of(0))
    return space


def against_modelling_libraries() -> Iterator[Line]:
    data = Transport()
    with tempfile.TemporaryDirectory() as folder:
        data.write(path := Path(folder, "transport.toml"))
        ours = timed(lambda: _ready(path))[0]
        took, peak, status, value = subprocess.check_output(
            [sys.executable, "-c", _SOLVE, path], text=True
        ).split()
    pyomo, (solver, model) = timed(data.in_pyomo)
    agree("the transport model", float(value), solver.solve(model).best_feasible_objective, 1e-4)
    yield faster("100,000 variables, file to solver, against Pyomo", ours, pyomo, 1)
    yield faster("100,000 variables, file to solver, against linopy", ours, timed(data.in_linopy)[0], None)
    figures = f"{seconds(float(took))}, {int(peak) >> 10} MB, {status}"
    yield Line("100,000 variables, read and solved", figures, target="under 1 GB", met=int(peak) < 2**20)
