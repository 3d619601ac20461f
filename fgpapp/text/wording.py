"""Plain words for the settings and statuses, with the field's term second."""

from fgpcore.basics import listing, short, tolerances, with_unit
from fgpcore.model import Problem
from fgpcore.steps import Result

AGGREGATES = {
    "maxmin": "Protect the worst-off goal (max-min)",
    "sum": "Most satisfaction in total (sum)",
    "distance": "Closest to everyone's ideal (distance)",
    "blend": "Between the total and the worst-off (blend)",
}
SHAPES = {
    "": "Evenly",
    "diminishing": "Quickly at first (diminishing returns)",
    "s-curve": "Most in the middle (S-curve)",
    "exponential": "Ever faster, or ever slower (exponential)",
    "hyperbolic": "Smoothly, most in the middle (hyperbolic)",
}
LIMITS = {
    "range": "Its worst over all plans (range)",
    "payoff": "Its worst at another's optimum (payoff)",
}
_STATUSES = {
    "infeasible": "No plan meets all the requirements (infeasible).",
    "unbounded": "A goal has no best value (unbounded).",
    "undefined": "A goal divides by zero (undefined).",
    "stopped": "No plan was found (stopped).",
}


def status_sentence(result: Result) -> str:
    if result.status == "optimal":
        subject = "Proven best" if result.method == "exact" else "Proven best for this method's own model"
        gap = f", gap {short(result.gap, 2)}" if (result.gap or 0) > tolerances.NEGLIGIBLE else ""
        return f"{subject} (optimal{gap})."
    if result.status == "feasible":
        return (
            "The best plan found so far; not proven best "
            f"(feasible{'' if result.gap is None else f', gap {short(result.gap, 2)}'})."
        )
    return _STATUSES[result.status]


def answer_text(accepted: bool, origin: str) -> str:
    return ("accepted" if accepted else "rejected") + f" ({origin})" * bool(origin)


def variable_title(problem: Problem, name: str) -> str:
    entry = problem.variables[name]
    title = problem.variable_title(name) if problem.layout.variables.family_of(name) else entry.label
    return (title or name) + (f" ({entry.unit})" if entry.unit else "")


def goal_with_unit(problem: Problem, name: str) -> str:
    unit = "".join(objective.statement.unit for objective in problem.objectives_under(name)[:1])
    return problem.goal_title(name) + f" ({unit})" * bool(unit)


def need_text(problem: Problem, goal: str, need: float) -> str:
    """Return a need in words, as in “income of at least $120,000”."""
    if goal not in problem.goals:  # the problem has been edited since
        return f"{goal} of {short(need, 6)}"
    objective = problem.goals[goal]
    amount = with_unit(need, objective.statement.unit, 6)
    return f"{problem.goal_title(goal)} of at {'least' if objective.maximize else 'most'} {amount}"


def binding_text(problem: Problem, result: Result, most: int) -> str:
    """Equalities are always binding, so in a family they are not worth naming."""
    rows = problem.layout.rows
    names = (
        name
        for name in result.binding
        if problem.layout.by_row[name].sense != "=" or not rows.family_of(name)
    )
    return listing(rows.summary(names, 2, problem.constraint_title), most)


def count(number: int, noun: str) -> str:
    """“1 level”, “3 levels”."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
