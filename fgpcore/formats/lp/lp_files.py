"""LP and MPS files: in as a one-level problem, out as the crisp model."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, listing, quote
from fgpcore.basics.numbers import exact
from fgpcore.basics.spelling import as_name
from fgpcore.crisp.classes import QUADRATIC_GOALS, OutsideClass
from fgpcore.crisp.functions import Quadratic
from fgpcore.crisp.region import Region
from fgpcore.diagnosis.ratio_rows import as_drawn
from fgpcore.formats.lp.dialects import LpText, Terms, dialect_of, read_dialect, without_comments
from fgpcore.formats.lp.mps_objectives import read_objectives
from fgpcore.formats.lp.screening import screen
from fgpcore.formats.read_back import crisp_differences
from fgpcore.formulas.fuzzy import SHAPES
from fgpcore.model.alpha_cut import class_of, cut
from fgpcore.model.problem import Problem
from fgpcore.solvers import FileModel, read_model, write_model

_LP_WORDS = re.compile(
    r"(min|max)(imi[sz]e|imum)?|st|subject|such|bounds?|free|gen(erals?)?|int(egers?)?|bin(ary|aries)?|semis?|sos|end|obj|(inf|nan|e\d).*|e",
    re.IGNORECASE,
)


def read_lp(text: str, suffix: str, title: str, notes: list[str]) -> dict[str, Any]:
    """The problem as plain data. HiGHS reads it if it can; it is quick, but knows one dialect."""
    if suffix != ".lp":
        try:
            return {"title": title} | _from_highs(*_with_goals(text, suffix, notes))
        except InputError:
            _refuse_sections(text)
            raise
    bare = without_comments(text)
    screen(bare)
    dialect = dialect_of(bare)
    if dialect == "cplex" and (found := _read_by_highs(text)):
        return {"title": title} | _from_highs(*found)
    try:
        return {"title": title} | _from_dialect(read_dialect(bare, dialect, notes))
    except InputError:
        if dialect == "lindo" and (found := _read_by_highs(text)):  # a bare CPLEX file looks much the same
            return {"title": title} | _from_highs(*found)
        raise


def _read_by_highs(text: str) -> tuple[FileModel, dict[str, Quadratic]] | None:
    with suppress(InputError):
        return _with_goals(text, ".lp", [])
    return None


def _from_highs(model: FileModel, goals: dict[str, Quadratic]) -> dict[str, Any]:
    region = model.region
    size_limits.check_count(region.size, size_limits.VARIABLES, "variables")
    size_limits.check_count(len(region.row_names), size_limits.CONSTRAINTS, "constraints")
    size_limits.check_count(region.matrix.nnz, size_limits.WRITTEN_TERMS, "terms")
    names = _distinct(region.names, _formula_name)
    variables: dict[str, Any] = {
        name: {"min": low, "max": high, "integer": whole, "label": "" if name == written else written}
        for name, written, low, high, whole in zip(
            names, region.names, region.lower, region.upper, region.integer.tolist(), strict=True
        )
    }
    rows, matrix = [], region.matrix
    for row, name in enumerate(region.row_names):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        left = _sum(
            (((at,), value) for at, value in zip(matrix.indices[entries], matrix.data[entries], strict=True)),
            names,
        )
        low, high = region.row_lower[row], region.row_upper[row]
        sides = (
            [("=", low)]
            if low == high
            else [(s, side) for s, side in ((">=", low), ("<=", high)) if math.isfinite(side)]
        )
        rows += [(name, f"{left} {sense} {exact(side)}") for sense, side in sides]
    constraints = dict(
        zip(_distinct([name for name, _ in rows], str), (text for _, text in rows), strict=True)
    )
    maker = {
        "name": "Planner",
        "controls": names,
        "maximize" if model.maximize else "minimize": {
            name: _sum(goal.terms(), names) for name, goal in goals.items()
        },
    }
    return {"variables": variables, "decision_makers": [maker], "constraints": constraints}


def _formula_name(name: str) -> str:
    return as_name(name) + "_" * (name.lower() in SHAPES)


def _from_dialect(model: LpText) -> dict[str, Any]:
    names, index = (
        _distinct(list(model.bounds), _formula_name),
        {name: at for at, name in enumerate(model.bounds)},
    )

    def text(terms: Terms) -> str:
        return _sum(((tuple(index[name] for name in key), value) for key, value in terms.items()), names)

    variables = {
        name: {
            "min": low,
            "max": high,
            "integer": written in model.whole,
            "label": written * (name != written),
        }
        for name, (written, (low, high)) in zip(names, model.bounds.items(), strict=True)
    }
    maker: dict[str, Any] = {"name": "Planner", "controls": names}
    ranks, settings = sorted({goal.priority for goal in model.goals}, reverse=True), {}
    for name, goal in zip(_distinct([goal.name for goal in model.goals], str), model.goals, strict=True):
        maker.setdefault("maximize" if goal.maximize else "minimize", {})[name] = text(goal.terms)
        priority = 1 + ranks.index(goal.priority) if len(ranks) > 1 else None
        settings[name] = {"priority": priority, "weight": None if goal.weight == 1 else goal.weight}
    rows = [
        f"{text({key: value for key, value in body.items() if key})} {sense} {exact(-body.get((), 0.0))}"
        for _, body, sense in model.rows
    ]
    constraints = dict(zip(_distinct([name for name, _, _ in model.rows], str), rows, strict=True))
    return {
        "variables": variables,
        "decision_makers": [maker],
        "constraints": constraints,
        "preferences": {"goals": settings},
    }


def _refuse_sections(text: str) -> None:
    """Names what an MPS file holds that cannot be used, where HiGHS only says that it failed."""
    if found := re.search(
        r"(?m)^(SOS|SETS|INDICATORS|QCMATRIX|CSECTION|GENCONS|PWLOBJ)\b|^ +(S[CI]) +\S+ +\S+ +[-+.\d]", text
    ):
        raise InputError(
            f"{quote(found[1]) if found[1] else 'a semi-continuous variable'} is not supported",
            "Restate it with linear constraints and 0-1 variables.",
            f"line {text.count(chr(10), 0, found.start()) + 1}",
        )


def _below_negative_uppers(region: Region, text: str, notes: list[str]) -> Region:
    """By an old custom of MPS, a negative upper bound with no lower one frees the variable below."""
    is_odd = (region.upper < 0) & (region.lower == 0)
    stated = set(re.findall(r"(?m)^ *L[OI] +(?:\S+ +)?(\S+) +\S+ *$", text)) if is_odd.any() else set()
    freed = [at for at in np.flatnonzero(is_odd) if region.names[at] not in stated]
    if not freed:
        return region
    named = listing(quote(region.names[at]) for at in freed)
    notes.append(f"{named} has a negative upper bound and no lower one, so it was given no lower bound.")
    return replace(region, lower=np.where(np.isin(np.arange(region.size), freed), -math.inf, region.lower))


def _with_goals(text: str, suffix: str, notes: list[str]) -> tuple[FileModel, dict[str, Quadratic]]:
    if suffix != ".mps":
        model = read_model(text, suffix)
        return model, {"objective": model.objective}
    stated = read_objectives(text, notes)
    model = read_model(stated.text, suffix)
    region, goals = _below_negative_uppers(model.region, text, notes), dict[str, Quadratic]()
    rows = {name: at for at, name in enumerate(region.row_names)}
    for name in stated.goals[1:]:
        goal = Quadratic.of(0.0 - region.row_lower[rows[name]], region.matrix[[rows[name]]].toarray()[0])
        goals |= {name: goal} if goal.degree else {}
    if goals:
        notes.append(f"Each of the file's {1 + len(goals)} objectives (N rows) is a goal.")
    free = {*stated.goals, *stated.unused}
    region = region.with_rows([at for at, name in enumerate(region.row_names) if name not in free])
    first = {stated.goals[0] if goals else "objective": model.objective}
    return FileModel(region, model.objective, stated.maximize), first | goals


def _require_faithful(model: FileModel, text: str, suffix: str, original: Region) -> None:
    remedy = "Nothing was written. Bring its numbers closer to 1, or use .toml or .xlsx."
    try:
        copy = _with_goals(text, suffix, [])[0]
    except InputError as error:
        raise InputError(f"the {suffix} file could not be read back ({error.cause})", remedy) from None
    names = {"variable": original.names, "constraint": original.row_names}
    lost = [
        f"{kind} {quote(names[kind][at])}" if kind in names else "the goal"
        for kind, at in crisp_differences(model.region, model.objective, copy.region, copy.objective)
    ]
    if lost := lost + ["the goal's direction"] * (copy.maximize != model.maximize):
        raise InputError(f"a {suffix} file would not keep {listing(dict.fromkeys(lost), 4)}", remedy)


def write_lp(problem: Problem, suffix: str, notes: list[str]) -> bytes:
    """These formats hold one objective and no ratios: the first goal that is a polynomial."""
    if problem.soft_rows:
        notes.append("This format has no tolerances: soft constraints are written as hard ones.")
    if reason := QUADRATIC_GOALS.refusal(class_of(problem)):
        raise OutsideClass(f"a {suffix} file cannot take this model: {reason}", "Use .toml or .xlsx.")
    crisp = cut(as_drawn(problem.preferring(constraints={})))
    region = replace(
        crisp.region,
        names=_distinct(crisp.region.names, _lp_name),
        row_names=_distinct(crisp.region.row_names, _lp_name),
    )
    goal = next(
        (goal for goal in crisp.goals if goal.ratio.denominator.degree == 0 and not goal.is_target), None
    )
    objective = (
        goal.ratio.numerator.multiplied_out() * (1 / goal.ratio.denominator.constant) if goal else Quadratic()
    )
    model = FileModel(region, objective, bool(goal and goal.maximize))
    try:
        text = write_model(model, suffix)
    except OSError:
        raise InputError("the model could not be written in this format", "Use .toml or .xlsx.") from None
    _require_faithful(model, text, suffix, crisp.region)
    chosen = problem.preferences
    if problem.is_fuzzy:
        notes.append(f"This is the crisp model at alpha {chosen.alpha:g}, with the {chosen.reading} reading.")
    if goal is None or len(crisp.goals) > 1:
        held = (
            f"goal {quote(goal.name)} alone"
            if goal
            else "no objective, because every goal is a ratio or a target"
        )
        notes.append(f"This format has no levels or ratios: it holds the constraints and {held}.")
    mark = "\\" if suffix == ".lp" else "*"
    return "".join(f"{mark} {note}\n" for note in notes).encode("ascii", "ignore") + text.encode()


def _sum(terms: Iterable[tuple[tuple[int, ...], float]], names: Sequence[str]) -> str:
    parts = [
        "*".join([exact(value), *(names[at] for at in indices)]).removeprefix("1*")
        for indices, value in terms
    ]
    return " + ".join(parts).replace(" + -1*", " - ").replace(" + -", " - ") or "0"


def _lp_name(name: str) -> str:
    plain = re.sub(r"\W", "_", unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode())[:200]
    return plain if plain[:1].isalpha() and not _LP_WORDS.fullmatch(plain) else f"v_{plain}"


def _distinct(names: Sequence[str], clean: Callable[[str], str]) -> tuple[str, ...]:
    taken: dict[str, int] = {}
    for base in map(clean, names):
        name = base
        while name in taken:
            taken[base] += 1
            name = f"{base}_{taken[base]}"
        taken[name] = 1
    return tuple(taken)
