"""Hands out and revokes the links of a study."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp.parts import inputs, routes
from fgpapp.parts.drawing import heading, maker_title
from fgpapp.parts.services import store
from fgpapp.parts.visit import Visit, doing
from fgpcore.studies.records import FACILITATOR, Role

_VIEWER = Role(kind="viewer")


def show(here: Visit) -> None:
    heading(
        "share",
        "Give each decision maker their own link, and a class the view-only one. Whoever holds a link has "
        "its role, so send each privately.",
    )
    links = here.seat.links()
    if store().may_list:
        st.info(
            "This server answers only on this machine, and lists its studies to anyone here. For other "
            "people's browsers, start it with `fgp serve --shared --host` and this machine's address."
        )
    makers = [Role(kind="maker", maker=maker.name) for maker in here.problem.decision_makers]
    for at, role in enumerate(
        dict.fromkeys([*makers, *(role for role in links if role.kind == "maker"), _VIEWER])
    ):
        with st.container(border=True, gap="xsmall", key=f"link-{at}"):
            with st.container(horizontal=True, vertical_alignment="center"):
                may = (
                    "sees everything and changes nothing"
                    if role == _VIEWER
                    else "changes only their own goals, decisions and acceptance"
                    if role in makers
                    else "is no longer in the problem"
                )
                maker_title(here.problem, role.name, may)
                if role in links:
                    st.button("Revoke", here.key("revoke", at), on_click=doing(here.seat.revoke_link, role))
                else:
                    st.button(
                        "Create link",
                        here.key("create", at),
                        on_click=doing(here.seat.issue_link, role),
                    )
            if role in links:
                st.code(routes.full_address("problem", links[role]), language=None)
    st.subheader("Your own link")
    st.caption(
        "The address of this page is the facilitator's link, which can do everything. Bookmark it. If "
        "others have seen it, on a projector for instance, replace it."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if st.button("Replace my link"):
            routes.go("share", here.seat.issue_link(FACILITATOR))
        st.space("stretch")
        box = partial(st.text_input, width=360)
        inputs.bound(here.key("title"), "Name of the study", here.standing.title, box, here.seat.rename)
