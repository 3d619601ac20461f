"""What the feasible region may be seen on, beside single variables: a linear goal, or a family's total."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fgpapp.text.grids import carried_over
from fgpapp.text.wording import goal_with_unit, variable_title
from fgpcore.crisp import NONLINEAR_GOALS, Quadratic, Region, stacked
from fgpcore.model import Problem, cut
from fgpcore.steps import Plan

_GOAL, _TOTAL = "goal ", "total "  # no variable's name holds a space outside its brackets


def summary_axes(problem: Problem) -> list[str]:
    """One goal of each decision maker comes first, since those show most of the conflict."""
    goals = [
        name
        for name, o in problem.goals.items()
        if not any(o.denominator)
        and all(len(names) < 2 and problem.variables.keys() >= set(names) for names in o.numerator)
    ]
    firsts = {problem.goals[name].owner.name: name for name in reversed(goals)}
    ordered = dict.fromkeys([*reversed(firsts.values()), *goals])
    families = problem.layout.variables.by_name.values()
    totals = [
        family.name
        for family in families
        if family.elements
        and not carried_over(problem, family.name)
        and problem.sets.chances.keys().isdisjoint(family.sets)
    ]
    return [*(_GOAL + name for name in ordered), *(_TOTAL + name for name in totals)]


def axis_title(problem: Problem, axis: str) -> str:
    if axis in problem.variables:
        return variable_title(problem, axis)
    if axis.startswith(_GOAL):
        return goal_with_unit(problem, axis.removeprefix(_GOAL))
    family = problem.layout.variables.by_name[axis.removeprefix(_TOTAL)]
    return f"{family.label or family.name}, in total" + f" ({family.unit})" * bool(family.unit)


def _function(problem: Problem, axis: str) -> Quadratic:
    crisp = cut(problem, NONLINEAR_GOALS)
    if axis.startswith(_GOAL):
        ratio = next(goal.ratio for goal in crisp.goals if goal.name == axis.removeprefix(_GOAL))
        return ratio.numerator * (1 / ratio.denominator.constant)
    ones = np.zeros(crisp.region.size)
    ones[
        [crisp.region.index[name] for name in problem.layout.variables.elements(axis.removeprefix(_TOTAL))]
    ] = 1.0
    return Quadratic.of(0.0, ones)


def with_axes(problem: Problem, region: Region, axes: Sequence[str]) -> Region:
    """With a column for each axis that is no variable, and a row that defines it."""
    added = [axis for axis in axes if axis not in region.index]
    if not added:
        return region
    rows = [_function(problem, axis) - Quadratic.variable(region.size + at) for at, axis in enumerate(added)]
    sides, free = np.array([-row.constant for row in rows]), np.full(len(added), np.inf)
    wider = region.with_columns(-free, free).with_more_rows(
        stacked(rows, region.size + len(added)), sides, sides
    )
    return replace(wider, names=(*region.names, *added))


def seen_on(problem: Problem, plan: Plan, axes: Sequence[str]) -> Plan:
    """The plan, with its place on those axes too."""
    added = [axis for axis in axes if axis not in plan]
    if not added:
        return plan
    x = cut(problem, NONLINEAR_GOALS).region.point(plan)
    return plan | {axis: _function(problem, axis)(x) for axis in added}
