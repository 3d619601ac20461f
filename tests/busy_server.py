"""The server's store and workers without its pages: saves without pause while a hard solve runs."""

import itertools
import sys
import time
from pathlib import Path

from fgpapp.studies.store import Store
from fgpapp.workers.dispatcher import Dispatcher
from fgpapp.workers.jobs import Workers
from fgpcore.model.changes import change

if __name__ == "__main__":
    dispatcher, store = Dispatcher(Workers()), Store(Path(sys.argv[1]))
    saver, solver = store.open(sys.argv[2]), store.open(sys.argv[3])
    job = dispatcher.start_round(solver)
    while job.progress == "Starting the solver":
        time.sleep(0.01)
    for weight in itertools.count(int(saver.overview().problem.preferences.goal("income").weight or 0) + 1):
        saver.change([change("goals", "income", "weight", to=weight)])
        assert job.is_running
        print(weight, flush=True)
