"""Results as rows of plain values, for the app, the report and the command line."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fgpapp.text.neutral import NEUTRAL, has_neutral, neutral_on
from fgpapp.text.wording import goal_with_unit
from fgpcore.analysis import ConstraintRisk, Entry, FrontierPoint, Individual, Outcome, Side, full_constraints
from fgpcore.basics import short, tolerances, without_round_off
from fgpcore.model import Problem, VariableEntry
from fgpcore.steps import GoalResult, Result

Table = list[list[Any]]  # the first row is the headings
LEAST_GOAL = "Least satisfied goal"
_RUNAWAY = 1e9  # times the goal's own size
SHARES = (
    "Satisfaction",
    "Satisfaction before",
    "Least satisfaction",
    LEAST_GOAL,
    NEUTRAL,
    "Least, with tolerances",
    "At least",
    "Share of its limit",
    "Excess over its limit",
)


def tidied(table: Table) -> Table:
    """Return a table without the solvers' round-off, such as 459.999999999999 or 4.8e-10."""
    sizes = (abs(value) for row in table for value in row if isinstance(value, float))
    scale = max(filter(math.isfinite, sizes), default=0.0)
    return [
        [without_round_off(own, scale) if isinstance(own, float) else own for own in row] for row in table
    ]


def plan_table(
    problem: Problem, plans: Mapping[str, Mapping[str, float]], singles_only: bool = False
) -> Table:
    """A column for each plan. Columns with nothing in them are left out."""
    rows = [
        [
            name,
            *(plan.get(name) for plan in plans.values()),
            entry.unit,
            entry.label,
            problem.owners[name].name,
        ]
        for name, entry in problem.variables.items()
        if not (singles_only and problem.layout.variables.family_of(name))
    ]
    return without_empty_columns([["Variable", *plans, "Unit", "Meaning", "Decided by"], *rows])


def variable_table(problem: Problem) -> Table:
    table = [["Variable", "Meaning", "Range", "Unit"]]
    for (kind, name), key in problem.layout.keys.items():
        if kind != "variables":
            continue
        entry, family = (
            problem.document.variables.get(key, VariableEntry()),
            problem.layout.variables.by_name.get(name),
        )
        low, high = (end if isinstance(end, str) else short(end, 6) for end in (entry.min, entry.max))
        span = f"{low} to {high}".replace("-inf to inf", "any").replace("-inf to", "up to")
        span = "0 or 1" if entry.binary else re.sub(" to inf$", " or more", span) + ", whole" * entry.integer
        title = f"{key} ({len(family.elements):,})" if family else name
        table.append([title, entry.label, span, entry.unit])
    return without_empty_columns(table)


def without_empty_columns(table: Table) -> Table:
    filled = [at for at in range(len(table[0])) if any(row[at] not in (None, "") for row in table[1:])]
    return [[row[at] for at in filled] for row in table]


def extremes_table(problem: Problem, optima: Individual) -> Table:
    names = plan_text(dict.fromkeys(problem.variables, 0.0), names=True)
    rows = []
    for at, (name, goal) in enumerate(optima.goals.items()):
        at_optima = [row[at] for row in optima.payoff]
        mildest = (min if problem.goals[name].maximize else max)(at_optima, default=None)
        best, worst = (goal.max, goal.min) if problem.goals[name].maximize else (goal.min, goal.max)
        if problem.goals[name].is_target:
            best, worst, mildest = goal.best, goal.worst, None
        rows.append(
            [
                goal_with_unit(problem, name),
                problem.goals[name].owner.name,
                best,
                plan_text(optima.best_plans[name]),
                worst,
                plan_text(optima.worst_plans.get(name, {}))
                or ("not proven, and not used" if name in optima.unknown_worsts else "never reached")
                * (not problem.goals[name].is_target),
                mildest,
            ]
        )
    table: Table = [
        [
            "Goal",
            "Decision maker",
            "Best",
            f"At {names}",
            "Worst of all plans",
            "At",
            "Worst at another's best",
        ],
        *rows,
    ]
    return [[row[at] for at in (0, 1, 2, 4, 6)] for row in table] if problem.sets else table


def goal_table(
    problem: Problem, result: Result, before: Result | None = None, has_new_data: bool = False
) -> Table:
    table: Table = [
        [
            "Goal",
            "Decision maker",
            "Value before",
            "Value",
            "Satisfaction before",
            "Satisfaction",
            "Worst",
            "Best",
            NEUTRAL,
        ]
    ]
    earlier = before.satisfactions_on(before if has_new_data else result) if before else {}
    for name, goal in result.goals.items():
        old = before.goals.get(name) if before else None
        table.append(
            [
                goal_with_unit(problem, name),
                problem.goals[name].owner.name,
                old and old.value,
                goal.value,
                earlier.get(name),
                goal.satisfaction,
                "none found" if _is_runaway(problem, name, goal) else goal.worst,
                goal.best,
                goal.neutral,
            ]
        )
    columns = [*(range(8) if before else (0, 1, 3, 5, 6, 7)), *([8] if has_neutral(result) else [])]
    return [[row[at] for at in columns] for row in table]


