"""Model files as other programs write them."""

import gzip
import re
import subprocess
from functools import partial
from random import Random

import pytest
from pytest import approx

import fgpcore
from fgpcore import InputError
from fgpcore.formats.files import read_problem
from tests.programs import program

MPS = "NAME a\nROWS\n N C\n G LIM\nCOLUMNS\n X C 1 LIM 1\nRHS\n RHS LIM -7\nBOUNDS\n UP BND X -1\nENDATA\n"


def values(text, name="a.lp"):
    result = fgpcore.solve(read_problem(text if isinstance(text, bytes) else text.encode(), name))
    assert result.status == "optimal"
    return [goal.value for goal in result.goals.values()]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (
            "Maximize\n 5 buy[a,1] + buy[b,1]\nSubject To\n cash[1]: 2 buy[a,1] + buy[b,1] <= "
            "7\nGenerals\n buy[a,1]\nEnd",
            16,
        ),
        ("Maximize\n obj: x\nSubject To\n c: 2 x + 3 <= 11\nEnd", 4),
        ("Minimize\n obj: x[1]\nSubject To\n c: -4 <= x[1] - y <= 9\nBounds\n x[1] free\n y = 1\nEnd", -3),
        ("Minimize\n obj: - 4 x[1] + [ 2 x[1] ^ 2 ] / 2\nSubject To\n c: x[1] <= 9\nEnd", -4),
        ("/* shop */\nmax: 5x + 4y;\nc1: 6x + 4y <= 24;\nc2: x + 2y <= 6;\nint x, y;", 20),
        ("max: 5x + 4y; // shop\n24 >= 6x + 4y;\nx + 2y <= 6;", 21),
        ("min: x;\nx >= -3;", -3),
        ("max: x;\n3 x >= 2 y;\n-2 x >= -8;", 4),
        ("! shop\nMAX 5 X + 4 Y\nST\n WOOD) 6 X + 4 y < 24\n X + 2 Y < 6\nEND\nGIN 2", 20),
        ("MAX 5 X + 4 Y\nSUBJECT TO\n 2) X + Y < 9\nEND\nINT X\nSUB Y 3", 17),
        (
            "Maximize\n 3 x[a] + 2 y[1]\nSubject To\n c[1]: x[a] + y[1] <= 4\n"
            "Bounds\n x[a] = 0\nBinaries\n x[a] y[1]\nEnd",
            2,
        ),
        ("Minimize\n 3 x + 2 y\nSubject To\n c: x + y <= 4\nBounds\n x >= 1\nBinaries\n x y\nEnd", 3),
        ("MAX 3X1 + 2X2\nST\nX1 + X2 <= 9\nx1 <= 4\nEND", 22),
        ("max\n 3 x + 2 y\nst\n x + y <= 9\nbounds\n x <= 4\nend", 22),
        ("max: x;\nc: x+y<=100;\nx<=5;\nx<=9;", 5),
        ("min: x+y;\nc: x+y>=-10;\nx=-3;", -3),
        ("max: x+y;\nr: x+y>=2;\nr: <=8;", 8),
    ],
)
def test_dialects(text, value):
    assert values(text) == approx([value])


@pytest.mark.parametrize(("first", "second", "expected"), [(2, 1, [6, 0]), (1, 2, [0, 3])])
def test_the_higher_priority_of_several_objectives_comes_first(first, second, expected):
    text = f"Maximize multi-objectives\n p: Priority={first} Weight=1 AbsTol=0 RelTol=0\n x\n"
    text += f" q: Priority={second} Weight=1 AbsTol=0 RelTol=0\n y\nSubject To\n c: x + 2 y <= 6\nEnd"
    assert values(text) == approx(expected, abs=1e-4)


def test_a_negative_upper_bound_and_other_wrappings():
    assert (
        values(MPS, "a.mps")
        == values(MPS, "a.mop")
        == values(gzip.compress(MPS.encode()), "a.mps.gz")
        == [-7]
    )
    assert "no lower bound" in read_problem(MPS.encode(), "a.mps").notes[0]


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("Maximize\n x\nSubject To\n c: x <= 1\n d: b = 1 -> x <= 0\nEnd", "a.lp", "line 5.*indicator"),
        ("Maximize\n x\nSubject To\n c: x + y <= 1\nSOS\n s: S1:: x:1 y:2\nEnd", "a.lp", "line 5.*sos"),
        ("Maximize\n x\nSubject To\n c: x + [ y ^ 2 ] <= 1\nEnd", "a.lp", "line .*“c” is quadratic"),
        ("max: x;\nx <= 4;\nsec x;", "a.lp", "line 3.*sec"),
        (MPS.replace("UP BND X -1", "SC BND X 4"), "a.mps", "line 10.*semi-continuous"),
        ("not packed", "a.lp.gz", "gzip"),
    ],
)
def test_what_is_unsupported_is_refused_by_line_and_name(text, name, message):
    with pytest.raises(InputError, match=message):
        read_problem(text.encode(), name)


def test_an_objective_with_no_direction_says_which_was_taken():
    text = "3x+2y;\nc1: x+y<=4;"
    assert values(text) == [12] and "It was maximized" in read_problem(text.encode(), "a.lp").notes[0]


def test_nested_square_brackets_are_refused():
    with pytest.raises(InputError, match="line 2"):
        read_problem(b"Minimize\n obj: " + b"[ " * 5000 + b"x\nEnd", "a.lp")


def random_lp_solve_file(seed):
    random = Random(seed)
    pick, number = random.choice, partial(random.randint, -9, 9)

    def terms():
        return " ".join(
            f"{pick('+-')}{random.randint(1, 5)}{pick(['', ' ', '*'])}{name}"
            for name in random.sample("xyz", 2)
        )

    lines = [
        f"{pick(['max:', 'min:', ''])} {terms()} +0x +0y +0z {number():+};",
        "all: -60 <= x + y + z <= 60;",
    ]
    for at in range(3):
        lines += pick(
            [
                [f"{terms()} {number():+} {pick(['<=', '>=', '<', '>'])} {number()};"],
                [f"{number() + 15} >= {terms()};"],
                [f"r{at}: {terms()} >= {number() - 20};", f"r{at}: <= {number() + 20};"],
                [f"r{at}: {pick('xyz')} >= {number()};"],
            ]
        )
    for name in "xyz":
        low, high = number() - 9, number() + 19
        lines += pick(
            [
                [f"{name} <= {high};", f"{name} <= {high + number()};"],
                [f"{name} >= {low};", f"{low + number()} <= {name} <= {high};"],
                [f"-2{name} >= {-high};", f"{name} + 3 >= {low};"],
                [f"{name} = {number()};"],
                [f"{name} + {name} >= {low};", f"{name} <= {high};"],
            ]
        )
    return "\n".join([*lines, pick(["", "int x,y;", "bin z;"])])


@pytest.mark.parametrize("seed", range(60))
def test_random_files_agree_with_lp_solve(seed):
    text = random_lp_solve_file(seed)
    theirs = subprocess.run([program("lp_solve"), "-S3"], input=text, text=True, capture_output=True).stdout
    result = fgpcore.solve(read_problem(text.encode(), "a.lp"))
    if "infeasible" in theirs:
        assert result.status == "infeasible"
    else:
        optimum = float(re.search(r"objective function: (\S+)", theirs)[1])
        assert result.goals["objective"].value == approx(optimum, abs=1e-5)
