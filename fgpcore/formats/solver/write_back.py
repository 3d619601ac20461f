"""The user's workbook with a plan in its decision cells. The XML is edited in place, so all else stays."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Mapping
from contextlib import suppress

from fgpcore.basics.errors import InputError, listing
from fgpcore.formats.solver.book import Address, stored_values
from fgpcore.formats.solver.model import SolverModel
from fgpcore.formats.solver.symbols import Symbolic
from fgpcore.formats.spreadsheets.sheets import column_number
from fgpcore.formats.spreadsheets.workbook_reader import read_workbook
from fgpcore.formats.spreadsheets.xlsx_reader import sheet_parts
from fgpcore.model.problem import Problem

_ROW = re.compile(r"<(?P<p>\w+:|)row\b(?P<head>[^>]*?)(?:/>|>(?P<body>.*?)</(?P=p)row>)", re.DOTALL)
_CELL = re.compile(r"<(?P<p>\w+:|)c\b(?P<head>[^>]*?)(?:/>|>(?P<body>.*?)</(?P=p)c>)", re.DOTALL)
_FORMULA = re.compile(r"<(\w+:|)f\b[^>]*?(/>|>.*?</\1f>)", re.DOTALL)
_SHEET_DATA = re.compile(r"<(?P<p>\w+:|)sheetData\s*(?:/>|>(?P<body>.*)</(?P=p)sheetData>)", re.DOTALL)
Values = Mapping[int, float | None]  # by column; None clears a stored value that is out of date


def with_plan(data: bytes, model: SolverModel, problem: Problem, plan: Mapping[str, float]) -> bytes:
    """A variable is known by the address in its label, or else by the name that it was given."""
    by_address = {
        entry.label.rpartition("(")[2].removesuffix(")"): name for name, entry in problem.variables.items()
    }
    names = {cell: by_address.get(str(cell), model.names[cell]) for cell in model.decisions}
    if lost := [str(cell) for cell, name in names.items() if name not in plan]:
        raise InputError(
            f"no variable stands for {listing(lost, 4)} any more", "Put that address back in its label."
        )
    decisions = [plan[name] for name in names.values()]
    values: dict[Address, float | None] = {}
    for cell in model.book.formulas:
        with suppress(InputError):
            value = model.cells.at(cell)
            if cell in model.cells.dependent:
                number = (
                    model.cells.symbols.value(value, decisions) if isinstance(value, Symbolic) else math.nan
                )
                values[cell] = number if math.isfinite(number) else None
    values |= dict(zip(model.decisions, decisions, strict=True))
    written = _edited(data, values, set(model.decisions))
    found = stored_values(read_workbook(written))
    if wrong := [str(cell) for cell in model.decisions if found.get(cell) != values[cell]]:
        raise InputError(
            f"the plan could not be put in {listing(wrong, 4)}", "Download the plan as CSV instead."
        )
    return written


def _edited(data: bytes, values: Mapping[Address, float | None], decisions: set[Address]) -> bytes:
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        sheets = {part: name for name, part in sheet_parts(source).items()}
        for entry in source.infolist():
            content, rows = source.read(entry), dict[int, dict[int, float | None]]()
            for cell in (cell for cell in values if cell.sheet == sheets.get(entry.filename)):
                rows.setdefault(cell.row, {})[cell.column] = values[cell]
            if rows:
                content = _with_rows(content.decode(), rows, sheets[entry.filename], decisions).encode()
            elif entry.filename == "xl/workbook.xml":
                content = _recalculating(content.decode()).encode()
            target.writestr(entry, content)
    return stream.getvalue()


def _reference(head: str) -> str:
    found = re.search(r"""\br=["']([^"']+)""", head)
    if found is None:
        raise InputError("this workbook does not number its cells", "Save it again in a spreadsheet program.")
    return found[1]


def _with_rows(xml: str, changes: Mapping[int, Values], sheet: str, decisions: set[Address]) -> str:
    data = _SHEET_DATA.search(xml)
    assert data is not None
    p, found = data["p"], {int(_reference(row["head"])): row for row in _ROW.finditer(data["body"] or "")}
    rows = {number: row[0] for number, row in found.items()}
    for number, values in changes.items():
        head, body = (
            (found[number]["head"], found[number]["body"] or "")
            if number in found
            else (f' r="{number}"', "")
        )
        old = {
            column_number(_reference(cell["head"]).rstrip("0123456789")): cell
            for cell in _CELL.finditer(body)
        }
        cells = {column: cell[0] for column, cell in old.items()}
        for column, value in values.items():
            cell = Address(sheet, number, column)
            own, inside = (
                (old[column]["head"], old[column]["body"] or "")
                if column in old
                else (f' r="{cell.short}"', "")
            )
            formula = None if cell in decisions else _FORMULA.search(inside)
            stored = "" if value is None else f"<{p}v>{value!r}</{p}v>"
            own = re.sub(r"""\st=["']\w*["']""", "", own)
            cells[column] = f"<{p}c{own}>{formula[0] if formula else ''}{stored}</{p}c>"
        head = re.sub(r"""\sspans=["'][^"']*["']""", "", head) if values.keys() - old.keys() else head
        rows[number] = f"<{p}row{head}>{''.join(cells[at] for at in sorted(cells))}</{p}row>"
    body = "".join(rows[number] for number in sorted(rows))
    return f"{xml[: data.start()]}<{p}sheetData>{body}</{p}sheetData>{xml[data.end() :]}"


def _recalculating(xml: str) -> str:
    xml = re.sub(r"""\sfullCalcOnLoad=["']\w*["']""", "", xml)
    if re.search(r"<(\w+:|)calcPr\b", xml):
        return re.sub(r"<(\w+:|)calcPr\b", r'\g<0> fullCalcOnLoad="1"', xml, count=1)
    return re.sub(r"</(\w+:|)definedNames>", r'\g<0><\1calcPr fullCalcOnLoad="1"/>', xml, count=1)
