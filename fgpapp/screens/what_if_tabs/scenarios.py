"""Named settings with their plans, side by side."""

from __future__ import annotations

from functools import partial

import streamlit as st

from fgpapp.parts import inputs
from fgpapp.parts.drawing import chart, table
from fgpapp.parts.visit import Visit, doing, notify
from fgpapp.parts.waiting import answer
from fgpcore.views import tables
from fgpcore.views.escape import markdown
from fgpcore.views.result_figures import parallel_figure

_COMPARED_AT_FIRST = 6


def show(here: Visit) -> None:
    result, key = answer(here, "solve", here.problem), here.key("scenario name")

    def save() -> None:
        assert result is not None
        here.seat.save_scenario(inputs.take_note(key, use_up=False), here.problem, result)
        inputs.take_note(key)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        inputs.note_box(
            key,
            "Name the current settings",
            placeholder="Dry year",
            width=300,
            disabled=not here.role.takes_part,
        )
        inputs.button(
            here.key("save scenario"),
            "Save as a scenario",
            save,
            {"settings": here.problem.key},
            disabled=result is None or not here.role.takes_part,
        )
    saved = {scenario.name: scenario for scenario in here.seat.scenarios()}
    if not saved:
        st.caption(
            "Save the current settings under a name, change something, and save again to compare them."
        )
        return
    chosen = st.multiselect(
        "Compare", list(saved), list(saved)[-_COMPARED_AT_FIRST:], key=here.key("compared", len(saved))
    )
    if results := {name: saved[name].result for name in chosen if name in saved}:
        numbers, lines = st.columns(2, gap="large")
        with numbers:
            table(tables.side_by_side(results), "scenarios")
        with lines:
            chart(
                parallel_figure({name: result.satisfactions for name, result in results.items()}),
                here.key("scenario lines"),
            )
            st.caption("Each scenario is measured on its own limits.")
    for name, scenario in saved.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            about = markdown(f"{scenario.result.status}, saved by {scenario.author}, {scenario.time}")
            st.markdown(f"**{markdown(name)}** &nbsp; :small[:gray[{about}]]", width="stretch")
            if here.role.is_facilitator:
                inputs.button(
                    here.key("restore", name),
                    "Take it up",
                    partial(_restore, here, name),
                    {"settings": here.problem.key},
                )
                st.button("Delete", here.key("delete", name), on_click=doing(here.seat.delete_scenario, name))


def _restore(here: Visit, name: str) -> None:
    here.seat.restore_scenario(name)
    notify(f"The study now has the settings of {name}.")
    here.solve_round()
