"""Planners' models: the whole solve, against a direct script with its best solver options."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import fgpcore
from benchmarks.lines import Line, agree, seconds, timed
from benchmarks.planning_models import Portfolio, facility_location, packing, transport
from benchmarks.planning_peers import cvxpy_max_min, highs_max_min
from fgpcore.model.alpha_cut import cut
from fgpcore.model.problem import Problem

MOST_TIMES = 2
_INTERIOR = [({"solver": "ipx", "presolve": presolve}, True) for presolve in ("on", "off")]
_SIMPLEX = [({"presolve": presolve}, afresh) for presolve in ("on", "off") for afresh in (True, False)]
_NO_HEURISTICS = {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
_PLAIN = _NO_HEURISTICS | {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
_BRANCHING = [(options | more, True) for options, _ in _SIMPLEX[::2] for more in ({}, _NO_HEURISTICS, _PLAIN)]
# Each model with the options that the peer tries. The simplex takes several times as long on packing.
_LINEAR = {
    "Transport, 50 by 100": (transport, _SIMPLEX + _INTERIOR),
    "Facility location, 15 sites by 40 customers": (facility_location, _BRANCHING),
    "Packing, 6,000 variables": (partial(packing, 6000), _INTERIOR),
    "Packing, 10,000 variables": (partial(packing, 10_000), _INTERIOR),
}


def against_direct_scripts() -> Iterator[Line]:
    for name, (make, ways) in _LINEAR.items():
        model = make()
        yield _line(name, model.problem, min(timed(partial(highs_max_min, model, *way)) for way in ways))
    portfolio = Portfolio.random()
    for name, as_ratio in (("variance", False), ("return per variance", True)):
        peer = timed(partial(cvxpy_max_min, portfolio, as_ratio))
        yield _line(f"100 assets, {name} against return", partial(portfolio.problem, as_ratio), peer)


def _line(name: str, make: Callable[[], Problem], peer: tuple[float, float]) -> Line:
    def as_matrices() -> Problem:
        """The peers start from matrices too."""
        cut(problem := make())
        return problem

    (ours, result), (theirs, least) = timed(fgpcore.solve, as_matrices), peer
    agree(name, result.min_satisfaction, least, 1e-4)
    met = result.status == "optimal" and ours <= MOST_TIMES * theirs
    ratio = f"{ours / theirs:.1f}× the time"
    return Line(
        f"{name} ({result.status})", seconds(ours), seconds(theirs), ratio, f"{MOST_TIMES}× at most", met
    )
