"""Single changes to a problem or its preferences: the unit of advice, saving and history."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, ConfigDict

from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.numbers import exact, short, significant
from fgpcore.formulas.fuzzy import cut_of
from fgpcore.formulas.parser import parse_relation
from fgpcore.formulas.tree import Node, Sum, to_text
from fgpcore.model.build import build
from fgpcore.model.document import Document
from fgpcore.model.preferences import Preferences
from fgpcore.model.problem import Constraint, Problem

MODEL_TABLES = ("constraints", "variables", "parameters")
_WORDS = {
    "alpha": "α",
    "at_least": "minimum satisfaction",
    "best": "best value",
    "worst": "worst value",
    "value": "preferred value",
    "below": "tolerance below",
    "above": "tolerance above",
    "min": "lower bound",
    "max": "upper bound",
    "time_limit": "time limit",
    "ratio_min": "lowest ratio",
    "ratio_max": "highest ratio",
}


class Change(BaseModel):
    """Sets one entry, such as ("decisions", "pumps", "below"); None clears it."""

    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings")

    path: tuple[str, ...]
    value: float | str | None

    @property
    def subject(self) -> str:
        match self.path:
            case ("constraints", name):
                return f"constraint {name}"
            case ("parameters", name):
                return f"parameter {name}"
            case ("balance", key):
                return f"the leader's check: {_WORDS.get(key, key)}"
            case (_, name, key):
                return f"{_WORDS.get(key, key)} of {name}"
        return _WORDS.get(self.path[0], self.path[0])

    def describe(self, before: Problem) -> str:
        old = value_at(before, self.path)
        is_share = self.path[-1] == "at_least" and self.path[0] not in MODEL_TABLES
        return f"{self.subject}: {_shown(old, is_share)} → {_shown(self.value, is_share)}"


def change(*path: str, to: float | str | None) -> Change:
    return Change(path=path, value=to)


def value_at(problem: Problem, path: tuple[str, ...]) -> Any:
    try:
        match path:
            case ("goals", name, key):
                own = (
                    problem.goal_preference(name) if name in problem.goals else problem.preferences.goal(name)
                )
                return getattr(own, key)
            case ("decisions", name, key):
                return getattr(problem.preferences.decision(name), key)
            case ("variables", name, key):
                return getattr(problem.variables[name], key)
            case ("constraints" | "parameters" as table, name):
                return getattr(problem.document, table)[name]
            case ("balance", key):
                return getattr(problem.preferences.balance, key)
            case (key,) if key not in ("goals", "decisions", "balance"):
                return getattr(problem.preferences, key)
    except (AttributeError, KeyError):
        pass
    raise InputError(f"{quote('.'.join(path))} is not part of this problem", "Reload the page and try again.")


def owner_of(problem: Problem, path: tuple[str, ...]) -> str | None:
    """The decision maker whose own setting this is; None for what all share."""
    if path[0] == "decisions" and path[1] in problem.owners:
        return problem.owners[path[1]].name
    if path[0] == "goals":
        return next((o.owner.name for o in problem.objectives if path[1] in (o.name, *o.goal_names)), None)
    return None


def apply_changes(problem: Problem, changes: Iterable[Change]) -> Problem:
    preferences, model = problem.preferences.stated(), None
    for item in changes:
        value_at(problem, item.path)  # refuses an unknown path
        table = preferences
        if item.path[0] in MODEL_TABLES:
            table = model = (
                model or problem.document.model_copy(update={"variables": problem.variables}).stated()
            )
        for step in item.path[:-1]:
            table = table.setdefault(step, {})
        if item.value is not None:
            table[item.path[-1]] = item.value
        else:
            table.pop(item.path[-1], None)
    if model is None:
        return problem.with_preferences(Preferences.read(preferences, ("preferences",)))
    model["variables"] = {name: entry for name, entry in model["variables"].items() if entry}
    return build(Document.read(model | {"preferences": preferences}), like=problem)


def merged(*lists: Iterable[Change]) -> list[Change]:
    """One change for each path; later ones win."""
    return list({item.path: item for changes in lists for item in changes}.values())


def right_side(constraint: Constraint) -> float:
    """The likely constant of a constraint, once its variables are on the left."""
    return 0.0 - cut_of(constraint.body.get((), 0.0), 1.0).likely


def shift_right_side(problem: Problem, name: str, amount: float) -> Change:
    relation = parse_relation(problem.document.constraints[name], problem.formula_names())
    terms: list[tuple[int, Node]] = (
        list(relation.right.terms) if isinstance(relation.right, Sum) else [(1, relation.right)]
    )
    sign, last = terms[-1]
    if isinstance(last, float):
        amount, terms = significant(amount + sign * last, 14), terms[:-1]
    if amount or not terms:
        terms.append((-1 if amount < 0 else 1, abs(float(amount))))
    relation.right = Sum(terms)
    return change("constraints", name, to=to_text(relation))


def _shown(value: float | str | None, is_share: bool) -> str:
    if value is None:
        return "not set"
    if isinstance(value, str):
        return value if len(value) <= 70 else f"…{value[-68:]}"
    if is_share:
        return f"{100 * value:g}%"
    return exact(value) if len(exact(value)) <= 8 else short(value, 6)
