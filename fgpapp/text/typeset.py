"""Formulas as LaTeX that both KaTeX and a LaTeX compiler accept. Long ones are abridged."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple
from itertools import pairwise

from fgpapp.text import escape
from fgpcore.basics import exact, is_name, listing, short, tolerances
from fgpcore.crisp import DOMAIN, NONLINEAR_GOALS, Quadratic, Ratio, Region
from fgpcore.formulas import (
    FUNCTIONS,
    Call,
    Fuzzy,
    Indexed,
    Node,
    Power,
    Product,
    Relation,
    Sum,
    Total,
    split_key,
    to_text,
    with_subsets,
)
from fgpcore.model import Problem, Statement, TableEntry, cut, statement, table_entry

MOST_TERMS = 8
_MOST_LABEL = 45  # characters; a longer one would push the formulas out of sight
MOST_LINES = 24
_MOST_WIDTH = 44  # characters of one sum on one line
_MOST_SUBSCRIPTED = 120  # characters of LaTeX
_MOST_NESTED = 4  # nonlinear terms inside each other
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
    if found := re.fullmatch(r"(min|max|abs|curve)#([\d.]+)", text):
        return rf"\mathrm{{{found[1]}}}_{{{found[2]}}}"
    if found := re.fullmatch(r"y\[([^,\[]+|\w+\[.*\])\]", text):
        return f"y_{{{name(found[1])}}}"
    base, items = split_key(text)
    return f"{{{name(base)}}}_{{{words(', '.join(items))}}}" if items and is_name(base) else words(text)


def number(value: float, digits: int = 5) -> str:
    text = short(value, digits).replace(",", r"\,").replace("inf", r"\infty")
    return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", text)


def _abridged(terms: Sequence[str], count: int) -> str:
    """`terms` are the first few of `count`, each with its sign."""
    more = rf" + \cdots \;{words(f'({count - len(terms):,} more)')}" if count > len(terms) else ""
    lines = [""]
    for term in filter(None, [*terms, more.strip()]):
        if lines[-1] and _width(lines[-1] + term) > _MOST_WIDTH:
            lines.append(r"\;")
        lines[-1] += f" {term}"
    gap = r" \\[0.9em]" if any("dfrac" in line for line in lines) else r" \\"
    text = gap.join(lines).strip().removeprefix("+ ") or "0"
    return rf"\begin{{array}}{{l}} {text} \end{{array}}" if len(lines) > 1 else text


def _width(latex: str) -> float:
    """Roughly, in characters. Subscripts are smaller."""
    small = sum(map(len, re.findall(r"_\{\\text\{([^}]*)\}\}", latex)))
    shown = re.sub(r"\\(?:text|mathrm|left|right|textstyle|dfrac)|[{}_^]", "", latex)
    return len(re.sub(r"\\[a-z]+|\\.", "x", shown)) - 0.35 * small


def _shown(count: int) -> int:
    return count if count <= MOST_TERMS else 3


def formula(node: Node | Relation) -> str:
    """As it was written."""
    match node:
        case Relation(left, sense, right):
            sides = formula(left), f"{SENSES[sense]} {formula(right)}"
            if _width("".join(sides)) <= _MOST_WIDTH + 8 or _width(sides[1]) < 8:
                return " ".join(sides)
            return rf"\begin{{array}}{{l}} {sides[0]} \\ {sides[1]} \end{{array}}"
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
            return f"{inner}^{{{formula(exponent).replace('dfrac', 'frac')}}}"
        case Fuzzy(shape, arguments):
            return rf"\mathrm{{{shape}}}({', '.join(map(formula, arguments))})"
        case Indexed(base, items):
            return f"{{{name(base)}}}_{{{words(', '.join(items))}}}"
        case Call(function, arguments):
            shown = [*map(formula, arguments[:MOST_TERMS]), *[r"\ldots"] * (len(arguments) > MOST_TERMS)]
            return FUNCTIONS[function].latex % r",\ ".join(shown)
        case Total(body, over, _, "expected"):
            return rf"\mathbb{{E}}_{{{words(', '.join(over))}}}\left[{formula(body)}\right]"
        case Total(body, over, where, function):
            below = ", ".join(over) + ("" if where is None else f": {_condition(where)}")
            return rf"\textstyle\{function}_{{{words(below)}}} {_factor(body)}"
        case str():
            return name(node)
    assert isinstance(node, float), "a condition is shown as text"
    return exact(node) if len(exact(node)) < 12 else number(node)


def _condition(node: Node) -> str:
    return to_text(node).replace("<=", "≤").replace(">=", "≥").replace("!=", "≠")


def _factor(node: Node) -> str:
    return rf"\left({formula(node)}\right)" if isinstance(node, Sum) else formula(node)


def _product(factors: Sequence[Node]) -> str:
    if len(factors) == 1:
        return formula(factors[0])
    text = _factor(factors[0])
    for before, factor in pairwise(factors[:MOST_TERMS]):
        shown = _factor(factor)
        # A dot keeps two words, or a factor and a number, from running together.
        runs_on = shown[0].isdigit() or (
            isinstance(before, str | Indexed) and r"\text" in formula(before) + shown
        )
        text = rf"\left({text}\right)" if isinstance(before, Total) else text
        text += (r" \cdot " if runs_on else r"\,") + shown
    return text + r" \cdots" * (len(factors) > MOST_TERMS)


def terms(pairs: Iterable[tuple[str, float]]) -> str:
    """A sum of coefficients, each with its typeset factor ('' for a constant)."""
    pairs = [pair for pair in pairs if pair[1]]
    shown = []
    is_wordy = sum(len(factor) for factor, _ in pairs[:MOST_TERMS] if "}_{" in factor) > _MOST_SUBSCRIPTED
    for factor, value in pairs[: 2 if is_wordy else _shown(len(pairs))]:
        size = number(abs(value))
        body = factor if size == "1" and factor else r"\,".join(filter(None, [size, factor]))
        shown.append(f"{'-' if value < 0 else '+'} {body}")
    return _abridged(shown, len(pairs))


def column(region: Region, at: int, depth: int = 0) -> str:
    """A variable by its name, and a nonlinear term by its formula, with the crisp numbers in it."""
    atom = region.atoms.by_column.get(at) if region.atoms else None
    if atom is None:
        return name(region.names[at])
    pairs = pairs_of(atom.argument, region, depth + 1) if depth < _MOST_NESTED else [(r"\cdots", 1.0)]
    argument = terms(pairs)
    if atom.function.name in FUNCTIONS:
        return atom.function.latex % argument
    exponent, is_bare = astuple(atom.function)[0], len(pairs) == 1 and pairs[0][1] == 1
    if exponent == -1:
        return rf"\dfrac{{1}}{{{argument}}}"
    if exponent == 1:
        return argument if is_bare else rf"\left({argument}\right)"
    is_variable = is_bare and atom.argument.degree == 1 and not region.is_atom[atom.argument.used].any()
    return _raised(argument, number(exponent), is_variable)


def _raised(base: str, exponent: str, is_variable: bool) -> str:
    return f"{base}^{{{exponent}}}" if is_variable else rf"\left({base}\right)^{{{exponent}}}"


def pairs_of(function: Quadratic, region: Region, depth: int = 0) -> list[tuple[str, float]]:
    entries = list(function.terms())
    noise = tolerances.NOISE * max((abs(value) for indices, value in entries if indices), default=0.0)
    pairs: list[tuple[str, float]] = []
    for indices, value in (entry for entry in entries if abs(entry[1]) > noise):
        factors = [column(region, at, depth) for at in indices] if len(pairs) < MOST_TERMS else []
        if len(factors) == 2 and indices[0] == indices[1]:
            factors = [rf"\left({factors[0]}\right)^2" if region.is_atom[indices[0]] else f"{factors[0]}^2"]
        is_wordy = len(factors) == 2 and all(factor.startswith(r"\text") for factor in factors)
        pairs.append(((r" \cdot " if is_wordy else r"\,").join(factors), value))
    return pairs


def quadratic(function: Quadratic, region: Region) -> str:
    return terms(pairs_of(function, region))


def ratio(function: Ratio, region: Region) -> str:
    if function.denominator.degree == 0:
        return quadratic(function.numerator * (1 / function.denominator.constant), region)
    return rf"\dfrac{{{quadratic(function.numerator, region)}}}{{{quadratic(function.denominator, region)}}}"


def point(x: Iterable[float]) -> str:
    values = list(x)
    return _vector(
        [number(value if abs(value) > tolerances.NOISE else 0.0) for value in values[: _shown(len(values))]],
        len(values),
    )


def variables(names: Iterable[str]) -> str:
    names = list(names)
    return _vector([name(text) for text in names[: _shown(len(names))]], len(names))


def _vector(shown: list[str], count: int) -> str:
    return "(" + r",\ ".join(shown + [r"\ldots"] * (len(shown) < count)) + ")"


def region_rows(
    region: Region, order: Iterable[str], most: int = MOST_LINES, titled: Callable[[str], str] = str
) -> list[tuple[str, str]]:
    """With the terms in the `order` of their variables."""
    rows, matrix, rank = [], region.matrix, {region.index[variable]: at for at, variable in enumerate(order)}
    for row, title in enumerate(region.row_names[:most]):
        entries = sorted(
            range(matrix.indptr[row], matrix.indptr[row + 1]),
            key=lambda at: rank.get(matrix.indices[at], len(rank)),
        )
        left = terms((column(region, matrix.indices[at]), matrix.data[at]) for at in entries)
        heading = words(titled(title))
        if title in region.hidden_names:
            heading = words("to have a value") if title.endswith(DOMAIN) else name(title)
        rows.append((heading, f"{left} {SENSES[region.sense(row)]} {number(region.right_sides[row])}"))
    return rows + more(len(region.row_names) - len(rows), "rows")


def crisp_rows(problem: Problem) -> list[tuple[str, str]]:
    """The constraints at the problem's α. With sets, the first row of each family that has rough numbers."""
    region = cut(problem, NONLINEAR_GOALS).strict
    if problem.sets:
        fuzzy = problem.layout.rows.grouped(row.name for row in problem.layout.fuzzy_rows)
        firsts = {names[0] for names in fuzzy.values()}
        region = region.with_rows([at for at, name in enumerate(region.row_names) if name in firsts])
    return region_rows(region, problem.variables, titled=problem.constraint_title)


