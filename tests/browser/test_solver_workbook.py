"""From a planner's own workbook to an agreed plan, with no formula typed."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.app.workers.test_uploads import tables_alone
from tests.solver_books import WORKSHOP, add_model, saved, workshop

pytestmark = pytest.mark.browser


def upload(tab, server, book):
    tab.open(server.url)
    file = {"name": "shop.xlsx", "mimeType": "application/octet-stream", "buffer": saved(book)}
    tab.page.locator('input[type="file"]').set_input_files(file)


def pick(tab, part, label, option):
    box = tab.part(part).get_by_test_id("stMultiSelect").filter(has_text=label)
    box.locator("input").first.fill(option)
    tab.page.get_by_role("option", name=option).first.click()
    tab.page.keyboard.press("Escape")
    tab.settle()


def test_from_a_solver_workbook_to_an_agreed_plan_on_two_levels(tab, server, studies):
    book = workshop({"B2": 10, "C2": 10} | {f"Old!{cell}": value for cell, value in WORKSHOP.items()})
    add_model(book["Old"])
    upload(tab, server, book)
    tab.click("Open this model")
    expect(tab.main).to_contain_text("Profit (B7)15002160")
    tab.page.get_by_role("radio", name="2").click()
    tab.sees("Not ready")
    pick(tab, "party-2", "Decides", "Chairs (B2)")
    pick(tab, "party-2", "Wants more of", "Jobs (B8)")
    pick(tab, "rough", "roughly known", "Wood_Available_E4")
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


def test_tables_alone_open_in_the_editor(tab, server):
    upload(tab, server, tables_alone())
    tab.sees("costs[plant, market]")
    tab.click("Yes, open them in the editor")
    expect(tab.part("data-costs")).to_be_attached()
