import json
import subprocess

import pytest

import fgpcore
from fgpapp.studies.uncertain import made_uncertain
from fgpcore import InputError
from fgpcore.formulas import cut_of
from fgpcore.model.cells import numbers_of
from fgpcore.new_data import Questions, with_new_data
from tests.planners_books import A_MONTH_LATER, book, built, csv, guessed_model, supply
from tests.support import FGP, model


@pytest.fixture(scope="module")
def quarter():
    return built(guessed_model(supply()), 2)


def values(problem):
    return [goal.value for goal in fgpcore.solve(problem).goals.values()]


def test_next_month_equals_a_model_built_from_next_months_tables(quarter):
    update = with_new_data(quarter, [supply(A_MONTH_LATER)])
    assert update.member_sentences == ["The set month gains Apr and loses Jan."]
    assert update.moves[0][1:5] == ("demand", ("Spain", "Feb"), 210, 194)
    assert values(update.problem) == pytest.approx(values(built(guessed_model(supply(A_MONTH_LATER)), 2)))


def test_settings_carry_over_unless_their_member_leaves(quarter):
    settings = {"make": {"below_share": 0.1}, "make[Jan]": {"above": 5}}
    update = with_new_data(quarter.preferring(decisions=settings, alpha=0.7), [supply(A_MONTH_LATER)])
    assert list(update.problem.preferences.decisions) == ["make"] and update.problem.preferences.alpha == 0.7
    assert "Jan" in update.notes[-1]


@pytest.mark.parametrize(
    "file",
    [
        csv("Capacity (t).csv", "Name,Value\nporto,1\nLeeds,2\nGdańsk,3"),
        csv("export.csv", "Site;CAPACITY (t/month);Staff\nGdańsk;3;9\nPorto;1;9\nLeeds;2;9"),
        book(Sheet1=[["Capacity"], [], ["Plant", "Amount"], ["Leeds", 2], ["Gdańsk", 3], ["Porto", 1]]),
        book(Sheet1=[[None, "Leeds", "Gdańsk", "Porto"], ["Capacity", 2, 3, 1]]),
    ],
)
def test_the_name_may_come_from_the_file_a_heading_or_a_title(quarter, file):
    update = with_new_data(quarter, [file])
    assert update.replaced == ["capacity"]
    assert numbers_of(update.problem, "capacity") == {("Leeds",): 2, ("Gdańsk",): 3, ("Porto",): 1}


def test_a_table_may_be_turned_round(quarter):
    rows = [[None, "Porto", "Leeds", "Gdańsk"], ["Spain", 1, 2, 3], ["UK", 4, 5, None]]
    rows += [["France", 7, 8, 9], ["Germany", 1, 1, 1]]
    renewed = with_new_data(quarter, [book(Freight=rows)]).problem
    assert numbers_of(renewed, "freight")["Gdańsk", "Spain"] == 3
    assert "ship[Gdańsk,UK,Jan]" not in renewed.variables


def test_an_unknown_member_is_refused_unless_all_its_tables_come(quarter):
    with pytest.raises(InputError, match=r"“Lyon” is not a member of plant.*freight"):
        with_new_data(quarter, [csv("a.csv", "Plant,Capacity\nLeeds,1\nPorto,2\nLyon,3")])


@pytest.mark.parametrize(("corner", "a_to_b"), [("", 2), ("From", 2), ("To", 3), ("target \\ origin", 3)])
def test_a_grid_with_the_same_labels_on_both_sides_runs_from_rows_to_columns(corner, a_to_b):
    sets = {"origin": ["A", "B"], "target": ["A", "B"]}
    costs = {"cost[origin, target]": [[1, 1], [1, 1]]}
    problem = model({"x[origin, target]": {"max": 1}}, "sum(cost*x)", sets=sets, parameters=costs)
    renewed = with_new_data(problem, [csv("cost.csv", f"{corner},A,B\nA,0,2\nB,3,0")]).problem
    assert numbers_of(renewed, "cost")["A", "B"] == a_to_b


def test_two_tables_that_fit_are_refused_by_name_until_one_is_chosen(quarter):
    files = [csv(f"{n}.csv", f"Plant,Capacity\nLeeds,{n}\nGdańsk,700\nPorto,400") for n in (1, 2)]
    with pytest.raises(InputError, match=r"1\.csv.*2\.csv"):
        with_new_data(quarter, files, questions := Questions())
    answers = {"table:capacity": list(questions.asked[0].options)[1]}
    assert with_new_data(quarter, files, Questions(answers)).moves[0].after == 2


def test_a_rough_table_keeps_its_spreads_as_shares(quarter):
    update = with_new_data(made_uncertain(quarter, [("table", "demand")], 0.1), [supply(A_MONTH_LATER)])
    cut = cut_of(numbers_of(update.problem, "demand")["UK", "Apr"], 0.0)
    assert (cut.low, cut.likely, cut.high) == pytest.approx((369, 410, 451))
    assert "roughly known" in update.notes[-1]


@pytest.mark.slow
def test_from_python_and_from_the_command(quarter, tmp_path):
    fgpcore.save(quarter, path := tmp_path / "model.toml")
    (new := tmp_path / "next.xlsx").write_bytes(supply(A_MONTH_LATER).content)
    (other := tmp_path / "staff.csv").write_text("Team,Staff\nA,1\nB,2")
    run = subprocess.run(
        [*FGP, "solve", path, "--data", new, "--data", other, "--json"], capture_output=True, text=True
    )
    goals = json.loads(run.stdout)["goals"].values()
    assert [goal["value"] for goal in goals] == pytest.approx(values(fgpcore.load(path, data=[new])))
    assert "gains Apr" in run.stderr and "staff[team]" in run.stderr
    with pytest.raises(InputError, match="nothing there replaces"):
        fgpcore.load(path, data=[other])


@pytest.mark.slow
@pytest.mark.parametrize("command", ["solve", "explain"])
def test_a_command_says_once_that_a_number_was_kept(command, quarter, tmp_path):
    fgpcore.save(quarter, path := tmp_path / "model.toml")
    (new := tmp_path / "next.csv").write_text("Plant,Capacity\nLeeds,900\nGdańsk,700\nPorto,", "utf-8")
    run = subprocess.run([*FGP, command, path, "--data", new], capture_output=True, encoding="utf-8")
    assert (run.stdout + run.stderr).count("has no capacity for Porto") == 1
    assert "Nothing replaced" in run.stderr
