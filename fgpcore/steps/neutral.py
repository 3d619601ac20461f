"""The neutral scale: each goal from its worst in the payoff table to its best, whatever anyone stated."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from fgpcore.diagnosis.finding import NoPlan
from fgpcore.solvers import Budget, Journal, SolverError
from fgpcore.steps.optima import Optima
from fgpcore.steps.result import GoalResult, NeutralScale

_SECONDS = (3.0, 10.0)  # the least and the most, for a payoff table on which no plan depends


def neutral_scales(optima: Optima) -> dict[str, NeutralScale]:
    """Return each goal's scale. This fills the payoff table, if that has not been done."""
    return {entry.goal.name: _scale(optima, at) for at, entry in enumerate(optima.ranges)}


def _scale(optima: Optima, at: int) -> NeutralScale:
    entry, best = optima.ranges[at], optima.targets[at]
    values = optima.values_in_table(at)
    if entry.goal.is_target:
        worst = float(values[abs(values - best).argmax()])
    else:
        best = entry.best if math.isfinite(entry.best) else best
        worst = float(values.min() if entry.goal.maximize else values.max())
    if abs(best - worst) <= entry.noise(entry.top.x):
        worst = best
    return NeutralScale(best=best, worst=worst, direction=0 if entry.goal.is_target else int(entry.goal.sign))


def is_cheap(optima: Optima) -> bool:
    """Return whether the payoff table costs so little that every solve of a series can have it."""
    is_linear = all(entry.goal.ratio.is_linear_ratio for entry in optima.ranges)
    is_easy = is_linear and optima.space.is_small and not optima.space.region.integer.any()
    return is_easy or len(optima.chosen) == len(optima.ranges)


def quick_table(optima: Optima, budget: Budget) -> Optima | None:
    """Return the optima with their payoff table, if it is at hand or takes no longer than the solve did."""
    if optima.has_table:
        return optima
    if optima.space.is_large and (len(optima.chosen) < len(optima.ranges) or optima.problem.soft_rows):
        return None
    if not all(entry.top.proven for entry in optima.ranges):
        return None
    spent = optima.problem.preferences.time_limit - budget.seconds
    seconds = min(max(spent, _SECONDS[0]), _SECONDS[1])
    brief = budget.until(min(1.0, seconds / (budget.seconds or 1.0)))
    apart = Optima(optima.problem, optima.ranges, replace(brief, is_brief=True, journal=Journal()))
    apart.chosen = dict(optima.chosen)
    with suppress(NoPlan, SolverError):
        apart.values_in_table(0)
        if apart.proven:
            return apart
    return None


def with_neutral(
    goals: Mapping[str, GoalResult], scales: Mapping[str, NeutralScale]
) -> dict[str, GoalResult]:
    """Return the goals with these scales, and with their values measured on them."""
    measured = dict(goals)
    for name in goals.keys() & scales.keys():
        value = goals[name].value
        neutral = None if value is None else scales[name].at(value)
        measured[name] = goals[name].model_copy(update={"neutral": neutral, "neutral_scale": scales[name]})
    return measured
