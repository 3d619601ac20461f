"""A formula that reads in two ways keeps its meaning, and says how to write each."""

import pytest
from pytest import approx

import fgpcore
from fgpapp.studies.settling import settled
from fgpcore import InputError
from fgpcore.formats.bundled import sample_paths
from tests.support import model

CROPS = {"sets": {"crop": ["A", "B", "C"]}, "parameters": {"price[crop]": [10, 20, 30]}}
MARKETS = {"market": ["A", "B", "C"]}
YEARS = {"year": [2025, 2030, 2035, 2040]}
MONTHS = {"sets": {"month": ["Apr", "Feb", "Jan", "Mar"]}, "parameters": {"price[month]": [1, 3, 4, 2]}}
GROWING = {"cap[year]": {"initial": 100}, "build[year]": {"max": 10}}


def shares(row):
    rows = {"land": "sum(area) <= 10", "share[crop]": row}
    return model({"area[crop]": {}}, "sum(price*area)", rows, **CROPS)


def selling(where, allowed):
    tables = {"price[market]": [10, 20, 30], "allowed[market]": allowed}
    return model(
        {"sell[market]": {"max": 1, "where": where}}, "sum(price*sell)", sets=MARKETS, parameters=tables
    )


def bonus(members, goal="sum(bonus*sell)"):
    tables = {"bonus[home]": list(range(1, len(members) + 1))}
    return model({"sell[market]": {"max": 10}}, goal, sets=MARKETS | {"home": members}, parameters=tables)


def growth(row, sets=YEARS):
    return model(GROWING, "cap[2040]", {"grow[year]": row}, sets=sets)


