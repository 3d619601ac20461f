"""Results as text for the command line."""

from __future__ import annotations

from collections.abc import Sequence

from fgpapp.text import checked, reasons, tables
from fgpapp.text.grids import plan_grids, quantity_grids
from fgpapp.text.sweeps import axis_title
from fgpapp.text.verdicts import leader_check, published_verdict, who_gave_up_most
from fgpapp.text.wording import binding_text, status_sentence
from fgpcore import analysis
from fgpcore.analysis import Axis, Checked, Entry, FrontierPoint, Point, Side, Worth, breakdown
from fgpcore.basics import InputError, listing
from fgpcore.model import Problem
from fgpcore.steps import DoubtResult, Result

_MOST_ZEROS = 3
_MOST_SWEPT = 6
_MOST_BROKEN = 40


def result_text(problem: Problem, result: Result) -> str:
    setting = f", α = {result.alpha:g}, {problem.preferences.reading} reading" if problem.is_fuzzy else ""
    blocks = [f"{problem.title}\nMethod {result.method}{setting}. {status_sentence(result)}"]
    if result.has_plan:
        grids = [
            *plan_grids(problem, result.variables).items(),
            *quantity_grids(problem, result.quantities).items(),
        ]
        blocks += [f"{title}\n{tables.as_text(grid)}" for title, grid in grids]
        shown = [
            tables.plan_table(problem, {"Value": result.variables}, singles_only=True),
            tables.quantity_table(problem, result, singles_only=True),
            tables.goal_table(problem, result),
            tables.decision_table(problem, result),
            tables.soft_table(problem, result),
        ]
        blocks += [tables.as_text(table) for table in shown if len(table) > 1]
        least = tables.least_satisfactions(result)
        lowest = f"{result.min_satisfaction:.4f}"
        if len(least) > 1:
            lowest += f" of a goal, and {least['Least satisfaction']:.4f} of a tolerance"
        summary = [f"Least satisfaction {lowest}; distance from the ideal {result.distance:.4f}."]
        binding = binding_text(problem, result, 20)
        summary += [f"Binding constraints: {binding}."] * bool(binding)
        if filled := reasons.filled_text(problem, result, 20):
            summary.append(f"No further whole unit fits in: {filled}.")
        blocks.append(
            "\n".join(
                [
                    *summary,
                    *who_gave_up_most(problem, result),
                    *(check.text for check in leader_check(problem, result)),
                ]
            )
        )
    return "\n\n".join(filter(None, [*blocks, "\n".join(result.messages)]))


def checked_text(problem: Problem, own: Checked) -> str:
    if not own.variables:
        return result_text(problem, own)
    broken = [f"  {text}" for text in own.broken_in_words.values()]
    if len(broken) > _MOST_BROKEN:
        broken[_MOST_BROKEN:] = [f"  And {len(broken) - _MOST_BROKEN:,} more, which --json lists."]
    others = {"Better for all": own.better.values} if own.better else {}
    blocks = [
        "\n".join([problem.title, checked.verdict(own), *broken]),
        tables.as_text(checked.goals_table(problem, own, others)),
        checked.chosen_sentence(problem, own),
        checked.better_sentence(problem, own) + (" --json has it." if own.better else ""),
        "\n".join(own.messages),
    ]
    return "\n\n".join(filter(None, blocks))


def explanation_text(problem: Problem, result: Result, goals: Sequence[str]) -> str:
    if not result.has_plan:
        return result_text(problem, result)
    blocks = [
        f"{problem.title}\n{status_sentence(result)}",
        tables.as_text(tables.goal_table(problem, result)),
    ]
    worths: list[Worth] = []
    for goal in goals:
        likely = ", with the likely numbers" * problem.goals[goal].is_fuzzy
        blocks.append(f"{problem.goal_title(goal)} ({problem.goals[goal].owner.name})")
        (term, value), *terms = reasons.breakdown_table(problem, breakdown(problem, goal, result.variables))
        blocks.append(tables.as_text([[term, value + likely], *terms]))
        try:
            found = analysis.reasons(problem, result, goal)
            worths += found.dearest
            blocks += _reasons_text(problem, result, goal, found)
        except InputError as error:
            blocks.append(str(error))
    notes = ["Each gain leaves nobody worse off. For every price, add --json."]
    notes += reasons.gain_notes(problem, worths)
    return "\n\n".join([*blocks, "\n".join([*notes, *result.messages])])


