"""Figures, the working and reports: well formed, true to the run, and safe with any name."""

import html
import io
import json
import re
import shutil
import subprocess

import openpyxl
import plotly.graph_objects as go
import pytest

import fgpcore
from benchmarks.problems import LinearRatios
from fgpapp.figures import membership_figures, result_figures, whatif_figures
from fgpapp.figures.region.figure import region_figure
from fgpapp.figures.region.geometry import shape_of
from fgpapp.figures.region.marks import Marks
from fgpapp.reports.latex_document import latex_document
from fgpapp.reports.report import Report, RoundLine
from fgpapp.reports.working import working
from fgpapp.text.comparing import Yardsticks
from fgpapp.text.escape import spoken
from fgpapp.text.placed_numbers import fuzzy_numbers
from fgpapp.text.tables import limits_table
from fgpcore.analysis import sweeps as sweep
from fgpcore.analysis.axes import parse_axis
from fgpcore.analysis.comparison import compare
from fgpcore.analysis.executors import executor_for
from fgpcore.analysis.payoff_table import individual
from fgpcore.analysis.risk import goal_risk
from fgpcore.analysis.trade_off import Side, frontier
from fgpcore.methods.catalogue import METHODS, objection
from fgpcore.methods.solving import solve_fully
from tests.core.methods.test_quadratic_follower import market
from tests.support import AWKWARD, single, toml


def steps_of(problem, method="exact"):
    problem = problem.preferring(method=method)
    return working(problem, solve_fully(problem))


def test_every_figure_is_valid_plotly_and_holds_no_users_markup():
    problem = toml(AWKWARD)
    result, optima, entries = fgpcore.solve(problem), individual(problem), list(compare(problem))
    axes = [
        parse_axis(problem, "alpha", "0:1:1"),
        parse_axis(problem, "rhs", "[link](x)=-50:10:60"),
    ]
    with executor_for(None, 1) as executor:
        line, grid = (
            list(sweep.sweep(problem, axes[1:], executor)),
            list(sweep.sweep(problem, axes, executor)),
        )
    sides = [Side(kind="goal", name=name) for name in problem.goals]
    marks = Marks(optima.best_plans, {"<b>m</b>": result.variables}, result, result.variables)
    figures = [
        *(
            region_figure(problem, names, shape_of(problem, names, result.variables)[0], marks, contours=True)
            for names in (["x", "y"], ["x", "y", "z"])
        ),
        membership_figures.fuzzy_number_figure(fuzzy_numbers(problem), 0.5, 2),
        membership_figures.approximation_figure(problem, entries[1].approximations),
        membership_figures.risk_figure(
            problem, [goal_risk(problem, o, result.variables) for o in problem.objectives]
        ),
        result_figures.satisfaction_figure(problem, result, result),
        result_figures.payoff_figure(problem, optima),
        result_figures.parallel_figure(problem, {"<i>one</i>": result.satisfactions}),
        result_figures.rounds_figure(
            problem, Yardsticks([RoundLine(n, None, "", "", "", [], result, [], n == 2) for n in (1, 2)], 2)
        ),
        whatif_figures.sweep_figure(problem, axes[1], line, result),
        whatif_figures.sweep_panels(problem, axes[1], line, "goal"),
        whatif_figures.heat_map(problem, axes, grid, {1: 0.5}, "<i>title</i>", True),
        whatif_figures.frontier_figure(problem, sides, list(frontier(problem, *sides, steps=3)), result),
    ]
    for figure in figures:
        assert go.Figure(figure).data
        assert not re.search("<i>|<img|<b>m|<script", json.dumps(figure, allow_nan=False))


@pytest.mark.parametrize("constraints", [("x + y = 4",), ("x = 1", "y = 1"), ("x >= y",), ("x <= -1",)])
def test_flat_open_and_empty_regions_have_finite_axes(constraints):
    for names in ("x y", "x y z"):
        problem = single("x", *constraints, names=names)
        figure = region_figure(problem, names.split(), shape_of(problem, names.split())[0], Marks())
        low, high = figure["layout"].get("scene", figure["layout"])["xaxis"]["range"]
        assert go.Figure(figure).data and low < high < 1e3


def test_the_working_shows_the_numbers_that_were_solved():
    text = {
        step.title: " ".join([step.text, *step.displays]) for step in steps_of(fgpcore.load("osman"), "osman")
    }
    assert r"3\,x_{1} + 5\,x_{2} + x_{3} \le 35" in text["Write the crisp constraints"]
    assert "best 2.7347" in text["Level 1: substitute y = t·x"]
    assert (
        "0.12236" in text["Level 3: the solution"] and "y_{x_{1}} = 0.154" in text["Level 3: the goal model"]
    )
    models = [
        step for step in steps_of(fgpcore.load("pramanik-dey"), "pramanik-dey") if "goal model" in step.title
    ]
    assert len(models) == 2 and "0.198" in models[0].displays[0] and r"\lambda" in models[0].displays[0]


