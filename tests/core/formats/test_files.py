"""Problem files in every format, and as people really save them."""

import csv
import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table
from odf import text as odf_text
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from pytest import approx

import fgpcore
from fgpapp.reports.templates import matrix_template
from fgpcore import InputError
from fgpcore.formats.bundled import sample_paths
from fgpcore.formats.files import read_problem, write_problem
from fgpcore.formats.read_back import differences
from fgpcore.model.alpha_cut import cut
from tests.support import plan, single, toml

CLEAN = [
    ["[Variables]"],
    ["Variable", "Decision maker", "Max"],
    ["blé", "Région", 7.5],
    ["maïs", "Ferme", None],
    ["[Parameters]"],
    ["Parameter", "Low", "Likely", "High"],
    ["eau", 20.5, 24, 30],
    ["[Goals]"],
    ["Goal", "Decision maker", "Direction", "Formula"],
    ["rendement", "Région", "maximize", "(3*blé + maïs) / (blé + 2.5*maïs + 1)"],
    ["revenu", "Ferme", "maximize", "blé + 4*maïs"],
    ["[Constraints]"],
    ["Constraint", "Formula"],
    ["irrigation", "2*blé + 3*maïs <= eau"],
]
MATRIX = [
    ["Plan for 2027"],
    [],
    [None, "Owner", "blé", "maïs", "Constant", "Sense", "RHS"],
    ["Owner", None, "Région", "Ferme"],
    ["Upper bound", None, 7.5],
    ["rendement numerator", "Région", 3, 1, None, "max"],
    ["rendement denominator", None, 1, 2.5, 1],
    ["revenu", "Ferme", 1, 4, None, "MAX"],
    ["irrigation", None, 2, "3", None, "≤", "tri(20.5, 24, 30)"],
]
TOML = """title = "Blé"
[variables]
"blé" = { max = 7.5 }
[[decision_makers]]
name = "Région"
controls = ["blé"]
maximize.rendement = "(3*blé + maïs) / (blé + 2.5*maïs + 1)"
[[decision_makers]]
name = "Ferme"
controls = ["maïs"]
maximize.revenu = "blé + 4*maïs"
[constraints]
irrigation = "2*blé + 3*maïs <= tri(20.5, 24, 30)"
"""


def as_csv(rows, change=lambda value: value, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(
        [[None if value is None else change(value) for value in row] for row in rows]
    )
    return stream.getvalue()


def as_xlsx(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def as_xls(rows):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet")
    for at, row in enumerate(rows):
        for column, value in enumerate(row):
            style = xlwt.easyxf(num_format_str="D-MMM" if isinstance(value, datetime.date) else "General")
            sheet.write(at, column, xlwt.Formula(value[1:]) if str(value).startswith("=") else value, style)
    book.save(stream)
    return stream.getvalue()


def as_ods(rows):
    book, sheet, stream = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet"), io.BytesIO()
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for value in row:
            if isinstance(value, datetime.date):
                cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
            elif str(value).startswith("="):
                cell = table.TableCell(formula=f"of:{value}")
            elif isinstance(value, int | float):
                cell = table.TableCell(valuetype="float", value=value)
            else:
                cell = table.TableCell(valuetype="string")
                cell.addElement(odf_text.P(text=value or ""))
            line.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.write(stream)
    return stream.getvalue()


def with_cell(rows, row, column, value):
    rows = [list(line) for line in rows]
    rows[row][column] = value
    return rows


def same_as_clean(data, name):
    result, expected = fgpcore.solve(read_problem(data, name)), fgpcore.solve(toml(TOML))
    return result.to_dict() == expected.to_dict()


@pytest.mark.parametrize("sample", sample_paths())
@pytest.mark.slow
def test_every_sample_survives_toml_xlsx_csv_toml(sample):
    problem = first = fgpcore.load(sample)
    for suffix in (".xlsx", ".csv", ".toml"):
        problem = read_problem(write_problem(problem, suffix), f"problem{suffix}")
    respelled = (
        {"variables", "parameters"} if first.sets else {"variables"}
    )  # a table's lists come back by name
    assert problem.document.model_dump(exclude=respelled) == first.document.model_dump(exclude=respelled)
    assert not list(differences(first, problem))
    assert list(problem.variables.items()) == list(first.variables.items())
    assert fgpcore.solve(problem).to_dict() == fgpcore.solve(first).to_dict()


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".toml"])
@pytest.mark.slow
def test_awkward_content_is_kept_and_stays_text(suffix):
    names = [f"x{at}" for at in range(4000)]
    problem = single(
        {"=1+1": "-x0 + tri(1,2,3)*x1", 'a "b", c': " + ".join(f"1.5*{name}" for name in names)},
        "x0 >= p",
        names=" ".join(names),
        title="@home_x0041_",
        description="Two\nlines; with 1,500 and 'quotes'",
        variables={"x0": {"min": float("-inf"), "max": 0.1 + 0.2, "label": "'=A1", "unit": "+"}},
        parameters={"p": "trap(1, 2, 3, 4)"},
        preferences={
            "goals": {"=1+1": {"weight": 2}, "=1+1.low": {"best": 1.125}},
            "balance": {"ratio_min": 0.5},
        },
    )
    data = write_problem(problem, suffix)
    back = read_problem(data, f"problem{suffix}")
    assert back.document.model_dump(exclude={"variables"}) == problem.document.model_dump(
        exclude={"variables"}
    )
    assert back.variables == problem.variables
    if suffix == ".xlsx":
        cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(data)) for row in sheet for cell in row]
        assert all(cell.data_type != "f" for cell in cells)
    if suffix == ".csv":
        assert not any(
            cell[:1] in ("=", "@", "+") for row in csv.reader(io.StringIO(data.decode())) for cell in row
        )


