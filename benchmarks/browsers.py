"""Thirty browser sessions at once on loopback, each re-solving its own first lesson every ten seconds."""

from __future__ import annotations

import asyncio
import statistics
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager
from pathlib import Path

from playwright.async_api import async_playwright

import fgpcore
from benchmarks.classroom import peak_memory
from benchmarks.lines import Line, agree, seconds
from fgpapp.studies.store import Store
from tests.browser.driver import QUIET_FLAGS, Server, chromium_path

SESSIONS, ROUNDS, PERIOD = 30, 6, 10.0
# Types a tolerance, presses Re-solve, and waits for that round: the bar that names it is drawn last.
_RESOLVE = """async ([value, round]) => {
    const box = document.querySelector('input[aria-label="wheat may fall by"]');
    const pause = ms => new Promise(done => setTimeout(done, ms));
    box.focus();
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value').set.call(box, value);
    box.dispatchEvent(new Event('input', {bubbles: true}));
    await pause(50);
    const started = performance.now();
    box.blur();
    await pause(0);
    document.querySelector('.st-key-solve button').click();
    const drawn = () => document.querySelector('[data-testid="stBottom"]')?.textContent
        .includes(`Round ${round}.`);
    while (!drawn() && performance.now() - started < 120000) await pause(50);
    const failed = document.querySelector('[data-testid="stAlertContentError"], [data-testid="stToast"]');
    return drawn() && !failed ? (performance.now() - started) / 1000 : null;
}"""


def _tolerance(session: int, turn: int) -> float:
    return 41 + session + turn / 8


Resolve = Callable[
    [float, int], Awaitable[float | None]
]  # a tolerance and the round that it makes, to seconds


@asynccontextmanager
async def _browsers(server: Server, tokens: list[str]) -> AsyncIterator[list[Resolve]]:
    """Each in a Chromium context of its own, competing with the server for this machine's cores."""
    async with async_playwright() as playwright:
        browser, pages = (
            await playwright.chromium.launch(executable_path=chromium_path(), args=QUIET_FLAGS),
            [],
        )
        for token in tokens:
            pages.append(
                await (await browser.new_context(viewport={"width": 1280, "height": 720})).new_page()
            )
            await pages[-1].goto(f"{server.url}/compromise?study={token}")
            await pages[-1].locator(".js-plotly-plot").first.wait_for(timeout=120_000)
        yield [lambda *change, page=page: page.evaluate(_RESOLVE, list(change)) for page in pages]


async def _session(resolve: Resolve, number: int, began: float) -> list[float | None]:
    times = []
    for turn in range(ROUNDS):
        await asyncio.sleep(max(0.0, began + PERIOD * (turn + number / SESSIONS) - time.monotonic()))
        times.append(await resolve(_tolerance(number, turn), turn + 2))
    return times


async def _drive(server: Server, tokens: list[str]) -> tuple[list[float | None], int]:
    """The re-solve times, and the peak memory."""
    async with _browsers(server, tokens) as opened:
        began = time.monotonic()
        running = asyncio.gather(*(_session(resolve, number, began) for number, resolve in enumerate(opened)))
        peak = await peak_memory(server, running)
        return [taken for times in running.result() for taken in times], peak


def on_the_same_cores() -> Iterator[Line]:
    work = f"{SESSIONS} sessions, with their Chromiums on the same cores"
    folder, problem = Path(tempfile.mkdtemp()), fgpcore.load("first-lesson")
    roles = [Store(folder).create(problem) for _ in range(SESSIONS)]
    with Server(folder, "--shared") as server:
        answers, peak = asyncio.run(_drive(server, [study.token for study in roles]))
    times = [taken for taken in answers if taken is not None]
    errors = len(answers) - len(times) + server.log.read_text().count("Traceback")
    for number, study in enumerate(roles):
        rounds, own = study.rounds()[1:], [_tolerance(number, turn) for turn in range(ROUNDS)]
        agree(
            f"session {number}'s tolerances",
            [entry.preferences.decision("wheat").below for entry in rounds],
            own,
            0,
        )
        plans = [
            fgpcore.solve(problem, decisions={"wheat": {"below": room, "above": 10}}).variables["wheat"]
            for room in own
        ]
        agree(f"session {number}'s plans", [entry.result.variables["wheat"] for entry in rounds], plans, 1e-6)
    slow = statistics.quantiles(times, n=20)[-1]
    both = f"{seconds(statistics.median(times))}, {seconds(slow)}"
    yield Line(f"{work}: median, 95th percentile", both, target="95th under 3 s", met=slow < 3)
    yield Line(
        f"{work}: memory of server and workers", f"{peak >> 20} MB", target="under 1.5 GB", met=peak < 1.5e9
    )
    yield Line(f"{work}: errors in {len(answers)} re-solves", str(errors), target="none", met=not errors)
