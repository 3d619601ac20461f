"""What a plan is exposed to, because its numbers are only roughly known."""

from __future__ import annotations

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.memo import fingerprint
from fgpcore.formulas.fuzzy import cut_of
from fgpcore.formulas.polynomials import Polynomial, collect
from fgpcore.model.changes import right_side
from fgpcore.model.problem import Constraint, Objective, Problem
from fgpcore.steps.result import Plan, Record

Interval = tuple[float, float, float]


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
    worst_limit: float | None = None  # the limit that `worst` assumes, where a number is the limit
    worst_use: float | None = None  # and what the plan then uses


class Outcome:
    """What formulas come to at one plan, as their rough numbers vary."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.hidden, self.plan = problem.layout.scope.hidden, plan
        self._values = dict(plan)
        self._known: dict[tuple[str, float], Interval] = {}

    def interval(self, polynomial: Polynomial, alpha: float) -> Interval:
        """The lowest, likely and highest value. Each coefficient varies on its own."""
        low = likely = high = 0.0
        for monomial, coefficient in polynomial.items():
            cut = cut_of(coefficient, alpha)
            sizes, usual = [1.0], 1.0
            for name in monomial:
                least, middle, most = self._of(name, alpha)
                sizes, usual = [size * end for size in sizes for end in {least, most}], usual * middle
            ends = [end * size for end in cut[:2] for size in sizes]
            low += min(ends)
            likely += cut.likely * usual
            high += max(ends)
        return low, likely, high

    def value(self, polynomial: Polynomial) -> float:
        """Return it with the likely numbers, or NaN outside a function's domain."""
        return self.hidden.value(polynomial, self._values)

    def _of(self, name: str, alpha: float) -> Interval:
        if name in self.plan:
            return (self.plan[name],) * 3
        if (name, alpha) not in self._known:
            function, pieces, _ = self.hidden.by_name[name]
            ends = [self.interval(collect(piece), alpha) for piece in pieces]
            low, high = function.over([(least, most) for least, _, most in ends])
            likely = function.over([(usual, usual) for _, usual, _ in ends])[0]
            self._known[name, alpha] = low, likely, high
        return self._known[name, alpha]

    def excess(self, constraint: Constraint, alpha: float) -> tuple[float, ...]:
        """The interval of the left side minus the right; for a multiplied-out ratio, in the ratio's unit."""
        bottom = 1.0 if constraint.denominator is None else self.value(constraint.denominator) or 1.0
        return tuple(value / bottom for value in self.interval(constraint.body, alpha))

    def terms(self, constraint: Constraint) -> list[float]:
        return [self.value({monomial: value}) for monomial, value in constraint.body.items()]

    def use_of(self, constraint: Constraint) -> tuple[float, float]:
        """What the plan uses, and the limit, with the likely numbers.

        Where no number is the limit, as in `use <= supply` with variables on both sides, the other side is.
        """
        limit, excess, terms = right_side(constraint), self.excess(constraint, 1.0)[1], self.terms(constraint)
        if limit == 0 and constraint.denominator is None:
            limit = sum((-term for term in terms if term < 0), 0.0)
        is_exact = constraint.denominator is None and abs(excess) <= tolerances.SETTLED * sum(map(abs, terms))
        return limit if is_exact else limit + excess, limit


def goal_risk(problem: Problem, objective: Objective, plan: Plan) -> GoalRisk:
    rows, outcome = [], Outcome(problem, plan)
    for alpha in np.linspace(0, 1, 11).tolist():
        top, bottom = (outcome.interval(side, alpha) for side in (objective.numerator, objective.denominator))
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


def broken_when_likely(problem: Problem, plan: Plan) -> list[ConstraintRisk]:
    """The firm constraints that the plan breaks even with the likely numbers."""
    return [
        risk for risk in constraint_risks(problem, plan) if risk.likely and risk.name not in problem.soft_rows
    ]


def _risks(problem: Problem, plan: Plan) -> list[ConstraintRisk]:
    risks, outcome = [], Outcome(problem, plan)
    for constraint in problem.layout.fuzzy_rows:
        low, likely, high = outcome.excess(constraint, problem.preferences.alpha)
        signs = {"<=": (1,), ">=": (-1,), "=": (1, -1)}[constraint.sense]
        size = abs(outcome.use_of(constraint)[1]) or sum(map(abs, outcome.terms(constraint))) / 2 or 1.0
        usual, worst = (
            max(0.0, *(sign * value for sign in signs for value in values))
            for values in ((likely,), (low, high))
        )
        usual, worst = (
            amount if amount > tolerances.ROW_KEPT / 10 * size else 0.0 for amount in (usual, worst)
        )
        limit = use = None
        if constraint.denominator is None and right_side(constraint):
            is_over = max(signs, key=lambda sign: high if sign > 0 else -low) > 0
            constant = outcome.interval({(): constraint.body[()]}, problem.preferences.alpha)
            limit = -constant[2 if is_over else 0]
            use = limit + (high if is_over else low)
        risks.append(
            ConstraintRisk(
                name=constraint.name,
                likely=usual,
                worst=worst,
                share=worst / size,
                worst_limit=limit,
                worst_use=use,
            )
        )
    return sorted(risks, key=lambda risk: -risk.share)