def more(count: int, what: str) -> list[tuple[str, str]]:
    """The row that stands for those left out, if any are."""
    return [("", words(f"… and {count:,} more {what}"))] if count > 0 else []


def aligned(rows: Sequence[tuple[str, str]]) -> str:
    """Labels in one column, formulas in the next."""
    is_tall = ["dfrac" in body or "array" in body for _, body in rows]
    gaps = (rf" \\[{1.1 if any(pair) else 0.2}em] " for pair in pairwise(is_tall))
    lines = (f"{{}}{title} & {body}{gap}" for (title, body), gap in zip(rows, [*gaps, ""], strict=False))
    return r"\begin{array}{ll} " + "".join(lines) + r" \end{array}"


def model(problem: Problem, search: str = "") -> list[tuple[str, str]]:
    """The problem as it was written: a heading and a display for each part that matches `search`."""
    wanted, document = search.casefold(), problem.document

    def found(*texts: str) -> bool:
        return any(wanted in text.casefold() for text in texts)

    parts = []
    for _, maker in sorted(enumerate(document.decision_makers, 1), key=lambda item: item[1].level or item[0]):
        goals = [(way, key, statement(entry)) for way, key, entry in maker.goals]
        own = [(way, key, entry) for way, key, entry in goals if found(key, entry.formula, entry.label)]
        rows = [
            row
            for goal in own[: max(1, MOST_LINES // len(document.decision_makers))]
            for row in _goal(problem, maker.each, *goal)
        ]
        shown = sum(bool(title) for title, _ in rows)
        parts += (
            [
                (
                    f"Each {maker.each}" if maker.each else maker.name,
                    aligned(rows + more(len(own) - shown, "goals")),
                )
            ]
            if own
            else []
        )
    stated = ((key, statement(entry)) for key, entry in document.constraints.items())
    constraints = [(key, entry) for key, entry in stated if found(key, entry.formula, entry.label)]
    numbers = [
        (key, table_entry(entry))
        for key, entry in document.parameters.items()
        if found(key, entry if isinstance(entry, str) else "")
    ]
    named = ((key, statement(entry)) for key, entry in document.quantities.items())
    quantities = [(key, entry) for key, entry in named if found(key, entry.formula, entry.label)]
    sets = [(name, members) for name, members in problem.sets.members.items() if found(name)]
    sections: list[tuple[str, int, list[tuple[str, str]]]] = [
        ("Named totals", len(quantities), [_quantity(problem, *each) for each in quantities[:MOST_LINES]]),
        (
            "Shared constraints",
            len(constraints),
            [row for each in constraints[:MOST_LINES] for row in _constraint(problem, *each)],
        ),
        (
            "Named numbers",
            len(numbers),
            [(words(key), _parameter(problem, key, entry)) for key, entry in numbers[:MOST_LINES]],
        ),
        (
            "Sets",
            len(sets),
            [(words(name), words(_set(problem, name))) for name, _ in sets[:MOST_LINES]],
        ),
    ]
    return parts + [
        (title, aligned(rows + more(total - MOST_LINES, "rows"))) for title, total, rows in sections if total
    ]


def _set(problem: Problem, name: str) -> str:
    sets = problem.sets
    notes = [f"part of {sets.parents[name]}"] if name in sets.parents else []
    notes += ["then round again"] * (name in sets.cyclic)
    if name in sets.chances:
        notes.append(f"chances {listing((f'{short(100 * own, 3)}%' for own in sets.chances[name]), 6)}")
    return listing(sets.members[name], 6) + (f" ({'; '.join(notes)})" if notes else "")


def _over_sets(problem: Problem, node: Node, fixed: Sequence[str]) -> Node:
    scope = problem.layout.scope
    return scope.with_sets_named(with_subsets(node, scope, fixed), fixed) if problem.sets else node


def _small(text: str) -> list[tuple[str, str]]:
    return [("", rf"\quad\footnotesize{words(text)}")] if text else []


def _goal(problem: Problem, each: str, direction: str, key: str, entry: Statement) -> list[tuple[str, str]]:
    family, own = problem.sets.declared(key)
    node = _over_sets(
        problem, problem.parse(entry.formula), [*own, *([problem.sets.require(each)] if each else [])]
    )
    title = words(entry.label) if entry.label else name(family)
    verb, body = words("aim at" if direction == "target" else direction), formula(node)
    is_long = _width(title + body) > _MOST_WIDTH + 8
    rows = [(verb, f"{title} ="), ("", body)] if is_long else [(verb, f"{title} = {body}")]
    return [*rows, *_small(f"for each {listing(own)}" * bool(own))]


def _constraint(problem: Problem, key: str, entry: Statement) -> list[tuple[str, str]]:
    family = problem.layout.rows.family_of(split_key(key)[0])
    own = family.sets if family else ()
    relation = _over_sets(problem, problem.parse_relation(entry.formula), own)
    is_family = family is not None and problem.layout.keys["constraints", family.name] == key
    title = family.name if family and is_family else key
    soft = problem.preferences.constraint(title)
    notes = [f"for each {listing(own)}"] * is_family + [f"where {entry.where}"] * bool(entry.where)
    if soft.tolerance_share:
        notes.append(f"may be broken by {short(100 * soft.tolerance_share)}%")
    elif soft.tolerance_from:
        notes.append(f"may be broken by {soft.tolerance_from}")
    elif soft.tolerance:
        notes.append(f"may be broken by {short(soft.tolerance)} {entry.unit}".strip())
    shown = title if len(entry.label) > _MOST_LABEL else problem.constraint_title(title)
    return [(words(shown), formula(relation)), *_small(", ".join(notes))]


def _quantity(problem: Problem, key: str, entry: Statement) -> tuple[str, str]:
    node = _over_sets(problem, problem.parse(entry.formula), problem.sets.declared(key)[1])
    return words(key), formula(node)


def _parameter(problem: Problem, key: str, entry: TableEntry) -> str:
    name, own = problem.sets.declared(key)
    times = rf" \quad \times\, {number(entry.times)}" if entry.times != 1 else ""
    if name in problem.sets.mappings:
        return words(f"the {problem.sets.mappings[name]} of each {listing(own)}")
    if isinstance(entry.values, str) and entry.values:
        return formula(_over_sets(problem, problem.parse(entry.values), own)) + times
    table = problem.layout.scope.tables[name]
    return words(f"a table of {int(table.has_value.sum()):,} {'rough ' * table.is_fuzzy}numbers") + times
