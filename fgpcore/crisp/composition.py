"""Recognises convex models of atoms by the rules of composition (Grant, Boyd and Ye, 2006).

An atom that only gains from being larger may lie anywhere under its graph, if that is concave. Likewise above
a convex one. The optimum still lies on the graph, and the model is then convex.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fgpcore.crisp.atoms import ONE, Atom, terms_of
from fgpcore.crisp.curvature import as_squares, is_concave
from fgpcore.crisp.functions import Mask, Quadratic, Vector, marked
from fgpcore.crisp.model import Model
from fgpcore.crisp.region import Region
from fgpcore.formulas.functions.power import ITSELF, Power
from fgpcore.formulas.functions.smooth import CONCAVE, CONVEX


class Relaxation(NamedTuple):
    sides: Vector  # for each column: 1 for an atom that stays under its graph, -1 above it, 0 for all else
    norms: dict[int, sparse.csr_array]  # the roots of sums of squares, each with what is squared


def squared_terms(argument: Quadratic, atoms: Mapping[int, Atom], size: int) -> sparse.csr_array | None:
    """Return rows over the columns and a last 1, if the argument is the sum of their squares."""
    blocks, rest = [], []
    for first, second, weight in terms_of(argument):
        inner = atoms.get(first) if second == ONE and weight > 0 else None
        if inner and inner.function == ITSELF:
            if (rows := squared_terms(inner.argument, atoms, size)) is None:
                return None
            blocks.append(rows * np.sqrt(weight))
        elif inner and inner.function == Power(2.0):
            row = np.append(inner.argument.dense(size), inner.argument.constant)
            blocks.append(sparse.csr_array(row[None] * np.sqrt(weight)))
        elif weight:
            rest.append((first % (size + 1), second % (size + 1), -weight))
    if rest:
        table = np.array(rest)
        squares = as_squares(Quadratic(pairs=table[:, :2].astype(np.int64), weights=table[:, 2]), size + 1)
        if squares is None:
            return None
        blocks.append(squares.rows)
    return sparse.vstack(blocks, "csr") if blocks else None


def convex_relaxation(model: Model) -> Relaxation | None:
    """Return None unless the model is convex. Its rows must be at 0 or above."""
    region, atoms = model.region, model.region.atoms
    assert atoms is not None
    size, raised = model.size, [model.objective, *(row.body for row in model.rows)]
    is_atom = marked(atoms.columns, size)
    if any(is_atom[function.pairs].any() for function in raised):
        return None
    larger, smaller = _wishes(region, raised, size)
    if (larger & smaller)[atoms.columns].any() or not all(map(is_concave, raised)):
        return None
    low, high = region.argument_bounds
    sides, norms = np.zeros(size + 1), {}
    for layer in reversed(atoms.layers):
        up, down = larger[layer.columns], smaller[layer.columns]
        if (up & down).any():
            return None
        wish, ends = up - 1.0 * down, (low[layer.places], high[layer.places])
        sides[layer.columns] = wish
        bend = np.broadcast_to(layer.function.curvature(*ends), wish.shape).copy()
        inner = wish * layer.function.trend(*ends)
        exponents = layer.function.exponent if isinstance(layer.function, Power) else 0.0
        for at in np.flatnonzero((wish != 0) & (exponents == 1) | (wish < 0) & (exponents == 1 / 2)).tolist():
            atom = atoms.each[layer.places[at]]
            if atom.function == ITSELF:
                is_right = is_concave(atom.argument * wish[at]) and not is_atom[atom.argument.pairs].any()
                bend[at], inner[at] = -wish[at] * is_right, wish[at]
            elif (rows := as_norm(atom, atoms.by_column, is_atom)) is not None:
                norms[atom.column], bend[at], wish[at], inner[at] = rows, CONVEX, 0.0, 0.0
        if ((wish > 0) & (bend != CONCAVE)).any() or ((wish < 0) & (bend != CONVEX)).any():
            return None
        pull, is_either_way = inner[layer.owners] * layer.weights, ((wish != 0) & (inner == 0))[layer.owners]
        larger[layer.first[(pull > 0) | is_either_way]] = True
        smaller[layer.first[(pull < 0) | is_either_way]] = True
    return Relaxation(sides[:-1], norms)


def as_norm(atom: Atom, atoms: Mapping[int, Atom], is_atom: Mask) -> sparse.csr_array | None:
    """Return the rows whose squares an atom is the root of, as for a standard deviation, or else None."""
    is_root = isinstance(atom.function, Power) and atom.function.exponent == 1 / 2
    if not is_root or not is_atom[atom.argument.columns].all():
        return None
    rows = squared_terms(atom.argument, atoms, len(is_atom))
    return None if rows is None or np.append(is_atom, False)[rows.indices].any() else rows


def _wishes(region: Region, raised: Sequence[Quadratic], size: int) -> tuple[Mask, Mask]:
    """Return the columns that something would like larger, and smaller. Both end in a spare entry."""
    larger, smaller = (
        marked(np.flatnonzero(np.isfinite(own)), size + 1) for own in (region.lower, region.upper)
    )
    matrix = region.matrix
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    pulls = [(function.columns, function.slopes) for function in raised]
    for sign, side in ((1.0, region.row_lower), (-1.0, region.row_upper)):
        pulls.append((matrix.indices, sign * matrix.data * np.isfinite(side)[rows]))
    for columns, slopes in pulls:
        larger[columns[slopes > 0]] = smaller[columns[slopes < 0]] = True
    return larger, smaller
