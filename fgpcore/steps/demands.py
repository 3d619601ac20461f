"""The hard preferences, each with the change that would relax it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

from fgpcore.basics import tolerances
from fgpcore.basics.errors import quote
from fgpcore.basics.numbers import round_down, round_up, short, significant
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.diagnosis.clash import Demand
from fgpcore.model.changes import Change, change, pins_lifted
from fgpcore.model.preferences import points_text
from fgpcore.model.problem import Problem
from fgpcore.solvers import Space
from fgpcore.steps.goals import Decision, FuzzyGoal
from fgpcore.steps.membership import Membership
from fgpcore.steps.totals import TotalBound, total_bounds

# Moving a worst value changes how satisfaction is measured, so it is the last resort.
_RELUCTANCE_TO_MOVE_LIMITS = 10.0


def goal_demands(goals: Sequence[FuzzyGoal], minimums: bool) -> Iterator[Demand]:
    for goal in goals:
        if minimums and goal.at_least:
            text = f"a minimum satisfaction of {100 * goal.at_least:g}% for {quote(goal.name)}"
            for margin in goal.as_membership.reaching(goal.at_least):
                yield Demand(text, ("goals", goal.name, "at_least"), margin, partial(_lower_minimum, goal))
        for margin in goal.need_margins() if minimums else ():
            text = f"a need of {short(goal.need, 6)} for {quote(goal.name)}"
            yield Demand(text, ("goals", goal.name, "need"), margin, partial(_lower_need, goal))
        if goal.is_target:
            yield from _target_demands(goal)
            continue
        if goal.is_limited_by_worst:
            text = f"a worst value of {short(goal.worst)} for {quote(goal.name)}"
            yield Demand(
                text,
                ("goals", goal.name, "worst"),
                goal.membership,
                partial(_move_worst, goal),
                _RELUCTANCE_TO_MOVE_LIMITS,
            )


def _target_demands(goal: FuzzyGoal) -> Iterator[Demand]:
    def widen(side: str, x: Vector) -> list[Change]:
        return [change("goals", goal.name, side, to=round_up(abs(goal.value(x) - goal.best), 3))]

    for side, room, sign in zip(("below", "above"), goal.rooms, (1.0, -1.0), strict=True):
        if room is not None:
            text = f"a tolerance of {short(room)} {side} {short(goal.best)} for {quote(goal.name)}"
            margin = (goal.ratio - (goal.best - sign * room)) * (
                sign / goal.range.unit_near(goal.range.top.x)
            )
            yield Demand(text, ("goals", goal.name, side), margin, partial(widen, side))


def strict_demands(soft: Sequence[Membership]) -> Iterator[Demand]:
    """For a method that holds soft constraints as if they were hard."""
    for membership in soft:
        text = f"this method's strict reading of {quote(membership.name)}"
        for side in membership.sides:
            yield Demand(text, ("method",), side, lambda _: [change("method", to="exact")])


def tolerance_demands(problem: Problem, decisions: Sequence[Decision], space: Space) -> Iterator[Demand]:
    for decision in decisions:
        for side, room, sign in (("below", decision.below, 1.0), ("above", decision.above, -1.0)):
            if room is not None:
                margin = (decision.offset(sign) + room) * (
                    1 / _width(space, decision.index, abs(decision.value) + room)
                )
                text = f"a tolerance of {short(room)} {side} {short(decision.value)} for {decision.name}"
                path = problem.tolerance_path(decision.name, side)
                yield Demand(text, path, Ratio.whole(margin), partial(_widen, decision, path))


def bound_demands(problem: Problem, space: Space) -> Iterator[Demand]:
    for name, chosen in problem.decisions.items():
        at = space.region.index[name]
        for side, bound, sign in (("min", chosen.min, 1.0), ("max", chosen.max, -1.0)):
            if bound is not None:
                margin = (Quadratic.variable(at) - bound) * (sign / _width(space, at, bound))
                text = f"{name} {'≥' if sign > 0 else '≤'} {short(bound)}"
                yield Demand(
                    text, ("decisions", name, side), Ratio.whole(margin), partial(_move_bound, name, at, side)
                )
        for sign in (1.0, -1.0) if chosen.pin is not None else ():
            pin, scope = problem.pins[name], _pinned_under(problem, name)
            margin = (Quadratic.variable(at) - pin) * (sign / _width(space, at, pin))
            text, lift = f"the pin of {name} at {short(pin)}", partial(_lift_pin, problem, scope)
            yield Demand(text, ("decisions", scope, "pin"), Ratio.whole(margin), lift)
    for own in total_bounds(problem, space.region):
        text = f"a total of {own.name} {'≥' if own.sign > 0 else '≤'} {short(own.bound)}"
        margin = (own.total - own.bound) * (own.sign / (abs(own.bound) or 1.0))
        yield Demand(text, ("decisions", own.name, own.key), Ratio.whole(margin), partial(_move_total, own))


def _pinned_under(problem: Problem, variable: str) -> str:
    scopes = reversed(problem.decision_scopes[variable])
    return next(scope for scope in scopes if problem.preferences.decisions[scope].is_pinned)


def _lift_pin(problem: Problem, scope: str, x: Vector) -> list[Change]:
    return pins_lifted(problem, [scope])


def _width(space: Space, at: int, amount: float) -> float:
    """The variable's range, unless a loose bound makes that dwarf the `amount` in question."""
    width = float(space.bounds[1][at] - space.bounds[0][at])
    width = width if tolerances.SETTLED < width < math.inf else float(space.unit[at])
    return min(width, tolerances.LOOSE * (abs(amount) or 1.0))


