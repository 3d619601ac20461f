"""What is said of a nonlinear model's plan, and by the export that cannot take one."""

import pytest
from pytest import approx

import fgpcore
from fgpcore.analysis.explaining import explained, forced, reasons
from fgpcore.formats import write_problem
from tests.support import model


@pytest.fixture(scope="module")
def solved():
    problem = model({"x": {}, "z": {"max": 3}}, "sqrt(x) - z^1.5 - z", {"room": "x + z <= 4"})
    return problem, fgpcore.solve(problem)


def test_a_price_is_the_slope_and_says_so(solved):
    result = explained(*solved)
    assert result.prices["room"]["g"].more == approx(0.25, rel=1e-3)
    assert any("slopes at this plan" in message for message in result.messages)


def test_an_unused_decision_counts_its_nonlinear_terms(solved):
    assert reasons(*solved, "g").zeros == ["z"]
    unit = forced(*solved, "g", "z")
    assert (unit.own, unit.cost) == approx((-2, 4 - 3**0.5), rel=1e-3)


def test_a_curve_has_no_coefficients_to_range():
    tables = {"sets": {"point": [1, 2, 3]}, "parameters": {"at[point]": [0, 1, 3], "gain[point]": [0, 2, 3]}}
    problem = model({"x": {}}, "curve(x, at, gain)", {"room": "x <= 2"}, **tables)
    assert not reasons(problem, fgpcore.solve(problem), "g").has_coefficient_ranges


def test_an_lp_file_names_the_term_that_it_cannot_take(solved):
    with pytest.raises(fgpcore.InputError, match=r"\.lp file cannot take this model.*sqrt\(x\)"):
        write_problem(solved[0], ".lp")
