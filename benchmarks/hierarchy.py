"""A head office and a decision maker for each plant, at a real size. The numbers are illustrative."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np
import psutil
from scipy import sparse

import fgpcore
from benchmarks.lines import Line, agree, seconds, timed
from fgpcore.methods import first_plan
from fgpcore.model import Problem, cut

BELOW, ABOVE = 100, 140
COST = "sum(making*make) + sum(freight*ship) + 1.5*sum(stock)"


def network(plants: int, markets: int, cost: str = COST, setups: bool = False, seed: int = 1) -> Problem:
    random = np.random.default_rng(seed)
    demand = random.integers(20, 80, (markets, 12))
    capacity = (demand.sum() / 12 / plants * random.uniform(0.8, 1.4, plants)).round()
    parameters = {
        "capacity[plant]": capacity,
        "setup[plant]": capacity * random.integers(3, 8, plants),
        "making[plant]": random.integers(18, 28, plants),
        "price[market]": random.integers(42, 55, markets),
        "freight[plant, market]": random.integers(3, 14, (plants, markets)),
        "demand[market, month]": demand,
    }
    office = {
        "name": "Head office",
        "controls": ["make"],
        "minimize": {"cost": cost, "lost": "sum(demand) - sum(ship)"},
    }
    earnings = "sum((price - freight - making)*ship) - 1.5*sum(stock)"
    document: dict[str, Any] = {
        "sets": {
            "plant": [f"P{at}" for at in range(plants)],
            "market": [f"M{at}" for at in range(markets)],
            "month": {"from": 1, "to": 12},
        },
        "parameters": {name: values.tolist() for name, values in parameters.items()},
        "variables": {
            "make[plant, month]": {},
            "stock[plant, month]": {"max": 200, "initial": 10},
            "ship[plant, market, month]": {},
        },
        "decision_makers": [
            office,
            {"each": "plant", "controls": ["stock", "ship"], "maximize": {"earnings": earnings}},
        ],
        "constraints": {
            "line[plant, month]": "make <= capacity*run" if setups else "make <= capacity",
            "balance[plant, month]": "stock = stock[month - 1] + make - sum(ship)",
            "sales[market, month]": "sum(ship) <= demand",
            "service[market, month]": "sum(ship) >= 0.5*demand",
        },
        "preferences": {"limits": "payoff", "decisions": {"make": {"below": BELOW, "above": ABOVE}}},
    }
    if setups:
        document["variables"]["run[plant, month]"] = {"binary": True}
        office |= {
            "controls": ["make", "run"],
            "minimize": office["minimize"] | {"cost": f"{cost} + sum(setup*run)"},
        }
    return fgpcore.load(document)


class Script:
    """One warm HiGHS model: primal simplex for the payoff table, and interior point for the stages.

    It needs no efficient plan, and takes the proposal that the planner made, since proposals can tie.
    """

    def __init__(self, problem: Problem, proposal: dict[str, float]) -> None:
        crisp = cut(problem)
        self.region = region = crisp.region
        self.goals = np.array([goal.ratio.numerator.dense(region.size) * goal.sign for goal in crisp.goals])
        self.made = np.array([at for at, name in enumerate(region.names) if name.startswith("make")])
        self.proposed = region.point(proposal)[self.made]
        self.columns = np.arange(region.size, dtype=np.int32)

    def _model(self, **options: Any) -> highspy.Highs:
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            highs.setOptionValue(name, value)
        highs.addVars(self.region.size, self.region.lower, self.region.upper)
        _add_rows(highs, self.region.matrix, self.region.row_lower, self.region.row_upper)
        return highs

    def _maximize(self, highs: highspy.Highs, cost: np.ndarray) -> Any:
        highs.changeColsCost(len(cost), self.columns, -cost / abs(cost).max())
        highs.run()
        return highs.getSolution()

    def whole(self) -> float:
        region, highs = self.region, self._model(simplex_strategy=4)
        rows = np.arange(len(region.row_lower), dtype=np.int32)
        ends = [
            [goal @ self._maximize(highs, goal * sign).col_value for goal in self.goals] for sign in (1, -1)
        ]
        scaled, table = self.goals / np.subtract(*ends)[:, None], []
        for at, goal in enumerate(self.goals):
            found = self._maximize(highs, goal)
            fixed, tight = abs(np.array(found.col_dual)) > 1e-8, abs(np.array(found.row_dual)) > 1e-8
            highs.changeColsBounds(
                region.size,
                self.columns,
                *(np.where(fixed, found.col_value, side) for side in (region.lower, region.upper)),
            )
            highs.changeRowsBounds(
                len(rows),
                rows,
                *(np.where(tight, found.row_value, side) for side in (region.row_lower, region.row_upper)),
            )
            table.append(self.goals @ self._maximize(highs, scaled.sum(axis=0) - scaled[at]).col_value)
            highs.changeColsBounds(region.size, self.columns, region.lower, region.upper)
            highs.changeRowsBounds(len(rows), rows, region.row_lower, region.row_upper)
        self.best, self.worst = np.max(table, axis=0), np.min(table, axis=0)
        self.stage(2, None)
        return self.stage(len(self.goals), BELOW)

    def stage(self, count: int, below: float | None) -> float:
        """The least satisfaction of the first goals, and of the tolerances if there are any."""
        spans = (self.best - self.worst)[:count]
        blocks, sides = [sparse.csr_array(self.goals[:count] / spans[:, None])], [self.worst[:count] / spans]
        for room in () if below is None else (below, -ABOVE):
            blocks.append(sparse.eye_array(self.region.size, format="csr")[self.made] / room)
            sides.append(self.proposed / room - 1)
        lower, highs = np.concatenate(sides), self._model(solver="ipx")
        highs.addVar(0, 1)
        highs.changeColCost(self.region.size, -1)
        rows = sparse.hstack([sparse.vstack(blocks), -np.ones((len(lower), 1))], format="csr")
        _add_rows(highs, rows, lower, np.full(len(lower), np.inf))
        highs.run()
        return -highs.getInfo().objective_function_value


def _add_rows(highs: highspy.Highs, rows: Any, lower: np.ndarray, upper: np.ndarray) -> None:
    highs.addRows(
        len(lower),
        lower,
        upper,
        rows.nnz,
        rows.indptr[:-1].astype(np.int32),
        rows.indices.astype(np.int32),
        rows.data,
    )


def _against(work: str, ours: float, peer: float, target: str, is_met: bool) -> Line:
    return Line(work, seconds(ours), seconds(peer), f"{ours / peer:.1f}× the time", target, is_met)


def real_sizes() -> Iterator[Line]:
    linear, result = timed(fgpcore.solve, lambda: network(15, 60))
    problem = network(15, 60)
    script = Script(problem, fgpcore.solve(problem).stages[0].variables)
    peer, least = timed(script.whole)
    agree("11,000 variables", result.min_satisfaction, least, 0.02)
    work = f"11,000 variables, 17 goals ({result.status}, {result.min_satisfaction:.3f} against {least:.3f})"
    yield _against(work, linear, peer, "no slower", linear <= peer)

    wider = {"make": {"below": 1.2 * BELOW, "above": ABOVE}}
    ours = timed(lambda: fgpcore.solve(problem, decisions=wider), repeats=1)[0]
    peer = timed(lambda: script.stage(len(script.goals), 1.2 * BELOW))[0]
    yield _against("The same, after one tolerance changes", ours, peer, "0.5 s", ours <= 0.5)

    ours, result = timed(fgpcore.solve, lambda: network(15, 60, f"({COST}) / sum(ship)"), repeats=1)
    work = f"The same with cost per tonne ({result.status}), against the linear model"
    yield _against(work, ours, linear, "2× at most", ours <= 2 * linear)

    ours, result = timed(fgpcore.solve, lambda: network(30, 150), repeats=1)
    memory = psutil.Process().memory_info().rss >> 20
    figures = f"{seconds(ours)}, {result.status}, {result.min_satisfaction:.3f}, {memory} MB at the end"
    is_met = result.status == "optimal" and ours <= 30
    yield Line(
        "55,000 variables, 32 goals",
        figures,
        "",
        f"{ours / linear:.0f}× the time of 11,000",
        "optimal in 30 s",
        is_met,
    )

    problem, started = network(8, 25, setups=True), time.perf_counter()
    early, ours = first_plan(problem), time.perf_counter() - started
    assert early is not None
    yield Line(
        "2,700 variables with 96 set-ups: first plan",
        f"{seconds(ours)}, {early.min_satisfaction:.3f}",
        "",
        "",
        "5 s",
        ours <= 5,
    )
    ours, result = timed(lambda: fgpcore.solve(problem, time_limit=30), repeats=1)
    figures = f"{seconds(ours)}, {result.status}, {result.min_satisfaction:.3f}"
    yield Line("The same, with a limit of 30 s", figures, "", "", "ends by 32.5 s", ours <= 32.5)
