"""The working of a solve as numbered steps. Every number is read from the run itself."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

from fgpapp.reports.stage_models import goal_model, membership_symbol
from fgpapp.text import typeset
from fgpapp.text.placed_numbers import fuzzy_numbers
from fgpapp.text.typeset import aligned, name, number, point, words
from fgpapp.text.wording import goal_with_unit, status_sentence
from fgpcore.basics import short
from fgpcore.crisp import READINGS, Vector
from fgpcore.methods import METHODS, Solved
from fgpcore.model import Problem
from fgpcore.steps import FuzzyGoal, Record, Rewriting, Run, Stage, named

T = TypeVar("T")
_MOST_GOALS = 12
_SMOOTH = {
    "exponential": r"\dfrac{e^{st} - 1}{e^{s} - 1}",
    "hyperbolic": r"\dfrac{1}{2} + \dfrac{\tanh(s(t - 1/2))}{2 \tanh(s/2)}",
}
_EXPECTED = (
    "Its ends are those of the cuts, averaged over α. A goal takes its middle. A constraint takes the point "
    "that lies α of the way towards its unfavourable end."
)
_REWRITINGS = {
    "taylor": (
        "Replace each membership by its tangent",
        "A first-order Taylor series is linear, and exact only at the point where it is taken.",
    ),
    "product": (
        "Clear the denominators",
        "Multiplying μ + d ≥ 1 by the goal's denominator gives a linear row, with D for the shortfall times "
        "the denominator.",
    ),
    "product-taylor": (
        "Clear the denominators, then take tangents",
        "Multiplying μ + d ≥ 1 by the denominator leaves a quadratic, which is linearised at the goal's "
        "optimum.",
    ),
    "homogeneous": (
        "Substitute y = t·x",
        "Each goal becomes t² N(y/t), a quadratic with no ratio, and gets new limits over the transformed "
        "region.",
    ),
}


class WorkingStep(Record):
    title: str
    text: str
    displays: list[str] = []  # LaTeX
    table: list[list[str]] = []  # the first row is the headings


def working(problem: Problem, solved: Solved) -> list[WorkingStep]:
    """The steps from the problem as written to the plan, or to why there is none."""
    run, result = solved.run, solved.result
    steps = [
        WorkingStep(
            title="State the problem",
            text=f"Method: {METHODS[result.method].title}. {METHODS[result.method].summary}",
            displays=[display for _, display in typeset.model(problem)],
        )
    ]
    if run is not None:
        steps += [*_cut(run), *_limits(run), *_stages(run)]
    if not result.has_plan:
        return [*steps, WorkingStep(title="No plan", text=" ".join(result.messages))]
    rows = [
        [goal_with_unit(problem, goal), short(g.value, 5), short(g.satisfaction)]
        for goal, g in _few(list(result.goals.items()))
    ]
    assert run is not None
    return [
        *steps,
        WorkingStep(
            title="Measure the plan on the true goals",
            text=" ".join(
                [
                    f"The least satisfaction is {short(result.min_satisfaction)}, and the distance from "
                    f"full satisfaction is {short(result.distance)}.",
                    status_sentence(result),
                    *result.messages,
                    _left_out(run),
                ]
            ),
            displays=[f"{typeset.variables(run.problem.variables)} = {_plan(run, run.stages[-1].answer.x)}"],
            table=[["Goal", "Value", "Satisfaction"], *rows],
        ),
    ]


def _plan(run: Run, x: Vector) -> str:
    return point(named(run.problem, run.region, x).values())


def _few(items: Sequence[T]) -> Sequence[T]:
    return items[:_MOST_GOALS]


def _left_out(run: Run) -> str:
    return (
        f"The first {_MOST_GOALS} of {len(run.goals)} goals are shown."
        if len(run.goals) > _MOST_GOALS
        else ""
    )


def _cut(run: Run) -> Iterator[WorkingStep]:
    problem, chosen = run.problem, run.problem.preferences
    if not problem.is_fuzzy:
        return
    numbers, is_expected = fuzzy_numbers(problem), chosen.reading == "expected"
    rows = [
        (words(entry.label), rf"{words(entry.number)} \;\to\; [{number(cut.low)},\ {number(cut.high)}]")
        for entry in numbers[: typeset.MOST_LINES]
        if (cut := entry.number.cut(0.5 if is_expected else chosen.alpha))
    ]
    yield WorkingStep(
        title="Take each fuzzy number's expected interval"
        if is_expected
        else f"Cut each fuzzy number at α = {chosen.alpha:g}",
        text=_EXPECTED
        if is_expected
        else "The cut keeps the values whose plausibility is α or more, which is an interval.",
        displays=[aligned(rows + typeset.more(len(numbers) - len(rows), "numbers"))],
    )
    if run.region.row_names and (problem.layout.has_fuzzy_rows or not problem.sets):
        yield WorkingStep(
            title="Write the crisp constraints",
            text=f"The reading is {chosen.reading}. {READINGS[chosen.reading].summary}"
            + " Each family's first row is shown." * bool(problem.sets),
            displays=[aligned(typeset.crisp_rows(problem))],
        )
    if split := [goal for goal in run.goals if problem.goals[goal.name].is_fuzzy and not is_expected]:
        yield WorkingStep(
            title="Split each fuzzy objective into three goals",
            text=(
                "Low is the low numerator over the high denominator, likely takes the likely values, and "
                f"high is the reverse of low. {_left_out(run)}"
            ),
            displays=[
                aligned(
                    [
                        (name(run.problem.goal_title(goal.name)), typeset.ratio(goal.ratio, run.region))
                        for goal in _few(split)
                    ]
                )
            ],
        )


def _limits(run: Run) -> Iterator[WorkingStep]:
    goals = _few(run.goals)
    rows = [
        (
            name(run.problem.goal_title(goal.name)),
            rf"{_range(run, goal)}, \quad {words('best at')}\ {_plan(run, goal.optimum)}",
        )
        for goal in goals
    ]
    proof = "These are global extremes." if run.optima.proven else "Not all of these were proven."
    yield WorkingStep(
        title="Find each goal's range, alone",
        text=f"Every denominator was proven to keep one sign. {proof} {_left_out(run)}",
        displays=[f"x = {typeset.variables(run.problem.variables)}", aligned(rows)],
    )
    table = [
        [run.problem.goal_title(goal.name), *(short(value) for value in values[:_MOST_GOALS])]
        for goal, values in zip(goals, run.optima.payoff, strict=False)
    ]
    yield WorkingStep(
        title="Fill the payoff table",
        text=f"Each row takes one goal's optimum, and gives every goal's value there. {_left_out(run)}",
        table=[["Optimum of", *(run.problem.goal_title(goal.name) for goal in goals)], *table],
    )
    rows = [(membership_symbol(run.problem.goal_title(goal.name)), _membership(run, goal)) for goal in goals]
    yield WorkingStep(
        title="Turn each goal into a satisfaction",
        text=(
            "The membership function μ rises in a straight line from 0 at the worst value to 1 at the "
            "best, and is clipped "
            f"there{', unless it is given another shape' * any(g.points or g.smooth for g in goals)}. "
            f"{_left_out(run)}"
        ),
        displays=[aligned(rows)],
    )
    if rooms := run.problem.soft_rows:
        rows = [
            (
                membership_symbol(run.problem.constraint_title(m.name)),
                rf"= 1 - \dfrac{{{words('broken by')}}}{{{number(rooms[m.name].tolerance or 0.0)}}}",
            )
            for m in _few(run.soft)
        ]
        yield WorkingStep(
            title="Turn each soft constraint into a satisfaction",
            text="It is 1 while the constraint holds, and 0 once it is broken by its whole tolerance. The "
            "ranges above allow that much.",
            displays=[aligned(rows + typeset.more(len(run.soft) - len(rows), "constraints"))],
        )


def _range(run: Run, goal: FuzzyGoal) -> str:
    """An end that is neither proven nor in use is left out."""
    entry = goal.range
    ends = [
        number(value) if outcome.proven or is_needed else ""
        for value, outcome, is_needed in (
            (entry.worst, entry.bottom, entry.needs_bottom),
            (entry.best, entry.top, entry.needs_top),
        )
    ]
    low, high = ends if entry.goal.maximize else ends[::-1]
    return r" \le ".join(filter(None, [low, name(run.problem.goal_title(goal.name)), high]))


def _membership(run: Run, goal: FuzzyGoal) -> str:
    if goal.points:
        return rf"{words('runs straight through')}\ " + r",\ ".join(map(point, goal.points))
    if goal.is_held:
        return rf"= 1 \quad {words(f'(held at {short(goal.best)})')}"
    reached = typeset.terms([(name(run.problem.goal_title(goal.name)), 1), ("", -goal.worst)])
    whole = typeset.terms([("", goal.best), ("", -goal.worst)])
    straight = rf"\dfrac{{{reached}}}{{{whole}}}"
    if goal.smooth:
        steepness = number(goal.smooth.steepness)
        return rf"= {_SMOOTH[goal.smooth.name]}, \quad s = {steepness}, \quad t = {straight}"
    return f"= {straight}"


def _stages(run: Run) -> Iterator[WorkingStep]:
    shown: set[tuple[str, str]] = set()
    for stage in sorted([*run.stages, *run.discarded], key=lambda stage: (stage.level, stage.label)):
        fresh = [entry for entry in stage.rewritings if (entry.goal.name, entry.function.key) not in shown]
        shown |= {(entry.goal.name, entry.function.key) for entry in fresh}
        subject = stage.label or (f"Level {stage.level}" if len(run.stages) > 1 else "All goals")
        if fresh:
            title, text = _REWRITINGS[fresh[0].kind]
            rows = [row for entry in _few(fresh) for row in _rewritten(run, entry, stage)]
            title = f"{subject}: {title[0].lower()}{title[1:]}" if len(run.stages) > 1 else title
            yield WorkingStep(
                title=title,
                text=text,
                displays=[aligned(rows + typeset.more(len(fresh) - _MOST_GOALS, "goals"))],
            )
        text, display = goal_model(run, stage)
        yield WorkingStep(title=f"{subject}: the goal model", text=text, displays=[display])
        yield _solution(run, stage, subject)


def _rewritten(run: Run, entry: Rewriting, stage: Stage) -> list[tuple[str, str]]:
    body, goal = (
        typeset.quadratic(entry.function, stage.model.region),
        run.problem.goal_title(entry.goal.name),
    )
    if entry.limits is not None:
        return [
            (name(goal), body),
            ("", words(f"best {short(entry.limits[0], 5)}, worst {short(entry.limits[1], 5)}")),
        ]
    where = "" if entry.about is None else rf" \quad {words('at')}\ {_plan(run, entry.about)}"
    if entry.kind == "taylor":
        return [(membership_symbol(goal), rf"\approx {body}{where}")]
    return [(name(goal), rf"{body} + D_{{{name(goal)}}} \ge 0{where}")]


def _solution(run: Run, stage: Stage, subject: str) -> WorkingStep:
    displays = [f"{typeset.variables(run.problem.variables)} = {_plan(run, stage.answer.x)}"]
    if stage.transformed is not None:
        displays.insert(0, f"{typeset.variables(stage.model.region.names)} = {point(stage.transformed)}")
    gap = f" (gap {short(stage.answer.gap, 2)})" if 0 < stage.answer.gap < math.inf else ""
    text = (
        f"This solves the model{gap}."
        if stage.answer.proven
        else f"This is the best solution found so far{gap}."
    )
    if stage.answer.route:
        text += f" Its route: {' → '.join(stage.answer.route)}."
    if any(stage is other for other in run.discarded):
        text += f" Its true distance is {short(run.distance(stage.answer.x))}, and it is not the one kept."
    rows = [
        [
            goal_with_unit(run.problem, g.name),
            short(g.ratio(stage.answer.x), 5),
            short(g.satisfaction(stage.answer.x)),
        ]
        for g in _few(run.goals_down_to(stage.level))
    ]
    return WorkingStep(
        title=f"{subject}: the solution",
        text=text,
        displays=displays,
        table=[["Goal", "Value", "Satisfaction"], *rows],
    )
