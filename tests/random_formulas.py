"""Seeded random spreadsheet formulas, over every function and argument form that is followed.

Sheet M holds the decisions in B2:E3, with data below. Formulas go in columns H and beyond.
LibreOffice counts a truth value in a range as a number, and Excel does not, so no range here holds one.
"""

import datetime
from random import Random

import openpyxl
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

DECISIONS = [f"{column}{row}" for row in (2, 3) for column in "BCDE"]
NAMES = {
    "Qty": "M!$B$2:$E$2",
    "Price": "M!$B$5:$E$5",
    "Weights": "Data!$C$2:$C$7",
    "SameRow": "Data!$C1",
    "Twice": "M!$B$5:$E$5*2",
    "Rate": "0.05",
}
CRITERIA = [
    "101", '"101"', '"=102"', '">101"', '"<=102"', '">=1.01e2"', '"Ch*"', '"*s"', '"t?bles"', '"<>Chairs"',
    '"<>ch*"', '"a~*b"', '"="', '"<>"', '">d"', '"TABLES"', "$B$1", '">"&$B$5', '"<>101"', '"[x]"',
    "$B$9", '">="&$C$9', '"<"&DATE(2026,2,15)', '"50%"', "0.1+0.2",
]  # fmt: skip
# D is a number that no decision affects, X one that a decision may, and T a truth value.
FORMS = {
    "D": [
        "{n}", "$B$5", "$C$6", "Data!$C$3", "-{D}", "({D}+{D})", "({D}*{D})", "{D}/({n}+0.25)", "{n}%",
        "-{k}^2", "2^-{k}", "({n}+10)^0.5", "POWER({D},2)", "ABS({D})", "EXP({k}/4)", "LN({k}+1)",
        "SQRT({k})", "PI()", "INT({D})", "MOD({n},{k})", "MOD({n},-{k})", "ROUND({D}*7.35,{digits})",
        "ROUNDUP({D}*7.35,{digits})", "ROUNDDOWN({D}*7.35,{digits})", "ROUND({n},)", "MIN($B$5:$E$6,{D})",
        "MAX(Weights)", "MAX($B$1:$E$1)", "COUNT($A$1:$E$1,$B$7:$E$7,Weights)", "COUNTA($A$1:$E$1,$B$8:$E$8)",
        "COUNTIF({keys},{criterion})", "COUNTIFS({keys},{criterion},$B$5:$E$5,\">0\")",
        "AVERAGE(Past[price])", "SUM(Past[[price]:[size]])", "ROWS(Past[])", "SUM(Past[[#Data],[size]])",
        "SUM(Jan:Mar!A1:A2)", "SUM(Jan:Feb!$A$1)", "SUMIF(Data!A:A,\"wood\",Data!C:C)",
        "VLOOKUP({word},Data!$A$2:$C$7,3,)", "VLOOKUP({word},Data!A:C,3,0)",
        "VLOOKUP({k}*9,Data!$B$2:$C$7,2)", "VLOOKUP({k}*10,Data!$B$2:$C$7,2,TRUE)",
        "MATCH({word},Data!$A:$A,)", "MATCH({k}*9,Data!$B$2:$B$7)", "MATCH({k}*9,{{50,40,20,5}},-1)",
        "LOOKUP({k}*9,Data!$B$2:$B$7,Weights)", "LOOKUP({k}*9,Data!$B$2:$C$7)",
        "IFERROR(VLOOKUP({word},Data!$A$2:$C$7,3,FALSE),{D})", "IFERROR(1/0,{D})",
        "_xlfn.IFNA(MATCH({word},$B$1:$E$1,0),{n})", "IF({T},{D},{D})", "IF({T},,{D})", "IF({T},{D},)",
        "({T})*{D}", "ROW()", "COLUMN()", "ROW($B$5)", "COLUMNS(Qty)", "YEAR($B$9)-2020", "MONTH($D$9)",
        "DAY($C$9+{k})", "($C$9-$B$9)", "(DATE(2026,{k}+11,1)-$B$9)", "LEN({text})", "(\"{k}\"+1)",
        "({k}&{k})*1", "SameRow", "Rate", "INDEX(Weights,{k})", "INDEX({{1,2;3,4}},2,1)",
        "CHOOSE({k},1,{D},3,4)", "SUMPRODUCT(Twice)", "AVERAGEIF($B$5:$E$5,\"<>0\")", "PRODUCT($B$1:$C$1)",
        "SUM(TRUE,{n})",
    ],
    "T": [
        "{D}>{D}", "{D}<={n}", "0.1+0.2=0.3", "$B$1=\"CHAIRS\"", "$B$8<>\"\"", "$A$20=0", "$B$1>5",
        "{text}={text}", "AND({T},{T})", "OR({T},{T})", "NOT({T})", "ISNUMBER($B$7)", "ISTEXT($C$7)",
        "ISBLANK($B$8)", "TRUE()", "FALSE()", "ISERROR({D}/0)", "ISNA(MATCH({word},$B$1:$E$1,0))",
    ],
    "text": ["LEFT($B$1,{k})", "RIGHT($C$1)", "MID($C$1,{k},2)", "TRIM(\" a b \")", "$B$1&{k}", "\"Chairs\""],
    "X": [
        "$B$2", "$D$3", "{D}*{X}", "({X}+{X})", "({X}-{D})", "-{X}", "{X}/{k}", "SUM($B$2:$E$3,{X})",
        "SUM($2:$2)", "SUM($B$2:$C$3)", "AVERAGE($B$2:$E$2,{D})", "PRODUCT($C$2,{D})",
        "SUMPRODUCT(Qty,Price)", "SUMPRODUCT($B$2:$E$3*Price)", "SUMPRODUCT(Qty,{{1,2,3,4}})",
        "SUMPRODUCT(Qty,$B$7:$E$7)", "SUMPRODUCT(--($B$1:$E$1={word}),Qty)",
        "SUMPRODUCT(($B$5:$E$5>{n})*Qty*ROUND(Price,0))", "SUMPRODUCT(Qty,COLUMN(Qty))",
        "SUMPRODUCT(SUMIF($B$1:$E$1,Data!$A$2:$A$7,Qty),Weights)", "SUMIF({keys},{criterion},Qty)",
        "SUMIF({keys},{criterion},$B$3)", "SUMIF({keys},{criterion},$B$2:$E$2)",
        "SUMIFS(Qty,{keys},{criterion},{keys},{criterion})", "AVERAGEIFS(Qty,$B$5:$E$5,\"<>0\")",
        "INDEX($B$2:$E$3,2,{k})", "INDEX(Qty,{k})", "SUM(INDEX($B$2:$E$3,0,{k}))", "SUM(INDEX($B$2:$E$3,2,))",
        "SUM($B$2:INDEX(Qty,{k}))", "HLOOKUP({word},$B$1:$E$3,3,)", "HLOOKUP(\"t*\",$B$1:$E$3,2,FALSE)",
        "HLOOKUP($C$9,$B$9:$E$9,1,0)*$B$2/1000", "INDEX(Qty,MATCH($D$9,$B$9:$E$9,0))",
        "LOOKUP($C$9+{k},$B$9:$E$9,Qty)", "OFFSET($A$2,1,{k})", "SUM(OFFSET($B$2,0,0,2,{k}))",
        "SUM(OFFSET(Qty,1,))", "SUM(OFFSET($B$2,,,,{k}))", "INDIRECT(\"C\"&(2+MOD({k},2)))",
        "SUM(INDIRECT(\"M!B2:C3\"))", "IF({T},{X},{X})", "CHOOSE({k},{X},{D},0,{X})", "IFERROR({X},0)",
        "NPV(Rate,Qty,{X})", "SUM(MMULT($B$2:$E$3,Data!$C$2:$C$5))",
        "SUMPRODUCT(TRANSPOSE(Qty),Data!$C$2:$C$5)",
    ],
    "nonlinear": [
        "SQRT(ABS({X})+1)", "EXP(-$C$2/{k})", "LN($B$2+$C$3)", "LOG($D$2)", "LOG($B$2,{k}+1)",
        "LOG(20,$C$2+1)", "LOG10($B$3*$C$2)", "(-$B$2^2)", "($C$2^0.5^3)", "POWER($B$2-4,3)", "1.05^$D$2",
        "POWER($B$2,$C$3/9)", "$E$2^-1.5", "PRODUCT(Qty)/99", "({k}/$B$2+$C$2/$D$2-1/($E$2+$B$3))",
        "MAX($B$2*$C$2,9/$D$2,{X})", "MIN(SQRT($B$2),$C$2^3)", "SUMPRODUCT(SQRT(Qty),LN(Qty))",
    ],
    "top": [
        "{X}", "{X}", "{X}", "{D}*$B$2", "{D}*$C$3", "({X})^2", "{X}*{X}", "SUMSQ(Qty,{D})",
        "SUMXMY2(Qty,Price)", "{X}/(SUM(Qty)+1)", "$B$2/($C$2+1)+{X}/(2*$C$2+2)",
    ],
}  # fmt: skip
# In line with a range: across under the decisions, down beside them, and in both ways.
IN_LINE = {
    "B12": "Qty*Price", "C12": "Qty*2+SUM(Qty*Price)", "D12": "ROUND(Price,0)*Qty",
    "E12": "IF(Price>0,Qty,-Qty)", "G2": "$B$2:$B$3*Weights", "G3": "SUM($C$2:$C$3*Weights)",
    "B13": "SUMIF($B$1:$E$1,$B$1:$E$1,Qty)",
}  # fmt: skip
ARRAYS = {
    "B15:E15": "Qty*Price", "B16:B17": "MMULT($B$2:$E$3,TRANSPOSE(Price))",
    "C16:C16": "SUM(IF(Price>0,Qty,2*Qty))", "D16:E17": "TRANSPOSE($B$2:$C$3)+{1,2}",
    "B18:B18": "SUM(Qty*Data!$C$2:$C$4)",
}  # fmt: skip


