"""Membership functions as curves with handles, and what moving a handle changes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from fgpcore.basics import significant
from fgpcore.model import Change, DecisionMaker, Problem, change, multiple_of, points_text, tolerance_changes
from fgpcore.steps import SMOOTH, GoalResult, Result, smooth_shape

_MARGIN = 0.25  # of a curve's width, on either side


class Handle(NamedTuple):
    title: str
    at: float | None  # None for a side that is free: its handle waits at the end of the axis
    height: float
    carries_sides: bool = False
    lifts: bool = False  # its height can be dragged too
    is_fixed: bool = False  # it is labelled, but cannot be dragged
    is_need: bool = False  # the last handle, which is no corner of the curve


class Move(NamedTuple):
    to: float
    height: float | None = None


class Bend(NamedTuple):
    """A smooth shape. Its middle handle stays at one share of the way, and its height sets the steepness."""

    shape: str
    steepness: float
    progress: float
    heights: tuple[float, float]  # between which that handle moves

    @classmethod
    def of(cls, shape: str, steepness: float | None) -> Bend:
        steepness = SMOOTH[shape].usual_steepness if steepness is None else steepness
        if shape == "exponential":
            return cls(shape, steepness, 0.5, (0.01, 0.99))
        return cls(shape, steepness, 0.75, (0.75, 0.99))  # half way, it is 50% whatever its steepness

    @property
    def height(self) -> float:
        smooth = smooth_shape(self.shape, self.steepness)
        return float(smooth.satisfaction(self.progress)) if smooth else self.progress

    def steepness_at(self, height: float) -> float:
        height = min(max(height, self.heights[0]), self.heights[1])
        if self.shape == "exponential":
            return significant(2 * math.log(1 / height - 1), 3)
        return significant(4 * math.atanh(math.sqrt(4 * height - 3)), 3)


Moves = Mapping[int, Move]  # by handle


class Curve(NamedTuple):
    key: str
    title: str
    unit: str
    handles: Sequence[Handle]  # from left to right
    reach: tuple[float, float]  # what the axis must show
    mark: float | None  # where the plan is
    changes: Callable[[Moves], list[Change]]
    bend: Bend | None = None

    @property
    def span(self) -> tuple[float, float]:
        shown = [*self.reach, *(h.at for h in self.handles if h.at is not None)]
        shown += [] if self.mark is None else [self.mark]
        margin = _MARGIN * (max(shown) - min(shown) or abs(shown[0]) or 1.0)
        return min(shown) - margin, max(shown) + margin

    def after(self, steps: Iterable[tuple[int, Move]]) -> list[Change]:
        """What these moves of handles change, one after the other."""
        moves: dict[int, Move] = {}
        for at, move in steps:
            if self.handles[at].carries_sides:
                shift = move.to - moves.get(at, Move(self.handles[at].at or 0.0)).to
                moves = {side: Move(earlier.to + shift) for side, earlier in moves.items()}
            moves[at] = move
        return self.changes(moves)


def goal_curves(problem: Problem, maker: DecisionMaker, goals: Mapping[str, GoalResult]) -> list[Curve]:
    return [_goal(problem, name, goals[name]) for name in problem.goals_of(maker.name) if name in goals]


def with_need(problem: Problem, name: str, curve: Curve) -> Curve:
    """Return a goal's curve on which the need is dragged, and the limits stay."""
    need = Handle("need", problem.goal_preference(name).need, 0.5, is_need=True)
    handles = [*(handle._replace(is_fixed=True, lifts=False) for handle in curve.handles), need]

    def changes(moves: Moves) -> list[Change]:
        return [
            change("goals", name, "need", to=move.to) for at, move in moves.items() if handles[at].is_need
        ]

    return curve._replace(handles=handles, changes=changes)


