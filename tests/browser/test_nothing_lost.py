"""What people type and say stays, and what they see is what was saved."""

import pytest
from playwright.sync_api import expect

import fgpcore
from fgpapp.studies.records import Role
from fgpapp.studies.store import Store
from fgpcore.model.changes import change
from tests.browser.driver import Server
from tests.browser.test_addresses import solved
from tests.processes import wait_until

pytestmark = pytest.mark.browser


def test_each_comment_is_recorded_once_with_the_step_that_it_came_with(tab, server, studies):
    study = solved(studies)
    tab.open(f"{server.url}/compromise?study={study.token}")
    tab.fill("Comment", "If it rains")
    tab.go("Problem")
    tab.go("Compromise")
    tab.click("Accept")
    expect(tab.field("Comment")).to_have_value("")
    tab.field("Comment").fill("Too little")
    tab.click("Reject")
    expect(tab.field("Comment")).to_have_value("")
    tab.click("Re-solve")
    tab.sees("Nothing has changed")
    (entry,) = study.rounds()
    assert [(own.accepted, own.comment) for own in entry.verdicts] == [
        (True, "If it rains"),
        (False, "Too little"),
    ]


def test_an_offer_brings_its_comment_and_the_history_shows_what_waits(new_tab, server, studies):
    study, farmers, host = solved(studies), new_tab(), new_tab()
    farmers.open(f"{server.url}/compromise?study={study.issue_link(Role(kind='maker', maker='Farmers'))}")
    farmers.tab("Why")
    farmers.sees("One more unit of water could give Farmers $415, for up to 22 units. One less costs $576.")
    farmers.click("Preview")
    farmers.sees(f"${study.overview().round.result.goals['income'].value + 22 * 414.939:,.0f}")
    farmers.click("Share it out")
    farmers.field("Comment").fill("A dry year")
    farmers.click("Propose it")
    farmers.sees("now waits for the facilitator")
    host.open(f"{server.url}/history?study={study.token}")
    host.sees("Farmers said: A dry year")
    host.go("Compromise")
    host.click("Join in")
    host.sees("Round 2.")
    assert study.overview().round.comment == "Farmers: A dry year"


def test_a_browser_that_wakes_to_a_new_session_shows_what_is_saved(tab, tmp_path):
    study = solved(Store(tmp_path))
    with Server(tmp_path) as server:
        tab.open(f"{server.url}/compromise?study={study.token}")
        tab.fill("wheat may fall by", 33)
        server.kill()
        study.change([change("decisions", "wheat", "below", to=44)])
        server.start()
        tab.sees("33 → 44")
        expect(tab.field("wheat may fall by")).to_have_value("44")


def test_the_editors_text_outlasts_a_reload_and_discarding_asks_first(tab, server, studies):
    study = solved(studies)
    tab.open(f"{server.url}/editor?study={study.token}&tab=Text")
    box = tab.page.locator("textarea").first
    box.press("Control+End")
    box.press_sequentially("\n[half")
    wait_until(lambda: study.draft() and study.draft().text.endswith("[half"))
    tab.settle()
    tab.page.keyboard.type(" done")
    wait_until(lambda: study.draft().text.endswith("[half done"))
    tab.open(tab.page.url)
    assert box.input_value().endswith("[half done")
    tab.click("Discard the draft")
    assert study.draft()
    tab.click("Yes, discard it")
    wait_until(lambda: study.draft() is None)


def test_a_refusal_names_the_setting_and_ends_with_its_cause(tab, server, studies):
    tab.open(f"{server.url}/compromise?study={solved(studies).token}")
    tab.fill("wheat may fall by", -5)
    expect(tab.part("refusals")).to_contain_text("Allowed fall of wheat:")
    tab.fill("wheat may fall by", 5)
    expect(tab.part("refusals")).to_have_count(0)


def test_other_plans_name_an_earlier_minimum_and_can_lift_it(tab, server, studies):
    study = studies.create(fgpcore.load("first-lesson"))
    study.change([change("goals", "food_per_water", "at_least", to=0.7)])
    tab.open(f"{server.url}/compromise?study={study.token}")
    tab.tab("Ask for a change")
    tab.switch("Not sure how much? See a few other plans")
    tab.sees("may stand in the way: the minimum satisfaction of Food per water")
    tab.sees("Lift what was set earlier")
    tab.switch("Ask to lift that too")
    tab.click("Propose")
    tab.sees("Round 2.")
    first, second = (entry.result.goals["income"].value for entry in study.rounds())
    assert second > first
