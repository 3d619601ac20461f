"""From a polynomial over names to a function of columns."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fgpcore.crisp.functions import Quadratic
from fgpcore.crisp.readings.reading import LIKELY, Read
from fgpcore.formulas.polynomials import Polynomial


def crisp_function(polynomial: Polynomial, index: Mapping[str, int], read: Read = LIKELY) -> Quadratic:
    constant, linear, products = 0.0, [], []
    for monomial, coefficient in polynomial.items():
        value = coefficient if isinstance(coefficient, float) else read(coefficient)
        if not monomial:
            constant = value
        elif value and len(monomial) == 1:
            linear.append((index[monomial[0]], value))
        elif value:
            products.append((sorted(index[name] for name in monomial), value))
    linear.sort()
    columns, slopes = (
        np.array([at for at, _ in linear], np.int64),
        np.array([own for _, own in linear], float),
    )
    if not products:
        return Quadratic(constant, columns, slopes)
    products.sort()
    pairs = np.array([pair for pair, _ in products], np.int64)
    return Quadratic(constant, columns, slopes, pairs, np.array([value for _, value in products], float))
