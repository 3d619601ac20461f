"""Solves the problem again across a range of one or two settings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from fgpcore.analysis.axes import Axis, changes_for, settings_of
from fgpcore.analysis.executors import Executor
from fgpcore.basics.errors import InputError
from fgpcore.methods.solving import result_with
from fgpcore.model.building import problem_from_json, shared_json
from fgpcore.model.problem import Problem
from fgpcore.steps.result import Record, Result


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


def sweep(problem: Problem, axes: Sequence[Axis], executor: Executor) -> Iterator[Point]:
    """Yields points as they finish. Closing the iterator cancels those not yet started."""
    text = shared_json(problem)
    return executor(
        _solve_point, [(text, axes, *numbered) for numbered in enumerate(settings_of(problem, axes))]
    )


def _solve_point(text: str, axes: Sequence[Axis], index: int, setting: tuple[float, ...]) -> Point:
    base = problem_from_json(text)  # kept by each process, so that a point starts from its neighbour's work
    try:
        result = result_with(base, changes_for(base, axes, setting))
    except InputError as error:  # such as a parameter that makes a divisor 0
        result = Result(
            status="undefined",
            method=base.preferences.method,
            alpha=base.preferences.alpha,
            messages=[str(error)],
        )
    return Point(index=index, setting=setting, result=result)
