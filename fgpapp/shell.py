"""What surrounds every page: navigation, the study's standing, and errors as messages."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import streamlit as st

from fgpapp.parts import editions, routes, visit
from fgpapp.parts.drawing import slot
from fgpapp.parts.routes import ROUTES
from fgpapp.parts.services import desk, store
from fgpapp.parts.visit import Visit
from fgpapp.screens import (
    compare,
    compromise,
    editor,
    history,
    levels,
    optima,
    problem,
    share,
    start,
    uncertainty,
    what_if,
    working,
)
from fgpcore.model.errors import InputError
from fgpcore.views.escape import markdown

_HERE = Path(__file__).parent
_STYLE = f"<style>{(_HERE / 'style.css').read_text(encoding='utf-8')}</style>"
_ICON = (_HERE / "icon.svg").read_text(encoding="utf-8")
# Each look costs the browser a redraw, and alone only a second tab can have changed anything.
_WATCH_SECONDS = {"shared": 1.0, "alone": 20.0}
_SCREENS = {
    "problem": problem.show,
    "uncertainty": uncertainty.show,
    "optima": optima.show,
    "levels": levels.show,
    "compromise": compromise.show,
    "what-if": what_if.show,
    "compare": compare.show,
    "working": working.show,
    "editor": editor.show,
    "history": history.show,
    "share": share.show,
}


def run() -> None:
    st.set_page_config(page_title="FGP Planner", page_icon=_ICON, layout="wide", initial_sidebar_state=240)
    st.html(_STYLE)
    pages = {
        name: st.Page(partial(_guarded, name), title=route.title, url_path=name, default=name == "start")
        for name, route in ROUTES.items()
    }
    routes.register(pages)
    st.navigation(list(pages.values()), position="hidden").run()


def _guarded(name: str) -> None:
    routes.arrive(name)
    here, pulse = None, (0, False)
    with slot("toasts"), _explained(name):
        desk()  # so that a worker is warm by the first solve
        visit.finish_actions()
        visit.show_notices()
        if here := visit.current():
            pulse = _pulse(here, here.standing.revision)
    with _explained(name):
        _show(name, here)
        editions.draw_retired()
        visit.ask_before_reopening()
    if here:  # last, since it seldom changes and the figures should not wait for it
        with st.sidebar, _explained(name):
            _sidebar(here, pulse)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        st.error(markdown(error))
    except Exception:
        logging.getLogger(__name__).exception("The %s page failed", name)
        st.error("Something went wrong on this page. Your work is saved: reload the page, or go to another.")


def _show(name: str, here: Visit | None) -> None:
    if name == "start":
        start.show()
    elif here is None:
        st.title("No study is open")
        routes.link("start", "Start a study, or open one by its link", study="", icon=":material/home:")
    elif here.standing.problem is None and name != "editor":
        st.title(ROUTES[name].title)
        st.info("This study has no problem yet.")
        routes.link("editor", "Write it in the editor")
    else:
        _SCREENS[name](here)


def _sidebar(here: Visit, pulse: tuple[int, bool]) -> None:
    with st.container(gap=None):
        routes.link("start", "**FGP Planner**", icon=":material/home:", width="stretch")
        group = ""
        for name, route in ROUTES.items():
            if route.group and (here.role.is_facilitator or not route.facilitator_only):
                if route.group != group:
                    st.html(f'<div class="fgp-group">{(group := route.group)}</div>')
                routes.link(name, icon=route.icon, width="stretch")
    standing = here.standing
    with st.container(border=True, gap="xsmall"):
        role = (
            "playing every role"
            if here.role.is_facilitator and not standing.is_shared
            else markdown(here.role.name)
        )
        st.caption(f"**{markdown(standing.title)}**  \nYou: {role}  \nTurn: {markdown(standing.turn)}")
        if not here.role.is_facilitator and st.button("Take a private copy", width="stretch"):
            routes.go("compromise" if standing.round else "problem", study=store().copy(here.seat).token)
    with st.container(key="watcher"):
        st.fragment(_watch, run_every=_WATCH_SECONDS["shared" if standing.is_shared else "alone"])(
            here, pulse
        )


def _pulse(here: Visit, revision: int) -> tuple[int, bool]:
    job = desk().round_job(here.standing.study)
    return revision, bool(job and job.is_running)


def _watch(here: Visit, drawn: tuple[int, bool]) -> None:
    """Redraws when someone else has changed the study, or the link has been revoked."""
    try:
        if _pulse(here, here.seat.revision()) == drawn:
            return
    except InputError:
        pass
    st.rerun()
