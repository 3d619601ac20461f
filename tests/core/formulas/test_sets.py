"""Formulas over sets mean what their written-out twins mean, and nothing is guessed."""

import pickle
import re

import pytest
from pytest import approx

import fgpcore
from fgpapp.studies.uncertain import made_uncertain, uncertain_candidates
from fgpcore import InputError
from fgpcore.analysis.advice import advise
from fgpcore.methods.catalogue import METHODS
from fgpcore.model.changes import apply_changes, change, owner_of
from tests.support import assert_remedies_work
from tests.table_models import plants, twins


def body(formula, key="test", **changes):
    """The first row of one more constraint."""
    problem = fgpcore.load(plants(constraints={key: formula}, **changes))
    row = next(row for row in problem.constraints if row.name.startswith("test"))
    return {"*".join(monomial): value for monomial, value in row.body.items()}


def test_the_reference_values():
    problem = fgpcore.load(plants())
    result = fgpcore.solve(problem)
    assert (len(problem.variables), len(problem.constraints), result.status) == (44, 32, "optimal")
    assert {name: (goal.min, goal.max) for name, goal in result.goals.items()} == {
        "cost": approx((2920, 4185)),
        "earnings[North]": approx((1920, 3920)),
        "earnings[South]": approx((180, 2760)),
    }
    assert result.min_satisfaction == approx(0.521883, abs=1e-6)
    assert "ship[North,Coast,2]" in result.variables and "ship[South,Coast,2]" not in result.variables


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.slow
def test_random_models_agree_with_their_written_out_twins(seed):
    problem, twin = twins(seed)
    assert (len(problem.variables), len(problem.constraints)) == (len(twin.variables), len(twin.constraints))
    ours, theirs = (fgpcore.solve(each, decisions={}, time_limit=20) for each in (problem, twin))
    assert ours.status == theirs.status == "optimal"
    for name, goal in theirs.goals.items():
        assert (ours.goals[name].best, ours.goals[name].worst) == approx(
            (goal.best, goal.worst), rel=1e-4, abs=1e-4
        )
    assert ours.min_satisfaction == approx(theirs.min_satisfaction, abs=3e-4)
    # The same proposal on both sides, since ties may fall either way.
    proposed = {name: {"value": 10, "below": 10, "above": 20} for name in twin.preferences.decisions}
    ours = fgpcore.solve(problem, decisions={"make": {"value": 10, "below": 10, "above": 20}})
    theirs = fgpcore.solve(twin, decisions=proposed)
    least = [min(r.min_satisfaction, *(d.satisfaction for d in r.decisions.values())) for r in (ours, theirs)]
    assert least[0] == approx(least[1], abs=3e-4)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (
            "sum(ship[North, Lake Town]) <= 1",
            {f"ship[North,Lake Town,{m}]": 1 for m in range(1, 5)} | {"": -1},
        ),
        ("ship[South, Coast, 1] + make[south,2] <= 0", {"make[South,2]": 1}),
        ("sum(stock[month = 3]) >= 0", {"stock[North,3]": 1, "stock[South,3]": 1}),
        ("sum(month*stock[North]) >= 0", {f"stock[North,{m}]": m for m in range(1, 5)}),
        ("sum(stock[South]/2^month) >= 0", {f"stock[South,{m}]": 0.5**m for m in range(1, 5)}),
        ("sum(ship[Coast, 1]/freight[Coast]) >= 0", {"ship[North,Coast,1]": 0.5}),
        ("sum(make[North, 1] + 1, over market) >= 0", {"make[North,1]": 3, "": 3}),
        ("2*[make[North, 1] + 1,5] >= sum(price)", {"make[North,1]": 2, "": -39}),
    ],
)
def test_brackets_and_sums(formula, expected):
    assert body(formula) == approx(expected)


def test_a_lag_reaches_the_initial_value_and_a_second_name_the_same_members():
    assert body("stock[month - 1] >= 0", "test[plant, month]") == {"": 10}
    found = body("make[other, 1] >= make[month = 1]", "test[plant, other]", sets={"other": "plant"})
    assert found == {}
    swapped = body(
        {"formula": "make[other, 1] >= 0", "where": "plant < other"},
        "test[plant, other]",
        sets={"other": "plant"},
    )
    assert swapped == {"make[South,1]": 1}


