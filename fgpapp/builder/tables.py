"""Step 1: each table beside the cells that it came from, and the planner's corrections."""

from __future__ import annotations

from copy import deepcopy
from html import escape

import streamlit as st

from fgpapp.builder.answers import Answers
from fgpapp.text.escape import markdown, spoken
from fgpapp.text.wording import count
from fgpapp.widgets.drawing import search_box
from fgpcore.basics import listing
from fgpcore.formats import Corrections, FoundPiece, FoundTable

_MOST_SHOWN = 12
_READINGS = {True: "These columns are one set", False: "Separate tables"}


def show(answers: Answers) -> None:
    found, corrections = answers.found, deepcopy(answers.corrections)
    if found.notes:
        st.info(markdown(" ".join(found.notes[:6])))
    _sets(answers, corrections)
    pieces = found.pieces
    if len(pieces) > _MOST_SHOWN:
        wanted = search_box(f"{len(pieces)} places with tables", answers.key("tables")).casefold()
        pieces = [p for p in pieces if wanted in " ".join([p.key, *(t.label for t in p.tables)]).casefold()]
    for piece in pieces[:_MOST_SHOWN]:
        with st.container(border=True, key=f"piece-{found.pieces.index(piece)}"):
            cells, tables = st.columns(2, gap="medium")
            cells.html(_cells(piece))
            with tables, st.container(gap="xsmall"):
                _reading(answers, piece, corrections)
    if corrections != answers.corrections:
        answers.corrections = corrections
        answers.read_again()
        st.rerun()


def _sets(answers: Answers, corrections: Corrections) -> None:
    found_as = answers.found.found_as
    lines = (
        f"**{markdown(name)}**: {markdown(listing(answers.found.members(name), 5))}"
        for name in dict.fromkeys(found_as.values())
    )
    if not found_as:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "The tables run over these lists (sets). " + " &nbsp;·&nbsp; ".join(lines), width="stretch"
        )
        with st.popover("Rename or merge sets"):
            st.caption("Two sets that get the same name become one.")
            for first, name in found_as.items():
                key = answers.key("set", first)
                typed = st.text_input(f"Name of the set {spoken(first)}", name, 40, key)
                if typed != name:
                    corrections.set_names[first] = typed
                elif typed == first:
                    corrections.set_names.pop(first, None)


def _cells(piece: FoundPiece) -> str:
    lines = (
        "".join(
            f"<td>{escape(text)}</td>" if row and at else f"<th>{escape(text)}</th>"
            for at, text in enumerate(line)
        )
        for row, line in enumerate(piece.cells)
    )
    rows = "".join(f"<tr>{line}</tr>" for line in lines)
    place = f'<div class="fgp-quiet fgp-name">{escape(piece.key)}</div>'
    return f'{place}<div class="fgp-cells"><table>{rows}</table></div>'


def _reading(answers: Answers, piece: FoundPiece, corrections: Corrections) -> None:
    if piece.is_grid is not None:
        is_grid = st.segmented_control(
            "How to read its columns",
            list(_READINGS),
            default=piece.is_grid,
            format_func=_READINGS.__getitem__,
            required=True,
            key=answers.key("grid", piece.key, piece.is_grid),
            label_visibility="collapsed",
        )
        if is_grid != piece.is_grid:
            corrections.is_grid[piece.key] = is_grid
    for table in piece.tables[:_MOST_SHOWN]:
        _table(answers, table, corrections)
    if len(piece.tables) > _MOST_SHOWN:
        st.caption(f"And {count(len(piece.tables) - _MOST_SHOWN, 'more table')}.")


def _table(answers: Answers, table: FoundTable, corrections: Corrections) -> None:
    key, label = answers.key("table", table.key), spoken(table.label)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        typed = st.text_input(
            f"Name of {label}", table.label, 60, key, label_visibility="collapsed", width=150
        )
        st.caption(markdown(_about(table)), width="stretch")
        is_used = st.checkbox("Use", not table.is_left_out, f"{key}:use", disabled=bool(table.mistake))
    if table.mistake:
        st.error(markdown(f"{table.mistake} This table cannot be used until then."))
    if typed != table.label:
        corrections.table_names[table.key] = typed
    (corrections.left_out.discard if is_used else corrections.left_out.add)(table.key)


def _about(table: FoundTable) -> str:
    what = count(len(table.cells), "label" if table.holds_labels else "number")
    return what + f" in {table.unit}" * bool(table.unit) + f", by {listing(table.sets)}" * bool(table.sets)
