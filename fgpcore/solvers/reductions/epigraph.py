"""The smallest of several functions, as a hidden column that none of them may fall below.

    max Σ w·min(f₁, f₂, …)   becomes   max Σ w·t,  with each fᵢ - t >= 0

Boyd and Vandenberghe (2004), section 4.1.3.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fgpcore.crisp.functions import Quadratic, Ratio
from fgpcore.crisp.model import Model, Row


class Minimum(NamedTuple):
    functions: Sequence[Quadratic]
    weight: float = 1.0
    lower: float = -math.inf
    upper: float = math.inf


def add_minimums(model: Model, minimums: Sequence[Minimum], squared: bool = False) -> list[Quadratic]:
    """Sets the objective to their weighted sum, or to minus that of their squares. Returns their columns."""
    first = model.size
    columns = [model.add_column("t", "", own.lower, own.upper) for own in minimums]
    for own, column in zip(minimums, columns, strict=True):
        model.rows += [Row(function - column) for function in own.functions]
    weights = np.array([own.weight for own in minimums], float)
    counted = first + weights.nonzero()[0]
    if squared:
        model.objective = Quadratic(pairs=np.column_stack([counted, counted]), weights=-weights[weights != 0])
    else:
        model.objective = Quadratic(0.0, counted, weights[weights != 0])
    return columns


def keep_under_ratios(model: Model, pairs: Sequence[tuple[Quadratic, Ratio]], exact: bool) -> None:
    """Each column t stays under its ratio, by the row N - t·D >= 0.

    A further column q stands in for each distinct D that is curved, as t·D would be cubic; q <= D will do,
    since t <= 0. With `exact`, t has any sign, and q = D stands in for every D.
    """
    stand_ins: dict[str, Quadratic] = {}
    for column, ratio in pairs:
        scale = 1 / ratio.denominator_near(model.near)
        bottom = ratio.denominator * scale
        if bottom.degree > (0 if exact else 1):
            if bottom.key not in stand_ins:
                stand_ins[bottom.key] = model.add_column("q", lower=ratio.least * scale if exact else 0.0)
                model.rows.append(Row(bottom - stand_ins[bottom.key], upper=0.0 if exact else math.inf))
            bottom = stand_ins[bottom.key]
        model.rows.append(Row(ratio.numerator * scale - bottom.times_variable(column.columns[0])))