def _goal(problem: Problem, name: str, goal: GoalResult) -> Curve:
    """Stated limits come from the problem, so that a handle stays where it was put while the solve runs."""
    chosen, objective = problem.goal_preference(name), problem.goals[name]
    best, worst = (
        found if stated is None else stated
        for stated, found in zip(chosen.limits, (goal.best, goal.worst), strict=True)
    )
    points = sorted(chosen.points or goal.points or ())
    bend = Bend.of(chosen.shape, chosen.steepness) if chosen.shape and chosen.shape in SMOOTH else None

    def setting(key: str, value: float | str | None) -> Change:
        return change("goals", name, key, to=value)

    def limits(moves: Moves) -> list[Change]:
        return [setting(("worst", "best")[at == objective.maximize], move.to) for at, move in moves.items()]

    def smooth(moves: Moves) -> list[Change]:
        made = limits({at // 2: move for at, move in moves.items() if at != 1})
        if bend and 1 in moves and (height := moves[1].height) is not None:
            made.append(setting("steepness", bend.steepness_at(height)))
        return made

    def shape(moves: Moves) -> list[Change]:
        moved = [(significant(value, 8), met) for value, met in points]
        for at, move in moves.items():
            moved[at] = move.to, moved[at][1] if move.height is None else move.height
        rivals = [setting(key, None) for key in ("best", "worst", "shape")]
        return [*rivals, setting("points", points_text(moved if objective.maximize else moved[::-1]))]

    def target(moves: Moves) -> list[Change]:
        sides = [setting(side, room) for side, room in _rooms(best, moves).items()]
        return [setting("value", moves.get(1, Move(best)).to), *sides]

    if objective.is_target:
        best = best if chosen.value is None else chosen.value
        below = goal.best - points[0][0] if chosen.below is None and points else chosen.below or 0.0
        above = points[-1][0] - goal.best if chosen.above is None and points else chosen.above or 0.0
        handles, changes = _triangle(best, below, above, ("not met below", "aim at", "not met above")), target
    elif bend:
        middle = Handle(f"{bend.height:.0%} met at", worst + bend.progress * (best - worst), bend.height)
        handles = [
            Handle("not met at", worst, 0.0),
            middle._replace(lifts=True),
            Handle("fully met at", best, 1.0),
        ]
        handles, changes = handles if objective.maximize else handles[::-1], smooth
    elif points:
        handles = [Handle(f"{met:.0%} met at", at, met) for at, met in points]
        handles[1:-1] = [handle._replace(lifts=True) for handle in handles[1:-1]]
        changes = shape
    else:
        handles = [Handle("not met at", worst, 0.0), Handle("fully met at", best, 1.0)]
        handles, changes = handles if objective.maximize else handles[::-1], limits
    title, unit = problem.goal_title(name), objective.statement.unit
    return Curve(f"goal {name}", title, unit, handles, (best, best), goal.value, changes, bend)


def _triangle(peak: float, below: float | None, above: float | None, titles: Sequence[str]) -> list[Handle]:
    return [
        Handle(titles[0], None if below is None else peak - below, 0.0),
        Handle(titles[1], peak, 1.0, carries_sides=True),
        Handle(titles[2], None if above is None else peak + above, 0.0),
    ]


def _rooms(peak: float, moves: Moves) -> dict[str, float]:
    sides = ((0, "below"), (2, "above"))
    return {
        side: significant(abs(moves[at].to - moves.get(1, Move(peak)).to), 4)
        for at, side in sides
        if at in moves
    }


def decision_curves(
    problem: Problem, maker: DecisionMaker, names: Sequence[str], result: Result
) -> Iterator[Curve]:
    proposal = next(
        (stage.variables for stage in result.stages if stage.level == maker.level), result.variables
    )
    for name in names:
        singles = problem.layout.variables.elements(name)
        if singles and all(single in proposal for single in singles):
            is_single = len(singles) == 1
            yield _decision(
                problem,
                name,
                [proposal[s] for s in singles],
                result.variables.get(singles[0]) if is_single else None,
            )


def _decision(problem: Problem, name: str, proposed: list[float], mark: float | None) -> Curve:
    """A family's curve shows the change from each proposed value, as a share unless amounts are stated."""
    singles = problem.layout.variables.elements(name)
    is_single = len(singles) == 1
    chosen = problem.decision(singles[0]) if is_single else problem.preferences.decision(name)
    if chosen.below_from or chosen.above_from:  # drawn at the table's mean
        rooms = zip(*(problem.decision(single).rooms(0.0) for single in singles), strict=True)
        means = [math.fsum(filter(None, side)) / len(side) if any(side) else None for side in rooms]
        chosen = chosen.model_copy(update=dict(zip(("below", "above"), means, strict=True)))
    peak = 0.0 if not is_single else proposed[0] if chosen.value is None else chosen.value
    is_share = not is_single and chosen.below is None and chosen.above is None
    size = 100.0 if is_share else abs(peak) if is_single else math.fsum(map(abs, proposed)) / len(proposed)

    def changes(moves: Moves) -> list[Change]:
        made = [change("decisions", name, "value", to=moves[1].to)] if 1 in moves else []
        for side, room in _rooms(peak, moves).items():
            stated: float | str = significant(room / 100) if is_share else room
            if (table := getattr(chosen, f"{side}_from")) and getattr(chosen, side):
                stated = multiple_of(problem, table, significant(room / getattr(chosen, side)))
            made += tolerance_changes(problem, name, side, stated, is_share)
        return made

    handles = _triangle(peak, *chosen.rooms(size), ("may fall to", "preferred" * is_single, "may rise to"))
    title = problem.variable_title(name) + ", change from the proposal" * (not is_single)
    unit, half = "%" if is_share else problem.variables[singles[0]].unit, (size or 2.0) / 2
    return Curve(f"decision {name}", title, unit, handles, (peak - half, peak + half), mark, changes)


def soft_curves(problem: Problem, names: Sequence[str], result: Result) -> Iterator[Curve]:
    for name in names:
        rows, chosen = problem.layout.rows.elements(name), problem.preferences.constraint(name)
        share = chosen.tolerance_share
        room = chosen.tolerance if share is None else 100 * share
        if not rows or room is None:
            continue

        def changes(moves: Moves, name: str = name, is_share: bool = share is not None) -> list[Change]:
            if 1 not in moves:
                return []
            room = significant(moves[1].to / 100, 12) if is_share else moves[1].to
            return tolerance_changes(problem, name, "tolerance", room, is_share)

        soft = [result.soft_constraints[row] for row in rows if row in result.soft_constraints]
        broken = [own.broken_by if share is None else room * (1 - own.satisfaction) for own in soft]
        yield Curve(
            f"constraint {name}",
            f"{problem.constraint_title(name)}, broken by",
            problem.layout.by_row[rows[0]].statement.unit if share is None else "%",
            [Handle("", 0.0, 1.0), Handle("may be broken by", room, 0.0)],
            (0.0, 1.5 * room),
            max(broken, default=None),
            changes,
        )
