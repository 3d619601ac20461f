"""Figures of fuzzy things: numbers with their cuts, and the satisfaction of goals and decisions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from fgpapp.figures.style import (
    NEUTRAL,
    PALETTE,
    PLAN_MARKER,
    Figure,
    Trace,
    each_y_axis,
    faded,
    figure,
    goal_colour,
    maker_colour,
    panels,
)
from fgpapp.text.escape import label
from fgpapp.text.wording import goal_with_unit
from fgpcore.analysis.compare import Approximation
from fgpcore.analysis.risk import GoalRisk
from fgpcore.basics.numbers import percent, short
from fgpcore.model.fuzzy_numbers import Placed
from fgpcore.model.problem import Problem
from fgpcore.steps.goals import Decision
from fgpcore.steps.result import GoalResult, Plan, SoftResult

MOST_PANELS = 12
_UNIT_AXIS = {"range": [-0.1, 1.16], "tickvals": [0, 0.5, 1]}


def _line(
    x: Sequence[float],
    y: Sequence[float],
    colour: str,
    where: Mapping[str, str],
    filled: bool = True,
    **line: Any,
) -> Trace:
    fill = {"fill": "tozeroy", "fillcolor": faded(colour, 0.14)} if filled else {}
    return {
        "x": list(x),
        "y": list(y),
        "mode": "lines",
        "line": {"color": colour, "width": 2} | line,
        "hoverinfo": "x+y",
        **fill,
        **where,
    }


def _plan_mark(x: float, y: float, where: Mapping[str, str]) -> Trace:
    text = f"This plan: {short(x)}, {percent(y)} satisfied"
    return {
        "x": [x],
        "y": [y],
        "mode": "markers",
        "marker": PLAN_MARKER | {"size": 15},
        "hovertext": text,
        "hoverinfo": "text",
        **where,
    }


def fuzzy_number_figure(numbers: Sequence[Placed], alpha: float, columns: int) -> Figure:
    cuts = [entry.number.cut(alpha) for entry in numbers]
    titles = [
        f"<b>{label(e.label, 22)}</b>  {short(c.low)} to {short(c.high)}"
        for e, c in zip(numbers, cuts, strict=True)
    ]
    references, layout = panels(titles, columns, 130)
    traces = []
    for (_, number), cut, where in zip(numbers, cuts, references, strict=True):
        traces.append(
            _line([number.low, number.core_low, number.core_high, number.high], [0, 1, 1, 0], NEUTRAL, where)
        )
        traces.append(
            _line([cut.low, cut.high], [alpha, alpha], PALETTE[5], where, False, width=4)
            | {"mode": "lines+markers"}
        )
    return figure(traces, **each_y_axis(layout, **_UNIT_AXIS))


def membership_figure(
    problem: Problem,
    goals: Mapping[str, GoalResult],
    values: Mapping[str, float],
    decisions: Sequence[Decision],
    plan: Plan,
    columns: int,
) -> Figure:
    """`values` and `plan` may be empty, where there is no plan to mark."""
    most_moved: dict[str, Decision] = {}
    for d in sorted(
        decisions, key=lambda d: d.satisfaction(plan.get(d.name, d.value)) - 2 * bool(d.below or d.above)
    ):
        most_moved.setdefault(
            next(iter(problem.layout.variables.grouped([d.name]))), d
        )  # stands for its family
    names = list(goals)[:MOST_PANELS]
    decisions = [d for d in decisions if d in most_moved.values()][: max(2, MOST_PANELS - len(goals))]
    titles = [f"Goal <b>{label(goal_with_unit(problem, name), 30)}</b>" for name in names]
    titles += [f"Decision <b>{label(problem.variable_title(d.name), 28)}</b>" for d in decisions]
    references, layout = panels(titles, min(columns, len(titles)), 160)
    traces = []
    for name, where in zip(names, references, strict=False):
        goal, colour, marked = (
            goals[name],
            goal_colour(problem, name),
            [values[name]] if name in values else [],
        )
        corners = goal.points or sorted([(goal.worst, float(goal.best == goal.worst)), (goal.best, 1.0)])
        span = corners[-1][0] - corners[0][0] or abs(goal.best) or 1.0
        ends = [corners[0][0], corners[-1][0], *marked]
        xs = [min(ends) - 0.15 * span, *(x for x, _ in corners), max(ends) + 0.15 * span]
        traces.append(_line(xs, [corners[0][1], *(y for _, y in corners), corners[-1][1]], colour, where))
        if floor := problem.goal_preference(name).at_least:
            traces.append(_line([xs[0], xs[-1]], [floor, floor], NEUTRAL, where, False, dash="dot"))
        traces += [_plan_mark(x, float(goal.satisfaction_at(x)), where) for x in marked]
    for decision, where in zip(decisions, references[len(names) :], strict=True):
        at, value = plan.get(decision.name), decision.value
        reach = (
            1.25 * max(decision.below or 0, decision.above or 0, abs((value if at is None else at) - value))
            or abs(value)
            or 1.0
        )
        left = [(value - reach, 1)] if decision.below is None else [(value - reach, 0), (decision.lowest, 0)]
        right = (
            [(value + reach, 1)] if decision.above is None else [(decision.highest, 0), (value + reach, 0)]
        )
        corners = [*left, (value, 1), *right]
        traces.append(
            _line(
                [x for x, _ in corners],
                [y for _, y in corners],
                maker_colour(problem, problem.owners[decision.name].name),
                where,
            )
        )
        traces += [] if at is None else [_plan_mark(at, decision.satisfaction(at), where)]
    return figure(traces, **each_y_axis(layout, **_UNIT_AXIS, tickformat=".0%"))


def soft_figure(problem: Problem, rows: Mapping[str, SoftResult]) -> Figure:
    """Satisfaction against how far a constraint is broken. Of a family, the row that is broken most."""
    groups = problem.layout.rows.grouped(rows).values()
    names = [min(own, key=lambda name: rows[name].satisfaction) for own in groups][:MOST_PANELS]
    titles = [f"<b>{label(problem.constraint_title(name), 26)}</b>, broken by" for name in names]
    references, layout = panels(titles, min(3, len(names)), 160)
    traces = []
    for name, where in zip(names, references, strict=True):
        row, owner = rows[name], problem.layout.by_row[name].owner
        xs = [share * row.tolerance for share in (-0.3, 0, 1, 1.3)]
        traces.append(_line(xs, [1, 1, 0, 0], maker_colour(problem, owner.name if owner else ""), where))
        traces.append(_plan_mark(row.broken_by, row.satisfaction, where))
    return figure(traces, **each_y_axis(layout, **_UNIT_AXIS, tickformat=".0%"))


def approximation_figure(problem: Problem, curves: Sequence[Approximation]) -> Figure:
    curves = curves[:MOST_PANELS]
    references, layout = panels(
        [f"<b>{label(problem.goal_title(curve.goal), 26)}</b>" for curve in curves], min(3, len(curves)), 190
    )
    traces = []
    for curve, where in zip(curves, references, strict=True):
        traces.append(_line(curve.steps, curve.true, goal_colour(problem, curve.goal), where, False, width=3))
        traces.append(_line(curve.steps, curve.approximate, NEUTRAL, where, False, dash="dash"))
        ticks = ["tangent point", curve.end.removeprefix("the ")]
        layout[where["xaxis"].replace("x", "xaxis")] |= {
            "tickvals": [0, 1],
            "ticktext": ticks,
            "range": [-0.2, 1.25],
        }
    return figure(traces, **each_y_axis(layout, tickformat=".0%", showticklabels=True))


def risk_figure(problem: Problem, risks: Sequence[GoalRisk]) -> Figure:
    risks = risks[:MOST_PANELS]
    references, layout = panels(
        [f"<b>{label(goal_with_unit(problem, risk.name), 30)}</b>" for risk in risks], min(3, len(risks)), 170
    )
    for risk, where in zip(risks, references, strict=True):
        if risk.low and risk.low[0] == risk.high[0]:
            reach = abs(risk.low[0]) / 10 or 1.0
            layout[where["xaxis"].replace("x", "xaxis")]["range"] = [risk.low[0] - reach, risk.low[0] + reach]
    colours = {o.name: maker_colour(problem, o.owner.name) for o in problem.objectives}
    traces = [
        _line([*risk.low, *risk.high[::-1]], [*risk.alphas, *risk.alphas[::-1]], colours[risk.name], where)
        for risk, where in zip(risks, references, strict=True)
    ]
    return figure(traces, **each_y_axis(layout, **_UNIT_AXIS))
