"""A Solver workbook means what its author sees: stored values, the saved plan, and notes on both."""

import datetime
import io
import zipfile
from random import Random

import openpyxl
import pytest
import xlwt
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.formula import ArrayFormula
from pytest import approx

import fgpcore
from fgpapp.studies.uncertain import made_uncertain
from fgpcore import InputError
from fgpcore.formats.excel_solver.write_back import caution, with_plan
from fgpcore.formats.files import read_problem, write_problem
from fgpcore.formats.workbooks import solver_model
from tests.programs import recalculated
from tests.solver_books import LIMITS, optimum, read, saved, stored_value, workshop

PRICES = {"G1": "Tables", "H1": 90, "G2": "Chairs", "H2": 60, "G3": "Benches", "H3": 10}
DATES = {"B9": datetime.date(2026, 1, 1), "C9": datetime.date(2026, 2, 1)}


@pytest.mark.parametrize(
    "cells",
    [
        {"C3": "=ROUND(G3,-1)", "G3": 94},
        PRICES | {"B3": "=VLOOKUP(B1,$G$1:$H$3,2,)", "C3": "=VLOOKUP(C1,$G$1:$H$3,2,)"},
        PRICES | {"B7": "=B2*IFERROR(VLOOKUP(B1,G1:H3,2,0),0)+C2*C3"},
        PRICES | {"B7": '=B2*_xlfn.XLOOKUP("Stools",G1:G3,H1:H3,60)+C2*_xlfn.XLOOKUP("T*",G1:G3,H1:H3,,2)'},
        {"D5": "=B5*SUMIF(B9:C9,A10,B2:C2)+C5*C2", "B9": "101", "C9": "102", "A10": "101"},
        {"D5": "=B5*SUMIF(B9:C9,TRUE,B2:C2)+C5*C2", "B9": True, "C9": 1},
        {"B7": "=B12+C13*90/48", "A12": 60, "A13": 48, "B12": "=Qty*Price", "C13": "=Qty*Price"},
        {"B7": "=60*_xlfn.SINGLE(Qty)+90*C2"},
        {"B9": ArrayFormula("B9:C9", "=B2:C2*B3:C3"), "B7": "=SUM(_xlfn.ANCHORARRAY(B9))"},
        {"D4": "=SUMPRODUCT(ThisRow,$B$2:$C$2)", "D5": "=SUMPRODUCT(ThisRow,$B$2:$C$2)"},
        DATES | {"D5": "=B5*SUMIF(B9:C9,B9,B2:C2)+C5*C2"},
        {"E4": "=SUM(Jan:Feb!A1)", "Jan!A1": 50, "Feb!A1": 70},
        {"E4": '=SUMIF(G:G,"wood",H:H)', "G1": "wood", "H1": 120, "XFD1048550": 1e-6},
        {"D4": "=SUMPRODUCT(B2:C2,OFFSET(D4,G1,-2,1,2))", "G1": 0},
    ],
)
def test_what_was_misread_or_refused(cells):
    names = {"Qty": "Plan!$B$2:$C$2", "Price": "Plan!$A$12:$A$13", "ThisRow": "Plan!$B1:$C1"}
    assert optimum(workshop(cells, names=names)) == approx(2160)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=100+7", "gives another value"),
        ("=STDEV(G1:G3)", "could not be followed"),
        ('=IF(G1,"a","b")', "another"),
    ],
)
def test_a_stored_value_overrules_a_formula_of_data_with_a_note(formula, words):
    problem = read(workshop({"E4": "=G9", "G9": formula}), stored_value("G9", 120), stored_value("E4", 120))
    assert fgpcore.solve(problem).goals["Profit (B7)"].value == approx(2160)
    assert sum(words in note and "Plan!G9" in note for note in problem.notes) == 1


def test_a_cell_on_the_way_is_checked_though_the_objective_agrees():
    book = workshop({"B2": 1, "G1": "=B2*60", "B7": "=G1-G1+SUMPRODUCT(B2:C2,B3:C3)"})
    with pytest.raises(InputError, match=r"cell G1.*gives 60, but the workbook shows 61"):
        read(book, stored_value("G1", 61), stored_value("B7", 60))


@pytest.mark.parametrize(
    ("cells", "rows"),
    [
        ({"B9": 1e30, "C9": 1e30}, [("B2:C2", "<=", "B9:C9")]),
        ({}, [("B8", "<=", "1E+30"), ("B8", ">=", "-1E+30")]),
        ({"B2": 8e307, "C2": 8e307}, []),
    ],
)
def test_huge_bounds_are_none_and_huge_saved_values_do_no_harm(cells, rows):
    assert optimum(workshop(cells, [*LIMITS, *rows])) == approx(2160)


@pytest.mark.parametrize(
    ("cells", "rows", "settings", "words"),
    [
        ({}, [], {"opt": "G9"}, "objective cell, Plan!G9, is empty"),
        ({}, [("B2:C2", "int", "integer")], {"rlx": 1}, "“Ignore integer constraints” is on"),
        ({"B2": 2.5}, [("B2:C2", "int", "integer")], {}, "2.5, which is not whole, in B2"),
        ({}, [], {"adj1": "G1:G2", "tol": 0.01}, "hidden setting solver_adj1 is not understood"),
    ],
)
def test_what_may_surprise_is_said(cells, rows, settings, words):
    assert any(words in note for note in read(workshop(cells, [*LIMITS, *rows], **settings)).notes)


