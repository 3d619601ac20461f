"""Changes that one browser is trying out. They are private and unsaved until they are proposed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

from fgpapp.text.escape import markdown
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import explained, slot
from fgpapp.widgets.visit import Visit, doing, notify, own_changes
from fgpapp.widgets.waiting import answer
from fgpcore.basics import InputError, listing, percent
from fgpcore.model import Change, Problem, apply_changes, value_at
from fgpcore.steps import Result

Tried = dict[tuple[str, ...], tuple[Change, Any]]  # each with the saved value that it would replace


_FIGURES = "preview"


@dataclass(frozen=True)
class _Trying(Visit):
    """While a preview is open, boxes show it and add to it, so that nothing is saved by surprise."""

    tried: Problem

    @property
    def problem(self) -> Problem:
        return self.tried

    def save(self, changes: Sequence[Change], seen: Mapping[tuple[str, ...], Any]) -> None:
        if self.tried is self.overview.problem and not _tried(self):
            super().save(changes, seen)
        else:
            try_out(self, changes)


class Trial(NamedTuple):
    visit: Visit  # its problem holds what is being tried
    result: Result | None = None
    is_open: bool = False


def _tried(visit: Visit) -> Tried:
    tried: Tried = st.session_state.setdefault(visit.key("trial"), {})
    return tried


def try_out(visit: Visit, changes: Sequence[Change]) -> None:
    tried, saved = dict(_tried(visit)), visit.overview.problem
    assert saved is not None
    for item in changes:
        tried[item.path] = item, tried[item.path][1] if item.path in tried else value_at(saved, item.path)
    tried = {path: (item, seen) for path, (item, seen) in tried.items() if item.value != seen}
    apply_changes(saved, [item for item, _ in tried.values()])  # refuses what does not fit
    st.session_state[visit.key("trial")] = tried


def previewing(visit: Visit, draw: Callable[[Trial], object]) -> Trial:
    """`draw` may be repeated without the rest of the page, so it must hold nothing that acts on the study."""

    @st.fragment(key=_FIGURES)
    def figures() -> Trial:
        trial = Trial(visit)
        with explained("preview"):
            trial = _current(visit)
            draw(trial)
        return trial

    return figures()


def follow_drag() -> None:
    """Ends a callback by redrawing the preview alone, since the whole page takes several times as long."""
    st.rerun(_FIGURES)


def _current(visit: Visit) -> Trial:
    """Solves it too. An answer is looked up by its problem, so a late one cannot replace a newer one."""
    tried, problem = _tried(visit), visit.problem
    try:
        for path in [path for path, (_, seen) in tried.items() if value_at(problem, path) != seen]:
            item, _ = tried.pop(path)
            if path not in own_changes() or own_changes()[path] != value_at(problem, path):
                st.toast(
                    markdown(f"Someone changed the {item.subject(problem)}, so your preview now uses that.")
                )
        problem = apply_changes(problem, [item for item, _ in tried.values()]) if tried else problem
    except InputError:
        tried.clear()
        st.toast("The problem has changed, so your preview has ended.")
    with slot("trial"):
        result: Result | None = answer(visit, "solve", problem, topic="preview") if tried else None
        if result and not result.has_plan:
            st.warning(markdown(f"Your preview has no plan. {result.messages[0]}"))
    trying = _Trying(visit.study, visit.overview, problem)
    return Trial(trying, result if result and result.has_plan else None, bool(tried))


def comment_box(visit: Visit) -> None:
    inputs.note_box(
        visit.key("comment"),
        "Comment",
        placeholder="Comment (optional)",
        label_visibility="collapsed",
        width=170,
        disabled=not visit.role.takes_part,
    )


def trial_bar(visit: Visit, trial: Trial, then_solve: bool) -> None:
    tried = dict(_tried(visit))

    def propose() -> None:
        shown = _tried(visit) or tried
        own = {path: entry for path, entry in shown.items() if visit.overview.may_change(path)}
        if own:
            visit.save([item for item, _ in own.values()], {path: seen for path, (_, seen) in own.items()})
        if others := [item for path, (item, _) in shown.items() if path not in own]:
            visit.study.offer(others)
        _tried(visit).clear()
        if others:
            notify(f"The offer now waits for {listing(visit.study.overview().missing_parts)}.")
        elif then_solve:
            visit.solve_round(inputs.take_note(visit.key("comment")))
        else:
            notify("Saved. The history lists what changed.")

    with st.bottom, st.container(horizontal=True, vertical_alignment="center", wrap=False):
        changes = listing(
            (item.describe(visit.problem) for item, _ in tried.values() if item.value is not None), 2
        )
        makers = trial.result.decision_makers if trial.result else {}
        met = listing((f"{name} {percent(maker.satisfaction)}" for name, maker in makers.items()), 3)
        outcome = f" Satisfied: {markdown(met)}." if met else ""
        st.markdown(f":blue-badge[Preview] Only you see this: {markdown(changes)}.{outcome}", width="stretch")
        if then_solve:
            comment_box(visit)
        st.button("Discard", "discard", on_click=lambda: _tried(visit).clear())
        st.button("Propose it", "propose", type="primary", on_click=doing(propose))
