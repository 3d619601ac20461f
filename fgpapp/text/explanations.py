"""What a formula over sets stands for: how many rows, and one of them written out."""

from __future__ import annotations

from fgpapp.text.tables import Table
from fgpapp.text.wording import count
from fgpcore.basics import listing, short
from fgpcore.formulas import Coefficient, Polynomial, cut_of
from fgpcore.model import Problem, right_side

_MOST_TERMS = 4
_SENSES = {"<=": "≤", ">=": "≥", "=": "="}


def for_each(sets: tuple[str, ...], number: int, noun: str) -> str:
    return f"one {noun} for each {listing(sets)}: {count(number, noun)}" if sets else f"one {noun}"


def written_out(problem: Problem, polynomial: Polynomial, with_constant: bool = True) -> str:
    """A fuzzy coefficient stands as its likely value, after ≈."""
    terms = [(monomial, number) for monomial, number in polynomial.items() if monomial or with_constant]
    parts, hidden = [], problem.layout.scope.hidden.by_name
    for monomial, number in terms[:_MOST_TERMS]:
        value = cut_of(number, 1.0).likely
        size = "≈" * isinstance(number, Coefficient) + short(abs(value))
        names = [hidden[name].text if name in hidden else name for name in monomial]
        parts.append(
            f"{'−' if value < 0 else '+'} {' '.join([size] * (size != '1' or not monomial) + names)}"
        )
    more = f" + … ({len(terms) - _MOST_TERMS:,} more)" if len(terms) > _MOST_TERMS else ""
    return (" ".join(parts).removeprefix("+ ") or "0") + more


def what_formulas_stand_for(problem: Problem, table: str) -> Table:
    """For the editor's table of variables, goals or constraints."""
    rows: Table = [["Name", "Stands for", "For example"]]
    if table == "variables":
        families = problem.layout.variables.by_name.values()
        rows += [
            [f.name, for_each(f.sets, len(f.elements), "variable"), "".join(f.elements[:1])] for f in families
        ]
    elif table == "goals":
        for name in dict.fromkeys(objective.family for objective in problem.objectives):
            first, *others = (objective for objective in problem.objectives if objective.family == name)
            text = written_out(problem, first.numerator)
            if first.denominator != {(): 1.0}:
                text = f"({text}) / ({written_out(problem, first.denominator)})"
            rows.append(
                [name, for_each(tuple(first.fixed), 1 + len(others), "goal"), f"{first.name} = {text}"]
            )
    elif table == "constraints":
        for name, singles in problem.layout.rows.grouped(problem.layout.by_row).items():
            row, family = problem.layout.by_row[singles[0]], problem.layout.rows.by_name.get(name)
            about = "≈" * isinstance(row.body.get(()), Coefficient)
            left = written_out(problem, row.body, False)
            text = f"{left} {_SENSES[row.sense]} {about}{short(right_side(row))}"
            if row.other_side:
                text = f"{short(right_side(row.other_side))} {_SENSES[row.sense]} {text}"
            if row.denominator is not None:
                text = f"{written_out(problem, row.body)} {_SENSES[row.sense]} 0, once multiplied out"
            rows.append(
                [name, for_each(family.sets if family else (), len(singles), "row"), f"{row.name}: {text}"]
            )
    return rows
