"""Single changes to a problem or its preferences: the unit of advice, saving and history."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from pydantic import BaseModel, ConfigDict

from fgpcore.basics.errors import InputError, quote
from fgpcore.basics.numbers import exact, short, significant
from fgpcore.formulas.fuzzy import likely_value
from fgpcore.formulas.sets import split_key
from fgpcore.formulas.tree import Node, Product, Relation, Sum, to_text
from fgpcore.model.building import build
from fgpcore.model.document import Document, VariableEntry
from fgpcore.model.entries import statement, table_entry
from fgpcore.model.parameters import cell_array
from fgpcore.model.preferences import Preferences, points_text, tolerance_keys
from fgpcore.model.problem import Constraint, Problem

_MODEL_TABLES = ("constraints", "variables", "parameters")
_SETTINGS = ("goals", "decisions", "constraints")
_WORDS = {
    "alpha": "α",
    "at_least": "minimum satisfaction",
    "best": "“fully met at” value",
    "worst": "“not met at” value",
    "value": "preferred value",
    "below": "allowed fall",
    "above": "allowed rise",
    "below_share": "allowed fall",
    "above_share": "allowed rise",
    "tolerance_share": "tolerance",
    "below_from": "allowed fall",
    "above_from": "allowed rise",
    "tolerance_from": "tolerance",
    "pin_from": "pin",
    "times": "multiple",
    "min": "lower bound",
    "max": "upper bound",
    "total_min": "lower bound on the total",
    "total_max": "upper bound on the total",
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
    def edits_model(self) -> bool:
        """A constraint's text is part of the model; its tolerance, one step further, is a preference."""
        return self.path[0] in _MODEL_TABLES and not (self.path[0] == "constraints" and len(self.path) > 2)

    def subject(self, problem: Problem) -> str:
        match self.path:
            case ("constraints", name):
                return f"constraint {problem.constraint_title(name)}"
            case ("parameters", name):
                return f"parameter {name}"
            case ("balance", key):
                return f"the leader's check: {_WORDS.get(key, key)}"
            case (table, name, key):
                titles = {"goals": problem.goal_title, "constraints": problem.constraint_title}
                return f"{_WORDS.get(key, key)} of {titles.get(table, problem.variable_title)(name)}"
        return _WORDS.get(self.path[0], self.path[0])

    def describe(self, before: Problem) -> str:
        old = _shown(value_at(before, self.path), self._is_share)
        return f"{self.subject(before)}: {old} → {_shown(self.value, self._is_share)}"

    def in_words(self, problem: Problem) -> str:
        """Return the setting with its new value alone."""
        return f"{self.subject(problem)} ({_shown(self.value, self._is_share)})"

    @property
    def _is_share(self) -> bool:
        return (self.path[-1] == "at_least" or self.path[-1].endswith("_share")) and not self.edits_model


def change(*path: str, to: float | str | None) -> Change:
    return Change(path=path, value=to)


def value_at(problem: Problem, path: tuple[str, ...]) -> Any:
    document, keys = problem.document, problem.layout.keys
    try:
        match path:
            case ("goals", name, key):
                own = (
                    problem.goal_preference(name) if name in problem.goals else problem.preferences.goal(name)
                )
                value = getattr(own, key)
                return points_text(value) if key == "points" and value else value
            case ("decisions", name, key):
                return getattr(problem.preferences.decision(name), key)
            case ("constraints", name, key):
                return getattr(problem.preferences.constraint(name), key)
            case ("variables", name, key):
                return getattr(document.variables.get(keys["variables", name]) or VariableEntry(), key)
            case ("constraints", name):
                row = problem.layout.by_row.get(name)
                return (
                    row.statement if row else statement(document.constraints[keys[path[0], name]])
                ).formula
            case ("parameters", name, "times"):
                return table_entry(document.parameters[keys["parameters", name]]).times
            case ("parameters", name) if name in problem.parameters:
                return document.parameters[keys["parameters", name]]
            case ("parameters", name):
                cells, at = _cell(problem, name)
                return cells[at] if isinstance(cells[at], str) else exact(cells[at])
            case ("balance", key):
                return getattr(problem.preferences.balance, key)
            case (key,) if key not in (*_SETTINGS, "balance"):
                return getattr(problem.preferences, key)
    except (AttributeError, KeyError):
        pass
    raise InputError(f"{quote('.'.join(path))} is not part of this problem", "Reload the page and try again.")


