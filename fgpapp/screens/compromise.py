"""Step 5: the plan on the table. Each level accepts it, or relaxes and re-solves."""

from __future__ import annotations

from contextlib import nullcontext
from functools import partial

import streamlit as st

from fgpapp.parts import controls, inputs
from fgpapp.parts.advice import advice
from fgpapp.parts.drawing import chart, heading, maker_title, plan_line, slot, table
from fgpapp.parts.region import region
from fgpapp.parts.remedies import no_plan, plan_notes
from fgpapp.parts.reports import report_downloads
from fgpapp.parts.services import desk
from fgpapp.parts.visit import Visit, doing
from fgpapp.parts.waiting import answer, progress
from fgpcore.analysis.individual import for_optima
from fgpcore.analysis.verdicts import leader_check, who_gave_up_most
from fgpcore.methods.result import Result
from fgpcore.model.errors import listing
from fgpcore.model.numbers import percent
from fgpcore.model.problem import DecisionMaker, Problem
from fgpcore.studies.records import Round
from fgpcore.views import tables
from fgpcore.views.escape import markdown
from fgpcore.views.region_marks import Marks
from fgpcore.views.result_figures import satisfaction_figure
from fgpcore.views.wording import status_sentence


def show(here: Visit) -> None:
    standing = here.standing
    entry, solved = standing.round, standing.round_problem
    heading(
        "compromise",
        "Accept this plan, or give the others more room and re-solve. It is agreed when everyone accepts "
        "the same round.",
        "every decision maker",
        "download the agreed plan",
    )
    with slot("state"):
        _state(here)
    if entry and solved:
        _round(here, entry, solved, standing.earlier)
    _solve_bar(here)


def _round(here: Visit, entry: Round, solved: Problem, earlier: Round | None) -> None:
    with slot("outcome"):
        if entry.result.has_plan:
            _figures(here, entry, solved, earlier)
        else:
            no_plan(here, entry.result, solved, then_solve=True)
    makers = here.problem.decision_makers
    across = (
        3
        if len(makers) % 3 == 0 and all(len(m.controls) <= controls.MOST_ROWS for m in makers)
        else min(2, len(makers))
    )
    for start in range(0, len(makers), across):
        for column, maker in zip(st.columns(across), makers[start : start + across], strict=False):
            with column, st.container(border=True, height="stretch"):
                _maker(here, maker, entry, across < 3)
    if entry.result.has_plan:
        _details(here, entry, solved, earlier)


def _state(here: Visit) -> None:
    standing, job = here.standing, desk().round_job(here.standing.study)
    if job and job.is_running:
        progress(job, "round", doing(desk().cancel_round, here.seat) if here.role.takes_part else None)
    elif job and job.state == "failed":
        st.error(markdown(job.error))
    elif standing.round is None:
        if _may_solve_unasked(here) and job is None:
            here.solve_round()
            st.rerun()
        st.info(f"No plan is on the table yet. Turn: {markdown(standing.turn)}.")
    elif standing.is_agreed:
        entered = [
            verdict.maker for verdict in standing.round.standing.values() if verdict.by != verdict.maker
        ]
        by_proxy = f" The facilitator answered for {markdown(listing(entered, 4))}." * bool(entered)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.success(
                f"**The plan is agreed.** Everyone accepted round {standing.round.number}.{by_proxy}",
                icon=":material/handshake:",
            )
            report_downloads(here)


def _may_solve_unasked(here: Visit) -> bool:
    """Alone, arriving is asking. In a shared study the first round waits for every level."""
    return here.role.takes_part and not (here.standing.is_shared and here.standing.unfinished)


def _solve_bar(here: Visit) -> None:
    standing, entry, key = here.standing, here.standing.round, here.key("comment")
    is_due = entry is None or standing.is_out_of_date or entry.result.status in ("feasible", "stopped")

    def solve() -> None:
        here.solve_round(inputs.take_note(key))

    with st.bottom, st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if entry and standing.is_out_of_date:
            changes = listing((edit.text for edit in standing.state.pending[-2:]), 2)
            st.markdown(
                f":orange-badge[Out of date] Since round {entry.number}: {markdown(changes)}.",
                width="stretch",
            )
        else:
            st.markdown(
                f"{':green-badge[Agreed] ' * standing.is_agreed}**Round {entry.number}.** "
                + status_sentence(entry.result)
                if entry
                else "No round yet.",
                width="stretch",
            )
        locked = not here.role.takes_part
        inputs.note_box(
            key,
            "Comment",
            placeholder="Comment (optional)",
            label_visibility="collapsed",
            width=220,
            disabled=locked,
        )
        st.button(
            "Re-solve" if entry else "Find the compromise",
            "solve",
            type="primary" if is_due else "secondary",
            on_click=solve,
            disabled=locked,
        )


