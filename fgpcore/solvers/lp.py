"""A region with helper columns and rows that can be swapped between solves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from fgpcore.model.functions import Vector
from fgpcore.model.region import Region
from fgpcore.solvers.continuous import ContinuousSolver
from fgpcore.solvers.outcome import Budget, Outcome
from fgpcore.solvers.whole_numbers import maximize_whole


class Lp:
    """A linear program, with or without whole numbers. `scale` is a first guess at the columns' units."""

    def __init__(
        self, region: Region, scale: Vector | None = None, helpers: Sequence[tuple[float, float]] = ()
    ) -> None:
        self.region, self._helpers = region, len(helpers)
        self.is_integer = bool(region.integer.any())
        self._bare = region.with_columns(*np.array(helpers, float).T) if helpers else region
        self._model = self._bare
        scale = np.concatenate([np.ones(region.size) if scale is None else scale, np.ones(len(helpers))])
        self._solver = None if self.is_integer else ContinuousSolver(self._model, scale)

    def set_rows(
        self,
        matrix: sparse.csr_array,
        lower: Vector,
        upper: Vector | None = None,
        helpers: tuple[Vector, Vector] | None = None,
        helper_unit: float = 1.0,
    ) -> None:
        """Replaces the rows that were set before, and the helpers' bounds if given. The basis is kept."""
        model = self._bare.with_more_rows(
            matrix, lower, np.full(len(lower), math.inf) if upper is None else upper
        )
        if helpers is not None:
            own = self.region
            model = replace(
                model,
                lower=np.concatenate([own.lower, helpers[0]]),
                upper=np.concatenate([own.upper, helpers[1]]),
            )
        self._model = model
        if self._solver:
            self._solver.change(model, self._helpers, helper_unit)

    @property
    def basis(self) -> Any:
        return self._solver and self._solver.basis

    def start_from(self, basis: Any) -> None:
        """Starts from the basis of a model with the same region rows, whatever its helpers."""
        if self._solver:
            self._solver.start_from(basis)

    def forget(self) -> None:
        if self._solver:
            self._solver.forget()

    def expect_few_pivots(self, few: bool) -> None:
        if self._solver:
            self._solver.expect_few_pivots(few)

    def maximize(
        self, cost: Vector, budget: Budget, slack: float = 0.0, start: Vector | None = None
    ) -> Outcome:
        """The point holds the helper columns too. `slack` and `start` speed up a whole-number solve."""
        size = self._model.size
        cost = np.concatenate([cost, np.zeros(size - len(cost))])
        if self._solver:
            return self._solver.maximize(cost, budget)
        start = None if start is None else np.concatenate([start, np.zeros(size - len(start))])
        return maximize_whole(self._model, cost, budget, slack, start)

    def row_prices(self) -> Vector:
        """For each region row of a continuous model, the gain for each unit of its right side."""
        assert self._solver is not None
        return self._solver.prices[: len(self.region.row_names)]

    def with_ties(self, outcome: Outcome) -> Outcome:
        """An outcome that rests on the last solve, with what that solve shows of other optima."""
        if self._solver is None:
            return outcome
        is_unique, face = self._solver.ties(self.region.size)
        return replace(outcome, unique=is_unique, basis=self.basis, face=None if is_unique else face)