def _cell(problem: Problem, element: str) -> tuple[Any, tuple[int, ...]]:
    """All the cells of a table as they are written, and the place of this one."""
    name, items = split_key(element)
    own = problem.layout.scope.tables[name].sets
    picks = problem.sets.picks(name, own, items)
    if any(pick.source for pick in picks):
        raise KeyError(element)
    entry = table_entry(problem.document.parameters[problem.layout.keys["parameters", name]])
    return cell_array(entry.values, own, problem.sets), tuple(pick.offset for pick in picks)


def owner_of(problem: Problem, path: tuple[str, ...]) -> str | None:
    """The decision maker whose own setting this is; None for what several share."""
    owners: set[str | None] = set()
    match path:
        case ("decisions", name, _) if name in problem.layout.variables:
            owners = {problem.owners[single].name for single in problem.layout.variables.elements(name)}
        case ("goals", name, *_):
            owners = {objective.owner.name for objective in problem.objectives_under(name)}
        case ("constraints", name, _) if name in problem.layout.rows:
            rows = (problem.layout.by_row[single] for single in problem.layout.rows.elements(name))
            owners = {row.owner.name if row.owner else None for row in rows}
    return owners.pop() if len(owners) == 1 else None


def apply_changes(problem: Problem, changes: Iterable[Change]) -> Problem:
    """Raises InputError, which names a setting in the words that the app shows."""
    changes = list(changes)
    try:
        return _changed(problem, changes)
    except InputError as error:
        if error.path[:1] != ("preferences",) and not error.place.startswith("preferences"):
            raise
        named = [item for item in changes if item.path[: len(error.path) - 1] == error.path[1:]]
        subject = (named or changes)[-1].subject(problem)
        place = subject if subject == "α" else subject[:1].upper() + subject[1:]
        raise InputError(error.cause, error.remedy, place, error.path) from None


def _changed(problem: Problem, changes: Iterable[Change]) -> Problem:
    preferences, model = problem.preferences.stated(), None
    for item in changes:
        value_at(problem, item.path)  # refuses an unknown path
        if item.edits_model:
            model = model or problem.document.stated()
            _edit_model(problem, model, item)
        else:
            _set(preferences, item.path, item.value)
    if model is None:
        return problem.with_preferences(Preferences.read(preferences, ("preferences",)))
    return build(Document.read(model | {"preferences": preferences}), like=problem)


def _set(table: dict[str, Any], path: tuple[str, ...], value: object) -> None:
    for step in path[:-1]:
        table = table.setdefault(step, {})
    if value is not None:
        table[path[-1]] = value
    else:
        table.pop(path[-1], None)


def _edit_model(problem: Problem, model: dict[str, Any], item: Change) -> None:
    """A single row of a family becomes an exception to it."""
    table, name, *rest = item.path
    is_cell = table == "parameters" and (table, name) not in problem.layout.keys
    key = problem.layout.keys.get((table, split_key(name)[0] if is_cell else name), name)
    entry = model.get(table, {}).get(key)
    if table == "parameters" and (rest or is_cell):
        model[table][key] = entry = entry if isinstance(entry, dict) else {"values": entry}
    if is_cell:
        own, at = problem.layout.scope.tables[split_key(name)[0]].sets, _cell(problem, name)[1]
        cells = cell_array(entry["values"], own, problem.sets)
        cells[at] = item.value
        entry["values"] = cells.tolist()
    else:
        inner = ["formula"] if table == "constraints" and isinstance(entry, dict) else rest
        _set(model, (table, key, *inner), item.value)


