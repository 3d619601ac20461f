"""What every method is given, and the loop that takes it down the levels."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fgpcore.crisp.classes import NONLINEAR_GOALS, Takes
from fgpcore.crisp.functions import Quadratic, Ratio, Vector
from fgpcore.crisp.model import Model
from fgpcore.crisp.region import Region
from fgpcore.diagnosis.clash import explain_clash, unexplained_clash
from fgpcore.diagnosis.finding import NoPlan, gave_up
from fgpcore.model.alpha_cut import CrispProblem, cut
from fgpcore.model.problem import Problem
from fgpcore.solvers import Answer, Budget, Criterion, SolverError, Space, Subproblem
from fgpcore.steps.demands import bound_demands, goal_demands, strict_demands, tolerance_demands
from fgpcore.steps.efficiency import improve
from fgpcore.steps.goals import Decision, FuzzyGoal
from fgpcore.steps.membership import Membership
from fgpcore.steps.optima import Optima
from fgpcore.steps.ranges import Needs, uses_payoff_table
from fgpcore.steps.totals import within_totals


@dataclass(frozen=True, eq=False)
class Rewriting:
    """What a method put in place of a goal's membership, kept so that the working can show it."""

    goal: FuzzyGoal
    kind: str  # "taylor", "product", "product-taylor" or "homogeneous"
    function: Quadratic
    about: Vector | None = None  # the point of linearisation
    limits: tuple[float, float] | None = None  # best and worst in the transformed space


@dataclass(frozen=True, eq=False)
class Stage:
    level: int
    answer: Answer
    model: Model | Subproblem  # exactly what was solved
    decisions: Sequence[Decision] = ()
    rewritings: Sequence[Rewriting] = ()
    label: str = ""
    transformed: Vector | None = None  # the solution in the model's own variables, where those differ
    promises: Sequence[tuple[str, Ratio]] = ()  # by goal: what the plan must keep at 0 or above
    memberships: Sequence[Membership] = ()  # where the model is an aggregate of them


