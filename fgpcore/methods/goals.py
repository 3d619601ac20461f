"""Fuzzy goals and decisions: limits, and the satisfaction between them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fgpcore.diagnosis.finding import NoPlan, Remedy
from fgpcore.methods.optima import GoalRange, Optima
from fgpcore.model.changes import change
from fgpcore.model.errors import quote
from fgpcore.model.functions import Quadratic, Ratio, Vector
from fgpcore.model.numbers import short
from fgpcore.model.problem import DecisionMaker, Problem

_HELD_TOLERANCE = 1e-5


@dataclass(frozen=True, eq=False)
class FuzzyGoal:
    range: GoalRange
    optimum: Vector
    best: float
    worst: float
    weight: float | None
    at_least: float

    @property
    def name(self) -> str:
        return self.range.goal.name

    @property
    def owner(self) -> DecisionMaker:
        return self.range.goal.owner

    @property
    def ratio(self) -> Ratio:
        return self.range.goal.ratio

    @property
    def is_held(self) -> bool:
        """With equal limits there is nothing to trade: the goal is held at that value."""
        return self.best == self.worst

    @cached_property
    def membership(self) -> Ratio:
        """Unclipped. For a held goal, 0 at its value and positive beyond."""
        span = self.range.goal.sign * self.range.unit if self.is_held else self.best - self.worst
        return (self.ratio - self.worst) * (1 / span)

    @property
    def hold(self) -> list[Ratio]:
        """The condition that holds the goal, unless every plan meets it anyway."""
        everywhere = self.range.goal.sign * (self.range.worst - self.worst) >= -1e-9 * self.range.unit
        return [self.membership] if self.is_held and not everywhere else []

    def satisfaction(self, x: Vector) -> float:
        if self.is_held:
            return float(self.membership(x) >= -_HELD_TOLERANCE)
        return float(satisfaction_of(self.ratio(x), self.best, self.worst))


def satisfaction_of(value: float | Vector, best: float, worst: float) -> Vector:
    if best == worst:
        return np.ones_like(value, float)
    return np.clip((np.asarray(value) - worst) / (best - worst), 0.0, 1.0) + 0.0


@dataclass(frozen=True)
class Decision:
    """An upper level's choice for a variable, and how far lower levels may move it. None: any distance."""

    name: str
    index: int
    value: float
    below: float | None
    above: float | None

    def offset(self, size: int, sign: float = 1.0) -> Quadratic:
        """sign * (x - value)."""
        return (Quadratic.variable(self.index, size) - self.value) * sign

    def pieces(self, size: int) -> tuple[Ratio, ...]:
        sides = ((self.below, 1.0), (self.above, -1.0))
        return tuple(Ratio.whole(self.offset(size, sign / room) + 1.0) for room, sign in sides if room)

    @property
    def lowest(self) -> float:
        return -math.inf if self.below is None else self.value - self.below

    @property
    def highest(self) -> float:
        return math.inf if self.above is None else self.value + self.above

    def satisfaction(self, at: float) -> float:
        room = self.below if at < self.value else self.above
        if room is None or math.isclose(at, self.value, rel_tol=1e-7, abs_tol=1e-9):
            return 1.0
        return max(0.0, 1 - abs(at - self.value) / room) if room else 0.0


def fuzzy_goals(problem: Problem, optima: Optima, messages: list[str]) -> list[FuzzyGoal]:
    goals = []
    for at, entry in enumerate(optima.ranges):
        name, sign = entry.goal.name, entry.goal.sign
        chosen = problem.goal_preference(name)
        best = entry.best if chosen.best is None else chosen.best
        if entry.top.ray is not None and math.isfinite(entry.best):
            messages.append(f"Goal {quote(name)} approaches {short(entry.best, 6)} but never reaches it.")
        worst = chosen.worst
        if worst is None:
            worst = _default_worst(entry, optima.payoff[:, at], problem.preferences.limits, messages)
        noise = 1e-7 * entry.unit + 1e-12 * entry.goal.ratio.magnitude(optima.points[at])
        if chosen.worst is not None and chosen.best is None and sign * (worst - best) > noise:
            raise NoPlan(
                "infeasible",
                f"The worst value that goal {quote(name)} accepts, {short(worst)}, is better than any plan "
                f"gives: at best it reaches {short(best)}.",
                remedies=[
                    Remedy(
                        text="Use the computed worst value.",
                        changes=[change("goals", name, "worst", to=None)],
                    )
                ],
                conflict=[name],
            )
        if sign * (best - worst) <= noise:
            worst = best
            if len(optima.ranges) > 1:
                messages.append(
                    f"Goal {quote(name)} has no room between its limits, so it is held at {short(best)} "
                    "or better, and counts as fully met."
                )
        goals.append(FuzzyGoal(entry, optima.points[at], best, worst, chosen.weight, chosen.at_least or 0.0))
    return goals


def _default_worst(entry: GoalRange, column: Vector, limits: str, messages: list[str]) -> float:
    name = quote(entry.goal.name)
    if limits == "range" and math.isfinite(entry.worst):
        if entry.bottom.ray is not None:
            messages.append(
                f"Goal {name} approaches its worst value, {short(entry.worst)}, but never reaches it."
            )
        return entry.worst
    if limits == "range":
        messages.append(
            f"The worst value of goal {name} is unbounded, so its worst in the payoff table is used."
        )
    return float(column.min() if entry.goal.maximize else column.max())
