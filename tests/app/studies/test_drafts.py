"""The editor's drafts."""

import pytest

import fgpcore
from fgpapp.studies.drafts import Draft, as_text, keeping_preferences
from fgpcore.model.uncertain import made_uncertain
from tests.support import single, toml


@pytest.mark.parametrize("sample", ["first-lesson", "two-divisions", "kumar-rakshit"])
def test_tables_and_text_edit_the_same_problem(sample):
    draft = Draft.of(fgpcore.load(sample))
    through_text = Draft.blank().with_text(as_text(draft.problem()))
    assert through_text.tables == draft.tables
    assert through_text.problem().model_key == draft.problem().model_key


def test_a_mistake_is_placed_by_row_and_column_and_the_draft_is_kept():
    draft = Draft.of(fgpcore.load("first-lesson"))
    rows = [*draft.tables["constraints"], {}, {"constraint": "new", "formula": "whaet <= 3"}]
    kept = Draft.model_validate_json(draft.with_table("constraints", rows).model_dump_json())
    problem, error = kept.checked()
    assert (
        problem is None
        and str(error).startswith("Constraints, row 6, column Formula")
        and "“wheat”" in error.remedy
    )
    assert kept.with_text("not toml").tables == kept.tables


def test_preferences_that_still_apply_are_kept():
    before = fgpcore.load("baky").preferring(alpha=0.3, method="baky-2")
    text = (
        as_text(before)
        .replace("x2", "w")
        .replace("w = 1", "x2 = 1")
        .replace("minimize.f11", "maximize.f11")
        .replace("f32", "other")
        .replace("3*x1 - ", "3*x1^2 - ")
    )
    after, dropped = keeping_preferences(toml(text), before)
    assert (
        after.preferences.alpha == 0.3
        and after.preferences.method == "exact"
        and after.document.published is None
    )
    assert list(after.preferences.goals) == ["f12", "f21", "f22", "f31"] and list(
        after.preferences.decisions
    ) == ["x1"]
    assert [name.split()[-1] for name in dropped] == ["f11", "f32", "x2", "baky-2"]


def test_making_numbers_uncertain():
    problem = single("2*x^2 + y", "3*x - 2*y <= 10", "x <= p", parameters={"p": -4})
    chosen = [("parameter", "p"), ("right side", "c1"), ("coefficients", "c1"), ("goal", "g")]
    document = made_uncertain(problem, chosen, 0.1).document
    assert document.parameters["p"] == "tri(-4.4, -4, -3.6)"
    assert document.constraints == {
        "c1": "tri(2.7, 3, 3.3)*x - tri(1.8, 2, 2.2)*y <= tri(9, 10, 11)",
        "c2": "x <= p",
    }
    assert document.decision_makers[0].maximize["g"] == "tri(1.8, 2, 2.2)*x^2 + y"
