"""What commands read and write: files, notes on standard error, and JSON."""

from __future__ import annotations

import json
import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr
from pathlib import Path

from fgpapp.studies import archive
from fgpcore.basics import InputError
from fgpcore.formats import write_whole
from fgpcore.model import Problem
from fgpcore.new_data import load, with_data_files


def study_from(file: str) -> archive.StudyFile | None:
    if not (file.lower().endswith(archive.SUFFIX) and Path(file).is_file()):
        return None
    with open(file, "rb") as stream:
        return archive.read_study_file(stream.read(archive.MOST_BYTES + 1), file)


def problem_from(
    file: str, data: Iterable[Path] | None, shows_messages: bool = False, /, **flags: str | None
) -> Problem:
    """Load a problem and print its notes, but for those that a command will show as a result's messages."""
    study = study_from(file)
    problem = with_data_files(study.problem_of(study.state) if study else load(file), data or ())
    repeated = set(problem.document.unconfirmed.values()) if shows_messages else set()
    tell(note for note in problem.notes if note not in repeated)
    for name, value in flags.items():
        try:
            problem = problem if value is None else problem.preferring(**{name: value})
        except InputError as error:
            raise InputError(error.cause, error.remedy, f"--{name.replace('_', '-')}") from None
    return problem


def json_text(content: object) -> str:
    return json.dumps(content, allow_nan=False, indent=2)


def tell(notes: Iterable[str]) -> None:
    """Prints notes on standard error, which keeps the output clean for programs."""
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def write_file(path: Path, data: bytes) -> None:
    write_whole(path, data)
    print(f"Wrote {path}", file=sys.stderr)


@contextmanager
def solver_output_diverted() -> Iterator[None]:
    """Native solvers print past Python, and what they say means nothing to a user."""
    sys.stdout.flush()
    output, errors = os.dup(1), os.dup(2)
    with (
        open(os.devnull, "w") as nowhere,
        open(errors, "w", 1, sys.stderr.encoding, "replace") as own,
        redirect_stderr(own),
    ):
        os.dup2(nowhere.fileno(), 1)
        os.dup2(nowhere.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(output, 1)
            os.dup2(errors, 2)
            os.close(output)


@contextmanager
def route_printed(is_wanted: bool) -> Iterator[None]:
    """On standard error, so that the result stands alone."""
    log, handler = logging.getLogger("fgpcore.route"), logging.StreamHandler(sys.stderr)
    if is_wanted:
        log.addHandler(handler)
        log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(logging.NOTSET)
