"""Bringing a problem: from blank in the editor, or as a file."""

import pytest
from playwright.sync_api import expect

import fgpcore
from fgpcore.formats.files import write_problem

pytestmark = pytest.mark.browser
ROW_HEIGHT = 35


def type_rows(tab, table, rows, first=0):
    """Pastes rows into a table, as from a spreadsheet."""
    canvas = tab.part(f"table-{table}").get_by_test_id("data-grid-canvas")
    canvas.evaluate("element => element.scrollIntoView({block: 'center'})")
    tab.settle()  # the grid ignores clicks while it scrolls
    box = canvas.bounding_box()
    cell = box["x"] + 110, box["y"] + ROW_HEIGHT * (first + 1.5)
    tab.page.mouse.move(*cell, steps=5)
    tab.page.mouse.click(*cell, delay=60)
    tab.page.evaluate(
        "text => navigator.clipboard.writeText(text)", "\n".join("\t".join(row) for row in rows)
    )
    expect(canvas.locator("[aria-selected=true]")).to_have_count(1)
    tab.settle()
    tab.page.keyboard.press("ControlOrMeta+V")
    tab.page.wait_for_timeout(400)
    tab.settle()


def test_from_blank_through_infeasible_to_solved(server, new_tab, studies):
    tab = new_tab(permissions=["clipboard-read", "clipboard-write"])
    tab.open(server.url)
    tab.click("Start from blank")
    tab.fill("Title", "Bakery")
    type_rows(tab, "makers", [("Owner", "1"), ("Baker", "2")])
    type_rows(tab, "variables", [("bread", "Owner"), ("cake", "Baker")])
    type_rows(tab, "parameters", [("flour", "80", "100", "130")])
    type_rows(
        tab,
        "goals",
        [
            ("margin", "Owner", "maximize", "3 bread / (bread + cake + 10)"),
            ("fun", "Baker", "maximize", "caek"),
        ],
    )
    type_rows(tab, "constraints", [("stock", "bread + 2 cake <= flour"), ("orders", "bread >= 125")])
    tab.sees("Goals, row 2, column Formula")

    tab.page.reload()
    tab.sees("Did you mean “cake”?")
    tab.settle()
    type_rows(tab, "goals", [("fun", "Baker", "maximize", "cake")], first=1)
    tab.tab("Text")
    expect(tab.page.locator("textarea")).to_contain_text('flour = "tri(80, 100, 130)"')
    tab.click("Use this problem")

    tab.go("Compromise")
    tab.sees("constraints “stock” and “orders”")
    tab.sees("The highest α that still has a plan is 0.166")
    tab.button("Apply").nth(2).click()  # after the two repairs
    tab.sees("Proven best")
    overview = studies.open(tab.token).overview()
    assert (overview.title, overview.problem.levels, overview.round.result.alpha) == ("Bakery", [1, 2], 0.166)
    assert overview.round.result.variables["bread"] >= 125


def test_uploads_and_the_list_of_studies(server, tab):
    def upload(name, data):
        tab.open(server.url)
        tab.page.locator("input[type=file]").set_input_files(
            {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        )

    upload("wrong.toml", b'[[decision_makers]]\nname = "A"\ncontrols = ["x"]\nmaximize.g = "1/2x"')
    tab.sees("wrong.toml, line 4")
    upload("firm.xlsx", write_problem(fgpcore.load("two-divisions"), ".xlsx"))
    tab.sees("Who decides what")
    tab.go("Compromise")
    tab.go("History and report")
    first = tab.token
    upload("firm.fgpstudy", tab.download("Export the study"))
    tab.sees("Who decides what")
    assert tab.token != first
    tab.go("History and report")
    tab.sees("1 (current)")

    tab.open(server.url)
    listed = tab.main.get_by_role("link", name="A firm with two divisions")
    expect(listed).to_have_count(2)
    tab.click("Manage")
    tab.page.get_by_text("Delete it with its history").filter(visible=True).click()
    tab.settle()
    tab.click("Delete")
    expect(listed).to_have_count(1)
