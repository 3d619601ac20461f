"""The tie rule: among equally good plans, neither a name nor an order in the file decides who gains.

Each choice ends with a sum of squares, which has one optimum in a convex model.
"""

from __future__ import annotations

from collections.abc import Sequence

from fgpcore import solvers
from fgpcore.basics.errors import listing, quote
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.solvers import Answer, Criterion, Face, Phase, Subproblem, Tie, TieBreak, fairest
from fgpcore.steps.goals import FuzzyGoal
from fgpcore.steps.membership import Membership
from fgpcore.steps.priorities import Priorities
from fgpcore.steps.stages import Run

_RULE = "the worst-off first, then the sum, then as evenly as possible"


def share_evenly(run: Run, level: int, priorities: Priorities, x: Vector, face: Face | None) -> Answer:
    """Return the plan with the least squared shortfalls, among those that the stage finds as good as `x`."""
    tied, phases = priorities.still_tied(x)
    # Gains past a stated best show in no satisfaction, but the proposal has to keep them.
    beyond = [goal for goal in run.goals_down_to(level) if _can_pass_its_best(goal, x)]
    if len(beyond) > 1 and all(goal.ratio.is_linear for goal in beyond) and not run.region.integer.any():
        closeness = [run.optima.closeness(run.optima.ranges.index(goal.range)) for goal in beyond]
        phases += [Phase(closeness, "total"), Phase(closeness, "squares")]
    if not phases:
        return Answer("optimal", x, ties=(Tie(),))
    return solvers.solve(TieBreak(tied, phases, x, face), run.budget)


def _can_pass_its_best(goal: FuzzyGoal, x: Vector) -> bool:
    is_bounded = goal.range.top.ray is None and not (goal.is_target or goal.range.goal.corners)
    return is_bounded and goal.best != goal.range.best and goal.is_fully_met(x)


def goals_below(run: Run, level: int) -> list[FuzzyGoal]:
    """Return the goals that a proposal serves. In a large model, none unless a tolerance rests on it."""
    if run.optima.space.is_large and not proposed_columns(run, level):
        return []
    return [goal for goal in run.goals if goal.owner.level > level]


def proposed_columns(run: Run, level: int) -> list[int]:
    """Return the decisions whose tolerances will be centred on this level's proposal."""
    return [
        run.region.index[name]
        for name, chosen in run.problem.decisions.items()
        if chosen.has_tolerance and chosen.value is None and run.problem.owners[name].level == level
    ]


def best_for_those_below(
    run: Run, level: int, stage: Subproblem, memberships: Sequence[Membership], x: Vector, face: Face | None
) -> Answer:
    """Return the proposal that is best for the lower levels, among those that cost this stage nothing."""
    below = goals_below(run, level)
    if not below:
        return Answer("optimal", x, ties=(Tie(),))
    directed = [goal for goal in run.goals_down_to(level) if not goal.is_target]
    keep = [goal.surplus - goal.surplus(x) for goal in directed]  # past its best too
    others = set(memberships) - {goal.as_membership for goal in directed}
    keep += [side - own.surplus(x) for own in memberships if own in others for side in own.sides]
    keep += [condition.eased_to(x) for condition in stage.keep]
    # A held goal has no satisfaction to trade, and no plan at its own stage unless it is met.
    held = [Criterion(tuple(goal.hold), cap=0.0, name=goal.name) for goal in below if goal.hold]
    phases = [Phase(held, "lowest")] if held else []
    phases += fairest([m.straight() for m in (goal.as_membership for goal in below) if m.sides])
    if columns := proposed_columns(run, level):
        unit = float(abs(x[columns]).max()) or 1.0
        sizes = [Ratio.whole(Quadratic.variable(at) * (1 / unit)) for at in sorted(columns)]
        phases.append(Phase([Criterion((size, size * -1.0), cap=0.0) for size in sizes], "squares"))
    if not phases:
        return Answer("optimal", x, ties=(Tie(),))
    return solvers.solve(TieBreak(Subproblem(stage.space, (), keep), phases, x, face), run.budget)


def tie_notes(run: Run) -> list[str]:
    """Return a sentence for each kind of tie that was broken, and one for those that may remain."""
    notes, left = [], list[str]()
    if run.uses_payoff_table:
        rows = {run.goals[at].name: tie for at, row in sorted(run.optima.chosen.items()) for tie in row.ties}
        if tied := [quote(name) for name, tie in rows.items() if len(tie.broken) > 1]:
            notes.append(
                f"Several plans tie as the best for {listing(tied, 4)}. The payoff table takes the one "
                f"that is best for the other goals: {_RULE}."
            )
        left += [name for tie in rows.values() for name in tie.left]
    for stage in run.stages:
        own, proposal = (*stage.answer.ties, Tie(), Tie())[:2]
        if own.broken:
            notes.append(
                f"Several plans tie at level {stage.level}. The one taken shares the shortfalls most evenly."
            )
        if proposal.broken:
            notes.append(
                f"Level {stage.level} has several equally good proposals. The one taken is best for the "
                f"levels below: {_RULE}."
            )
        left += [*own.left, *proposal.left]
        if "" in proposal.left:  # a decision, on which all the levels below depend
            left += [goal.name for goal in run.goals if goal.owner.level > stage.level]
    if affected := list(dict.fromkeys(goal.owner.name for goal in run.goals if goal.name in left)):
        if run.budget.journal.ran_out:
            cause = "The time ran out"
        else:
            cause = "There are whole numbers" if run.region.integer.any() else "The search fell short"
        notes.append(
            f"{cause}, so a tie may remain: an equally good plan could treat {listing(affected, 6)} "
            "differently. A weight or a priority would settle it."
        )
    return notes
