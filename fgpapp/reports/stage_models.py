"""Typesets the model that a stage really solved."""

from __future__ import annotations

import numpy as np

from fgpapp.text import typeset
from fgpapp.text.typeset import name, number, words
from fgpcore.crisp import Column, Model, Quadratic
from fgpcore.model import Preferences
from fgpcore.solvers import Subproblem
from fgpcore.steps import Run, Stage, by_priority

_DEVIATIONS = {"n": "d^{-}", "p": "d^{+}", "λ": r"\lambda"}
_SHORTFALLS = "Each d is a shortfall from full satisfaction, and is 0 or more."
_MOST_LISTED = 6
Rows = list[tuple[str, str]]


def membership_symbol(subject: str) -> str:
    return rf"\mu_{{{name(subject)}}}"


def goal_model(run: Run, stage: Stage) -> tuple[str, str]:
    """A sentence, and the display."""
    model = stage.model
    if isinstance(model, Model):
        text, objective, rows = _goal_program(run, model)
    elif stage.memberships:
        text, objective, rows = _aggregate(run, stage, model)
    else:
        text, objective, rows = _subproblem(run, stage, model)
    rows = rows[: typeset.MOST_LINES] + typeset.more(len(rows) - typeset.MOST_LINES, "rows")
    if stage.transformed is not None:
        rows += [("", body) for _, body in typeset.region_rows(model.region, model.region.names, 10)]
    rows += _bounds(run, stage)
    ending = "and the constraints and bounds of the problem" if stage.transformed is None else "and t above 0"
    rows.append(("", words(ending)))
    return text, typeset.aligned([objective, (words("subject to"), rows[0][1]), *rows[1:]])


def _shortfall(title: str) -> str:
    return f"d_{{{name(title)}}}"


def _column(run: Run, column: Column) -> str:
    return _DEVIATIONS.get(column.symbol, column.symbol) + (
        f"_{{{name(run.problem.goal_title(column.subject))}}}" if column.subject else ""
    )


def _goal_program(run: Run, model: Model) -> tuple[str, tuple[str, str], Rows]:
    def written(function: Quadratic) -> str:
        """The problem's own variables, and then the hidden columns."""
        own = function.dense(model.size)
        hidden = zip(model.hidden, own[model.region.size :], strict=True)
        body = Quadratic.of(0.0, own[: model.region.size], function.pairs, function.weights)
        parts = [typeset.quadratic(body, model.region)] if body.degree else []
        if pairs := [(_column(run, column), value) for column, value in hidden if value]:
            parts.append(typeset.terms(pairs))
        return " + ".join(parts).replace("+ - ", "- ") or "0"

    rows = []
    for row in model.rows[: typeset.MOST_LINES]:
        body = row.body.multiplied_out()
        sense = typeset.SENSES["=" if row.lower == row.upper else ">="]
        rows.append(("", f"{written(body)} {sense} {number(row.lower - body.constant)}"))
    rows += [("", "")] * (len(model.rows) - len(rows))
    text = "Shortfalls and deviations are 0 or more, and only they are penalised."
    return text, (words("minimize"), written(model.objective * -1.0)), rows


