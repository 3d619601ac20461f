"""Fuzzy goals and decisions: limits, and the satisfaction between them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

from fgpcore.basics import tolerances
from fgpcore.basics.errors import quote
from fgpcore.basics.numbers import short
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.diagnosis.finding import NoPlan, Remedy, gave_up
from fgpcore.model.changes import change
from fgpcore.model.preferences import GoalPreference
from fgpcore.model.problem import DecisionMaker, Problem
from fgpcore.solvers import can_find_worst
from fgpcore.steps.membership import CURVES, STRAIGHT, Curve, Membership, SmoothMembership, within_tolerance
from fgpcore.steps.optima import Optima
from fgpcore.steps.ranges import GoalRange
from fgpcore.steps.result import satisfaction_of
from fgpcore.steps.smooth_shapes import SMOOTH, SmoothShape, smooth_shape


@dataclass(frozen=True, eq=False)
class FuzzyGoal:
    range: GoalRange
    find_optimum: Callable[[], Vector]
    best: float
    worst: float
    weight: float | None
    at_least: float
    priority: int = 1
    curve: Curve | SmoothShape = STRAIGHT
    has_points: bool = False  # its limits are the ends of a stated curve
    rooms: tuple[float | None, float | None] = (None, None)  # of a target, below and above its best
    side: float = 0.0  # 1 or -1 where it is held on that side of 0; see signs.py
    need: float | None = None

    @property
    def name(self) -> str:
        return self.range.goal.name

    @property
    def owner(self) -> DecisionMaker:
        return self.range.goal.owner

    @property
    def ratio(self) -> Ratio:
        return self.range.goal.ratio

    def value(self, x: Vector) -> float:
        return self.range.goal.value(x)

    @property
    def spans_zero(self) -> bool:
        """Whether it is one ratio for a gain and another for a loss, with both in play."""
        ends = self.range if self.is_target else self
        return bool(self.range.goal.corners) and ends.best * ends.worst < 0

    def on_side(self, side: float, is_held: bool = True) -> FuzzyGoal:
        return replace(
            self, range=replace(self.range, goal=self.range.goal.at_sign(side)), side=side * is_held
        )

    @property
    def optimum(self) -> Vector:
        """An efficient plan at which this goal is at its best."""
        return self.find_optimum()

    @property
    def is_held(self) -> bool:
        """With equal limits there is nothing to trade: the goal is held at that value."""
        return self.best == self.worst

    @property
    def is_target(self) -> bool:
        return self.range.goal.is_target

    @cached_property
    def as_membership(self) -> Membership:
        sides = tuple((self.ratio - self.best) * (sign / room) for room, sign in self._sides if room)
        sides = sides if self.is_target or self.is_held else (self.surplus,)
        weight = 1.0 if self.weight is None else self.weight
        terms = self.name, sides, weight, self.priority, self.at_least
        if self.smooth:
            return SmoothMembership(*terms, resolution=self._resolution, shape=self.smooth)
        return Membership(*terms, self.curve if isinstance(self.curve, tuple) else STRAIGHT, self._resolution)

    @property
    def smooth(self) -> SmoothShape | None:
        """The formula that its satisfaction follows, if it has one."""
        return self.curve if isinstance(self.curve, SmoothShape) and not self.is_held else None

    def _resolution(self, x: Vector) -> float:
        return self.range.noise(x) / abs(self._span)

    @property
    def _sides(self) -> list[tuple[float | None, float]]:
        return list(zip(self.rooms, (1.0, -1.0), strict=True))

    @property
    def points(self) -> list[tuple[float, float]] | None:
        """Values with their satisfactions, in rising order of value. None for a line or a formula."""
        if self.is_target:
            below, above = (
                [] if room is None else [(self.best - sign * room, 0.0)] for room, sign in self._sides
            )
            return [*below, (self.best, 1.0), *above]
        if self.curve == STRAIGHT or self.is_held or isinstance(self.curve, SmoothShape):
            return None
        return sorted((self.worst + share * (self.best - self.worst), met) for share, met in self.curve)

    @cached_property
    def _span(self) -> float:
        if self.is_held:
            return self.range.goal.sign * self.range.unit_near(self.range.top.x)
        return self.best - self.worst

    @cached_property
    def membership(self) -> Ratio:
        """Straight from worst to best, unclipped. For a held goal, 0 at its value and positive beyond."""
        rounding = self.range.goal.sign * tolerances.CANCELLED * abs(self.worst) * self.is_held
        return (self.ratio - (self.worst - rounding)) * (1 / self._span)

    @cached_property
    def surplus(self) -> Ratio:
        """The unclipped membership minus 1."""
        return (self.ratio - self.best) * (1 / self._span)

    @property
    def is_limited_by_worst(self) -> bool:
        """False if every plan is known to reach the worst value."""
        bottom = self.range.bottom
        margin = self.range.goal.sign * (self.range.worst - self.worst)
        return not (bottom.proven and margin >= -self.range.noise(bottom.x))

    @property
    def hold(self) -> list[Ratio]:
        """The condition that holds the goal, unless every plan meets it anyway."""
        if self.is_target:
            unit = self.range.unit_near(self.range.top.x)
            return [(self.ratio - self.best) * (sign / unit) for room, sign in self._sides if room == 0]
        return [self.membership] if self.is_held and self.is_limited_by_worst else []

    def need_margins(self, unit: float | None = None) -> list[Ratio]:
        """Return how far the goal is past its need, if it has one, in `unit`s or at the goal's own scale."""
        if self.need is None:
            return []
        goal = self.range.goal.at_sign(self.need)
        return [(goal.ratio - self.need) * (goal.sign / (unit or self.range.unit_near(self.range.top.x)))]

    def satisfaction(self, x: Vector) -> float:
        if self.is_target:
            own = self.on_side(self.value(x), is_held=False) if self.spans_zero else self
            return own.as_membership(x) * all(condition(x) >= -tolerances.GOAL_KEPT for condition in own.hold)
        if self.is_held:
            return float(self.membership(x) >= -tolerances.GOAL_KEPT or self.is_fully_met(x))
        return float(satisfaction_of(self.value(x), self.best, self.worst, self.points, self.smooth))

    def is_fully_met(self, x: Vector) -> bool:
        short_by = self.range.goal.sign * (self.best - self.value(x))
        return (abs(short_by) if self.is_target else short_by) <= self.range.noise(x)

    def gain(self, x: Vector, better: Vector) -> float:
        """Return what the goal gains from one plan to another, in its unit near the first."""
        if self.is_target:
            return self.satisfaction(better) - self.satisfaction(x)
        return self.range.goal.sign * (self.ratio(better) - self.ratio(x)) / self.unit_near(x)

    def unit_near(self, x: Vector) -> float:
        """Return the unit of a gain: the limits, unless they are far wider than the local scale at `x`."""
        span, near = abs(self._span), self.range.unit_near(x)
        return near if span > 2 * near else max(span, near)

    def may_hide_gains(self, x: Vector) -> bool:
        """Whether the goal could gain a real amount that its satisfaction would hardly show."""
        entry = self.range
        is_at_top = entry.top.proven and entry.goal.sign * (entry.best - self.ratio(x)) <= entry.noise(x)
        if is_at_top or self.is_target:
            return False
        is_capped = self.is_held or self.surplus(x) >= -tolerances.NEGLIGIBLE
        is_coarse = self.curve != STRAIGHT or self.unit_near(x) < abs(self._span)
        return (is_capped and self.best != entry.best) or is_coarse


