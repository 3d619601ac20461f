"""The route for large leader-follower models, tried on small ones in awkward units."""

import pytest
from pytest import approx

import fgpcore
from fgpcore.methods import solve_fully
from fgpcore.solvers.algorithms import best_replies
from tests.support import Case, plan


@pytest.mark.parametrize("most_rows", [-1, 30])
@pytest.mark.parametrize(("x_unit", "y_unit"), [(1, 1), (1e-6, 1e6), (1, 1e3), (1e5, 1e-4)])
def test_in_mixed_units(monkeypatch, most_rows, x_unit, y_unit):
    """The follower takes all the y that it can. With x = 3, the second row then stops it at 8/3."""
    monkeypatch.setattr(best_replies, "_MOST_ROWS", most_rows)
    x, y = f"(x / {x_unit:.9f})", f"(y / {y_unit:.9f})"
    document = {
        "variables": {"x": {"max": 3 * x_unit}, "y": {"max": 12 * y_unit}},
        "decision_makers": [
            {"name": "Leader", "controls": ["x"], "maximize": {"a": f"9*{x} - 3*{y}"}},
            {"name": "Follower", "controls": ["y"], "maximize": {"b": y}},
        ],
        "constraints": {"first": f"9*{y} - {x} <= 31", "second": f"8*{x} + 6*{y} <= 40"},
    }
    solved, expected = (
        solve_fully(fgpcore.load(document).preferring(method="stackelberg")),
        [3 * x_unit, 8 / 3 * y_unit],
    )
    assert solved.result.status == "optimal" and plan(solved.result) == approx(expected)
    assert solved.run.stages[0].answer.route[0] == (
        "optimality conditions" if most_rows < 0 else "branching on best replies"
    )


@pytest.mark.parametrize("seed", range(10))
def test_both_routes_agree(monkeypatch, seed):
    case = Case.random(seed, "linear", size=4, goals=2)
    values = [fgpcore.solve(case.problem(), method="stackelberg").goals["g0"].value]
    monkeypatch.setattr(best_replies, "_MOST_ROWS", -1)
    assert values == approx([fgpcore.solve(case.problem(), method="stackelberg").goals["g0"].value], abs=1e-4)