@pytest.mark.parametrize("layout", [CLEAN, MATRIX], ids=["formulas", "matrix"])
@pytest.mark.parametrize(
    ("suffix", "write"),
    [(".xlsx", as_xlsx), (".xls", as_xls), (".ods", as_ods), (".csv", lambda rows: as_csv(rows).encode())],
)
def test_both_layouts_in_every_format(layout, suffix, write):
    assert same_as_clean(write(layout), f"plan{suffix}")


def test_the_matrix_template_solves():
    assert fgpcore.solve(read_problem(matrix_template(), "matrix.xlsx")).status == "optimal"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert same_as_clean(as_csv(CLEAN, lineterminator=line_end).encode(encoding), "plan.csv")
    assert same_as_clean(TOML.replace("\n", line_end).encode(encoding), "plan.toml")


def test_a_cyrillic_code_page_is_read_and_noted():
    text = (
        TOML.replace("Région", "Министерство сельского хозяйства")
        .replace("blé", "пшеница")
        .replace("maïs", "кукуруза")
        .replace("Blé", "План")
    )
    problem = read_problem(text.encode("cp1251"), "plan.toml")
    assert list(problem.variables) == ["пшеница", "кукуруза"] and "cp1251" in problem.notes[0]


@pytest.mark.parametrize(
    "data",
    [
        as_csv(CLEAN, lambda v: str(v).replace(".", ","), delimiter=";").encode(),
        ("sep=;\n" + as_csv(CLEAN, delimiter=";")).encode(),
        as_csv(CLEAN, delimiter="\t").encode("utf-16"),
        as_csv(CLEAN, lambda v: f"  {v}\u00a0").encode(),
        as_csv([["Our plan"], [], *(line for row in CLEAN for line in (row, [None, None]))]).encode(),
        as_csv(
            [
                [str(v).upper() for v in row] if at in (0, 1, 4, 5, 7, 8, 11, 12) else row
                for at, row in enumerate(CLEAN)
            ]
        ).encode(),
        as_csv([row for row in CLEAN if len(row) > 1]).encode(),
        as_csv(with_cell(with_cell(CLEAN, 13, 1, "2 blé + 3·Maïs ≤ EAU"), 10, 2, "Maximise")).encode(),
        as_csv(with_cell(CLEAN, 3, 1, "FERME")).encode(),
        as_xlsx([[None, *(v if v is None else str(v) for v in row)] for row in CLEAN]),
    ],
    ids=[
        "decimal commas",
        "sep line",
        "tabs",
        "spaces",
        "title and gaps",
        "capitals",
        "no titles",
        "pasted",
        "owner's case",
        "numbers as text",
    ],
)
def test_tables_as_people_save_them(data):
    assert same_as_clean(data, "plan.csv")


