"""The record of a study: one self-contained HTML file, or a workbook."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fgpapp.figures.region.figure import region_figure
from fgpapp.figures.region.geometry import has_curved_edges, shape_of
from fgpapp.figures.region.marks import Marks
from fgpapp.figures.result_figures import rounds_figure, satisfaction_figure
from fgpapp.figures.style import Figure
from fgpapp.reports.first_page import (
    MOST_GOALS,
    FirstPage,
    decision_sentence,
    full_limits,
    is_short,
    outcomes,
    rough_numbers,
)
from fgpapp.reports.printed import html_page, printed
from fgpapp.reports.report_sheet import ReportSheet
from fgpapp.text import tables
from fgpapp.text.cautions import idle_levels, made_up_bounds, not_used, overdrawn, pins_text
from fgpapp.text.checked import Compared, baseline_table
from fgpapp.text.comparing import Yardsticks, values_text
from fgpapp.text.grids import plan_grids, quantity_grids
from fgpapp.text.neutral import gave_up_most_cell
from fgpapp.text.reasons import filled_text, gain_notes, leading, ranked_count
from fgpapp.text.tables import Table
from fgpapp.text.verdicts import leader_check, who_gave_up_most
from fgpapp.text.wording import AGGREGATES, LIMITS, answer_text, binding_text, status_sentence
from fgpcore import __version__
from fgpcore.analysis import constraint_risks, reasons
from fgpcore.basics import InputError, listing, percent, short
from fgpcore.crisp import READINGS
from fgpcore.formats import to_tables, write_workbook
from fgpcore.formulas import join_key, split_key
from fgpcore.methods import method_of
from fgpcore.model import Change, Problem, table_entry
from fgpcore.solvers import Budget
from fgpcore.steps import DoubtResult, Result

_MOST_IN_A_SENTENCE = 6
_MOST_LIMITS = 3
_PRICING_SECONDS = 5.0
_MOST_PRINTED_ROWS = 12  # of a table with a row for each constraint
_STAMP = ["Report made with", f"FGP Planner {__version__}"]
_METHOD = "How it was worked out"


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
    brings_new_data: bool = False


@dataclass(frozen=True)
class Report:
    title: str
    problem: Problem
    result: Result
    rounds: Sequence[RoundLine] = ()
    number: int | None = None  # of the round that is reported
    is_out_of_date: bool = False
    made_up: Sequence[Change] = ()
    baseline: Compared | None = None
    later_comments: Sequence[tuple[str, str, str]] = ()  # when, by whom and what, since the last round

    @property
    def decision(self) -> str:
        return decision_sentence(self.problem, self.result)

    @property
    def conditions(self) -> list[str]:
        """What the decision makers said with their answers to this round."""
        line = next((line for line in self.rounds if line.number == self.number), None)
        latest = {answer.maker: answer for answer in (line.verdicts if line else ())}.values()
        return [
            f"{own.maker} {answer_text(own.accepted, '')}: “{own.comment}”" for own in latest if own.comment
        ]

    @cached_property
    def dearest_limits(self) -> list[str]:
        """For the highest goal that any single limit holds back."""
        problem, budget = self.problem, Budget.of(_PRICING_SECONDS)
        for goal in problem.goals if self.result.has_plan else ():
            with suppress(InputError):
                if dearest := reasons(
                    problem,
                    self.result,
                    goal,
                    _MOST_LIMITS if problem.is_large else ranked_count(problem),
                    budget,
                ).dearest:
                    worths, (*others, last) = zip(*leading(problem, goal, dearest, _MOST_LIMITS), strict=True)
                    needs_notes = problem.is_nonlinear or any(worth.step for worth in worths)
                    return [*others, " ".join([last, *gain_notes(problem, worths) * needs_notes])]
            if budget.seconds == 0:
                break
        return []

    @cached_property
    def cautions(self) -> list[str]:
        problem, plan = self.problem, self.result.variables
        if not self.result.has_plan:
            return self.result.messages
        cautions = [
            *problem.document.unconfirmed.values(),
            pins_text(problem),
            made_up_bounds(problem, plan, self.made_up),
            overdrawn(problem, plan),
            idle_levels(problem),
            not_used(problem),
        ]
        return [*(DoubtResult.of(doubt).text for doubt in problem.doubts), *filter(None, cautions)]

    @cached_property
    def messages(self) -> list[str]:
        return [text for text in self.result.messages if text not in self.cautions]

    @cached_property
    def _yardsticks(self) -> Yardsticks:
        return Yardsticks(self.rounds, self.number)

    @property
    def _limits_note(self) -> list[str]:
        return list(filter(None, [self._yardsticks.note]))

    @property
    def agreement(self) -> str:
        line = next((line for line in self.rounds if line.number == self.number), None)
        if line is None:
            return "Solved from a file; nobody has been asked to accept it."
        latest = {answer.maker: answer for answer in line.verdicts}.values()
        accepted = [answer.maker for answer in latest if answer.accepted]
        missing = [maker.name for maker in self.problem.decision_makers if maker.name not in accepted]
        said = (
            f"Round {line.number} is not agreed: it lacks the acceptance of {listing(missing)}."
            if missing
            else f"Round {line.number} was accepted by every decision maker: {listing(accepted, 12)}."
        )
        if entered := [answer.maker for answer in latest if answer.by != answer.maker]:
            said += f" The facilitator entered the answer{'s' * (len(entered) > 1)} of {listing(entered)}."
        return said + " Settings have changed since, so it is out of date." * self.is_out_of_date

    def sections(self, in_full: bool = True) -> dict[str, Table]:
        """Unless they are `in_full`, tables with a row for each of many rows are summed up."""
        problem, result, chosen = self.problem, self.result, self.problem.preferences
        summary: Table = [
            ["Item", "Value"],
            ["Problem", problem.title],
            ["Decision", self.decision],
            ["Agreement", self.agreement],
            *(["Condition", text] for text in self.conditions),
            *(["A limit that matters", text] for text in self.dearest_limits),
            *(["Caution", text] for text in self.cautions),
            ["Solver status", status_sentence(result)],
            [
                "Method",
                result.method
                + (f", {chosen.aggregate}" if chosen.aggregate else "")
                + f", fairness {chosen.fairness:g}" * (chosen.aggregate == "blend"),
            ],
            ["α", result.alpha],
            ["Reading of fuzzy constraints", chosen.reading if problem.is_fuzzy else "none is fuzzy"],
            *map(list, tables.least_satisfactions(result).items()),
            ["Distance from the ideal", result.distance],
            *self._full_rows(30),
            _STAMP,
        ]
        sections = {"Summary": summary}
        if self.baseline and result.has_plan and (in_full or len(result.goals) > MOST_GOALS):
            sections["Against the baseline"] = baseline_table(problem, result, self.baseline)
        if result.has_plan:
            terms: Table = [
                ["Need", "Weight", "At least", "Priority", "Satisfaction through"],
                *(
                    [
                        p.need,
                        p.weight,
                        p.at_least,
                        p.priority,
                        f"{goal.shape} shape, steepness {short(goal.steepness)}"
                        if goal.shape
                        else "; ".join(f"{short(v)}: {percent(s)}" for v, s in goal.points or ()),
                    ]
                    for p, goal in zip(
                        map(problem.goal_preference, result.goals), result.goals.values(), strict=True
                    )
                ),
            ]
            if not any(row[3] or row[4] for row in terms[1:]):
                terms = [row[:3] for row in terms]
            if all(row[0] is None for row in terms[1:]):
                terms = [row[1:] for row in terms]
            goals = [
                [*row, *more] for row, more in zip(tables.goal_table(problem, result), terms, strict=True)
            ]
            risks = [risk for risk in constraint_risks(problem, result.variables) if risk.worst]
            sections |= {
                "Goals": goals,
                "Plan": tables.plan_table(problem, {"Value": result.variables}, singles_only=True),
                **{
                    f"Plan: {title}": grid
                    for title, grid in plan_grids(problem, result.variables, in_full).items()
                },
                "Named totals": tables.quantity_table(problem, result, singles_only=True),
                **{
                    f"Total: {title}": grid
                    for title, grid in quantity_grids(problem, result.quantities).items()
                },
                "Limits used": tables.limits_table(problem, result.variables)
                if in_full or not self._has_many_rows
                else tables.families_table(problem, result),
                "Risks": tables.risk_table_with_values(
                    problem, risks if in_full else risks[:_MOST_LIMITS] if self._has_many_rows else risks
                ),
                "Tolerances": tables.decision_table(problem, result),
                "Soft constraints": tables.soft_table(problem, result),
            }
        sections["Rounds"] = [
            [
                "Round",
                "From",
                "Time",
                "Solved by",
                "Changes",
                "Comment",
                "Status",
                "Goals",
                "Furthest from their best",
            ],
            *(
                [
                    r.number,
                    r.parent,
                    r.time,
                    r.author,
                    "\n".join(r.edits),
                    r.comment,
                    r.result.status,
                    values_text(problem, r.result, self._yardsticks.before[r.number]),
                    gave_up_most_cell(problem, r.result),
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
        sections["Later comments"] = [["Time", "By", "Comment"], *map(list, self.later_comments)]
        sections["Problem"] = [["Name", "Kind", "Formula"], *_problem_rows(problem)]
        return {title: table for title, table in sections.items() if len(table) > 1}

    def _full_rows(self, most: int) -> Table:
        binding, filled = (text(self.problem, self.result, most) for text in (binding_text, filled_text))
        rows = [["Binding constraints", binding or ("none exactly" if filled else "none")]]
        return rows + [["Too full for another whole unit", filled]] * bool(filled)

    @property
    def _has_many_rows(self) -> bool:
        return len(self.problem.constraints) > _MOST_PRINTED_ROWS

    def figures(self) -> dict[str, list[tuple[str, Figure]]]:
        """By the section that they follow, each with its caption."""
        problem, result = self.problem, self.result
        figures: dict[str, list[tuple[str, Figure]]] = {}
        if result.has_plan:
            figures["Goals"] = [
                (
                    "How far each goal gets from its worst value to its best.",
                    satisfaction_figure(problem, result),
                )
            ]
        if result.has_plan and not problem.sets and len(problem.variables) <= _MOST_IN_A_SENTENCE:
            axes, whole = list(problem.variables)[:2], len(problem.variables) <= 2
            marks = Marks(plans={"Baseline": self.baseline.plan} if self.baseline else {}, result=result)
            is_slice = not whole and has_curved_edges(problem)
            shape = shape_of(problem, axes, result.variables if is_slice else None, marks.points)[0]
            caption = "Grey: the plans that meet every constraint" + (
                "." if whole else f", seen on {listing(axes)}."
            )
            caption += " The other decisions are held at this plan." * is_slice
            region = region_figure(problem, axes, shape, marks, contours=whole or is_slice, height=300)
            figures[_METHOD] = [(caption, region)]
        if len(self.rounds) > 1:
            figures["Rounds"] = [
                (
                    "Each decision maker's worst-off goal, by round.",
                    rounds_figure(problem, self._yardsticks),
                )
            ]
        return figures

    def html(self) -> bytes:
        problem, result, sections = self.problem, self.result, self.sections(in_full=False)
        del sections["Summary"]
        sections = {title: table for title, table in sections.items() if title != "Problem"} | {
            _METHOD: self._method_table(),
            "Problem": sections["Problem"],
        }
        leads = {
            "Limits used": [
                "The workbook report has every row."
                if self._has_many_rows
                else "With the most likely numbers."
            ],
            "Risks": [
                "Some numbers are only roughly known. If they turn out badly, the plan breaks these limits."
                + f" “At worst” takes the bad end of each number's α-cut at {result.alpha:g}: "
                + f"its range, narrowed {percent(result.alpha)} of the way to its likely value."
                + " A number at its very extreme would do more harm." * (result.alpha > 0)
                + " These are the most exposed; the workbook report has them all." * self._has_many_rows
            ],
            "Tolerances": ["How far each decision maker let the levels below move their own decisions."],
            "Rounds": [*filter(None, [self._yardsticks.scale_note])] if len(self.rounds) > 1 else [],
            "Problem": [*filter(None, [problem.document.description, problem.document.source])],
        }
        if result.has_plan:
            leads["Goals"] = [
                " ".join(
                    [*who_gave_up_most(problem, result), *(c.text for c in leader_check(problem, result))]
                )
            ]
            leads[_METHOD] = self.messages
        tables = {
            title: printed(table, leads.get(title, ()), is_plan=title.startswith("Plan"))
            for title, table in sections.items()
        }
        opening = FirstPage(
            self.title,
            self.decision,
            self.agreement,
            self.conditions,
            *outcomes(problem, result, self.baseline),
            self.dearest_limits,
            [*filter(None, [rough_numbers(problem)]), *self.cautions],
            full_limits(problem, result) if is_short(problem) or not self.dearest_limits else "",
        )
        return html_page(opening, tables, self.figures())

    def _method_table(self) -> Table:
        chosen, method = self.problem.preferences, method_of(self.problem)
        rows = [
            ["Method", f"{method.title}. {method.summary}"],
            [
                "Satisfaction",
                "It runs from 0% at a goal's worst value to 100% at its best. Unless stated, the worst is: "
                f"{LIMITS[chosen.limits].lower()}.",
            ],
            ["Solver", status_sentence(self.result)],
        ]
        if self.result.method == "exact" or chosen.aggregate:
            fairness = f", with fairness {chosen.fairness:g}" if chosen.aggregate == "blend" else ""
            rows.insert(1, ["Compromise", f"{AGGREGATES[chosen.aggregate or 'maxmin']}{fairness}."])
        if self.problem.is_fuzzy:
            reading, meaning, *_ = READINGS[chosen.reading]
            alpha = "α" if chosen.reading == "expected" else "Plausibility α"
            rows.append(["Rough numbers", f"{alpha} is {self.result.alpha:g}. {reading} reading: {meaning}"])
        return [["Item", "Explained"], *rows, _STAMP]

    def workbook(self) -> bytes:
        sections = self.sections()
        sections["Summary"] += [["Message", message] for message in (*self.messages, *self._limits_note)]
        if self.rounds:
            sections["Round by round"] = tables.side_by_side(
                self.problem,
                {f"Round {r.number}": r.result for r in self.rounds},
                self._yardsticks.limits.values(),
            )
        return write_workbook(_sheet(title, table) for title, table in sections.items())


def _sheet(title: str, table: Table) -> ReportSheet:
    is_by_row = title in ("Summary", "Round by round")
    share_rows = {row[0] for row in table if is_by_row and tables.is_share_row(row)}
    headings, *rows = tables.tidied(table)
    return ReportSheet(title, "", headings, rows, "Satisfaction" if title == "Goals" else "", share_rows)


def _problem_rows(problem: Problem) -> Iterator[list[str]]:
    rows = to_tables(problem)
    verbs = {"maximize": "maximizes", "minimize": "minimizes", "target": "aims at"}
    for row in rows["goals"]:
        yield [
            row["label"] or row["goal"],
            f"{row['decision maker']} {verbs[row['direction']]}",
            row["formula"],
        ]
    yield from ([row["quantity"], "quantity", row["formula"]] for row in rows["quantities"])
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
