"""Sparse functions agree with dense arithmetic."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fgpcore
from fgpcore.crisp.functions import Quadratic
from tests.support import model, plan


@pytest.mark.parametrize("seed", range(30))
def test_sums_gradients_and_origins(seed):
    random = np.random.default_rng(seed)

    def drawn():
        slopes = random.integers(-1, 2, 6).astype(float)
        half = np.triu(random.integers(-1, 2, (6, 6))) * random.integers(2)
        origin = random.normal(size=6) if half.any() and random.integers(2) else None
        function = replace(
            Quadratic.of(1.5, slopes, np.argwhere(half), half[half != 0].astype(float)), origin=origin
        )
        return (
            function,
            lambda x: 1.5 + slopes @ (z := x[:6] - (0 if origin is None else origin)) + z @ half @ z,
        )

    (first, one), (second, other), x = drawn(), drawn(), random.normal(size=8)
    total = first * 2.0 - second + Quadratic.variable(7)

    def truth(x):
        return 2 * one(x) - other(x) + x[7]

    assert total(x) == approx(truth(x)) == total.multiplied_out()(x)
    assert total.gradient(x) == approx([(truth(x + step) - truth(x - step)) / 2 for step in np.eye(8)])
    assert total.slopes.all() and (np.diff(total.columns) > 0).all() and (first - first).degree == 0


@pytest.mark.parametrize("size", [3, 32, 33, 60])
def test_products_add_up_as_matrices_do(size):
    random = np.random.default_rng(size)
    one, other = np.triu(random.integers(-1, 2, (2, size, size))).astype(float)

    def function(half):
        return Quadratic(pairs=np.argwhere(half), weights=half[half != 0])

    for added in (other, 2 * one, abs(one)):  # other pairs; the same ones; the same, of which some cancel
        total, half = function(one) + function(added), one + added
        assert (total.hessian(size).toarray() == half + half.T).all()
        assert total.key == function(half).key


@pytest.mark.slow
def test_six_thousand_soft_rows_on_as_many_variables():
    size = 6000
    problem = model({"x[i]": {}}, "sum(x)", {"r[i]": "x <= 10"}, sets={"i": {"from": 1, "to": size}})
    chosen = {"constraints": {"r": {"tolerance": 4}}, "goals": {"g": {"best": 14 * size, "worst": 10 * size}}}
    result = fgpcore.solve(problem, **chosen)
    assert result.status == "optimal" and plan(result) == approx([12] * size)
