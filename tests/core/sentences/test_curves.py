"""Tables of points. The optima are by hand, and the numbers illustrative."""

import pytest
from pytest import approx

from fgpcore.formats import find_tables
from fgpcore.model.cells import numbers_of
from fgpcore.new_data import Questions, with_new_data
from fgpcore.sentences import SentenceReading
from tests.core.sentences.test_outcomes import answered, best
from tests.core.sentences.test_questions import files

BREAKS = (
    "Supplier,Quantity (t),Total cost ($) / Ash,0,0 / Ash,100,1000 / Ash,300,2400 / "
    "Birch,0,0 / Birch,250,2200"
)
BUYING = {"breaks": BREAKS, "demand": "Total demand (t),350"}
POINTS = "Wheat,0,1 / Wheat,200,3.5 / Wheat,400,5 / Rice,0,0 / Rice,400,0.5 / Rice,800,6"
FARM = {"prices": "Crop,Price ($/t) / Wheat,210 / Rice,340", "river": "Water available,900"}


def reading(texts):
    return SentenceReading(find_tables(files(**texts)), {})


def test_price_breaks_need_no_question():
    model = answered(BUYING)
    assert not reading(BUYING).questions
    assert "Total cost follows a curve of Quantity through these points, and is a cost." in model.sentences()
    assert best(model.problem("")) == approx(2840)
    assert model.may_be_rough("total_cost") and not model.may_be_rough("quantity")


@pytest.mark.parametrize("heading", ["Crop,Water (mm),Yield (t)", "Crop,Water,Tonnes"])
def test_a_response_is_sold_at_its_price(heading):
    texts = FARM | {"response": f"{heading} / {POINTS}"}
    assert not reading(texts).questions
    assert best(answered(texts).problem("")) == approx(6 * 340 + 2.25 * 210)


def test_a_limit_may_be_on_the_heights():
    texts = {"response": f"Crop,Water (mm),Yield (t) / {POINTS}", "most": "Total capacity (t),7"}
    model = answered(texts | {"prices": FARM["prices"]})
    assert "Yield, on a curve of Water, comes to at most Total capacity, in all." in model.sentences()
    assert best(model.problem("")) == approx(6 * 340 + 210)


@pytest.mark.parametrize(
    ("texts", "topic"),
    [
        ({"breaks": BREAKS.replace("Total cost", "Unit price")}, "unit_price"),
        ({"demand": "Total demand,350"}, "total_demand"),
        ({"breaks": "Supplier,Size (t),Grade / Ash,5,1 / Ash,9,2 / Birch,4,3 / Birch,7,1"}, "decisions"),
    ],
)
def test_what_the_tables_do_not_show_is_asked(texts, topic):
    assert topic in [own.id for own in reading(BUYING | texts).questions]


def test_a_curve_is_only_offered_where_it_would_leave_other_tables_out():
    texts = {
        "freight": "Plant,X,Y / A,1,5 / B,4,2",
        "plants": "Plant,Supply,Production cost / A,50,1 / B,50,1",
        "demand": "Market,Demand / X,10 / Y,20",
        "tests": "Tool,Heat,Wear / P,0,1 / P,20,2 / P,50,4 / Q,0,1 / Q,20,3 / Q,50,5",
    }
    kept = reading(texts)
    assert kept.decisions.shape == "flow" and [topic.id for topic in kept.questions] == ["wear"]
    assert kept.topics[0].options[-1] == "Any amount of Heat for each tool, along a curve"


def test_one_repeated_row_is_still_a_mistake():
    (each,) = find_tables(files(plants="Plant,Capacity,Cost / A,5,1 / A,9,2 / B,4,3")).rectangles
    assert "given twice" in str(each.tables[0].mistake)


def test_new_points_replace_the_old():
    problem = answered(BUYING).problem("")
    update = with_new_data(problem, files(breaks=BREAKS.replace("2400", "2300")), Questions())
    assert best(update.problem) == approx(2740)


@pytest.mark.parametrize("name", ["Log", "Curve"])
def test_a_table_named_like_a_function_takes_new_data(name):
    texts = {"crops": f"Crop,Profit ($/ha),{name} / Wheat,3,1 / Rice,5,2", "land": "Total land (ha),10"}
    problem = answered(texts).problem("")
    update = with_new_data(problem, files(crops=f"Crop,{name} / Wheat,7 / Rice,8"), Questions())
    assert list(numbers_of(update.problem, name.lower()).values()) == [7, 8]
