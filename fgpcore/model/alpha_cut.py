"""The α-cut: from a fuzzy problem to a crisp one."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.classes import QUADRATIC_GOALS, ProblemClass, Takes
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.crisp.origins import natural_origin
from fgpcore.crisp.polynomials import crisp_function
from fgpcore.crisp.readings import READINGS
from fgpcore.crisp.readings.reading import LIKELY, CrispRows, Read, end_of_cut, inequalities
from fgpcore.crisp.region import Region
from fgpcore.formulas.algebra import Expander
from fgpcore.formulas.evaluation import Evaluation
from fgpcore.formulas.fuzzy import likely_value
from fgpcore.formulas.lookup import Lookup
from fgpcore.formulas.polynomials import Polynomial, collect
from fgpcore.formulas.scope import Points
from fgpcore.formulas.subsets import with_subsets
from fgpcore.formulas.tree import OPPOSITE
from fgpcore.model.atom_ends import AtomEnds
from fgpcore.model.hidden_rows import crisp_atoms, with_domains, with_extrema
from fgpcore.model.preferences import GOAL_ENDS
from fgpcore.model.problem import Constraint, DecisionMaker, Objective, Problem, Variable


@dataclass(frozen=True, eq=False)
class Goal:
    """The low or high end of a fuzzy ratio is the least or greatest of its `corners`, and `ratio` is one."""

    name: str
    owner: DecisionMaker
    maximize: bool
    ratio: Ratio
    is_target: bool = False
    corners: tuple[Ratio, ...] = ()
    is_high_end: bool = False

    @property
    def sign(self) -> float:
        return 1.0 if self.maximize else -1.0

    def value(self, x: Vector) -> float:
        return float(self.values(x)) if self.corners else self.ratio(x)

    def without_rounding(self, value: float, x: Vector) -> float:
        """Its value at `x`, with 0 for what is left of terms that cancel."""
        return 0.0 if abs(value) <= tolerances.ROUNDING * self.ratio.magnitude(x) else value

    def values(self, points: Vector) -> Vector:
        return self.end_of([ratio.values(points) for ratio in self.corners or [self.ratio]])

    def end_of(self, corner_values: Sequence[Vector]) -> Vector:
        return np.max(corner_values, axis=0) if self.is_high_end else np.min(corner_values, axis=0)

    def at_sign(self, value: float) -> Goal:
        """With the ratio that holds on that side of 0. Its corners must be the two for a gain and a loss."""
        return replace(self, ratio=self.corners[value < 0]) if self.corners else self


@dataclass(frozen=True, eq=False)
class CrispProblem:
    region: Region  # with each soft constraint broken by its whole tolerance
    goals: tuple[Goal, ...]
    strict: Region  # the same rows, with none broken

    @cached_property
    def problem_class(self) -> ProblemClass:
        return ProblemClass.of(self.region, ((goal.name, goal.ratio) for goal in self.goals))


def cut(problem: Problem, takes: Takes = QUADRATIC_GOALS) -> CrispProblem:
    """Return the problem at its preferred α and reading, if it is of a class that the caller takes."""
    crisp = _cut(problem)
    takes.require(crisp.problem_class, "this step")
    return crisp


def class_of(problem: Problem) -> ProblemClass:
    return _cut(problem).problem_class


def _cut(problem: Problem) -> CrispProblem:
    chosen = problem.preferences
    key = (problem.model_key, (chosen.alpha, chosen.reading) if problem.is_fuzzy else None, softness(problem))

    def compute() -> CrispProblem:
        frame = _frame(problem, chosen.alpha, chosen.reading)
        region = region_at(problem, chosen.alpha, chosen.reading)
        strict = region_at(problem, chosen.alpha, chosen.reading, True) if problem.soft_rows else region
        goals = (
            _near_its_origin(problem, goal, region)
            for o in problem.objectives
            for goal in frame.goals.get(o.name) or _goals(o, chosen.alpha, chosen.reading, frame)
        )
        return CrispProblem(region, tuple(goals), strict)

    return problem.cuts.recall(key, compute)


def softness(problem: Problem) -> Hashable:
    """What shapes the region, beside the model, α and the reading."""
    soft = problem.preferences.constraints
    return problem.flipped, frozenset(
        (name, own.tolerance, own.tolerance_share, own.tolerance_from) for name, own in soft.items()
    )


class _Frame:
    """The columns, the crisp goals and every crisp coefficient. Only a fuzzy atom makes it depend on α."""

    def __init__(self, problem: Problem, alpha: float, reading: str) -> None:
        self.constraints = [*problem.constraints, *problem.layout.hidden_rows]
        self.ends = AtomEnds(problem.layout.atoms)
        for row in (row for row in self.constraints if row.has_rough_atoms):
            for read, _ in READINGS[reading].rows(row.sense, alpha):
                self.ends.crisp(row.body, read)
        for goal in (goal for goal in problem.objectives if goal.has_rough_atoms):
            for read, side in product(_goal_reads(alpha, reading), (goal.numerator, goal.denominator)):
                self.ends.crisp(side, read)
        # Sorted, so that the order in a file cannot sway a solver's choice among equally good plans.
        self.names = tuple(
            sorted(problem.variables, key=lambda name: (name.rstrip("0123456789"), len(name), name))
        )
        entries = [problem.variables[name] for name in self.names]
        entries += [Variable(-math.inf)] * len(self.ends.found)
        entries += [column.bounds for column in problem.layout.hidden.values()]
        self.names += (*self.ends.found, *problem.layout.hidden)
        self.index = {name: at for at, name in enumerate(self.names)}
        self.lower, self.upper, integer = np.array([entry[:3] for entry in entries], float).T.copy()
        self.integer = integer > 0
        nearest = np.trunc(np.clip(0.0, self.lower, self.upper))
        self.origin = np.trim_zeros(np.where(abs(nearest) >= tolerances.FAR_BOUND, nearest, 0.0), "b")
        self.goals = {o.name: list(_goals(o, 1.0, "", self)) for o in problem.objectives if not o.is_fuzzy}
        self.rows = [self._split(constraint) for constraint in self.constraints]
        self.atoms = crisp_atoms(self.ends.found, self.index)

    def _split(self, row: Constraint) -> tuple[list[int], list[float], Polynomial]:
        """The columns and values of the crisp terms; and the constant and fuzzy terms."""
        columns, values, rest = [], [], {}
        for monomial, value in row.body.items():
            if monomial and isinstance(value, float) and not row.has_rough_atoms:
                columns.append(self.index[monomial[0]])
                values.append(value)
            else:
                rest[monomial] = value
        return columns, values, rest


def _frame(problem: Problem, alpha: float, reading: str) -> _Frame:
    is_rough = problem.is_nonlinear and problem.layout.scope.hidden.rough_atoms
    key = (problem.model_key, "frame", alpha, reading) if is_rough else problem.model_key
    return problem.cuts.recall(key, lambda: _Frame(problem, alpha, reading))


def region_at(problem: Problem, alpha: float, reading: str, strict: bool = False) -> Region:
    """Unless it is `strict`, each soft constraint may be broken by its whole tolerance."""
    frame, soft = _frame(problem, alpha, reading), problem.soft_rows
    starts, columns, values, lower, upper, row_names = [0], [], [], [], [], []
    for constraint, (crisp_columns, crisp_values, rest) in zip(frame.constraints, frame.rows, strict=True):
        name = constraint.name
        is_flipped = name in problem.flipped
        written = OPPOSITE[constraint.sense] if is_flipped else constraint.sense
        for read, sense in _crisp_rows(constraint.is_fuzzy, written, alpha, reading, name in soft):
            columns += crisp_columns
            values += crisp_values
            terms, side = list(frame.ends.crisp(rest, read).items()), 0.0
            if name in soft and not strict:
                room = (soft[name].tolerance or 0.0) * (1 if (sense == "<=") != is_flipped else -1)
                terms += [
                    (m, -room * likely_value(c)) for m, c in (constraint.denominator or {(): 1.0}).items()
                ]
            for monomial, value in terms:
                if not monomial:
                    side -= value
                elif value:
                    columns.append(frame.index[monomial[0]])
                    values.append(value)
            starts.append(len(values))
            lower.append(-math.inf if sense == "<=" else side)
            upper.append(math.inf if sense == ">=" else side)
            row_names.append(name)
    matrix = sparse.csr_array(
        (values, columns, starts), shape=(len(row_names), len(frame.names)), dtype=float
    )
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    sides = np.array(lower, float), np.array(upper, float)
    region = Region(frame.names, frame.lower, frame.upper, frame.integer, matrix, *sides, tuple(row_names))
    region = replace(region, origin=frame.origin, atoms=frame.atoms)
    region = with_domains(problem, frame.ends.found, region)
    return with_extrema(problem, region) if problem.layout.hidden else region


@lru_cache(maxsize=32)  # thousands of rows ask the same
def _crisp_rows(is_fuzzy: bool, sense: str, alpha: float, reading: str, is_soft: bool) -> CrispRows:
    rows: CrispRows = READINGS[reading].rows(sense, alpha) if is_fuzzy else [(LIKELY, sense)]
    # A soft equality may be broken to either side.
    return [(read, each) for read, own in rows for each in inequalities(own)] if is_soft else rows


def _goal_reads(alpha: float, reading: str) -> list[Read]:
    own = READINGS[reading].goal
    return [own] if own else [end_of_cut(alpha, end) for end in GOAL_ENDS]


def _goals(objective: Objective, alpha: float, reading: str, frame: _Frame) -> Iterator[Goal]:
    def sides(read: Read) -> tuple[Quadratic, Quadratic]:
        both = objective.numerator, objective.denominator
        top, bottom = (frame.ends.crisp(side, read) if objective.is_fuzzy else side for side in both)
        return crisp_function(top, frame.index), crisp_function(bottom, frame.index)

    def goal(name: str, ratio: Ratio) -> Goal:
        return Goal(name, objective.owner, objective.maximize, ratio, objective.is_target)

    reads = _goal_reads(alpha, reading) if objective.is_fuzzy else [LIKELY]
    if len(reads) == 1:
        yield goal(objective.name, Ratio(*sides(reads[0])))
        return
    (low_top, low_bottom), likely, (high_top, high_bottom) = map(sides, reads)
    corners = tuple(Ratio(top, bottom) for top in (low_top, high_top) for bottom in (low_bottom, high_bottom))
    corners = corners if low_bottom.degree or high_bottom.degree else ()
    low, middle, high = objective.goal_names
    yield replace(goal(low, Ratio(low_top, high_bottom)), corners=corners)
    yield goal(middle, Ratio(*likely))
    yield replace(goal(high, Ratio(high_top, low_bottom)), corners=corners, is_high_end=True)


def _near_its_origin(problem: Problem, goal: Goal, region: Region) -> Goal:
    """A goal whose terms cancel in the region is multiplied out again, around where they do."""
    objective = problem.goals[goal.name]

    def moved(ratio: Ratio) -> Ratio:
        sides = ratio.numerator, ratio.denominator
        origin = natural_origin(sides, region)
        if origin is None:
            return ratio
        # Cuts and functions are defined on the plain expansion.
        if objective.is_fuzzy or region.written < region.size:
            seen = [side.seen_from(origin) for side in sides]
        else:
            seen = [
                crisp_function(s, region.index) for s in _measured_from(problem, objective, origin, region)
            ]
        top, bottom = (
            replace(new, origin=origin) if new.degree == 2 else old
            for old, new in zip(sides, seen, strict=True)
        )
        return Ratio(top, bottom)

    return replace(goal, ratio=moved(goal.ratio), corners=tuple(map(moved, goal.corners)))


def _measured_from(
    problem: Problem, objective: Objective, origin: Vector, region: Region
) -> list[Polynomial]:
    """A crisp goal's numerator and denominator, over the variables' distances from `origin`."""
    node, scope = problem.parse(objective.text), problem.layout.scope
    if scope.sets:
        origins = origin[[region.index[name] for name in problem.variables]]
        points = Points.single(objective.fixed)
        node = with_subsets(node, scope, objective.fixed)
        top, bottom = Evaluation(scope, objective.fixed, Lookup(scope, origins)).polynomials(node, points)[0]
        return [top, bottom or {(): 1.0}]
    expander = Expander()
    expander.quantities = scope.quantities
    for name, value in problem.parameters.items():
        expander.define(name, likely_value(value))
    for at in np.flatnonzero(origin):
        expander.measure_from(region.names[at], float(origin[at]))
    return [{(): 1.0} if side is None else collect(side) for side in expander.expand(node)]
