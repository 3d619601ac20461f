"""A hard bound holds for each cell of a family, or for their total."""

import pytest

import fgpcore
from fgpapp.reports.working import working
from fgpcore.analysis.advice import advise
from fgpcore.analysis.payoff_table import for_frontier
from fgpcore.formats.files import read_problem, write_problem
from fgpcore.methods.catalogue import METHODS, objection
from fgpcore.methods.solving import solve_fully
from tests.support import assert_remedies_work, toml

SHOPS = """
[sets]
shop = ["A", "B", "C"]
[variables]
"x[shop]" = { max = 10 }
y = { max = 30 }
[[decision_makers]]
name = "Boss"
controls = ["x"]
maximize.sales = "sum(x[shop])"
[[decision_makers]]
name = "Team"
controls = ["y"]
maximize.rest = "y"
[constraints]
room = "sum(x[shop]) + y <= 40"
[preferences.decisions]
"""


def total(result):
    return sum(value for name, value in result.variables.items() if name.startswith("x["))


@pytest.mark.parametrize(
    ("bound", "expected"), [("max = 4", 12), ("total_max = 4", 4), ("total_min = 27", 27)]
)
def test_each_cell_or_the_total(bound, expected):
    problem = toml(f"{SHOPS}x = {{ {bound} }}")
    assert total(fgpcore.solve(problem)) == pytest.approx(expected)
    assert for_frontier(problem).preferences.decisions == problem.preferences.decisions
    for suffix in (".toml", ".xlsx"):
        assert read_problem(write_problem(problem, suffix), f"p{suffix}").key == problem.key


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_a_total_or_declines(method):
    problem = toml(SHOPS + "x = { total_min = 27 }").preferring(method=method)
    result = None if objection(problem, method) else fgpcore.solve(problem)
    assert result is None or (total(result) >= 27 - 1e-6 and working(problem, solve_fully(problem)))


def test_a_total_that_cannot_be_met_is_named_and_mended():
    problem = toml(SHOPS + "x = { total_min = 35 }")
    result = fgpcore.solve(problem)
    assert not result.has_plan and "total" in " ".join(result.messages)
    assert_remedies_work(problem, result)


def test_advice_sees_that_a_total_is_in_the_way():
    advice = advise(toml(SHOPS + "x = { total_min = 27 }"), "rest", 0.4)
    assert ("decisions", "x", "total_min") in [item.path for way in advice.levers for item in way.changes]
