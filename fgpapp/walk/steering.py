"""Other plans from three plain words: more, keep, and can give."""

from __future__ import annotations

from typing import Any

import streamlit as st

from fgpapp.session.study_session import StudySession
from fgpapp.studies.records import Round
from fgpapp.text.comparing import move_text, value_text, what_moved
from fgpapp.text.escape import markdown
from fgpapp.walk.remedies import apply_button
from fgpapp.widgets.waiting import answer
from fgpcore.analysis import Suggestion, minimums_in_the_way
from fgpcore.basics import listing, percent, tolerances
from fgpcore.model import Problem

_MOST_IN_ROWS = 6
_WISHES = {"more": "More", "keep": "Keep", "give": "Can give"}


def steering(session: StudySession, entry: Round, solved: Problem) -> None:
    met = entry.result.satisfactions
    if solved.preferences.method != "exact":
        st.info("Only the exact method can promise a satisfaction. Choose it on the Level by level page.")
        return
    wishes = _wishes(session, entry, solved)
    if "more" not in wishes.values():
        st.caption("Mark the goals that should get more, and those that must keep what they have.")
        return
    lifts = False
    if minimums := minimums_in_the_way(solved, wishes):
        held = listing((item.subject(solved) for item in minimums), 4)
        st.markdown(f"These cannot give below a minimum that was set earlier: {markdown(held)}.")
        lifts = st.toggle("Ask to lift those minimums too", key=session.key("lift minimums", entry.number))
    offers: list[Suggestion] | None = answer(session, "steer", solved, wishes, lifts)
    if offers == []:
        way = "Lift the minimums" if minimums and not lifts else "Let another goal give"
        st.info(f"No clearly different plan gives that. {way}, or widen a tolerance.")
    for at, offer in enumerate(offers or ()):
        gains, losses = (
            [
                f"{solved.goals[name].owner.name}, "
                + move_text(solved, entry.result, offer.result, name, entry.result)
                for name, share in met.items()
                if sign * (offer.satisfactions[name] - share) > tolerances.NOTICEABLE
                and percent(share) != percent(offer.satisfactions[name])
            ]
            for sign in (1, -1)
        )
        unproven = " It is the best found in the time." if offer.result.status != "optimal" else ""
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(
                f"**{offer.title}.**{unproven}  \nGains: {markdown(listing(gains, 4) or 'under a point')}.  "
                "\n"
                f"Pays: {markdown(listing(losses, 4) or 'no goal; a tolerance is used more')}.",
                width="stretch",
            )
            apply_button(
                session,
                offer.changes,
                solved,
                f"steer{at}",
                label="Propose",
                outcome=what_moved(solved, entry.result, offer.result, f"round {entry.number}"),
            )


def _wishes(session: StudySession, entry: Round, solved: Problem) -> dict[str, Any]:
    titles = {
        name: f"{solved.goal_title(name)}: {value_text(solved, entry.result, name)} ({percent(share)})"
        for name, share in entry.result.satisfactions.items()
    }
    key = session.key("wish", entry.number)
    if len(titles) > _MOST_IN_ROWS:
        more = st.multiselect(
            "Should get more", list(titles), format_func=titles.__getitem__, key=f"{key}:more"
        )
        kept = st.multiselect(
            "Must keep what it has", list(titles), format_func=titles.__getitem__, key=f"{key}:keep"
        )
        return dict.fromkeys(titles, "give") | dict.fromkeys(kept, "keep") | dict.fromkeys(more, "more")
    with st.container(horizontal=True, gap="small"):
        return {
            name: st.segmented_control(
                markdown(title),
                list(_WISHES),
                default="give",
                required=True,
                format_func=_WISHES.__getitem__,
                key=f"{key}:{name}",
            )
            for name, title in titles.items()
        }
