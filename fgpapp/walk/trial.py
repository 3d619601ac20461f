"""Changes that one browser is trying out. They are private and unsaved until they are proposed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

from fgpapp.session.study_session import StudySession, doing, notify, own_changes
from fgpapp.text.comparing import cost_sentence, what_moved
from fgpapp.text.escape import markdown
from fgpapp.walk.comments import comment_box, send_comment
from fgpapp.widgets.drawing import explained, slot
from fgpapp.widgets.waiting import answer
from fgpcore.basics import InputError, listing, percent
from fgpcore.model import Change, Problem, apply_changes, value_at
from fgpcore.steps import Result

Tried = dict[tuple[str, ...], tuple[Change, Any]]  # each with the saved value that it would replace


_FIGURES = "preview"


@dataclass(frozen=True)
class _Trying(StudySession):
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


class Held(NamedTuple):
    """A preview of a price, in which all of a loosened limit's gain goes to one goal."""

    problem_key: str  # of the problem with the limit loosened
    round: int
    question: tuple[Any, ...]  # for the task that finds the plan
    text: str


class Ways(NamedTuple):
    """A clash of needs, which stays on show while its ways out are previewed in turn."""

    tried: Tried  # what led to it
    clash: Result
    chosen: int | None = None  # the remedy that is previewed


class Trial(NamedTuple):
    session: StudySession  # its problem holds what is being tried
    result: Result | None = None
    is_open: bool = False
    held: Held | None = None
    ways: Ways | None = None


def _tried(session: StudySession) -> Tried:
    tried: Tried = st.session_state.setdefault(session.key("trial"), {})
    return tried


def try_out(session: StudySession, changes: Sequence[Change]) -> None:
    tried, saved = dict(_tried(session)), session.overview.problem
    assert saved is not None
    for item in changes:
        tried[item.path] = item, tried[item.path][1] if item.path in tried else value_at(saved, item.path)
    tried = {path: (item, seen) for path, (item, seen) in tried.items() if item.value != seen}
    apply_changes(saved, [item for item, _ in tried.values()])  # refuses what does not fit
    st.session_state[session.key("trial")] = tried
    _let_go(session)


def _let_go(session: StudySession) -> None:
    for name in ("held", "ways"):
        st.session_state.pop(session.key(name), None)


def try_way(session: StudySession, ways: Ways) -> None:
    """Preview the chosen way out of a clash, in place of any other."""
    assert ways.chosen is not None
    st.session_state[session.key("trial")] = dict(ways.tried)
    try_out(session, ways.clash.remedies[ways.chosen].changes)
    st.session_state[session.key("ways")] = ways


def try_holding(
    session: StudySession, changes: Sequence[Change], question: tuple[Any, ...], text: str
) -> None:
    """Preview the changes alone, with everyone else held where the round has them."""
    saved, entry = session.overview.problem, session.overview.round
    assert saved is not None and entry is not None
    _tried(session).clear()
    try_out(session, changes)
    st.session_state[session.key("held")] = Held(
        apply_changes(saved, changes).key, entry.number, question, text
    )


def previewing(session: StudySession, draw: Callable[[Trial], object]) -> Trial:
    """`draw` may be repeated without the rest of the page, so it must hold nothing that acts on the study."""

    @st.fragment(key=_FIGURES)
    def figures() -> Trial:
        trial = Trial(session)
        with explained("preview"):
            trial = _current(session)
            draw(trial)
        return trial

    return figures()


def follow_drag() -> None:
    """Ends a callback by redrawing the preview alone, since the whole page takes several times as long."""
    st.rerun(_FIGURES)


