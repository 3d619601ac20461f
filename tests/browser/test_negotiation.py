"""Several people, each in their own browser."""

import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

import fgpcore
from fgpapp.studies.store import Store
from tests.browser.driver import Server

pytestmark = pytest.mark.browser


def test_three_browsers_reach_agreement_after_a_rejection(new_tab, tmp_path):
    with Server(tmp_path, "--shared") as server:
        host, authority, farmers = new_tab(), new_tab(), new_tab()
        host.open(server.url)
        host.click("Start the first lesson")
        host.go("Share")
        for at in range(3):
            host.click("Create link", host.part(f"link-{at}"))
        links = [host.part(f"link-{at}").locator("code").inner_text() for at in range(3)]
        study = Store(tmp_path).open(host.token)
        authority.open(server.url)
        expect(authority.page.get_by_text("Studies on this machine")).to_have_count(0)
        authority.open(links[0])
        farmers.open(links[1])

        farmers.go("Uncertainty")
        expect(farmers.page.get_by_role("slider")).to_be_disabled()
        farmers.fill("Your α", 0.4)
        farmers.click("Propose")
        host.go("Uncertainty")
        host.click("Set it")
        expect(farmers.page.get_by_role("columnheader", name="α = 0.4")).to_be_visible()

        authority.go("Level by level")
        authority.click("Accept and pass on to level 2")
        farmers.sees("Turn: Farmers")
        farmers.go("Level by level")
        farmers.click("Accept and pass on to the compromise")
        authority.go("Compromise")
        authority.click("Accept")
        farmers.show_maker("Water authority")
        expect(farmers.field("wheat may fall by")).to_be_disabled()

        # Someone else's change arrives while a value is half typed, and leaves it alone.
        authority.field("wheat may fall by").fill("7")
        farmers.fill("Comment", "Too few vegetables")
        farmers.click("Reject")
        authority.sees("Too few vegetables")
        authority.page.keyboard.type("5\n")
        authority.click("Re-solve")
        farmers.sees("Round 2.")
        for person in (authority, farmers):
            person.click("Accept")

        viewer = host
        viewer.open(links[2].replace("/problem", "/compromise"))
        viewer.sees("The plan is agreed")
        before = study.export()
        for control in (
            viewer.button("Re-solve"),
            viewer.field("wheat may fall by"),
            viewer.field("Food per water need"),
        ):
            expect(control).to_be_disabled()
        expect(viewer.button("Reject")).to_have_count(0)
        viewer.open(links[2].replace("/problem", "/share"))
        viewer.sees("may not do that")
        viewer.click("Take a private copy")
        viewer.fill("wheat may fall by", 1)
        assert study.export() == before
        assert [(r.preferences.decision("wheat").below, r.accepted_by) for r in before.rounds] == [
            (40, ["Water authority"]),
            (75, ["Water authority", "Farmers"]),
        ]

        host.open(f"{server.url}/share?study={study.token}")
        host.click("Revoke", host.part("link-1"))
        farmers.sees("has been revoked")
        assert "Traceback" not in server.log.read_text()


def test_a_bare_streamlit_run_lists_nothing_and_its_report_works_offline(tab, tmp_path):
    study = Store(tmp_path).create(fgpcore.load("first-lesson"))
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.port"]
    with Server(tmp_path, command=command, cwd=Path(__file__).parents[2]) as server:
        tab.open(f"{server.url}/compromise?study={study.token}")
        tab.go("History and report")
        (tmp_path / "report.html").write_bytes(tab.download("Report (HTML)"))
        tab.open(server.url)
        expect(tab.page.get_by_text("Studies on this machine")).to_have_count(0)
    tab.context.set_offline(True)
    tab.page.goto((tmp_path / "report.html").as_uri())
    expect(tab.page.locator(".js-plotly-plot")).to_have_count(2)
    tab.sees("Round 1 is not agreed")
