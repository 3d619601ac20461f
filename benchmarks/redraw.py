"""From the release of a dragged handle to the redrawn preview, in Chromium."""

from __future__ import annotations

import json
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

import fgpcore
from benchmarks.lines import Line, seconds
from fgpapp.studies.store import Store
from fgpcore.formats.bundled import sample_paths
from tests.browser.driver import Server, Tab, launch

REPEATS = 7
MOST_TIMES = 1.3
# From the event to the first frame after the last change in any figure or grid.
ARM_STOPWATCH = """(event) => {
    const texts = new WeakMap();
    const text = (data) => texts.get(data) ?? texts.set(data, JSON.stringify(data)).get(data);
    const content = () => [...document.querySelectorAll('.js-plotly-plot, .fgp-grid, .fgp-standings')]
        .map(e => e.data ? text(e.data) : e.textContent).join();
    let seen = content(), drawn = Infinity;
    window.stopwatch = new Promise((done, fail) => document.addEventListener(event, () => {
        const started = performance.now();
        const look = () => {
            if (seen !== (seen = content())) {
                drawn = Infinity;
                requestAnimationFrame(() => { drawn = performance.now(); });
            }
            if (performance.now() > drawn + 1200) done((drawn - started) / 1000);
            else if (performance.now() - started > 20000) fail(new Error('nothing was redrawn'));
            else setTimeout(look, 10);
        };
        look();
    }, {once: true, capture: true}));
}"""
_ON_SHOW = """JSON.stringify({
    figures: [...document.querySelectorAll('.js-plotly-plot')]
        .map(p => ({data: p.data, layout: {...p.layout, template: undefined, width: undefined}})),
    grid: [...document.querySelectorAll('.fgp-standings, .fgp-grid')].map(e => e.outerHTML).join('')})"""


def _timed(tab: Tab, event: str, action: Callable[[], None]) -> float:
    tab.page.evaluate(ARM_STOPWATCH, event)
    action()
    taken: float = tab.page.evaluate("window.stopwatch")
    tab.settle()
    return taken


def _knob(tab: Tab, goal: str) -> Any:
    return tab.page.get_by_role("slider", name=f"{goal}: not met at")


def _drag(tab: Tab, goal: str, pixels: int) -> float:
    knob, mouse = _knob(tab, goal).first, tab.page.mouse
    knob.evaluate("e => e.scrollIntoView({block: 'center'})")
    box = knob.bounding_box()
    assert box is not None
    mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + box["height"] / 2)
    mouse.down()

    def flick() -> None:  # with no pause, in which the preview would already start
        mouse.move(x + pixels, y)
        mouse.up()

    return _timed(tab, "pointerup", flick)


def _swap(tab: Tab, turn: int) -> float:
    tab.field("Turn").fill(str(turn))
    return _timed(tab, "keydown", lambda: tab.page.keyboard.press("Enter"))


def redraws() -> Iterator[Line]:
    folder = Path(tempfile.mkdtemp())
    page = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        str(Path(__file__).with_name("redraw_page.py")),
        "--server.port",
    ]
    with Server(folder) as ours, Server(folder, command=page) as peer, sync_playwright() as playwright:
        tab = Tab(launch(playwright))
        for sample in sample_paths():
            problem = fgpcore.load(sample)
            met = fgpcore.solve(problem).satisfactions
            if any(
                len(key) > 1 for goal in problem.objectives for key in (*goal.numerator, *goal.denominator)
            ):
                continue
            tab.open(f"{ours.url}/compromise?study={Store(folder).create(problem).token}")
            tab.page.wait_for_timeout(1000)
            goal = min(met, key=met.__getitem__)
            if problem.decision_makers[1:]:
                tab.show_maker(problem.goals[goal].owner.name)
            shown = (name for name in met if _knob(tab, problem.goal_title(name)).count())
            goal = min(shown, key=met.__getitem__)
            times, figures = [], list[Any]()
            for turn in range(REPEATS):
                times.append(_drag(tab, problem.goal_title(goal), (-6, 10, -9, 7)[turn % 4]))
                figures.append(tab.page.evaluate(_ON_SHOW))
            (folder / f"{sample}.json").write_text(json.dumps([json.loads(pair) for pair in figures[-2:]]))
            tab.open(f"{peer.url}/?sample={sample}")
            tab.page.wait_for_timeout(1000)
            bare = statistics.median(_swap(tab, turn) for turn in range(1, REPEATS + 1))
            taken = statistics.median(times)
            yield Line(
                f"Release to preview: {sample}",
                seconds(taken),
                seconds(bare),
                f"{taken / bare:.1f}× the time",
                f"{MOST_TIMES}× at most",
                taken <= MOST_TIMES * bare,
            )
