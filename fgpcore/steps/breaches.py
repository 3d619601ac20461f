"""The rules that a plan breaks, and the least that must be broken once some decisions are fixed."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.basics.errors import quote
from fgpcore.basics.numbers import short, with_unit
from fgpcore.crisp.functions import Mask, Quadratic, Ratio, Vector
from fgpcore.crisp.polynomials import crisp_function
from fgpcore.crisp.region import DOMAIN, Region
from fgpcore.model.problem import Problem
from fgpcore.solvers import Budget, Criterion, SolverError, Space, Subproblem, solve
from fgpcore.steps.totals import total_bounds, within_totals

_BOUND_WORDS = {
    "min": "under its lower bound",
    "max": "over its upper bound",
    "total_min": "under its least total",
    "total_max": "over its greatest total",
    "integer": "off a whole number",
}


class Breach(NamedTuple):
    name: str  # a constraint's, or as in make[Leeds,Jan].max
    amount: float  # in its own unit
    text: str


def hard_rules(problem: Problem, region: Region) -> Region:
    """Return the region within the decision makers' hard bounds. The rows of their totals come last."""
    lower, upper = region.lower.copy(), region.upper.copy()
    for name, chosen in problem.decisions.items():
        at = region.index[name]
        lower[at] = lower[at] if chosen.min is None else max(lower[at], chosen.min)
        upper[at] = upper[at] if chosen.max is None else min(upper[at], chosen.max)
    return within_totals(problem, replace(region, lower=lower, upper=upper))


def breaches(problem: Problem, rules: Region, x: Vector) -> list[Breach]:
    """Return each constraint and bound of the `hard_rules` that `x` passes by more than rounding."""
    activity, by_row, found = rules.matrix @ x, problem.layout.by_row, dict[str, Breach]()
    totals = total_bounds(problem, rules)
    first_total = len(rules.row_names) - len(totals)
    for row in np.flatnonzero(rules.row_slack(x) < -tolerances.ROW_KEPT).tolist():
        name, over = rules.row_names[row], float(activity[row] - rules.row_upper[row])
        excess = over if over > 0 else float(activity[row] - rules.row_lower[row])
        if row >= first_total:
            total = totals[row - first_total]
            found[f"{total.name}.{total.key}"] = bound_breach(problem, total.name, total.key, abs(excess))
        elif name in rules.hidden_names and name.endswith(DOMAIN):
            breach = _domain_breach(problem, name, excess)
            found[breach.name] = breach
        elif name in by_row:
            if (bottom := by_row[name].denominator) is not None:
                excess /= crisp_function(bottom, rules.index)(x) or 1.0
            if name not in found or abs(excess) > found[name].amount:
                found[name] = _row_breach(problem, name, excess)
    own = slice(rules.written)
    room = tolerances.ROW_KEPT * np.minimum(1.0, abs(x[own]).max()) + tolerances.SETTLED * abs(x[own])
    misses = {"min": rules.lower - x, "max": x - rules.upper, "integer": abs(x - x.round()) * rules.integer}
    return [
        *found.values(),
        *(
            bound_breach(problem, rules.names[at], key, float(miss[at]))
            for key, miss in misses.items()
            for at in np.flatnonzero(miss[own] > room).tolist()
        ),
    ]


def bound_breach(problem: Problem, variable: str, key: str, amount: float) -> Breach:
    family = problem.layout.variables.family_of(variable)
    unit = family.unit if family else problem.variables[variable].unit
    text = f"{problem.variable_title(variable)}: {with_unit(amount, unit)} {_BOUND_WORDS[key]}"
    return Breach(f"{variable}.{key}", amount, text)


def _domain_breach(problem: Problem, row: str, excess: float) -> Breach:
    text, (least, most) = problem.domain_of(row)
    needs = "more than 0" if least else "0 or more"
    needs = f"from {short(least)} to {short(most)}" if math.isfinite(most) else needs
    gets = short(round((most if excess > 0 else least) + excess, 12))
    return Breach(text, abs(excess), f"{quote(text)} has no value: it needs {needs}, and gets {gets}")


def _row_breach(problem: Problem, name: str, excess: float) -> Breach:
    """As in “Gdansk, Jan: 20 t over capacity”."""
    row, family = problem.layout.by_row[name], problem.layout.rows.family_of(name)
    label = row.statement.label or (family.name if family else name).replace("_", " ")
    is_mirrored = problem.layout.scope.limit_side(problem.parse_relation(row.text)) == "left"
    way = "off" if problem.is_balance(name) else "over" if (excess > 0) != is_mirrored else "short of"
    rule = label if label[1:2].isupper() else label[0].lower() + label[1:]
    text = (
        f"{with_unit(abs(excess), row.statement.unit)} {way} {rule if label.count(' ') < 3 else f'“{label}”'}"
    )
    text += ", beyond its tolerance" if name in problem.soft_rows else ""
    members = ", ".join(problem.layout.rows.members_of(name)) if family else ""
    return Breach(name, abs(excess), f"{members}: {text}" if members else text)


