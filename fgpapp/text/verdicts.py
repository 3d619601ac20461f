"""A result in plain sentences: who gave up most, and the leader's check."""

from __future__ import annotations

from fgpapp.text.comparing import value_text
from fgpapp.text.neutral import furthest_short, has_neutral, shares_given_up
from fgpcore.basics import listing, percent, short, tolerances, with_unit
from fgpcore.model import Problem
from fgpcore.steps import Record, Result


class Check(Record):
    passed: bool
    text: str


def who_gave_up_most(problem: Problem, result: Result) -> list[str]:
    """Return sentences that rest on the neutral scale, so that no stated limit can change them."""
    sentences = _standing(problem, result) if has_neutral(result) else [_real_values(problem, result)]
    if result.decisions:
        name, decision = min(result.decisions.items(), key=lambda item: item[1].satisfaction)
        if decision.satisfaction < 1 - tolerances.HALF_A_POINT:
            used = (
                f"{percent(1 - decision.satisfaction)} of the tolerance"
                if decision.satisfaction
                else "all of the tolerance or more"
            )
            sentences.append(
                f"{problem.owners[name].name} wanted {problem.variable_title(name)} at "
                f"{short(decision.value)}; it moved to "
                f"{short(result.variables[name])}, which uses {used}."
            )
    return sentences + _broken_rows(problem, result)


def _standing(problem: Problem, result: Result) -> list[str]:
    worst_off = furthest_short(result)
    if not worst_off:
        return ["Nobody gave up anything: every goal is at its best."]
    makers = list(dict.fromkeys(problem.goals[name].owner.name for name in worst_off))
    titles, goal = [problem.goal_title(name) for name in worst_off], result.goals[worst_off[0]]
    if len(worst_off) == 1:
        assert goal.neutral_scale is not None
        objective = problem.goals[worst_off[0]]
        unit, aim = objective.statement.unit, "target" if objective.is_target else "best"
        sentences = [
            f"{makers[0]} gave up most: {titles[0]} is {with_unit(goal.value, unit)}, against a {aim} of "
            f"{with_unit(goal.neutral_scale.best, unit)}, which is {percent(goal.neutral)} on the "
            "neutral scale."
        ]
    else:
        is_everyone = len(makers) == len(problem.decision_makers) > 1
        sentences = [
            f"{listing(makers, 4)} gave up {'equally' if is_everyone else 'most'}: {listing(titles, 4)} "
            f"are each at {percent(goal.neutral)} on the neutral scale."
        ]
    given = shares_given_up(result)
    top = min(given, key=given.__getitem__)
    if top not in worst_off:
        sentences.append(
            f"The goal that fares best is {problem.goal_title(top)} ({problem.goals[top].owner.name}), at "
            f"{percent(result.goals[top].neutral)}."
        )
    return sentences


def _real_values(problem: Problem, result: Result) -> str:
    """Return what each goal gets. With no neutral scale, nobody is said to have given up most."""
    parts = (
        f"{problem.goal_title(name)} {value_text(problem, result, name)}" for name in result.satisfactions
    )
    return f"The plan gives {listing(parts, 4)}."


def _broken_rows(problem: Problem, result: Result) -> list[str]:
    parts = []
    for name, row in sorted(result.soft_constraints.items(), key=lambda item: item[1].satisfaction):
        if row.satisfaction < 1 - tolerances.SHOWN:
            amount = with_unit(row.broken_by, problem.layout.by_row[name].statement.unit)
            parts.append(
                f"{problem.constraint_title(name)} by {amount} ({percent(1 - row.satisfaction)} of its "
                "tolerance)"
            )
    return [f"The plan breaks {listing(parts, 3)}."] if parts else []


def level_satisfactions(result: Result) -> dict[int, float]:
    """A level is as satisfied as its least satisfied goal."""
    levels: dict[int, float] = {}
    for maker in result.decision_makers.values():
        levels[maker.level] = min(levels.get(maker.level, 1.0), maker.satisfaction)
    return levels


def leader_check(problem: Problem, result: Result) -> list[Check]:
    wanted, levels = problem.preferences.balance, level_satisfactions(result)
    own, checks = levels.pop(min(levels)), []
    if wanted.at_least is not None:
        passed = own >= wanted.at_least - tolerances.NEGLIGIBLE
        text = (
            f"The leader's satisfaction, {percent(own)}, {'meets' if passed else 'is below'} their minimum "
            f"of {percent(wanted.at_least)}."
        )
        checks.append(
            Check(
                passed=passed,
                text=text if passed else f"{text} Raise the minimum satisfaction of the leader's goals.",
            )
        )
    if wanted.ratio_min is None and wanted.ratio_max is None:
        return checks
    for level, met in levels.items():
        said = (
            f"Level {level}'s satisfaction is {met / own:.2f} times the leader's"
            if own
            else f"Level {level} has {percent(met)} and the leader nothing"
        )
        if wanted.ratio_min is not None and met < wanted.ratio_min * own - tolerances.NEGLIGIBLE:
            advice = (
                "The leader should ask for less: lower their minimum satisfactions or weights, or widen "
                "their tolerances."
            )
            checks.append(
                Check(passed=False, text=f"{said}, below the lowest ratio of {wanted.ratio_min:g}. {advice}")
            )
        elif wanted.ratio_max is not None and met > wanted.ratio_max * own + tolerances.NEGLIGIBLE:
            advice = (
                "The leader should ask for more: raise their minimum satisfactions or weights, or narrow "
                "their tolerances."
            )
            checks.append(
                Check(passed=False, text=f"{said}, above the highest ratio of {wanted.ratio_max:g}. {advice}")
            )
        else:
            checks.append(Check(passed=True, text=f"{said}, which is within the range."))
    return checks


def published_verdict(problem: Problem, result: Result) -> str:
    """How the recomputed plan stands to the one that the paper prints."""
    published = problem.document.published
    assert published is not None
    gaps = {
        name: abs(result.variables[name] - value)
        for name, value in published.variables.items()
        if name in result.variables
    }
    name = max(gaps, key=gaps.__getitem__, default="")
    if not name or gaps[name] < tolerances.SHOWN:
        return "The recomputed plan is the same as the published one."
    return (
        f"The recomputed plan differs from the published one, by at most {short(gaps[name], 2)} (in {name})."
    )
