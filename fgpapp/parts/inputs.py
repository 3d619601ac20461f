"""Widgets that show a saved setting, and save it the moment it changes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from fgpapp.parts import routes
from fgpapp.parts.visit import Visit, act
from fgpcore.model.changes import Change, value_at
from fgpcore.model.numbers import significant

_NEVER = object()


def _bound(
    here: Visit, path: tuple[str, ...], show: Callable[[Any], Any], store: Callable[[Any], Any]
) -> dict[str, Any]:
    """The widget is reset only when its own setting has changed, so typing survives others' changes."""
    key, saved = here.key("setting", routes.arrivals(), *path), value_at(here.problem, path)
    if key not in st.session_state or st.session_state.get(f"{key}:seen", _NEVER) != saved:
        st.session_state[key], st.session_state[f"{key}:seen"] = show(saved), saved

    def save() -> None:
        value = store(st.session_state[key])
        if act(
            here.seat.change,
            [Change(path=path, value=value)],
            {path: st.session_state.get(f"{key}:seen", saved)},
        ):
            st.session_state[f"{key}:seen"] = value
        else:
            st.session_state.pop(f"{key}:seen", None)

    return {"key": key, "on_change": save, "disabled": not here.standing.may_change(path)}


def _same(value: Any) -> Any:
    return value


def number(here: Visit, path: tuple[str, ...], label: str, step: float = 1.0, **options: Any) -> None:
    bound = _bound(here, path, _same, lambda value: value and significant(value, 12))
    st.number_input(label, value=None, step=step, format="%.10g", **bound, **options)


def percentage(here: Visit, path: tuple[str, ...], label: str, **options: Any) -> None:
    bound = _bound(
        here,
        path,
        lambda share: share and significant(share * 100, 10),
        lambda value: value and significant(value / 100, 10),
    )
    st.number_input(label, 0.0, 100.0, None, 5.0, "%.6g", **bound, **options)


def slider(here: Visit, path: tuple[str, ...], label: str, **options: Any) -> None:
    st.slider(
        label,
        0.0,
        1.0,
        step=0.01,
        format="%.3g",
        **_bound(here, path, _same, lambda value: round(value, 6)),
        **options,
    )


def choice(
    here: Visit, path: tuple[str, ...], label: str, choices: Mapping[str, str], **options: Any
) -> None:
    """An empty key stands for a setting that is not stated."""
    bound = _bound(
        here,
        path,
        lambda value: value if value in choices else next(iter(choices)),
        lambda value: value or None,
    )
    st.selectbox(label, list(choices), format_func=lambda key: choices.get(key, key), **bound, **options)
