"""One line of the results, and how times are taken."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Line(NamedTuple):
    work: str
    ours: str
    peer: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "met", False: "**missed**", None: ""}[self.met]
        return "| " + " | ".join([*self[:5], verdict]) + " |"


HEADING = "| Work | FGP Planner | Peer | Ratio | Target | |\n|---|---|---|---|---|---|"


def seconds(value: float) -> str:
    return f"{1000 * value:.0f} ms" if value < 1 else f"{value:.1f} s"


def faster(work: str, ours: float, peer: float, target: float | None, unfinished: bool = False) -> Line:
    """With `unfinished`, the peer hit its time limit, so its time and the ratio are lower bounds."""
    mark = "≥ " * unfinished
    goal, met = (f"{target:g}×", peer / ours >= target) if target else ("", None)
    return Line(work, seconds(ours), mark + seconds(peer), f"{mark}{peer / ours:.1f}×", goal, met)


def timed(
    work: Callable[..., Any], prepare: Callable[[], Any] | None = None, repeats: int = 3
) -> tuple[float, Any]:
    """The median time, and the last answer. `prepare` makes a fresh input each time, off the clock."""
    times = []
    for _ in range(repeats):
        arguments = [prepare()] if prepare else []
        started = time.perf_counter()
        answer = work(*arguments)
        times.append(time.perf_counter() - started)
    return statistics.median(times), answer


def agree(what: str, ours: Any, peer: Any, within: float) -> None:
    if not np.allclose(ours, peer, rtol=0, atol=within):
        raise SystemExit(f"The answers differ for {what}: {ours} against {peer}")
