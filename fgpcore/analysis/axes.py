"""The settings that can be swept, and the changes that each value stands for."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Literal

from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.numbers import exact, significant
from fgpcore.basics.spelling import Names
from fgpcore.formulas.fuzzy import Coefficient, FuzzyNumber, cut_of
from fgpcore.model.changes import Change, apply_changes, change, right_side, shift_right_side
from fgpcore.model.problem import Problem
from fgpcore.model.schema import read_number
from fgpcore.steps.result import Record

Kind = Literal["alpha", "parameter", "rhs", "tolerance", "weight"]
MOST_POINTS = 2500
_TITLES = {
    "parameter": "{}",
    "rhs": "right side of {}",
    "tolerance": "tolerance of {}",
    "weight": "weight of {}",
    "alpha": "α",
}
_SUBJECTS = {
    "parameter": "parameter",
    "rhs": "constraint",
    "tolerance": "variable of an upper level",
    "weight": "goal",
}


class Axis(Record):
    kind: Kind
    name: str = ""
    values: tuple[float, ...] = ()

    @property
    def title(self) -> str:
        return _TITLES[self.kind].format(self.name)

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.name}" if self.name else self.kind

    def current(self, problem: Problem) -> float | None:
        if self.kind == "parameter":
            return cut_of(problem.parameters[self.name], 1.0).likely
        if self.kind == "rhs":
            return right_side(next(c for c in problem.constraints if c.name == self.name))
        if self.kind == "tolerance":
            chosen = problem.preferences.decision(self.name)
            return max((room for room in (chosen.below, chosen.above) if room is not None), default=None)
        if self.kind == "weight":
            weight = problem.goal_preference(self.name).weight
            return 1.0 if weight is None else weight
        return problem.preferences.alpha

    def usual_range(self, problem: Problem, plan: dict[str, float]) -> tuple[float, float]:
        now = self.current(problem)
        if self.kind == "tolerance":
            return 0.0, significant(3 * now if now else abs(plan.get(self.name, 0.0)) or 1.0, 2)
        if self.kind in ("alpha", "weight"):
            return 0.0, 1.0 if self.kind == "alpha" else 4 * (now or 1.0)
        now, reach = now or 0.0, abs(now or 2.0) / 2
        return significant(now - reach), significant(now + reach)

    def changes(self, problem: Problem, value: float) -> list[Change]:
        """A fuzzy number keeps its spreads, and moves so that its likely value is `value`."""
        if self.kind == "parameter":
            return [change("parameters", self.name, to=_moved(problem, self.name, value))]
        if self.kind == "rhs":
            return [shift_right_side(problem, self.name, value - (self.current(problem) or 0.0))]
        if self.kind == "tolerance":
            return [change("decisions", self.name, side, to=value) for side in ("below", "above")]
        return [change("goals", self.name, "weight", to=value) if self.name else change("alpha", to=value)]


def sweepable(problem: Problem, kind: str) -> list[str]:
    """The names that an axis of this kind may have."""
    if kind == "tolerance":
        return [name for name, owner in problem.owners.items() if owner.level < problem.levels[-1]]
    return list(
        {"parameter": problem.parameters, "rhs": problem.document.constraints, "weight": problem.goals}.get(
            kind, ()
        )
    )


def evenly(start: float, stop: float, count: int) -> tuple[float, ...]:
    """Equally spaced values, with both ends."""
    return tuple(
        dict.fromkeys(significant(start + (stop - start) * at / max(1, count - 1), 12) for at in range(count))
    )


def parse_axis(problem: Problem, kind: Kind, text: str) -> Axis:
    """Reads START:STOP:STEP, after NAME= for anything but α. Both ends are included."""
    name, _, numbers = text.rpartition("=")
    try:
        if numbers.count(":") != 2 or bool(name) == (kind == "alpha"):
            raise InputError(
                f"{quote(text)} is not a range", f"Write {'NAME=' * (kind != 'alpha')}START:STOP:STEP."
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
        name = name and Names(sweepable(problem, kind)).require(
            name.strip(), _SUBJECTS[kind], "This problem has no such name."
        )
        return Axis(kind=kind, name=name, values=(*inner, stop))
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


def _moved(problem: Problem, name: str, likely: float) -> str:
    value = problem.parameters[name]
    if not isinstance(value, Coefficient):
        return exact(likely)
    shift, source = likely - value.cut(1.0).likely, value.factors[0].source
    if isinstance(source, FuzzyNumber) and value.factors[0].name == name:
        return str(
            FuzzyNumber(
                *(
                    significant(end + shift, 12)
                    for end in (source.low, source.core_low, source.core_high, source.high)
                )
            )
        )
    return f"{problem.document.parameters[name]} + {exact(shift)}"
