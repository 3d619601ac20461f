"""What a pattern's data file holds.

Its formulas use the names of its sets, roles and decisions, which the planner's own then replace. A part
counts only if all that it `needs` is there, and nothing that it lists under `unless`.
"""

from __future__ import annotations

import tomllib
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Literal

from fgpcore.model.schema import Part


class Conditional(Part):
    needs: tuple[str, ...] = ()
    unless: tuple[str, ...] = ()

    def applies(self, given: Collection[str]) -> bool:
        return all(name in given for name in self.needs) and not any(name in given for name in self.unless)


class SetRole(Part):
    question: str
    words: tuple[str, ...] = ()  # that such a set is often called
    is_time: bool = False
    is_optional: bool = False


class Role(Part):
    question: str
    over: tuple[str, ...] = ()  # the sets that its table must run over
    may: tuple[str, ...] = ()  # and those that it may too
    words: tuple[str, ...] = ()
    is_optional: bool = True
    takes_number: bool = False  # one typed number may stand for the table
    default: float | None = None
    empty: float | None = None  # what an empty cell means
    unlisted: float | None = None  # and each cell of a member that its table does not list at all
    beside_percentages: float | None = None  # the number to guess, where another role's table is in %


class Decision(Conditional):
    label: str
    over: tuple[str, ...]
    where: tuple[str, ...] = ()  # roles, whose cell must be filled
    kind: Literal["amount", "whole", "binary"] = "amount"
    min: str = ""  # a role
    max: str = ""
    initial: str = ""  # a role; 0 if that is not given
    unit_of: tuple[str, ...] = ()  # roles, the first of which that has a unit gives it


class Constraint(Conditional):
    name: str
    label: str
    over: tuple[str, ...] = ()  # sets; or a role, for its table's sets
    formula: str
    where: str = ""  # a role, whose cell must be filled
    unit_of: tuple[str, ...] = ()
    says: str


class Sum(Conditional):
    """A total that someone may care about. Each term is a role times a decision, with its sign."""

    label: str
    direction: Literal["maximize", "minimize"]
    terms: tuple[str, ...] = ()  # those whose role is not given are left out
    formula: str = ""  # in place of terms
    unit_of: tuple[str, ...] = ()


class Pattern(Part):
    title: str
    about: str
    sets: dict[str, SetRole]
    roles: dict[str, Role]
    one_of: tuple[tuple[str, ...], ...] = ()  # groups of optional roles, of which one must be given
    decisions: dict[str, Decision]
    constraints: tuple[Constraint, ...]
    totals: dict[str, Sum]


@cache
def patterns() -> dict[str, Pattern]:
    files = sorted(Path(__file__).parent.glob("*.toml"))
    return {path.stem: Pattern.read(tomllib.loads(path.read_text(encoding="utf-8"))) for path in files}
