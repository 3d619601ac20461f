"""Nonconvex subproblems: a local search finds the plan, and SCIP proves it or finds a better one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from fgpcore.basics import tolerances
from fgpcore.model.functions import Ratio, Vector
from fgpcore.solvers import convex, linear
from fgpcore.solvers.local import LocalSearch
from fgpcore.solvers.outcome import Budget, Outcome
from fgpcore.solvers.program import Column, Program, Row
from fgpcore.solvers.scip import solve_globally
from fgpcore.solvers.space import Space
from fgpcore.solvers.subproblem import Measure, Subproblem

# Rows are magnified, so that SCIP's tolerance of 1e-6 stays well below the gaps that it must prove.
_MAGNIFY = 100.0


class _Incumbent:
    """The best plan so far."""

    def __init__(
        self, subproblem: Subproblem, measure: Measure, budget: Budget, explore: bool = True
    ) -> None:
        self.subproblem, self.measure = subproblem, measure
        self.point: Vector | None = None
        self.score = -math.inf
        is_local = subproblem.space.is_small and bool(subproblem.pieces)
        self._take(
            subproblem.best_of(
                subproblem.starts, measure, tolerances.SETTLED if is_local else tolerances.NEGLIGIBLE
            )
        )
        self.local = LocalSearch(subproblem, measure, self.near) if is_local else None
        if explore and self.score < subproblem.ceiling(measure) - tolerances.SETTLED:
            if self.local:
                self._take(self.local.explore(budget))
            elif self.point is not None and subproblem.pieces and not subproblem.is_linear_ratio:
                self._take(linear.climb(subproblem, self.point, measure, budget))

    @property
    def is_thorough(self) -> bool:
        """Whether the local search is likely to have found the optimum already."""
        return (
            self.local is not None
            and self.point is not None
            and not self.subproblem.space.region.integer.any()
        )

    def _take(self, x: Vector | None, margin: float = tolerances.TIE) -> bool:
        if x is None or (score := self.subproblem.score(x, self.measure)) <= self.score + margin:
            return False
        self.point, self.score = x, score
        return True

    def offer(self, x: Vector, margin: float = tolerances.TIE) -> bool:
        """Takes a point from SCIP if it is still better once it meets the conditions exactly.

        Where two conditions touch, breaking one by ε gains about √ε. So a point that cannot be made
        exact must gain more than that would explain.
        """
        tries = [self.local.polish(x), x] if self.local else [x]
        for tolerance, explained in tolerances.TOUCHING:
            needed = max(margin, explained if self.local else 0.0)
            if self._take(self.subproblem.best_of(tries, self.measure, tolerance), needed):
                return True
        return False

    def find_any(self, budget: Budget) -> Outcome | None:
        """None once there is a plan; otherwise why there is none."""
        if self.point is not None:
            return None
        found = solve_globally(
            _program(self.subproblem.space, self.subproblem.conditions, self.near), budget, 0.0
        )
        if found.point is not None:
            self.offer(found.point)
        if self.point is not None:
            return None
        return Outcome("infeasible" if found.status == "infeasible" else "stopped")

    @property
    def near(self) -> Vector | None:
        return (
            self.point
            if self.point is not None
            else next(iter((*self.subproblem.starts, *self.subproblem.space.corners)), None)
        )

    def outcome(self, gap: float, proven: bool) -> Outcome:
        gap = max(0.0, min(gap, self.subproblem.ceiling(self.measure) - self.score))
        return Outcome("optimal" if proven else "feasible", self.point, self.score, gap)


def _program(space: Space, conditions: Sequence[Ratio], near: Vector | None) -> Program:
    rows = [Row(condition.rise(0.0, near) * _MAGNIFY, {}) for condition in conditions]
    return Program(space, rows=rows, near=near, row_unit=_MAGNIFY)


def raise_lowest(subproblem: Subproblem, budget: Budget, explore: bool = True) -> Outcome:
    """Max-min. Asking whether any plan beats a fixed level needs no product with a denominator."""
    best = _Incumbent(subproblem, "lowest", budget, explore)
    if failure := best.find_any(budget):
        return failure
    gap = budget.gap
    while best.score + gap < subproblem.ceiling("lowest"):
        assert best.point is not None
        # At the level that has been reached, the subproblem may be convex though it was not at the start.
        if as_convex := convex.maximize(replace(subproblem, starts=[best.point]), "lowest", budget):
            return as_convex
        if budget.proof_seconds == 0:
            return best.outcome(math.inf, False)
        level, near = best.score + gap, best.point
        found = beat(subproblem, level, near, budget, best.is_thorough)
        if found.status == "infeasible":
            break
        if found.point is not None and best.offer(found.point, gap / 2):
            continue
        if found.point is None or 10 * gap > tolerances.WIDEST_GAP:
            stretch = max(rival.denominator_near(near) / rival.least for rival in subproblem.rivals)
            return best.outcome(gap + (found.value + found.gap) * stretch / _MAGNIFY, False)
        gap *= 10  # what SCIP found lives on its tolerance alone
    return best.outcome(gap, True)


def beat(subproblem: Subproblem, level: float, near: Vector, budget: Budget, is_proof: bool) -> Outcome:
    """Looks for a plan whose every rival is at `level` or above."""
    program = _program(subproblem.space, subproblem.conditions, near)
    rise = program.column("t", upper=_MAGNIFY * (1 + abs(level)), cost=-1)
    program.rows += [Row(rival.rise(level, near) * _MAGNIFY, {(rise,): -1}) for rival in subproblem.rivals]
    return solve_globally(program, budget, _MAGNIFY * budget.gap, math.inf, 0.05, is_proof, is_proof)


def raise_total(
    subproblem: Subproblem,
    measure: Measure,
    budget: Budget,
    margin: float = tolerances.TIE,
    explore: bool = True,
) -> Outcome:
    """A sum of ratios, or of squared shortfalls. A new plan must gain `margin` to replace a start."""
    first = subproblem.best_of(subproblem.starts, measure)
    best = _Incumbent(subproblem, measure, budget, explore)
    if failure := best.find_any(budget):
        return failure
    gap, proven = budget.gap, True
    if best.score + gap < subproblem.ceiling(measure):
        found = Outcome("stopped", value=math.inf)
        if budget.proof_seconds > 0:
            program = total_program(subproblem, measure, best.near, best.score)
            found = solve_globally(program, budget, gap, -best.score - gap, is_proof=best.is_thorough)
        if found.point is not None:
            best.offer(found.point)
        proven = found.status in ("optimal", "infeasible")
        if found.status != "infeasible":
            gap = max(gap, found.value + found.gap - best.score)
    if first is not None and best.score <= subproblem.score(first, measure) + margin:
        best.point = first
    return best.outcome(gap, proven)


def climb(subproblem: Subproblem, x: Vector, margin: float) -> Vector:
    """The local optimum of the total near `x`, if that gains `margin`."""
    best = _Incumbent(subproblem, "total", Budget.of(0), explore=False)
    return best.point if best.offer(x, margin) and best.point is not None else x


def total_program(
    subproblem: Subproblem, measure: Measure, near: Vector | None, known: float = -math.inf
) -> Program:
    """One helper for each criterion, and one for each distinct denominator. `known` is a score to beat."""
    program = _program(subproblem.space, subproblem.conditions, near)
    denominators: dict[str, Column] = {}
    slack = subproblem.ceiling(measure) - known
    squares: dict[tuple[Column, ...], float] = {}
    for at, criterion in enumerate(subproblem.criteria):
        if criterion.weight == 0:
            continue
        most = (slack / criterion.weight) ** (0.5 if measure == "squares" else 1.0)
        lowest = max(criterion.floor, criterion.cap - most) if criterion.cap < math.inf else criterion.floor
        # The helper stands for the criterion itself, or for minus its shortfall where that is squared.
        shift = criterion.cap if measure == "squares" else 0.0
        helper = program.column("m", str(at), min(lowest, criterion.cap) - shift, criterion.cap - shift)
        if measure == "squares":
            squares[helper, helper] = -criterion.weight * _MAGNIFY
        else:
            program.cost[helper] = -criterion.weight
        for piece in criterion.pieces:
            size, term = piece.denominator_near(near), (helper,)
            if piece.denominator.degree:
                term = (helper, _denominator(program, denominators, piece, size))  # type: ignore[assignment]
            program.rows.append(Row(piece.excess(shift) * (_MAGNIFY / size), {term: -_MAGNIFY}))
    if squares:
        program.rows.append(Row(None, squares | {(program.column("s", cost=1),): _MAGNIFY}))
    return program


def _denominator(program: Program, known: dict[str, Column], ratio: Ratio, size: float) -> Column:
    key = ratio.denominator.key
    if key not in known:
        known[key] = program.column("q", key, lower=ratio.least / size)
        program.rows.append(Row(ratio.denominator * (_MAGNIFY / size), {(known[key],): -_MAGNIFY}, 0.0, 0.0))
    return known[key]


def make_efficient(subproblem: Subproblem, x: Vector, budget: Budget) -> Outcome:
    """Raises criteria while none falls, until SCIP proves that the gains left sum to under 10 gaps."""
    margin = 10 * budget.gap
    while True:
        rest = subproblem.no_worse_than(x)
        best = _Incumbent(rest, "total", budget, explore=False)
        best.point, best.score = x, rest.score(x, "total")
        if best.score + margin >= rest.ceiling("total"):
            return Outcome("optimal", x, gap=0.0)
        if budget.proof_seconds == 0:
            return Outcome("feasible", x)
        program = _program(subproblem.space, subproblem.keep, x)
        gains = [
            program.column("g", str(at), 0.0, min(1.0, a.cap - a.floor), -1)
            for at, a in enumerate(rest.criteria)
        ]
        for criterion, gain in zip(rest.criteria, gains, strict=True):
            program.rows += [
                Row(p.rise(criterion.floor, x) * _MAGNIFY, {(gain,): -_MAGNIFY}) for p in criterion.pieces
            ]
        found = solve_globally(program, budget, margin, -margin, 0.2, is_proof=best.is_thorough)
        if found.point is None or not best.offer(found.point, margin / 2) or best.point is None:
            return Outcome("optimal" if found.proven else "feasible", x, gap=0.0)
        x = best.point
