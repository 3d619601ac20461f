import datetime

import pytest

from fgpcore import InputError
from fgpcore.formats import Corrections, File, OnlyTables, find_tables
from fgpcore.formats.files import read_problem
from tests.planners_books import FREIGHT, book, csv, supply

COSTS = {("North", "Coast"): 2.5, ("North", "Lake"): 4, ("South", "Coast"): 5, ("South", "Lake"): 3}


def titles(*files, corrections=None):
    return {table.title: table.unit for table in find_tables(files, corrections).tables}


def test_months_are_one_set_and_units_come_from_headings():
    found = find_tables([supply()])
    assert titles(supply()) == {
        "capacity[plant]": "t/month",
        "prod_cost[plant]": "€/t",
        "co2[plant]": "kg/t",
        "demand[market, month]": "t",
        "freight[plant, market]": "€/t",
    }
    assert found.sets["plant"] == ["Leeds", "Gdańsk", "Porto"]
    assert found.sets["month"] == ["Jan", "Feb", "Mar"]
    assert ("Gdańsk", "Spain") not in found.tables[-1].cells
    assert found.pieces[-1].cells[:2] == [["", *"ABCDE"], ["1", *FREIGHT[0]]]


@pytest.mark.parametrize(
    "text",
    [
        "plant,market,cost\nNorth,Coast,2.5\nNorth,Lake,4\nSouth,Coast,5\nSouth,Lake,3\n",
        "\ufeffplant;market;cost\r\nNorth;Coast;2,5\r\nNorth;Lake;4\r\nSouth;Coast;5\r\nSouth;Lake;3\r\n",
        "Costs by route\n\nplant\tmarket\tcost\nNorth\tCoast\t2.5\n\tLake\t4\nSouth\tCoast\t5\n\tLake\t3\n",
        "plant \\ market,Coast,Lake\nNorth,2.5,4\nSouth,5,3\n",
    ],
)
def test_a_plain_csv_file_in_any_dialect(text):
    (table,) = find_tables([csv("cost.csv", text)]).tables
    assert (table.title, table.cells) == ("cost[plant, market]", COSTS)


def test_two_columns_headed_name_are_two_sets():
    file = book(
        Foods=[["Name", "Cost"], ["oats", 1], ["milk", 2]],
        Nutrients=[["Name", "Least"], ["energy", 8], ["protein", 7]],
    )
    assert list(titles(file)) == ["cost[food]", "least[nutrient]"]


def test_the_same_labels_are_one_set_across_files():
    files = (
        csv("a.csv", "Site,Supply\nNorth,5\nSouth,6"),
        csv("b.csv", "Factory,Wage\nsouth,9\nNORTH,8"),
        csv("freight.csv", ",North,South\nCoast,1,2\nLake,3,4"),
    )
    assert [table.sets[-1] for table in find_tables(files).tables] == ["site"] * 3


def test_dates_across_are_a_set():
    days = [datetime.date(2027, month, 1) for month in (1, 2)]
    assert list(titles(book(Demand=[["Product", *days], ["A", 1, 2], ["B", 3, 4]]))) == [
        "demand[product, month]"
    ]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Preferences": [["Worker", "Shift", "Score"], ["w1", "early", 1], ["w2", "late", 2]]},
        {"Sites": [["Name", "Type", "Demand"], ["s1", "port", 0], ["s2", "town", 40]]},
    ],
)
def test_our_own_words_in_a_planners_table_are_data(sheets):
    with pytest.raises(OnlyTables):
        read_problem(book(**sheets).content, "a.xlsx")


def test_what_is_left_out_is_named():
    found = find_tables([csv("a.csv", "Plant,Supply,Manager\nNorth,50,A\nSouth,60,B")])
    assert "C1 holds no numbers" in found.notes[0]


def test_a_bad_cell_spoils_only_its_table():
    file = csv("a.csv", "Plant,Supply,Wage\nNorth,50,9\nSouth,ask Ann,8\nWest,70,7")
    spoilt, _ = find_tables([file]).pieces[0].tables
    assert "B3" in spoilt.mistake and list(titles(file)) == ["wage[plant]"]


def test_corrections():
    files = (
        csv("use.csv", "Crop,Water,Labour\nwheat,2,3\nrice,5,4"),
        csv("b.csv", "Tree,Profit,Height\nolive,7,3\nfig,6,2"),
    )
    use, trees = find_tables(files).pieces
    corrections = Corrections(
        is_grid={use.key: True},
        table_names={trees.tables[0].key: "Net gain"},
        left_out={trees.tables[1].key},
        set_names={"tree": "crop", "item": "resource"},
    )
    assert list(titles(*files, corrections=corrections)) == ["use[crop, resource]", "net_gain[crop]"]
    assert sorted(find_tables(files, corrections).sets["crop"]) == ["fig", "olive", "rice", "wheat"]
    split = Corrections(is_grid={find_tables([supply()]).pieces[1].key: False})
    assert "jan[market]" in titles(supply(), corrections=split)


@pytest.mark.parametrize("file", [File("a.xlsx", b"PK\x03\x04 cut short"), File("a.pdf", b"%PDF")])
def test_an_unreadable_file_is_named(file):
    with pytest.raises(InputError, match=file.name):
        find_tables([file])


@pytest.mark.parametrize(
    "text",
    [
        "Cost (€),Plant\n2,North\n5,South",
        "Plant,Cost （€）\nNorth,2E+00\nSouth,5E+00",
        "Plant,Cost (€),Staff\nNorth,2,1\nSouth,5,1\nTotal,70,",
    ],
)
def test_a_list_is_read_however_it_was_exported(text):
    table = find_tables([csv("a.csv", text)]).tables[0]
    assert (table.title, table.unit, table.cells) == ("cost[plant]", "€", {("North",): 2, ("South",): 5})
