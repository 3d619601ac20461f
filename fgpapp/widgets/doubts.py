"""Says, beside any plan, that a formula may not mean what its author meant."""

from __future__ import annotations

import streamlit as st

from fgpapp.text.escape import markdown
from fgpapp.text.wording import count
from fgpapp.widgets import routes
from fgpapp.widgets.visit import Visit


def doubts_notice(visit: Visit) -> None:
    if not (visit.overview.problem and visit.problem.doubts):
        return
    first, *others = visit.problem.doubts
    more = f" And {count(len(others), 'more doubt')}." if others else ""
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(f":orange-badge[Doubt] {markdown(first.headline)}{more}", width="stretch")
        if visit.role.is_facilitator:
            routes.link("editor", "Settle it in the editor", icon=":material/edit:")
        else:
            st.caption("The facilitator can settle it.", width="content")