def merged(*lists: Iterable[Change]) -> list[Change]:
    """One change for each path; later ones win."""
    return list({item.path: item for changes in lists for item in changes}.values())


def tolerance_paths(name: str, side: str) -> list[tuple[str, str, str]]:
    """In each way that it can be given. `side` is a decision's "below" or "above", or a row's "tolerance"."""
    table = "constraints" if side == "tolerance" else "decisions"
    return [(table, name, key) for key in tolerance_keys(side)]


def tolerance_changes(
    problem: Problem, name: str, side: str, room: float | str | None, is_share: bool = False
) -> list[Change]:
    """Sets a tolerance as an amount, a share or a formula, and clears it where it was given another way."""
    others = tolerance_paths(name, side)
    path = others.pop(2 if isinstance(room, str) else is_share)
    cleared = [change(*other, to=None) for other in others if value_at(problem, other) is not None]
    return [change(*path, to=room), *cleared]


def pins_lifted(problem: Problem, names: Iterable[str] | None = None) -> list[Change]:
    """Return the changes that lift the pins that are set on these names, or all."""
    chosen = problem.preferences.decisions
    keys = ((name, key) for name in (chosen if names is None else names) for key in ("pin", "pin_from"))
    return [
        change("decisions", name, key, to=None)
        for name, key in keys
        if getattr(chosen[name], key) is not None
    ]


def multiple_of(problem: Problem, formula: str, times: float) -> str:
    return to_text(_scaled(problem.parse(formula), times))


def right_side(constraint: Constraint) -> float:
    """The likely constant of a constraint, once its variables are on the left."""
    if constraint.denominator is not None:
        return constraint.limit
    return 0.0 - likely_value(constraint.body.get((), 0.0))


def shift_right_side(problem: Problem, name: str, amount: float, end: float = 0.0) -> list[Change]:
    """`name` is a single constraint, or a whole family. `end` picks a range's upper or lower limit."""

    def shifted(limit: Node) -> Node:
        terms: list[tuple[int, Node]] = list(limit.terms) if isinstance(limit, Sum) else [(1, limit)]
        sign, last = terms[-1]
        constant = amount
        if isinstance(last, float):
            constant = significant(amount + sign * last, 14)
            terms.pop()
        if constant or not terms:
            terms.append((-1 if constant < 0 else 1, abs(float(constant))))
        return Sum(terms)

    return _with_limits(problem, name, shifted, end)


def scale_right_side(problem: Problem, name: str, times: float) -> list[Change]:
    return _with_limits(problem, name, lambda limit: _scaled(limit, times), times - 1)


def _scaled(node: Node, times: float) -> Node:
    factors = node.factors if isinstance(node, Product) else [("*", node)]
    if isinstance(first := factors[0][1], float):
        return Product([("*", significant(times * first, 12)), *factors[1:]])
    return Product([("*", float(times)), *factors])


def _with_limits(problem: Problem, name: str, edit: Callable[[Node], Node], end: float) -> list[Change]:
    """Of a range, the upper limit if `end` is positive, the lower if it is negative, and else the right."""
    changes = []
    for stated in problem.statements_of(name):
        relation = problem.parse_relation(value_at(problem, ("constraints", stated)))
        holder, side = relation, problem.layout.scope.limit_side(relation)
        if isinstance(relation.left, Relation) and end and (end > 0) != (relation.sense == "<="):
            holder, side = relation.left, "left"
        setattr(holder, side, edit(getattr(holder, side)))
        changes.append(change("constraints", stated, to=to_text(relation)))
    return changes


def _shown(value: float | str | None, is_share: bool) -> str:
    if value is None:
        return "not set"
    if isinstance(value, str):
        return value if len(value) <= 70 else f"…{value[-68:]}"
    if is_share:
        return f"{100 * value:g}%"
    return exact(value) if len(exact(value)) <= 8 else short(value, 6)
