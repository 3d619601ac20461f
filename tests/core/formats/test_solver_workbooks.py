"""Excel Solver's models: each function that is followed, each way of storing one, and writing a plan back."""

import io
import math
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from pytest import approx

import fgpcore
from fgpcore import InputError
from fgpcore.formats.excel_solver.model import Party
from fgpcore.formats.excel_solver.references import Address
from fgpcore.formats.excel_solver.write_back import with_plan
from fgpcore.formats.files import read_problem
from fgpcore.formats.workbooks import solver_model
from tests.programs import recalculated
from tests.solver_books import LIMITS, WORKSHOP, add_model, optimum, read, saved, stored_value, workshop

PRICES = {"Data!A1": "Chairs", "Data!B1": 60, "Data!A2": "Tables", "Data!B2": 90, "G1": "x", "G2": "y"}


@pytest.mark.parametrize(
    "formula",
    [
        "=B2*B3+C2*C3",
        "=+B3*B2--C3*C2",
        "=(B2*120+C2*180)/2",
        "=6000%*B2+-3^2*10*C2",  # in a spreadsheet, the minus binds first
        "=SUM(B2*B3,C2*C3,A2:A3)",
        "=60*SUM(2:2)+30*C2",
        "=SUMPRODUCT(B2:C2*B3:C3)",
        "=SUMPRODUCT(B2:C2,{60,90})",
        '=SUMPRODUCT(--(B1:C1="chairs"),B2:C2)*60+90*C2',
        '=60*SUMIF(B1:C1,"Ch*",B2:C2)+90*SUMIF(B3:C3,">60",B2:C2)',
        '=60*SUMIFS(B2:C2,B1:C1,B1,B3:C3,"<"&C3)+90*SUMIFS(B2:C2,B1:C1,"<>Chairs")',
        "=MMULT(B2:C2,Data!B1:B2)",
        "=SUMPRODUCT(TRANSPOSE(B2:C2),Data!B1:B2)",
        "=INDEX(B2:C3,1,1)*INDEX(B3:C3,1)+SUM(INDEX(B2:C2,0,2))*C3",
        '=B2*VLOOKUP(B1,Data!A1:B2,2,FALSE)+C2*HLOOKUP("tables",B1:C3,3,0)',
        "=B2*INDEX(Data!B:B,MATCH(B1,Data!A:A,0))+C2*LOOKUP(C1,Data!A1:A2,Data!B1:B2)",
        "=B2*_xlfn.XLOOKUP(B1,Data!A1:A2,Data!B1:B2)+CHOOSE(2,0,C2)*90",
        "=IF(B3>0,B2*MAX(B3,1),1/0)+C2*ROUND(89.5,0)",
        "=SUMPRODUCT(plan,margins)*one",
        "=AVERAGE(B2*120,C2*180)+PRODUCT(B2,0)",
    ],
)
def test_each_spelling_of_the_profit_gives_its_optimum(formula):
    names = {"plan": "Plan!$B$2:$C$2", "margins": "Plan!$B$3:$C$3", "one": "1"}
    assert optimum(workshop(PRICES | {"B7": formula}, names=names)) == approx(2160)


@pytest.mark.parametrize(
    ("formula", "direction", "value"),
    [
        ("=(B2-30)^2+POWER(C2,2)", 2, 36),
        ("=SUMSQ(B2:C2)", 1, 576),
        ("=SUMPRODUCT(B2:C2,B3:C3)/(D4+10)", 1, 1440 / 58),
        ("=1+C2/(B2+1)", 1, 21),
    ],
)
def test_quadratics_and_ratios(formula, direction, value):
    assert optimum(workshop({"B7": formula}, typ=direction)) == approx(value, rel=1e-4)


def test_shared_and_array_formulas():
    shared = [
        (r"<f>SUMPRODUCT\(B4", '<f t="shared" ref="D4:D5" si="0">SUMPRODUCT(B4'),
        (r"<f>SUMPRODUCT\(B5[^<]*</f>", '<f t="shared" si="0"/>'),
    ]
    assert optimum(workshop(), *shared) == approx(2160)
    array = {"D4": ArrayFormula("D4:D5", "=MMULT(B4:C5,TRANSPOSE(B2:C2))"), "D5": 0}
    assert optimum(workshop(array)) == approx(2160)


