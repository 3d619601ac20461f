"""The whole solve: cut, optima, limits, the method's stages, and the scoring of its plan."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fgpcore.basics import tolerances
from fgpcore.basics.errors import listing
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.crisp.functions import Vector
from fgpcore.diagnosis.finding import NoPlan, Remedy, numerical_trouble
from fgpcore.diagnosis.ratio_rows import with_signs
from fgpcore.diagnosis.unbounded import explain_unbounded
from fgpcore.methods.catalogue import method_of, require_method, unused_preferences
from fgpcore.methods.giving_way import ways_to_give
from fgpcore.model.alpha_cut import cut
from fgpcore.model.changes import Change, apply_changes, merged
from fgpcore.model.problem import Problem
from fgpcore.solvers import GLOBAL_TIES, Budget, Journal, Report, SolverError, Space, silent
from fgpcore.steps import scoring
from fgpcore.steps.checks import disproven_limits, require_sound_plans
from fgpcore.steps.goals import fuzzy_goals
from fgpcore.steps.loose_limits import loose_limits
from fgpcore.steps.neutral import is_cheap, quick_table
from fgpcore.steps.optima import individual_optima
from fgpcore.steps.pins import run_around_pins
from fgpcore.steps.result import DoubtResult, Result
from fgpcore.steps.reuse import saved_plans
from fgpcore.steps.side_by_side import one_blas_thread
from fgpcore.steps.soft_rows import shares_of_nothing, soft_memberships
from fgpcore.steps.stages import Run
from fgpcore.steps.ties import tie_notes

_MOST_RELAXATIONS = 8
_FIRST_PLAN_SECONDS = 0.5
_FIRST_LARGE_SECONDS = 5.0
_HUGE = 10**6  # variables times goals; below, the proven plan takes about as long as a first one
_SHARE_FOR_LIMITS = 0.5
_SHARE_FOR_A_RETRY = 0.3


@dataclass(frozen=True)
class Solved:
    result: Result
    run: Run | None  # what was really solved; None if it never got as far as the limits
    is_clash: bool = False
    is_faulty: bool = False  # a solver's answer failed a check

    @property
    def plans(self) -> list[Vector]:
        """Each stage's plan, if all have passed their checks."""
        return [stage.answer.x for stage in self.run.stages] if self.run and self.result.has_plan else []


def solve(problem: Problem, **preferences: Any) -> Result:
    """Solves a problem. Each keyword replaces that preference of the file whole.

    The keywords are method, alpha, reading, limits, aggregate, fairness, goals, decisions, constraints,
    time_limit and gap.
    Bad input raises InputError; a problem with no plan gives a Result that says why.

    >>> import fgpcore
    >>> result = fgpcore.solve(fgpcore.load("first-lesson"), alpha=0.5)
    >>> result.status, round(result.variables["wheat"], 1)
    ('optimal', 81.1)
    """
    return solve_fully(problem.preferring(**preferences)).result


def budget_for(problem: Problem, report: Report = silent) -> Budget:
    return Budget.of(problem.preferences.time_limit, problem.preferences.gap, report)


def solve_fully(problem: Problem, report: Report = silent, through: float = math.inf) -> Solved:
    """Where preferences clash, the relaxation offered has been confirmed by solving with it."""
    budget = budget_for(problem, report)
    solved = attempt(problem, budget, through)
    if solved.is_clash:
        report("Looking for the smallest relaxation")
        remedies = _confirmed_remedies(problem, solved, Budget.of(max(budget.seconds, 2.0), budget.gap))
        messages = [*solved.result.messages, *(remedy.text for remedy in remedies)]
        result = solved.result.model_copy(update={"remedies": remedies, "messages": messages})
        solved = Solved(result, solved.run, True)
    if solved.run and (solved.result.has_plan or solved.is_clash) and not solved.result.payoff:
        solved = replace(solved, result=with_quick_table(solved.result, solved.run, budget))
    return solved


def with_quick_table(result: Result, run: Run, budget: Budget) -> Result:
    """Return the result with its payoff table and neutral scale, unless those would take long."""
    optima = quick_table(run.optima, budget)
    return scoring.with_table(result, optima) if optima else result


