"""A checked plan and a baseline, in sentences and tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from fgpapp.text.tables import Table, without_empty_columns
from fgpapp.text.wording import count, goal_with_unit
from fgpcore.analysis import Checked, goal_values
from fgpcore.basics import listing, tolerances, with_unit
from fgpcore.model import Problem
from fgpcore.steps import Plan, Result

NO_CHANGE = "no change"


class Compared(NamedTuple):
    """A baseline, valued with the numbers of the problem that it is shown beside."""

    name: str
    plan: Plan
    values: dict[str, float | None]

    def satisfactions_on(self, result: Result) -> dict[str, float]:
        known = ((name, self.values.get(name)) for name in result.goals)
        return {
            name: 0.0 if own is None else float(result.goals[name].satisfaction_at(own))
            for name, own in known
        }


def compared_with(problem: Problem, name: str, plan: Plan) -> Compared | None:
    """Return None if the problem has gained decisions that the plan lacks."""
    if not plan.keys() >= problem.variables.keys():
        return None
    own = {variable: plan[variable] for variable in problem.variables}
    return Compared(name, own, goal_values(problem, own))


def baseline_name(name: str, own: Checked) -> str:
    """Return its name with what a reader must know before comparing anything with it."""
    parts = (
        [f"{len(own.chosen):,} of its {len(own.variables):,} numbers were filled in by the solver"]
        if own.chosen
        else []
    )
    if own.broken:
        parts.append(f"it breaks {count(len(own.broken), 'rule')}")
    return f"{name} ({'; '.join(parts)})" if parts else name


def verdict(own: Checked) -> str:
    return (
        f"This plan breaks {count(len(own.broken), 'rule')}." if own.broken else "This plan keeps every rule."
    )


def chosen_sentence(problem: Problem, own: Checked) -> str:
    parts = []
    for name, cells in problem.layout.variables.grouped(own.chosen).items():
        is_whole = len(cells) == len(problem.layout.variables.elements(name))
        parts.append(problem.variable_title(name) + ("" if is_whole else f" ({count(len(cells), 'cell')})"))
    how = "to break the least, and then for the best compromise" if own.broken else "for the best compromise"
    return f"Not given, and so chosen {how}: {listing(parts, 6)}." if parts else ""


def better_sentence(problem: Problem, own: Checked) -> str:
    if own.better:
        has_tolerances = any(chosen.has_tolerance for chosen in problem.preferences.decisions.values())
        aside = " It may go beyond the levels' tolerances." if has_tolerances else ""
        return f"Another plan keeps every rule, leaves no goal worse off, and makes some better.{aside}"
    if not own.is_unbeaten:
        return "No plan that is better for all was found, but that is not proven."
    return "No plan that keeps the rules is better for one goal without being worse for another."


def change_text(problem: Problem, goal: str, before: float | None, after: float | None) -> str:
    """As in “+$1,200 (+4%)”."""
    if before is None or after is None:
        return ""
    if abs(after - before) <= tolerances.NEGLIGIBLE * max(abs(before), abs(after)):
        return NO_CHANGE
    sign, unit = "+" if after > before else "−", problem.goals[goal].statement.unit
    text = sign + with_unit(abs(after - before), unit)
    share = 100 * abs(after - before) / abs(before) if before and before * after >= 0 else 0.0
    return f"{text} ({sign}{share:,.{0 if share >= 10 else 1}f}%)" if share else text


def _is_better(problem: Problem, goal: str, result: Result, before: float) -> bool:
    own, objective = result.goals[goal], problem.goals[goal]
    after = own.value or 0.0
    if objective.is_target:
        return abs(after - own.best) < abs(before - own.best)
    return (after > before) == objective.maximize


def goals_table(problem: Problem, own: Checked, others: Mapping[str, Mapping[str, float | None]]) -> Table:
    """`others` are the values of further plans, by their titles. Each gets its change too."""
    head = [
        "Goal",
        "Of",
        "This plan",
        "Satisfaction",
        *(text for title in others for text in (title, "Change")),
    ]
    rows = []
    for name, goal in own.goals.items():
        value = "no value" if goal.value is None else goal.value
        row = [goal_with_unit(problem, name), problem.goals[name].owner.name, value, goal.satisfaction]
        for values in others.values():
            row += [values.get(name), change_text(problem, name, goal.value, values.get(name))]
        rows.append(row)
    return without_empty_columns([head, *rows])


def baseline_table(problem: Problem, result: Result, baseline: Compared) -> Table:
    rows: Table = [["Goal", "Of", "Baseline", "This plan", "Change"]]
    for name, goal in result.goals.items():
        owner, before = problem.goals[name].owner.name, baseline.values.get(name)
        rows.append(
            [
                goal_with_unit(problem, name),
                owner,
                before,
                goal.value,
                change_text(problem, name, before, goal.value),
            ]
        )
    return rows


def judged_change(problem: Problem, goal: str, result: Result, baseline: Compared) -> tuple[str, str]:
    """Return the change from the baseline, and "better", "worse" or nothing."""
    before = baseline.values.get(goal)
    text = change_text(problem, goal, before, result.goals[goal].value)
    if before is None or text in ("", NO_CHANGE):
        return text, ""
    return text, "better" if _is_better(problem, goal, result, before) else "worse"
