"""Questions about a plan: other methods, other settings, trade-offs, advice and risk."""

from fgpcore.analysis.advice import Advice, Suggestion, advise, confirm, loosenings
from fgpcore.analysis.axes import Axis, Kind, changes_for, evenly, parse_axis, settings_of, sweepable
from fgpcore.analysis.checking import Checked, checked, goal_values, with_better_plan
from fgpcore.analysis.comparison import Approximation, Entry, compare
from fgpcore.analysis.executors import executor_for
from fgpcore.analysis.explaining import (
    TOP,
    Reasons,
    coefficient_ranges,
    explained,
    family_gains,
    forced,
    price_notes,
    reasons,
    whole_number_note,
)
from fgpcore.analysis.full_limits import full_constraints, has_whole_numbers
from fgpcore.analysis.goal_terms import Breakdown, Term, breakdown
from fgpcore.analysis.payoff_table import (
    Individual,
    for_frontier,
    for_optima,
    individual,
    share_tolerances,
    suggest_bounds,
    suggest_tolerances,
    with_payoff_table,
)
from fgpcore.analysis.prices import Forced
from fgpcore.analysis.risk import (
    ConstraintRisk,
    GoalRisk,
    Outcome,
    broken_when_likely,
    constraint_risks,
    goal_risk,
)
from fgpcore.analysis.sensitivity import Limit
from fgpcore.analysis.steering import minimums_in_the_way, steer
from fgpcore.analysis.sweeps import Point, sweep
from fgpcore.analysis.trade_off import FrontierPoint, Side, demands_for, frontier, sides_named
from fgpcore.analysis.ways_out import WayOut, safer_plans, suggested_tolerances
from fgpcore.analysis.worths import Worth, loosened_result, loosening
