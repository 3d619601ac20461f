"""The server's store and workers without its pages: saves without pause while a hard solve runs."""

import itertools
import sys
import time
from pathlib import Path

from fgpcore.model.changes import change
from fgpcore.studies.desk import Desk
from fgpcore.studies.jobs import Workers
from fgpcore.studies.store import Store

if __name__ == "__main__":
    desk, store = Desk(Workers()), Store(Path(sys.argv[1]))
    saver, solver = store.seat(sys.argv[2]), store.seat(sys.argv[3])
    job = desk.start_round(solver)
    while job.progress == "Starting the solver":
        time.sleep(0.01)
    for weight in itertools.count(int(saver.standing().problem.preferences.goal("income").weight or 0) + 1):
        saver.change([change("goals", "income", "weight", to=weight)])
        assert job.is_running
        print(weight, flush=True)
