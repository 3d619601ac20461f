"""A planner's own tables, and the finer ways of stating goals."""

import csv
import io

import pytest
from playwright.sync_api import expect

import fgpcore
from tests.browser.test_own_problem import type_rows

pytestmark = pytest.mark.browser
TABLES = {
    "cost[plant, market]": "\tCoast\tHills\tLake Town\nNorth\t2\t5\t4\nSouth\t6\t1\t3",
    "capacity[plant]": "North\t50\nSouth\t60",
    "demand[market]": "Coast\tHills\tLake Town\n30\t20\t45",
}


def test_from_pasted_tables_to_an_agreed_plan_in_a_grid(new_tab, server):
    tab = new_tab(permissions=["clipboard-read", "clipboard-write"])
    tab.open(server.url)
    tab.click("Start from blank")
    tab.click("Edit", tab.part("part-sets"))
    for title, cells in TABLES.items():
        tab.field("The table's name and sets").fill(title)
        tab.field("Its cells, pasted with their labels").fill(cells)
        tab.click("Add the table")
        expect(tab.part(f"data-{title.partition('[')[0]}")).to_be_attached()
        expect(tab.field("The table's name and sets")).to_have_value("")
    type_rows(tab, "makers", [("Planner", "1")])
    type_rows(tab, "variables", [("ship[plant, market]", "Planner")])
    type_rows(tab, "goals", [("freight", "Planner", "Min", "=sum(cost*ship)")])
    type_rows(
        tab, "constraints", [("supply[plant]", "ship <= capacity"), ("sales[market]", "sum(ship) >= demnd")]
    )
    tab.sees("still runs over market")
    tab.sees("Did you mean “demand”")
    type_rows(tab, "constraints", [("sales[market]", "sum(ship) >= demand")], first=1)
    type_rows(tab, "constraints", [("supply[plant]", "sum(ship) <= capacity")])
    tab.sees("one row for each market: 3 rows")
    tab.click("Use this problem")
    tab.go("Compromise")
    expect(tab.page.locator(".fgp-grid")).to_contain_text("Lake Town")
    tab.click("Accept")
    tab.sees("The plan is agreed")
    assert list(csv.reader(io.StringIO(tab.download("Plan (CSV)").decode("utf-8-sig")))) == [
        ["ship"],
        ["plant \\ market", "Coast", "Hills", "Lake Town", "Total"],
        ["North", "30", "0", "5", "35"],
        ["South", "0", "20", "40", "60"],
        ["Total", "30", "20", "45", "95"],
    ]


def test_one_tolerance_covers_a_family_and_the_change_is_shown(tab, server, studies):
    study = studies.create(fgpcore.load("supply-network"))
    tab.open(f"{server.url}/compromise?study={study.token}")
    tab.sees("Round 1.")
    tab.fill("Output may fall by", "30%")
    tab.click("Re-solve")
    tab.sees("Round 2.")
    assert study.overview().problem.decision("make[East,Aug]").rooms(50) == (15, 60)
    tab.page.get_by_text("Change", exact=True).click()
    tab.sees("The change since round 1")
    tab.page.get_by_text("Over time", exact=True).click()
    expect(tab.page.locator(".js-plotly-plot")).to_have_count(1)


def test_a_soft_constraint_and_a_priority_change_the_plan_and_the_working(tab, server, studies):
    study = studies.create(fgpcore.load("zimmermann"))
    tab.open(f"{server.url}/compromise?study={study.token}")
    tab.tab("Why")
    tab.sees("are each at 74% on the neutral scale")
    tab.tab("Terms")
    tab.choose("More settings", "Constraints that may bend")
    tab.fill("c2 may be broken by", 6)
    tab.click("Re-solve")
    tab.tab("Why")
    tab.sees("The plan breaks c2 by")
    tab.go("Level by level")
    tab.sees("Also set, under More settings: tolerance of c2 (6)")
    tab.choose("More settings", "Priorities and shapes")
    tab.fill("f1 priority", 2)
    tab.go("Compromise")
    tab.click("Re-solve")
    tab.sees("Round 3.")
    first, second, third = (entry.result for entry in study.rounds())
    assert second.goals["f1"].value > first.goals["f1"].value and second.soft_constraints["c2"].broken_by > 0
    assert (third.satisfactions["f2"], third.soft_constraints["c2"].broken_by) == pytest.approx((1, 0))
    tab.go("Show the working")
    tab.page.get_by_text("All steps at once").click()
    tab.sees("Turn each soft constraint into a satisfaction")
    tab.sees("Each priority is served in turn")
