"""The settings that can be swept, and the changes that each value stands for."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from fgpcore.basics import size_limits, tolerances
from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.numbers import exact, significant
from fgpcore.basics.spelling import Names
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.fuzzy import Coefficient, FuzzyNumber, likely_value
from fgpcore.formulas.scope import Points
from fgpcore.formulas.sets import split_key, tightened_name
from fgpcore.model.changes import (
    Change,
    apply_changes,
    change,
    shift_right_side,
    tolerance_changes,
    value_at,
)
from fgpcore.model.entries import table_entry
from fgpcore.model.problem import Problem
from fgpcore.model.schema import read_number
from fgpcore.steps.result import Record

Kind = Literal[
    "alpha", "parameter", "table", "rhs", "tolerance", "share", "soft", "weight", "target", "fairness"
]
MOST_POINTS = 2500
_MOST_LISTED = 500  # single cells, rows or variables of one family; any other can still be named in a command
_SUBJECTS = {
    "parameter": "parameter",
    "table": "table",
    "rhs": "constraint",
    "tolerance": "variable of an upper level",
    "share": "variable of an upper level",
    "soft": "constraint",
    "weight": "goal",
    "target": "target",
}


class Axis(Record):
    kind: Kind
    name: str = ""
    values: tuple[float, ...] = ()

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.name}" if self.name else self.kind

    def _path(self) -> tuple[str, ...]:
        return {
            "table": ("parameters", self.name, "times"),
            "soft": ("constraints", self.name, "tolerance"),
            "weight": ("goals", self.name, "weight"),
            "target": ("goals", self.name, "value"),
        }.get(self.kind, (self.kind,))

    def current(self, problem: Problem) -> float | None:
        """For the right sides of a whole family it is 0, since the amount is added to each."""
        if self.kind == "parameter":
            return likely_value(_number(problem, self.name))
        if self.kind == "rhs":
            return problem.layout.by_row[self.name].limit if self.name in problem.layout.by_row else 0.0
        if self.kind == "table":
            return 1.0
        if self.kind in ("tolerance", "share"):
            chosen = problem.decision(self.name)
            rooms = (
                (chosen.below, chosen.above)
                if self.kind == "tolerance"
                else (chosen.below_share, chosen.above_share)
            )
            return max((room for room in rooms if room is not None), default=None)
        value: float | None = value_at(problem, self._path())
        return 1.0 if value is None and self.kind == "weight" else value

    def changes(self, problem: Problem, value: float) -> list[Change]:
        """A fuzzy number keeps its spreads, and moves so that its likely value is `value`."""
        if self.kind == "parameter":
            return [change("parameters", self.name, to=_moved(problem, self.name, value))]
        if self.kind == "rhs":
            return shift_right_side(problem, self.name, value - (self.current(problem) or 0.0))
        if self.kind == "table":
            return [change(*self._path(), to=significant(value * value_at(problem, self._path()), 14))]
        if self.kind == "soft":
            return tolerance_changes(problem, self.name, "tolerance", value)
        if self.kind in ("tolerance", "share"):
            is_share = self.kind == "share"
            return [
                c
                for side in ("below", "above")
                for c in tolerance_changes(problem, self.name, side, value, is_share)
            ]
        is_blended = self.kind != "fairness" or problem.preferences.aggregate == "blend"
        return [change(*self._path(), to=value), *[change("aggregate", to="blend")] * (not is_blended)]


def sweepable(problem: Problem, kind: str, most: int = _MOST_LISTED) -> list[str]:
    """The names that an axis of this kind may have: families first, and up to `most` of each one's parts."""
    layout, names = problem.layout, list[str]()
    if kind in ("tolerance", "share"):
        groups = [
            g for maker in problem.decision_makers if maker.level < problem.levels[-1] for g in maker.groups
        ]
        families = (family.name for group in groups if (family := layout.variables.family_of(group)))
        names = [
            *families,
            *groups,
            *(n for group in groups for n in layout.variables.elements(group)[:most]),
        ]
    elif kind in ("rhs", "soft"):
        groups = list(layout.rows.grouped(layout.by_row))
        names = [*groups, *(name for group in groups for name in layout.rows.elements(group)[:most])]
    elif kind in ("weight", "target"):
        goals = {name: o for name, o in problem.goals.items() if kind == "weight" or o.is_target}
        names = [*(o.family for o in goals.values() if o.fixed), *goals]
    elif kind == "table":
        names = [name for name in layout.scope.tables if name not in problem.sets.mappings]
    elif kind == "parameter":
        names = list(problem.parameters)
        for name, table in layout.scope.tables.items():
            if table.members is None and not isinstance(
                table_entry(problem.document.parameters[layout.keys["parameters", name]]).values, str
            ):
                names += problem.sets.elements(name, table.sets, np.flatnonzero(table.has_value)[:most])
    return list(dict.fromkeys(names))


