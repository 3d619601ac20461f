"""From a changed tolerance to redrawn figures, in Chromium, for every sample."""

from __future__ import annotations

import json
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

import fgpcore
from benchmarks.lines import Line, seconds
from fgpapp.studies.store import Store
from fgpcore.formats.bundled import sample_paths
from tests.browser.driver import Server, Tab, launch

REPEATS = 7
# Starts the clock at the key that ends the typing, and stops it once both figures show new data.
ARM_STOPWATCH = """() => {
    const plots = () => [...document.querySelectorAll('.js-plotly-plot')]
        .slice(0, 2).map(p => JSON.stringify(p.data));
    const before = plots();
    window.stopwatch = new Promise((done, fail) => document.addEventListener('keydown', () => {
        const started = performance.now();
        const look = () => {
            const now = plots();
            if (now.length === 2 && now.every((data, at) => data && data !== before[at]))
                requestAnimationFrame(() => done((performance.now() - started) / 1000));
            else if (performance.now() - started > 20000) fail(new Error('nothing was redrawn'));
            else setTimeout(look, 15);
        };
        look();
    }, {once: true, capture: true}));
}"""
_FIGURES = (
    "[...document.querySelectorAll('.js-plotly-plot')].slice(0, 2).map(p => ({data: p.data, layout: "
    "{...p.layout, template: undefined}}))"
)


def _change(tab: Tab, label: str, value: float, then_solve: bool) -> float:
    tab.field(label).fill(f"{value:g}")
    tab.page.evaluate(ARM_STOPWATCH)
    tab.page.keyboard.press("Enter")
    if then_solve:
        tab.page.evaluate("document.querySelector('.st-key-solve button').click()")
    taken: float = tab.page.evaluate("window.stopwatch")
    tab.settle()
    return taken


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
            if problem.sets or sample == "model-t":  # one shows a grid; in the other no weight moves the plan
                continue
            name = problem.decision_makers[0].controls[0]
            result = fgpcore.solve(problem)
            rises = result.variables[name] > (
                result.decisions[name].value if name in result.decisions else result.stages[0].variables[name]
            )
            label = f"{name} may {'rise' if rises else 'fall'} by"
            start = getattr(problem.preferences.decision(name), "above" if rises else "below") or 1.0
            if len(problem.levels) == 1:  # one level has no tolerances
                label, start = f"{next(iter(problem.goals))} weight", 1.0
            tab.open(f"{ours.url}/compromise?study={Store(folder).create(problem).token}")
            tab.page.locator(".js-plotly-plot").nth(1).wait_for()
            times, figures = [], list[Any]()
            for turn in range(1, REPEATS + 1):
                times.append(_change(tab, label, start * (1 + turn / 8), then_solve=True))
                figures.append(tab.page.evaluate(f"JSON.stringify({_FIGURES})"))
            (folder / f"{sample}.json").write_text(json.dumps([json.loads(pair) for pair in figures[-2:]]))
            tab.open(f"{peer.url}/?sample={sample}")
            tab.page.locator(".js-plotly-plot").nth(1).wait_for()
            bare = statistics.median(
                _change(tab, "Turn", turn, then_solve=False) for turn in range(1, REPEATS + 1)
            )
            taken = statistics.median(times)
            yield Line(
                f"Tolerance to figures: {sample}",
                seconds(taken),
                seconds(bare),
                f"{taken / bare:.1f}× the time",
                "2× at most",
                taken <= 2 * bare,
            )
