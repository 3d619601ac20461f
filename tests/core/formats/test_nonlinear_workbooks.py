"""Solver models with roots, logarithms, powers and sums of ratios. The optima are by hand."""

import io
import math

import openpyxl
import pytest
from pytest import approx

import fgpcore
from fgpcore import InputError
from fgpcore.formats import write_problem
from fgpcore.formats.excel_solver.write_back import with_plan
from fgpcore.formats.workbooks import solver_model
from tests.solver_books import optimum, read, saved, workshop

BOX = [("B2:C2", ">=", "1"), ("B2:C2", "<=", "4")]


@pytest.mark.parametrize(
    ("formula", "direction", "value"),
    [
        ("=SQRT(B2)+EXP(-C2)", 1, 2 + math.exp(-1)),
        ("=LN(B2)+LOG(25*C2)+LOG(B2,2)+LOG10(C2/4)", 1, math.log(4) + 4),
        ("=-B2^4+C2^0.5^3", 1, 256 + 8),
        ("=POWER(2,B2)-PRODUCT(B2,C2,C2)", 1, 12),
        ("=4/B2+B2+9/C2+C2", 2, 10),
        ("=MAX(B2*C2,8/B2)+ABS(SQRT(C2)-1)", 2, math.sqrt(8)),
    ],
)
def test_a_nonlinear_objective_reaches_its_optimum(formula, direction, value):
    assert optimum(workshop({"B7": formula}, BOX, typ=direction)) == approx(value, rel=1e-4)


def test_a_nonlinear_constraint_holds_and_the_plan_is_written_back():
    data = saved(workshop({"B7": "=LN(B2)+LN(C2)", "B8": "=SQRT(SUMSQ(B2:C2))"}, [("B8", "<=", "2")]))
    model = solver_model(data, "Plan")
    problem = model.problem("shop")
    written = with_plan(data, model, problem, fgpcore.solve(problem).variables)
    sheet = openpyxl.load_workbook(io.BytesIO(written), data_only=True)["Plan"]
    assert [sheet[cell].value for cell in ("B2", "B7", "B8")] == approx([2**0.5, math.log(2), 2], rel=1e-3)
    assert b"format = 4" in write_problem(problem, ".toml")


def test_a_label_never_hides_a_function():
    book = workshop({"B1": "Exp", "C1": "Log", "B7": "=EXP(B2)+LN(C2)"}, BOX)
    assert optimum(book) == approx(math.exp(4) + math.log(4), rel=1e-4)
    assert list(read(workshop({"B1": "Exp"})).variables) == ["Exp", "Tables"]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("=IFERROR(LN(B2),0)", "applies IFERROR to"),
        ("=IFERROR(1/B2+1/C2,0)", "applies IFERROR to"),
        ("=(-2)^B2", "raises 0 or less"),
        ("=SIN(B2)", "restate it with arithmetic, powers, SQRT"),
    ],
)
def test_what_cannot_be_followed_is_refused_by_its_cell(formula, cause):
    with pytest.raises(InputError, match=f"B7.*{cause}"):
        read(workshop({"B7": formula}, BOX))
