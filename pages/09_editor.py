"""Edits the problem as tables or as text. The draft is saved at every change, valid or not."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from fgpapp import shell
from fgpapp.figures.hierarchy import hierarchy
from fgpapp.studies.drafts import EDITED_TABLES, Draft, as_text
from fgpapp.text.escape import markdown
from fgpapp.widgets import editions, inputs
from fgpapp.widgets.drawing import heading, slot
from fgpapp.widgets.model_view import typeset_model
from fgpapp.widgets.visit import Visit, act, doing, go_after, notify, own_changes
from fgpcore.basics.errors import InputError, listing
from fgpcore.basics.memo import fingerprint
from fgpcore.formats.spreadsheets.tables import TABLES
from fgpcore.model.problem import Problem
from fgpcore.model.uncertain import made_uncertain, uncertain_candidates

_CANDIDATES = {
    "parameter": "The named number {}",
    "right side": "The right side of {}",
    "coefficients": "The coefficients of {}",
    "goal": "The numbers in goal {}",
}
_SPARE_ROWS = 2
_DRAFT = "draft"
_BEHIND = (
    ":orange-badge[Check first] The problem has been changed since this draft began. Using the draft undoes "
    "that change."
)


def show(visit: Visit) -> None:
    heading(
        "editor",
        "Fill in the tables, or paste from a spreadsheet. The draft is saved as you type; the study changes "
        "only when you use it.",
    )
    saved = visit.study.draft()
    draft = saved or Draft.of(visit.problem)
    problem, error = draft.checked()
    views = st.tabs(
        ["Tables", "Text", "Make numbers uncertain", "Preview"],
        key="tab",
        on_change="rerun",
        bind="query-params",
    )
    for tab, draw in zip(views, (_tables, _text, _uncertain, _preview), strict=True):
        if tab.open:
            with tab:
                draw(visit, draft, problem, error)
    is_behind = saved is not None and saved.based_on not in (None, visit.overview.state.model)

    def use() -> None:
        # What this tab typed a moment ago is in the draft, though the page may not show it yet.
        latest = visit.study.draft() if _is_own(visit) else saved
        if latest is None:
            return
        if dropped := visit.study.replace_problem(latest.problem(), visit.overview.state.model, latest):
            notify(f"These no longer apply, and were dropped: {listing(dropped)}.")
        go_after("problem")

    with st.bottom, st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(
            _BEHIND if is_behind and problem else _status(draft, error, saved is not None), width="stretch"
        )
        rests_on: dict[Hashable, Any] = {_DRAFT: _content(draft), "model": visit.overview.state.model}
        if visit.overview.problem:
            discard = partial(_replace, visit, draft, None)
            inputs.button(
                visit.key("discard"), "Discard the draft", discard, rests_on, disabled=saved is None
            )
        label, is_locked = (
            "Use it anyway" if is_behind else "Use this problem",
            saved is None or problem is None,
        )
        inputs.button(visit.key("use draft"), label, use, rests_on, type="primary", disabled=is_locked)


def _status(draft: Draft, error: InputError | None, is_changed: bool) -> str:
    if error is None:
        return ":green-badge[Ready] The draft is a valid problem." if is_changed else "No changes yet."
    return (
        f"Next, fill in **{draft.unstarted}**."
        if draft.unstarted
        else f":red-badge[Not ready] {markdown(error)}"
    )


def _content(draft: Draft) -> str:
    return fingerprint(draft.tables, draft.text)


def _is_own(visit: Visit) -> bool:
    """Whether the saved draft is as this tab last left it."""
    draft = visit.study.draft()
    return draft is not None and own_changes().get(_DRAFT) == _content(draft)


def _edit(visit: Visit, edit: Callable[[Draft], Draft | None], is_as_seen: Callable[[Draft], bool]) -> None:
    own = own_changes()

    def remembered(draft: Draft) -> Draft | None:
        edited = edit(draft)
        own[_DRAFT] = edited and _content(edited)
        return edited

    visit.study.edit_draft(remembered, is_as_seen)


def _replace(visit: Visit, seen: Draft, draft: Draft | None) -> None:
    known = (_content(seen), own_changes().get(_DRAFT))
    _edit(visit, lambda _: draft, lambda saved: _content(saved) in known)


def _tables(visit: Visit, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if error and draft.text is not None:
        st.warning(
            "The text has a mistake, so the tables cannot follow it. Correct it on the Text tab, or go back "
            "to the last valid tables."
        )
        st.button(
            "Discard the text's changes", on_click=doing(_replace, visit, draft, Draft(tables=draft.tables))
        )
        return
    for column, setting in zip(st.columns([1, 2]), ("title", "description"), strict=True):
        save = partial(_save_setting, visit, setting)
        with column:
            inputs.bound(
                visit.key("draft", setting), setting.capitalize(), draft.setting(setting), st.text_input, save
            )
    for name in EDITED_TABLES:
        layout = TABLES[name]
        with st.container(gap="xsmall", key=f"table-{name}"):
            st.markdown(f"**{layout.title}** &nbsp; :small[:gray[{markdown(layout.note)}]]")
            _grid(visit, draft, name)
            with slot(f"mistake-{name}"):
                if error and not draft.unstarted and error.place.startswith(f"{layout.title}, row"):
                    st.error(markdown(error))


def _save_setting(visit: Visit, setting: str, value: str, seen: str) -> None:
    _edit(
        visit, lambda draft: draft.with_setting(setting, value), lambda draft: draft.setting(setting) == seen
    )


def _grid(visit: Visit, draft: Draft, name: str) -> None:
    columns = TABLES[name].columns
    makers = [
        row["decision maker"].strip()
        for row in draft.tables["makers"]
        if row.get("decision maker", "").strip()
    ]
    choices = {"direction": ["maximize", "minimize"], "integer": ["yes", "no"]} | (
        {"decision maker": makers} if name != "makers" else {}
    )
    choices = {column: options for column, options in choices.items() if column in columns}
    rows, key = draft.tables[name], visit.key("draft", name)
    edition = editions.edition(key, (rows, choices))
    # The widget reports edits against the rows that it was first given, so those must stay the same.
    if edition.key not in st.session_state or "rows" not in edition.notes:
        edition.notes["rows"] = rows + [{}] * (_SPARE_ROWS - len(rows))
    first = edition.notes["rows"]

    def save() -> None:
        edits, seen = st.session_state[edition.key], edition.shown[0]
        kept = [
            row | edits["edited_rows"].get(at, {})
            for at, row in enumerate(first)
            if at not in edits["deleted_rows"]
        ]
        typed = kept + [{column: row.get(column) for column in columns} for row in edits["added_rows"]]
        if act(
            _edit,
            visit,
            lambda saved: saved.with_table(name, typed),
            lambda saved: saved.tables[name] == seen,
        ):
            edition.shown = (draft.with_table(name, typed).tables[name], choices)
        else:
            editions.renew(key)

    settings: dict[str, Any] = {"_index": st.column_config.NumberColumn("Row", width=40)}
    for column in columns:
        if column in choices:
            stated = (row.get(column) for row in first if row.get(column))
            settings[column] = st.column_config.SelectboxColumn(
                column.capitalize(), options=list(dict.fromkeys([*choices[column], *stated]))
            )
        else:
            settings[column] = st.column_config.TextColumn(
                column.capitalize(), width=520 if column == "formula" else None
            )
    frame = pd.DataFrame(
        [[row.get(column) or None for column in columns] for row in first], columns=list(columns), dtype="str"
    )
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    edition.stand_in = partial(
        st.data_editor,
        frame,
        num_rows="dynamic",
        column_config=settings,
        key=edition.key,
        on_change=save,
        placeholder="",
        hide_index=False,
    )
    edition.stand_in()


def _text_of(draft: Draft) -> str:
    if draft.text is not None:
        return draft.text
    problem = draft.checked()[0]
    return as_text(problem) if problem else ""


def _text(visit: Visit, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if draft.text is None and problem is None and not draft.is_blank:
        st.warning(
            "The tables have a mistake, so there is no text for them yet. Correct it on the Tables tab."
        )
        return

    def save(text: str, seen: str) -> None:
        _edit(visit, lambda saved: saved.with_text(text), lambda saved: _text_of(saved) == seen)

    source, preview = st.columns([3, 2], gap="large")
    with source:
        label = "The problem file (TOML). Press Ctrl+Enter to check it."
        inputs.bound(
            visit.key("draft", "text"), label, _text_of(draft), partial(st.text_area, height=420), save
        )
    with preview:
        if problem:
            typeset_model(problem, "text preview")


def _uncertain(visit: Visit, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if problem is None:
        st.info("Finish a valid draft first.")
        return
    offered = {_CANDIDATES[kind].format(name): (kind, name) for kind, name in uncertain_candidates(problem)}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen, share = (
            editions.edition(visit.key("uncertain"), list(offered)).key,
            visit.key("uncertain share"),
        )
        st.multiselect("Make these numbers uncertain", list(offered), key=chosen)
        st.number_input("By ± %", 0.1, 100.0, 10.0, 5.0, "%g", key=share, width=140)

        def widen() -> None:
            picked = [offered[title] for title in st.session_state[chosen]]
            _replace(visit, draft, Draft.of(made_uncertain(problem, picked, st.session_state[share] / 100)))
            editions.renew(visit.key("uncertain"))

        rests_on: dict[Hashable, Any] = {_DRAFT: _content(draft)}
        inputs.button(
            visit.key("widen"), "Make uncertain", widen, rests_on, disabled=not st.session_state[chosen]
        )
    st.caption(
        "Each number that is written out becomes tri(low, likely, high), with its present value as the "
        "likely one."
    )
    typeset_model(problem, "uncertain preview")


def _preview(visit: Visit, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if problem is None:
        st.info("The preview appears when the draft is a valid problem.")
        return
    people, model = st.columns([2, 3], gap="large")
    people.html(hierarchy(problem))
    with model:
        typeset_model(problem, "preview")


shell.run(__file__, show)