@dataclass(frozen=True)
class Decision:
    """An upper level's choice for a variable, and how far lower levels may move it. None: any distance."""

    name: str
    index: int
    value: float
    below: float | None
    above: float | None
    priority: int = 1

    def offset(self, sign: float = 1.0) -> Quadratic:
        """sign * (x - value)."""
        return (Quadratic.variable(self.index) - self.value) * sign

    @property
    def as_membership(self) -> Membership:
        rooms = ((self.below, 1.0), (self.above, -1.0))
        sides = tuple(Ratio.whole(self.offset(sign / room)) for room, sign in rooms if room)
        return Membership(self.name, sides, priority=self.priority)

    @property
    def lowest(self) -> float:
        return -math.inf if self.below is None else self.value - self.below

    @property
    def highest(self) -> float:
        return math.inf if self.above is None else self.value + self.above

    def narrowed_to(self, at: float) -> Decision:
        """With tolerances that allow just the values which satisfy it as well as `at` does."""
        used = abs(at - self.value) / room if (room := self.below if at < self.value else self.above) else 0.0
        # A variable with a hair of room would make that hair the scale of its rows.
        used = used + tolerances.ROUNDING if used > tolerances.NO_GAIN else 0.0
        return replace(self, below=self.below and self.below * used, above=self.above and self.above * used)

    def satisfaction(self, at: float) -> float:
        rounding = max(tolerances.NO_GAIN * abs(self.value), tolerances.SETTLED)
        return max(0.0, within_tolerance(at - self.value, self.below, self.above, rounding))


def fuzzy_goals(problem: Problem, optima: Optima, messages: list[str]) -> list[FuzzyGoal]:
    """Each goal with its limits. `messages` gains a sentence for each limit that is not the plain one."""
    goals = []
    for at, entry in enumerate(optima.ranges):
        chosen = problem.goal_terms(entry.goal.name)
        goal = FuzzyGoal(
            entry,
            partial(optima.point, at),
            0.0,
            0.0,
            chosen.weight,
            chosen.at_least or 0.0,
            chosen.priority or 1,
            need=chosen.need,
        )
        if entry.goal.is_target:
            goals.append(_target(goal, optima, at, chosen, messages))
            continue
        best, worst = _limits(problem, optima, at, messages)
        if best == worst and len(optima.ranges) > 1 and not entry.top.timed_out:
            messages.append(
                f"Goal {quote(entry.goal.name)} has no room between its limits, so it is held at "
                f"{short(best)} or better, and counts as fully met."
            )
        curve = tuple(((value - worst) / (best - worst) + 0.0, met) for value, met in chosen.points or ())
        shape = _named_shape(goal.name, chosen, messages)
        goal = replace(goal, best=best, worst=worst, curve=curve or shape, has_points=bool(curve))
        goals.append(goal.on_side(best or worst, is_held=False) if entry.goal.corners else goal)
    return goals


