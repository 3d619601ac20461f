"""Figures of results: satisfactions, the payoff table, methods side by side, and rounds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from fgpapp.figures.style import (
    DASHES,
    NEUTRAL,
    PALETTE,
    SATISFACTION_AXIS,
    SEQUENTIAL,
    SYMBOLS,
    Figure,
    Trace,
    axis,
    faded,
    figure,
    goal_colour,
    maker_colour,
)
from fgpapp.text.comparing import Yardsticks, value_text
from fgpapp.text.escape import label
from fgpapp.text.wording import goal_with_unit
from fgpcore.analysis import Individual
from fgpcore.basics import percent, short, tolerances
from fgpcore.model import Problem
from fgpcore.steps import Result

_MOST_BARS = 14
_MOST_WITH_VALUES = 10
_ROOM_FOR_TEXT = 0.62  # beyond the longest bar
_MOST_IN_LEGEND = 4  # with more, the dots on the decision makers' cards give the colours


def _named_axis(names: Sequence[str], **more: Any) -> dict[str, Any]:
    """Positions with labels, since two long names may shorten to the same text."""
    return axis(
        tickvals=list(range(len(names))),
        ticktext=[label(name, 26) for name in names],
        showgrid=False,
        fixedrange=True,
        **more,
    )


def satisfaction_figure(
    problem: Problem, result: Result, earlier: Result | None = None, before_name: str = "Before"
) -> Figure:
    """A bar for each goal, with its value; with many goals, the least satisfied. All are on one scale."""
    after = result.satisfactions
    kept = set(sorted(after, key=after.__getitem__)[:_MOST_BARS])
    names = [name for name in after if name in kept]
    before = (
        {name: met for name, met in earlier.satisfactions_on(result).items() if name in kept}
        if earlier
        else {}
    )
    traces: list[Trace] = []

    def bars(plan: Result, values: Mapping[str, float], colour: str, title: str, **more: object) -> Trace:
        return {
            "type": "bar",
            "orientation": "h",
            "x": list(values.values()),
            "y": [names.index(name) for name in values],
            "text": [
                label(f"{percent(met)} · {value_text(problem, plan, name)}", 26)
                for name, met in values.items()
            ],
            "textposition": "outside",
            "cliponaxis": False,
            "constraintext": "none",
            "marker": {"color": colour},
            "name": label(title, 24),
            "hoverinfo": "name+text",
            **more,
        }

    for maker in problem.decision_makers:
        if own := {name: after[name] for name in names if problem.goals[name].owner == maker}:
            traces.append(
                bars(
                    result,
                    own,
                    maker_colour(problem, maker.name),
                    maker.name,
                    width=0.46 if before else 0.6,
                    offset=-0.12 if before else -0.3,
                )
            )
    if earlier and before:
        traces.append(
            bars(
                earlier,
                before,
                faded(NEUTRAL, 0.5),
                before_name,
                width=0.26,
                offset=-0.42,
                textfont={"size": 11},
            )
        )
    title = "Satisfaction" + (
        f" of the {len(names)} least satisfied goals" if len(names) < len(after) else ""
    )
    return figure(
        traces,
        max(190, 90 + (38 if before else 26) * len(names)),
        barmode="overlay",
        showlegend=len(problem.decision_makers) <= _MOST_IN_LEGEND,
        xaxis=axis(
            title,
            range=[0, max(1.05, max([*after.values(), *before.values()], default=0) + _ROOM_FOR_TEXT)],
            tickformat=".0%",
            tickvals=[0, 0.25, 0.5, 0.75, 1],
            fixedrange=True,
            showgrid=True,
        ),
        yaxis=_named_axis([*map(problem.goal_title, names)], range=[len(names) - 0.4, -0.6]),
    )


def payoff_figure(problem: Problem, optima: Individual) -> Figure:
    names = list(optima.goals)
    dust = [tolerances.SETTLED * max(map(abs, column)) for column in zip(*optima.payoff, strict=True)]
    values = [
        [short(v * (abs(v) > least)) for v, least in zip(row, dust, strict=True)] for row in optima.payoff
    ]
    hover = [
        [
            f"Best plan for {label(problem.goal_title(row))}<br>{label(goal_with_unit(problem, column))} = "
            f"{values[i][j]}, "
            f"{percent(optima.satisfaction[i][j])} satisfied"
            for j, column in enumerate(names)
        ]
        for i, row in enumerate(names)
    ]
    trace = {
        "type": "heatmap",
        "z": optima.satisfaction,
        "zmin": 0,
        "zmax": 1,
        "colorscale": SEQUENTIAL,
        "xgap": 2,
        "ygap": 2,
        "text": values,
        "texttemplate": "%{text}" if len(names) <= _MOST_WITH_VALUES else "",
        "textfont": {"size": 12},
        "hovertext": hover,
        "hoverinfo": "text",
        "colorbar": {
            "tickformat": ".0%",
            "thickness": 10,
            "title": {"text": "Satisfaction", "side": "right"},
            "outlinewidth": 0,
        },
    }
    ticks = {
        "ticktext": [
            f'<span style="color:{goal_colour(problem, name)}">●</span> {label(problem.goal_title(name), 20)}'
            for name in names
        ]
    }
    broken: dict[str, Any] = {"ticktext": [text.replace(" · ", "<br>") for text in ticks["ticktext"]]}
    if len(names) > _MOST_WITH_VALUES:  # one slanting line each
        broken = {"ticktext": [label(problem.goal_title(name), 20) for name in names], "tickangle": -50}
    across = _named_axis(names, side="top") | broken | {"title": {"text": "…gives this goal"}}
    down = _named_axis(names, autorange="reversed") | ticks | {"title": {"text": "The best plan for…"}}
    return figure([trace], min(640, max(260, 130 + 32 * len(names))), xaxis=across, yaxis=down)


def parallel_figure(problem: Problem, lines: Mapping[str, Mapping[str, float]]) -> Figure:
    """Parallel coordinates: an axis for each goal, and a line for each plan."""
    names = list(dict.fromkeys(name for met in lines.values() for name in met))
    traces = [
        {
            "x": list(range(len(names))),
            "y": [met.get(name) for name in names],
            "name": label(title, 30),
            "mode": "lines+markers",
            "hovertemplate": "%{y:.1%}",
            **plan_style(at),
        }
        for at, (title, met) in enumerate(lines.items())
    ]
    across = _named_axis([*map(problem.goal_title, names)], range=[-0.3, len(names) - 0.7]) | {
        "showgrid": True,
        "gridcolor": faded(NEUTRAL, 0.6),
    }
    return figure(
        traces,
        400,
        xaxis=across,
        yaxis=axis("Satisfaction", **SATISFACTION_AXIS, showgrid=False),
        showlegend=True,
    )


def plan_style(at: int) -> Trace:
    """For plans that belong to no decision maker: open symbols, so that equal plans all show."""
    colour = PALETTE[::-1][at % len(PALETTE)]
    marker = {
        "symbol": f"{SYMBOLS[at % len(SYMBOLS)]}-open",
        "size": 10 + at,
        "color": colour,
        "line": {"width": 2},
    }
    return {"line": {"color": colour, "dash": DASHES[at % len(DASHES)], "width": 2}, "marker": marker}


def rounds_figure(problem: Problem, yardsticks: Yardsticks) -> Figure:
    """Each decision maker's worst-off goal. The lines break where new data came in."""
    results, traces = yardsticks.results, []
    met = {number: yardsticks.measured(number) for number in results}
    for index, first in enumerate(dict.fromkeys(yardsticks.data.values())):
        numbers = [number for number in results if yardsticks.data[number] == first]
        for at, maker in enumerate(problem.decision_makers):
            goals = problem.goals_of(maker.name)
            worst = {
                n: min((goal for goal in goals if goal in met[n]), key=met[n].__getitem__, default="")
                for n in numbers
            }
            traces.append(
                {
                    "x": numbers,
                    "y": [met[number].get(goal) for number, goal in worst.items()],
                    "hovertext": [
                        label(f"{problem.goal_title(goal)} {value_text(problem, results[number], goal)}")
                        if goal
                        else ""
                        for number, goal in worst.items()
                    ],
                    "name": label(maker.name, 30),
                    "legendgroup": str(at),
                    "showlegend": index == 0,
                    "mode": "lines+markers",
                    "line": {"color": maker_colour(problem, maker.name), "dash": DASHES[at % len(DASHES)]},
                    "marker": {"size": 10, "symbol": SYMBOLS[at % len(SYMBOLS)]},
                    "connectgaps": True,
                    "hovertemplate": "Round %{x}: %{y:.1%}, %{hovertext}",
                }
            )
    breaks = [
        {"type": "line", "x0": first - 0.5, "x1": first - 0.5, "y0": 0, "y1": 1, "yref": "paper"}
        | {
            "line": {"color": "grey", "dash": "dot", "width": 1},
            "label": {
                "text": "New data",
                "textposition": "start",
                "textangle": 0,
                "xanchor": "left",
                "yanchor": "bottom",
            },
        }
        for first in set(yardsticks.data.values()) - {0, min(results)}
    ]
    across = axis(
        "Round",
        tickformat="d",
        dtick=max(1, len(results) // 12),
        range=[min(results) - 0.3, max(results) + 0.3],
    )
    return figure(
        traces,
        280,
        xaxis=across,
        yaxis=axis("Neutral scale" if yardsticks.is_neutral else "Stated satisfaction", **SATISFACTION_AXIS),
        showlegend=True,
        shapes=breaks,
    )
