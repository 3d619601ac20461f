"""The feasible region: bounds, whole numbers, and rows that are linear in the columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from fgpcore.basics import size_limits, tolerances
from fgpcore.basics.memo import fingerprint
from fgpcore.crisp.atoms import Atoms
from fgpcore.crisp.extrema import Extrema
from fgpcore.crisp.functions import Indices, Mask, Ratio, Vector, marked, padded
from fgpcore.crisp.propagation import propagated_bounds

_PASSES_THROUGH_ATOMS = 2
DOMAIN = " domain"  # ends the name of a row that keeps a hidden column's argument where it has a value


@dataclass(frozen=True, eq=False)
class Region:
    names: tuple[str, ...]
    lower: Vector
    upper: Vector
    integer: Mask
    matrix: sparse.csr_array
    row_lower: Vector
    row_upper: Vector
    row_names: tuple[str, ...]  # of the constraint behind each row; a fuzzy one may give several rows
    extrema: Extrema | None = None  # its hidden columns come last, and their rows have their names
    origin: Vector = field(default_factory=lambda: np.zeros(0))  # the written bounds that lie far from 0
    atoms: Atoms | None = None  # their columns follow the user's own

    @property
    def size(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.names)}

    @cached_property
    def key(self) -> str:
        rows = (self.matrix.indptr, self.matrix.indices, self.matrix.data, self.row_lower, self.row_upper)
        return fingerprint(self.lower, self.upper, self.integer, *rows, self.atoms and self.atoms.key)

    @property
    def right_sides(self) -> Vector:
        return np.where(np.isfinite(self.row_upper), self.row_upper, self.row_lower)

    @property
    def is_written(self) -> Mask:
        """Which rows stem from the user's constraints; the others are a method's own."""
        return np.array(self.row_names, object) != ""

    def sense(self, row: int) -> str:
        if self.row_lower[row] == self.row_upper[row]:
            return "="
        return "<=" if np.isfinite(self.row_upper[row]) else ">="

    def within(self, lower: Vector, upper: Vector) -> Region:
        return replace(self, lower=np.maximum(self.lower, lower), upper=np.minimum(self.upper, upper))

    def with_rows(self, rows: Sequence[int]) -> Region:
        picked = np.array(rows, int)
        return replace(
            self,
            matrix=self.matrix[picked],
            row_names=tuple(self.row_names[row] for row in rows),
            row_lower=self.row_lower[picked],
            row_upper=self.row_upper[picked],
        )

    def relaxed(self) -> Region:
        """The same region with fractions allowed."""
        return replace(self, integer=np.zeros(self.size, bool))

    def point(self, plan: dict[str, float]) -> Vector:
        x = np.zeros(self.size)
        x[: self.written] = [plan[name] for name in self.names[: self.written]]
        return self.settled(x)

    @property
    def written(self) -> int:
        """How many columns are the user's own."""
        hidden = (own.columns[0] for own in (self.atoms, self.extrema) if own is not None)
        return int(min(hidden, default=self.size))

    @cached_property
    def is_atom(self) -> Mask:
        return marked(self.atoms.columns if self.atoms else [], self.size)

    @cached_property
    def is_curved(self) -> Mask:
        """The atoms, and the columns that they are functions of."""
        return marked(self.under(np.flatnonzero(self.is_atom)), self.size)

    def under(self, columns: Indices) -> Indices:
        """Return these columns, and all that the hidden ones among them are functions of."""
        is_used = marked(columns, self.size)
        while self.atoms or self.extrema:
            count = is_used.sum()
            is_used = self.atoms.inputs(is_used) if self.atoms else is_used
            is_used = self.extrema.inputs(is_used) if self.extrema else is_used
            if is_used.sum() == count:
                break
        return np.flatnonzero(is_used)

    @cached_property
    def hidden_names(self) -> frozenset[str]:
        """Those of the hidden columns, and so of the rows that define them."""
        names = self.names[self.written :]
        return frozenset([*names, *(name + DOMAIN for name in names)])

    def settled(self, x: Vector) -> Vector:
        """With each hidden column at its true value, where a solver was free to leave it slack."""
        x = x if self.atoms is None else self.atoms.settled(x)
        if self.extrema is None:
            return x
        for _ in range(size_limits.NESTING if self.atoms else 0):  # each may stand inside the other
            assert self.atoms is not None
            x, before = self.atoms.settled(self.extrema.settled(x)), x
            if np.array_equal(x, before):
                return x
        return self.extrema.settled(x)

    def has_no_value(self, function: Ratio, x: Vector) -> bool:
        """Return whether it holds a function that `x` takes outside its domain."""
        if self.written == self.size:
            return False
        broken = (self.row_names[row] for row in np.flatnonzero(self.row_slack(x) < -tolerances.ROW_KEPT))
        columns = [self.index.get(name.removesuffix(DOMAIN), -1) for name in broken if name.endswith(DOMAIN)]
        columns += self.atoms.columns[self.atoms.are_undefined(x)].tolist() if self.atoms else []
        return bool(columns) and bool(np.isin(columns, self.under(function.used)).any())

    def tangent(self, x: Vector) -> Region:
        """Return a region with no atoms, whose last rows keep their columns on their tangents at `x`."""
        if self.atoms is None:
            return self
        rows = self.atoms.tangent_rows(x)
        linear = replace(self, atoms=None).with_more_rows(rows, rows @ x, rows @ x)
        return replace(linear, row_names=(*self.row_names, *(self.names[at] for at in self.atoms.columns)))

    def with_columns(self, lower: Vector, upper: Vector) -> Region:
        """With further continuous variables, which have no names and stand in no row yet."""
        matrix = self.matrix
        more = len(lower)
        return replace(
            self,
            names=self.names + ("",) * more,
            lower=np.concatenate([self.lower, lower]),
            upper=np.concatenate([self.upper, upper]),
            integer=np.concatenate([self.integer, np.zeros(more, bool)]),
            matrix=sparse.csr_array(
                (matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], self.size + more)
            ),
        )

    def with_more_rows(self, rows: sparse.csr_array, lower: Vector, upper: Vector) -> Region:
        """With further rows, which have no names."""
        own = self.matrix
        entries = (  # far quicker than sparse.vstack, and this runs before every solve
            np.concatenate([own.data, rows.data]),
            np.concatenate([own.indices, rows.indices]),
            np.concatenate([own.indptr, own.nnz + rows.indptr[1:]]),
        )
        return replace(
            self,
            matrix=sparse.csr_array(entries, (own.shape[0] + len(lower), self.size)),
            row_lower=np.concatenate([self.row_lower, lower]),
            row_upper=np.concatenate([self.row_upper, upper]),
            row_names=self.row_names + ("",) * len(lower),
        )

    @cached_property
    def implied_bounds(self) -> tuple[Vector, Vector]:
        """Bounds that single rows imply. Valid, quick, and not always tight."""
        bounds = partial(propagated_bounds, self.matrix, self.row_lower, self.row_upper, integer=self.integer)
        lower, upper = bounds(self.lower, self.upper)
        for _ in range(_PASSES_THROUGH_ATOMS if self.atoms else 0):
            assert self.atoms is not None
            if (lower <= upper).all():
                lower, upper = bounds(*self.atoms.intervals(lower, upper)[:2])
        return lower, upper

    @cached_property
    def argument_bounds(self) -> tuple[Vector, Vector]:
        """What the implied bounds allow each atom's argument."""
        assert self.atoms is not None
        return self.atoms.intervals(*self.implied_bounds)[2:]

    @cached_property
    def absolute(self) -> sparse.csr_array:
        """The size of each entry of the matrix."""
        matrix = self.matrix
        return sparse.csr_array((abs(matrix.data), matrix.indices, matrix.indptr), matrix.shape)

    def column_sums(self, multipliers: Vector) -> Vector:
        """The rows added up with these multipliers."""
        return self._transposed @ multipliers

    def column_terms(self, multipliers: Vector) -> Vector:
        """The size of each such sum's terms, before they cancel."""
        matrix = self.absolute
        terms = matrix.data * np.repeat(abs(multipliers), np.diff(matrix.indptr))
        return np.bincount(matrix.indices, terms, self.size).astype(float)

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return self.matrix.T

    def distances(self, x: Vector) -> Vector:
        """How much of each variable was chosen: what a far bound forces on it was not."""
        return abs(x - padded(self.origin, self.size)) if len(self.origin) else abs(x)

    @cached_property
    def _origin_rounding(self) -> Vector:
        """How inexact each row is for holding terms as large as the origin's."""
        return tolerances.ROUNDING * (self.absolute @ abs(padded(self.origin, self.size)))

    def with_room_for_rounding(self) -> Region:
        """Far from 0, rows that meet in a point may miss one another by their last digits."""
        if not len(self.origin):
            return self
        room = self._origin_rounding / 2
        return replace(self, row_lower=self.row_lower - room, row_upper=self.row_upper + room)

    def row_slack(self, x: Vector, forgive_noise: bool = True) -> Vector:
        """Room left in each row, relative to its local scale at `x`; negative where it is broken.

        Whole numbers are exact, and so is a bound, so their terms add nothing to that scale, however large.
        """
        activity = self.matrix @ x
        room = np.minimum(self.row_upper - activity, activity - self.row_lower)
        if len(self.origin):
            room -= np.clip(room, -self._origin_rounding, self._origin_rounding)
        distances = self.distances(x)
        from_bound = np.minimum(abs(x - self.lower), abs(self.upper - x))
        in_play = np.minimum(distances, from_bound + tolerances.IN_PLAY_AT_BOUND * distances) * ~self.integer
        scale = self.absolute @ (in_play + distances * (tolerances.ROUNDING / tolerances.ROW_EXACT))
        if forgive_noise:
            least = self._least_terms
            if self.atoms and (steps := self.atoms.flatness(x)) is not None:
                steps = np.maximum(steps, tolerances.ENDLESS**-3)  # so that no quotient overflows
                least = least * row_extremes(self.matrix, steps[self.matrix.indices])[0]
            scale = scale + least * min(1.0, abs(x).max() or 1.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(room == 0, 0.0, room / scale)

    @cached_property
    def _least_terms(self) -> Vector:
        """For each row, the least that a step of one variable changes it, and no more than a written side.

        A method's own rows are measured from a plan, so a tiny side there is only that plan's rounding.
        """
        steps = np.minimum(1.0, np.where(self.upper > self.lower, self.upper - self.lower, 1.0))
        least = row_extremes(self.matrix, self.absolute.data * steps[self.matrix.indices])[0]
        return np.where(
            self.is_written & (self.right_sides != 0), np.minimum(least, abs(self.right_sides)), least
        )

    def violation(self, x: Vector) -> float:
        """The largest relative miss of a row or a bound. A fraction for a whole number counts as 1.

        So does an atom that is not settled, or that has no value.
        """
        if self.atoms:
            is_settled = (abs(self.atoms.settled(x) - x) <= tolerances.SETTLED * abs(x)).all()
            if not is_settled or self.atoms.are_undefined(x).any():
                return 1.0
        step = np.minimum(1.0, self.upper - self.lower) + tolerances.IN_PLAY_AT_BOUND * self.distances(x)
        misses = np.maximum(self.lower - x, x - self.upper) - tolerances.ROUNDING * abs(x)
        bounds = misses / np.where(step > 0, step, 1.0)
        has_fraction = (x[self.integer] % 1).any()
        return float(max(bounds.max(), -self.row_slack(x).min(initial=0.0), has_fraction))

    def binding(self, x: Vector) -> list[str]:
        """The constraints that have no room left."""
        rows = np.flatnonzero(self.row_slack(x) <= tolerances.ROW_KEPT)
        names = dict.fromkeys(self.row_names[row] for row in rows)
        return [name for name in names if name not in self.hidden_names]

    def snap(self, x: Vector) -> Vector:
        """A solver's point with whole numbers whole, and without the rounding that keeps it off a bound."""
        x = np.where(self.integer, np.round(x), x) if self.integer.any() else x
        rounding = tolerances.ROUNDING * (abs(x) + np.minimum(1.0, self.upper - self.lower))
        x = np.where(self.upper - x <= rounding, self.upper, x)
        x = np.where(x - self.lower <= rounding, self.lower, x) + 0.0
        # Under a root, a hair of slack in an abs is worth a real amount.
        return x if self.atoms is None else self.settled(x)


def row_extremes(matrix: sparse.csr_array, sizes: Vector) -> tuple[Vector, Vector]:
    """Each row's smallest and largest of `sizes`, which has one number an entry. Zeros do not count."""
    filled = np.diff(matrix.indptr) > 0
    least, most = np.full(len(filled), np.inf), np.zeros(len(filled))
    if len(sizes):
        starts = matrix.indptr[:-1][filled]
        least[filled] = np.minimum.reduceat(np.where(sizes > 0, sizes, np.inf), starts)
        most[filled] = np.maximum.reduceat(sizes, starts)
    return np.where(most > 0, least, 1.0), np.where(most > 0, most, 1.0)
