"""Headings and tables, drawn the same way on every page."""

from __future__ import annotations

import logging
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from html import escape
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fgpapp.figures.style import maker_colour
from fgpapp.session import routes
from fgpapp.session.routes import ROUTES
from fgpapp.text.escape import markdown
from fgpapp.text.tables import SHARES, Table, is_share_row, tidied
from fgpcore.basics import InputError, percent, short, with_unit
from fgpcore.model import Problem

_MOST_PLAIN_ROWS = 20


def heading(name: str, lead: str, who: str = "", then: str = "") -> None:
    """`lead` and `who` are Markdown; `then` is the page that comes next."""
    with st.container(gap=None):
        st.title(ROUTES[name].title)
        st.markdown(lead)
        if who:
            st.caption(f"**Who decides:** {who}" + (f" &nbsp;·&nbsp; **Next:** {then}" if then else ""))


def next_step(name: str, note: str = "") -> None:
    with st.bottom, st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
        if note:
            st.caption(note)
        if st.button(
            f"Next: {ROUTES[name].title}",
            type="primary",
            icon=":material/arrow_forward:",
            icon_position="right",
        ):
            routes.go(name)


@contextmanager
def explained(part: str) -> Iterator[None]:
    """Turns an error into a message."""
    try:
        yield
    except InputError as error:
        st.error(markdown(error))
    except Exception:
        logging.getLogger(__name__).exception("The %s page failed", part)
        st.error("Something went wrong on this page. Your work is saved: reload the page, or go to another.")


def slot(name: str) -> Any:
    """A place for what comes and goes, so that the widgets after it keep their position."""
    return st.container(key=f"slot-{name}")


def fold(title: str, key: str) -> DeltaGenerator | None:
    """Draw a closed panel, and return it once it is open, so that its content costs nothing until then."""
    panel = st.expander(title, key=key, on_change="rerun")
    return panel if panel.open else None


def table(rows: Table, key: str, shares: Collection[str] = SHARES) -> None:
    """Plain if short; searchable if long. Columns headed by one of `shares` show as percentages."""
    head, *body = tidied(rows)
    if len(body) > _MOST_PLAIN_ROWS:
        wanted = search_box(f"{len(body):,} rows", key).casefold()
        found = [
            row for row in body if any(wanted in value.casefold() for value in row if isinstance(value, str))
        ]
        frame = pd.DataFrame(found if wanted else body, columns=[str(at) for at in range(len(head))])
        numeric = _numeric_columns(rows)
        columns = {
            str(at): st.column_config.NumberColumn(
                title, format="percent" if title in shares else _format(body, at)
            )
            if at in numeric
            else st.column_config.TextColumn(title or " ")
            for at, title in enumerate(head)
        }
        st.dataframe(frame, hide_index=True, column_config=columns, key=f"{key}:rows", placeholder="–")
    else:
        plain_table(rows, shares)


def plain_table(rows: Table, shares: Collection[str] = SHARES) -> None:
    head = rows[0]
    numeric = _numeric_columns(rows)

    def cell(tag: str, at: int, row: list[Any]) -> str:
        text = value = row[at]
        if not isinstance(value, str):
            is_share = head[at] in shares or (not head[0] and is_share_row(row))
            text = percent(value) if is_share else short(value, 5)
        return f"<{tag}{' class=number' * (at in numeric)}>{escape(text)}</{tag}>"

    lines = (
        "".join(cell("td" if number else "th", at, row) for at in range(len(row)))
        for number, row in enumerate(tidied(rows))
    )
    st.html(f"<div class=fgp-table><table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table></div>")


def _format(rows: Table, column: int) -> str:
    """Whole numbers with thousands marked, where no value would lose its first digits by that."""
    sizes = [abs(row[column]) for row in rows if isinstance(row[column], int | float) and row[column]]
    return "%,.0f" if sizes and min(sizes) >= 100 and 10_000 <= max(sizes) < 1e15 else "%.6g"


def _numeric_columns(rows: Table) -> set[int]:
    return {at for row in rows[1:] for at, value in enumerate(row) if isinstance(value, int | float)}


def search_box(what: str, key: str) -> str:
    return st.text_input(
        f"Search {what}",
        key=f"{key}:search",
        placeholder=f"Search {what}",
        label_visibility="collapsed",
        icon=":material/search:",
    )


def maker_title(problem: Problem, maker: str, note: str = "") -> None:
    dot = f'<span class="fgp-dot" style="background:{maker_colour(problem, maker)}"></span>'
    st.html(
        f'<div class="fgp-name">{dot}<b>{escape(maker)}</b> &nbsp;'
        f'<span class="fgp-quiet">{escape(note)}</span></div>'
    )


def plan_line(problem: Problem, plan: Mapping[str, float]) -> str:
    """A short plan on one line, in Markdown."""
    values = (
        f"{markdown(name)}&nbsp;**{markdown(with_unit(value, problem.variables[name].unit))}**"
        for name, value in tidied([list(item) for item in plan.items()])
    )
    return " · ".join(values)


def paragraphs(texts: Iterable[str]) -> str:
    return "\n\n".join(map(markdown, texts))


def bullets(texts: Iterable[str]) -> str:
    return "\n".join(f"- {markdown(text)}" for text in texts)
