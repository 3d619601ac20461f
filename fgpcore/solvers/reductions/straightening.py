"""Holds atoms to the part of their graphs that is straight, which makes them ordinary columns.

A strictly curved function that is the same in all optima has the same argument in all of them. A quadratic
may still move where it does not bend, and the root of a sum of squares along its ray.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.composition import as_norm
from fgpcore.crisp.curvature import as_squares
from fgpcore.crisp.functions import Mask, Quadratic, Vector, marked, stacked
from fgpcore.crisp.region import Region
from fgpcore.formulas.functions.power import Power
from fgpcore.solvers.reductions.free_columns import can_move


def unbent(function: Quadratic, size: int) -> tuple[Mask, sparse.csr_array]:
    """Return the columns to fix, and the rows to keep level, for a quadratic to equal its tangent."""
    squares = as_squares(function, size) or as_squares(function * -1.0, size)
    if squares is None:
        return marked(function.pairs, size), sparse.csr_array((0, size))
    return squares.determined, squares.rows[np.flatnonzero(abs(squares.rows) @ ~squares.determined)]


def straightened(region: Region, x: Vector, is_held: Mask) -> Region:
    """Return a part of the region around `x` where the marked atoms, and those in them, are straight."""
    atoms, size = region.atoms, region.size
    if atoms is None:
        return region
    is_held, fixed = np.append(is_held & region.is_atom, False), np.zeros(size, bool)
    lower, level = region.lower.copy(), [sparse.csr_array((0, size))]
    for layer in reversed(atoms.layers):
        is_plain, has_inner = is_held[layer.columns], is_held[layer.columns]
        exponents = layer.function.exponent if isinstance(layer.function, Power) else 0.0
        has_atoms = np.logical_or.reduceat(np.append(region.is_atom, False)[layer.first], layer.starts)
        for at in np.flatnonzero(is_plain & ((exponents == 1) | (exponents == 1 / 2) & has_atoms)).tolist():
            atom = atoms.each[layer.places[at]]
            own = Quadratic.variable(atom.column)
            if atom.argument.degree == 2:
                columns, rows = unbent(atom.argument, size)
                level += [rows, stacked([atom.argument.tangent(x) - own], size)]
                fixed |= columns
                is_plain[at] = False
            elif (
                x[atom.column] > tolerances.SETTLED_LOCAL
                and (rows := as_norm(atom, atoms.by_column, region.is_atom)) is not None
            ):
                direction = sparse.csr_array((rows @ np.append(x, 1.0))[:, None] / x[atom.column])
                level.append(sparse.csr_array(rows[:, :size] - direction @ stacked([own], size)))
                lower[atom.column], is_plain[at], has_inner[at] = 0.0, False, False
        fixed[layer.columns[is_plain]] = True
        level.append(layer.linear_part(size)[np.flatnonzero(is_plain)][:, :size])
        is_held[layer.first[has_inner[layer.owners]]] = is_held[layer.second[has_inner[layer.owners]]] = True
    rows = sparse.vstack(level, "csr")
    is_kept = region.is_atom & ~is_held[:-1]
    region = replace(region, lower=lower).with_more_rows(rows, rows @ x, rows @ x)
    while True:  # an atom of columns that can no longer move is a constant
        region = region.within(np.where(fixed, x, -np.inf), np.where(fixed, x, np.inf))
        fixed = atoms.follow(~can_move(region) & ~is_kept) & is_kept
        if not fixed.any():
            return replace(region, atoms=atoms.kept(is_kept))
        is_kept &= ~fixed
