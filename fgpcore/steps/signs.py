"""A stage whose goals are the ends of fuzzy ratios that can be either gains or losses.

The low end of N/D is low N over high D where that is positive, and low N over low D where it is negative.
On each side of 0 it is one ratio, so the stage is solved on each combination of sides that could be best.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio
from fgpcore.steps.aggregates import Aggregate, by_priority
from fgpcore.steps.goals import FuzzyGoal
from fgpcore.steps.membership import Membership
from fgpcore.steps.stages import Run, Stage

Rank = list[float]


def best_over_signs(run: Run, level: int, aggregate: Aggregate, solve: Callable[[Run], Stage]) -> Stage:
    """If no side has a plan, the stage that is returned has none."""
    mixed = [goal for goal in run.goals_down_to(level) if goal.spans_zero]
    if not mixed:
        return solve(run)
    best: Stage | None = None
    is_proven = True
    for sides in itertools.product(*((goal.range.goal.sign, -goal.range.goal.sign) for goal in mixed)):
        held = {goal.name: goal.on_side(side) for goal, side in zip(mixed, sides, strict=True)}
        if best and _has_plan(best) and _is_unbeatable(best, held, aggregate):
            continue
        if best and run.budget.is_spent:
            is_proven = False
            break
        goals = [held.get(goal.name, goal) for goal in run.goals]
        stage = solve(replace(run, goals=goals, budget=run.budget.share(0.5)))
        is_proven &= stage.answer.proven or stage.answer.status == "infeasible"
        if best is None or (_has_plan(stage) and _is_better(stage, best, aggregate)):
            best = stage
    assert best is not None
    if is_proven:
        return best
    return replace(best, answer=replace(best.answer, status="feasible" if _has_plan(best) else "stopped"))


def _has_plan(stage: Stage) -> bool:
    return stage.answer.point is not None


def _is_better(stage: Stage, other: Stage, aggregate: Aggregate) -> bool:
    if not _has_plan(other):
        return True
    return _is_above(*(_rank(each, each.memberships, aggregate) for each in (stage, other)))


def _rank(stage: Stage, memberships: Sequence[Membership], aggregate: Aggregate) -> Rank:
    """Each priority's score, and then the total that breaks ties."""
    x = stage.answer.x
    scores = [aggregate.score(stage.model, group, x) for group in by_priority(memberships)]  # type: ignore[arg-type]
    return [*scores, sum(membership(x) for membership in memberships)]


def _is_unbeatable(stage: Stage, held: dict[str, FuzzyGoal], aggregate: Aggregate) -> bool:
    """By any plan on these sides: a goal on its bad side is at best 0, and the rest are at best fully met."""

    def at_most(membership: Membership) -> Membership:
        goal = held.get(membership.name) if membership.at_least is not None else None  # only goals have one
        shortfall = 0.0
        if goal and not goal.is_target and goal.side != goal.range.goal.sign:
            shortfall = goal.best / (goal.best - goal.worst)
        side = Ratio.whole(Quadratic(-shortfall))
        return replace(membership, sides=(side,)) if membership.sides else membership

    ceiling = _rank(stage, [at_most(membership) for membership in stage.memberships], aggregate)
    return _is_above(_rank(stage, stage.memberships, aggregate), ceiling)


def _is_above(rank: Rank, other: Rank) -> bool:
    gaps = (ours - theirs for ours, theirs in zip(rank, other, strict=True))
    return next((gap > 0 for gap in gaps if abs(gap) > tolerances.SETTLED_LOCAL), False)
