"""A worker process: reads tasks from standard input, and ends when its server does."""

from __future__ import annotations

import importlib
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import Any, BinaryIO

from fgpapp.workers.tasks import run_task
from fgpcore.basics import InputError


def _listen(inbox: BinaryIO, tasks: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            tasks.put(pickle.load(inbox))
    finally:
        os._exit(0)  # the pipe closes however the server ends, even in the middle of a solve


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not enter the pipe
    sending = threading.Lock()

    def send(kind: str, content: Any) -> None:
        with sending:  # a large solve reports from several threads
            outbox.write(pickle.dumps((kind, content)))
            outbox.flush()

    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    importlib.import_module("scipy.optimize")
    threading.Thread(target=_listen, args=(sys.stdin.buffer, tasks), daemon=True).start()
    while True:
        name, packed, arguments = tasks.get()
        try:
            for item in run_task(name, packed, arguments, lambda text: send("progress", text)):
                send("item", item)
            send("done", None)
        except BrokenPipeError:
            os._exit(0)
        except InputError as error:
            send("failed", str(error))
        except Exception:
            traceback.print_exc()
            send(
                "failed",
                "The solve failed unexpectedly. Your work is saved; the server's log has the details.",
            )


if __name__ == "__main__":
    main()
