"""Why a plan is as it is, and the calm of the walk."""

import re

import pytest
from playwright.sync_api import expect

import fgpcore
from tests.browser.driver import PHONE

pytestmark = pytest.mark.browser
CONTRAST = """(button) => {
    const light = (colour) => colour.match(/[\\d.]+/g).slice(0, 3).map((value) => value / 255)
        .map((value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4))
        .reduce((sum, value, at) => sum + value * [0.2126, 0.7152, 0.0722][at], 0.05);
    const text = getComputedStyle(button.querySelector("p, span")).color;
    const sides = [text, getComputedStyle(button).backgroundColor];
    return Math.max(...sides.map(light)) / Math.min(...sides.map(light));
}"""


@pytest.mark.parametrize("device", [{}, PHONE], ids=["laptop", "phone"])
def test_the_dearest_limit_is_found_previewed_and_proposed(new_tab, server, studies, device):
    study, tab = studies.create(fgpcore.load("supply-network")), new_tab(**device)
    tab.open(f"{server.url}/compromise?study={study.token}")
    tab.sees("Round 1.")
    tab.tab("Why")
    tab.choose("For the goal", "Earnings · North")
    expect(tab.part("price-0")).to_contain_text(
        re.compile(r"1 t more of Demand · Border · \w+ could give North \$36.4")
    )
    tab.click("Preview", tab.part("price-0"))
    tab.sees("all of it for Earnings · North")
    tab.click("Share it out")
    tab.sees("Satisfied:")
    assert len(study.rounds()) == 1
    tab.click("Propose it")
    tab.sees("Round 2.")
    first, second = study.rounds()
    assert "demand[Border" in second.edits[0].text
    assert second.result.goals["earnings[North]"].value > first.result.goals["earnings[North]"].value


def test_the_other_reasons_and_the_flows(tab, server, studies):
    tab.open(f"{server.url}/compromise?study={studies.create(fgpcore.load('supply-network')).token}")
    tab.sees("Round 1.")
    for part in (
        tab.page.locator(".fgp-standings"),
        tab.page.get_by_role("tab", name="Ask for a change"),
        tab.button("Accept"),
    ):
        expect(part).to_be_in_viewport(ratio=1)
    tab.page.get_by_role("radio", name="Flows").click()
    expect(tab.page.locator(".sankey-link").first).to_be_attached()
    tab.tab("Why")
    tab.choose("A family of limits", "Plant capacity")
    tab.sees("What loosening each would gain")
    tab.page.get_by_role("radio", name="Unused").click()
    tab.sees("Forcing 1 t of")
    tab.page.get_by_role("radio", name="Made of").click()
    tab.page.get_by_role("radio", name="By plant").click()
    expect(tab.page.get_by_role("row", name=re.compile("plant making × make freight × ship"))).to_be_visible()


def test_the_first_lessons_levels_open_with_few_controls(tab, server, studies):
    tab.open(f"{server.url}/levels?study={studies.create(fgpcore.load('first-lesson')).token}")
    expect(tab.field("wheat may fall by")).to_have_attribute("inputmode", "decimal")
    controls = tab.page.get_by_test_id("stMainBlockContainer").locator(
        "button, input, summary, [role=slider]"
    )
    assert 5 <= controls.filter(visible=True).count() <= 12


def test_dark_buttons_are_legible_and_focus_stays_clear_of_the_bar(new_tab, server, studies):
    tab = new_tab(color_scheme="dark", viewport={"width": 1280, "height": 480})
    tab.open(f"{server.url}/compromise?study={studies.create(fgpcore.load('first-lesson')).token}")
    assert tab.button("Accept").evaluate(CONTRAST) >= 4.5
    bar = tab.page.get_by_test_id("stBottom").bounding_box()["y"]
    tab.page.get_by_role("tab", name="Terms").focus()
    seen = []
    while not seen or seen[-1] != "More settings":
        tab.page.keyboard.press("Tab")
        label, bottom = tab.page.evaluate(
            "[document.activeElement.ariaLabel, document.activeElement.getBoundingClientRect().bottom]"
        )
        seen.append(label)
        assert bottom <= bar and len(seen) < 30, seen


def test_dark_tags_are_legible_and_a_figure_says_that_it_is_loading(new_tab, server, studies):
    tab, study = new_tab(color_scheme="dark"), studies.create(fgpcore.load("first-lesson"))
    tab.open(f"{server.url}/editor?study={study.token}&tab=Make+numbers+uncertain")
    tab.page.get_by_test_id("stMultiSelect").locator("input").click()
    tab.page.get_by_role("option").last.click()
    assert tab.page.locator("[data-tag]").first.evaluate(CONTRAST) >= 4.5
    tab.page.route("**/plotly.min.js*", lambda route: None)  # never answered
    tab.page.goto(f"{server.url}/compromise?study={study.token}")
    assert "Loading" in tab.page.locator(".fgp-chart").first.evaluate(
        "e => getComputedStyle(e, '::before').content"
    )
