"""No cooperation: the leader moves first, and the follower optimises in reply (Stackelberg).

The follower's linear or convex quadratic program is replaced by its optimality conditions. Ties favour
the leader. A level's objective is the weighted sum of its unclipped memberships.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fgpcore import solvers
from fgpcore.basics import tolerances
from fgpcore.basics.errors import listing, quote
from fgpcore.basics.numbers import short
from fgpcore.crisp.classes import QUADRATIC_GOALS
from fgpcore.crisp.curvature import is_concave
from fgpcore.crisp.functions import Mask, Quadratic, Vector
from fgpcore.diagnosis.finding import NoPlan
from fgpcore.model.alpha_cut import CrispProblem
from fgpcore.model.problem import Problem
from fgpcore.solvers import Answer, Criterion, Follower, Subproblem
from fgpcore.steps.goals import FuzzyGoal
from fgpcore.steps.ranges import Needs
from fgpcore.steps.stages import Method, Run, Stage

_MOST_LOOKS = 3


def _run(run: Run) -> None:
    top, bottom = run.problem.levels
    criteria: dict[int, list[Criterion]] = {top: [], bottom: []}
    for goal in run.goals:
        weight = run.weight_of(goal)
        criteria[goal.owner.level].append(Criterion((goal.membership,), weight, cap=math.inf, name=goal.name))
    run.budget.report("Solving for the leader, given the follower's replies")
    leaders = {c.name: None for c in run.problem.constraints if c.owner and c.owner.level == top}
    space = run.space()
    follower = Follower(
        sum((own.pieces[0].parametric(0.0, None) * own.weight for own in criteria[bottom]), Quadratic()),
        _followers_columns(run.problem, space.region.names),
        [at for at, name in enumerate(space.region.row_names) if name not in leaders],
    )
    starts = [goal.range.top.x for goal in run.goals]
    subproblem = Subproblem(
        space, _in_local_units(run, criteria[top]), (), starts, "total", follower=follower
    )
    answer = solvers.solve(subproblem, run.budget)
    if follower.objective.degree == 2:
        answer = _looked_at_closely(run, subproblem, answer)
    if answer.status in ("feasible", "stopped"):
        run.messages += _missing_bounds(subproblem)
    if answer.point is not None:
        run.goals = [_with_real_best(run, goal, answer.x) for goal in run.goals]
        shown = replace(subproblem, criteria=criteria[top] + criteria[bottom])
        run.stages.append(Stage(bottom, answer, shown, label="Leader and follower"))
    elif answer.status == "stopped" or subproblem.space.anywhere(run.budget).status == "infeasible":
        raise run.failure(bottom, answer, [], [])
    elif answer.status == "infeasible" and leaders:
        raise NoPlan(
            "infeasible",
            "Whatever the leader chooses, the follower has no best reply that meets "
            f"{listing(map(quote, leaders))}. Loosen that, or make it a shared constraint.",
            conflict=list(leaders),
        )
    else:
        side = (
            "The leader's objective"
            if answer.status == "unbounded"
            else "Whatever the leader does, the follower's objective"
        )
        raise NoPlan("unbounded", f"{side} can improve without limit. Give the variables upper bounds.")


def _missing_bounds(subproblem: Subproblem) -> list[str]:
    """Return a sentence that names the variables without which the leader's products cannot be bounded."""
    lower, upper = subproblem.space.bounds
    factors = sorted({int(at) for piece in subproblem.pieces for at in piece.numerator.pairs.ravel()})
    names = [subproblem.region.names[at] for at in factors if math.isinf(upper[at] - lower[at])]
    if not names:
        return []
    return [f"The search needs a min and a max for {listing(names, 4)}, which the leader's goals multiply."]


def _followers_columns(problem: Problem, names: Sequence[str]) -> Mask:
    """Hidden columns are the follower's: where they do not care, ties favour the leader."""
    owners = problem.owners
    return np.array([name not in owners or owners[name].level == problem.levels[1] for name in names])


def _is_concave_in(function: Quadratic, columns: Mask) -> bool:
    """Return whether it is concave while all other columns stand still."""
    is_own = columns[function.pairs].all(axis=1)
    return is_concave(Quadratic(pairs=function.pairs[is_own], weights=function.weights[is_own]))


