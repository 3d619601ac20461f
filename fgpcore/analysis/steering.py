"""Other plans for people who do not think in weights: each goal wants more, keeps its share, or can give."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Literal

from fgpcore.analysis.advice import Suggestion, suggestion_of
from fgpcore.basics import tolerances
from fgpcore.methods.solving import attempt, budget_for, result_with
from fgpcore.model.changes import Change, change
from fgpcore.model.problem import Problem
from fgpcore.solvers import Report, silent
from fgpcore.steps.demands import lowered_need
from fgpcore.steps.goals import FuzzyGoal
from fgpcore.steps.result import GoalResult

Wish = Literal["more", "keep", "give"]
_STEPS = {"A small step": 1 / 3, "A large step": 2 / 3, "As far as it goes": 1.0}
_HALVINGS = 8
_PRECISION = 10_000


def minimums_in_the_way(problem: Problem, wishes: Mapping[str, Wish]) -> list[Change]:
    """Return the changes that lift the needs and minimum satisfactions of the goals that can give."""
    giving = [name for name, wish in wishes.items() if wish == "give"]
    lifts = [change("goals", n, "at_least", to=0.0) for n in giving if problem.goal_preference(n).at_least]
    for scope, own in problem.preferences.goals.items():
        under = problem.objectives_under(scope)
        goals = [scope] if scope in problem.goals else [n for n, o in problem.goals.items() if o in under]
        if own.need is not None and set(goals) <= set(giving):
            lifts.append(change("goals", scope, "need", to=None))
    return lifts


def _demand(goal: FuzzyGoal, now: GoalResult, share: float) -> list[Change]:
    """Return what takes a goal this share of the way to its best: a need, or for a target a minimum."""
    assert now.value is not None and now.satisfaction is not None
    if goal.is_target:
        level = math.floor(_PRECISION * (now.satisfaction + share * (1 - now.satisfaction))) / _PRECISION
        return [change("goals", goal.name, "at_least", to=level)] if level > goal.at_least else []
    sign = goal.range.goal.sign
    value = now.value + share * sign * max(0.0, sign * (goal.best - now.value))
    if goal.need is not None and sign * value <= sign * goal.need:
        return []
    return [lowered_need(goal, value, abs(goal.best - goal.worst) or abs(value) or 1.0)]


def steer(
    problem: Problem, wishes: Mapping[str, Wish], report: Report = silent, lifts_minimums: bool = False
) -> list[Suggestion]:
    """Return up to three plans, each from needs. Every stated tolerance still holds."""
    lifts = minimums_in_the_way(problem, wishes) if lifts_minimums else []
    solved = attempt(problem, budget_for(problem, report))
    now, met = solved.result, solved.result.satisfactions
    if solved.run is None or not now.has_plan:
        return []
    asking = [goal for goal in solved.run.goals if wishes.get(goal.name, "give") != "give"]

    def plan_at(share: float, title: str = "") -> Suggestion | None:
        """Each goal that wants more goes this share of the way to being fully met."""
        changes = list(lifts)
        for goal in asking:
            changes += _demand(goal, now.goals[goal.name], share if wishes[goal.name] == "more" else 0.0)
        return suggestion_of(title, changes, result_with(problem, changes), now)

    report("Finding how far they can go")
    reached, beyond = (1.0, 1.0) if plan_at(1.0) else (0.0, 1.0)
    for _ in range(_HALVINGS * (reached < beyond)):
        middle = (reached + beyond) / 2
        reached, beyond = (middle, beyond) if plan_at(middle) else (reached, middle)
    offers: list[Suggestion] = []
    for title, part in reversed(_STEPS.items()):
        offer = plan_at(reached * part, title)
        if offer is None:
            continue
        gains = [offer.satisfactions[name] - met[name] for name in met if wishes.get(name) == "more"]
        distances = (
            max(abs(offer.satisfactions[name] - other[name]) for name in met)
            for other in (met, *(taken.satisfactions for taken in offers))
        )
        if max(gains, default=0) > tolerances.NOTICEABLE and min(distances) >= tolerances.CLEARLY_DIFFERENT:
            offers.insert(0, offer)
    return offers