CASES = {
    "share of a total": (lambda: shares("area <= 0.4*sum(area)"), [0, 220]),
    "share, turned round": (lambda: shares("sum(area) >= 2.5*area"), [0, 220]),
    "share of itself": (lambda: shares("sum(area) <= 0.4*sum(area)"), [0, 220]),
    "total of data": (lambda: shares("area <= sum(price)/20"), [70, 180]),
    "weights": (
        lambda: model(
            {"x[crop]": {"max": 1}},
            "sum(weight*x)",
            sets=CROPS["sets"],
            parameters=CROPS["parameters"] | {"weight[crop]": "price/sum(price)"},
        ),
        [3, 1],
    ),
    "nested sums": (
        lambda: model(
            {"ship[plant, crop]": {"max": 1}},
            "sum(price*sum(ship))",
            sets=CROPS["sets"] | {"plant": ["N", "S"]},
            parameters=CROPS["parameters"],
        ),
        [360, 120],
    ),
    "flags": (lambda: selling("allowed", [1, 1, 0]), [60, 30]),
    "flags with a gap": (lambda: selling("allowed and price > 0", [1, "", 0]), [40, 10]),
    "negated flags": (lambda: selling("not allowed", [1, "", 0]), [20, 50]),
    "lag in years": (lambda: growth("cap = cap[year - 5] + build"), [110, 140]),
    "two steps in years": (lambda: growth("cap = cap[year-10] + build"), [110, 120]),
    "lag beyond the set": (lambda: growth("cap = cap[year - 4] + build"), [110, 140]),
    "years that run backwards": (
        lambda: model(
            GROWING,
            "cap[2040]",
            {
                "grow[year]": {"formula": "cap = cap[year - 1] + build", "where": "year != 2038"},
                "end": "cap[2038] = 0",
            },
            sets={"year": [2040, 2039, 2038]},
        ),
        [110, 20],
    ),
    "subset": (lambda: bonus(["A", "B"]), [90, 30]),
    "twin in another order": (
        lambda: bonus(["c", "a", "b"], "sum(bonus*sell) + sum(sell*bonus)"),
        [360, 120],
    ),
    "overlap": (lambda: bonus(["A", "Z"]), [90, 10]),
    "months by the alphabet": (
        lambda: model(
            {"stock[month]": {"initial": 0}},
            "sum(price*stock)",
            {"rise[month]": "stock <= stock[month - 1] + 1"},
            **MONTHS,
        ),
        [27, 20],
    ),
    "months compared": (
        lambda: model({"x[month]": {"max": 1, "where": "month <= Feb"}}, "sum(price*x)", **MONTHS),
        [4, 7],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_each_spelling_raises_no_doubt_and_the_first_keeps_the_meaning(case):
    build, values = CASES[case]
    problem = build()
    result = fgpcore.solve(problem)
    (doubt,), (told,) = problem.doubts, result.to_dict()["doubts"]
    assert result.goals["g"].value == approx(values[0])
    assert told.keys() == {"place", "text", "spellings"} and told["text"] in result.messages
    assert all(text in told["text"] for text in told["spellings"])
    respelled = [settled(problem, doubt, spelling) for spelling in doubt.spellings]
    assert not any(each.doubts for each in respelled)
    assert [fgpcore.solve(each).goals["g"].value for each in respelled] == approx(values)


@pytest.mark.parametrize(
    ("goal", "bests"),
    [("make/sum(make)", [0.8, 10 / 11]), ("sum(2*make)", None), ("sum(capacity*make)/sum(make)", None)],
)
def test_a_goal_for_each_plant(goal, bests):
    problem = fgpcore.load(
        {
            "sets": {"plant": ["N", "S"]},
            "parameters": {"capacity[plant]": [4, 10]},
            "variables": {"make[plant]": {"min": 1, "max": "capacity"}},
            "decision_makers": [{"each": "plant", "controls": ["make"], "maximize": {"share": goal}}],
        }
    )
    assert len(problem.doubts) == bool(bests)
    for doubt in problem.doubts:
        goals = fgpcore.solve(settled(problem, doubt, doubt.spellings[1])).goals
        assert [goal.best for goal in goals.values()] == approx(bests)


@pytest.mark.parametrize(
    "build",
    [
        lambda: shares("sum(area) <= price"),
        lambda: shares("sum(price*area) <= 100 - area"),
        lambda: selling("allowed", [1, "", 1]),
        lambda: selling("allowed", [0, 2.5, 1]),
        lambda: growth("cap = cap[year - 1] + build"),
        lambda: growth("cap = cap[year - 2] + build"),
        lambda: growth("cap = cap[year - 1] + build", {"year": [2040]}),
        lambda: bonus(["X", "Y"]),
        lambda: bonus(["A", "B"], "sum(bonus) + sum(sell)"),
        lambda: model({"x[month]": {"max": 1}}, "sum(price*x)", **MONTHS),
        lambda: model(
            {"x[m]": {"initial": 0}}, "x[Jan]", {"r[m]": "x <= x[m - 1]"}, sets={"m": ["Dec", "Jan"]}
        ),
        lambda: model(
            {"ship[home, market]": {"max": 1}},
            "sum((a - b)*ship) + sum(a*b*ship)",
            sets=MARKETS | {"home": ["A", "B"]},
            parameters={"a[home]": [1, 2], "b[market]": [1, 2, 3]},
        ),
    ],
)
def test_what_reads_in_one_way_raises_none(build):
    assert not build().doubts


@pytest.mark.parametrize("sample", sample_paths())
def test_no_sample_raises_a_doubt(sample):
    assert not fgpcore.load(sample).doubts


@pytest.mark.parametrize(
    ("goal", "rows"), [("sum(sell + bonus*sell)", {}), ("sum(sell)", {"most[market]": "sell <= bonus"})]
)
def test_a_refusal_points_to_twin_sets_before_its_usual_remedies(goal, rows):
    sets = MARKETS | {"home": MARKETS["market"]}
    with pytest.raises(InputError, match=r"share members.*bonus\[home = market\]"):
        model({"sell[market]": {}}, goal, rows, sets=sets, parameters={"bonus[home]": [1, 2, 3]})


def test_a_table_that_lacks_a_member_is_not_taken_for_0():
    with pytest.raises(InputError, match=r"market “C”, bonus\[market\] has no such member"):
        bonus(["A", "B"], "sum(bonus[market]*sell)")
