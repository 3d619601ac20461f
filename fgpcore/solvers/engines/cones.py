"""A convex model of atoms, with Clarabel. Each atom that counts becomes a cone; the rest are left out."""

from __future__ import annotations

from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.atoms import Layer, with_one
from fgpcore.crisp.composition import Relaxation, convex_relaxation
from fgpcore.crisp.curvature import as_squares
from fgpcore.crisp.functions import Indices, Mask, Quadratic, Vector, marked, stacked
from fgpcore.crisp.model import Model
from fgpcore.crisp.region import Region, row_extremes
from fgpcore.formulas.functions.power import ITSELF, Power
from fgpcore.solvers.answer import Answer, Face
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines.conic import run_clarabel
from fgpcore.solvers.reductions.frames import Frame
from fgpcore.solvers.reductions.scaling import scale_from_bounds

_MOST_FRAMES = 4
_OUT_OF_SCALE = 1e3  # units; an optimum this far out is solved again in units that suit it


def maximize(model: Model, start: Vector, budget: Budget) -> Answer | None:
    """Return the optimum and its face, or None if the model is not convex or no optimum was found.

    The model's rows are at 0 or above, and a change of 1 in one of them is large. `start` sets the units.
    """
    if (relaxation := convex_relaxation(model)) is None:
        return None
    region, conditions = model.widened_region(), [row.body for row in model.rows]
    x, unit = (
        start,
        np.maximum(abs(start), np.append(scale_from_bounds(model.region), np.ones(len(model.hidden)))),
    )
    for _ in range(_MOST_FRAMES):
        program = _Program(region, relaxation, x, unit)
        with budget.journal.step("Clarabel"):
            found = program.solve(model.objective, conditions, budget)
        if found.point is None:
            return None
        x, is_in_scale = found.x, (abs(found.x) <= _OUT_OF_SCALE * program.unit).all()
        if found.proven and is_in_scale and region.violation(x) <= tolerances.ROW_NEARLY_EXACT:
            return found
        if budget.seconds == 0:
            break
        unit = np.maximum(abs(x), unit / tolerances.LOOSE)
    return None


class _Sides(NamedTuple):
    """The finite sides of the bounds and the linear rows, which are counted through in that order."""

    place: slice  # of their duals
    listed: Indices  # for each side, its bound or row
    ends: Vector
    is_equality: Mask  # for each bound or row


