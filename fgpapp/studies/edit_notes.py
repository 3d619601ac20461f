"""What an edit in the editor changed, in words: for the history, and above a description that it outdates."""

from __future__ import annotations

import re
from itertools import zip_longest

from fgpapp.text.new_data import EDITED_DATA
from fgpcore.basics import listing
from fgpcore.model import Problem, build, statement

Place = tuple[str, str]  # a part of the document, and a key in it

_BUILT = ". Decide: "  # in every description that was written from sentences
_FLAG = "Edited since it was built: {}. What follows may no longer hold for that; the formulas count. "
_FLAGGED = re.compile("(.+?)".join(map(re.escape, _FLAG.split("{}"))))
_MOST_CHARACTERS = 70  # of a formula


def edit_text(before: Problem | None, after: Problem) -> str:
    """Return the history's line, with each changed formula as it was and as it is."""
    if before is None:
        return "wrote the problem"
    old, new = _entries(before), _entries(after)
    changed = [place for place in old | new if old.get(place) != new.get(place)]
    values_move = any(
        part != "constraints" and part != "variables" and (part, key) in old for part, key in changed
    )
    was, now = _formulas(before), _formulas(after)
    said = (_name(place) + _from_to(was.get(place), now.get(place)) for place in changed)
    names = listing(dict.fromkeys(said), 6)
    return (EDITED_DATA if values_move else "edited the problem") + (f": {names}" if names else "")


def with_edits_flagged(before: Problem, after: Problem) -> Problem:
    """Warn at the head of a description from sentences, unless its author has rewritten it too."""
    description = after.document.description
    if _BUILT not in description or description != before.document.description:
        return after
    old, new = _meanings(before), _meanings(after)
    names = [_name(place) for place in old if old[place] != new.get(place)]
    if not names:
        return after
    if earlier := _FLAGGED.match(description):
        names, description = [*earlier[1].split(", "), *names], description[earlier.end() :]
    description = _FLAG.format(", ".join(dict.fromkeys(names))) + description
    flagged = build(after.document.model_copy(update={"description": description}))
    return flagged.with_preferences(after.preferences)


def _name(place: Place) -> str:
    return place[1].partition("[")[0]


def _from_to(was: str | None, now: str | None) -> str:
    if was is None or now is None or was == now:
        return ""
    # Long formulas are shown from just before where they part.
    same = next(at for at, (a, b) in enumerate(zip_longest(was, now)) if a != b)
    start = max(0, same - 20) if max(len(was), len(now)) > _MOST_CHARACTERS else 0
    end = start + _MOST_CHARACTERS
    was, now = ("…" * bool(start) + text[start:end] + "…" * (len(text) > end) for text in (was, now))
    return f" ({was} → {now})"


def _entries(problem: Problem) -> dict[Place, object]:
    document = problem.document
    parts = ("sets", "parameters", "variables", "quantities", "constraints")
    entries = {(part, key): entry for part in parts for key, entry in getattr(document, part).items()}
    return entries | _goals(problem)


def _goals(problem: Problem) -> dict[Place, str]:
    goals = (goal for maker in problem.document.decision_makers for goal in maker.goals)
    return {("goals", name): f"{way} {statement(entry).formula}" for way, name, entry in goals}


def _formulas(problem: Problem) -> dict[Place, str]:
    rows = {
        (part, key): statement(entry)
        for part in ("quantities", "constraints")
        for key, entry in getattr(problem.document, part).items()
    }
    formulas = {place: own.formula + f" where {own.where}" * bool(own.where) for place, own in rows.items()}
    return formulas | _goals(problem)


def _meanings(problem: Problem) -> dict[Place, object]:
    """Return what sentences speak of. They name the tables, so new numbers leave them true."""
    variables = {
        ("variables", key): own.model_dump(exclude={"label", "unit"})
        for key, own in problem.document.variables.items()
    }
    return {**_formulas(problem), **variables}
