"""What surrounds every page: navigation, the study's standing, and errors as messages."""

from __future__ import annotations

import logging
from functools import partial
from pathlib import Path

import streamlit as st

from fgpapp.parts import routes, visit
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
_WATCH_SECONDS = 1.0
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
    try:
        _show(name)
    except InputError as error:
        st.error(markdown(error))
        if name != "start":
            routes.link("start", "Start a study", study="")
    except Exception:
        logging.getLogger(__name__).exception("The %s page failed", name)
        st.error("Something went wrong on this page. Your work is saved: reload the page, or go to another.")


def _show(name: str) -> None:
    desk()  # so that a worker is warm by the first solve
    visit.finish_actions()
    here, refusal = None, None
    try:
        here = visit.current()
    except InputError as error:
        refusal = error
    if here:
        with st.sidebar:
            _sidebar(here)
    with slot("toasts"):
        visit.show_notices()
    if name == "start":
        start.show(here)
    elif here is None:
        st.title("No study is open")
        raise refusal or InputError("this page needs a study", "Open one by its link, or start a new one.")
    elif here.standing.problem is None and name != "editor":
        st.title(ROUTES[name].title)
        st.info("This study has no problem yet.")
        routes.link("editor", "Write it in the editor")
    else:
        _SCREENS[name](here)


def _sidebar(here: Visit) -> None:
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
        _watch(here, _pulse(here, standing.revision))


def _pulse(here: Visit, revision: int) -> tuple[int, bool]:
    job = desk().round_job(here.standing.study)
    return revision, bool(job and job.is_running)


@st.fragment(run_every=_WATCH_SECONDS)
def _watch(here: Visit, drawn: tuple[int, bool]) -> None:
    """Redraws when someone else has changed the study, or the link has been revoked."""
    try:
        if _pulse(here, here.seat.revision()) == drawn:
            return
    except InputError:
        pass
    st.rerun()
