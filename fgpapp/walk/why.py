"""Why the plan is as it is: what holds a goal back, what is left unused, and what the goal is made of."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from fgpapp.figures.plan_figures import heat_table
from fgpapp.session.study_session import StudySession, doing
from fgpapp.studies.records import Round
from fgpapp.text import reasons
from fgpapp.text.escape import markdown
from fgpapp.text.grids import grid_of
from fgpapp.text.verdicts import who_gave_up_most
from fgpapp.text.wording import goal_with_unit
from fgpapp.walk.trial import Trial, try_holding
from fgpapp.widgets.drawing import table
from fgpapp.widgets.waiting import answer
from fgpcore.analysis import (
    Breakdown,
    Reasons,
    Worth,
    full_constraints,
    has_whole_numbers,
    loosening,
    whole_number_note,
)
from fgpcore.model import Problem
from fgpcore.steps import Result

_MOST_SHOWN = 50
_MOST_IN_A_GRID = 5000


@dataclass(frozen=True)
class _Asking:
    """About one goal, in one round."""

    session: StudySession
    problem: Problem
    result: Result
    goal: str

    def __call__(self, task: str, *arguments: Any) -> Any:
        return answer(self.session, task, self.problem, self.result, self.goal, *arguments)


def why(session: StudySession, entry: Round, solved: Problem, trial: Trial) -> None:
    result = entry.result.model_copy(update={"stages": []})  # which no question needs
    goals = sorted(solved.goals, key=lambda goal: solved.goals[goal].owner.name != session.role.maker)
    views = dict(_VIEWS)
    if len(goals) > 1 or result.decisions or result.soft_constraints or solved.objectives[0].is_target:
        del views["Ranges"]
    with st.container(horizontal=True, gap="xsmall"):
        goal = goals[0]
        if len(goals) > 1:
            goal = st.selectbox(
                "For the goal",
                goals,
                format_func=solved.goal_title,
                key=session.key("why goal"),
                label_visibility="collapsed",
                width=190,
            )
        view = st.segmented_control(
            "Show",
            list(views),
            default="Limits",
            required=True,
            key=session.key("why", len(views)),
            label_visibility="collapsed",
        )
    views[view](_Asking(session, solved, result, goal))


def _limits(ask: _Asking) -> None:
    key = ask.session.key("more limits")
    found: Reasons | None = ask(
        "reasons", _MOST_SHOWN if st.session_state.get(key) else reasons.ranked_count(ask.problem)
    )
    if found is None:
        return
    lines = reasons.leading(ask.problem, ask.goal, found.dearest)
    has_more = len(found.dearest) > len(lines)
    if st.session_state.get(key):
        lines = [(worth, reasons.price_sentence(ask.problem, ask.goal, worth)) for worth in found.dearest]
    for at, (worth, sentence) in enumerate(lines):
        _price(ask, worth, sentence, at)
    if not found.dearest:
        st.markdown(reasons.no_gain_sentence(ask.problem, found))
    notes = ["These gains leave nobody worse off (shadow prices)."] if found.dearest else []
    notes += [*reasons.ranking_notes(found), *reasons.gain_notes(ask.problem, found.dearest)]
    st.caption(markdown(" ".join(notes)))
    if has_more:
        st.toggle("Show more limits", key=key)
    _grid(ask)
    st.caption(markdown(" ".join(who_gave_up_most(ask.problem, ask.result))))


def _price(ask: _Asking, worth: Worth, sentence: str, at: int) -> None:
    step, changes = loosening(ask.problem, ask.result, worth)
    amount = (
        f"{reasons.amount_of(ask.problem, worth.limit, step)} {'more' if worth.direction > 0 else 'less'}"
    )
    text = (
        f"{amount} of {reasons.limit_title(ask.problem, worth.limit)}, all of it for "
        f"{ask.problem.goal_title(ask.goal)}. A round would share the gain out afresh."
    )
    with st.container(
        border=True, horizontal=True, vertical_alignment="center", wrap=False, key=f"price-{at}"
    ):
        st.markdown(markdown(sentence), width="stretch")
        st.button(
            "Preview",
            ask.session.key("preview limit", at),
            help=markdown(f"See the plan with {amount}. Only you see it."),
            on_click=doing(try_holding, ask.session, changes, (ask.result, ask.goal, worth), text),
            disabled=ask.session.overview.is_out_of_date,
        )


def _grid(ask: _Asking) -> None:
    problem, rows = ask.problem, ask.problem.layout.rows
    full = [name for name in rows.grouped(full_constraints(problem, ask.result)) if name in rows.by_name]
    families = [name for name in full if len(rows.elements(name)) <= _MOST_IN_A_GRID]
    if not families:
        return
    name = st.selectbox(
        "A family of limits",
        families,
        index=None,
        format_func=problem.constraint_title,
        key=ask.session.key("priced family"),
        placeholder="Show a whole family of limits",
        label_visibility="collapsed",
    )
    if name and (gains := ask("family gains", name)) is not None:
        family = replace(rows.by_name[name], unit="Gain")
        st.html(heat_table(grid_of(problem, family, gains), has_totals=False))
        alone = ", if no other number moves with it" if problem.is_large else ""
        rate = f"What loosening each would gain in {goal_with_unit(problem, ask.goal)}, per unit at first"
        costs = (
            " Below 0, that number costs more elsewhere than it gains here."
            if min(gains.values()) < 0
            else ""
        )
        jumps = " With whole numbers, a larger step may gain where this shows 0." * has_whole_numbers(problem)
        st.caption(markdown(f"{rate}{alone}.{costs}{jumps}"))


def _unused(ask: _Asking) -> None:
    found: Reasons | None = ask("reasons", reasons.ranked_count(ask.problem))
    if found and not found.zeros:
        st.markdown("No decision stands at 0 in this plan.")
    elif found:
        variable = st.selectbox(
            "Why is it 0? The nearest to paying off come first.",
            found.zeros,
            format_func=ask.problem.variable_title,
            key=ask.session.key("zero", ask.goal),
        )
        if forced := ask("forced", variable):
            st.markdown(markdown(reasons.forced_sentence(ask.problem, ask.goal, forced)))
            st.caption(
                markdown(
                    " ".join(
                        ["With nobody else worse off (the reduced cost).", *whole_number_note(ask.problem)]
                    )
                )
            )


def _made_of(ask: _Asking) -> None:
    parts: Breakdown | None = ask("breakdown")
    if parts is None:
        return
    by = None
    if sets := reasons.sets_in(parts):
        by = st.pills(
            "By",
            sets,
            format_func=lambda name: markdown(f"By {name}"),
            key=ask.session.key("by", ask.goal),
            label_visibility="collapsed",
        )
    table(reasons.breakdown_table(ask.problem, parts, by), "breakdown", ())
    if ask.problem.goals[ask.goal].is_fuzzy:
        st.caption("With the likely numbers.")


def _ranges(ask: _Asking) -> None:
    found: Reasons | None = ask("reasons", reasons.ranked_count(ask.problem))
    if found and not found.has_coefficient_ranges:
        st.markdown("Coefficients have ranges only in a linear model with one goal.")
    elif found and (ranges := ask("coefficient ranges")) is not None:
        table(reasons.coefficient_table(ask.problem, ask.goal, ranges), "ranges")
        said = "The plan stays the best while any one coefficient keeps within its range."
        st.caption(markdown(" ".join([said, *whole_number_note(ask.problem)])))


_VIEWS: dict[str, Callable[[_Asking], None]] = {
    "Limits": _limits,
    "Unused": _unused,
    "Made of": _made_of,
    "Ranges": _ranges,
}
