"""Questions about a plan: other methods, other settings, trade-offs, advice and risk."""

from fgpcore.analysis.advice import Advice, Suggestion, advise, confirm
from fgpcore.analysis.axes import (
    Axis,
    Kind,
    changes_for,
    evenly,
    name_title,
    parse_axis,
    settings_of,
    sweepable,
)
from fgpcore.analysis.cautions import idle_levels, made_up_bounds, overdrawn
from fgpcore.analysis.comparison import Approximation, Entry, compare
from fgpcore.analysis.executors import executor_for
from fgpcore.analysis.payoff_table import (
    Individual,
    for_frontier,
    for_optima,
    individual,
    share_tolerances,
    suggest_bounds,
    suggest_tolerances,
)
from fgpcore.analysis.risk import ConstraintRisk, GoalRisk, Outcome, constraint_risks, goal_risk
from fgpcore.analysis.steering import steer
from fgpcore.analysis.sweeps import Point, quantities, sweep, table
from fgpcore.analysis.trade_off import FrontierPoint, Side, demands_for, frontier
from fgpcore.analysis.ways_out import WayOut, safer_plans, suggested_tolerances
