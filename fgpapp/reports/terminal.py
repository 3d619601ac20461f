"""Results as text for the command line."""

from __future__ import annotations

from collections.abc import Sequence

from fgpapp.text import tables
from fgpapp.text.grids import plan_grids
from fgpapp.text.verdicts import leader_check, published_verdict, who_gave_up_most
from fgpapp.text.wording import binding_text, status_sentence
from fgpcore.analysis import Axis, Entry, Point
from fgpcore.basics import listing
from fgpcore.model import Problem
from fgpcore.steps import DoubtResult, Result


def result_text(problem: Problem, result: Result) -> str:
    setting = f", α = {result.alpha:g}, {problem.preferences.reading} reading" if problem.is_fuzzy else ""
    blocks = [f"{problem.title}\nMethod {result.method}{setting}. {status_sentence(result)}"]
    if result.has_plan:
        blocks += [
            f"{title}\n{tables.as_text(grid)}"
            for title, grid in plan_grids(problem, result.variables).items()
        ]
        shown = [
            tables.plan_table(problem, {"Value": result.variables}, singles_only=True),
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
        *(axis.title_in(problem) for axis in axes),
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
        + "".join(f"\n\n{DoubtResult.of(doubt).text}" for doubt in problem.doubts)
    )