def _confirmed_remedies(problem: Problem, clash: Solved, budget: Budget) -> list[Remedy]:
    """Return the ways in which needs could give way, and then the least relaxation of other settings."""

    def solve(varied: Problem) -> tuple[Result, Run | None]:
        solved = attempt(varied, budget)
        return solved.result, solved.run

    ways: list[Remedy] = []
    if clash.run and "need" in clash.run.method.uses:
        with suppress(SolverError, NoPlan):  # the relaxation below is still a way out
            ways = ways_to_give(problem, clash.run, solve, budget)
    ways = [way.model_copy(update={"text": problem.relabelled(way.text)}) for way in ways]
    if not clash.result.remedies:
        return ways
    first = clash.result.remedies[0]
    if ways:
        needs = [("goals", name, "need") for name in problem.goals]
        changes, result = relax_until_solved(problem, (), budget, needs)
    else:
        changes, result = relax_until_solved(problem, first.changes, budget)
    if not result.has_plan:
        return ways
    opening = "With every need kept" if ways else first.text
    text = f"{opening}: {listing(item.describe(problem) for item in changes)}."
    values = {name: goal.value for name, goal in result.goals.items() if goal.value is not None}
    return [*ways, Remedy(text=text, changes=changes, values=values)]


def first_plan(problem: Problem, through: float = math.inf) -> Result | None:
    """A quick, unproven plan to show while a long solve runs. None where the solve should be quick."""
    crisp = cut(problem, NONLINEAR_GOALS)
    is_summed = problem.preferences.aggregate not in (None, "maxmin")
    is_curved = not all(g.ratio.is_linear if is_summed else g.ratio.is_linear_ratio for g in crisp.goals)
    if problem.is_nonlinear or (is_curved and len(problem.variables) > GLOBAL_TIES):
        seconds = _FIRST_PLAN_SECONDS
    elif (crisp.region.integer.any() and Space(crisp.region).is_large) or _is_huge(problem):
        seconds = min(_FIRST_LARGE_SECONDS, problem.preferences.time_limit)
    else:
        return None
    result = attempt(problem, Budget.of(seconds).without_proofs(), through).result
    return result if result.has_plan else None


def result_with(problem: Problem, changes: Sequence[Change] = ()) -> Result:
    """A clash is reported, but no relaxation is confirmed."""
    varied = apply_changes(problem, changes) if changes else problem
    return attempt(varied, budget_for(varied)).result


def relax_until_solved(
    problem: Problem, changes: Sequence[Change], budget: Budget, protected: Collection[tuple[str, ...]] = ()
) -> tuple[list[Change], Result]:
    """Relaxes until there is a plan. It can take several steps, as each may move the proposals above."""
    changes = list(changes)
    for _ in range(_MOST_RELAXATIONS):
        solved = attempt(apply_changes(problem, changes), budget, protected=protected)
        if not (solved.is_clash and solved.result.remedies):
            break
        changes = merged(changes, solved.result.remedies[0].changes)
    return changes, solved.result


def _is_large(problem: Problem) -> bool:
    return len(problem.goals) > 1 and Space(cut(problem, NONLINEAR_GOALS).region).is_large


def _is_huge(problem: Problem) -> bool:
    return _is_large(problem) and len(problem.variables) * len(problem.goals) >= _HUGE


def prepare(problem: Problem, budget: Budget, known: Sequence[Vector] = (), leaves_time: bool = True) -> Run:
    """The steps that all methods share. `known` are plans from an earlier try. Raises NoPlan."""
    messages = shares_of_nothing(problem)
    method, problem = method_of(problem), with_signs(problem, budget)
    known = [*known, *saved_plans(problem, budget)]
    # A linear program takes no notice of shares, so on a large model the limits get a deadline of their own.
    early = budget.until(_SHARE_FOR_LIMITS) if leaves_time and _is_large(problem) else budget
    optima = individual_optima(problem, early, method.needs, known)
    goals = fuzzy_goals(problem, optima, messages)
    soft = soft_memberships(problem, optima.space, optima.ranges[0].top.x, budget)
    return Run(problem, method, optima, goals, budget, messages, soft, earlier_plans=known)


def prepare_in_full(problem: Problem, budget: Budget) -> Run:
    """The same with the whole payoff table, and all of the time if a proof needs it."""
    try:
        with one_blas_thread(_is_large(problem)):
            for turn in (budget, replace(budget, is_last_try=True)):
                run = prepare(problem, turn, leaves_time=False)
                if run.optima.points and (run.optima.proven or budget.is_spent):
                    break
    except SolverError as error:
        raise numerical_trouble(error) from None
    return run


