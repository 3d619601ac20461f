"""Hard bounds that a decision maker sets on the total of a family, or of a slice of one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fgpcore.crisp.functions import Quadratic
from fgpcore.crisp.model import Model, Row
from fgpcore.crisp.region import Region
from fgpcore.model.problem import Problem


class TotalBound(NamedTuple):
    name: str
    key: str  # "total_min" or "total_max"
    total: Quadratic
    bound: float

    @property
    def sign(self) -> float:
        """The total is kept where sign * (total - bound) is 0 or more."""
        return 1.0 if self.key == "total_min" else -1.0


def total_bounds(problem: Problem, region: Region) -> list[TotalBound]:
    bounds = []
    for name, chosen in problem.preferences.decisions.items():
        for key, bound in (("total_min", chosen.total_min), ("total_max", chosen.total_max)):
            if bound is not None:
                ones = np.zeros(region.size)
                ones[[region.index[single] for single in problem.layout.variables.elements(name)]] = 1.0
                bounds.append(TotalBound(name, key, Quadratic.of(0.0, ones), bound))
    return bounds


def within_totals(problem: Problem, region: Region) -> Region:
    bounds = total_bounds(problem, region)
    rows = [Row((own.total - own.bound) * own.sign) for own in bounds]
    return Model(region, rows).as_region() if rows else region
