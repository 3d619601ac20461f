"""Names for cells, from the labels to their left and above them."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict

from fgpcore.basics.spelling import as_name, folded, plain_label
from fgpcore.formats.solver.book import Address, Book
from fgpcore.formulas.fuzzy import SHAPES
from fgpcore.model.schema import plain_text

_MOST_CHARACTERS = 40
_MOST_IN_NAME = 28


class Labels:
    def __init__(self, book: Book) -> None:
        self._lines: dict[tuple[str, str, int], list[tuple[int, str]]] = defaultdict(list)
        self._taken = set(SHAPES)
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
