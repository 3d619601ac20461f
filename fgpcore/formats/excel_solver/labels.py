"""Names for cells, from the labels to their left and above them."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice, pairwise

from fgpcore.basics.spelling import as_name, folded, plain_label
from fgpcore.formats.excel_solver.book import Book
from fgpcore.formats.excel_solver.references import Address, CellRange
from fgpcore.formats.spreadsheets.sheets import Unreadable
from fgpcore.formulas.fuzzy import SHAPES
from fgpcore.model.schema import plain_text

_MOST_CHARACTERS = 40
_MOST_IN_NAME = 28
_MOST_LINES_AWAY = 30
_CALLED = re.compile(r"\b(SQRT|EXP|LN|LOG|LOG10|MIN|MAX|ABS)\(", re.IGNORECASE)


def _functions_in(book: Book) -> set[str]:
    """Return the problem's names for the functions in use. A cell of such a name would hide one."""
    texts = {*(formula.text for formula in book.formulas.values()), *book.names.values()}
    called = {name.lower() for text in texts for name in _CALLED.findall(text)}
    return {"log" if name == "ln" else name for name in called}


class Labels:
    def __init__(self, book: Book) -> None:
        self._lines: dict[tuple[str, str, int], list[tuple[int, str]]] = defaultdict(list)
        self._taken = {*SHAPES, *_functions_in(book)}
        self._book = book
        for cell, value in sorted(book.values.items()):
            text = plain_label(plain_text(value, 200)).strip(" :=") if isinstance(value, str) else ""
            if re.search(r"\w", text) and len(text) <= _MOST_CHARACTERS:
                self._lines[cell.sheet, "row", cell.row].append((cell.column, text))
                self._lines[cell.sheet, "column", cell.column].append((cell.row, text))

    def _before(self, key: tuple[str, str, int], at: int) -> str:
        line = self._lines.get(key, [])
        found = bisect_left(line, (at, ""))
        return line[found - 1][1] if found else ""

    def left_of(self, cell: Address) -> str:
        return self._before((cell.sheet, "row", cell.row), cell.column)

    def above(self, cell: Address) -> str:
        return self._before((cell.sheet, "column", cell.column), cell.row)

    def both(self, cell: Address) -> str:
        return " ".join(dict.fromkeys(filter(None, [self.left_of(cell), self.above(cell)])))

    def numbered(self, area: CellRange) -> dict[Address, str]:
        """Where numbers or dates head the columns or the rows of a block: each cell's, as in “Month 2”."""
        across = self._counting(area.moved(-at, 0, 1, len(area.columns)) for at in range(1, area.rows.start))
        down = self._counting(
            area.moved(0, -at, len(area.rows), 1) for at in range(1, area.columns.start + 1)
        )
        if not across and not down:
            return {}
        width = len(area.columns)
        return {
            cell: ", ".join([*down[at // width : at // width + 1], *across[at % width : at % width + 1]])
            for at, cell in enumerate(area.cells())
        }

    def _counting(self, lines: Iterable[CellRange]) -> list[str]:
        """The nearest line that counts up, unless a line of words comes first."""
        for line in islice(lines, _MOST_LINES_AWAY):
            cells = list(line.cells())
            values = [self._book.values.get(cell) for cell in cells]
            if len(cells) < 2 or all(isinstance(value, str) for value in values):
                break
            if all(isinstance(value, Unreadable) and value.label for value in values):
                return [value.label for value in values if isinstance(value, Unreadable)]
            numbers = [value for value in values if isinstance(value, float) and value % 1 == 0]
            steps = {later - earlier for earlier, later in pairwise(numbers)}
            if (
                len(numbers) == len(cells)
                and len(steps) == 1
                and (steps == {1} or 1900 < numbers[0] < numbers[1] < 2200)
            ):
                noun = self.left_of(cells[0]) if len(line.rows) == 1 else self.above(cells[0])
                return [f"{noun} {number:.0f}".strip() for number in numbers]
        return []

    def name(self, label: str, cell: Address, with_address: bool = False) -> str:
        """One that formulas can hold, and that no other cell has."""
        base = as_name(label)[:_MOST_IN_NAME].strip("_") if label else ""
        addressed = f"{base or 'cell'}_{cell.short}"
        tries = [base] * (bool(base) and not with_address and not re.fullmatch(r"[eE]\d*", base)) + [
            addressed
        ]
        name = next((name for name in tries if folded(name) not in self._taken), None)
        name = name or f"{addressed}_{len(self._taken)}"
        self._taken.add(folded(name))
        return name
