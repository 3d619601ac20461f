"""Quadratic ratios, against plain SCIP models at the same gap."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from functools import partial

import fgpcore
from benchmarks.lines import Line, agree, faster, seconds, timed
from benchmarks.problems import quadratic_ratios
from benchmarks.quadratic_peer import PlainScip
from fgpcore.methods.solving import first_plan

PEER_SECONDS = 30  # for each of its models
CASES = {name: partial(fgpcore.load, name) for name in ("osman", "saraj-sadeghi", "kumar-rakshit")} | {
    f"6 goals, {size} variables": partial(quadratic_ratios, size) for size in (10, 20)
}


def against_plain_scip() -> Iterator[Line]:
    ratios, firsts, unfinished = [], [], False
    for name, make in CASES.items():
        is_sample = not name[0].isdigit()
        ours, result = timed(
            lambda problem: fgpcore.solve(problem, time_limit=300), make, 3 if is_sample else 1
        )
        peer = PlainScip(make(), PEER_SECONDS)
        theirs, least = timed(peer.solve, repeats=1)
        agree(name, result.min_satisfaction, least, 1e-3)
        ratios.append(theirs / ours)
        unfinished |= peer.timed_out > 0
        firsts.append(ours if is_sample else timed(lambda problem: first_plan(problem).variables, make)[0])
        yield faster(f"Quadratic ratios: {name} ({result.status})", ours, theirs, None, peer.timed_out > 0)
    mean = statistics.geometric_mean(ratios)
    yield Line("Quadratic ratios: geometric mean", "", "", f"{'≥ ' * unfinished}{mean:.1f}×", "2×", mean >= 2)
    yield Line(
        "Quadratic ratios: slowest first plan", seconds(max(firsts)), target="1 s", met=max(firsts) <= 1
    )
