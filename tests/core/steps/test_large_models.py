"""The shortcuts for large models change no proven result."""

import numpy as np
import pytest
from pytest import approx

import fgpcore
from benchmarks.hierarchy import network
from fgpcore.model import cut
from fgpcore.solvers import Budget, space
from fgpcore.solvers.engines.diving import dive
from fgpcore.steps import side_by_side


def limits_and_least(result):
    assert result.status == "optimal"
    return [
        result.min_satisfaction,
        *(end for goal in result.goals.values() for end in (goal.best, goal.worst)),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_the_same_limits_and_plan_on_any_number_of_cores(monkeypatch, seed):
    plain, results = fgpcore.solve(network(4, 8, seed=seed)), []
    monkeypatch.setattr(space, "_LARGE", 1)
    for cores in (1, 3):
        monkeypatch.setattr(side_by_side, "core_count", lambda cores=cores: cores)
        results.append(fgpcore.solve(network(4, 8, seed=seed)))
    assert results[0] == results[1] and limits_and_least(results[0]) == approx(
        limits_and_least(plain), abs=1e-6
    )


def test_a_dive_gives_a_whole_plan_near_the_best():
    problem = network(3, 6, setups=True)
    region, cost = cut(problem).region, cut(problem).goals[0].ratio.numerator
    x = region.snap(dive(region, np.ones(region.size), -cost.dense(region.size), Budget.of(60)))
    best = space.Space(region).engine.maximize(-cost.dense(region.size), Budget.of(60))
    assert (
        region.violation(x) <= 1e-6
        and best.status == "optimal"
        and 1 - 1e-9 <= cost(x) / cost(best.x) <= 1.05
    )
