"""The first page of a report, which a board can read alone: in labels, and with rounded figures."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fgpapp.text.checked import Compared, judged_change
from fgpapp.text.comparing import value_text
from fgpapp.text.grids import carried_over, grid_of
from fgpapp.text.neutral import NEUTRAL, NEUTRAL_NOTE, neutral_on
from fgpapp.text.tables import Table, without_empty_columns
from fgpapp.text.wording import binding_text, status_sentence
from fgpcore.analysis import full_constraints
from fgpcore.basics import listing, percent, with_unit, without_round_off
from fgpcore.formulas import members_of
from fgpcore.model import Problem
from fgpcore.steps import Result

_MOST_DECISIONS = 8
_SHORT_PLAN = 12  # numbers
MOST_GOALS = 14
_READINGS = {
    "optimistic": "on their hopeful side",
    "cautious": "on their cautious side",
    "three-point": "at their low, likely and high values",
    "expected": "near their expected values",
}


class FirstPage(NamedTuple):
    title: str
    decision: str
    agreement: str = ""
    conditions: Sequence[str] = ()
    outcomes: Sequence[Sequence[str]] = ()
    outcomes_note: str = ""
    dearest_limits: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    full_limits: str = ""


def is_short(problem: Problem) -> bool:
    """Say whether the plan fits on the first page in full."""
    return len(problem.variables) <= _SHORT_PLAN


def decision_sentence(problem: Problem, result: Result) -> str:
    """Give a short plan in full. Of a longer one, give each single decision and the total of each table."""
    if not result.has_plan:
        return status_sentence(result)
    parts, scale = [], max(map(abs, result.variables.values()))
    for name, cells in problem.layout.variables.grouped(problem.variables).items():
        entry, family = problem.variables[cells[0]], problem.layout.variables.by_name.get(name)
        label = (family.label if family else entry.label) or name.replace("_", " ")
        values = [result.variables[cell] for cell in cells]
        if family is None:
            parts.append(f"{label} {with_unit(without_round_off(values[0], scale), entry.unit)}")
        elif not any(without_round_off(value, scale) for value in values):
            parts.append(f"{label} none")
        elif alternatives := problem.layout.variables.alternatives_in(name):
            totals = grid_of(problem, family, result.variables, alternatives).values
            low, high = (
                with_unit(without_round_off(own, scale), family.unit) for own in (totals.min(), totals.max())
            )
            parts.append(
                f"{label} {low}" if low == high else f"{label} {low} to {high} (by {listing(alternatives)})"
            )
        elif is_short(problem):
            own = {cell: without_round_off(result.variables[cell], scale) for cell in cells}
            parts.append(f"{label}: {_cells_text(problem, own, family.unit)}")
        elif entry.integer and entry.max == 1:
            parts.append(f"{label} {round(sum(values)):,} of {len(values):,}")
        elif carried_over(problem, name):
            parts.append(f"{label} up to {with_unit(without_round_off(max(values), scale), family.unit)}")
        else:
            parts.append(
                f"{label} {with_unit(without_round_off(math.fsum(values), scale), family.unit)} in all"
            )
    if not is_short(problem):
        return f"The plan: {listing(parts, _MOST_DECISIONS)}."
    return f"The plan: {'; '.join(parts) if problem.sets else listing(parts, _SHORT_PLAN)}."


def _cells_text(problem: Problem, values: Mapping[str, float], unit: str) -> str:
    """Of yes-or-no choices, those that are taken."""
    titles = {cell: " · ".join(members_of(cell)) for cell in values}
    if all(
        problem.variables[cell].integer
        and (problem.variables[cell].min, problem.variables[cell].max) == (0, 1)
        for cell in values
    ):
        return listing([titles[cell] for cell, value in values.items() if value], _SHORT_PLAN)
    return ", ".join(f"{titles[cell]} {with_unit(value, unit)}" for cell, value in values.items())


def full_limits(problem: Problem, result: Result) -> str:
    """Name the constraints that leave the plan no room."""
    full = result.model_copy(update={"binding": full_constraints(problem, result)})
    names = binding_text(problem, full, _MOST_DECISIONS)
    return f"No room is left in {names}." if names else ""


def outcomes(problem: Problem, result: Result, baseline: Compared | None) -> tuple[Table, str]:
    """Return what each party gets, and a note for under it. Of many goals, the worst-off are kept."""
    met, neutral = result.satisfactions, neutral_on(result, result)
    kept = set(sorted(met, key=(neutral or met).__getitem__)[:MOST_GOALS])
    rows = []
    for name in (name for name in met if name in kept):
        owner, before = problem.goals[name].owner.name, baseline.values.get(name) if baseline else None
        rows.append(
            [
                owner,
                problem.goal_title(name)
                .removesuffix(f" · {owner}")
                .removesuffix(f"[{owner}]")
                .replace("_", " "),
                "" if before is None else with_unit(before, problem.goals[name].statement.unit),
                value_text(problem, result, name),
                ", ".join(filter(None, judged_change(problem, name, result, baseline))) if baseline else "",
                percent(met[name]),
                percent(neutral[name]) if neutral else "",
            ]
        )
    notes = [f"The baseline is “{baseline.name}”, valued with the same numbers."] if baseline else []
    notes.append("Satisfaction runs from 0% at a goal's worst acceptable value to 100% at its best.")
    if neutral:
        notes.append(NEUTRAL_NOTE)
    if len(met) > len(kept):
        notes.append(f"These are the worst-off of {len(met):,} goals, which are all listed further on.")
    head = ["Who", "Goal", "Baseline", "This plan", "Change", "Satisfaction", NEUTRAL]
    return without_empty_columns([head, *rows]) if rows else [], " ".join(notes)


def rough_numbers(problem: Problem) -> str:
    chosen = problem.preferences
    if not problem.is_fuzzy:
        return ""
    side = _READINGS.get(chosen.reading, f"by the {chosen.reading} reading")
    taken = f"Numbers that are only roughly known were taken {side}"
    if chosen.reading == "expected":
        return f"{taken}. How surely a constraint must hold (α) is {chosen.alpha:g}, where 0.5 is neutral."
    return f"{taken}, at a plausibility α of {chosen.alpha:g}."
