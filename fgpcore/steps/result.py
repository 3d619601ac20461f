"""What a solve returns. Every figure comes from the true objectives at the returned plan."""

from __future__ import annotations

import itertools
import re
import textwrap
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.numbers import percent, short
from fgpcore.basics.spelling import Names
from fgpcore.crisp.functions import Vector
from fgpcore.diagnosis.finding import Remedy
from fgpcore.formulas.doubts import Doubt
from fgpcore.formulas.sets import element_name
from fgpcore.model.schema import later
from fgpcore.solvers import Status
from fgpcore.steps.membership import within_tolerance
from fgpcore.steps.smooth_shapes import SmoothShape, smooth_shape

Plan = dict[str, float]
_MOST_LINES, _WIDEST_LINE = 7, 160  # of each part of a printed result


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


def satisfaction_of(
    value: float | Vector,
    best: float,
    worst: float,
    points: Sequence[tuple[float, float]] | None = None,
    smooth: SmoothShape | None = None,
) -> Vector:
    if points:
        values, met = np.array(points).T
        return np.where(
            np.isclose(value, best, rtol=tolerances.SETTLED, atol=0), 1.0, np.interp(value, values, met)
        )
    if best == worst:
        return np.ones_like(value, float)
    progress = np.clip((np.asarray(value) - worst) / (best - worst), 0.0, 1.0) + 0.0
    return smooth.satisfaction(progress) if smooth else progress


class NeutralScale(Record):
    """A goal's ends in the payoff table. No stated limit, shape, weight or need moves them."""

    best: float
    worst: float
    direction: int  # 1 to maximise, -1 to minimise, and 0 for a target, whose value is `best`

    @property
    def span(self) -> float:
        return abs(self.best - self.worst)

    def shortfall(self, value: float) -> float:
        """Return how far a value falls short of the best, in the goal's unit."""
        return self.direction * (self.best - value) if self.direction else abs(self.best - value)

    def at(self, value: float) -> float:
        """Return a value's place on the scale, from 0 to 1."""
        if not self.span:
            return float(self.shortfall(value) <= tolerances.NEGLIGIBLE * max(1.0, abs(self.best)))
        return min(1.0, max(0.0, 1 - self.shortfall(value) / self.span))


class GoalResult(Record):
    value: float | None
    satisfaction: float | None
    best: float
    worst: float
    min: float | None
    max: float | None
    points: list[tuple[float, float]] | None = later(None)  # of a target, or a shape in straight pieces
    shape: str | None = later(None)  # only a smooth one, which has no points
    steepness: float | None = later(None)
    neutral: float | None = later(None)  # the value's place on the neutral scale
    neutral_scale: NeutralScale | None = later(None)

    @property
    def smooth(self) -> SmoothShape | None:
        """The formula that its satisfaction follows, if it has one."""
        return smooth_shape(self.shape, self.steepness)

    def satisfaction_at(self, value: float | Vector) -> Vector:
        return satisfaction_of(value, self.best, self.worst, self.points, self.smooth)

    def has_limits_of(self, other: GoalResult) -> bool:
        if self.smooth != other.smooth:
            return False
        if (self.best, self.worst, self.points) == (other.best, other.worst, other.points):
            return True
        ours, theirs = ([goal.best, goal.worst, *np.ravel(goal.points or [])] for goal in (self, other))
        rounding = tolerances.NEGLIGIBLE * abs(self.best - self.worst)
        return len(ours) == len(theirs) and np.allclose(ours, theirs, tolerances.SETTLED, rounding)


class SoftResult(Record):
    broken_by: float
    tolerance: float
    satisfaction: float


class DecisionResult(Record):
    value: float
    below: float | None
    above: float | None
    satisfaction: float

    def membership_at(self, value: float) -> float:
        """Below 0 outside the tolerance."""
        rounding = tolerances.SETTLED_LOCAL * max(1.0, abs(self.value))
        return within_tolerance(value - self.value, self.below, self.above, rounding)


class MakerResult(Record):
    level: int
    satisfaction: float  # of their least satisfied goal


class StageResult(Record):
    level: int
    variables: Plan
    values: dict[str, float]  # of every goal, at this stage's plan


class DoubtResult(Record):
    place: str
    text: str
    spellings: list[str]

    @classmethod
    def of(cls, doubt: Doubt) -> DoubtResult:
        ways = (f"{spelling.meaning}: {quote(spelling.text, 200)}." for spelling in doubt.spellings)
        text = " ".join([doubt.headline, "Write the one you mean.", *ways])
        return cls(place=doubt.place, text=text, spellings=[spelling.text for spelling in doubt.spellings])