def _current(session: StudySession) -> Trial:
    """Solves it too. An answer is looked up by its problem, so a late one cannot replace a newer one."""
    tried, problem = _tried(session), session.problem
    try:
        for path in [path for path, (_, seen) in tried.items() if value_at(problem, path) != seen]:
            item, _ = tried.pop(path)
            st.session_state.pop(session.key("ways"), None)
            if path not in own_changes() or own_changes()[path] != value_at(problem, path):
                st.toast(
                    markdown(f"Someone changed the {item.subject(problem)}, so your preview now uses that.")
                )
        problem = apply_changes(problem, [item for item, _ in tried.values()]) if tried else problem
    except InputError:
        tried.clear()
        st.toast("The problem has changed, so your preview has ended.")
    held: Held | None = st.session_state.get(session.key("held"))
    if held and not (tried and (held.problem_key, held.round) == (problem.key, session.overview.state.round)):
        held = None
    with slot("trial"):
        result: Result | None = None
        if held:
            result = answer(session, "loosened", session.problem, *held.question, topic="preview")
        elif tried:
            result = answer(session, "solve", problem, topic="preview")
        if result and not result.has_plan:
            st.warning(markdown(f"Your preview has no plan. {result.messages[0]}"))
    ways: Ways | None = st.session_state.get(session.key("ways")) if tried else None
    if result and any(remedy.givers for remedy in result.remedies):
        ways = Ways(dict(tried), result)
    trying = _Trying(session.study, session.overview, problem)
    return Trial(trying, result if result and result.has_plan else None, bool(tried), held, ways)


def trial_bar(session: StudySession, trial: Trial, then_solve: bool) -> None:
    tried = dict(_tried(session))

    def propose() -> None:
        shown = _tried(session) or tried
        own = {path: entry for path, entry in shown.items() if session.overview.may_change(path)}
        if own:
            session.save([item for item, _ in own.values()], {path: seen for path, (_, seen) in own.items()})
        if others := [item for path, (item, _) in shown.items() if path not in own]:
            entry, outcome = session.overview.last_plan, ""
            if trial.result and entry:
                outcome = what_moved(
                    trial.session.problem, entry.result, trial.result, f"round {entry.number}"
                )
            session.study.offer(others, outcome, made={path: seen for path, (_, seen) in own.items()})
        _tried(session).clear()
        send_comment(session)
        if others:
            notify(f"The offer now waits for {listing(session.study.overview().missing_parts)}.")
        elif then_solve:
            session.solve_round()
        else:
            notify("Saved. The history lists what changed.")

    with st.bottom, st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if trial.held:
            st.markdown(
                f":blue-badge[Preview] Only you see this: {markdown(trial.held.text)}", width="stretch"
            )
            st.button("Discard", "discard", on_click=lambda: _tried(session).clear())
            st.button("Share it out", "share-out", type="primary", on_click=_let_go, args=(session,))
            return
        said = [
            item
            for item, _ in tried.values()
            if item.value is not None or item.path[-1].startswith(("pin", "need"))
        ]
        changes = listing((item.describe(session.problem) for item in said), 2)
        text = f"{_who_sees(session, tried)}: {changes}. {_outcome(trial, tried)}"
        st.markdown(f":blue-badge[Preview] {markdown(text.strip())}", width="stretch")
        if then_solve:
            comment_box(session)
        st.button("Discard", "discard", on_click=lambda: _tried(session).clear())
        st.button("Propose it", "propose", type="primary", on_click=doing(propose))


def _who_sees(session: StudySession, tried: Tried) -> str:
    """A need that goes with a rejection is shared as soon as it is typed."""
    entry = session.overview.round
    said = (
        ("goals", goal, "need")
        for verdict in (entry.latest_verdicts.values() if entry else ())
        for goal in verdict.needs
    )
    if any(path in tried for path in said):
        return "The need is shared. Only you see this preview"
    return "Only you see this"


def _outcome(trial: Trial, tried: Tried) -> str:
    """Return what a need costs the others, in real values. Of any other change, return the satisfactions."""
    if trial.result is None:
        return (
            "The needs clash: preview one of the ways out."
            if trial.ways and trial.ways.chosen is None
            else ""
        )
    last = trial.session.overview.last_plan
    if last and any(path[-1] == "need" for path in tried):
        return cost_sentence(trial.session.problem, last.result, trial.result)
    makers = trial.result.decision_makers.items()
    return f"Satisfied: {listing((f'{name} {percent(own.satisfaction)}' for name, own in makers), 3)}."
