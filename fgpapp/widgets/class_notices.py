"""What stands above every page of a group: the teacher's surprise, and the way to one's other role."""

from __future__ import annotations

import streamlit as st

from fgpapp.studies.records import Place
from fgpapp.text.escape import markdown
from fgpapp.widgets import routes
from fgpapp.widgets.visit import Visit, act


def class_notices(visit: Visit, place: Place) -> None:
    if place.own is None:
        routes.link("class", f"Back to the board (this is group {place.group})", icon=":material/arrow_back:")
    if place.news and not visit.overview.is_agreed:
        st.warning(f"**Surprise:** {markdown(place.news)}", icon=":material/campaign:")
    if place.own and place.own.roles[1:]:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f"You now speak for **{markdown(visit.role.maker)}**.", width="content")
            for role in (role for role in place.own.roles if role != visit.role.maker):
                st.button(
                    f"Switch to {markdown(role)}", visit.key("play", role), on_click=_play, args=(visit, role)
                )


def _play(visit: Visit, role: str) -> None:
    if act(visit.study.play, role):  # the pages open on the new role's own level and terms
        st.query_params.pop("level", None)
        st.session_state.pop(visit.key("maker on show"), None)
