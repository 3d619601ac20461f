"""Everyone's satisfaction and verdict in one compact list, as HTML."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import NamedTuple

from fgpapp.figures.style import faded, maker_colour
from fgpapp.text.comparing import value_text
from fgpcore.basics import percent
from fgpcore.model import Problem
from fgpcore.steps import Result


class Answered(NamedTuple):
    word: str
    tone: str  # "yes", "no" or "quiet"
    note: str = ""


def standings(
    problem: Problem,
    result: Result,
    before: Result | None = None,
    answers: Mapping[str, Answered] | None = None,
    first: str = "",
) -> str:
    """A row for each goal. `before` is measured on the same limits, and `first` is listed first."""
    now = result.satisfactions
    was = before.satisfactions_on(result) if before else {}
    rows = []
    for maker in sorted(problem.decision_makers, key=lambda maker: maker.name != first):
        goals = [goal for goal in problem.goals_of(maker.name) if goal in now]
        colour = maker_colour(problem, maker.name)
        answered = (answers or {}).get(maker.name)
        for at, goal in enumerate(goals):
            title = problem.goal_title(goal).removesuffix(f" · {maker.name}").removesuffix(f"[{maker.name}]")
            bar = _bar(now[goal], was.get(goal), value_text(problem, result, goal), colour)
            cells = f'<td class="fgp-quiet">{escape(title)}</td><td>{bar}</td>'
            if at == 0:
                dot = f'<span class="fgp-dot" style="background:{colour}"></span>'
                cells = f'<th scope="row" rowspan="{len(goals)}">{dot}{escape(maker.name)}</th>{cells}'
            if at == 0 and answered:
                cells += f'<td rowspan="{len(goals)}" class="fgp-{answered.tone}">{answered.word}</td>'
            rows.append(f"<tr>{cells}</tr>")
        if answered and answered.note:
            rows.append(f'<tr><td></td><td colspan="3" class="fgp-quiet">{escape(answered.note)}</td></tr>')
    table = f"<table>{''.join(rows)}</table>"
    return f'<div class="fgp-standings" tabindex="0" role="group" aria-label="Satisfaction">{table}</div>'


def _bar(now: float, was: float | None, value: str, colour: str) -> str:
    has_moved = was is not None and percent(was) != percent(now)
    earlier = f"{percent(was)} → " if has_moved else ""
    fill = f"linear-gradient(to right, {faded(colour, 0.38)} {now:.1%}, transparent {now:.1%})"
    text = f"<span>{earlier}<b>{percent(now)}</b></span> <span>{escape(value)}</span>"
    return f'<div class="fgp-bar" style="background-image:{fill}">{text}</div>'
