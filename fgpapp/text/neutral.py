"""Who gained and who gave up, on the scale that no stated limit can move."""

from __future__ import annotations

import math

from fgpcore.basics import listing, percent, tolerances
from fgpcore.model import Problem
from fgpcore.steps import Result

NEUTRAL = "Neutral"
NEUTRAL_NOTE = (
    "The neutral scale runs from 0% at the least that a goal gets when another has its way, to 100% at its "
    "own best (the payoff table). No stated limit, weight or need moves it."
)


def has_neutral(result: Result) -> bool:
    """Return whether it has the scale. Rounds from older releases, and large models, may not."""
    return bool(result.goals) and all(goal.neutral_scale for goal in result.goals.values())


def neutral_on(result: Result, other: Result) -> dict[str, float]:
    """Return the result's goals, measured on the other result's neutral scale."""
    return {
        name: scale.at(goal.value)
        for name, goal in result.goals.items()
        if name in other.goals and (scale := other.goals[name].neutral_scale) and goal.value is not None
    }


def has_scale_of(result: Result, other: Result) -> bool:
    ours, theirs = neutral_on(result, result), neutral_on(result, other)
    return all(
        math.isclose(ours[n], theirs[n], abs_tol=tolerances.SHOWN) for n in ours.keys() & theirs.keys()
    )


def shares_given_up(result: Result) -> dict[str, float]:
    """Return each goal's shortfall as a share of its neutral scale. It passes 1 beyond the scale's end."""
    return {
        name: max(0.0, scale.shortfall(goal.value) / scale.span) if scale.span else 1 - scale.at(goal.value)
        for name, goal in result.goals.items()
        if (scale := goal.neutral_scale) and goal.value is not None
    }


def furthest_short(result: Result) -> list[str]:
    """Return the goals that gave up most, or none if none gave up anything."""
    given = shares_given_up(result)
    most = max(given.values(), default=0.0)
    if most < tolerances.HALF_A_POINT:
        return []
    return [name for name in given if given[name] >= most - tolerances.HALF_A_POINT]


def gave_up_most_cell(problem: Problem, result: Result) -> str:
    """Return a few words for a table of rounds, as in “Farmers (at 41%)”."""
    if not (result.has_plan and has_neutral(result) and result.goals.keys() <= problem.goals.keys()):
        return ""
    goals = furthest_short(result)
    makers = dict.fromkeys(problem.goals[name].owner.name for name in goals)
    return f"{listing(makers, 3)} (at {percent(result.goals[goals[0]].neutral)})" if goals else "Nobody"
