"""The changes that move one limit: a cell of the data where the limit is one, or else its formula."""

from __future__ import annotations

import math
import re

from fgpcore.analysis.risk import Outcome
from fgpcore.analysis.sensitivity import Limit
from fgpcore.basics import tolerances
from fgpcore.basics.numbers import exact, significant
from fgpcore.basics.spelling import folded
from fgpcore.formulas.sets import element_name, members_of
from fgpcore.formulas.tree import Relation
from fgpcore.model.cells import entry_of, is_derived
from fgpcore.model.changes import Change, change, shift_right_side, tolerance_changes, value_at
from fgpcore.model.problem import Problem
from fgpcore.model.usage import mentions
from fgpcore.steps.result import Result


def number_behind(problem: Problem, result: Result, limit: Limit) -> str:
    """Return the cell or the named number that is this limit and no other of its family, if there is one."""
    layout, written = problem.layout, None
    if limit.kind == "constraint":
        relation = problem.parse_relation(layout.by_row[limit.name].text)
        if not isinstance(relation.left, Relation):
            written = getattr(relation, layout.scope.limit_side(relation))
        family = layout.rows.family_of(limit.name)
    elif limit.kind == "bound" and not _is_a_setting(problem, result, limit):
        family = layout.variables.family_of(limit.name)
        written = value_at(problem, ("variables", family.name if family else limit.name, limit.key))
    if not isinstance(written, str) or not (written in layout.scope.tables or written in problem.parameters):
        return ""
    members = dict(zip(family.sets, members_of(limit.name), strict=True)) if family else {}
    own = layout.scope.sets_of(written)
    if set(own) != members.keys() or is_derived(problem, written) or entry_of(problem, written).times != 1:
        return ""
    number = element_name(written, [members[name] for name in own])
    return number if value_at(problem, ("parameters", number)) else ""


def is_shared(problem: Problem, number: str) -> bool:
    """Say whether more than one formula uses it, as Lost sales and the demand rows both use demand."""
    return bool(number) and mentions(problem)[folded(number.partition("[")[0])] > 1


def moved_number(problem: Problem, number: str, amount: float) -> list[Change]:
    stated = str(value_at(problem, ("parameters", number)))
    is_plain = re.fullmatch(r"-?[\d.]+", stated)
    moved = exact(significant(float(stated) + amount, 14)) if is_plain else _plus(stated, amount)
    return [change("parameters", number, to=moved)]


def moved_limit(problem: Problem, result: Result, limit: Limit, amount: float, end: float) -> list[Change]:
    """Of a range, `end` picks the upper limit (1) or the lower (-1). A family's bound moves for all of it."""
    kind, name, key = limit
    if kind == "constraint":
        return shift_right_side(problem, name, amount, end)
    moved = significant(value_of(problem, result, limit) + amount, 12)
    if kind == "tolerance":
        return tolerance_changes(problem, name, key.removesuffix("_share"), moved, key.endswith("_share"))
    if _is_a_setting(problem, result, limit):
        return [change("decisions", name, key, to=moved)]
    family = name.partition("[")[0] if problem.sets else name
    stated = value_at(problem, ("variables", family, key))
    return [change("variables", family, key, to=_plus(stated, amount) if isinstance(stated, str) else moved)]


def _plus(formula: str, amount: float) -> str:
    return f"{formula} {'+' if amount > 0 else '-'} {exact(abs(amount))}"


def _is_a_setting(problem: Problem, result: Result, bound: Limit) -> bool:
    """Say whether a bound is a decision maker's, and not the model's."""
    if bound.key.startswith("total"):
        return True
    stated = getattr(problem.decision(bound.name), bound.key)
    if stated is None:
        return False
    value = result.variables[bound.name]
    if problem.variables[bound.name].integer:
        return bool(abs(stated - value) < 1)
    return math.isclose(stated, value, rel_tol=tolerances.NEGLIGIBLE)


def value_of(problem: Problem, result: Result, limit: Limit) -> float:
    kind, name, key = limit
    if kind == "constraint":
        return Outcome(problem, result.variables).use_of(problem.layout.by_row[name])[0]
    if kind == "bound" and not key.startswith("total"):
        return result.variables[name]
    stated = getattr(problem.preferences.decision(name), key)
    return float(getattr(problem.decision(name), key) if stated is None else stated)