def with_fixed(rules: Region, given: Mapping[str, float]) -> Region:
    """Return the region with these decisions at these values, whatever their bounds say."""
    x, is_fixed = np.zeros(rules.size), np.zeros(rules.size, bool)
    columns = [rules.index[name] for name in given]
    x[columns], is_fixed[columns] = list(given.values()), True
    lifted = _with_their_hidden_columns(rules, is_fixed)
    x = rules.settled(x)
    return replace(
        rules,
        lower=np.where(is_fixed, x, rules.lower),
        upper=np.where(is_fixed, x, rules.upper),
        integer=rules.integer & ~is_fixed,
        row_lower=np.where(lifted, -math.inf, rules.row_lower),
        row_upper=np.where(lifted, math.inf, rules.row_upper),
        atoms=rules.atoms and rules.atoms.kept(~is_fixed),
    )


def _with_their_hidden_columns(rules: Region, is_fixed: Mask) -> Mask:
    """Mark each function of fixed decisions as fixed. Return their rows, which assume the bounds."""
    extrema, count = rules.extrema, -1
    while count < (count := int(is_fixed.sum())):
        if rules.atoms:
            is_fixed |= rules.atoms.follow(is_fixed)
        if extrema:
            free = abs(extrema.pieces) @ ~is_fixed[: extrema.pieces.shape[1]]
            is_fixed[extrema.columns] = np.add.reduceat(free, extrema.starts[:-1]) == 0
            has_choice = extrema.choices >= 0
            is_fixed[extrema.choices[has_choice]] = is_fixed[extrema.columns][extrema.owners][has_choice]
    settled = {rules.names[column] for column in np.flatnonzero(is_fixed).tolist() if column >= rules.written}
    return np.array([name.removesuffix(DOMAIN) in settled for name in rules.row_names], bool)


def least_breaking(problem: Problem, fixed: Region, wanted: Sequence[Criterion], budget: Budget) -> Vector:
    """Return a plan that breaks balances least, then other rows, and then is best on `wanted`.

    Each miss counts in its own row's unit. Raises SolverError.
    """
    by_row = problem.layout.by_row
    sides = [
        (row, sign)
        for sign, ends in ((-1.0, fixed.row_upper), (1.0, fixed.row_lower))
        for row in np.flatnonzero(np.isfinite(ends)).tolist()
        if fixed.row_names[row] not in fixed.hidden_names
    ]
    rows, signs = np.array(sides).reshape(-1, 2).T
    misses = sparse.csr_array(
        (signs, (rows.astype(int), np.arange(len(sides)))), (len(fixed.row_names), len(sides))
    )
    elastic = fixed.with_columns(np.zeros(len(sides)), np.full(len(sides), math.inf))
    space = Space(replace(elastic, matrix=sparse.hstack([fixed.matrix, misses], format="csr")))
    names = (fixed.row_names[row] for row, _ in sides)
    is_balance = np.array([name in by_row and problem.is_balance(name) for name in names], bool)
    keep, x = list[Ratio](), None
    for counted in (is_balance, ~is_balance):
        total = Ratio.whole(Quadratic.of(0.0, -np.concatenate([np.zeros(fixed.size), counted])))
        if counted.any() or (x is None and counted is not is_balance):
            question = Subproblem(space, [Criterion((total,), cap=0.0)], keep, measure="total")
            if (x := solve(question, budget).point) is None:
                raise SolverError("no plan was found around the given decisions")
            keep = [*keep, total - total(x)]
    assert x is not None
    if wanted and x[fixed.size :].max(initial=0.0) > tolerances.ROW_EXACT:
        found = solve(Subproblem(space, wanted, keep, [x]), budget)
        x = x if found.point is None else found.x
    return x[: fixed.size]


def widened_to(fixed: Region, x: Vector) -> Region:
    """Return the region with each row that `x` breaks moved just far enough."""
    activity, is_equality = fixed.matrix @ x, fixed.row_lower == fixed.row_upper
    return replace(
        fixed,
        row_lower=np.where(is_equality, activity, np.minimum(fixed.row_lower, activity)),
        row_upper=np.where(is_equality, activity, np.maximum(fixed.row_upper, activity)),
    )
