"""Seeded models of the kinds that planners bring, as plain arrays for the peers and as Problems."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from benchmarks.problems import linear_text
from fgpcore.model.building import build
from fgpcore.model.document import Document
from fgpcore.model.problem import Problem


@dataclass(frozen=True)
class LinearModel:
    """Maximise each of goals·x, with rows·x <= sides (= where `equal`), and x from 0 to `upper`."""

    rows: sparse.csr_array
    sides: np.ndarray
    equal: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    goals: np.ndarray

    def problem(self) -> Problem:
        """A level for each goal."""
        everything = np.arange(len(self.upper))
        constraints = {}
        for row, side in enumerate(self.sides):
            entries = slice(self.rows.indptr[row], self.rows.indptr[row + 1])
            left = linear_text(self.rows.indices[entries], self.rows.data[entries])
            constraints[f"r{row}"] = f"{left} {'=' if self.equal[row] else '<='} {side}"
        makers = [
            {
                "name": f"Level {level + 1}",
                "controls": [f"x{at}" for at in share],
                "maximize": {f"g{level}": linear_text(everything[goal != 0], goal[goal != 0])},
            }
            for level, (goal, share) in enumerate(
                zip(self.goals, np.array_split(everything, len(self.goals)), strict=True)
            )
        ]
        variables = {
            f"x{at}": {"max": self.upper[at], "integer": bool(self.integer[at])} for at in everything
        }
        return build(
            Document.read({"variables": variables, "decision_makers": makers, "constraints": constraints})
        )


def _sums(sources: int, sinks: int) -> tuple[sparse.sparray, sparse.sparray]:
    """Over a flow for each pair: what each source sends, and what each sink gets."""
    sent = sparse.kron(sparse.eye_array(sources), np.ones((1, sinks)))
    return sent, sparse.kron(np.ones((1, sources)), sparse.eye_array(sinks))


def _csr(blocks: list[list[sparse.sparray | None]]) -> sparse.csr_array:
    rows = sparse.block_array(blocks, format="csr")
    rows.eliminate_zeros()
    return rows


def transport(sources: int = 50, sinks: int = 100, seed: int = 1) -> LinearModel:
    """Least cost, time and emissions."""
    random, size = np.random.default_rng(seed), sources * sinks
    demand = random.integers(10, 100, sinks).astype(float)
    supply = (random.uniform(1, 1.6, sources) * demand.sum() / sources).round()
    return LinearModel(
        _csr([[block] for block in _sums(sources, sinks)]),
        np.concatenate([supply, demand]),
        np.arange(sources + sinks) >= sources,
        np.full(size, np.inf),
        np.zeros(size, bool),
        -random.integers(1, 100, (3, size)).astype(float),
    )


def facility_location(sites: int = 15, customers: int = 40, seed: int = 1) -> LinearModel:
    """Least cost, with a fixed charge for each open site, and least distance."""
    random, flows = np.random.default_rng(seed), sites * customers
    demand = random.integers(5, 35, customers).astype(float)
    capacity = random.integers(100, 220, sites).astype(float)
    distance = np.linalg.norm(
        random.uniform(0, 100, (sites, 1, 2)) - random.uniform(0, 100, (customers, 2)), axis=2
    )
    sent, got = _sums(sites, customers)
    cost = np.concatenate(
        [(0.1 * distance + random.uniform(1, 6, (sites, 1))).ravel(), random.integers(300, 900, sites)]
    )
    return LinearModel(
        _csr([[sent, sparse.diags_array(-capacity)], [got, None]]),
        np.concatenate([np.zeros(sites), demand]),
        np.arange(sites + customers) >= sites,
        np.concatenate([np.full(flows, np.inf), np.ones(sites)]),
        np.arange(flows + sites) >= flows,
        -np.array([cost, np.pad(distance.ravel(), (0, sites))]).round(2),
    )


def packing(size: int, seed: int = 1) -> LinearModel:
    """Most rows bind: a row of six entries for every two variables, each at most 100."""
    random, count = np.random.default_rng(seed), size // 2
    columns = np.concatenate([random.choice(size, 6, replace=False) for _ in range(count)])
    values = random.integers(1, 10, 6 * count).astype(float)
    return LinearModel(
        sparse.csr_array((values, columns, np.arange(count + 1) * 6), (count, size)),
        np.full(count, 100.0),
        np.zeros(count, bool),
        np.full(size, 10.0),
        np.zeros(size, bool),
        random.integers(1, 10, (3, size)).astype(float),
    )


@dataclass(frozen=True)
class Portfolio:
    returns: np.ndarray
    covariance: np.ndarray

    @classmethod
    def random(cls, size: int = 100, seed: int = 1) -> Portfolio:
        """Five market factors, and some risk of each asset's own."""
        random = np.random.default_rng(seed)
        loadings = random.normal(0.05, 0.08, (size, 5))
        covariance = loadings @ loadings.T + np.diag(random.uniform(0.01, 0.06, size))
        return cls(random.uniform(0.02, 0.15, size).round(4), covariance.round(6))

    def problem(self, as_ratio: bool) -> Problem:
        """The variance, or with `as_ratio` the return per variance, against the return."""
        size = len(self.returns)
        gain = linear_text(np.arange(size), self.returns)
        variance = " + ".join(
            f"{self.covariance[i, j] * (1 + (i != j)):.6f}*x{i}*x{j}"
            for i in range(size)
            for j in range(i, size)
        )
        risk = (
            {"maximize": {"risk": f"({gain}) / ({variance})"}}
            if as_ratio
            else {"minimize": {"risk": variance}}
        )
        names = [f"x{at}" for at in range(size)]
        makers = [
            {"name": "Risk", "controls": names[: size // 2]} | risk,
            {"name": "Trading", "controls": names[size // 2 :], "maximize": {"gain": gain}},
        ]
        budget = {"budget": f"{' + '.join(names)} = 1"}
        return build(
            Document.read(
                {"decision_makers": makers, "constraints": budget, "preferences": {"limits": "payoff"}}
            )
        )