def attempt(
    problem: Problem, budget: Budget, through: float = math.inf, protected: Collection[tuple[str, ...]] = ()
) -> Solved:
    """A first try shares out the time, so that there is a plan. What it leaves in doubt gets the rest."""
    require_method(problem)
    once = partial(_attempt_once, problem, through, frozenset(protected))
    # A large model's second try would only overrun, unless a fair part of the time is left for it.
    least = _SHARE_FOR_A_RETRY * budget.seconds if _is_large(problem) else 0.0
    with one_blas_thread(_is_large(problem)):
        solved = once(budget, ())
        if solved.is_faulty and budget.seconds >= least:
            budget = replace(budget, is_careful=True)
            solved = _later_if_no_worse(solved, once(budget, solved.plans))
        if solved.result.status in ("feasible", "stopped") and not budget.is_spent and budget.seconds > least:
            solved = _later_if_no_worse(solved, once(replace(budget, is_last_try=True), solved.plans))
        if solved.run and solved.result.has_plan and is_cheap(solved.run.optima):
            solved = replace(solved, result=with_quick_table(solved.result, solved.run, budget))
    return replace(solved, result=with_doubts(problem, with_labels(problem, solved.result)))


def with_labels(problem: Problem, result: Result) -> Result:
    """Its messages speak of goals and constraints by their labels."""
    remedies = [r.model_copy(update={"text": problem.relabelled(r.text)}) for r in result.remedies]
    return result.model_copy(
        update={"messages": [*map(problem.relabelled, result.messages)], "remedies": remedies}
    )


def with_doubts(problem: Problem, result: Result) -> Result:
    doubts = [DoubtResult.of(doubt) for doubt in problem.doubts]
    messages = [*result.messages, *(doubt.text for doubt in doubts), *problem.document.unconfirmed.values()]
    return result.model_copy(update={"doubts": doubts, "messages": messages})


def _later_if_no_worse(earlier: Solved, later: Solved) -> Solved:
    return earlier if earlier.result.has_plan and later.result.status == "stopped" else later


def _attempt_once(
    problem: Problem,
    through: float,
    protected: frozenset[tuple[str, ...]],
    budget: Budget,
    known: Sequence[Vector],
) -> Solved:
    chosen, run = problem.preferences, None
    budget = replace(budget, journal=Journal())
    fields: dict[str, Any] = {"method": chosen.method, "alpha": chosen.alpha}
    try:
        run = prepare(problem, budget, known)
        run.through, run.protected = through, protected
        run.messages += unused_preferences(problem)
        if problem.pins:
            run_around_pins(run)
        else:
            run.method.run(run)
        _refuse_runaway_plans(run)
        require_sound_plans(run)
    except SolverError as error:
        failure, is_faulty = numerical_trouble(error), True
    except NoPlan as error:
        failure, is_faulty = error, error.status == "stopped" and budget.journal.failure is not None
    else:
        x = run.stages[-1].answer.x
        proof, unproven = scoring.proof(run)
        warnings, remedies = loose_limits(run, x)
        fields |= proof | scoring.measure(run, x) | {"stages": scoring.stage_results(run)}
        messages = [*unproven, *warnings, *(remedy.text for remedy in remedies), *run.messages]
        messages += tie_notes(run)
        is_faulty = bool(unproven and (budget.journal.failure or disproven_limits(run)))
        return Solved(Result(**fields, messages=messages, remedies=remedies), run, is_faulty=is_faulty)
    is_clash = run is not None and failure.status == "infeasible"
    if run:
        fields |= {
            "goals": scoring.goal_results(run.goals, None),
            "stages": [] if is_faulty else scoring.stage_results(run),
        }
    return Solved(failed(failure, fields, run.messages if run else [], is_clash), run, is_clash, is_faulty)


def _refuse_runaway_plans(run: Run) -> None:
    """A stage that chases a value which is only approached has no optimum, however small its gap."""
    for entry in run.optima.ranges:
        is_approached = entry.top.ray is not None and math.isfinite(entry.best) and not entry.goal.is_target
        if is_approached and any(
            abs(entry.goal.ratio(stage.answer.x) - entry.best)
            < tolerances.NEGLIGIBLE * entry.unit_near(entry.top.x)
            for stage in run.stages
        ):
            raise explain_unbounded(run.problem.layout.variables, run.region, [(entry.goal, entry.top)])


def failed(
    failure: NoPlan, fields: dict[str, Any], notes: Sequence[str] = (), is_clash: bool = False
) -> Result:
    """The Result of a solve that has no plan."""
    offers = [] if is_clash else [remedy.text for remedy in failure.remedies]
    messages = [*failure.messages, *offers, *notes]
    return Result(
        **fields,
        status=failure.status,
        messages=messages,
        conflict=failure.conflict,
        remedies=failure.remedies,
    )
