"""What it would take to satisfy a goal more, and who would pay. Every suggestion comes from a real solve."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fgpcore.analysis.full_limits import squeezes
from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import short, significant
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.region import Region
from fgpcore.methods.catalogue import METHODS
from fgpcore.methods.solving import attempt, budget_for, relax_until_solved, result_with
from fgpcore.model.alpha_cut import cut
from fgpcore.model.changes import (
    Change,
    change,
    multiple_of,
    scale_right_side,
    shift_right_side,
    tolerance_changes,
    value_at,
)
from fgpcore.model.preferences import HARD_BOUNDS, tolerance_keys
from fgpcore.model.problem import Problem
from fgpcore.solvers import Report, silent
from fgpcore.steps.result import Record, Result
from fgpcore.steps.stages import Run

MOST_LEVERS = 8  # of each kind
_PRECISION = 1000
_CONSTRAINT_SHARE = 0.05
_DECISION_KEYS = (*tolerance_keys("below"), *tolerance_keys("above"), *HARD_BOUNDS)
Lever = tuple[str, list[Change]]


class Suggestion(Record):
    title: str
    changes: list[Change]
    result: Result  # of solving with the changes
    satisfactions: dict[str, float]  # at that result, on the present limits


class Advice(Record):
    goal: str
    wanted: float
    now: dict[str, float]
    reached: bool = False
    offers: list[Suggestion] = []  # the last goes furthest
    levers: list[Suggestion] = []  # most helpful first
    messages: list[str] = []

    def payers(self, suggestion: Suggestion) -> dict[str, float]:
        """The satisfaction that each goal would lose, largest first."""
        losses = {name: met - suggestion.satisfactions[name] for name, met in self.now.items()}
        return {
            name: loss
            for name, loss in sorted(losses.items(), key=lambda item: -item[1])
            if loss > tolerances.SHOWN
        }


def advise(problem: Problem, goal: str, wanted: float, report: Report = silent) -> Advice:
    """The concessions and loosenings that would bring `goal` to the satisfaction `wanted`."""
    solved = attempt(problem, budget_for(problem, report))
    now = solved.result
    if solved.run is None or not now.has_plan:
        raise InputError("there is no plan to improve yet", "Find one first.")
    offers, messages = [], []
    if now.satisfactions[goal] >= wanted - tolerances.SHOWN:
        messages.append("The plan already gives that much.")
    elif "at_least" not in METHODS[problem.preferences.method].uses:
        messages.append("Only the exact method can promise a satisfaction. Choose that method first.")
    else:
        report("Looking for the least costly concessions")
        offers = _offers(problem, now, goal, wanted)
        if not offers:
            messages.append("Nothing that the others could concede would raise it.")
    reached = (
        max([now.satisfactions[goal], *(offer.satisfactions[goal] for offer in offers)])
        >= wanted - tolerances.NEGLIGIBLE
    )
    return Advice(
        goal=goal,
        wanted=wanted,
        now=now.satisfactions,
        reached=reached,
        offers=offers,
        levers=_helpful_levers(problem, solved.run, now, goal, report),
        messages=messages,
    )


def loosenings(problem: Problem, goal: str, report: Report = silent) -> list[Suggestion]:
    """Return the single loosenings that raise the goal, the most helpful first."""
    solved = attempt(problem, budget_for(problem, report))
    if solved.run is None or not solved.result.has_plan:
        return []
    return _helpful_levers(problem, solved.run, solved.result, goal, report)


def _helpful_levers(problem: Problem, run: Run, now: Result, goal: str, report: Report) -> list[Suggestion]:
    levers = []
    for title, changes in _levers(run, now, goal):
        report(f"Trying: {title}")
        lever = suggestion_of(title, changes, result_with(problem, changes), now)
        if lever and lever.satisfactions[goal] > now.satisfactions[goal] + tolerances.NOTICEABLE:
            levers.append(lever)
    return sorted(levers, key=lambda lever: -lever.satisfactions[goal])


def confirm(
    problem: Problem, demands: Sequence[Change], kept: Sequence[tuple[str, ...]] = ()
) -> tuple[list[Change], Result]:
    """The demands, with the smallest relaxations of other settings that let them through, and the result."""
    return relax_until_solved(
        problem, demands, budget_for(problem), {*kept, *(item.path for item in demands)}
    )


def _offers(problem: Problem, now: Result, goal: str, wanted: float) -> list[Suggestion]:
    asker = problem.goals[goal].owner
    own: list[tuple[str, ...]] = [
        ("goals", name, key)
        for name in problem.goals_of(asker.name)
        for key in ("at_least", "need", "worst", "below", "above")
    ]
    own += [("decisions", name, key) for name in (*asker.groups, *asker.controls) for key in _DECISION_KEYS]

    def offer(level: float, relax: bool) -> Suggestion | None:
        demand = [change("goals", goal, "at_least", to=level)]
        if relax:
            return suggestion_of("With concessions by the others", *confirm(problem, demand, own), now)
        return suggestion_of("Within everyone's present limits", demand, result_with(problem, demand), now)

    def most(floor: float, relax: bool) -> Suggestion | None:
        best, low, high = offer(wanted, relax), math.floor(floor * _PRECISION), math.ceil(wanted * _PRECISION)
        if best is not None:
            return best
        while high - low > 1:
            middle = (low + high) // 2
            found = offer(middle / _PRECISION, relax)
            best, low, high = (found, middle, high) if found else (best, low, middle)
        return best

    offers, floor = [], now.satisfactions[goal]
    for relax in (False, True):
        found = most(floor, relax) if floor < wanted - tolerances.NEGLIGIBLE else None
        if found and found.satisfactions[goal] > floor + tolerances.NOTICEABLE:
            offers.append(found)
            floor = found.satisfactions[goal]
    return offers


def suggestion_of(title: str, changes: list[Change], result: Result, now: Result) -> Suggestion | None:
    """None if `result` has no plan."""
    if not result.has_plan:
        return None
    return Suggestion(title=title, changes=changes, result=result, satisfactions=result.satisfactions_on(now))


def _levers(run: Run, now: Result, goal: str) -> Iterator[Lever]:
    """Tolerances that are in use, doubled; and full constraints, loosened by 5% or to fit a whole unit."""
    for levers in (_tolerances(run.problem, now), _bounds(run.problem, now), _soft_rows(run.problem, now)):
        yield from list(dict(levers).items())[:MOST_LEVERS]
    yield from _constraints(run, goal)


def _tolerances(problem: Problem, now: Result) -> Iterator[Lever]:
    """A tolerance that covers a family comes up once for each of its variables, under one title."""
    for name, decision in sorted(now.decisions.items(), key=lambda item: item[1].satisfaction):
        if decision.satisfaction < 1 or 0 in (decision.below, decision.above):
            paths = [problem.tolerance_path(name, side) for side in ("below", "above")]
            rooms = {path: room for path in paths if (room := value_at(problem, path)) is not None}
            amount = significant(0.1 * (abs(decision.value) or 1.0), 2)
            changes = [
                change(*path, to=multiple_of(problem, room, 2))
                if isinstance(room, str)
                else change(*path, to=2 * room or (0.1 if path[2].endswith("share") else amount))
                for path, room in rooms.items()
            ]
            yield f"Widen the tolerance of {problem.variable_title(next(iter(rooms))[1])}", changes


def _bounds(problem: Problem, now: Result) -> Iterator[Lever]:
    for name, chosen in problem.preferences.decisions.items():
        singles = problem.layout.variables.elements(name)
        values = [now.variables[single] for single in singles]
        is_whole = all(problem.variables[single].integer for single in singles)
        for key, stated in chosen.hard_bounds.items():
            bound = float((math.ceil if key.endswith("min") else math.floor)(stated)) if is_whole else stated
            bounded = [sum(values)] if key.startswith("total") else values
            if any(
                math.isclose(v, bound, rel_tol=tolerances.SETTLED, abs_tol=tolerances.SETTLED_LOCAL)
                for v in bounded
            ):
                step = 0.1 * (abs(bound) or 1.0)
                step = _whole(step) if is_whole else step
                looser = bound - step if key.endswith("min") else bound + step
                looser = looser if is_whole else significant(looser)
                yield (
                    f"Loosen the bound on {problem.variable_title(name)}",
                    [change("decisions", name, key, to=looser)],
                )


def _whole(step: float) -> float:
    return float(math.ceil(significant(step, 9)))


def _counts_whole_numbers(region: Region, row: int) -> bool:
    """Say whether the row moves only in whole steps, so that a fraction more of it is of no use."""
    own = region.matrix[[row]]
    return bool(region.integer[own.indices].all() and (own.data == np.round(own.data)).all())


def _soft_rows(problem: Problem, now: Result) -> Iterator[Lever]:
    for name, row in sorted(now.soft_constraints.items(), key=lambda item: item[1].satisfaction):
        if row.satisfaction < 1:
            stated = ((s, problem.preferences.constraints[s]) for s in reversed(problem.soft_scopes[name]))
            scope, own = next((s, own) for s, own in stated if own.is_soft)
            doubled: float | str = 2 * (own.tolerance_share or row.tolerance)
            if own.tolerance_from:
                doubled = multiple_of(problem, own.tolerance_from, 2)
            changes = tolerance_changes(problem, scope, "tolerance", doubled, bool(own.tolerance_share))
            yield f"Widen the tolerance of {problem.constraint_title(scope)}", changes


def _constraints(run: Run, goal: str) -> Iterator[Lever]:
    """With many binding rows, those that stand most squarely in the goal's way; and their whole families."""
    problem, region, x = run.problem, cut(run.problem, NONLINEAR_GOALS).strict, run.stages[-1].answer.x
    sides = next(g for g in run.goals if g.name == goal).as_membership.sides
    slope = (
        min(sides, key=lambda side: side(x)).tangent(x).dense(region.size) if sides else np.zeros(region.size)
    )
    lacking = {row: own.lacking[0] for row, own in squeezes(region, x).items() if own.is_whole}
    is_full = region.row_slack(x) <= tolerances.ROW_KEPT
    is_full[list(lacking)] = True
    rows = np.flatnonzero(is_full & (region.row_lower < region.row_upper))
    rows = rows[[region.row_names[row] not in region.hidden_names for row in rows]] if len(rows) else rows
    sizes = np.where(region.right_sides != 0, abs(region.right_sides), abs(region.matrix) @ abs(x))
    steps = _CONSTRAINT_SHARE * sizes * np.where(np.isfinite(region.row_upper), 1, -1)
    promise = (
        steps * (region.matrix @ slope) / np.maximum(region.matrix.power(2).sum(axis=1), np.finfo(float).tiny)
    )
    shifts: dict[str, float] = {}
    for row in sorted(rows.tolist(), key=lambda row: -promise[row]):
        constraint, step = problem.layout.by_row[region.row_names[row]], steps[row]
        if constraint.denominator is not None:
            step = _CONSTRAINT_SHARE * abs(constraint.limit) * (1 if region.sense(int(row)) == "<=" else -1)
            step *= -1 if constraint.name in problem.flipped else 1
        size = significant(abs(step), 2)
        if constraint.denominator is None and size:
            size = max(size, significant(lacking.get(row, 0.0), 9))
            size = _whole(size) if _counts_whole_numbers(region, row) else size
        shifts |= {constraint.name: math.copysign(size, step)} if step else {}
    families = {name: own for name, own in problem.layout.rows.grouped(shifts).items() if own != [name]}
    for name, own in list(families.items())[:MOST_LEVERS]:
        times = 1 + math.copysign(_CONSTRAINT_SHARE, shifts[own[0]])
        yield (
            f"Loosen all of {problem.constraint_title(name)} by {_CONSTRAINT_SHARE:.0%}",
            scale_right_side(problem, name, times),
        )
    for name, shift in list(shifts.items())[:MOST_LEVERS]:
        yield (
            f"Loosen {problem.constraint_title(name)} by {short(abs(shift))}",
            shift_right_side(problem, name, shift, shift),
        )
