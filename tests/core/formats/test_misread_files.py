"""A cell means what its author sees, an MPS file what its writer meant, and an export what it was given."""

import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from pytest import approx

import fgpcore
from fgpcore import InputError
from fgpcore.formats import files
from fgpcore.formats.files import read_problem, write_problem
from fgpcore.formats.spreadsheets import csv_files, long_tables, table_reader, xlsx_reader
from fgpcore.formats.spreadsheets.csv_files import write_csv
from fgpcore.formats.spreadsheets.table_finder import ROW_LIMITS
from fgpcore.formats.spreadsheets.workbook_writer import SheetToWrite, write_workbook
from tests.support import AWKWARD, Case, plan, single, toml

ROWS = [
    ["Name", "x", "y", "Sense", "Right side"],
    ["Max", 20, None],
    ["profit", 3, 2, "maximize"],
    ["land", 1, 1, "<=", 50],
    ["water", 2, 3, "<=", 120],
]


class Raised(tuple):
    """Pieces of text, of which all but the first are raised."""


class Hours(float):
    pass


def xlsx(rows, merges=(), hidden_row=None, hidden_column=None, hidden=False, stored="0"):
    book = openpyxl.Workbook()
    sheet = book.active
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            if isinstance(value, Raised):
                value = CellRichText(
                    value[0],
                    *(
                        TextBlock(InlineFont(vertAlign="superscript", b=at == 0), piece)
                        for at, piece in enumerate(value[1:])
                    ),
                )
            sheet.cell(r, c, value).number_format = "[h]" if isinstance(value, Hours) else "General"
    for top, bottom, left, right in merges:
        sheet.merge_cells(start_row=top + 1, end_row=bottom + 1, start_column=left + 1, end_column=right + 1)
    if hidden_row is not None:
        sheet.row_dimensions[hidden_row + 1].hidden = True
    if hidden_column is not None:
        sheet.column_dimensions["ABCDEF"[hidden_column]].hidden = True
    if hidden:
        sheet.sheet_state, book.active = "hidden", book.create_sheet("Cover")
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(patched := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(
                name, re.sub(rb"</f><v ?/>|</f><v></v>", f"</f><v>{stored}</v>".encode(), source.read(name))
            )
    return read_problem(patched.getvalue(), "a.xlsx")


def xls(rows, merges=(), hidden_row=None, hidden_column=None, hidden=False):
    book, raised = xlwt.Workbook(), xlwt.easyfont("escapement superscript")
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if isinstance(value, Raised):
                sheet.write_rich_text(r, c, [value[0], *((piece, raised) for piece in value[1:])])
            elif value is not None:
                value = xlwt.Formula(value[1:]) if str(value).startswith("=") else value
                sheet.write(
                    r, c, value, xlwt.easyxf(num_format_str="[h]" if isinstance(value, Hours) else "General")
                )
    for merge in merges:
        sheet.merge(*merge)
    if hidden_row is not None:
        sheet.row(hidden_row).hidden = True
    if hidden_column is not None:
        sheet.col(hidden_column).hidden = True
    sheet.visibility = int(hidden)
    book.save(stream := io.BytesIO())
    return read_problem(stream.getvalue(), "a.xls")


def ods(rows, merges=(), hidden_row=None, hidden_column=None, hidden=False, stored="0"):
    def cell(r, c, value):
        span = "".join(
            f' table:number-rows-spanned="{b - t + 1}" table:number-columns-spanned="{right - left + 1}"'
            for t, b, left, right in merges
            if (t, left) == (r, c)
        )
        if isinstance(value, Hours):
            kind = 'office:value-type="time" office:time-value="PT120H"'
            return f"<table:table-cell {kind}><text:p>120</text:p></table:table-cell>"
        if str(value).startswith("="):
            formula = re.sub(r"([A-Z]\$?\d):(\$?[A-Z]\$?\d)", r"[.\1:.\2]", value)
            kind = f'office:value-type="float" office:value="{stored}"'
            return f'<table:table-cell table:formula="of:{formula}" {kind}/>'
        if isinstance(value, int):
            return f'<table:table-cell{span} office:value-type="float" office:value="{value}"/>'
        if isinstance(value, Raised):
            text = value[0] + "".join(
                f'<text:span text:style-name="up">{piece}</text:span>' for piece in value[1:]
            )
        else:
            text = (value or "").replace("<", "&lt;")
        return f"<table:table-cell{span}><text:p>{text}</text:p></table:table-cell>"

    collapsed = ' table:visibility="collapse"'
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text", "style")
    )
    body = "".join(f"<table:table-column{collapsed * (c == hidden_column)}/>" for c in range(6))
    for r, row in enumerate(rows):
        cells = "".join(cell(r, c, v) for c, v in enumerate(row))
        body += f"<table:table-row{collapsed * (r == hidden_row)}>{cells}</table:table-row>"
    style = "gone" if hidden else "shown"
    content = f"""<office:document-content {spaces}>
        <style:style style:name="up"><style:text-properties style:text-position="33% 58%"/></style:style>
        <style:style style:name="gone"><style:table-properties table:display="false"/></style:style>
        <table:table table:name="Sheet" table:style-name="{style}">{body}</table:table>
        </office:document-content>"""
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", content)
    return read_problem(stream.getvalue(), "a.ods")


