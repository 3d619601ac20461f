"""Who sits where, and who may still come in."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp.studies.roll import Roll
from fgpapp.text.escape import markdown
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import table
from fgpapp.widgets.visit import Visit, doing, go_after, notify
from fgpcore.basics import listing

_MOST_OFFERED = 4  # free roles


def show(visit: Visit, roll: Roll) -> None:
    seating, actions = st.columns(2, gap="large")
    with seating:
        rows = [
            [str(number), role, next((s.name for s in roll.members(number) if role in s.roles), "Free")]
            for number in roll.active
            for role in roll.roles
        ]
        if rows:
            table([["Group", "Role", "Student"], *rows], "seats")
        else:
            st.markdown("Nobody has joined yet.")
    with actions:
        with st.container():
            if roll.seats:
                _one_student(visit, roll)
        _whole_class(visit, roll)


def _one_student(visit: Visit, roll: Roll) -> None:
    study, seats = visit.study, {seat.id: seat for seat in sorted(roll.seats, key=lambda seat: seat.group)}
    st.subheader("One student")
    seat = seats[st.selectbox("Student", list(seats), format_func=lambda at: seats[at].name, key="student")]
    st.caption(f"Plays {markdown(listing(seat.roles))} in group {seat.group}.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        numbers = range(1, len(roll.groups) + 2)
        group = st.selectbox(
            "To group",
            numbers,
            seat.group - 1,
            lambda number: str(number) if number in roll.groups else "A new one",
            f"to group:{seat.id}",
            width=130,
        )
        role = st.selectbox("As", roll.roles, key="to role")
        st.button(
            "Move",
            f"move:{seat.id}:{group}:{roll.roles.index(role)}",
            help="If someone has that role, the two change places.",
            on_click=doing(study.move_student, seat.id, group, role),
        )
    with st.container(horizontal=True):
        for at, free in enumerate(roll.free_roles(seat.group)[:_MOST_OFFERED]):
            label = f"Also play {markdown(free)}"
            st.button(label, f"also:{seat.id}:{at}", on_click=doing(study.add_role, seat.id, free))
        st.button("Remove from the class", f"remove:{seat.id}", on_click=doing(study.remove_student, seat.id))


def _whole_class(visit: Visit, roll: Roll) -> None:
    study = visit.study

    def replace() -> None:
        study.replace_join_link()
        notify("The board shows the new link. Everyone keeps their seat.")

    def delete() -> None:
        study.delete_class()
        go_after("share", study.token)

    st.subheader("The class")
    with st.container(horizontal=True, vertical_alignment="center"):
        is_open = roll.door.is_open
        label = "Close joining" if is_open else "Open joining"
        inputs.button("joining", label, partial(study.open_joining, not is_open), {"is open": is_open})
        st.button("Replace the join link", on_click=doing(replace))
        with st.popover("Delete the class"):
            st.markdown("Its groups, their rounds and all names go for good. Download the debrief first.")
            st.button("Delete it for good", on_click=doing(delete))