def test_labels_keep_signs_and_numbered_headings_and_names_stay():
    signed = read(workshop({"B1": "d1-", "C1": "d1+"})).variables
    assert {name: own.label for name, own in signed.items()} == {
        "d1": "d1- (Plan!B2)",
        "d1_C2": "d1+ (Plan!C2)",
    }
    months = read(workshop({"A1": "Month", "B1": 1, "C1": 2})).variables
    assert months["Make_C2"].label == "Make, Month 2 (Plan!C2)"


def test_no_plan_is_worse_than_the_saved_one():
    """Market split: easy to check, and far too hard to solve in the time."""
    random = Random(0)
    picks, cells = [random.randint(0, 1) for _ in range(40)], {}
    for row in range(5):
        weights = [random.randrange(100) for _ in picks] + [
            (at == 2 * row) - (at == 2 * row + 1) for at in range(10)
        ]
        cells |= {f"{get_column_letter(at)}{row + 21}": weight for at, weight in enumerate(weights, 1)}
        cells[f"BA{row + 21}"] = f"=SUMPRODUCT(A20:AX20,A{row + 21}:AX{row + 21})"
        cells[f"BB{row + 21}"] = sum(pick * weight for pick, weight in zip(picks, weights, strict=False))
    cells |= {f"{get_column_letter(at)}20": pick for at, pick in enumerate(picks, 1)} | {
        "B7": "=SUM(AO20:AX20)"
    }
    rows = [("BA21:BA25", "=", "BB21:BB25"), ("A20:AN20", "bin", "binary")]
    problem = read(workshop(cells, rows, adj="A20:AX20", typ=2))
    for seconds in (0, 2):
        assert fgpcore.solve(problem, time_limit=seconds).goals["Profit (B7)"].value == 0
    assert b"saved_plan" not in write_problem(problem, ".toml")


def test_a_network_of_sumifs_is_within_the_limit_of_work():
    cells = {f"G{row}": f"n{row % 600}" for row in range(1, 3001)} | {"B7": "=SUM(H1:H3000)"}
    cells |= {f"J{row}": f'=SUMIF(G$1:G$3000,"n{row - 1}",H$1:H$3000)' for row in range(1, 601)}
    assert optimum(workshop(cells, [("J1:J600", "<=", 10)], adj="H1:H3000")) == approx(6000)


def test_ranges_are_counted_before_they_are_read():
    ranges = "+".join(f"SUM({get_column_letter(at)}1:{get_column_letter(at)}240000)" for at in range(7, 200))
    with pytest.raises(InputError, match=r"cell B7.*the limit of"):
        read(workshop({"B7": f"=B2+{ranges}"}))


def test_a_solver_model_in_the_old_format_says_what_to_do():
    book, stream = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("Plan").write(0, 0, "solver_adj")  # xlwt writes no names, and a name is stored as this is
    book.save(stream)
    with pytest.raises(InputError, match=r"save it as \.xlsx"):
        read_problem(stream.getvalue(), "shop.xls")


def written(data, change=lambda problem: problem):
    model = solver_model(data, "Plan")
    problem = change(model.problem("shop"))
    plan = fgpcore.solve(problem).variables
    return with_plan(data, model, problem, plan), caution(model, problem, plan)


def test_our_own_download_opens_again():
    book = workshop({"B2": 1, "C5": "=STDEV(G1:G2)", "G1": 4, "G2": 4})
    book.calculation.fullCalcOnLoad = False
    data = saved(book, stored_value("C5", 0))
    assert fgpcore.solve(read_problem(written(data)[0], "a.xlsx")).goals["Profit (B7)"].value == approx(2520)


def test_a_formula_in_a_decision_cell_goes_with_its_calculation_chain():
    shared = [
        ("<f>G2</f>", '<f t="shared" ref="B2:D2" si="0">G2</f>'),
        ("<f>[HI]2</f>", '<f t="shared" si="0"/>'),
    ]
    stream = io.BytesIO(saved(workshop({"B2": "=G2", "C2": "=H2", "D2": "=I2"}), *shared))
    with zipfile.ZipFile(stream, "a") as archive:
        archive.writestr("xl/calcChain.xml", '<calcChain><c r="B2" i="2"/></calcChain>')
    data, _ = written(stream.getvalue())
    assert "xl/calcChain.xml" not in zipfile.ZipFile(io.BytesIO(data)).namelist()
    sheet = openpyxl.load_workbook(io.BytesIO(data))["Plan"]
    assert [sheet[cell].value for cell in ("B2", "C2", "D2")] == [approx(12), approx(16), "=I2"]


@pytest.mark.slow
def test_a_plan_that_breaks_a_row_at_the_stored_numbers_says_so(tmp_path):
    def rough(problem):
        optimistic = problem.preferring(reading="optimistic")
        return made_uncertain(optimistic, [("parameter", "Wood_Available_E4")], 0.1)

    data, said = written(saved(workshop()), rough)
    assert "breaks Wood (D4) by 6" in said
    for each in (data, *recalculated([data], tmp_path)):
        assert "breaks Wood (D4)" in openpyxl.load_workbook(io.BytesIO(each)).worksheets[-1]["A1"].value
    again, said = written(data)
    assert not said and "meets every" in openpyxl.load_workbook(io.BytesIO(again)).worksheets[-1]["A1"].value
