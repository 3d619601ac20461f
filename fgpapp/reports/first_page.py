"""The first page of a report, which a board can read alone: in labels, and with rounded figures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from fgpapp.text.checked import Compared, judged_change
from fgpapp.text.comparing import value_text
from fgpapp.text.grids import carried_over, grid_of
from fgpapp.text.neutral import NEUTRAL, NEUTRAL_NOTE, neutral_on
from fgpapp.text.tables import Table, without_empty_columns
from fgpapp.text.wording import status_sentence
from fgpcore.basics import listing, percent, with_unit, without_round_off
from fgpcore.model import Problem
from fgpcore.steps import Result

_MOST_DECISIONS = 8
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


def decision_sentence(problem: Problem, result: Result) -> str:
    """Give each single decision, and the total of each table of them."""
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
        elif entry.integer and entry.max == 1:
            parts.append(f"{label} {round(sum(values)):,} of {len(values):,}")
        elif carried_over(problem, name):
            parts.append(f"{label} up to {with_unit(without_round_off(max(values), scale), family.unit)}")
        else:
            parts.append(
                f"{label} {with_unit(without_round_off(math.fsum(values), scale), family.unit)} in all"
            )
    return f"The plan: {listing(parts, _MOST_DECISIONS)}."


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
    return f"Numbers that are only roughly known were taken {side}, at a plausibility α of {chosen.alpha:g}."
