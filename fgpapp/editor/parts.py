"""The model in sentences. Each part turns into its table where it stands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from html import escape

import streamlit as st

from fgpapp.editor.data import data_grids, paste_box
from fgpapp.editor.rows import row_table
from fgpapp.editor.saving import edit
from fgpapp.editor.sentences import sentences
from fgpapp.session.study_session import StudySession
from fgpapp.studies.drafts import Draft
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import slot
from fgpcore.basics import InputError
from fgpcore.formats import TABLES
from fgpcore.model import Problem

_PARTS = ("makers", "variables", "goals", "constraints", "quantities", "parameters")
_DATA, _ABOUT = "sets", "settings"


def model_parts(
    session: StudySession, draft: Draft, problem: Problem | None, error: InputError | None
) -> None:
    unfinished = _unfinished(draft, error)
    opened: set[str] = st.session_state.setdefault(session.key("opened parts"), set())
    opened |= unfinished
    part = partial(_part, session, opened, unfinished)
    with slot("columns"):
        is_full = bool(opened - {_ABOUT}) and st.toggle(
            "More columns: labels, units, owners", key=session.key("all columns")
        )
    title = f"<b>{escape(draft.setting('title') or 'No title yet')}</b>"
    part(_ABOUT, "Title", [title], partial(_about, session, draft))

    def data() -> None:
        with st.container(key="data"):
            paste_box(session)
            row_table(session, draft, _DATA, problem, error, is_full)
            data_grids(session, draft, error)

    none = "None. Data in tables, such as plants by markets, go here."
    part(_DATA, "Sets and tables", sentences(draft, _DATA) or [none], data)
    for name in _PARTS:
        if name != "quantities" or is_full or draft.rows(name):
            table = partial(row_table, session, draft, name, problem, error, is_full)
            part(name, TABLES[name].title, sentences(draft, name) or ["None."], table)


def _unfinished(draft: Draft, error: InputError | None) -> set[str]:
    """Return the parts that must be open: those of a new model, and each that has a mistake."""
    parts = {_ABOUT, *_PARTS, *([_DATA] if draft.has_sets else [])} if draft.unstarted else set()
    for place in (mistake.place for mistake in (error, *error.others)) if error else ():
        parts |= {name for name in (_DATA, *_PARTS) if place.startswith(f"{TABLES[name].title}, row")}
        if place.startswith("Table "):
            parts.add(_DATA)
    return parts


def _part(
    session: StudySession,
    opened: set[str],
    unfinished: set[str],
    name: str,
    title: str,
    said: Sequence[str],
    draw: Callable[[], None],
) -> None:
    is_open = name in opened
    with st.container(key=f"part-{name}", gap="xsmall"):
        with st.container(horizontal=True, wrap=False, gap="xsmall"):
            lines = "" if is_open else "".join(f"<p>{line}</p>" for line in said)
            st.html(f'<div class="fgp-part"><h3>{title}</h3><div>{lines}</div></div>')
            st.button(
                "Done" if is_open else "Edit",
                session.key("edit part", name, is_open),
                on_click=opened.discard if is_open else opened.add,
                args=(name,),
                type="tertiary",
                disabled=name in unfinished,
                icon=":material/check:" if is_open else ":material/edit:",
            )
        if is_open:
            draw()


def _about(session: StudySession, draft: Draft) -> None:
    def save(setting: str, value: str, seen: str) -> None:
        edit(session, lambda own: own.with_setting(setting, value), lambda own: own.setting(setting) == seen)

    for column, setting in zip(st.columns([1, 2]), ("title", "description"), strict=True):
        with column:
            key, shown = session.key("draft", setting), draft.setting(setting)
            inputs.bound(key, setting.capitalize(), shown, st.text_input, partial(save, setting))
