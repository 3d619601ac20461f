"""New plain numbers in a roughly known table become its likely values, and keep its spreads as shares."""

from __future__ import annotations

import statistics
from collections.abc import Mapping

from fgpcore.basics.numbers import significant
from fgpcore.formulas.fuzzy import Coefficient, FuzzyNumber, cut_of, likely_value
from fgpcore.formulas.scope import Points
from fgpcore.model.problem import Problem

Cells = dict[tuple[str, ...], float | str]
Numbers = Mapping[tuple[str, ...], float | Coefficient]


def numbers_of(problem: Problem, name: str) -> Numbers:
    """The filled cells of a table; or a single number, under no members."""
    if name in problem.parameters:
        return {(): problem.parameters[name]}
    scope, table = problem.layout.scope, problem.layout.scope.tables[name]
    values = scope.algebra.polynomials(table.terms, len(table.faults))
    points = Points.of(scope.sets, table.sets, filled := table.has_value.nonzero()[0])
    labels = ([scope.sets.members[each][at] for at in points.at[each].tolist()] for each in table.sets)
    return {
        members: values[cell].get((), 0.0)
        for cell, members in zip(filled.tolist(), zip(*labels, strict=True), strict=True)
    }


def with_spreads(old: Numbers, new: Cells) -> Cells | None:
    """None if there are none to keep. A new cell gets the table's usual ones."""
    shares = {members: _shares(number) for members, number in old.items() if likely_value(number)}
    if not any(isinstance(number, Coefficient) for number in old.values()) or not shares:
        return None
    if not all(isinstance(value, float) for value in new.values()):  # they bring their own
        return None
    usual = tuple(map(statistics.median, zip(*shares.values(), strict=True)))
    return {members: _spread(float(value), shares.get(members, usual)) for members, value in new.items()}


def _shares(number: float | Coefficient) -> tuple[float, ...]:
    widest, core = cut_of(number, 0.0), cut_of(number, 1.0)
    return tuple(end / core.likely for end in (widest.low, core.low, core.high, widest.high))


def _spread(value: float, shares: tuple[float, ...]) -> float | str:
    ends = sorted(significant(value * share, 10) for share in shares)
    return value if ends[0] == ends[-1] else str(FuzzyNumber(*ends))
