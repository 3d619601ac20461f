"""Next month's numbers: what they would change, and then the new plan beside the last agreed one."""

from __future__ import annotations

import streamlit as st

from fgpapp import shell
from fgpapp.studies.records import Workbook
from fgpapp.text.escape import markdown, spoken
from fgpapp.text.new_data import history_text, moves_table, values_table
from fgpapp.widgets import inputs
from fgpapp.widgets.drawing import heading, next_step, paragraphs, slot, table
from fgpapp.widgets.plan_grid import has_grids, plan_grid, whole_plan
from fgpapp.widgets.services import dispatcher
from fgpapp.widgets.upload import TABLE_FILES, empty_box, file_box
from fgpapp.widgets.visit import Visit, act, go_after
from fgpapp.widgets.waiting import answer, progress
from fgpapp.workers.uploads import Preview
from fgpcore.basics import InputError, listing
from fgpcore.formats import File, Update, can_replace, require_some

_MOST_OFFERED = 8


def show(visit: Visit) -> None:
    heading(
        "data",
        "Bring new numbers for the same model. You see what they change before anything is applied, and "
        "goals, tolerances and links carry over.",
    )
    if not visit.role.is_facilitator:
        st.info("Only the facilitator can bring in new data.")
        return
    copy = ", or a newer copy of the Solver workbook" * bool(visit.overview.workbook_name)
    files = file_box(f"Tables in Excel or CSV files{copy}", TABLE_FILES, visit.key("data"))
    refusal = st.session_state.pop(visit.key("refused data"), "")
    if files:
        _preview(visit, files)
    elif refusal:
        st.error(markdown(f"{refusal} Nothing has been changed."))
        st.session_state[visit.key("refused data")] = refusal
    else:
        _beside_the_agreed(visit)


def _preview(visit: Visit, files: list[File]) -> None:
    known, chosen = st.session_state.get(visit.key("readings"), ([], {}))
    st.session_state[visit.key("readings")] = (files, chosen := chosen if known == files else {})
    preview: Preview | None = answer(visit, "new data", visit.problem, files, dict(chosen))
    if preview is None:
        return
    if preview.readings:
        question = f"The table {spoken(preview.table)} can be read in more than one way. Which is meant?"
        if reading := st.radio(question, preview.readings, None, markdown):
            chosen[preview.table] = reading
            st.rerun()
    elif preview.update is None:
        st.session_state[visit.key("refused data")] = preview.refusal
        empty_box(visit.key("data"))  # or the next file would be read together with this one
        st.rerun()
    else:
        _changes(visit, files, preview.update, chosen)


def _changes(visit: Visit, files: list[File], update: Update, chosen: dict[str, str]) -> None:
    try:
        require_some(update, files)
    except InputError as error:
        st.error(markdown(error))
        _unused(visit, update, chosen)
        return
    words, numbers = st.columns(2, gap="large")
    with words:
        st.subheader("What would change")
        replaced = "The workbook is read anew." if update.sheet else f"Replaced: {listing(update.replaced)}."
        st.markdown(paragraphs([replaced, *update.member_sentences, *update.notes[:8]]))
        _unused(visit, update, chosen)
    with numbers:
        st.subheader("The largest moves")
        if update.moves:
            table(moves_table(update.moves), "moves")
        else:
            st.markdown("No number that was there before has moved.")
    _apply_button(visit, files, update)


def _unused(visit: Visit, update: Update, chosen: dict[str, str]) -> None:
    if update.unused:
        st.markdown(markdown(f"Not used: {listing((own.title for own in update.unused), 12)}."))
    names = [*visit.problem.layout.scope.tables, *visit.problem.parameters]
    for at, own in enumerate(update.unused[:_MOST_OFFERED]):
        fitting = [
            name for name in names if name not in update.replaced and can_replace(visit.problem, name, own)
        ]
        label, key = f"Use {spoken(own.label)} in place of", visit.key("use as", at, own.key, len(chosen))
        if fitting and (name := st.selectbox(label, fitting, None, key=key, placeholder="Nothing")):
            chosen[name] = own.key
            st.rerun()


def _apply_button(visit: Visit, files: list[File], update: Update) -> None:
    model, (name, content) = visit.overview.state.model, files[0]
    workbook = Workbook(name=name, sheet=update.sheet, content=content) if update.sheet else None
    is_same = update.problem.model_key == visit.problem.model_key

    def apply() -> None:
        text = history_text([file.name for file in files], update)
        if act(visit.study.take_new_data, update.problem, model, text, workbook, may_reopen=True):
            empty_box(visit.key("data"))
            visit.solve_round()
            if not any(entry.is_agreed for entry in visit.study.rounds()):
                go_after("compromise")

    with st.bottom, st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
        if is_same:
            st.caption("The study has these numbers already.")
        elif visit.overview.is_agreed:
            st.caption("Everyone will answer again. The agreed round stays in the history.")
        label = "Apply and re-solve"
        inputs.button(
            visit.key("apply data"), label, apply, {"model": model}, type="primary", disabled=is_same
        )


def _beside_the_agreed(visit: Visit) -> None:
    entry, solved = visit.overview.round, visit.overview.round_problem
    job = dispatcher().round_job(visit.overview.study_id)
    with slot("round"):
        if job and job.is_running:
            progress(job, "round", None)
            return
    agreed = [own for own in visit.study.rounds() if entry and own.is_agreed and own.number < entry.number]
    if not (entry and solved and agreed) or agreed[-1].model == entry.model:
        return
    next_step("compromise")
    st.subheader("The new plan, beside the last agreed one")
    if not entry.result.has_plan:
        st.warning("With the new data there is no plan. The Compromise page says why, and what would help.")
        return
    before, name = agreed[-1].result, f"Round {agreed[-1].number}"
    goals, plan = st.columns(2, gap="large")
    with goals:
        table(values_table(solved, before, entry.result, f"Agreed ({name.lower()})"), "beside")
    with plan:
        if has_grids(solved):
            plan_grid(visit, solved, entry.result.variables, "new", before.variables, name)
        else:
            whole_plan(visit, solved, {"Agreed": before.variables, "New": entry.result.variables}, "new")


shell.run(__file__, show)
