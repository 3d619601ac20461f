"""What α does to each goal and to the plan, as a table with a column for each α."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fgpapp.text.grids import carried_over
from fgpapp.text.tables import Table
from fgpcore.analysis import broken_when_likely
from fgpcore.basics import with_unit, without_round_off
from fgpcore.model import Problem
from fgpcore.steps import Result

_MOST_GOALS, _MOST_DECISIONS = 12, 4
BROKEN = "Limits broken if the likely numbers come true"


class _Line(NamedTuple):
    title: str
    unit: str
    values: list[float | None]

    @property
    def movement(self) -> float:
        known = [value for value in self.values if value is not None] or [0.0]
        return (max(known) - min(known)) / (max(map(abs, known)) or 1.0)

    @property
    def cells(self) -> list[str]:
        scale = max((abs(value) for value in self.values if value is not None), default=0.0)
        shown = (None if own is None else without_round_off(own, scale) for own in self.values)
        return [self.title, *("no plan" if own is None else with_unit(own, self.unit) for own in shown)]


def compared_alphas(alpha: float) -> list[float]:
    """Return both ends, with the present α between them, or else the middle."""
    return [0.0, alpha if 0 < alpha < 1 else 0.5, 1.0]


def alpha_table(problem: Problem, results: Sequence[Result]) -> tuple[Table, bool]:
    """Return the table, and whether it holds only the lines that move most."""
    goals = [
        _Line(
            problem.goal_title(name),
            objective.statement.unit,
            [result.goals[name].value if result.has_plan else None for result in results],
        )
        for name, objective in problem.goals.items()
    ]
    decisions = list(_decisions(problem, results))
    kept = [*_moving_most(goals, _MOST_GOALS), *_moving_most(decisions, _MOST_DECISIONS)]
    rows = [
        ["The compromise at", *(f"α = {result.alpha:g}" for result in results)],
        *(line.cells for line in kept),
    ]
    if problem.layout.has_fuzzy_rows:
        counts = (f"{len(broken_when_likely(problem, r.variables)):,}" if r.has_plan else "" for r in results)
        rows.append([BROKEN, *counts])
    return rows, len(kept) < len(goals) + len(decisions)


def _moving_most(lines: Sequence[_Line], most: int) -> list[_Line]:
    kept = sorted(range(len(lines)), key=lambda at: -lines[at].movement)[:most]
    return [lines[at] for at in sorted(kept)]


def _decisions(problem: Problem, results: Sequence[Result]) -> Iterator[_Line]:
    """Yield each single decision, and each table's total, or its largest cell if it does not add up."""
    for name, cells in problem.layout.variables.grouped(problem.variables).items():
        title, entry = problem.variable_title(name), problem.variables[cells[0]]
        is_table = len(cells) > 1
        adds_up = not (
            is_table and (carried_over(problem, name) or problem.layout.variables.alternatives_in(name))
        )
        if is_table:
            title += ", in all" if adds_up else ", at most"
        plans = (
            [result.variables[cell] for cell in cells] if result.has_plan else None for result in results
        )
        values = [None if own is None else math.fsum(own) if adds_up else max(own) for own in plans]
        yield _Line(title, entry.unit, values)
