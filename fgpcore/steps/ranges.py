"""Each goal's best and worst over the region. Those that the plan depends on get the time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.basics.errors import quote
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.diagnosis.finding import NoPlan, gave_up, zero_denominator
from fgpcore.diagnosis.infeasible import explain_infeasible
from fgpcore.diagnosis.unbounded import explain_unbounded
from fgpcore.model.alpha_cut import Goal, cut
from fgpcore.model.problem import Problem
from fgpcore.solvers import (
    Answer,
    BestValue,
    Budget,
    Extreme,
    SolverError,
    Space,
    can_find_worst,
    check_denominator,
    loose_pieces,
)
from fgpcore.steps.common_start import common_start, has_common_start, is_local
from fgpcore.steps.reuse import recall, recall_even_unproven, warm_started
from fgpcore.steps.side_by_side import can_share_cores, solve_each

_SHARE_FOR_UNITS = 0.4
_MOST_BRIEF_CHOICES = 24  # 0-1 columns, for a worst value that no limit uses


class Needs(NamedTuple):
    """What a method takes from the individual optima, beside the limits."""

    optima: bool = False  # each goal's best plan
    worsts: bool = False  # each goal's true worst value
    finite_bests: bool = True


@dataclass(frozen=True, eq=False)
class GoalRange:
    """`top` maximised the goal times its sign, and `bottom` the opposite. The denominator is positive."""

    goal: Goal
    space: Space
    top: Answer
    bottom: Answer
    needs_top: bool  # whether the plan depends on it
    needs_bottom: bool

    @cached_property
    def best(self) -> float:
        return self.goal.without_rounding(self.goal.sign * self.top.value, self.top.x)

    @cached_property
    def worst(self) -> float:
        return self.goal.without_rounding(-self.goal.sign * self.bottom.value, self.bottom.x)

    @property
    def extremes(self) -> tuple[float | None, float | None]:
        """The minimum and the maximum, where they are reached, and either proven or in use."""
        best = self.best if self.top.ray is None and (self.top.proven or self.needs_top) else None
        worst = self.worst if self.bottom.ray is None and (self.bottom.proven or self.needs_bottom) else None
        return (worst, best) if self.goal.maximize else (best, worst)

    @cached_property
    def is_linear_ratio(self) -> bool:
        return self.space.is_linear_for([self.goal.ratio])

    @property
    def needed(self) -> list[Answer]:
        return [self.top] * self.needs_top + [self.bottom] * self.needs_bottom

    def noise(self, x: Vector) -> float:
        """Two values of the goal near `x` that differ by less cannot be told apart."""
        ratio = self.goal.ratio
        accuracy = tolerances.SETTLED if self.is_linear_ratio else tolerances.SETTLED_LOCAL
        return accuracy * min(self._local_scale(x), self._spread) + 2 * tolerances.ROUNDING * ratio.magnitude(
            x
        )

    def unit_near(self, x: Vector, most_scales: float = tolerances.LOOSE) -> float:
        """Return the goal's spread, unless a loose bound or a penalty makes it dwarf the local scale."""
        return min(self._spread, most_scales * self._local_scale(x))

    @cached_property
    def tie_unit(self) -> float:
        """The goal's range, unless that is endless or a penalty's. No choice among tied plans moves it."""
        is_real = self._spread <= tolerances.SAFE_SIZE * self._scale_at_top
        return self._spread if is_real else self.unit_near(self.top.x)

    def _local_scale(self, x: Vector) -> float:
        return self._scale_at_top if x is self.top.point else self.space.local_scale(self.goal.ratio, x)

    @cached_property
    def _scale_at_top(self) -> float:
        return self.space.local_scale(self.goal.ratio, self.top.x)

    @cached_property
    def _spread(self) -> float:
        """Infinite where it is unknown, or is no more than rounding."""
        spread, magnitude = abs(self.best - self.worst), self.goal.ratio.magnitude(self.top.x)
        rounding = tolerances.SETTLED * self._scale_at_top + 2 * tolerances.ROUNDING * magnitude
        is_known = (self.top.proven or self.needs_top) and (self.bottom.proven or self.needs_bottom)
        return spread if is_known and spread > rounding else math.inf

    def is_exceeded_at(self, x: Vector, sign: float) -> bool:
        """Whether a feasible plan lies beyond the top (`sign` 1) or the bottom (-1), which disproves it."""
        extreme = self.top if sign > 0 else self.bottom
        beyond = sign * self.goal.sign * self.goal.value(x) - extreme.value
        allowed = extreme.gap if extreme.proven else 0.0
        if beyond <= allowed:  # spares working out the noise
            return False
        return beyond > allowed + self.noise(x) + tolerances.NEGLIGIBLE * self.unit_near(x) / tolerances.LOOSE


