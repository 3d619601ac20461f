"""The table of methods, and what each makes of a problem's preferences."""

from typing import Any

from fgpcore.basics.errors import InputError, listing, quote
from fgpcore.methods import baky, exact, kumar_rakshit, osman, pramanik_dey, saraj_sadeghi, stackelberg
from fgpcore.model.alpha_cut import class_of, cut
from fgpcore.model.problem import Problem
from fgpcore.steps.stages import Method

METHODS: dict[str, Method] = {
    "exact": exact.METHOD,
    "pramanik-dey": pramanik_dey.METHOD,
    "baky-1": baky.FIRST,
    "baky-2": baky.SECOND,
    "saraj-sadeghi": saraj_sadeghi.METHOD,
    "kumar-rakshit": kumar_rakshit.METHOD,
    "osman": osman.METHOD,
    "stackelberg": stackelberg.METHOD,
}


def method_of(problem: Problem) -> Method:
    return METHODS[problem.preferences.method]


def objection(problem: Problem, method: str) -> str | None:
    """Why the method does not apply, or None if it does."""
    if problem.pins and method != "exact":
        return "it cannot hold a decision at a pin"
    targets = [quote(objective.name) for objective in problem.objectives if objective.is_target]
    if targets and "target" not in METHODS[method].uses:
        return f"it only maximizes or minimizes, and cannot aim at the target {listing(targets, 4)}"
    takes = METHODS[method].takes
    return takes.refusal(class_of(problem)) or METHODS[method].objection(problem, cut(problem, takes))


def require_method(problem: Problem) -> None:
    method = problem.preferences.method
    if reason := objection(problem, method):
        raise InputError(f"the {method} method does not apply: {reason}", "Choose another, such as exact.")


def unused_preferences(problem: Problem) -> list[str]:
    """A sentence for each kind of stated preference that will have no effect."""
    chosen = problem.preferences
    method, decisions = METHODS[chosen.method], chosen.decisions
    settings: list[tuple[str, Any]] = [*chosen.goals.items(), *decisions.items(), *chosen.constraints.items()]
    stated = {
        "at_least": ("minimum satisfactions (at_least)", [n for n, g in chosen.goals.items() if g.at_least]),
        "need": ("needs", [n for n, g in chosen.goals.items() if g.need is not None]),
        "tolerance": ("tolerances (below, above)", [n for n, d in decisions.items() if d.has_tolerance]),
        "value": ("preferred values (value)", [n for n, d in decisions.items() if d.value is not None]),
        "shape": ("shapes (points, shape)", [n for n, g in chosen.goals.items() if g.points or g.shape]),
        "priority": ("priorities", [n for n, s in settings if s.priority not in (None, 1)]),
        "soft": (
            "constraints' tolerances",
            [n for n, c in chosen.constraints.items() if c.is_soft],
        ),
    }
    notes = [
        f"The {chosen.method} method does not use {words}, so these are ignored for {listing(names)}."
        for key, (words, names) in stated.items()
        if names and key not in method.uses
    ]
    if chosen.aggregate and chosen.aggregate not in method.aggregates:
        notes.append(
            f"The {chosen.method} method does not use the aggregate “{chosen.aggregate}”, so it is ignored."
        )
    steered = dict.fromkeys(
        name for key in ("tolerance", "value") if key in method.uses for name in stated[key][1]
    )
    levels = {
        name: min(problem.owners[one].level for one in problem.layout.variables.elements(name))
        for name in steered
    }
    if lowest := [name for name in steered if levels[name] == problem.levels[-1]]:
        notes.append(
            f"No level lies below the owner of {listing(lowest)}, so a tolerance or value there has no "
            "effect."
        )
    loose = [name for name in steered if name not in lowest and not _has_tolerance(problem, name)]
    if loose and "tolerance" in method.uses:
        notes.append(
            f"A preferred value with no tolerance leaves {listing(loose)} free. Set below and above to hold "
            "it."
        )
    return notes


def _has_tolerance(problem: Problem, name: str) -> bool:
    return any(problem.decision(single).has_tolerance for single in problem.layout.variables.elements(name))
