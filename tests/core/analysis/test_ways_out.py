"""A way out is offered only where it leads to a plan."""

import pytest

import fgpcore
from fgpapp.text.cautions import overdrawn
from fgpcore.analysis.ways_out import safer_plans, suggested_tolerances
from fgpcore.model.changes import apply_changes
from tests.support import TWO_LEVELS, single, toml


def outcomes(problem, ways):
    varied = {way.label: apply_changes(problem, way.changes) for way in ways}
    results = {label: fgpcore.solve(each) for label, each in varied.items()}
    assert not any(overdrawn(varied[label], result.variables) for label, result in results.items())
    return {label: result.goals["g"].value for label, result in results.items()}


def test_an_uncertain_limit_is_planned_for_cautiously():
    problem = single("x", "x <= tri(80, 100, 140)", names="x")
    assert outcomes(problem, safer_plans(problem)) == pytest.approx({"Plan cautiously": 90})


@pytest.mark.parametrize(
    "row", ["x = tri(80, 100, 140)", "tri(80, 100, 140) = x", "x - tri(80, 100, 140) = 0"]
)
@pytest.mark.parametrize(("direction", "safe"), [("minimize", 120), ("maximize", 90)])
def test_an_uncertain_equality_gets_the_likely_value_or_an_inequality(row, direction, safe):
    problem = single("x", row, names="x", direction=direction)
    assert not fgpcore.solve(problem.preferring(reading="cautious")).has_plan
    assert outcomes(problem, safer_plans(problem)) == pytest.approx(
        {"Use the likely numbers": 100, "Use an inequality": safe}
    )


def test_nothing_is_offered_where_only_luck_gives_a_plan():
    assert safer_plans(single("x", "x <= tri(80, 100, 140)", "x >= 110", names="x")) == []


def test_suggested_tolerances_give_a_plan():
    problem = toml(TWO_LEVELS)
    (way,) = suggested_tolerances(problem)
    assert fgpcore.solve(apply_changes(problem, way.changes)).decisions["x"].satisfaction > 0
