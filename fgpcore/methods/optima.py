"""Individual optima: each goal's extremes, and the payoff table."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fgpcore.diagnosis.finding import NoPlan, out_of_time, zero_denominator
from fgpcore.diagnosis.infeasible import explain_infeasible
from fgpcore.diagnosis.unbounded import explain_unbounded
from fgpcore.methods.reuse import recall, recall_even_unproven, warm_started
from fgpcore.model.cut import Goal, cut
from fgpcore.model.errors import quote
from fgpcore.model.functions import Ratio, Vector
from fgpcore.model.memo import fingerprint
from fgpcore.model.problem import Problem
from fgpcore.solvers.denominators import check_denominator
from fgpcore.solvers.extremes import highest
from fgpcore.solvers.outcome import Effort, Outcome
from fgpcore.solvers.search import break_ties, maximize
from fgpcore.solvers.space import Space
from fgpcore.solvers.task import Aim, Task

_NEARLY = 0.01


@dataclass(frozen=True, eq=False)
class GoalRange:
    """`top` maximised the goal times its sign, and `bottom` the opposite. The denominator is positive."""

    goal: Goal
    top: Outcome
    bottom: Outcome

    @property
    def best(self) -> float:
        return self.goal.sign * self.top.value + 0.0

    @property
    def worst(self) -> float:
        return -self.goal.sign * self.bottom.value + 0.0

    @property
    def extremes(self) -> tuple[float | None, float | None]:
        """The minimum and the maximum, where they are reached."""
        best = self.best if self.top.ray is None else None
        worst = self.worst if self.bottom.ray is None else None
        return (worst, best) if self.goal.maximize else (best, worst)

    @property
    def unit(self) -> float:
        """The goal's spread, or failing that its size."""
        spread, size = abs(self.best - self.worst), self.goal.ratio.magnitude(self.top.x)
        return spread if 1e-9 * size < spread < math.inf else size or 1.0


@dataclass(frozen=True, eq=False)
class Optima:
    space: Space
    ranges: list[GoalRange]
    points: list[Vector]  # an efficient optimum of each goal
    payoff: Vector  # [i, j]: goal j at goal i's optimum
    ties_proven: bool

    @property
    def proven(self) -> bool:
        return self.ties_proven and all(r.top.proven and r.bottom.proven for r in self.ranges)


def individual_optima(problem: Problem, effort: Effort) -> Optima:
    crisp = cut(problem)
    space = Space(crisp.region)
    effort.report("Looking for a feasible plan")
    anywhere = recall(problem, ("anywhere", crisp.region.key), lambda: space.anywhere(effort))
    if anywhere.status == "infeasible":
        raise explain_infeasible(problem, crisp.region, effort)
    if anywhere.point is None:
        raise out_of_time("looking for any feasible plan")
    goals = [_with_positive_denominator(problem, space, goal, anywhere.x, effort) for goal in crisp.goals]
    ranges = _ranges(problem, space, goals, anywhere.x, effort.share(0.75))
    targets = [_target(problem, entry) for entry in ranges]
    key = fingerprint("payoff", crisp.region.key, effort.gap, targets, [(g.ratio.key, g.sign) for g in goals])
    chosen = []
    for at, entry in enumerate(ranges):
        effort.report(f"Filling the payoff table: {entry.goal.name}")
        share = effort.one_of(len(ranges) - at)
        choose = partial(_efficient_optimum, space, ranges, targets, at, share)
        chosen.append(recall_even_unproven(problem, (key, at), share, choose))
    points = [outcome.x for outcome in chosen]
    payoff = np.column_stack([goal.ratio.values(np.array(points)) for goal in goals])
    return Optima(space, ranges, points, payoff, all(outcome.proven for outcome in chosen))


def _with_positive_denominator(
    problem: Problem, space: Space, goal: Goal, start: Vector, effort: Effort
) -> Goal:
    top, bottom = goal.ratio.numerator, goal.ratio.denominator
    check = partial(check_denominator, space, bottom, start, effort)
    found = recall(problem, ("denominator", space.region.key, bottom.key), check)
    if found.status == "undefined":
        raise zero_denominator(goal.name, space.region, found.x)
    if not found.proven:
        raise NoPlan(
            "stopped",
            f"It could not be proven in time that the denominator of goal {quote(goal.name)} stays away "
            "from zero. Give its variables upper bounds, or raise the time limit.",
        )
    if found.value < 0:
        top, bottom = top * -1.0, bottom * -1.0
    return replace(goal, ratio=Ratio(top, bottom, abs(found.value)))


def _ranges(
    problem: Problem, space: Space, goals: list[Goal], start: Vector, effort: Effort
) -> list[GoalRange]:
    def extreme(goal: Goal, sign: float, share: Effort) -> Outcome:
        ratio = goal.ratio * sign

        def solve(hint: Outcome | None) -> Outcome:
            return highest(space, ratio, start, share, hint)

        key = ("extreme", space.region.key, ratio.key, effort.gap)
        return recall_even_unproven(
            problem, key, share, lambda: warm_started(problem, space, (goal.name, sign), solve)
        )

    tops, runaways = [], list[tuple[Goal, Outcome]]()
    for at, goal in enumerate(goals):
        effort.report(f"Finding the best value of {goal.name}")
        # Once one goal runs away there will be no plan, so the rest are only screened.
        tops.append(
            extreme(
                goal, goal.sign, effort.without_proofs() if runaways else effort.one_of(2 * len(goals) - at)
            )
        )
        if tops[-1].status == "stopped":
            raise out_of_time(f"finding the best value of goal {quote(goal.name)}")
        if tops[-1].ray is not None and problem.goal_preference(goal.name).best is None:
            runaways.append((goal, tops[-1]))
    if runaways:
        raise explain_unbounded(space.region, runaways)
    ranges = []
    for at, (goal, top) in enumerate(zip(goals, tops, strict=True)):
        effort.report(f"Finding the worst value of {goal.name}")
        bottom = extreme(goal, -goal.sign, effort.one_of(len(goals) - at))
        if bottom.status == "stopped":
            raise out_of_time(f"finding the worst value of goal {quote(goal.name)}")
        ranges.append(GoalRange(goal, top, bottom))
    return ranges


def _target(problem: Problem, entry: GoalRange) -> float:
    """The goal's optimum; where it has none, the user's best value stands in."""
    stated = problem.goal_preference(entry.goal.name).best
    if entry.top.ray is None or stated is None:
        return entry.best
    # A value that is only approached may serve as the best, but the payoff table needs a real plan.
    nearly = entry.top.value - _NEARLY * entry.unit
    return entry.goal.sign * min(entry.goal.sign * stated, nearly)


def _efficient_optimum(
    space: Space, ranges: list[GoalRange], targets: list[float], at: int, effort: Effort
) -> Outcome:
    own = ranges[at]
    if own.top.unique:
        return Outcome("optimal", own.top.x)
    # Each goal as its distance from its target, in its own spread.
    closeness = [(r.goal.ratio - t) * (r.goal.sign / r.unit) for r, t in zip(ranges, targets, strict=True)]
    x = own.top.x
    if own.top.ray is not None:
        reached = maximize(Task(space, [Aim((closeness[at],), cap=0.0)], starts=[x]), "lowest", effort)
        x = x if reached.point is None else reached.point
    others = [Aim((ratio,), cap=0.0) for index, ratio in enumerate(closeness) if index != at]
    hold = closeness[at] - min(0.0, closeness[at](x))
    return break_ties(Task(space, others, [hold], basis=own.top.basis), x, effort, thorough=False)
