"""Regions with curved edges, against their areas by hand, and the working of nonlinear models."""

import math
import re

import numpy as np
import pytest
from pytest import approx

import fgpcore
from fgpapp.figures.region.contours import satisfaction_contours
from fgpapp.figures.region.geometry import shape_of
from fgpapp.text import typeset
from tests.support import model

BOX = {"x": {"min": -3, "max": 3}, "y": {"min": -3, "max": 3}}


def shape(variables, *rows, goal="x", through=None):
    problem = model(variables, goal, {f"c{at}": row for at, row in enumerate(rows)})
    return shape_of(problem, list(variables)[:2], through)[0]


def area(rings):
    corners = [np.array(ring).T for ring in rings]
    return sum(x @ np.roll(y, -1) - y @ np.roll(x, -1) for x, y in corners) / 2


@pytest.mark.parametrize(
    ("rows", "parts", "size"),
    [
        (["x^2 + y^2 <= 4", "x^2 + y^2 >= 1"], 2, 3 * math.pi),
        (["x*y >= 3"], 2, 2 * (6 - 3 * math.log(3))),
        (["abs(x*y) <= 3"], 1, 36 - 4 * (6 - 3 * math.log(3))),
        (["sqrt(x) >= y", "y >= 0"], 1, 2 * math.sqrt(3)),
    ],
)
def test_holes_and_separate_parts_have_their_true_area(rows, parts, size):
    found = shape(BOX, *rows)
    assert (len(found.rings), area(found.rings)) == (parts, approx(size, rel=0.01))
    assert not any("#" in face.name for face in found.faces)


def test_a_curved_equality_is_a_line():
    x, y = np.array(shape(BOX, "x*y = 2", "x >= 0").points).T
    assert x * y == approx(2, abs=1e-3) and (x.min(), x.max()) == approx((2 / 3, 3), abs=0.05)


def test_a_region_without_limit_says_so():
    found = shape({"x": {}, "y": {}}, "x*y >= 100")
    assert found.is_open and np.max(found.points) < 1000


def test_a_small_region_far_from_zero_is_found_without_bounds():
    free = {"min": -math.inf}
    found = shape({"x": free, "y": free}, "(x - 50)^2 + (y - 50)^2 <= 1")
    assert area(found.rings) == approx(math.pi, rel=0.01)


def test_further_variables_are_held_at_the_plan():
    found = shape(BOX | {"z": {}}, "x^2 + y^2 + z^2 <= 5", through={"x": 0, "y": 0, "z": 2})
    assert area(found.rings) == approx(math.pi, rel=0.01)


def test_a_goals_domain_is_a_straight_edge_with_words_for_a_name():
    found = shape(BOX, goal="sqrt(x - 1) + y")
    assert area([found.points]) == approx(12)
    assert any("sqrt(x - 1) has no value" in face.name for face in found.faces)


def test_contours_follow_a_curved_goal_inside_the_region():
    problem = model(BOX, "exp(x) + y", {"disc": "x^2 + y^2 <= 4"})
    result = fgpcore.solve(problem)
    lines = satisfaction_contours(
        problem, result.goals, ["x", "y"], result.variables, shape_of(problem, ["x", "y"])[0]
    )
    x, y = lines[0.5].mean(axis=1).T
    assert result.goals["g"].satisfaction_at(np.exp(x) + y) == approx(0.5, abs=0.01)
    assert (x**2 + y**2).max() <= 4


def test_crisp_rows_show_each_term_with_its_cut_numbers():
    rows = {"c": "exp(-tri(1, 2, 3)*x) + sqrt(y - 1) + 4/y + x^1.5 <= 9"}
    problem = model({"x": {}, "y": {"min": 0.5}}, "x", rows, preferences={"alpha": 0.5})
    text = typeset.aligned(typeset.crisp_rows(problem))
    assert "#" not in text and re.search(r"[12]\.5\\,x", text)
    assert all(part in text for part in (r"\sqrt{", r"\dfrac{1}{y}", "x^{1.5}"))