def _figures(here: Visit, entry: Round, solved: Problem, earlier: Round | None) -> None:
    result = entry.result
    before: Result | None = earlier.result if earlier else None
    before_name = f"Round {earlier.number}" if earlier else ""
    bars, picture = st.columns(2, gap="large")
    with bars:
        if len(result.variables) <= controls.MOST_ROWS:
            st.markdown(f"**The plan:** &nbsp; {plan_line(solved, result.variables)}")
        chart(
            satisfaction_figure(
                solved,
                result.satisfactions,
                before.satisfactions if before else None,
                before_name,
            ),
            here.key("satisfaction"),
        )
        binding = (
            f"The plan is pressed against {listing(result.binding, 6)} (binding)."
            if result.binding
            else "No shared constraint is binding."
        )
        st.markdown(markdown(" ".join([*who_gave_up_most(solved, result), binding])))
        plan_notes(here, result.messages, result.remedies, solved, then_solve=True)
    with picture:
        optima = answer(here, "individual", for_optima(solved))
        same_variables = before and before.variables.keys() == result.variables.keys()
        marks = Marks(
            optima.best_plans if optima else {},
            result=result,
            earlier=before.variables if before and same_variables else None,
            earlier_name=before_name,
        )
        region(here, solved, marks, "plan", height=330)


def _maker(here: Visit, maker: DecisionMaker, entry: Round, is_wide: bool) -> None:
    result, verdict, stale = entry.result, entry.standing.get(maker.name), here.standing.is_out_of_date
    met = result.decision_makers.get(maker.name)
    locked = stale or not result.has_plan or not here.role.speaks_for(maker.name)

    title_place = nullcontext() if is_wide else st.container()

    def judge(accepted: bool) -> None:
        comment = "" if accepted else inputs.take_note(here.key("comment"), use_up=False)
        here.seat.judge(maker.name, entry.number, accepted, comment)

    with st.container(
        horizontal=True,
        vertical_alignment="center",
        gap="xsmall",
        key=f"verdict-{here.problem.decision_makers.index(maker)}",
    ):
        with title_place:
            maker_title(
                here.problem,
                maker.name,
                f"level {maker.level}" + (f" · {percent(met.satisfaction)} satisfied" if met else ""),
            )
        for label, accepted in (("Accept", True), ("Reject", False)):
            is_standing = verdict is not None and verdict.accepted == accepted
            inputs.button(
                here.key(label, maker.name),
                label,
                partial(judge, accepted),
                {"round": entry.number},
                disabled=locked or is_standing,
            )
        if verdict:
            word, colour = ("Accepted", "green") if verdict.accepted else ("Rejected", "red")
            badge = f":gray-badge[{word}, out of date]" if stale else f":{colour}-badge[{word}]"
            origin = f":small[:gray[{markdown(verdict.origin)}]]" * bool(verdict.origin)
            st.markdown(f"{badge} {origin} {markdown(verdict.comment) * (not stale)}", width="content")
    decisions = controls.usable(here, maker, controls.DECISION_FIELDS)
    tolerances = [field for field in decisions if field.key in ("below", "above")]
    chosen = [here.problem.preferences.decision(name) for name in maker.controls]
    has_bounds = any(entry.min is not None or entry.max is not None for entry in chosen)
    bounds = decisions[-2:] if has_bounds or here.problem.preferences.method == "saraj-sadeghi" else []
    # One table can hold all four columns; rows of boxes take two at a time.
    for fields in [tolerances + bounds] if len(chosen) > controls.MOST_ROWS else [tolerances, bounds]:
        controls.decision_settings(here, maker, fields, result.variables, compact=True)
    goals = controls.usable(here, maker, controls.GOAL_FIELDS)
    controls.goal_settings(here, maker, goals[-2:], result.goals, compact=True)


def _details(here: Visit, entry: Round, solved: Problem, earlier: Round | None) -> None:
    plan, help_tab, check = st.tabs(
        ["The plan", "Advice: what would it take?", "The leader's check"], key="details", on_change="rerun"
    )
    if plan.open:
        with plan:
            rounds = [r for r in (earlier, entry) if r]
            table(
                tables.plan_table(solved, {f"Round {r.number}": r.result.variables for r in rounds}), "plan"
            )
            goals = tables.goal_table(solved, entry.result, earlier.result if earlier else None)
            table(goals, "goals", shares=("Satisfaction", "Satisfaction before"))
    if help_tab.open:
        with help_tab:
            advice(here, entry, solved)
    if check.open:
        with check:
            _leader_check(here, entry.result)


def _leader_check(here: Visit, result: Result) -> None:
    st.markdown(
        "The top level can test a plan against its own minimum, and against a fair range for each lower "
        "level's satisfaction as a multiple of its own."
    )
    with st.container(horizontal=True):
        inputs.number(here, ("balance", "at_least"), "The leader's minimum (%)", in_percent=True, width=200)
        inputs.number(here, ("balance", "ratio_min"), "Lowest ratio", width=200)
        inputs.number(here, ("balance", "ratio_max"), "Highest ratio", width=200)
    for check in leader_check(here.problem, result):
        (st.success if check.passed else st.warning)(check.text)
