"""The papers' goal model: a row and a shortfall for each goal, and deviations for each decision."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from fgpcore.model.functions import Vector
from fgpcore.solvers.program import Program, Row
from fgpcore.solvers.search import solve_program
from fgpcore.steps.goals import Decision, FuzzyGoal
from fgpcore.steps.stages import Rewriting, Run, Stage, holds


def taylor(goal: FuzzyGoal, about: Vector) -> Rewriting:
    """The membership's tangent; its row asks for 1."""
    return Rewriting(goal, "taylor", goal.membership.tangent(about), about)


def product(goal: FuzzyGoal) -> Rewriting:
    """(membership - 1) * denominator; its row asks for 0."""
    return Rewriting(goal, "product", goal.membership.excess(1.0))


class GoalModel:
    def __init__(
        self, run: Run, level: int, goals: Sequence[FuzzyGoal], decisions: Sequence[Decision] = ()
    ) -> None:
        self.run, self.level, self.decisions = run, level, decisions
        self.goals = [goal for goal in goals if not goal.is_held]
        self.program = Program(run.space(decisions, soft=True), near=goals[0].optimum)
        self.program.rows += [Row(condition.numerator, {}, name="held") for condition in holds(goals)]
        self._promises = [(goal.name, condition) for goal in goals for condition in goal.hold]
        self._hard_goals = [goal for goal in goals if goal.is_held]
        self._rewritings: list[Rewriting] = []
        for decision in decisions:
            self._add_decision(decision)

    def _add_decision(self, decision: Decision) -> None:
        if cost := sum(1 / room**2 for room in (decision.below, decision.above) if room):
            # A side with no tolerance stated stays free.
            under = self.program.column("n", decision.name, cost=cost * (decision.below is not None))
            over = self.program.column("p", decision.name, cost=cost * (decision.above is not None))
            offset = decision.offset(self.program.space.size)
            self.program.rows.append(Row(offset, {(under,): 1, (over,): -1}, 0.0, 0.0, decision.name))

    def add(self, rewriting: Rewriting, weight: float, capped: bool = False, largest: bool = False) -> None:
        """`capped` keeps the goal at its worst or better; `largest` counts only the largest shortfall."""
        goal, program, is_taylor = rewriting.goal, self.program, rewriting.kind == "taylor"
        shortfall = program.column("d" if is_taylor else "D", goal.name, cost=0.0 if largest else weight)
        program.rows.append(Row(rewriting.function, {(shortfall,): 1}, float(is_taylor), math.inf, goal.name))
        if capped:
            program.rows.append(Row(goal.ratio.denominator, {(shortfall,): -1}, name=goal.name))
            self._hard_goals.append(goal)
        if largest:
            program.rows.append(
                Row(None, {(program.column("λ", cost=1),): 1, (shortfall,): -weight}, name=goal.name)
            )
        self._rewritings.append(rewriting)

    def solve(self, label: str = "") -> Stage:
        outcome = solve_program(self.program, self.run.budget)
        if outcome.point is None:
            fixed = [
                replace(d, below=0.0 if d.below == 0 else None, above=0.0 if d.above == 0 else None)
                for d in self.decisions
            ]
            raise self.run.failure(self.level, outcome, self._hard_goals, fixed)
        return Stage(
            self.level,
            outcome,
            self.program,
            "total",
            self.decisions,
            self._rewritings,
            label,
            promises=self._promises,
        )
