"""How soon, and in how much memory, `fgp` refuses a file beyond the limits; and how reading grows."""

from __future__ import annotations

import io
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl
from openpyxl.workbook.defined_name import DefinedName

import fgpcore
from benchmarks.lines import Line, seconds, timed
from benchmarks.problems import LinearRatios
from fgpcore.formats.files import write_problem
from fgpcore.formats.spreadsheets.workbook_writer import SheetToWrite, write_workbook

_MEASURED = """
import atexit, resource
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
import fgpapp.cli
atexit.register(lambda: print(next(l.split()[1] for l in open("/proc/self/status") if l.startswith("VmHWM"))))
fgpapp.cli.main()
"""


def _toml(variables: int = 2, goals: tuple[str, ...] = ("x0",), constraints: tuple[str, ...] = ()) -> bytes:
    names = ", ".join(f'"x{at}"' for at in range(variables))
    lines = ["[[decision_makers]]", 'name = "A"', f"controls = [{names}]"]
    lines += [f'maximize.g{at} = "{text}"' for at, text in enumerate(goals)]
    return "\n".join(
        [*lines, "[constraints]", *(f'c{at} = "{text}"' for at, text in enumerate(constraints))]
    ).encode()


def _zip_of_blanks() -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 201 * 2**20)
    return stream.getvalue()


def _solver_model(objective: str) -> bytes:
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["B1"] = f"=A1+{objective}"
    for name, cell in (("solver_adj", "Sheet!$A$1"), ("solver_opt", "Sheet!$B$1")):
        book.active.defined_names.add(DefinedName(name, attr_text=cell))
    book.save(stream)
    return stream.getvalue()


def _oversized() -> Iterator[tuple[str, bytes]]:
    def total(count: int) -> str:
        return " + ".join(f"x{at}" for at in range(count))

    rows, row = [[f"c{at}", "x + y <= 1"] for at in range(200_001)], f"{total(40)} <= 1"
    yield "21 MB.toml", b"#" * 21 * 2**20
    yield "201 MB unpacked.xlsx", _zip_of_blanks()
    yield "200,001 variables.toml", _toml(200_001, constraints=(row,) * 20_000)
    yield "200,001 constraints.toml", _toml(40, constraints=(f"{total(12)} <= 1",) * 200_001)
    yield (
        "200,001 constraints.xlsx",
        write_workbook([SheetToWrite("Constraints", "", ["Constraint", "Formula"], rows)]),
    )
    yield "200,001 constraints.csv", "\n".join(map(",".join, [["Constraint", "Formula"], *rows])).encode()
    yield "200,001 constraints.lp", "\n".join(["max", "x", "st", *map(": ".join, rows), "end"]).encode()
    yield "200,001 constraints, for lp_solve.lp", ";\n".join(["max: x", *map(": ".join, rows), ""]).encode()
    yield "200,001 variables.lp", f"max\n {total(200_001)}\nst\n c: x0 <= 1\nend".encode()
    yield "an 18 MB sum.lp", f"max: {'x+' * 9_000_000}y;".encode()
    yield "18 MB of words.lp", f"max: {'x ' * 9_000_000};".encode()
    yield "deep brackets.lp", b"Minimize\n obj: " + b"[" * 10**6
    yield (
        "many ranges.xlsx",
        _solver_model("+".join(f"SUM({c}{d}1:{c}{d}240000)" for c in "ABCDEF" for d in "ABCDEFGH")),
    )
    yield "101 goals.toml", _toml(5000, (total(5000),) * 101)
    yield (
        "deep nesting.toml",
        _toml(40, constraints=(*[row] * 15_000, "(" * 10**6 + "x0" + ")" * 10**6 + " <= 1")),
    )
    yield "a huge power.toml", _toml(goals=("9^9^9^9*x0",))
    yield "one huge square.toml", _toml(20_000, (f"({total(20_000)})^2",))
    yield "many large squares.toml", _toml(600, tuple(f"({total(600)} + {at})^2" for at in range(100)))
    wide = "".join(f"{name} = {{ from = 1, to = 100000 }}\n" for name in "abc")
    yield "a product of sets.toml", f'[sets]\n{wide}[variables]\n"x0[a, b, c]" = {{}}\n'.encode() + _toml()
    yield "a 19 MB sum.toml", _toml(goals=("x0+" * 6_500_000 + "x1",))
    yield "a 19 MB product.toml", _toml(goals=("x0 " * 6_500_000,))


def limits() -> Iterator[Line]:
    worst: dict[str, tuple[float, int]] = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, data in _oversized():
            (path := Path(folder, name)).write_bytes(data)
            started = time.perf_counter()
            run = subprocess.run(
                [sys.executable, "-c", _MEASURED, "solve", path], capture_output=True, text=True
            )
            if run.returncode != 2:
                raise SystemExit(f"{name} was not refused: {run.stderr}")
            worst[name] = time.perf_counter() - started, int(run.stdout) // 1024
        slowest, largest = (
            max(worst, key=lambda name: worst[name][0]),
            max(worst, key=lambda name: worst[name][1]),
        )
        taken, memory = worst[slowest][0], worst[largest][1]
        yield Line(
            f"Slowest of {len(worst)} refusals, start-up included: {slowest}",
            seconds(taken),
            target="3 s",
            met=taken <= 3,
        )
        yield Line(
            f"Most memory for a refusal: {largest}", f"{memory} MB", target="500 MB", met=memory <= 500
        )
        for suffix in (".toml", ".xlsx"):
            times = []
            for size in (5000, 10_000, 20_000):
                (path := Path(folder, f"problem{suffix}")).write_bytes(
                    write_problem(LinearRatios.random(size).problem(), suffix)
                )
                times.append(seconds(timed(fgpcore.load, lambda path=path: path, repeats=1)[0]))
            yield Line(f"Reading {suffix} of 5,000, 10,000 and 20,000 variables", ", ".join(times))
