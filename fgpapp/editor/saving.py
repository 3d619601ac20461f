"""Saves an edit to the draft, unless another tab has changed what it rests on."""

from __future__ import annotations

from collections.abc import Callable

from fgpapp.studies.drafts import Draft
from fgpapp.widgets.visit import Visit, own_changes
from fgpcore.basics import fingerprint

DRAFT = "draft"


def content(draft: Draft) -> str:
    return fingerprint(draft.tables, draft.text, draft.data)


def is_own(visit: Visit) -> bool:
    """Whether the saved draft is as this tab last left it."""
    draft = visit.study.draft()
    return draft is not None and own_changes().get(DRAFT) == content(draft)


def edit(visit: Visit, change: Callable[[Draft], Draft | None], is_as_seen: Callable[[Draft], bool]) -> None:
    own = own_changes()

    def remembered(draft: Draft) -> Draft | None:
        edited = change(draft)
        own[DRAFT] = edited and content(edited)
        return edited

    visit.study.edit_draft(remembered, is_as_seen)


def replace_draft(visit: Visit, seen: Draft, draft: Draft | None) -> None:
    known = (content(seen), own_changes().get(DRAFT))
    edit(visit, lambda _: draft, lambda saved: content(saved) in known)
