"""From a planner's own workbook to an agreed plan, with no formula typed."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from fgpcore.formats import File
from tests.solver_books import WORKSHOP, add_model, routes, saved, workshop

pytestmark = pytest.mark.browser


def upload(tab, server, book):
    tab.open(server.url)
    tab.upload(File("shop.xlsx", saved(book)))


def test_from_a_solver_workbook_to_an_agreed_plan_on_two_levels(tab, server, studies):
    book = workshop({"B2": 10, "C2": 10} | {f"Old!{cell}": value for cell, value in WORKSHOP.items()})
    add_model(book["Old"])
    upload(tab, server, book)
    tab.click("Open this model")
    expect(tab.main).to_contain_text("Profit (B7)15002160")
    tab.page.get_by_role("radio", name="2").click()
    tab.sees("Not ready")
    tab.pick("party-2", "Decides", "Chairs (B2)")
    tab.pick("party-2", "Wants more of", "Jobs (B8)")
    tab.pick("rough", "roughly known", "Wood_Available_E4")
    tab.click("Start the walk")
    tab.go("Compromise")
    for _ in range(2):
        tab.page.get_by_role("button", name="Accept", disabled=False).first.click()
        tab.settle()
    tab.sees("The plan is agreed")
    overview = studies.open(tab.token).overview()
    result = overview.round.result
    assert overview.problem.document.parameters["Wood_Available_E4"] == "tri(108, 120, 132)"
    assert {name: maker.level for name, maker in result.decision_makers.items()} == {
        "Planner": 1,
        "Level 2": 2,
    }
    sheet = openpyxl.load_workbook(io.BytesIO(tab.download("Your workbook, with this plan")))["Plan"]
    assert {"Chairs": sheet["B2"].value, "Tables": sheet["C2"].value} == pytest.approx(result.variables)


def test_a_block_is_labelled_once_and_a_newer_copy_comes_in(tab, server, studies):
    upload(tab, server, routes())
    tab.fill("What the 2 × 2 cells from B6 hold", "Lorry loads")
    tab.click("Start the walk")
    for page in ("Individual optima", "Level by level", "What-if", "Show the working", "Edit the problem"):
        tab.go(page)
    tab.go("Compromise")
    expect(tab.part("figures")).to_contain_text("North30030")
    expect(tab.field("Part of the plan")).to_have_value("Lorry loads")
    for name in ("Why", "Ask for a change"):
        tab.tab(name)
    tab.switch("Which single loosening would help most?")
    tab.click("Accept")
    tab.go("Upload new data")
    newer = File("newer.xlsx", saved(routes(demand=40)))
    tab.upload(newer)
    tab.click("Apply and re-solve")
    expect(tab.main).to_contain_text("Cost (B11)80100+25.0%")
    study = studies.open(tab.token)
    assert study.workbook().content == newer.content
    assert [block.label for block in study.overview().problem.document.blocks.values()] == ["Lorry loads"]
