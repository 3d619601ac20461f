"""What a concession or a different number would buy, before anyone commits to it."""

import streamlit as st

from fgpapp import shell
from fgpapp.session import routes
from fgpapp.session.study_session import StudySession
from fgpapp.walk.trade_off import trade_off
from fgpapp.what_if import risk, scenarios, sweep
from fgpapp.widgets.drawing import heading

_TABS = {
    "Sweep a setting": sweep.show,
    "Risk": risk.show,
    "Scenarios": scenarios.show,
}


def show(session: StudySession) -> None:
    heading(
        "what-if",
        "See what a change would buy before anyone makes it. Nothing changes until a point is adopted.",
    )
    if st.query_params.get("tab") == "Trade-off":  # an address from when it was a tab here
        routes.link("compromise", "The trade-off is now on the Compromise page, under Ask for a change")
        trade_off(session)
        return
    for tab, draw in zip(
        st.tabs(list(_TABS), key="tab", on_change="rerun", bind="query-params"), _TABS.values(), strict=True
    ):
        if tab.open:
            with tab:
                draw(session)


shell.run(__file__, show)
