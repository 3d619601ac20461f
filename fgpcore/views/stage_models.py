"""Typesets the model that a stage really solved."""

from __future__ import annotations

import math

import numpy as np

from fgpcore.methods.stages import Run, Stage
from fgpcore.solvers.program import Column, Program
from fgpcore.solvers.task import Task
from fgpcore.views import typeset
from fgpcore.views.typeset import name, number, words

_DEVIATIONS = {"n": "d^{-}", "p": "d^{+}", "λ": r"\lambda"}
Rows = list[tuple[str, str]]


def membership_symbol(subject: str) -> str:
    return rf"\mu_{{{name(subject)}}}"


def goal_model(run: Run, stage: Stage) -> tuple[str, str]:
    """A sentence, and the display."""
    model = stage.model
    text, objective, rows = _program(model) if isinstance(model, Program) else _task(run, stage, model)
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


def _task(run: Run, stage: Stage, task: Task) -> tuple[str, tuple[str, str], Rows]:
    names, rows = task.space.region.names, []
    goals = {goal.name for goal in run.goals}
    if any(aim.cap == math.inf for aim in task.aims):
        leader, follower = (
            typeset.terms(
                (membership_symbol(a.name), a.weight)
                for a in task.aims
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
    for aim in task.aims[: typeset.MOST_LINES]:
        is_plain_goal = aim.name in goals and aim.floor > -math.inf
        for piece in aim.pieces:
            membership = (
                membership_symbol(aim.name) if is_plain_goal else typeset.ratio(piece - (aim.cap - 1), names)
            )
            floor = rf", \quad {membership} \ge {number(aim.floor + 1 - aim.cap)}" if is_plain_goal else ""
            rows.append(("", rf"{membership} + d_{{{name(aim.name)}}} \ge 1{floor}"))
    rows += [("", "")] * sum(len(aim.pieces) for aim in task.aims[typeset.MOST_LINES :])
    rows += [("", rf"{typeset.ratio(condition, names)} \ge 0") for condition in task.keep]
    shortfalls = [
        (f"d_{{{name(aim.name)}}}" + "^2" * (stage.measure == "squares"), aim.weight) for aim in task.aims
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
