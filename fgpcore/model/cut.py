"""The α-cut: from a fuzzy problem to a crisp one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fgpcore.formulas.algebra import Expander, Polynomial, collect
from fgpcore.formulas.fuzzy import cut_of
from fgpcore.formulas.parser import parse_formula
from fgpcore.model.functions import Quadratic, Ratio
from fgpcore.model.origins import natural_origin
from fgpcore.model.problem import Constraint, DecisionMaker, Objective, Problem
from fgpcore.model.region import Region


@dataclass(frozen=True, eq=False)
class Goal:
    name: str
    owner: DecisionMaker
    maximize: bool
    ratio: Ratio

    @property
    def sign(self) -> float:
        return 1.0 if self.maximize else -1.0


@dataclass(frozen=True, eq=False)
class CrispProblem:
    region: Region
    goals: tuple[Goal, ...]


def cut(problem: Problem) -> CrispProblem:
    """The problem at its preferred α and reading."""
    chosen = problem.preferences
    key = (problem.model_key, (chosen.alpha, chosen.reading) if problem.is_fuzzy else None)

    def compute() -> CrispProblem:
        frame = _frame(problem)
        region = region_at(problem, chosen.alpha, chosen.reading)
        goals = (
            _near_its_origin(problem, goal, region)
            for o in problem.objectives
            for goal in frame.goals.get(o.name) or _goals(o, chosen.alpha, frame.index)
        )
        return CrispProblem(region, tuple(goals))

    return problem.cuts.recall(key, compute)


class _Frame:
    """What no α changes: the variables, the crisp goals and every crisp coefficient."""

    def __init__(self, problem: Problem) -> None:
        # Sorted, so that the order in a file cannot sway a solver's choice among equally good plans.
        self.names = tuple(
            sorted(problem.variables, key=lambda name: (name.rstrip("0123456789"), len(name), name))
        )
        self.index = index = {name: at for at, name in enumerate(self.names)}
        entries = [problem.variables[name] for name in self.names]
        self.lower, self.upper = np.array([[entry.min, entry.max] for entry in entries]).T.copy()
        self.integer = np.array([entry.integer for entry in entries])
        self.goals = {o.name: list(_goals(o, 1.0, index)) for o in problem.objectives if not o.is_fuzzy}
        self.rows = [
            (
                [index[m[0]] for m, value in c.body.items() if m and isinstance(value, float)],
                [value for m, value in c.body.items() if m and isinstance(value, float)],
                {m: value for m, value in c.body.items() if not (m and isinstance(value, float))},
            )
            for c in problem.constraints
        ]


def _frame(problem: Problem) -> _Frame:
    return problem.cuts.recall(problem.model_key, lambda: _Frame(problem))


def region_at(problem: Problem, alpha: float, reading: str) -> Region:
    frame = _frame(problem)
    starts, columns, values, lower, upper, row_names = [0], [], [], [], [], []
    for constraint, (crisp_columns, crisp_values, rest) in zip(problem.constraints, frame.rows, strict=True):
        cuts = {monomial: cut_of(coefficient, alpha) for monomial, coefficient in rest.items()}
        for end, sense in _readings(constraint, reading):
            columns += crisp_columns
            values += crisp_values
            side = 0.0
            for monomial, ends in cuts.items():
                if not monomial:
                    side -= getattr(ends, end)
                elif value := getattr(ends, end):
                    columns.append(frame.index[monomial[0]])
                    values.append(value)
            starts.append(len(values))
            lower.append(-math.inf if sense == "<=" else side)
            upper.append(math.inf if sense == ">=" else side)
            row_names.append(constraint.name)
    matrix = sparse.csr_array(
        (values, columns, starts), shape=(len(row_names), len(frame.names)), dtype=float
    )
    matrix.sort_indices()
    sides = np.array(lower, float), np.array(upper, float)
    return Region(frame.names, frame.lower, frame.upper, frame.integer, matrix, *sides, tuple(row_names))


def _readings(constraint: Constraint, reading: str) -> list[tuple[str, str]]:
    """For each crisp row: which end of every cut it takes, and its sense."""
    if not constraint.is_fuzzy:
        return [("likely", constraint.sense)]
    if reading == "three-point":
        return [(end, constraint.sense) for end in ("at_low", "likely", "at_high")]
    senses = ("<=", ">=") if constraint.sense == "=" else (constraint.sense,)
    return [("low" if (sense == "<=") == (reading == "optimistic") else "high", sense) for sense in senses]


def _quadratic(polynomial: Polynomial, alpha: float, end: str, index: Mapping[str, int]) -> Quadratic:
    constant, linear, products = 0.0, np.zeros(len(index)), []
    for monomial, coefficient in polynomial.items():
        value = coefficient if isinstance(coefficient, float) else getattr(coefficient.cut(alpha), end)
        if len(monomial) == 1:
            linear[index[monomial[0]]] = value
        elif not monomial:
            constant = value
        elif value:
            products.append((sorted(index[name] for name in monomial), value))
    products.sort()
    pairs = np.array([pair for pair, _ in products], np.int64).reshape(-1, 2)
    return Quadratic(constant, linear, pairs, np.array([value for _, value in products], float))


def _goals(objective: Objective, alpha: float, index: Mapping[str, int]) -> Iterator[Goal]:
    ends = (
        [("low", "high"), ("likely", "likely"), ("high", "low")] if objective.is_fuzzy else [("likely",) * 2]
    )
    for name, (top, bottom) in zip(objective.goal_names, ends, strict=True):
        ratio = Ratio(
            _quadratic(objective.numerator, alpha, top, index),
            _quadratic(objective.denominator, alpha, bottom, index),
        )
        yield Goal(name, objective.owner, objective.maximize, ratio)


def _near_its_origin(problem: Problem, goal: Goal, region: Region) -> Goal:
    """A goal whose terms cancel in the region is multiplied out again, around where they do."""
    sides = goal.ratio.numerator, goal.ratio.denominator
    origin = natural_origin(sides, region)
    if origin is None:
        return goal
    objective = problem.goals[goal.name]
    if objective.is_fuzzy:  # the cut of each coefficient is defined on the plain expansion
        moved = [side.seen_from(origin) for side in sides]
    else:
        expander = Expander()
        for name, value in problem.parameters.items():
            expander.define(name, cut_of(value, 1.0).likely)
        for at in np.flatnonzero(origin):
            expander.measure_from(region.names[at], float(origin[at]))
        top, bottom = expander.expand(parse_formula(objective.text, problem.formula_names()))
        polynomials = map(collect, (top, bottom or expander.expand(1.0)[0]))
        moved = [_quadratic(polynomial, 1.0, "likely", region.index) for polynomial in polynomials]
    top_side, bottom_side = (
        replace(new, origin=origin) if new.degree == 2 else old for old, new in zip(sides, moved, strict=True)
    )
    return replace(goal, ratio=Ratio(top_side, bottom_side))
