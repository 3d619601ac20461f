"""Recognises concave quadratics, and writes them as minus a sum of squares."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.crisp.functions import Mask, Quadratic, Vector

_MOST_COUPLED = 2500  # variables in one dense block


class Squares(NamedTuple):
    """The products of a function are minus the sum of the squares of `rows`·x."""

    rows: sparse.csr_array
    determined: Mask  # the variables whose values follow from those of the rows


def is_concave(function: Quadratic) -> bool:
    return function.degree < 2 or as_squares(function, function.width) is not None


def as_squares(function: Quadratic, size: int) -> Squares | None:
    """None unless the function is concave. The test does not depend on the variables' units."""
    first, second = function.pairs.T
    bends = np.zeros(size)
    is_square = first == second
    bends[first[is_square]] = -function.weights[is_square]
    if (bends[function.pairs] <= 0).any():
        return None
    roots = np.sqrt(bends)
    determined = bends > 0
    is_coupled = np.bincount(function.pairs[~is_square].ravel(), minlength=size) > 0
    alone = np.flatnonzero(determined & ~is_coupled)
    entries = [roots[alone]]
    columns = [alone]
    lengths = [np.ones(len(alone), int)]
    for block, products in _blocks(function, is_coupled):
        factor = None if len(block) > _MOST_COUPLED else _factor(function, block, products, roots)
        if factor is None:
            return None
        determined[block] = len(factor) == len(block)
        entries.append(factor[factor != 0])
        columns.append(block[factor.nonzero()[1]])
        lengths.append(np.count_nonzero(factor, axis=1))
    starts = np.concatenate([[0], *lengths]).cumsum()
    rows = sparse.csr_array(
        (np.concatenate(entries), np.concatenate(columns), starts), (len(starts) - 1, size)
    )
    return Squares(rows, determined)


def _blocks(function: Quadratic, is_coupled: Mask) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each group of variables that products tie together, with the positions of its products."""
    if not is_coupled.any():
        return []
    coupled = np.flatnonzero(is_coupled)
    products = np.flatnonzero(is_coupled[function.pairs[:, 0]])
    if 4 * len(products) > len(coupled) ** 2:  # dense enough to be treated as one
        return [(coupled, products)]
    from scipy.sparse.csgraph import connected_components  # linear problems never need it

    labels = connected_components(function.hessian(len(is_coupled)), directed=False)[1]
    of_products = labels[function.pairs[:, 0]]
    return [
        (np.flatnonzero(labels == label), np.flatnonzero(of_products == label))
        for label in np.unique(labels[is_coupled])
    ]


def _factor(function: Quadratic, block: np.ndarray, products: np.ndarray, roots: Vector) -> Vector | None:
    """F, where the block's products are -|Fx|²: by Cholesky, or by eigenvalues where that is singular."""
    half = np.zeros((len(block), len(block)))
    first, second = np.searchsorted(block, function.pairs[products]).T
    half[first, second] = -function.weights[products] / 2
    scaled = (half + half.T) / np.outer(roots[block], roots[block])
    try:
        factor = np.linalg.cholesky(scaled).T
        if factor.diagonal().min() ** 2 > tolerances.FLAT:
            return factor * roots[block]
    except np.linalg.LinAlgError:
        pass  # singular, or not concave
    values, vectors = np.linalg.eigh(scaled)
    noise = tolerances.NOISE * len(block) * values[-1]
    if values[0] < -noise:
        return None
    return (vectors[:, values > noise] * np.sqrt(values[values > noise])).T * roots[block]
