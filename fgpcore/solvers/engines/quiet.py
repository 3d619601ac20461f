"""SCIP and its LP solver print, past Python, errors that they then recover from. No setting stops that."""

from __future__ import annotations

import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

_SOLVER_LINE = re.compile(rb"^(\[\w+\.c(pp)?:\d+\] ERROR|Cannot set \w+ tolerance).*\n?", re.MULTILINE)
_STANDARD_ERROR = 2
_diverting = threading.Lock()


@contextmanager
def without_solver_lines() -> Iterator[None]:
    """Whatever else is written to standard error meanwhile is passed on afterwards."""
    with ExitStack() as undo:
        if _diverting.acquire(blocking=False):
            undo.callback(_diverting.release)
            with suppress(OSError):  # there may be no standard error, or no room for a file
                held = undo.enter_context(tempfile.TemporaryFile())
                real = undo.enter_context(open(os.dup(_STANDARD_ERROR), "wb"))
                undo.callback(lambda: real.write(_SOLVER_LINE.sub(b"", held.read())))
                undo.callback(held.seek, 0)
                undo.callback(os.dup2, real.fileno(), _STANDARD_ERROR)
                os.dup2(held.fileno(), _STANDARD_ERROR)
        yield
