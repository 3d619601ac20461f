"""Plans that are set side by side show real values, and percentages on one scale."""

import pytest

import fgpcore
from fgpapp.figures.result_figures import rounds_figure, satisfaction_figure
from fgpapp.reports.report import Report, RoundLine
from fgpapp.text import comparing, tables
from fgpapp.text.comparing import Yardsticks
from fgpapp.text.grids import change_grid
from fgpcore.analysis.risk import constraint_risks
from tests.support import TWO_LEVELS, model, single, toml


@pytest.fixture(scope="module")
def rounds():
    hopeful = fgpcore.load("first-lesson").preferring(alpha=0.0)
    cautious = hopeful.preferring(reading="cautious")
    return cautious, fgpcore.solve(hopeful), fgpcore.solve(cautious)


def test_a_cautious_plan_shows_the_income_that_it_costs(rounds):
    problem, before, after = rounds
    was, now = before.goals["income"], after.goals["income"]
    assert now.value < 0.8 * was.value and abs(was.satisfaction - now.satisfaction) < 0.05
    on_one_scale = min((was.value - now.worst) / (now.best - now.worst), 1)
    assert f"${was.value:,.0f} → ${now.value:,.0f}" in comparing.what_moved(problem, before, after, "Round 1")

    bars = satisfaction_figure(problem, after, before, "Round 1")["data"][-1]
    at = list(after.goals).index("income")
    assert bars["x"][at] == pytest.approx(on_one_scale) and f"{was.value:,.0f}" in bars["text"][at]
    lines = [
        RoundLine(n, n - 1 or None, "", "", "", [], result, []) for n, result in enumerate((before, after), 1)
    ]
    farmers = rounds_figure(problem, Yardsticks(lines, 2))["data"][-1]
    least, most = (after.payoff[best]["income"] for best in ("food_per_water", "income"))
    assert farmers["y"] == pytest.approx([min(1, (own.value - least) / (most - least)) for own in (was, now)])

    report = Report("Lesson", problem, after, lines, 2)
    assert f"${was.value:,.0f}" in report.sections()["Rounds"][1][-2]
    assert f"${was.value:,.0f} → ${now.value:,.0f}" in report.sections()["Rounds"][2][-2]
    assert "uses the scale of round 2" in report.html().decode()
    assert comparing.limits_note([after], after, "round 2") == ""


def test_the_least_satisfaction_counts_tolerances():
    problem = toml(TWO_LEVELS + "[preferences.decisions]\nx = { below = 8 }")
    result = fgpcore.solve(
        problem.preferring(aggregate="sum", goals={"ours": {"weight": 9}}, decisions={"x": {"below": 6}})
    )
    assert result.min_satisfaction == pytest.approx(0.4)
    assert tables.least_satisfactions(result) == pytest.approx(
        {"Least satisfaction": 0.0, tables.LEAST_GOAL: 0.4}, abs=1e-9
    )


def test_a_row_has_one_limit_in_every_table():
    problem = single("x", "x + 20 <= tri(80, 100, 140)", names="x", preferences={"alpha": 0.0})
    result = fgpcore.solve(problem)
    (risk,) = constraint_risks(problem, result.variables)
    limit = tables.limits_table(problem, result.variables)[1][3]
    assert risk.share == pytest.approx(risk.worst / limit)


def test_the_change_grid_counts_members_that_come_and_go_and_prints_no_dust():
    problem = model({"x[shop]": {"max": 9}}, "sum(x[shop])", sets={"shop": ["A", "B", "New"]})
    (family,) = problem.layout.variables.by_name.values()
    before, plan = (
        {"x[A]": 0.3, "x[B]": 2.0, "x[Old]": 5.0},
        {"x[A]": 0.1 + 0.2, "x[B]": 3.0, "x[New]": 4.0 + 1e-12},
    )
    grid = change_grid(problem, family, plan, before, ["shop"], None, {})
    changes = dict(grid.table()[1:])
    assert changes == pytest.approx({"A": 0, "B": 1, "New": 4, "Old": -5, "Total": 0})
    assert changes["A"] == changes["Total"] == 0
