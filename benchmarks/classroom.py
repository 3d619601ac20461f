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
    proposed: dict[tuple[int, int], float] = field(default_factory=dict)  # when a group's round was proposed
    on_board: dict[tuple[int, int], float] = field(default_factory=dict)
    on_partners_page: dict[tuple[int, int], float] = field(default_factory=dict)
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
        ("wheat may fall by", round(41 + step, 2))
        if is_leader
        else ("income need", round(90_000 + 1000 * step))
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


def _place(session: SocketSession, store: Store) -> tuple[int, bool]:
    """Its group, and whether it leads."""
    overview = store.open(parse_qs(session.query)["study"][0]).overview()
    return overview.place.group, overview.role.maker == overview.problem.decision_makers[0].name


async def _negotiate(
    session: SocketSession, place: tuple[int, bool], first: float, measured: Measured
) -> None:
    group, is_leader = place

    def note_partners_round(text: str) -> None:
        for number in range(2 + is_leader, _round_of(text) + 1, 2):
            measured.on_partners_page.setdefault((group, number), time.monotonic())

    session.on_drawn = note_partners_round
    for turn in range(TURNS):
        due, number = first + PERIOD * turn, 2 * turn + 3 - is_leader
        await asyncio.sleep(max(0.0, due - time.monotonic()))
        while (group, number - 1) not in measured.proposed and number > 2:  # two at once would be one round
            await asyncio.sleep(0.05)
        await session.propose(*_proposal(is_leader, group, turn))
        await session.until(lambda number=number: _round_of(session.text) >= number)
        measured.proposals.append(time.monotonic() - due)  # so a server that falls behind is not spared
        measured.proposed[group, number] = due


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
        places = {session: _place(session, store) for session in sessions}
        for session in (session for session, (_, is_leader) in places.items() if is_leader):
            await session.send("Find the compromise")
            await session.until(lambda session=session: _round_of(session.text))
        await asyncio.gather(*(each.until(lambda each=each: _round_of(each.text)) for each in sessions))
        began, talks = time.monotonic(), []
        for session, (group, is_leader) in places.items():  # partners take turns; groups are evenly spread
            first = began + PERIOD * ((group - 1) / students + (not is_leader) / 2)
            talks.append(_negotiate(session, (group, is_leader), first, measured))
        await asyncio.gather(*talks)
        await board.until(lambda: measured.proposed.keys() <= measured.on_board.keys())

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
    behind = max(measured.on_board[key] - proposed for key, proposed in measured.proposed.items())
    joining = f"{seconds(measured.all_joined)}, {seconds(max(measured.joins))}"
    yield Line(f"{work}: all seated, slowest Join", joining, target="1 minute", met=measured.all_joined < 60)
    both = f"{seconds(statistics.median(measured.proposals))}, {seconds(slow)}"
    yield Line(
        f"{work}: a proposal's median, 95th percentile", both, target="95th at most 1 s", met=slow <= 1
    )
    yield Line(f"{work}: longest from a click to the board", seconds(behind), target="3 s", met=behind <= 3)
    delays = [seen - measured.proposed[key] for key, seen in measured.on_partners_page.items()]
    both = f"{seconds(statistics.median(delays))}, {seconds(max(delays))}"
    yield Line(f"{work}: from a click to the partner's page, median and longest", both)
    memory = f"{measured.peak >> 20} MB"
    yield Line(f"{work}: memory of server and workers", memory, target="under 1 GB", met=measured.peak < 1e9)
    kept = f"{stored} of {made}, {errors} errors"
    yield Line(f"{work}: rounds stored", kept, target="all", met=stored == made and not errors)
