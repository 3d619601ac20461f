"""Linear ratios: against SciPy, CVXPY and SCIP; against our own cold solves; and as the size grows."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator

import fgpcore
from benchmarks.linear_peers import charnes_cooper_ranges, cvxpy_max_min, scip_max_min
from benchmarks.lines import Line, agree, faster, seconds, timed
from benchmarks.problems import LinearRatios
from fgpcore.analysis import sweeps as sweep
from fgpcore.analysis.axes import Axis, evenly
from fgpcore.analysis.executors import executor_for
from fgpcore.methods import exact
from fgpcore.methods.solving import budget_for, prepare
from fgpcore.model.alpha_cut import cut
from fgpcore.model.problem import Problem
from fgpcore.steps.optima import individual_optima
from fgpcore.steps.stages import Run

SIZE = 1000
SCIP_SECONDS = 120
FAMILIES = {"capacities": False, "with demands": True}


def against_peers() -> Iterator[Line]:
    for family, demands in FAMILIES.items():
        yield from _against_peers(family, LinearRatios.random(SIZE, demands))


def _against_peers(family: str, data: LinearRatios) -> Iterator[Line]:
    def as_matrices() -> Problem:
        """The peers start from matrices too."""
        cut(problem := data.problem())
        return problem

    def with_limits() -> Run:
        return prepare(problem := data.problem(), budget_for(problem))

    ours, optima = timed(lambda problem: individual_optima(problem, budget_for(problem)), as_matrices)
    scipy, ranges = timed(lambda: charnes_cooper_ranges(data))
    agree("the ranges", [entry.extremes for entry in optima.ranges], ranges, 1e-6)
    yield faster(f"Ranges, against Charnes-Cooper ({family})", ours, scipy, 20)

    ours, stage = timed(lambda run: exact.solve_stage(run, 3, ()), with_limits)
    cvxpy, least = timed(lambda: cvxpy_max_min(data, ranges))
    agree("max-min by CVXPY", 1 + stage.answer.value, least, 1e-5)
    yield faster(f"Max-min, against CVXPY's bisection ({family})", ours, cvxpy, 5)
    scip, (found, proven) = timed(lambda: scip_max_min(data, ranges, SCIP_SECONDS), repeats=1)
    agree("max-min by SCIP", 1 + stage.answer.value, found if proven else max(found, least), 2e-4)
    yield faster(f"Max-min, against one SCIP model ({family})", ours, scip, 30, not proven)

    ours, result = timed(fgpcore.solve, data.problem)
    agree("the whole solve", result.min_satisfaction, least, 1e-5)
    yield faster(f"Whole solve, against SciPy then CVXPY ({family})", ours, scipy + cvxpy, 10)


def against_cold_solves() -> Iterator[Line]:
    for family, demands in FAMILIES.items():
        yield from _against_cold_solves(family, LinearRatios.random(SIZE, demands))


def _against_cold_solves(family: str, data: LinearRatios) -> Iterator[Line]:
    tight = {f"x{at}": {"below": 2, "above": 2} for at in (*range(10), *range(SIZE // 3, SIZE // 3 + 10))}
    first, before = timed(lambda problem: fgpcore.solve(problem, decisions=tight), data.problem)
    # The most strained of the top level's tolerances, so that both lower stages must be solved again.
    strained = min(list(tight)[:10], key=lambda name: before.decisions[name].satisfaction)
    relaxed = tight | {strained: {"below": 4, "above": 4}}

    def solved_once() -> Problem:
        fgpcore.solve(problem := data.problem(), decisions=tight)
        return problem

    again, result = timed(lambda problem: fgpcore.solve(problem, decisions=relaxed), solved_once)
    agree("the re-solve", result.distance, fgpcore.solve(data.problem(), decisions=relaxed).distance, 1e-6)
    yield faster(f"Re-solve, against the first solve ({family})", again, first, 4)

    axis = Axis(kind="alpha", values=evenly(0, 1, 21))

    def swept(problem: Problem, processes: int | None) -> list[float | None]:
        with executor_for(None, processes) as executor:
            points = sorted(sweep.sweep(problem, [axis], executor), key=lambda point: point.index)
        return [point.result.min_satisfaction for point in points]

    def apart(problems: list[Problem]) -> list[float | None]:
        return [
            fgpcore.solve(p, alpha=alpha).min_satisfaction
            for p, alpha in zip(problems, axis.values, strict=True)
        ]

    separate, expected = timed(apart, lambda: [data.problem(fuzzy=True) for _ in axis.values])
    for how, processes, target in (("default processes", None, 3), ("one process", 1, None)):
        together, found = timed(lambda p, count=processes: swept(p, count), lambda: data.problem(fuzzy=True))
        agree("the sweep", found, expected, 1e-6)
        yield faster(f"21-point α sweep on {how}, against 21 solves ({family})", together, separate, target)


_AT_SIZE = """
import sys, time, fgpcore
from benchmarks.problems import LinearRatios
problem = LinearRatios.random(int(sys.argv[1]), demands=True).problem()
started = time.perf_counter()
status = fgpcore.solve(problem, time_limit=600).status
peak = next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(status, time.perf_counter() - started, peak)
"""


def growth() -> Iterator[Line]:
    for size in (1000, 2500, 5000, 10_000):
        output = subprocess.run(
            [sys.executable, "-c", _AT_SIZE, str(size)], capture_output=True, text=True, check=True
        )
        status, taken, peak = output.stdout.split()
        goal, met = (
            ("under 1 GB", status == "optimal" and int(peak) < 10**6) if size == 10_000 else ("", None)
        )
        work = f"Whole solve of {size:,} variables and {size // 2:,} rows (with demands)"
        yield Line(work, f"{seconds(float(taken))}, {int(peak) // 1024} MB, {status}", target=goal, met=met)
