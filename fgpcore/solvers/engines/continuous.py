"""Linear programs with checked answers. One that fails its check is solved again, more carefully."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

import numpy as np
from scipy import sparse

from fgpcore.basics import size_limits, tolerances
from fgpcore.crisp.functions import Mask, Vector
from fgpcore.crisp.region import Region
from fgpcore.solvers.answer import Answer, Face, SolverError
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines import certificates
from fgpcore.solvers.engines.highs import (
    DEVEX,
    EITHER_SIMPLEX,
    NO_LIMIT,
    PRIMAL_SIMPLEX,
    RELAXED,
    STEEPEST_EDGE,
    Highs,
    RawAnswer,
)
from fgpcore.solvers.engines.rational import solve_exactly
from fgpcore.solvers.engines.sifting import sift
from fgpcore.solvers.engines.substitution import piece_rows, substituted_basis
from fgpcore.solvers.reductions.scaling import balanced_scale, with_sides_and_cost

_TINY, _SMALL = 400, 10_000  # rows times columns: exact fractions take milliseconds, and seconds
_FEW_ROWS = 300
_FLOW_ROWS = 4  # nearly a network: so few entries in each column,
_FLOW_SHARE = 0.95  # and so many of them ±1
_IDLE_SHARE = 0.04
_MANY_BINDING = 1200  # rows; from here on an interior point method beats the simplex
_MOST_WARM_PIVOTS = 5000
_WIDE = 4  # columns for each row
_FEW_PIVOTS = 20  # a warm start that needs more goes on with the likely columns alone
_MOST_MENDING_PIVOTS = 500  # a substituted basis needs none, unless it passes a bound that was left out
# Whether to balance the columns, and the options.
_CAREFUL_WAYS: tuple[tuple[bool, dict[str, Any]], ...] = (
    (True, {"presolve": "on"}),
    (False, {"presolve": "on"} | RELAXED),
    (True, {"solver": "ipx"}),
    (False, {"presolve": "off", "simplex_strategy": PRIMAL_SIMPLEX}),
)


class ContinuousSolver:
    """The rows that it starts with never change. Further rows, and the last columns, may."""

    def __init__(self, model: Region, scale: Vector, likely: Mask | None = None) -> None:
        """`likely` are the columns that a good plan is expected to use."""
        self.model = model
        self._likely = likely
        self._region_rows = len(model.row_names)
        self._highs = Highs(model, scale, presolve="off")
        self._is_warm = False
        self._cost = self._duals = self._point = np.zeros(0)
        self._is_highs_answer = False
        self.expect_few_pivots(False)

    def change(self, model: Region, hidden: int, unit: float) -> None:
        """To a model that differs only in its further rows, and in its `hidden` last columns."""
        basis = self._highs.basis
        first = self._region_rows
        start = model.size - hidden
        matrix = model.matrix
        offset = model.matrix.indptr[first]
        rows = sparse.csr_array(
            (matrix.data[offset:], matrix.indices[offset:], matrix.indptr[first:] - offset),
            (matrix.shape[0] - first, model.size),
        )
        self._highs.set_last_columns(model.lower[start:], model.upper[start:], unit)
        self._highs.replace_rows(first, rows, model.row_lower[first:], model.row_upper[first:])
        self.model = model
        self.start_from(basis)

    @property
    def basis(self) -> Any:
        return self._highs.basis

    def start_from(self, basis: Any) -> None:
        if basis is not None:
            self._highs.start_from(basis)
            self._is_warm = True

    def start_nearby(self, basis: Any) -> None:
        """From the optimum of a model that differs a little, either in its costs or in its bounds."""
        self._highs.configure(simplex_strategy=EITHER_SIMPLEX)
        self.expect_few_pivots(True)
        self.start_from(basis)

    def forget(self) -> None:
        """The next solve starts afresh, which beats starting from an unrelated optimum."""
        self._highs.forget()
        self._is_warm = False

    def expect_few_pivots(self, few: bool) -> None:
        """Steepest-edge weights halve a long solve, but cost more to rebuild than a short one takes."""
        self._expects_few = few
        few |= self._region_rows < _FEW_ROWS
        self._highs.configure(simplex_dual_edge_weight_strategy=DEVEX if few else STEEPEST_EDGE)

    def maximize(self, cost: Vector, budget: Budget) -> Answer:
        answer = self._checked(self._highs, cost, self._first_try(cost, budget))
        self._is_highs_answer = answer is not None
        if answer is None:
            self.forget()
            answer = self._carefully(cost, budget)
        if answer.point is None:
            return Answer(answer.status or "stopped")
        self._cost = cost
        self._point = self.model.snap(answer.point)
        self._duals = np.zeros(len(self.model.row_names)) if answer.duals is None else answer.duals
        value = float(cost @ self._point)
        if answer.status == "optimal":
            return Answer("optimal", self._point, value, 0.0, duals=self._duals)
        return Answer("feasible", self._point, value)

    def _first_try(self, cost: Vector, budget: Budget) -> RawAnswer:
        """The simplex, unless so many rows will bind that its pivots grow slow."""
        highs, rows = self._highs, self._region_rows
        is_piecewise = rows >= _MANY_BINDING and len(piece_rows(self.model)) >= 2 * _MANY_BINDING
        is_wide = self._likely is not None and self.model.size >= _WIDE * rows
        is_heavy = is_piecewise or (rows >= _MANY_BINDING and (is_wide or self._has_slow_pivots(cost)))
        answer = RawAnswer(None)
        # Of more rows than columns, most stay slack, so the simplex may soon be done after all.
        is_tall = rows >= self.model.size and not is_piecewise
        highs.configure(presolve="on" if not self._is_warm and self._would_shrink(cost) else "off")
        if self._is_warm or is_tall or not is_heavy:
            most = rows // 2 if is_tall and not self._is_warm else rows // 8
            most = max(most, min(rows, _MOST_WARM_PIVOTS)) if self._expects_few else most
            most = _FEW_PIVOTS if is_wide else most
            highs.configure(solver="simplex", simplex_iteration_limit=most if is_heavy else NO_LIMIT)
            answer = highs.maximize(cost, budget.seconds)
        if is_piecewise and answer.status is None:
            answer = self._by_substitution(cost, budget)
        if is_heavy and answer.status is None and self._likely is not None:
            answer = sift(highs, self.model, cost, self._likely, budget)
        if is_heavy and answer.status is None and budget.seconds == 0:
            return RawAnswer("stopped", answer.point)
        if is_heavy and answer.status is None:
            highs.forget()
            highs.configure(solver="ipx", simplex_iteration_limit=NO_LIMIT)
            highs.configure(presolve="on" if len(self.model.row_names) > rows else "off")
            answer = highs.maximize(cost, budget.seconds)
        if self._likely is not None and answer.point is not None:
            self._likely = self._likely | (answer.point != self.model.lower)
        self._is_warm = True
        return answer

    def _by_substitution(self, cost: Vector, budget: Budget) -> RawAnswer:
        highs = self._highs
        basis = substituted_basis(self.model, highs.scale, cost, budget.seconds)
        if basis is None:
            return RawAnswer(None)
        highs.start_from(basis)
        highs.configure(solver="simplex", presolve="off", simplex_iteration_limit=_MOST_MENDING_PIVOTS)
        return highs.maximize(cost, budget.seconds)

    def _would_shrink(self, cost: Vector) -> bool:
        """Whether presolve would drop many columns, as it does those that are fixed or have no cost."""
        model = self.model
        is_idle = (cost == 0) | (model.lower == model.upper)
        is_plain = len(model.row_names) == self._region_rows >= _FEW_ROWS
        return model.size >= size_limits.LARGE and is_plain and is_idle.mean() > _IDLE_SHARE

    def _has_slow_pivots(self, cost: Vector) -> bool:
        """Near a network, only with dense rows added. Otherwise, if the best corner breaks many rows."""
        model, first = self.model, self._region_rows
        entries = slice(model.matrix.indptr[first])
        longest = np.bincount(model.matrix.indices[entries], minlength=1).max()
        if longest <= 2 or (
            longest <= _FLOW_ROWS and (model.absolute.data[entries] == 1).mean() > _FLOW_SHARE
        ):
            return bool(longest > 2 and len(model.row_names) > first)
        is_pushing = np.arange(len(model.row_names)) >= first
        wish = cost + model.column_sums(is_pushing * (model.absolute @ abs(cost) > 0))
        far = np.nan_to_num(np.where(wish > 0, model.upper, model.lower), posinf=1e30, neginf=-1e30)
        activity = model.matrix @ np.where(wish == 0, np.clip(0.0, model.lower, model.upper), far)
        return bool(((activity > model.row_upper) | (activity < model.row_lower)).sum() >= _MANY_BINDING)

    @property
    def _cells(self) -> int:
        return self.model.size * len(self.model.row_names)

    def _checked(
        self, highs: Highs, cost: Vector, answer: RawAnswer, last_resort: bool = False
    ) -> RawAnswer | None:
        """The answer without its noise, if it stands up."""
        model = self.model
        if answer.status in ("infeasible", "unbounded"):
            ray = highs.ray(of_duals=answer.status == "infeasible")
            is_shown = ray is not None and (
                certificates.shows_empty(model, ray)
                if answer.status == "infeasible"
                else certificates.shows_unbounded(model, cost, ray) and self._is_feasible(answer.point)
            )
            return RawAnswer(answer.status) if is_shown else None
        if answer.status == "stopped":
            return answer if self._is_feasible(answer.point) else RawAnswer("stopped")
        if answer.status is None or answer.point is None or answer.duals is None:
            return None
        if answer.is_clean and self._has_no_residual(highs, cost, answer.point, answer.duals):
            return answer
        x = model.snap(answer.point)
        duals = _without_noise(answer.duals, 1 / highs.row_scale)
        costs = abs(cost * highs.scale)
        floor = costs[costs > 0].min(initial=math.inf) / highs.scale if self._cells > _TINY else None
        if certificates.is_optimal(model, cost, x, duals, floor, last_resort):
            return RawAnswer("optimal", x, duals)
        return None

    def _has_no_residual(self, highs: Highs, cost: Vector, x: Vector, duals: Vector) -> bool:
        """A quick test for a clean answer. HiGHS reports on its own figures, which a bad basis can spoil."""
        model = self.model
        activity = self.model.matrix @ x
        miss = np.maximum(model.row_lower - activity, activity - model.row_upper) / highs.row_scale
        gain = (cost - model.column_sums(duals)) * highs.scale
        left = np.maximum(gain * (x < model.upper), -gain * (x > model.lower)).max()
        return bool(
            max(miss.max(initial=0.0), left / (abs(cost * highs.scale).max() or 1.0)) <= tolerances.NO_GAIN
        )

    def _is_feasible(self, x: Vector | None) -> bool:
        return x is not None and self.model.violation(self.model.snap(x)) <= tolerances.ROW_NEARLY_EXACT

    def _carefully(self, cost: Vector, budget: Budget) -> RawAnswer:
        model = self.model
        if self._cells <= _TINY or (model.lower > model.upper).any():
            with budget.journal.step("exact fractions"):
                return solve_exactly(model, cost, budget.seconds)
        tried = []
        for is_balanced, options in _CAREFUL_WAYS:
            scale = np.ones(model.size)
            if is_balanced:
                scale = balanced_scale(model, with_sides_and_cost(model, cost))
            highs = Highs(model.with_room_for_rounding(), scale, **options)
            tried.append((highs, highs.maximize(cost, budget.seconds)))
            if checked := self._checked(highs, cost, tried[-1][1]):
                return checked
            # A large model's duals carry more rounding, and exact fractions are out of its reach.
            if self._cells > _SMALL and len(tried) > 1:
                for solver, earlier in tried:
                    if checked := self._checked(solver, cost, earlier, last_resort=True):
                        return checked
        if self._cells <= _SMALL:
            with budget.journal.step("exact fractions"):
                exact = solve_exactly(model, cost, budget.seconds / 4)
            if exact.status != "stopped":
                return exact
        return self._best_guess(cost, tried)

    def _best_guess(self, cost: Vector, tried: list[tuple[Highs, RawAnswer]]) -> RawAnswer:
        """No answer has passed its check. A verdict stands only if differently scaled solves all share it."""
        verdicts = Counter(answer.status for highs, answer in tried if answer.status and highs.is_faithful)
        plans = [answer.point for _, answer in tried if answer.point is not None]
        plans = [x for x in plans if self._is_feasible(x)]
        if len(verdicts) == 1 and (verdicts["unbounded"] > 1 or (verdicts["infeasible"] > 1 and not plans)):
            return RawAnswer(next(iter(verdicts)))
        if plans:
            return RawAnswer("feasible", max(plans, key=lambda x: float(cost @ x)))
        raise SolverError("no answer of HiGHS passed its check")

    def ties(self, columns: int) -> tuple[bool, Face]:
        """Whether the last optimum is the only one; and its face, in the first `columns`."""
        model, highs = self.model, self._highs
        paid, terms = model.column_sums(self._duals), model.column_terms(self._duals)
        seen = tolerances.DUAL_SEEN * abs(self._cost * highs.scale).max()
        gain = abs(self._cost - paid)
        fixed = (gain * highs.scale > seen) & (gain > tolerances.DUAL_LARGE * terms)
        fixed &= (self._point == model.lower) | (self._point == model.upper)
        with_dual = np.concatenate([fixed, abs(self._duals) * highs.row_scale > seen])
        rigid = np.concatenate([model.lower == model.upper, model.row_lower == model.row_upper])
        # A vertex has one nonbasic for each column. It is the only optimum if none of them can move for free.
        missing = model.size - with_dual.sum()
        without_dual = np.flatnonzero(rigid & ~with_dual)
        is_unique = self._is_highs_answer and (
            missing <= 0
            or (missing <= len(without_dual) and missing <= (~highs.are_basic(without_dual)).sum())
        )
        held = with_dual | rigid
        tight, further = np.split(held[model.size :], [self._region_rows])
        face = Face(self._point[:columns], held[:columns], tight, further=further)
        return bool(is_unique), face


def _without_noise(values: Vector, units: Vector) -> Vector:
    sizes = abs(values / units)
    return np.where(sizes > tolerances.NOISE * sizes.max(initial=0.0), values, 0.0)
