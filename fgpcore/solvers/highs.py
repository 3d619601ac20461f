"""A HiGHS model that stays alive between solves, so that each starts from the last."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from fgpcore.model.functions import Vector
from fgpcore.model.region import Region
from fgpcore.solvers.outcome import Effort, Outcome, SolverError, Status

_Model = highspy.HighsModelStatus
_STATUSES: dict[Any, Status] = {
    _Model.kOptimal: "optimal",
    _Model.kInfeasible: "infeasible",
    _Model.kUnbounded: "unbounded",
    _Model.kUnboundedOrInfeasible: "unbounded",  # until a feasibility solve says otherwise
    _Model.kTimeLimit: "stopped",
    _Model.kIterationLimit: "stopped",
    _Model.kInterrupt: "stopped",
}
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
}
_DUAL, _PRIMAL = 1, 4
_DEVEX, _STEEPEST_EDGE = 1, 2
_GRACE_SECONDS = 0.1  # enough for a small model to give a plan even when time is up


class Lp:
    """A region, plus helper columns and rows that can be swapped between solves.

    Callers work in their own units: columns are scaled by `scale`, and rows and costs by their
    largest entry, so that the solver's tolerances mean the same in any unit.
    """

    def __init__(
        self, region: Region, scale: Vector | None = None, helpers: Sequence[tuple[float, float]] = ()
    ) -> None:
        self.region = region
        self.is_integer = bool(region.integer.any())
        self._rows = len(region.row_names)
        self._scale = np.concatenate(
            [np.ones(region.size) if scale is None else scale, np.ones(len(helpers))]
        )
        self._lower = np.concatenate([region.lower, [low for low, _ in helpers]])
        self._upper = np.concatenate([region.upper, [high for _, high in helpers]])
        self._columns = np.arange(len(self._scale), dtype=np.int32)
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.setOptionValue("presolve", "choose" if self.is_integer else "off")
        self.expect_few_pivots(False)
        self._highs.addVars(len(self._scale), self._lower / self._scale, self._upper / self._scale)
        if self.is_integer:
            whole = np.flatnonzero(region.integer).astype(np.int32)
            self._highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        self._row_size = self._add_rows(region.matrix, region.row_lower, region.row_upper)
        self._is_equality = region.row_lower == region.row_upper

    def _add_rows(self, matrix: sparse.csr_array, lower: Vector, upper: Vector) -> Vector:
        counts = np.diff(matrix.indptr)
        values = matrix.data * self._scale[matrix.indices]
        size: Vector = np.ones(len(counts))
        size[counts > 0] = (
            np.maximum.reduceat(abs(values), matrix.indptr[:-1][counts > 0]) if len(values) else 1
        )
        size = np.exp2(np.round(np.log2(np.where(size > 0, size, 1.0))))
        starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        scaled = values / np.repeat(size, counts)
        status = self._highs.addRows(
            len(counts), lower / size, upper / size, len(values), starts, indices, scaled
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("the numbers in one row differ too much in size")
        return size

    def set_rows(self, matrix: sparse.csr_array, lower: Vector, upper: Vector | None = None) -> None:
        """Replaces the rows that were set before, keeping the basis."""
        basis, old = self.basis, self._highs.getNumRow() - self._rows
        if old:
            self._highs.deleteRows(old, np.arange(self._rows, self._rows + old, dtype=np.int32))
        upper = np.full(len(lower), math.inf) if upper is None else upper
        self._add_rows(matrix, lower, upper)
        self._is_equality = np.concatenate([self._is_equality[: self._rows], lower == upper])
        self.start_from(basis)

    def set_helpers(self, lower: Vector, upper: Vector, unit: float = 1.0) -> None:
        """New bounds for the helper columns. A new `unit` must be followed by `set_rows`."""
        at = self._columns[self.region.size :]
        self._lower[at], self._upper[at], self._scale[at] = lower, upper, unit
        self._highs.changeColsBounds(len(at), at, lower / unit, upper / unit)

    @property
    def basis(self) -> Any:
        basis = self._highs.getBasis()
        return (
            (basis, len(self._scale), self._highs.getNumRow())
            if basis.valid and not self.is_integer
            else None
        )

    def start_from(self, saved: Any) -> None:
        """Starts from the basis of a model with the same region rows, whatever its helpers."""
        if saved is None or self.is_integer:
            return
        basis, columns, rows = saved
        wanted_columns, wanted_rows = len(self._scale), self._highs.getNumRow()
        if (columns, rows) != (wanted_columns, wanted_rows):
            old, basis, status = basis, highspy.HighsBasis(), highspy.HighsBasisStatus
            basis.col_status = (old.col_status + [status.kLower] * wanted_columns)[:wanted_columns]
            basis.row_status = (old.row_status + [status.kBasic] * wanted_rows)[:wanted_rows]
            basis.alien = True
        self._highs.setBasis(basis)

    def forget(self) -> None:
        """The next solve starts afresh, which beats starting from an unrelated optimum."""
        self._highs.clearSolver()

    def expect_few_pivots(self, few: bool) -> None:
        """Steepest-edge weights halve a long solve, but cost more to rebuild than a short one takes."""
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX if few else _STEEPEST_EDGE)

    def maximize(self, cost: Vector, effort: Effort, slack: float = 0.0) -> Outcome:
        """The point holds the helper columns too. A whole-number solve may stop within `slack`."""
        scaled = np.concatenate([cost, np.zeros(len(self._scale) - len(cost))]) * self._scale
        size = abs(scaled).max() or 1.0
        self._highs.changeColsCost(len(scaled), self._columns, -scaled / size)
        if self.is_integer:
            self._highs.setOptionValue("mip_rel_gap", effort.gap / 1000)
            self._highs.setOptionValue("mip_abs_gap", max(slack / size, 1e-9))
        status = self._run(effort)
        if status == "unbounded" and self.is_integer and cost.any():
            anywhere = self.maximize(np.zeros(0), effort)
            return Outcome("unbounded") if anywhere.point is not None else anywhere
        info = self._highs.getInfo()
        if status not in ("optimal", "stopped") or (status == "stopped" and info.primal_solution_status != 2):
            return Outcome(status)
        point = np.array(self._highs.getSolution().col_value) * self._scale
        value = float(cost @ point[: len(cost)])
        gap = 0.0 if status == "optimal" else math.inf
        if self.is_integer:
            gap = max(0.0, (info.objective_function_value - info.mip_dual_bound) * size)
        point[: self.region.size] = self.region.snap(point[: self.region.size])
        return Outcome("optimal" if status == "optimal" else "feasible", point, value, gap)

    def _run(self, effort: Effort) -> Status:
        seconds = max(effort.proof_seconds if self.is_integer else effort.seconds, _GRACE_SECONDS)
        # HiGHS counts a linear program's time over all its runs, but a whole-number one's afresh.
        self._highs.setOptionValue(
            "time_limit", seconds + (0 if self.is_integer else self._highs.getRunTime())
        )
        if self._highs.run() == highspy.HighsStatus.kError:
            # Another user of HiGHS in this process may have fixed the number of threads already.
            self._highs.setOptionValue("threads", 0)
            self._highs.run()
        if self._highs.getModelStatus() not in (_Model.kOptimal, _Model.kTimeLimit):
            # A warm start or a tight tolerance can mislead, so bad news is confirmed from cold.
            self.forget()
            self._highs.setOptionValue("primal_feasibility_tolerance", 1e-8)
            self._highs.run()
        if self._highs.getModelStatus() not in _STATUSES:
            self.forget()
            self._highs.setOptionValue("simplex_strategy", _PRIMAL)
            self._highs.run()
            self._highs.setOptionValue("simplex_strategy", _DUAL)
        status = self._highs.getModelStatus()
        if status not in _STATUSES:
            raise SolverError(f"HiGHS ended with “{self._highs.modelStatusToString(status)}”")
        return _STATUSES[status]

    def row_duals(self) -> Vector:
        """For each region row, the gain in the (scaled) objective per unit of its right side."""
        return -np.array(self._highs.getSolution().row_dual[: self._rows]) / self._row_size

    def optimum_is_unique(self) -> bool:
        """True when leaving the last optimum in any direction costs something."""
        if self.is_integer:
            return False
        solution = self._highs.getSolution()
        costly = abs(np.concatenate([solution.col_dual, solution.row_dual])) > 1e-8
        settled = costly | np.concatenate([self._lower == self._upper, self._is_equality])
        if self._highs.getNumNz() == 0:
            return bool(settled[: len(self._scale)].all())
        _, basic = self._highs.getBasicVariables()
        settled[np.where(basic >= 0, basic, len(self._scale) - 1 - basic)] = True
        return bool(settled.all())