def _lower_minimum(goal: FuzzyGoal, x: Vector) -> list[Change]:
    thousandths = math.floor(goal.satisfaction(x) * 1000 + tolerances.SETTLED_LOCAL)
    return [change("goals", goal.name, "at_least", to=thousandths / 1000 or None)]


def lowered_need(goal: FuzzyGoal, value: float, span: float) -> Change:
    """Return the change that lets `value` through, with enough digits for a goal whose range is `span`."""
    digits = 6 + max(0, math.floor(math.log10(abs(value) / span))) if value else 1
    rounded = round_down if goal.range.goal.maximize else round_up
    is_rounding = abs(value) <= tolerances.SETTLED * span
    return change("goals", goal.name, "need", to=0.0 if is_rounding else rounded(value, min(digits, 14)))


def _lower_need(goal: FuzzyGoal, x: Vector) -> list[Change]:
    return [lowered_need(goal, goal.value(x), goal.range.unit_near(x))]


def _move_worst(goal: FuzzyGoal, x: Vector) -> list[Change]:
    rounded = round_down if goal.range.goal.maximize else round_up
    worst = rounded(goal.value(x), 5)
    if goal.has_points and goal.points:
        inner = sorted(goal.points, key=lambda point: goal.range.goal.sign * point[0])[1:]
        points = [(worst, 0.0), *((significant(value, 12), met) for value, met in inner)]
        return [change("goals", goal.name, "points", to=points_text(points))]
    return [change("goals", goal.name, "worst", to=worst)]


def _widen(decision: Decision, path: tuple[str, str, str], x: Vector) -> list[Change]:
    moved, side = abs(x[decision.index] - decision.value), path[2].partition("_")[0]
    if path[2] == side:
        return [change(*path, to=round_up(moved, 3))]
    if path[2].endswith("_share") and moved < tolerances.LOOSE * abs(decision.value):
        return [change(*path, to=round_up(moved / abs(decision.value), 3))]
    # A table is left as it is, and no share of nothing is room enough, so this one variable gets an amount.
    own = ("decisions", decision.name)
    return [change(*own, side, to=round_up(moved, 3)), *[change(*path, to=None)] * (path[:2] == own)]


def _move_bound(name: str, at: int, side: str, x: Vector) -> list[Change]:
    return [change("decisions", name, side, to=(round_down if side == "min" else round_up)(float(x[at])))]


def _move_total(own: TotalBound, x: Vector) -> list[Change]:
    return [
        change("decisions", own.name, own.key, to=(round_down if own.sign > 0 else round_up)(own.total(x)))
    ]
