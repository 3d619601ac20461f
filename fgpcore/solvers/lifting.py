"""Holds a total of criteria at what it reached, by giving each criterion a variable of its own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.model.functions import Quadratic, Ratio, Vector
from fgpcore.solvers.space import Space
from fgpcore.solvers.subproblem import Criterion, Measure, Subproblem


class Hold(NamedTuple):
    """The criteria run from -1 to their cap of 0."""

    criteria: Sequence[Criterion]
    measure: Measure
    score: float


def lifted(subproblem: Subproblem, holds: Sequence[Hold]) -> Subproblem:
    """The same subproblem under the holds. Its first variables are the original ones."""
    size, near = subproblem.space.size, subproblem.starts[0]
    held = [criterion for hold in holds for criterion in hold.criteria if criterion.weight]
    # A helper times a curved denominator would be cubic, so a second helper stands in for the denominator.
    curved = {p.denominator.key: p for c in held for p in c.pieces if p.denominator.degree == 2}
    more = len(held) + len(curved)

    def helper(at: int) -> Quadratic:
        return Quadratic.variable(size + at, size + more)

    def extended(x: Vector) -> Vector:
        sizes = [ratio.denominator(x) / ratio.denominator_near(near) for ratio in curved.values()]
        return np.concatenate([x, [max(-1.0, criterion(x)) for criterion in held], sizes])

    rows, stand_ins = list[Quadratic](), dict[str, Quadratic]()
    for at, (key, ratio) in enumerate(curved.items(), len(held)):
        stand_ins[key] = helper(at) * ratio.denominator_near(near)
        rows.append((ratio.denominator.widened(more) - stand_ins[key]) * (1 / ratio.denominator_near(near)))
    for at, criterion in enumerate(held):
        for piece in criterion.pieces:
            bottom = stand_ins.get(piece.denominator.key) or piece.denominator.widened(more)
            rows.append(
                (piece.numerator.widened(more) - _times(size + at, bottom))
                * (1 / piece.denominator_near(near))
            )
    places = iter(range(len(held)))
    for hold in holds:
        total = Quadratic.number(tolerances.TIE - hold.score, size + more)
        for criterion in (criterion for criterion in hold.criteria if criterion.weight):
            at = next(places)
            total += (
                _times(size + at, helper(at)) * -1.0 if hold.measure == "squares" else helper(at)
            ) * criterion.weight
        rows.append(total)
    lower = np.array([-1.0] * len(held) + [0.0] * len(curved))
    upper = np.array([0.0] * len(held) + [math.inf] * len(curved))
    return Subproblem(
        Space(subproblem.space.region.with_columns(lower, upper)),
        [replace(c, pieces=tuple(piece.widened(more) for piece in c.pieces)) for c in subproblem.criteria],
        [*(condition.widened(more) for condition in subproblem.keep), *map(Ratio.whole, rows)],
        [extended(x) for x in subproblem.starts],
    )


def _times(variable: int, function: Quadratic) -> Quadratic:
    """One variable times a linear function."""
    used = np.flatnonzero(function.linear)
    pairs = np.column_stack([np.minimum(used, variable), np.maximum(used, variable)])
    linear = Quadratic.variable(variable, len(function.linear)).linear * function.constant
    return Quadratic(0.0, linear, pairs, function.linear[used])
