"""Browsers that hear late and draw slowly. Only what a person did is saved, and under their name."""

import pytest
from playwright.sync_api import expect

import fgpcore
from fgpapp.studies.records import Role
from fgpcore.model.changes import change
from tests.browser.test_own_problem import type_rows
from tests.processes import wait_until

pytestmark = pytest.mark.browser
DELAY_MS = 1500
HEAR_LATE = """
const own = WebSocket.prototype.addEventListener;
const late = handler => event => window.held
    ? window.held.push({data: event.data, pass: () => handler(event)})
    : setTimeout(() => handler(event), window.delay || 0);
window.holds = text => window.held.some(({data}) => new TextDecoder().decode(data).includes(text));
window.release = () => {
    const held = window.held;
    [window.held, window.delay] = [null, 0];
    held.forEach(message => message.pass());
};
WebSocket.prototype.addEventListener = function (kind, handler, ...rest) {
    return own.call(this, kind, kind === "message" ? late(handler) : handler, ...rest);
};
"""
AUTHORITY, FARMERS = "Water authority", "Farmers"


def lagging(new_tab, address, slowdown=1, **options):
    tab = new_tab(**options)
    tab.context.add_init_script(HEAR_LATE)
    tab.open(address)
    tab.context.new_cdp_session(tab.page).send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
    tab.page.evaluate(f"window.delay = {DELAY_MS}")
    return tab


def type_in(tab, label, value):
    tab.field(label).fill(str(value))
    tab.field(label).press("Enter")


def history(study):
    edits = [edit for entry in study.rounds() for edit in entry.edits] + study.overview().state.pending
    return [(edit.who, edit.text) for edit in edits]


@pytest.fixture
def meeting(server, studies):
    """A solved first lesson, and each role's address of the Compromise page."""
    study = studies.create(fgpcore.load("first-lesson"))
    study.record_round(study.overview(), fgpcore.solve(study.overview().problem))
    tokens = {name: study.issue_link(Role(kind="maker", maker=name)) for name in (AUTHORITY, FARMERS)}
    return study, {
        name: f"{server.url}/compromise?study={token}"
        for name, token in (tokens | {"Facilitator": study.token}).items()
    }


def test_thirty_edits_and_a_need_leave_exactly_themselves_in_the_history(new_tab, meeting):
    study, addresses = meeting
    tabs = {
        name: lagging(new_tab, address, slowdown=2 if name == FARMERS else 1)
        for name, address in addresses.items()
    }
    boxes = {
        AUTHORITY: ("wheat may fall by", "allowed fall of wheat"),
        FARMERS: ("income need", "need of income"),
        "Facilitator": ("wheat may rise by", "allowed rise of wheat"),
    }
    last, made = {AUTHORITY: 40, FARMERS: "not set", "Facilitator": 10}, []
    for turn in range(10):
        for name, (label, subject) in boxes.items():
            value = 41 + turn if name == AUTHORITY else 2 + turn
            type_in(tabs[name], label, value)
            made.append((name, f"{subject}: {last[name]} → {value}"))
            last[name] = value
            wait_until(lambda: len(history(study)) >= len(made))
    farmers = tabs[FARMERS]
    farmers.button("Re-solve").click()
    farmers.sees("Round 2.")
    farmers.page.get_by_role("tab", name="Ask for a change").click()
    type_in(farmers, "I need at least", 140000)
    farmers.sees("Paid by")
    farmers.button("Propose it").click()
    made.append((FARMERS, "need of income: 11 → 140000"))
    for tab in tabs.values():
        tab.sees("Round 3.")
        tab.page.get_by_role("tab", name="Terms").click()
        for maker, label, value in (
            (FARMERS, "income need", "140000"),
            (AUTHORITY, "wheat may fall by", "50"),
        ):
            tab.page.get_by_role("radio", name=maker).click()
            expect(tab.field(label)).to_have_value(value)
    farmers.page.wait_for_timeout(3 * DELAY_MS)  # long enough for any stale message to come and go
    assert history(study) == made


