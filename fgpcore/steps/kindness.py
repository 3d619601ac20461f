"""Among an upper level's equally good proposals, the one that is kindest to the levels below.

A large model has a great many, since plants with like costs can swap work. The lower levels' tolerances are
centred on the proposal, so without a rule their outcome would hang on the solver's path.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fgpcore import solvers
from fgpcore.crisp.functions import Vector
from fgpcore.solvers import Answer, Budget, Face, Subproblem, Ties
from fgpcore.steps.membership import Membership
from fgpcore.steps.stages import Run

_WORST_OFF_FIRST = ((0.0, 0.0), (0.1, 0.7), (1.0, 1.0))


def lower_goals(run: Run, level: int) -> list[Membership]:
    """Those to be kind to. There are none unless the model is a large linear one, and the proposal counts."""
    space = run.optima.space
    lower = [goal for goal in run.goals if goal.owner.level > level]
    is_linear = all(goal.ratio.is_linear for goal in lower) and all(
        g.ratio.is_linear_ratio for g in run.goals
    )
    if not (space.is_large and is_linear and run.problem.decisions) or space.region.integer.any():
        return []
    return [
        Membership(goal.name, goal.as_membership.sides, curve=_WORST_OFF_FIRST)
        for goal in lower
        if goal.as_membership.sides
    ]


def kindest(
    stage: Subproblem,
    upper: Sequence[Membership],
    lower: Sequence[Membership],
    x: Vector,
    face: Face | None,
    budget: Budget,
) -> Answer:
    """No side of an upper membership falls below what it has at `x`."""
    held = [
        side - min(side(x) for side in membership.sides) for membership in upper for side in membership.sides
    ]
    held += [condition - min(0.0, condition(x)) for condition in stage.keep]
    tied = replace(stage, criteria=[membership.criterion() for membership in lower], keep=held, starts=())
    return solvers.solve(Ties(tied, x, face), budget)
