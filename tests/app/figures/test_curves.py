"""A handle that is moved is found where it was put."""

import pytest
from pytest import approx

import fgpcore
from fgpapp.figures.curves import Move, decision_curves, goal_curves, soft_curves, with_need
from fgpapp.text.tables import comparison_table
from fgpcore.analysis.comparison import compare
from fgpcore.model.changes import apply_changes
from tests.support import FIXTURES, single

PROBLEMS = {
    "lesson": lambda: fgpcore.load("first-lesson"),
    "tables": lambda: fgpcore.load(FIXTURES / "problem-format-2.toml").preferring(aggregate="maxmin"),
    "least": lambda: single({"a": "x", "b": "y"}, "x + y = 9", direction="minimize").preferring(
        goals={"a": {"shape": "s-curve"}}
    ),
}


def curves_of(problem):
    result = fgpcore.solve(problem)
    leader = problem.decision_makers[0]
    curves = [
        curve for maker in problem.decision_makers for curve in goal_curves(problem, maker, result.goals)
    ]
    curves += decision_curves(problem, leader, list(problem.preferences.decisions)[:1], result)
    curves += soft_curves(problem, list(problem.preferences.constraints), result)
    return {curve.key: curve for curve in curves}


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_handle_stays_where_it_is_put(name):
    problem = PROBLEMS[name]()
    for key, curve in curves_of(problem).items():
        for at, handle in ((at, handle) for at, handle in enumerate(curve.handles) if handle.title):
            to = handle.at + (curve.span[1] - curve.span[0]) / 50 * (1 if at else -1)
            moved = curves_of(apply_changes(problem, curve.after([(at, Move(to))])))[key]
            assert moved.handles[at].at == approx(to, rel=1e-3, abs=1e-3), (key, handle)


def test_a_dragged_need_moves_no_limit():
    problem = fgpcore.load("first-lesson")
    curve = with_need(problem, "income", curves_of(problem)["goal income"])
    moved = apply_changes(problem, curve.after([(2, Move(130_000.0))]))
    assert moved.goal_preference("income").stated() == {"need": 130_000}
    assert curves_of(moved)["goal income"].mark == approx(130_000)


def test_a_peak_carries_the_sides_that_were_moved_before_it_but_not_after():
    problem = fgpcore.load("first-lesson")
    curve = curves_of(problem)["decision wheat"]
    moved = apply_changes(problem, curve.after(enumerate(map(Move, (50.0, 90.0, 95.0)))))
    assert [handle.at for handle in curves_of(moved)["decision wheat"].handles] == [40, 90, 95]


def test_compare_ranks_like_with_like():
    headings, *rows = comparison_table(list(compare(fgpcore.load("first-lesson"))))
    table = [dict(zip(headings, row, strict=True)) for row in rows]
    assert (table[0]["Method"], table[0]["Keeps the tolerances"]) == ("exact", "yes")
    assert all(row["Least, with tolerances"] <= table[0]["Least, with tolerances"] + 1e-4 for row in table)


@pytest.mark.parametrize("direction", ["maximize", "minimize"])
@pytest.mark.parametrize(
    ("shape", "height"),
    [("exponential", 0.8), ("exponential", 0.5), ("hyperbolic", 0.75), ("hyperbolic", 0.9)],
)
def test_a_smooth_shape_keeps_its_formula_when_it_is_dragged(direction, shape, height):
    problem = single({"a": "x", "b": "y"}, "x + y = 9", direction=direction)
    problem = problem.preferring(goals={"a": {"shape": shape}})
    steps = [(0, Move(1.0)), (2, Move(8.0)), (1, Move(0.0, height))]
    moved = apply_changes(problem, curves_of(problem)["goal a"].after(steps))
    left, middle, right = curves_of(moved)["goal a"].handles
    assert (left.at, right.at, moved.goal_preference("a").shape) == (1, 8, shape)
    assert middle.height == approx(height, abs=1e-3)
    assert fgpcore.solve(moved).goals["a"].satisfaction_at(middle.at) == approx(middle.height)
