"""Hands out and revokes the links of a study."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp import shell
from fgpapp.studies.records import FACILITATOR, Role
from fgpapp.widgets import inputs, routes
from fgpapp.widgets.drawing import heading, maker_title
from fgpapp.widgets.services import store
from fgpapp.widgets.visit import Visit, doing

_VIEWER = Role(kind="viewer")


def show(visit: Visit) -> None:
    heading(
        "share",
        "Give each decision maker their own link, and a class the view-only one. Whoever holds a link has "
        "its role, so send each privately.",
    )
    links = visit.study.links()
    if store().may_list:
        st.info(
            "This server answers only on this machine, and lists its studies to anyone here. For other "
            "people's browsers, start it with `fgp serve --shared --host` and this machine's address."
        )
    makers = [Role(kind="maker", maker=maker.name) for maker in visit.problem.decision_makers]
    for at, role in enumerate(
        dict.fromkeys([*makers, *(role for role in links if role.kind == "maker"), _VIEWER])
    ):
        with st.container(border=True, gap="xsmall", key=f"link-{at}"):
            with st.container(horizontal=True, vertical_alignment="center"):
                may = "changes only their own goals, decisions and acceptance"
                if role not in makers:
                    may = (
                        "sees everything and changes nothing"
                        if role == _VIEWER
                        else "is no longer in the problem"
                    )
                maker_title(visit.problem, role.name, may)
                if role in links:
                    st.button(
                        "Revoke", visit.key("revoke", at), on_click=doing(visit.study.revoke_link, role)
                    )
                else:
                    st.button(
                        "Create link",
                        visit.key("create", at),
                        on_click=doing(visit.study.issue_link, role),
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
            routes.go("share", visit.study.issue_link(FACILITATOR))
        st.space("stretch")
        box = partial(st.text_input, width=360)
        inputs.bound(visit.key("title"), "Name of the study", visit.overview.title, box, visit.study.rename)


shell.run(__file__, show)
