"""Lists that give each member several rows, which are the points of its curve."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from fgpcore.basics.spelling import folded
from fgpcore.formats.spreadsheets.cells import label_text
from fgpcore.formats.spreadsheets.sheets import Cell, Line
from fgpcore.formats.tables.rectangles import Rectangle

POINT = "point"


def point_numbers(rectangle: Rectangle, rows: Sequence[tuple[Line, list[Cell]]]) -> list[Cell]:
    """Number each member's rows, if all have several and the first column rises. Otherwise return none."""
    known, columns = rectangle.known, rectangle.values
    if known.is_own_layout or rectangle.across or len(rectangle.keys) != 1 or len(columns) < 2:
        return []
    if known.tables and not any(len(named.sets or ()) == 2 for named in rectangle.named_by(columns[0])):
        return []  # new data, for a table that has one number a member
    places: dict[str, list[float]] = {}
    numbers = []
    for line, (label,) in rows:
        try:
            place = float(label_text(line.cells.get(columns[0])).replace(",", "."))
        except ValueError:
            return []
        own = places.setdefault(folded(label_text(label.value)), [])
        own.append(place)
        numbers.append(Cell(str(len(own)), label.place))
    are_points = all(own[1:] and all(a < b for a, b in pairwise(own)) for own in places.values())
    return numbers if are_points else []