class _Parts(dict):
    def __init__(self, random, depth):
        self.random, self.depth = random, depth

    def __missing__(self, kind):
        random = self.random
        plain = {
            "n": lambda: str(random.choice([0, 1, 2.5, 7, 12.25, 94])),
            "k": lambda: str(random.randint(1, 4)),
            "digits": lambda: str(random.randint(-2, 2)),
            "word": lambda: random.choice(['"chairs"', '"Wood"', '"tables"', '"none"', "$C$1"]),
            "keys": lambda: "$B${0}:$E${0}".format(random.choice([1, 5, 6, 7, 8, 9])),
            "criterion": lambda: random.choice(CRITERIA),
        }
        if kind in plain:
            return plain[kind]()
        forms = [form for form in FORMS[kind] if self.depth < 3 or not any(f"{{{k}}}" in form for k in "DXT")]
        return filled(random.choice(forms), random, self.depth + 1)


def filled(form, random, depth=0):
    return form.format_map(_Parts(random, depth))


def random_book(seed, count):
    """With every form once, and `count` random formulas more. The decisions are left empty."""
    random, book = Random(seed), openpyxl.Workbook()
    sheet, data = book.active, book.create_sheet("Data")
    sheet.title = "M"
    rows = {
        1: ["Chairs", "tables", "a*b", "[x]"],
        5: [random.choice([-2.5, 0.5, 3, 101, 102]) for _ in range(4)],
        6: [101, 102, 0.5, 0.3],
        7: [103, "102", 1, "Desks"],
        8: [None, "chairs", 0, None],
        9: [datetime.date(2026, month, 1) for month in (1, 2, 3, 4)],
    }
    for number, values in rows.items():
        for column, value in enumerate(values, 2):
            sheet.cell(number, column, value)
    data.append(["item", "size", "price"])
    for at, item in enumerate(["Wood", "Chairs", "Tables", "Glue", "wood", "Nails"]):
        data.append([item, 10 * at + 5, round(random.uniform(-5, 20), 2)])
    data.add_table(Table(displayName="Past", ref="A1:C7"))
    for title in ("Jan", "Feb", "Mar"):
        book.create_sheet(title)["A1"] = random.randint(1, 9)
    for name, text in NAMES.items():
        book.defined_names.add(DefinedName(name, attr_text=text))
    forms = [*(f"({form})*$B$2" for kind in "DT" for form in FORMS[kind]), *FORMS["X"], *["{top}"] * count]
    forms += [*FORMS["nonlinear"], *["{nonlinear}*{X}+{nonlinear}/{k}"] * (count // 20)]
    forms += [f"SUMIF($B${row}:$E${row},{one},Qty)" for row in (1, 6, 7, 8, 9) for one in CRITERIA]
    for at, form in enumerate(forms):
        sheet.cell(4 + at % 40, 8 + at // 40, f"={filled(form, random)}")
    for cell, text in IN_LINE.items():
        sheet[cell] = f"={text}"
    for cells, text in ARRAYS.items():
        sheet[cells.partition(":")[0]] = ArrayFormula(cells, f"={text}")
    return book
