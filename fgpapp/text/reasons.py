"""Prices and breakdowns in plain sentences and tables, in the goals' own units."""

from __future__ import annotations

import math
from collections.abc import Sequence

from fgpapp.text.tables import Table
from fgpapp.text.wording import binding_text, goal_with_unit
from fgpcore.analysis import (
    TOP,
    Breakdown,
    Forced,
    Limit,
    Reasons,
    Term,
    Worth,
    full_constraints,
    has_whole_numbers,
    whole_number_note,
)
from fgpcore.basics import listing, round_down, short, tolerances, with_unit, without_round_off
from fgpcore.formulas import members_of
from fgpcore.model import Problem, owner_of
from fgpcore.steps import Result

_DIGITS = 3
_MOST_TERMS = 10
_BOUNDS = {
    "min": "the lower bound on {}",
    "max": "the upper bound on {}",
    "total_min": "the least total of {}",
    "total_max": "the greatest total of {}",
}


def limit_title(problem: Problem, limit: Limit) -> str:
    if limit.kind == "constraint":
        title = problem.constraint_title(limit.name)
        if title == limit.name and (family := problem.layout.rows.family_of(title)):
            title = " · ".join([family.name.replace("_", " "), *members_of(title)])
        return f"“{title}”" if ":" in title else title
    title = problem.variable_title(limit.name)
    if limit.kind == "bound":
        return _BOUNDS[limit.key].format(title)
    owner = owner_of(problem, ("decisions", limit.name, limit.key))
    way = "fall" if limit.key.startswith("below") else "rise"
    return f"the room that {owner} gives {title} to {way}" if owner else f"the room for {title} to {way}"


def amount_of(problem: Problem, limit: Limit, amount: float) -> str:
    """In the limit's own unit. A share is counted in percentage points."""
    if limit.key.endswith("_share"):
        amount *= 100
        return f"{short(amount, _DIGITS)} point{'s' * (amount != 1)}"
    if limit.kind == "constraint":
        unit = problem.layout.by_row[limit.name].statement.unit
    else:
        unit = problem.variables[problem.layout.variables.elements(limit.name)[0]].unit
    return with_unit(amount, unit or f"unit{'s' * (amount != 1)}", _DIGITS)


def in_goal_unit(problem: Problem, goal: str, amount: float) -> str:
    return with_unit(amount, problem.goals[goal].statement.unit, _DIGITS)


def price_sentence(problem: Problem, goal: str, worth: Worth) -> str:
    """“One more unit of water could give Farmers $415, for up to 22 units. One less costs $576.”"""
    objective, one = problem.goals[goal], worth.step or worth.limit.unit
    looser, limit = "more" if worth.direction > 0 else "less", limit_title(problem, worth.limit)
    step = amount_of(problem, worth.limit, one)
    step = (
        f"One more {step[2:]}" if step in ("1 unit", "1 point") and looser == "more" else f"{step} {looser}"
    )
    whole = worth.whole and worth.whole.gain
    gain = in_goal_unit(problem, goal, whole or worth.gain * one)
    if len(problem.goals_of(objective.owner.name)) > 1 or not objective.statement.unit:
        gain += f" in {problem.goal_title(goal)}"
    gives = f"could {'save' if objective.direction == 'minimize' else 'give'} {objective.owner.name} {gain}"
    if worth.step:
        return f"{step} of {limit} {gives}."
    if whole:
        text = f"{step} of {limit} {gives}"
    elif worth.reach == math.inf:
        text = f"{step} of {limit} {gives}, without end"
    elif worth.reach and _is_a_unit(worth, worth.reach):
        text = f"{step} of {limit} {gives}, for up to {_how_far(problem, worth, worth.reach)}"
    else:
        text = f"A little {looser} of {limit} {gives} {_rate(problem, worth, worth.reach)}"
    return f"{text}. {_loss_sentence(problem, goal, worth)}."


