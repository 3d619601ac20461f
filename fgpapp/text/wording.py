"""Plain words for the settings and statuses, with the field's term second."""

from fgpcore.basics.numbers import short
from fgpcore.model.problem import Problem
from fgpcore.steps.result import Result

READINGS = {
    "optimistic": (
        "Optimistic",
        "A constraint counts as met if some plausible numbers meet it. This allows the most plans.",
    ),
    "cautious": ("Cautious", "A constraint must be met for all plausible numbers. This is the safest."),
    "three-point": (
        "Three-point",
        "A constraint must be met with all its numbers low, all likely, and all high.",
    ),
}
AGGREGATES = {
    "maxmin": "Protect the worst-off goal (max-min)",
    "sum": "Most satisfaction in total (sum)",
    "distance": "Closest to everyone's ideal (distance)",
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
        return f"{subject} (optimal{f', gap {short(result.gap, 2)}' if result.gap else ''})."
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
    return (entry.label or name) + (f" ({entry.unit})" if entry.unit else "")


def count(number: int, noun: str) -> str:
    """“1 level”, “3 levels”."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
