import datetime
import itertools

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
    assert found.rectangles[-1].cells[:2] == [["", *"ABCDE"], ["1", *FREIGHT[0]]]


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
    spoilt, _ = find_tables([file]).rectangles[0].tables
    assert "B3" in str(spoilt.mistake) and list(titles(file)) == ["wage[plant]"]


def test_corrections():
    files = (
        csv("use.csv", "Crop,Water,Labour\nwheat,2,3\nrice,5,4"),
        csv("b.csv", "Tree,Profit,Height\nolive,7,3\nfig,6,2"),
    )
    use, trees = find_tables(files).rectangles
    corrections = Corrections(
        is_grid={use.key: True},
        table_names={trees.tables[0].key: "Net gain"},
        left_out={trees.tables[1].key},
        set_names={"tree": "crop", "item": "resource"},
    )
    assert list(titles(*files, corrections=corrections)) == ["use[crop, resource]", "net_gain[crop]"]
    assert sorted(find_tables(files, corrections).sets["crop"]) == ["fig", "olive", "rice", "wheat"]
    split = Corrections(is_grid={find_tables([supply()]).rectangles[1].key: False})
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
        "Plant,Cost (€),Staff\nNorth,2,1\nSouth,5,1\nTotal,7,",
    ],
)
def test_a_list_is_read_however_it_was_exported(text):
    table = find_tables([csv("a.csv", text)]).tables[0]
    assert (table.title, table.unit, table.cells) == ("cost[plant]", "€", {("North",): 2, ("South",): 5})


def cells(*files):
    return {table.title: table.cells for table in find_tables(files).tables}


FOODS = "Food,Price,Energy (kcal),Total fat (g)\nrice,1,130,0.5\nkale,4,35,1"


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"foods": FOODS, "spec": "Nutrient,Min\nEnergy,2000\nTotal fat,20"},
         ["foods[food, nutrient]", "price[food]", "minimum[nutrient]"]),
        ({"foods": FOODS, "needs": "Group,Energy (kcal),Total fat (g)\nAdult,2100,45"},
         ["foods[food, item]", "price[food]", "needs[item]"]),
        ({"foods": FOODS, "needs": "Energy,Total fat\n2100,45"},
         ["foods[food, item]", "price[food]", "needs[item]"]),
        ({"menu": "Food,Portion,Energy,Iron\noats,a cup,300,1\nmilk,a glass,120,8\n,Minimum per day,1800,7"},
         ["menu[food, item]", "minimum_per_day[item]"]),
        ({"outlay": "Project,NPV,2031,2032\nSupply depot,95,30,30\nRoof,40,20,10\nUpper Canal,9,8,7"},
         ["outlay[project, year]", "npv[project]"]),
        ({"inflow": "Year type,Winter,Summer,Probability\nDry,35,50,0.25\nWet,80,150,0.75"},
         ["inflow[year_type, season]", "probability[year_type]"]),
        ({"inflow": "Case,Kharif,Rabi,Odds\nDry,35,50,0.25\nWet,80,150,0.75",
          "b": "Term,Cost\nKharif,1\nRabi,2"},
         ["inflow[case, term]", "odds[case]", "cost[term]"]),
        ({"settings": "attribute,value\nholding,3\nopening,30"}, ["holding", "opening"]),
    ],
)  # fmt: skip
def test_structure_decides_before_words(files, expected):
    found = find_tables([csv(f"{name}.csv", text) for name, text in files.items()])
    assert [table.title for table in found.tables] == expected
    assert all("“Portion”" in note for note in found.notes)


