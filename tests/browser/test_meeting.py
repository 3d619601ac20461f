"""The meeting: dragging a tolerance, a verdict on a phone, and pages that fit."""

import os
import re

import pytest
from playwright.sync_api import expect

import fgpcore
from benchmarks.problems import quadratic_ratios
from fgpapp.session.routes import ROUTES
from fgpapp.studies.records import Role
from fgpcore.formats.bundled import sample_paths
from tests.browser.driver import PHONE
from tests.support import single

pytestmark = pytest.mark.browser
WIDEST = ["water-and-crops", "supply-network", "kumar-rakshit"]  # all of them take minutes
PAGES = [
    "problem",
    "uncertainty",
    "optima",
    "levels",
    "compromise",
    "what-if",
    "compare",
    "working",
    "editor",
    "history",
    "share",
]
# Formulas, tables and buttons that are wider than their place, and anything beyond the window.
CUT_OFF = """() => [...document.querySelectorAll(
        '[data-testid="stMain"], .katex-display, .fgp-table:not(.fgp-grid), [data-testid="stMain"] button p')]
    .filter(e => e.clientWidth && e.scrollWidth > e.clientWidth + 2).map(e => e.innerText.slice(0, 60))"""


def shared_lesson(studies):
    study = studies.create(fgpcore.load("first-lesson"))
    overview = study.overview()
    study.record_round(overview, fgpcore.solve(overview.problem))
    links = [study.issue_link(Role(kind="maker", maker=name)) for name in ("Water authority", "Farmers")]
    return study, links


def knob(tab, name):
    found = tab.page.get_by_role("slider", name=re.compile(name))
    found.evaluate("e => e.scrollIntoView({block: 'center'})")
    return found


def test_a_dragged_tolerance_is_private_until_it_is_proposed(new_tab, server, studies):
    study, links = shared_lesson(studies)
    authority, farmers = new_tab(), new_tab()
    for tab, link in zip((authority, farmers), links, strict=True):
        tab.open(f"{server.url}/compromise?study={link}")
    farmers.click("Accept")
    authority.sees("Accepted")
    before = study.export()
    box = knob(authority, "may fall to").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    authority.page.mouse.move(x, y)
    figure = authority.page.locator(".js-plotly-plot").last.element_handle()
    authority.page.mouse.down()
    authority.page.mouse.move(x - 30, y, steps=5)
    expect(authority.page.get_by_text("Your preview:")).to_be_in_viewport()  # while it is still held
    authority.page.wait_for_function("plot => plot.data.some(trace => trace.name == 'Round 1')", arg=figure)
    authority.page.mouse.up()
    authority.sees("Only you see this")
    dragged = float(knob(authority, "may fall to").get_attribute("aria-valuenow"))
    knob(authority, "may fall to").press("ArrowLeft")
    expect(authority.page.get_by_text("Only you see this")).to_contain_text(f"→ {100 - dragged + 2:g}")
    authority.settle()
    previewed = authority.page.get_by_text("Your preview:").locator("..").inner_text().partition(":")[2]
    assert study.export() == before and farmers.page.get_by_text("Preview", exact=True).count() == 0
    expect(farmers.page.get_by_role("slider", name=re.compile("may fall to"))).to_have_count(0)
    authority.click("Propose it")
    farmers.sees("Round 2.")
    expect(farmers.page.get_by_text("The plan:").locator("..")).to_contain_text(previewed)
    assert study.overview().problem.preferences.decision("wheat").below == 100 - dragged + 2 > 45
    assert not authority.foreign_requests


