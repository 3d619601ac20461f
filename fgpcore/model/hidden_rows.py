"""Tells a crisp region what its hidden columns stand for, and adds the domains and choices that they need."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from fgpcore.basics.errors import InputError, listing, quote
from fgpcore.crisp.atoms import Atom, Atoms
from fgpcore.crisp.choices import spans_within, with_choices
from fgpcore.crisp.composition import squared_terms
from fgpcore.crisp.extrema import Extrema
from fgpcore.crisp.functions import stacked
from fgpcore.crisp.polynomials import crisp_function
from fgpcore.crisp.region import DOMAIN, Region
from fgpcore.model.atom_ends import AtomEnd
from fgpcore.model.problem import Problem

_ROOM = 10.0  # times what the constraints imply, so that a diagnosis can still try looser ones


def crisp_atoms(ends: Mapping[str, AtomEnd], index: Mapping[str, int]) -> Atoms | None:
    atoms: dict[int, Atom] = {}
    for name, (own, polynomial) in ends.items():
        argument = crisp_function(polynomial, index)
        is_in_doubt = own.argument_bounds[0] < 0 and own.function.least >= 0
        is_squares = is_in_doubt and squared_terms(argument, atoms, len(index)) is not None
        atoms[index[name]] = Atom(index[name], own.function, argument, own.text, bool(is_squares))
    return Atoms(tuple(atoms.values())) if atoms else None


def with_domains(problem: Problem, ends: Mapping[str, AtomEnd], region: Region) -> Region:
    """Return the region with a row for each function whose argument could leave its domain."""
    limited = {}
    for atom, (own, _) in zip(region.atoms.each if region.atoms else (), ends.values(), strict=True):
        low = max(own.argument_bounds[0], 0.0 if atom.is_never_negative else -math.inf)
        if low <= 0 and low < atom.function.least:
            limited[region.names[atom.column]] = atom.argument, atom.function.domain
    for name, column in problem.layout.hidden.items():
        if math.isfinite(column.function.domain[0]):
            piece = {names: number for names, number in column.rows[0].body.items() if names != (name,)}
            limited[name] = crisp_function(piece, region.index), column.function.domain
    if not limited:
        return region
    sides = [
        (name + DOMAIN, argument, ends)
        for name, (argument, (least, most)) in limited.items()
        for ends in ((least, math.inf), (-math.inf, most))
        if ends != (-math.inf, math.inf)
    ]
    lower, upper = np.array([np.subtract(ends, argument.constant) for _, argument, ends in sides]).T
    wider = region.with_more_rows(stacked([argument for _, argument, _ in sides], region.size), lower, upper)
    return replace(wider, row_names=(*region.row_names, *(name for name, _, _ in sides)))


def with_extrema(problem: Problem, region: Region) -> Region:
    """The hidden columns and their rows come last, in the same order."""
    extrema = _extrema(problem, region)
    # A ratio constraint may yet be turned round, so it implies nothing here.
    ratios = {row.name for row in problem.constraints if row.denominator is not None}
    sure = region.with_rows([at for at, name in enumerate(region.row_names) if name not in ratios])
    implied = spans_within(extrema, *sure.implied_bounds)
    spans = np.minimum(spans_within(extrema, region.lower, region.upper), _ROOM * implied)
    region = replace(region, extrema=replace(extrema, spans=spans))
    is_exact = np.array([column.is_exact for column in problem.layout.hidden.values()])[extrema.owners]
    for piece in np.flatnonzero(is_exact & ~np.isfinite(spans))[:1]:
        raise _unbounded(problem, sure, extrema, int(extrema.owners[piece]))
    return with_choices(region, is_exact) if is_exact.any() else region


def _extrema(problem: Problem, region: Region) -> Extrema:
    hidden = problem.layout.hidden
    columns = np.arange(region.size - len(hidden), region.size)
    signs = np.array([column.function.sign for column in hidden.values()], float)
    rows = np.array([at for at, name in enumerate(region.row_names) if name in hidden])
    owners = np.array([region.index[region.row_names[row]] for row in rows]) - columns[0]
    own = sparse.csr_array(
        (np.ones(len(rows)), (np.arange(len(rows)), columns[owners])), (len(rows), region.size)
    )
    pieces = sparse.csr_array(sparse.diags_array(signs[owners]) @ (region.matrix[rows] + own))
    pieces.eliminate_zeros()
    depths: dict[str, int] = {}
    for name, column in hidden.items():
        inside = (depths.get(monomial[0], 0) for row in column.rows for monomial in row.body if monomial)
        depths[name] = 1 + max(inside)
    return Extrema(
        columns,
        signs,
        floors=np.where(signs > 0, region.lower[columns], -region.upper[columns]),
        ceilings=np.array([column.function.domain[1] for column in hidden.values()]),
        starts=np.searchsorted(owners, np.arange(len(hidden) + 1)),
        pieces=pieces,
        constants=-signs[owners] * region.right_sides[rows],
        depth=max(depths.values()),
        spans=np.full(len(rows), np.inf),
        choices=np.full(len(rows), -1),
    )


def _unbounded(problem: Problem, region: Region, extrema: Extrema, at: int) -> InputError:
    column = list(problem.layout.hidden.values())[at]
    region = replace(region, extrema=extrema)
    lower, upper = region.implied_bounds
    names = (
        region.names[each]
        for each in region.under(extrema.columns[[at]])
        if each < region.written and np.isinf(upper[each] - lower[each])
    )
    way = "larger" if column.function.sign > 0 else "smaller"
    return InputError(
        f"a {way} {quote(column.text)} is a gain here, which takes a yes-or-no choice, and that needs "
        "finite bounds",
        f"Give {listing(problem.layout.variables.summary(names), 4)} a realistic min and max.",
        column.place,
        column.path,
    )
