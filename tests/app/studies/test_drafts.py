"""The editor's drafts."""

import pytest

import fgpcore
from fgpapp.studies.drafts import Draft, as_text, keeping_preferences
from fgpapp.studies.uncertain import made_uncertain
from fgpcore.formats.spreadsheets.tables import TABLES
from tests.alternatives import IN_A_TABLE, sowing
from tests.support import single, toml
from tests.table_models import plants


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


def edited(draft, table, row, column, value):
    rows = [dict(each) for each in draft.rows(table)]
    rows[row][column] = value
    return draft.with_table(table, rows)


def test_chances_are_edited_beside_their_set():
    draft = Draft.of(sowing())
    assert edited(draft, "sets", 1, "chances", "20%, 1/2, 0.3").problem().sets.chances["year"] == (
        0.2,
        0.5,
        0.3,
    )
    _, error = edited(draft, "sets", 1, "chances", "0.2, 0.5, 0.2").checked()
    assert str(error).startswith("Sets, row 2") and "add up to 0.9" in str(error)
    assert Draft.of(sowing(IN_A_TABLE)).problem().sets.chances["year"] == (0.25, 0.5, 0.25)


def typed(**tables):
    draft = Draft.blank()
    for key, rows in tables.items():
        draft = draft.with_table(key, [dict(zip(TABLES[key].columns, row, strict=False)) for row in rows])
    return draft


def test_all_mistakes_are_shown_at_once():
    draft = typed(
        makers=[("A", "1")],
        variables=[("x", "A", "zero"), ("y", "A", "5", "1")],
        parameters=[("p", "", "2 +")],
        goals=[("g", "A", "sideways", "p*x"), ("h", "A", "max", "x + z")],
        constraints=[("a", "x + y"), ("b", "x <= p"), ("c", "x + w <= 1")],
    )
    error = draft.checked()[1]
    assert sorted(each.place.split(", column")[0] for each in (error, *error.others)) == [
        "Constraints, row 1",
        "Constraints, row 3",
        "Goals, row 1",
        "Goals, row 2",
        "Parameters, row 1",
        "Variables, row 1",
        "Variables, row 2",
    ]


@pytest.mark.parametrize(
    ("direction", "formula", "value"),
    [("maximise", "=2*x", 400), ("Min", "x", 50), ("", "Maximise z = 3x", 600), ("", "min: x + 1", 51)],
)
def test_what_people_paste(direction, formula, value):
    draft = typed(
        makers=[("A", "1")],
        variables=[("x", "A")],
        goals=[("g", "A", direction, formula)],
        constraints=[("size", "50 <= x <= 200")],
    )
    assert fgpcore.solve(draft.problem()).goals["g"].value == pytest.approx(value)


def test_a_new_name_carries_through_formulas_tables_and_settings():
    settings = {"decisions": {"ship[North]": {"below": 3}}, "goals": {"earnings[North]": {"weight": 2}}}
    settings |= {"constraints": {"sales": {"tolerance": 1}}}
    more = {"far[market]": {"formula": "sum(ship[North]) >= 0", "where": "market != Coast", "owner": "North"}}
    before = fgpcore.load(plants(constraints=more, preferences=settings))
    draft = Draft.of(before)
    for step in (
        ("sets", 0, "members", "Top, South"),
        ("sets", 1, "members", "Shore, Hills, Lake Town"),
        ("sets", 0, "set", "works"),
        ("sets", 2, "set", "period"),
        ("variables", 3, "variable", "send[works, market, period]"),
        ("parameters", 4, "parameter", "haul[works, market]"),
        ("makers", 0, "decision maker", "Board"),
        ("goals", 1, "goal", "profit"),
        ("constraints", 2, "constraint", "orders[market, period]"),
    ):
        draft = edited(draft, *step)
    after, dropped = keeping_preferences(draft.problem(), before, draft)
    assert (
        dropped == []
        and "send[Top,Shore,1]" in after.variables
        and len(after.constraints) == len(before.constraints)
    )
    assert [
        list(table)
        for table in (after.preferences.decisions, after.preferences.goals, after.preferences.constraints)
    ] == [
        ["send[Top]"],
        ["profit[Top]"],
        ["orders"],
    ]
    assert fgpcore.solve(after).min_satisfaction == pytest.approx(fgpcore.solve(before).min_satisfaction)


def test_a_new_member_asks_for_its_cells_and_a_removed_one_keeps_them():
    whole = Draft.of(fgpcore.load(plants()))
    draft = edited(whole, "sets", 1, "members", "Coast, Hills, Lake Town, City")
    assert "demand[City,1], which is empty" in str(draft.checked()[1])
    draft = draft.with_pasted(
        "freight[plant, market]", "\tCoast\tHills\tLake Town\tCity\nNorth\t2\t4\t5\t1,5"
    )
    draft = draft.with_cells("demand", {("City", str(month)): "3" for month in range(1, 5)}).with_cells(
        "price", {("City",): "9"}
    )
    assert draft.problem().objectives[0].numerator["ship[North,City,1]",] == 1.5
    fewer = edited(whole, "sets", 1, "members", "Coast, Hills")
    assert len(fewer.problem().variables) == 36
    assert len(edited(fewer, "sets", 1, "members", "Coast, Hills, Lake Town").problem().variables) == 44


def test_settling_a_doubt_keeps_the_comments_in_the_text():
    text = """# mine
[sets]
crop = ["A", "B"]
[variables]
"x[crop]" = { max = 9 }
[[decision_makers]]
name = "Farm"
controls = ["x"]
maximize.all = "sum(x[crop])"
[constraints]
"share[crop]" = "x[crop] <= 0.6 * sum(x[crop])"
"""
    draft = Draft.blank().with_text(text)
    (doubt,) = draft.problem().doubts
    for spelling in doubt.spellings:
        settled = draft.with_spelling(doubt, spelling)
        assert settled.text.startswith("# mine") and spelling.text in settled.text
        assert not settled.problem().doubts
