"""Plans set against each other. Real values always; satisfactions only on one plan's limits."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

from fgpapp.text.neutral import NEUTRAL_NOTE, has_neutral, has_scale_of, neutral_on
from fgpcore.basics import listing, with_unit, without_round_off
from fgpcore.model import Problem
from fgpcore.steps import Result

_MOST_LISTED = 4
OTHER_DATA = "These rounds have different data: compare their real values, and not their percentages."


class InHistory(Protocol):
    @property
    def number(self) -> int: ...
    @property
    def parent(self) -> int | None: ...
    @property
    def result(self) -> Result: ...
    @property
    def brings_new_data(self) -> bool: ...


def value_text(problem: Problem, result: Result, goal: str) -> str:
    unit = "".join(objective.statement.unit for objective in problem.objectives_under(goal)[:1])
    own = result.goals[goal]
    return with_unit(own.value and without_round_off(own.value, max(abs(own.best), abs(own.worst))), unit)


def values_text(problem: Problem, result: Result, before: Result | None = None) -> str:
    """Return a line for each goal. Those that have moved since `before` come first, with both values."""
    moved = moved_goals(problem, before, result) if before else []
    lines = [move_text(problem, before, result, name) for name in moved if before]
    lines += [
        f"{problem.goal_title(name)} {value_text(problem, result, name)}"
        for name in result.satisfactions
        if name not in moved
    ]
    shown = 2 * _MOST_LISTED
    return "\n".join(
        lines if len(lines) <= shown else [*lines[: shown - 1], f"and {len(lines) - shown + 1} more"]
    )


def move_text(problem: Problem, before: Result, after: Result, goal: str) -> str:
    """Return a goal's move, as in “Income $100 → $80”."""
    return (
        f"{problem.goal_title(goal)} {value_text(problem, before, goal)} → {value_text(problem, after, goal)}"
    )


def moved_goals(problem: Problem, before: Result, after: Result) -> list[str]:
    """Return the goals whose values differ. Where there is a neutral scale, the furthest on it come first."""
    scale = after if has_neutral(after) else before
    was, now = neutral_on(before, scale), neutral_on(after, scale)
    both = (name for name in before.satisfactions if name in after.satisfactions)
    moved = [name for name in both if value_text(problem, before, name) != value_text(problem, after, name)]
    return sorted(moved, key=lambda name: -abs(was.get(name, 0.0) - now.get(name, 0.0)))


def what_moved(problem: Problem, before: Result, after: Result, before_name: str) -> str:
    moves = (move_text(problem, before, after, name) for name in moved_goals(problem, before, after))
    listed = listing(moves, _MOST_LISTED)
    return f"Against {before_name.lower()}: {listed}." if listed else ""


def gains_and_costs(problem: Problem, before: Result, after: Result) -> tuple[list[str], list[str]]:
    """Return the moves of the goals that gain, and of those that pay, each with its owner."""
    gains, costs = list[str](), list[str]()
    for name in moved_goals(problem, before, after):
        if name not in problem.goals:
            continue
        objective, goal = problem.goals[name], after.goals[name]
        was, now = before.goals[name].value or 0.0, goal.value or 0.0
        is_gain = (now > was) == objective.maximize
        if objective.is_target:
            is_gain = abs(now - goal.best) < abs(was - goal.best)
        owner = objective.owner.name
        move = move_text(problem, before, after, name).replace(f" · {owner} ", " ", 1)
        (gains if is_gain else costs).append(f"{owner} ({move})")
    return gains, costs


def cost_sentence(problem: Problem, before: Result, after: Result) -> str:
    costs = gains_and_costs(problem, before, after)[1]
    return f"Paid by {listing(costs, 3)}." if costs else "No goal loses."


def limits_note(results: Iterable[Result], limits: Result, name: str) -> str:
    """Empty where all were solved on the same limits."""
    if all(result.has_limits_of(limits) for result in results):
        return ""
    return f"These plans have different best and worst values, so all percentages use those of {name}."


def yardstick(results: dict[str, Result], wanted: str | None = None) -> tuple[str, Result]:
    """The result on whose limits all are measured, and its name: `wanted`, or the last with a plan."""
    planned = [name for name, result in results.items() if result.has_plan] or list(results)
    name = wanted if wanted in planned else planned[-1]
    return name, results[name]


class Yardsticks:
    """On whose limits each round is measured. New data leaves the earlier rounds as they were."""

    def __init__(self, rounds: Iterable[InHistory], current: int | None) -> None:
        self.results: dict[int, Result] = {}
        self.data: dict[int, int] = {}  # for each round, the first with the same data
        self.before: dict[int, Result | None] = {}  # for each round, the last plan on its branch
        last = {}  # the round that was on the table when those data were last in use
        for entry in rounds:
            self.results[entry.number] = entry.result
            parent = self.results.get(entry.parent or 0)
            is_planned = parent is not None and parent.has_plan
            self.before[entry.number] = parent if is_planned else self.before.get(entry.parent or 0)
            before = self.data.get(entry.parent or 0, 0)
            self.data[entry.number] = entry.number if entry.brings_new_data else before
            if entry.brings_new_data:
                last[before] = entry.parent
        last[self.data.get(current or 0, 0)] = current
        chosen = {
            first: yardstick(
                {f"round {n}": self.results[n] for n in self.data if self.data[n] == first},
                f"round {last.get(first)}",
            )
            for first in dict.fromkeys(self.data.values())
        }
        self.names = [name for name, _ in chosen.values()]
        self.limits = {number: chosen[first][1] for number, first in self.data.items()}

    @property
    def is_neutral(self) -> bool:
        """Whether every round with a plan can be measured on a neutral scale."""
        return all(has_neutral(own) for own in self.limits.values() if own.has_plan)

    def measured(self, number: int) -> dict[str, float]:
        """Return a round's goals on the neutral scale, or failing that on its yardstick's limits."""
        result, limits = self.results[number], self.limits[number]
        return neutral_on(result, limits) if self.is_neutral else result.satisfactions_on(limits)

    @property
    def scale_note(self) -> str:
        """What `measured` means."""
        if not self.is_neutral:
            return self.note
        if self.names[1:]:
            return f"{NEUTRAL_NOTE} New data start a new scale, so across them compare real values."
        if all(has_scale_of(result, self.limits[number]) for number, result in self.results.items()):
            return NEUTRAL_NOTE
        return f"{NEUTRAL_NOTE} α or the model has changed, so the figure uses the scale of {self.names[0]}."

    @property
    def note(self) -> str:
        if self.names[1:]:
            return (
                "Percentages compare only between rounds with the same data, and use the best and worst "
                f"values of {listing(self.names)}. Across new data, compare real values."
            )
        return "".join(
            limits_note(self.results.values(), self.limits[min(self.limits)], name) for name in self.names
        )
