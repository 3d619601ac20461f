"""A study as one link sees it. Every call checks the link and its role anew."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from fgpcore.formats.drafts import Draft, keeping_preferences
from fgpcore.methods.catalogue import require_method
from fgpcore.methods.result import Result
from fgpcore.model.changes import MODEL_TABLES, Change, apply_changes, owner_of, value_at
from fgpcore.model.errors import InputError, listing, quote
from fgpcore.model.preferences import Preferences
from fgpcore.model.problem import Problem
from fgpcore.model.schema import plain_text
from fgpcore.studies.archive import StudyFile, read_rows
from fgpcore.studies.database import Database
from fgpcore.studies.records import (
    Edit,
    Request,
    Role,
    Round,
    Scenario,
    Snapshot,
    State,
    Verdict,
    no_problem_yet,
    now,
)
from fgpcore.studies.rows import Rows
from fgpcore.studies.standing import Standing, may_change, seen_from_above

_MOST_LISTED_CHANGES = 6


class NoAccess(InputError):
    """The link is unknown or revoked, or its role may not do this."""


class Conflict(InputError):
    """Someone else got there first. Nothing of this change was saved."""


class WouldReopen(InputError):
    """The plan is agreed, and this would undo that. Nothing of it was saved."""

    def __init__(self) -> None:
        super().__init__("the plan is agreed, and this would reopen it", "Confirm that you mean to.")


_is_protected = ContextVar("is_protected", default=False)


@contextmanager
def protecting_agreements() -> Iterator[None]:
    """Within this, whatever would undo an agreement raises WouldReopen."""
    token = _is_protected.set(True)
    try:
        yield
    finally:
        _is_protected.reset(token)


def require_no_agreement(standing: Standing) -> None:
    if _is_protected.get() and standing.is_agreed:
        raise WouldReopen


def _facilitator(role: Role) -> bool:
    return role.is_facilitator


def _participant(role: Role) -> bool:
    return role.takes_part


class Seat:
    def __init__(self, database: Database, token: str) -> None:
        self._database, self.token = database, token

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
                    "Ask the study's facilitator for a new one.",
                )
            rows, role = Rows(connection, link["study"]), Role(kind=link["role"], maker=link["maker"])
            if allowed and not allowed(role):
                raise NoAccess(
                    f"this link ({role.name}) may not do that",
                    "Ask the person responsible, or take a private copy.",
                )
            before = _standing(rows, role) if write and announce and _is_protected.get() else None
            yield rows, role
            if before and before.is_agreed and rows.exists() and not _standing(rows, role).is_agreed:
                raise WouldReopen
            if write and announce:
                rows.touch()

    def revision(self) -> int:
        with self._open() as (rows, _):
            return rows.heading()[1]

    def standing(self) -> Standing:
        with self._open() as (rows, role):
            return _standing(rows, role)

    def rounds(self) -> list[Round]:
        with self._open() as (rows, _):
            return rows.rounds()

    def export(self) -> StudyFile:
        with self._open() as (rows, role):
            return read_rows(rows, with_draft=role.is_facilitator)

    def change(self, changes: Sequence[Change], seen: Mapping[tuple[str, ...], Any] | None = None) -> None:
        """`seen` holds the values that the caller was looking at; if one has moved on, nothing is saved."""
        with self._open(_participant, write=True) as (rows, role):
            state, problem = _current(rows)
            for item in changes:
                saved = value_at(problem, item.path)
                if not may_change(role, problem, item.path):
                    owner = owner_of(problem, item.path) or "the facilitator"
                    raise NoAccess(f"only {owner} may change {item.subject}", "Ask them to make the change.")
                if seen and item.path in seen and saved not in (seen[item.path], item.value):
                    raise Conflict(
                        f"someone else has just changed {item.subject}, so your change was not saved",
                        "Look at the new value, and make yours again if it still applies.",
                    )
            real = [item for item in changes if item.value != value_at(problem, item.path)]
            changed = apply_changes(problem, real)
            if any(item.path == ("method",) for item in real):
                require_method(changed)
            texts = [item.describe(problem) for item in real]
            texts = texts if len(texts) <= _MOST_LISTED_CHANGES else [listing(texts, 4)]
            model = (
                rows.save_model(changed)
                if any(item.path[0] in MODEL_TABLES for item in real)
                else state.model
            )
            edits = [Edit(who=role.name, time=now(), text=text) for text in texts]
            rows.save_state(
                state, model=model, preferences=changed.preferences, pending=state.pending + edits
            )

    def propose_alpha(self, maker: str, alpha: float) -> None:
        with self._open(lambda role: role.speaks_for(maker), write=True) as (rows, _):
            state, problem = _current(rows)
            _require_maker(problem, maker)
            rows.save_state(
                state, proposed_alpha=state.proposed_alpha | {maker: Preferences.read({"alpha": alpha}).alpha}
            )

    def pass_on(self, maker: str, seen: str | None = None) -> None:
        """The decision maker has finished with the plan proposed to them, which `seen` identifies."""
        with self._open(lambda role: role.speaks_for(maker), write=True) as (rows, role):
            state, problem = _current(rows)
            _require_maker(problem, maker)
            now_above = seen_from_above(problem, maker)
            if seen not in (None, now_above):
                raise Conflict(
                    "something above has just changed", "Look at the new proposal, and answer that one."
                )
            others = [name for name in state.passed_on_for if name != maker]
            rows.save_state(
                state,
                passed_on=state.passed_on | {maker: now_above},
                passed_on_for=others + [maker] * role.is_facilitator,
            )

    def request(self, goal: str, wanted: float) -> None:
        """Asks what it would take to satisfy one's own goal so far."""
        with self._open(_participant, write=True) as (rows, role):
            state, problem = _current(rows)
            if goal not in problem.goals or not may_change(role, problem, ("goals", goal)):
                raise NoAccess(f"{quote(goal)} is not one of your goals", "Ask about one of your own.")
            rows.save_state(state, request=Request(goal=goal, wanted=wanted, round=state.round or 0))

    def record_round(self, started: Standing, result: Result, comment: str = "") -> None:
        """`started` is how the study stood when the solve began; later edits wait for the next round.

        The same plan keeps its acceptances. With nothing new to record at all, there is no new round.
        """
        with self._open(_participant, write=True) as (rows, role):
            state, before = rows.state(), started.state
            if state.round != before.round or before.model is None:
                return  # someone else's round, or a step back, came first
            last = rows.round(state.round) if state.round else None
            is_same = last is not None and (last.has_plan_of(result) or last.result == result)
            is_news = before.pending or comment or started.is_out_of_date
            if last and is_same and not is_news and last.result.status == result.status:
                return
            kept = [
                verdict.model_copy(update={"given_in": verdict.given_in or last.number})
                for verdict in (last.standing.values() if last and is_same else ())
                if last and verdict.accepted and verdict.maker in result.decision_makers
            ]
            entry = Round(
                number=rows.next_round_number(),
                parent=before.round,
                model=before.model,
                preferences=before.preferences,
                result=result,
                author=role.name,
                time=now(),
                comment=plain_text(comment, 2000),
                edits=before.pending,
                verdicts=kept,
            )
            rows.save_round(entry)
            rows.save_state(state, round=entry.number, pending=state.pending[len(before.pending) :])

    def judge(self, maker: str, number: int, accepted: bool, comment: str = "") -> None:
        with self._open(lambda role: role.speaks_for(maker), write=True) as (rows, role):
            standing = _standing(rows, role)
            entry = standing.round
            if (
                entry is None
                or entry.number != number
                or standing.is_out_of_date
                or not entry.result.has_plan
            ):
                raise Conflict(
                    f"round {number} is no longer the plan on the table",
                    "Look at the current plan, and answer that one.",
                )
            _require_maker(_current(rows)[1], maker)
            verdict = Verdict(
                maker=maker, accepted=accepted, by=role.name, time=now(), comment=plain_text(comment, 2000)
            )
            rows.save_round(entry.model_copy(update={"verdicts": [*entry.verdicts, verdict]}))

    def go_back(self, number: int) -> None:
        """Later rounds are kept; the next re-solve branches from this one."""
        with self._open(_facilitator, write=True) as (rows, _):
            entry = rows.round(number)
            rows.save_state(
                rows.state(), model=entry.model, preferences=entry.preferences, round=number, pending=[]
            )

    def draft(self) -> Draft | None:
        with self._open(_facilitator) as (rows, _):
            return rows.draft()

    def save_draft(self, draft: Draft | None) -> None:
        with self._open(_facilitator, write=True, announce=False) as (rows, _):
            rows.save_draft(draft)

    def edit_draft(self, edit: Callable[[Draft], Draft | None], is_as_seen: Callable[[Draft], bool]) -> None:
        """Edits the saved draft, or a new one of the problem, unless another tab has changed that part."""
        with self._open(_facilitator, write=True, announce=False) as (rows, _):
            state, draft = rows.state(), rows.draft()
            if draft is None:
                draft = Draft.of(_current(rows)[1]).model_copy(update={"based_on": state.model})
            if not is_as_seen(draft):
                raise Conflict(
                    "this part of the draft has just been changed elsewhere, so your change was not saved",
                    "Look at it as it is now, and make yours again if it still applies.",
                )
            edited = edit(draft)
            rows.save_draft(edited and edited.model_copy(update={"based_on": draft.based_on}))

    def replace_problem(
        self, edited: Problem, seen_model: str | None, seen_draft: Draft | None = None
    ) -> list[str]:
        """Returns the preferences that no longer apply."""
        with self._open(_facilitator, write=True) as (rows, role):
            state, dropped = rows.state(), list[str]()
            if state.model != seen_model or seen_draft not in (None, rows.draft()):
                raise Conflict(
                    "the problem has just been changed elsewhere",
                    "Your draft is kept: check it, and use it again.",
                )
            before = rows.problem(state.model, state.preferences) if state.model else None
            if before:
                edited, dropped = keeping_preferences(edited, before)
            if before is None or rows.heading()[0] == before.title:
                rows.rename(edited.title)
            edit = Edit(
                who=role.name, time=now(), text="edited the problem" if before else "wrote the problem"
            )
            rows.save_state(
                state,
                model=rows.save_model(edited),
                preferences=edited.preferences,
                pending=[*state.pending, edit],
            )
            rows.save_draft(None)
            return dropped

    def scenarios(self) -> list[Scenario]:
        with self._open() as (rows, _):
            return rows.scenarios()

    def problem_of(self, snapshot: Snapshot) -> Problem:
        with self._open() as (rows, _):
            return rows.problem(snapshot.model, snapshot.preferences)

    def save_scenario(self, name: str, problem: Problem, result: Result) -> None:
        with self._open(_participant, write=True) as (rows, role):
            name = plain_text(name, 80)
            if not name or any(scenario.name == name for scenario in rows.scenarios()):
                raise InputError(
                    f"a scenario is called {quote(name)} already" if name else "the scenario has no name",
                    "Give it a name of its own.",
                )
            rows.save_scenario(
                Scenario(
                    name=name,
                    model=rows.save_model(problem),
                    preferences=problem.preferences,
                    result=result,
                    author=role.name,
                    time=now(),
                )
            )

    def delete_scenario(self, name: str) -> None:
        with self._open(_facilitator, write=True) as (rows, _):
            rows.delete_scenario(name)

    def restore_scenario(self, name: str) -> None:
        with self._open(_facilitator, write=True) as (rows, role):
            state, scenario = rows.state(), next((s for s in rows.scenarios() if s.name == name), None)
            if scenario is None:
                raise InputError(f"there is no scenario {quote(name)}", "Reload the page.")
            edit = Edit(who=role.name, time=now(), text=f"took up the scenario {quote(name)}")
            rows.save_state(
                state, model=scenario.model, preferences=scenario.preferences, pending=[*state.pending, edit]
            )

    def links(self) -> dict[Role, str]:
        with self._open(_facilitator) as (rows, _):
            return rows.links()

    def issue_link(self, role: Role) -> str:
        """Replaces any earlier link for that role."""
        with self._open(_facilitator, write=True) as (rows, _):
            if role.kind == "maker":
                _require_maker(_current(rows)[1], role.maker)
            rows.delete_link(role)
            return rows.add_link(role)

    def revoke_link(self, role: Role) -> None:
        with self._open(_facilitator, write=True) as (rows, _):
            if role.is_facilitator:
                raise InputError("a study needs its facilitator's link", "Replace it with a new one instead.")
            rows.delete_link(role)

    def rename(self, title: str, seen: str | None = None) -> None:
        with self._open(_facilitator, write=True) as (rows, _):
            if seen not in (None, rows.heading()[0]):
                raise Conflict(
                    "the study has just been renamed elsewhere", "Rename it again if you still want to."
                )
            rows.rename(plain_text(title, 200) or rows.heading()[0])

    def delete(self) -> None:
        with self._open(_facilitator, write=True) as (rows, _):
            rows.delete()

    def questions(self) -> dict[str, Any]:
        """What this link last asked of the what-if tools, so that a reload can ask again."""
        with self._open() as (rows, _):
            return rows.questions(self.token)

    def remember_question(self, topic: str, question: Any) -> None:
        with self._open(_participant, write=True, announce=False) as (rows, _):
            rows.save_questions(self.token, rows.questions(self.token) | {topic: question})


def _standing(rows: Rows, role: Role) -> Standing:
    state = rows.state()
    entry = rows.round(state.round) if state.round else None
    earlier = entry
    while earlier and (earlier is entry or not earlier.result.has_plan):
        earlier = rows.round(earlier.parent) if earlier.parent else None
    return Standing(
        rows.study,
        *rows.heading(),
        role,
        state,
        rows.problem(state.model, state.preferences) if state.model else None,
        entry,
        rows.problem(entry.model, entry.preferences) if entry else None,
        earlier,
        len(rows.links()) > 1,
    )


def _current(rows: Rows) -> tuple[State, Problem]:
    state = rows.state()
    if state.model is None:
        raise no_problem_yet()
    return state, rows.problem(state.model, state.preferences)


def _require_maker(problem: Problem, maker: str) -> None:
    if all(other.name != maker for other in problem.decision_makers):
        raise NoAccess(
            f"{quote(maker)} is not a decision maker of this problem", "Ask the facilitator for a new link."
        )