@pytest.mark.parametrize(
    ("where", "count"),
    [
        ("freight", 5),
        ("not freight", 1),
        ("freight and freight <= 2", 3),
        ("market = Coast or plant = South", 4),
        ("market > Coast", 4),
    ],
)
def test_conditions(where, count):
    problem = fgpcore.load(
        plants(constraints={"test[plant, market]": {"formula": "sum(ship) >= 0", "where": where}})
    )
    assert len(problem.layout.rows.elements("test")) == count


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"constraints": {"a[plant]": "ship <= 5"}}, ["“ship” still runs over market and month", "sum(…)"]),
        (
            {"constraints": {"a": "sum(setup*run + freight*ship) <= 5"}},
            ["different sets", "over month and plant", "own sum"],
        ),
        ({"constraints": {"a": "sum(2*(make + ship)) <= 5"}}, ["different sets"]),
        (
            {"constraints": {"a[plant, market]": "sum(make) >= freight"}},
            ["freight[South,Coast], which is empty", "means 0"],
        ),
        (
            {"constraints": {"a[plant, market]": "sum(make) >= margin"}},
            ["freight[South,Coast], which is empty"],
        ),
        (
            {"constraints": {"a": "sum(make[Nort]) >= 1"}},
            ["“Nort” is not a member of plant or month", "“North”"],
        ),
        ({"constraints": {"a": "sum(make[month = 9]) >= 1"}}, ["“9” is not a member of month"]),
        (
            {"constraints": {"a[plant, month]": "make >= make[month - 1]"}},
            ["month “1”", "before the first", "initial"],
        ),
        (
            {"constraints": {"a[plant, month]": "stock >= stock[month + 1]"}},
            ["month “4”", "after the last", "where"],
        ),
        ({"constraints": {"a[plants]": "sum(make) >= 1"}}, ["“plants” is not a known set", "“plant”"]),
        ({"constraints": {"a[plant]": "sum(make)/(setup - 400) >= 1"}}, ["zero for plant “North”"]),
        ({"parameters": {"setup[plant]": [1, 2, 3]}}, ["a list of 3", "2 members of plant"]),
        ({"parameters": {"setup[plant]": {"West": 1}}}, ["“West” is not a member of plant"]),
        ({"parameters": {"setup[plant]": [1, "tri(3, 2, 1)"]}}, ["setup[South]", "out of order"]),
        ({"parameters": {"extra": "price"}}, ["still runs over market"]),
        ({"variables": {"make[plant, month]": {"max": "capacity"}}}, ["fuzzy", "constraint"]),
        ({"variables": {"make[plant, month]": {"max": "price"}}}, ["still runs over market"]),
        ({"sets": {"plant": ["North", "north"]}}, ["listed twice"]),
        (
            {"sets": {"month": {"from": 1, "to": 150_000}}},
            ["plant (2) × month (150,000)", "limit is 200,000"],
        ),
        (
            {"sets": {"a": {"from": 1, "to": 90_000}}, "constraints": {"c": "sum(a*ship) <= 1"}},
            ["a (90,000)", "combinations"],
        ),
    ],
)
def test_nothing_is_guessed(changes, words):
    with pytest.raises(InputError) as caught:
        fgpcore.load(plants(**changes))
    assert caught.value.place and caught.value.remedy
    assert all(word in str(caught.value) for word in words), str(caught.value)


def test_a_table_may_say_that_empty_means_zero():
    toll = {"toll[market]": {"values": {"Hills": 3}, "empty": 0}}
    assert body("sum(toll*ship[North, 1]) <= 0", parameters=toll) == {"ship[North,Hills,1]": 3}


def test_format_1_keeps_its_meaning():
    makers = [{"name": "A", "controls": ["x"], "maximize": {"g[1]": "sum(x + 1)"}}]
    problem = fgpcore.load(
        {"parameters": {"sum": 2}, "decision_makers": makers, "constraints": {"cap[1]": "sum[x] <= 6"}}
    )
    result = fgpcore.solve(problem, decisions={"x": {"below": "20%"}})
    assert (result.goals["g[1]"].value, result.binding) == (approx(8), ["cap[1]"])
    assert problem.document.oldest_format == 1


def test_a_setting_for_a_family_reaches_each_element_that_has_none():
    decisions = {
        "make": {"below": "20%", "above": 5},
        "make[South]": {"below": 7},
        "make[South, 2]": {"above": 1},
    }
    problem = fgpcore.load(plants()).preferring(
        decisions=decisions, goals={"earnings": {"weight": 2}, "earnings[South]": {"weight": 3}}
    )
    rooms = [problem.decision(name).rooms(50) for name in ("make[North,1]", "make[South,1]", "make[South,2]")]
    assert rooms == [(10, 5), (7, 5), (7, 1)]
    assert [problem.goal_preference(name).weight for name in problem.goals] == [None, 2, 3]
    assert [owner_of(problem, ("decisions", name, "below")) for name in ("make", "make[South]")] == [
        None,
        "South",
    ]


