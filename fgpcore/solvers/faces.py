"""The part of a region that holds every optimum of a solve, so that ties are broken there alone."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.model.functions import Mask, Quadratic, Ratio, Vector
from fgpcore.model.region import Region


@dataclass(frozen=True, eq=False)
class Face:
    """All optima agree with `point` in the `fixed` variables, the `tight` rows, and each row of `level`.

    A concave function is constant on its optima only along directions in which it does not bend.
    `level` spans the other directions, and `probe` is a random one with those parts removed.
    """

    point: Vector
    fixed: Mask
    tight: Mask
    level: sparse.csr_array | None = None
    probe: tuple[Vector, Vector] | None = None  # before and after the removal

    def within(self, region: Region) -> Region:
        activity = region.matrix @ self.point
        nearer = np.where(
            activity - region.row_lower < region.row_upper - activity, region.row_lower, region.row_upper
        )
        face = replace(
            region,
            lower=np.where(self.fixed, self.point, region.lower),
            upper=np.where(self.fixed, self.point, region.upper),
            row_lower=np.where(self.tight, nearer, region.row_lower),
            row_upper=np.where(self.tight, nearer, region.row_upper),
        )
        if self.level is None:
            return face
        return face.with_more_rows(self.level, self.level @ self.point, self.level @ self.point)

    def flattened(self, ratio: Ratio) -> Ratio:
        """The same on this face, without the products that have no effect there."""
        return Ratio(self._flat(ratio.numerator), self._flat(ratio.denominator), ratio.least)

    def _flat(self, function: Quadratic) -> Quadratic:
        if function.degree < 2 or self.probe is None:
            return function
        before, after = self.probe
        bend, size = abs(function.hessian @ after), abs(function.hessian) @ abs(before)
        return function.tangent(self.point) if (bend <= tolerances.FLAT * size).all() else function
