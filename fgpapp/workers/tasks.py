"""What a worker process can be asked. Each task yields its results as they come."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from fgpapp.figures.region.geometry import remembered_shape
from fgpapp.reports.working import working
from fgpapp.workers.uploads import preview, read_upload
from fgpcore import analysis
from fgpcore.analysis import Axis, executor_for
from fgpcore.basics import InputError
from fgpcore.formats import File, find_tables
from fgpcore.methods import first_plan, solve_fully
from fgpcore.model import Change, Preferences, Problem, model_json, problem_from_json
from fgpcore.new_data import plan_from_files
from fgpcore.solvers import Report

Packed = tuple[str, Preferences]


def pack(problem: Problem) -> Packed:
    """Small to send, and lets the worker find the work that it did on the same model before."""
    return model_json(problem), problem.preferences


def _solve(problem: Problem, report: Report, through: float = math.inf) -> Iterator[Any]:
    if (early := first_plan(problem, through)) is not None:
        yield early
    yield solve_fully(problem, report, through).result


def _sweep(problem: Problem, report: Report, axes: Sequence[Axis]) -> Iterator[Any]:
    total = math.prod(len(axis.values) for axis in axes)
    with executor_for(os.environ.get("FGP_SCHEDULER"), processes=1) as executor:
        for done, point in enumerate(analysis.sweep(problem, axes, executor), 1):
            report(f"{done} of {total} solved")
            yield point


def _read_plan(problem: Problem, report: Report, files: Sequence[File]) -> Iterator[Any]:
    try:
        yield plan_from_files(problem, files)
    except InputError as error:
        yield str(error)


def _check(problem: Problem, report: Report, given: Mapping[str, float]) -> Iterator[Any]:
    yield (own := analysis.checked(problem, given))
    report("Looking for a plan that is better for all")
    yield analysis.with_better_plan(problem, own)


def _confirm(problem: Problem, report: Report, demands: Sequence[Change]) -> Iterator[Any]:
    yield analysis.confirm(problem, demands)


_TASKS: dict[str, Callable[..., Any]] = {
    "solve": _solve,
    "sweep": _sweep,
    "confirm": _confirm,
    "read plan": _read_plan,
    "check": _check,
    "compare": analysis.compare,
    "frontier": lambda problem, report, first, second: analysis.frontier(
        problem, first, second, report=report
    ),
    "individual": lambda problem, report: [analysis.individual(problem, report)],
    "advice": lambda problem, report, goal, wanted: [analysis.advise(problem, goal, wanted, report)],
    "loosenings": lambda problem, report, goal: [analysis.loosenings(problem, goal, report)],
    "steer": lambda problem, report, wishes, lifts: [analysis.steer(problem, wishes, report, lifts)],
    "reasons": lambda problem, _, *about: [analysis.reasons(problem, *about)],
    "loosened": lambda problem, _, *about: [analysis.loosened_result(problem, *about)],
    "family gains": lambda problem, _, *about: [analysis.family_gains(problem, *about)],
    "forced": lambda problem, _, *about: [analysis.forced(problem, *about)],
    "coefficient ranges": lambda problem, _, *about: [analysis.coefficient_ranges(problem, *about)],
    "breakdown": lambda problem, _, result, goal: [analysis.breakdown(problem, goal, result.variables)],
    "safer plans": lambda problem, _: [analysis.safer_plans(problem)],
    "suggested tolerances": lambda problem, _: [analysis.suggested_tolerances(problem)],
    "working": lambda problem, report: [working(problem, solve_fully(problem, report))],
    "shape": lambda problem, report, *arguments: [remembered_shape(problem, *arguments)],
    "read": lambda _, report, *files: [read_upload(*files)],
    "find tables": lambda _, report, *files: [find_tables(*files)],
    "new data": lambda problem, _, *files: [preview(problem, *files)],
}


def run_task(name: str, packed: Packed | None, arguments: Sequence[Any], report: Report) -> Iterator[Any]:
    problem = problem_from_json(packed[0]).with_preferences(packed[1]) if packed else None
    yield from _TASKS[name](problem, report, *arguments)
