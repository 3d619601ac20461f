"""The studies of one data folder. A study is reached only through one of its links."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from fgpcore.formats.drafts import Draft
from fgpcore.methods.catalogue import require_method
from fgpcore.model.problem import Problem
from fgpcore.studies.archive import StudyFile, write_rows
from fgpcore.studies.database import Database
from fgpcore.studies.records import FACILITATOR, State
from fgpcore.studies.rows import Rows
from fgpcore.studies.seat import NoAccess, Seat


@dataclass(frozen=True)
class Listed:
    number: int
    title: str
    updated: str
    token: str


class Store:
    """`may_list` is for one person's own machine; anywhere else a link is the only way in."""

    def __init__(self, folder: Path, may_list: bool = False) -> None:
        self.database, self.may_list = Database(folder), may_list

    def seat(self, token: str) -> Seat:
        return Seat(self.database, token)

    def create(self, problem: Problem | None) -> Seat:
        """With no problem, the study starts from a blank draft."""
        if problem:
            require_method(problem)
        with self.database.transaction(write=True) as connection:
            rows = Rows.new(connection, problem.title if problem else "Untitled problem")
            if problem:
                rows.save_state(State(model=rows.save_model(problem), preferences=problem.preferences))
            else:
                rows.save_draft(Draft.blank())
            return self.seat(rows.add_link(FACILITATOR))

    def restore(self, study: StudyFile) -> Seat:
        with self.database.transaction(write=True) as connection:
            rows = Rows.new(connection, study.title)
            write_rows(rows, study)
            return self.seat(rows.add_link(FACILITATOR))

    def copy(self, seat: Seat, from_round: int | None = None) -> Seat:
        """A private copy, with its history, for anyone who holds a link."""
        study = seat.export()
        copied = self.restore(study.model_copy(update={"title": f"{study.title} (copy)"}))
        if from_round is not None:
            copied.go_back(from_round)
        return copied

    def studies(self) -> list[Listed]:
        """Most recently changed first."""
        if not self.may_list:
            raise NoAccess("this server does not list its studies", "Open a study by its link.")
        with self.database.transaction() as connection:
            rows = connection.execute(
                "SELECT id, title, updated, token FROM studies JOIN links ON study = id "
                "WHERE role = 'facilitator' ORDER BY updated DESC, id DESC"
            )
            return [Listed(*row) for row in rows]
