"""A result with its reasons: the questions that the app, the reports and `fgp explain` ask about a plan."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from fgpcore.analysis.moved_limits import is_shared, number_behind
from fgpcore.analysis.prices import Forced, GoalPrices, Price
from fgpcore.analysis.risk import Outcome
from fgpcore.analysis.sensitivity import SensitivityModel
from fgpcore.analysis.whole_steps import Stepped, can_slopes_miss, stepped
from fgpcore.analysis.worths import Worth, dearest, net_gain
from fgpcore.basics.errors import InputError, listing, quote
from fgpcore.model.problem import Problem
from fgpcore.solvers import Budget, SolverError
from fgpcore.steps.result import Record, Result

TOP = 10
_MOST_ZEROS = _MOST_COEFFICIENTS = 200


class Use(Record):
    """Of a constraint, with the likely numbers."""

    used: float
    sense: str
    limit: float


class Explained(Result):
    """A result with prices. Each table of them is by limit, and then by goal."""

    constraints: dict[str, Use] = {}
    prices: dict[str, dict[str, Price]] = {}
    bound_prices: dict[str, dict[str, Price]] = {}  # by variable and key, as in `stock[North].max`
    tolerance_prices: dict[str, dict[str, Price]] = {}
    coefficients: dict[str, tuple[float | None, float, float | None]] = {}  # lowest, as stated, and highest

    def _records(self) -> dict[str, list[dict[str, Any]]]:
        binding = set(self.binding)
        kinds = {"constraint": self.prices, "bound": self.bound_prices, "tolerance": self.tolerance_prices}
        return super()._records() | {
            "constraints": [
                {"constraint": name, **dict(use), "binding": name in binding}
                for name, use in self.constraints.items()
            ],
            "prices": [
                {"kind": kind, "limit": name, "goal": goal, **dict(price)}
                for kind, table in kinds.items()
                for name, own in table.items()
                for goal, price in own.items()
            ],
        }


class Reasons(Record):
    """For one goal."""

    dearest: list[Worth]
    is_sure: bool  # that none was passed over
    zeros: list[str]
    has_coefficient_ranges: bool
    is_by_steps: bool = False  # slopes can miss a gain here, so only the steps that were tried are known
    has_unpriced: bool = False  # some such step was not tried, or has no proven answer


@contextmanager
def _pricing(
    problem: Problem, result: Result, goal: str, budget: Budget | None = None
) -> Iterator[GoalPrices]:
    try:
        yield GoalPrices(
            SensitivityModel(problem, result), goal, budget or Budget.of(problem.preferences.time_limit)
        )
    except SolverError as error:
        cause = f"the prices for goal {quote(goal)} could not be found ({error})"
        raise InputError(cause, "Raise the time limit, or choose units that are closer in size.") from None


def reasons(
    problem: Problem, result: Result, goal: str, count: int = TOP, budget: Budget | None = None
) -> Reasons:
    with _pricing(problem, result, goal, budget) as prices:
        worths = dearest(prices, count)
        more = stepped(prices, worths) if len(worths) < count else Stepped([], True)
        if more.worths:
            worths = sorted([*worths, *more.worths], key=lambda worth: -worth.gain * worth.limit.unit)
        return Reasons(
            dearest=worths[:count],
            is_by_steps=can_slopes_miss(prices.model),
            has_unpriced=not more.is_complete,
            is_sure=prices.is_ranking_sure,
            zeros=prices.zeros()[:_MOST_ZEROS],
            has_coefficient_ranges=prices.has_coefficient_ranges,
        )


def family_gains(problem: Problem, result: Result, goal: str, family: str) -> dict[str, float]:
    """Return the rate at which loosening each row of a family gains. In a large model, each moves alone.

    A full row with no slope has its mean gain over a whole step.
    """
    rows = dict.fromkeys(problem.layout.rows.elements(family), 0.0)
    with _pricing(problem, result, goal) as prices:
        limits = [limit for limit in prices.model.shifts if limit.kind == "constraint" and limit.name in rows]
        for limit, direction, slope in prices.gaining(limits, len(limits), len(limits)) if limits else ():
            is_alone = problem.is_large or not is_shared(problem, number_behind(problem, result, limit))
            rows[limit.name] = (
                prices.in_its_unit(slope.gain) if is_alone else net_gain(prices, limit, direction)
            )
        flat = {name for name, gain in rows.items() if not gain}
        rows |= {worth.limit.name: worth.gain for worth in stepped(prices, (), flat).worths}
    return rows


def forced(problem: Problem, result: Result, goal: str, variable: str) -> Forced:
    with _pricing(problem, result, goal) as prices:
        return prices.forced(variable)


def coefficient_ranges(problem: Problem, result: Result, goal: str) -> list[tuple[str, float, float, float]]:
    with _pricing(problem, result, goal) as prices:
        return list(prices.coefficient_ranges(itertools.islice(problem.variables, _MOST_COEFFICIENTS)))


def explained(problem: Problem, result: Result, goals: Sequence[str] = ()) -> Explained:
    """Every price, for these goals or for all, as far as the time limit allows."""
    if not result.has_plan:
        return Explained(**dict(result))
    budget, outcome = Budget.of(problem.preferences.time_limit), Outcome(problem, result.variables)
    tables: dict[str, dict[str, dict[str, Price]]] = {"constraint": {}, "bound": {}, "tolerance": {}}
    messages, coefficients = list(result.messages), {}
    for goal in (waiting := list(goals or problem.goals))[:]:
        try:
            with _pricing(problem, result, goal, budget) as prices:
                for limit in prices.model.shifts:
                    name = ".".join(filter(None, limit[1:]))
                    tables[limit.kind].setdefault(name, {})[goal] = prices.price(limit)
                for name, now, *ends in (
                    prices.coefficient_ranges(problem.variables) if prices.has_coefficient_ranges else ()
                ):
                    low, high = (end if math.isfinite(end) else None for end in ends)
                    coefficients[name] = low, now, high
        except InputError as error:
            if budget.seconds == 0:
                messages.append(f"Time ran out before all the prices for {listing(waiting, 4)} were found.")
                break
            messages.append(str(error))
        waiting.remove(goal)
    uses = {}
    for name, row in problem.layout.by_row.items():
        used, limit_value = outcome.use_of(row)
        uses[name] = Use(used=used, sense=row.sense, limit=limit_value)
    return Explained(
        **dict(result.model_copy(update={"messages": messages + price_notes(problem)})),
        constraints=uses,
        prices={name: own for name, own in tables["constraint"].items() if own},
        bound_prices=tables["bound"],
        tolerance_prices=tables["tolerance"],
        coefficients=coefficients,
    )


def price_notes(problem: Problem) -> list[str]:
    """Return what to bear in mind about the slopes that `explained` gives."""
    slopes = "The model is nonlinear, so prices are slopes at this plan, and change as a limit moves."
    return [slopes] * problem.is_nonlinear + whole_number_note(problem)


def whole_number_note(problem: Problem) -> list[str]:
    has_choices = any(column.is_exact for column in problem.layout.hidden.values())
    is_whole = has_choices or any(variable.integer for variable in problem.variables.values())
    return ["Prices keep whole numbers and yes-or-no choices as they are in this plan."] * is_whole
