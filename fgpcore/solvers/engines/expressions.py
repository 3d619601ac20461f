"""Functions of columns as SCIP's expressions, with each atom written out so that SCIP sees its curvature."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import pyscipopt
from pyscipopt.scip import Expr, SumExpr, Term, buildGenExprObj

from fgpcore.crisp.region import Region
from fgpcore.formulas.functions.power import ITSELF
from fgpcore.solvers.reductions.frames import Frame

_MOST_TERMS = 500  # atoms that share inner ones would double in size at each level


class Expressions:
    """`variables` has None for each atom. Every column is measured in the frame."""

    def __init__(self, scip: Any, region: Region, frame: Frame, variables: Sequence[Any]) -> None:
        self._scip, self._frame, self._variables = scip, frame, list(variables)
        self._atoms = region.atoms.by_column if region.atoms else {}
        self._written: dict[int, Any] = {}
        self._sizes: dict[int, int] = {}

    def sum_of(self, terms: Iterable[tuple[tuple[int, ...], float]]) -> Any:
        plain, curved = {}, []
        for columns, weight in terms:
            if self._atoms.keys().isdisjoint(columns):
                plain[Term(*(self._variables[at] for at in columns))] = weight
            else:
                first, *others = map(self._column, columns)
                curved.append(buildGenExprObj((first * others[0] if others else first) * weight))
        if not curved:
            return Expr(plain)
        total = SumExpr()
        total.children = curved  # adding them one by one would copy the list each time
        return total + Expr(plain) if plain else total

    def _column(self, column: int) -> Any:
        if column not in self._atoms:
            return self._variables[column]
        if column not in self._written:
            self._written[column] = self._atom(column)
        return self._written[column]

    def _atom(self, column: int) -> Any:
        atom = self._atoms[column]
        argument = self.sum_of(self._frame.function(atom.argument).terms())
        if atom.function != ITSELF:
            argument = atom.function.formula(buildGenExprObj(argument), pyscipopt)
        value = argument * (1 / self._frame.unit[column])
        inner = [self._sizes[at] for at in atom.argument.used.tolist() if at in self._atoms]
        self._sizes[column] = len(atom.argument.used) + sum(inner)
        if self._sizes[column] <= _MOST_TERMS or not inner:
            return value
        variable, self._sizes[column] = self._scip.addVar(lb=None), 1
        self._scip.addCons(value - variable == 0)
        return variable