@dataclass(eq=False)
class Run:
    """One solve in progress. Stages are appended as they finish, so a failure keeps those above it."""

    problem: Problem
    method: Method
    optima: Optima
    goals: list[FuzzyGoal]
    budget: Budget
    messages: list[str]
    soft: Sequence[Membership] = ()  # the soft constraints
    through: float = math.inf  # stop after this level's stage
    protected: frozenset[tuple[str, ...]] = frozenset()  # settings that a relaxation must leave alone
    earlier_plans: Sequence[Vector] = ()  # from a try that was not proven
    allowed: Region | None = None  # in place of the rules, where a given plan is completed
    stages: list[Stage] = field(default_factory=list)
    discarded: list[Stage] = field(default_factory=list)  # solved, but not chosen

    @property
    def region(self) -> Region:
        return self.optima.space.region

    @property
    def uses_payoff_table(self) -> bool:
        return uses_payoff_table(self.problem)

    def improve(self, goals: Sequence[FuzzyGoal], decisions: Sequence[Decision], x: Vector) -> Answer:
        """An efficient plan that is no worse than `x` for any of these goals or decisions."""
        kept = [decision.narrowed_to(float(x[decision.index])) for decision in decisions]
        directed = [goal for goal in goals if not goal.is_target]
        ranges, bests = [goal.range for goal in directed], [goal.best for goal in directed]
        others = [
            m.criterion() for m in (*(g.as_membership for g in goals if g.is_target), *self.soft) if m.sides
        ]
        held = holds([goal for goal in goals if goal.is_target or goal.side])
        others += [Criterion((condition,), cap=0.0) for condition in held]
        spans = [abs(goal.best - goal.worst) for goal in directed]
        return improve(self.space(kept), ranges, bests, x, self.budget, others=others, spans=spans)

    def memberships(self, level: int, decisions: Sequence[Decision]) -> list[Membership]:
        """All that a stage weighs: the goals so far, the decisions from above, and the soft constraints."""
        tolerated = [decision.as_membership for decision in decisions if decision.below or decision.above]
        return [*(goal.as_membership for goal in self.goals_down_to(level)), *tolerated, *self.soft]

    def weight_of(self, goal: FuzzyGoal, span: float | None = None) -> float:
        """`span` is the distance between the goal's limits, where the method has transformed them."""
        if goal.weight is not None:
            return goal.weight
        return 1 / abs(span or goal.best - goal.worst) if self.method.weighs_by_range else 1.0

    def goals_down_to(self, level: int) -> list[FuzzyGoal]:
        return [goal for goal in self.goals if goal.owner.level <= level]

    def distance(self, x: Vector) -> float:
        return math.hypot(*(1 - goal.satisfaction(x) for goal in self.goals))

    def space(self, decisions: Sequence[Decision] = (), soft: bool = False) -> Space:
        """The region inside the hard bounds and the tolerances; only those of 0 if they are `soft`."""
        lower, upper = np.full(self.region.size, -math.inf), np.full(self.region.size, math.inf)
        for name, chosen in self.problem.decisions.items() if self.allowed is None else ():
            at = self.region.index[name]
            lower[at] = lower[at] if chosen.min is None else chosen.min
            upper[at] = upper[at] if chosen.max is None else chosen.max
            if chosen.pin is not None:
                lower[at], upper[at] = max(lower[at], chosen.pin), min(upper[at], chosen.pin)
        for decision in decisions:
            if not (soft and decision.below):
                lower[decision.index] = max(lower[decision.index], decision.lowest)
            if not (soft and decision.above):
                upper[decision.index] = min(upper[decision.index], decision.highest)
        if self.allowed is not None:
            return Space(self.allowed.within(lower, upper))
        rows = self.region if "soft" in self.method.uses else cut(self.problem, NONLINEAR_GOALS).strict
        region = within_totals(self.problem, rows.within(lower, upper))
        return self.optima.space if region.key == self.region.key else Space(region)

    def decisions_of(self, level: int, plan: Vector) -> list[Decision]:
        """The level's decisions that have tolerances, centred on the plan unless a value is set."""
        decisions = []
        for name, chosen in self.problem.decisions.items():
            at = self.region.index[name]
            if chosen.has_tolerance and self.problem.owners[name].level == level:
                value = float(plan[at]) if chosen.value is None else chosen.value
                decisions.append(Decision(name, at, value, *chosen.rooms(value), chosen.priority or 1))
        return sorted(decisions, key=lambda decision: decision.index)

    def failure(
        self,
        level: int,
        answer: Answer,
        goals: Sequence[FuzzyGoal],
        decisions: Sequence[Decision],
        minimums: bool = False,
    ) -> NoPlan:
        """Why a stage has no plan, given the goals and decisions whose limits were hard in it."""
        if answer.status != "infeasible":
            return gave_up(f"looking for a plan for level {level}", self.budget)
        if self.allowed is not None:
            return NoPlan("infeasible", "The given decisions clash with a tolerance or a minimum.")
        demands = [
            *bound_demands(self.problem, self.optima.space),
            *tolerance_demands(self.problem, decisions, self.optima.space),
            *goal_demands(goals, minimums),
            *(() if "soft" in self.method.uses else strict_demands(self.soft)),
        ]
        budget = Budget.of(max(self.budget.seconds, 2.0), self.budget.gap)
        starts = [entry.top.x for entry in self.optima.ranges]
        try:
            return explain_clash(self.optima.space, level, demands, starts, budget, self.protected)
        except SolverError:
            return unexplained_clash(level, demands)


_OPTIMA = Needs(optima=True)
SolveStage = Callable[[Run, int, Sequence[Decision]], Stage]


def level_by_level(run: Run, solve_stage: SolveStage, recentre: bool = False) -> None:
    """With `recentre`, every upper decision is centred on the latest plan, not on its own level's."""
    levels, whole = [level for level in run.problem.levels if level <= run.through], run.budget
    for at, level in enumerate(levels):
        whole.report(f"Solving the stage of level {level}")
        decisions = [
            decision
            for stage in run.stages
            for decision in run.decisions_of(stage.level, (run.stages[-1] if recentre else stage).answer.x)
        ]
        left = len(levels) - at
        # On a large model no stage may be proven, and the last one's plan is the one that counts.
        share = whole.until(1 / (3 * left - 2)) if run.optima.space.is_large else whole.one_of(left)
        run.stages.append(solve_stage(replace(run, budget=share), level, decisions))


def holds(goals: Sequence[FuzzyGoal]) -> list[Ratio]:
    """The conditions that keep each held goal at its value, or on its side of 0."""
    sides = [goal.ratio * (goal.side / goal.unit_near(goal.range.top.x)) for goal in goals if goal.side]
    return [condition for goal in goals for condition in goal.hold] + sides


@dataclass(frozen=True)
class Method:
    """`uses` names the preferences that it honours; `objection` refuses what its class alone does not."""

    title: str
    summary: str
    run: Callable[[Run], None]
    takes: Takes
    uses: frozenset[str]
    objection: Callable[[Problem, CrispProblem], str | None] = lambda problem, crisp: None
    aggregates: tuple[str, ...] = ()
    needs: Needs = _OPTIMA
    weighs_by_range: bool = False  # a weight that is not stated is 1 / (best - worst), not 1
    steers_by_bounds: bool = False  # decision makers set hard bounds in place of tolerances
    tries_every_aggregate: bool = False  # when none is stated; otherwise the first is the default
