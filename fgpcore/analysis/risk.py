"""What a plan is exposed to, because its numbers are only roughly known."""

from __future__ import annotations

import math

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.memo import fingerprint
from fgpcore.formulas.algebra import Polynomial
from fgpcore.formulas.fuzzy import cut_of
from fgpcore.model.changes import right_side
from fgpcore.model.problem import Constraint, Objective, Problem
from fgpcore.steps.result import Plan, Record


class GoalRisk(Record):
    """The goal's value as a fuzzy number: its interval at each α, from the first α at which it is defined."""

    name: str
    alphas: list[float]
    low: list[float]
    high: list[float]


class ConstraintRisk(Record):
    name: str
    likely: float  # by how much the likely numbers break it; 0 if they do not
    worst: float  # the same for the least favourable numbers in the α-cut
    share: float  # `worst`, relative to the constraint's size


def interval(polynomial: Polynomial, plan: Plan, alpha: float) -> tuple[float, float, float]:
    """The lowest, likely and highest value at the plan. Each coefficient varies on its own."""
    low = likely = high = 0.0
    for monomial, coefficient in polynomial.items():
        size, cut = math.prod(plan[name] for name in monomial), cut_of(coefficient, alpha)
        low, high = low + min(cut.low * size, cut.high * size), high + max(cut.low * size, cut.high * size)
        likely += cut.likely * size
    return low, likely, high


def _excess(constraint: Constraint, plan: Plan, alpha: float) -> tuple[float, ...]:
    """The interval of the left side minus the right; for a multiplied-out ratio, in the ratio's own unit."""
    bottom = 1.0 if constraint.denominator is None else interval(constraint.denominator, plan, 1.0)[1] or 1.0
    return tuple(value / bottom for value in interval(constraint.body, plan, alpha))


def _terms(constraint: Constraint, plan: Plan) -> list[float]:
    return [interval({monomial: value}, plan, 1.0)[1] for monomial, value in constraint.body.items()]


def use_of(constraint: Constraint, plan: Plan) -> tuple[float, float]:
    """What the plan uses, and the limit, with the likely numbers.

    Where no number is the limit, as in `use <= supply` with variables on both sides, the other side is.
    """
    limit, excess, terms = right_side(constraint), _excess(constraint, plan, 1.0)[1], _terms(constraint, plan)
    if limit == 0 and constraint.denominator is None:
        limit = sum((-term for term in terms if term < 0), 0.0)
    is_exact = constraint.denominator is None and abs(excess) <= tolerances.SETTLED * sum(map(abs, terms))
    return limit if is_exact else limit + excess, limit


def goal_risk(objective: Objective, plan: Plan) -> GoalRisk:
    rows = []
    for alpha in np.linspace(0, 1, 11).tolist():
        top, bottom = interval(objective.numerator, plan, alpha), interval(objective.denominator, plan, alpha)
        if bottom[0] * bottom[2] > 0:
            corners = [a / b for a in top for b in bottom]
            rows.append((alpha, min(corners), max(corners)))
    return GoalRisk(
        name=objective.name, alphas=[r[0] for r in rows], low=[r[1] for r in rows], high=[r[2] for r in rows]
    )


def constraint_risks(problem: Problem, plan: Plan) -> list[ConstraintRisk]:
    """Of the fuzzy constraints, most exposed first."""
    if not problem.layout.has_fuzzy_rows:
        return []
    values = np.array([plan[name] for name in problem.variables])
    key = fingerprint("risks", problem.model_key, problem.preferences.alpha, values)
    return list(problem.solved.recall(key, lambda: _risks(problem, plan)))


def _risks(problem: Problem, plan: Plan) -> list[ConstraintRisk]:
    risks = []
    for constraint in (c for c in problem.constraints if c.is_fuzzy):
        low, likely, high = _excess(constraint, plan, problem.preferences.alpha)
        signs = {"<=": (1,), ">=": (-1,), "=": (1, -1)}[constraint.sense]
        size = abs(use_of(constraint, plan)[1]) or sum(map(abs, _terms(constraint, plan))) / 2 or 1.0
        usual, worst = (
            max(0.0, *(sign * value for sign in signs for value in values))
            for values in ((likely,), (low, high))
        )
        usual, worst = (
            amount if amount > tolerances.ROW_KEPT / 10 * size else 0.0 for amount in (usual, worst)
        )
        risks.append(ConstraintRisk(name=constraint.name, likely=usual, worst=worst, share=worst / size))
    return sorted(risks, key=lambda risk: -risk.share)