def _subproblem(run: Run, stage: Stage, subproblem: Subproblem) -> tuple[str, tuple[str, str], Rows]:
    region, rows = subproblem.region, []
    if subproblem.follower:
        leader, follower = (
            typeset.terms(
                (membership_symbol(run.problem.goal_title(a.name)), a.weight)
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
        if subproblem.follower.objective.degree == 2:
            text += " They suffice, since what the follower maximizes is concave in its own variables."
        return text, (words("maximize"), leader), [("", reply)]
    for criterion in subproblem.criteria[: typeset.MOST_LINES]:
        shortfall = _shortfall(run.problem.goal_title(criterion.name))
        rows += [("", rf"{typeset.ratio(piece, region)} + {shortfall} \ge 1") for piece in criterion.pieces]
    rows += [("", "")] * len(subproblem.criteria[typeset.MOST_LINES :])
    rows += [("", rf"{typeset.ratio(condition, region)} \ge 0") for condition in subproblem.keep]
    shortfalls = [(_shortfall(run.problem.goal_title(c.name)), c.weight) for c in subproblem.criteria]
    return _SHORTFALLS, (words("minimize"), typeset.terms(shortfalls)), rows


def _aggregate(run: Run, stage: Stage, subproblem: Subproblem) -> tuple[str, tuple[str, str], Rows]:
    problem, region = run.problem, subproblem.region
    titles = {m: problem.variable_title(m.name) for m in stage.memberships}
    titles |= {m: problem.constraint_title(m.name) for m in run.soft}
    titles |= {goal.as_membership: problem.goal_title(goal.name) for goal in run.goals}
    weighed, rows = [m for m in stage.memberships if m.sides], Rows()
    for m in weighed[: typeset.MOST_LINES]:
        shortfall, symbol = _shortfall(titles[m]), membership_symbol(titles[m])
        if m.at_least is not None:
            rows.append(("", rf"{symbol} + {shortfall} \ge 1, \quad {symbol} \ge {number(m.at_least)}"))
        else:
            rows += [("", rf"{typeset.ratio(side - -1.0, region)} + {shortfall} \ge 1") for side in m.sides]
    rows += [("", "")] * sum(len(m.sides) for m in weighed[typeset.MOST_LINES :])
    rows += [("", rf"{typeset.ratio(condition, region)} \ge 0") for condition in subproblem.keep]
    groups, text = by_priority(weighed), _SHORTFALLS
    objectives = [
        _objective(problem.preferences, [(_shortfall(titles[m]), m.weight) for m in g]) for g in groups
    ]
    if len(groups) > 1:
        text += " Each priority is served in turn, and keeps what it has reached."
    has_formulas = any(goal.smooth for goal in run.goals_down_to(stage.level))
    if has_formulas and subproblem.measure == "lowest":
        text += " With smooth shapes, the level that all reach is found by narrowing it from both sides."
    elif has_formulas:
        text += " Smooth shapes are bounded by lines, which are refined near the plan by branch and bound."
    elif not all(m.is_straight for m in weighed):
        text += " Where a membership bends upwards, its pieces are searched by branch and bound."
    if subproblem.measure == "lowest":
        text += " Among plans that tie, a second phase picks an efficient one, favouring the larger sum of "
        text += "satisfactions."
    return text, (words("minimize"), rf" \\[0.2em] {words('and then')} & ".join(objectives)), rows


def _objective(chosen: Preferences, shortfalls: list[tuple[str, float]]) -> str:
    def largest(pairs: list[tuple[str, float]]) -> str:
        listed = [typeset.terms([pair]) for pair in pairs[:_MOST_LISTED]] + [r"\ldots"] * (
            len(pairs) > _MOST_LISTED
        )
        return rf"\max({', '.join(listed) or 0})"

    if chosen.aggregate == "blend":
        share = (1 - chosen.fairness) / (sum(weight for _, weight in shortfalls) or 1.0)
        least = [(largest([(symbol, 1.0) for symbol, _ in shortfalls]), chosen.fairness)]
        return typeset.terms(least + [(symbol, share * weight) for symbol, weight in shortfalls])
    if chosen.aggregate in ("sum", "distance"):
        return typeset.terms(
            (symbol + "^2" * (chosen.aggregate == "distance"), w) for symbol, w in shortfalls
        )
    return largest(shortfalls)


def _bounds(run: Run, stage: Stage) -> Rows:
    """Those that the stage adds to the problem's own."""
    region = stage.model.region
    if stage.transformed is None:
        added = np.flatnonzero((region.lower != run.region.lower) | (region.upper != run.region.upper))
    else:
        added = np.flatnonzero(region.lower == region.upper)
    rows = []
    for at in added[:10]:
        low, high, variable = number(region.lower[at]), number(region.upper[at]), typeset.column(region, at)
        rows.append(("", f"{variable} = {low}" if low == high else rf"{low} \le {variable} \le {high}"))
    return rows + typeset.more(len(added) - len(rows), "bounds")
