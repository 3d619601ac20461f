"""Local solves: quick first plans, and the last digits that a global solver leaves."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Sequence

import numpy as np

from fgpcore.model.functions import Quadratic, Ratio, Vector
from fgpcore.solvers.outcome import Effort
from fgpcore.solvers.task import Measure, Task


class _Stack:
    """Many ratios of scaled variables, evaluated together."""

    def __init__(self, ratios: Sequence[Ratio], unit: Vector) -> None:
        parts: list[Quadratic] = [r.numerator for r in ratios] + [r.denominator for r in ratios]
        size = len(unit)
        self.count = len(ratios)
        self.constants = np.array([part.constant for part in parts])
        self.linear = np.array([part.linear * unit for part in parts]).reshape(-1, size)
        self.curved = np.flatnonzero([part.degree == 2 for part in parts])
        self.hessians = np.array([parts[at].hessian() for at in self.curved]).reshape(-1, size, size)
        self.hessians *= np.outer(unit, unit)
        # Iterates may stray outside the region, where a denominator can vanish.
        self.least = np.array([ratio.least for ratio in ratios]) / 2

    def __call__(self, z: Vector) -> tuple[Vector, Vector]:
        values, slopes, bend = self.constants + self.linear @ z, self.linear.copy(), self.hessians @ z
        values[self.curved] += bend @ z / 2
        slopes[self.curved] += bend
        bottom = np.maximum(values[self.count :], self.least)
        ratios = values[: self.count] / bottom
        return ratios, (slopes[: self.count] - ratios[:, None] * slopes[self.count :]) / bottom[:, None]


class LocalSearch:
    """Sequential quadratic programming over the scaled variables, and a helper for each aim."""

    def __init__(self, task: Task, measure: Measure) -> None:
        self.task, self.measure = task, measure
        region, self.unit = task.space.region, task.space.unit
        if measure == "lowest":
            pieces, self.owner = task.rivals, np.zeros(len(task.rivals), int)
            self.caps, self.weights = np.array([task.ceiling(measure)]), np.ones(1)
        else:
            pieces = task.pieces
            self.owner = np.array([at for at, aim in enumerate(task.aims) for _ in aim.pieces], int)
            self.caps, self.weights = np.array([[aim.cap, aim.weight] for aim in task.aims]).T
        self.stack = _Stack([*pieces, *task.conditions], self.unit)
        self.links = np.zeros((self.stack.count, len(self.caps)))
        self.links[np.arange(len(pieces)), self.owner] = -1
        rows = region.matrix.toarray() * self.unit
        size = abs(rows).max(axis=1, initial=0.0)
        rows = (
            np.hstack([rows, np.zeros((len(rows), len(self.caps)))]) / np.where(size > 0, size, 1.0)[:, None]
        )
        low, high = (side / np.where(size > 0, size, 1.0) for side in (region.row_lower, region.row_upper))
        equal = (low == high) & (size > 0)
        under, over = np.isfinite(high) & (low < high), np.isfinite(low) & (low < high)
        self.rows, self.sides = (
            np.vstack([-rows[under], rows[over]]),
            np.concatenate([-high[under], low[over]]),
        )
        independent = _independent(rows[equal])
        self.equal_rows, self.equal_sides = rows[equal][independent], low[equal][independent]

    def explore(self, effort: Effort) -> Vector | None:
        """The best plan from several starts, tried most promising first."""
        task, space = self.task, self.task.space
        starts = [*task.starts, *space.corners]
        if space.corners:
            mixes = np.random.default_rng(0).dirichlet(np.full(len(space.corners), 0.3), 2 * space.size)
            starts += [np.mean(space.corners, axis=0), *(mixes @ np.array(space.corners))]
        if not starts:
            return None
        ranked = sorted(starts, key=self._promise, reverse=True)
        found = [start for start in (*task.starts, *ranked[:3]) if task.allows(start)]
        # SCIP is the safeguard, and a quick one on few variables; a solve has dozens of these searches.
        deadline = time.monotonic() + effort.seconds / 50
        for start in ranked[: min(1 + space.size // 3, 8)]:
            found.append(self.polish(start))
            if time.monotonic() > deadline and task.best_of(found, self.measure) is not None:
                break
        return task.best_of(found, self.measure)

    def _promise(self, x: Vector) -> float:
        values = self.stack(x / self.unit)[0]
        broken = -np.minimum(values[len(self.owner) :], 0).sum()
        return -self._cost(self._helpers(values))[0] - 100 * broken

    def _helpers(self, values: Vector) -> Vector:
        helpers = self.caps.copy()
        np.minimum.at(helpers, self.owner, values[: len(self.owner)])
        return helpers

    def _cost(self, helpers: Vector) -> tuple[float, Vector]:
        if self.measure == "squares":
            shortfall = self.caps - helpers
            return float(self.weights @ shortfall**2), -2 * self.weights * shortfall
        return -float(self.weights @ helpers), -self.weights

    def polish(self, start: Vector) -> Vector:
        """The local optimum near `start`, with whole numbers rounded and held. It may be infeasible."""
        region = self.task.space.region
        if (start != np.round(start))[region.integer].any():
            start = self._descend(start, region.lower, region.upper)
        start = region.snap(start)
        if region.integer.all():
            return start
        lower, upper = (np.where(region.integer, start, bound) for bound in (region.lower, region.upper))
        return region.snap(self._descend(start, lower, upper))

    def _descend(self, start: Vector, lower: Vector, upper: Vector) -> Vector:
        from scipy.optimize import Bounds, minimize  # slow to import, and linear problems never need it

        size = len(start)
        last: list = [b"", None]

        def evaluated(z: Vector) -> tuple[Vector, Vector]:
            if last[0] != (key := z.tobytes()):
                last[:] = key, self.stack(z[:size])
            return last[1]

        def cost(z: Vector) -> tuple[float, Vector]:
            value, slope = self._cost(z[size:])
            return value, np.concatenate([np.zeros(size), slope])

        constraints = [
            {
                "type": "ineq",
                "fun": lambda z: np.concatenate(
                    [evaluated(z)[0] + self.links @ z[size:], self.rows @ z - self.sides]
                ),
                "jac": lambda z: np.vstack([np.hstack([evaluated(z)[1], self.links]), self.rows]),
            }
        ]
        if len(self.equal_rows):
            rows, sides = self.equal_rows, self.equal_sides
            constraints.append({"type": "eq", "fun": lambda z: rows @ z - sides, "jac": lambda _: rows})
        first = np.concatenate([start / self.unit, self._helpers(self.stack(start / self.unit)[0])])
        bounds = Bounds(
            np.concatenate([lower / self.unit, np.full(len(self.caps), -math.inf)]),
            np.concatenate([upper / self.unit, self.caps]),
        )
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            options = {"ftol": 1e-13, "maxiter": 60 + 2 * size}
            found = minimize(
                cost, first, jac=True, method="SLSQP", bounds=bounds, constraints=constraints, options=options
            )
        if not np.isfinite(found.x).all():
            return start
        return self._restore(found.x[:size], lower / self.unit, upper / self.unit) * self.unit

    def _restore(self, z: Vector, lower: Vector, upper: Vector) -> Vector:
        """SLSQP often stalls a hair outside a curved condition; one Newton step brings it back."""
        values, slopes = (part[len(self.owner) :] for part in self.stack(z))
        rows = np.vstack([self.rows, self.equal_rows])[:, : len(z)]
        room = np.concatenate([values, rows @ z - np.concatenate([self.sides, self.equal_sides])])
        tight, free = room < 1e-9, (z > lower + 1e-12) & (z < upper - 1e-12)
        if room.min(initial=0.0) > -1e-11 or not free.any():
            return z
        step = np.zeros(len(z))
        step[free] = np.linalg.lstsq(np.vstack([slopes, rows])[tight][:, free], np.maximum(-room[tight], 0))[
            0
        ]
        return z + step if abs(step).max() < 1e-5 else z


def _independent(rows: Vector) -> list[int]:
    """SLSQP fails on equalities that repeat one another."""
    kept: list[int] = []
    for at in range(len(rows)):
        if np.linalg.matrix_rank(rows[[*kept, at]]) > len(kept):
            kept.append(at)
    return kept
