"""An empty region: which constraints conflict, the smallest repair, and the α that still works."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fgpcore.basics.errors import listing, quote
from fgpcore.basics.numbers import round_up, short
from fgpcore.diagnosis.finding import UNEXPLAINED, NoPlan, Remedy
from fgpcore.model.changes import change, shift_right_side
from fgpcore.model.cut import region_at
from fgpcore.model.problem import Problem
from fgpcore.model.region import Region
from fgpcore.solvers.conflicts import is_empty, least_shifts, minimal_conflict
from fgpcore.solvers.outcome import Budget, SolverError

_ALPHA_STEPS = 1000
_MOST_NAMED_BOUNDS = 300  # each costs a solve to rule out


def explain_infeasible(problem: Problem, region: Region, budget: Budget) -> NoPlan:
    """The region is proven empty, and that stands whatever becomes of the explanation."""
    try:
        return _explanation(problem, region, budget)
    except SolverError:
        return NoPlan(
            "infeasible", "No plan exists: the constraints and bounds cannot be met together.", UNEXPLAINED
        )


def _explanation(problem: Problem, region: Region, budget: Budget) -> NoPlan:
    fractions_help = region.integer.any() and not is_empty(region.relaxed(), budget)
    repair = least_shifts(region, budget)
    proof = least_shifts(region.relaxed(), budget) if region.integer.any() and not fractions_help else repair
    subject = region if fractions_help else region.relaxed()
    constraints, bounds = _conflict(subject, proof[1] if proof else list(region.row_names), budget)
    parts = [f"constraint{'s' * (len(constraints) > 1)} {listing(map(quote, constraints), 20)}"] * bool(
        constraints
    )
    parts += [f"the bounds ({listing(bounds)})"] * bool(bounds)
    together = " together" if len(constraints) + len(bounds) > 1 else ""
    messages = [
        f"No plan exists: {' and '.join(parts)} cannot be "
        f"met{together}{' in whole numbers' * bool(fractions_help)}."
    ]
    if budget.seconds == 0:
        messages.append("Time ran out while narrowing this down, so fewer of them may conflict already.")
    remedies = [_repair(problem, repair[0])] if repair and repair[0] else []
    if any(constraint.is_fuzzy for constraint in problem.constraints):
        remedies += _other_cut(problem, budget, messages)
    return NoPlan("infeasible", *messages, remedies=remedies, conflict=[*constraints, *bounds])


def _conflict(region: Region, suspects: list[str], budget: Budget) -> tuple[list[str], list[str]]:
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(region.row_names):
        rows.setdefault(name, []).append(row)

    def only(names: list[str]) -> Region:
        return region.with_rows([row for name in names for row in rows[name]])

    def clash(names: list[str]) -> bool:
        return is_empty(only(names), budget)

    suspects = list(dict.fromkeys(suspects))
    constraints = minimal_conflict(suspects if clash(suspects) else list(rows), clash, budget)
    core = only(constraints)
    used = sorted(set(core.matrix.indices.tolist())) if constraints else range(region.size)
    sides = [
        (at, side) for at in used for side in ("lower", "upper") if math.isfinite(getattr(core, side)[at])
    ]

    if len(sides) > _MOST_NAMED_BOUNDS:
        return constraints, [f"set on {len(used):,} variables"]

    def clash_with(kept: list[tuple[int, str]]) -> bool:
        opened = {"lower": np.full(core.size, -math.inf), "upper": np.full(core.size, math.inf)}
        for at, side in kept:
            opened[side][at] = getattr(core, side)[at]
        return is_empty(replace(core, lower=opened["lower"], upper=opened["upper"]), budget)

    return constraints, [
        f"{core.names[at]} {'≥' if side == 'lower' else '≤'} {short(getattr(core, side)[at], 6)}"
        for at, side in minimal_conflict(sides, clash_with, budget)
    ]


def _repair(problem: Problem, shifts: dict[str, float]) -> Remedy:
    equalities = {constraint.name for constraint in problem.constraints if constraint.sense == "="}
    # An inequality can take a rounder, slightly larger shift; an equality needs the exact one.
    shifts = {n: s if n in equalities else math.copysign(round_up(abs(s)), s) for n, s in shifts.items()}
    steps = [
        f"{'raise' if shift > 0 else 'lower'} the right side of {quote(name)} by {short(abs(shift))}"
        for name, shift in shifts.items()
    ]
    changes = [shift_right_side(problem, name, shift) for name, shift in shifts.items()]
    return Remedy(text=f"The smallest repair: {listing(steps)}.", changes=changes)


def _other_cut(problem: Problem, budget: Budget, messages: list[str]) -> list[Remedy]:
    alpha, reading = problem.preferences.alpha, problem.preferences.reading

    def works(step: int, how: str = reading) -> bool:
        return not is_empty(region_at(problem, step / _ALPHA_STEPS, how), budget) and budget.seconds > 0

    # The optimistic region shrinks as α rises; under the other readings it grows.
    optimistic = reading == "optimistic"
    good = 0 if optimistic else _ALPHA_STEPS
    bad = math.ceil(alpha * _ALPHA_STEPS) if optimistic else math.floor(alpha * _ALPHA_STEPS)
    if not works(good):
        if budget.seconds > 0:
            messages.append(f"No α gives a plan under the {reading} reading.")
        if not optimistic and works(round(alpha * _ALPHA_STEPS), "optimistic"):
            return [
                Remedy(
                    text="Read the constraints optimistically.", changes=[change("reading", to="optimistic")]
                )
            ]
        return []
    while abs(good - bad) > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if works(middle) else (good, middle)
    found = good / _ALPHA_STEPS
    text = f"The {'highest' if optimistic else 'lowest'} α that still has a plan is {found:g}."
    return [Remedy(text=text, changes=[change("alpha", to=found)])]
