"""Named formulas of the decisions, such as revenue: reading them, and their values at a plan."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import compress

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Mistakes, UnknownName, quote
from fgpcore.basics.spelling import Names
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.polynomials import collected
from fgpcore.formulas.scope import Points, Quantity
from fgpcore.model.document import Document
from fgpcore.model.entries import Statement, statement
from fgpcore.model.families import Family
from fgpcore.model.parameters import Parameters
from fgpcore.model.problem import Problem, QuantityCell
from fgpcore.model.set_reading import check_name


def read_quantities(
    document: Document, parameters: Parameters, names: Names, mistakes: Mistakes
) -> tuple[Names, dict[str, QuantityCell]]:
    """Add them to the scope in order. Returns `names` with theirs added, and their cells."""
    scope, cells = parameters.scope, dict[str, QuantityCell]()
    for key, entry in document.quantities.items():
        name, own = key, tuple[str, ...]()
        with mistakes.within(f"quantity {quote(key)}", ("quantities", key)):
            name, own = scope.sets.declared(key)
            check_name(name, scope.sets)
            if name in names.known:
                raise InputError(
                    "a variable, a parameter or another quantity has this name too", "Rename one."
                )
            size_limits.check_count(
                len(cells) + math.prod(scope.sets.shape(own)), size_limits.VARIABLES, "quantities"
            )
            try:
                cells |= _define(parameters, key, statement(entry), names)
            except InputError:
                scope.quantities[name] = Quantity(
                    own, 1.0
                )  # so that one mistake is not reported at every use
                raise
        names = Names([*names.known, name.partition("[")[0]], names.notes)
    return names, cells


def _define(parameters: Parameters, key: str, entry: Statement, names: Names) -> dict[str, QuantityCell]:
    scope, reader = parameters.scope, parameters.reader
    name, own = scope.sets.declared(key)
    if entry.where or entry.owner:
        raise InputError("only a constraint has a condition (where) or an owner", "Remove it.")
    try:
        node = reader.formula(entry.formula, names, own)
    except UnknownName as error:
        error.remedy += " A quantity can use only the quantities that stand before it."
        raise
    if scope.sets:
        scope.require_fixed([node], own, f"name it {name}[{{}}]")
    scope.quantities[name] = Quantity(own, node, scope.has_variables(node))
    if not scope.sets:
        return {name: QuantityCell(name, entry, *collected(parameters.expander.expand(name)))}
    points = Points().crossed(scope.sets, own)
    evaluation = Evaluation(scope, own)
    filled = evaluation.rows_with_a_value(name, points)
    fractions = evaluation.polynomials(name, points.taken(filled) if len(filled) else points)
    reader.examine(node, own, f"quantity {quote(key)}", ("quantities", key))
    elements = scope.sets.elements(name, own, filled)
    return {
        element: QuantityCell(name, entry, *pair) for element, pair in zip(elements, fractions, strict=True)
    }


def quantity_families(problem: Problem) -> list[Family]:
    """Return the quantities that run over sets, each with the cells that have a value."""
    families = []
    for name, quantity in problem.layout.scope.quantities.items():
        cells = np.arange(math.prod(problem.sets.shape(quantity.sets)))
        names = problem.sets.elements(name, quantity.sets, cells)
        is_filled = [element in problem.quantities for element in names]
        if quantity.sets and (elements := list(compress(names, is_filled))):
            entry = problem.quantities[elements[0]].statement
            families.append(Family(name, quantity.sets, cells[is_filled], elements, entry.label, entry.unit))
    return families


def quantities_at(problem: Problem, plan: Mapping[str, float]) -> dict[str, float | None]:
    """Return each quantity's value with the likely numbers; None where it has none."""
    if not problem.quantities:
        return {}
    values, hidden = dict(plan), problem.layout.scope.hidden
    found: dict[str, float | None] = {}
    for name, cell in problem.quantities.items():
        bottom = 1.0 if cell.denominator is None else hidden.value(cell.denominator, values)
        value = hidden.value(cell.numerator, values) / (bottom or math.nan)
        found[name] = None if math.isnan(value) else value + 0.0
    return found
