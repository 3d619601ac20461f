"""The atoms of a crisp problem. One that holds a fuzzy number has a column for each end that is read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from fgpcore.crisp.readings.reading import LIKELY, Read
from fgpcore.formulas.polynomials import Monomial, Polynomial
from fgpcore.model.problem import AtomColumn


class AtomEnd(NamedTuple):
    atom: AtomColumn
    argument: Polynomial  # with plain numbers


class AtomEnds:
    """`found` gains each end as it is read, inner ones first."""

    def __init__(self, atoms: Mapping[str, AtomColumn]) -> None:
        self._atoms = atoms
        self.found = {name: AtomEnd(atom, atom.argument) for name, atom in atoms.items() if not atom.is_rough}

    def crisp(self, polynomial: Polynomial, read: Read) -> dict[Monomial, float]:
        """Return the polynomial that is the same end of this one, at every plan."""
        if not self._atoms:
            return {monomial: read(number) for monomial, number in polynomial.items()}
        terms = {}
        for monomial, number in polynomial.items():
            signs = [self._sign(name) for name in monomial]
            value = (read if math.prod(signs) > 0 else read.opposite)(number)
            names = (
                self._end(name, read if value * math.prod(signs) * sign > 0 else read.opposite)
                for name, sign in zip(monomial, signs, strict=True)
            )
            terms[tuple(names)] = value
        return terms

    def _sign(self, name: str) -> int:
        """Where it matters, the model has been checked to keep each factor on one side of 0."""
        return -1 if name in self._atoms and self._atoms[name].bounds.max <= 0 else 1

    def _end(self, name: str, read: Read) -> str:
        atom = self._atoms.get(name)
        if atom is None or not atom.is_rough:
            return name
        own = name if read == LIKELY else f"{name} {read.end} {read.at:.12g}"
        if own not in self.found:
            is_rising = atom.function.trend(*atom.argument_bounds) > 0
            argument = self.crisp(atom.argument, read if is_rising else read.opposite)
            self.found[own] = AtomEnd(atom, argument)
        return own
