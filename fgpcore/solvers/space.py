"""A region, with what has been learnt of it: tight bounds, scales and starting points."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fgpcore.basics import size_limits, tolerances
from fgpcore.crisp.classes import NONLINEAR_GOALS, ProblemClass
from fgpcore.crisp.composition import convex_relaxation
from fgpcore.crisp.functions import Mask, Quadratic, Ratio, Vector, padded
from fgpcore.crisp.model import Model
from fgpcore.crisp.region import Region
from fgpcore.solvers.answer import Answer, SolverError
from fgpcore.solvers.budget import Budget
from fgpcore.solvers.engines.linear import LinearEngine, nearest
from fgpcore.solvers.reductions.big_m import tightened
from fgpcore.solvers.reductions.scaling import power_of_two, scale_from_bounds

_SURVEY_SECONDS = 5.0
_MOST_NEWTON_STEPS = 6
_LARGE = size_limits.LARGE  # with a quarter as many rows, a solve is mostly HiGHS, and hardly Python
SMALL = 150  # up to this many variables, dense local solves and two LPs a variable are cheap


class Hints(NamedTuple):
    """Where a model's solves begin. They follow from the problem alone, never from earlier solves."""

    scale: Vector | None = None
    basis: Any = None  # of a vertex from which the optimum should be a few pivots away
    likely: Mask | None = None  # the columns that good plans use
    needs_few_corners: bool = False  # its searches start from scattered points instead


