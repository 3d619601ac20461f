"""One study's rows, inside one transaction. All SQL on a study's content is here."""

from __future__ import annotations

import json
import secrets
import sqlite3
from typing import Any, TypeVar

from fgpapp.studies.drafts import Draft
from fgpapp.studies.records import Role, Round, Scenario, State, Workbook, now
from fgpcore.basics import InputError, Memo, fingerprint
from fgpcore.model import Preferences, Problem, model_json, problem_from_json

# Enough for every group of a class, whose board reads them all each second.
_problems, _records = Memo(400), Memo(600)
_MOST_REMEMBERED = 20_000  # characters of a record
Stored = TypeVar("Stored", State, Round)


def _read(kind: type[Stored], text: str) -> Stored:
    if len(text) > _MOST_REMEMBERED:
        return kind.model_validate_json(text)
    return _records.recall(text, lambda: kind.model_validate_json(text))


class Rows:
    def __init__(self, connection: sqlite3.Connection, study_id: int) -> None:
        self.connection, self.study_id = connection, study_id

    @classmethod
    def new(cls, connection: sqlite3.Connection, title: str) -> Rows:
        cursor = connection.execute(
            "INSERT INTO studies (title, updated, state) VALUES (?, ?, '{}')", (title, now())
        )
        assert cursor.lastrowid is not None
        return cls(connection, cursor.lastrowid)

    def _run(self, sql: str, *values: object) -> sqlite3.Cursor:
        """?1 is the study."""
        return self.connection.execute(sql, (self.study_id, *values))

    def heading(self) -> tuple[str, int]:
        title, revision = self._run("SELECT title, revision FROM studies WHERE id = ?1").fetchone()
        return title, revision

    def exists(self) -> bool:
        return self._run("SELECT 1 FROM studies WHERE id = ?1").fetchone() is not None

    def touch(self) -> None:
        """Tells other browsers that there is something new."""
        self._run("UPDATE studies SET revision = revision + 1, updated = ?2 WHERE id = ?1", now())

    def rename(self, title: str) -> None:
        self._run("UPDATE studies SET title = ?2 WHERE id = ?1", title)

    def delete(self) -> None:
        self._run("DELETE FROM studies WHERE id = ?1")

    def state(self) -> State:
        return _read(State, self._run("SELECT state FROM studies WHERE id = ?1").fetchone()[0])

    def save_state(self, state: State, **changes: Any) -> None:
        text = state.model_copy(update=changes).model_dump_json(exclude_defaults=True)
        self._run("UPDATE studies SET state = ?2 WHERE id = ?1", text)

    def draft(self) -> Draft | None:
        text = self._run("SELECT draft FROM studies WHERE id = ?1").fetchone()[0]
        return Draft.model_validate_json(text) if text else None

    def save_draft(self, draft: Draft | None) -> None:
        self._run("UPDATE studies SET draft = ?2 WHERE id = ?1", draft and draft.model_dump_json())

    def workbook_name(self) -> str | None:
        row = self._run("SELECT name FROM workbooks WHERE study = ?1").fetchone()
        return None if row is None else str(row["name"])

    def workbook(self) -> Workbook | None:
        row = self._run("SELECT name, sheet, content FROM workbooks WHERE study = ?1").fetchone()
        return None if row is None else Workbook(**row)

    def save_workbook(self, workbook: Workbook | None) -> None:
        if workbook:
            self._run(
                "REPLACE INTO workbooks VALUES (?1, ?2, ?3, ?4)",
                workbook.name,
                workbook.sheet,
                workbook.content,
            )

    def model_text(self, key: str) -> str:
        text: str = self._run("SELECT body FROM models WHERE study = ?1 AND key = ?2", key).fetchone()[0]
        return text

    def save_model(self, problem: Problem) -> str:
        text = model_json(problem)
        self._run("INSERT OR IGNORE INTO models VALUES (?1, ?2, ?3)", key := fingerprint(text), text)
        _problems.recall(key, lambda: problem)
        return key

    def problem(self, model: str, preferences: Preferences) -> Problem:
        """Keys are fingerprints of content, so every study can share what was built."""

        def built() -> Problem:
            return _problems.recall(
                model, lambda: problem_from_json(self.model_text(model))
            ).with_preferences(preferences)

        return _problems.recall((model, fingerprint(preferences.model_dump_json())), built)

    def round(self, number: int) -> Round:
        row = self._run("SELECT body FROM rounds WHERE study = ?1 AND number = ?2", number).fetchone()
        if row is None:
            raise InputError(f"there is no round {number}", "Reload the page.")
        return _read(Round, row[0])

    def rounds(self) -> list[Round]:
        return [
            Round.model_validate_json(row[0])
            for row in self._run("SELECT body FROM rounds WHERE study = ?1 ORDER BY number")
        ]

    def next_round_number(self) -> int:
        return int(
            self._run("SELECT coalesce(max(number), 0) + 1 FROM rounds WHERE study = ?1").fetchone()[0]
        )

    def save_round(self, entry: Round) -> None:
        self._run(
            "REPLACE INTO rounds VALUES (?1, ?2, ?3)",
            entry.number,
            entry.model_dump_json(exclude_defaults=True),
        )

    def scenarios(self) -> list[Scenario]:
        return [
            Scenario.model_validate_json(row[0])
            for row in self._run("SELECT body FROM scenarios WHERE study = ?1 ORDER BY rowid")
        ]

    def save_scenario(self, scenario: Scenario) -> None:
        self._run(
            "REPLACE INTO scenarios VALUES (?1, ?2, ?3)",
            scenario.name,
            scenario.model_dump_json(exclude_defaults=True),
        )

    def delete_scenario(self, name: str) -> None:
        self._run("DELETE FROM scenarios WHERE study = ?1 AND name = ?2", name)

    def links(self) -> dict[Role, str]:
        rows = self._run("SELECT role, maker, token FROM links WHERE study = ?1")
        return {Role(kind=kind, maker=maker): token for kind, maker, token in rows}

    def add_link(self, role: Role) -> str:
        token = secrets.token_urlsafe(24)
        self._run(
            "INSERT INTO links (study, token, role, maker) VALUES (?1, ?2, ?3, ?4)",
            token,
            role.kind,
            role.maker,
        )
        return token

    def delete_link(self, role: Role) -> None:
        self._run("DELETE FROM links WHERE study = ?1 AND role = ?2 AND maker = ?3", role.kind, role.maker)

    def set_maker(self, token: str, maker: str) -> None:
        self._run("UPDATE links SET maker = ?3 WHERE study = ?1 AND token = ?2", token, maker)

    def questions(self, token: str) -> dict[str, Any]:
        return dict(
            json.loads(
                self._run("SELECT questions FROM links WHERE study = ?1 AND token = ?2", token).fetchone()[0]
            )
        )

    def save_questions(self, token: str, questions: dict[str, Any]) -> None:
        self._run(
            "UPDATE links SET questions = ?3 WHERE study = ?1 AND token = ?2", token, json.dumps(questions)
        )
