"""Follows cell formulas back to the decision cells and the data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from fgpcore.basics.errors import InputError, quote
from fgpcore.formats.solver.book import Address, Area, Book
from fgpcore.formats.solver.functions import FOLLOWED, Block, Functions, Scalar, Value, block
from fgpcore.formats.solver.symbols import Symbolic, Symbols
from fgpcore.formats.solver.syntax import Term, parse
from fgpcore.formats.spreadsheets.sheets import Unreadable

_MOVING = ("OFFSET", "INDIRECT", "ANCHORARRAY")  # they may reach any cell
_MOST_NAMES = 20  # inside each other


class Cells:
    def __init__(self, book: Book, decisions: Sequence[Address]) -> None:
        self.book = book
        stored = (book.values.get(cell) for cell in decisions)
        self.symbols = Symbols([value if isinstance(value, float) else 0.0 for value in stored])
        self.known: dict[Address, Scalar] = {
            cell: Symbolic({((at,), ()): 1.0}) for at, cell in enumerate(decisions)
        }
        self.dependent = set(decisions)
        self._arrays: dict[Address, Value] = {}

    def term_of(self, cell: Address) -> Term:
        formula = self.book.formulas[cell]
        if formula.is_array or formula.origin == cell:
            return parse(formula.text)
        from openpyxl.formula.translate import Translator, TranslatorError

        try:
            return parse(Translator(f"={formula.text}", formula.origin.short).translate_formula(cell.short))
        except TranslatorError:
            raise InputError("its shared formula runs off the sheet", "Type the formula again.") from None

    def resolved(self, term: Term, sheet: str, depth: int = 0) -> Area | Term:
        """A reference's cells, or what a defined name stands for."""
        if area := self.book.area(term.name, sheet):
            return area
        text = self.book.named(term.name, sheet)
        if text is None or depth > _MOST_NAMES:
            if term.name.lstrip("'").startswith("["):
                raise _Outside(
                    "it links to another workbook, which is not followed", "Paste its values in instead."
                )
            raise InputError(
                f"{quote(term.name)} is not a range or a name that can be followed",
                "Write it as a plain range, such as B2:B9.",
            )
        return parse(text)

    def areas(self, term: Term, sheet: str, depth: int = 0) -> Iterator[Area]:
        """All that a formula refers to."""
        if term.kind == "reference":
            with suppress(_Outside):
                found = self.resolved(term, sheet, depth)
                yield from [found] if isinstance(found, Area) else self.areas(found, sheet, depth + 1)
        elif term.kind == "call" and term.name.rpartition(":")[2] in _MOVING:
            raise _unknown(term.name)
        elif term.kind != "array":
            for part in term.parts:
                yield from self.areas(part, sheet, depth)

    def at(self, start: Address) -> Scalar:
        """Without recursion, since a chain of cells may be long."""
        waiting, path = [start], dict[Address, list[Address]]()
        while waiting:
            cell = waiting[-1]
            if cell in self.known:
                waiting.pop()
            elif cell not in self.book.formulas:
                self.known[cell] = self._stored(cell)
            elif cell in path:
                self._work_out(cell, path.pop(cell))
            else:
                try:
                    path[cell] = [
                        other for area in self.areas(self.term_of(cell), cell.sheet) for other in area.cells()
                    ]
                except InputError as error:
                    self.known[cell] = error.at(cell.place)
                    self.dependent.add(cell)
                    continue
                self.symbols.spend(len(path[cell]))
                if circular := next((other for other in path[cell] if other in path), None):
                    raise InputError(
                        f"it depends on itself, through {circular}",
                        "Remove the circular reference.",
                        cell.place,
                    )
                waiting += [other for other in reversed(path[cell]) if other not in self.known]
        return self.known[start]

    def _stored(self, cell: Address) -> Scalar:
        value = self.book.values.get(cell)
        if isinstance(value, Unreadable):
            return InputError(value.cause, value.remedy, cell.place)
        return self.symbols.datum(cell, value) if isinstance(value, float) else value

    def _work_out(self, cell: Address, sources: list[Address]) -> None:
        """A cell of data alone keeps its formula if that can be followed, and else its stored value."""
        is_dependent = not self.dependent.isdisjoint(sources)
        self.dependent |= {cell} if is_dependent else set()
        try:
            value = self._own_value(cell)
            if isinstance(value, InputError):
                raise value
            if isinstance(value, Symbolic):
                value = (
                    self.symbols.compacted(value, cell)
                    if value.degree
                    else self.symbols.named(cell, value.top)
                )
        except InputError as error:
            self.symbols.spend(0)  # too much work ends everything
            value = (error if error.place else error.at(cell.place)) if is_dependent else self._stored(cell)
        self.known[cell] = value

    def _own_value(self, cell: Address) -> Scalar:
        formula = self.book.formulas[cell]
        if formula.is_array and formula.origin not in self._arrays:
            self._arrays[formula.origin] = self.evaluate(self.term_of(cell), cell)
        whole = block(
            self._arrays[formula.origin] if formula.is_array else self.evaluate(self.term_of(cell), cell)
        )
        # Outside an array formula, a range gives the one of its cells that is in line with this one.
        corner = formula.origin if formula.is_array else whole.corner or cell
        row, column = (
            0 if size == 1 else at
            for size, at in zip(
                whole.shape, (cell.row - corner.row, cell.column - corner.column), strict=True
            )
        )
        if not (0 <= row < whole.shape[0] and 0 <= column < whole.shape[1]):
            raise InputError(
                "its formula gives a range that does not reach this cell", "Correct the formula."
            )
        return whole.rows[row][column]

    def evaluate(self, term: Term, cell: Address, depth: int = 0) -> Value:
        functions = Functions(self.symbols, cell)
        if term.kind == "value":
            return Symbolic.of(term.name) if isinstance(term.name, float) else term.name
        if term.kind == "array":
            return Block(
                [[block(self.evaluate(part, cell)).rows[0][0] for part in row] for row in term.parts]
            )
        if term.kind == "reference":
            found = self.resolved(term, cell.sheet, depth)
            if not isinstance(found, Area):
                return self.evaluate(found, cell, depth + 1)
            values, width = [self.at(other) for other in found.cells()], len(found.columns)
            return Block(
                [values[at : at + width] for at in range(0, len(values), width)], next(found.cells())
            )
        if term.kind == "call" and not Functions.knows(term.name):
            raise _unknown(term.name)
        parts = [
            self._argument(part, cell, depth, is_branch=term.name == "IF" and at > 0)
            for at, part in enumerate(term.parts)
        ]
        if term.kind == "call":
            return functions.call(term.name, parts)
        result = parts[0]
        for sign, part in zip(term.name, parts[1:], strict=True):
            result = functions.operate(sign, result, part)
        return result

    def _argument(self, term: Term, cell: Address, depth: int, is_branch: bool) -> Value:
        try:
            return self.evaluate(term, cell, depth)
        except InputError as error:
            if is_branch:  # it may be the branch that is not taken
                return error
            raise


class _Outside(InputError):
    """No decision cell can lie there, so a cell that links out can still use its stored value."""


def _unknown(name: str) -> InputError:
    return InputError(f"it uses {name}, which cannot be followed", f"Restate it with {FOLLOWED}.")
