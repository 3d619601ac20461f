"""The levels and their decision makers, as a picture in HTML."""

from html import escape

from fgpapp.figures.style import faded, maker_colour
from fgpcore.basics import listing
from fgpcore.formulas import members_of
from fgpcore.model import DecisionMaker, Problem

_MOST_CARDS = 6
_WISHES = {"maximize": "more", "minimize": "less", "target": "the right"}


def hierarchy(problem: Problem) -> str:
    link = (
        '<div style="text-align:center;opacity:.7;font-size:.85em;padding:.25em">'
        "↓ passes down its plan and tolerances</div>"
    )
    tiers = [
        '<div style="display:flex;gap:.6em;flex-wrap:wrap;justify-content:center">'
        + _cards(problem, problem.makers_on(level))
        + "</div>"
        for level in problem.levels
    ]
    return f'<div role="group" aria-label="Hierarchy of decision makers">{link.join(tiers)}</div>'


def _cards(problem: Problem, makers: list[DecisionMaker]) -> str:
    """A crowded level shows a few in full, and the others by name."""
    shown = makers if len(makers) <= _MOST_CARDS else makers[:2]
    others = escape(listing((maker.name for maker in makers[len(shown) :]), 60))
    rest = f'<div style="flex:1 1 100%;font-size:.9em;opacity:.8">Also on this level: {others}.</div>'
    return "".join(_card(problem, maker) for maker in shown) + (rest if others else "")


def _card(problem: Problem, maker: DecisionMaker) -> str:
    colour = maker_colour(problem, maker.name)
    groups = problem.layout.variables.grouped(maker.groups).items()
    controls = escape(listing((_decided(problem, maker, *group) for group in groups), 7)) or "nothing"
    own = (objective for objective in problem.objectives if objective.owner.name == maker.name)
    goals = listing((f"{_WISHES[o.direction]} {_short(problem.goal_title(o.name), maker)}" for o in own), 5)
    return (
        f'<div style="flex:1 1 10em;max-width:30em;border:2px solid {colour};border-radius:.5em;'
        f'background:{faded(colour, 0.1)};padding:.45em .8em;overflow-wrap:anywhere;break-inside:avoid">'
        f'<span style="float:right;opacity:.7;font-size:.85em;margin-left:.6em">Level {maker.level}</span>'
        f"<b>{escape(maker.name)}</b>"
        f'<div style="font-size:.9em"><span style="opacity:.7">Decides</span> {controls}</div>'
        f'<div style="font-size:.9em"><span style="opacity:.7">Wants</span> {escape(goals)}</div></div>'
    )


def _decided(problem: Problem, maker: DecisionMaker, family: str, parts: list[str]) -> str:
    if len(parts) == 1:
        return _short(problem.variable_title(parts[0]), maker)
    return f"{problem.variable_title(family)} ({listing((' '.join(members_of(part)) for part in parts), 4)})"


def _short(title: str, maker: DecisionMaker) -> str:
    """Their own name need not be repeated on their card."""
    return title.removesuffix(f" · {maker.name}")
