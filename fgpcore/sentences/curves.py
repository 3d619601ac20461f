"""Tables of points, such as price breaks or a crop's response, and the decision that they are curves of."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from fgpcore.formats.tables.found import Found, FoundRectangle, FoundTable
from fgpcore.formats.tables.identity import unused
from fgpcore.model.cells import Cells
from fgpcore.sentences.decisions import Curves, DecisionFamily, Decisions, is_time, numbers_in, spoken
from fgpcore.sentences.headings import MONEY_MEANINGS, meaning_of, says

_POINTS = r"points?|breakpoints?|breaks?|tiers?"


class CurveChoice(NamedTuple):
    decisions: Decisions
    why: str  # empty unless the tables show that they hold curves
    fits_all: bool  # no other table runs over a further set


def possible_curves(found: Found) -> Iterator[CurveChoice]:
    """Yield a decision for each list of points, whose places are its first column or its labels."""
    for rectangle in found.rectangles:
        own = [table for table in numbers_in(found) if table in rectangle.tables and len(table.sets) == 2]
        if not own or any(table.sets != own[0].sets for table in own) or is_time(found, own[0].sets[1]):
            continue
        owner, points = own[0].sets
        is_shared = any(points in table.sets for table in numbers_in(found) if table not in own)
        if says(_POINTS, points) and own[1:] and _rises(own[0]):
            places, heights = own[0], own[1:]
            is_shown = _starts_at_zero(places) or any(meaning_of(each) in MONEY_MEANINGS for each in heights)
            why = f"{places.label} rises over each {spoken([owner])}'s rows" * is_shown
        elif not is_shared and (labelled := _from_labels(found, own[0])):
            places, heights = labelled, own
            why = f"Its rows give {heights[0].label} at several amounts, from 0" * _starts_at_zero(places)
        else:
            continue
        name = unused("amount", [*found.sets, *(table.name for table in found.tables), places.name])
        text = f"Any amount of {places.label} for each {spoken([owner])}, along a curve"
        curves = Curves(places, tuple(table.name for table in heights))
        decision = DecisionFamily(name, "amount", (owner,))
        fits_all = all(table in own or set(table.sets) <= {owner} for table in numbers_in(found))
        yield CurveChoice(Decisions(text, "plain", "amount", (decision,), curves=curves), why, fits_all)


def _places_by_member(places: FoundTable) -> list[list[float]]:
    rows: dict[str, list[float]] = {}
    for (member, _), value in places.cells.items():
        rows.setdefault(member, []).append(value if isinstance(value, float) else float("nan"))
    return list(rows.values())


def _rises(places: FoundTable) -> bool:
    return all(own[1:] and all(a < b for a, b in pairwise(own)) for own in _places_by_member(places))


def _starts_at_zero(places: FoundTable) -> bool:
    return all(min(own) == 0 for own in _places_by_member(places))


def _from_labels(found: Found, heights: FoundTable) -> FoundTable | None:
    """Return a table of the amounts that label these heights, unless those are words or only count."""
    points = heights.sets[1]
    labels = found.members(points)
    if len(labels) < 3 or not all(re.fullmatch(r"\d+(\.\d+)?", label) for label in labels):
        return None
    if all(b - a == 1 for a, b in pairwise(sorted(map(float, labels)))):
        return None
    name = unused(f"{points}_at", [*found.sets, *(table.name for table in found.tables)])
    label = spoken([points]).capitalize()
    cells: Cells = {key: float(key[1]) for key in heights.cells}
    return replace(heights, key=name, name=name, label=label, unit="", titles=[name, label], cells=cells)


def with_places(found: Found, curves: Curves | None) -> Found:
    """Return the tables with that of the curves' places, if it was made from labels."""
    if curves is None or curves.places in found.tables:
        return found
    return replace(found, rectangles=[*found.rectangles, FoundRectangle("", [], None, [curves.places])])
