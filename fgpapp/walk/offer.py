"""A proposal of which one decision maker has made their part, and that waits for the others'."""

from __future__ import annotations

import streamlit as st

from fgpapp.session.study_session import StudySession, doing
from fgpapp.text.escape import markdown
from fgpapp.walk.comments import send_comment
from fgpapp.walk.remedies import apply_button
from fgpcore.basics import listing


def open_offer(session: StudySession) -> None:
    offer, missing = session.overview.state.offer, session.overview.missing_parts
    if offer is None or not missing:
        return
    changes = [item for own in missing.values() for item in own]
    is_asked = any(session.overview.may_change(item.path) for item in changes)
    parts = listing((item.describe(session.problem) for item in changes), 4)
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="offer"):
        st.markdown(
            f":blue-badge[Offer] From **{markdown(offer.by)}**. {markdown(offer.outcome)}  \n"
            f"It waits for **{markdown(listing(missing))}** to change the {markdown(parts)}."
            + (" If it is declined, the changes made for it are undone." if offer.undo else ""),
            width="stretch",
        )
        if is_asked:
            apply_button(session, changes, session.problem, "offer", label="Join in", is_primary=True)
        if is_asked or session.role.name == offer.by:
            st.button(
                "Decline" if is_asked else "Withdraw",
                session.key("end offer"),
                on_click=doing(_end, session),
            )


def _end(session: StudySession) -> None:
    session.study.end_offer()
    send_comment(session)
