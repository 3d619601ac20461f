"""Typesets the model that a stage really solved."""

from __future__ import annotations

import math

import numpy as np

from fgpapp.text import typeset
from fgpapp.text.typeset import name, number, words
from fgpcore.solvers.program import Column, Program
from fgpcore.solvers.subproblem import Subproblem
from fgpcore.steps.stages import Run, Stage

_DEVIATIONS = {"n": "d^{-}", "p": "d^{+}", "λ": r"\lambda"}
Rows = list[tuple[str, str]]


def membership_symbol(subject: str) -> str:
    return rf"\mu_{{{name(subject)}}}"


def goal_model(run: Run, stage: Stage) -> tuple[str, str]:
    """A sentence, and the display."""
    model = stage.model
    text, objective, rows = _program(model) if isinstance(model, Program) else _subproblem(run, stage, model)
    rows = rows[: typeset.MOST_LINES] + typeset.more(len(rows) - typeset.MOST_LINES, "rows")
    if stage.transformed is not None:
        rows += [
            ("", body) for _, body in typeset.region_rows(model.space.region, model.space.region.names, 10)
        ]
    rows += _bounds(run, stage)
    ending = "and the constraints and bounds of the problem" if stage.transformed is None else "and t above 0"
    rows.append(("", words(ending)))
    return text, typeset.aligned([objective, (words("subject to"), rows[0][1]), *rows[1:]])


def _column(column: Column) -> str:
    return _DEVIATIONS.get(column.symbol, column.symbol) + (
        f"_{{{name(column.subject)}}}" if column.subject else ""
    )


def _program(program: Program) -> tuple[str, tuple[str, str], Rows]:
    names, rows = program.space.region.names, []
    for row in program.rows[: typeset.MOST_LINES]:
        constant = row.body.constant if row.body else 0.0
        body = typeset.quadratic(row.body - constant, names) if row.body and row.body.degree else ""
        helpers = (
            typeset.terms((_column(column), value) for (column,), value in row.helpers.items())
            if row.helpers
            else ""
        )
        left = f"{body} + {helpers}".replace("+ - ", "- ").strip(" +") or "0"
        rows.append(
            (
                "",
                f"{left} {typeset.SENSES['=' if row.lower == row.upper else '>=']} "
                f"{number(row.lower - constant)}",
            )
        )
    rows += [("", "")] * (len(program.rows) - len(rows))
    objective = typeset.terms((_column(column), cost) for column, cost in program.cost.items())
    return (
        "Shortfalls and deviations are 0 or more, and only they are penalised.",
        (words("minimize"), objective),
        rows,
    )


def _subproblem(run: Run, stage: Stage, subproblem: Subproblem) -> tuple[str, tuple[str, str], Rows]:
    names, rows = subproblem.space.region.names, []
    goals = {goal.name for goal in run.goals}
    if any(criterion.cap == math.inf for criterion in subproblem.criteria):
        leader, follower = (
            typeset.terms(
                (membership_symbol(a.name), a.weight)
                for a in subproblem.criteria
                if (run.problem.goals[a.name].owner.level == stage.level) == is_follower
            )
            for is_follower in (False, True)
        )
        reply = rf"{words('the follower’s variables maximize')}\ {follower}"
        text = (
            "The follower's problem is replaced by its optimality conditions: each of its constraints is "
            "either tight or has no price."
        )
        return text, (words("maximize"), leader), [("", reply)]
    for criterion in subproblem.criteria[: typeset.MOST_LINES]:
        is_plain_goal = criterion.name in goals and criterion.floor > -math.inf
        for piece in criterion.pieces:
            membership = (
                membership_symbol(criterion.name)
                if is_plain_goal
                else typeset.ratio(piece - (criterion.cap - 1), names)
            )
            floor = (
                rf", \quad {membership} \ge {number(criterion.floor + 1 - criterion.cap)}"
                if is_plain_goal
                else ""
            )
            rows.append(("", rf"{membership} + d_{{{name(criterion.name)}}} \ge 1{floor}"))
    rows += [("", "")] * sum(len(criterion.pieces) for criterion in subproblem.criteria[typeset.MOST_LINES :])
    rows += [("", rf"{typeset.ratio(condition, names)} \ge 0") for condition in subproblem.keep]
    shortfalls = [
        (f"d_{{{name(criterion.name)}}}" + "^2" * (stage.measure == "squares"), criterion.weight)
        for criterion in subproblem.criteria
    ]
    text = "Each d is a shortfall from full satisfaction, and is 0 or more."
    if stage.measure != "lowest":
        return text, (words("minimize"), typeset.terms(shortfalls)), rows
    listed = [typeset.terms([pair]) for pair in shortfalls[: typeset.MOST_TERMS]] + [r"\ldots"] * (
        len(shortfalls) > typeset.MOST_TERMS
    )
    text += (
        " Among plans that tie, a second phase picks an efficient one, favouring the larger sum of "
        "satisfactions."
    )
    return text, (words("minimize"), rf"\max({', '.join(listed) or 0})"), rows


def _bounds(run: Run, stage: Stage) -> Rows:
    """Those that the stage adds to the problem's own."""
    region = stage.model.space.region
    if stage.transformed is None:
        added = np.flatnonzero((region.lower != run.region.lower) | (region.upper != run.region.upper))
    else:
        added = np.flatnonzero(region.lower == region.upper)
    rows = []
    for at in added[:10]:
        low, high, variable = number(region.lower[at]), number(region.upper[at]), name(region.names[at])
        rows.append(("", f"{variable} = {low}" if low == high else rf"{low} \le {variable} \le {high}"))
    return rows + typeset.more(len(added) - len(rows), "bounds")