@pytest.mark.parametrize(
    "text",
    [
        TOML.replace('"blé" =', "blé ="),
        TOML.replace('"Région"', "“Région”")
        .replace('["maïs"]', "[‘maïs’]")
        .replace('"blé + 4*maïs"', "“blé + 4*maïs”"),
        TOML.replace("[constraints]", "[Constraints]")
        .replace("maximize", "Maximise")
        .replace("name =", "NAME\u00a0="),
    ],
)
def test_toml_as_people_type_it(text):
    assert same_as_clean(text.encode(), "PLAN.TOML")


def test_a_raised_digit_in_a_cell_is_a_power():
    raised = TextBlock(InlineFont(vertAlign="superscript"), "2")
    data = as_xlsx(with_cell(CLEAN, 10, 3, CellRichText("blé", raised, " + maïs")))
    assert read_problem(data, "plan.xlsx").objectives[1].text == "blé^2 + maïs"


def test_names_with_spaces_in_tables():
    rows = [
        [value.replace("blé", "Winter wheat") if isinstance(value, str) else value for value in row]
        for row in CLEAN
    ]
    problem = read_problem(as_xlsx(rows), "plan.xlsx")
    assert problem.variables["Winter_wheat"].label == "Winter wheat"
    assert plan(fgpcore.solve(problem)) == approx(plan(fgpcore.solve(toml(TOML))))


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_ods])
@pytest.mark.parametrize(
    ("layout", "row", "column", "value", "words"),
    [
        (CLEAN, 2, 2, "1,500", "cell C3: “1,500” could mean"),
        (CLEAN, 2, 2, datetime.date(2026, 1, 2), "cell C3: it holds a date"),
        (CLEAN, 2, 2, "=5+2", "cell C3: it holds a spreadsheet formula with no stored value"),
        (CLEAN, 2, 2, "#DIV/0!", "cell C3: it holds the spreadsheet error"),
        (CLEAN, 13, 1, "1/2blé <= 3", "cell B14, constraint “irrigation”, character 4"),
        (CLEAN, 10, 3, "blé + 4*mais", "Did you mean “maïs”"),
        (CLEAN, 10, 2, "maxmize", "cell C11: “maxmize” is not a known choice. Did you mean “maximize”"),
        (CLEAN, 3, 0, "blé", "cell A4: “blé” is given twice"),
        (CLEAN, 2, 2, -1, "cell C3: min (0) is above max (-1)"),
        (MATRIX, 8, 2, "1,500", "cell C9: “1,500” could mean"),
        (MATRIX, 8, 2, "two", "cell C9"),
        (MATRIX, 8, 6, None, "cell G9: this constraint has no right side"),
    ],
)
def test_ambiguous_and_wrong_cells_are_named(write, layout, row, column, value, words):
    with pytest.raises(InputError) as refusal:
        read_problem(write(with_cell(layout, row, column, value)), "plan.xlsx")
    assert words in str(refusal.value) and "plan.xlsx, sheet “Sheet”" in str(refusal.value)