def test_units_in_cells_and_marks():
    assert cells(csv("a.csv", "Plant,Supply\nN,30 t\nS,2.5t")) == {"supply[plant]": {("N",): 30, ("S",): 2.5}}
    assert titles(csv("a.csv", "Plant,Supply\nN,30 t\nS,25 t")) == {"supply[plant]": "t"}
    marks = cells(csv("works.csv", "Shift,06-10,10-14\nEarly,x,\nLate,no,yes"))["works[shift, period]"]
    assert marks == {("Early", "06-10"): 1, ("Late", "06-10"): 0, ("Late", "10-14"): 1}
    assert len(cells(csv("works.csv", "Nurse,Mon,Tue\nAnn,x,✗\nBo,✓,x\nTotal,2,1"))["works[nurse, day]"]) == 4
    assert len(cells(csv("hours.csv", "Worker,Cut,Weld\nAnn,5,x\nBo,x,4"))["hours[worker, item]"]) == 2


def test_a_row_of_totals_may_hold_a_mean_but_no_wrong_sum():
    text = "Plant,Supply,Price\nN,30,4\nS,50,8\nTotal,{},6.5"
    assert cells(csv("a.csv", text.format(80)))["price[plant]"] == {("N",): 4, ("S",): 8}
    (rectangle,) = find_tables([csv("a.csv", text.format(90))]).rectangles
    assert "“Total” is 90, but the others add up to 80" in str(rectangle.tables[0].mistake)


def test_a_stray_cell_is_named_wherever_it_stands():
    grid = [["Freight"], [None, "Coast", "Lake"], ["North", 2, 4], ["South", 5, 3]]
    for row, column in itertools.product(range(8), range(7)):
        rows = [[*line, *[None] * 7][:7] for line in (*grid, [], [], [], [])]
        if rows[row][column] is None:
            rows[row][column] = 777
            found = find_tables([book(A=rows)])
            tables = [table for each in found.rectangles for table in each.tables]
            is_used = any("777" in str((table.cells, table.labels, table.titles)) for table in tables)
            said = str((found.notes, [str(table.mistake) for table in tables]))
            is_named = f"{'ABCDEFG'[column]}{row + 1}" in said or f"A{row + 1}: no" in said
            assert is_used or is_named, (row, column, said)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1250", ["Gdańsk", "Łódź"]), ("cp1250", ["Přerov", "České Budějovice"]),
        ("cp1254", ["Muğla", "İzmir"]),
        ("cp1257", ["Šiauliai", "Klaipėda"]), ("cp1252", ["Nîmes", "Logroño", "Málaga", "Köln", "Århus"]),
        ("cp1251", ["Москва", "Казань", "Самара", "Новосибирск"]),
    ],
)  # fmt: skip
def test_windows_code_pages_keep_their_letters(page, names):
    text = "Plant;Supply\n" + "\n".join(f"{name};{at}7" for at, name in enumerate(names))
    assert find_tables([File("a.csv", text.encode(page))]).sets["plant"] == names


def test_another_file_or_the_user_shows_the_code_page():
    file = File("a.csv", "Plant;Supply\nRīga;1\nTartu;7".encode("cp1257"))
    assert find_tables([file, csv("b.csv", "Plant,Wage\nRīga,3\nTartu,4")]).sets["plant"] == ["Rīga", "Tartu"]
    assert find_tables([file], Corrections(code_pages={"a.csv": "cp1257"})).sets["plant"][0] == "Rīga"


def test_the_labels_may_stand_last():
    found = cells(csv("a.csv", "Wage,Capacity,Plant\n4.25,120,Leeds\n3.5,170,Porto\n2,90,York"))
    assert (found["wage[plant]"]["Porto",], found["capacity[plant]"]["Porto",]) == (3.5, 170)


@pytest.mark.parametrize(
    ("first", "members", "doubts"),
    [
        ("Customer,2026", ["Customer", "Acme", "Bolt"], 1),
        ("Customer,Demand 2026", ["Acme", "Bolt"], 0),
        ("Crux,2000", ["Crux", "Acme", "Bolt"], 0),
    ],
)
def test_a_first_row_that_could_be_a_year_or_an_amount_is_noted(first, members, doubts):
    found = find_tables([csv("demand.csv", f"{first}\nAcme,1500\nBolt,2400")])
    assert list(found.sets.values()) == [members]
    assert sum("read as a member with the value 2026" in note for note in found.notes) == doubts