def axis_for(problem: Problem, kind: Kind, name: str, values: Sequence[float]) -> Axis:
    """With the name checked, and spelled as the problem spells it."""
    if kind in _SUBJECTS:
        known = Names(sweepable(problem, kind, size_limits.CELLS))
        name = known.find(name) or known.require(
            tightened_name(name), _SUBJECTS[kind], "This problem has no such name."
        )
    if not len(values):
        raise InputError("there are no values to sweep", "Give at least one.")
    return Axis(kind=kind, name=name, values=tuple(map(read_number, values)))


def evenly(start: float, stop: float, count: int) -> tuple[float, ...]:
    """Equally spaced values, with both ends."""
    return tuple(
        dict.fromkeys(significant(start + (stop - start) * at / max(1, count - 1), 12) for at in range(count))
    )


def parse_axis(problem: Problem, kind: Kind, text: str) -> Axis:
    """Reads START:STOP:STEP, after NAME= for a setting that has a name. Both ends are included."""
    name, _, numbers = text.rpartition("=")
    try:
        if numbers.count(":") != 2 or bool(name) != (kind in _SUBJECTS):
            raise InputError(
                f"{quote(text)} is not a range", f"Write {'NAME=' * (kind in _SUBJECTS)}START:STOP:STEP."
            )
        start, stop, step = map(read_number, numbers.split(":"))
        if not (step and math.isfinite(start + stop + step) and abs(stop - start) / abs(step) < MOST_POINTS):
            raise InputError(
                "the step is 0, or too small", f"Choose one that gives at most {MOST_POINTS:,} points."
            )
        step = math.copysign(step, stop - start)
        inner = [
            round(significant(start + at * step, 12), 14)
            for at in range(math.ceil((stop - start) / step - tolerances.SETTLED))
        ]
        return axis_for(problem, kind, name.strip(), (*inner, stop))
    except InputError as error:
        raise error.at(f"--{kind}") from None


def changes_for(problem: Problem, axes: Sequence[Axis], setting: Sequence[float]) -> list[Change]:
    changes: list[Change] = []
    for axis, value in zip(axes, setting, strict=True):
        changes += axis.changes(apply_changes(problem, changes) if changes else problem, value)
    return changes


def settings_of(problem: Problem, axes: Sequence[Axis]) -> list[tuple[float, ...]]:
    """Every combination, after checking that both ends of each range are allowed."""
    if not 1 <= len({axis.key for axis in axes}) == len(axes) <= 2:
        raise InputError("a sweep takes one setting, or two different ones", "For example: --alpha 0:1:0.25.")
    if math.prod(len(axis.values) for axis in axes) > MOST_POINTS:
        raise InputError(f"the sweep has more than {MOST_POINTS:,} points", "Use larger steps.")
    for axis in axes:
        for value in (axis.values[0], axis.values[-1]):
            apply_changes(problem, axis.changes(problem, value))
    return list(itertools.product(*(axis.values for axis in axes)))


def _number(problem: Problem, name: str) -> float | Coefficient:
    """A parameter, or one cell of a table."""
    if name in problem.parameters:
        return problem.parameters[name]
    scope = problem.layout.scope
    cell, _ = Evaluation(scope, ()).polynomials(problem.parse(name), Points())[0]
    return cell.get((), 0.0)


def _moved(problem: Problem, name: str, likely: float) -> str:
    value, table = _number(problem, name), split_key(name)[0]
    times = 1.0 if name in problem.parameters else value_at(problem, ("parameters", table, "times")) or 1.0
    if not isinstance(value, Coefficient):
        return exact(likely / times)
    shift, source = (likely - likely_value(value)) / times, value.factors[0].source
    if isinstance(source, FuzzyNumber) and value.factors[0].name == name:
        ends = (source.low, source.core_low, source.core_high, source.high)
        return str(FuzzyNumber(*(significant(end + shift, 12) for end in ends)))
    return f"{value_at(problem, ('parameters', name))} + {exact(shift)}"
