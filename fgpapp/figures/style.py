"""The look that all figures share. It reads on light and dark backgrounds alike."""

from __future__ import annotations

from typing import Any

from fgpcore.model import Problem

Figure = dict[str, Any]  # Plotly's own JSON form, which costs nothing to build
Trace = dict[str, Any]

# Okabe and Ito's colour-blind-safe set, with its yellow and black replaced so as to show on any background.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999933", "#8C7AD1")
NEUTRAL = "#808891"
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
SYMBOLS = ("circle", "diamond", "square", "cross", "x")
SEQUENTIAL = [[0, "#F2F5F7"], [0.5, "#A9C4CE"], [1, "#2F5D6E"]]
PLAN_MARKER = {"symbol": "star", "size": 18, "color": "#FFFFFF", "line": {"color": "#111111", "width": 1.6}}
SATISFACTION_AXIS: dict[str, Any] = {"range": [-0.04, 1.08], "tickformat": ".0%"}


def maker_colour(problem: Problem, maker: str) -> str:
    names = [other.name for other in problem.decision_makers]
    return PALETTE[names.index(maker) % len(PALETTE)] if maker in names else NEUTRAL


def goal_colour(problem: Problem, goal: str) -> str:
    return maker_colour(problem, problem.goals[goal].owner.name)


def goal_rank(problem: Problem, goal: str) -> int:
    """Goals of one decision maker share a colour, and differ by dash or symbol."""
    return problem.goals_of(problem.goals[goal].owner.name).index(goal) % len(DASHES)


def faded(colour: str, opacity: float) -> str:
    """A #rrggbb colour, made see-through."""
    return f"rgba({int(colour[1:3], 16)},{int(colour[3:5], 16)},{int(colour[5:7], 16)},{opacity})"


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {"title": {"text": title, "standoff": 10}, "automargin": True, "zeroline": False} | more


def figure(traces: list[Trace], height: int, **layout: Any) -> Figure:
    """The traces on the shared layout, which `layout` overrides."""
    base = {
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 28, "b": 8, "pad": 3},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "font": {"size": 13},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "font": {"size": 12},
            "traceorder": "normal",
        },
        "hovermode": "closest",
    }
    return {"data": traces, "layout": base | layout}


def panels(
    titles: list[str], columns: int, row_height: int = 150
) -> tuple[list[dict[str, str]], dict[str, Any]]:
    """Small multiples: each panel's axis references, and the layout (height included) that places them."""
    rows = -(-len(titles) // columns)
    references, layout = [], {"height": rows * row_height + 10, "margin": {"l": 8, "r": 8, "t": 4, "b": 4}}
    annotations = []
    for at, title in enumerate(titles):
        suffix, (row, column) = str(at + 1) if at else "", divmod(at, columns)
        left, top = column / columns, 1 - row / rows
        across = [left + 0.03 / columns + 0.012, left + 0.93 / columns]
        down = [top - (1 - 28 / row_height) / rows, top - 28 / row_height / rows]
        layout[f"xaxis{suffix}"] = {
            "domain": across,
            "anchor": f"y{suffix}",
            "zeroline": False,
            "nticks": 5,
            "fixedrange": True,
            "tickangle": 0,
        }
        layout[f"yaxis{suffix}"] = {
            "domain": down,
            "anchor": f"x{suffix}",
            "zeroline": False,
            "fixedrange": True,
            "showticklabels": column == 0,
            "automargin": True,
        }
        annotations.append(
            {
                "text": title,
                "x": across[0],
                "y": down[1],
                "xref": "paper",
                "yref": "paper",
                "xanchor": "left",
                "yanchor": "bottom",
                "showarrow": False,
            }
        )
        references.append({"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"})
    return references, layout | {"annotations": annotations, "showlegend": False}


def each_y_axis(layout: dict[str, Any], **settings: Any) -> dict[str, Any]:
    return {key: value | settings if key.startswith("yaxis") else value for key, value in layout.items()}
