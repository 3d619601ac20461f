"""Linear ratios, by short series of warm-started linear programs."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.model.functions import Quadratic, Ratio, Vector
from fgpcore.solvers.highs import Lp
from fgpcore.solvers.outcome import Effort, Outcome
from fgpcore.solvers.space import Space
from fgpcore.solvers.task import Aim, Measure, Task

MOST_STEPS = 60
_SETTLED = 1e-9
_NEARLY_THERE = 5e-3


def stacked(
    functions: Sequence[Quadratic], links: Sequence[Mapping[int, float]], size: int, helpers: int
) -> tuple[sparse.csr_array, Vector]:
    """Linear functions, each with its terms in the helper columns, as a matrix and a column of constants."""
    columns, values, starts = [np.zeros(0, int)], [np.zeros(0)], [0]
    for function, link in zip(functions, links, strict=True):
        used = function.linear.nonzero()[0]
        columns += [used, np.fromiter(link, int) + size]
        values += [function.linear[used], np.fromiter(link.values(), float)]
        starts.append(starts[-1] + len(used) + len(link))
    entries = (np.concatenate(values), np.concatenate(columns), starts)
    return sparse.csr_array(entries, (len(functions), size + helpers)), np.array(
        [f.constant for f in functions]
    )


class _Ladder:
    """An LP whose rows say function(x) >= helper, under the task's conditions."""

    def __init__(self, task: Task, helpers: int, conditions: Sequence[Ratio]) -> None:
        self.size, self.helpers = task.space.size, helpers
        self.lp = Lp(task.space.region, task.space.scale, [(0.0, 0.0)] * helpers)
        self._scale, self._basis = task.space.scale, task.basis
        self.conditions = [ratio.numerator for ratio in conditions]

    def set(
        self, functions: Sequence[Quadratic], helper_of: Sequence[int], lower: Vector, upper: Vector
    ) -> None:
        links = [{helper: -1.0} for helper in helper_of] + [{}] * len(self.conditions)
        matrix, constants = stacked([*functions, *self.conditions], links, self.size, self.helpers)
        # Helpers are measured in the rows' own slope, so that reduced costs are near 1 in any unit.
        slopes = [slope for f in functions if (slope := abs(f.linear * self._scale).max()) > 0]
        self.lp.set_helpers(lower, upper, float(np.clip(min(slopes, default=1.0), 1e-7, 1.0)))
        self.lp.set_rows(matrix, -constants)
        self.lp.start_from(self._basis)
        self._basis = None

    def maximize(self, weights: Vector, effort: Effort) -> Outcome:
        found = self.lp.maximize(np.concatenate([np.zeros(self.size), weights]), effort, effort.gap / 100)
        return found if found.point is None else replace(found, point=found.point[: self.size])


def _rise(ratio: Ratio, level: float, x: Vector | None) -> Quadratic:
    """Has the sign of ratio - level everywhere, and its size at `x`."""
    return ratio.excess(level) * (1 / ratio.denominator_near(x))


def raise_lowest(task: Task, effort: Effort, steps: int = MOST_STEPS) -> Outcome:
    """Max-min by the generalised Dinkelbach method, with rows scaled by the current denominators."""
    rivals, ceiling = task.rivals, task.ceiling("lowest")
    best = task.best_of(task.starts, "lowest")
    score = -math.inf if best is None else task.score(best, "lowest")
    if score >= ceiling - _SETTLED:
        return Outcome("optimal", best, score, 0.0, basis=task.basis)
    guess = task.guess or _without_rows(task, effort)
    if guess and guess.value >= score:
        level, near, task = guess.value, guess.point, replace(task, basis=guess.basis)
    else:
        level, near = (min(ceiling, 0.0), next(iter(task.starts), None)) if best is None else (score, best)
    ladder, gap = _Ladder(task, 1, task.conditions), math.inf
    ladder.lp.expect_few_pivots(task.guess is not None)
    for _ in range(steps):
        room = 2 * (ceiling - level) + 1 if ceiling < math.inf else 1 + abs(level)
        ladder.set(
            [_rise(r, level, near) for r in rivals],
            [0] * len(rivals),
            np.array([-math.inf]),
            np.array([room]),
        )
        found = ladder.maximize(np.ones(1), effort)
        if found.point is None:
            if best is None:
                return found
            gap = 0.0 if found.status == "infeasible" else gap  # the start stands alone, within rounding
            break
        was_guess, reached = level != score, task.score(found.x, "lowest")
        improved = reached > score + 1e-12
        if improved:
            best, score = found.x, reached
        if near is not None and found.value < room:
            rise, stretch = (
                found.value + found.gap,
                max(1.0, *(r.denominator(near) / r.least for r in rivals)),
            )
            settled = rise <= _SETTLED and level <= score + _SETTLED
            gap = 0.0 if settled else max(_SETTLED, level + max(0.0, rise) * stretch - score)
        if score >= ceiling - _SETTLED:
            return Outcome("optimal", best, score, 0.0, basis=ladder.lp.basis)
        if gap == 0:
            unique = ladder.lp.optimum_is_unique()
            return Outcome("optimal", found.x if unique else best, score, 0.0, None, unique, ladder.lp.basis)
        if not (improved or was_guess) or not found.proven or effort.seconds == 0:
            if not (improved or was_guess) and found.proven and ladder.lp.is_integer:
                gap = min(gap, effort.gap)  # no whole-number plan rose by more than the solver's slack
            break
        level, near = score, best
        ladder.lp.expect_few_pivots(abs(found.value) < _NEARLY_THERE)
    gap = min(gap, ceiling - score)
    return Outcome("optimal" if gap <= effort.gap else "feasible", best, score, gap, basis=ladder.lp.basis)


