"""Problems by their paths: loading, with any new data, and saving."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fgpcore.basics import size_limits
from fgpcore.basics.errors import InputError, quote, suggest
from fgpcore.formats.bundled import sample_paths
from fgpcore.formats.excel_solver.model import choose_sheet, model_sheets
from fgpcore.formats.excel_solver.newer_copy import is_from_solver, with_newer_copy
from fgpcore.formats.files import open_problem, write_problem
from fgpcore.formats.frames import with_data
from fgpcore.formats.planners_data.finder import File
from fgpcore.formats.planners_data.new_data import Update, require_some, with_tables
from fgpcore.formats.spreadsheets.workbook_reader import ZIP_SIGNATURE, read_workbook
from fgpcore.formats.workbooks import solver_model
from fgpcore.model.building import build
from fgpcore.model.document import Amend, Document
from fgpcore.model.problem import Problem

Source = str | os.PathLike[str]


def load(
    path: Source | Mapping[str, Any], data: Mapping[str, Any] | Sequence[Source] | Source | None = None
) -> Problem:
    """Reads a problem file in any supported format, a sample by its name, or a dict shaped like a TOML file.

    `data` gives sets and parameters by name, as pandas objects, lists or numbers; or it lists files of new
    tables. `book.xlsx#Sheet2` picks one of several Solver models. Raises InputError.
    """
    if data is None or isinstance(data, Mapping):
        return _load(path, data)
    return with_data_files(_load(path, None), [data] if isinstance(data, str | os.PathLike) else data)


def with_data_files(problem: Problem, paths: Iterable[Source]) -> Problem:
    """Its notes gain what has changed, and what was not used."""
    files = []
    for path in paths:
        with _opening(path):
            files.append(File(Path(path).name, read_bytes(Path(path))))
    if not files:
        return problem
    update = with_new_data(problem, files)
    require_some(update, files)
    return replace(update.problem, notes=(*problem.notes, *update.all_notes))


def with_new_data(problem: Problem, files: Sequence[File], chosen: Mapping[str, str] | None = None) -> Update:
    """Tables, or a newer copy of the problem's Solver workbook."""
    name, content = files[0]
    if len(files) > 1 or not content.startswith(ZIP_SIGNATURE) or not is_from_solver(problem):
        return with_tables(problem, files, chosen)
    try:
        size_limits.check_file_size(len(content))
        read_workbook(content)  # refuses a damaged one
        sheets = model_sheets(content)
        own = [sheet for sheet in sheets if f"{quote(sheet)}." in problem.document.description] or sheets
        if sheets:
            return with_newer_copy(problem, solver_model(content, choose_sheet(own, None, name)))
    except InputError as error:
        raise error.at(name) from None
    return with_tables(problem, files, chosen)


@contextmanager
def _opening(
    path: object, missing: str = "there is no such file", remedy: str = "Check the path."
) -> Iterator[None]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"{quote(path)} is not a file's name", "Give data as a dict, or as a list of paths.", "data"
        )
    try:
        yield
    except FileNotFoundError:
        raise InputError(missing, remedy, os.fspath(path)) from None
    except OSError as error:
        cause = f"it cannot be read ({error.strerror})"
        raise InputError(cause, "Check the path and its permissions.", os.fspath(path)) from None


def _load(path: Source | Mapping[str, Any], data: Mapping[str, Any] | None) -> Problem:
    amend: Amend = partial(with_data, data=data) if data else dict
    if isinstance(path, Mapping):
        return build(Document.read(with_data(path, data or {})))
    written = os.fspath(path)
    if "\n" in written.strip() and "=" in written:
        raise InputError(
            "this is the text of a problem, where the name of its file belongs",
            "Save it as a .toml file, or pass tomllib.loads(text).",
        )
    file, samples, sheet = Path(path), sample_paths(), None
    if not os.path.isfile(file):  # which, unlike Path.is_file, takes any text
        if found := re.fullmatch(r"(.+\.xls[xm])#(.+)", written, re.IGNORECASE):
            file, sheet = Path(found[1]), found[2]
        file = samples.get(written.removesuffix(".toml"), file)
    remedy = suggest(file.stem, samples, "Check the path, or run “fgp samples” for the bundled problems.")
    with _opening(path, "there is no such file or sample", remedy):
        return open_problem(read_bytes(file), file.name, amend, sheet)[0]


def read_bytes(file: Path) -> bytes:
    """No more than shows that a file is too large."""
    if "\0" in str(file):
        raise FileNotFoundError
    with file.open("rb") as stream:
        return stream.read(size_limits.FILE_BYTES + 1)


def save(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Writes a problem with its preferences, in the format of the extension. Raises InputError."""
    write_whole(Path(path), write_problem(problem, Path(path).suffix))


def write_whole(path: Path, data: bytes) -> None:
    """Whole or not at all, so that a full disk cannot destroy the file that was there."""
    unfinished = path.with_name(f".{path.name}.unfinished")
    try:
        try:
            unfinished.write_bytes(data)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"it cannot be written ({error.strerror})",
            "Check the folder, and close the file if it is open.",
            str(path),
        ) from None
