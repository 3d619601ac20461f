"""What a link may do. Every call checks the link and its role anew, inside its transaction."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from fgpapp.studies.class_rows import place_in_class
from fgpapp.studies.database import Database
from fgpapp.studies.overview import Overview
from fgpapp.studies.records import (
    Role,
    State,
    no_problem_yet,
)
from fgpapp.studies.rows import Rows
from fgpcore.basics import InputError, quote
from fgpcore.model import Problem


class NoAccess(InputError):
    """The link is unknown or revoked, or its role may not do this."""


class EditConflict(InputError):
    """Someone else got there first. Nothing of this change was saved."""


class WouldReopen(InputError):
    """The plan is agreed, and this would undo that. Nothing of it was saved."""

    def __init__(self, *_: object) -> None:
        super().__init__("the plan is agreed, and this would reopen it", "Confirm that you mean to.")


_is_protected = ContextVar("is_protected", default=False)


@contextmanager
def protecting_agreements(is_wanted: bool = True) -> Iterator[None]:
    """Within this, whatever would undo an agreement raises WouldReopen."""
    token = _is_protected.set(is_wanted)
    try:
        yield
    finally:
        _is_protected.reset(token)


def require_no_agreement(overview: Overview) -> None:
    if _is_protected.get() and overview.is_agreed:
        raise WouldReopen


def facilitator_only(role: Role) -> bool:
    return role.is_facilitator


def participants(role: Role) -> bool:
    """Every role but the viewer."""
    return role.takes_part


class Access:
    def __init__(self, database: Database, token: str) -> None:
        self._database, self.token = database, token
        self._study_id: int | None = None  # so that what a student began in one group never lands in another

    @contextmanager
    def _open(
        self, allowed: Callable[[Role], bool] | None = None, write: bool = False, announce: bool = True
    ) -> Iterator[tuple[Rows, Role]]:
        with self._database.transaction(write) as connection:
            link = connection.execute(
                "SELECT study, role, maker FROM links WHERE token = ?", (self.token,)
            ).fetchone()
            if link is None:
                raise NoAccess(
                    "this link does not open a study: it is incomplete, or has been revoked",
                    "Ask the study's facilitator for a new one. In a class, scan the code again.",
                )
            if self._study_id not in (None, link["study"]):
                raise EditConflict("the teacher has just moved you to another group", "Go on there.")
            self._study_id = link["study"]
            rows, role = Rows(connection, link["study"]), Role(kind=link["role"], maker=link["maker"])
            if allowed and not allowed(role):
                raise NoAccess(
                    f"this link ({role.name}) may not do that",
                    "Ask the person responsible, or take a private copy.",
                )
            before = read_overview(rows, role) if write and announce and _is_protected.get() else None
            yield rows, role
            if before and before.is_agreed and rows.exists() and not read_overview(rows, role).is_agreed:
                raise WouldReopen
            if write and announce:
                rows.touch()


def read_overview(rows: Rows, role: Role, token: str = "") -> Overview:
    state = rows.state()
    entry = rows.round(state.round) if state.round else None
    earlier, has_new_data = entry, False
    while earlier and (earlier is entry or not earlier.result.has_plan):
        has_new_data |= earlier.brings_new_data
        earlier = rows.round(earlier.parent) if earlier.parent else None
    links = rows.links()
    return Overview(
        rows.study_id,
        *rows.heading(),
        role,
        state,
        rows.problem(state.model, state.preferences) if state.model else None,
        entry,
        rows.problem(entry.model, entry.preferences) if entry else None,
        earlier,
        len(links) > 1,
        rows.workbook_name(),
        place_in_class(rows, token),
        has_new_data,
        linked=frozenset(link.maker for link in links if link.maker),
    )


def current_problem(rows: Rows) -> tuple[State, Problem]:
    state = rows.state()
    if state.model is None:
        raise no_problem_yet()
    return state, rows.problem(state.model, state.preferences)


def require_maker(problem: Problem, maker: str) -> None:
    if all(other.name != maker for other in problem.decision_makers):
        raise NoAccess(
            f"{quote(maker)} is not a decision maker of this problem", "Ask the facilitator for a new link."
        )