def test_what_the_rest_of_a_file_says_about_a_separator():
    european = as_csv(CLEAN, lambda v: str(v).replace(".", ","), delimiter=";")
    assert read_problem(european.replace("7,5", "7,125").encode(), "a.csv").variables["blé"].max == 7.125
    for data in (
        european.replace("7,5", "1.500"),
        as_csv(CLEAN).replace("7.5", "1,500"),
        as_csv(CLEAN).replace("7.5", "02/01/2026"),
    ):
        with pytest.raises(InputError, match=r"cell [CD]3"):
            read_problem(data.encode(), "a.csv")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "controls",
            "contrls",
            "line 6, decision_makers.#1: “contrls” is not a known key. Did you mean “controls”",
        ),
        ("7.5", "nan", "line 3"),
        ("7.5", "1,500", "ambiguous"),
        ("4*maïs", "4*", "line 11, goal “revenu”"),
        ('["maïs"]', '["maïs", "blé"]', "controlled by both"),
        ("title", "format = 5\ntitle", "Update FGP Planner"),
        ("maximize.revenu", "maximize.rendement", "two goals have this name"),
        ("[constraints]", "[preferences]\nalpha = 2\n[constraints]", "preferences.alpha: 2 is out of range"),
        (
            "[constraints]",
            "[preferences.goals]\nrevenue = { weight = 2 }\n[constraints]",
            "Did you mean “revenu”",
        ),
        (
            "[constraints]",
            "[preferences.goals]\nrevenu = { best = 1, worst = 2 }\n[constraints]",
            "is below worst",
        ),
        ('"Blé"', "[" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_toml_mistakes(old, new, words):
    with pytest.raises(InputError) as refusal:
        toml(TOML.replace(old, new, 1))
    assert words in str(refusal.value)


def zip_of_zeros():
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as entry,
    ):
        for _ in range(201):
            entry.write(bytes(2**20))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("a.toml", lambda: b"#" * (20 * 2**20 + 1), "20 MB"),
        ("a.xlsx", zip_of_zeros, "200 MB"),
        (
            "a.toml",
            lambda: (TOML + "".join(f'c{at} = "blé <= 1"\n' for at in range(200_000))).encode(),
            "200,001 constraints",
        ),
        (
            "a.csv",
            lambda: as_csv(CLEAN + [[f"c{at}", "blé <= 1"] for at in range(200_000)]).encode(),
            "200,001 constraints",
        ),
        (
            "a.toml",
            lambda: TOML.replace(
                '"maïs"]', '"maïs"' + "".join(f', "v{at}"' for at in range(199_999)) + "]"
            ).encode(),
            "200,001 variables",
        ),
        (
            "a.toml",
            lambda: TOML.replace(
                "[constraints]", "".join(f'minimize.g{at} = "blé"\n' for at in range(99)) + "[constraints]"
            ).encode(),
            "101 goals",
        ),
        ("a.toml", lambda: TOML.replace("4*maïs", "blé+" * 1_000_001 + "1").encode(), "terms"),
        ("a.xlsx", lambda: b"PK\x03\x04 broken", "damaged"),
        ("a.toml", lambda: b"", "empty"),
        ("a.docx", lambda: b"x", "not a known kind"),
        ("a.csv", lambda: b"just,some\nother,table", "no table with known headings"),
        ("a.mps", lambda: b"nonsense here", "could not be read"),
        ("a.lp", lambda: b"nonsense here", "could not be read"),
    ],
)
def test_limits_and_wrong_files(name, make, words):
    with pytest.raises(InputError, match=words):
        read_problem(make(), name)


MPS = """NAME SMALL
ROWS
 N COST
 L LIM.1
 G NEED
COLUMNS
    MARKER 'MARKER' 'INTORG'
    1ST COST -3 LIM.1 2
    MARKER 'MARKER' 'INTEND'
    Y COST -2 LIM.1 1
    Y NEED 1
RHS
    RHS LIM.1 9 NEED 1
RANGES
    RNG NEED 1.5
BOUNDS
 UP BND 1ST 10
ENDATA
"""


def test_mps_becomes_a_one_level_problem():
    problem = read_problem(MPS.encode(), "small.mps")
    assert problem.variables["v_1ST"].label == "1ST" and problem.variables["v_1ST"].integer
    assert list(problem.document.constraints.values()) == ["2*v_1ST + Y <= 9", "Y >= 1", "Y <= 2.5"]
    assert fgpcore.solve(problem).goals["objective"].value == approx(-14)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_crisp_model_is_written_and_read_back(suffix):
    problem = single(
        "3 + 2*blé - blé^2 + blé*end",
        "tri(1,2,3)*blé + end <= 6",
        names="blé end",
        variables={"end": {"integer": True, "max": 3}},
    )
    back = read_problem(write_problem(problem, suffix), f"crisp{suffix}")
    assert cut(back).region.matrix.toarray().tolist() == [[1.5, 1]]
    assert fgpcore.solve(back).goals["objective"].value == approx(fgpcore.solve(problem).goals["g"].value)


@pytest.mark.parametrize(("rule", "oldest"), [("x/y <= 2", 2), ("x/4 <= 2", 1)])
def test_a_ratio_in_a_constraint_needs_format_2(rule, oldest, tmp_path):
    stated = {
        "format": 2,
        "variables": {"y": {"min": 1, "max": 3}},
        "decision_makers": [{"name": "A", "controls": ["x", "y"], "maximize": {"g": "x"}}],
        "constraints": {"mix": rule},
    }
    for data in (stated, stated | {"format": 1}):
        fgpcore.save(fgpcore.load(data), path := tmp_path / "mix.toml")
        assert f"format = {oldest}\n" in path.read_text("utf-8")
