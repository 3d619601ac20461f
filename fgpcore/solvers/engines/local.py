"""Local solves: quick first plans, and the last digits that a global solver leaves."""

from __future__ import annotations

import math
import os
import time
import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Quadratic, Ratio, Vector, stacked
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.questions import Subproblem
from fgpcore.solvers.reductions.frames import Frame, frame_near

# For models with atoms, which often have several peaks even in one variable.
_SAMPLES, _MOST_STARTS = 500, 8
_STRIDES, _APART = 4.0, 0.15  # in units


class _Stack:
    """Many ratios of scaled variables, evaluated together."""

    def __init__(self, ratios: Sequence[Ratio], frame: Frame) -> None:
        sides = [ratio.numerator for ratio in ratios] + [ratio.denominator for ratio in ratios]
        parts = [frame.function(side) for side in sides]
        size = len(frame.unit)
        self.count = len(ratios)
        self.constants = np.array([part.constant for part in parts])
        self.linear = stacked(parts, size).toarray()
        self.curved = np.flatnonzero([part.degree == 2 for part in parts])
        self.hessians = np.zeros((len(self.curved), size, size))
        for half, at in zip(self.hessians, self.curved, strict=True):
            half[tuple(parts[at].pairs.T)] = parts[at].weights
        self.hessians += self.hessians.transpose(0, 2, 1).copy()
        # Iterates may stray outside the region, where a denominator can vanish.
        self.least = np.array([ratio.least for ratio in ratios]) / 2

    def __call__(self, z: Vector) -> tuple[Vector, Vector]:
        values = self.constants + self.linear @ z
        slopes = self.linear.copy()
        bend = self.hessians @ z
        values[self.curved] += bend @ z / 2
        slopes[self.curved] += bend
        bottom = np.maximum(values[self.count :], self.least)
        ratios = values[: self.count] / bottom
        return ratios, (slopes[: self.count] - ratios[:, None] * slopes[self.count :]) / bottom[:, None]


