"""The `fgp` command, run as a user runs it."""

import json
import re
import socket
import subprocess
import sys

import pytest
from pytest import approx

import fgpcore
from fgpapp.cli.serving import is_loopback
from tests.support import FGP, FIXTURES

pytestmark = pytest.mark.slow
STUDY = FIXTURES / "study-format-1.fgpstudy"


def fgp(*arguments, code=0):
    run = subprocess.run(
        [sys.executable, "-m", "fgpapp.cli", *map(str, arguments)], capture_output=True, text=True
    )
    assert run.returncode == code, run.stderr
    assert "Traceback" not in run.stderr
    return run


def test_the_public_names():
    assert fgpcore.__all__ == [
        "InputError",
        "Problem",
        "Result",
        "compare",
        "evaluate",
        "explain",
        "load",
        "save",
        "solve",
        "sweep",
    ]


def test_samples_and_a_readable_solve():
    assert len(fgp("samples").stdout.splitlines()) == 2 + 14
    assert "Farmers gave up most" in fgp("solve", "first-lesson").stdout


def test_solve_as_json_with_flags():
    result = json.loads(
        fgp("solve", "osman", "--alpha", "0", "--aggregate", "maxmin", "--time-limit", "50", "--json").stdout
    )
    assert list(result)[:11] == [
        "format",
        "status",
        "gap",
        "method",
        "alpha",
        "variables",
        "goals",
        "min_satisfaction",
        "distance",
        "stages",
        "messages",
    ]
    assert list(result["goals"]["f11"]) == [
        "value",
        "satisfaction",
        "best",
        "worst",
        "min",
        "max",
        "neutral",
        "neutral_scale",
    ]
    assert (result["alpha"], result["min_satisfaction"]) == approx((0, 0.9043), abs=1e-4)


def test_no_plan_exits_3_with_json_alone():
    result = json.loads(fgp("solve", "kumar-rakshit", "--reading", "optimistic", "--json", code=3).stdout)
    assert (result["status"], result["variables"], result["gap"]) == ("unbounded", {}, None)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve osmn", "Did you mean “osman”"),
        ("solve baky --alpha 2", "--alpha: 2 is out of range"),
        ("solve baky --method exakt", "Did you mean “exact”"),
        ("solve osman --method baky-1", "does not apply"),
        ("sweep baky", "one setting"),
        ("sweep baky --alpha 0:2:1", "out of range"),
        ("sweep baky --rhs c9=0:1:1", "not a known constraint"),
        ("convert baky no/such/folder.csv", "cannot be written"),
        ("report baky -o out.pdf", ".html or .xlsx"),
    ],
)
def test_bad_input_exits_2(arguments, words):
    run = fgp(*arguments.split(), code=2)
    assert words in run.stderr and run.stdout == ""


def test_compare():
    results = {r["method"]: r for r in json.loads(fgp("compare", "saraj-sadeghi", "--json").stdout)}
    assert list(results) == ["exact", "pramanik-dey", "saraj-sadeghi", "kumar-rakshit", "osman"]
    assert results["exact"]["dominated"] is False and results["saraj-sadeghi"]["variables"] == approx(
        {"x1": 0.86, "x2": 4}
    )
    assert "baky-1 does not apply" in fgp("compare", "saraj-sadeghi").stdout


def test_sweep_on_local_processes(tmp_path):
    results = json.loads(
        fgp("sweep", "first-lesson", "--alpha", "0:1:0.25", "--json", "--csv", tmp_path / "a.csv").stdout
    )
    assert [result["alpha"] for result in results] == [0, 0.25, 0.5, 0.75, 1]
    assert results[1]["variables"] == approx(
        fgpcore.solve(fgpcore.load("first-lesson"), alpha=0.25).variables
    )
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 6
    assert "infeasible" in fgp("sweep", "first-lesson", "--rhs", "land=0:100:100").stdout


def test_convert_and_report(tmp_path):
    fgp("convert", "baky", tmp_path / "baky.xlsx")
    fgp("report", tmp_path / "baky.xlsx", "-o", tmp_path / "baky.html")
    assert "0.8484" in (tmp_path / "baky.html").read_text().split("<script>")[0]
    fgp("report", STUDY, "-o", tmp_path / "study.html")
    assert "Round 2 was accepted by every decision maker" in (tmp_path / "study.html").read_text()


def test_serve_explains_a_taken_port_and_an_unusable_folder(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "another --port"
            in fgp("serve", "--port", taken.getsockname()[1], "--data-dir", tmp_path, code=2).stderr
        )
    (tmp_path / "file").touch()
    assert "data folder" in fgp("serve", "--data-dir", tmp_path / "file" / "inside", code=2).stderr


def test_only_loopback_counts_as_this_machine():
    assert [
        is_loopback(host) for host in ("127.0.0.1", "localhost", "::1", "0.0.0.0", "planner.example")
    ] == [True] * 3 + [False] * 2


def test_the_version_and_the_route():
    printed = subprocess.run([*FGP, "--version"], capture_output=True, text=True).stdout
    assert printed == f"FGP Planner {fgpcore.__version__}\n"
    done = subprocess.run(
        [*FGP, "solve", "first-lesson", "--json", "--verbose"], capture_output=True, text=True
    )
    assert json.loads(done.stdout)["status"] == "optimal"
    assert re.search(r"\d\.\d{3} s +generalised Dinkelbach\n +\d\.\d{3} s +HiGHS", done.stderr)


def test_build_asks_and_then_writes(tmp_path):
    hours, out = tmp_path / "hours.csv", tmp_path / "plan.toml"
    hours.write_text("Worker,Cut,Weld\nAnn,5,3\nBob,2,x\n")
    asked = json.loads(fgp("build", hours, "-o", out, "--json", code=2).stdout)
    assert [question["id"] for question in asked["questions"]] == ["each_worker", "each_item"]
    assert not out.exists()
    assert "not an option" in fgp("build", hours, "-o", out, "--answer", "each_item=x", code=2).stderr
    answers = ["--answer", "each_item=1", "--answer", f"each_worker={asked['questions'][0]['options'][0]}"]
    told = json.loads(fgp("build", hours, "-o", out, "--json", *answers).stdout)
    assert (told["questions"], told["unused"]) == ([], []) and "Each item gets exactly one." in told[
        "sentences"
    ]
    assert fgpcore.solve(fgpcore.load(out)).goals["cost"].value == approx(5)
