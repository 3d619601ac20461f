"""An empty region: which constraints conflict, the smallest repair, and the α that still works."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fgpcore.basics.errors import listing, quote
from fgpcore.basics.numbers import round_up, short
from fgpcore.crisp.polynomials import crisp_function
from fgpcore.crisp.readings import READINGS
from fgpcore.crisp.region import DOMAIN, Region
from fgpcore.diagnosis.finding import UNEXPLAINED, NoPlan, Remedy
from fgpcore.formulas.sets import members_of
from fgpcore.model.alpha_cut import region_at
from fgpcore.model.changes import change, right_side, shift_right_side, tolerance_changes
from fgpcore.model.problem import Problem
from fgpcore.solvers import Budget, SolverError, Space, anywhere, is_empty, least_shifts, minimal_conflict

_ALPHA_STEPS = 1000
_MOST_REPAIRS = 3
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
    named = listing(
        (_rows_text(problem, *group) for group in problem.layout.rows.grouped(constraints).items()), 20
    )
    parts = [f"constraint{'s' * (len(constraints) > 1)} {named}"] * bool(constraints)
    parts += [f"the bounds ({listing(bounds)})"] * bool(bounds)
    domains = _domains(problem, region, budget)
    parts += [f"the need for {listing(domains, 4)} to have a value"] * bool(domains)
    together = " together" if len(constraints) + len(bounds) + len(domains) > 1 else ""
    is_about_fractions = bool(fractions_help and region.integer[: region.written].any())
    messages = [
        f"No plan exists: {' and '.join(parts)} cannot be "
        f"met{together}{' in whole numbers' * is_about_fractions}."
    ]
    if not parts:
        messages = ["No plan exists."]
    if budget.seconds == 0:
        messages.append("Time ran out while narrowing this down, so fewer of them may conflict already.")
    shifts = _in_own_units(problem, region, repair[0], budget) if repair else {}
    remedies = [_repair(problem, shifts, "The smallest repair")] if shifts else []
    remedies += _other_sides(problem, region, constraints, shifts, budget)
    if problem.layout.has_fuzzy_rows:
        remedies += _other_cut(problem, budget, messages)
    remedies += _softening(problem, shifts, constraints)
    return NoPlan("infeasible", *messages, remedies=remedies, conflict=[*constraints, *bounds])


def _domains(problem: Problem, region: Region, budget: Budget) -> list[str]:
    """Return the terms that have no value anywhere within the linear constraints."""
    domains = [
        name
        for name in dict.fromkeys(region.row_names)
        if name in region.hidden_names and name.endswith(DOMAIN)
    ]
    if not domains:
        return []
    lower, upper = (
        np.where(np.arange(region.size) < region.written, own, 0.0) for own in (region.lower, region.upper)
    )
    has_hidden = region.absolute @ (np.arange(region.size) >= region.written) > 0
    plain = replace(region, lower=lower, upper=upper, atoms=None, extrema=None)

    def clash(names: list[str]) -> bool:
        is_kept = [name in names or name not in region.hidden_names for name in region.row_names]
        return is_empty(plain.with_rows(np.flatnonzero(is_kept & ~has_hidden).tolist()), budget)

    if clash([]) or not clash(domains):
        return []
    return [quote(problem.domain_of(name)[0]) for name in minimal_conflict(domains, clash, budget)]


def _rows_text(problem: Problem, group: str, rows: list[str]) -> str:
    """A family once, with the members of its rows that are meant."""
    if rows == [group]:
        return quote(group)
    members = [" / ".join(members_of(row)) for row in rows]
    is_all = len(rows) == len(problem.layout.rows.elements(group)) > 1
    return f"{quote(group)} ({f'all {len(rows):,} rows' if is_all else f'for {listing(members, 4)}'})"


def _in_own_units(
    problem: Problem, region: Region, shifts: dict[str, float], budget: Budget
) -> dict[str, float]:
    """A ratio constraint's row is multiplied out, so its shift is divided by the denominator again."""
    ratios = {
        name: bottom for name in shifts if (bottom := problem.layout.by_row[name].denominator) is not None
    }
    if not ratios:
        return shifts
    moved = np.array([shifts.get(name, 0.0) for name in region.row_names])
    opened = replace(region, row_lower=region.row_lower + moved, row_upper=region.row_upper + moved)
    x = anywhere(Space(opened), budget).point
    sizes = {
        name: 0.0 if x is None else crisp_function(bottom, region.index)(x) for name, bottom in ratios.items()
    }
    return (
        {name: shift / sizes.get(name, 1.0) for name, shift in shifts.items()} if all(sizes.values()) else {}
    )


def _softening(problem: Problem, shifts: dict[str, float], conflict: list[str]) -> list[Remedy]:
    """Twice the repair, so that a plan can half satisfy them. The others get as much, for their size."""
    rows = problem.layout.by_row
    if not shifts or any(rows[name].denominator is not None for name in shifts):
        return []
    share = max(
        (abs(shift / size) for name, shift in shifts.items() if (size := right_side(rows[name]))), default=0
    )
    needed = {
        name: share * abs(right_side(rows[name])) for name in conflict if rows[name].denominator is None
    }
    needed |= {name: abs(shift) for name, shift in shifts.items()}
    rooms: dict[str, float] = {}
    for group, names in problem.layout.rows.grouped(name for name in needed if needed[name]).items():
        has_own = any(problem.soft_scopes.get(name, (group,)) != (group,) for name in names)
        for name in names:
            before = problem.soft_rows[name].tolerance or 0.0 if name in problem.soft_rows else 0.0
            scope = name if has_own else group
            rooms[scope] = max(rooms.get(scope, 0.0), round_up(before + 2 * needed[name], 2))
    wording = listing(f"{quote(name)} by up to {short(room)}" for name, room in rooms.items())
    changes = [c for name, room in rooms.items() for c in tolerance_changes(problem, name, "tolerance", room)]
    changes += [change("method", to="exact")] * (problem.preferences.method != "exact")
    return [Remedy(text=f"Let them be broken a little (soft constraints): {wording}.", changes=changes)]


