"""The first page's upload: from a file to a study, asking what the file leaves open."""

from __future__ import annotations

import streamlit as st

from fgpapp.studies import archive
from fgpapp.studies.records import Workbook
from fgpapp.text.escape import markdown
from fgpapp.text.wording import count
from fgpapp.widgets import routes
from fgpapp.widgets.drawing import paragraphs, table
from fgpapp.widgets.services import dispatcher, store
from fgpapp.workers.uploads import Upload
from fgpcore.basics import InputError, listing, size_limits
from fgpcore.formats import READABLE
from fgpcore.formulas import join_key

_READING_SECONDS = 120


def upload_box() -> None:
    file = st.file_uploader(
        "An Excel Solver workbook, a workbook of tables, a CSV, TOML, LP or MPS file, or an exported study "
        f"(up to {size_limits.FILE_BYTES >> 20} MB)",
        [*READABLE, archive.SUFFIX],
        max_upload_size=archive.MOST_BYTES >> 20,
    )
    if file is None:
        return
    try:
        if file.name.lower().endswith(archive.SUFFIX):
            routes.go("problem", store().restore(archive.read_study_file(file.getvalue(), file.name)).token)
        _open(file.getvalue()[: size_limits.FILE_BYTES + 1], file.name, file.file_id)
    except InputError as error:
        st.error(markdown(error))


def _open(data: bytes, name: str, key: str) -> None:
    known_as, found = st.session_state.get("upload", ("", None))
    if known_as != key:
        st.session_state["upload"] = (key, found := _read(data, name))
    if found.choices:
        sheet = st.selectbox("It holds several Solver models. Which sheet's?", found.choices)
        if not st.button("Open this model", type="primary"):
            return
        found = _read(data, name, sheet)
    if found.problem:
        workbook = Workbook(name=name, sheet=found.sheet, content=data) if found.sheet else None
        study = store().create(found.problem, workbook)
        st.session_state[f"notes:{study.token}"] = () if workbook else found.problem.notes
        routes.go("workbook" if workbook else "problem", study.token)
    _confirm_tables(found)


def _read(data: bytes, name: str, sheet: str | None = None) -> Upload:
    job = dispatcher().workers.submit("read", None, (data, name, sheet), study_id=object())
    with st.spinner("Reading the file"):
        if not job.ended.wait(_READING_SECONDS):
            job.cancel()
    if job.state != "done":
        raise InputError(
            job.error.removesuffix(".") or "reading took too long", "" if job.error else "Try a smaller file."
        )
    found: Upload = job.items[0]
    return found


def _confirm_tables(found: Upload) -> None:
    assert found.draft is not None
    draft = found.draft
    with st.container(border=True):
        st.markdown("**This workbook holds data, and no model yet.** Are these its sets and tables?")
        table(
            [["Set", "Members"], *([name, listing(own, 6)] for name, own in draft.members().items())], "sets"
        )
        rows = (
            [join_key(t.name, t.sets), count(len(draft.data[t.name]), "number")] for t in draft.data_titles()
        )
        table([["Table", "Holds"], *rows], "tables")
        st.caption(paragraphs([*found.notes[:5], "You can rename and correct them in the editor."]))
        if st.button("Yes, open them in the editor", type="primary"):
            study = store().create(None)
            study.save_draft(draft)
            routes.go("editor", study.token)
