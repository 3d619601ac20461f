"""Lists the fuzzy numbers that a problem uses, each with where it stands."""

from __future__ import annotations

from typing import NamedTuple

from fgpcore.formulas import Coefficient, Factor, FuzzyNumber
from fgpcore.model import Problem


class PlacedNumber(NamedTuple):
    label: str
    number: FuzzyNumber


def fuzzy_numbers(problem: Problem) -> list[PlacedNumber]:
    found: dict[Factor, PlacedNumber] = {}
    hidden = problem.layout.scope.hidden.by_name

    def collect(coefficient: Coefficient, place: str, term: str) -> None:
        for product, times in coefficient.products.items():
            # A number that multiplies another is not the limit or the coefficient itself.
            label = f"{place}: {term}" if len(product) == abs(times) == 1 else f"{place}: factor"
            for factor in product:
                if isinstance(factor.source, Coefficient):
                    collect(factor.source, place, "divisor")
                elif not isinstance(factor.source, FuzzyNumber):
                    for part in factor.source.parts:
                        if isinstance(part, Coefficient):
                            collect(part, place, term)
                else:
                    found.setdefault(factor, PlacedNumber(factor.name or label, factor.source))

    parts = [(problem.constraint_title(c.name), c.body, "limit") for c in problem.constraints if c.is_fuzzy]
    parts += [(row.text, row.body, "constant") for row in problem.layout.hidden_rows if row.is_fuzzy]
    parts += [
        (atom.text, atom.argument, "constant") for atom in problem.layout.atoms.values() if atom.is_rough
    ]
    parts += [
        (problem.goal_title(o.name), side, "constant")
        for o in problem.objectives
        for side in (o.numerator, o.denominator)
    ]
    for name, polynomial, constant in parts:
        for monomial, coefficient in polynomial.items():
            if isinstance(coefficient, Coefficient):
                term = "·".join(hidden[each].text if each in hidden else each for each in monomial)
                collect(coefficient, name, term or constant)
    # A parameter's factor is made anew when its problem is edited, so equal entries are one.
    return list(dict.fromkeys(found.values()))