@pytest.mark.parametrize(
    ("cells", "rows", "settings", "value"),
    [
        ({}, LIMITS, {"adj": "B2,C2"}, 2160),
        ({"B2": None, "C2": None}, LIMITS, {}, 2160),
        ({}, [*LIMITS, ("B2", "<=", 1), ("#REF!", "<=", "#REF!")], {"num": 1}, 2160),
        ({}, [("D4:D5", "<=", "E5")], {}, 1920),
        ({}, [("D4:D5", "<=", 96)], {}, 1920),
        ({}, [("D4", "<=", "E4"), ("D5", "<=", "2*E5-96")], {}, 2160),
        ({}, [("D4", "<=", "wood"), ("D5", "<=", "E5")], {}, 2160),
        ({}, [*LIMITS, ("C2", "<=", "B2")], {}, 150 * 96 / 7),
        ({"G1": 120, "H1": 96}, [("D4:D5", "<=", "G1:H1")], {}, 2160),
        ({}, [*LIMITS, ("B2", "=", 3)], {}, 1890),
        ({"E5": 97}, [*LIMITS, ("B2:C2", "int", "integer")], {}, 2160),
        ({"E5": 97}, [*LIMITS, ("B2:C2", "int", "integer")], {"rlx": 1}, 2170),
        ({}, [*LIMITS, ("B2:C2", "bin", "binary")], {}, 150),
        ({}, LIMITS, {"typ": 2}, 0),
        ({}, [*LIMITS, ("B2", ">=", -5)], {"typ": 2, "neg": 1}, -300),
        ({}, [*LIMITS, ("B7", ">=", -7)], {"typ": 2, "neg": 2}, -7),
        ({}, [*LIMITS, ("B7", ">=", -7)], {"typ": 2, "neg": 0}, -7),
        ({}, LIMITS, {"typ": 3, "val": 1000}, 1000),
    ],
)
def test_the_ways_in_which_a_model_is_stored(cells, rows, settings, value):
    assert optimum(workshop(cells, rows, {"wood": "Plan!$E$4"}, **settings)) == approx(value)


def test_a_model_with_no_objective_gets_a_plan_that_meets_it():
    plan = fgpcore.solve(read(workshop(rows=[("D4:D5", "=", "E4:E5")], opt=None))).variables
    assert plan == approx({"Chairs": 12, "Tables": 16})


def test_labels_name_everything_and_data_stays_data():
    problem = read(workshop({"B2": 12, "C2": 16, "E4": "=2*G4", "F4": "Logs", "G4": 60}))
    assert problem.variables["Chairs"].label == "Chairs (Plan!B2)"
    assert [row.name for row in problem.constraints] == ["Wood (D4)", "Hours (D5)"]
    assert problem.parameters["Logs_G4"] == 60 and problem.parameters["Margin_Tables_C3"] == 90
    assert "The plan saved in the workbook gives Profit (B7) = 2,160." in problem.notes


def test_a_changed_datum_reaches_the_cells_computed_from_it(tmp_path):
    workshop({"E4": "=2*G4", "F4": "Logs", "G4": 60}).save(tmp_path / "a.xlsx")
    result = fgpcore.solve(fgpcore.load(tmp_path / "a.xlsx", data={"Logs_G4": 48}))
    assert result.goals["Profit (B7)"].value == approx(1920)


def test_stored_values_are_checked_and_stand_in_for_what_no_decision_affects():
    cells = {"B2": 1, "C2": 1, "E4": "=NPV(0,100,20)", "E5": "=[1]Other!A1"}
    data = [stored_value("E4", 120), stored_value("E5", 96)]
    assert optimum(workshop(cells), *data, stored_value("B7", 150)) == approx(2160)
    with pytest.raises(InputError, match=r"cell B7.*gives 150, but the workbook shows 151"):
        read(workshop(cells), *data, stored_value("B7", 151))


def test_a_constraint_that_no_decision_affects_is_pointed_out():
    assert any("Plan!D5, which no decision cell affects" in note for note in read(workshop({"D5": 9})).notes)


def test_one_of_several_models_is_chosen(tmp_path):
    book = workshop({f"Dry year!{cell}": value for cell, value in (WORKSHOP | {"E4": 96}).items()})
    add_model(book["Dry year"])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"“Plan” and “Dry year”.*a\.xlsx#Plan"):
        fgpcore.load(tmp_path / "a.xlsx")
    assert fgpcore.solve(fgpcore.load(f"{tmp_path}/a.xlsx#Dry year")).goals["Profit (B7)"].value == approx(
        1920
    )


@pytest.mark.parametrize(
    ("cells", "rows", "message"),
    [
        ({"B7": "=MAX(INT(B2),1)"}, LIMITS, "cell B7.*INT"),
        ({"B7": "=B8+1", "B8": "=IF(B2>0,1,0)"}, LIMITS, "cell B8.*comparison"),
        ({"B7": "=STDEV(B2:C2)"}, LIMITS, "cell B7.*STDEV"),
        ({"B7": "=IFERROR(B2/C2,0)"}, LIMITS, "cell B7.*IFERROR to a division"),
        ({"B7": "=B2+STDEV(OFFSET(B3,-1,0,1,2))"}, LIMITS, "cell B7.*STDEV"),
        ({"B7": "=B2*VLOOKUP(3,B3:C5,2)"}, LIMITS, "cell B7.*not sorted"),
        ({"B7": '=INDIRECT("R2C2",FALSE)'}, LIMITS, "cell B7.*INDIRECT"),
        ({"B7": "=VLOOKUP(B2,B3:C5,2)"}, LIMITS, "cell B7.*VLOOKUP"),
        ({"B7": "=B2*[1]Other!A1"}, LIMITS, "cell B7.*another workbook"),
        ({"B7": "=B8+B2", "B8": "=B7"}, LIMITS, "depends on itself"),
        ({"B7": "=B2+SUM(G1:XFC1000000)"}, LIMITS, "cell B7.*the limit is"),
        ({"B7": "=B2+"}, LIMITS, "cell B7"),
        ({}, [("B2:C2", "different", "")], "constraint 1.*all different"),
        ({}, [("#REF!", "<=", 1)], "constraint 1.*no longer there"),
        ({}, [("D4:D5", "<=", "E3:E5")], "2 cells are compared with 3"),
    ],
)
def test_what_cannot_be_followed_is_refused_by_its_place(cells, rows, message):
    with pytest.raises(InputError, match=message):
        read(workshop(cells, rows))