def uses_payoff_table(problem: Problem) -> bool:
    return problem.preferences.limits == "payoff" and any(
        problem.goal_terms(name).worst is None for name, o in problem.goals.items() if not o.is_target
    )


def find_ranges(
    problem: Problem, needs: Needs, budget: Budget, known: Sequence[Vector] = ()
) -> list[GoalRange]:
    """`known` are feasible plans to start from. No extreme is left that one of them exceeds."""
    crisp = cut(problem, NONLINEAR_GOALS)
    space = Space(crisp.region)
    budget.report("Looking for a feasible plan")
    anywhere = Answer("optimal", known[0]) if known else None
    anywhere = anywhere or recall(
        problem, ("anywhere", crisp.region.key), lambda: solvers.anywhere(space, budget)
    )
    if anywhere.status == "infeasible":
        raise explain_infeasible(problem, crisp.region, budget)
    if anywhere.point is None:
        raise gave_up("looking for any feasible plan", budget)
    _require_no_pole(problem, space, anywhere.x, budget)
    checks: list[Answer] = []

    def positive(name: str, ratio: Ratio) -> tuple[Ratio, float]:
        checks.append(
            check := _checked_denominator(
                problem, space, f"goal {quote(name)}", ratio.denominator, anywhere.x, budget
            )
        )
        sign = math.copysign(1.0, check.value)
        return Ratio(ratio.numerator * sign, ratio.denominator * sign, abs(check.value)), sign

    goals = [_with_positive_denominator(goal, positive, space, anywhere.x) for goal in crisp.goals]
    # A curved ratio is often near its best where its denominator is least.
    starts = [check.x for check in checks if check.point is not None]
    return _Extremes(problem, space, goals, needs, [anywhere.x, *starts], known).find(budget)


def _require_no_pole(problem: Problem, space: Space, start: Vector, budget: Budget) -> None:
    """Raise NoPlan unless everything that an atom divides by stays on one side of 0."""
    if atoms := space.region.atoms:
        lows, highs = space.region.argument_bounds
        for at in np.flatnonzero((lows <= 0) & (highs >= 0)).tolist():
            _, function, argument, text, _ = atoms.each[at]
            if function.has_pole and function.least <= 0:
                _checked_denominator(problem, space, quote(text), argument, start, budget)


def _checked_denominator(
    problem: Problem, space: Space, subject: str, bottom: Quadratic, start: Vector, budget: Budget
) -> Answer:
    check = partial(check_denominator, space, bottom, start, budget)
    found = recall(problem, ("denominator", space.region.key, bottom.key), check)
    if found.status == "undefined":
        raise zero_denominator(subject, space.region, found.x)
    if not found.proven:
        raise NoPlan(
            "stopped",
            f"It could not be proven that the denominator of {subject} stays away from zero. "
            f"Give its variables realistic bounds{', or raise the time limit' * budget.is_spent}.",
        )
    return found


