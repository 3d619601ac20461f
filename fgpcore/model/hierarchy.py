"""Reads a document's variables, and the decision makers who control them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, Mistakes, listing, quote
from fgpcore.basics.spelling import Names
from fgpcore.formulas.conditions import are_level
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.scope import Columns, Points
from fgpcore.formulas.sets import Sets, split_key
from fgpcore.formulas.terms import NONE, Array
from fgpcore.model.document import DecisionMakerEntry, Document, VariableEntry
from fgpcore.model.families import Families, Family
from fgpcore.model.parameters import check_name
from fgpcore.model.preferences import check_order
from fgpcore.model.problem import DecisionMaker, Variable
from fgpcore.model.reading import Reader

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
    controls = (name for maker in document.decision_makers for name in maker.controls)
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

    def __init__(self, declared: dict[str, Declared], reader: Reader, mistakes: Mistakes) -> None:
        scope = reader.scope
        self.scope, self.sets = scope, scope.sets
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
                initial = None if entry.initial is None else self._amount(entry.initial, "initial", own)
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

    def _amount(self, stated: float | str, role: str, own: tuple[str, ...]) -> float | str:
        if not isinstance(stated, str):
            return stated
        try:
            name = self.parameters.require(stated, "parameter", "Write a number, or list it as a parameter.")
            self.scope.require_fixed([name], own, "give the variable the sets [{}]")
        except InputError as error:
            raise error.at(role) from None
        return name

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
        own = tuple(points.at)
        terms = Evaluation(self.scope, own).data(self._amount(stated, role, own), points)
        self.scope.algebra.require_sound(terms)
        if terms.factors.any():
            raise InputError(
                f"its {role}, {stated}, is fuzzy, and a bound must be a plain number",
                "Write that limit as a constraint.",
            )
        return terms.totals(points.count)


class Hierarchy:
    """The decision makers, each with the position of its entry and the member that it stands for."""

    def __init__(self, document: Document, variables: Families, mistakes: Mistakes) -> None:
        self.variables, self.sets = variables, variables.sets
        self.makers: list[tuple[int, DecisionMaker, dict[str, int]]] = []
        self.owners: dict[str, DecisionMaker] = {}
        self._keys = {split_key(key)[0]: key for key in document.variables}
        for position, entry in enumerate(document.decision_makers):
            title = entry.name or f"each {entry.each}"
            with mistakes.within(f"decision maker {quote(title)}", ("decision_makers", position, "name")):
                for name, fixed in self._members(entry):
                    if any(other.name == name for _, other, _ in self.makers):
                        raise InputError("two decision makers have this name", "Rename one.")
                    groups = tuple(filter(None, (self._group(control, fixed) for control in entry.controls)))
                    controls = tuple(single for group in groups for single in variables.elements(group))
                    maker = DecisionMaker(name, entry.level or position + 1, controls, groups)
                    self.makers.append((position, maker, fixed))
                if not entry.goals:
                    raise InputError("they have no goal", "Give them something to maximize or minimize.")
        for _, maker, _ in self.makers:
            self._hand_over(maker, mistakes)
        if len(self.owners) < len(variables.singles) and not mistakes.found:
            left = [name for name in variables.singles if name not in self.owners]
            with mistakes.within(f"variable {quote(left[0])}", self._path(left[0])):
                raise InputError(f"nobody controls {listing(left, 3)}", "Add the rest to someone's controls.")

    def _path(self, variable: str) -> tuple[str, ...]:
        return "variables", self._keys.get(split_key(variable)[0], variable)

    def _members(self, entry: DecisionMakerEntry) -> list[tuple[str, dict[str, int]]]:
        if not entry.each:
            return [(entry.name, {})]
        each = self.sets.require(entry.each)
        size_limits.check_count(len(self.sets.members[each]), size_limits.GOALS, "decision makers")
        return [(member, {each: at}) for at, member in enumerate(self.sets.members[each])]

    def _group(self, control: str, fixed: dict[str, int]) -> str | None:
        """The part of a listed variable that is this decision maker's; None if there is none."""
        if not self.sets:
            return control
        family = self.variables.family_of(split_key(control)[0])
        if missing := fixed.keys() - set(family.sets if family else ()):
            raise InputError(
                f"{quote(control)} does not run over {listing(missing)}, so it cannot be shared out among "
                "them",
                "Give it that set, or give it to another decision maker.",
            )
        if family is None:
            return (
                self.variables.resolve(control)
                if "[" in control or control in self.variables.singles
                else None
            )
        name = self.variables.slice_name(family, self.variables.fixed_by(control) | fixed)
        return name if self.variables.elements(name) else None

    def _hand_over(self, maker: DecisionMaker, mistakes: Mistakes) -> None:
        for name in maker.controls:
            if name in self.owners:
                with mistakes.within(f"variable {quote(name)}", self._path(name)):
                    raise InputError(
                        f"it is controlled by both {quote(self.owners[name].name)} and {quote(maker.name)}",
                        "Every variable has exactly one owner: list it once.",
                    )
                return
            self.owners[name] = maker