def test_a_clash_widens_the_familys_tolerance():
    problem = fgpcore.load("supply-network").preferring(
        decisions={"make": {"below": "1%", "above": "1%"}}, goals={"earnings[West]": {"at_least": 0.9}}
    )
    result = fgpcore.solve(problem)
    assert result.status == "infeasible"
    assert len(result.remedies[0].changes) < 12
    assert_remedies_work(problem, result)


def test_diagnosis_speaks_in_families_and_its_remedies_work():
    problem = apply_changes(fgpcore.load(plants()), [change("parameters", "demand", "times", to=1.6)])
    result = fgpcore.solve(problem)
    assert result.status == "infeasible" and re.search(r"“sales” \((for|all) ", result.messages[0])
    assert_remedies_work(problem, result)
    endless = plants(
        constraints={"line[plant, month]": "make >= 0", "sales[market, month]": "sum(ship) >= demand"}
    )
    result = fgpcore.solve(problem := fgpcore.load(endless))
    assert {item.path for item in result.remedies[0].changes} <= {
        ("variables", name, "max") for name in ("make", "ship")
    }
    assert fgpcore.solve(apply_changes(problem, result.remedies[0].changes)).has_plan


def test_sweeps_take_a_table_a_cell_and_a_family():
    problem = fgpcore.load(plants())
    halved = [[value / 2 for value in row] for row in plants()["parameters"]["demand[market, month]"]]
    cases = [
        ({"table": {"demand": [0.5]}}, {"parameters": {"demand[market, month]": halved}}),
        (
            {"parameter": {"capacity[North]": [100]}},
            {"parameters": {"capacity[plant]": ["tri(90, 100, 120)", 70]}},
        ),
        (
            {"rhs": {"reserve": [4]}},
            {"constraints": {"reserve[plant, month]": {"formula": "stock >= 9", "where": "month > 2"}}},
        ),
        ({"rhs": {"reserve[North, 4]": [25]}}, {"constraints": {"more": "stock[North, 4] >= 25"}}),
    ]
    for swept, written in cases:
        (result,) = fgpcore.sweep(problem, **swept).values()
        expected = fgpcore.solve(fgpcore.load(plants(**written)))
        assert [goal.best for goal in result.goals.values()] == approx(
            [goal.best for goal in expected.goals.values()]
        )


def test_a_whole_table_is_made_uncertain():
    problem = fgpcore.load(plants())
    assert ("table", "demand") in uncertain_candidates(problem) and (
        "table",
        "capacity",
    ) not in uncertain_candidates(problem)
    rough = made_uncertain(problem, [("table", "demand"), ("right side", "reserve"), ("goal", "cost")], 0.1)
    assert rough.layout.by_row["sales[Coast,1]"].body[()].cut(0)[:2] == approx((-33, -27))
    assert rough.layout.by_row["reserve[North,3]"].is_fuzzy and "cost.low" in rough.goals


@pytest.mark.slow
def test_advice_offers_a_whole_family():
    problem = fgpcore.load("district-crops")
    advice = advise(problem, "food", 0.6)
    lever = next(lever for lever in advice.levers if lever.title.startswith("Loosen all of"))
    assert fgpcore.solve(apply_changes(problem, lever.changes)).goals == lever.result.goals


@pytest.mark.parametrize("sample", ["supply-network", "district-crops"])
@pytest.mark.slow
def test_every_method_runs_on_the_samples_and_alpha_matters(sample):
    problem = pickle.loads(pickle.dumps(fgpcore.load(sample)))
    results = fgpcore.compare(problem, time_limit=2)
    assert set(METHODS) - set(results) <= {"stackelberg", "osman"} and 200 <= len(problem.variables) < 500
    assert all(result.has_plan for method, result in results.items() if method != "osman")
    assert results["exact"].status == "optimal" and results["exact"].min_satisfaction < 0.7
    low, high = fgpcore.sweep(problem, alpha=[0, 1]).values()
    assert [goal.best for goal in low.goals.values()] != approx(
        [goal.best for goal in high.goals.values()], rel=0.01
    )


def test_a_square_far_from_zero_keeps_its_digits():
    makers = [{"name": "A", "controls": ["x"], "minimize": {"miss": "sum((x - aim)^2)"}}]
    data = {
        "sets": {"i": ["a", "b"]},
        "parameters": {"aim[i]": [100000005, 100000007]},
        "decision_makers": makers,
    }
    data |= {"variables": {"x[i]": {"min": 1e8, "max": 100000006}}}
    assert fgpcore.solve(fgpcore.load(data)).goals["miss"].value == approx(1, abs=1e-6)
