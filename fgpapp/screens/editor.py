"""Edits the problem as tables or as text. The draft is saved at every change, valid or not."""

from __future__ import annotations

from typing import Any

import pandas as pd
import streamlit as st

from fgpapp.parts import routes
from fgpapp.parts.drawing import heading, slot
from fgpapp.parts.model_view import typeset_model
from fgpapp.parts.visit import Visit, act, doing, notify
from fgpcore.formats.drafts import EDITED_TABLES, Draft, as_text
from fgpcore.formats.tables import TABLES
from fgpcore.formats.uncertain import made_uncertain, uncertain_candidates
from fgpcore.model.errors import InputError, listing
from fgpcore.model.memo import fingerprint
from fgpcore.model.problem import Problem
from fgpcore.views.escape import markdown
from fgpcore.views.hierarchy import hierarchy

_CANDIDATES = {
    "parameter": "The named number {}",
    "right side": "The right side of {}",
    "coefficients": "The coefficients of {}",
    "goal": "The numbers in goal {}",
}
_SPARE_ROWS = 2


def show(here: Visit) -> None:
    heading(
        "editor",
        "Fill in the tables, or paste from a spreadsheet. The draft is saved as you type; the study changes "
        "only when you use it.",
    )
    saved = here.seat.draft()
    draft = saved or Draft.of(here.problem)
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
                draw(here, draft, problem, error)
    with st.bottom, st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(_status(draft, error, saved is not None), width="stretch")
        if here.standing.problem:
            st.button("Discard the draft", on_click=lambda: _replace(here, None), disabled=saved is None)
        if (
            st.button("Use this problem", type="primary", disabled=saved is None or problem is None)
            and problem
        ):
            if dropped := here.seat.replace_problem(problem, here.standing.state.model):
                notify(f"These no longer apply, and were dropped: {listing(dropped)}.")
            routes.go("problem")


def _status(draft: Draft, error: InputError | None, is_changed: bool) -> str:
    if error is None:
        return ":green-badge[Ready] The draft is a valid problem." if is_changed else "No changes yet."
    return (
        f"Next, fill in **{draft.unstarted}**."
        if draft.unstarted
        else f":red-badge[Not ready] {markdown(error)}"
    )


def _replace(here: Visit, draft: Draft | None) -> None:
    """For a change that does not come from the widgets, which must then start afresh."""
    if act(here.seat.save_draft, draft):
        st.session_state["draft edition"] = st.session_state.get("draft edition", 0) + 1


def _update(here: Visit, change: Any) -> None:
    """Starts from what is saved now, since two widgets can report in one run."""
    act(lambda: here.seat.save_draft(change(here.seat.draft() or Draft.of(here.problem))))


def _key(here: Visit, *parts: object) -> str:
    return here.key("draft", st.session_state.get("draft edition", 0), routes.arrivals(), *parts)


def _tables(here: Visit, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if error and draft.text is not None:
        st.warning(
            "The text has a mistake, so the tables cannot follow it. Correct it on the Text tab, or go back "
            "to the last valid tables."
        )
        st.button("Discard the text's changes", on_click=lambda: _replace(here, Draft(tables=draft.tables)))
        return
    for column, setting in zip(st.columns([1, 2]), ("title", "description"), strict=True):
        key = _key(here, setting)
        st.session_state.setdefault(key, draft.setting(setting))
        column.text_input(
            setting.capitalize(),
            key=key,
            on_change=lambda s=setting, k=key: _update(
                here, lambda d: d.with_setting(s, st.session_state[k])
            ),
        )
    for name in EDITED_TABLES:
        layout = TABLES[name]
        with st.container(gap="xsmall", key=f"table-{name}"):
            st.markdown(f"**{layout.title}** &nbsp; :small[:gray[{markdown(layout.note)}]]")
            _grid(here, draft, name)
            with slot(f"mistake-{name}"):
                if error and not draft.unstarted and error.place.startswith(f"{layout.title}, row"):
                    st.error(markdown(error))


def _grid(here: Visit, draft: Draft, name: str) -> None:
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
    key = _key(here, name, fingerprint(choices))
    # The widget reports edits against the rows that it was first given, so those must stay the same.
    if key not in st.session_state or f"{key}:rows" not in st.session_state:
        rows = draft.tables[name]
        st.session_state[f"{key}:rows"] = rows + [{}] * (_SPARE_ROWS - len(rows))
    first = st.session_state[f"{key}:rows"]

    def save() -> None:
        edits = st.session_state[key]
        rows = [
            row | edits["edited_rows"].get(at, {})
            for at, row in enumerate(first)
            if at not in edits["deleted_rows"]
        ]
        added = [{column: row.get(column) for column in columns} for row in edits["added_rows"]]
        _update(here, lambda current: current.with_table(name, rows + added))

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
    st.data_editor(
        frame,
        num_rows="dynamic",
        column_config=settings,
        key=key,
        on_change=save,
        placeholder="",
        hide_index=False,
    )


def _text(here: Visit, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if draft.text is None and problem is None and not draft.is_blank:
        st.warning(
            "The tables have a mistake, so there is no text for them yet. Correct it on the Tables tab."
        )
        return
    key = _key(here, "text")
    if key not in st.session_state:
        st.session_state[key] = draft.text if draft.text is not None else as_text(problem) if problem else ""
    source, preview = st.columns([3, 2], gap="large")
    source.text_area(
        "The problem file (TOML). Press Ctrl+Enter to check it.",
        key=key,
        height=420,
        on_change=lambda: _update(here, lambda d: d.with_text(st.session_state[key])),
    )
    with preview:
        if problem:
            typeset_model(problem, "text preview")


def _uncertain(here: Visit, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if problem is None:
        st.info("Finish a valid draft first.")
        return
    offered = {_CANDIDATES[kind].format(name): (kind, name) for kind, name in uncertain_candidates(problem)}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.multiselect("Make these numbers uncertain", list(offered), key=_key(here, "uncertain"))
        share = st.number_input("By ± %", 0.1, 100.0, 10.0, 5.0, "%g", width=140)
        st.button(
            "Make uncertain",
            disabled=not chosen,
            on_click=doing(
                lambda: _replace(
                    here, Draft.of(made_uncertain(problem, [offered[c] for c in chosen], share / 100))
                )
            ),
        )
    st.caption(
        "Each number that is written out becomes tri(low, likely, high), with its present value as the "
        "likely one."
    )
    typeset_model(problem, "uncertain preview")


def _preview(here: Visit, draft: Draft, problem: Problem | None, error: InputError | None) -> None:
    if problem is None:
        st.info("The preview appears when the draft is a valid problem.")
        return
    people, model = st.columns([2, 3], gap="large")
    people.html(hierarchy(problem))
    with model:
        typeset_model(problem, "preview")
