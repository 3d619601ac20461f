"""The shortcuts for large models change no proven result."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

import fgpcore
from benchmarks.hierarchy_models import COST, network
from fgpcore.analysis import individual
from fgpcore.model import cut
from fgpcore.solvers import BestValue, Budget, space
from fgpcore.solvers.engines import continuous, sifting
from fgpcore.solvers.engines.diving import dive
from fgpcore.steps import side_by_side


def limits_and_proposal(result):
    assert result.status == "optimal"
    proposal = list(result.stages[0].values.values())[:2]
    return [*proposal, *(end for goal in result.goals.values() for end in (goal.best, goal.worst))]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_the_same_limits_and_plan_on_any_number_of_cores(monkeypatch, seed):
    plain, results = fgpcore.solve(network(4, 8, seed=seed)), []
    monkeypatch.setattr(space, "_LARGE", 1)
    for cores in (1, 3):
        monkeypatch.setattr(side_by_side, "core_count", lambda cores=cores: cores)
        results.append(fgpcore.solve(network(4, 8, seed=seed)))
    assert results[0] == results[1]
    assert limits_and_proposal(results[0]) == approx(limits_and_proposal(plain), abs=1e-6)


@pytest.mark.parametrize("cost", [COST, f"({COST}) / sum(ship)"])
def test_the_shortcuts_of_a_large_model_agree_with_plain_solves(monkeypatch, cost):
    """With no tolerances, the outcome does not hang on which of its tied plans head office proposes."""
    problem = partial(network, 6, 12, cost)
    plain = fgpcore.solve(problem(), decisions={})
    monkeypatch.setattr(space, "_LARGE", 1)
    monkeypatch.setattr(continuous, "_MANY_BINDING", 1)
    monkeypatch.setattr(sifting, "_WORKING_SHARE", 1.0)
    sifted = []
    monkeypatch.setattr(continuous, "sift", lambda *model: sifted.append(sifting.sift(*model)) or sifted[-1])
    quick = fgpcore.solve(problem(), decisions={})
    assert any(answer.status == "optimal" for answer in sifted)
    assert limits_and_proposal(quick) == approx(limits_and_proposal(plain), rel=1e-6, abs=1e-6)
    assert quick.min_satisfaction == approx(plain.min_satisfaction, abs=1e-6)


def test_each_best_value_is_reported_as_it_is_found():
    heard = []
    optima = individual(network(3, 4), heard.append)
    bests = {note.goal: note.value for note in heard if isinstance(note, BestValue)}
    assert bests == approx({name: goal.best for name, goal in optima.goals.items()})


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
