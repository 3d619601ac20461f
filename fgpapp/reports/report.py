"""The record of a study: one self-contained HTML file, or a workbook."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from fgpapp.figures.hierarchy import hierarchy
from fgpapp.figures.region_figure import region_figure
from fgpapp.figures.region_marks import Marks
from fgpapp.figures.result_figures import rounds_figure, satisfaction_figure
from fgpapp.figures.style import Figure
from fgpapp.text import tables
from fgpapp.text.grids import plan_grids
from fgpapp.text.tables import Table
from fgpapp.text.wording import answer_text, binding_text, status_sentence
from fgpcore.analysis.geometry import shape_of
from fgpcore.analysis.verdicts import leader_check, who_gave_up_most
from fgpcore.basics.errors import listing
from fgpcore.basics.numbers import percent, short
from fgpcore.formats.spreadsheets.tables import to_tables
from fgpcore.formats.spreadsheets.workbook_writer import SheetToWrite, write_workbook
from fgpcore.formulas.sets import join_key, split_key
from fgpcore.model.entries import table_entry
from fgpcore.model.problem import Problem
from fgpcore.steps.result import Result

_MOST_PRINTED_ROWS = 300
_MOST_CHARACTERS = 600
_MOST_DRAWN_VARIABLES = 2000


class AnswerLine(NamedTuple):
    maker: str
    accepted: bool
    by: str
    comment: str
    time: str
    origin: str  # empty if the decision maker gave it themselves, in this round


class RoundLine(NamedTuple):
    number: int
    parent: int | None
    time: str
    author: str
    comment: str
    edits: list[str]
    result: Result
    verdicts: list[AnswerLine]


@dataclass(frozen=True)
class Report:
    title: str
    problem: Problem
    result: Result
    rounds: Sequence[RoundLine] = ()
    number: int | None = None  # of the round that is reported
    is_out_of_date: bool = False

    @property
    def agreement(self) -> str:
        line = next((line for line in self.rounds if line.number == self.number), None)
        if line is None:
            return "Solved from a file; nobody has been asked to accept it."
        accepted = [answer.maker for answer in line.verdicts if answer.accepted]
        missing = [maker.name for maker in self.problem.decision_makers if maker.name not in accepted]
        said = (
            f"Round {line.number} is not agreed: it lacks the acceptance of {listing(missing)}."
            if missing
            else f"Round {line.number} was accepted by every decision maker."
        )
        if entered := [answer.maker for answer in line.verdicts if answer.by != answer.maker]:
            said += f" The facilitator entered the answer{'s' * (len(entered) > 1)} of {listing(entered)}."
        return said + " Settings have changed since, so it is out of date." * self.is_out_of_date

    def sections(self) -> dict[str, Table]:
        problem, result, chosen = self.problem, self.result, self.problem.preferences
        summary: Table = [
            ["Item", "Value"],
            ["Problem", problem.title],
            ["Agreement", self.agreement],
            ["Solver status", status_sentence(result)],
            [
                "Method",
                result.method
                + (f", {chosen.aggregate}" if chosen.aggregate else "")
                + f", fairness {chosen.fairness:g}" * (chosen.aggregate == "blend"),
            ],
            ["α", result.alpha],
            ["Reading of fuzzy constraints", chosen.reading if problem.is_fuzzy else "none is fuzzy"],
            ["Least satisfaction", result.min_satisfaction],
            ["Distance from the ideal", result.distance],
            ["Binding constraints", binding_text(problem, result, 30) or "none"],
        ]
        sections = {"Summary": summary}
        if result.has_plan:
            terms: Table = [
                ["Weight", "At least", "Priority", "Satisfaction through"],
                *(
                    [
                        p.weight,
                        p.at_least,
                        p.priority,
                        "; ".join(f"{short(v)}: {percent(s)}" for v, s in goal.points or ()),
                    ]
                    for p, goal in zip(
                        map(problem.goal_preference, result.goals), result.goals.values(), strict=True
                    )
                ),
            ]
            if not any(row[2] or row[3] for row in terms[1:]):
                terms = [row[:2] for row in terms]
            goals = [
                [*row, *more] for row, more in zip(tables.goal_table(problem, result), terms, strict=True)
            ]
            sections |= {
                "Plan": tables.plan_table(problem, {"Value": result.variables}, singles_only=True),
                **{f"Plan: {title}": grid for title, grid in plan_grids(problem, result.variables).items()},
                "Goals": goals,
                "Tolerances": tables.decision_table(problem, result),
                "Soft constraints": tables.soft_table(problem, result),
            }
        sections["Rounds"] = [
            ["Round", "From", "Time", "Solved by", "Changes", "Comment", "Status", "Least satisfaction"],
            *(
                [
                    r.number,
                    r.parent,
                    r.time,
                    r.author,
                    "\n".join(r.edits),
                    r.comment,
                    r.result.status,
                    r.result.min_satisfaction,
                ]
                for r in self.rounds
            ),
        ]
        sections["Acceptances"] = [
            ["Round", "Decision maker", "Answer", "Entered by", "Comment", "Time"],
            *(
                [r.number, a.maker, answer_text(a.accepted, a.origin), a.by, a.comment, a.time]
                for r in self.rounds
                for a in r.verdicts
            ),
        ]
        sections["Problem"] = [["Name", "Kind", "Formula"], *_problem_rows(problem)]
        return {title: table for title, table in sections.items() if len(table) > 1}

    def figures(self) -> dict[str, list[tuple[str, Figure]]]:
        """By the section that they follow, each with its caption."""
        problem, result = self.problem, self.result
        figures: dict[str, list[tuple[str, Figure]]] = {}
        if result.has_plan:
            figures["Goals"] = [
                (
                    "How far each goal gets from its worst value to its best.",
                    satisfaction_figure(problem, result.satisfactions),
                )
            ]
        if result.has_plan and not problem.sets and len(problem.variables) <= _MOST_DRAWN_VARIABLES:
            axes, whole = list(problem.variables)[:2], len(problem.variables) <= 2
            shape = shape_of(problem, axes, marks=[result.variables])[0]
            caption = "The feasible region" + ("." if whole else f", projected on {listing(axes)}.")
            figures["Plan"] = [
                (
                    caption,
                    region_figure(problem, axes, shape, Marks(result=result), contours=whole, height=340),
                )
            ]
        if len(self.rounds) > 1:
            figures["Rounds"] = [
                (
                    "Each decision maker's satisfaction, by round.",
                    rounds_figure(problem, {r.number: r.result for r in self.rounds}),
                )
            ]
        return figures

    def html(self) -> bytes:
        from jinja2 import Environment
        from plotly.offline import get_plotlyjs

        def shown(value: object) -> str:
            if isinstance(value, str):
                return value if len(value) <= _MOST_CHARACTERS else f"{value[:_MOST_CHARACTERS]}…"
            if value is None:
                return ""
            return short(value, 5) if isinstance(value, float) else str(value)

        problem, result = self.problem, self.result
        sentences = (
            [*who_gave_up_most(problem, result), *(c.text for c in leader_check(problem, result))]
            if result.has_plan
            else []
        )
        environment = Environment(autoescape=True)
        environment.filters |= {"shown": shown, "json": json.dumps}
        template = environment.from_string(
            Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8")
        )
        return template.render(
            report=self,
            sections={
                title: table if title.startswith("Plan:") else tables.without_empty_columns(table)
                for title, table in self.sections().items()
            },
            figures=self.figures(),
            sentences=[*sentences, *result.messages],
            hierarchy=hierarchy(problem),
            plotly=get_plotlyjs(),
            most=_MOST_PRINTED_ROWS,
        ).encode()

    def workbook(self) -> bytes:
        sections = self.sections()
        sections["Summary"] += [["Message", message] for message in self.result.messages]
        if self.rounds:
            sections["Round by round"] = tables.side_by_side(
                self.problem, {f"Round {r.number}": r.result for r in self.rounds}
            )
        return write_workbook(
            SheetToWrite(title, "", table[0], table[1:]) for title, table in sections.items()
        )


def _problem_rows(problem: Problem) -> Iterator[list[str]]:
    rows = to_tables(problem)
    verbs = {"maximize": "maximizes", "minimize": "minimizes", "target": "aims at"}
    for row in rows["goals"]:
        yield [
            row["label"] or row["goal"],
            f"{row['decision maker']} {verbs[row['direction']]}",
            row["formula"],
        ]
    for row in rows["constraints"]:
        sets = split_key(row["constraint"])[1] if problem.sets else ()
        title = join_key(row["label"], sets) if row["label"] else row["constraint"]
        yield [title, "constraint", row["formula"] + f", where {row['where']}" * bool(row["where"])]
    for key, entry in problem.document.parameters.items():
        values = table_entry(entry).values
        yield [key, "parameter", values if isinstance(values, str) else "a table"]
    yield from ([row["set"], "set", row["members"]] for row in rows["sets"])
    for row in rows["variables"]:
        low, high = (
            end if isinstance(end, str) else short(end, 8) for end in (row["min"] or 0.0, row["max"])
        )
        span = f"from {low}" + f" to {high}" * (row["max"] is not None)
        yield [
            row["variable"],
            "whole number" if row["integer"] else "variable",
            "0 or 1" if row["binary"] else span,
        ]
