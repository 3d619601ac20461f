"""The manual's examples and figures are the product's own."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import fgpcore
from fgpcore.formats.files import read_problem
from fgpcore.methods.catalogue import METHODS
from tests.support import single, toml

DOCS = Path(__file__).parents[1] / "docs"
PAGES = sorted(path.name for path in DOCS.glob("*.md"))


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_the_coefficient_matrix_solves():
    text = page("file-format.md")
    rows = [
        row
        for row in text.split("### A coefficient matrix")[1].split("\n\n")[1].splitlines()
        if "---" not in row
    ]
    assert fgpcore.solve(read_problem("\n".join(rows).encode(), "matrix.csv")).status == "optimal"


@pytest.mark.parametrize(
    ("name", "stated"), [("file-format.md", 1), ("tables.md", 7), ("accuracy.md", 1), ("nonlinear.md", 2)]
)
def test_each_toml_example_solves_to_the_best_stated_before_it(name, stated):
    recipes = re.findall(r"(?:is ([\d.]+)\.\n\n)?```toml\n(.*?)```", page(name), re.DOTALL)
    assert sum(bool(best) for best, _ in recipes) >= stated
    for best, text in recipes:
        result = fgpcore.solve(toml(text))
        assert result.status == "optimal" and not result.doubts
        assert not best or next(iter(result.goals.values())).best == pytest.approx(float(best))


@pytest.mark.parametrize("name", [name for name in PAGES if "```console" in page(name)])
@pytest.mark.slow
def test_each_command_prints_the_lines_shown_under_it(name, tmp_path):
    """A block that follows "`NAME.EXT`:" is saved as that file, beside those of docs/example."""
    shutil.copytree(DOCS / "example", tmp_path, dirs_exist_ok=True)
    for file, text in re.findall(r"`(\w+\.\w+)`:\n\n```\w+\n(.*?)```", page(name), re.DOTALL):
        (tmp_path / file).write_text(text, encoding="utf-8")
    sessions = "".join(re.findall(r"```console\n(.*?)```", page(name), re.DOTALL))
    for step in sessions.split("$ fgp ")[1:]:
        arguments, *shown = step.splitlines()
        command = [sys.executable, "-m", "fgpapp.cli", *shlex.split(arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
        printed = done.stdout + done.stderr
        assert done.returncode == (3 if "This plan breaks" in step else 0), printed
        assert [line for line in shown if line.strip(" …") not in printed] == [], printed


@pytest.mark.parametrize("name", ["../README.md", *PAGES])
def test_each_link_leads_to_a_file_and_its_heading(name):
    prose = re.sub(r"```.*?```", "", page(name), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = (DOCS / name).parent / file if file else DOCS / name
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], file


def table_rows(name, heading):
    """The cells of the table whose first column has that heading, without their backticks."""
    lines = page(name).split(f"\n| {heading} |")[1].split("\n\n")[0].splitlines()[2:]
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]


def test_the_nonlinear_formulas_that_are_listed():
    for example, _ in table_rows("nonlinear.md", "Write"):
        assert single(example, "1 <= x <= 2", "1 <= y <= 2").is_nonlinear
    single("1.01^365*x + tri(1, 2, 3)^8*y")
    with pytest.raises(fgpcore.InputError):
        single("x^1001")


def test_the_tables_of_readings_limits_and_aggregates():
    supply, lesson = single("x", "x <= tri(240, 290, 360)", names="x"), fgpcore.load("first-lesson")
    for reading, _, *most in table_rows("methods.md", "Reading"):
        found = [fgpcore.solve(supply, reading=reading, alpha=alpha).variables["x"] for alpha in (0.5, 0.8)]
        assert found == approx([float(each) for each in most])
    for limits, _, worst in table_rows("methods.md", "`limits`"):
        assert f"${fgpcore.solve(lesson, limits=limits).goals['income'].worst:,.0f}" == worst
    for aggregate, _, *shares in table_rows("methods.md", "Aggregate"):
        met = fgpcore.solve(lesson, aggregate=aggregate, decisions={}).satisfactions
        assert [f"{share:.0%}" for share in met.values()] == shares


def test_the_example_of_a_need():
    result = fgpcore.solve(fgpcore.load("first-lesson"), goals={"income": {"need": 125000}})
    income = result.to_dict()["goals"]["income"]
    assert income["value"] >= 125000 - 0.01
    assert "from ${worst:,.0f} to ${best:,.0f}".format(**income["neutral_scale"]) in page("methods.md")


def test_the_python_pages_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", page("python.md"), re.DOTALL)), names)
    assert names["result"].has_plan and "Baseline" in (tmp_path / "board.html").read_text("utf-8")


def test_the_tutorials_and_lessons_satisfactions():
    lesson = fgpcore.load("first-lesson")
    for decisions, name in (
        ({"below": 40}, "tutorial.md"),
        ({}, "lesson-plan.md"),
    ):
        met = fgpcore.solve(lesson, decisions={"wheat": decisions}).satisfactions
        assert all(f"{share:.0%}" in page(name) for share in met.values())
    for need, has_plan in ((130000, True), (140000, False)):
        assert str(need) in page("tutorial.md")
        assert fgpcore.solve(lesson, goals={"income": {"need": need}}).has_plan == has_plan


def test_the_table_of_published_plans():
    rows = re.findall(r"^\| `([\w-]+)` \| \(.*\| ([\d.]+) \| ([\d.]+) \|$", page("methods.md"), re.MULTILINE)
    assert len(rows) == 5
    for sample, published, exact in rows:
        problem = fgpcore.load(sample)
        found = [
            fgpcore.solve(problem, method=m).min_satisfaction
            for m in (problem.document.published.method, "exact")
        ]
        assert found == approx([float(published), float(exact)], abs=6e-4)


def test_every_method_is_known_to_files_and_documented():
    assert [fgpcore.load("baky").preferring(method=name).preferences.method for name in METHODS] == [*METHODS]
    assert all(f"`{name}`" in page("methods.md") for name in METHODS)


def test_the_examples_of_a_smooth_shape_and_a_quadratic_follower():
    def solved(name, heading):
        return fgpcore.solve(toml(re.search(rf"{heading}.*?```toml\n(.*?)```", page(name), re.DOTALL)[1]))

    shared = solved("file-format.md", "### Smooth shapes")
    assert f"town gets {shared.variables['town']:.1f}," in page("file-format.md")
    assert f"is {shared.min_satisfaction:.0%} satisfied" in page("file-format.md")
    assert solved("methods.md", "## `stackelberg`").variables == approx({"tax": 16, "plain": 4, "fancy": 14})
