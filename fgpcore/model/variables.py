"""Reads a document's variables, with their bounds."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Mistakes, quote
from fgpcore.basics.spelling import Names, is_name
from fgpcore.formulas.conditions import are_level
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.scope import Columns, Points
from fgpcore.formulas.sets import Sets, split_key
from fgpcore.formulas.terms import NONE, Array
from fgpcore.formulas.tree import Call, Node, to_text
from fgpcore.model.blocks import block_families
from fgpcore.model.document import Block, Document, VariableEntry, split_control
from fgpcore.model.families import Families, Family
from fgpcore.model.preferences import check_order
from fgpcore.model.problem import Variable
from fgpcore.model.reading import Reader
from fgpcore.model.set_reading import check_name

_PLAIN = VariableEntry()


class Declared(NamedTuple):
    key: str  # in the document
    sets: tuple[str, ...]
    entry: VariableEntry


def declared_variables(
    document: Document, sets: Sets, notes: list[str], mistakes: Mistakes
) -> dict[str, Declared]:
    """By name, in the order in which decision makers list them. Sizes are checked before anything is made."""
    if not document.decision_makers:
        raise InputError(
            "there is no decision maker",
            "Add one, with the variables they control and a goal.",
            path=("decision_makers",),
        )
    controls = (split_control(text)[0] for maker in document.decision_makers for text in maker.controls)
    declared = {
        (base := split_key(name)[0] if sets else name): Declared(base, (), _PLAIN) for name in controls
    }
    names, listed, count = Names(declared, notes), set(), 0
    for key, entry in document.variables.items():
        with mistakes.within(f"variable {quote(key)}", ("variables", key)):
            name, own = sets.declared(key)
            known = names.require(name, "variable of any decision maker", "Add it to someone's controls.")
            if known in listed:
                raise InputError("it is listed twice", "Remove one.")
            listed.add(known)
            shape = sets.shape(own, size_limits.CELLS if entry.where else size_limits.VARIABLES)
            count += 0 if entry.where else math.prod(shape)
            declared[known] = Declared(key, own, entry)
    size_limits.check_count(count, size_limits.VARIABLES, "variables")
    for name in declared:
        with mistakes.within(f"variable {quote(name)}", ("variables", declared[name].key)):
            check_name(name, sets)
    if not declared:
        raise InputError("there is no variable", "Give a decision maker one to control.", path=("variables",))
    return declared


class Variables:
    """Every single variable, with its bounds. It adds them to `scope`."""

    def __init__(
        self, declared: dict[str, Declared], reader: Reader, blocks: Mapping[str, Block], mistakes: Mistakes
    ) -> None:
        scope = reader.scope
        self.reader, self.scope, self.sets = reader, scope, scope.sets
        self.parameters = Names([*scope.numbers, *scope.tables, *scope.sets.members])
        self.all: dict[str, Variable] = {}
        families, plain = [], Variable()
        for name, (key, own, entry) in declared.items():
            if not self.sets and entry is _PLAIN:
                self.all[name] = plain
                continue
            points = Points().crossed(self.sets, own)
            cells, bounds, initial = np.arange(points.count), None, None
            place, path = f"variable {quote(key)}", ("variables", key)
            with mistakes.within(place, path):
                cells = reader.rows_where(entry.where, self.parameters, points, place, path)
                size_limits.check_count(len(self.all) + len(cells), size_limits.VARIABLES, "variables")
                initial = None if entry.initial is None else self._initial(entry.initial, own)
                bounds = list(self._bounded(entry, points.taken(cells)))
            elements = self.sets.elements(name, own, cells)
            if self.sets:
                columns = np.full(points.count, NONE)
                columns[cells] = len(self.all) + np.arange(len(cells))
                scope.variables[name] = Columns(own, columns, initial)
            self.all.update(zip(elements, bounds or [plain] * len(cells), strict=True))
            families += [Family(name, own, cells, elements, entry.label, entry.unit)] if own else []
        if not self.all:
            raise InputError("the conditions (where) leave no variable", "Loosen one.", path=("variables",))
        scope.algebra.variables = list(self.all)
        self.families = Families("variable", self.sets, families, self.all)
        if blocks and not self.sets:
            self.families = block_families(blocks, self.all)

    def _initial(self, stated: float | str, own: tuple[str, ...]) -> float | Node:
        return self._formula(stated, "initial", own) if isinstance(stated, str) else stated

    def _formula(self, text: str, role: str, own: tuple[str, ...]) -> Node:
        try:
            if is_name(text):
                text = self.parameters.require(
                    text, "parameter", "Write a number, or list it as a parameter."
                )
            elif role == "initial":
                raise InputError("it is a formula", "Write a number, or the name of a parameter.")
            self.reader.needs_format_3 |= not is_name(text)
            node = self.reader.formula(text, self.parameters, own)
            self.scope.require_fixed([node], own, "give the variable the sets [{}]")
        except InputError as error:
            raise error.at(role) from None
        return node

    def _bounded(self, entry: VariableEntry, points: Points) -> Iterator[Variable]:
        whole = entry.integer or entry.binary
        if not isinstance(entry.min, str) and not isinstance(entry.max, str):
            high = min(entry.max, 1.0) if entry.binary else entry.max
            low = max(entry.min, 0.0) if entry.binary else entry.min
            check_order(low, high, "min", "max")
            yield from [Variable(low, high, whole, entry.unit, entry.label)] * points.count
            return
        lower, upper = (self._bound(getattr(entry, role), role, points) for role in ("min", "max"))
        if entry.binary:
            lower, upper = np.maximum(lower, 0.0), np.minimum(upper, 1.0)
        with np.errstate(invalid="ignore"):  # at an infinite bound
            lower = np.where(are_level(lower, upper), upper, lower)
        for row in np.flatnonzero(lower > upper)[:1]:
            raise InputError(
                f"min ({lower[row]:g}) is above max ({upper[row]:g})",
                "Correct one of them.",
                points.describe(self.sets, row),
            )
        for low, high in zip(lower.tolist(), upper.tolist(), strict=True):
            yield Variable(low, high, whole, entry.unit, entry.label)

    def _bound(self, stated: float | str, role: str, points: Points) -> Array:
        if not isinstance(stated, str):
            return np.full(points.count, stated)
        return self._values(self._formula(stated, role, tuple(points.at)), role, points)

    def _values(self, node: Node, role: str, points: Points) -> Array:
        """An empty cell is no bound. In a max of min(a, b), the other still holds."""
        if isinstance(node, Call) and {node.function, role} == {"min", "max"}:
            each = [self._values(argument, role, points) for argument in node.arguments]
            return np.min(each, axis=0) if role == "max" else np.max(each, axis=0)
        terms = Evaluation(self.scope, tuple(points.at)).data(node, points)
        is_empty = self.scope.algebra.is_empty_cell(terms.faults(points.count))
        terms = terms.taken(~is_empty[terms.row])
        self.scope.algebra.require_sound(terms)
        if terms.factors.any():
            raise InputError(
                f"its {role}, {to_text(node)}, is fuzzy, and a bound must be a plain number",
                "Write that limit as a constraint.",
            )
        self.reader.needs_format_3 |= bool(is_empty.any())
        return np.where(is_empty, getattr(_PLAIN, role), terms.totals(points.count))