def test_a_long_chain_of_cells():
    chain = {"G1": "=B2*B3"} | {f"G{row}": f"=G{row - 1}+0" for row in range(2, 3001)}
    assert optimum(workshop(chain | {"B7": "=G3000+C2*C3"})) == approx(2160)


@pytest.fixture
def written_back():
    data = saved(workshop({"C2": None, "B9": "=SIN(B2)", "G1": "<b>&"}))
    model = solver_model(data, "Plan")
    parties = [
        Party("Owner", goals={Address("Plan", 7, 1): "maximize"}),
        Party("Shop", [Address("Plan", 2, 1)], {Address("Plan", 8, 1): "maximize"}),
    ]
    problem = model.problem("shop", parties)
    result = fgpcore.solve(problem)
    return data, with_plan(data, model, problem, result.variables), result


def values_in(data):
    sheet = openpyxl.load_workbook(io.BytesIO(data), data_only=True)["Plan"]
    return [sheet[cell].value for cell in ("B2", "C2", "B7", "B8", "B9")]


def test_a_plan_is_written_back_and_all_else_stays(written_back):
    before, after, result = written_back
    assert values_in(after) == [
        result.variables["Chairs"],
        result.variables["Tables"],
        *map(approx, (g.value for g in result.goals.values())),
        None,
    ]
    old, new = (zipfile.ZipFile(io.BytesIO(data)) for data in (before, after))
    assert {name for name in old.namelist() if old.read(name) != new.read(name)} <= {
        "xl/workbook.xml",
        "xl/worksheets/sheet2.xml",
    }
    assert old.namelist() == new.namelist() and b'fullCalcOnLoad="1"' in new.read("xl/workbook.xml")
    old, new = (
        {
            cell.coordinate: cell.value
            for row in openpyxl.load_workbook(io.BytesIO(data))["Plan"]
            for cell in row
        }
        for data in (before, after)
    )
    assert {cell for cell in new if old[cell] != new[cell]} == {"B2", "C2"}


@pytest.mark.slow
def test_libreoffice_recalculates_it_to_our_values(written_back, tmp_path):
    _, after, result = written_back
    plan = [result.variables["Chairs"], result.variables["Tables"]]
    assert values_in(*recalculated([after], tmp_path)) == approx(
        [*plan, *(goal.value for goal in result.goals.values()), math.sin(plan[0])]
    )


def test_a_workbook_that_has_lost_its_solver_settings_says_so():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["Microsoft Excel 16.0 Answer Report"], [], ["Constraints"], [None, "Cell", "Name"]):
        book.active.append(row)
    book.save(stream)
    with pytest.raises(InputError, match="Solver's own settings are missing"):
        read_problem(stream.getvalue(), "shop.xlsx")


@pytest.mark.parametrize(
    ("profit", "of"),
    [
        ("=60*B2+90*C2-40*MAX(0,B2-10,C2-12)", lambda b, c: 60 * b + 90 * c - 40 * max(0, b - 10, c - 12)),
        ("=MIN(B2:C2)*B3-ABS(B2-2*C2)", lambda b, c: 60 * min(b, c) - abs(b - 2 * c)),
        ("=SUMPRODUCT(ABS(B2:C2-B4:C4))", lambda b, c: abs(b - 2) + abs(c - 6)),
        ("=MAX(MIN(B2,C2+3),ABS(C2-E5/4))", lambda b, c: max(min(b, c + 3), abs(c - 24))),
    ],
)
def test_min_max_and_abs_of_decisions_agree_with_brute_force(profit, of):
    book = workshop({"B7": profit, "B2": 3, "C2": 5}, [*LIMITS, ("B2:C2", "int", "integer")])
    plans = [(b, c) for b in range(25) for c in range(21) if 2 * b + 6 * c <= 120 and 4 * b + 3 * c <= 96]
    assert optimum(book, stored_value("B7", of(3, 5))) == pytest.approx(max(of(*plan) for plan in plans))