class _Program:
    """Each block is some rows over the columns and a last 1, whose values lie in the block's cones."""

    def __init__(self, region: Region, relaxation: Relaxation, x: Vector, unit: Vector) -> None:
        assert region.atoms is not None
        self.region, self.relaxation, self.size = region, relaxation, region.size
        self.atoms, self.x = region.atoms, region.atoms.settled(x)
        self.unit = np.where(region.is_atom, 1.0, unit)
        self._blocks: list[sparse.csr_array] = []
        self._cones: list[Any] = []
        self._atom_blocks = [block for layer in self.atoms.layers for block in self._of_layer(layer)]

    def _of_layer(self, layer: Layer) -> list[tuple[sparse.csr_array, list[Any]]]:
        """Return its cones, and set its columns' units to the sizes that those expect."""
        near = layer.arguments(with_one(self.x))
        terms = layer._replace(weights=abs(layer.weights)).arguments(with_one(self.unit))
        size = np.maximum(abs(near), terms / tolerances.LOOSE)
        sides = self.relaxation.sides[layer.columns]
        self.unit[layer.columns] = np.maximum(abs(layer.function.values(size)), tolerances.SETTLED)
        is_plain = (sides != 0) & ~np.isin(layer.columns, list(self.relaxation.norms))
        if isinstance(layer.function, Power):
            is_plain &= layer.function.exponent != ITSELF.exponent
        if not is_plain.any():
            return []
        cone, count = layer.function.cone(near, size), len(near)
        multiples = np.array([[np.broadcast_to(part, count) for part in side] for side in cone.sides])
        self.unit[layer.columns] = 1 / abs(multiples[:, 0]).max(axis=0)
        parts = [
            _selecting(layer.columns, self.size),
            layer.linear_part(self.size),
            _selecting(np.full(count, self.size), self.size),
        ]
        u, v, w = (
            sum(
                sparse.diags_array(times) @ part
                for times, part in zip(side, parts, strict=True)
                if times.any()
            )
            for side in multiples
        )
        if cone.power is None:
            return [_interleaved((u, v, w), is_plain, [clarabel.ExponentialConeT()] * is_plain.sum())]
        powers = np.broadcast_to(cone.power, count)
        is_even, is_uneven = is_plain & (powers == 1 / 2), is_plain & (powers != 1 / 2)
        return [  # a symmetric cone is quicker, and more exact
            _interleaved((u + v, u - v, w * 2), is_even, [clarabel.SecondOrderConeT(3)] * is_even.sum()),
            _interleaved((u, v, w), is_uneven, [*map(clarabel.PowerConeT, powers[is_uneven].tolist())]),
        ]

    def _add(self, rows: sparse.csr_array, *cones: Any) -> slice:
        """Return where its duals will stand."""
        first = sum(block.shape[0] for block in self._blocks)
        self._blocks.append(rows)
        self._cones += cones
        return slice(first, first + rows.shape[0])

    def _add_concave(self, function: Quadratic) -> slice:
        """|Fx|² <= t(x) is the cone |(t - 1, 2Fx)| <= t + 1."""
        function = function.multiplied_out()
        largest = max(
            Frame(np.zeros(self.size), self.unit).function(function).largest_coefficient,
            abs(function.constant),
        )
        function = function * (1 / (largest or 1.0))
        squares = as_squares(function, self.size)
        assert squares is not None
        ends = sparse.csr_array(function.constant + np.array([[1.0], [-1.0]]))
        rows = sparse.block_array(
            [[stacked([function] * 2, self.size), ends], [squares.rows * 2.0, None]], format="csr"
        )
        return self._add(rows, clarabel.SecondOrderConeT(rows.shape[0]))

    def _add_linear(self, conditions: list[Quadratic]) -> _Sides:
        """Add the bounds, then the region's rows, and then these linear conditions."""
        region = self.region
        matrix = sparse.vstack(
            [sparse.eye_array(self.size), region.matrix, stacked(conditions, self.size)], "csr"
        )
        lower = np.concatenate([region.lower, region.row_lower, [-own.constant for own in conditions]])
        upper = np.concatenate([region.upper, region.row_upper, np.full(len(conditions), np.inf)])
        equal = np.flatnonzero(lower == upper)
        over, under = (np.flatnonzero(np.isfinite(side) & (lower < upper)) for side in (lower, upper))
        listed = np.concatenate([equal, over, under])
        signs = np.repeat([1.0, -1.0], [len(equal) + len(over), len(under)])
        ends = np.concatenate([lower[equal], lower[over], upper[under]])
        largest = row_extremes(matrix, abs(matrix.data) * self.unit[matrix.indices])[1][listed]
        scale = signs / np.maximum(largest, abs(ends))  # so that a loose bound cannot loosen the tolerance
        rows = sparse.hstack([matrix[listed], sparse.csr_array(-ends[:, None])], "csr")
        cones = clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(over) + len(under))
        return _Sides(self._add(sparse.diags_array(scale) @ rows, *cones), listed, ends, lower == upper)

    def _add_atoms(self) -> None:
        sides = self.relaxation.sides
        for rows, cones in self._atom_blocks:
            self._add(rows, *cones)
        for column, rows in self.relaxation.norms.items():
            whole = sparse.vstack([_selecting(np.array([column]), self.size), rows], "csr")
            self._add(whole / self.unit[column], clarabel.SecondOrderConeT(whole.shape[0]))
        for atom in (atom for atom in self.atoms.each if sides[atom.column] and atom.argument.degree == 2):
            self._add_concave((atom.argument - Quadratic.variable(atom.column)) * sides[atom.column])

    def solve(self, objective: Quadratic, conditions: list[Quadratic], budget: Budget) -> Answer:
        size, is_straight = self.size, np.array([own.degree < 2 for own in conditions], bool)
        linear = self._add_linear([own for own in conditions if own.degree < 2])
        curved = [self._add_concave(own) for own in conditions if own.degree == 2]
        of_atoms = slice([linear.place, *curved][-1].stop, None)
        self._add_atoms()

        used = np.flatnonzero(~self.region.is_atom | (self.relaxation.sides != 0))
        rows = sparse.vstack(self._blocks, "csr") @ sparse.diags_array(np.append(self.unit, 1.0))
        inner = Frame(np.zeros(size), self.unit).function(objective)
        costs = sparse.triu(-inner.hessian(size)[used][:, used], format="csc"), -inner.dense(size)[used]
        limits = -rows[:, used].tocsc(), rows[:, [size]].toarray().ravel(), self._cones
        solution = run_clarabel(budget, *costs, *limits, even_if_stalled=True)
        if solution is None or not np.isfinite(solution.x).all():
            return Answer("stopped")

        x, duals, slacks = np.zeros(size), np.array(solution.z), np.array(solution.s)[linear.place]
        x[used] = np.array(solution.x) * self.unit[used]
        is_pressed = abs(duals[linear.place]) > np.maximum(slacks, tolerances.SETTLED_LOCAL)
        is_at_bound = (is_pressed | (slacks < tolerances.SETTLED)) & (linear.listed < size)
        point = self._cleaned(x, linear.listed[is_at_bound], linear.ends[is_at_bound])
        binds = linear.is_equality | marked(linear.listed[is_pressed], len(linear.is_equality))
        fixed, tight, of_straight = np.split(binds, [size, size + len(self.region.row_names)])
        further = np.zeros(len(conditions), bool)
        further[is_straight] = of_straight
        further[~is_straight] = [duals[place][:2].sum() > tolerances.SETTLED_LOCAL for place in curved]
        face = Face(
            point, fixed | self._pressed_atoms(rows[of_atoms], duals[of_atoms]), tight, further=further
        )
        is_solved = solution.status in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
        gap = max(0.0, inner.constant - solution.obj_val_dual - objective(x))
        return Answer("optimal" if is_solved else "feasible", point, objective(x), gap, face=face)

    def _cleaned(self, x: Vector, columns: Indices, bounds: Vector) -> Vector:
        """Return the point with these columns on their bounds, unless that breaks a row."""
        region, clean = self.region, x.copy()
        clean[columns] = bounds
        x, clean = region.snap(x), region.snap(clean)
        is_harmless = region.violation(clean) <= max(region.violation(x), tolerances.ROW_NEARLY_EXACT)
        return clean if is_harmless else x

    def _pressed_atoms(self, rows: sparse.csr_array, duals: Vector) -> Mask:
        """Return the atoms whose cones have a dual. Their arguments are the same in every optimum."""
        # An inner atom's own cone and that of the atom around it pull it opposite ways.
        pulls = rows.T.multiply(duals[None, :]).tocsr()[: self.size]
        own = sparse.diags_array(-self.relaxation.sides) @ pulls
        return np.asarray(own.maximum(0).sum(axis=1)).ravel() > tolerances.SETTLED_LOCAL


def _selecting(columns: Indices, size: int) -> sparse.csr_array:
    return sparse.csr_array(
        (np.ones(len(columns)), columns, np.arange(len(columns) + 1)), (len(columns), size + 1)
    )


def _interleaved(
    sides: tuple[Any, ...], is_taken: Mask, cones: list[Any]
) -> tuple[sparse.csr_array, list[Any]]:
    """Return the three sides of each cone that is taken, one cone after another."""
    taken = np.flatnonzero(is_taken)
    return sparse.vstack(sides, "csr")[(taken[:, None] + len(is_taken) * np.arange(3)).ravel()], cones
