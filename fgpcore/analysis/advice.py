"""What it would take to satisfy a goal more, and who would pay. Every suggestion comes from a real solve."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fgpcore.basics import tolerances
from fgpcore.basics.errors import InputError
from fgpcore.basics.numbers import short, significant
from fgpcore.methods.catalogue import METHODS
from fgpcore.methods.solving import attempt, budget_for, relax_until_solved
from fgpcore.model.changes import Change, apply_changes, change, shift_right_side
from fgpcore.model.problem import Problem
from fgpcore.solvers.outcome import Report, silent
from fgpcore.steps.goals import satisfaction_of
from fgpcore.steps.result import Record, Result
from fgpcore.steps.stages import Run

MOST_LEVERS = 8  # of each kind
_PRECISION = 1000
_CONSTRAINT_STEP = 0.05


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
    if now.satisfactions[goal] >= wanted - tolerances.SETTLED:
        messages.append("The plan already gives that much.")
    elif "at_least" not in METHODS[problem.preferences.method].uses:
        messages.append(
            "Only the exact method can promise a satisfaction. Choose it on the Level by level page."
        )
    else:
        report("Looking for the least costly concessions")
        offers = _offers(problem, now, goal, wanted)
        if not offers:
            messages.append("Nothing that the others could concede would raise it.")
    reached = (
        max([now.satisfactions[goal], *(offer.satisfactions[goal] for offer in offers)])
        >= wanted - tolerances.NEGLIGIBLE
    )
    levers = []
    for title, changes in _levers(solved.run, now, goal):
        report(f"Trying: {title}")
        varied = apply_changes(problem, changes)
        if lever := _suggestion(title, changes, attempt(varied, budget_for(varied)).result, now):
            levers.append(lever)
    levers = sorted(
        (
            lever
            for lever in levers
            if lever.satisfactions[goal] > now.satisfactions[goal] + tolerances.DEFAULT_GAP
        ),
        key=lambda lever: -lever.satisfactions[goal],
    )
    return Advice(
        goal=goal,
        wanted=wanted,
        now=now.satisfactions,
        reached=reached,
        offers=offers,
        levers=levers,
        messages=messages,
    )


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
        ("goals", name, key) for name in problem.goals_of(asker.name) for key in ("at_least", "worst")
    ]
    own += [("decisions", name, key) for name in asker.controls for key in ("below", "above", "min", "max")]

    def offer(level: float, relax: bool) -> Suggestion | None:
        demand = [change("goals", goal, "at_least", to=level)]
        if relax:
            return _suggestion("With concessions by the others", *confirm(problem, demand, own), now)
        varied = apply_changes(problem, demand)
        return _suggestion(
            "Within everyone's present limits", demand, attempt(varied, budget_for(varied)).result, now
        )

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
        if found and found.satisfactions[goal] > floor + tolerances.SETTLED_LOCAL:
            offers.append(found)
            floor = found.satisfactions[goal]
    return offers


def _suggestion(title: str, changes: list[Change], result: Result, now: Result) -> Suggestion | None:
    if not result.has_plan:
        return None
    met = {
        name: float(satisfaction_of(result.goals[name].value or 0.0, g.best, g.worst))
        for name, g in now.goals.items()
    }
    return Suggestion(title=title, changes=changes, result=result, satisfactions=met)


def _levers(run: Run, now: Result, goal: str) -> Iterator[tuple[str, list[Change]]]:
    """Tolerances that are in use, doubled; and binding constraints, loosened by 5%."""
    problem, region, x = run.problem, run.region, run.stages[-1].outcome.x
    stretched = [
        (d.satisfaction, name, d)
        for name, d in now.decisions.items()
        if d.satisfaction < 1 or 0 in (d.below, d.above)
    ]
    for _, name, decision in sorted(stretched, key=lambda item: item[0])[:MOST_LEVERS]:
        opening = significant(0.1 * (abs(decision.value) or 1.0), 2)
        rooms = {side: room for side in ("below", "above") if (room := getattr(decision, side)) is not None}
        yield (
            f"Widen the tolerance of {name}",
            [change("decisions", name, side, to=2 * room or opening) for side, room in rooms.items()],
        )
    for name, chosen in list(problem.preferences.decisions.items()):
        for side, sign in (("min", -1), ("max", 1)):
            bound = getattr(chosen, side)
            if bound is not None and math.isclose(
                now.variables[name], bound, abs_tol=tolerances.SETTLED_LOCAL
            ):
                yield (
                    f"Loosen the bound on {name}",
                    [
                        change(
                            "decisions", name, side, to=significant(bound + sign * 0.1 * (abs(bound) or 1.0))
                        )
                    ],
                )
    # With many binding rows, try those that stand most squarely in the goal's way.
    slope = next(g for g in run.goals if g.name == goal).membership.tangent(x).linear
    rows = np.flatnonzero(
        (region.row_slack(x) <= tolerances.ROW_KEPT) & (region.row_lower < region.row_upper)
    )
    steps = _CONSTRAINT_STEP * np.where(
        region.right_sides != 0, abs(region.right_sides), abs(region.matrix) @ abs(x)
    )
    steps *= np.where(np.isfinite(region.row_upper), 1, -1)
    promise = (
        steps * (region.matrix @ slope) / np.maximum(region.matrix.power(2).sum(axis=1), np.finfo(float).tiny)
    )
    shifts = {
        region.row_names[row]: significant(steps[row], 2)
        for row in sorted(rows, key=lambda row: -promise[row])
        if steps[row]
    }
    for name, shift in list(shifts.items())[:MOST_LEVERS]:
        yield f"Loosen {name} by {short(abs(shift))}", [shift_right_side(problem, name, shift)]
