"""Builds the wheel, installs it alone in a new environment, and solves a sample in its app."""

import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import sync_playwright

import fgpcore
from fgpapp.studies.store import Store
from tests.browser.driver import Server, Tab, launch

ROOT = Path(__file__).resolve().parents[1]


def check(folder):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    venv.create(folder / "env", with_pip=True)
    programs, (wheel,) = folder / "env" / "bin", folder.glob("*.whl")
    subprocess.run(
        [
            programs / "pip",
            "install",
            "--quiet",
            "--no-compile",
            "--constraint",
            ROOT / "constraints.txt",
            wheel,
        ],
        check=True,
    )
    subprocess.run([programs / "fgp", "report", "osman", "-o", "report.html"], check=True, cwd=folder)
    with (
        Server(folder / "data", command=[programs / "fgp", "serve", "--port"], cwd=folder) as server,
        sync_playwright() as playwright,
    ):
        tab = Tab(launch(playwright))
        study = Store(server.folder).create(fgpcore.load("baky"))
        tab.open(f"{server.url}/what-if?study={study.token}")  # the server's first visit is a deep link
        tab.sees("Sweep a setting")
        tab.open(server.url)
        tab.click("Start the first lesson")
        tab.go("Compromise")
        tab.sees("Round 1. Proven best")
        assert tab.foreign_requests == []
        assert tab.page.get_by_role("button", name="Deploy").count() == 0, (
            "the bundled settings were not read"
        )
    print(f"{wheel.name} installs, and serves the app with its samples.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        check(Path(name))
