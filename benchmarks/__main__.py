"""`python -m benchmarks [GROUP ...]` prints what docs/performance.md sums up. It stops if answers differ."""

import sys

from benchmarks import (
    browsers,
    classroom,
    hierarchy,
    limits,
    linear,
    nonlinear,
    planning,
    quadratic,
    redraw,
    shapes,
    tables,
)
from benchmarks.lines import HEADING

GROUPS = {
    "reuse": linear.against_cold_solves,
    "peers": linear.against_peers,
    "planning": planning.against_direct_scripts,
    "hierarchy": hierarchy.real_sizes,
    "shapes": shapes.against_direct_scripts,
    "tables": tables.against_modelling_libraries,
    "growth": linear.growth,
    "limits": limits.limits,
    "quadratic": quadratic.against_plain_scip,
    "nonlinear": nonlinear.against_direct_scripts,
    "redraw": redraw.redraws,
    "classroom": classroom.whole_class,
    "browsers": browsers.on_the_same_cores,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(GROUPS):
        sys.exit(f"Unknown group {', '.join(unknown)}. Choose from {', '.join(GROUPS)}.")
    print(HEADING)
    for group in sys.argv[1:] or GROUPS:
        for line in GROUPS[group]():
            print(line, flush=True)