class LocalSearch:
    """Sequential quadratic programming (SLSQP) with a hidden column for each criterion."""

    def __init__(self, subproblem: Subproblem, near: Vector | None, budget: Budget) -> None:
        self.subproblem, self.budget = subproblem, budget
        region, criteria = subproblem.space.tight, subproblem.criteria_of_measure
        pieces = [piece for criterion in criteria for piece in criterion.pieces]
        self.owner = np.repeat(np.arange(len(criteria)), [len(criterion.pieces) for criterion in criteria])
        self.ceilings, self.weights = np.array(
            [[criterion.cap, criterion.weight] for criterion in criteria]
        ).T
        ratios = [*pieces, *subproblem.conditions]
        self.frame = frame_near(subproblem.space, slopes_near(ratios, near), near)
        self.stack = _Stack(ratios, self.frame)
        self.links = np.zeros((self.stack.count, len(self.ceilings)))
        self.links[np.arange(len(pieces)), self.owner] = -1
        rows = region.matrix.toarray() * self.frame.unit
        taken = region.matrix @ self.frame.centre
        # Whole numbers are held, so a row is as large as its other terms.
        size = abs(rows * ~region.integer).max(axis=1, initial=0.0)
        size = np.where(size > 0, size, abs(rows).max(axis=1, initial=0.0))
        is_used = size > 0
        size = np.where(size > 0, size, 1.0)
        rows = np.hstack([rows, np.zeros((len(rows), len(self.ceilings)))]) / size[:, None]
        low, high = ((side - taken) / size for side in (region.row_lower, region.row_upper))
        equal = (low == high) & is_used
        under = np.isfinite(high) & (low < high)
        over = np.isfinite(low) & (low < high)
        self.rows = np.vstack([-rows[under], rows[over]])
        self.sides = np.concatenate([-high[under], low[over]])
        independent = _independent(rows[equal])
        self.equal_rows = rows[equal][independent]
        self.equal_sides = low[equal][independent]
        self.own = np.flatnonzero(~region.is_atom)  # the atoms follow from these

    def _lifted(self, z: Vector) -> tuple[Vector, Vector]:
        """Return the point with its atoms settled, and how all columns move with each of the others."""
        atoms, unit = self.subproblem.region.atoms, self.frame.unit
        assert atoms is not None
        x = atoms.settled(self.frame.outward(z))
        return self.frame.inward(x), atoms.chained(x, np.diag(unit)[:, self.own]) / unit[:, None]

    def explore(self) -> Vector | None:
        """The best plan from several starts, tried most promising first."""
        subproblem, space = self.subproblem, self.subproblem.space
        starts = [*subproblem.starts, *space.corners]
        if space.corners:
            mixes = np.random.default_rng(0).dirichlet(np.full(len(space.corners), 0.3), 2 * space.size)
            starts += [np.mean(space.corners, axis=0), *(mixes @ np.array(space.corners))]
        if not starts:
            return None
        atoms = subproblem.region.atoms
        ranked = self._scattered(starts) if atoms else sorted(starts, key=self._promise, reverse=True)
        found = [*subproblem.starts, *ranked[:3]]
        found.append(self.polish(ranked.pop(0)))  # off the clock, since it may have to import SciPy
        # SCIP is the safeguard, and a quick one on few variables; a solve has dozens of these searches.
        deadline = time.monotonic() + self.budget.seconds / 50
        more = len(self.own) // 3
        if atoms:  # the best of many scattered points is a good start already
            more = 0 if self.budget.is_brief else min(more, 1 + len(self.own) // 8)
        for _ in range(min(more, 7, len(ranked))):
            if time.monotonic() > deadline and subproblem.best_of(found) is not None:
                break
            found.append(self.polish(ranked.pop(0)))
        best = subproblem.best_of(found)
        if best is not None and any(best is start for start in ranked):  # it won before its turn came
            return subproblem.best_of([best, self.polish(best)])
        return best

    def _scattered(self, starts: list[Vector]) -> list[Vector]:
        """Return the most promising of these and of many random points, no two of them close together."""
        subproblem, space, unit = self.subproblem, self.subproblem.space, self.frame.unit
        region, (lower, upper) = space.tight, space.bounds
        middle = np.clip(starts[0], lower, upper)
        lower, upper = np.fmax(lower, middle - _STRIDES * unit), np.fmin(upper, middle + _STRIDES * unit)
        shares = np.random.default_rng(0).beta(1 / 2, 1 / 2, (_SAMPLES, space.size))  # many near the bounds
        points = np.vstack([*starts, lower + shares * (upper - lower)])
        assert region.atoms is not None
        points = region.atoms.settled(np.where(region.integer, points.round(), points))
        z = np.hstack([self.frame.inward(points), np.zeros((len(points), len(self.ceilings)))])
        rooms = [z @ self.rows.T - self.sides, -abs(z @ self.equal_rows.T - self.equal_sides)]
        with np.errstate(all="ignore"):
            rooms += [condition.values(points)[:, None] for condition in subproblem.conditions]
            promise = subproblem.scores(points) + 100 * np.minimum(np.hstack(rooms), 0.0).sum(axis=1)
        chosen, z = list[Vector](), z[:, self.own]
        promise = np.nan_to_num(promise, nan=-np.inf, neginf=-np.inf)
        while len(chosen) < _MOST_STARTS and promise.max() > -np.inf:
            chosen.append(points[at := promise.argmax()])
            promise[abs(z - z[at]).max(axis=1) < _APART] = -np.inf
        return chosen or [region.settled(starts[0])]

    def _promise(self, x: Vector) -> float:
        values = self.stack(self.frame.inward(x))[0]
        broken = -np.minimum(values[len(self.owner) :], 0).sum()
        return -self._cost(self._hidden(values))[0] - 100 * broken

    def _hidden(self, values: Vector) -> Vector:
        hidden = self.ceilings.copy()
        np.minimum.at(hidden, self.owner, values[: len(self.owner)])
        return hidden

    def _cost(self, hidden: Vector) -> tuple[float, Vector]:
        if self.subproblem.measure == "squares":
            shortfall = self.ceilings - hidden
            return float(self.weights @ shortfall**2), -2 * self.weights * shortfall
        return -float(self.weights @ hidden), -self.weights

    def polish(self, start: Vector) -> Vector:
        """The local optimum near `start`, with whole numbers rounded and held. It may be infeasible."""
        region = self.subproblem.space.tight
        if (start != np.round(start))[region.integer].any():
            start = self._descend(start, region.lower, region.upper)
        start = region.snap(start)
        if (region.integer | region.is_atom).all():
            return start
        lower, upper = (np.where(region.integer, start, bound) for bound in (region.lower, region.upper))
        return self.onto_rows(region.snap(self._descend(start, lower, upper)))

    def _descend(self, start: Vector, lower: Vector, upper: Vector) -> Vector:
        if os.environ.get("FGP_NO_LOCAL_SEARCH"):  # for a problem on which SLSQP has crashed the process
            return start
        from scipy.optimize import Bounds, minimize  # slow to import, and linear problems never need it

        own, has_atoms = self.own, bool(self.subproblem.region.atoms)
        z, lower, upper = map(self.frame.inward, (start, lower, upper))
        size, count = len(own), len(z)
        sides_with_room = self.sides - tolerances.SLSQP_ROOM
        last: list = [b"", None]

        def evaluated(u: Vector) -> tuple[Vector, Vector, Vector, Vector | None]:
            """Return all columns with the hidden ones, the ratios, their slopes, and how the columns move."""
            if last[0] != (key := u.tobytes()):
                z[own], moves = u[:size], None
                if has_atoms:
                    z[:], moves = self._lifted(z)
                last[:] = key, (np.concatenate([z, u[size:]]), *self.stack(z), moves)
            return last[1]

        def along_own(rows: Vector, u: Vector) -> Vector:
            moves = evaluated(u)[3] if has_atoms else None
            return rows if moves is None else np.hstack([rows[:, :count] @ moves, rows[:, count:]])

        def cost(u: Vector) -> tuple[float, Vector]:
            value, slope = self._cost(u[size:])
            return value, np.concatenate([np.zeros(size), slope])

        def rooms(u: Vector) -> Vector:
            whole, values, _, _ = evaluated(u)
            return np.concatenate([values + self.links @ u[size:], self.rows @ whole - sides_with_room])

        def slopes_of_rooms(u: Vector) -> Vector:
            return along_own(np.vstack([np.hstack([evaluated(u)[2], self.links]), self.rows]), u)

        constraints = [{"type": "ineq", "fun": rooms, "jac": slopes_of_rooms}]
        if len(self.equal_rows):
            rows, sides = self.equal_rows, self.equal_sides
            constraints.append(
                {
                    "type": "eq",
                    "fun": lambda u: rows @ evaluated(u)[0] - sides,
                    "jac": partial(along_own, rows),
                }
            )
        first = np.concatenate([z[own], self._hidden(evaluated(z[own])[1])])
        bounds = Bounds(
            np.concatenate([lower[own], np.full(len(self.ceilings), -math.inf)]),
            np.concatenate([upper[own], self.ceilings]),
        )
        with self.budget.journal.step("local search"), warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            options = {"ftol": tolerances.SLSQP, "maxiter": 60 + 2 * size}
            found = minimize(
                cost, first, jac=True, method="SLSQP", bounds=bounds, constraints=constraints, options=options
            )
        if not np.isfinite(found.x).all():
            return start
        # SLSQP often stalls a hair outside a curved condition.
        whole, values, slopes, _ = evaluated(found.x)
        conditions = slice(len(self.owner), None)
        return self.frame.outward(
            self._restore(
                whole[:count], lower, upper, values[conditions], slopes[conditions], tolerances.GOAL_KEPT
            )
        )

    def onto_rows(self, x: Vector) -> Vector:
        """`x` without its miss of the rows, which a large penalty would turn into a real gain."""
        region = self.subproblem.space.tight
        if region.violation(x) <= tolerances.NOISE:
            return x
        lower, upper = (np.where(region.integer, x, bound) for bound in (region.lower, region.upper))
        z, lower, upper = map(self.frame.inward, (x, lower, upper))
        restored = self._restore(z, lower, upper, np.zeros(0), np.zeros((0, len(x))), math.inf)
        return region.snap(self.frame.outward(restored))

    def _restore(
        self, z: Vector, lower: Vector, upper: Vector, values: Vector, slopes: Vector, longest: float
    ) -> Vector:
        """One Newton step back onto the rows, and onto the conditions with these values and slopes."""
        rows = np.vstack([self.rows, self.equal_rows])[:, : len(z)]
        room = np.concatenate([values, rows @ z - np.concatenate([self.sides, self.equal_sides])])
        is_low = z <= lower + tolerances.NO_GAIN
        is_high = z >= upper - tolerances.NO_GAIN
        z = np.where(is_low, lower, np.where(is_high, upper, z))
        tight = room < tolerances.SETTLED
        is_atom = self.subproblem.region.is_atom
        free = ~(is_low | is_high | is_atom)
        tight[len(room) - len(self.equal_rows) :] = True
        if abs(room[tight]).max(initial=0.0) < tolerances.NOISE or not free.any():
            return z
        step = np.zeros(len(z))
        normals = np.vstack([slopes, rows])[tight]
        normals = normals @ self._lifted(z)[1][:, free[self.own]] if is_atom.any() else normals[:, free]
        is_equality = (np.arange(len(room)) >= len(room) - len(self.equal_rows))[tight]
        step[free] = np.linalg.lstsq(
            normals, np.where(is_equality, -room[tight], np.maximum(-room[tight], 0))
        )[0]
        return z + step if abs(step).max() < longest else z


def slopes_near(ratios: Sequence[Ratio], x: Vector | None) -> list[Quadratic]:
    """For each ratio, a quadratic that changes as it does near `x`."""
    if x is None:
        return []
    return [ratio.parametric(ratio.numerator(x) / ratio.denominator_near(x), x) for ratio in ratios]


def _independent(rows: Vector) -> list[int]:
    """SLSQP fails on equalities that repeat one another."""
    kept: list[int] = []
    for at in range(len(rows)):
        if np.linalg.matrix_rank(rows[[*kept, at]]) > len(kept):
            kept.append(at)
    return kept
