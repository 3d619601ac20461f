"""The facilitator's draft, and putting it in the problem's place."""

from __future__ import annotations

from collections.abc import Callable

from fgpapp.studies.access import (
    Access,
    EditConflict,
    current_problem,
    facilitator_only,
)
from fgpapp.studies.drafts import Draft, keeping_preferences
from fgpapp.studies.edit_notes import edit_text, with_edits_flagged
from fgpapp.studies.records import (
    Edit,
    Workbook,
    now,
)
from fgpcore.model import Preferences, Problem, with_unconfirmed


class Editing(Access):
    def workbook(self) -> Workbook | None:
        """It may hold more than the problem shows, so it is the facilitator's alone."""
        with self._open(facilitator_only) as (rows, _):
            return rows.workbook()

    def draft(self) -> Draft | None:
        with self._open(facilitator_only) as (rows, _):
            return rows.draft()

    def save_draft(self, draft: Draft | None) -> None:
        with self._open(facilitator_only, write=True, announce=False) as (rows, _):
            rows.save_draft(draft)

    def edit_draft(self, edit: Callable[[Draft], Draft | None], is_as_seen: Callable[[Draft], bool]) -> None:
        """Edits the saved draft, or a new one of the problem, unless another tab has changed that part."""
        with self._open(facilitator_only, write=True, announce=False) as (rows, _):
            state, draft = rows.state(), rows.draft()
            if draft is None:
                draft = Draft.of(current_problem(rows)[1]).model_copy(update={"based_on": state.model})
            if not is_as_seen(draft):
                raise EditConflict(
                    "this part of the draft has just been changed elsewhere, so your change was not saved",
                    "Look at it as it is now, and make yours again if it still applies.",
                )
            edited = edit(draft)
            rows.save_draft(edited and edited.model_copy(update={"based_on": draft.based_on}))

    def replace_problem(
        self, edited: Problem, seen_model: str | None, seen_draft: Draft | None = None
    ) -> list[str]:
        """Returns the preferences that no longer apply."""
        with self._open(facilitator_only, write=True) as (rows, role):
            state, dropped = rows.state(), list[str]()
            if state.model != seen_model or seen_draft not in (None, rows.draft()):
                raise EditConflict(
                    "the problem has just been changed elsewhere",
                    "Your draft is kept: check it, and use it again.",
                )
            before = rows.problem(state.model, state.preferences) if state.model else None
            if before:
                edited, dropped = keeping_preferences(with_edits_flagged(before, edited), before, seen_draft)
                edited = with_unconfirmed(edited, before.document.unconfirmed)
            if before is None or rows.heading()[0] == before.title:
                rows.rename(edited.title)
            edit = Edit(who=role.name, time=now(), text=edit_text(before, edited))
            rows.save_state(
                state,
                model=rows.save_model(edited),
                preferences=edited.preferences,
                pending=[*state.pending, edit],
            )
            rows.save_draft(None)
            return dropped

    def renew_problem(
        self, renewed: Problem, seen_model: str | None, text: str, workbook: Workbook | None = None
    ) -> None:
        """`text` tells the history of the new data or rule. Settings are carried over as they stand now."""
        with self._open(facilitator_only, write=True) as (rows, role):
            state, before = current_problem(rows)
            if state.model != seen_model:
                raise EditConflict(
                    "the problem has just been changed elsewhere", "Look at the changes again."
                )
            renewed, _ = keeping_preferences(renewed.with_preferences(Preferences()), before)
            rows.save_workbook(workbook)
            rows.save_state(
                state,
                model=rows.save_model(renewed),
                preferences=renewed.preferences,
                pending=[*state.pending, Edit(who=role.name, time=now(), text=text)],
            )

    def confirm_data(self, seen_model: str | None) -> None:
        """Take away the notes on what new data left open. No number changes, so the round stays current."""
        with self._open(facilitator_only, write=True) as (rows, role):
            state, problem = current_problem(rows)
            if state.model != seen_model:
                raise EditConflict("the problem has just been changed elsewhere", "Read the note again.")
            text = f"confirmed: {' '.join(problem.document.unconfirmed.values())}".removesuffix(".")
            rows.save_state(
                state,
                model=rows.save_model(with_unconfirmed(problem, {})),
                pending=[*state.pending, Edit(who=role.name, time=now(), text=text)],
            )
