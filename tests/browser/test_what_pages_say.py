"""Doubts, offers, comments and real values, as people meet them."""

import pytest
from playwright.sync_api import expect

import fgpcore
from benchmarks.hierarchy_models import network
from fgpapp.studies.records import Role
from fgpcore.model.changes import change
from tests.support import model

pytestmark = pytest.mark.browser


def test_a_doubt_stands_beside_the_plan_until_one_click_settles_it(tab, server, studies):
    rows = {"share[crop]": "x[crop] <= 0.6 * sum(x[crop])", "land": "sum(x[crop]) <= 100"}
    study = studies.create(model({"x[crop]": {}}, "3 x[A] + x[B]", rows, sets={"crop": ["A", "B"]}))
    meanings = [spelling.meaning for spelling in study.overview().problem.doubts[0].spellings]
    tab.open(f"{server.url}/compromise?study={study.token}")
    tab.page.get_by_role("link", name="Settle it in the editor").click()
    tab.sees("Which do you mean?")
    tab.click(meanings[-1])
    expect(tab.page.get_by_text("Which do you mean?")).to_have_count(0)
    tab.click("Use this problem")
    problem = study.overview().problem
    assert not problem.doubts and fgpcore.solve(problem).goals["g"].value == pytest.approx(220)


def test_planning_cautiously_shows_what_it_costs(tab, server, studies):
    study = studies.create(fgpcore.load("first-lesson").preferring(alpha=0.0))
    tab.open(f"{server.url}/compromise?study={study.token}")
    tab.click("Plan cautiously")
    tab.sees("Round 2.")
    before, after = (entry.result.goals["income"].value for entry in study.rounds())
    tab.sees(f"${before:,.0f} → ${after:,.0f}")
    tab.sees("all percentages use those of this round")


def test_an_offer_and_a_comment_reach_the_other_side(new_tab, server, studies):
    study = studies.create(fgpcore.load("first-lesson"))
    study.change([change("goals", "food_per_water", "at_least", to=0.6)])
    study.record_round(study.overview(), fgpcore.solve(study.overview().problem))
    authority, farmers = new_tab(), new_tab()
    for tab, name in ((authority, "Water authority"), (farmers, "Farmers")):
        tab.open(f"{server.url}/compromise?study={study.issue_link(Role(kind='maker', maker=name))}")
    farmers.fill("Comment", "We need *more*")
    farmers.click("Re-solve")
    authority.sees("We need *more*")

    farmers.tab("Advice")
    farmers.fill("Satisfaction wanted (%)", 90)
    farmers.click("Find out what it takes")
    farmers.click("Apply my part")
    authority.sees("It waits for Water authority")
    authority.click("Join in")
    farmers.sees("Round 3.")
    assert study.overview().round.result.goals["income"].satisfaction >= 0.9 - 1e-6
    expect(farmers.part("offer")).to_have_count(0)


def test_a_large_model_is_not_compared_unasked_and_its_early_plan_can_be_used(tab, server, studies):
    study = studies.create(network(8, 25, setups=True).preferring(time_limit=600))
    tab.open(f"{server.url}/compare?study={study.token}")
    expect(tab.button("Compare the methods")).to_be_visible()
    tab.page.goto(f"{server.url}/compromise?study={study.token}")
    tab.button("Use this plan").click()
    tab.sees("Round 1.")
    assert study.overview().round.result.status == "feasible"


def test_thirty_decision_makers_fit_the_walk(tab, server, studies):
    study = studies.create(network(30, 4))
    tab.open(f"{server.url}/levels?study={study.token}&level=2")
    assert tab.main.evaluate("e => e.scrollHeight") < 1000
    tab.fill("Decision maker", "P17")
    expect(tab.page.get_by_role("slider", name="earnings[P17]: not met at")).to_be_visible()
    tab.go("Compromise")
    expect(tab.page.locator(".fgp-standings .fgp-bar")).to_have_count(32)
    assert tab.main.evaluate("e => e.scrollHeight") < 1000
    tab.click("Accept")
    tab.click("All 30 agree")
    tab.sees("The plan is agreed")
    tab.go("Share")
    tab.click("Create the 31 missing links")
    assert len(tab.download("Links (CSV)").decode().splitlines()) == 32