def _named_shape(name: str, chosen: GoalPreference, messages: list[str]) -> Curve | SmoothShape:
    if chosen.shape in SMOOTH:
        return smooth_shape(chosen.shape, chosen.steepness) or STRAIGHT
    if chosen.steepness is not None:
        messages.append(
            f"The steepness of goal {quote(name)} is ignored, since its shape is neither exponential nor "
            "hyperbolic."
        )
    return CURVES[chosen.shape]


def _target(
    goal: FuzzyGoal, optima: Optima, at: int, chosen: GoalPreference, messages: list[str]
) -> FuzzyGoal:
    """Return the goal with its two sides. One that is not stated runs to the formula's extreme there."""
    entry, value, rooms = goal.range, optima.targets[at], []
    if chosen.value is None:
        messages.append(
            f"Target {quote(goal.name)} has no value yet, so {short(value)} stands in. Set the one you want."
        )
    for room, reach, side, sign in (
        (chosen.below, value - entry.worst, "below", -1.0),
        (chosen.above, entry.best - value, "above", 1.0),
    ):
        if room is None and math.isinf(reach):
            # As for an unbounded worst value, the payoff table stands in; but never with no room at all.
            in_table = float(max(sign * (optima.values_in_table(at) - value)))
            reach = max(in_table, abs(value) or 1.0)
            messages.append(
                f"Target {quote(goal.name)} can lie any distance {side} {short(value)}, so it counts as not "
                f"met at {short(value + sign * reach)}. Set its tolerance {side}."
            )
        is_reached = entry.noise(entry.top.x) < reach < math.inf
        rooms.append(reach if room is None and is_reached else room)
    below, above = rooms
    return replace(
        goal, best=value, worst=value - below if below else value + (above or 0.0), rooms=(below, above)
    )


def _limits(problem: Problem, optima: Optima, at: int, messages: list[str]) -> tuple[float, float]:
    """The best and the worst. A limit that the user stated is never changed."""
    entry = optima.ranges[at]
    name, chosen = entry.goal.name, problem.goal_terms(entry.goal.name)
    if entry.top.ray is not None and math.isfinite(entry.best):
        messages.append(f"Goal {quote(name)} approaches {short(entry.best, 6)} but never reaches it.")
    if chosen.best is not None and chosen.worst is not None:
        return chosen.best, chosen.worst
    best = chosen.best
    if best is None:
        best = entry.best if math.isfinite(entry.best) else optima.targets[at]
    worst = _default_worst(problem, optima, at, messages) if chosen.worst is None else chosen.worst
    room, noise = entry.goal.sign * (best - worst), entry.noise(entry.top.x)
    if chosen.best is not None:  # then the computed worst alone carries noise
        noise = min(noise, entry.noise(entry.bottom.x))
    if room > noise:
        return best, worst
    if chosen.worst is None:
        return best, best
    if math.isinf(entry.best):
        return worst + entry.goal.sign * entry.unit_near(entry.top.x), worst
    if room >= -noise:
        return worst, worst
    if not entry.top.proven:
        raise gave_up(f"looking for a plan that gives goal {quote(name)} its worst value", optima.budget)
    raise NoPlan(
        "infeasible",
        f"The worst value that goal {quote(name)} accepts, {short(worst)}, is better than any plan gives: at "
        f"best it reaches {short(best)}.",
        remedies=[
            Remedy(text="Use the computed worst value.", changes=[change("goals", name, "worst", to=None)])
        ],
        conflict=[name],
    )


def _default_worst(problem: Problem, optima: Optima, at: int, messages: list[str]) -> float:
    entry = optima.ranges[at]
    name = quote(entry.goal.name)
    if problem.preferences.limits == "range" and not can_find_worst(entry.space.region, entry.goal.ratio):
        messages.append(
            f"The worst value of goal {name} cannot be found, since a min, max or abs in it has no finite "
            "bounds. Its worst in the payoff table is used."
        )
    elif problem.preferences.limits == "range":
        if math.isfinite(entry.worst):
            if entry.bottom.ray is not None:
                messages.append(
                    f"Goal {name} approaches its worst value, {short(entry.worst)}, but never reaches it."
                )
            elif not (entry.bottom.proven or entry.needs_bottom):
                messages.append(
                    f"The worst value of goal {name} is only the worst seen; the plan does not depend on it."
                )
            return entry.worst
        messages.append(
            f"The worst value of goal {name} is unbounded, so its worst in the payoff table is used."
        )
    column = optima.values_in_table(at)
    return float(column.min() if entry.goal.maximize else column.max())