def no_gain_sentence(problem: Problem, found: Reasons) -> str:
    """For a goal with no limit that gains. It claims no more than was shown."""
    if found.has_unpriced and problem.is_large and has_whole_numbers(problem):
        return "With whole numbers, a model this large cannot be priced. Loosening a limit may still help."
    if found.has_unpriced or not found.is_sure:
        return "No price was found for this goal. Loosening a limit may still help it."
    if found.is_by_steps:
        return (
            "Loosening any one full limit by one unit would gain this goal nothing, unless someone else "
            "gave way. A larger step might."
        )
    return "Loosening any one limit would gain this goal nothing, unless someone else gave way."


def filled_text(problem: Problem, result: Result, most: int) -> str:
    """Name the constraints that have some room left, but too little for another whole unit."""
    names = full_constraints(problem, result)[len(result.binding) :]
    return binding_text(problem, result.model_copy(update={"binding": names}), most)


def ranking_notes(found: Reasons) -> list[str]:
    """Return what a ranking may have missed."""
    if not found.dearest:
        return []
    notes = ["So many limits bind that a dearer one may have been passed over."] * (not found.is_sure)
    return notes or ["Some full limits could not be priced, and may help too."] * found.has_unpriced


def gain_notes(problem: Problem, worths: Sequence[Worth]) -> list[str]:
    """Return what to bear in mind about the sentences of these worths."""
    if not worths:
        return []
    notes = ["The model is nonlinear, so each gain holds only for the step named."] * problem.is_nonlinear
    if not (has_whole_numbers(problem) and any(worth.step for worth in worths)):
        return notes + whole_number_note(problem)
    notes.append("Whole numbers gain in jumps, so twice the step need not give twice the gain.")
    if not all(worth.step for worth in worths):
        notes.append("Where tightening is priced too, whole numbers stay as they are in this plan.")
    return notes


def _is_a_unit(worth: Worth, reach: float) -> bool:
    return reach >= worth.limit.unit * (1 - tolerances.SETTLED_LOCAL)


def _how_far(problem: Problem, worth: Worth, reach: float) -> str:
    return amount_of(problem, worth.limit, round_down(reach, 2))


def _rate(problem: Problem, worth: Worth, reach: float | None) -> str:
    unit = amount_of(problem, worth.limit, worth.limit.unit).removeprefix("1 ").removeprefix("× ")
    return (
        f"per {unit}, for the first {_how_far(problem, worth, reach)}" if reach else f"per {unit}, at first"
    )


def _loss_sentence(problem: Problem, goal: str, worth: Worth) -> str:
    tighter = "less" if worth.direction > 0 else "more"
    loss = worth.whole.loss if worth.whole else worth.loss and worth.loss * worth.limit.unit
    if loss is None:
        has_others = len(problem.goals) > 1 or problem.preferences.decisions or problem.soft_rows
        return f"One {tighter} leaves no plan{' that is as good for the others' if has_others else ''}"
    costs = f"{tighter} costs {in_goal_unit(problem, goal, without_round_off(loss, worth.gain))}"
    if worth.whole or (worth.loss_reach and _is_a_unit(worth, worth.loss_reach)):
        return f"One {costs}"
    return f"A little {costs} {_rate(problem, worth, worth.loss_reach)}"


def leading(problem: Problem, goal: str, dearest: Sequence[Worth], most: int = 3) -> list[tuple[Worth, str]]:
    """The first few with their sentences. Those of one family that are worth the same count as one."""
    groups: dict[tuple[str, str, str, float | None], list[Worth]] = {}
    for worth in dearest:
        family = worth.limit.name.partition("[")[0]
        groups.setdefault((family, worth.limit.key, short(worth.gain, _DIGITS), worth.step), []).append(worth)
    lines = []
    for first, *others in list(groups.values())[:most]:
        members = listing((" · ".join(members_of(worth.limit.name)) for worth in others), 3)
        alike = f" {'Others are' if others[1:] else 'Another is'} worth as much: {members}." if others else ""
        lines.append((first, price_sentence(problem, goal, first) + alike))
    return lines


def ranked_count(problem: Problem) -> int:
    """How many limits to rank, so that a few different ones lead."""
    return TOP if problem.is_large else 4 * TOP


