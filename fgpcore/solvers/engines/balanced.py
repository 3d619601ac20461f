"""A whole-number model as HiGHS gets it: in balanced units, with a verdict on whether it can be trusted."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Mask, Vector
from fgpcore.crisp.region import Region, row_extremes
from fgpcore.solvers.engines.highs import Highs, RawAnswer
from fgpcore.solvers.reductions.big_m import switch_spreads
from fgpcore.solvers.reductions.scaling import balanced_scale, with_sides_and_cost

_OPTIONS = {
    "mip_feasibility_tolerance": tolerances.HIGHS_WHOLE,
    "primal_feasibility_tolerance": tolerances.HIGHS_WHOLE,
    "dual_feasibility_tolerance": tolerances.HIGHS_DUAL,
    "mip_rel_gap": tolerances.SETTLED,
}


class Balanced:
    """Of a tightened region. HiGHS's tolerances can be trusted only if it `is_well_scaled`."""

    def __init__(self, region: Region, cost: Vector) -> None:
        is_fixed = region.lower == region.upper
        self.region = region
        self.cost = np.where(is_fixed, 0.0, cost)
        self.scale = np.ones(region.size)
        self._fixed_value = float(cost[is_fixed] @ region.lower[is_fixed])
        self._sizes = with_sides_and_cost(region, self.cost)
        self.is_well_scaled = self._is_well_scaled()
        if not self.is_well_scaled:
            self.scale = balanced_scale(region, self._sizes)
            self.is_well_scaled = self._is_well_scaled()

    def _is_well_scaled(self) -> bool:
        region, sizes = self.region, self._sizes
        least, most = row_extremes(sizes, sizes.data * np.append(self.scale, 1.0)[sizes.indices])
        is_free = region.lower < region.upper
        ends = (region.distances(np.array([region.lower, region.upper])) / self.scale)[:, is_free]
        widths = ((region.upper - region.lower) / self.scale)[is_free]
        return bool(
            (most <= tolerances.SAFE_SPREAD * least).all()
            and (ends[np.isfinite(ends)] <= tolerances.SAFE_SIZE).all()
            and (widths * tolerances.SAFE_SPREAD >= 1).all()
        )

    def maximize(self, seconds: float, slack: float, start: Vector | None, **options: Any) -> RawAnswer:
        """By HiGHS's own search. There is no status if it did not take every number as it is."""
        highs = Highs(self.region.with_room_for_rounding(), self.scale, **_OPTIONS, **options)
        status, point, _, bound, _ = highs.maximize(self.cost, seconds, slack, start)
        return RawAnswer(status if highs.is_faithful else None, point, bound=bound + self._fixed_value)

    @cached_property
    def big_switches(self) -> Mask:
        """The whole numbers with a coefficient that dwarfs another in its row."""
        if self.is_well_scaled:
            return np.zeros(self.region.size, bool)
        return switch_spreads(self.region, np.ones(self.region.size)) > tolerances.SAFE_SPREAD

    def noise(self, x: Vector) -> float:
        """What the solver's tolerances alone may add to its bound."""
        costs = abs(self.cost * self.scale)
        step = costs.max() if self.is_well_scaled else costs[costs > 0].min(initial=0.0)
        terms = tolerances.SETTLED * self.region.distances(x) + tolerances.ROUNDING * abs(x)
        return 10 * tolerances.HIGHS_WHOLE * step + float(abs(self.cost) @ terms)
