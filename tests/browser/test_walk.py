"""The walk, the methods and the what-if tools, in Chromium."""

import csv
import io

import psutil
import pytest
from playwright.sync_api import expect
from pytest import approx

import fgpcore
from benchmarks.problems import LinearRatios, quadratic_ratios
from fgpapp.session.routes import ROUTES
from tests.processes import is_gone, wait_until
from tests.support import AWKWARD, single, toml
from tests.table_models import AWKWARD_TABLES

pytestmark = pytest.mark.browser


def test_osman_from_the_first_page_to_an_agreed_plan(server, tab, studies):
    tab.open(server.url)
    tab.tab("Papers")
    tab.click("Open", tab.part("open-osman"))
    tab.sees("The recomputed plan differs from the published one")
    tab.click("Next: Uncertainty")
    expect(tab.page.locator(".fgp-alphas")).to_contain_text("α = 0α = 0.5α = 1")
    tab.page.get_by_text("Change it, or see the region").click()
    tab.sees("The region shrinks as α rises")
    tab.click("Next: Individual optima")
    tab.sees("conflict most")
    tab.click("Next: Level by level")
    tab.page.get_by_text("Method: Osman").filter(visible=True).click()
    tab.choose("Method", "Exact")
    tab.page.keyboard.press("Escape")
    tab.click("Suggest tolerances")
    expect(tab.field("x1 may fall by")).to_have_value("0.35")
    tab.fill("x1 may fall by", 0.1)

    tab.page.reload()
    expect(tab.field("x1 may fall by")).to_have_value("0.1")
    for onward in ("level 2", "level 3", "the compromise"):
        tab.click(f"Accept and pass on to {onward}")
    tab.sees("Round 1.")
    expect(tab.field("x1 may rise by")).to_have_value("0.33")
    tab.click("Accept")
    tab.sees("You answer for Second level")

    tab.show_maker("First level")
    tab.fill("x1 may fall by", 3)
    tab.sees("Accepted, out of date")
    address = tab.page.url
    server.kill()
    server.start()
    tab.open(address)
    tab.sees("Accepted, out of date")
    tab.click("Re-solve")
    tab.sees("Against round 1")
    for _ in range(3):
        tab.click("Accept")
    tab.sees("The plan is agreed")

    first, second = studies.open(tab.token).rounds()
    expected = fgpcore.solve(fgpcore.load("osman"), decisions={"x1": {"below": 3, "above": 0.33}})
    rows = list(csv.reader(io.StringIO(tab.download("Plan (CSV)").decode("utf-8-sig"))))
    assert {row[0]: float(row[1]) for row in rows[1:]} == approx(expected.variables, abs=1e-6)
    assert second.result.min_satisfaction > first.result.min_satisfaction + 0.1


def test_comparing_methods_and_stepping_through_the_working(server, tab, studies):
    tab.open(f"{server.url}/compare?study={studies.create(fgpcore.load('pramanik-dey')).token}")
    expect(tab.page.get_by_role("row").filter(has_text="pramanik-dey")).to_contain_text("(3.6; 2.6)")
    expect(tab.page.get_by_role("row").filter(has_text="exact")).to_contain_text("55%")
    tab.sees("it needs exactly two levels")
    tab.sees("what the method believes it to be")
    tab.go("Level by level")
    tab.choose("More settings", "Weights and minimums")
    expect(tab.field("Z1 at least (%)")).to_be_visible()
    tab.go("Compare methods")
    tab.click("Use it for the walk")
    tab.go("Level by level")
    tab.choose("More settings", "Weights and minimums")
    expect(tab.field("Z1 weight")).to_be_visible()
    expect(tab.field("Z1 at least (%)").or_(tab.field("Z1 need"))).to_have_count(0)

    tab.go("Show the working")
    titles = []
    while True:
        titles.append(tab.page.get_by_role("heading", level=2).inner_text())
        if tab.page.get_by_role("button", name="Next step").is_disabled():
            break
        tab.page.get_by_role("button", name="Next step").click()
        tab.sees(f"Step {len(titles) + 1} of")
        tab.settle()
    assert titles[4] == "5. Replace each membership by its tangent" and titles[-1].endswith(
        "Measure the plan on the true goals"
    )
    assert tab.download("LaTeX").decode().count(r"\section") == len(titles)