def with_cell(r, c, value, rows=ROWS):
    return [[value if (i, j) == (r, c) else old for j, old in enumerate(row)] for i, row in enumerate(rows)]


every_kind = pytest.mark.parametrize("workbook", [xlsx, xls, ods])


@every_kind
@pytest.mark.parametrize(
    ("pieces", "value"), [(("10", "3"), 1e3), (("10", "1", "2"), 1e12), (("2.5×10", "-", "1"), 0.25)]
)
def test_raised_digits_are_one_power(workbook, pieces, value):
    problem = workbook(with_cell(1, 1, Raised(pieces), with_cell(2, 1, Raised(pieces))))
    assert problem.variables["x"].max == value and problem.objectives[0].numerator["x",] == approx(value)


@every_kind
@pytest.mark.parametrize(("value", "words"), [("=100+20", "never calculated"), (Hours(5), "a duration")])
def test_what_is_not_the_number_shown_is_refused_by_its_cell(workbook, value, words):
    with pytest.raises(InputError, match=f"cell E5.*{words}"):
        workbook(with_cell(4, 4, value))


@pytest.mark.parametrize("workbook", [xlsx, ods])
def test_a_calculated_formula_is_its_value(workbook):
    assert workbook(with_cell(4, 4, "=100+20"), stored="120").constraints[1].body[()] == -120


@every_kind
def test_a_merged_cell_reaches_every_row_and_number_column_that_it_covers(workbook):
    rows = [["Plan for next year"], *with_cell(4, 3, None)]
    problem = workbook(rows, merges=[(0, 0, 0, 4), (2, 2, 1, 2), (4, 5, 3, 3)])
    assert [entry.max for entry in problem.variables.values()] == [20, 20] and problem.constraints[
        1
    ].sense == "<="
    tables = [
        ["Variable", "Max"],
        ["x", 20],
        ["y", 99],
        [],
        ["Goal", "Direction", "Formula"],
        ["g", "max", "x + y"],
    ]
    assert plan(fgpcore.solve(workbook(tables, merges=[(1, 2, 1, 1)]))) == [20, 20]


@every_kind
@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"hidden_row": 4}, "hidden row 5 (“water”)"),
        ({"hidden_column": 2}, "hidden column C (“y”)"),
        ({"hidden": True}, "hidden sheet “Sheet”"),
    ],
)
def test_what_is_hidden_applies_and_is_named(workbook, how, words):
    problem = workbook(ROWS, **how)
    assert len(problem.constraints) == 2 and len(problem.notes) == 1 and words in problem.notes[0]


def with_column(heading, value):
    return [
        [*row[:3], heading if r == 0 else value(r + 1) if r > 1 else None, *row[3:]]
        for r, row in enumerate(ROWS)
    ]


@pytest.mark.parametrize("workbook", [xlsx, ods])
@pytest.mark.parametrize("heading", ["Total", "Ergebnis"])
def test_a_column_that_adds_up_its_rows_is_no_variable(workbook, heading):
    problem = workbook(with_column(heading, lambda r: f"=SUMPRODUCT(B{r}:C{r},B$9:C$9)"), stored="70")
    assert list(problem.variables) == ["x", "y"] and f"“{heading}” adds up" in problem.notes[0]


@every_kind
def test_totals_without_formulas_are_refused_by_column_and_a_variable_so_named_is_not(workbook):
    with pytest.raises(InputError, match=r"column D.*looks like a column of totals"):
        workbook(with_column("Used", lambda r: 30 * r))
    assert "total" in workbook(with_column("total", lambda r: -1)).variables
    assert "total" in workbook(with_cell(1, 3, 5, with_column("total", lambda r: 30 * r))).variables


def test_names_match_across_rows_whatever_their_case_or_unicode_form():
    text = (
        'Decision maker,Controls\nCafe\u0301,"WHEAT, Rye"\n\nVariable,Max\nwheat,4\nrye,3\n\n'
        "Name,Decision maker,Wheat,ｒｙｅ,Constant,Sense,Right side\nrésumé denominator,,1,1,1\n"
        "RE\u0301SUME\u0301 numerator,CAFÉ,2,1,,max\n"
    )
    problem = read_problem(text.encode(), "a.csv")
    assert list(problem.variables) == ["wheat", "rye"] and fgpcore.solve(problem).goals[
        "RÉSUMÉ"
    ].value == approx(1.6)


