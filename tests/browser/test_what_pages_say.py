"""Doubts, offers, comments and real values, as people meet them."""

import pytest
from playwright.sync_api import expect

import fgpcore
from benchmarks.hierarchy_models import network
from fgpapp.studies.records import Role
from tests.support import model, two_parties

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
    tab.sees("; counts from ")
    tab.click("Plan cautiously")
    tab.sees("Round 2.")
    before, after = (entry.result.goals["income"].value for entry in study.rounds())
    tab.sees(f"${before:,.0f} → ${after:,.0f}")
    tab.sees("both plans are on the neutral scale of this round")


def test_a_rejection_with_a_need_leads_through_a_clash_to_agreement(new_tab, server, studies):
    study = studies.create(two_parties({}))
    study.record_round(study.overview(), fgpcore.solve(study.overview().problem))
    names = [maker.name for maker in study.overview().problem.decision_makers]
    first, second = new_tab(), new_tab()
    for tab, name in zip((first, second), names, strict=True):
        tab.open(f"{server.url}/compromise?study={study.issue_link(Role(kind='maker', maker=name))}")

    first.click("Reject")
    first.sees("What would you need?")
    first.fill("f1 would need", 12)
    first.sees(f"Paid by {names[1]} (f2 17.39 → 15)")
    first.sees("The need is shared. Only you see this preview")
    second.sees("would need f1 of at least 12")
    first.fill("Comment", "We need *more*")
    first.click("Propose it")
    second.sees("We need *more*")
    second.sees(f"{names[0]}: need of f1: not set → 12")

    second.click("Reject")
    second.fill("f2 would need", 18)
    for at, values in enumerate(("f1 9 and f2 18", "f1 12 and f2 15", "f1 10.35 and f2 16.65")):
        expect(second.part(f"way-{at}")).to_contain_text(values)
    second.click("Preview", second.part("way-2"))
    second.click("Propose it")
    first.sees(f"It waits for {names[0]}")
    first.click("Join in")
    for tab in (first, second):
        tab.sees("Round 3.")
        tab.click("Accept")
    first.sees("The plan is agreed")
    values = [goal.value for goal in study.overview().round.result.goals.values()]
    assert values == pytest.approx([10.3548, 16.6452], abs=1e-3)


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
    expect(tab.page.get_by_role("textbox", name="earnings P17 need")).to_be_visible()
    tab.go("Compromise")
    expect(tab.page.locator(".fgp-standings .fgp-bar")).to_have_count(32)
    assert tab.main.evaluate("e => e.scrollHeight") < 1000
    tab.click("Accept")
    tab.click("All 30 agree")
    tab.sees("The plan is agreed")
    tab.go("Share")
    tab.click("Create the 31 missing links")
    assert len(tab.download("Links (CSV)").decode().splitlines()) == 32