def test_sweeping_alpha_adopting_a_point_and_asking_for_a_change(server, tab, studies):
    study = studies.create(fgpcore.load("first-lesson"))
    tab.open(f"{server.url}/what-if?study={study.token}")
    tab.click("Sweep")
    tab.sees("Moving yardstick")
    assert len(tab.download("Results (CSV)").decode().splitlines()) == 12
    tab.click_point(chart=0, trace=1, point=2)
    tab.sees("Adopted α = 0.2")
    assert study.overview().round.result.alpha == 0.2

    tab.go("Level by level")
    tab.go("Compromise")
    expect(tab.field("wheat may rise by")).to_have_value("10")
    tab.tab("Ask for a change")
    tab.fill("I need at least", "170,000")
    tab.sees("Ask only Farmers to give way")
    tab.sees("With every need kept")
    tab.click("Preview", tab.part("way-1"))
    tab.click("Propose it")
    tab.sees("Round 2.")
    assert study.overview().round.result.goals["income"].value >= 170_000 - 1e-3

    tab.open(f"{server.url}/what-if?study={study.token}&tab=Trade-off")
    tab.click_point(chart=0, trace=0, point=16)
    tab.sees("Proposed, by changing")
    tab.go("History and report")
    tab.sees("Proposed from the trade-off curve")
    assert study.overview().round.result.satisfactions["food_per_water"] == approx(0.8, abs=1e-3)


def test_a_long_solve_can_be_cancelled_and_dies_with_its_server(server, tab, studies):
    study = studies.create(quadratic_ratios(40))
    tab.page.goto(f"{server.url}/compromise?study={study.token}")
    tab.sees("The best plan so far")
    tab.click("Cancel")
    tab.sees("No plan is on the table yet")
    assert study.rounds() == []

    tab.button("Find the compromise").click()
    tab.sees("The best plan so far")
    workers = psutil.Process(server.process.pid).children(recursive=True)
    server.kill()
    wait_until(lambda: workers and all(map(is_gone, workers)))
    server.start()


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="cannot limit another process's writes")
def test_a_disk_that_takes_no_more_gives_a_message(server, tab, studies):
    tab.open(f"{server.url}/levels?study={studies.create(fgpcore.load('first-lesson')).token}")
    process = psutil.Process(server.process.pid)
    limits = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (1, limits[1]))
    tab.fill("wheat may fall by", 55)
    tab.sees("Nothing could be saved")
    expect(tab.field("wheat may fall by")).to_have_value("40")
    process.rlimit(psutil.RLIMIT_FSIZE, limits)
    tab.fill("wheat may fall by", 55)
    assert studies.open(tab.token).overview().problem.preferences.decision("wheat").below == 55


def test_tolerances_in_bulk_at_a_planners_size(server, tab, studies):
    study = studies.create(LinearRatios.random(1000, goals=30).problem())
    tab.open(f"{server.url}/levels?study={study.token}")
    tab.fill("Search 333 decisions", "x12")
    tab.click("Set for these 11")
    assert len(study.overview().problem.preferences.decisions) == 11


@pytest.mark.parametrize(
    "problem",
    [
        toml(AWKWARD),
        fgpcore.load(AWKWARD_TABLES),
        single("x", "x <= 1", "x >= 2", names="x"),
        single("x", "x <= 1", names="x"),
    ],
    ids=["awkward names", "awkward tables", "no plan", "one variable"],
)
def test_every_page_draws_and_text_stays_text(server, tab, studies, problem):
    tab.open(f"{server.url}/problem?study={studies.create(problem).token}")
    for name, route in ROUTES.items():
        if route.group and name not in ("role", "workbook"):
            tab.go(route.title)
            for title in tab.page.get_by_role("tab").all_inner_texts()[1:]:
                tab.tab(title)
            assert tab.main.locator("img, i, a[href*='example'], a[href='x']").count() == 0
            assert "😄" not in tab.main.inner_text()
