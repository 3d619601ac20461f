"""The tie rule: no name and no order decides who gains."""

import itertools
import random

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import fgpcore
from fgpcore.solvers import space
from tests import awkward_preferences
from tests.support import plan
from tests.tied_hierarchies import AGGREGATES, EXTRAS, judge


def notes(result):
    return " ".join(result.messages)


def river(needs, flow, gains=None, whole=False, **preferences):
    """An authority that minds only the total, above one district for each need."""
    names = [f"D{at}" for at in range(len(needs))]
    return fgpcore.load(
        {
            "sets": {"district": names},
            "parameters": {"need[district]": list(needs), "gain[district]": gains or [1] * len(needs)},
            "variables": {"release[district]": {"max": "need", "integer": whole}},
            "decision_makers": [
                {"name": "Authority", "controls": ["release"], "maximize": {"delivered": "sum(release)"}},
                {"each": "district", "maximize": {"income": "gain*release"}},
            ],
            "constraints": {"river": f"sum(release) <= {flow}"},
            "preferences": preferences,
        }
    )


# Each aggregate under both kinds of limits, and then each further kind of goal.
@pytest.mark.parametrize("seed", [*range(8), *range(17, 8 * len(EXTRAS), 9)])
@pytest.mark.slow
def test_other_names_and_orders_change_no_satisfaction_and_twins_fare_alike(seed):
    assert judge(seed, spellings=2) == "optimal"


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(8, 8 * len(EXTRAS), 3), 43, 91, 1190])
def test_the_same_on_more_hierarchies(seed):
    judge(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3, 7, 29])
def test_the_same_with_hundreds_of_decisions(seed):
    assert judge(seed, spellings=2, times=6) == "optimal"


@pytest.mark.parametrize("seed", [0, 5, 6])
def test_the_same_with_the_shortcuts_of_a_large_model(monkeypatch, seed):
    monkeypatch.setattr(space, "_LARGE", 1)
    assert judge(seed, spellings=2) == "optimal"


def test_a_tied_proposal_gives_both_districts_the_same_and_says_so():
    tolerance = {"release": {"below": 40, "above": 40}}
    result = fgpcore.solve(river([80, 80], 100, [3, 1], limits="payoff", decisions=tolerance))
    assert plan(result) == approx([50, 50]) and result.min_satisfaction == approx(0.5)
    assert "Level 1 has several equally good proposals" in notes(result)
    assert "tie as the best for “delivered”" in notes(result)


def test_a_tied_sum_is_shared_by_least_squares():
    """Each unit is worth the same to the sum, so the shortfalls are equal."""
    result = fgpcore.solve(river([60, 60, 60], 90, [1, 2, 5], aggregate="sum"))
    assert plan(result) == approx([30, 30, 30]) and "Several plans tie at level 2" in notes(result)


def test_those_whom_max_min_leaves_tied_share_alike():
    goals = {"a": "x", "b": "y", "c": "z", "d": "w"}
    document = {
        "variables": {name: {"max": 10} for name in "xyzw"},
        "decision_makers": [{"name": "P", "controls": list("xyzw"), "maximize": goals}],
        "constraints": {"tight": "x + y <= 10", "loose": "z + w <= 16"},
    }
    assert plan(fgpcore.solve(fgpcore.load(document))) == approx([5, 5, 8, 8])


def test_a_proposal_that_nobody_below_minds_has_the_least_sum_of_squares():
    document = {
        "decision_makers": [
            {"name": "Top", "controls": ["a", "b"], "maximize": {"output": "a + 2b"}},
            {"name": "Low", "controls": ["c"], "maximize": {"own": "c"}},
        ],
        "constraints": {"line": "a + 2b <= 10", "own": "c <= 1"},
        "preferences": {"decisions": {name: {"below": 1, "above": 1} for name in "ab"}},
    }
    assert plan(fgpcore.solve(fgpcore.load(document))) == approx([2, 4, 1])


@pytest.mark.parametrize("seed", range(4))
def test_each_row_of_the_payoff_table_is_max_min_on_the_ranges(seed):
    draw = random.Random(seed)
    needs = np.array(draw.sample(range(20, 90), 4))
    flow = int(needs.max() + draw.randint(5, 40))
    row = fgpcore.solve(river(needs.tolist(), flow, limits="payoff")).payoff["income[D0]"]
    rows = [[1, 1, 1, 0], *np.column_stack([-np.eye(3), needs[1:]])]
    level = -linprog([0, 0, 0, -1], rows, [flow - needs[0], 0, 0, 0]).fun
    assert [row[f"income[D{at}]"] for at in (1, 2, 3)] == approx(level * needs[1:])


def test_a_tie_break_keeps_an_earlier_prioritys_squares_under_loose_limits():
    assert awkward_preferences.judge(900593) == "optimal"


def test_a_unique_optimum_takes_no_further_phase_and_gets_no_note(caplog):
    with caplog.at_level("INFO", "fgpcore.route"):
        result = fgpcore.solve(fgpcore.load("zimmermann"))
    assert "compromise" in caplog.text and "tie-break" not in caplog.text and "tie" not in notes(result)


@pytest.mark.parametrize("aggregate", AGGREGATES)
def test_whole_numbers_are_shared_evenly_and_a_tie_that_remains_is_named(aggregate):
    even = fgpcore.solve(river([6, 6, 6], 9, whole=True, aggregate=aggregate))
    assert plan(even) == [3, 3, 3] and "may remain" not in notes(even)
    odd = fgpcore.solve(river([6, 6, 6], 10, whole=True, aggregate=aggregate))
    assert odd.status == "optimal" and sorted(plan(odd)) == [3, 3, 4]
    assert "a tie may remain: an equally good plan could treat D0, D1 and D2 differently" in notes(odd)


@pytest.mark.parametrize("seed", range(3))
def test_whole_numbers_follow_the_rule_as_enumeration_does(seed):
    draw = random.Random(seed)
    needs, flow = draw.choices((2, 4, 4, 8), k=4), draw.randint(8, 9)

    def rank(releases):
        short = [1 - sum(releases) / min(flow, sum(needs)), *(1 - np.divide(releases, needs))]
        return max(short), round(sum(short), 9), round(sum(np.square(short)), 9)

    plans = (each for each in itertools.product(*(range(need + 1) for need in needs)) if sum(each) <= flow)
    assert rank(plan(fgpcore.solve(river(needs, flow, whole=True)))) == approx(min(map(rank, plans)))
