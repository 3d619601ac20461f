"""One vertex from which the optima of many local goals, such as each plant's, are a few pivots away."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fgpcore import solvers
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.model.alpha_cut import Goal
from fgpcore.model.problem import Problem
from fgpcore.solvers import Answer, Budget, Extreme, Space
from fgpcore.steps.reuse import recall

_LOCAL_SHARE = 0.25  # of the variables
_FEWEST_GOALS = 4
_MUCH_WORK = 10_000  # local goals times variables


def is_local(goal: Goal, space: Space) -> bool:
    return max(len(goal.ratio.numerator.used), len(goal.ratio.denominator.used)) <= _LOCAL_SHARE * space.size


def has_common_start(space: Space, goals: Sequence[Goal]) -> bool:
    is_linear = not space.region.integer.any() and space.is_linear_for(goal.ratio for goal in goals)
    count = sum(is_local(goal, space) for goal in goals)
    is_worthwhile = space.is_large or count * space.size >= _MUCH_WORK
    return is_linear and is_worthwhile and count >= _FEWEST_GOALS


def common_start(problem: Problem, space: Space, goals: Sequence[Goal], x: Vector, budget: Budget) -> Answer:
    """Return the plan that is best for the sum of the goals near `x`, each in a guess at its unit."""
    total = Quadratic()
    for goal in goals:
        tangent = goal.ratio.tangent(x)
        unit = float(np.abs(tangent.slopes) @ space.scale[tangent.columns])
        total += tangent * (goal.sign / (unit or 1.0))
    question = Extreme(space, Ratio.whole(total), x)
    key = ("common start", space.region.key, total.key)
    return recall(problem, key, lambda: solvers.solve(question, budget))
