"""The whole solve: cut, optima, limits, the method's stages, and one yardstick."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from fgpcore.diagnosis.finding import NoPlan, Remedy
from fgpcore.diagnosis.unbounded import explain_unbounded
from fgpcore.methods import yardstick
from fgpcore.methods.catalogue import METHODS, require_method, unused_preferences
from fgpcore.methods.goals import fuzzy_goals
from fgpcore.methods.optima import individual_optima
from fgpcore.methods.result import Result
from fgpcore.methods.stages import Run
from fgpcore.model.changes import Change, apply_changes, merged
from fgpcore.model.cut import cut
from fgpcore.model.errors import listing, quote
from fgpcore.model.problem import Problem
from fgpcore.solvers.outcome import Effort, Report, SolverError, silent
from fgpcore.solvers.search import GLOBAL_TIES

_MOST_RELAXATIONS = 8
_FEASIBILITY = 1e-5
_FIRST_PLAN_SECONDS = 0.5


@dataclass(frozen=True)
class Solved:
    result: Result
    run: Run | None  # what was really solved; None if it never got as far as the limits
    is_clash: bool = False


def solve(problem: Problem, **preferences: Any) -> Result:
    """Solves a problem. Each keyword replaces that preference of the file whole.

    The keywords are method, alpha, reading, limits, aggregate, goals, decisions, time_limit and gap.
    Bad input raises InputError; a problem with no plan gives a Result that says why.
    """
    return solve_fully(problem.preferring(**preferences)).result


def effort_for(problem: Problem, report: Report = silent) -> Effort:
    return Effort.of(problem.preferences.time_limit, problem.preferences.gap, report)


def solve_fully(problem: Problem, report: Report = silent, through: float = math.inf) -> Solved:
    """Where preferences clash, the relaxation offered has been confirmed by solving with it."""
    effort = effort_for(problem, report)
    solved = attempt(problem, effort, through)
    if not solved.is_clash:
        return solved
    report("Looking for the smallest relaxation")
    first, remedies = solved.result, []
    if first.remedies:
        changes, result = relax_until_solved(
            problem, first.remedies[0].changes, Effort.of(max(effort.seconds, 2.0), effort.gap)
        )
        if result.has_plan:
            text = f"{first.remedies[0].text}: {listing(item.describe(problem) for item in changes)}."
            remedies = [Remedy(text=text, changes=changes)]
    messages = [*first.messages, *(remedy.text for remedy in remedies)]
    return Solved(first.model_copy(update={"remedies": remedies, "messages": messages}), solved.run, True)


def first_plan(problem: Problem, through: float = math.inf) -> Result | None:
    """A plan from local solves alone, to show while a long proof runs. None where none is expected."""
    ratios = [goal.ratio for goal in cut(problem).goals]
    is_summed = problem.preferences.aggregate in ("sum", "distance")
    if len(problem.variables) <= GLOBAL_TIES or all(
        r.is_linear if is_summed else r.is_linear_ratio for r in ratios
    ):
        return None
    result = attempt(problem, Effort.of(_FIRST_PLAN_SECONDS).without_proofs(), through).result
    return result if result.has_plan else None


def relax_until_solved(
    problem: Problem, changes: Sequence[Change], effort: Effort, protected: Collection[tuple[str, ...]] = ()
) -> tuple[list[Change], Result]:
    """Relaxes until there is a plan. It can take several steps, as each may move the proposals above."""
    changes = list(changes)
    for _ in range(_MOST_RELAXATIONS):
        solved = attempt(apply_changes(problem, changes), effort, protected=protected)
        if not (solved.is_clash and solved.result.remedies):
            break
        changes = merged(changes, solved.result.remedies[0].changes)
    return changes, solved.result


def prepare(problem: Problem, effort: Effort) -> Run:
    """The steps that all methods share. Raises NoPlan."""
    messages: list[str] = []
    optima = individual_optima(problem, effort.share(0.6))
    return Run(problem, optima, fuzzy_goals(problem, optima, messages), effort, messages)


def attempt(
    problem: Problem, effort: Effort, through: float = math.inf, protected: Collection[tuple[str, ...]] = ()
) -> Solved:
    chosen, run = problem.preferences, None
    require_method(problem)
    fields: dict[str, Any] = {"method": chosen.method, "alpha": chosen.alpha}
    try:
        run = prepare(problem, effort)
        run.through, run.protected = through, frozenset(protected)
        run.messages += unused_preferences(problem)
        METHODS[chosen.method].run(run)
        x = run.stages[-1].outcome.x
        _refuse_runaway_plans(run)
        if run.space().region.violation(x) > _FEASIBILITY:
            broken = listing(
                quote(run.region.row_names[row])
                for row in (run.region.row_slack(x) < -_FEASIBILITY).nonzero()[0]
            )
            raise SolverError(f"its plan breaks {broken or 'a bound'}")
    except SolverError as error:
        failure = NoPlan(
            "stopped",
            f"The solver ran into numerical trouble: {error}. Choose units that bring the problem's numbers "
            "closer in size.",
        )
    except NoPlan as error:
        failure = error
    else:
        proof, doubts = yardstick.proof(run)
        fields |= proof | yardstick.measure(run, x) | {"stages": yardstick.stage_results(run)}
        return Solved(Result(**fields, messages=[*doubts, *run.messages]), run)
    is_clash = run is not None and failure.status == "infeasible"
    fields |= (
        {"goals": yardstick.goal_results(run.goals, None), "stages": yardstick.stage_results(run)}
        if run
        else {}
    )
    return Solved(failed(failure, fields, run.messages if run else [], is_clash), run, is_clash)


def _refuse_runaway_plans(run: Run) -> None:
    """A stage that chases a value which is only approached has no optimum, however small its gap."""
    for entry in run.optima.ranges:
        is_approached = entry.top.ray is not None and math.isfinite(entry.best)
        if is_approached and any(
            abs(entry.goal.ratio(stage.outcome.x) - entry.best) < 1e-6 * entry.unit for stage in run.stages
        ):
            raise explain_unbounded(run.region, [(entry.goal, entry.top)])


def failed(
    failure: NoPlan, fields: dict[str, Any], notes: Sequence[str] = (), is_clash: bool = False
) -> Result:
    offers = [] if is_clash else [remedy.text for remedy in failure.remedies]
    messages = [*failure.messages, *offers, *notes]
    return Result(
        **fields,
        status=failure.status,
        messages=messages,
        conflict=failure.conflict,
        remedies=failure.remedies,
    )
