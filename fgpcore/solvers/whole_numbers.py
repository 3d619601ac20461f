"""Linear programs with whole numbers.

A solver lets 1e-9 pass for 0, which a big-M of 1e9 turns into a real amount. So HiGHS gets a model only once
it is tame: tightened from its rows and from the best plan so far, and if need be split on the whole numbers
that do the harm. Each plan is rounded, and its other variables are solved for again.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.model import tolerances
from fgpcore.model.functions import Vector
from fgpcore.model.region import Region, row_extremes
from fgpcore.solvers.continuous import ContinuousSolver
from fgpcore.solvers.highs import Highs
from fgpcore.solvers.outcome import Effort, Outcome
from fgpcore.solvers.scaling import balanced_scale, with_sides_and_cost, without_fixed_terms
from fgpcore.solvers.tightening import tightened

_FEW_WHOLE_NUMBERS = 16  # up to this many, splitting on checked linear programs is quick enough
_MOST_OWN_NODES = 400
_GRACE_NODES = 12  # enough for a small model to give a plan even when time is up
_OPTIONS = {
    "mip_feasibility_tolerance": tolerances.HIGHS_WHOLE,
    "primal_feasibility_tolerance": tolerances.HIGHS_WHOLE,
    "dual_feasibility_tolerance": tolerances.HIGHS_PRICE,
    "mip_rel_gap": tolerances.SETTLED,
}


def maximize_whole(
    model: Region, cost: Vector, effort: Effort, slack: float = 0.0, start: Vector | None = None
) -> Outcome:
    """It may stop within `slack` of the best. The whole numbers of `start` are tried first."""
    search = _Search(model, cost, effort, slack)
    if start is not None:
        search.offer(start)
    return search.run()


class _Search:
    def __init__(self, model: Region, cost: Vector, effort: Effort, slack: float) -> None:
        self.model, self.cost, self.effort, self.slack = model, cost, effort, slack
        self.best: Vector | None = None
        self.value = -math.inf
        self.open: list[tuple[Region, float]] = [(model, math.inf)]  # each with a bound on its value
        self.closed_bound = self.unproven_bound = -math.inf
        self.nodes, self.is_endless = 0, False

    @property
    def margin(self) -> float:
        """A bound this close to the best plan's value proves it."""
        terms = 0.0 if self.best is None else float(abs(self.cost) @ abs(self.best))
        return max(self.slack, tolerances.DUST * terms)

    def run(self) -> Outcome:
        while self.open and not self.is_endless:
            node, bound = self.open.pop()
            if self.best is not None and (bound <= self.value + self.margin or not self.cost.any()):
                continue
            self.nodes += 1
            if self.effort.proof_seconds == 0 and self.nodes > _GRACE_NODES:
                self.unproven_bound = max(self.unproven_bound, bound)
            else:
                self._explore(node, bound)
        if self.is_endless:
            anywhere = maximize_whole(self.model, np.zeros(len(self.cost)), self.effort)
            return anywhere if anywhere.point is None else Outcome("unbounded")
        is_proven = self.unproven_bound <= self.value + self.margin
        if self.best is None:
            return Outcome("infeasible" if is_proven else "stopped")
        gap = max(0.0, self.unproven_bound - self.value, self.closed_bound - self.value)
        gap = gap if self.cost.any() else 0.0
        return Outcome("optimal" if is_proven or not gap else "feasible", self.best, self.value, gap)

    def offer(self, x: Vector) -> float:
        """The value of the best plan with these whole numbers, rounded. It is kept if it is the best so far."""
        rest = _with_whole_numbers_within(self.model, np.round(x), np.round(x))
        if (rest.lower > rest.upper).any():
            return -math.inf
        found = self._relaxation(rest)
        self.is_endless |= found.status == "unbounded"
        if found.point is None:
            return -math.inf
        if found.value > self.value:
            self.best, self.value = found.x, found.value
        return found.value

    def _relaxation(self, region: Region) -> Outcome:
        plain = without_fixed_terms(region).relaxed()
        return ContinuousSolver(plain, np.ones(plain.size)).maximize(self.cost, self.effort)

    def _tightened(self, node: Region) -> Region | None:
        """Only a plan as good as the best is of interest, and that often bounds what no row does."""
        if self.best is not None and self.cost.any():
            floor = np.array([self.value - tolerances.DUST * (abs(self.cost) @ abs(self.best))])
            row = sparse.csr_array(self.cost[None])
            lower, upper = node.with_more_rows(row, floor, np.array([math.inf])).implied_bounds
            # Rounded outwards by a wide margin: these bounds are to tame the model, not to shape it.
            room = np.where(node.integer | (lower > upper), 0.0, np.nan_to_num(upper - lower, posinf=0.0))
            node = node.within(lower - room, upper + room)
        return tightened(node)

    def _explore(self, node: Region, bound: float) -> None:
        tight = tightened(node)
        if tight is not None and not _Scaled(tight, self.cost).is_tame:
            tight = self._tightened(node)
        if tight is None:
            return
        node = _with_whole_numbers_within(node, tight.lower, tight.upper)
        free = int((node.integer & (node.lower < node.upper)).sum())
        if free == 0:
            self.offer(node.lower)
            return
        scaled = _Scaled(tight, self.cost)
        can_split = self.nodes <= _MOST_OWN_NODES and (free <= _FEW_WHOLE_NUMBERS or self.effort.is_careful)
        if can_split and (self.effort.is_careful or not scaled.is_tame):
            self._split_on_relaxation(node, tight, bound)
        else:
            self._hand_over(node, scaled, bound)

    def _split_on_relaxation(self, node: Region, tight: Region, bound: float) -> None:
        found = self._relaxation(tight)
        self.is_endless |= found.status == "unbounded"
        if not found.proven:
            self.unproven_bound = max(self.unproven_bound, bound)
        elif found.point is not None and found.value > self.value + self.margin:
            self.offer(found.x)
            self._split(node, found.x, found.value)

    def _hand_over(self, node: Region, scaled: _Scaled, bound: float) -> None:
        tight, had_plan = scaled.region, self.best is not None
        presolve = "on" if scaled.is_tame or not had_plan else "off"
        highs = Highs(tight, scaled.scale, presolve=presolve, **_OPTIONS)
        answer = highs.maximize(scaled.cost, self.effort.proof_seconds, self.slack, self.best)
        if answer.status == "infeasible" and not scaled.is_tame:  # its presolve is the likeliest to err
            highs.configure(presolve="off")
            answer = highs.maximize(scaled.cost, self.effort.proof_seconds, self.slack)
        if answer.status in (None, "unbounded") or not highs.is_faithful:
            self._split_on_relaxation(node, tight, bound)
            return
        if answer.status == "infeasible":
            return
        bound = min(bound, answer.bound + scaled.fixed_value)
        if answer.point is not None:
            self.offer(answer.point)
        if answer.status == "stopped" or answer.point is None:
            self.unproven_bound = max(self.unproven_bound, bound)
        elif not scaled.is_tame and not had_plan and self.best is not None:
            self.open.append((node, math.inf))  # again, tightened by that plan
        elif bound <= self.value + self.margin + scaled.noise(answer.point):
            self.closed_bound = max(
                self.closed_bound, bound if bound > self.value + self.margin / 2 else -math.inf
            )
        else:
            self._split(node, answer.point, bound)

    def _split(self, node: Region, x: Vector, bound: float) -> None:
        """On the whole number whose rounding moves its rows most. The side that rounding missed comes first."""
        if bound <= self.value + self.margin:
            return
        is_free = node.integer & (node.lower < node.upper)
        x = np.clip(x, node.lower, node.upper)
        weight = node.column_sums(np.ones(len(node.row_names)))[1] + abs(self.cost) + 1
        harm = np.where(is_free, abs(x - np.round(x)) * weight, -1.0)
        at = int(np.argmax(harm if harm.max() > 0 else is_free * weight))
        last_low = min(math.floor(x[at]), node.upper[at] - 1)
        is_at = np.arange(node.size) == at
        low = replace(node, upper=np.where(is_at, last_low, node.upper))
        high = replace(node, lower=np.where(is_at, last_low + 1, node.lower))
        self.open += [(part, bound) for part in ((low, high) if round(x[at]) <= last_low else (high, low))]


