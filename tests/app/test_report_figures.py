"""What the report and the command line say of a plan, its risks, and the values that it lacks."""

from pytest import approx

import fgpcore
from fgpapp.reports.report import Report
from fgpapp.reports.terminal import checked_text, explanation_text
from fgpapp.text.tables import goal_table
from fgpcore.analysis import checked
from tests.support import model


def report_of(problem):
    return Report("Title", problem, fgpcore.solve(problem))


def test_the_first_page_holds_a_short_plan_and_its_full_limits():
    problem = model(
        {"cases[kind]": {"integer": True, "max": 3}},
        "sum(gain*cases)",
        {"hours": "sum(2*cases) <= 9"},
        sets={"kind": ["Hip", "Knee"]},
        parameters={"gain[kind]": [5, 4]},
    )
    report = report_of(problem)
    first = report.html().decode().partition("</section>")[0]
    assert "The plan: cases: Hip 3, Knee 1." in first and "No room is left in hours." in first
    assert "One more unit of hours could give Planner 4 in g." in first
    assert ["Too full for another whole unit", "hours"] in report.sections()["Summary"]


def test_risks_name_the_values_that_they_assume():
    rows = {"most": "tri(1, 2, 3)*x <= tri(80, 100, 120)", "least": "y >= tri(10, 20, 40)"}
    chosen = {"reading": "expected", "alpha": 0.5}
    report = report_of(model({"x": {}, "y": {"max": 50}}, "x - y", rows, preferences=chosen))
    headings, *risks = report.sections()["Risks"]
    assert headings[2:5] == ["Limit, at worst (α-cut at 0.5)", "In the plan, at worst", "Broken by, at worst"]
    assert {row[0]: row[2:5] for row in risks} == {
        "most": approx([90, 125, 35]),
        "least": approx([30, 22.5, 7.5]),
    }
    text = report.html().decode().partition("<script>")[0]
    assert "How surely a constraint must hold (α) is 0.5" in text and "lausibility" not in text


def test_a_rough_goals_terms_say_which_numbers_they_use():
    problem = model({"x": {"max": 2}}, "tri(1, 2, 4)*x")
    text = explanation_text(problem, fgpcore.solve(problem), list(problem.goals)[:1])
    assert "In the plan, with the likely numbers" in text


def test_a_goal_outside_its_domain_has_no_value_and_no_distance():
    problem = model({"x": {"max": 10}}, "sqrt(x - 5)")
    own = checked(problem, {"x": 2})
    assert own.to_dict()["distance"] is None and "no value" in checked_text(problem, own)


def test_a_worst_value_where_the_search_gave_up_is_not_shown_as_a_number():
    problem = model({"x": {"max": 2}}, "x")
    result = fgpcore.solve(problem)
    seen = result.goals["g"].model_copy(update={"worst": -2e30, "min": None})
    assert goal_table(problem, result)[1][4] == 0
    assert goal_table(problem, result.model_copy(update={"goals": {"g": seen}}))[1][4] == "none found"