class Result(Record):
    """The answer of a solve. `to_dict()` is the JSON that `fgp solve --json` prints.

    >>> import fgpcore
    >>> result = fgpcore.solve(fgpcore.load("first-lesson"))
    >>> {name: round(met, 2) for name, met in result.satisfactions.items()}
    {'food_per_water': 0.72, 'income': 0.53}
    """

    format: int = 1
    status: Status
    gap: float | None = None
    method: str
    alpha: float
    variables: Plan = {}
    goals: dict[str, GoalResult] = {}
    min_satisfaction: float | None = None
    distance: float | None = None
    stages: list[StageResult] = []
    messages: list[str] = []
    decision_makers: dict[str, MakerResult] = {}
    decisions: dict[str, DecisionResult] = {}
    binding: list[str] = []
    conflict: list[str] = []
    remedies: list[Remedy] = []
    doubts: list[DoubtResult] = []
    soft_constraints: dict[str, SoftResult] = later({})
    quantities: dict[str, float | None] = later({})  # with the likely numbers
    payoff: dict[str, dict[str, float]] = later({})  # at each goal's optimum, every goal's value
    sets: dict[str, list[str]] = later({})  # the members of each set that a family of variables runs over
    families: dict[str, list[str]] = later({})  # the sets of each such family

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def satisfactions(self) -> dict[str, float]:
        return {name: goal.satisfaction for name, goal in self.goals.items() if goal.satisfaction is not None}

    def satisfactions_on(self, other: Result) -> dict[str, float]:
        """This plan's goals, measured on the other result's limits. Only such satisfactions compare."""
        return {
            name: goal.satisfaction
            if goal.has_limits_of(limits)
            else float(limits.satisfaction_at(goal.value))
            for name, goal in self.goals.items()
            if (limits := other.goals.get(name)) and goal.value is not None and goal.satisfaction is not None
        }

    def has_limits_of(self, other: Result) -> bool:
        return all(goal.has_limits_of(other.goals[n]) for n, goal in self.goals.items() if n in other.goals)

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    def table(self, name: str) -> Any:
        """A family of variables in pandas: a Series for one set, or a DataFrame with its last set across.

        A variable that does not exist is NaN. The names "goals", "variables", "quantities" and "payoff"
        give a DataFrame with a row for each; so do "constraints" and "prices", for the result of `explain`.
        """
        import pandas as pd

        if not self.variables:
            raise InputError(f"there is no plan ({self.status})", "Its messages say why.")
        if name not in self.families and name in (records := self._records()):
            return pd.DataFrame(records[name])
        if name not in self.families and name in ("constraints", "prices"):
            raise InputError(f"this result has no {name}", "Get it from fgpcore.explain, in place of solve.")
        name = Names(self.families).require(name, "family of variables", "Single ones are in `variables`.")
        sets = self.families[name]
        members = [
            [int(m) if re.fullmatch(r"0|-?[1-9]\d*", m) else m for m in self.sets[each]] for each in sets
        ]
        cells = itertools.product(*(self.sets[each] for each in sets))
        values = np.array([self.variables.get(element_name(name, cell), np.nan) for cell in cells])
        axes = [pd.Index(own, name=each) for each, own in zip(sets, members, strict=True)]
        if len(axes) == 1:
            return pd.Series(values, axes[0], name=name)
        down = axes[0] if len(axes) == 2 else pd.MultiIndex.from_product(axes[:-1])
        return pd.DataFrame(values.reshape(len(down), -1), down, axes[-1])

    def _records(self) -> dict[str, list[dict[str, Any]]]:
        return {
            "goals": [
                {"goal": name, **goal.model_dump(exclude={"points", "shape", "steepness", "neutral_scale"})}
                for name, goal in self.goals.items()
            ],
            "variables": [{"variable": name, "value": value} for name, value in self.variables.items()],
            "quantities": [{"quantity": name, "value": value} for name, value in self.quantities.items()],
            "payoff": [
                {"optimum_of": best, "goal": goal, "value": value}
                for best, values in self.payoff.items()
                for goal, value in values.items()
            ],
        }

    def __repr__(self) -> str:
        """A screenful, however large the plan is."""
        goals = [
            f"{name} = {short(goal.value, 6)} ({percent(goal.satisfaction)} satisfied)"
            for name, goal in self.goals.items()
        ]
        plan = [f"{name}[{', '.join(sets)}]: see .table({name!r})" for name, sets in self.families.items()]
        plan += [f"{name} = {short(value, 6)}" for name, value in self.variables.items() if "[" not in name]
        lines = [f"{type(self).__name__}: {self.status}, by the {self.method} method at α = {self.alpha:g}"]
        for title, own in {
            "Goals": goals,
            "Plan": plan,
            **self._more_lines(),
            "Messages": self.messages,
        }.items():
            shown = (
                own
                if len(own) <= _MOST_LINES
                else [*own[: _MOST_LINES - 1], f"and {len(own) - _MOST_LINES + 1:,} more"]
            )
            lines += [title, *(f"  {textwrap.shorten(line, _WIDEST_LINE)}" for line in shown)] if own else []
        return "\n".join(lines)

    __str__ = __repr__

    def _more_lines(self) -> dict[str, list[str]]:
        return {}

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        import pandas as pd

        goals = {name: [g.value, g.satisfaction, g.worst, g.best] for name, g in self.goals.items()}
        single = {
            name: value
            for name, value in self.variables.items()
            if name.partition("[")[0] not in self.families
        }
        tables = {
            "Goals": pd.DataFrame(
                list(goals.values()), list(goals), ["value", "satisfaction", "worst", "best"]
            ),
            "Plan": pd.DataFrame({"value": single}),
        } | {name: pd.DataFrame(self.table(name)) for name in self.families if self.variables}
        said = [*self.messages, *(line for own in self._more_lines().values() for line in own[:30])]
        parts = [f"<p>{escape(text)}</p>" for text in (f"{self.method}: {self.status}", *said)]
        parts += [
            f"<b>{escape(title)}</b>{table.to_html(max_rows=30, max_cols=20, na_rep='', float_format=short)}"
            for title, table in tables.items()
            if len(table)
        ]
        return "".join(parts)