def forced_sentence(problem: Problem, goal: str, forced: Forced) -> str:
    title, objective = problem.variable_title(forced.variable), problem.goals[goal]
    one = f"Forcing {amount_of(problem, Limit('bound', forced.variable), 1)} of {title}"
    if forced.cost is None:
        return f"{one} breaks a limit, or leaves someone other than this goal worse off."
    if forced.cost < 0:
        return f"{one} would gain {objective.owner.name} {in_goal_unit(problem, goal, -forced.cost)}."
    if forced.cost == 0:
        return f"{one} costs nothing: another plan is just as good, and has it."
    text = f"{one} would cost {objective.owner.name} {in_goal_unit(problem, goal, forced.cost)}."
    if without_round_off(forced.own, forced.cost):
        verb = "brings" if forced.own > 0 else "costs"
        text += f" By itself it {verb} {in_goal_unit(problem, goal, abs(forced.own))}."
    titles = [
        f"{_reason_title(problem, name)} ({in_goal_unit(problem, goal, amount)})"
        for name, amount in forced.reasons
        if name not in problem.layout.hidden and without_round_off(amount, forced.cost)
    ]
    return f"{text} It draws on {listing(titles)}." if titles else text


def _reason_title(problem: Problem, name: str) -> str:
    if name in problem.layout.by_row:
        return problem.constraint_title(name)
    if name in problem.goals:
        return f"what must be made good to {problem.goal_title(name)}"
    return f"the room for {problem.variable_title(name)}"


def sets_in(parts: Breakdown) -> list[str]:
    return list(dict.fromkeys(name for term in (*parts.terms, *parts.divisor) for name in term.by_member))


def breakdown_table(problem: Problem, parts: Breakdown, by: str | None = None) -> Table:
    """A row for each term; or with `by`, a column for each term and a row for each member."""
    lines = _lines(parts.terms, "Total" if not parts.divisor else "Together")
    lines += [line.model_copy(update={"text": f"Divided by {line.text}"}) for line in _divisor(parts.divisor)]
    if by is None:
        return [["Term", "In the plan"], *([_heading(line, by), line.value] for line in lines)]
    columns = [line for line in lines if by in line.by_member]
    rows = zip(problem.sets.members[by], *(line.by_member[by] for line in columns), strict=True)
    return [
        [by, *(_heading(line, by) for line in columns)],
        *map(list, rows),
        [
            "Expected" if all(by in line.mean_over for line in columns) else "All",
            *(line.value for line in columns),
        ],
    ]


def _heading(line: Term, by: str | None) -> str:
    return line.text + ", expected" * bool(set(line.mean_over) - {by})


def _lines(terms: Sequence[Term], total: str) -> list[Term]:
    if len(terms) <= _MOST_TERMS:
        return [*terms, _added(terms, total)] if len(terms) > 1 else list(terms)
    ordered = sorted(terms, key=lambda term: -abs(term.value))
    rest = ordered[_MOST_TERMS - 1 :]
    return [*ordered[: _MOST_TERMS - 1], _added(rest, f"{len(rest):,} smaller terms"), _added(terms, total)]


def _divisor(terms: Sequence[Term]) -> list[Term]:
    text = " + ".join(term.text for term in terms) if len(terms) <= 3 else f"{len(terms):,} terms"
    return [_added(terms, text)] if terms else []


def _added(terms: Sequence[Term], text: str) -> Term:
    shared = [name for name in terms[0].by_member if all(name in term.by_member for term in terms)]
    means = [name for name in terms[0].mean_over if all(name in term.mean_over for term in terms)]
    shared = [name for name in shared if name in means or not any(name in term.mean_over for term in terms)]
    by_member = {
        name: [math.fsum(values) for values in zip(*(term.by_member[name] for term in terms), strict=True)]
        for name in shared
    }
    return Term(
        text=text, value=math.fsum(term.value for term in terms), by_member=by_member, mean_over=means
    )


def coefficient_table(
    problem: Problem, goal: str, ranges: Sequence[tuple[str, float, float, float]]
) -> Table:
    def end(value: float) -> float | str:
        return value if math.isfinite(value) else "no end"

    rows = ([problem.variable_title(name), end(low), now, end(high)] for name, now, low, high in ranges)
    return [["Decision", "From", f"In {goal_with_unit(problem, goal)}", "To"], *rows]
