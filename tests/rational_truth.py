"""Exact answers by enumeration in fractions. Nothing here shares code or method with the solvers.

A polynomial is a dict from a tuple of variable positions to a Fraction; a row is a linear one, <= 0.
"""

import itertools
import math
from fractions import Fraction


def value(polynomial, x):
    return sum((c * math.prod(x[at] for at in term) for term, c in polynomial.items()), Fraction(0))


def combine(*weighted):
    total = {}
    for times, polynomial in weighted:
        for term, c in polynomial.items():
            total[term] = total.get(term, 0) + times * c
    return {term: c for term, c in total.items() if c}


def product(left, right):
    return combine(*((a * b, {tuple(sorted(s + t)): 1}) for s, a in left.items() for t, b in right.items()))


def substituted(polynomial, fixed):
    return combine(
        *(
            (c * math.prod(fixed.get(at, 1) for at in term), {tuple(at for at in term if at not in fixed): 1})
            for term, c in polynomial.items()
        )
    )


def _solved(equations):
    """Gauss-Jordan on rows that end in their right side; None if singular."""
    rows = [list(map(Fraction, row)) for row in equations]
    for at in range(len(rows)):
        pivot = next((i for i in range(at, len(rows)) if rows[i][at]), None)
        if pivot is None:
            return None
        rows[at], rows[pivot] = rows[pivot], rows[at]
        rows[at] = [entry / rows[at][at] for entry in rows[at]]
        for i, row in enumerate(rows):
            if i != at and row[at]:
                rows[i] = [a - row[at] * b for a, b in zip(row, rows[at], strict=True)]
    return [row[-1] for row in rows]


def _slope(polynomial, at):
    return combine(
        *(
            (c * term.count(at), {term[: term.index(at)] + term[term.index(at) + 1 :]: 1})
            for term, c in polynomial.items()
            if at in term
        )
    )


def candidates(rows, free, switches, curved=None):
    """Every vertex; with `curved`, also every point of a face at which that quadratic is level."""
    for setting in itertools.product((0, 1), repeat=len(switches)):
        fixed = dict(zip(switches, setting, strict=True))
        plain = [substituted(row, fixed) for row in rows]
        usable = [row for row in plain if any(row)]
        slopes = [_slope(substituted(curved or {}, fixed), at) for at in free]
        for count in range(0 if curved else len(free), len(free) + 1):
            for tight in itertools.combinations(usable, count):
                prices = count if count < len(free) else 0
                equations = [[*(r.get((at,), 0) for at in free), *[0] * prices, -r.get((), 0)] for r in tight]
                if count < len(free):
                    equations += [
                        [*(s.get((j,), 0) for j in free), *(r.get((at,), 0) for r in tight), -s.get((), 0)]
                        for at, s in zip(free, slopes, strict=True)
                    ]
                if (solution := _solved(equations)) is not None:
                    x = fixed | dict(zip(free, solution, strict=False))
                    if all(value(row, x) <= 0 for row in plain):
                        yield x
