"""The hard preferences, each with the change that would relax it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

from fgpcore.basics import tolerances
from fgpcore.basics.errors import quote
from fgpcore.basics.numbers import round_down, round_up, short
from fgpcore.diagnosis.clash import Demand
from fgpcore.model.changes import Change, change
from fgpcore.model.functions import Quadratic, Ratio, Vector
from fgpcore.model.problem import Problem
from fgpcore.solvers.space import Space
from fgpcore.steps.goals import Decision, FuzzyGoal

# Moving a worst value changes how satisfaction is measured, so it is the last resort.
_RELUCTANCE_TO_MOVE_LIMITS = 10.0


def goal_demands(goals: Sequence[FuzzyGoal], minimums: bool) -> Iterator[Demand]:
    for goal in goals:
        if minimums and goal.at_least and not goal.is_held:
            text = f"a minimum satisfaction of {100 * goal.at_least:g}% for {quote(goal.name)}"
            yield Demand(
                text,
                ("goals", goal.name, "at_least"),
                goal.membership - goal.at_least,
                partial(_lower_minimum, goal),
            )
        if goal.is_limited_by_worst:
            text = f"a worst value of {short(goal.worst)} for {quote(goal.name)}"
            yield Demand(
                text,
                ("goals", goal.name, "worst"),
                goal.membership,
                partial(_move_worst, goal),
                _RELUCTANCE_TO_MOVE_LIMITS,
            )


def tolerance_demands(decisions: Sequence[Decision], space: Space) -> Iterator[Demand]:
    for decision in decisions:
        for side, room, sign in (("below", decision.below, 1.0), ("above", decision.above, -1.0)):
            if room is not None:
                margin = (decision.offset(space.size, sign) + room) * (
                    1 / _width(space, decision.index, abs(decision.value) + room)
                )
                text = f"a tolerance of {short(room)} {side} {short(decision.value)} for {decision.name}"
                yield Demand(
                    text,
                    ("decisions", decision.name, side),
                    Ratio.whole(margin),
                    partial(_widen, decision, side),
                )


def bound_demands(problem: Problem, space: Space) -> Iterator[Demand]:
    for name, chosen in problem.preferences.decisions.items():
        at = space.region.index[name]
        for side, bound, sign in (("min", chosen.min, 1.0), ("max", chosen.max, -1.0)):
            if bound is not None:
                margin = (Quadratic.variable(at, space.size) - bound) * (sign / _width(space, at, bound))
                text = f"{name} {'≥' if sign > 0 else '≤'} {short(bound)}"
                yield Demand(
                    text, ("decisions", name, side), Ratio.whole(margin), partial(_move_bound, name, at, side)
                )


def _width(space: Space, at: int, amount: float) -> float:
    """The variable's range, unless a loose bound makes that dwarf the `amount` in question."""
    width = float(space.bounds[1][at] - space.bounds[0][at])
    width = width if tolerances.SETTLED < width < math.inf else float(space.unit[at])
    return min(width, tolerances.LOOSE * (abs(amount) or 1.0))


def _lower_minimum(goal: FuzzyGoal, x: Vector) -> list[Change]:
    return [
        change(
            "goals",
            goal.name,
            "at_least",
            to=math.floor(goal.satisfaction(x) * 1000 + tolerances.SETTLED_LOCAL) / 1000 or None,
        )
    ]


def _move_worst(goal: FuzzyGoal, x: Vector) -> list[Change]:
    rounded = round_down if goal.range.goal.maximize else round_up
    return [change("goals", goal.name, "worst", to=rounded(goal.ratio(x), 5))]


def _widen(decision: Decision, side: str, x: Vector) -> list[Change]:
    return [change("decisions", decision.name, side, to=round_up(abs(x[decision.index] - decision.value), 3))]


def _move_bound(name: str, at: int, side: str, x: Vector) -> list[Change]:
    return [change("decisions", name, side, to=(round_down if side == "min" else round_up)(float(x[at])))]
