"""Solves the problem again across a range of one or two settings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from fgpcore.analysis.axes import Axis, changes_for, settings_of
from fgpcore.analysis.executors import Executor
from fgpcore.basics.errors import InputError
from fgpcore.methods.solving import attempt, budget_for
from fgpcore.model.building import problem_from_json, shared_json
from fgpcore.model.changes import apply_changes
from fgpcore.model.problem import Problem
from fgpcore.steps.result import Record, Result

_MOST_OFFERED = 2000


class Point(Record):
    index: int
    setting: tuple[float, ...]
    result: Result

    def satisfactions(self, baseline: Result | None = None) -> dict[str, float]:
        """On the point's own limits, or on those of `baseline`."""
        return self.result.satisfactions_on(baseline or self.result)

    def to_dict(self, axes: Sequence[Axis], baseline: Result | None) -> dict[str, Any]:
        setting = {axis.key: value for axis, value in zip(axes, self.setting, strict=True)}
        return self.result.to_dict() | {
            "setting": setting,
            "fixed_satisfactions": self.satisfactions(baseline) if baseline else None,
        }


class Quantity(NamedTuple):
    """Something that a heat map can show."""

    kind: str
    name: str = ""

    def title(self, problem: Problem) -> str:
        name = problem.variable_title(self.name) if self.kind == "variable" else problem.goal_title(self.name)
        return {"least": "Least satisfaction", "satisfaction": f"Satisfaction of {name}"}.get(
            self.kind, f"Value of {name}"
        )

    @property
    def is_share(self) -> bool:
        return self.kind in ("least", "satisfaction")

    def at(self, point: Point, baseline: Result | None) -> float:
        if self.is_share:
            met = point.satisfactions(baseline)
            return met[self.name] if self.name else min(met.values())
        return (
            point.result.variables[self.name]
            if self.kind == "variable"
            else point.result.goals[self.name].value or 0.0
        )


def quantities(problem: Problem) -> list[Quantity]:
    """All that a heat map of this problem's sweep could show."""
    of_goals = [Quantity(kind, name) for kind in ("satisfaction", "goal") for name in problem.goals]
    return [
        Quantity("least"),
        *of_goals,
        *(Quantity("variable", name) for name in list(problem.variables)[:_MOST_OFFERED]),
    ]


def sweep(problem: Problem, axes: Sequence[Axis], executor: Executor) -> Iterator[Point]:
    """Yields points as they finish. Closing the iterator cancels those not yet started."""
    text = shared_json(problem)
    return executor(
        _solve_point, [(text, axes, *numbered) for numbered in enumerate(settings_of(problem, axes))]
    )


def _solve_point(text: str, axes: Sequence[Axis], index: int, setting: tuple[float, ...]) -> Point:
    base = problem_from_json(text)  # kept by each process, so that a point starts from its neighbour's work
    try:
        problem = apply_changes(base, changes_for(base, axes, setting))
        result = attempt(problem, budget_for(problem)).result
    except InputError as error:  # such as a parameter that makes a divisor 0
        result = Result(
            status="undefined",
            method=base.preferences.method,
            alpha=base.preferences.alpha,
            messages=[str(error)],
        )
    return Point(index=index, setting=setting, result=result)


def table(axes: Sequence[Axis], points: Sequence[Point], baseline: Result | None) -> list[list[Any]]:
    """Headings, then a row a point; one with no plan keeps its row."""
    shape = next((point.result for point in points if point.result.has_plan), None)
    variables, goals = (list(shape.variables), list(shape.goals)) if shape else ([], [])
    sticks = {"moving": None} | ({"fixed": baseline} if baseline else {})
    headings = [*(axis.title for axis in axes), "status", *variables, *(f"{goal} value" for goal in goals)]
    rows: list[list[Any]] = [
        headings + [f"{goal} satisfaction ({name})" for name in sticks for goal in goals]
    ]
    for point in sorted(points, key=lambda point: point.index):
        row: list[Any] = [*point.setting, point.result.status]
        if point.result.has_plan:
            row += [*point.result.variables.values(), *(goal.value for goal in point.result.goals.values())]
            row += [met for stick in sticks.values() for met in point.satisfactions(stick).values()]
        rows.append(row + [None] * (len(rows[0]) - len(row)))
    return rows