def _without_rows(task: Task, effort: Effort) -> Outcome | None:
    """A rough answer over the variables' bounds alone: a first level from which few pivots remain."""
    space = task.space
    if (
        space.is_small
        or not space.region.row_names
        or not np.isfinite(np.subtract(*space.implied_bounds)).all()
    ):
        return None
    box = Space(space.region.with_rows([]).relaxed().within(*space.implied_bounds))
    if any(box.least(rival.denominator) <= 0 for rival in task.rivals):
        return None
    rough = raise_lowest(Task(box, task.aims, task.keep, task.starts[-1:]), effort, steps=2)
    return None if rough.point is None else replace(rough, basis=None)


def raise_linear_total(task: Task, effort: Effort) -> Outcome:
    """The weighted sum of linear aims: one linear program."""
    ladder = _Ladder(task, len(task.aims), task.keep)
    floors, caps = np.array([[aim.floor, aim.cap] for aim in task.aims]).reshape(-1, 2).T
    ladder.set([_rise(piece, 0.0, None) for piece in task.pieces], _owners(task.aims), floors, caps)
    return ladder.maximize(np.array([aim.weight for aim in task.aims]), effort)


def climb(task: Task, x: Vector, measure: Measure, effort: Effort) -> Vector:
    """A local ascent from a feasible point: step towards the best point of the tangent model.

    It needs only sparse LPs, so it also serves quadratic tasks that are too large for SLSQP.
    """
    aims = [Aim(tuple(task.rivals), cap=task.ceiling(measure))] if measure == "lowest" else task.aims
    ladder, owners = _Ladder(task, len(aims), ()), _owners(aims)
    caps, weights = np.array([[aim.cap, aim.weight] for aim in aims]).T
    steps = [1.0] if ladder.lp.is_integer else [0.6**power for power in range(14)]
    score, deadline = task.score(x, measure), time.monotonic() + effort.seconds / 20
    for _ in range(MOST_STEPS):
        now = np.array([aim(x) for aim in aims])
        ladder.conditions = [condition.numerator.tangent(x) for condition in task.conditions]
        tangents = [piece.tangent(x) for aim in aims for piece in aim.pieces]
        highest = np.minimum(caps, now + 1e3 * (1 + abs(now)))
        ladder.set(tangents, owners, np.full(len(now), -math.inf), highest)
        found = ladder.maximize(weights * (caps - now + 1e-6) if measure == "squares" else weights, effort)
        best = (
            None
            if found.point is None
            else task.best_of((x + step * (found.x - x) for step in steps), measure, 1e-7)
        )
        if best is None or task.score(best, measure) <= score + 1e-7:
            break
        x, score = best, task.score(best, measure)
        if time.monotonic() > deadline:
            break
    return x


def make_efficient(task: Task, x: Vector, effort: Effort) -> Outcome:
    """Raises aims while none falls. The last LP, which finds no gain, proves efficiency."""
    ladder = _Ladder(task, len(task.aims), task.keep)
    caps = np.array([aim.cap for aim in task.aims])
    for _ in range(MOST_STEPS):
        now = np.array([aim(x) for aim in task.aims])
        if (now >= caps - _SETTLED).all():
            return Outcome("optimal", x, gap=0.0)
        rises = [_rise(piece, now[at], x) for at, piece in zip(_owners(task.aims), task.pieces, strict=True)]
        ladder.set(rises, _owners(task.aims), np.zeros(len(now)), np.minimum(caps - now, 1.0))
        found = ladder.maximize(np.ones(len(now)), effort)
        # "Infeasible" can only mean that x stands alone, to within rounding.
        if found.status == "infeasible" or (found.status == "optimal" and found.value <= 1e-6):
            return Outcome("optimal", x, gap=0.0)
        if found.point is not None:
            x = found.x
        if not found.proven:
            break
    return Outcome("feasible", x)


def _owners(aims: Sequence[Aim]) -> list[int]:
    return [at for at, aim in enumerate(aims) for _ in aim.pieces]
