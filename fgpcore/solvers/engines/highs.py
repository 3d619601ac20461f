"""HiGHS, on a scaled region that is measured from its origin. Answers are unscaled again, and unchecked."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.classes import LINEAR_PROGRAMS, ProblemClass
from fgpcore.crisp.functions import Indices, Mask, Vector, padded
from fgpcore.crisp.region import Region, row_extremes
from fgpcore.solvers.answer import Status
from fgpcore.solvers.reductions.scaling import row_units

_Model = highspy.HighsModelStatus
_STATUSES: dict[Any, Status] = {
    _Model.kOptimal: "optimal",
    _Model.kInfeasible: "infeasible",
    _Model.kUnbounded: "unbounded",
    _Model.kUnboundedOrInfeasible: "unbounded",  # until a check says otherwise
    _Model.kTimeLimit: "stopped",
    _Model.kInterrupt: "stopped",
}
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "primal_feasibility_tolerance": tolerances.HIGHS_ROW,
    "dual_feasibility_tolerance": tolerances.HIGHS_DUAL,
    "small_matrix_value": tolerances.HIGHS_SMALLEST_ENTRY,
    "large_matrix_value": math.inf,
    "infinite_bound": math.inf,
    "infinite_cost": math.inf,
}
RELAXED = dict.fromkeys(
    ("primal_feasibility_tolerance", "dual_feasibility_tolerance"), tolerances.HIGHS_RELAXED
)
_GRACE_SECONDS = 0.1  # enough for a small model to give a plan even when time is up
_FEASIBLE = 2
EITHER_SIMPLEX, DUAL_SIMPLEX, PRIMAL_SIMPLEX = 0, 1, 4  # either: the primal, if the start is feasible
DEVEX, STEEPEST_EDGE = 1, 2
NO_LIMIT = 2**31 - 1
AT_LOWER, BASIC, AT_UPPER = range(3)
_BY_NUMBER = np.array([highspy.HighsBasisStatus(number) for number in range(5)], object)


class Statuses(NamedTuple):
    """A basis as numbers: whether each column and each row is basic, or at which bound it rests."""

    columns: Indices
    rows: Indices


class RawAnswer(NamedTuple):
    """Of a maximisation. With no status, the solver gave up."""

    status: Status | None
    point: Vector | None = None
    duals: Vector | None = None  # of the rows: the gain for each unit of a right side
    bound: float = math.inf  # on the value, from branch and bound
    is_clean: bool = False  # no tolerance was drawn on, and no number was small enough to pass for 0


class Highs:
    """Stays alive between solves, so that each starts from the last."""

    def __init__(self, region: Region, scale: Vector, **options: Any) -> None:
        LINEAR_PROGRAMS.require(ProblemClass.of(region), "HiGHS")
        self.scale = scale.copy()
        self._origin = padded(region.origin, region.size)
        self.row_scale = np.zeros(0)
        self.is_faithful = True  # HiGHS took every number without a warning
        self._least_sizes: dict[int, float] = {}  # of the scaled numbers in the rows from each first one on
        self._is_integer = bool(region.integer.any())
        self._columns = np.arange(region.size, dtype=np.int32)
        self._highs = highspy.Highs()
        self.configure(**(_OPTIONS | options))
        self._heed(self._highs.addVars(region.size, self._inward(region.lower), self._inward(region.upper)))
        if self._is_integer:
            self._highs.changeColsIntegrality(region.size, self._columns, region.integer.astype(np.uint8))
        self.replace_rows(0, region.matrix, region.row_lower, region.row_upper)

    def configure(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _inward(self, x: Vector) -> Vector:
        return (x - self._origin) / self.scale

    def _heed(self, status: Any) -> None:
        self.is_faithful &= status == highspy.HighsStatus.kOk

    def replace_rows(self, first: int, matrix: sparse.csr_array, lower: Vector, upper: Vector) -> None:
        """Drops the rows from `first` on, and adds these."""
        if old := len(self.row_scale) - first:
            self._highs.deleteRows(old, np.arange(first, first + old, dtype=np.int32))
        if self._origin.any():
            taken = matrix @ self._origin
            lower, upper = lower - taken, upper - taken
        values = matrix.data * self.scale[matrix.indices]
        least, most = row_extremes(matrix, abs(values))
        units = row_units(least, most)
        sides = abs(np.concatenate([lower / units, upper / units])) if first == 0 else np.zeros(0)
        self._least_sizes[first] = min((least / units).min(initial=1.0), sides[sides > 0].min(initial=1.0))
        starts = matrix.indptr[:-1].astype(np.int32)
        indices = matrix.indices.astype(np.int32)
        scaled = values / np.repeat(units, np.diff(matrix.indptr))
        self._heed(
            self._highs.addRows(
                len(units), lower / units, upper / units, len(values), starts, indices, scaled
            )
        )
        self.row_scale = np.concatenate([self.row_scale[:first], units])

    def set_last_columns(self, lower: Vector, upper: Vector, unit: float) -> None:
        """A new `unit` must be followed by new rows for these columns."""
        at = self._columns[len(self._columns) - len(lower) :]
        self.scale[at] = unit
        self._highs.changeColsBounds(len(at), at, lower / unit, upper / unit)

    def set_bounds(self, lower: Vector, upper: Vector) -> None:
        self._highs.changeColsBounds(len(lower), self._columns, self._inward(lower), self._inward(upper))

    def set_sides(self, lower: Vector, upper: Vector) -> None:
        """For a region with no origin."""
        rows = np.arange(len(lower), dtype=np.int32)
        self._highs.changeRowsBounds(len(rows), rows, lower / self.row_scale, upper / self.row_scale)

    def set_entry(self, row: int, column: int, value: float) -> None:
        self._highs.changeCoeff(row, column, value * self.scale[column] / self.row_scale[row])

    @property
    def basis(self) -> Any:
        basis = self._highs.getBasis()
        return (basis, len(self.scale), len(self.row_scale)) if basis.valid else None

    @property
    def statuses(self) -> Statuses | None:
        basis = self._highs.getBasis()
        if not basis.valid:
            return None
        return Statuses(
            *(np.fromiter(map(int, own), np.int64) for own in (basis.col_status, basis.row_status))
        )

    @property
    def reduced_costs(self) -> Vector:
        """Those of the basis in hand, optimal or not, in the solver's own units."""
        return np.array(self._highs.getSolution().col_dual)

    def start_at(self, statuses: Statuses) -> None:
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = (_BY_NUMBER[own].tolist() for own in statuses)
        basis.alien = False
        self._highs.setBasis(basis)

    def start_from(self, saved: Any) -> None:
        """Starts from the basis of a model with the same first rows and columns."""
        basis, columns, rows = saved
        wanted_columns = len(self.scale)
        wanted_rows = len(self.row_scale)
        if (columns, rows) != (wanted_columns, wanted_rows):
            old = basis
            basis = highspy.HighsBasis()
            status = highspy.HighsBasisStatus
            basis.col_status = (old.col_status + [status.kLower] * wanted_columns)[:wanted_columns]
            basis.row_status = (old.row_status + [status.kBasic] * wanted_rows)[:wanted_rows]
            basis.alien = True
        self._highs.setBasis(basis)

    def forget(self) -> None:
        self._highs.clearSolver()

    def maximize(
        self, cost: Vector, seconds: float, slack: float = 0.0, start: Vector | None = None
    ) -> RawAnswer:
        """A whole-number solve may stop within `slack` of the best, and may begin with the plan `start`."""
        scaled = cost * self.scale
        highs = self._highs
        sizes = abs(scaled[scaled != 0])
        unit = float(row_units(sizes.min(), sizes.max())) if len(sizes) else 1.0
        highs.changeColsCost(len(scaled), self._columns, -scaled / unit)
        # HiGHS counts a linear program's time over all its runs, but a whole-number one's afresh.
        spent = 0.0 if self._is_integer else highs.getRunTime()
        self.configure(time_limit=spent + max(seconds, _GRACE_SECONDS), mip_abs_gap=slack / unit)
        if start is not None:
            highs.setSolution(len(start), self._columns, self._inward(start))
        if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _Model.kNotset:
            self.configure(threads=0)  # another user of HiGHS in this process has fixed their number
            highs.run()
        status = _STATUSES.get(highs.getModelStatus())
        info = highs.getInfo()
        if status != "optimal" and info.primal_solution_status != _FEASIBLE:
            return RawAnswer(status)
        solution = highs.getSolution()
        point = np.array(solution.col_value) * self.scale + self._origin
        if self._is_integer:
            return RawAnswer(status, point, bound=float(cost @ self._origin) - info.mip_dual_bound * unit)
        smallest = min(sizes.min(initial=unit) / unit, *self._least_sizes.values())
        misses = info.max_primal_infeasibility, info.max_dual_infeasibility
        is_clean = self.is_faithful and smallest >= tolerances.IN_SIGHT and max(misses) <= tolerances.ROUNDING
        return RawAnswer(
            status, point, np.array(solution.row_dual) * -unit / self.row_scale, is_clean=is_clean
        )

    def ray(self, of_duals: bool) -> Vector | None:
        """The evidence for "infeasible" (of duals) or for "unbounded", up to its sign."""
        _, exists, ray = self._highs.getDualRay() if of_duals else self._highs.getPrimalRay()
        if not exists:
            return None
        ray = np.where(abs(ray) > tolerances.NOISE * abs(ray).max(initial=0.0), ray, 0.0)
        return ray / self.row_scale if of_duals else ray * self.scale

    def are_basic(self, positions: np.ndarray) -> Mask:
        """Rows are numbered after the columns."""
        basis = self._highs.getBasis()
        if not basis.valid:
            return np.ones(len(positions), bool)
        statuses = basis.col_status + basis.row_status
        return np.array([statuses[at] == highspy.HighsBasisStatus.kBasic for at in positions], bool)