def _reasons_text(problem: Problem, result: Result, goal: str, found: analysis.Reasons) -> list[str]:
    lines = [reasons.price_sentence(problem, goal, worth) for worth in found.dearest]
    lines = lines or [reasons.no_gain_sentence(problem, found)]
    lines += reasons.ranking_notes(found)
    for variable in found.zeros[:_MOST_ZEROS]:
        lines.append(reasons.forced_sentence(problem, goal, analysis.forced(problem, result, goal, variable)))
    blocks = ["\n".join(lines)]
    if found.has_coefficient_ranges and (ranges := analysis.coefficient_ranges(problem, result, goal)):
        table = tables.as_text(reasons.coefficient_table(problem, goal, ranges))
        blocks.append(f"The plan stays the best while one coefficient keeps within its range.\n{table}")
    return blocks


def frontier_text(problem: Problem, sides: Sequence[Side], points: Sequence[FrontierPoint]) -> str:
    table = tables.as_text(tables.frontier_table(problem, sides, points))
    note = "Tolerances and minimum satisfactions are set aside. For whole plans, add --csv or --json."
    return f"{problem.title}\nPlans list {listing(problem.variables, 6)}.\n\n{table}\n\n{note}"


def comparison_text(problem: Problem, entries: Sequence[Entry]) -> str:
    results = {entry.method: entry.result for entry in entries if entry.result and entry.result.has_plan}
    blocks = [
        f"{problem.title}\nPlans list {listing(problem.variables, 6)}.",
        tables.as_text(tables.comparison_table(entries)),
    ]
    if results:
        rows = [
            [problem.goal_title(goal), *(result.satisfactions[goal] for result in results.values())]
            for goal in problem.goals
        ]
        blocks.append(tables.as_text([["Satisfaction", *results], *rows]))
    notes = []
    for entry in entries:
        notes += [f"{entry.method} does not apply: {entry.objection}."] if entry.objection else []
        notes += [f"{entry.method}: {message}" for message in (entry.result.messages if entry.result else ())]
        if entry.dominance and entry.dominance.dominated:
            notes.append(
                f"{entry.method} is dominated by the plan {tables.plan_text(entry.dominance.variables)}."
            )
    if (answer := problem.document.published) and answer.method in results:
        notes.append(
            f"Published for {answer.method}: {tables.plan_text(answer.variables)}. "
            f"{published_verdict(problem, results[answer.method])} {answer.note}"
        )
    return "\n\n".join(filter(None, [*blocks, "\n".join(notes)]))


def _swept_totals(problem: Problem, axes: Sequence[Axis], points: Sequence[Point]) -> str:
    names = list(problem.quantities)[:_MOST_SWEPT]
    if not names:
        return ""
    headings = [*(axis_title(axis, problem) for axis in axes), *map(problem.quantity_title, names)]
    rows = [[*point.setting, *map(point.result.quantities.get, names)] for point in points]
    rest = f" (the first {len(names)} of {len(problem.quantities):,})" * (
        len(names) < len(problem.quantities)
    )
    return f"\n\nNamed totals{rest}\n{tables.as_text([headings, *rows])}"


def sweep_text(
    problem: Problem, axes: Sequence[Axis], points: Sequence[Point], baseline: Result | None
) -> str:
    rows = [
        [
            *p.setting,
            p.result.status,
            p.result.min_satisfaction,
            min(p.satisfactions(baseline).values(), default=None) if baseline else None,
            tables.plan_text(p.result.variables),
        ]
        for p in points
    ]
    headings = [
        *(axis_title(axis, problem) for axis in axes),
        "Status",
        "Least (moving)",
        "Least (fixed)",
        "Plan",
    ]
    return (
        f"{problem.title}\nPlans list "
        f"{listing(problem.variables, 6)}.\n\n{tables.as_text([headings, *rows])}\n\n"
        "The least satisfaction is on each row's own limits (moving), and on those of the unswept problem "
        "(fixed).\n"
        "For every goal and variable, add --csv or --json."
        + _swept_totals(problem, axes, points)
        + "".join(f"\n\n{DoubtResult.of(doubt).text}" for doubt in problem.doubts)
    )