def _in_local_units(run: Run, criteria: list[Criterion]) -> list[Criterion]:
    """Under loose limits, a leader's whole choice would lie within the gap."""
    goals = [goal for goal in run.goals if goal.owner.level == run.problem.levels[0]]
    unit = max(run.weight_of(goal) * goal.as_membership.unit_near(goal.range.top.x) for goal in goals) or 1.0
    return [replace(own, pieces=((own.pieces[0] - 1.0) * (1 / unit),)) for own in criteria]


def _looked_at_closely(run: Run, subproblem: Subproblem, answer: Answer) -> Answer:
    """Solve again at the plan's own scale, since a quadratic's reply may lie far inside loose bounds."""
    for _ in range(_MOST_LOOKS):
        if answer.point is None or not answer.proven:
            break
        x, space = answer.x, subproblem.space
        unit = max(own.weight * space.local_scale(own.pieces[0], x) for own in subproblem.criteria)
        if not 0 < tolerances.LOOSE_FOR_SCIP * unit < 1:
            break
        criteria = [
            replace(own, pieces=(own.pieces[0] - own(x),)) * (1 / unit) for own in subproblem.criteria
        ]
        subproblem = replace(subproblem, criteria=criteria, starts=[x])
        again = solvers.solve(subproblem, run.budget)
        if again.point is None or subproblem.score(again.x) < -run.budget.gap:
            return replace(answer, status="feasible", gap=math.inf)
        answer = again
    return answer


def _with_real_best(run: Run, goal: FuzzyGoal, x: Vector) -> FuzzyGoal:
    """For a goal that only the other side's moves bound, its value in the plan stands in for a best."""
    if math.isfinite(goal.range.best) or run.problem.goal_terms(goal.name).best is not None:
        return goal
    value, is_alone = goal.ratio(x), len(run.problem.goals_of(goal.owner.name)) == 1
    run.messages.append(
        f"Goal {quote(goal.name)} has no best value of its own, so its value in this plan, {short(value)}, "
        f"counts as fully met.{' Set a best value to weigh it against the others.' * (not is_alone)}"
    )
    is_better = goal.range.goal.sign * (value - goal.worst) > 0
    if is_better or run.problem.goal_terms(goal.name).worst is None:
        return replace(goal, best=value, worst=goal.worst if is_better else value)
    return replace(goal, best=goal.worst)


def _objection(problem: Problem, crisp: CrispProblem) -> str | None:
    if len(problem.levels) != 2:
        return f"it needs exactly two levels, and this problem has {len(problem.levels)}"
    followers = problem.makers_on(problem.levels[1])
    if len(followers) > 1:
        return f"it needs one follower, and the lower level has {len(followers)} decision makers"
    goals = [goal for goal in crisp.goals if goal.owner == followers[0]]
    if ratios := [quote(goal.name) for goal in goals if goal.ratio.denominator.degree]:
        return f"the follower's goals must be linear or quadratic, and no ratios, unlike {listing(ratios, 4)}"
    own = _followers_columns(problem, crisp.region.names)
    for goal in goals:
        if not _is_concave_in(goal.ratio.parametric(0.0, None) * goal.sign, own):
            return (
                f"the follower's goal {quote(goal.name)} is not {'concave' if goal.maximize else 'convex'}"
                " in the follower's own variables, so its best reply cannot be told from a local one"
            )
    if whole := [name for name in followers[0].controls if problem.variables[name].integer]:
        return f"the follower's variables must be continuous, unlike {listing(whole, 4)}"
    if exact := [quote(column.text) for column in problem.layout.hidden.values() if column.is_exact]:
        return f"the follower's problem must be convex, and {exact[0]} takes a yes-or-no choice"
    return None


METHOD = Method(
    "No cooperation (Stackelberg)",
    "The leader moves first, and the follower replies in its own interest alone.",
    _run,
    QUADRATIC_GOALS,
    frozenset({"weight"}),
    _objection,
    needs=Needs(finite_bests=False),
)