def test_what_is_typed_during_a_preview_joins_it_and_is_discarded_with_it(tab, server, studies):
    study = studies.create(fgpcore.load("first-lesson"))
    tab.open(f"{server.url}/levels?study={study.token}")
    tab.choose("More settings", "Curves and limits")
    knob(tab, "fully met at").press("PageDown")
    tab.sees("Your preview:")
    expect(tab.field("Food per water fully met at")).not_to_have_value("")
    tab.fill("wheat may fall by", 70)
    expect(knob(tab, "may fall to")).to_have_attribute("aria-valuenow", "30")
    tab.click("Discard")
    expect(tab.page.get_by_text("Your preview:")).to_have_count(0)
    expect(tab.field("wheat may fall by")).to_have_value("40")
    assert study.overview().problem.key == fgpcore.load("first-lesson").key


def test_one_preview_gathers_the_moves_of_two_decision_makers(tab, server, studies):
    study = studies.create(fgpcore.load("two-divisions"))
    tab.open(f"{server.url}/levels?study={study.token}&level=2")
    tab.choose("More settings", "Curves and limits")
    for maker in study.overview().problem.makers_on(2)[::-1]:
        goal = study.overview().problem.goals_of(maker.name)[0]
        tab.show_maker(maker.name)
        knob(tab, f"{goal}: not met at").press("PageUp")
        tab.sees(f"“not met at” value of {goal}")
        expect(tab.page.get_by_text("Your preview:")).to_be_in_viewport()
    tab.click("Propose it")
    assert set(study.overview().problem.preferences.goals) == {"scooter_margin", "bicycle_margin"}


def test_a_shapes_point_moves_up_and_down_too(tab, server, studies):
    shaped = fgpcore.load("first-lesson").preferring(
        goals={"income": {"points": "60000: 0; 100000: 0.5; 180000: 1"}}
    )
    study = studies.create(shaped)
    tab.open(f"{server.url}/compromise?study={study.token}")
    tab.show_maker("Farmers")
    tab.choose("More settings", "Curves and limits")
    box = knob(tab, "50% met at").bounding_box()
    tab.page.mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
    tab.page.mouse.down()
    tab.page.mouse.move(x, y - 9)  # a fifth of the curve's height
    tab.page.mouse.up()
    tab.sees("Only you see this")
    knob(tab, "70% met at").press("PageUp")
    tab.sees("100000: 0.8;")
    tab.click("Propose it")
    assert study.overview().problem.goal_preference("income").points == ((6e4, 0), (1e5, 0.8), (1.8e5, 1))


def test_a_slow_preview_shows_that_it_works_and_ends_on_the_last_move(tab, server, studies):
    study = studies.create(quadratic_ratios(40).preferring(time_limit=2))
    tab.open(f"{server.url}/compromise?study={study.token}")
    handle = tab.page.get_by_role("slider", name=re.compile(": need")).first
    for _ in range(2):
        handle.press("ArrowRight")
        expect(tab.button("Cancel")).to_be_visible()
    need = float(handle.get_attribute("aria-valuenow"))
    expect(tab.page.get_by_text("Only you see this")).to_contain_text(re.compile(rf"→ {need:g}\. \w"))
    assert len(study.rounds()) == 1


