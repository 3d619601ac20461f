"""The papers' goal model: a row and a shortfall for each goal, and deviations for each decision."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fgpcore import solvers
from fgpcore.crisp.functions import Quadratic, Vector
from fgpcore.crisp.model import Model, Row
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
        self.model = Model(run.space(decisions, soft=True).region, near=goals[0].optimum)
        self.model.rows += [Row(condition.numerator, name="held") for condition in holds(goals)]
        self._promises = [(goal.name, condition) for goal in goals for condition in goal.hold]
        self._hard_goals = [goal for goal in goals if goal.is_held]
        self._rewritings: list[Rewriting] = []
        self._largest: Quadratic | None = None
        for decision in decisions:
            self._add_decision(decision)

    def _penalised(self, symbol: str, subject: str, cost: float) -> Quadratic:
        column = self.model.add_column(symbol, subject)
        self.model.objective -= column * cost
        return column

    def _add_decision(self, decision: Decision) -> None:
        if cost := sum(1 / room**2 for room in (decision.below, decision.above) if room):
            # A side with no tolerance stated stays free.
            under = self._penalised("n", decision.name, 0.0 if decision.below is None else cost)
            over = self._penalised("p", decision.name, 0.0 if decision.above is None else cost)
            self.model.rows.append(Row(decision.offset() + under - over, 0.0, 0.0, decision.name))

    def add(self, rewriting: Rewriting, weight: float, capped: bool = False, largest: bool = False) -> None:
        """`capped` keeps the goal at its worst or better; `largest` counts only the largest shortfall."""
        goal, rows = rewriting.goal, self.model.rows
        is_taylor = rewriting.kind == "taylor"
        shortfall = self._penalised("d" if is_taylor else "D", goal.name, 0.0 if largest else weight)
        rows.append(Row(rewriting.function + shortfall, float(is_taylor), name=goal.name))
        if capped:
            rows.append(Row(goal.ratio.denominator - shortfall, name=goal.name))
            self._hard_goals.append(goal)
        if largest:
            self._largest = self._largest or self._penalised("λ", "", 1.0)
            rows.append(Row(self._largest - shortfall * weight, name=goal.name))
        self._rewritings.append(rewriting)

    def solve(self, label: str = "") -> Stage:
        answer = solvers.solve(self.model, self.run.budget)
        if answer.point is None:
            fixed = [
                replace(d, below=0.0 if d.below == 0 else None, above=0.0 if d.above == 0 else None)
                for d in self.decisions
            ]
            raise self.run.failure(self.level, answer, self._hard_goals, fixed)
        return Stage(
            self.level, answer, self.model, self.decisions, self._rewritings, label, promises=self._promises
        )
