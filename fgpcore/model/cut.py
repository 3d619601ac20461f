"""The α-cut: from a fuzzy problem to a crisp one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fgpcore.model.algebra import Monomial, Polynomial
from fgpcore.model.functions import Quadratic, Ratio
from fgpcore.model.fuzzy import Cut, cut_of
from fgpcore.model.problem import Constraint, DecisionMaker, Objective, Problem
from fgpcore.model.region import Region

Crisp = Mapping[Monomial, float]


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
        region = region_at(problem, chosen.alpha, chosen.reading)
        goals = (goal for o in problem.objectives for goal in _goals(o, chosen.alpha, region.index))
        return CrispProblem(region, tuple(goals))

    return problem.cuts.recall(key, compute)


def region_at(problem: Problem, alpha: float, reading: str) -> Region:
    # Sorted, so that the order in a file cannot sway a solver's choice among equally good plans.
    names = tuple(sorted(problem.variables, key=lambda name: (name.rstrip("0123456789"), len(name), name)))
    index = {name: at for at, name in enumerate(names)}
    starts, columns, values, lower, upper, row_names = [0], [], [], [], [], []
    for constraint in problem.constraints:
        for body, sense in crisp_rows(constraint, alpha, reading):
            for monomial, value in body.items():
                if monomial and value:
                    columns.append(index[monomial[0]])
                    values.append(value)
            starts.append(len(values))
            side = 0.0 - body.get((), 0.0)
            lower.append(-math.inf if sense == "<=" else side)
            upper.append(math.inf if sense == ">=" else side)
            row_names.append(constraint.name)
    matrix = sparse.csr_array((values, columns, starts), shape=(len(row_names), len(names)), dtype=float)
    matrix.sort_indices()
    entries = [problem.variables[name] for name in names]
    return Region(
        names,
        np.array([entry.min for entry in entries]),
        np.array([entry.max for entry in entries]),
        np.array([entry.integer for entry in entries]),
        matrix,
        np.array(lower, float),
        np.array(upper, float),
        tuple(row_names),
    )


def crisp_rows(constraint: Constraint, alpha: float, reading: str) -> Iterator[tuple[Crisp, str]]:
    cuts = _cuts(constraint.body, alpha)
    if not constraint.is_fuzzy:
        yield _end(cuts, "likely"), constraint.sense
    elif reading == "three-point":
        for end in ("at_low", "likely", "at_high"):
            yield _end(cuts, end), constraint.sense
    else:
        for sense in ("<=", ">=") if constraint.sense == "=" else (constraint.sense,):
            yield _end(cuts, "low" if (sense == "<=") == (reading == "optimistic") else "high"), sense


def quadratic_at(polynomial: Polynomial, alpha: float, end: str, index: Mapping[str, int]) -> Quadratic:
    terms = _end(_cuts(polynomial, alpha), end)
    linear, products = np.zeros(len(index)), []
    for monomial, value in terms.items():
        if len(monomial) == 1:
            linear[index[monomial[0]]] = value
        elif monomial and value:
            products.append((sorted(index[name] for name in monomial), value))
    products.sort()
    pairs = np.array([pair for pair, _ in products], np.int64).reshape(-1, 2)
    return Quadratic(terms.get((), 0.0), linear, pairs, np.array([value for _, value in products], float))


def _goals(objective: Objective, alpha: float, index: Mapping[str, int]) -> Iterator[Goal]:
    ends = (
        [("low", "high"), ("likely", "likely"), ("high", "low")] if objective.is_fuzzy else [("likely",) * 2]
    )
    for name, (top, bottom) in zip(objective.goal_names, ends, strict=True):
        ratio = Ratio(
            quadratic_at(objective.numerator, alpha, top, index),
            quadratic_at(objective.denominator, alpha, bottom, index),
        )
        yield Goal(name, objective.owner, objective.maximize, ratio)


def _cuts(polynomial: Polynomial, alpha: float) -> dict[Monomial, Cut | float]:
    return {m: c if isinstance(c, float) else cut_of(c, alpha) for m, c in polynomial.items()}


def _end(cuts: Mapping[Monomial, Cut | float], end: str) -> Crisp:
    return {m: c if isinstance(c, float) else getattr(c, end) for m, c in cuts.items()}