def test_a_student_on_a_phone_reaches_a_verdict_by_touch(new_tab, server, studies):
    study, links = shared_lesson(studies)
    phone = new_tab(**PHONE)
    phone.open(f"{server.url}/problem?study={links[0]}")
    phone.page.get_by_role("link", name="To the plan").tap()
    phone.sees("Round 1.")
    expect(phone.part("role-strip").get_by_text("Turn: Water authority (you)")).to_be_in_viewport()
    phone.field("wheat may fall by").tap()
    expect(phone.field("wheat may fall by")).to_have_value("40")
    box, touch = knob(phone, "may fall to").bounding_box(), phone.context.new_cdp_session(phone.page)
    for kind, shift in (("touchStart", 0), ("touchMove", -15), ("touchMove", -40), ("touchEnd", None)):
        points = [] if shift is None else [{"x": box["x"] + 22 + shift, "y": box["y"] + 20}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    phone.button("Propose it").tap()
    phone.sees("Round 2.")
    phone.button("Accept").tap()
    phone.sees("Accepted")
    expect(phone.part("role-strip").get_by_text("You: Water authority")).to_be_in_viewport()
    assert phone.page.get_by_test_id("stBottom").bounding_box()["height"] < 844 / 6
    assert study.overview().round.accepted_by == ["Water authority"]


def test_other_plans_for_someone_with_no_number_in_mind(tab, server, studies):
    study = studies.create(fgpcore.load("zimmermann"))
    tab.open(f"{server.url}/compromise?study={study.token}")
    tab.tab("Ask for a change")
    tab.choose("I want a better", "Balance of trade")
    tab.switch("Not sure how much? See a few other plans")
    tab.sees("Balance of trade 9.613 → 14")
    tab.button("Propose").last.click()
    tab.sees("Round 2.")
    assert study.overview().round.result.satisfactions["f1"] == pytest.approx(1, abs=1e-3)


def test_a_made_up_bound_stays_flagged_and_an_adjusted_one_does_not(tab, server, studies):
    for typed in (None, 7):
        study = studies.create(single("x", "y <= 3"))
        tab.open(f"{server.url}/compromise?study={study.token}")
        if typed:
            tab.click("Adjust")
            tab.page.get_by_label("Upper bound of x").fill(str(typed))
        tab.click("Use these" if typed else "Apply")
        tab.sees("Round 2.")
        expect(tab.page.get_by_text("which the app made up")).to_have_count(0 if typed else 1)
        assert study.overview().round.result.variables["x"] == (typed or 100)


def test_the_first_lessons_report_prints_on_three_pages_or_fewer(tab, studies, tmp_path):
    study, _ = shared_lesson(studies)
    (tmp_path / "report.html").write_bytes(study.export().report().html())
    tab.page.goto((tmp_path / "report.html").as_uri())
    tab.sees("counts on luck")
    assert 1 <= len(re.findall(rb"/Type /Page\b", tab.page.pdf(format="A4"))) <= 3


@pytest.mark.parametrize("sample", sample_paths() if os.environ.get("FGP_EVERY_SAMPLE") else WIDEST)
def test_nothing_is_cut_off(tab, server, studies, sample):
    problem = fgpcore.load(sample).preferring(time_limit=2)  # some methods take a minute in Compare
    tab.open(f"{server.url}/problem?study={studies.create(problem).token}")
    found = {}
    for name in PAGES:
        tab.page.get_by_test_id("stSidebar").get_by_text(ROUTES[name].title, exact=True).click()
        expect(tab.page.get_by_role("heading", level=1)).to_have_text(ROUTES[name].title)
        if name in ("what-if", "compare"):  # these draw what they have, so a long run can be cut short
            tab.page.wait_for_timeout(2500)
            tab.page.evaluate(
                "document.querySelectorAll('[class*=st-key-cancel] button').forEach(b => b.click())"
            )
        tab.settle()
        found[name] = tab.page.evaluate(CUT_OFF)
    assert not any(found.values()), found


@pytest.mark.parametrize("window", [{}, PHONE])
def test_a_smooth_shape_is_chosen_and_then_dragged(window, new_tab, server, studies):
    study, tab = studies.create(single({"a": "x", "b": "y"}, "x + y <= 9")), new_tab(**window)
    link = study.token
    tab.open(f"{server.url}/levels?study={link}")
    tab.choose("More settings", "Priorities and shapes")
    expect(tab.field("a steepness")).to_have_count(0)
    tab.choose("a shape", "exponential")
    tab.fill("a steepness", -3)
    tab.choose("More settings", "Curves and limits")
    box = knob(tab, "82% met at").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + 10, y + 26, steps=5)
    tab.page.mouse.up()
    expect(tab.page.get_by_text("Only you see this")).to_contain_text(re.compile(r"steepness of a: -3 → \d"))
    tab.open(f"{server.url}/working?study={link}")
    tab.switch("All steps at once")
    tab.sees("With smooth shapes, the level that all reach")
