"""Notices a worst value that no planner would meet, which makes nearly any plan look satisfying."""

from __future__ import annotations

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.errors import listing, quote
from fgpcore.basics.numbers import short
from fgpcore.crisp.functions import Vector
from fgpcore.diagnosis.finding import Remedy
from fgpcore.model.changes import change
from fgpcore.steps.goals import FuzzyGoal
from fgpcore.steps.stages import Run

_PENALTY = 1e4  # times a goal's other coefficients, and its value at its best


def loose_limits(run: Run, plan: Vector | None = None) -> tuple[list[str], list[Remedy]]:
    """Warnings and offers. With a `plan`, only the goals that it nearly fully satisfies are looked into."""
    nearly_all = 1 - 1 / tolerances.LOOSE
    suspects = [
        (at, goal)
        for at, goal in enumerate(run.goals)
        if len(run.goals) > 1
        and not (goal.is_held or goal.is_target)
        and run.problem.goal_terms(goal.name).worst is None
    ]
    messages, offers = [], {}
    for at, goal in suspects:
        worst = f"The worst value of goal {quote(goal.name)}, {short(goal.worst)},"
        if goal.worst == goal.range.worst and (plan is None or goal.satisfaction(plan) >= nearly_all):
            sign, column = goal.range.goal.sign, run.optima.payoff[:, at]
            in_table = float(sign * min(sign * column))
            is_apart = sign * (goal.best - in_table) > goal.range.noise(goal.optimum)
            if is_apart and min(map(goal.satisfaction, run.optima.points)) >= nearly_all:
                offers[goal.name] = in_table
                messages.append(
                    f"{worst} comes from a loose bound or a penalty, so nearly any plan looks satisfying. At "
                    f"the other goals' best plans it is never worse than {short(in_table)}."
                )
                continue
        if penalty := _penalised_variable(goal):
            messages.append(
                f"{worst} comes from the penalty on {penalty}, so nearly any plan that avoids it looks "
                "satisfying. Set the worst value that you would really accept."
            )
    if not offers:
        return messages, []
    wording = listing((f"{short(value)} for {quote(name)}" for name, value in offers.items()), 4)
    remedy = Remedy(
        text=f"Take worst values from the payoff table: {wording}.", changes=[change("limits", to="payoff")]
    )
    return messages, [remedy]


def _penalised_variable(goal: FuzzyGoal) -> str | None:
    """A variable that is 0 at the goal's best, and whose coefficient dwarfs the goal's others."""
    top = goal.range.top.x
    slopes = goal.ratio.numerator.dense(len(top))
    sizes = abs(slopes)
    if not goal.ratio.is_linear or goal.range.space.region.atoms or np.count_nonzero(sizes) < 2:
        return None
    at = int(sizes.argmax())
    scale = goal.range.space.local_scale(goal.ratio, top)
    is_dwarfing = (
        sizes[at] >= _PENALTY * sizes[sizes > 0].min() and abs(goal.best - goal.worst) >= _PENALTY * scale
    )
    is_cost = goal.range.goal.sign * slopes[at] < 0
    return goal.range.space.region.names[at] if is_dwarfing and is_cost and top[at] == 0 else None
