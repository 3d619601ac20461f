"""Hidden columns that each stand for a smooth function of earlier columns. They have no bounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fgpcore.basics import tolerances
from fgpcore.basics.memo import fingerprint
from fgpcore.crisp.functions import Indices, Mask, Quadratic, Vector
from fgpcore.formulas.functions import Smooth
from fgpcore.formulas.functions.power import Power

ONE = -1  # the column of a factor that is just 1


class Atom(NamedTuple):
    column: int
    function: Smooth
    argument: Quadratic  # linear, unless the function leaves it as it is
    text: str
    is_never_negative: bool = False  # its argument is a sum of squares


class Layer(NamedTuple):
    """Atoms of one kind, of which none needs another. Term k is weights[k]·x[first[k]]·x[second[k]]."""

    function: Smooth
    places: Indices  # among all the atoms
    columns: Indices
    starts: Indices  # of each atom's terms
    owners: Indices  # for each term, the place of its atom in the layer
    first: Indices
    second: Indices
    weights: Vector

    @classmethod
    def of(cls, atoms: Sequence[Atom], places: Sequence[int]) -> Layer:
        own = [atoms[at] for at in places]
        terms = [
            (owner, first, second, weight)
            for owner, atom in enumerate(own)
            for first, second, weight in terms_of(atom.argument)
        ]
        table = np.array(terms)
        owners, first, second = table[:, :3].T.astype(np.int64)
        function = own[0].function.together([atom.function for atom in own])
        columns, starts = np.array([atom.column for atom in own]), np.searchsorted(owners, range(len(own)))
        return cls(function, np.array(places), columns, starts, owners, first, second, table[:, 3].copy())

    def arguments(self, x: Vector) -> Vector:
        """`x` ends in a 1. Its last axis runs over the columns."""
        terms = x.take(self.first, -1) * x.take(self.second, -1) * self.weights
        return np.add.reduceat(terms, self.starts, -1)

    def linear_part(self, size: int) -> sparse.csr_array:
        """Return each argument's slopes as a row, with its constant in a last column."""
        own = self.second == ONE
        places = self.owners[own], self.first[own] % (size + 1)
        return sparse.csr_array((self.weights[own], places), (len(self.columns), size + 1))

    def intervals(self, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
        """Return bounds on the arguments, given those on the columns. Both end in a 1."""
        ends = np.array([lower, upper, np.clip(0.0, lower, upper)])
        with np.errstate(invalid="ignore", over="ignore"):
            products = ends[:, None, self.first] * ends[None, :, self.second] * self.weights
        products[np.isnan(products)] = 0.0  # 0 times no bound
        is_possible = (self.first != self.second) | np.eye(3, dtype=bool)[:, :, None]
        low = np.add.reduceat(np.where(is_possible, products, np.inf).min(axis=(0, 1)), self.starts)
        high = np.add.reduceat(np.where(is_possible, products, -np.inf).max(axis=(0, 1)), self.starts)
        return low, high

    def slopes(self, x: Vector) -> tuple[Indices, Indices, Vector]:
        """Return each atom's slope along each column in its argument, as entries that may repeat."""
        arguments = self.function.inside(self.arguments(x))
        with np.errstate(all="ignore"):
            outer = self.function.slope(arguments)
        if not abs(outer).max() < tolerances.STEEPEST:
            is_root_at_zero = (arguments < tolerances.STEEPEST**-2) & (self.function.least == 0)
            most = np.where(is_root_at_zero, tolerances.STEEPEST, tolerances.ENDLESS)
            outer = np.clip(outer, -most, most)
        scaled = self.weights * outer[self.owners]
        return (
            np.concatenate([self.owners, self.owners]),
            np.concatenate([self.first, self.second]),
            np.concatenate([scaled * x[self.second], scaled * x[self.first]]),
        )


def terms_of(function: Quadratic) -> list[tuple[int, int, float]]:
    """Return each term as two columns and a weight. The constant is always among them."""
    terms = [(ONE, ONE, function.constant)]
    terms += [
        (at, ONE, slope)
        for at, slope in zip(function.columns.tolist(), function.slopes.tolist(), strict=True)
    ]
    if len(function.weights):
        terms += zip(*function.pairs.T.tolist(), function.weights.tolist(), strict=True)
    return terms


def with_one(x: Vector) -> Vector:
    longer = np.empty((*x.shape[:-1], x.shape[-1] + 1))
    longer[..., :-1], longer[..., -1] = x, 1.0
    return longer


@dataclass(frozen=True, eq=False)
class Atoms:
    each: tuple[Atom, ...]  # inner ones first
    kind: str = "nonlinear"  # see classes.py

    @cached_property
    def columns(self) -> Indices:
        return np.array([atom.column for atom in self.each])

    @cached_property
    def by_column(self) -> dict[int, Atom]:
        return {atom.column: atom for atom in self.each}

    @cached_property
    def key(self) -> str:
        parts = ((own.function.name, *astuple(own.function), *own[1:]) for own in self.layers)
        return fingerprint(self.kind, *chain.from_iterable(parts))

    @cached_property
    def layers(self) -> list[Layer]:
        depths: dict[int, int] = {}
        groups: dict[tuple[int, str], list[int]] = {}
        for at, atom in enumerate(self.each):
            depth = 1 + max((depths.get(column, 0) for column in atom.argument.used.tolist()), default=0)
            depths[atom.column] = depth
            groups.setdefault((depth, atom.function.name), []).append(at)
        return [Layer.of(self.each, groups[key]) for key in sorted(groups)]

    @cached_property
    def _limited_layers(self) -> list[Layer]:
        """Those with a function that lacks a value somewhere."""
        return [own for own in self.layers if np.any(np.isfinite(own.function.least) | own.function.has_pole)]

    def kept(self, is_kept: Mask) -> Atoms | None:
        """Return those whose columns are marked, or None if there are none."""
        if is_kept[self.columns].all():
            return self
        each = tuple(atom for atom in self.each if is_kept[atom.column])
        return Atoms(each, self.kind) if each else None

    def settled(self, x: Vector) -> Vector:
        """Return the point, or each row of many, with every atom at its value. That is always finite."""
        x = with_one(x)
        for layer in self.layers:
            x[..., layer.columns] = layer.function.values(layer.arguments(x))
        return np.ascontiguousarray(x[..., :-1])

    def are_undefined(self, x: Vector) -> Mask:
        """Return which atoms have no value at a settled point, by more than rounding."""
        undefined, x = np.zeros(len(self.each), bool), with_one(x)
        for layer in self._limited_layers:
            own = layer.arguments(x)
            sizes = layer._replace(weights=abs(layer.weights)).arguments(abs(x))
            is_a_hair_below = (own < 0) & (own >= -tolerances.ROW_KEPT * sizes)
            undefined[layer.places] = ~layer.function.is_defined(np.where(is_a_hair_below, 0.0, own))
        return undefined

    def intervals(self, lower: Vector, upper: Vector) -> tuple[Vector, Vector, Vector, Vector]:
        """Return the columns' bounds with the atoms' own narrowed, and then the bounds on their arguments."""
        lower, upper = with_one(np.minimum(lower, upper)), with_one(np.maximum(lower, upper))
        low, high = np.empty(len(self.each)), np.empty(len(self.each))
        is_never_negative = np.array([atom.is_never_negative for atom in self.each])
        for layer in self.layers:
            at = layer.places
            low[at], high[at] = layer.intervals(lower, upper)
            low[at] = np.where(is_never_negative[at], np.maximum(low[at], 0.0), low[at])
            least, most = layer.function.between(low[at], high[at])
            least, most = np.minimum(least, tolerances.ENDLESS), np.maximum(most, -tolerances.ENDLESS)
            least, most = least - tolerances.NOISE * abs(least), most + tolerances.NOISE * abs(most)
            lower[layer.columns] = np.fmax(lower[layer.columns], least)
            upper[layer.columns] = np.fmin(upper[layer.columns], most)
        return lower[:-1], upper[:-1], low, high

    def flatness(self, x: Vector) -> Vector | None:
        """Return 1 for each column, or less for a high power near 0. None if there is no high power.

        There, a miss that is tiny in the atom's value is a large one in the plan.
        """
        steps = None
        for layer in (own for own in self.layers if isinstance(own.function, Power)):
            assert isinstance(layer.function, Power)
            if (is_high := layer.function.exponent > 2).any():
                steps = np.ones(len(x)) if steps is None else steps
                near = np.minimum(abs(layer.arguments(with_one(x))[is_high]), 1.0)
                steps[layer.columns[is_high]] = near ** (layer.function.exponent[is_high] - 1)
        return steps

    def inputs(self, is_used: Mask) -> Mask:
        """Return these columns, and all that the atoms among them are functions of."""
        is_used = np.append(is_used, False)
        for layer in reversed(self.layers):
            is_reached = is_used[layer.columns][layer.owners]
            is_used[layer.first[is_reached]] = is_used[layer.second[is_reached]] = True
        return is_used[:-1]

    def follow(self, is_fixed: Mask) -> Mask:
        """Return these columns, and the atoms that are functions of them alone."""
        is_fixed = np.append(is_fixed, True)
        for layer in self.layers:
            is_constant = is_fixed[layer.first] & is_fixed[layer.second]
            is_fixed[layer.columns] |= np.logical_and.reduceat(is_constant, layer.starts)
        return is_fixed[:-1]

    def tangent_rows(self, x: Vector) -> sparse.csr_array:
        """Return a row for each atom, which stays level while the atom follows its tangent at `x`."""
        size, x = len(x), with_one(x)
        entries = [(np.arange(len(self.each)), self.columns, -np.ones(len(self.each)))]
        for layer in self.layers:
            owners, columns, slopes = layer.slopes(x)
            entries.append((layer.places[owners], columns, slopes))
        rows, columns, slopes = map(np.concatenate, zip(*entries, strict=True))
        is_real = (columns != ONE) & (slopes != 0)
        return sparse.csr_array((slopes[is_real], (rows[is_real], columns[is_real])), (len(self.each), size))

    def chained(self, x: Vector, moves: Vector) -> Vector:
        """Fill in the atoms' rows of `moves`, each of whose columns is a move from `x`. For small models."""
        x = with_one(x)
        size = len(x)
        for layer in self.layers:
            owners, columns, slopes = layer.slopes(x)
            dense = np.bincount(owners * size + columns % size, slopes, len(layer.columns) * size)
            moves[layer.columns] = dense.reshape(-1, size)[:, :-1] @ moves
        return moves
