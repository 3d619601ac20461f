"""Everyone's satisfaction and verdict in one compact list, as HTML."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from html import escape
from typing import NamedTuple

from fgpapp.figures.style import faded, maker_colour
from fgpapp.text.checked import Compared, judged_change
from fgpapp.text.comparing import value_text
from fgpapp.text.neutral import NEUTRAL, NEUTRAL_NOTE, neutral_on
from fgpcore.basics import percent, with_unit
from fgpcore.model import Problem
from fgpcore.steps import Result

_MOST_IN_FULL = 16  # rows
_RULE_COLOUR = "#808891"
_OWN_SCALE = "* Its owner set this scale"
_HEAD = (
    '<tr class="fgp-head"><td colspan="2">{}</td><th scope="col">Satisfied</th>'
    f'<th scope="col" title="{NEUTRAL_NOTE}">{NEUTRAL}</th></tr>'
)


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
    baseline: Compared | None = None,
    only: Collection[str] = (),
) -> str:
    """A row for each goal. `before` is measured on the same neutral scale, and `first` is listed first."""
    now = result.satisfactions
    neutral, was = neutral_on(result, result), neutral_on(before, result) if before else {}
    rows, footnote = [], ""
    for maker in sorted(problem.decision_makers, key=lambda maker: maker.name != first):
        if only and maker.name not in only:
            continue
        goals = [goal for goal in problem.goals_of(maker.name) if goal in now]
        colour = maker_colour(problem, maker.name)
        answered = (answers or {}).get(maker.name)
        for at, goal in enumerate(goals):
            title = problem.goal_title(goal).removesuffix(f" · {maker.name}").removesuffix(f"[{maker.name}]")
            is_stated = _has_stated_limits(problem, goal)
            footnote = _OWN_SCALE if is_stated else footnote
            bar = _bar(now[goal], value_text(problem, result, goal), colour, "*" * is_stated)
            bar += _change(problem, result, goal, baseline) if baseline else ""
            cells = f'<td class="fgp-quiet">{escape(title)}</td><td>{bar}</td>'
            if goal in neutral:
                cells += _neutral(neutral[goal], was.get(goal))
            if at == 0:
                dot = f'<span class="fgp-dot" style="background:{colour}"></span>'
                cells = f'<th scope="row" rowspan="{len(goals)}">{dot}{escape(maker.name)}</th>{cells}'
            if at == 0 and answered:
                cells += f'<td rowspan="{len(goals)}" class="fgp-{answered.tone}">{answered.word}</td>'
            rows.append(f"<tr>{cells}</tr>")
        if answered and answered.note:
            rows.append(f'<tr><td></td><td colspan="4" class="fgp-quiet">{escape(answered.note)}</td></tr>')
    bent = _bent_rules(problem, result)
    rows = rows + bent if len(rows) + len(bent) <= _MOST_IN_FULL else bent + rows
    head = _HEAD.format(footnote) if neutral else ""
    if footnote and not neutral:
        head = f'<tr class="fgp-head"><td colspan="3">{footnote}</td></tr>'
    table = f"<table>{head}{''.join(rows)}</table>"
    if len(rows) <= _MOST_IN_FULL:
        return f'<div class="fgp-standings" role="group" aria-label="Satisfaction">{table}</div>'
    hint = f"Scroll the list to see all {len(now):,} goals"
    return (
        f'<div class="fgp-standings fgp-long" tabindex="0" role="group" aria-label="Satisfaction">'
        f"{table}</div>"
        f'<div class="fgp-quiet">{hint}.</div>'
    )


def _has_stated_limits(problem: Problem, goal: str) -> bool:
    chosen = problem.goal_preference(goal)
    return chosen.best is not None or chosen.worst is not None or bool(chosen.points)


def _change(problem: Problem, result: Result, goal: str, baseline: Compared) -> str:
    text, verdict = judged_change(problem, goal, result, baseline)
    tone = {"better": " fgp-yes", "worse": " fgp-no"}.get(verdict, "")
    return f'<div class="fgp-change{tone}" title="{verdict}">{escape(text)}</div>'


def _bent_rules(problem: Problem, result: Result) -> list[str]:
    """Return a row for each family of soft constraints that the plan breaks, at its worst."""
    broken = {name: own for name, own in result.soft_constraints.items() if own.broken_by}
    families: dict[str, list[str]] = {}
    for name in sorted(broken, key=lambda name: broken[name].satisfaction):
        families.setdefault(name.partition("[")[0], []).append(name)
    rows = []
    for worst, *others in families.values():
        title = problem.constraint_title(worst) + (f", and {len(others):,} more" if others else "")
        amount = with_unit(broken[worst].broken_by, problem.layout.by_row[worst].statement.unit)
        bar = _bar(broken[worst].satisfaction, f"by {amount}", _RULE_COLOUR)
        rows.append(
            f'<tr><th scope="row">Rule bent</th><td class="fgp-quiet">{escape(title)}</td><td>{bar}</td></tr>'
        )
    return rows


def _neutral(now: float, was: float | None) -> str:
    points = 0 if was is None else round(100 * now) - round(100 * was)
    moved = ""
    if points:
        tone, sign = ("yes", "+") if points > 0 else ("no", "−")
        moved = f'<span class="fgp-{tone}" title="It was {percent(was)}">{sign}{abs(points)}</span>'
    return f'<td class="fgp-neutral"><b>{percent(now)}</b>{moved}</td>'


def _bar(now: float, value: str, colour: str, mark: str = "") -> str:
    fill = f"linear-gradient(to right, {faded(colour, 0.38)} {now:.1%}, transparent {now:.1%})"
    text = f"<b>{percent(now)}{mark}</b> <span>{escape(value)}</span>"
    return f'<div class="fgp-bar" style="background-image:{fill}">{text}</div>'
