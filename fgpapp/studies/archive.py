"""A whole study as one versioned file, without its links."""

from __future__ import annotations

import json
from typing import Any, Literal

from pydantic import ValidationError

from fgpapp.reports.report import AnswerLine, Report, RoundLine
from fgpapp.studies.drafts import Draft
from fgpapp.studies.records import Round, Scenario, Snapshot, State, Workbook, no_problem_yet
from fgpapp.studies.rows import Rows
from fgpapp.text.checked import compared_with
from fgpcore.basics import InputError, size_limits
from fgpcore.formats import STUDY_FORMAT, STUDY_SUFFIX
from fgpcore.model import Document, Preferences, Problem, build, with_unconfirmed
from fgpcore.steps import Record, Result

SUFFIX, FORMAT = STUDY_SUFFIX, STUDY_FORMAT
MOST_BYTES = size_limits.UNPACKED_BYTES


class StudyFile(Record):
    kind: Literal["fgp-study"] = "fgp-study"
    format: int = 1
    title: str
    state: State
    models: dict[str, Document]
    rounds: list[Round] = []
    scenarios: list[Scenario] = []
    draft: Draft | None = None
    workbook: Workbook | None = None

    def to_bytes(self) -> bytes:
        content = json.loads(self.model_dump_json(exclude_defaults=True))
        parts: list[Document | Preferences] = [*self.models.values(), self.state.preferences]
        parts += [snapshot.preferences for snapshot in (*self.rounds, *self.scenarios)]
        oldest = max(
            2 if self.workbook or (self.draft and self.draft.has_sets) else 1,
            *(part.oldest_format for part in parts),
            4
            if self.state.comments or self.state.baseline or (self.state.offer and self.state.offer.undo)
            else 1,
            4 if self.draft and self.draft.rows("quantities") else 1,
            4 if self.draft and any(row.get("chances") for row in self.draft.rows("sets")) else 1,
            *(4 for entry in self.rounds for verdict in entry.verdicts if verdict.needs),
            *(4 for model in self.models.values() if model.unconfirmed),
        )
        return json.dumps(
            {"kind": self.kind, "format": oldest} | content | {"format": oldest}, ensure_ascii=False, indent=1
        ).encode()

    def problem_of(self, snapshot: Snapshot | State) -> Problem:
        if snapshot.model is None:
            raise no_problem_yet()
        return build(self.models[snapshot.model]).with_preferences(snapshot.preferences)

    def report(self) -> Report | None:
        """Of the current round, if there is one."""
        entry = next((entry for entry in self.rounds if entry.number == self.state.round), None)
        if entry is None:
            return None
        problem, latest = self.problem_of(entry), self.problem_of(self.state)
        stale = problem.key != latest.key
        return Report(
            self.title,
            problem if stale else with_unconfirmed(problem, latest.document.unconfirmed),
            entry.result,
            [round_line(r, problem) for r in self.rounds],
            entry.number,
            stale,
            self.state.made_up,
            compared_with(problem, own.name, own.variables) if (own := self.state.baseline) else None,
            [(said.time, said.who, said.text) for said in self.state.comments],
        )


def round_line(entry: Round, problem: Problem) -> RoundLine:
    return RoundLine(
        entry.number,
        entry.parent,
        entry.time,
        entry.author,
        entry.comment,
        [f"{edit.who}: {edit.text}" for edit in entry.edits],
        entry.result,
        [
            AnswerLine(v.maker, v.accepted, v.by, v.words(problem), v.time, v.origin)
            for v in entry.answers_on_record
        ],
        entry.brings_new_data,
    )


def read_study_file(data: bytes, name: str) -> StudyFile:
    damaged = InputError(
        "this is not a whole FGP Planner study", "Export it again from the History page.", name
    )
    if len(data) > MOST_BYTES:
        raise InputError(
            f"a study file may hold {MOST_BYTES >> 20} MB at most", "Export the problem alone.", name
        )
    try:
        content: Any = json.loads(data)
        if content["kind"] != "fgp-study":
            raise damaged
        if content["format"] > FORMAT:
            raise InputError(
                "it was exported by a newer version of FGP Planner", "Update FGP Planner to open it.", name
            )
        study = StudyFile.model_validate_json(json.dumps(content))
        problems = {key: build(document) for key, document in study.models.items()}
        numbers = [entry.number for entry in study.rounds]
        links = {study.state.round, *(entry.parent for entry in study.rounds)} - {None}
        if (
            len(set(numbers)) < len(numbers)
            or not links <= set(numbers)
            or not all(0 < n < 2**31 for n in numbers)
        ):
            raise damaged
        if any((entry.parent or 0) >= entry.number for entry in study.rounds):
            raise damaged
        if study.state.model is not None:
            problems[study.state.model].with_preferences(study.state.preferences)
        for snapshot in (*study.rounds, *study.scenarios):
            if not _fits(snapshot.result, problems[snapshot.model].with_preferences(snapshot.preferences)):
                raise damaged
    except InputError as error:
        raise (error if error.place == name else error.at(name)) from None
    except (ValidationError, ValueError, KeyError, TypeError, RecursionError):
        raise damaged from None
    return study


def _fits(result: Result, problem: Problem) -> bool:
    names = (result.variables.keys(), result.satisfactions.keys(), result.decision_makers.keys())
    return not result.has_plan or names == (
        problem.variables.keys(),
        problem.goals.keys(),
        {m.name for m in problem.decision_makers},
    )


def read_rows(rows: Rows, with_private: bool) -> StudyFile:
    state, rounds, scenarios = rows.state(), rows.rounds(), rows.scenarios()
    keys = dict.fromkeys(filter(None, [state.model, *(snapshot.model for snapshot in (*rounds, *scenarios))]))
    models = {key: Document.model_validate_json(rows.model_text(key)) for key in keys}
    draft = rows.draft() if with_private else None
    return StudyFile(
        title=rows.heading()[0],
        state=state,
        models=models,
        rounds=rounds,
        scenarios=scenarios,
        draft=draft,
        workbook=rows.workbook() if with_private else None,
    )


def write_rows(rows: Rows, study: StudyFile) -> None:
    # Keys are worked out afresh: a file's own are only references, and are not to be trusted.
    keys = {key: rows.save_model(build(document)) for key, document in study.models.items()}
    rows.save_state(study.state, model=keys.get(study.state.model or ""))
    rows.save_draft(study.draft)
    rows.save_workbook(study.workbook)
    for entry in study.rounds:
        rows.save_round(entry.model_copy(update={"model": keys[entry.model]}))
    for scenario in study.scenarios:
        rows.save_scenario(scenario.model_copy(update={"model": keys[scenario.model]}))
