"""Reading formulas and fuzzy numbers, and cutting them at α."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fgpapp.text.typeset import formula
from fgpcore import InputError
from fgpcore.basics.spelling import Names
from fgpcore.crisp.classes import NONLINEAR_GOALS
from fgpcore.formulas.parser import parse_formula, parse_relation
from fgpcore.formulas.tree import Fuzzy, Power, Product, Sum, to_text
from fgpcore.model.alpha_cut import cut
from tests.support import single

seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)


def value(text, names="x y", at=(3.0, 5.0), **more):
    return cut(single(text, names=names, **more)).goals[0].ratio(np.array(at))


def rows(text, **preferences):
    region = cut(single("x", text, preferences=preferences, parameters={"p": "tri(1, 2, 3)"})).region
    return [
        (*row, region.sense(at), region.right_sides[at])
        for at, row in enumerate(region.matrix.toarray().tolist())
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(x - 2)^2", 1),
        ("x**2", 9),
        ("x²", 9),
        ("3x", 9),
        ("2(x + y)", 16),
        ("x/4", 0.75),
        ("1 + x/y", 1.6),
        ("−x × y", -15),
        ("-x^2", -9),
        ("2^3^2", 512),
        ("x y", 15),
        ("xy", 15),
        ("(x+1)(y-1)", 16),
        ("x/y + 1/(2y)", 0.7),
        ("1/x + 1/y", 8 / 15),
        ("(x/y)^2", 0.36),
        ("x^-1", 1 / 3),
        ("y⁻¹", 0.2),
        ("2*-x", -6),
        ("𝑥 ⋅ 𝑦 – 1", 14),
        ("½x", 1.5),
        ("1½x", 4.5),
        ("2,5x", 7.5),
        ("1e2x", 300),
        (".5x", 1.5),
        ("[x + 1]{y}", 20),
        ("X + Y", 8),
        ("x\u00a0+\ty\n", 8),
        ("x^{2}", 9),
        ("x ÷ 2", 1.5),
        ("4^0.5*x", 6),
        ("0.1x + 0.2x - 0.3x", 0),
        ("(x + y)/(y + 1)*(y + 1)", 8),
        ("1,234.5", 1234.5),
    ],
)
def test_equivalent_spellings(text, expected):
    assert value(text) == approx(expected)


def test_names_in_other_scripts_and_pasted_subscripts():
    assert value("2·blé + गेहूँ", "blé गेहूँ") == 11
    assert value("4x₁x₂ − x₂²", "x1 x2") == 35
    assert value("2*ble\u0301", "blé z") == 6


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,500x", "could mean 1500 or 1.500"),
        ("1/2x", "ambiguous"),
        ("x/2(y + 1)", "ambiguous"),
        ("1 500", "no sign"),
        ("x 2", "no sign"),
        ("x^999999999", "too large"),
        ("9^9^9", "too large"),
        ("1e999", "too large"),
        ("1e15*1e15", "too large"),
        ("nan", "not a finite"),
        ("x/0", "zero"),
        ("x/(y - y)", "zero"),
        ("root(x)", "function"),
        ("(x", "bracket"),
        ("x)", "bracket"),
        ("x +", "ends too early"),
        ("", "empty"),
        ("x <= 3", "comparisons"),
        ("xx1", "Did you mean “x”"),
        ("tri(3, 2, 1)", "out of order"),
        ("tri(1, 2)", "takes 3"),
        ("lr(1, -1, 1)", "negative spread"),
        ("x/tri(-1, 1, 2)", "can be zero"),
        ("__import__('os')", "not a known"),
        ("(" * 101 + "x" + ")" * 101, "limit of 100"),
        ("x" + "^1" * 200, "limit of 100"),
    ],
)
def test_refusals_name_the_place_and_the_cause(text, words):
    with pytest.raises(InputError) as refusal:
        single(text)
    assert words in str(refusal.value) and "goal “g”" in str(refusal.value) and refusal.value.remedy


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x < 3", "<= instead"),
        ("x + y", "nothing is compared"),
        ("1 <= x >= 2", "further"),
    ],
)
def test_constraint_refusals(text, words):
    with pytest.raises(InputError, match=words):
        single("x", text)


def test_an_exponent_that_could_be_a_name():
    with pytest.raises(InputError, match="could be one number"):
        single("2e1", names="e1")


def test_nesting_at_the_limit():
    text = "(1*" * 100 + "x" + " + 0)" * 100
    assert value(text) == 3
    assert formula(parse_formula(text, Names("x"))).count(r"\left(") == 99
    assert to_text(parse_formula(text, Names("x"))) == text[1:-1]


def test_a_sum_of_20000_terms_is_ordinary_but_its_square_is_refused():
    names = [f"x{at}" for at in range(20_000)]
    assert len(single(" + ".join(names), names=" ".join(names)).objectives[0].numerator) == 20_000
    with pytest.raises(InputError, match="multiplying out"):
        single(f"({' + '.join(names)})^2", names=" ".join(names))


def test_the_three_readings():
    assert rows("-lr(0,1,2)*x + y <= tri(4, 6, 10)") == [(-1, 1, "<=", 8)]
    assert rows("-lr(0,1,2)*x + y <= tri(4, 6, 10)", reading="cautious") == [(0.5, 1, "<=", 5)]
    assert rows("p*x >= 3 - y", alpha=0) == [(3, 1, ">=", 3)]
    assert rows("p*x = trap(1, 2, 4, 8)") == [(1.5, 0, "<=", 6), (2.5, 0, ">=", 1.5)]
    assert rows("y - tri(1,2,3)*x ≤ trap(0, 2, 4, 6)", alpha=0, reading="three-point") == [
        (-1, 1, "<=", 0),
        (-2, 1, "<=", 3),
        (-3, 1, "<=", 6),
    ]


def test_a_repeated_parameter_is_one_number():
    assert rows("p*x - 0.5*p*x + y/p <= 1", alpha=0) == [(0.5, approx(1 / 3), "<=", 1)]
    assert rows("p*x - p*tri(0, 0.1, 0.5)*x <= 1", alpha=0, reading="cautious") == [(3, 0, "<=", 1)]


@pytest.mark.parametrize(
    "text", ["tri(1,5; 2; 2,5)*x <= 1", "tri(1,5, 2, 2,5)*x <= 1", "TRI(1.5,2,2.5) x ⩽ 1"]
)
def test_decimal_commas_in_fuzzy_numbers(text):
    assert rows(text, alpha=0) == [(1.5, 0, "<=", 1)]


def test_a_fuzzy_objective_is_three_goals():
    goals = cut(single("(tri(1,2,3)*x - tri(0,1,2)) / (trap(1,2,4,5)*y)", preferences={"alpha": 0})).goals
    assert {goal.name: goal.ratio(np.array([3.0, 1.0])) for goal in goals} == approx(
        {"g.low": 1 / 5, "g.likely": 5 / 3, "g.high": 9}
    )


def test_a_fuzzy_coefficient_needs_a_variable_that_is_not_negative():
    with pytest.raises(InputError, match="may be negative"):
        single("tri(1,2,3)*x", variables={"x": {"min": -1}})


PIECES = [
    *"xyp+-*/^()[],;. =<>²½−e019",
    "tri(",
    "lr(",
    "trap(",
    "1e9",
    "**",
    "<=",
    "tri(1,2,3)",
    "\u0301",
    "٣",
]


@seeded
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join), st.booleans())
def test_any_text_is_read_or_refused(text, as_constraint):
    try:
        problem = (
            single("x", f"{text} <= 1", parameters={"p": "tri(1,2,3)"})
            if as_constraint
            else single(text, parameters={"p": 2})
        )
    except InputError as refusal:
        assert refusal.cause and refusal.remedy and refusal.place
    else:
        crisp = cut(problem, NONLINEAR_GOALS)
        assert (
            np.isfinite(crisp.region.matrix.data).all()
            and np.isfinite(crisp.goals[0].ratio.numerator.slopes).all()
        )


def _branches(children):
    many = st.lists(children, min_size=2, max_size=4)
    return st.one_of(
        st.builds(lambda node: Sum([(-1, node)]), children),
        st.builds(
            lambda nodes, signs: Sum(list(zip(signs, nodes, strict=False))),
            many,
            st.lists(st.sampled_from([1, -1]), min_size=4),
        ),
        st.builds(
            lambda nodes, signs: Product(list(zip("*" + signs, nodes, strict=False))),
            many,
            st.text("*/", min_size=3),
        ),
        st.builds(Power, children, children),
        st.builds(lambda nodes: Fuzzy("tri", nodes), st.lists(children, min_size=3, max_size=3)),
    )


@seeded
@given(st.recursive(st.floats(0, 1e18) | st.sampled_from(["x", "e", "blé_2"]), _branches, max_leaves=12))
def test_printed_formulas_parse_back_to_themselves(tree):
    names = Names(["x", "e", "blé_2"])
    assert parse_formula(to_text(tree), names) == tree
    assert parse_relation(f"{to_text(tree)} >= x", names).left == tree
