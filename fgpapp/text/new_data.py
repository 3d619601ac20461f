"""What new data changed, in words and tables."""

from __future__ import annotations

from collections.abc import Sequence

from fgpapp.text.tables import Table
from fgpapp.text.wording import count, goal_with_unit
from fgpcore.basics import listing, short
from fgpcore.formats import Move, Update
from fgpcore.model import Problem
from fgpcore.steps import Result

_MOST_MOVES = 8


def history_text(files: Sequence[str], update: Update) -> str:
    what = "a newer copy of the workbook" if update.sheet else listing(update.replaced, 6)
    parts = [f"brought in {listing(files, 3)} ({what}): {count(len(update.moves), 'number')} moved."]
    parts += [
        f"{move.name} went from {short(move.before)} to {short(move.after)}." for move in update.moves[:1]
    ]
    return " ".join([*parts, *update.member_sentences]).removesuffix(".")


def moves_table(moves: Sequence[Move]) -> Table:
    rows: Table = [[m.name, m.before, m.after, _change(m.before, m.after)] for m in moves[:_MOST_MOVES]]
    more: Table = [[f"and {len(moves) - _MOST_MOVES:,} more", "", "", ""]] * (len(moves) > _MOST_MOVES)
    return [["Number", "Now", "New", "Change"], *rows, *more]


def values_table(problem: Problem, before: Result, after: Result, before_name: str) -> Table:
    rows: Table = [["Goal", before_name, "New plan", "Change"]]
    for name, goal in after.goals.items():
        was = before.goals[name].value if name in before.goals else None
        rows.append([goal_with_unit(problem, name), was, goal.value, _change(was, goal.value)])
    return rows


def _change(before: float | None, after: float | None) -> str:
    return f"{(after - before) / abs(before):+.1%}".replace("-", "−") if before and after is not None else ""
