"""Makes the manual's pictures from the running app: `make pictures`, or `make pictures ARGS=lesson`."""

import io
import re
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from tests.browser.driver import PHONE, Server, Tab, chromium_path, launch

DOCS = Path(__file__).parents[1] / "docs"
WIDTH = 1280


def save(tab: Tab, name: str, height: int = 720) -> None:
    """Write the top `height` pixels of the page to docs/NAME.png."""
    tab.page.set_viewport_size({"width": WIDTH, "height": height})
    tab.main.evaluate("(main) => { main.scrollTo(0, 0); document.activeElement.blur(); }")
    tab.page.mouse.move(0, 0)  # away from whatever shows a tooltip
    tab.settle()
    tab.page.wait_for_timeout(1000)  # figures redraw after a resize, with no signal
    picture = Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")
    # A palette halves the file's size.
    picture.quantize(256, Image.Quantize.MEDIANCUT, kmeans=1).save(DOCS / f"{name}.png", optimize=True)
    print(f"docs/{name}.png")


def tutorial(browser: Browser, url: str) -> None:
    """Walk through the first lesson, as tutorial.md does."""
    tab = Tab(browser)
    tab.open(url)
    tab.click("Start the first lesson")
    tab.click("Next: Uncertainty")
    save(tab, "uncertainty", 620)
    tab.click("Next: Individual optima")
    tab.click("Next: Level by level")
    save(tab, "levels", 620)
    tab.click("Accept and pass on to level 2")
    tab.click("Accept and pass on to the compromise")
    tab.sees("Round 1.")
    tab.tab("Why")
    tab.choose("For the goal", "income")
    save(tab, "compromise")
    tab.tab("Terms")
    tab.click("Accept")
    tab.sees("You answer for Farmers")
    tab.click("Reject")
    tab.fill("income would need", 130000)
    tab.sees("Paid by")
    save(tab, "need")
    tab.click("Propose it")
    tab.sees("Round 2.")


def tables(browser: Browser, url: str) -> None:
    """Build a model from the files in docs/example, as your-data.md does."""
    tab = Tab(browser)
    tab.open(url)
    tab.upload(*((path.name, path.read_bytes()) for path in sorted(DOCS.glob("example/*.csv"))))
    tab.sees("Next: The meaning")
    save(tab, "build-tables")
    tab.click("Next: The meaning")
    save(tab, "build-meaning", 620)
    tab.click("Next: The people")
    tab.page.get_by_role("radio", name="2").click()
    tab.sees("Level 2 decides")
    save(tab, "build-people", 900)


def lesson(browser: Browser, url: str) -> None:
    """Let two pairs negotiate in a class, as lesson-plan.md does."""
    board = Tab(browser)
    board.open(url)
    board.click("Start the first lesson")
    board.go("Share")
    board.click("Start a class")
    link = board.page.get_by_text(re.compile(r"\?class=")).inner_text()
    for group, may_fall_by in ((1, 15), (2, 50)):
        leader, follower = pair = Tab(browser, **PHONE), Tab(browser, **PHONE)
        for phone, seat in zip(pair, "AB", strict=True):
            phone.open(link)
            phone.field("Your name").fill(f"{group}{seat}")
            phone.click("Join")
        leader.click("Next: Level by level")
        leader.fill("wheat may fall by", may_fall_by)
        leader.click("Accept and pass on to level 2")
        follower.click("Next: Level by level")  # only now, so that the proposal does not change under them
        follower.click("Accept and pass on to the compromise")
        leader.page.get_by_text("To the plan").click()
        for phone in pair:
            phone.sees("Round 1.")
            phone.click("Accept")
        leader.sees("The plan is agreed")
        for phone in pair:
            phone.context.close()
    # This server listens only locally. A teacher's does not, so their board has no warning about that.
    board.page.add_style_tag(content=".stElementContainer:has(.stAlert) { display: none }")
    save(board, "board", 660)


SCENES = {scene.__name__: scene for scene in (tutorial, tables, lesson)}

if __name__ == "__main__":
    names = sys.argv[1:] or list(SCENES)
    if not set(names) <= set(SCENES):
        sys.exit(f"The scenes are {', '.join(SCENES)}.")
    if chromium_path() is None:
        sys.exit("No Chromium was found: install it, or name it in FGP_CHROMIUM.")
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server, sync_playwright() as tool:
        chromium = launch(tool)
        for name in names:
            SCENES[name](chromium, server.url)