def _is_runaway(problem: Problem, name: str, goal: GoalResult) -> bool:
    """Say whether its worst value is only where a search for one gave up."""
    extreme = goal.min if goal.worst < goal.best else goal.max
    is_far = abs(goal.worst) > _RUNAWAY * max(1.0, abs(goal.best), abs(goal.value or 0.0))
    return is_far and extreme is None and problem.goal_preference(name).worst is None


def decision_table(problem: Problem, result: Result) -> Table:
    """Of a family, only the variable that has used most of its tolerance."""
    groups = problem.layout.variables.grouped(result.decisions).values()
    rows: Table = []
    for names in groups:
        name = min(names, key=lambda name: result.decisions[name].satisfaction)
        d, among = result.decisions[name], f", the most moved of {len(names):,}" * (len(names) > 1)
        rows.append(
            [
                problem.variable_title(name) + among,
                d.value,
                d.below,
                d.above,
                result.variables[name],
                d.satisfaction,
            ]
        )
    return [["Decision", "Preferred", "May fall by", "May rise by", "In the plan", "Satisfaction"], *rows]


def quantity_table(problem: Problem, result: Result, singles_only: bool = False) -> Table:
    cells = problem.quantities
    rows: Table = [
        [problem.quantity_title(name), value, cells[name].statement.unit]
        for name, value in result.quantities.items()
        if not (singles_only and "[" in name)
    ]
    return without_empty_columns([["Named total", "Value", "Unit"], *rows])


def soft_table(problem: Problem, result: Result) -> Table:
    """Of a family, only the rows that are broken."""
    rows: Table = [
        [
            problem.constraint_title(name),
            row.tolerance,
            row.broken_by,
            problem.layout.by_row[name].statement.unit,
            row.satisfaction,
        ]
        for name, row in result.soft_constraints.items()
        if row.broken_by or not problem.layout.rows.family_of(name)
    ]
    return without_empty_columns(
        [["Soft constraint", "May be broken by", "Broken by", "Unit", "Satisfaction"], *rows]
    )


def limits_table(problem: Problem, plan: dict[str, float]) -> Table:
    """How much of each limit the plan uses, with the likely numbers; the fullest first."""
    outcome = Outcome(problem, plan)
    rows: Table = [
        [
            problem.constraint_title(row.name),
            used,
            {"<=": "at most", ">=": "at least", "=": "exactly"}[row.sense],
            limit,
            row.statement.unit,
            used / limit if limit > 0 else None,
        ]
        for row in problem.constraints
        if row.sense != "=" or not problem.layout.rows.family_of(row.name)
        for used, limit in [outcome.use_of(row)]
    ]
    rows.sort(key=lambda row: (row[2] != "at most", (row[5] or 0.0) * (-1 if row[2] == "at most" else 1)))
    return [["Constraint", "In the plan", "Must be", "Limit", "Unit", "Share of its limit"], *rows]


def families_table(problem: Problem, result: Result) -> Table:
    """For each constraint or family of them, how many rows have no room left for any decision."""
    layout = problem.layout
    binding, rows = layout.rows.grouped(full_constraints(problem, result)), layout.rows.grouped(layout.by_row)
    lines = [
        [problem.constraint_title(name), len(own), len(binding.get(name, ()))]
        for name, own in rows.items()
        if layout.by_row[own[0]].sense != "="
    ]
    return [["Constraint", "Rows", "With no room left"], *lines]


def risk_table(problem: Problem, risks: Sequence[ConstraintRisk]) -> Table:
    rows = [[problem.constraint_title(risk.name), risk.likely, risk.worst, risk.share] for risk in risks]
    return [
        ["Constraint", "Broken by, with likely numbers", "Broken by, at worst", "Excess over its limit"],
        *rows,
    ]


def risk_table_with_values(problem: Problem, risks: Sequence[ConstraintRisk]) -> Table:
    """The same, with the values that “at worst” assumes."""
    cut = f"α-cut at {problem.preferences.alpha:g}"
    values: Table = [[f"Limit, at worst ({cut})", "In the plan, at worst"]]
    values += [[risk.worst_limit, risk.worst_use] for risk in risks]
    return [[*row[:2], *own, *row[2:]] for row, own in zip(risk_table(problem, risks), values, strict=True)]


def is_share_row(row: Sequence[Any]) -> bool:
    """For tables whose rows, not columns, say what they hold."""
    return row[0] in SHARES or str(row[0]).endswith((": satisfaction", ": neutral"))