def test_an_edit_or_a_click_on_what_has_just_changed_is_refused(new_tab, meeting, studies):
    study, addresses = meeting
    tab = lagging(new_tab, addresses[FARMERS])
    tab.page.evaluate("window.held = []")
    study.change([change("goals", "income", "need", to=3)])
    study.record_round(study.overview(), fgpcore.solve(study.overview().problem))
    tab.page.wait_for_function("holds('Round 2')")  # the server has drawn it, and the browser has not heard
    type_in(tab, "income need", 7)
    tab.page.wait_for_function("holds('has just changed need')")
    tab.button("Accept").click()
    tab.page.wait_for_function("holds('just before your click')")
    tab.page.evaluate("release()")
    tab.sees("Someone else has just changed need of income")
    tab.sees("just before your click")
    expect(tab.part("refusals").get_by_role("alert").locator("p")).to_have_count(2)
    expect(tab.field("income need")).to_have_value("3")
    assert (
        history(study) == [("Facilitator", "need of income: not set → 3")]
        and not study.overview().round.verdicts
    )


def test_an_agreed_plan_stands_until_someone_confirms_reopening_it(tab, meeting):
    study, addresses = meeting
    tab.open(addresses["Facilitator"])
    tab.click("Accept")
    tab.sees(f"You answer for {AUTHORITY}")  # the farmers have a link of their own
    tab.show_maker(FARMERS)
    tab.click("Accept")
    tab.sees("The facilitator answered for Water authority and Farmers")
    tab.click("Re-solve")
    tab.sees("round 1 stands")
    tab.show_maker(AUTHORITY)
    tab.fill("wheat may fall by", 70)
    tab.click("Keep the agreement")
    expect(tab.field("wheat may fall by")).to_have_value("40")
    assert study.overview().is_agreed and len(study.rounds()) == 1
    tab.fill("wheat may fall by", 70)
    tab.click("Reopen it")
    expect(tab.field("wheat may fall by")).to_have_value("70")
    assert study.overview().is_out_of_date
    tab.go("History and report")
    tab.sees("Farmers accepted (entered by the facilitator)")


def test_a_stale_editor_tab_undoes_nothing(new_tab, meeting):
    study, addresses = meeting
    first, second = (new_tab(permissions=["clipboard-read", "clipboard-write"]) for _ in range(2))
    for tab in (first, second):
        tab.open(addresses["Facilitator"].replace("compromise", "editor"))
        tab.sees("wheat + vegetables is at most 100")
        tab.click("Edit", tab.part("part-constraints"))
    type_rows(first, "constraints", [("land", "wheat + vegetables <= 90")])
    type_rows(second, "constraints", [("jobs", "wheat >= 1")], first=2)
    second.sees("has just been changed elsewhere")
    assert study.draft().problem().document.constraints["land"] == "wheat + vegetables <= 90"
    study.change([change("variables", "wheat", "max", to=70)])
    first.sees("Using the draft undoes that change")


def test_a_table_of_settings_saves_each_cell_once(new_tab, server, studies):
    from benchmarks.problems import LinearRatios

    study = studies.create(LinearRatios.random(30, goals=3).problem())
    study.issue_link(Role(kind="viewer"))
    tab = new_tab()
    tab.open(f"{server.url}/levels?study={study.token}")
    canvas = tab.main.get_by_test_id("data-grid-canvas").first
    canvas.scroll_into_view_if_needed()
    tab.settle()
    canvas.click(position={"x": 20, "y": 50}, delay=60, force=True)
    for key in ("ArrowRight",) * 2 + ("Enter",):
        tab.page.keyboard.press(key, delay=80)
    tab.page.locator(".gdg-input").fill("2")
    tab.page.keyboard.press("Enter")
    wait_until(lambda: history(study))
    study.change([change("decisions", "x0", "below", to=5)])
    tab.page.wait_for_timeout(2500)
    tab.choose("More settings", "Weights and minimums")
    tab.fill("g0 weight", 2)
    assert [text for _, text in history(study)] == [
        "allowed fall of x0: not set → 2",
        "allowed fall of x0: 2 → 5",
        "weight of g0: not set → 2",
    ]