def _conflict(region: Region, suspects: list[str], budget: Budget) -> tuple[list[str], list[str]]:
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(region.row_names):
        rows.setdefault(name, []).append(row)

    defining = [row for name in sorted(region.hidden_names) for row in rows.pop(name, ())]

    def only(names: list[str]) -> Region:
        return region.with_rows([*(row for name in names for row in rows[name]), *defining])

    def clash(names: list[str]) -> bool:
        return is_empty(only(names), budget)

    suspects = [name for name in dict.fromkeys(suspects) if name in rows]
    constraints = minimal_conflict(suspects if clash(suspects) else list(rows), clash, budget)
    core = only(constraints)
    used = sorted(set(core.matrix.indices.tolist())) if constraints else range(region.size)
    used = region.under(np.array(used, int)).tolist() if region.atoms else used
    used = [at for at in used if at < region.written]
    sides = [
        (at, side) for at in used for side in ("lower", "upper") if math.isfinite(getattr(core, side)[at])
    ]

    if len(sides) > _MOST_NAMED_BOUNDS:
        return constraints, [f"set on {len(used):,} variables"]

    def clash_with(kept: list[tuple[int, str]]) -> bool:
        opened = {"lower": np.full(core.size, -math.inf), "upper": np.full(core.size, math.inf)}
        for at, side in [*kept, *itertools.product(range(region.written, region.size), opened)]:
            opened[side][at] = getattr(core, side)[at]
        return is_empty(replace(core, lower=opened["lower"], upper=opened["upper"]), budget)

    return constraints, [
        f"{core.names[at]} {'≥' if side == 'lower' else '≤'} {short(getattr(core, side)[at], 6)}"
        for at, side in minimal_conflict(sides, clash_with, budget)
    ]


def _other_sides(
    problem: Problem, region: Region, conflict: list[str], smallest: dict[str, float], budget: Budget
) -> Iterator[Remedy]:
    """Repairs that move only upper limits, or only lower ones, or only one family of the conflict."""
    layout, offered = problem.layout, [set(smallest)]
    groups = {group: layout.rows.elements(group) for group in layout.rows.grouped(conflict)}
    rows = [name for names in groups.values() for name in names]
    sides = [
        {name for name in rows if any(side.sense == sense for side in layout.by_row[name].sides)}
        for sense in ("<=", ">=")
    ]
    for side in [*sides, *map(set, list(groups.values())[:_MOST_REPAIRS])]:
        if side and smallest and len(offered) < _MOST_REPAIRS and not any(names <= side for names in offered):
            found = least_shifts(region, budget, side)
            if shifts := found and _in_own_units(problem, region, found[0], budget):
                offered.append(set(shifts))
                yield _repair(problem, shifts, "Or instead")


def _repair(problem: Problem, shifts: dict[str, float], title: str) -> Remedy:
    equalities = {constraint.name for constraint in problem.constraints if constraint.sense == "="}
    # An inequality can take a rounder, slightly larger shift; an equality needs the exact one.
    shifts = {n: s if n in equalities else math.copysign(round_up(abs(s)), s) for n, s in shifts.items()}
    steps = [
        f"{'raise' if shift > 0 else 'lower'} the {_limit_word(problem, name, shift)} of {quote(name)} "
        f"by {short(abs(shift))}"
        for name, shift in shifts.items()
    ]
    changes = [c for name, shift in shifts.items() for c in shift_right_side(problem, name, shift, shift)]
    return Remedy(text=f"{title}: {listing(steps)}.", changes=changes)


def _limit_word(problem: Problem, name: str, shift: float) -> str:
    row = problem.layout.by_row[name]
    if row.other_side:
        return "upper limit" if shift > 0 else "lower limit"
    return f"{problem.layout.scope.limit_side(problem.parse_relation(row.text))} side"


def _other_cut(problem: Problem, budget: Budget, messages: list[str]) -> list[Remedy]:
    alpha, reading = problem.preferences.alpha, problem.preferences.reading

    def works(step: int, how: str = reading) -> bool:
        return not is_empty(region_at(problem, step / _ALPHA_STEPS, how), budget) and budget.seconds > 0

    shrinks = READINGS[reading].shrinks
    good = 0 if shrinks else _ALPHA_STEPS
    bad = math.ceil(alpha * _ALPHA_STEPS) if shrinks else math.floor(alpha * _ALPHA_STEPS)
    if not works(good):
        if budget.seconds > 0:
            messages.append(f"No α gives a plan under the {reading} reading.")
        if reading != "optimistic" and works(round(alpha * _ALPHA_STEPS), "optimistic"):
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
    text = f"The {'highest' if shrinks else 'lowest'} α that still has a plan is {found:g}."
    return [Remedy(text=text, changes=[change("alpha", to=found)])]
