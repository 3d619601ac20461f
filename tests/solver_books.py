"""Builds workbooks that hold a model as Excel's Solver stores it."""

import io
import re
import zipfile

import openpyxl
from openpyxl.workbook.defined_name import DefinedName

import fgpcore
from fgpcore.formats.files import read_problem

RELATIONS = {"<=": 1, "=": 2, ">=": 3, "int": 4, "bin": 5, "different": 6}
# Illustrative numbers. The most profit is 2,160, from 12 chairs and 16 tables.
WORKSHOP = {
    "B1": "Chairs", "C1": "Tables", "D1": "Used", "E1": "Available",
    "A2": "Make", "B2": 0, "C2": 0,
    "A3": "Margin", "B3": 60, "C3": 90,
    "A4": "Wood", "B4": 2, "C4": 6, "D4": "=SUMPRODUCT(B4:C4,$B$2:$C$2)", "E4": 120,
    "A5": "Hours", "B5": 4, "C5": 3, "D5": "=SUMPRODUCT(B5:C5,$B$2:$C$2)", "E5": 96,
    "A7": "Profit", "B7": "=SUMPRODUCT(B2:C2,B3:C3)",
    "A8": "Jobs", "B8": "=3*B2+C2",
}  # fmt: skip
LIMITS = [("D4:D5", "<=", "E4:E5")]


def _scoped(text, sheet):
    return re.sub(r"(?<![!\w$:])([A-Z]{1,2}\d+(:[A-Z]{1,2}\d+)?)", rf"'{sheet}'!\1", str(text))


def add_model(sheet, rows=LIMITS, **settings):
    names = {"adj": "B2:C2", "opt": "B7", "typ": 1, "num": len(rows)}
    for number, (left, relation, right) in enumerate(rows, 1):
        names |= {f"lhs{number}": left, f"rel{number}": RELATIONS[relation], f"rhs{number}": right}
    for name, text in (names | settings).items():
        if text is not None:
            entry = DefinedName(f"solver_{name}", attr_text=_scoped(text, sheet.title), hidden=True)
            sheet.defined_names.add(entry)


def workshop(cells=None, rows=LIMITS, names=None, **settings):
    """A cell on another sheet is written as Data!A1."""
    book = openpyxl.Workbook()
    book.active.title = "Report"
    book.active["A1"] = "Answer report"
    for address, value in (WORKSHOP | (cells or {})).items():
        title, _, cell = address.rpartition("!")
        title = title or "Plan"
        (book[title] if title in book else book.create_sheet(title))[cell] = value
    for name, text in (names or {}).items():
        book.defined_names.add(DefinedName(name, attr_text=text))
    add_model(book["Plan"], rows, **settings)
    return book


def routes(demand=30):
    """A block of decision cells, from two plants to two markets."""
    book = openpyxl.Workbook()
    book.active.title = "Plan"
    for row in (
        ["Freight", "Coast", "Hills"],
        ["North", 2, 5],
        ["South", 6, 1],
        [],
        ["Shipments", "Coast", "Hills", "Sent", "Supply"],
        ["North", 0, 0, "=SUM(B6:C6)", 50],
        ["South", 0, 0, "=SUM(B7:C7)", 60],
        ["Got", "=SUM(B6:B7)", "=SUM(C6:C7)"],
        ["Demand", demand, 20],
        [],
        ["Cost", "=SUMPRODUCT(B2:C3,B6:C7)"],
    ):
        book.active.append(row)
    add_model(
        book.active, [("D6:D7", "<=", "E6:E7"), ("B8:C8", ">=", "B9:C9")], adj="B6:C7", opt="B11", typ=2
    )
    return book


def saved(book, *edits):
    """Each edit is a pattern and its replacement, in the sheets' XML."""
    plain, edited = io.BytesIO(), io.BytesIO()
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            for pattern, new in edits if name.startswith("xl/worksheets/") else ():
                content = re.sub(pattern.encode(), new.encode(), content)
            target.writestr(name, content)
    return edited.getvalue()


def stored_value(cell, value):
    return rf'(<c r="{cell}"[^>]*><f>[^<]*</f>)<v ?/?>(</v>)?', rf"\1<v>{value}</v>"


def read(book, *edits):
    return read_problem(saved(book, *edits), "shop.xlsx")


def optimum(book, *edits):
    result = fgpcore.solve(read(book, *edits))
    assert result.status == "optimal"
    return next(iter(result.goals.values())).value