class Space:
    def __init__(self, region: Region, hints: Hints | None = None) -> None:
        NONLINEAR_GOALS.require(ProblemClass.of(region), "the survey of the region")
        self.region = region
        self.hints = hints or Hints()
        self.size = region.size
        self._anywhere: Answer | None = None
        self._last_steps: tuple[Vector | None, Vector] = None, np.zeros(0)

    @property
    def is_small(self) -> bool:
        atoms = len(self.region.atoms.each) if self.region.atoms else 0
        return self.size - atoms <= SMALL and max(atoms, len(self.region.row_names)) <= 4 * SMALL

    @property
    def is_large(self) -> bool:
        return self.size >= _LARGE and len(self.region.row_names) >= _LARGE // 4

    @cached_property
    def may_be_convex(self) -> bool:
        """False if its atoms make the region itself nonconvex, whatever is asked of it."""
        return not self.region.atoms or convex_relaxation(Model(self.region)) is not None

    def is_linear_for(self, ratios: Iterable[Ratio]) -> bool:
        """Return whether linear programs alone can optimise these ratios here."""
        return not self.region.atoms and all(ratio.is_linear_ratio for ratio in ratios)

    def for_a_thread(self, basis: Any = None) -> Space:
        """Solves of a large region run side by side, and must share no engine."""
        return Space(self.region, Hints(self.scale, basis)) if self.is_large or basis is not None else self

    def expecting(self, plans: Sequence[Vector]) -> Space:
        """For solves whose optimum should use much the same columns as these plans."""
        if not self.is_large or self.region.integer.any() or self.region.atoms:
            return self
        is_used = np.any([x != self.region.lower for x in plans], axis=0)
        return Space(self.region, Hints(self.scale, likely=is_used))

    @cached_property
    def tight(self) -> Region:
        """The same plans, with big-M coefficients as small as the rows allow."""
        region = self.region
        if region.atoms:  # a search that keeps within its bounds then keeps within most domains too
            lower, upper = region.implied_bounds
            is_kept = region.is_atom | (lower > upper)
            return region.within(np.where(is_kept, -math.inf, lower), np.where(is_kept, math.inf, upper))
        return (tightened(region) if region.integer.any() else None) or region

    @cached_property
    def linear(self) -> Space:
        """The wider space that the rows with no atoms allow. The atoms' columns stand at 0."""
        region = self.region
        if not region.atoms:
            return self
        rows = np.flatnonzero(region.absolute @ region.is_atom == 0).tolist()
        lower, upper = (np.where(region.is_atom, 0.0, side) for side in (self.tight.lower, self.tight.upper))
        return Space(
            replace(region.with_rows(rows), lower=lower, upper=upper, atoms=None),
            Hints(needs_few_corners=True),
        )

    @cached_property
    def scale(self) -> Vector:
        return scale_from_bounds(self.region) if self.hints.scale is None else self.hints.scale

    @cached_property
    def engine(self) -> LinearEngine:
        return LinearEngine(self.region, self.scale, likely=self.hints.likely)

    def anywhere(self, budget: Budget) -> Answer:
        """Any feasible point, of a region with no atoms."""
        if self._anywhere is None or self._anywhere.status == "stopped":
            simplest = self.region.settled(np.clip(0.0, self.region.lower, self.region.upper))
            if self.region.violation(simplest) <= 0:
                self._anywhere = Answer("optimal", simplest, 0.0, 0.0)
            else:
                found = self._engine_for_any_plan().maximize(np.zeros(self.size), budget)
                self._anywhere = (
                    found if found.point is None else replace(found, point=self.region.settled(found.x))
                )
        return self._anywhere

    def _engine_for_any_plan(self) -> LinearEngine:
        """The rows of `min`, `max` and `abs` hold once a plan is settled, unless a constraint limits them."""
        region = self.region
        if self.is_large and region.extrema:
            own = [at for at, name in enumerate(region.row_names) if name not in region.hidden_names]
            if (constraints := region.with_rows(own)).matrix.indices.max(initial=0) < region.written:
                return LinearEngine(constraints, self.scale)
        return self.engine

    def repaired(self, x: Vector, unit: Vector, budget: Budget) -> Vector:
        """`x` with its whole numbers rounded, and the rest moved as few `unit`s as the rows need."""
        region = self.region
        x = region.snap(x)
        if region.violation(x) <= tolerances.ROW_EXACT:
            return x
        held = region.within(np.where(region.integer, x, -math.inf), np.where(region.integer, x, math.inf))
        held = held.relaxed()
        if not region.atoms:
            found = nearest(held, x, unit, budget)
            return x if found is None else found
        unit = np.where(region.is_atom, tolerances.LOOSE * unit, unit)  # their moves follow from the others'
        linear = Space(held).linear
        with suppress(SolverError):
            for _ in range(_MOST_NEWTON_STEPS):
                has_values = not region.atoms.are_undefined(x).any()
                found = nearest(held.tangent(x) if has_values else linear.region, x, unit, budget)
                x = x if found is None else self.tight.snap(found)
                if found is None or region.violation(x) <= tolerances.ROW_EXACT:
                    break
        return x

    @cached_property
    def _survey(self) -> tuple[Vector, Vector, list[Vector]]:
        lower, upper = (bound.copy() for bound in self.region.implied_bounds)
        if atoms := self.region.atoms:
            is_own, narrow = ~self.region.is_atom, self.linear.bounds
            lower[is_own], upper[is_own] = narrow[0][is_own], narrow[1][is_own]
            return *atoms.intervals(lower, upper)[:2], [*map(self.tight.snap, self.linear.corners)]
        corners: dict[bytes, Vector] = {}
        if self.is_small:
            engine = LinearEngine(self.tight.relaxed(), self.scale)
            budget = Budget.of(_SURVEY_SECONDS)
            for index in np.flatnonzero((lower < upper) | (lower != 0)).tolist():
                for sign, bounds in ((1.0, upper), (-1.0, lower)):
                    is_reached = (math.isclose(x[index], bounds[index]) for x in corners.values())
                    if self.hints.needs_few_corners and any(is_reached):
                        continue
                    found = engine.maximize(sign * Quadratic.variable(index).dense(self.size), budget)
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
        """A typical distance for each variable, as a power of two."""
        lower, upper = self.bounds
        reach = np.maximum(abs(lower), abs(upper))
        width = upper - lower
        is_far = (tolerances.FAR_FROM_ZERO * width < reach) & (width > tolerances.NOISE * reach)
        seen = abs(np.array(self.corners)).max(axis=0) if self.corners else np.zeros(self.size)
        reach = np.where(np.isfinite(reach), np.where(is_far, width, reach), np.maximum(seen, 1.0))
        return power_of_two(np.where(reach > tolerances.NOISE, reach, 1.0))

    def local_scale(self, ratio: Ratio, x: Vector) -> float:
        """Return the size of a ratio's terms at `x`, without constants.

        Where they vanish, it is what a step of one of its lighter variables would change.
        """
        used = ratio.used
        origin = ratio.denominator.origin if ratio.numerator.origin is None else ratio.numerator.origin
        distances = self.region.distances(x) if origin is None else abs(x - padded(origin, len(x)))
        lower, upper = self.region.implied_bounds
        widths = np.maximum(upper[used] - lower[used], 0.0)
        steps = self._steps_of_atoms(x)[used] if self.region.atoms else np.minimum(1.0, widths)
        reach = np.minimum(distances[used], widths)
        at_x = ratio.denominator(x)
        places = np.zeros(len(x), np.int64)
        places[used] = np.arange(len(used))
        top, bottom = (
            Quadratic.of(0.0, abs(side.gradient(x)[used]), places[side.pairs], abs(side.weights))
            for side in (ratio.excess(ratio(x)), ratio.denominator)
        )
        effects = top.gradient(steps) * steps / (at_x + bottom.gradient(steps) * steps)
        effects = effects[effects > 0]
        quartile = len(effects) // 4
        lighter = np.partition(effects, quartile)[quartile] if len(effects) else 0.0
        scale = top(reach) / (at_x + bottom(reach)) + lighter
        return max(float(scale), tolerances.ROUNDING / tolerances.NEGLIGIBLE * ratio.magnitude(x)) or 1.0

    def _steps_of_atoms(self, x: Vector) -> Vector:
        """Return a step for each column. That of an atom is how far it moves with the steps of the others."""
        if self._last_steps[0] is not x:
            region, (lower, upper) = self.region, self.region.implied_bounds
            assert region.atoms is not None
            step = np.where(
                region.is_atom, math.inf, np.minimum(1.0, (upper - lower) / tolerances.LOOSE_FOR_SCIP)
            )
            low, high = region.atoms.intervals(np.maximum(lower, x - step), np.minimum(upper, x + step))[:2]
            self._last_steps = x, np.minimum(high - low, np.maximum(1.0, abs(x)))
        return self._last_steps[1]

    def least(self, function: Quadratic) -> float:
        """A lower bound by interval arithmetic, less its own rounding."""
        lower, upper = map(function.offset, self.region.implied_bounds)
        used, slopes = function.columns, function.slopes
        terms = np.append(slopes * np.where(slopes > 0, lower[used], upper[used]), function.constant)
        if function.degree == 2:
            ends = np.array([lower, upper, np.clip(0.0, lower, upper)])
            (first, second) = function.pairs.T
            with np.errstate(invalid="ignore"):
                products = ends[:, None, first] * ends[None, :, second]
            products[np.isnan(products)] = 0.0  # 0 times no bound
            is_possible = (first != second) | np.eye(3, dtype=bool)[:, :, None]
            terms = np.append(
                terms, np.where(is_possible, products * function.weights, math.inf).min(axis=(0, 1))
            )
        return float(terms.sum() - tolerances.ROUNDING * abs(terms).sum())

    def directions(self) -> Region:
        """The directions in which the region goes on for ever (its recession cone)."""

        def zeroed(bounds: Vector) -> Vector:
            return np.where(np.isfinite(bounds), 0.0, bounds)

        region = self.region.relaxed()
        sides = {name: zeroed(getattr(region, name)) for name in ("lower", "upper", "row_lower", "row_upper")}
        return replace(region, origin=np.zeros(0), **sides)  # type: ignore[arg-type]

    def boxed(self, reach: float) -> Space:
        """With the open sides closed at ±reach."""
        lower, upper = (np.where(self.region.is_atom, 0.0, side) for side in self.bounds)
        closed = np.where(lower == -math.inf, -reach, -math.inf), np.where(upper == math.inf, reach, math.inf)
        return Space(self.region.within(*closed))