def test_a_workbook_with_macros_is_read():
    book = write_problem(fgpcore.load("baky"), ".xlsx")
    assert read_problem(book, "a.xlsm").key == read_problem(book, "a.xlsx").key


def mps(head="", name="NAME  T\n", more_rows=" N  SMOKE\n", more=""):
    smoke = [f"   SMOKE {amount}" * bool(more_rows) for amount in (5, 1)]
    text = f"""{name}{head}ROWS\n N  COST\n{more_rows} E  NEED\nCOLUMNS
    COAL  COST 1{smoke[0]}\n    COAL  NEED 1\n    GAS  COST 3{smoke[1]}\n    GAS  NEED 1
RHS\n    RHS  NEED 10\n{more}ENDATA\n"""
    return read_problem(text.encode(), "a.mps")


@pytest.mark.parametrize(
    ("how", "best"),
    [
        ({}, 10),
        ({"name": "*SENSE:Maximize\nNAME  T\n"}, 30),
        ({"name": "*SENSE:Minimize\nNAME  T\n"}, 10),
        ({"head": "OBJSENSE MAXIMIZE\n"}, 30),
        ({"head": "OBJSENSE\n    MAX\n"}, 30),
        ({"head": "OBJSENSE\nMAXIMIZE\n"}, 30),
        ({"more": "OBJSENSE\n    max\n"}, 30),
    ],
)
def test_the_sense_of_an_mps_file(how, best):
    assert fgpcore.solve(mps(more_rows="", **how)).goals["objective"].value == best


@pytest.mark.parametrize("head", ["OBJNAME\n    SMOKE\n", "OBJNAME SMOKE\n"])
def test_objname_picks_the_objective(head):
    problem = mps(head)
    assert (
        plan(fgpcore.solve(problem)) == [0, 10]
        and len(problem.constraints) == 1
        and "“COST”" in problem.notes[0]
    )
    with pytest.raises(InputError, match=r"line \d.*“SOOT” is not an N row"):
        mps(head.replace("SMOKE", "SOOT"))


@pytest.mark.parametrize("row", [" N  SMOKE\n", " N  SMOKE 1 1 0 0\n"])
def test_further_n_rows_are_goals(row):
    result = fgpcore.solve(mps(more_rows=row, more="    RHS  SMOKE -7\n"))
    assert {name: goal.value for name, goal in result.goals.items()} == approx({"COST": 20, "SMOKE": 37})


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_export_keeps_a_huge_coefficient_and_refuses_to_lose_a_tiny_one(suffix):
    problem = single("x - y", "x <= 40", "x <= 1e15*y", variables={"y": {"max": 1, "integer": True}})
    assert plan(fgpcore.solve(read_problem(write_problem(problem, suffix), f"a{suffix}"))) == [40, 1]
    with pytest.raises(InputError, match="would not keep constraint “c1”"):
        write_problem(single("x", "x + 1e-14*y <= 1"), suffix)


@pytest.mark.parametrize("suffix", files.WRITABLE)
def test_ordinary_and_odd_problems_pass_the_read_back(suffix):
    odd = single(
        "x/3 + 7",
        "0*x <= 5",
        "x/7 - y/3 = 1/9",
        names="x y unused",
        variables={"y": {"min": "-inf"}, "x": {"integer": True}},
    )
    kinds = ("linear", "quadratic", "linear-ratio")
    for problem in (odd, toml(AWKWARD), *(Case.random(1, kind, integer=True).problem() for kind in kinds)):
        assert len(read_problem(write_problem(problem, suffix), f"a{suffix}").constraints) == len(
            problem.constraints
        )


def test_a_writer_that_drops_a_row_is_caught(monkeypatch):
    write = files._WRITERS[".toml"]
    monkeypatch.setitem(files._WRITERS, ".toml", lambda problem: re.sub(rb"c2 = .*", b"", write(problem)))
    with pytest.raises(InputError, match="would not keep constraint “c2”"):
        write_problem(single("x", "x <= 1", "y <= 2"), ".toml")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_long_table_is_refused_from_its_first_rows(suffix, monkeypatch):
    monkeypatch.setitem(ROW_LIMITS, "constraints", 300)
    for module in (long_tables, csv_files, xlsx_reader):
        monkeypatch.setattr(module, "MANY_ROWS", 300)
    monkeypatch.setattr(table_reader, "find_blocks", None)  # the full reading must not begin
    head, rows = ["Constraint", "Formula"], [[f"c{at}", "x <= 1"] for at in range(301)]
    data = (
        write_workbook([SheetToWrite("Rows", "", head, rows)])
        if suffix == ".xlsx"
        else write_csv([head, *rows])
    )
    with pytest.raises(InputError, match="there are 301 constraints, and the limit is 300"):
        read_problem(data, f"a{suffix}")
