"""Tables over sets in workbooks, CSV and pandas, as people lay them out."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fgpcore
from fgpapp.reports.templates import tables_template
from fgpcore import InputError
from fgpcore.formats.files import read_problem, write_problem
from fgpcore.formats.read_back import differences
from fgpcore.formats.spreadsheets.csv_files import write_csv
from fgpcore.formats.spreadsheets.workbook_writer import SheetToWrite, write_workbook
from tests.table_models import plants, twins

MODEL = {
    "Variables": [["Variable"], ["ship[plant, market]"]],
    "Goals": [["Goal", "Direction", "Formula"], ["freight", "Min", "sum(cost*ship)"]],
    "Constraints": [
        ["Constraint", "Formula"],
        ["supply[plant]", "sum(ship) <= capacity"],
        ["sales[market]", "sum(ship) >= demand"],
    ],
}
LISTS = {
    "Plants": [["Plant", "Capacity", "Manager"], ["North", 50, "A"], ["South", 60, "B"]],
    "Demand": [["market", "Value"], ["Coast", 30], ["Lake Town", 45], ["Hills", 20]],
}
ROWS = [["North", 2, 4, 5], ["South", 6, 3, 1]]
MARKETS = ["Coast", "Lake Town", "Hills"]
LEAST = 30 * 2 + 5 * 4 + 40 * 3 + 20 * 1


def book(**sheets):
    made = (
        SheetToWrite(title, "", [str(cell or "") for cell in rows[0]], rows[1:])
        for title, rows in (MODEL | LISTS | sheets).items()
    )
    return read_problem(write_workbook(made), "a.xlsx")


def least(problem):
    return next(iter(fgpcore.solve(problem).goals.values())).value


@pytest.mark.parametrize(
    "sheets",
    [
        {"Any": [["cost[plant, market]"], [None, *MARKETS], *ROWS]},
        {"Any": [["cost[plant, market]", *MARKETS], *ROWS]},
        {"Cost": [["plant \\ market", *MARKETS], *ROWS]},
        {"Cost": [["Freight per tonne, in dollars"], [], ["Plant", *MARKETS], *ROWS]},
        {
            "Cost": [
                [None, *MARKETS, "Total"],
                *([*row, sum(row[1:])] for row in ROWS),
                ["Total", 8, 7, 6, 21],
            ]
        },
        {
            "Any": [
                ["cost[plant, market]"],
                [None, "north", "SOUTH"],
                *zip(MARKETS, ROWS[0][1:], ROWS[1][1:], strict=True),
            ]
        },
        {
            "Any": [
                ["market", "plant", "cost"],
                *([m, row[0], c] for row in ROWS for m, c in zip(MARKETS, row[1:], strict=True)),
            ]
        },
        {
            "Cost": [
                ["plant", "market", "value"],
                *([None if at else row[0], m, row[at + 1]] for row in ROWS for at, m in enumerate(MARKETS)),
            ]
        },
        {
            "Plants": [["x"]],
            "Any": [
                ["cost[plant, market]", None, None, None, None, "capacity[plant]"],
                [None, *MARKETS, None, "North", 50],
                [*ROWS[0], None, "South", 60],
                ROWS[1],
            ],
        },
        {"Demand": [["demand[market]"], MARKETS, [30, 45, 20], [], ["cost"], [None, *MARKETS], *ROWS]},
    ],
)
def test_layouts(sheets):
    problem = book(**sheets)
    assert (len(problem.variables), least(problem)) == (6, approx(LEAST))


def test_low_likely_and_high_as_columns_or_as_three_grids():
    grids = [
        row
        for shift, role in ((-1, "low"), (0, "likely"), (2, "high"))
        for row in (
            [f"cost[plant, market] {role}"],
            [None, *MARKETS],
            *([r[0], *(c + shift for c in r[1:])] for r in ROWS),
            [],
        )
    ]
    problem = book(
        Any=grids,
        Demand=[
            ["market", "Low", "Likely", "High"],
            ["Coast", 25, 30, 40],
            ["Lake Town", None, 45, None],
            ["Hills", 20, 20, 22],
        ],
    )
    assert problem.objectives[0].numerator["ship[South,Coast]",].cut(0)[:2] == (5, 8)
    assert problem.layout.by_row["sales[Coast]"].body[()].cut(0)[:2] == (-40, -25)
    assert not problem.layout.by_row["sales[Lake Town]"].is_fuzzy


def test_one_csv_file_with_tables_below_the_formulas():
    rows = [row for title, table in MODEL.items() for row in ([f"[{title}]"], *table, [])]
    rows += [
        ["cost[plant, market]"],
        [None, *MARKETS],
        *ROWS,
        [],
        ["Table capacity[plant]"],
        ["North", 50],
        ["South", 60],
        [],
        *LISTS["Demand"],
    ]
    rows[-4] = ["market", "demand"]
    assert least(read_problem(write_csv(rows), "a.csv")) == approx(LEAST)


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        (
            {"Cost": [[None, *MARKETS], ROWS[0], ["South", 6, None, 1]]},
            ["cost[South,Lake Town], which is empty", "cell C2"],
        ),
        ({"Cost": [[None, *MARKETS], ROWS[0], ["South", 6, "n/a", 1]]}, ["sheet “Cost”, cell C3"]),
        ({"Cost": [[None, *MARKETS], *ROWS, ROWS[0]]}, ["given twice", "cell B4"]),
        (
            {"Cost": [[None, *MARKETS], *ROWS], "Sets": [["Set", "Members"], ["plant", "North, Sud"]]},
            ["“South” is not a member of plant", "cell A3"],
        ),
        ({"Cost": [[None, "a", "b"], ["c", 1, 2]]}, ["which sets", "cost[plant, market]"[1:]]),
    ],
)
def test_mistakes_are_named_by_their_cell(sheets, words):
    with pytest.raises(InputError) as caught:
        book(**sheets)
    assert all(word in str(caught.value) for word in words), str(caught.value)


def test_brackets_in_a_workbook_without_sets_are_part_of_the_name():
    rows = [["Variable", "Max"], ["x[a]", 4], [], ["Goal", "Direction", "Formula"], ["g", "max", "x_a"]]
    assert list(read_problem(write_csv(rows), "a.csv").variables) == ["x_a"]


AWKWARD = plants(
    sets={
        "market": ["Coast", "Hills", "Lake Town"],
        "odd": ["=1+1", "Portland, OR", "1 to 3", "Total", "007"],
        "twin": "odd",
    },
    parameters={
        "toll[odd, twin]": {
            "values": {"Total": {"007": "trap(1, 2, 3, 4)"}, "=1+1": {"Portland, OR": -1e-7}},
            "empty": 0,
            "times": 2,
        },
        "value[odd]": [1, 2, "", 4, "tri(1, 2, 3)"],
        "top[plant]": [50, 60],
    },
    variables={"make[plant, month]": {"max": "top"}},
    constraints={
        "mix[market]": {
            "formula": "sum(ship[North]) / sum(ship) >= 0.01*toll[Total, 007]",
            "owner": "North",
            "label": "Mix",
        },
        "reserve[North,3]": "stock >= 6",
    },
    preferences={
        "aggregate": "blend",
        "fairness": 0.3,
        "decisions": {"run": {"below": "20%", "priority": 2}, "run[North]": {"above": 1}},
        "goals": {"earnings": {"shape": "s-curve"}, "cost": {"points": [[4000, 0], [3500, 0.8], [3000, 1]]}},
        "constraints": {"sales": {"tolerance": 2}, "line[North, 1]": {"tolerance": 1, "weight": 3}},
    },
)


@pytest.mark.parametrize("suffix", [".toml", ".xlsx", ".csv"])
def test_nothing_is_lost_in_any_format(suffix):
    for problem in (
        fgpcore.load(AWKWARD),
        twins(1)[0],
        fgpcore.load("district-crops"),
        fgpcore.load("model-t"),
    ):
        copy = read_problem(write_problem(problem, suffix), f"a{suffix}")
        assert list(differences(problem, copy)) == [] and copy.preferences == problem.preferences


def test_a_file_is_written_in_the_oldest_format_that_holds_it():
    first_lines = [
        write_problem(fgpcore.load(name), ".toml").split(b"\n")[0] for name in ("baky", "supply-network")
    ]
    assert first_lines == [b"format = 1", b"format = 2"]


def test_the_template_solves():
    assert fgpcore.solve(read_problem(tables_template(), "a.xlsx")).status == "optimal"


TRANSPORT = {
    "variables": {"ship[plant, market]": {}},
    "decision_makers": [{"name": "Planner", "controls": ["ship"], "minimize": {"freight": "sum(cost*ship)"}}],
    "constraints": {"supply[plant]": "sum(ship) <= capacity", "sales[market]": "sum(ship) >= demand"},
}
COST = pd.DataFrame(
    [row[1:] for row in ROWS], pd.Index(["North", "South"], name="plant"), pd.Index(MARKETS, name="market")
)
OTHERS = {"capacity[plant]": {"North": 50, "South": 60}, "demand": pd.Series([30, 45, 20], COST.columns)}


@pytest.mark.parametrize("cost", [COST, COST.T, COST.stack(), COST.T.stack().rename("cost").reset_index()])
def test_pandas_objects_give_tables_and_members(cost):
    result = fgpcore.solve(fgpcore.load(TRANSPORT, data={"cost[plant, market]": cost} | OTHERS))
    table = result.table("ship")
    assert (table * COST).sum().sum() == approx(LEAST) and (table.index.name, table.columns.name) == (
        "plant",
        "market",
    )
    assert "Lake Town" in result._repr_html_()


@pytest.mark.slow
def test_data_replaces_a_files_table(tmp_path):
    (path := tmp_path / "a.toml").write_bytes(write_problem(fgpcore.load(plants()), ".toml"))
    demand = pd.DataFrame(np.full((3, 4), 10), ["Hills", "Coast", "Lake Town"], range(1, 5))
    table = fgpcore.solve(fgpcore.load(path, data={"demand": demand})).table("ship")
    assert table.groupby("market").sum().to_numpy() == approx(np.full((3, 4), 10))
    assert np.isnan(table.loc[("South", "Coast"), 1])
    with pytest.raises(InputError, match="Did you mean “demand”"):
        fgpcore.load(path, data={"demnad": 5})
    with pytest.raises(InputError, match="“Moon” is not a member of market"):
        fgpcore.load(path, data={"demand": demand.rename({"Hills": "Moon"})})
