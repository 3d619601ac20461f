"""A family of variables in a plan, as a grid with totals."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.formulas import Sets, members_of
from fgpcore.model import Family, Problem

_PERIOD = re.compile(
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)|.*\d$", re.I
)
_TIME = re.compile(r"hour|day|week|month|quarter|season|year|period|time|stage|shift|^t$", re.IGNORECASE)
_MOST_ACROSS = 1000


@dataclass(frozen=True)
class Grid:
    down: Sequence[str]  # sets
    across: str | None
    rows: Sequence[tuple[str, ...]]
    columns: Sequence[str]
    values: np.ndarray  # NaN where there is no variable

    def table(self, totals: bool = True) -> list[list[Any]]:
        """Headings, then rows. An absent variable is None."""
        values, rows, columns = self.values, list(self.rows), list(self.columns)
        if totals and len(columns) > 1:
            values, columns = np.column_stack([values, _total(values, 1)]), [*columns, "Total"]
        if totals and len(rows) > 1:
            values, rows = (
                np.vstack([values, _total(values, 0)]),
                [*rows, ("Total", *[""] * (len(self.down) - 1))],
            )
        cells = np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]
        corner = [*self.down[:-1], f"{self.down[-1]} \\ {self.across}" if self.across else self.down[-1]]
        return [[*corner, *columns], *([*labels, *row] for labels, row in zip(rows, cells, strict=True))]


def _total(values: np.ndarray, axis: int | tuple[int, ...]) -> np.ndarray:
    """Changes that cancel add up to 0, not to their rounding."""
    total = np.nansum(values, axis)
    total = np.where(abs(total) <= tolerances.SETTLED_LOCAL * np.nansum(abs(values), axis), 0.0, total)
    return np.where(np.isnan(values).all(axis), np.nan, total)


def grid_of(
    problem: Problem,
    family: Family,
    plan: Mapping[str, float],
    down: Sequence[str] | None = None,
    across: str | None = None,
    held: Mapping[str, str] | None = None,
) -> Grid:
    """By default all sets are shown, the last across. One that is neither shown nor `held` is added up."""
    sets, own = problem.sets, family.sets
    if down is None:
        is_across = len(own) > 1 and len(sets.members[own[-1]]) <= _MOST_ACROSS
        down, across = (own[:-1], own[-1]) if is_across else (own, None)
    values = np.full(sets.shape(own), np.nan)
    values.flat[family.cells] = [plan.get(name, np.nan) for name in family.elements]
    values[abs(values) <= tolerances.SETTLED * np.nanmax(abs(values), initial=0.0)] = 0.0
    return _arranged(sets, family, values, down, across, held)


def change_grid(
    problem: Problem,
    family: Family,
    plan: Mapping[str, float],
    before: Mapping[str, float],
    down: Sequence[str],
    across: str | None,
    held: Mapping[str, str],
) -> Grid:
    """A variable that has come counts from 0, and one that has gone counts to 0, under its old members."""
    gone = (name for name in before if name not in plan and name.startswith(f"{family.name}["))
    cells = {name: members for name in gone if len(members := members_of(name)) == len(family.sets)}
    sets = Sets(
        {
            each: tuple(dict.fromkeys([*problem.sets.members[each], *(own[at] for own in cells.values())]))
            for at, each in enumerate(family.sets)
        }
    )
    values = np.full(sets.shape(family.sets), np.nan)
    kept = np.unravel_index(family.cells, problem.sets.shape(family.sets))
    values[kept] = [plan[name] - before.get(name, 0.0) for name in family.elements]
    for name, members in cells.items():
        values[tuple(map(sets.require_member, family.sets, members))] = -before[name]
    values[abs(values) <= tolerances.SETTLED_LOCAL * max(abs(plan[name]) for name in family.elements)] = 0.0
    return _arranged(sets, family, values, down, across, held)


def _arranged(
    sets: Sets,
    family: Family,
    values: np.ndarray,
    down: Sequence[str],
    across: str | None,
    held: Mapping[str, str] | None,
) -> Grid:
    own = family.sets
    for name, member in (held or {}).items():
        values = values.take([sets.require_member(name, member)], own.index(name))
    shown = [*down, *filter(None, [across])]
    values = values.transpose(
        [own.index(name) for name in (*shown, *(name for name in own if name not in shown))]
    )
    values = _total(values, tuple(range(len(shown), len(own))))
    rows = list(itertools.product(*(sets.members[name] for name in down)))
    values = values.reshape(len(rows), -1)
    is_used = ~np.isnan(values).all(axis=1)
    columns = sets.members[across] if across else [family.unit or "Value"]
    return Grid(down, across, list(itertools.compress(rows, is_used)), columns, values[is_used])


def is_ordered(problem: Problem, name: str) -> bool:
    """Whether a line from one member to the next would mean something."""
    members = problem.sets.members[name]
    formulas = (str(entry) for entry in problem.document.constraints.values())
    is_lagged = any(re.search(rf"\[[^\]]*\b{re.escape(name)} ?[-+−] ?\w", text) for text in formulas)
    is_dated = all(map(_PERIOD.match, members)) and not members[0][-1].isdigit()
    return len(members) > 1 and (
        is_lagged or is_dated or bool(_TIME.search(name)) or problem.sets.numbers(name) is not None
    )


def family_title(family: Family) -> str:
    return (family.label or family.name) + (f" ({family.unit})" if family.unit else "")


def plan_grids(problem: Problem, plan: Mapping[str, float]) -> dict[str, list[list[Any]]]:
    """Every family in full, by its title."""
    families = problem.layout.variables.by_name.values()
    titles = [family_title(family) for family in families]
    return {
        title if titles.count(title) == 1 else f"{title}: {family.name}": grid_of(
            problem, family, plan
        ).table()
        for title, family in zip(titles, families, strict=True)
        if family.elements
    }
