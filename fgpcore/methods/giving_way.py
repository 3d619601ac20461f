"""The ways out where needs clash: each owner giving way alone, and all giving way alike."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.basics.errors import listing, quote
from fgpcore.basics.numbers import short
from fgpcore.crisp.functions import Ratio
from fgpcore.diagnosis.finding import Remedy
from fgpcore.model.changes import Change, apply_changes
from fgpcore.model.problem import Problem
from fgpcore.solvers import Answer, Budget, Criterion, Subproblem
from fgpcore.steps.demands import lowered_need
from fgpcore.steps.goals import FuzzyGoal
from fgpcore.steps.neutral import neutral_scales
from fgpcore.steps.result import Result
from fgpcore.steps.stages import Run, holds

Solve = Callable[[Problem], tuple[Result, Run | None]]


def ways_to_give(problem: Problem, run: Run, solve: Solve, budget: Budget) -> list[Remedy]:
    """Return the remedies for a run that ended in a clash. Each has been confirmed by a solve."""
    needy = [goal for goal in run.goals if goal.need is not None]
    if not needy:
        return []
    scales = neutral_scales(run.optima)
    ranges = {g.name: scales[g.name].span or g.range.unit_near(g.range.top.x) for g in needy}
    clash = _Clash(problem, needy, ranges, solve, budget)
    owners = list(dict.fromkeys(goal.owner.name for goal in needy))
    ways = [clash.remedy(run, [owner]) for owner in owners]
    if len(owners) > 1:
        shared = clash.remedy(run, owners)
        ways += [shared] if shared and len(shared.givers) > 1 else []
    return [way for way in ways if way]


class _Clash:
    def __init__(
        self,
        problem: Problem,
        needy: Sequence[FuzzyGoal],
        ranges: dict[str, float],
        solve: Solve,
        budget: Budget,
    ) -> None:
        self.problem, self.needy, self.ranges = problem, needy, ranges
        self.solve, self.budget = solve, budget

    def remedy(self, run: Run | None, owners: Collection[str]) -> Remedy | None:
        """Return the least that these owners must give. A lower level's stage may ask for more."""
        share, giving = 0.0, set[str]()
        for _ in range(len(self.problem.levels) + 1):
            found = self._least_share(run, owners, giving) if run else None
            if found is None:
                return None
            share, giving = max(share, found[0]), giving | found[1]
            goals = [goal for goal in self.needy if goal.name in giving]
            changes = [self._given(goal, share) for goal in goals]
            result, run = self.solve(apply_changes(self.problem, changes))
            if result.has_plan:
                return _worded(goals, share, changes, result)
            if result.status != "infeasible":
                return None
        return None

    def _given(self, goal: FuzzyGoal, share: float) -> Change:
        assert goal.need is not None
        span = self.ranges[goal.name]
        return lowered_need(goal, goal.need - goal.range.goal.sign * share * span, span)

    def _least_share(
        self, run: Run, owners: Collection[str], giving: Collection[str]
    ) -> tuple[float, set[str]] | None:
        """Return the share that gives the failed stage a plan, and the goals that must give it."""
        level = self.problem.levels[min(len(run.stages), len(self.problem.levels) - 1)]
        needy = [goal for goal in self.needy if goal.owner.level <= level]
        margins = {g.name: margin for g in needy for margin in g.need_margins(self.ranges[g.name])}
        loose = [goal.name for goal in needy if goal.owner.name in owners]
        if not loose:
            return None

        def nearest(names: Collection[str]) -> Answer:
            firm = [margin for name, margin in margins.items() if name not in names]
            criteria = [Criterion((margins[name],), cap=0.0) for name in margins if name in names]
            return solvers.solve(_stage(run, level, criteria, firm), self.budget.share(0.25))

        def share_of(names: Collection[str]) -> float:
            found = nearest(names)
            if found.point is None:
                return math.inf
            return max([0.0, *(-margins[name](found.x) for name in names)])

        share = share_of(loose)
        if not 0 < share < math.inf:
            return None
        # A need that has no part in the clash stays as it is.
        enough = share + tolerances.NEGLIGIBLE
        involved = {n for n in loose if n in giving or share_of([o for o in loose if o != n]) > enough}
        return share, involved if involved == set(loose) or share_of(involved) <= enough else set(loose)


def _stage(run: Run, level: int, criteria: Sequence[Criterion], firm: Sequence[Ratio]) -> Subproblem:
    """Return the plans that a level's stage may choose from, with `firm` in place of its needs."""
    decisions = [own for stage in run.stages for own in run.decisions_of(stage.level, stage.answer.x)]
    goals = run.goals_down_to(level)
    if run.problem.pins:  # which may take a goal beyond its worst
        goals = [goal for goal in goals if goal.at_least]
    floors = [floor for goal in goals for floor in goal.as_membership.reaching(goal.at_least)]
    starts = [entry.top.x for entry in run.optima.ranges]
    return Subproblem(run.space(decisions), criteria, [*holds(goals), *floors, *firm], starts)


def _worded(goals: Sequence[FuzzyGoal], share: float, changes: list[Change], result: Result) -> Remedy:
    givers = list(dict.fromkeys(goal.owner.name for goal in goals))
    moves = listing(
        f"{quote(goal.name)} from {short(goal.need, 6)} to {short(float(item.value or 0), 6)}"
        for goal, item in zip(goals, changes, strict=True)
    )
    who = f"Ask only {givers[0]} to give way"
    if len(givers) > 1:
        who = f"All give way alike, by {short(100 * share, 3)}% of each goal's range"
    values = {name: goal.value for name, goal in result.goals.items() if goal.value is not None}
    text = f"{who}: the need{'s' if len(goals) > 1 else ''} for {moves}."
    return Remedy(text=text, changes=changes, givers=givers, values=values)