def _with_whole_numbers_within(region: Region, lower: Vector, upper: Vector) -> Region:
    return region.within(
        np.where(region.integer, lower, -math.inf), np.where(region.integer, upper, math.inf)
    )


class _Scaled:
    """A tightened model in balanced units, and whether a solver's tolerances can be trusted on it."""

    def __init__(self, region: Region, cost: Vector) -> None:
        is_fixed = region.lower == region.upper
        self.region, self.cost = region, np.where(is_fixed, 0.0, cost)
        self.fixed_value = float(cost[is_fixed] @ region.lower[is_fixed])
        self.scale = np.ones(region.size)
        self.is_tame = self._is_tame()
        if not self.is_tame:
            self.scale = balanced_scale(region, self.cost)
            self.is_tame = self._is_tame()

    def _is_tame(self) -> bool:
        region = self.region
        sizes = with_sides_and_cost(region, self.cost)
        least, most = row_extremes(sizes, sizes.data * np.append(self.scale, 1.0)[sizes.indices])
        is_free = region.lower < region.upper
        ends = abs(np.array([region.lower, region.upper]) / self.scale)[:, is_free]
        widths = ((region.upper - region.lower) / self.scale)[is_free]
        return bool(
            (most <= tolerances.TAME_SPREAD * least).all()
            and (ends[np.isfinite(ends)] <= tolerances.TAME_SIZE).all()
            and (widths * tolerances.TAME_SPREAD >= 1).all()
        )

    def noise(self, x: Vector) -> float:
        """What the solver's tolerances alone may add to its bound."""
        costs = abs(self.cost * self.scale)
        step = costs.max() if self.is_tame else costs[costs > 0].min(initial=0.0)
        return 10 * tolerances.HIGHS_WHOLE * step + tolerances.SETTLED * float(abs(self.cost) @ abs(x))
