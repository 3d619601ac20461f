"""Model files as other programs write them."""

import gzip

import pytest
from pytest import approx

import fgpcore
from fgpcore import InputError
from fgpcore.formats.files import read_problem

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
