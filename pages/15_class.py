"""The teacher's board, for a projector. Its only secret, in the page or its address, is the join link."""

from __future__ import annotations

import streamlit as st

from fgpapp import shell
from fgpapp.classroom import board, debrief, students, surprise
from fgpapp.text.escape import markdown
from fgpapp.widgets import inputs, routes
from fgpapp.widgets.browser_key import browser_key, keep_browser_key
from fgpapp.widgets.services import store
from fgpapp.widgets.visit import Visit, teachers_study
from fgpapp.widgets.watcher import redraw_unless

_TABS = {"Board": board.show, "Students": students.show, "Surprise": surprise.show, "Debrief": debrief.show}
_WATCH_SECONDS = 1.0


def show() -> None:
    if routes.token():
        number = store().open(routes.token()).remember_board(browser_key())
        st.query_params.from_dict({"board": str(number)})
        st.rerun()
    study = teachers_study()
    revisions, roll, visit = study.class_revisions(), study.roll(), Visit(study, study.overview())
    with st.container(horizontal=True, vertical_alignment="center", key="board-title"):
        st.title(markdown(roll.title), width="stretch")
        inputs.bound(
            "hide names", "Hide names", roll.door.hides_names, st.toggle, lambda on, _: study.hide_names(on)
        )
        if st.button(
            "Leave the board", help="The study's address is your own link: keep it off the projector."
        ):
            routes.go("share", study.token)
    tabs = st.tabs(list(_TABS), key="board", on_change="rerun")
    for tab, draw in zip(tabs, _TABS.values(), strict=True):
        if tab.open:
            with tab:
                draw(visit, roll)
    keep_browser_key()
    with st.container(key="watcher"):  # only the board itself follows every move; the other tabs hold still
        watched = slice(None if tabs[0].open else 1)
        redraw_unless(lambda: study.class_revisions()[watched] == revisions[watched], _WATCH_SECONDS)


shell.run(__file__, show)
