"""Seeded problems, as plain arrays for the peers and as Problems for FGP Planner."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from fgpcore.model.building import build
from fgpcore.model.document import Document
from fgpcore.model.problem import Problem

UPPER = 10.0
LEVELS = 3


@dataclass(frozen=True)
class LinearRatios:
    """Maximise each (tops·x + top_constants) / (bottoms·x + bottom_constants), with rows·x <= sides."""

    rows: sparse.csr_array
    sides: np.ndarray
    tops: np.ndarray
    top_constants: np.ndarray
    bottoms: np.ndarray
    bottom_constants: np.ndarray

    @classmethod
    def random(cls, size: int, demands: bool = False, seed: int = 1, goals: int = 6) -> LinearRatios:
        """A row of ten entries for every two variables: all capacities, or one in five a demand."""
        random, count = np.random.default_rng(seed), size // 2
        columns = np.concatenate([random.choice(size, 10, replace=False) for _ in range(count)])
        signs = np.where(demands & (np.arange(count) % 5 == 4), -1.0, 1.0)
        values = random.uniform(1, 10, 10 * count).round(2) * signs.repeat(10)
        rows = sparse.csr_array((values, columns, np.arange(count + 1) * 10), (count, size))
        sides = (rows @ random.uniform(0, UPPER / 2, size) * np.where(signs > 0, 1.2, 0.5)).round(1)
        tops, bottoms = random.uniform(1, 10, (2, goals, size)).round(2)
        return cls(rows, sides, tops, np.zeros(goals), bottoms, np.full(goals, float(size)))

    def problem(self, fuzzy: bool = False) -> Problem:
        """Three levels share the variables and the goals. With `fuzzy`, every right side is ±10%."""
        size = self.rows.shape[1]
        everything = np.arange(size)
        goals = [
            f"({linear_text(everything, top)} + {a}) / ({linear_text(everything, bottom)} + {b})"
            for top, a, bottom, b in zip(
                self.tops, self.top_constants, self.bottoms, self.bottom_constants, strict=True
            )
        ]
        constraints = []
        for row, side in enumerate(self.sides):
            entries = slice(self.rows.indptr[row], self.rows.indptr[row + 1])
            right = f"lr({side}, {abs(side) / 10:.2f}, {abs(side) / 10:.2f})" if fuzzy else side
            constraints.append(
                f"{linear_text(self.rows.indices[entries], self.rows.data[entries])} <= {right}"
            )
        return _problem(size, goals, constraints)


def quadratic_ratios(size: int, seed: int = 1) -> Problem:
    """Six goals with sparse indefinite numerators; the two goals of a level share a convex denominator."""
    random, everything = np.random.default_rng(seed), np.arange(size)
    goals = []
    for _ in range(LEVELS):
        squares = " + ".join(
            f"{weight:.2f}*x{at}^2" for at, weight in enumerate(random.uniform(0.1, 1, size))
        )
        bottom = f"{squares} + {linear_text(everything, random.uniform(0, 3, size).round(2))} + {5 * size}"
        for _ in range(2):
            pairs = random.integers(0, size, (size, 2))
            products = " + ".join(f"{random.uniform(-2, 2):.2f}*x{i}*x{j}" for i, j in pairs)
            straight = linear_text(everything, random.uniform(-5, 10, size).round(2))
            goals.append(f"({products} + {straight}) / ({bottom})")
    constraints = []
    for _ in range(size // 2):
        columns, values = random.choice(size, 5, replace=False), random.uniform(1, 10, 5).round(2)
        constraints.append(f"{linear_text(columns, values)} <= {values.sum() * UPPER / 3:.1f}")
    return _problem(size, goals, constraints)


def linear_text(columns: np.ndarray, values: np.ndarray) -> str:
    return " + ".join(f"{value}*x{at}" for at, value in zip(columns.tolist(), values.tolist(), strict=True))


def _problem(size: int, goals: list[str], constraints: list[str]) -> Problem:
    names, each = [f"x{at}" for at in range(size)], len(goals) // LEVELS
    makers: list[dict[str, Any]] = [
        {
            "name": f"Level {level + 1}",
            "controls": names[level * size // LEVELS : (level + 1) * size // LEVELS],
            "maximize": {f"g{at}": goals[at] for at in range(level * each, (level + 1) * each)},
        }
        for level in range(LEVELS)
    ]
    data = {
        "title": f"Seeded benchmark problem, {size:,} variables",
        "variables": {name: {"max": UPPER} for name in names},
        "decision_makers": makers,
        "constraints": {f"r{at}": text for at, text in enumerate(constraints)},
    }
    return build(Document.read(data))
