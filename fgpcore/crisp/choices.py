"""Ties hidden columns to their pieces, with a 0-1 choice for each piece.

The region has z >= p for each piece p. This adds z <= p + M (1 - y), and that one y is 1.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.crisp.extrema import Extrema
from fgpcore.crisp.functions import Mask, Vector
from fgpcore.crisp.region import Region


def spans_within(extrema: Extrema, lower: Vector, upper: Vector) -> Vector:
    """How far each piece can lie below the largest, while the variables keep within these bounds."""
    lower, upper = np.minimum(lower, upper), np.maximum(lower, upper)  # they cross in an empty region
    rising, falling = extrema.pieces.maximum(0), extrema.pieces.minimum(0)
    for part in (rising, falling):
        part.eliminate_zeros()
    for _ in range(extrema.depth):
        lows = rising @ lower + falling @ upper + extrema.constants
        least, most = (
            extrema.largest(lows),
            np.minimum(
                extrema.ceilings, extrema.largest(rising @ upper + falling @ lower + extrema.constants)
            ),
        )
        is_largest = extrema.signs > 0
        lower[extrema.columns] = np.where(is_largest, least, -most)
        upper[extrema.columns] = np.where(is_largest, most, -least)
    return most[extrema.owners] - lows


def with_choices(region: Region, wanted: Mask) -> Region:
    """`wanted` marks all the pieces of some columns. Their spans must be finite."""
    extrema = region.extrema
    assert extrema is not None
    picked, first = np.flatnonzero(wanted), region.size
    count, owners, spans = len(picked), extrema.owners[picked], extrema.spans[picked]
    rows, choices = np.arange(count), first + np.arange(count)
    hidden = sparse.csr_array(
        (extrema.signs[owners], (rows, extrema.columns[owners])), (count, first + count)
    )
    pieces = extrema.pieces[picked]
    pieces.resize((count, first + count))
    ties = hidden - pieces + sparse.csr_array((spans, (rows, choices)), pieces.shape)
    ties.eliminate_zeros()
    tied, group = np.unique(owners, return_inverse=True)
    sums = sparse.csr_array((np.ones(count), (group, choices)), (len(tied), first + count))
    wider = region.with_columns(np.zeros(count), np.ones(count)).with_more_rows(
        sparse.vstack([ties, sums], format="csr"),
        np.concatenate([np.full(count, -math.inf), np.ones(len(tied))]),
        np.concatenate([spans + extrema.constants[picked], np.ones(len(tied))]),
    )
    names = [region.names[column] for column in extrema.columns[np.concatenate([owners, tied])]]
    numbers = picked - extrema.starts[owners] + 1
    all_choices = extrema.choices.copy()
    all_choices[picked] = choices
    return replace(
        wider,
        names=(*region.names, *(f"{name}.{number}" for name, number in zip(names, numbers, strict=False))),
        integer=np.concatenate([region.integer, np.ones(count, bool)]),
        row_names=(*region.row_names, *names),
        extrema=replace(extrema, choices=all_choices),
    )
