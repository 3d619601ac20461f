"""Widgets that act on a study. Each acts only on what its person was looking at."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fgpapp.session import versions
from fgpapp.session.study_session import StudySession, act, doing, own_changes, refuse
from fgpcore.basics import InputError, exact, fingerprint, is_name, quote, significant
from fgpcore.model import (
    Change,
    GoalPreference,
    is_formula,
    points_text,
    read_number,
    tolerance_paths,
    value_at,
)
from fgpcore.sentences import tables_of

Draw = Callable[..., object]  # a widget, given its label, and by keyword its value, key and on_change
_OUTDATED = "Someone changed this just before your click, so nothing was done. Look again, and click again."


def _same(value: Any) -> Any:
    return value


def bound(
    name: str,
    label: str,
    saved: Any,
    draw: Draw,
    save: Callable[[Any, Any], object],
    store: Callable[[Any], Any] = _same,
) -> None:
    """A widget that shows `saved`. `save` gets the new value and the one that it replaced on the screen."""
    version = versions.current(name, saved)

    def changed() -> None:
        typed, seen = st.session_state[version.key], version.shown

        def keep() -> None:
            if (value := store(typed)) != seen:
                save(value, seen)
                version.shown = value

        if not act(keep, box=name):
            versions.renew(name)
        version.notes["handled"] = typed

    def catch_up() -> None:
        handled = version.notes["handled"]
        if st.session_state.get(version.key, handled) != handled:
            changed()

    def widget(label: str) -> None:
        draw(label, value=version.shown, key=version.key, on_change=changed)

    version.stand_in = partial(widget, "Replaced")
    widget(label)
    if "handled" not in version.notes:
        version.notes["handled"] = st.session_state.get(version.key)
    version.catch_up = catch_up


def _setting(
    session: StudySession,
    path: tuple[str, ...],
    label: str,
    draw: Draw,
    store: Callable[[Any], Any],
    options: dict[str, Any],
) -> None:
    def save(value: Any, seen: Any) -> None:
        session.save([Change(path=path, value=value)], {path: seen})

    draw = partial(draw, disabled=not session.overview.may_change(path), **options)
    bound(session.key("setting", *path), label, value_at(session.problem, path), draw, save, store)


def number_box(label: str, value: float | None, times: float = 1, **options: Any) -> None:
    """A text box, since Streamlit's number box can be emptied only if its value is pushed into it."""
    text = "" if value is None else exact(significant(value * times, 12))
    st.text_input(label, text, autocomplete="off", **options)


class Measure(NamedTuple):
    """What a box's number is like: its unit, and the size of a usual value."""

    unit: str = ""
    size: float = 0.0


def typed_number(
    text: str, label: str, in_percent: bool = False, measure: Measure | None = None
) -> float | None:
    """Return the number in a box, or None if it is empty. Its unit may stand before or after it."""
    if not text.strip():
        return None
    unit, size = Measure("%") if in_percent else measure or Measure()
    text = text.strip().removeprefix(unit).removesuffix(unit).strip()
    if abs(size) >= 1000 and re.fullmatch(r"-?\d{1,3},\d{3}", text):  # as the page itself writes it
        text = text.replace(",", "")
    if not in_percent and re.search(r"\d\s*(k|m|mn|bn|thousand|million|billion)$", text, re.IGNORECASE):
        # Not read as a multiple, since m may as well be metres, and the unit may be in thousands already.
        raise InputError(
            f"{quote(text)} is not a number", "Write all its digits, such as 1100000 for 1.1 million.", label
        )
    try:
        value = read_number(text)
        if in_percent and not 0 <= value <= 100:
            raise InputError(f"{value:g} is out of range", "Use a percentage from 0 to 100.")
    except InputError as error:
        raise error.at(label) from None
    return significant(value / 100 if in_percent else value, 12)


def number(
    session: StudySession,
    path: tuple[str, ...],
    label: str,
    in_percent: bool = False,
    measure: Measure | None = None,
    **options: Any,
) -> None:
    draw = partial(number_box, times=100 if in_percent else 1)
    _setting(session, path, label, draw, lambda text: typed_number(text, label, in_percent, measure), options)