def least_satisfactions(result: Result) -> dict[str, float | None]:
    """Of everything that the plan weighs; and of the goals alone, where a tolerance fares worse."""
    others = [own.satisfaction for own in result.decisions.values()]
    others += [own.satisfaction for own in result.soft_constraints.values()]
    if (
        result.min_satisfaction is None
        or min(others, default=1.0) > result.min_satisfaction - tolerances.SHOWN
    ):
        return {"Least satisfaction": result.min_satisfaction}
    return {"Least satisfaction": min(others), LEAST_GOAL: result.min_satisfaction}


def side_by_side(problem: Problem, results: Mapping[str, Result], limits: Iterable[Result]) -> Table:
    """A column for each result, measured on its `limits`. They may be of different problems."""
    shown, limits = list(results.values()), list(limits)
    goals = dict.fromkeys(name for result in shown for name in result.goals)
    met = [result.satisfactions_on(own) for result, own in zip(shown, limits, strict=True)]
    rows: Table = [
        [
            f"{goal_with_unit(problem, name)}: value",
            *(r.goals[name].value if name in r.goals else None for r in shown),
        ]
        for name in goals
    ]
    rows += [[f"{problem.goal_title(name)}: satisfaction", *(own.get(name) for own in met)] for name in goals]
    neutral = [neutral_on(result, own) for result, own in zip(shown, limits, strict=True)]
    if any(neutral):
        rows += [[f"{problem.goal_title(n)}: neutral", *(own.get(n) for own in neutral)] for n in goals]
    rows += [
        [LEAST_GOAL, *(min(own.values(), default=None) for own in met)],
        ["α", *(r.alpha for r in shown)],
    ]
    rows += [
        [problem.variable_title(name), *(r.variables.get(name) for r in shown)]
        for name in dict.fromkeys(n for r in shown for n in r.variables)
    ]
    return [["", *results], *rows]


def comparison_table(entries: Sequence[Entry]) -> Table:
    """With tolerances, every plan is measured on them too, and ranked by that."""
    verdicts = {True: "yes", False: "no", None: "not proven"}
    results = [(e, e.result) for e in entries if e.result]
    stated = next((result.decisions for e, result in results if e.method == "exact"), {})
    rows: Table = []
    for entry, result in results:
        kept = [d.membership_at(result.variables[name]) for name, d in stated.items() if result.has_plan]
        rows.append(
            [
                entry.method,
                result.status,
                verdicts[min(kept) >= -tolerances.GOAL_KEPT] if kept else None,
                max(0.0, min(*kept, result.min_satisfaction or 0.0)) if kept else None,
                result.min_satisfaction,
                result.distance,
                round(entry.seconds, 3),
                verdicts[entry.dominance.dominated] if entry.dominance else None,
                "" if result.families else plan_text(result.variables),
            ]
        )
    rows.sort(key=lambda row: -round(next((met for met in row[3:5] if met is not None), -1), 3))
    headings = ["Method", "Status", "Keeps the tolerances", "Least, with tolerances", "Least satisfaction"]
    return without_empty_columns([[*headings, "Distance", "Seconds", "Dominated", "Plan"], *rows])


def frontier_table(
    problem: Problem, sides: Sequence[Side], points: Sequence[FrontierPoint], with_plans: bool = False
) -> Table:
    goals = (
        list(problem.goals)
        if with_plans
        else [*dict.fromkeys(g for side in sides for g in side.goals(problem))]
    )
    headings = [
        *(f"{side.title(problem)}: satisfaction" for side in sides),
        *(goal_with_unit(problem, g) for g in goals),
    ]
    rows = [
        [
            point.first,
            point.second,
            *(point.values[goal] for goal in goals),
            "yes" if point.proven else "no",
            *(point.variables.values() if with_plans else [plan_text(point.variables)]),
        ]
        for point in points
    ]
    return [[*headings, "Proven", *(problem.variables if with_plans else ["Plan"])], *rows]


def plan_text(plan: Mapping[str, float], most: int = 4, names: bool = False) -> str:
    """The first few values, or their names. Semicolons part them, since a number may hold a comma."""
    shown = [
        name if names else short(value if abs(value) > tolerances.NOISE else 0.0)
        for name, value in list(plan.items())[:most]
    ]
    return f"({'; '.join(shown)}{'; …' * (len(plan) > most)})" if plan else ""


def as_text(table: Table) -> str:
    """Aligned columns for a terminal."""
    numeric = [any(isinstance(row[at], float | int) for row in table[1:]) for at in range(len(table[0]))]
    cells = [[value if isinstance(value, str) else short(value, 6) for value in row] for row in tidied(table)]
    widths = [max(len(row[at]) for row in cells) for at in range(len(numeric))]
    lines = [
        "  ".join(
            c.rjust(w) if n else c.ljust(w) for c, w, n in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in cells
    ]
    return "\n".join([lines[0], "  ".join("-" * width for width in widths), *lines[1:]])
