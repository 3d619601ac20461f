"""What each goal could get alone, which goals conflict, and the tolerances that this suggests."""

from __future__ import annotations

import itertools
import math

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.numbers import round_down, round_up
from fgpcore.diagnosis.finding import NoPlan, Remedy
from fgpcore.methods.solving import budget_for, failed, prepare_in_full, with_labels
from fgpcore.model.changes import Change, change, tolerance_changes
from fgpcore.model.problem import Problem
from fgpcore.solvers import Report, SolverError, silent
from fgpcore.steps import scoring
from fgpcore.steps.loose_limits import loose_limits
from fgpcore.steps.result import GoalResult, Plan, Record, Result

_LEAST_TOLERANCE = 0.1  # of a variable's spread over the individual optima


class Conflict(Record):
    first: str
    second: str
    first_gets: float  # satisfaction at the other's optimum
    second_gets: float


class Individual(Record):
    failure: Result | None = None
    proven: bool = False
    goals: dict[str, GoalResult] = {}
    best_plans: dict[str, Plan] = {}
    worst_plans: dict[str, Plan] = {}
    payoff: list[list[float]] = []  # [i][j]: goal j at goal i's optimum
    satisfaction: list[list[float]] = []
    messages: list[str] = []
    remedies: list[Remedy] = []
    timed_out: bool = False  # more time might prove what is not proven
    unknown_worsts: list[str] = []  # the goals whose worst is neither in use nor proven

    def conflicts(self) -> list[Conflict]:
        """Sharpest first. Where one goal's optimum satisfies both, there is none."""
        names, met = list(self.goals), self.satisfaction
        pairs = [
            Conflict(first=names[i], second=names[j], first_gets=met[j][i], second_gets=met[i][j])
            for i, j in itertools.combinations(range(len(names)), 2)
            if max(met[i][j], met[j][i]) < 1 - tolerances.HALF_A_POINT
        ]
        return sorted(pairs, key=lambda pair: pair.first_gets + pair.second_gets)


def for_optima(problem: Problem) -> Problem:
    """Without the preferences that have no bearing on individual optima."""
    goals = {
        name: chosen.model_dump(exclude={"weight", "at_least", "need", "priority"})
        for name, chosen in problem.preferences.goals.items()
    }
    soft = {
        name: chosen.model_dump(exclude={"weight", "priority"})
        for name, chosen in problem.preferences.constraints.items()
    }
    return problem.preferring(
        method="exact", aggregate=None, fairness=0.5, decisions={}, goals=goals, constraints=soft, balance={}
    )


def for_frontier(problem: Problem) -> Problem:
    """The same, but with the hard bounds, which every plan must keep."""
    bounds = {name: own.hard_bounds for name, own in problem.preferences.decisions.items()}
    return for_optima(problem).preferring(decisions=bounds)


def individual(problem: Problem, report: Report = silent) -> Individual:
    """Each goal's best and worst plan, and the payoff table."""
    try:
        run = prepare_in_full(problem, budget_for(problem, report))
    except NoPlan as failure:
        fields = {"method": problem.preferences.method, "alpha": problem.preferences.alpha}
        return Individual(failure=with_labels(problem, failed(failure, fields)))
    warnings, remedies = loose_limits(run)
    unknown = [goal.name for goal in run.goals if not (goal.range.bottom.proven or goal.range.needs_bottom)]
    return Individual(
        proven=run.optima.proven,
        timed_out=any(outcome.timed_out for outcome in run.optima.in_use),
        unknown_worsts=unknown,
        remedies=[r.model_copy(update={"text": problem.relabelled(r.text)}) for r in remedies],
        goals=scoring.goal_results(run.goals, None),
        best_plans={goal.name: scoring.named(problem, run.region, goal.optimum) for goal in run.goals},
        worst_plans={
            g.name: scoring.named(problem, run.region, g.range.bottom.x)
            for g in run.goals
            if g.range.bottom.ray is None and g.name not in unknown and not g.is_target
        },
        payoff=run.optima.payoff.tolist(),
        satisfaction=[[goal.satisfaction(x) for goal in run.goals] for x in run.optima.points],
        messages=[problem.relabelled(text) for text in (*warnings, *run.messages)],
    )


def with_payoff_table(problem: Problem, result: Result) -> Result:
    """Return the result with its payoff table and neutral scale, however long those take."""
    if not result.has_plan or all(goal.neutral_scale for goal in result.goals.values()):
        return result
    try:
        run = prepare_in_full(for_optima(problem), budget_for(problem))
        return scoring.with_table(result, run.optima)
    except (NoPlan, SolverError):
        return result


def suggest_tolerances(problem: Problem, optima: Individual, maker: str, proposal: Plan) -> list[Change]:
    """Wide enough to reach every individual optimum, so that each lower level has something to gain."""
    changes = []
    for group in next(entry for entry in problem.decision_makers if entry.name == maker).groups:
        names = problem.layout.variables.elements(group)
        centres = np.array(
            [proposal[n] if problem.decision(n).value is None else problem.decision(n).value for n in names]
        )
        values = np.array([centres, *([plan[name] for name in names] for plan in optima.best_plans.values())])
        spread = np.ptp(values, axis=0).max()
        least = _LEAST_TOLERANCE * (spread if spread > tolerances.SETTLED else abs(centres).max() or 1.0)
        for side, reach in (("below", (centres - values).max()), ("above", (values - centres).max())):
            room = round_up(float(max(reach, least)), 2)
            changes += tolerance_changes(
                problem, group, side, math.ceil(room) if problem.variables[names[0]].integer else room
            )
    return changes


def suggest_bounds(problem: Problem, optima: Individual, maker: str) -> list[Change]:
    """From the least value at the others' optima to the greatest at one's own (Saraj and Sadeghi, 3.3)."""
    own = [optima.best_plans[goal] for goal in problem.goals_of(maker)]
    others = [
        plan for goal, plan in optima.best_plans.items() if problem.goals[goal].owner.name != maker
    ] or own
    changes = []
    for name in (name for name, owner in problem.owners.items() if owner.name == maker):
        low, high = sorted((min(plan[name] for plan in others), max(plan[name] for plan in own)))
        changes += [
            change("decisions", name, "min", to=round_down(low, 3)),
            change("decisions", name, "max", to=round_up(high, 3)),
        ]
    return changes


def share_tolerances(problem: Problem, names: list[str], proposal: Plan, share: float | None) -> list[Change]:
    """One share of each variable's value (of the typical value, where it is 0) on both sides; None clears."""
    typical = float(np.mean([abs(value) for value in proposal.values() if value] or [1.0]))
    changes = []
    for name in names:
        if name not in problem.variables:  # a family, whose variables each get that share of their own value
            changes += [
                c for side in ("below", "above") for c in tolerance_changes(problem, name, side, share, True)
            ]
            continue
        stated = problem.decision(name).value
        size = abs(proposal.get(name, 0.0) if stated is None else stated) or typical
        for side in ("below", "above"):
            changes += tolerance_changes(
                problem, name, side, None if share is None else round_up(share * size, 3)
            )
    return changes