Tolerance = tuple[float | None, float | None, str | None]


def tolerance(session: StudySession, name: str, side: str, label: str, **options: Any) -> None:
    """An amount; with %, a share of the value; or a table's name."""
    paths = tolerance_paths(name, side)

    def draw(label: str, value: Tolerance, **more: Any) -> None:
        st.text_input(label, tolerance_text(*value), autocomplete="off", **more)

    def store(text: str) -> Tolerance:
        if session.problem.document.parameters and is_formula(text):
            if is_name(text.strip()) and text.strip() not in tables_of(session.problem):
                raise InputError(
                    f"{quote(text)} is no number, and no table", "Type an amount or a share.", label
                )
            return None, None, text.strip()
        try:
            room = significant(read_number(text), 12) if text.strip() else None
        except InputError as error:
            raise error.at(label) from None
        return (None, room, None) if "%" in text else (room, None, None)

    def save(value: tuple[Any, ...], seen: tuple[Any, ...]) -> None:
        changes = [Change(path=path, value=part) for path, part in zip(paths, value, strict=True)]
        session.save(changes, dict(zip(paths, seen, strict=True)))

    saved = tuple(value_at(session.problem, path) for path in paths)
    locked = not session.overview.may_change(paths[0])
    bound(
        session.key("setting", *paths[0]),
        label,
        saved,
        partial(draw, disabled=locked, **options),
        save,
        store,
    )


def tolerance_text(amount: float | None, share: float | None, table: str | None = None) -> str:
    if table:
        return table
    if share is not None:
        return f"{exact(significant(100 * share, 12))}%"
    return "" if amount is None else exact(significant(amount, 12))


def points(session: StudySession, path: tuple[str, ...], label: str, **options: Any) -> None:
    def draw(label: str, value: str | None, **more: Any) -> None:
        st.text_input(label, value or "", autocomplete="off", **more)

    def store(text: str) -> str | None:
        read = GoalPreference.read({"points": text}).points
        return points_text(read) if read else None

    _setting(session, path, label, draw, store, options)


def slider(session: StudySession, path: tuple[str, ...], label: str, **options: Any) -> None:
    options |= {"min_value": 0.0, "max_value": 1.0, "step": 0.01, "format": "%.3g"}
    _setting(session, path, label, st.slider, lambda value: round(value, 6), options)


def choice(
    session: StudySession, path: tuple[str, ...], label: str, choices: Mapping[str, str], **options: Any
) -> None:
    """An empty key stands for a setting that is not stated."""

    def draw(label: str, value: str | None, **more: Any) -> None:
        keys = list(choices)
        st.selectbox(
            label, keys, keys.index(value) if value in keys else 0, lambda key: choices.get(key, key), **more
        )

    _setting(session, path, label, draw, lambda value: value or None, options)


def button(
    name: str, label: str, on_click: Callable[[], object], rests_on: Mapping[Any, Any], **options: Any
) -> None:
    """A click counts only if nobody else has changed what the button `rests_on` since it was drawn."""
    own = own_changes()

    def is_same(before: Mapping[Hashable, Any]) -> bool:
        return all(
            before.get(part) == rests_on.get(part) or (part in own and own[part] == rests_on.get(part))
            for part in {*before, *rests_on}
        )

    version = versions.current(name, rests_on, is_same)
    version.stand_in = partial(st.button, "Replaced", version.key, on_click=partial(refuse, _OUTDATED))
    st.button(label, version.key, on_click=doing(on_click), **options)


def asking_first(label: str, warning: str, about: str = "", **options: Any) -> DeltaGenerator:
    """Return the place for a button that cannot be undone. It closes when what it is `about` changes."""
    place = st.popover(label, key=f"sure-{fingerprint(label, about)}", **options)
    place.markdown(warning)
    return place


def settings_now(session: StudySession, paths: Iterable[tuple[str, ...]]) -> dict[Hashable, Any]:
    """For a button that overwrites these settings."""
    return {path: value_at(session.problem, path) for path in paths}
