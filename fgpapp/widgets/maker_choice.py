"""Whose terms are on show. One decision maker at a time keeps a page short, however many there are."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from fgpapp.text.escape import markdown
from fgpcore.model import DecisionMaker

_MOST_LETTERS = 44  # in all the names, for a row of buttons


def choose_maker(makers: Sequence[DecisionMaker], default: str, key: str) -> DecisionMaker:
    by_name = {maker.name: maker for maker in makers}
    names = list(by_name)
    chosen = default if default in by_name else names[0]
    if len(names) > 1 and sum(len(name) + 3 for name in names) <= _MOST_LETTERS:
        chosen = st.pills(
            "Decision maker",
            names,
            default=chosen,
            required=True,
            format_func=markdown,
            key=key,
            label_visibility="collapsed",
        )
    elif len(names) > 1:
        chosen = st.selectbox(
            "Decision maker", names, names.index(chosen), key=key, label_visibility="collapsed", width=260
        )
    return by_name.get(chosen, makers[0])
