"""Formulas as LaTeX that both KaTeX and a LaTeX compiler accept. Long ones are abridged."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from fgpapp.text import escape
from fgpcore.basics import tolerances
from fgpcore.basics.numbers import exact, short
from fgpcore.formulas.parser import parse_formula, parse_relation
from fgpcore.formulas.tree import Fuzzy, Node, Power, Product, Relation, Sum
from fgpcore.model.functions import Quadratic, Ratio
from fgpcore.model.problem import Problem
from fgpcore.model.region import Region

MOST_TERMS = 8
MOST_LINES = 24
SENSES = {"<=": r"\le", ">=": r"\ge", "=": "="}


def words(text: object) -> str:
    """Upright text inside a formula."""
    return rf"\text{{{escape.latex(text)}}}"


def name(text: str) -> str:
    """A name in a formula: x1 gets a subscript, and a word stays upright."""
    if found := re.fullmatch(r"([A-Za-z])_?(\d*)", text):
        if found[2]:
            return f"{found[1]}_{{{found[2]}}}"
        return words(text) if "_" in text else text
    if found := re.fullmatch(r"y\[(.+)\]", text):
        return f"y_{{{name(found[1])}}}"
    return words(text)


def number(value: float, digits: int = 5) -> str:
    text = short(value, digits).replace(",", r"\,").replace("inf", r"\infty")
    return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", text)


def _abridged(terms: Sequence[str], count: int) -> str:
    """`terms` are the first few of `count`, each with its sign."""
    more = rf" + \cdots \;{words(f'({count - len(terms):,} more)')}" if count > len(terms) else ""
    return (" ".join(terms).removeprefix("+ ") or "0") + more


def _shown(count: int) -> int:
    return count if count <= MOST_TERMS else 3


def formula(node: Node | Relation) -> str:
    """As it was written."""
    match node:
        case Relation(left, sense, right):
            return f"{formula(left)} {SENSES[sense]} {formula(right)}"
        case Sum(terms):
            return _abridged(
                [f"{'-' if sign < 0 else '+'} {_factor(t)}" for sign, t in terms[: _shown(len(terms))]],
                len(terms),
            )
        case Product(factors):
            top, bottom = ([factor for sign, factor in factors if sign == wanted] for wanted in "*/")
            return rf"\dfrac{{{_product(top)}}}{{{_product(bottom)}}}" if bottom else _product(top)
        case Power(base, exponent):
            is_simple = isinstance(base, str | float | Fuzzy) and "^" not in formula(base)
            inner = formula(base) if is_simple else rf"\left({formula(base)}\right)"
            return f"{inner}^{{{formula(exponent)}}}"
        case Fuzzy(shape, arguments):
            return rf"\mathrm{{{shape}}}({', '.join(map(formula, arguments))})"
        case str():
            return name(node)
    return exact(node) if len(exact(node)) < 12 else number(node)


def _factor(node: Node) -> str:
    return rf"\left({formula(node)}\right)" if isinstance(node, Sum) else formula(node)


def _product(factors: Sequence[Node]) -> str:
    if len(factors) == 1:
        return formula(factors[0])
    text = _factor(factors[0])
    for before, factor in pairwise(factors[:MOST_TERMS]):
        shown = _factor(factor)
        # A dot keeps two words, or a factor and a number, from running together.
        runs_on = shown[0].isdigit() or (isinstance(before, str) and r"\text" in name(before) + shown)
        text += (r" \cdot " if runs_on else r"\,") + shown
    return text + r" \cdots" * (len(factors) > MOST_TERMS)


def terms(pairs: Iterable[tuple[str, float]]) -> str:
    """A sum of coefficients, each with its typeset factor ('' for a constant)."""
    pairs = [pair for pair in pairs if pair[1]]
    shown = []
    for factor, value in pairs[: _shown(len(pairs))]:
        size = number(abs(value))
        body = factor if size == "1" and factor else r"\,".join(filter(None, [size, factor]))
        shown.append(f"{'-' if value < 0 else '+'} {body}")
    return _abridged(shown, len(pairs))


def pairs_of(function: Quadratic, names: Sequence[str]) -> list[tuple[str, float]]:
    entries = list(function.terms())
    noise = tolerances.DUST * max((abs(value) for indices, value in entries if indices), default=0.0)
    pairs: list[tuple[str, float]] = []
    for indices, value in (entry for entry in entries if abs(entry[1]) > noise):
        factors = [name(names[at]) for at in indices] if len(pairs) < MOST_TERMS else []
        pairs.append(
            (
                f"{factors[0]}^2" if len(factors) == 2 and indices[0] == indices[1] else r"\,".join(factors),
                value,
            )
        )
    return pairs


def quadratic(function: Quadratic, names: Sequence[str]) -> str:
    return terms(pairs_of(function, names))


def ratio(function: Ratio, names: Sequence[str]) -> str:
    if function.denominator.degree == 0:
        return quadratic(function.numerator * (1 / function.denominator.constant), names)
    return rf"\dfrac{{{quadratic(function.numerator, names)}}}{{{quadratic(function.denominator, names)}}}"


def point(x: Iterable[float]) -> str:
    values = list(x)
    return _vector(
        [number(value if abs(value) > tolerances.DUST else 0.0) for value in values[: _shown(len(values))]],
        len(values),
    )


def variables(names: Iterable[str]) -> str:
    names = list(names)
    return _vector([name(text) for text in names[: _shown(len(names))]], len(names))


def _vector(shown: list[str], count: int) -> str:
    return "(" + r",\ ".join(shown + [r"\ldots"] * (len(shown) < count)) + ")"


def region_rows(region: Region, order: Iterable[str], most: int = MOST_LINES) -> list[tuple[str, str]]:
    """With the terms in the `order` of their variables."""
    rows, matrix, rank = [], region.matrix, {region.index[variable]: at for at, variable in enumerate(order)}
    for row, title in enumerate(region.row_names[:most]):
        entries = sorted(
            range(matrix.indptr[row], matrix.indptr[row + 1]), key=lambda at: rank[matrix.indices[at]]
        )
        left = terms((name(region.names[matrix.indices[at]]), matrix.data[at]) for at in entries)
        rows.append((words(title), f"{left} {SENSES[region.sense(row)]} {number(region.right_sides[row])}"))
    return rows + more(len(region.row_names) - len(rows), "rows")


def more(count: int, what: str) -> list[tuple[str, str]]:
    """The row that stands for those left out, if any are."""
    return [("", words(f"… and {count:,} more {what}"))] if count > 0 else []


def aligned(rows: Sequence[tuple[str, str]]) -> str:
    """Labels in one column, formulas in the next."""
    gap = r" \\[1.1em] " if any("dfrac" in body for _, body in rows) else r" \\[0.2em] "
    return r"\begin{array}{ll} " + gap.join(f"{{}}{title} & {body}" for title, body in rows) + r" \end{array}"


def model(problem: Problem, search: str = "") -> list[tuple[str, str]]:
    """The problem as it was written: a heading and a display for each part that matches `search`."""
    names, wanted = problem.formula_names(), search.casefold()

    def found(title: str, text: str) -> bool:
        return wanted in title.casefold() or wanted in text.casefold()

    parts, room = [], MOST_LINES
    for maker in problem.decision_makers:
        own = [o for o in problem.objectives if o.owner == maker and found(o.name, o.text)]
        rows = [
            (
                words("maximize" if o.maximize else "minimize"),
                f"{name(o.name)} = {formula(parse_formula(o.text, names))}",
            )
            for o in own[: max(1, room // len(problem.decision_makers))]
        ]
        parts += [(maker.name, aligned(rows + more(len(own) - len(rows), "goals")))] if own else []
    for title, table in (
        ("Shared constraints", problem.document.constraints),
        ("Named numbers", problem.document.parameters),
    ):
        entries = [(key, text) for key, text in table.items() if found(key, text)]
        read = parse_relation if table is problem.document.constraints else parse_formula
        rows = [(words(key), formula(read(text, names))) for key, text in entries[:room]]
        parts += [(title, aligned(rows + more(len(entries) - len(rows), "rows")))] if entries else []
    return parts