def _with_positive_denominator(
    goal: Goal, positive: Callable[[str, Ratio], tuple[Ratio, float]], space: Space, start: Vector
) -> Goal:
    """Of a fuzzy ratio's four corners, two are left: the one for a gain, and the one for a loss."""
    if not goal.corners:
        return replace(goal, ratio=positive(goal.name, goal.ratio)[0])
    corners, signs = zip(*(positive(goal.name, corner) for corner in goal.corners), strict=True)
    if len(set(signs)) > 1:
        raise zero_denominator(f"goal {quote(goal.name)}", space.region, start)
    if signs[0] < 0:  # each low end has become the high one
        corners = corners[::-1]
    gain, loss = (corners[2], corners[3]) if goal.is_high_end else (corners[1], corners[0])
    is_one_ratio = gain.key == loss.key or space.least(gain.numerator) >= 0
    return replace(goal, ratio=gain, corners=() if is_one_ratio else (gain, loss))


class _Extremes:
    """An end is a goal's position, with 1 for its top or -1 for its bottom."""

    def __init__(
        self,
        problem: Problem,
        space: Space,
        goals: list[Goal],
        needs: Needs,
        starts: list[Vector],
        known: Sequence[Vector],
    ) -> None:
        self.problem, self.space, self.goals, self.needs = problem, space, goals, needs
        self.starts, self.known = starts, known
        self.basis = None  # of the common start
        self.found: dict[tuple[int, float], Answer] = {}
        chosen = [problem.goal_terms(goal.name) for goal in goals]
        uses_tops = needs.optima or uses_payoff_table(problem)
        # A lone goal ends at its best, whatever its worst, unless something else stands in the way.
        is_contested = len(goals) > 1 or bool(problem.decisions or problem.soft_rows)
        self.has_trade_off = is_contested or chosen[0].best is not None or goals[0].is_target
        uses_bottoms = problem.preferences.limits == "range" and self.has_trade_off
        tops, bottoms = [], []
        for at, (goal, own) in enumerate(zip(goals, chosen, strict=True)):
            if goal.is_target:  # a side that is not stated runs to the extreme
                has_top, has_bottom = (None in (own.value, room) for room in (own.above, own.below))
            else:
                has_top = uses_tops or own.best is None
                has_bottom = needs.worsts or (uses_bottoms and own.worst is None)
                has_bottom &= can_find_worst(space.region, goal.ratio)
            tops += [(at, 1.0)] * has_top
            bottoms += [(at, -1.0)] * has_bottom
        self.needed = tops + bottoms

    def find(self, budget: Budget) -> list[GoalRange]:
        later_steps = self.has_trade_off * (len(self.problem.levels) + 1)
        later_steps += len(self.goals) * uses_payoff_table(self.problem) * (len(self.goals) > 1)
        is_shared = can_share_cores(self.space, self.goals)
        if has_common_start(self.space, self.goals):
            common = common_start(self.problem, self.space.for_a_thread(), self.goals, self.starts[0], budget)
            self.basis = common.basis
            self.known = [*self.known, common.x]
        tops = [end for end in self.needed if end[1] > 0]
        bottoms = self.needed[len(tops) :]
        solve_each(self._solve_needed, tops, budget, len(bottoms) + later_steps, is_shared)
        if runaways := self._runaways():
            raise explain_unbounded(self.problem.layout.variables, self.space.region, runaways)
        solve_each(self._solve_needed, bottoms, budget, later_steps, is_shared)
        ends = [(at, sign) for sign in (1.0, -1.0) for at in range(len(self.goals))]
        unused = [end for end in ends if end not in self.found]
        brief = budget.briefly(len(unused))
        is_linear = not self.space.region.integer.any() and self.space.is_linear_for(
            goal.ratio for goal in self.goals
        )
        if is_linear and uses_payoff_table(self.problem):  # its ties are broken in units of the whole ranges
            brief = replace(budget.until(_SHARE_FOR_UNITS), is_brief=True)
        solve_each(self._try_briefly, unused, brief, 0, is_shared)
        self._challenge(replace(budget.one_of(later_steps + 1), is_careful=True))
        return [self._range(at) for at in range(len(self.goals))]

    def _solve_needed(self, end: tuple[int, float], budget: Budget) -> None:
        at, sign = end
        name, word = self.goals[at].name, "best" if sign > 0 else "worst"
        budget.report(f"Finding the {word} value of {name}")
        # Once one goal runs away there will be no plan, so the rest are only screened.
        found = self._solve(at, sign, budget.without_proofs() if self._runaways() else budget)
        if found.status == "stopped":
            raise gave_up(f"finding the {word} value of goal {quote(name)}", budget)
        if sign > 0 and found.status == "optimal" and not self.goals[at].is_target:
            budget.listener(BestValue(name, self.goals[at].sign * found.value + 0.0))

    def _runaways(self) -> list[tuple[Goal, Answer]]:
        """The goals that need a best value, and have none."""
        tops = [(goal, self.found.get((at, 1.0))) for at, goal in enumerate(self.goals) if not goal.is_target]
        endless = [
            (goal, top) for goal, top in tops if top and top.ray is not None and self.needs.finite_bests
        ]
        return [(goal, top) for goal, top in endless if self.problem.goal_terms(goal.name).best is None]

    def _range(self, at: int) -> GoalRange:
        ends = (at, 1.0), (at, -1.0)
        top, bottom = (self.found[end] for end in ends)
        goal = self.goals[at].at_sign(self.goals[at].sign * top.value)
        return GoalRange(goal, self.space, top, bottom, *(end in self.needed for end in ends))

    def _solve(self, at: int, sign: float, budget: Budget, start: Vector | None = None) -> Answer:
        """With a `start`, what is remembered is wrong, and is replaced."""
        goal = self.goals[at]
        found = self._highest(goal, sign, budget, start)
        if goal.corners and found.point is not None and goal.sign * sign * found.value < 0:
            found = self._highest(goal.at_sign(-1.0), sign, budget, start)
        self.found[at, sign] = found
        return found

    def _highest(self, goal: Goal, sign: float, budget: Budget, start: Vector | None) -> Answer:
        ratio = goal.ratio * (goal.sign * sign)
        space = self.space.for_a_thread(self.basis if is_local(goal, self.space) else None)

        def solve(earlier: Answer | None) -> Answer:
            tries = [earlier.x] if earlier else self.starts
            if start is not None:
                tries = [start]
            x = max([*(tries[:1] if space.is_linear_for([ratio]) else tries), *self.known], key=ratio)
            return warm_started(
                self.problem,
                space,
                (goal.name, sign),
                lambda guess: solvers.solve(Extreme(space, ratio, x, guess, is_worst=sign < 0), budget),
            )

        key = ("extreme", space.region.key, ratio.key, budget.gap)
        return recall_even_unproven(self.problem, key, budget, solve, start is not None)

    def _try_briefly(self, end: tuple[int, float], budget: Budget) -> None:
        at, sign = end
        goal, start = self.goals[at], self.starts[0]
        is_quick = sign > 0 or loose_pieces(self.space.region, goal.ratio).sum() <= _MOST_BRIEF_CHOICES
        with suppress(SolverError):
            if is_quick and self._solve(at, sign, budget).status != "stopped":
                return
        self.found[at, sign] = Answer("feasible", start, goal.sign * sign * goal.value(start))

    def _challenge(self, budget: Budget) -> None:
        """Each plan found for one goal is a free test of every other goal's extremes."""
        points = np.array([*self.starts, *self.known, *(self.found[end].x for end in sorted(self.found))])
        for at, goal in enumerate(self.goals):
            values, entry = goal.sign * goal.values(points), self._range(at)
            for sign in (1.0, -1.0):
                rival = points[np.argmax(sign * values)]
                if not entry.is_exceeded_at(rival, sign):
                    continue
                if self.found[at, sign].proven and (at, sign) in self.needed:
                    self._solve(at, sign, budget, rival)
                else:
                    timed_out = self.found[at, sign].timed_out
                    self.found[at, sign] = Answer(
                        "feasible", rival, float(max(sign * values)), timed_out=timed_out
                    )
