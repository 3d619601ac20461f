"""Stackelberg with a follower whose goal is a convex quadratic."""

import itertools

import numpy as np
import pytest
from pytest import approx

import fgpcore
from fgpcore.basics.errors import InputError
from tests.support import toml

PROFIT = "(24 - tax)*plain + (30 - tax)*fancy - plain^2 - 0.5*fancy^2"


def market(firm=f'maximize.profit = "{PROFIT}"', state="tax*(plain + fancy)", most=(30, 40), line=18):
    return toml(f"""
        [variables]
        tax = {{ max = {most[0]} }}
        plain = {{ max = {most[1]} }}
        fancy = {{ max = {most[1]} }}
        [[decision_makers]]
        name = "State"
        controls = ["tax"]
        maximize.revenue = "{state}"
        [[decision_makers]]
        name = "Firm"
        controls = ["plain", "fancy"]
        {firm}
        [constraints]
        line = "plain + fancy <= {line}"
        [preferences]
        method = "stackelberg"
    """)


@pytest.mark.parametrize("firm", [f'maximize.profit = "{PROFIT}"', f'minimize.loss = "-({PROFIT})"'])
@pytest.mark.parametrize("most", [(30, 40), (30, "inf"), (1e4, 1e6)])
def test_the_tax_that_raises_most(firm, most):
    result = fgpcore.solve(market(firm, most=most))
    assert result.status == "optimal" and result.goals["revenue"].value == approx(288)
    assert result.variables == approx({"tax": 16, "plain": 4, "fancy": 14}, abs=1e-5)


@pytest.mark.parametrize(("money", "goods"), [(1e3, 1e4), (1e-3, 1e3), (1e4, 1e-2)])
@pytest.mark.slow
def test_the_units_do_not_matter(money, goods):
    profit = (
        f"({24 * money} - tax)*plain + ({30 * money} - tax)*fancy - {money / goods}*(plain^2 + fancy^2/2)"
    )
    result = fgpcore.solve(market(f'maximize.p = "{profit}"', most=(30 * money, 40 * goods), line=18 * goods))
    assert result.status == "optimal"
    assert list(result.variables.values()) == approx([16 * money, 4 * goods, 14 * goods], rel=1e-5)


def test_a_follower_that_is_linear_in_its_own_variables_buys_the_cheaper():
    result = fgpcore.solve(market('maximize.profit = "(24 - tax)*plain + 10*fancy"', "tax*plain"))
    assert result.status == "optimal"
    assert result.variables == approx({"tax": 14, "plain": 18, "fancy": 0}, abs=1e-6)


def best_reply(bends, slopes, line):
    """Return the maximum of slopes·y - y·bends·y/2, by trying every set of tight rows."""
    rows, sides = np.array([[-1, 0], [0, -1], [1, 0], [0, 1], [1, 1]]), np.array([0, 0, 6, 6, line])
    replies = []
    for tight in (list(own) for count in range(3) for own in itertools.combinations(range(5), count)):
        system = np.block([[bends, rows[tight].T], [rows[tight], np.zeros((len(tight),) * 2)]])
        if abs(np.linalg.det(system)) > 1e-9:
            replies.append(np.linalg.solve(system, np.append(slopes, sides[tight]))[:2])
    allowed = (y for y in replies if (rows @ y <= sides + 1e-9).all())
    return max(allowed, key=lambda y: slopes @ y - y @ bends @ y / 2)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_no_tax_of_a_grid_does_better_given_the_best_reply(seed):
    draw = np.random.default_rng(seed)
    root = draw.integers(-2, 3, (2, 2))
    bends, base, cross = root @ root.T + np.eye(2), draw.integers(0, 20, 2), draw.integers(-4, 4, 2)
    a, b, c, d = draw.integers(-4, 5, 4)
    profit = (
        f"({base[0]} + ({cross[0]})*tax)*plain + ({base[1]} + ({cross[1]})*tax)*fancy"
        f" - {bends[0, 0] / 2}*plain^2 - ({bends[0, 1]})*plain*fancy - {bends[1, 1] / 2}*fancy^2"
    )
    state = f"({a})*tax + ({b})*plain + ({c})*fancy + ({d * (seed % 2)})*tax*plain"
    result = fgpcore.solve(market(f'maximize.profit = "{profit}"', state, (8, 6), "9 - 0.5*tax"))

    def outcome(tax):
        plain, fancy = best_reply(bends, base + cross * tax, 9 - 0.5 * tax)
        return {"tax": tax, "plain": plain, "fancy": fancy}

    assert result.status == "optimal"
    assert result.variables == approx(outcome(result.variables["tax"]), abs=1e-6)
    revenue = result.goals["revenue"]
    on_grid = max(eval(state, outcome(tax)) for tax in np.linspace(0, 8, 161))
    assert revenue.value >= on_grid - 1e-4 * (revenue.best - revenue.worst)


@pytest.mark.parametrize(
    ("firm", "reason"),
    [
        ('maximize.profit = "plain^2 - tax*fancy"', "“profit” is not concave in the follower's own"),
        ('maximize.profit = "plain*fancy"', "“profit” is not concave"),
        ('minimize.cost = "tax - fancy^2"', "“cost” is not convex"),
        ('maximize.profit = "plain/(1 + tax)"', "no ratios, unlike “profit”"),
    ],
)
def test_any_other_follower_is_refused_with_the_reason(firm, reason):
    with pytest.raises(InputError, match=reason):
        fgpcore.solve(market(firm))


@pytest.mark.slow
@pytest.mark.parametrize("most", [(30, 1e9), (1e5, 1e6), (1e9, 1e9)])
def test_loose_bounds_do_not_hide_the_leaders_choice(most):
    result = fgpcore.solve(market(most=most, line=1e9), time_limit=15)
    assert result.status == "optimal"
    assert result.variables == approx({"tax": 14, "plain": 5, "fancy": 16}, abs=1e-4)


def test_the_leader_of_a_duopoly_makes_twice_as_much():
    makers = [
        {"name": own.upper(), "controls": [own], "maximize": {f"profit_{own}": f"(90 - a - b)*{own}"}}
        for own in "ab"
    ]
    result = fgpcore.solve(fgpcore.load({"decision_makers": makers}), method="stackelberg")
    assert result.status == "optimal" and result.variables == approx({"a": 45, "b": 22.5})


@pytest.mark.slow
def test_a_bound_that_the_search_lacks_is_named():
    result = fgpcore.solve(market(most=("inf", 40)), time_limit=3)
    assert any("needs a min and a max for tax," in message for message in result.messages)
