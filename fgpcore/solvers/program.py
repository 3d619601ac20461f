"""A model written out in full: a region with helper columns and extra rows."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from fgpcore.model.functions import Quadratic, Vector
from fgpcore.solvers.space import Space


class Column(NamedTuple):
    """A helper variable, such as the shortfall ("d") of one goal."""

    symbol: str
    subject: str = ""


class Row(NamedTuple):
    """lower <= body(x) + helper terms <= upper. A helper term is one column, or a product of two."""

    body: Quadratic | None
    helpers: dict[tuple[Column, ...], float]
    lower: float = 0.0
    upper: float = math.inf
    name: str = ""


@dataclass
class Program:
    """Minimise `cost` over the helper columns."""

    space: Space
    columns: dict[Column, tuple[float, float]] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    cost: dict[Column, float] = field(default_factory=dict)
    exclusive: list[tuple[int, int]] = field(default_factory=list)  # region variables, one of each pair 0
    near: Vector | None = None  # a good plan, which sets the solver's units
    row_unit: float = 1.0  # a change of this much in a row is large

    def column(
        self, symbol: str, subject: str = "", lower: float = 0.0, upper: float = math.inf, cost: float = 0.0
    ) -> Column:
        column = Column(symbol, subject)
        self.columns[column] = (lower, upper)
        if cost:
            self.cost[column] = cost
        return column

    @property
    def is_linear(self) -> bool:
        return not self.exclusive and all(
            (row.body is None or row.body.degree < 2) and all(len(term) == 1 for term in row.helpers)
            for row in self.rows
        )
