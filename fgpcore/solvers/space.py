"""A region with what solvers need to know of it: tight bounds, scales and starting points."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from fgpcore.model.functions import Quadratic, Vector
from fgpcore.model.region import Region
from fgpcore.solvers.highs import Lp
from fgpcore.solvers.outcome import Effort, Outcome

SMALL = 150  # up to this many variables, dense local solves and two LPs a variable are cheap
_PROPAGATION_PASSES = 4


class Space:
    def __init__(self, region: Region) -> None:
        self.region = region
        self.size = region.size
        self._anywhere: Outcome | None = None

    @property
    def is_small(self) -> bool:
        return self.size <= SMALL and len(self.region.row_names) <= 4 * SMALL

    @cached_property
    def implied_bounds(self) -> tuple[Vector, Vector]:
        """Bounds that single rows imply. Valid, quick, and not always tight."""
        region, entries = self.region, self.region.matrix.tocoo()
        lower, upper = region.lower.copy(), region.upper.copy()
        row, column, count = entries.row, entries.col, len(region.row_names)
        for _ in range(_PROPAGATION_PASSES):
            for value, side in ((entries.data, region.row_upper), (-entries.data, -region.row_lower)):
                least = value * np.where(value > 0, lower[column], upper[column])
                open_ended = np.isinf(least)
                least = np.where(open_ended, 0.0, least)
                others_finite = np.bincount(row, open_ended, count)[row] == open_ended
                bound = (side[row] - np.bincount(row, least, count)[row] + least) / value
                for pick, tighten, bounds in ((value > 0, np.minimum, upper), (value < 0, np.maximum, lower)):
                    tighten.at(bounds, column[pick & others_finite], bound[pick & others_finite])
            if np.isfinite(upper - lower).all():
                break
        return lower, upper

    @cached_property
    def scale(self) -> Vector:
        """Half-way scaling: a bound may be far looser than the values that matter."""
        reach = np.maximum(*map(abs, self.implied_bounds))
        usable = np.isfinite(reach) & (reach > 1e-9) & ~self.region.integer
        exponent = np.round(np.log2(np.where(usable, reach, 1.0)) / 2)
        return 2.0 ** np.where(abs(exponent) > 3, np.clip(exponent, -14, 14), 0)

    @cached_property
    def lp(self) -> Lp:
        return Lp(self.region, self.scale)

    def anywhere(self, effort: Effort) -> Outcome:
        """Any feasible point."""
        if self._anywhere is None or self._anywhere.status == "stopped":
            self._anywhere = self.lp.maximize(np.zeros(self.size), effort)
        return self._anywhere

    @cached_property
    def _survey(self) -> tuple[Vector, Vector, list[Vector]]:
        lower, upper = (bound.copy() for bound in self.implied_bounds)
        corners: dict[bytes, Vector] = {}
        if self.is_small:
            lp, effort = Lp(self.region.relaxed(), self.scale), Effort.of(5)
            for index in range(self.size):
                for sign, bounds in ((1.0, upper), (-1.0, lower)):
                    found = lp.maximize(sign * Quadratic.variable(index, self.size).linear, effort)
                    if found.status == "optimal":
                        bounds[index] = found.x[index]
                        corners[found.x.round(9).tobytes()] = found.x
        return np.minimum(lower, upper), np.maximum(lower, upper), list(corners.values())

    @property
    def bounds(self) -> tuple[Vector, Vector]:
        """The smallest box around the region, for a small one; implied bounds otherwise."""
        return self._survey[:2]

    @property
    def corners(self) -> list[Vector]:
        """Some vertices of the region with fractions allowed."""
        return self._survey[2]

    @cached_property
    def unit(self) -> Vector:
        """A typical size for each variable, as a power of two."""
        reach = np.maximum(*map(abs, self.bounds))
        seen = abs(np.array(self.corners)).max(axis=0) if self.corners else np.zeros(self.size)
        reach = np.where(np.isfinite(reach), reach, np.maximum(seen, 1.0))
        return np.exp2(np.round(np.log2(np.where(reach > 1e-9, reach, 1.0))))

    def least(self, function: Quadratic) -> float:
        """A lower bound by interval arithmetic."""
        lower, upper = self.implied_bounds
        used = function.linear != 0
        slopes = function.linear[used]
        total = function.constant + float(slopes @ np.where(slopes > 0, lower[used], upper[used]))
        for (i, j), weight in zip(function.pairs.tolist(), function.weights.tolist(), strict=True):
            if i == j:
                ends = [end * end for end in (lower[i], upper[i], min(max(0.0, lower[i]), upper[i]))]
            else:
                ends = [a * b if a and b else 0.0 for a in (lower[i], upper[i]) for b in (lower[j], upper[j])]
            total += min(weight * end for end in ends)
        return total

    def directions(self) -> Region:
        """The directions in which the region goes on for ever (its recession cone)."""

        def zeroed(bounds: Vector) -> Vector:
            return np.where(np.isfinite(bounds), 0.0, bounds)

        region = self.region.relaxed()
        sides = {name: zeroed(getattr(region, name)) for name in ("lower", "upper", "row_lower", "row_upper")}
        return replace(region, **sides)  # type: ignore[arg-type]

    def boxed(self, reach: float) -> Space:
        """With the open sides closed at ±reach."""
        lower, upper = self.bounds
        closed = np.where(lower == -math.inf, -reach, -math.inf), np.where(upper == math.inf, reach, math.inf)
        return Space(self.region.within(*closed))
