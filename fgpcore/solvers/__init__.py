"""Optimisation over a crisp region. Ask `solve` a question, with a budget, and get an `Answer`."""

from fgpcore.solvers.algorithms.conflicts import is_empty, least_shifts, minimal_conflict
from fgpcore.solvers.algorithms.denominators import check_denominator
from fgpcore.solvers.algorithms.efficiency import GLOBAL_TIES
from fgpcore.solvers.algorithms.first_point import anywhere
from fgpcore.solvers.answer import Answer, Face, SolverError, Status, Tie
from fgpcore.solvers.budget import BestValue, Budget, Report, silent
from fgpcore.solvers.engines.model_files import FileModel, read_model, write_model
from fgpcore.solvers.engines.ranging import Ranging, Shift, Slope
from fgpcore.solvers.journal import Journal
from fgpcore.solvers.questions import (
    Criterion,
    Efficient,
    Extreme,
    Follower,
    Hold,
    Measure,
    Phase,
    Subproblem,
    TieBreak,
    fairest,
    with_relative_weights,
)
from fgpcore.solvers.reductions.choices import can_find_worst, loose_pieces
from fgpcore.solvers.reductions.magnifying import magnified_near
from fgpcore.solvers.route import ranging, solve
from fgpcore.solvers.space import Space
