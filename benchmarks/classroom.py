"""A class over websockets: the students join within a minute, and then each proposes every ten seconds.

Nobody repeats a proposal, their own or another's, so no solve after a group's first is shared.
"""

from __future__ import annotations

import asyncio
import re
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

import psutil

import fgpcore
from benchmarks.lines import Line, agree, seconds
from benchmarks.socket_session import SocketSession, socket_session
from fgpapp.studies.store import Store
from fgpapp.studies.study import Study
from tests.browser.driver import Server

TURNS, PERIOD, JOINING_SECONDS = 6, 10.0, 45.0
_ROUND = re.compile(r"\*\*Round (\d+)\.\*\*")
_CARD = re.compile(r'Look into group (\d+)".*?</span>(?: · (\d+) round)?')


@dataclass
class Measured:
    joins: list[float] = field(default_factory=list)
    all_joined: float = 0.0
    proposals: list[float] = field(default_factory=list)
    seen: dict[tuple[int, int], float] = field(default_factory=dict)  # when a student saw a group's round
    on_board: dict[tuple[int, int], float] = field(default_factory=dict)
    peak: int = 0


async def peak_memory(server: Server, running: asyncio.Future[Any]) -> int:
    """Of the server with its workers, until `running` ends."""
    peak, process = 0, psutil.Process(server.process.pid)
    while not running.done():
        peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
        await asyncio.sleep(1)
    return peak


def _round_of(text: str) -> int:
    found = _ROUND.search(text)
    return int(found[1]) if found else 0


def _proposal(is_leader: bool, group: int, turn: int) -> tuple[str, float]:
    step = (group * TURNS + turn) / 100
    return (
        ("wheat may fall by", round(41 + step, 2)) if is_leader else ("income: at least", round(30 + step, 2))
    )


async def _join(
    stack: AsyncExitStack, server: Server, code: str, number: int, measured: Measured
) -> SocketSession:
    session = await stack.enter_async_context(socket_session(server.port, "", f"class={code}"))
    started = time.perf_counter()
    session.type("Your name", f"Student {number}")
    await session.send("Join")
    await session.until(lambda: "you play" in session.text)
    measured.joins.append(time.perf_counter() - started)
    session.page = "compromise"
    await session.send()
    await session.until(lambda: "Re-solve" in session.widgets or "Find the compromise" in session.widgets)
    return session


async def _negotiate(session: SocketSession, store: Store, first: float, measured: Measured) -> None:
    overview = store.open(parse_qs(session.query)["study"][0]).overview()
    group, is_leader = overview.place.group, overview.role.maker == overview.problem.decision_makers[0].name
    # Partners take turns, and the groups are spread evenly over half a period.
    first += PERIOD / 2 * (not is_leader)
    for turn in range(TURNS):
        await asyncio.sleep(max(0.0, first + PERIOD * turn - time.monotonic()))
        number = 2 * turn + 3 - is_leader
        label, value = _proposal(is_leader, group, turn)
        taken = await session.propose(label, value, lambda text, number=number: _round_of(text) >= number)
        measured.proposals.append(taken)
        measured.seen[group, number] = time.monotonic() - taken


async def _drive(server: Server, store: Store, teacher: Study, students: int) -> Measured:
    measured, code = Measured(), teacher.roll().door.code

    def read_board(text: str) -> None:
        for group, rounds in _CARD.findall(text):
            for number in range(int(rounds or 0) + 1):
                measured.on_board.setdefault((int(group), number), time.monotonic())

    async def arrive(number: int) -> SocketSession:
        await asyncio.sleep(JOINING_SECONDS * number / students)
        return await _join(stack, server, code, number, measured)

    async def lesson() -> None:
        began = time.monotonic()
        sessions = await asyncio.gather(*map(arrive, range(students)))
        measured.all_joined = time.monotonic() - began
        for session in sessions[::2]:
            await session.send("Find the compromise")
        await asyncio.gather(*(each.until(lambda each=each: _round_of(each.text)) for each in sessions))
        began = time.monotonic()
        starts = (began + PERIOD * (at // 2) / students for at in range(students))
        await asyncio.gather(
            *(_negotiate(s, store, at, measured) for s, at in zip(sessions, starts, strict=True))
        )
        await board.until(lambda: measured.seen.keys() <= measured.on_board.keys())

    async with AsyncExitStack() as stack:
        board = await stack.enter_async_context(
            socket_session(server.port, "class", f"study={teacher.token}")
        )
        board.on_drawn = read_board
        running = asyncio.ensure_future(lesson())
        measured.peak = await peak_memory(server, running)
        running.result()
    return measured


def _stored_rounds(store: Store, teacher: Study) -> int:
    """After checking that each holds what was typed, and the plan that belongs to it."""
    total = 0
    for group in teacher.roll().groups:
        study = store.open(teacher.group_link(group))
        rounds = study.rounds()[1:]
        rooms = [entry.preferences.decision("wheat").below for entry in rounds[::2]]
        agree(f"group {group}", rooms, [_proposal(True, group, turn)[1] for turn in range(len(rooms))], 0)
        plan = fgpcore.solve(study.problem_of(rounds[-1])).variables["wheat"]
        agree(f"group {group}'s plan", rounds[-1].result.variables["wheat"], plan, 1e-6)
        total += len(rounds)
    return total


def whole_class() -> Iterator[Line]:
    for students in (30, 100):
        yield from _class_of(students)


def _class_of(students: int) -> Iterator[Line]:
    store = Store(Path(tempfile.mkdtemp()))
    teacher = store.create(fgpcore.load("first-lesson"))
    teacher.start_class()
    with Server(store.folder, "--shared") as server:
        measured = asyncio.run(_drive(server, store, teacher, students))
    work, stored, made = f"{students} students", _stored_rounds(store, teacher), len(measured.proposals)
    errors = server.log.read_text().count("Traceback")
    slow = statistics.quantiles(measured.proposals, n=20)[-1]
    behind = max(measured.on_board[key] - proposed for key, proposed in measured.seen.items())
    joining = f"{seconds(measured.all_joined)}, {seconds(max(measured.joins))}"
    yield Line(f"{work}: all seated, slowest Join", joining, target="1 minute", met=measured.all_joined < 60)
    both = f"{seconds(statistics.median(measured.proposals))}, {seconds(slow)}"
    yield Line(
        f"{work}: a proposal's median, 95th percentile", both, target="95th at most 1 s", met=slow <= 1
    )
    yield Line(f"{work}: longest from a click to the board", seconds(behind), target="3 s", met=behind <= 3)
    memory = f"{measured.peak >> 20} MB"
    yield Line(f"{work}: memory of server and workers", memory, target="under 1 GB", met=measured.peak < 1e9)
    kept = f"{stored} of {made}, {errors} errors"
    yield Line(f"{work}: rounds stored", kept, target="all", met=stored == made and not errors)
