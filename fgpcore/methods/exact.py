"""The default method: the true memberships, with no linearisation.

Stage L raises the goals of levels 1..L and the decisions of the levels above, with any soft
constraints, by an aggregate and in order of priority. A second phase makes the plan efficient, and the
tie rule settles what is left.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fgpcore.basics.memo import fingerprint
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.model.preferences import AGGREGATES
from fgpcore.solvers import Answer, Subproblem, Tie
from fgpcore.steps.aggregates import Aggregate
from fgpcore.steps.goals import Decision
from fgpcore.steps.priorities import Priorities
from fgpcore.steps.ranges import Needs
from fgpcore.steps.reuse import recall, warm_started
from fgpcore.steps.signs import best_over_signs
from fgpcore.steps.stages import Method, Run, Stage, holds, level_by_level
from fgpcore.steps.ties import best_for_those_below, goals_below, proposed_columns, share_evenly

_SHARE_BEFORE_TIES = 0.7
_LIGHT = 0.1  # of the heaviest weight; the gap says little about a lighter goal


def solve_stage(run: Run, level: int, decisions: Sequence[Decision]) -> Stage:
    chosen = run.problem.preferences
    aggregate = Aggregate(chosen.aggregate or "maxmin", chosen.fairness)
    stage = best_over_signs(run, level, aggregate, partial(_stage, level, decisions, aggregate))
    if stage.answer.point is None:
        raise run.failure(level, stage.answer, run.goals_down_to(level), decisions, minimums=True)
    return stage


def _stage(level: int, decisions: Sequence[Decision], aggregate: Aggregate, run: Run) -> Stage:
    goals, space = run.goals_down_to(level), run.space(decisions)
    memberships = run.memberships(level, decisions)
    # A level with one goal proposes its optimum, which the payoff table may have chosen already.
    is_chosen = len(goals) == 1 or run.uses_payoff_table
    optima = [goal.optimum if is_chosen or goal.is_target else goal.range.top.x for goal in goals]
    starts = [*optima, *(stage.answer.x for stage in run.stages[-1:]), np.mean(optima, axis=0)]
    needs = [(goal.name, margin) for goal in goals for margin in goal.need_margins()]
    keep = [*holds(goals), *(margin for _, margin in needs)]
    subproblem = Subproblem(
        space.expecting(starts), (), keep, [*starts, *run.earlier_plans], aggregate.measure
    )
    wishes = [
        (g.ratio.key, g.best, g.worst, g.weight, g.at_least, g.priority, g.curve, g.rooms, g.side, g.need)
        for g in goals
    ]
    targets = [goal.is_target for goal in goals]
    soft = [(m.weight, m.priority, *(side.key for side in m.sides)) for m in run.soft]
    lower = [(g.name, g.ratio.key, g.best, g.worst, g.rooms) for g in goals_below(run, level)]
    ties = [m.name for m in memberships], lower, proposed_columns(run, level)
    settings = aggregate, run.budget.gap, run.budget.is_careful
    key = fingerprint("exact", space.region.key, settings, wishes, targets, soft, ties, decisions, *starts)

    def solve() -> Answer:
        with run.budget.journal.step("compromise") as step:
            answer = _compromise(run, level, Priorities(subproblem, memberships, aggregate), decisions)
        return replace(answer, route=step.route)

    promises = [(g.name, c) for g in goals for c in (*g.hold, *g.as_membership.reaching(g.at_least))]
    answer = recall(run.problem, key, solve)
    return Stage(level, answer, subproblem, decisions, promises=promises + needs, memberships=memberships)


def _compromise(run: Run, level: int, priorities: Priorities, decisions: Sequence[Decision]) -> Answer:
    first_phase = partial(priorities.raise_in_order, run.budget.share(_SHARE_BEFORE_TIES))
    if priorities.is_one_solve:
        first = warm_started(run.problem, priorities.base.space, ("stage", level), first_phase)
    else:
        first = first_phase()
    if first.point is None or first.unique:
        return first
    goals = run.goals_down_to(level)
    found = Answer("optimal", first.x)
    if not first.has_one_outcome:
        found = priorities.make_efficient(first, run.budget)
    is_proven = first.proven and found.proven
    ties: tuple[Tie, ...] = (Tie(),)
    if not is_proven:
        ties = (Tie(left=tuple(goal.name for goal in goals if len(goals) > 1)),)
    elif not first.has_one_outcome:
        face = found.face if priorities.aggregate.measure == "lowest" else None
        found = share_evenly(run, level, priorities, found.x, face or first.face)
        ties = found.ties
    if _is_rough_sum(priorities, first) or any(goal.may_hide_gains(found.x) for goal in goals):
        found = run.improve(goals, decisions, found.x)
        is_proven &= found.proven
    if is_proven:
        found = best_for_those_below(run, level, priorities.base, priorities.memberships, found.x, first.face)
        ties += found.ties
    return replace(first, point=found.x, status="optimal" if is_proven else "feasible", face=None, ties=ties)


def _is_rough_sum(priorities: Priorities, found: Answer) -> bool:
    """Whether a goal could rise for free within the gap of a sum."""
    if priorities.aggregate.measure == "lowest":
        return False
    weights = [criterion.weight for criterion in priorities.aggregate.criteria(priorities.memberships)]
    return found.gap > 0 or any(0 < weight < _LIGHT for weight in weights)


METHOD = Method(
    "Exact",
    "Solves the goals as they are written, and seeks a proof that no plan is better.",
    lambda run: level_by_level(run, solve_stage),
    NONLINEAR_GOALS,
    frozenset({"weight", "at_least", "need", "value", "tolerance", "target", "shape", "priority", "soft"}),
    aggregates=AGGREGATES,
    needs=Needs(),
)