def test_large_models_are_abridged():
    problem = LinearRatios.random(300, goals=30).problem(fuzzy=True)
    text = latex_document("Large", steps_of(problem, "baky-2"))
    assert "more rows" in text and len(text) < 150_000


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="no LaTeX compiler")
def test_the_latex_download_compiles(tmp_path):
    problems = [toml(AWKWARD), fgpcore.load("saraj-sadeghi")]
    steps = [
        step
        for problem in problems
        for method in METHODS
        if not objection(problem, method)
        for step in steps_of(problem, method)
    ]
    (tmp_path / "working.tex").write_text(latex_document(problems[0].title, steps), encoding="utf-8")
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "working.tex"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert run.returncode == 0, re.findall(r"^!.*\n.*\n.*", run.stdout, re.MULTILINE)[:3]


def test_reports_keep_names_as_text_and_numbers_as_numbers():
    problem = toml(AWKWARD)
    result = fgpcore.solve(problem)
    report = Report(problem.title, problem, result)
    page = report.html().decode().split("<script>")[0]
    assert html.escape("<b>Boss</b>") in page and "<b>Boss" not in page and "<img" not in page
    assert not re.search(r"<(link|script)[^>]*(src|href)", page)
    book = openpyxl.load_workbook(io.BytesIO(report.workbook()))
    assert [cell.data_type for cell in book["Goals"][2]] == ["s", "s", *"nnnnnnn"]
    assert [cell.value for cell in book["Goals"][2]][:3] == [
        "=1+1",
        "<b>Boss</b>",
        result.goals["=1+1"].value,
    ]


def test_the_reports_workbook_is_formatted_for_reading():
    problem = fgpcore.load("first-lesson")
    book = openpyxl.load_workbook(
        io.BytesIO(Report(problem.title, problem, fgpcore.solve(problem)).workbook())
    )
    summary = {name.value: value for name, value in book["Summary"].iter_rows()}
    assert summary["Least satisfaction"].number_format == "0%"
    assert book["Summary"].row_dimensions[summary["Caution"].row].height >= 30
    assert [cell.number_format for cell in book["Goals"][3][2:4]] == ["#,##0", "0%"]
    assert len(book["Goals"]._charts) == 1
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)


def test_a_rough_factor_is_not_shown_as_the_limit_itself():
    problem = single("x + y", "x <= tri(1, 2, 3)", "y <= 30*tri(0.8, 1, 1.3)")
    assert [entry.label for entry in fuzzy_numbers(problem)] == ["c1: limit", "c2: factor"]


def test_a_limit_that_is_a_variable_is_reported_by_its_value():
    problem = single("x", "x <= 3*y", "y <= 5", "0.1*x + 0.2*x <= 0.9*y")
    _, *rows = limits_table(problem, {"x": 12.0, "y": 4.0})
    assert {row[0]: (row[1], row[3], row[5]) for row in rows} == {
        "c1": (12, 12, 1),
        "c2": (4, 5, 0.8),
        "c3": (3.6, 3.6, 1),
    }


def test_a_boxs_label_holds_no_markup_and_keeps_plain_names():
    assert spoken("*a* __b__ ~c~ www.d.org food_per_water").split() == [
        *"abc",
        "www",
        "d.org",
        "food_per_water",
    ]


def test_the_working_names_the_route_and_reports_carry_the_version():
    problem = fgpcore.load("first-lesson")
    steps, report = steps_of(problem), Report("Lesson", problem, fgpcore.solve(problem))
    assert any("generalised Dinkelbach → HiGHS" in step.text for step in steps)
    stamp = f"FGP Planner {fgpcore.__version__}"
    assert stamp in report.html().decode() and stamp in latex_document("Lesson", steps)
    assert stamp in dict(report.sections()["Summary"]).values()


def test_the_working_gives_a_smooth_shapes_formula_and_a_quadratic_followers_conditions():
    shaped = fgpcore.load("zimmermann").preferring(goals={"f1": {"shape": "hyperbolic", "steepness": 4}})
    assert any(r"\tanh" in shown and "s = 4" in shown for step in steps_of(shaped) for shown in step.displays)
    assert any("concave in its own variables" in step.text for step in steps_of(market(), "stackelberg"))
